"""Formulas that say in words how one plan differs from another: "Apapa +1, Warri −1"."""

from xlsolver.workbook.layout import looks
from xlsolver.workbook.layout.area import Area
from xlsolver.workbook.layout.book import Book
from xlsolver.workbook.layout.results import units_of
from xlsolver.workbook.layout.working import Working

NAMED_CHANGES = 3


def describe_changes(book: Book, working: Working, pairs: dict[str, tuple[Area, Area]]) -> dict[str, Area]:
    """A cell of words for each label's pair: a plan's row, and the units that it is set against."""
    page = working.page
    numbers = working.block("Destination numbers", ["Number"], book.count)
    page.write(numbers, range(1, book.count + 1))
    headings = ["Changes", *(f"Change {number + 1} at" for number in range(NAMED_CHANGES)), "In words"]
    table = working.block("How plans differ from the best", list(pairs), len(headings), headings)
    page.style(table.column(-1), looks.flush_left(looks.PLAIN))
    for line, (plan, base) in zip(table.rows(), pairs.values(), strict=True):
        units, count = units_of(plan), line.cell()
        page.formula(
            count, f'=IF(COUNT({plan.cell()},{base})={book.count + 1},SUMPRODUCT(--({units}<>{base})),"")'
        )
        terms = []
        for order, found in enumerate(line.column(1).sized(width=NAMED_CHANGES)):
            passed = f"({units}={base})" + (f"+({numbers}<={found.before()})" if order else "")
            page.formula(found, f'=IF(N({count})>{order},SUMPRODUCT(MIN({numbers}+1E+9*({passed}))),"")')
            change = f"ROUND(INDEX({units},1,{found})-INDEX({base},1,{found}),9)"
            words = f'INDEX(Destinations,1,{found})&IF({change}>0," +"," −")&ABS({change})'
            terms.append(f'IF({found}="","","{", " if order else ""}"&{words})')
        rest = f'IF(N({count})>{NAMED_CHANGES}," and "&({count}-{NAMED_CHANGES})&" more","")'
        page.formula(line.column(-1), f'=IF({count}=0,"The same plan",{"&".join([*terms, rest])})')
    return dict(zip(pairs, table.column(-1), strict=True))
