"""The line charts of a report, and the hidden sheet Plotted that feeds them.

A chart draws a formula's "" as 0, and #N/A would litter the sheet. So where a curve has no point, Plotted
repeats a neighbouring one, which adds nothing to the picture.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlsolver.model.curves import Curves, points_of
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.charts import add_curve_chart
from xlsolver.workbook.page import Page
from xlsolver.workbook.returns.book import ReturnsBook
from xlsolver.workbook.sheets import FIRST_ROW, BookKind
from xlsolver.workbook.styles import Style

MOST_CURVES = 60
MOST_POINTS = 120
CHARTS_ACROSS = 2
CHART_ROWS = 15


class FrontierCells(NamedTuple):
    """Two columns: the best value for each total."""

    totals: Area
    values: Area


def draw_curves(book: ReturnsBook, policy: Area, frontier: FrontierCells, frontier_place: Area) -> None:
    """Each destination's return curve, and the frontier at its place on the first sheet."""
    shown = min(book.count, MOST_CURVES)
    plotted = book.add_page("Plotted", hidden=True)
    width = max(12, book.value_figures.width, book.unit_figures.width)
    plotted.widen(plotted.area(1, width=2 * shown + 2), width)
    explanation = "What the charts draw: the chosen point, then the curve. A gap repeats a neighbouring point."
    book.head(plotted, "Plotted", explanation)
    plotted.freeze(plotted.area(FIRST_ROW + 1))
    _draw_frontier(book, plotted, *frontier, frontier_place)

    page = book.add_page("Curves")
    page.widen(page.area(1, width=CHARTS_ACROSS), 61)
    book.head(page, "Return curves", _explanation(book, shown))
    page.freeze(page.area(4))
    points = book.case.points
    known = points.totals() if points and points.step else None
    for index in range(shown):
        chosen, curve = _draw_returns(book, plotted, index, policy.cell(index, 3).sized(width=2))
        given = _draw_known(book, plotted, curve.below().below(), known, index) if known else None
        down, across = divmod(index, CHARTS_ACROSS)
        place = page.area(FIRST_ROW + down * CHART_ROWS, 1 + across, CHART_ROWS)
        name = book.named["Destinations"].column(index)
        add_curve_chart(page, place, name, curve, chosen, "Units", "Return", known=given)


def _explanation(book: ReturnsBook, shown: int) -> str:
    explanation = "What each amount would earn at each destination. The diamond marks the best plan's amount."
    if book.case.points and book.case.points.step:
        explanation += " The dots are the points that were given. The dashed line between them is estimated."
    if book.count > shown:
        explanation += f" Only the first {shown} of the {book.count:,} destinations are drawn."
    if book.named["Returns"].height > MOST_POINTS:
        explanation += f" Each curve passes through at most {MOST_POINTS} of the amounts, and the chosen one."
    return explanation


def _draw_known(book: ReturnsBook, plotted: Page, heading: Area, known: Curves, index: int) -> Area | None:
    """The user's own points of one destination, as totals."""
    pairs = np.column_stack(points_of(known, index))
    if not len(pairs):
        return None
    given = heading.below().sized(height=len(pairs))
    plotted.write(heading, ["Given units", "Given return"], styles.HEADING)
    plotted.write(given, pairs.flat)
    _style(book, plotted, given, styles.FIGURE)
    return given


def _draw_frontier(book: ReturnsBook, plotted: Page, totals: Area, values: Area, place: Area) -> None:
    chosen = plotted.area(FIRST_ROW + 1, width=2)
    curve = chosen.below().sized(height=totals.height)
    plotted.write(chosen.above(), ["Total", "Best value"], styles.HEADING)
    plotted.formula(chosen.column(0), "=IF(ISNUMBER(Total),Total,MAX(Units))")
    plotted.formula(chosen.column(1), "=IF(ISNUMBER(Optimum),Optimum,0)")
    for point, total, value in zip(curve.rows(), totals, values, strict=True):
        _copy_point(plotted, point, total, value, chosen if point.top == curve.bottom else point.below())
    _style(book, plotted, chosen, styles.SUM)
    _style(book, plotted, curve, styles.FIGURE)
    plotted.figures(chosen.column(1), book.value_figures, styles.SUM)
    plotted.figures(curve.column(1), book.value_figures)
    title = "The best value for each total"
    add_curve_chart(book.pages[place.sheet], place, title, curve, chosen, "Total to divide", "Best value")


def _draw_returns(book: ReturnsBook, plotted: Page, index: int, allocation: Area) -> tuple[Area, Area]:
    problem = book.problem
    chosen = plotted.area(FIRST_ROW + 1, 3 + 2 * index, width=2)
    plotted.write(chosen.above(), [f"Units {index + 1}", f"Return {index + 1}"], styles.HEADING)
    for cell, source in zip(chosen, allocation, strict=True):
        plotted.formula(cell, f"=N({source})")
    units = problem.units[:, index] if problem.has_costs else problem.units
    rows = _rows_to_draw(book, index, units)
    # In a sum, nothing is on offer even where no row lists it.
    starts_at_nothing = not problem.multiplies and not (rows and units[rows[0]] == 0)
    curve = chosen.below().sized(height=len(rows) + starts_at_nothing)
    if starts_at_nothing:
        plotted.write(curve.row(0), [0, 0])
    for point, row in zip(curve.rows()[starts_at_nothing:], rows, strict=True):
        if book.kind is BookKind.LIVE:
            x, y = book.named["Units"].row(row), book.named["Returns"].cell(row, index)
            _copy_point(plotted, point, x, y, None if point.top == curve.top else point.above())
        else:
            plotted.write(point, [units[row], problem.returns[row, index]])
    _style(book, plotted, chosen, styles.SUM)
    _style(book, plotted, curve, styles.FIGURE)
    return chosen, curve


def _rows_to_draw(book: ReturnsBook, index: int, units: NDArray[np.float64]) -> list[int]:
    """Rows of Returns in order of their amounts. In a live report a blank may yet be filled."""
    has_return = np.isfinite(book.problem.returns[:, index]) | (book.kind is BookKind.LIVE)
    order = np.argsort(units)
    rows = order[(has_return & np.isfinite(units))[order]]
    if len(rows) > MOST_POINTS:
        is_drawn = units[rows] == book.best.units[index]
        is_drawn[np.linspace(0, len(rows) - 1, MOST_POINTS).round().astype(int)] = True
        rows = rows[is_drawn]
    return [int(row) for row in rows]


def _copy_point(plotted: Page, point: Area, x: Area, y: Area, neighbour: Area | None) -> None:
    for cell, source, stand_in in zip(point, (x, y), neighbour or (0, 0), strict=True):
        plotted.formula(cell, f"=IF(ISNUMBER({y}),{source},{stand_in})")


def _style(book: ReturnsBook, plotted: Page, points: Area, style: Style) -> None:
    plotted.style(points.column(0), style, book.unit_figures.code)
    plotted.style(points.column(1), style, book.return_figures.code)
