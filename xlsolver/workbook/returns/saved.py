"""The workbook of a table of returns, read back as input.

A planner may have put figures of their own in Tables 2 to 5 in place of the schedule's, or over the estimates that
were made from points. Those figures then count.
"""

import contextlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsolver.errors import InputError
from xlsolver.model import WEIGHTINGS
from xlsolver.model.curves import CURVE_METHODS, KINDS
from xlsolver.model.milp import Rule
from xlsolver.model.schedule.apportionment import method_word
from xlsolver.model.values import Floats, option_word
from xlsolver.tables.arguments import read_number_argument, read_word
from xlsolver.tables.cells.kinds import as_label
from xlsolver.tables.cells.labels import numbered_where_blank, top_names
from xlsolver.tables.files import InputFile, ReadOptions, named, read_own_book
from xlsolver.tables.files.named import NamedCells
from xlsolver.tables.rules import read_plan_limits
from xlsolver.workbook.returns.case import Weights
from xlsolver.workbook.saved import SavedWorkbook, StrayEntry, covers, is_near

# Formulas for unrounded shares may differ from the model in the last digits.
_NOISE = 1e-12
# A report from points keeps a copy of the returns and units that it made from them, under their names after this.
AS_ESTIMATED = "xlsolver_estimated_"


@dataclass(frozen=True)
class SavedReturns(SavedWorkbook):
    """Where a method takes `except_for`, that names the inputs which flags replace. Their cells may hold anything."""

    def numbers(self, name: str) -> Floats:
        return self.cells(name).grid.figures()

    def table(self, name: str) -> Floats:
        """Figures with a column for each destination."""
        grid, names = self.cells(name).grid, self.destinations()
        return grid.figures(names if len(names) == grid.width else None)

    def destinations(self) -> tuple[str, ...]:
        return numbered_where_blank(top_names(self.cells("Destinations").grid, "destination"), "Destination")

    def arguments(self, except_for: Collection[str]) -> dict[str, Any]:
        """The problem's arguments, ready for `make_problem`."""
        readers = {
            "total": lambda: self._number("Total"),
            "minimum": lambda: self.numbers("Minimum"),
            "maximum": lambda: self.numbers("Maximum"),
            "objective": lambda: self._word("Objective"),
            "spend": lambda: self._word("Spend"),
        }
        return {"names": self.destinations(), **_read(readers, except_for)}

    def rules(self, names: Sequence[str], units: Floats) -> tuple[Rule, ...]:
        try:
            return read_plan_limits(self.limits(), names, units)
        except InputError as error:
            raise type(error)(f"{self.path}: {error}") from error

    def stray_entries(self) -> list[StrayEntry]:
        """Those around the table of returns or points, and the numbers on the sheet Inputs that are no input."""
        table, amounts = ("Points", "Amounts") if self.has("Points") else ("Returns", "Units")
        inputs = [name for name in ("Total", "Step", "Minimum", "Maximum", "Table_1", "Containers") if self.has(name)]
        # Beside each stand its labels, and in a report of values the best plan and the sums of the weights.
        ours = [self.cells(name).area for name in inputs]
        ours += [it.area for it in (self.cells("Minimum").above(), self.cells("Maximum").below())]
        if self.has("Table_1"):
            weights = self.cells("Table_1")
            ours += [it.area for it in (weights.after(), weights.above(), weights.before())]
            ours += [self.cells("Containers").above().area]
        numbers = [it for it in self.entries("Inputs") if it.figure is not None]
        numbers = [entry for entry in numbers if not any(covers(area, entry) for area in ours)]
        blocks = [self.cells(name).area.rows for name in inputs if name not in ("Total", "Step")]
        for first, second in pairwise(numbers):
            is_a_row = (first.row, first.column + 1) == (second.row, second.column)
            if is_a_row and any(is_near(first.row, block) for block in blocks):
                raise self.stray_figures("row", first)
        return [*self.entries_around(table, amounts, has_headings=False), *numbers]

    def curve_options(self, except_for: Collection[str]) -> dict[str, Any]:
        readers = {
            "step": lambda: self._number("Step"),
            "curve": lambda: option_word(self._word("Curve"), "Curve", CURVE_METHODS),
            "kind": lambda: option_word(self._word("Kind"), "Kind", KINDS),
        }
        return _read(readers, except_for)

    def weights(self, except_for: Collection[str]) -> Weights:
        table, containers = self.cells("Table_1"), self.cells("Containers")
        sizes = _labels(containers.above())
        counts = np.zeros(len(sizes)) if "containers" in except_for else containers.grid.figures()[0]
        # Inserting a month's column may have inserted an empty one among the sizes too.
        kept = [place for place, size in enumerate(sizes) if size or not np.isnan(counts[place])]
        readers = {
            "method": lambda: method_word(self._word("Method"), "Method"),
            "weighting": lambda: option_word(self._word("Weighting"), "Weighting", WEIGHTINGS),
        }
        return Weights(
            table.grid.figures(),
            _labels(table.before()),
            _labels(table.above()),
            tuple(counts[kept].tolist()),
            tuple(sizes[place] for place in kept),
            **_read(readers, except_for),
        )

    def is_schedule_typed_over(self) -> bool:
        schedule = None
        with contextlib.suppress(InputError):  # It is raised again if the weights turn out to count.
            schedule = self.weights(except_for=()).schedule()
        return _has_typed_returns({name: self.cells(name) for name in ("Table_3", "Table_4", "Returns")}, schedule)

    def are_estimates_typed_over(self) -> bool:
        """In a template the results never rest on that table, so there only the points can count."""
        names = [name for name in ("Returns", "Units") if self.has(AS_ESTIMATED + name)]
        return any(self.cells(name).rows != self.cells(AS_ESTIMATED + name).rows for name in names)

    def typed_units(self) -> Floats | None:
        """The amounts of Table 5, if they no longer count 0, 1, 2.."""
        units = self.numbers("Units")
        return None if np.array_equal(units.ravel(), np.arange(units.size)) else units

    def _number(self, name: str) -> float | None:
        return read_number_argument(self.cells(name).rows, name)

    def _word(self, name: str) -> str | None:
        return read_word(self.cells(name).rows, name)


def open_saved_workbook(file: InputFile, reading: ReadOptions) -> SavedReturns | None:
    """None unless `file` is a workbook of ours, and no flag points at another table in it."""
    book = None if reading.sheet or reading.range else read_own_book(file, reading)
    if book is None:
        return None
    named.refuse_outgrown_names(book)
    return SavedReturns(file.path, book)


def _has_typed_returns(tables: Mapping[str, NamedCells], schedule: NDArray[np.float64] | None) -> bool:
    """`schedule` is what the workbook's weights give, or None if they give nothing.

    Figures that were typed where they cannot reach Table 5 are refused.
    """
    shares, reread, returns = (tables[name] for name in ("Table_3", "Table_4", "Returns"))
    has_typed_zero_row = any(entry != 0 for entry in returns.rows[0])
    if not returns.has_formula.any():
        if reread.has_formula.any():
            return has_typed_zero_row or not _same(returns.numbers[1:], schedule)
        _refuse_differences(shares, reread)
        return has_typed_zero_row or returns.rows[1:] != shares.rows

    fits = schedule is not None and schedule.shape == shares.numbers.shape
    is_computed = not shares.has_formula.any() or not np.isnan(shares.numbers[shares.has_formula]).all()
    if fits and is_computed:
        return has_typed_zero_row or not _same(returns.numbers[1:], schedule)
    # The tables do not follow the weights, so only the weights can count.
    for table in (shares, reread, returns) if fits else (reread, returns):
        is_typed = ~np.isnan(table.numbers) & (fits | ~table.has_formula)
        if table is returns:
            is_typed[0] = table.numbers[0] != 0
        for row, column in np.argwhere(is_typed)[:1]:
            raise InputError(
                f"{table.place(row, column)} was typed over the schedule, but the workbook does not compute the "
                "rest of it. Put right what the top of its first sheet says, or take that figure out."
            )
    return False


def _same(figures: NDArray[np.float64], schedule: NDArray[np.float64] | None) -> bool:
    if schedule is None or figures.shape != schedule.shape:
        return False
    return np.allclose(figures, schedule, rtol=_NOISE, atol=0, equal_nan=True)


def _refuse_differences(shares: NamedCells, reread: NamedCells) -> None:
    for row, lines in enumerate(zip(shares.rows, reread.rows, strict=False)):
        for column, (first, second) in enumerate(zip(*lines, strict=False)):
            if first != second:
                raise InputError(
                    f"{shares.place(row, column)} differs from {reread.place(row, column)}, and in a report of "
                    "plain values neither leads to the returns. Undo that edit, and type in Table 5 instead."
                )


def _read(readers: dict[str, Any], except_for: Collection[str]) -> dict[str, Any]:
    """What each reader finds. A blank cell is left out, and so takes its default."""
    found = {name: read() for name, read in readers.items() if name not in except_for}
    return {name: value for name, value in found.items() if value is not None}


def _labels(cells: NamedCells) -> tuple[str, ...]:
    return tuple(as_label(cell) for row in cells.rows for cell in row)
