"""The sheets List and Rules, which hold everything that can be typed."""

import numpy as np

from xlsolver.tables.cells.kinds import as_label
from xlsolver.workbook import styles
from xlsolver.workbook.checks import Checks
from xlsolver.workbook.figures import widest
from xlsolver.workbook.limits import draw_limit_cells, guard_limits
from xlsolver.workbook.lists.book import ListBook
from xlsolver.workbook.page import Page, enter_numbers
from xlsolver.workbook.sheets import FIRST_ROW, Kind

WIDEST_TEXT = 32
_UNFOLLOWED = "This report holds plain values. After a change, save it and run xlsolver report on it."
EXAMPLES = '"Cost <= 1000", "count <= 1 per Department", "ERP needs CRM" or "each <= Stock"'


def draw_list(book: ListBook) -> None:
    """The plans stand before the list, where they stay in view, and grow with it when a row is inserted."""
    page = book.add_page("List")
    choice, best, gap = page.area(FIRST_ROW + 1, height=book.count, width=3).columns()
    table = gap.above().after().sized(book.count + 1, len(book.columns))
    book.define("List", table)
    book.define("Choice", choice)
    book.define("Taken", best)
    page.widen(choice.through(best), max(12, book.quantity_figures.width))
    page.widen(gap, 1)
    for column in range(table.width):
        _enter_column(book, page, column)
    page.write(table.row(0), book.headings, styles.HEADING_INPUT)
    for column, heading in enumerate(table.row(0)):
        if not book.figures_in(column):
            page.style(heading, styles.LABEL_HEADING_INPUT)
    page.write(choice.above().through(best.above()), ["Your choice", "Best plan"], styles.HEADING)
    page.fit_each(choice.above().through(table.row(0)), ["Your choice", "Best plan", "", *book.headings])

    enter_numbers(page, choice, book.choice, book.quantity_figures)
    page.figures(best, book.quantity_figures)
    first_choice, first_best = choice.cell().address(), best.cell().address()
    page.when(choice, f"N({first_choice})<>N({first_best})", styles.WHEN_CHOSEN)
    page.when(best, f"N({first_best})>0", styles.WHEN_BEST)
    explanation = "Type how many of each to take under Your choice. The line below, and the sheet Choice, follow."
    book.head(page, "The list", _UNFOLLOWED if book.kind is Kind.VALUES else explanation)
    page.freeze(table.cell(1, 1) if table.width > 1 else table.cell(1))
    page.repeat_in_print(table.row(0))


def _enter_column(book: ListBook, page: Page, column: int) -> None:
    area, cells, figures = book.list_column(column), book.columns[column], book.figures_in(column)
    page.write(area, cells)
    page.widen(area, min(max(10, widest(book.headings[column].split()) * 1.06 + 2), WIDEST_TEXT))
    if figures:
        page.widen(area, max(figures.width, min(widest(book.headings[column : column + 1]) / 2 + 3, WIDEST_TEXT)))
        page.figures(area, figures, styles.INPUT)
        return
    labels = list(map(as_label, cells))
    page.widen(area, book.name_width if column == 0 else min(widest(labels) + 4, WIDEST_TEXT))
    page.style(area, styles.INDENTED_INPUT)
    page.fit_each(area, labels)


def draw_rules(book: ListBook) -> None:
    page = book.add_page("Rules")
    page.widen(page.area(1), 12)
    page.widen(page.area(1, 2), 92)
    book.head(page, "The goal and the limits", "Both name the list's columns by their headings, and its rows by name.")
    page.caption(FIRST_ROW, "Goal", 'A sum to make as large as can be, such as "NPV". For the least, "min Price".')
    goal = page.area(FIRST_ROW + 2, 2)
    page.write(goal.before(), ["Goal"], styles.LABEL)
    page.prose(goal, book.problem.goal_text, styles.LABEL_INPUT)
    book.define("Goal", goal)
    draw_limit_cells(book, page, goal.top + 2, [rule.text for rule in book.problem.rules], EXAMPLES)


def require_same_shape(book: ListBook, checks: Checks) -> None:
    remake = f"save this file and run xlsolver {'template' if book.kind is Kind.TEMPLATE else 'report'} on it"
    checks.guard_table("List", "the list", book.named["Taken"].above().sized(width=2))
    guard_limits(checks)
    for name in ("List", "Limits"):
        checks.require(
            f"The size of {name}",
            f"ROWS({name})={book.named[name].height}",
            f"{name} has changed size, so the other sheets are out of step. To lay them out anew, {remake}.",
        )


def inputs_of(book: ListBook) -> dict[str, object]:
    """What a report's plain values rest on, by defined name."""
    rules = [rule.text for rule in book.problem.rules]
    return {
        "List": np.array([list(book.headings), *zip(*book.columns, strict=True)], dtype=object),
        "Goal": book.problem.goal_text,
        "Limits": [*rules, *[None] * (book.named["Limits"].height - len(rules))],
    }
