"""The sheets List and Rules, which hold everything that can be typed."""

from xlsolver.tables.cells.kinds import as_label
from xlsolver.workbook import styles
from xlsolver.workbook.figures import widest
from xlsolver.workbook.lists.book import ListBook
from xlsolver.workbook.page import Page, enter_numbers
from xlsolver.workbook.rules import UNFOLLOWED
from xlsolver.workbook.sheets import FIRST_ROW, Kind

WIDEST_TEXT = 32
EXAMPLES = '"Cost <= 1000", "count <= 1 per Department", "ERP needs CRM" or "each <= Stock"'
GOALS = (
    'A sum to make as large as can be, such as "NPV". Or "min Price", "Amount closest to 150", "NPV within 1%". '
    "If blank, any plan that meets the rules."
)


def draw_inputs(book: ListBook) -> None:
    _draw_list(book)
    book.guard_table("List", "the list", book.named["Taken"].above().sized(width=2))
    book.draw_rules("Both name the list's columns by their headings, and its rows by name.", GOALS, EXAMPLES)


def _draw_list(book: ListBook) -> None:
    """The plans stand before the list, where they stay in view, and grow with it when a row is inserted."""
    page = book.add_page("List")
    page.sheet.sheet_properties.tabColor = styles.GOLD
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
    book.head(page, "The list", UNFOLLOWED if book.kind is Kind.VALUES else explanation)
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
