"""The cell functions for a table of returns."""

from collections.abc import Mapping

from xlsolver import model
from xlsolver.cell_function import SECONDS_IN_A_CELL, Declarations, Range
from xlsolver.model.milp.clock import Clock
from xlsolver.tables import Call, ReturnsTable, read_points, read_returns, results
from xlsolver.tables.arguments import read_list, read_number_argument, read_plan, read_word
from xlsolver.tables.results import Rows, curve_rows, curves_of
from xlsolver.tables.returns.limits import best_plans_under, sensitivity_under

_PROBLEM_HELP = {
    "returns": "The table of returns: a row per amount, a column per destination, with or without headings. "
    "A blank means that the amount is not on offer there.",
    "total": "What there is to divide. If skipped: the largest amount in the table.",
    "units": "The amount that each row stands for, or a table of costs shaped like returns. If skipped: the "
    "table's units column, else 1, 2, 3... (0, 1, 2... if the first row is all zeros).",
    "minimum": "The fewest units a destination may get: one number for all, or one each (blank: no bound).",
    "maximum": "The most units a destination may get: one number for all, or one each (blank: no bound).",
    "objective": '"max" (if skipped) or "min" for the sum of the returns; "max_product" or "min_product" for '
    "their product.",
    "spend": '"all" (if skipped): the units add up to total. "at_most": some may be left over.',
    "limits": 'Rules that name destinations, such as "North + South <= 8; count <= 3; East needs North": one text '
    "with ; between them, or a range with a rule in each row.",
}

_cell_function = Declarations(_PROBLEM_HELP)


@_cell_function()
def DPALLOCATE(
    returns: Range,
    total: Range = None,
    units: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    objective: Range = None,
    spend: Range = None,
    limits: Range = None,
) -> Rows:
    """The best plan: how many units each destination gets, in the order of the table."""
    table, problem, clock = _read("DPALLOCATE", locals())
    (plan,) = best_plans_under(problem, limits, clock)
    return results.figure_rows(plan.units if table.turned else [plan.units])


@_cell_function()
def DPVALUE(
    returns: Range,
    total: Range = None,
    units: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    objective: Range = None,
    spend: Range = None,
    limits: Range = None,
) -> float:
    """What the best plan is worth."""
    _, problem, clock = _read("DPVALUE", locals())
    return float(best_plans_under(problem, limits, clock)[0].value)


@_cell_function()
def DPPOLICY(
    returns: Range,
    total: Range = None,
    units: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    objective: Range = None,
    spend: Range = None,
    limits: Range = None,
) -> Rows:
    """The best plan step by step: for each destination, what is still available, what it gets and earns."""
    _, problem, clock = _read("DPPOLICY", locals())
    return results.policy_rows(model.policy_steps(problem, best_plans_under(problem, limits, clock)[0]))


@_cell_function(stage="Which destination's table to show: 1 for the first, 2 for the second, and so on.")
def DPSTAGE(
    returns: Range,
    stage: Range,
    total: Range = None,
    units: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    objective: Range = None,
    spend: Range = None,
) -> Rows:
    """One stage of the calculation: for each quantity S still available, the value of giving y to this
    destination and the rest to those after it, then the best value f* and the best amount y*."""
    _, problem, _ = _read("DPSTAGE", locals())
    return results.stage_rows(model.stage_of(problem, read_number_argument(stage, "stage")))


@_cell_function(count="How many plans to list.")
def DPTOP(
    returns: Range,
    count: Range,
    total: Range = None,
    units: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    objective: Range = None,
    spend: Range = None,
    limits: Range = None,
) -> Rows:
    """The best plans in order, ties included: rank, value and the units of each destination."""
    _, problem, clock = _read("DPTOP", locals())
    return results.top_rows(best_plans_under(problem, limits, clock, read_number_argument(count, "count")))


@_cell_function(total="The largest total to list. If skipped: the largest amount in the table.")
def DPFRONTIER(
    returns: Range,
    total: Range = None,
    units: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    objective: Range = None,
    spend: Range = None,
) -> Rows:
    """The best plan for every total: its value, the gain over the row before, and the units."""
    _, problem, _ = _read("DPFRONTIER", locals())
    return results.frontier_rows(model.frontier_of(problem))


@_cell_function(plan="Your own plan: a row or column with the units of each destination (blank: 0).")
def DPEVALUATE(returns: Range, plan: Range, units: Range = None, objective: Range = None) -> float:
    """What a plan of your own is worth, to set beside DPVALUE."""
    table = read_returns(returns, units, Call("DPEVALUATE", locals()))
    shares, goal = read_plan(plan, table.slots), read_word(objective, "objective")
    return float(model.plan_value(table.returns, shares, units=table.units, objective=goal, names=table.names))


@_cell_function()
def DPSENSITIVITY(
    returns: Range,
    total: Range = None,
    units: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    objective: Range = None,
    spend: Range = None,
    limits: Range = None,
) -> Rows:
    """How firm the best plan is: for each amount and destination, how much worse the best plan is if that
    destination must take that amount."""
    _, problem, clock = _read("DPSENSITIVITY", locals())
    return results.sensitivity_rows(sensitivity_under(problem, limits, clock))


@_cell_function(
    points="A few points of each curve, in any layout of returns, or as pairs of spend and return columns.",
    step="The result has a row for 0, step, 2 x step... If skipped: the amounts stay as they are.",
    method='Between points: "linear" (if skipped), or "smooth", which never overshoots them.',
    kind='What the figures are: "total" (if skipped); "marginal", what each further row adds; or "per_unit", '
    "a rate such as ROAS.",
)
def DPCURVE(points: Range, step: Range = None, method: Range = None, kind: Range = None) -> Rows:
    """A table of returns for DPALLOCATE, from a few points, rates or marginal returns. It never goes past
    a destination's last point."""
    call, figures = Call("DPCURVE", dict(locals())), read_word(kind, "kind")
    table = read_points(points, figures, call)
    return curve_rows(curves_of(table, read_number_argument(step, "step"), read_word(method, "method"), figures))


def _read(function: str, arguments: Mapping[str, Range]) -> tuple[ReturnsTable, model.Problem, Clock]:
    """The reader is given the whole call, since its advice on an ambiguous table repeats the other arguments."""
    clock = Clock(SECONDS_IN_A_CELL, caller="cell")
    table = read_returns(arguments["returns"], arguments["units"], Call(function, arguments))
    problem = model.make_problem(
        table.returns,
        read_number_argument(arguments["total"], "total"),
        units=table.units,
        minimum=read_list(arguments["minimum"], "minimum", table.slots),
        maximum=read_list(arguments["maximum"], "maximum", table.slots),
        objective=read_word(arguments["objective"], "objective"),
        spend=read_word(arguments["spend"], "spend"),
        names=table.names,
    )
    return table, problem, clock


CELL_FUNCTIONS = tuple(_cell_function.functions)
