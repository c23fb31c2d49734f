"""Cells in, problems out. Ranges, frames and files go through the same code.

Every kind of input shares `cells` (what each cell holds), `files`, `rules`, `totals`, `arguments` and `advice` (what
to say where a table has two meanings). `returns`, `lists`, `grids`, `groups` and `weights` each read one kind.
"""

from xlsolver.tables.arguments import Call
from xlsolver.tables.cells.frames import is_frame
from xlsolver.tables.returns import ReturnsTable, read_points, read_returns
from xlsolver.tables.weights.reading import WeightsTable, read_weights

__all__ = ["Call", "ReturnsTable", "WeightsTable", "is_frame", "read_points", "read_returns", "read_weights"]
