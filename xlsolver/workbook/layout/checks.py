"""The sheet Checks: what keeps a workbook from showing a wrong or outdated answer in silence."""

from typing import Any, NamedTuple

import numpy as np

from xlsolver.workbook.layout import looks
from xlsolver.workbook.layout.area import Area
from xlsolver.workbook.layout.book import BANNER, FIRST_ROW, WARNING_SIGN, Book, Kind
from xlsolver.workbook.layout.page import Page


class Changes(NamedTuple):
    any: Area
    """TRUE once any input differs from its copy."""
    units: Area
    """Above 0 once an amount does."""


class Checks:
    """A list of tests of the inputs. The first that fails puts its message at the top of every sheet."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._page = page = book.add_page(BANNER.sheet)
        self._last = page.area(FIRST_ROW, width=3)
        for column, width in zip(self._last.columns(), (36, 110, 16), strict=True):
            page.widen(column, width)
        book.head(page, "Checks", "The first problem found here shows at the top of every sheet.", banner=False)
        page.write(self._last, ["Check", "Problem, if any", "Problems so far"], looks.LABEL_HEADING)
        page.style(self._last.column(2), looks.HEADING)
        page.freeze(self._last.below())

    @property
    def failed(self) -> str:
        """A formula's condition: whether any check so far has failed."""
        return f"{self._last.column(2).pinned()}>0"

    def require(self, label: str, condition: str, message: str) -> None:
        """A check that fails unless `condition` holds, as it does not on an error."""
        self.report(label, f'IF(IFERROR({condition},FALSE),"","{message}")')

    def report(self, label: str, problem: str) -> None:
        """A check whose formula gives a message, or "" when all is well."""
        page = self._page
        self._last = line = self._last.below()
        count = line.column(2)
        page.write(line.cell(), [label], looks.LABEL)
        page.formula(line.column(1), f"={problem}", looks.LABEL)
        page.formula(count, f'=N({count.above()})+IF({line.column(1)}="",0,1)', looks.FIGURE)

    def require_same_shape(self) -> None:
        """Catches a row or column that was inserted, deleted, or added just outside a table."""
        book = self._book
        command = "template" if book.kind is Kind.TEMPLATE else "report"
        for name in ["Table_1", "Containers"] if book.case.weights else ["Returns"]:
            table = book.named[name]
            outside = f"{table.below()}" if name == "Table_1" else f"{table.below()},{table.after()}"
            self.require(
                f"The size of {name}",
                f"AND(ROWS({name})={table.height},COLUMNS({name})={table.width})",
                f"{name} has changed size. To lay it out anew, save and run xlsolver {command} on this file.",
            )
            self.require(
                f"Numbers beside {name}",
                f"COUNT({outside})=0",
                f"There are numbers just outside {name}, which no result includes. Insert rows or columns "
                f"inside the table for them, save this file and run xlsolver {command} on it.",
            )

    def watch_inputs(self) -> Changes:
        """Keep a hidden copy of the inputs, to tell when they change."""
        book = self._book
        page = book.add_page("Snapshot")
        page.sheet.sheet_state = "hidden"
        page.write(page.area(1), ["The inputs when this report was made. Beside each: whether it has changed."])
        row = 2
        counts = {}
        for name, values in _inputs(book).items():
            now = book.named[name]
            then = page.area(row, 3, now.height, now.width)
            page.write(page.area(row), [name])
            page.write(then, np.asarray(values, dtype=object).flat)
            differs = f"--({name}<>{then})"
            if name == "Returns" and book.case.weights:
                # Formulas for unrounded shares may differ from the model in the last digit.
                noise = f"MAX({then})*1E-12"
                differs = f'({name}<>"")*(({name}<{then}-{noise})+({name}>{then}+{noise}))'
            blanks_differ = f'--(({name}="")<>({then}=""))'
            counts[name] = page.area(row, 2)
            page.formula(counts[name], f"=IFERROR(SUMPRODUCT({differs})+SUMPRODUCT({blanks_differ}),1)")
            row = then.bottom + 1
        changed = self._page.area(1, 3)
        self._page.write(changed.before(), ["Inputs changed since this report was made:"], looks.ASIDE)
        self._page.formula(changed, f"=SUM({page.area(2, 2, row - 2)})>0", looks.ASIDE)
        return Changes(changed, counts["Units"])

    def finish(self) -> None:
        book = self._book
        listed = self._page.area(FIRST_ROW + 1).through(self._last)
        problem = f'"{WARNING_SIGN} "&INDEX({listed.column(1)},MATCH(1,{listed.column(2)},0))'
        value, units = (
            book.value_figures.in_words("Optimum"),
            book.unit_figures.in_words("ROUND(SUM(Policy),9)"),
        )
        answer = f'"The best plan is worth "&{value}&". Units placed: "&{units}&"."'
        self._page.formula(BANNER, f"=IF({self.failed},{problem},{answer})")
        book.style_banner(self._page)


def warn_when_out_of_date(page: Page, plans: Area, changed: Area) -> None:
    """Once the inputs have `changed`, strike out `plans` and say why on the row below them."""
    warning = page.line(plans.bottom + 1)
    advice = "Out of date: the inputs have changed. For new plans, save this file and run xlsolver report on it."
    page.formula(warning.cell(), f'=IF({changed},"{WARNING_SIGN} {advice}","")')
    page.merge(warning, looks.NOTE)
    page.heighten(warning.top, 20)
    is_shown = f'{warning.cell().address("$", "$")}<>""'
    page.when(warning, is_shown, looks.WHEN_WARNING)
    page.when(plans, is_shown, looks.WHEN_STALE)


def _inputs(book: Book) -> dict[str, Any]:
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
    return inputs
