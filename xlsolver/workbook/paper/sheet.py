"""The sheet Paper: the printed tables on the left, the computed ones on the right."""

from openpyxl.worksheet.pagebreak import Break

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.page import Page
from xlsolver.workbook.paper.comparison import (
    MARKS,
    MEANINGS,
    Cause,
    ComparedTable,
    compare_tables,
    conclusions,
    credit,
    tally,
)
from xlsolver.workbook.returns.book import ReturnsBook
from xlsolver.workbook.sheets import FIRST_ROW

HALF = 10
TABLES_ON_A_PAGE = 3
STYLES = {Cause.SLIP: styles.SLIP, Cause.EARLIER_SLIP: styles.CONSEQUENCE, Cause.ROUNDING: styles.ROUNDING}


def draw_paper(book: ReturnsBook) -> None:
    page = book.add_page("Paper")
    for left in (1, HALF + 2):
        page.widen(page.area(1, left), 16)
        page.widen(page.area(1, left + 1, width=HALF - 1), 9)
    page.widen(page.area(1, HALF + 1), 2)
    explanation = "This sheet is about the paper as printed. It is not live: it does not follow the inputs."
    book.head(page, "The paper beside the computed tables", explanation, banner=False)
    page.prose(page.line(3), credit())
    page.freeze(page.area(2))

    tables = compare_tables()
    row = FIRST_ROW
    for paragraph in conclusions(tables):
        page.prose(page.line(row), paragraph, styles.PROSE)
        page.heighten(row + 1, 5)
        row += 2
    for cause, count in tally(tables).items():
        page.write(page.area(row), [MARKS[cause]], STYLES[cause])
        legend = f" {count} figures: {cause.value} ({MEANINGS[cause]})"
        page.write(page.area(row, 2), [legend], styles.flush_left(styles.PLAIN))
        row += 1
    for order, table in enumerate(tables):
        if order % TABLES_ON_A_PAGE == 2:
            page.sheet.row_breaks.append(Break(id=row))
        row = _draw_pair(page, row + 1, table) + 1


def _draw_pair(page: Page, row: int, table: ComparedTable) -> int:
    shown, computed = (page.area(row + 2, left + 1, len(table.rows), len(table.headings)) for left in (1, HALF + 2))
    _draw_frame(page, shown, table, f"Table {table.number} as printed: {table.subject}")
    _draw_frame(page, computed, table, f"Table {table.number} computed")
    entries = [entry for line in table.rows.values() for entry in line]
    for entry, left, right in zip(entries, shown, computed, strict=True):
        mark, style = (MARKS[entry.cause], STYLES[entry.cause]) if entry and entry.cause else ("", styles.FIGURE)
        page.write(left, [entry and entry.printed])
        page.style(left, style, f'"{mark} "#,##0' if mark else "#,##0")
        page.write(right, [entry and entry.computed])
        page.style(right, style, "#,##0")
    return shown.bottom


def _draw_frame(page: Page, figures: Area, table: ComparedTable, title: str) -> None:
    headings = figures.above()
    page.title(headings.top - 1, title, headings.left - 1)
    page.write(headings.before(), [table.corner], styles.LABEL_HEADING)
    page.write(headings, table.headings, styles.HEADING)
    page.fit_each(headings, table.headings)
    page.write(figures.before(), [int(label) if label.isdigit() else label for label in table.rows], styles.LABEL)
