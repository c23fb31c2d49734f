"""A template: the sheets filled with calls to the cell functions.

A table is passed to them only in a form that reads back as it was meant.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model import Problem
from xlsolver.model.values import Floats
from xlsolver.tables import Call, ReturnsTable, read_points, read_returns
from xlsolver.workbook.checks import place_call
from xlsolver.workbook.findings import RANKED_PLANS
from xlsolver.workbook.returns.book import ReturnsBook, input_sheets, what_an_edit_does
from xlsolver.workbook.returns.case import Case, Points
from xlsolver.workbook.returns.frame import Frame, draw_frame
from xlsolver.workbook.returns.returns import point_inputs
from xlsolver.workbook.returns.stages import StageSize, draw_stages, leave_stages_out
from xlsolver.workbook.returns.what_fits import amounts_up_to, steps_in_total, why_no_stages
from xlsolver.workbook.sheets import BookKind, Progress

MISREAD = "a cell function would not read these headings as the names of destinations"
RENAME = 'Rename any such as "Total" or "Notes", or make a report, which calls no such function.'


class Arguments(NamedTuple):
    returns: str
    others: str
    """From `total` on."""


def lay_out_template(case: Case, progress: Progress, *, portable: bool = False) -> ReturnsBook:
    """A `portable` one calls only the functions that have a named counterpart."""
    book = ReturnsBook(case, BookKind.TEMPLATE, case.best_plans(1, progress)[0], progress)
    book.is_portable = portable
    frame = draw_frame(book)
    arguments = _arguments(book)
    if case.weights:
        _call_schedule(frame, case.weights.containers)
    if case.points:
        place_call(
            frame.checks, "The table of returns", book.named["Returns"].above().moved(right=-1), arguments.returns
        )
    _call_plans(frame, arguments)
    if case.weights:
        can_be_shared = "IF(ISNUMBER(Optimum),AND(Optimum>=0,Optimum<1E+15))"
        shares = 'DPSCHEDULE(Policy,Optimum,IF(Optimum=INT(Optimum),Method&"","exact"),"direct")'
        place_call(frame.checks, "Table 12", book.named["Table_12"], shares, when=can_be_shared)
    _call_stages(frame, arguments)
    frame.finish_template(what_an_edit_does(book, f"the yellow cells on the {input_sheets(book)}"))
    return book


def _call_plans(frame: Frame, arguments: Arguments) -> None:
    named, checks, results = frame.book.named, frame.checks, frame.results
    returns, others = arguments
    place_call(checks, "The optimum", named["Optimum"], f"DPVALUE({returns},{others})")
    place_call(checks, "The plan", named["Policy"], f"DPALLOCATE({returns},{others})")
    checks.require(
        "Each destination has its units",
        "COUNT(Policy)=COLUMNS(Returns)",
        "A column of Returns was not read as a destination. Give it returns, and another name.",
    )
    place_call(checks, "The policy", results.policy.above(), f"DPPOLICY({returns},{others})")
    if results.ranked:
        place_call(checks, "The ranking", results.ranked.above().before(), f"DPTOP({returns},{RANKED_PLANS},{others})")


def _call_schedule(frame: Frame, containers: tuple[float, ...]) -> None:
    book = frame.book
    weights, schedule = book.named["Table_1"], book.named["Table_3"]
    # A fractional total would be split to the cent, and containers are whole.
    step = ",,,1" * any(count % 1 for count in containers)
    for size, count in enumerate(book.named["Containers"]):
        part = schedule.row(size * weights.height).sized(height=weights.height)
        # DPSCHEDULE would take a single column for one list, so each company then gets a call of its own.
        calls = [(part, "Table_1")] if weights.width > 1 else zip(part, map(str, weights), strict=True)
        for place, source in calls:
            place_call(frame.checks, "Table 3", place, f"DPSCHEDULE({source},{count},Method,Weighting{step})")


def _call_stages(frame: Frame, arguments: Arguments) -> None:
    book, problem = frame.book, frame.book.problem
    if reason := why_no_stages(book.case, for_any_total=True):
        leave_stages_out(book, reason)
        return
    steps = steps_in_total(problem)
    # Room for every row of Returns, and 0, whatever the total becomes. The gap after a table adds one column.
    room = len(problem.returns) + (not (problem.units == 0).any(axis=0).all())
    sizes = [
        StageSize(steps + 1, len(amounts_up_to(problem, steps, destination)), steps + 1, room)
        for destination in range(book.count - 1)
    ]
    bodies = draw_stages(book, [*sizes, StageSize(steps + 1, 0, steps + 1, 0)], frame.results.policy)
    for stage, body in enumerate(bodies, 1):
        place_call(
            frame.checks, f"Stage {stage}", body.above(), f"DPSTAGE({arguments.returns},{stage},{arguments.others})"
        )


def _arguments(book: ReturnsBook) -> Arguments:
    last = "Minimum,Maximum,Objective,Spend" + ",Limits" * bool(book.case.rules)
    if book.case.points:
        return Arguments(_filled_points(book, book.case.points), f"Total,,{last}")
    return Arguments(_returns_with_names(book), f"Total,Units,{last}")


def _filled_points(book: ReturnsBook, points: Points) -> str:
    """Each call fills the table anew: a reference to the spill on the sheet Returns would fail in Excel 2019."""
    if not _points_read_back(points):
        raise InputError(f"a template cannot keep these points: {MISREAD}. {RENAME}")
    table = book.named["Points"]
    return f"DPCURVE({table.above().before().through(table).absolute},Step,Curve,Kind)"


def _returns_with_names(book: ReturnsBook) -> str:
    """The table with its headings, so that messages can name a destination, unless one would be misread."""
    returns = book.named["Returns"]
    corner = returns.above() if book.problem.has_costs else returns.above().before()
    if _returns_read_back(book.problem):
        return corner.through(returns).absolute
    if book.case.rules:
        raise InputError(f"a template cannot keep these limits: {MISREAD}. {RENAME}")
    return "Returns"


def _returns_read_back(problem: Problem) -> bool:
    units = problem.units.reshape(len(problem.returns), -1)
    if problem.has_costs:
        cells = [list(problem.names), *_rows(problem.returns)]
    else:
        cells = [["Units", *problem.names], *_rows(np.hstack([units, problem.returns]))]
    call = Call("DPVALUE", {"total": problem.total, "objective": problem.objective, "spend": problem.spend})
    try:
        return _holds(read_returns(cells, _rows(units), call), problem.names, problem.returns)
    except InputError:
        return False


def _points_read_back(points: Points) -> bool:
    inputs, names = point_inputs(points), points.given.destinations
    cells = [["Units", *names], *_rows(np.column_stack([inputs["Amounts"], inputs["Points"]]))]
    try:
        return _holds(read_points(cells, points.kind), names, inputs["Points"][~np.isnan(inputs["Amounts"])])
    except InputError:
        return False


def _holds(table: ReturnsTable, names: tuple[str, ...], figures: Floats) -> bool:
    return table.names == names and np.array_equal(table.returns, figures, equal_nan=True)


def _rows(figures: Floats) -> list[list[Any]]:
    return [[None if math.isnan(figure) else figure for figure in row] for row in figures.tolist()]
