"""The sheet Summary of a table of returns. Its formulas only show what the other sheets work out."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlsolver.model import Sensitivity
from xlsolver.model.milp import check_rules
from xlsolver.workbook import styles
from xlsolver.workbook.alternatives import (
    NEXT_BEST,
    Entries,
    PlanCells,
    draw_alternatives,
    draw_next_best,
    runner_up_tile,
    worth_of,
)
from xlsolver.workbook.area import Area
from xlsolver.workbook.charts import add_bar_chart
from xlsolver.workbook.checks import warn_when_out_of_date
from xlsolver.workbook.figures import figures_for
from xlsolver.workbook.findings import Gain
from xlsolver.workbook.limits import HEADINGS, draw_limit_use, write_outcomes
from xlsolver.workbook.page import Page
from xlsolver.workbook.printing import ends_on_first_page
from xlsolver.workbook.returns.book import ReturnsBook
from xlsolver.workbook.returns.plans import BREAKS_A_LIMIT, Results, compared_labels, units_of
from xlsolver.workbook.sheets import BookKind
from xlsolver.workbook.summary import MISSING, Tile, draw_notes, draw_tiles, if_number, start_summary

FEWEST_BAR_ROWS = 8
# Longer names wrap, so that the sheet prints in readable type.
WIDEST_NAME = 36
FRONTIER_ROWS = 13
LONGEST_OPENING_PLAN = 30
ESTIMATED = "Returns between the given points are estimates."


def draw_summary(
    book: ReturnsBook,
    results: Results,
    nature: str,
    sensitivity: Sensitivity | None = None,
    out_of_date: Area | None = None,
    gains: Sequence[Gain | None] = (),
) -> Area:
    """Returns the place for a report's chart of best values.

    `nature` says what is live. In a live report, `out_of_date` is TRUE once its few plain values are.
    """
    figure_width = max(13, book.value_figures.width + 1, book.unit_figures.width)
    name_width = min(book.name_width, WIDEST_NAME)
    widths = [max(26, name_width), *[figure_width] * 3, *[max(16, figure_width, (name_width + 24) / 3)] * 3]
    is_estimated = book.case.points and book.case.points.step
    page, place = start_summary(book, "The best plan", f"{nature} {ESTIMATED}" if is_estimated else nature, widths)

    # A plan that runs past the first page would bury what follows it, so then it comes last.
    plan_comes_first = book.count <= LONGEST_OPENING_PLAN
    if sensitivity:
        _draw_closest_call(book, page, place, sensitivity, out_of_date)
        place = place.below()
    if plan_comes_first:
        place = _draw_plan(book, page, place, results.policy, sensitivity, out_of_date)
    if book.case.rules and book.kind is BookKind.VALUES:
        outcomes = check_rules(book.case.rules, book.best.units, book.problem.names)
        checked = book.working_area("The best plan, checked", len(outcomes), len(HEADINGS))
        write_outcomes(book, checked, outcomes)
        place = draw_limit_use(book, page, place, checked, outcomes, gains).below().below()
    place = _draw_comparisons(book, page, place, results, out_of_date)
    frontier = place.sized(height=FRONTIER_ROWS)
    place = draw_notes(page, frontier.below() if results.compared else place, [book.case.note, *book.notes])
    if not plan_comes_first:
        _draw_plan(book, page, place, results.policy, sensitivity, out_of_date)
        page.repeat_in_print(place.below())
    return frontier


def _draw_comparisons(book: ReturnsBook, page: Page, place: Area, results: Results, out_of_date: Area | None) -> Area:
    """Draw the other plans from the row `place` down, and their tiles. Returns the next free row."""
    if not results.ranked:
        draw_tiles(book, [_value_tile(book), _placed_tile(book)])
        return place
    entries, what_if = Entries(book.problem.names, book.named["Destinations"], book.unit_figures), None
    if results.compared:
        best = PlanCells(book.named["Optimum"], book.named["Policy"])
        others = dict(zip(compared_labels(book), _plans_in(results.compared), strict=True))
        what_if = draw_alternatives(book, page, place, "What if", entries, best, others)
        place = what_if.below().below()

    title = NEXT_BEST + " (not live)" * bool(out_of_date)
    next_best = draw_next_best(book, page, place, entries, _plans_in(results.ranked), title)
    if out_of_date:
        warn_when_out_of_date(page, next_best, out_of_date)
        warn_when_out_of_date(book.pages[results.ranked.sheet], results.ranked, out_of_date)

    shown = [
        _value_tile(book),
        _even_split_tile(book, what_if.row(0)) if what_if else _placed_tile(book),
        runner_up_tile(book, next_best.row(0), out_of_date),
    ]
    if what_if:
        shown.append(_one_more_tile(book, what_if.row(2)))
    draw_tiles(book, shown)
    return next_best.below().below()


def _plans_in(table: Area) -> list[PlanCells]:
    return [PlanCells(line.cell(), units_of(line)) for line in table.rows()]


def _draw_plan(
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


def _draw_closest_call(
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
    comparison = f"is {book.value_figures.spelt(loss)} worse" if loss else "is just as good"
    change = f"{book.unit_figures.spelt(other)} in place of {book.unit_figures.spelt(chosen)}"
    name = book.named["Destinations"].column(closest)
    return f'"The closest call is "&{name}&": a plan that gives it {change} {comparison}."'


def _value_tile(book: ReturnsBook) -> Tile:
    note = '"None within the limits does better"' if book.case.rules else '"No other plan does better"'
    return Tile("Value of the best plan", "Optimum", book.value_figures, note)


def _placed_tile(book: ReturnsBook) -> Tile:
    placed = 'IF(ISNUMBER(Optimum),ROUND(SUM(Policy),9),"")'
    note = f'IF(ISNUMBER(Total),"of a total of "&{book.unit_figures.in_words("Total")},"")'
    return Tile("Units placed", placed, book.unit_figures, note)


def _even_split_tile(book: ReturnsBook, line: Area) -> Tile:
    why_not = f'IF({line.column(1)}="{BREAKS_A_LIMIT}","{BREAKS_A_LIMIT}","is not on offer")'
    note = worth_of(book, line, '"An even split is worth "', f'"An even split "&{why_not}')
    return Tile("Gain over an even split", f"ABS({line.column(2)})", book.value_figures, note)


def _one_more_tile(book: ReturnsBook, line: Area) -> Tile:
    note = worth_of(book, line, '"It would be worth "', f'"For that total: "&{line.column(1)}')
    title = f"With {compared_labels(book)[2].lower()}"
    return Tile(title, f"{line.column(2)}", book.value_figures.with_sign(), note)
