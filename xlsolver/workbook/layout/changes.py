"""Formulas that say in words how one plan differs from another: "Apapa +1, Warri −1"."""

from xlsolver.workbook.layout import looks
from xlsolver.workbook.layout.area import Area
from xlsolver.workbook.layout.book import Book
from xlsolver.workbook.layout.results import units_of
from xlsolver.workbook.layout.working import Working

NAMED_CHANGES = 3


def describe_changes(book: Book, working: Working, labels: list[str], plans: Area, base: Area) -> Area:
    """A column of words, for how the units of each row of `plans` differ from those in `base`."""
    page, numbers = working.page, working.destination_numbers
    headings = ["Changes", *(f"Change {order + 1} at" for order in range(NAMED_CHANGES)), "In words"]
    table = working.block("How plans differ from the best", labels, len(headings), headings)
    page.style(table.column(-1), looks.flush_left(looks.PLAIN))
    for line, plan in zip(table.rows(), plans.rows(), strict=True):
        units, count = units_of(plan), line.cell()
        are_known = f"COUNT({plan.cell()},{base})={book.count + 1}"
        page.formula(count, f'=IF({are_known},SUMPRODUCT(--({units}<>{base})),"")')
        terms = []
        for order, found in enumerate(line.column(1).sized(width=NAMED_CHANGES)):
            passed = f"({units}={base})" + (f"+({numbers}<={found.before()})" if order else "")
            page.formula(found, f'=IF(N({count})>{order},SUMPRODUCT(MIN({numbers}+1E+9*({passed}))),"")')
            change = f"ROUND(INDEX({units},1,{found})-INDEX({base},1,{found}),9)"
            size = f"IF(ABS({change})<1000,ABS({change}),FIXED(ABS({change}),{book.unit_figures.decimals or 0}))"
            words = f'INDEX(Destinations,1,{found})&IF({change}>0," +"," −")&{size}'
            separator = '", "&' if order else ""
            terms.append(f'IF({found}="","",{separator}{words})')
        terms.append(f'IF(N({count})>{NAMED_CHANGES}," and "&({count}-{NAMED_CHANGES})&" more","")')
        page.formula(line.column(-1), f'=IF({count}=0,"The same plan",{"&".join(terms)})')
    return table.column(-1)
