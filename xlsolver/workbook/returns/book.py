"""The workbook of a table of returns being laid out: its case, its best plan, and the formats that suit them."""

from collections.abc import Sequence

import numpy as np

from xlsolver.model import Plan
from xlsolver.model.steps import common_step
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import figures_for, widest
from xlsolver.workbook.formats import format_for
from xlsolver.workbook.page import Page, enter_names
from xlsolver.workbook.returns.case import Case
from xlsolver.workbook.sheets import FIRST_ROW, BookKind, Progress, Sheets
from xlsolver.xlsx.format_version import FIRST_FORMAT

SHEET_ORDER = (
    *("Summary", "Inputs", "Points", "Schedule", "Returns", "Stages", "Policy", "Plans", "Sensitivity", "Curves"),
    *("Paper", "Checks", "Working", "Plotted", "Snapshot"),
)


class ReturnsBook(Sheets):
    def __init__(self, case: Case, kind: BookKind, best: Plan, progress: Progress) -> None:
        version = format_for(case.rules, case.problem.names) if case.points or case.rules else FIRST_FORMAT
        super().__init__(kind, SHEET_ORDER, version, progress)
        self.case, self.best = case, best
        self.problem = problem = case.problem
        self.count = len(problem.names)
        self.step = float(common_step(problem.units).amount(1))

        self.unit_figures = figures_for(np.append(problem.units, problem.total))
        self.return_figures = figures_for(problem.returns)
        largest_sum = float(np.nan_to_num(np.abs(problem.returns)).max(axis=0).sum())
        self.value_figures = (
            figures_for([best.value], 100 * best.value, is_sample=self.return_figures.decimals != 0)
            if problem.multiplies
            else figures_for(problem.returns, largest_sum)
        )
        # Long names wrap: a column to a name when they run down, a narrower one when they run across.
        longest = widest(problem.names) * 1.06 + 2
        longest_word = widest(word for name in problem.names for word in name.split()) * 1.06 + 2
        self.name_width = min(longest + 1, 56)
        self.heading_width = max(min(longest, 15), min(longest_word, 24), min(longest / 3, 24))
        self._next_working_row = FIRST_ROW

    def enter_destinations(self, page: Page, names: Area) -> None:
        enter_names(page, names, self.problem.names)
        page.fit_each(names, self.problem.names)
        self.define("Destinations", names)

    def head_with_names(self, page: Page, headings: Area) -> None:
        page.link(headings, self.named["Destinations"])
        page.style(headings, styles.HEADING)
        page.fit_each(headings, self.problem.names)

    def working_table(
        self, title: str, labels: Sequence[str | None], width: int, headings: Sequence[str | float] = ()
    ) -> Area:
        """An empty table on the hidden sheet, below the others, with a row for each label."""
        page = self.working
        table = page.area(self._next_working_row + 1 + bool(headings), 2, len(labels), width)
        page.widen(table.before(), max(30, self.name_width))
        page.widen(table, max(13, self.value_figures.width))
        page.title(self._next_working_row, title)
        if headings:
            page.write(table.above().before().through(table.above()), [None, *headings], styles.HEADING)
        page.write(table.before(), labels, styles.LABEL)
        page.style(table, styles.FIGURE)
        self._next_working_row = table.bottom + 2
        return table

    def working_cells(self, title: str, *labels: str) -> list[Area]:
        """A cell for each label, pinned since many formulas share it."""
        column = self.working_table(title, labels, 1)
        self.working.widen(column, len("largest_remainder") + 2)
        return [cell.pinned() for cell in column]

    def working_area(self, heading: str, height: int, width: int = 1) -> Area:
        """Nothing spills on this workbook's hidden sheet, so its tables stand one below the other."""
        return self.working_table(heading, [None] * height, width)


def input_sheets(book: ReturnsBook) -> str:
    return "sheet Inputs" if book.case.weights else f"sheets Inputs and {'Points' if book.case.points else 'Returns'}"


def what_an_edit_does(book: ReturnsBook, cells: str = "the boxed yellow cells") -> str:
    if book.kind is BookKind.VALUES:
        return (
            f"The results are plain values and do not follow a change here. After changing {cells}, "
            "run xlsolver report on this file for a new report."
        )
    if book.kind is BookKind.LIVE:
        return f"Change {cells}, and the tables, the plan and the charts follow."
    if book.is_portable:
        return f"Change {cells}. Excel 365 or 2024 then updates every table, with nothing installed."
    return (
        f"Change {cells}. Excel with the xlsolver add-in then updates every table. "
        "Without the add-in, save, close and run xlsolver recalc on this file."
    )


def remaking_command(book: ReturnsBook) -> str:
    return (
        "xlsolver report"
        if book.kind is not BookKind.TEMPLATE
        else "xlsolver template" + " --portable" * book.is_portable
    )
