"""The sheet List of a list or a grouping: the list to edit, after the best plan and the reader's own."""

from xlsolver.tables.cells.kinds import as_label
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.copied_list import CopiedList
from xlsolver.workbook.figures import widest
from xlsolver.workbook.page import Page
from xlsolver.workbook.rules import UNFOLLOWED, RulesBook
from xlsolver.workbook.sheets import FIRST_ROW, BookKind

WIDEST_TEXT = 32


def draw_list_sheet(book: RulesBook, copy: CopiedList, plan: str, plan_width: float, how_to_choose: str) -> Page:
    """Defines `List`, and two empty columns: `Choice`, and the best plan under the name `plan`.

    The plans stand before the list, where they stay in view, and grow with it when a row is inserted.
    """
    page = book.add_page("List")
    choice, best, gap = page.area(FIRST_ROW + 1, height=len(copy.columns[0]), width=3).columns()
    page.widen(choice.through(best), max(12, plan_width))
    page.widen(gap, 1)
    table = enter_list(page, gap.above().after(), copy)
    for name, area in {"List": table, "Choice": choice, plan: best}.items():
        book.define(name, area)
    headings = choice.above().through(best.above())
    words = "Your choice", "Best plan" if book.is_proven and not book.has_gap else "Plan found"
    page.write(headings, words, styles.HEADING)
    page.fit_each(headings, words)
    explanation = f"{how_to_choose} under Your choice. The line below, and the sheet Choice, follow."
    book.head(page, "The list", UNFOLLOWED if book.kind is BookKind.VALUES else explanation)
    page.freeze(table.cell(1, 1) if table.width > 1 else table.cell(1))
    # A template's heading over the best plan is part of its result, with any message beside it.
    book.guard_table("List", "the list", best.above().sized(width=2))
    return page


def enter_list(page: Page, corner: Area, copy: CopiedList) -> Area:
    """Draw the list as cells to type in, and return them with their headings."""
    page.sheet.sheet_properties.tabColor = styles.GOLD
    table = corner.sized(len(copy.columns[0]) + 1, len(copy.columns))
    page.write(table.row(0), copy.headings, styles.HEADING_INPUT)
    for column, (heading, cells) in enumerate(zip(copy.headings, copy.columns, strict=True)):
        area = entries_in(table, column)
        page.write(area, cells)
        page.widen(area, min(max(10, widest(heading.split()) * 1.06 + 2), WIDEST_TEXT))
        if figures := copy.figures_in(column):
            page.widen(area, max(figures.width, min(widest([heading]) / 2 + 3, WIDEST_TEXT)))
            page.figures(area, figures, styles.INPUT)
            continue
        labels = list(map(as_label, cells))
        page.widen(area, copy.name_width if column == 0 else min(widest(labels) + 4, WIDEST_TEXT))
        page.style(area.above(), styles.LABEL_HEADING_INPUT)
        page.style(area, styles.INDENTED_INPUT)
        page.fit_each(area, labels)
    page.fit_each(table.row(0), copy.headings)
    page.repeat_in_print(table.row(0))
    return table


def entries_in(table: Area, column: int) -> Area:
    """A column of a list, without its heading."""
    return table.cell(1, column).sized(height=table.height - 1)
