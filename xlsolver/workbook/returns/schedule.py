"""The sheet Schedule: Tables 2 to 4, which lead from the weights to the returns."""

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import FigureFormat, figures_for, widest
from xlsolver.workbook.page import Page
from xlsolver.workbook.returns.book import ReturnsBook
from xlsolver.workbook.returns.case import Weights
from xlsolver.workbook.sheets import FIRST_ROW


def draw_schedule(book: ReturnsBook, weights: Weights) -> None:
    """Defines `Table_2` to `Table_4`. Only `Table_3` is left to fill: the others, and Table 5, follow it."""
    page = book.add_page("Schedule")
    page.widen(page.area(1), min(max(16, widest(weights.sizes) + widest(weights.companies) + 4), 50))
    columns = page.area(1, 2, width=max(book.count, len(weights.containers) + 1))
    page.widen(columns, max(book.heading_width, figures_for(weights.containers).width, 12))
    book.head(page, "Schedule", "From the weights to the returns, in the paper's steps.")
    page.freeze(page.area(4, 2))

    sums = _draw_sums(book, page, weights)
    schedule = _draw_shares(book, page, sums.bottom + 2, weights)
    page.caption(
        schedule.bottom + 2,
        "Table 4. The schedule read anew",
        "The figures of Table 3, with the columns read as destinations and the rows as 1, 2, 3.. units.",
    )
    reread = schedule.moved(down=schedule.height + 4)
    page.write(reread.above().before(), ["Units"], styles.HEADING)
    book.head_with_names(page, reread.above())
    page.write(reread.before(), range(1, reread.height + 1), styles.ROW_HEADING)
    page.link(reread, schedule)
    page.figures(reread, book.return_figures)
    book.define("Table_4", reread)

    returns = book.named["Returns"]
    book.write(returns.row(0), [0] * book.count)
    book.link(returns.row(1).through(returns), reread)


def _draw_sums(book: ReturnsBook, page: Page, weights: Weights) -> Area:
    table, counts = book.named["Table_1"], book.named["Containers"]
    page.caption(
        FIRST_ROW,
        "Table 2. Sums of the weights",
        "Each company's sum of 1/k (of k, under direct weighting), and the number N of each container size.",
    )
    sums = page.area(FIRST_ROW + 3, 2, table.height, counts.width + 1)
    sizes = sums.above().column(1).sized(width=counts.width)
    is_direct = 'TRIM(Weighting)="direct"'
    page.write(sums.above().before(), ["Company"], styles.LABEL_HEADING)
    page.formula(sums.above().cell(), f'=IF({is_direct},"Sum of k","Sum of 1/k")')
    page.link(sizes, counts.above())
    page.style(sums.above(), styles.HEADING)
    page.fit_each(sizes, weights.sizes)
    page.link(sums.before(), table.before())
    page.style(sums.before(), styles.LABEL)
    page.fit_each(sums.before(), weights.companies)
    for line, k in zip(sums.rows(), table.rows(), strict=True):
        # A blank weight adds 0/1, where 1/k would divide by zero.
        inverses = f"SUMPRODUCT(({k}>0)/({k}+({k}=0)))"
        page.formula(line.cell(), f'=IFERROR(IF({is_direct},SUM({k}),{inverses}),"")')
        page.link(line.column(1).through(line), counts)
    page.figures(sums.column(0), FigureFormat(4))
    page.figures(sums.column(1).through(sums), figures_for(weights.containers))
    book.define("Table_2", sums)
    return sums


def _draw_shares(book: ReturnsBook, page: Page, row: int, weights: Weights) -> Area:
    table, counts = book.named["Table_1"], book.named["Containers"]
    page.caption(
        row,
        "Table 3. The schedule",
        "Equation 1: a month gets N × (1/k) / (sum of 1/k) containers, rounded by the chosen method.",
    )
    schedule = page.area(row + 3, 2, table.height * counts.width, table.width)
    page.write(schedule.above().before(), ["Size, company"], styles.LABEL_HEADING)
    page.link(schedule.above(), table.above())
    page.style(schedule.above(), styles.HEADING)
    page.fit_each(schedule.above(), weights.months)
    pairs = [(size, company) for size in counts.above() for company in table.before()]
    for label, (size, company) in zip(schedule.before(), pairs, strict=True):
        page.formula(label, f'={size}&", "&{company}', styles.LABEL)
    page.fit_each(schedule.before(), [f"{size}, {name}" for size in weights.sizes for name in weights.companies])
    page.figures(schedule, book.return_figures)
    book.define("Table_3", schedule)
    return schedule
