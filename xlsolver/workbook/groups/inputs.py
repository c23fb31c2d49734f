"""The sheets List, Groups and Rules, which hold everything that can be typed."""

from xlsolver.workbook import styles
from xlsolver.workbook.figures import widest
from xlsolver.workbook.groups.book import GroupBook
from xlsolver.workbook.list_sheet import WIDEST_TEXT, draw_list_sheet, enter_list
from xlsolver.workbook.rules import UNFOLLOWED
from xlsolver.workbook.sheets import FIRST_ROW, BookKind

GOALS = 'Such as "even Score", "min largest Weight", "max smallest Score" or "min groups".'
NUMBER_OF_GROUPS = ' Groups is how many there are, and may be blank with "min groups".'
EXAMPLES = '"Weight <= 24000 per group", "Ann with Bo", "Ann apart from Bo" or "together by Family"'


def draw_inputs(book: GroupBook) -> None:
    width = min(widest(book.groups.names) * 1.06 + 3, WIDEST_TEXT) if book.groups else 0
    page = draw_list_sheet(book, book.things, "Plan", width, "Type a group for each row")
    choice, best = book.named["Choice"], book.named["Plan"]
    page.write(choice, book.choice, styles.INPUT)
    page.style(best, styles.ROW_HEADING)
    differs = f'IFERROR({choice.cell().address()}&""<>{best.cell().address()}&"",FALSE)'
    page.when(choice, differs, styles.WHEN_CHOSEN)

    explanation = "Both name the list's columns by their headings, and its rows by name."
    if book.groups is None:
        book.draw_rules(explanation, GOALS + NUMBER_OF_GROUPS, EXAMPLES, {"Groups": book.table.count})
        return
    page = book.add_page("Groups")
    book.define("Groups", enter_list(page, page.area(FIRST_ROW), book.groups))
    edit = "For another, insert a row between them." if book.kind is BookKind.TEMPLATE else UNFOLLOWED
    book.head(page, "The groups", f"A row for each group that may be used. {edit}")
    book.guard_table("Groups", "the list of groups")
    book.draw_rules(explanation, GOALS, EXAMPLES)
