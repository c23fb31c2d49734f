"""The sheet Inputs: the total, the options, the limits, the bounds and any weights."""

from typing import NamedTuple

from xlsolver.model import METHODS, OBJECTIVES, SPENDS, WEIGHTINGS
from xlsolver.model.curves import CURVE_METHODS, KINDS
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import figures_for, widest
from xlsolver.workbook.limits import draw_limit_cells
from xlsolver.workbook.page import Page, enter_names, enter_numbers, enter_option
from xlsolver.workbook.returns.book import ReturnsBook, what_an_edit_does
from xlsolver.workbook.returns.case import Weights
from xlsolver.workbook.returns.returns import draw_points, draw_returns
from xlsolver.workbook.returns.what_fits import LIVE_METHODS, LIVE_OBJECTIVES
from xlsolver.workbook.sheets import FIRST_ROW, BookKind

MEANINGS = {
    "Total": "What there is to divide. If blank, the largest amount in the table of returns.",
    "Objective": "max seeks the highest sum of returns, min the lowest sum of costs.",
    "Spend": "all places the whole total. at_most may leave some of it over.",
    "Method": "How the schedule is rounded to whole containers.",
    "Weighting": "inverse gives a larger weight fewer containers (equation 1). direct gives it more.",
    "Step": "Returns are estimated at every multiple of this. If blank, only the points are on offer.",
    "Curve": "Between the points: linear draws straight lines, smooth a curve that never overshoots them.",
    "Kind": "What the points are: total, marginal (what each further row adds) or per_unit (a rate).",
}
NOT_LIVE = {
    "Objective": "Products are not live.",
    "Method": "dhondt and sainte_lague are not live.",
    **dict.fromkeys(["Step", "Curve", "Kind"], "Not live."),
}


class Setting(NamedTuple):
    value: float | str | None
    choices: tuple[str, ...] = ()


def draw_inputs(book: ReturnsBook) -> Area:
    """Also draws the sheets Points and Returns, and so defines every name of an input.

    Returns the row under the bounds, which is to show the best plan.
    """
    weights = book.case.weights
    page = book.add_page("Inputs")
    page.sheet.sheet_properties.tabColor = styles.GOLD
    page.widen(page.area(1), min(max(16, widest(weights.companies if weights else ()) + 2), 40))
    columns = page.area(1, 2, width=max(book.count + 1, len(weights.containers) if weights else 0))
    page.widen(columns, max(book.heading_width, book.unit_figures.width, 12))
    page.widen(columns.cell(), 19 if weights else 14)
    book.head(page, "Inputs", what_an_edit_does(book))
    page.freeze(page.area(4, 2))

    row = _draw_settings(book, page) + 2
    if book.case.rules:
        first, last = book.problem.names[0], book.problem.names[-1]
        examples = f"“{first} + {last} <= {book.problem.total:.15g}”, “{first} needs {last}” or “count <= 3”"
        row = draw_limit_cells(book, page, row, [rule.text for rule in book.case.rules], examples).bottom + 2
    names = page.area(row + 2, 2, width=book.count)
    page.caption(row, "Destinations", "The fewest and the most units that each may get. A blank sets no bound.")
    page.write(names.before(), ["Name"], styles.LABEL_HEADING)
    if weights:
        book.enter_destinations(page, names)
        _draw_weights(book, page, names.top + 5, weights)
    if book.case.points:
        draw_points(book, book.case.points)
    draw_returns(book)
    if not weights:
        book.head_with_names(page, names)
    bounds = {"Minimum": book.problem.minimum, "Maximum": book.problem.maximum}
    for offset, (name, numbers) in enumerate(bounds.items(), 1):
        area = names.moved(down=offset)
        page.write(area.before(), [name], styles.LABEL)
        enter_numbers(page, area, numbers, book.unit_figures)
        book.define(name, area)
    plan = book.named["Maximum"].below()
    page.write(plan.before(), ["Best plan"], styles.LABEL)
    page.figures(plan, book.unit_figures)
    page.keep_together(page.area(row).through(plan))
    return plan


def _draw_settings(book: ReturnsBook, page: Page) -> int:
    """Returns their last row."""
    settings = _settings(book)
    for row, (name, (value, choices)) in enumerate(settings.items(), FIRST_ROW):
        cell = page.area(row, 2)
        page.write(cell.before(), [name], styles.LABEL)
        page.prose(cell.after().through(page.line(row)), _meaning(book, name), styles.REMARK)
        if isinstance(value, str):
            enter_option(page, cell, value, choices)
        else:
            enter_numbers(page, cell, [value], book.unit_figures)
        book.define(name, cell)
    return FIRST_ROW + len(settings) - 1


def _settings(book: ReturnsBook) -> dict[str, Setting]:
    problem, weights, points = book.problem, book.case.weights, book.case.points
    objectives, methods = (LIVE_OBJECTIVES, LIVE_METHODS) if book.kind is BookKind.LIVE else (OBJECTIVES, METHODS)
    settings = {
        "Total": Setting(problem.total),
        "Objective": Setting(problem.objective, objectives),
        "Spend": Setting(problem.spend, SPENDS),
    }
    if weights:
        settings |= {"Method": Setting(weights.method, methods), "Weighting": Setting(weights.weighting, WEIGHTINGS)}
    if points:
        settings["Step"] = Setting(points.step)
        settings |= {"Curve": Setting(points.curve, CURVE_METHODS), "Kind": Setting(points.kind, KINDS)}
    return settings


def _meaning(book: ReturnsBook, name: str) -> str:
    return f"{MEANINGS[name]} {NOT_LIVE[name]}" if book.kind is BookKind.LIVE and name in NOT_LIVE else MEANINGS[name]


def _draw_weights(book: ReturnsBook, page: Page, row: int, weights: Weights) -> None:
    page.caption(row, "Table 1. Weights", "The weight k of each month for each company. A blank takes no part.")
    table = page.area(row + 3, 2, *weights.table.shape)
    figures = figures_for(weights.table)
    page.write(table.above().before(), ["Company"], styles.LABEL_HEADING)
    enter_names(page, table.above(), weights.months)
    page.fit_each(table.above(), weights.months)
    enter_names(page, table.before(), weights.companies, styles.LABEL_INPUT)
    page.fit_each(table.before(), weights.companies)
    enter_numbers(page, table, weights.table.flat, figures)
    page.write(table.after().above(), ["Total"], styles.HEADING)
    for line in table.rows():
        page.formula(line.after(), f'=IFERROR(SUM({line}),"")')
    page.figures(table.after(), figures)
    book.define("Table_1", table)

    page.caption(table.bottom + 2, "Containers", "The number N of each size. Every company schedules all of them.")
    counts = page.area(table.bottom + 5, 2, width=len(weights.containers))
    page.write(counts.above().before(), ["Size"], styles.LABEL_HEADING)
    page.write(counts.before(), ["N"], styles.LABEL)
    enter_names(page, counts.above(), weights.sizes)
    page.fit_each(counts.above(), weights.sizes)
    figures = figures_for(weights.containers)
    page.widen(counts, figures.width)
    enter_numbers(page, counts, weights.containers, figures)
    book.define("Containers", counts)
