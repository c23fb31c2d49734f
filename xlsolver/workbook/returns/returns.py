"""The sheet Returns, and the sheet Points where the table of returns is made from a few figures of the user's."""

from typing import Any

import numpy as np

from xlsolver.model.curves import on_shared_amounts
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import figures_for
from xlsolver.workbook.page import Page, enter_numbers
from xlsolver.workbook.returns.book import ReturnsBook, what_an_edit_does
from xlsolver.workbook.returns.case import Points
from xlsolver.workbook.sheets import FIRST_ROW, BookKind

SPARE_ROWS = 3


def point_inputs(points: Points) -> dict[str, Any]:
    """What the input cells hold, by their defined names. All destinations share one column of amounts."""
    given = on_shared_amounts(points.given)
    return {
        "Step": points.step,
        "Curve": points.curve,
        "Kind": points.kind,
        "Amounts": np.pad(given.units, (0, SPARE_ROWS), constant_values=np.nan),
        "Points": np.pad(given.returns, ((0, SPARE_ROWS), (0, 0)), constant_values=np.nan),
    }


def draw_points(book: ReturnsBook, points: Points) -> None:
    """Defines `Points`, `Amounts` and `Destinations`."""
    inputs = point_inputs(points)
    page = book.add_page("Points")
    page.sheet.sheet_properties.tabColor = styles.GOLD
    table = page.area(FIRST_ROW + 1, 2, *inputs["Points"].shape)
    figures, amounts = figures_for(inputs["Points"]), figures_for(inputs["Amounts"])
    page.widen(table, max(book.heading_width, figures.width))
    page.widen(table.before(), max(10, amounts.width))
    explanation = "The known figures, in any order. A blank: that destination has no point at that amount."
    edit = what_an_edit_does(book)
    if book.kind is BookKind.LIVE:
        edit = "They are not live: after changing one, run xlsolver report on this file."
    book.head(page, "Points", f"{explanation} {edit}")
    page.freeze(table)
    page.repeat_in_print(table.above())
    page.write(table.above().before(), ["Units"], styles.HEADING)
    book.enter_destinations(page, table.above())
    enter_numbers(page, table.before(), inputs["Amounts"], amounts)
    enter_numbers(page, table, inputs["Points"].flat, figures, signed=True)
    page.keep_together(table.row(-SPARE_ROWS - 1).through(table))
    book.define("Amounts", table.before())
    book.define("Points", table)


def draw_returns(book: ReturnsBook) -> None:
    """Defines `Returns`, `Units` and, after a schedule, `Table_5`, whose figures the schedule fills."""
    problem = book.problem
    page = book.add_page("Returns")
    returns = page.area(FIRST_ROW + 1, 2, *problem.returns.shape)
    units = returns.moved(right=book.count + 1) if problem.has_costs else returns.before()
    page.widen(returns, max(book.heading_width, book.return_figures.width))
    page.widen(units, max(book.heading_width if problem.has_costs else 10, book.unit_figures.width))
    page.freeze(returns)
    page.repeat_in_print(returns.above())
    book.define("Returns", returns)
    book.define("Units", units)
    page.write(returns.above().before(), ["Option" if problem.has_costs else "Units"], styles.HEADING)
    if book.case.weights:
        _draw_table_5(book, page, returns, units)
    elif book.case.points:
        _draw_filled(book, page, returns, units, book.case.points.in_words())
    else:
        _draw_typed(book, page, returns, units)


def _draw_table_5(book: ReturnsBook, page: Page, returns: Area, units: Area) -> None:
    explanation = "Table 4 under a row of zeros: the return R(y) of giving y units to each destination."
    book.head(page, "Table 5. Returns", explanation)
    book.head_with_names(page, returns.above())
    page.figures(returns, book.return_figures)
    book.define("Table_5", returns)
    _write_units(book, page, units)


def _draw_filled(book: ReturnsBook, page: Page, returns: Area, units: Area, how: str) -> None:
    if book.kind is not BookKind.TEMPLATE:
        book.head(page, "Returns", f"Made from the sheet Points. {how}")
        book.head_with_names(page, returns.above())
        page.write(returns, book.problem.returns.flat)
        page.figures(returns, book.return_figures)
        _write_units(book, page, units)
        return
    explanation = "Made from the sheet Points. With a Step, the returns between the points are estimates."
    book.head(page, "Returns", f"{explanation} There is nothing to change here.")
    page.style(returns.above(), styles.HEADING)
    page.fit_each(returns.above(), book.problem.names)
    # The table's length follows Step, so it has no rules between its rows.
    for area, figures, style in (
        (units, book.unit_figures, styles.STATE),
        (returns, book.return_figures, styles.PLAIN),
    ):
        page.figures(area, figures, style)
        page.format_columns(area, figures)


def _draw_typed(book: ReturnsBook, page: Page, returns: Area, units: Area) -> None:
    problem = book.problem
    page.sheet.sheet_properties.tabColor = styles.GOLD
    explanation = "What each amount would earn at each destination. A blank: that amount is not on offer there."
    book.head(page, "Returns", f"{explanation} {what_an_edit_does(book)}")
    book.enter_destinations(page, returns.above())
    enter_numbers(page, returns, problem.returns.flat, book.return_figures, signed=True)
    if book.kind is BookKind.LIVE:
        _write_units(book, page, units)
    else:
        enter_numbers(page, units, problem.units.flat, book.unit_figures)
    if problem.has_costs:
        page.write(returns.before(), np.arange(returns.height) + 1, styles.ROW_HEADING)
        page.title(units.top - 2, "Units: what each option takes", units.left)
        book.head_with_names(page, units.above())


def _write_units(book: ReturnsBook, page: Page, units: Area) -> None:
    page.write(units, book.problem.units)
    page.figures(units, book.unit_figures, styles.ROW_HEADING)
