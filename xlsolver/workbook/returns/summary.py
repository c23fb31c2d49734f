"""The sheet Summary, which answers the question. Its formulas only show what the other sheets work out.

Formulas that say in words how one plan differs from another: "Apapa +1, Warri −1".

The first sheet's tables of other plans: what each is worth, and what it changes.

The first sheet's table of how far the best plan goes towards each limit.

The first sheet's table of the best plan, with its chart, and how firm each choice in it is.

The large figures at the top of the first sheet.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlsolver.model import Sensitivity
from xlsolver.model.milp import check_rules
from xlsolver.tables.lists.results import rule_label
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.charts import add_bar_chart
from xlsolver.workbook.checks import warn_when_out_of_date
from xlsolver.workbook.figures import Figures, figures_for
from xlsolver.workbook.page import Page, draw_notes
from xlsolver.workbook.printing import ends_on_first_page
from xlsolver.workbook.returns.book import ReturnsBook, Working
from xlsolver.workbook.returns.plans import BREAKS_A_LIMIT, Results, compared_labels, units_of
from xlsolver.workbook.sheets import FIRST_ROW, WARNING_SIGN, Kind

NAMED_CHANGES = 3


def describe_changes(book: ReturnsBook, working: Working, labels: list[str], plans: Area, base: Area) -> Area:
    """A column of words, for how the units of each row of `plans` differ from those in `base`."""
    page, numbers = working.page, working.destination_numbers
    headings = ["Changes", *(f"Change {order + 1} at" for order in range(NAMED_CHANGES)), "In words"]
    table = working.block("How plans differ from the best", labels, len(headings), headings)
    page.style(table.column(-1), styles.flush_left(styles.PLAIN))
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


MISSING = "–"


@dataclass(frozen=True)
class Alternatives:
    """`plans` has a row for each label. They are set against the best plan's value and units."""

    title: str
    labels: list[str]
    plans: Area
    best_value: Area
    best_units: Area


def draw_rivals(book: ReturnsBook, page: Page, working: Working, place: Area, rivals: Alternatives) -> Area:
    """Draw from the row `place` down. The columns are the label, the value, the difference and the words."""
    page.title(place.top, rivals.title)
    table = place.moved(down=2).sized(height=len(rivals.labels))
    headings = table.above()
    page.write(headings.sized(width=4), ["Plan", "Value", "Difference", "What changes"], styles.HEADING)
    page.style(headings.cell(), styles.LABEL_HEADING)
    page.merge(headings.column(3).through(headings), styles.REMARK_HEADING)
    page.write(table.column(0), rivals.labels, styles.LABEL)

    changes = describe_changes(book, working, rivals.labels, rivals.plans, rivals.best_units)
    longest_names = sorted(book.problem.names, key=len)[-NAMED_CHANGES:]
    longest_words = ", ".join(f"{name} +{book.problem.total:g}" for name in longest_names) + " and 99 more"
    best = rivals.best_value
    for line, value, words in zip(table.rows(), rivals.plans.column(0), changes, strict=True):
        page.formula(line.column(1), f'=IF({value}="","{MISSING}",{value})')
        difference = f"IF(ABS({value}-{best})<=ABS({best})*1E-14,0,{value}-{best})"
        page.formula(line.column(2), if_number(value, difference, ""))
        remark = line.column(3).through(line)
        page.formula(remark.cell(), f"={words}")
        page.merge(remark, styles.REMARK)
        page.fit(remark, [longest_words], scale=0.92)
    page.figures(table.column(1), book.value_figures)
    page.figures(table.column(2), book.value_figures.with_sign())
    page.keep_together(place.through(table))
    return table


def if_number(test: object, shown: object, otherwise: str = MISSING) -> str:
    return f'=IF(ISNUMBER({test}),{shown},"{otherwise}")'


def draw_limit_use(book: ReturnsBook, page: Page, place: Area) -> Area:
    """Draw from the row `place` down, and return the next free row."""
    outcomes = check_rules(book.case.rules, book.best.units, book.problem.names)
    page.title(place.top, "The limits")
    table = place.moved(down=2).sized(height=len(outcomes))
    headings, numbers = table.above(), table.column(3).sized(width=3)
    page.write(headings, ["Rule", None, None, "Reached", "Bound", "Spare", None], styles.HEADING)
    page.style(headings.cell(), styles.LABEL_HEADING)
    for line, outcome in zip(table.rows(), outcomes, strict=True):
        page.prose(line.sized(width=3), rule_label(outcome), styles.LABEL)
        page.write(line.column(-1), ["Binds" * (outcome.spare == 0)], styles.ROW_HEADING)
    figures = [figure for outcome in outcomes for figure in (outcome.reached, outcome.bound, outcome.spare)]
    page.write(numbers, figures)
    page.figures(numbers, figures_for([figure or 0 for figure in figures]))
    page.keep_together(place.through(table))
    return table.below().below()


FEWEST_BAR_ROWS = 8


def draw_plan(
    book: ReturnsBook, page: Page, place: Area, policy: Area, sensitivity: Sensitivity | None, out_of_date: Area | None
) -> Area:
    """Draw from the row `place` down, and return the next free row."""
    page.title(place.top, "Who gets what")
    plan = page.area(place.top + 2, 1, book.count, 3)
    _draw_shares(book, page, plan, policy)
    width = plan.width + (sensitivity is not None)
    beside = page.area(plan.top - 1, width + 1, max(plan.height + 2, FEWEST_BAR_ROWS), place.width - width)
    if ends_on_first_page(page, beside.bottom + 3):
        add_bar_chart(page, beside, "Units by destination", plan.column(0), plan.column(1))
    else:
        # A page's end would cut a chart.
        page.draw_bars(plan.column(1))
        page.keep_together(plan.row(max(0, plan.height - 3)).through(beside.below()))
    last = place.moved(down=beside.bottom - place.top)
    if sensitivity:
        last = _draw_margins(book, page, plan.after(), last.below(), sensitivity, out_of_date)
    return last.below().below()


def _draw_shares(book: ReturnsBook, page: Page, plan: Area, policy: Area) -> None:
    page.write(plan.above(), ["Destination", "Units", "Return"], styles.HEADING)
    page.style(plan.above().cell(), styles.LABEL_HEADING)
    page.link(plan.column(0), book.named["Destinations"])
    page.style(plan.column(0), styles.LABEL)
    page.fit_each(plan.column(0), book.problem.names)
    for cell, source in zip(plan.column(1).through(plan), policy.column(3).through(policy), strict=True):
        page.formula(cell, if_number(source, source, ""))
    page.figures(plan.column(1), book.unit_figures)
    page.figures(plan.column(2), book.return_figures)

    label, units, value = plan.below()
    page.formula(label, '=IF(RIGHT(TRIM(Objective),7)="product","Total, and product","Total")')
    page.style(label, styles.flush_left(styles.SUM))
    page.formula(units, if_number("Optimum", f"ROUND(SUM({plan.column(1)}),9)"))
    page.figures(units, book.unit_figures, styles.SUM)
    page.formula(value, if_number("Optimum", "Optimum"))
    page.figures(value, book.value_figures, styles.SUM)


def _draw_margins(
    book: ReturnsBook, page: Page, column: Area, line: Area, sensitivity: Sensitivity, out_of_date: Area | None
) -> Area:
    """The margins in `column`, and from `line` down what they mean. Returns the last row."""
    heading = f"May {'fall' if book.problem.maximises else 'rise'} by"
    page.write(column.above(), [heading], styles.HEADING)
    page.write(column, (MISSING if math.isnan(margin) else margin for margin in sensitivity.margins.tolist()))
    figures = figures_for(sensitivity.margins, is_sample=True) if book.problem.multiplies else book.return_figures
    page.figures(column, figures)
    page.style(column.below(), styles.SUM)

    meaning = f"{heading}: how far that one return may worsen before another plan wins"
    meaning += " (not live)." if out_of_date else "."
    meaning += " A dash: however far, none does." * bool(np.isnan(sensitivity.margins).any())
    page.prose(line, meaning)
    if out_of_date:
        warn_when_out_of_date(page, column, out_of_date, row=line.top, otherwise=f'"{meaning}"')
    page.keep_together(line.above().above().through(line))
    return line


def draw_closest_call(
    book: ReturnsBook, page: Page, line: Area, sensitivity: Sensitivity, out_of_date: Area | None
) -> None:
    sentence = _closest_call(book, sensitivity)
    page.formula(line.cell(), f'=IF({out_of_date},"",{sentence})' if out_of_date else f"={sentence}")
    page.merge(line, replace(styles.PROSE, font=styles.SUM.font))
    page.fit(line, [f"{sentence} {max(book.problem.names, key=len)}"], scale=0.85)
    page.heighten(line.top, 24)


def _closest_call(book: ReturnsBook, sensitivity: Sensitivity) -> str:
    """A formula's term for the sentence."""
    if (closest := sensitivity.closest) is None:
        return '"There is no close call: no one return can worsen so that another plan wins."'
    chosen, other = sensitivity.plan.units[closest], float(sensitivity.alternatives[closest])
    loss = float(sensitivity.losses[np.searchsorted(sensitivity.amounts, other), closest])
    verdict = f"is {book.value_figures.spelt(loss)} worse" if loss else "is just as good"
    change = f"{book.unit_figures.spelt(other)} in place of {book.unit_figures.spelt(chosen)}"
    name = book.named["Destinations"].column(closest)
    return f'"The closest call is "&{name}&": a plan that gives it {change} {verdict}."'


ROW_HEIGHTS = (24, 34, 26, 9)
# By the number of tiles: the first column of each, and how many it spans.
SPANS = {2: [(1, 3), (4, 4)], 3: [(1, 1), (2, 2), (4, 4)], 4: [(1, 1), (2, 2), (4, 2), (6, 2)]}


class Tile(NamedTuple):
    """`figure` and `note` are terms of formulas."""

    title: str
    figure: str
    figures: Figures
    note: str


def value_tile(book: ReturnsBook) -> Tile:
    note = '"None within the limits does better"' if book.case.rules else '"No other plan does better"'
    return Tile("Value of the best plan", "Optimum", book.value_figures, note)


def placed_tile(book: ReturnsBook) -> Tile:
    placed = 'IF(ISNUMBER(Optimum),ROUND(SUM(Policy),9),"")'
    note = f'IF(ISNUMBER(Total),"of a total of "&{book.unit_figures.in_words("Total")},"")'
    return Tile("Units placed", placed, book.unit_figures, note)


def even_split_tile(book: ReturnsBook, line: Area) -> Tile:
    why_not = f'IF({line.column(1)}="{BREAKS_A_LIMIT}","{BREAKS_A_LIMIT}","is not on offer")'
    note = _worth(book.value_figures, line, '"An even split is worth "', f'"An even split "&{why_not}')
    return Tile("Gain over an even split", f"ABS({line.column(2)})", book.value_figures, note)


def runner_up_tile(figures: Figures, line: Area, out_of_date: Area | None) -> Tile:
    value, lead = line.column(1), f"ABS({line.column(2)})"
    opening = f'IF({line.column(2)}=0,"A tie: it too is worth ","It is worth ")'
    note = _worth(figures, line, opening, f'IF({value}="{MISSING}","There is no other plan","Not found: "&{value})')
    if out_of_date:
        note = f'IF({out_of_date},"{WARNING_SIGN} Out of date",{note}&" (not live)")'
        lead = f'IF({out_of_date},"",{lead})'
    return Tile("Lead over the next best", lead, figures, note)


def one_more_tile(book: ReturnsBook, line: Area) -> Tile:
    note = _worth(book.value_figures, line, '"It would be worth "', f'"For that total: "&{line.column(1)}')
    title = f"With {compared_labels(book)[2].lower()}"
    return Tile(title, f"{line.column(2)}", book.value_figures.with_sign(), note)


def draw_tiles(page: Page, tiles: Sequence[Tile]) -> None:
    for tile, (left, width) in zip(tiles, SPANS[len(tiles)], strict=True):
        top, middle, bottom = page.area(FIRST_ROW, left, 3, width).rows()
        page.write(top.cell(), [tile.title])
        page.merge(top, styles.TILE_LABEL)
        page.formula(middle.cell(), if_number(tile.figure, tile.figure))
        page.merge(middle, styles.TILE_FIGURE, tile.figures.code)
        page.follow_edits(middle.cell(), tile.figures)
        page.formula(bottom.cell(), if_number("Optimum", tile.note, ""))
        page.merge(bottom, styles.TILE_NOTE)
    make_room(page)


def make_room(page: Page) -> None:
    for row, height in enumerate(ROW_HEIGHTS, FIRST_ROW):
        page.heighten(row, height)


def _worth(figures: Figures, line: Area, opening: str, otherwise: str) -> str:
    """Words on the value in a `line` of a table of rivals."""
    value = line.column(1)
    return f"IF(ISNUMBER({value}),{opening}&{figures.in_words(value)},{otherwise})"


COLUMNS = 7
# Longer names wrap, so that the sheet prints in readable type.
WIDEST_NAME = 36
FRONTIER_ROWS = 13
LONGEST_OPENING_PLAN = 30
ESTIMATED = "Returns between the given points are estimates."


def draw_summary(
    book: ReturnsBook,
    working: Working,
    results: Results,
    nature: str,
    sensitivity: Sensitivity | None = None,
    out_of_date: Area | None = None,
) -> Area:
    """Returns the place for a report's chart of best values.

    `nature` says what is live. In a live report, `out_of_date` is TRUE once its few plain values are.
    """
    page = book.add_page("Summary")
    page.sheet.sheet_properties.tabColor = styles.NAVY
    page.sheet.page_setup.orientation = "portrait"
    figure_width = max(13, book.value_figures.width + 1, book.unit_figures.width)
    name_width = min(book.name_width, WIDEST_NAME)
    page.widen(page.area(1), max(26, name_width))
    page.widen(page.area(1, 2, width=3), figure_width)
    page.widen(page.area(1, 5, width=COLUMNS - 4), max(16, figure_width, (name_width + 24) / 3))
    is_estimated = book.case.points and book.case.points.step
    book.head(page, "The best plan", f"{nature} {ESTIMATED}" if is_estimated else nature)
    page.freeze(page.area(4))
    make_room(page)

    # A plan that runs past the first page would bury what follows it, so then it comes last.
    plan_comes_first = book.count <= LONGEST_OPENING_PLAN
    place = page.area(FIRST_ROW + len(ROW_HEIGHTS), width=COLUMNS)
    if sensitivity:
        draw_closest_call(book, page, place, sensitivity, out_of_date)
        place = place.below()
    if plan_comes_first:
        place = draw_plan(book, page, place, results.policy, sensitivity, out_of_date)
    if book.case.rules and book.kind is Kind.VALUES:
        place = draw_limit_use(book, page, place)
    place = _draw_comparisons(book, page, working, place, results, out_of_date)
    frontier = place.sized(height=FRONTIER_ROWS)
    place = draw_notes(page, frontier.below() if results.compared else place, [book.case.note, *book.notes])
    if not plan_comes_first:
        draw_plan(book, page, place, results.policy, sensitivity, out_of_date)
        page.repeat_in_print(place.below())
    return frontier


def _draw_comparisons(
    book: ReturnsBook, page: Page, working: Working, place: Area, results: Results, out_of_date: Area | None
) -> Area:
    """Draw the other plans from the row `place` down, and their tiles. Returns the next free row."""
    if not results.ranked:
        draw_tiles(page, [value_tile(book), placed_tile(book)])
        return place
    what_if = None
    if results.compared:
        rivals = Alternatives(
            "What if", compared_labels(book), results.compared, book.named["Optimum"], book.named["Policy"]
        )
        what_if = draw_rivals(book, page, working, place, rivals)
        place = what_if.below().below()

    best, others = results.ranked.row(0), results.ranked.row(1).through(results.ranked)
    title = "The next best plans" + (" (not live)" if out_of_date else "")
    labels = [f"Number {rank + 2}" for rank in range(others.height)]
    next_best = draw_rivals(
        book, page, working, place, Alternatives(title, labels, others, best.cell(), units_of(best))
    )
    if out_of_date:
        warn_when_out_of_date(page, next_best, out_of_date)
        warn_when_out_of_date(book.pages[best.sheet], results.ranked, out_of_date)

    shown = [
        value_tile(book),
        even_split_tile(book, what_if.row(0)) if what_if else placed_tile(book),
        runner_up_tile(book.value_figures, next_best.row(0), out_of_date),
    ]
    if what_if:
        shown.append(one_more_tile(book, what_if.row(2)))
    draw_tiles(page, shown)
    return next_best.below().below()
