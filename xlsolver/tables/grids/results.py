"""A grid's plan as rows of cells, and a plan of the user's own from cells."""

import re
from typing import Any

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.grids import Assignment, Side, check_assignment
from xlsolver.model.milp import Check
from xlsolver.model.values import Floats
from xlsolver.tables.cells import frames, words
from xlsolver.tables.cells.grid import REST, Grid, with_decimal_mark
from xlsolver.tables.cells.kinds import FAULT, LABEL, quoted
from xlsolver.tables.grids.layout import as_grid, marked_as_not_allowed
from xlsolver.tables.grids.reading import GridTable, read_grid
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.results import Rows, figure_rows
from xlsolver.tables.rules.cursor import lines_of
from xlsolver.tables.rules.names import Names, offer_of_a_name

_GRID_WORDS = re.compile(r"\b(?:each|per) +(?:row|column|cell)\b|\bcells\b", re.IGNORECASE)


def assignment_rows(table: GridTable, assignment: Assignment) -> Rows:
    """The names, and a quantity in each allowed cell."""
    rows = zip(assignment.rows, figure_rows(np.array(assignment.plan, np.float64)), strict=True)
    return [["", *assignment.columns], *([name, *quantities] for name, quantities in rows)]


def is_grid_check(table: Any, plan: Any, goal: Any, limits: Any) -> bool:
    """Whether a call of DPCHECK is for a grid. No call that can be answered for a list is taken for one.

    A list's plan is one row or one column, so any other is a grid's, unless the goal and the rules are plainly a
    list's. A plan of one line is a grid's only if they speak of a grid and cannot be read for a list.
    """
    if isinstance(plan, Assignment):
        return True
    try:
        is_wide = bool(min(plan.shape if frames.is_frame(plan) else as_grid(plan, "plan").kinds.shape) > 1)
    except InputError:
        return False
    texts = (line.text for given, name in ((goal, "goal"), (limits, "limits")) for line in lines_of(given, name))
    speaks_of_grid = any(map(_GRID_WORDS.search, texts))
    if is_wide == speaks_of_grid:
        return is_wide
    try:
        read_selection(table, goal, limits)
    except InputError:
        return True
    return False


def check_grid(table: Any, plan: Any, goal: Any, limits: Any) -> Check:
    grid = read_grid(table, goal, limits)
    return check_assignment(grid.problem, read_quantities(plan, grid))


def read_quantities(plan: Any, table: GridTable) -> Floats:
    """From an `Assignment`, from bare quantities in the grid's shape, or from quantities with names in any order.

    A blank, a dash, and a row or column that is not there are 0. A ticked box is 1.
    """
    if isinstance(plan, Assignment):
        plan = assignment_rows(table, plan)
    grid, (height, width) = as_grid(plan, "plan"), table.cells.shape
    if frames.is_frame(plan) and plan.shape == (height, width) and not frames.has_index(plan):
        grid = (
            grid.part(REST) if frames.has_headings(plan) and tuple(grid.top_labels()) == table.problem.columns else grid
        )
    if grid.kinds.shape == (height, width) and not _has_names(grid):
        return _figures(grid)
    if min(grid.kinds.shape) > 1 and _is_turned(grid, table):
        grid = grid.transposed()
    rows_are_named = any(map(Names(table.problem.rows).has, grid.transposed().top_labels()[1:]))
    could_have_names = rows_are_named and grid.height > height and grid.width > width
    if min(grid.kinds.shape) < 2 or not (_has_names(grid) or could_have_names):
        raise grid.error(
            f"give a quantity for each cell of the grid, {height:,} by {width:,}, with or without the names. "
            f"This is {grid.height:,} by {grid.width:,}."
        )
    (own_rows, rows), (own_columns, columns) = _places(grid.transposed(), table, "row"), _places(grid, table, "column")
    quantities = np.zeros((height, width))
    quantities[np.ix_(rows, columns)] = _figures(grid.part(own_rows, own_columns))
    return quantities


def _has_names(grid: Grid) -> bool:
    """Whether there is text both on top and at the left."""
    sides = (grid.part([0], REST), grid.transposed().part([0], REST))
    return all(((side.kinds == LABEL) & ~marked_as_not_allowed(side)).any() for side in sides)


def _is_turned(grid: Grid, table: GridTable) -> bool:
    """Whether the plan has the grid's rows across the top, and none of its columns."""
    top = list(filter(None, grid.top_labels()[1:]))
    rows, columns = Names(table.problem.rows), Names(table.problem.columns)
    return _has_names(grid) and any(map(rows.has, top)) and not any(map(columns.has, top))


def _places(grid: Grid, table: GridTable, side: Side) -> tuple[list[int], list[int]]:
    """The plan's lines that are the grid's, and their places there. Margins and totals are passed over."""
    labels = table.problem.rows if side == "row" else table.problem.columns
    names, margins = Names(labels), Names([margin.name for margin in table.margins])
    own, places = list[int](), list[int]()
    for line, label in enumerate(grid.top_labels()[1:], start=1):
        if free := [place for place in names.called(label) if place not in places]:
            own.append(line)
            places.append(free[0])
        elif names.called(label) and not margins.called(label):
            raise grid.error(f"it has the {side} {quoted(label)} more often than the grid does.")
        elif label and not margins.called(label) and not words.sums_up(label):
            raise grid.error(
                f"the grid has no {side} {quoted(label)}.{offer_of_a_name(label, labels)} Give only the names and "
                "the quantities."
            )
        elif not label and grid.kinds[1:, line].any():
            raise grid.error(f"its {side} {line + 1} has no name. Give only the names and the quantities.")
    if not places:
        raise grid.error(f"it has none of the grid's {side}s. Give the names on top and at the left.")
    return own, places


def _figures(grid: Grid) -> Floats:
    """An x is refused: it marks a pair as barred in a grid, but as chosen in many a plan."""
    grid = with_decimal_mark(grid)
    quantities, is_wrong = np.nan_to_num(grid.numbers), (grid.kinds == LABEL) | (grid.kinds == FAULT)
    for row, column in np.argwhere(is_wrong).tolist():
        if isinstance(cell := grid.cell(row, column), bool | np.bool_):
            quantities[row, column], is_wrong[row, column] = cell, False
        elif grid.label(row, column) in ("-", "--", "–", "—"):
            is_wrong[row, column] = False
    grid.refuse(is_wrong)
    return quantities
