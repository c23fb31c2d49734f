"""A call's arguments other than its table.

One that is skipped or blank reads as None. A second range (units, bounds, a plan) is lined up with the rows or columns
that the table kept (`Slots`). The call as a whole (`Call`) is evidence on the table, and advice repeats it.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from xlsolver.model import OBJECTIVES, SPENDS
from xlsolver.model.problem import maximises, multiplies
from xlsolver.model.values import option_word
from xlsolver.tables.cells import frames, labels, words
from xlsolver.tables.cells.grid import (
    ALL,
    REST,
    Floats,
    Grid,
    Indexes,
    Mask,
    any_in_rows,
    range_grid,
    with_decimal_mark,
)
from xlsolver.tables.cells.kinds import EMPTY, FAULT, LABEL
from xlsolver.tables.cells.numbers import show_number

NO_TOTAL = "BUDGET"  # stands in advice for a total that was not given
_RULE_WORDS = "count|taken|each|once|per|where|needs|or|none|in|steps|of|max|min|maximise|minimise|maximize|minimize"


@dataclass(frozen=True)
class Slots:
    """Where the entries stand among the `length` rows or columns of the table's range."""

    positions: Indexes
    length: int
    names: tuple[str, ...] | None = None

    def pick(self, filled: Mask) -> Indexes | None:
        """Which of another range's entries belong to the slots, given which of them hold numbers."""
        count, first = len(self.positions), int(self.positions[0])
        if len(filled) == count:
            return np.arange(count)
        if len(filled) == self.length and not filled[:first].any():
            return self.positions
        if len(filled) == self.length - first:
            return self.positions - first
        for picked in (np.arange(count), self.positions - first):
            if len(filled) > picked[-1] and not filled[picked[-1] + 1 :].any():
                return picked
        return None

    def are_named_by(self, grid: Grid) -> bool:
        """Whether the grid's top row has every name, in any order."""
        if self.names is None or not (grid.kinds[0] == LABEL).any():
            return False
        return set(self.names) <= set(grid.top_labels())

    def by_name(self, grid: Grid) -> Grid:
        """The rows under the grid's top row, with its columns in the order of the slots."""
        columns = {name: column for column, name in enumerate(labels.top_names(grid, "entry"))}
        return grid.part(REST, [columns[name] for name in self.names or ()])


@dataclass(frozen=True)
class Call:
    function: str = "DPVALUE"  # a cell function, a Python function or a command
    arguments: Mapping[str, Any] = field(default_factory=dict)  # by name, in their order, the table first
    words: tuple[str, ...] = ()  # a command's, as they were typed after "xlsolver"

    @cached_property
    def total(self) -> float | None:
        return read_number_argument(self.arguments.get("total"), "total")

    @cached_property
    def objective(self) -> str:
        return option_word(read_word(self.arguments.get("objective"), "objective"), "objective", OBJECTIVES) or "max"

    @cached_property
    def spend(self) -> str | None:
        return option_word(read_word(self.arguments.get("spend"), "spend"), "spend", SPENDS)

    @property
    def is_in_a_cell(self) -> bool:
        return self.function.isupper()

    @property
    def multiplies(self) -> bool:
        return multiplies(self.objective)

    @property
    def maximises(self) -> bool:
        return maximises(self.objective)

    @property
    def divides(self) -> bool:
        """False where the table is only filled in, or a plan valued."""
        return "total" in self.arguments

    @property
    def splits_one_total(self) -> bool:
        if self.function not in ("DPSPLIT", "split"):
            return False
        totals = argument_grid(self.arguments.get("total"), "total")
        return totals is not None and totals.trimmed().kinds.size == 1

    @property
    def total_is_a_ceiling(self) -> bool:
        return self.function.lower().endswith("frontier")

    @property
    def shown_total(self) -> str:
        return NO_TOTAL if self.total is None else show_number(self.total)

    def goal(self, heading: str) -> str:
        """The call's objective as the goal of a list. The methods below give its limits."""
        return _name(heading) if self.maximises else f"min {_name(heading)}"

    def budget_rule(self, heading: str) -> str:
        return f"{_name(heading)} {self._sign} {self.shown_total}"

    def quantity_rules(self, heading: str) -> list[str]:
        return [f"taken {self._sign} {self.shown_total}", self.pieces_rule(heading)]

    def pieces_rule(self, heading: str) -> str:
        return f"each <= {_name(heading)}"

    def one_per_rule(self, heading: str) -> str:
        return f"count <= 1 per {_name(heading)}"

    @property
    def _sign(self) -> str:
        return "=" if self.spend == "all" or (self.spend is None and not self.maximises) else "<="


def lined_up_list(grid: Grid, slots: Slots) -> Grid:
    """One row with an entry per slot. A range that does not fit stays as it is, for the model to refuse."""
    for side in (grid, grid.transposed()):
        if side.height == 2 and slots.are_named_by(side):
            return slots.by_name(side)
    if 1 not in grid.kinds.shape:
        return grid
    row = grid if grid.height == 1 else grid.transposed()
    labelled = row.kinds[0, 0] == LABEL and not words.could_be_typo(row.label(0, 0))
    if labelled and row.width > len(slots.positions):
        row = row.part(ALL, REST)
    picked = slots.pick(~np.isnan(row.numbers[0]))
    if picked is None:
        return row
    # Text or an error is refused even in an entry that is not used.
    row.without_columns([column for column, text in row.top_texts().items() if words.sums_up(text)]).figures()
    return row.part(ALL, picked)


def lined_up_table(grid: Grid, rows: Slots, columns: Slots) -> Floats:
    """A table of figures, with or without labels, shaped like the table that the slots come from."""
    sides = [grid, grid.transposed()]
    bodies = [columns.by_name(side) for side in sides if columns.are_named_by(side)]
    bodies = bodies or [_without_labels(side, columns) for side in sides]
    for body in bodies:
        filled = body.kinds != EMPTY
        picked_rows, picked_columns = rows.pick(any_in_rows(filled)), columns.pick(any_in_rows(filled.T))
        if picked_rows is not None and picked_columns is not None:
            return body.part(picked_rows, picked_columns).figures(columns.names)
    return bodies[0].figures()


def _without_labels(grid: Grid, columns: Slots) -> Grid:
    corner = grid.label(0, 0)
    spare_column = grid.trimmed().width > len(columns.positions)
    headed = grid.height > 1 and (
        labels.top_is_text(grid, int(spare_column))
        or words.is_corner(corner)
        or tuple(grid.top_labels()[int(spare_column) :]) == columns.names
    )
    labels_rows = headed and (not corner or words.is_corner(corner) or columns.positions[0] > 0)
    labelled = spare_column and (labels_rows or labels.top_is_text(grid.transposed(), int(headed)))
    return grid.part(REST if headed else ALL, REST if labelled else ALL)


def argument_grid(value: Any, argument: str) -> Grid | None:
    if value is None:
        return None
    if frames.is_frame(value):
        value = frames.frame_rows(value)[0 if frames.has_headings(value) else 1 :]
    grid = range_grid(value, argument)
    return with_decimal_mark(grid) if grid.kinds.any() else None


def read_number_argument(value: Any, argument: str) -> float | None:
    if type(value) is float and math.isfinite(value):
        return value
    grid = _one_cell(value, argument, "number")
    number = np.nan if grid is None else float(grid.figures()[0, 0])
    return None if np.isnan(number) else number


def _one_cell(value: Any, argument: str, what: str) -> Grid | None:
    if (grid := argument_grid(value, argument)) is None:
        return None
    # A merged cell arrives as its value followed by blanks.
    if (trimmed := grid.trimmed()).kinds.size != 1:
        raise grid.error(f"give one {what}, not a range of {grid.kinds.size:,} cells.")
    return trimmed


def read_word(value: Any, argument: str) -> str | None:
    grid = _one_cell(value, argument, "word")
    if grid is None:
        return None
    grid.refuse((grid.kinds == FAULT) & (not isinstance(grid.cell(0, 0), bool)))
    return grid.label(0, 0)


def read_list(value: Any, argument: str, slots: Slots) -> Floats | None:
    """One number for all, or a row or column with one for each slot."""
    grid = argument_grid(value, argument)
    return None if grid is None else lined_up_list(grid, slots).figures()


def read_plan(value: Any, slots: Slots) -> Floats:
    grid = with_decimal_mark(range_grid(value, "plan"))
    plan = lined_up_list(grid, slots).figures()
    unused = np.nansum(grid.numbers) - np.nansum(plan)
    is_total = np.isclose(unused, np.nansum(plan))
    if 1 in grid.kinds.shape and not np.isclose(unused, 0) and not is_total:
        raise grid.error(f"it gives {show_number(unused)} to a column of returns that is blank or left out.")
    return plan


def _name(heading: str) -> str:
    """In brackets, unless a rule could not take it for anything else."""
    is_plain = re.fullmatch(r"[^\W\d][\w ]*", heading) and not re.search(rf"\b(?:{_RULE_WORDS})\b", heading, re.I)
    return heading if is_plain else f"[{heading}]"
