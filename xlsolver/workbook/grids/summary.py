"""The sheet Summary of a grid. Its formulas only show what the other sheets hold."""

import numpy as np

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import FigureFormat
from xlsolver.workbook.grids.book import GridBook
from xlsolver.workbook.grids.plan import KEY, draw_shaded, edges_of, link_names, widths_of
from xlsolver.workbook.page import Page
from xlsolver.workbook.sheets import BookKind
from xlsolver.workbook.summary import Tile, draw_tiles

# A larger plan stays on its own sheet, so that this one prints in readable type.
MOST_COLUMNS = 11
MOST_ROWS = 40
MOST_PAIRS = 15


def draw_summary(book: GridBook) -> tuple[Area, str]:
    """Returns the area of its tables, and a formula's term for a sentence on the plan."""
    edges = edges_of(book)
    widths = widths_of(book, edges)
    shows_plan = len(widths) <= MOST_COLUMNS and book.height <= MOST_ROWS
    page, top = book.start_summary("plan", widths if shows_plan else [])
    page.title(top.top, "Who sends how much to whom")
    if shows_plan:
        page.prose(top.below(), KEY)
        plan = page.area(top.top + 3, 2, book.height, book.width)
        link_names(book, page, plan)
        for cell, source in zip(plan, book.named["Plan"], strict=True):
            page.formula(cell, f'=IF(ISNUMBER({source}),{source},"")')
        last = draw_shaded(book, page, plan, edges)
        page.keep_together(top.through(last))
    else:
        last = top.below()
        page.prose(last, f"The sheet Plan has the whole grid, of {book.height:,} rows by {book.width:,} columns.")
        if book.kind is not BookKind.TEMPLATE and book.quantities.any():
            last = _draw_largest(book, page, last.below())
    place = top.moved(down=last.bottom + 2 - top.top)
    place, limits = book.draw_limits(page, place, book.found.best.shadow_prices)

    placed, used = book.working_area("Units placed, and pairs used", 2)
    book.formula(placed, f'=IF({book.has_plan},ROUND(SUM(Plan),9),"")')
    book.formula(used, f'=IF({book.has_plan},COUNTIF(Plan,">0"),"")')
    whole = FigureFormat(0)
    tiles = [
        book.value_tile(),
        Tile(
            "Units placed", str(placed), book.quantity_figures, f'"from {book.height:,} rows to {book.width:,} columns"'
        ),
        Tile("Pairs used", str(used), whole, f'"of "&{whole.in_words("COUNT(Plan)")}&" that are allowed"'),
        *limits,
    ]
    draw_tiles(book, tiles, top.width)
    place = book.draw_notes(page, place)
    sentence = f'"Units placed: "&{book.quantity_figures.in_words(placed)}&". Pairs used: "&{whole.in_words(used)}&"."'
    return top.through(place.above()), sentence


def _draw_largest(book: GridBook, page: Page, headings: Area) -> Area:
    """In place of a plan that is too large to show: its largest quantities. Returns their table."""
    quantities, problem = book.quantities.ravel(), book.problem
    pairs = np.argsort(-quantities, kind="stable")[: min(MOST_PAIRS, np.count_nonzero(quantities))]
    table = headings.below().sized(len(pairs), 4)
    page.write(table.above(), ["The largest quantities", None, None, "Quantity"], styles.HEADING)
    page.style(table.above().cell(), styles.LABEL_HEADING)
    for line, pair in zip(table.rows(), pairs.tolist(), strict=True):
        row, column = divmod(pair, book.width)
        page.prose(line.sized(width=3), f"{problem.rows[row]} to {problem.columns[column]}", styles.LABEL)
    page.write(table.column(-1), quantities[pairs])
    page.figures(table.column(-1), book.quantity_figures)
    page.draw_bars(table.column(-1))
    return table
