"""Equation 1 and its rounding as formulas, for Tables 3 and 12."""

from collections.abc import Sequence

from xlsolver.workbook.layout.area import Area
from xlsolver.workbook.layout.frame import Frame
from xlsolver.workbook.live.settings import Rounding


def fill_schedule(frame: Frame, rounding: Rounding) -> None:
    book, checks = frame.book, frame.checks
    weights, sums, schedule = book.named["Table_1"], book.named["Table_2"], book.named["Table_3"]
    shares = frame.working.block("Table 3 before rounding (equation 1)", [None] * schedule.height, schedule.width)
    book.link(shares.before(), schedule.before())
    unshared = frame.working.block("Companies whose weights are all 0", ["Yes (1) or no (0)"], weights.height)
    for flag, k, weight_sum in zip(unshared, weights.rows(), sums.column(0), strict=True):
        book.formula(flag, f"=IF(AND(COUNT({k})>0,{weight_sum}=0),1,0)")
    checks.require(
        "Each company has a weight",
        f"OR(SUM({unshared})=0,MAX(Containers)=0)",
        "A company's weights in Table 1 are all 0, so there is nothing to divide its containers by.",
    )
    totals = []
    for row, line in enumerate(shares.rows()):
        size, company = divmod(row, weights.height)
        total, weight_sum = sums.cell(company, size + 1), sums.cell(company)
        totals.append(total)
        for share, k in zip(line, weights.row(company), strict=True):
            claim = f'IF({rounding.weighting}="direct",{k},1/{k})'
            book.formula(share, f'=IF({checks.failed},"",IF({k}="","",IF({total}=0,0,{total}*{claim}/{weight_sum})))')
    _round(frame, "Table 3", schedule, shares, totals, f"{rounding.method}")


def fill_table_12(frame: Frame, rounding: Rounding) -> None:
    book = frame.book
    shares = frame.working.block("Table 12 before rounding", ["Share"], book.count)
    for share, units in zip(shares, book.named["Policy"], strict=True):
        book.formula(share, f'=IF(ISNUMBER(Optimum),IF({units}=0,0,Optimum*{units}/SUM(Policy)),"")')
    (method,) = frame.working.cells("Table 12: rounding", "Method")
    book.formula(method, f'=IF(ISNUMBER(Optimum),IF(Optimum=INT(Optimum),{rounding.method},"exact"),"")')
    _round(frame, "Table 12", book.named["Table_12"], shares, [book.named["Optimum"]], f"{method}")


def _round(frame: Frame, title: str, table: Area, shares: Area, totals: Sequence[Area], method: str) -> None:
    """Largest remainder rounds down, then gives what is left over to the largest remainders, one each."""
    book, labels = frame.book, [None] * table.height
    remainders = frame.working.block(f"{title}: remainders", labels, table.width)
    margins = frame.working.block(f"{title}: by row", labels, 2, ["Noise", "Left over"])
    for block in (remainders, margins):
        book.link(block.before(), shares.before())
    for row, total in enumerate(totals):
        line = remainders.row(row)
        noise, left_over = margins.row(row)
        # Remainders closer than the rounding error of the shares are equal, and the earlier one wins.
        book.formula(noise, f"=ABS(N({total}))*4E-15+1E-12")
        book.formula(left_over, f"=ROUND(SUM({line}),0)")
        for cell, share, remainder in zip(table.row(row), shares.row(row), line, strict=True):
            book.formula(remainder, f'=IF({share}="","",{share}-INT({share}+{noise}))')
            # Text counts as larger than any number, so "<2" keeps a blank month out.
            ahead = f"SUMPRODUCT(({line}>{remainder}+{noise})*({line}<2))"
            if remainder.left > line.left:
                earlier = line.through(remainder.before())
                ahead += f"+SUMPRODUCT(({earlier}>={remainder}-{noise})*({earlier}<={remainder}+{noise}))"
            largest_remainder = f"INT({share}+{noise})+IF({ahead}<{left_over},1,0)"
            rounded = f'IF({method}="nearest",ROUND({share}+{noise},0),{largest_remainder})'
            book.formula(cell, f'=IF({share}="","",IF({method}="exact",{share},{rounded}))')
