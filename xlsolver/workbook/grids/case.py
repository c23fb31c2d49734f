"""A grid with its goal and limits: read from a file and flags or from a workbook of ours, and copied for a new one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.values import Floats
from xlsolver.tables.cells.kinds import Cell
from xlsolver.tables.files import InputFile, ReadOptions
from xlsolver.tables.grids.files import describe_grid, read_grid_file
from xlsolver.tables.grids.reading import GridTable, read_grid
from xlsolver.workbook.saved import open_saved

MOST_CELLS = 40_000
MOST_COLUMNS = 1_000


@dataclass(frozen=True)
class GridCase:
    """`choice` is the reader's own, if a workbook held one that differs from its best plan."""

    table: GridTable
    note: str
    choice: Floats | None = None


def read_grid_case(file: InputFile, reading: ReadOptions, goal: str | None, limits: Sequence[str] | None) -> GridCase:
    """`goal` and `limits` are flags, which override what a workbook holds."""
    if (saved := open_saved(file, reading, "grid")) is None:
        return GridCase(*read_grid_file(file, reading, goal, limits))
    grid, outside = saved.whole_table("Grid", "grid").grid, saved.entries_around("Grid")
    aim, rules = saved.goal_and_limits(goal, limits)
    table = read_grid(grid, aim, rules)
    # On its own, a rule would leave the margins of the others unused.
    texts, found = [sentence.text for sentence in table.sentences], ", ".join(describe_grid(table))
    said = saved.closing_note(found, outside, limits, lambda rule: read_grid(grid, aim, [*texts, rule]))
    choice, best = (np.nan_to_num(saved.cells(name).numbers) for name in ("Choice", "Plan"))
    is_own = choice.shape == table.cells.shape and not np.array_equal(choice, best)
    return GridCase(table, said, choice if is_own else None)


def copy_of(case: GridCase) -> GridCase:
    """Read anew from the cells that a workbook would hold, so that its plans are those of its own cells."""
    table, (height, width) = case.table, case.table.cells.shape
    if height * width > MOST_CELLS or width > MOST_COLUMNS:
        raise LimitError(
            f"a workbook takes a grid of up to {MOST_CELLS:,} cells and {MOST_COLUMNS:,} columns, and this one is "
            f"{height:,} by {width:,}. Use xlsolver assign, or =DPASSIGN() in a book of your own."
        )
    return replace(case, table=read_grid(cells_of(table), table.goal.text, [it.text for it in table.sentences]))


def cells_of(table: GridTable) -> list[list[Cell]]:
    """The names and the figures, with the margins at the right and at the bottom."""
    beside, below = ([margin for margin in table.margins if margin.per == per] for per in ("row", "column"))
    figures = np.full((len(table.problem.rows) + len(below), len(table.problem.columns) + len(beside)), np.nan)
    height, width = table.cells.shape
    figures[:height] = np.column_stack([table.cells, *(margin.figures for margin in beside)])
    for row, margin in enumerate(below, height):
        figures[row, :width] = margin.figures
    names = [*table.problem.rows, *(margin.name for margin in below)]
    rows = ([None if math.isnan(figure) else figure for figure in row] for row in figures.tolist())
    headings = [table.corner or None, *table.problem.columns, *(margin.name for margin in beside)]
    return [list(headings), *([name, *row] for name, row in zip(names, rows, strict=True))]
