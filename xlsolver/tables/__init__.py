"""Grids of cell values in, grids out: labels, blanks and numbers as typed. `files` reads them from disk.

`cells` sorts them by kind, and `margins` knows labels, totals and remarks. `returns`, `weights` and `selection`
leave bare numbers for the model. `advice` words a doubt. Ranges, frames and files go through the same code.
"""

from xlsolver.tables.arguments import Call
from xlsolver.tables.cells.frames import is_frame
from xlsolver.tables.returns import ReturnsTable, read_points, read_returns
from xlsolver.tables.weights.reading import WeightsTable, read_weights

__all__ = ["Call", "ReturnsTable", "WeightsTable", "is_frame", "read_points", "read_returns", "read_weights"]
