"""The sheet Plans: the best plans of a list in full."""

import numpy as np

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.findings import RANKED_PLANS
from xlsolver.workbook.lists.book import ListBook
from xlsolver.workbook.sheets import FIRST_ROW

MOST_ROWS_IN_VIEW = 40


def draw_plans(book: ListBook, count: int = RANKED_PLANS) -> tuple[Area, Area]:
    """Returns the empty places for the plans' values, and for their quantities below a row of headings."""
    page = book.add_page("Plans")
    plans = page.area(FIRST_ROW + 2, 2, book.count, count)
    headings, values = plans.above(), plans.above().above()
    page.widen(plans.before(), max(26, book.copy.name_width))
    page.widen(plans, max(12, book.value_figures.width, book.quantity_figures.width))
    explanation = "How many of each row they take. What differs from the best is boxed."
    if book.found.alternatives and book.count > MOST_ROWS_IN_VIEW:
        explanation += " The rows on which they all agree are hidden."
        spread = np.ptp([plan.taken for plan in (book.found.best, *book.found.alternatives)], axis=0)
        for row in np.flatnonzero(spread == 0).tolist():
            page.sheet.row_dimensions[plans.top + row].hidden = True
    book.head(page, "The best plans in full", explanation)
    page.write(values.before(), ["Value"], styles.flush_left(styles.STATE))
    page.figures(values, book.value_figures, styles.STATE)
    page.link(headings.before().through(plans.before()), book.named["List"].column(0))
    page.style(headings.before(), styles.LABEL_HEADING)
    page.style(headings, styles.HEADING)
    page.style(plans.before(), styles.LABEL)
    page.fit_each(plans.before(), book.problem.names)
    page.figures(plans, book.quantity_figures)
    own, best = plans.cell().address(), plans.cell().address("$")
    page.when(plans, f"AND(ISNUMBER({own}),{own}<>{best})", styles.WHEN_CHOSEN)
    page.freeze(plans)
    page.repeat_in_print(headings)
    return values, plans
