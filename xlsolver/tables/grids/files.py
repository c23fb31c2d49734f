"""A grid from a file, with the note on how it was read."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlsolver.tables.cells import words
from xlsolver.tables.cells.grid import FileSource
from xlsolver.tables.cells.kinds import LABEL, NUMBER
from xlsolver.tables.files import FileTable, InputFile, ReadOptions, read_table
from xlsolver.tables.files.locate import listed
from xlsolver.tables.files.note import counted
from xlsolver.tables.grids.reading import GridTable, read_grid


def read_grid_file(file: InputFile, options: ReadOptions, goal: Any, limits: Any) -> tuple[GridTable, str]:
    found = read_table(file, options, starts_with_names=True)
    if not options.range and (cells := _with_upper_names(found)):
        found = read_table(file, replace(options, range=cells, sheet=found.located.sheet.name), starts_with_names=True)
    with found.naming_errors():
        table = read_grid(found.grid, goal, limits)
    return table, found.note(describe_grid(table), table.left_out)


def _with_upper_names(found: FileTable) -> str | None:
    """The range with one more row, if a column's name stands there, as Supply does beside a wide "Destination"."""
    grid, source = found.grid, found.grid.source
    assert isinstance(source, FileSource)
    top = int(grid.row_origins[0])
    is_nameless = [not label or words.is_measure(label) for label in grid.top_labels()]
    lacks_name = is_nameless & (grid.kinds[1:] == NUMBER).any(axis=0)
    if not lacks_name[1:].any() or not top or source.row_numbers[top - 1] != source.row_numbers[top] - 1:
        return None
    upper = found.located.sheet.grid().part([top - 1], grid.column_origins)
    if not (lacks_name & (upper.kinds[0] == LABEL))[1:].any():
        return None
    return f"{source.address(top - 1, int(grid.column_origins[0]))}:{source.address(*grid.origin(-1, -1))}"


def describe_grid(table: GridTable) -> list[str]:
    rows, columns = table.problem.rows, table.problem.columns
    parts = [f"a grid of {counted(len(rows), 'row', rows)} and {counted(len(columns), 'column', columns)}"]
    if margins := [margin.name for margin in table.margins]:
        parts.append(f"the margin{'s' * (len(margins) > 1)} {listed(margins)}")
    if barred := int(np.isnan(table.cells).sum()):
        parts.append(f"{counted(barred, 'pair')} not allowed")
    return parts
