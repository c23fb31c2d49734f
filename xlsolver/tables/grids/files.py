"""A grid from a file, with the note on how it was read."""

from typing import Any

import numpy as np

from xlsolver.tables.files import InputFile, ReadOptions, read_table
from xlsolver.tables.files.locate import listed
from xlsolver.tables.files.note import counted
from xlsolver.tables.grids.reading import GridTable, read_grid


def read_grid_file(file: InputFile, options: ReadOptions, goal: Any, limits: Any) -> tuple[GridTable, str]:
    found = read_table(file, options, starts_with_names=True)
    with found.naming_errors():
        table = read_grid(found.grid, goal, limits)
    return table, found.note(describe_grid(table), table.left_out)


def describe_grid(table: GridTable) -> list[str]:
    rows, columns = table.problem.rows, table.problem.columns
    parts = [f"a grid of {counted(len(rows), 'row', rows)} and {counted(len(columns), 'column', columns)}"]
    if margins := [margin.name for margin in table.margins]:
        parts.append(f"the margin{'s' * (len(margins) > 1)} {listed(margins)}")
    if barred := int(np.isnan(table.cells).sum()):
        parts.append(f"{counted(barred, 'pair')} not allowed")
    return parts
