"""The next best plans of a list: in full on the sheet Plans, and by what they swap."""

import numpy as np

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.lists.book import ListBook
from xlsolver.workbook.page import Page
from xlsolver.workbook.returns.plans import RANKED_PLANS
from xlsolver.workbook.returns.summary import MISSING, if_number
from xlsolver.workbook.sheets import FIRST_ROW

NAMED_SWAPS = 4
MOST_ROWS_IN_VIEW = 40


def draw_plans(book: ListBook, count: int = RANKED_PLANS) -> tuple[Area, Area]:
    """Returns the empty places for the plans' values, and for their quantities below a row of headings."""
    page = book.add_page("Plans")
    plans = page.area(FIRST_ROW + 2, 2, book.count, count)
    headings, values = plans.above(), plans.above().above()
    page.widen(plans.before(), max(26, book.name_width))
    page.widen(plans, max(12, book.value_figures.width, book.quantity_figures.width))
    explanation = "How many of each row they take. What differs from the best is boxed."
    if book.found.rivals and book.count > MOST_ROWS_IN_VIEW:
        explanation += " The rows on which they all agree are hidden."
        spread = np.ptp([plan.taken for plan in (book.found.best, *book.found.rivals)], axis=0)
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


def draw_next_best(book: ListBook, page: Page, place: Area, values: Area, plans: Area, numbers: Area) -> Area:
    """Draw from the row `place` down, and return the table. `numbers` counts the list's rows."""
    page.title(place.top, "The next best plans")
    table = place.moved(down=2).sized(height=plans.width - 1)
    headings = table.above()
    page.write(headings.sized(width=4), ["Plan", "Value", "Difference", "What it swaps"], styles.HEADING)
    page.style(headings.cell(), styles.LABEL_HEADING)
    page.merge(headings.column(3).through(headings), styles.REMARK_HEADING)
    for rank, line in enumerate(table.rows(), 1):
        value, plan, remark = values.column(rank), plans.column(rank), line.column(3).through(line)
        page.write(line.cell(), [f"Number {rank + 1}"], styles.LABEL)
        page.formula(line.column(1), if_number(value, value, MISSING))
        page.formula(
            line.column(2), if_number(value, f"IF(ABS({value}-Optimum)<=ABS(Optimum)*1E-14,0,{value}-Optimum)", "")
        )
        adds = _swaps(book, "Adds", value, plan, plans.column(0), numbers)
        drops = _swaps(book, "Drops", value, plans.column(0), plan, numbers)
        page.formula(remark.cell(), f"=TRIM({adds}&{drops})")
        page.merge(remark, styles.REMARK)
        page.fit(remark, [_longest_words(book, rank)], scale=0.92)
    page.figures(table.column(1), book.value_figures)
    page.figures(table.column(2), book.value_figures.with_sign())
    page.keep_together(place.through(table))
    return table


def _swaps(book: ListBook, verb: str, value: Area, more: Area, less: Area, numbers: Area) -> Area:
    """A cell that names the rows of which one plan takes `more` than another: "Adds ERP, 2 × CRM. "."""
    count, *rows, words = book.working_area(verb, NAMED_SWAPS + 2)
    book.formula(count, f"=IF(ISNUMBER({value}),SUMPRODUCT(--({more}>{less})),0)")
    terms = []
    for order, row in enumerate(rows):
        passed = f"({more}<={less})" + (f"+({numbers}<={row.above()})" if order else "")
        book.formula(row, f'=IF({count}>{order},SUMPRODUCT(MIN({numbers}+1E+9*({passed}))),"")')
        change = f"ROUND(INDEX({more},{row})-INDEX({less},{row}),9)"
        name = f'IF({change}=1,"",{change}&" × ")&INDEX({book.list_column(0)},{row})'
        terms.append(f'IF({row}="","","{", " if order else " "}"&{name})')
    others = f'IF({count}>{NAMED_SWAPS}," and "&({count}-{NAMED_SWAPS})&" more","")'
    book.formula(words, f'=IF({count}=0,"","{verb}"&{"&".join(terms)}&{others}&". ")')
    return words


def _longest_words(book: ListBook, rank: int) -> str:
    """To size a row by. Where the plans are not known beforehand, four long names stand in for a swap."""
    names, found = book.problem.names, book.found
    if rank > len(found.rivals):
        return ", ".join(["Adds, drops", *sorted(names, key=len)[-NAMED_SWAPS:]])
    changes = np.subtract(found.rivals[rank - 1].taken, found.best.taken)
    sides = [np.flatnonzero(sign * changes > 0) for sign in (1, -1)]
    words = [
        f"{abs(changes[row]):g} × " * int(abs(changes[row]) != 1) + names[row] for s in sides for row in s[:NAMED_SWAPS]
    ]
    return ", ".join(["Adds, drops", *words, *("and 99 more" for side in sides if len(side) > NAMED_SWAPS)])
