"""What a template and a report share: the order in which their sheets are drawn, and the checks of their inputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlsolver.workbook.area import Area
from xlsolver.workbook.checks import Changes, Checks
from xlsolver.workbook.findings import Gain
from xlsolver.workbook.limits import SPARE_ROWS, guard_limits
from xlsolver.workbook.returns.book import ReturnsBook, remaking_command
from xlsolver.workbook.returns.inputs import draw_inputs
from xlsolver.workbook.returns.plans import Results, draw_results
from xlsolver.workbook.returns.plotted import FrontierCells, draw_curves
from xlsolver.workbook.returns.returns import point_inputs
from xlsolver.workbook.returns.saved import AS_ESTIMATED
from xlsolver.workbook.returns.schedule import draw_schedule
from xlsolver.workbook.returns.sensitivity import Firmness, draw_sensitivity
from xlsolver.workbook.returns.summary import draw_summary
from xlsolver.workbook.sheets import BookKind
from xlsolver.workbook.summary import if_number


@dataclass(frozen=True)
class Frame:
    book: ReturnsBook
    results: Results
    checks: Checks

    def finish_template(self, nature: str) -> None:
        """Draw the first sheet, where `nature` says what follows an edit."""
        self._finish_checks()
        draw_summary(self.book, self.results, nature)

    def finish_report(
        self,
        nature: str,
        changed: Area,
        frontier: FrontierCells,
        firmness: Firmness | None,
        gains: Sequence[Gain | None] = (),
    ) -> None:
        """`changed` is TRUE once the inputs differ from those of the plain values."""
        book = self.book
        out_of_date = changed if book.kind is BookKind.LIVE else None
        sensitivity = firmness.sensitivity if firmness else None
        if firmness and firmness.is_whole:
            draw_sensitivity(book, firmness.sensitivity, out_of_date)
        self._finish_checks()
        place = draw_summary(book, self.results, nature, sensitivity, out_of_date, gains)
        draw_curves(book, self.results.policy, frontier, place)

    def _finish_checks(self) -> None:
        value = self.book.value_figures.in_words("Optimum")
        units = self.book.unit_figures.in_words("ROUND(SUM(Policy),9)")
        self.checks.finish(f'"The best plan is worth "&{value}&". Units placed: "&{units}&"."')


def draw_frame(book: ReturnsBook) -> Frame:
    """The inputs, and the empty places for the results."""
    beside_bounds = draw_inputs(book)
    if book.case.weights:
        draw_schedule(book, book.case.weights)
    frame = Frame(book, draw_results(book), Checks(book))
    for cell, units in zip(beside_bounds, book.named["Policy"], strict=True):
        book.formula(cell, if_number(units, units, ""))
    require_same_shape(book, frame.checks)
    return frame


def require_same_shape(book: ReturnsBook, checks: Checks) -> None:
    """Catches a row or column that was inserted, deleted, or added just outside a table."""
    command, case = remaking_command(book), book.case
    if case.rules:
        guard_limits(checks)
    else:
        stray = "An entry on the sheet Inputs is outside the yellow cells, and does not count."
        checks.guard("Inputs", f"{stray} For a rule, run {command} on this file with --limit.")
    checks.guard_table("Points" if case.points else "Returns", "the table")
    for name in ["Table_1", "Containers"] if case.weights else ["Points" if case.points else "Returns"]:
        table = book.named[name]
        outside = f"{table.below()}" if name == "Table_1" else f"{table.below()},{table.after()}"
        checks.require(
            f"The size of {name}",
            f"AND(ROWS({name})={table.height},COLUMNS({name})={table.width})",
            f"{name} has changed size. To lay it out anew, save and run {command} on this file.",
        )
        checks.require(
            f"Numbers beside {name}",
            f"COUNT({outside})=0",
            f"There are numbers just outside {name}, which no result includes. Insert rows or columns "
            f"inside the table for them, save this file and run {command} on it.",
        )


def watch_inputs(book: ReturnsBook, checks: Checks) -> Changes:
    changes = checks.watch(_inputs(book), computed=["Returns"] if book.case.weights else [])
    if book.case.points:
        for name in ("Returns", "Units"):
            book.define(AS_ESTIMATED + name, changes.copies[name])
    return changes


def _inputs(book: ReturnsBook) -> dict[str, Any]:
    problem, weights = book.problem, book.case.weights
    inputs: dict[str, Any] = {
        "Total": problem.total,
        "Objective": problem.objective,
        "Spend": problem.spend,
        "Minimum": problem.minimum,
        "Maximum": problem.maximum,
        "Units": problem.units,
        "Returns": problem.returns,
    }
    if weights:
        inputs |= {"Method": weights.method, "Weighting": weights.weighting}
        inputs |= {"Containers": weights.containers, "Table_1": weights.table}
    if book.case.points:
        inputs |= point_inputs(book.case.points)
    if book.case.rules:
        inputs["Limits"] = [rule.text for rule in book.case.rules] + [""] * SPARE_ROWS
    return inputs
