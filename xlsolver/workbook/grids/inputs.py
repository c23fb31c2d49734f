"""The sheets Grid and Rules, which hold the problem."""

from xlsolver.tables.cells.kinds import as_label
from xlsolver.workbook import styles
from xlsolver.workbook.figures import figures_for
from xlsolver.workbook.grids.book import GridBook
from xlsolver.workbook.grids.case import cells_of
from xlsolver.workbook.page import enter_names, enter_numbers
from xlsolver.workbook.rules import UNFOLLOWED
from xlsolver.workbook.sheets import FIRST_ROW, BookKind

GOALS = '"min" for the least cost, or "max" for the most gain. With a fixed charge, "min cells + Fixed once".'
EXAMPLES = '"each row <= Supply", "each column = Demand", "each cell <= 1" or "Aba to Onne <= 10"'


def draw_inputs(book: GridBook) -> None:
    _draw_grid(book)
    book.guard_table("Grid", "the grid")
    book.draw_rules("Both name the grid's rows, columns and margins as they stand on the sheet Grid.", GOALS, EXAMPLES)


def _draw_grid(book: GridBook) -> None:
    page = book.add_page("Grid")
    page.sheet.sheet_properties.tabColor = styles.GOLD
    headings, *rows = cells_of(book.table)
    table = page.area(FIRST_ROW, 1, len(rows) + 1, len(headings))
    book.define("Grid", table)
    cells = book.cells
    blocks = [(cells, book.table.cells)]
    for per, line, step in (("row", cells.after(), (0, 1)), ("column", cells.below(), (1, 0))):
        for margin in (margin for margin in book.table.margins if margin.per == per):
            blocks.append((line, margin.figures))
            line = line.moved(*step)
    page.widen(table.column(0), book.name_width)
    for area, numbers in blocks:
        figures = figures_for(numbers)
        page.widen(area, max(book.heading_width, figures.width))
        enter_numbers(page, area, numbers.flat, figures, signed=True)
    for line, _ in blocks[1:]:
        page.when(line, "TRUE", styles.WHEN_MARGIN)
    for area, names, style in (
        (table.row(0), headings, styles.HEADING_INPUT),
        (table.column(0), [headings[0], *(row[0] for row in rows)], styles.LABEL_NAME_INPUT),
    ):
        enter_names(page, area, map(as_label, names), style)
        page.fit_each(area, map(as_label, names))
    explanation = "The cost or gain of one unit for each pair. A blank is a pair that is not allowed."
    book.head(page, "The grid", explanation if book.kind is BookKind.TEMPLATE else f"{explanation} {UNFOLLOWED}")
    page.freeze(cells)
    page.repeat_in_print(table.row(0))
