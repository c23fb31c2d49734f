"""A workbook's limits: the input cells that hold them, and the first sheet's table of how much of each is used."""

import math
import re
from collections.abc import Sequence

from xlsolver.model.milp import Outcome, ShadowPrice
from xlsolver.tables.lists.results import rule_label
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.checks import Checks
from xlsolver.workbook.figures import FigureFormat, figures_for, percentages_for
from xlsolver.workbook.findings import Gain
from xlsolver.workbook.page import Page
from xlsolver.workbook.sheets import BookKind, Sheets
from xlsolver.workbook.summary import COLUMNS, Tile

SPARE_ROWS = 3
MOST_IDLE_PRICES = 20
# Those of DPCHECK's result.
HEADINGS = ("Rule", "Reached", "Bound", "Spare")
BINDS, NO_ROOM = "Binds", "No room"
_PERCENTAGE = re.compile(r"(\d*[.,]?\d+)\s*%")


def draw_limit_cells(book: Sheets, page: Page, row: int, rules: Sequence[str], examples: str) -> Area:
    """Draw from `row` down, and define `Limits`. `examples` has a few rules to show how they are written."""
    page.caption(row, "Limits", f"One rule to a row, such as {examples}. For more, insert rows between these.")
    cells = page.area(row + 2, 2, height=len(rules) + SPARE_ROWS)
    page.write(cells.before(), [f"Rule {number}" for number in range(1, cells.height + 1)], styles.LABEL)
    for cell, rule in zip(cells, [*rules, *[""] * SPARE_ROWS], strict=True):
        page.prose(cell.through(page.line(cell.top)), rule, styles.LABEL_INPUT)
    page.keep_together(page.area(row).through(cells))
    book.define("Limits", cells)
    return cells


def guard_limits(checks: Checks) -> None:
    cells = checks.book.named["Limits"]
    labels = cells.before()
    message = (
        f"An entry on the sheet {cells.sheet} does not count: it is just below the limits, or elsewhere outside the "
        "yellow cells. Move it into one, or to a sheet of your own."
    )
    checks.require("The labels of the rules", f'SUMPRODUCT(({labels}<>"")*(LEFT({labels},5)<>"Rule "))=0', message)
    checks.guard(cells.sheet, message, labels)


def write_outcomes(book: Sheets, lines: Area, outcomes: Sequence[Outcome]) -> None:
    """As DPCHECK would, a rule to a row."""
    for line, outcome in zip(lines.rows(), outcomes, strict=False):
        book.write(line, [rule_label(outcome), outcome.reached, outcome.bound, outcome.spare])


def format_outcomes(book: Sheets, page: Page, lines: Area, outcomes: Sequence[Outcome]) -> None:
    """A row of `lines` has a rule and then its figures. The rows past the written rules are mostly empty."""
    for place, line in enumerate(lines.rows()):
        outcome = outcomes[place] if place < len(outcomes) else None
        # In a template the row may come to show another rule.
        in_percent = outcome and book.kind is not BookKind.TEMPLATE and _is_in_percent(outcome)
        numbers = [outcome.reached, outcome.bound or 0] if outcome else []
        figures = percentages_for(numbers) if in_percent else figures_for(numbers)
        page.style(line, styles.FIGURE if outcome else styles.PLAIN)
        page.figures(line.column(1).sized(width=3), figures, styles.FIGURE if outcome else styles.PLAIN)
        page.style(line.cell(), styles.LABEL if outcome else styles.PROSE)
        if outcome:
            page.fit(line.cell(), [rule_label(outcome)])


def width_for(outcomes: Sequence[Outcome]) -> int:
    return figures_for([figure or 0 for outcome in outcomes for figure in (outcome.reached, outcome.bound)]).width


def draw_limit_use(
    book: Sheets, page: Page, place: Area, source: Area, outcomes: Sequence[Outcome], gains: Sequence[Gain | None]
) -> Area:
    """Draw from the row `place` down, and return the table. `source` has DPCHECK's rows for the best plan."""
    page.title(place.top, "How much of each limit is used")
    explanation = "A rule for several rows or groups shows where it is tightest."
    page.prose(place.below(), explanation + " A rule binds if the best plan would be better without it." * bool(gains))
    table = place.moved(down=3).sized(height=source.height, width=COLUMNS)
    page.write(table.above(), [*HEADINGS, "Used", "Gain without it" * bool(gains), ""], styles.HEADING)
    page.style(table.above().cell(), styles.LABEL_HEADING)
    format_outcomes(book, page, table, outcomes)
    found = iter(gains)
    for line, origins in zip(table.rows(), source.rows(), strict=True):
        _, reached, bound, spare, used, gained, remark = line
        for cell, origin in zip(line.sized(width=len(HEADINGS)), origins, strict=True):
            # A rule such as "each in fractions" has no bound, and so reaches nothing.
            shown = origins.column(2) if cell == reached else origin
            page.formula(cell, f'=IF({book.has_plan},IF({shown}="","",{origin}),"")')
        # A template's rules can change, so an upper bound is told from its figures.
        is_a_ceiling = f"AND({bound}>0,{reached}>=0,ABS({bound}-{reached}-{spare})<={bound}*1E-9)"
        page.formula(used, f'=IF(ISNUMBER({bound}),IF({is_a_ceiling},{reached}/{bound},""),"")')
        page.sheet[used.address()].number_format = "0%"
        gain = next(found, None)
        page.write(gained, [gain and _shown(gain, book.value_figures)])
        page.sheet[gained.address()].number_format = book.value_figures.code
        if gain and gain.amount > 0:
            page.write(remark, [BINDS])
        else:
            page.formula(remark, f'=IF(N({used})=1,"{NO_ROOM}","")')
    page.draw_bars(table.column(4), full=1)
    marked = f'{table.cell(0, -1).address("$")}="{BINDS if gains else NO_ROOM}"'
    page.when(table.column(-1), marked, styles.WHEN_CHOSEN)
    page.keep_together(place.through(table))
    return table


def draw_shadow_prices(page: Page, place: Area, prices: Sequence[ShadowPrice], outcomes: Sequence[Outcome]) -> Area:
    """Draw from the row `place` down, and return the table. Of many, only those that are not 0 are shown."""
    explanation = (
        "How the value changes if a bound is raised by 1, for as long as the same limits hold the plan back. "
        "Whole quantities are kept as they are."
    )
    if len(prices) > MOST_IDLE_PRICES:
        prices, explanation = [it for it in prices if it.price] or prices[:1], f"{explanation} All others are 0."
    page.title(place.top, "What one more unit of each limit is worth")
    page.prose(place.below(), explanation)
    table = place.moved(down=3).sized(height=len(prices))
    figures = table.column(3)
    page.write(table.above().sized(width=4), ["Rule", None, None, "Shadow price"], styles.HEADING)
    page.style(table.above().cell(), styles.LABEL_HEADING)
    in_percent = {outcome.rule for outcome in outcomes if _is_in_percent(outcome)}
    for line, (rule, at, price) in zip(table.rows(), prices, strict=True):
        page.prose(line.sized(width=3), f"{rule} ({at})" if at else rule, styles.LABEL)
        if price and rule in in_percent:
            remark = f"That is {figures_for(price / 100).spelt(price / 100)} for one percentage point."
            page.prose(line.column(4).through(line), remark, styles.REMARK)
    page.write(figures, [it.price for it in prices])
    page.figures(figures, figures_for([it.price for it in prices]))
    page.keep_together(place.through(table))
    return table


def limits_tile(book: Sheets, table: Area, has_gains: bool) -> Tile:
    title, word = ("Limits that bind", BINDS) if has_gains else ("Limits with no room", NO_ROOM)
    count = f'IF({book.has_plan},COUNTIF({table.column(-1)},"{word}"),"")'
    return Tile(title, count, FigureFormat(0), f'"of "&COUNT({table.column(1)})&" in all"')


def _is_in_percent(outcome: Outcome) -> bool:
    """Whether the bound itself is written with %, which that of "Cost <= 40% of Revenue" is not."""
    written = (float(digits.replace(",", ".")) / 100 for digits in _PERCENTAGE.findall(outcome.rule))
    return any(math.isclose(share, outcome.bound or 0) for share in written)


def _shown(gain: Gain, figures: FigureFormat) -> float | str:
    if gain.amount == math.inf:
        return "No end"
    return gain.amount if gain.is_proven else f"≥ {figures.spelt(gain.amount)}"
