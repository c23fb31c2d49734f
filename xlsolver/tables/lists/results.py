"""A list's answers as rows of cells, and a choice of the user's own from cells."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.milp import Check, Outcome, Selection
from xlsolver.model.values import Floats
from xlsolver.tables.cells import words
from xlsolver.tables.cells.grid import REST, Grid, range_grid, with_decimal_mark
from xlsolver.tables.cells.kinds import FAULT, LABEL, as_label, quoted
from xlsolver.tables.lists.reading import ListTable
from xlsolver.tables.results import Rows, figure_rows
from xlsolver.tables.rules.names import Names, key_of, offer_of_a_name


def selection_rows(table: ListTable, selections: Sequence[Selection], numbered: bool = False) -> Rows:
    """A column for each plan, lined up with the list. Beside a blank row or a total it is empty."""
    taken = np.array([selection.taken for selection in selections], np.float64).T
    taken[~table.is_thing] = np.nan
    headings: list[float | str] = [f"Plan {rank}" for rank in range(1, len(selections) + 1)]
    top: Rows = [headings if numbered or len(selections) > 1 else ["Taken"]]
    return top * table.has_headings + figure_rows(taken)


def check_rows(check: Check) -> Rows:
    value = "" if check.value is None else float(check.value)
    rows: Rows = [["Rule", "Reached", "Bound", "Spare"], [check.goal or "No goal", value, "", ""]]
    for outcome in check.limits:
        figures = (outcome.reached, outcome.bound, outcome.spare)
        rows.append([rule_label(outcome), *("" if figure is None else float(figure) for figure in figures)])
    return rows


def rule_label(outcome: Outcome) -> str:
    """A rule over several groups or rows says which of them its figures are for."""
    return f"{outcome.rule} ({outcome.at})" if outcome.at else outcome.rule


def read_taken(plan: Any, table: ListTable) -> Floats:
    """A quantity for each row, from a row or column with or without a heading, a `Selection`, or a dict by name.

    A blank or a dash is 0, and a ticked box is 1.
    """
    if isinstance(plan, Mapping):
        names, columns = Names(table.problem.names), table.columns
        plan = _by_name(plan, names.with_aliases(columns.values_in(columns.name_columns[-1]), ()))
    grid, size = range_grid(plan.taken if isinstance(plan, Selection) else plan, "plan"), len(table.problem.names)
    if grid.height == 1:
        grid = grid.transposed()
    if grid.width != 1:
        raise grid.error(
            f"give one column of quantities, not {grid.width:,}. Of several plans, INDEX(plans,,2) picks one."
        )
    if grid.height and _starts_with_heading(grid, table):
        grid = grid.part(REST)
    if grid.height < size or grid.kinds[size:].any():
        found = max(grid.trimmed().height, min(grid.height, size))
        raise grid.error(f"give a quantity for each of the {size:,} rows of the list. There are {found:,}.")
    grid = with_decimal_mark(grid.part(slice(size)))
    taken, is_wrong = np.nan_to_num(grid.numbers[:, 0]), np.isin(grid.kinds, (LABEL, FAULT))
    for row in np.flatnonzero(is_wrong):
        if isinstance(cell := grid.cell(row, 0), bool | np.bool_) or key_of(grid.label(row, 0)) == "-":
            taken[row], is_wrong[row] = not isinstance(cell, str) and cell, False
    grid.refuse(is_wrong)
    return np.where(table.is_total, 0, taken)


def _starts_with_heading(grid: Grid, table: ListTable) -> bool:
    if grid.kinds[0, 0] == LABEL:
        return key_of(label := grid.label(0, 0)) != "-" and (
            grid.height > table.body.height or not words.could_be_typo(label)
        )
    # A blank cell beside the headings, in a range that is as tall as the list's.
    source = table.body.source
    return table.has_headings and not grid.kinds[0, 0] and grid.height == len(source.cells) // source.width


def _by_name(plan: Mapping[Any, Any], names: Names) -> list[Any]:
    taken = [0] * len(names.labels)
    for name, quantity in plan.items():
        match names.called(label := as_label(name)):
            case [row]:
                taken[row] = quantity
            case []:
                offer = offer_of_a_name(label, [*names.labels, *names.aliases])
                raise InputError(f"plan: there is no row {quoted(label)}.{offer}")
            case _:
                raise InputError(f"plan: several rows are called {quoted(label)}. Give a quantity for each row.")
    return taken
