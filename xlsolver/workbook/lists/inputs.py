"""The sheets List and Rules, which hold everything that can be typed."""

from xlsolver.workbook import styles
from xlsolver.workbook.list_sheet import draw_list_sheet
from xlsolver.workbook.lists.book import ListBook
from xlsolver.workbook.page import enter_numbers

EXAMPLES = '"Cost <= 1000", "count <= 1 per Department", "ERP needs CRM" or "each <= Stock"'
GOALS = (
    'A sum to make as large as can be, such as "NPV". Or "min Price", "Amount closest to 150", "NPV within 1%". '
    "If blank, any plan that meets the rules."
)


def draw_inputs(book: ListBook) -> None:
    page = draw_list_sheet(book, book.copy, "Taken", book.quantity_figures.width, "Type how many of each to take")
    choice, best = book.named["Choice"], book.named["Taken"]
    enter_numbers(page, choice, book.choice, book.quantity_figures)
    page.figures(best, book.quantity_figures)
    first_choice, first_best = choice.cell().address(), best.cell().address()
    page.when(choice, f"N({first_choice})<>N({first_best})", styles.WHEN_CHOSEN)
    page.when(best, f"N({first_best})>0", styles.WHEN_BEST)
    book.draw_rules("Both name the list's columns by their headings, and its rows by name.", GOALS, EXAMPLES)
