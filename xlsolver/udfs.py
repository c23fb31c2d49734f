"""The cell functions. `CELL_FUNCTIONS` is the one list behind the add-in, recalculation and the docs.

They are plain callables too: a range is a list of rows, a blank is None, an error cell is its text.
A result is a number, a list of rows, or one text that starts with `ERROR_PREFIX`.
"""

from collections.abc import Mapping

from xlsolver import model
from xlsolver.cell_function import CATEGORY as CATEGORY
from xlsolver.cell_function import ERROR_PREFIX as ERROR_PREFIX
from xlsolver.cell_function import Argument as Argument
from xlsolver.cell_function import CellFunction as CellFunction
from xlsolver.cell_function import Declarations, Range
from xlsolver.model.grids import best_assignment
from xlsolver.model.milp import Clock, best_selections
from xlsolver.tables import Call, ReturnsTable, read_points, read_returns, read_weights, results
from xlsolver.tables.arguments import read_list, read_number_argument, read_plan, read_word
from xlsolver.tables.grids.reading import read_grid
from xlsolver.tables.grids.results import assignment_rows
from xlsolver.tables.groups.reading import read_grouping
from xlsolver.tables.groups.results import best_grouping, grouping_rows
from xlsolver.tables.lists.checking import check_plan
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.lists.results import check_rows, selection_rows
from xlsolver.tables.results import Rows, curve_rows, curves_of
from xlsolver.tables.returns.limits import best_plans_under, sensitivity_under
from xlsolver.tables.weights.reading import PER_ENTRY, read_per_entry, read_totals

# Excel does not respond while a cell is worked out.
SECONDS_IN_A_CELL = 10.0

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
_LIST_HELP = {
    "list": "The list with its headings: a row for each project or item, whose name is in the first column. "
    "For an Excel table, give Table1[#All].",
    "goal": 'The heading of the column to make the most of, such as "NPV". For the least, "min Price". Also '
    '"Amount closest to 150" or "even Points per Team". If skipped: any plan that meets the rules.',
    "limits": 'Rules such as "Cost <= 1000; count <= 1 per Region; ERP needs CRM; each <= Stock": one text with ; '
    "between them, or a range with a rule in each row.",
}
_FOR_EACH = "one number for all, one for each entry, or the heading of a column within weights."

_SHARES_HELP = {
    "weights": "The weights, with or without labels. Each row is divided alone; a single column is one list.",
    "total": "What there is to divide: one number, or one for each row or column. Several totals that run across "
    "one list of weights give a split for each.",
    "method": 'How shares are rounded: "largest_remainder" (if skipped; Hare), "dhondt" (Jefferson) or '
    '"sainte_lague" (Webster), which add up to total; "nearest", each on its own; or "exact", not at all.',
    "minimum": f"The smallest share: {_FOR_EACH} A blank is no bound.",
    "maximum": f"The largest share: {_FOR_EACH} A blank is no bound.",
    "step": "Shares are multiples of it, such as 0.01 or 12. If skipped: 1 for a whole total, else a cent.",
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


@_cell_function(**_LIST_HELP, count="How many of the best plans to give, a column for each. If skipped: one.")
def DPSELECT(list: Range, goal: Range = None, limits: Range = None, count: Range = None) -> Rows:
    """The best choice from a list under any number of limits: how many of each row to take, lined up with the
    list."""
    clock = _clock()
    table, wanted = read_selection(list, goal, limits, clock), read_number_argument(count, "count")
    table.refuse_if_aimless()
    plans = best_selections(table.problem, 1 if wanted is None else wanted, clock)
    return selection_rows(table, plans, numbered=wanted is not None)


@_cell_function(
    list="The list or the grid, with its headings, as for DPSELECT, DPASSIGN or DPGROUP.",
    plan="The result of DPSELECT, DPASSIGN or DPGROUP, or a plan of your own in the same shape.",
    goal='The goal whose value is wanted, such as "NPV" or "min Price". It may be skipped.',
    limits=_LIST_HELP["limits"],
    groups="For a grouping: the groups as DPGROUP takes them. If skipped: those that the plan names.",
)
def DPCHECK(list: Range, plan: Range, goal: Range = None, limits: Range = None, groups: Range = None) -> Rows:
    """What a plan is worth, and for each limit what it reaches, the bound and what is spare. A negative spare is a
    broken limit."""
    return check_rows(check_plan(list, plan, goal, limits, _clock(), groups))


@_cell_function(
    grid="The cost or gain of one unit for each pair, with the names on top and at the left, and any margins such as "
    "Supply and Demand. A blank is a pair that is not allowed.",
    goal='"min" for the least cost, or "max" for the most gain. With a fixed charge, "min cells + Fixed once". '
    "If skipped: any plan that meets the limits.",
    limits='Rules such as "each row <= Supply; each column = Demand": one text with ; between them, or a range with '
    "a rule in each row.",
)
def DPASSIGN(grid: Range, goal: Range = None, limits: Range = None) -> Rows:
    """The best plan across a grid, such as plants by stores or people by tasks: how much each row sends to each
    column."""
    clock = _clock()
    table = read_grid(grid, goal, limits)
    return assignment_rows(table, best_assignment(table.problem, clock))


@_cell_function(
    list="The list with its headings: a row for each person or thing, whose name is in the first column. "
    "For an Excel table, give Table1[#All].",
    groups="How many groups there are, or a list of them under headings, with columns such as Capacity. "
    'It may be skipped with the goal "min groups".',
    goal='Such as "even Score", "even count", "min largest Weight", "max smallest Score" or "min groups". '
    "If skipped: any plan that meets the rules.",
    limits='Rules such as "Weight <= 24000 per group; Ann with Bo; Cy apart from Di": one text with ; between them, '
    "or a range with a rule in each row.",
)
def DPGROUP(list: Range, groups: Range = None, goal: Range = None, limits: Range = None) -> Rows:
    """The best way to put every row of a list into one group, such as a team, a truck or a container: each row's
    group, lined up with the list."""
    clock = _clock()
    table = read_grouping(list, groups, goal, limits, clock)
    return grouping_rows(table, best_grouping(table, clock))


@_cell_function(**_SHARES_HELP, held=f"What each has already, so that the result is what to add: {_FOR_EACH}")
def DPSPLIT(
    weights: Range,
    total: Range,
    method: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    step: Range = None,
    held: Range = None,
) -> Rows:
    """Divides a total in proportion to weights, into shares that add up to it exactly: whole units, cents or packs.
    A larger weight gets more."""
    return _shares(Call("DPSPLIT", locals()), "direct")


@_cell_function(
    **_SHARES_HELP,
    weighting='"inverse" (if skipped): a larger weight gets less. "direct": it gets more, as in DPSPLIT.',
)
def DPSCHEDULE(
    weights: Range,
    total: Range,
    method: Range = None,
    weighting: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    step: Range = None,
) -> Rows:
    """A larger weight gets LESS. For shares in proportion to the weights, use DPSPLIT. Divides a total by the
    inverse of weights, each row on its own, into shares that add up to it."""
    return _shares(Call("DPSCHEDULE", locals()), weighting)


def _clock() -> Clock:
    return Clock(SECONDS_IN_A_CELL, caller="cell")


def _read(function: str, arguments: Mapping[str, Range]) -> tuple[ReturnsTable, model.Problem, Clock]:
    """The reader is given the whole call, since its advice on an ambiguous table repeats the other arguments."""
    clock = _clock()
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


def _shares(call: Call, weighting: Range) -> Rows:
    given = call.arguments
    table = read_weights(given["weights"], call)
    shares = model.schedule_of(
        table.weights,
        read_totals(given["total"], table),
        method=read_word(given["method"], "method"),
        weighting=read_word(weighting, "weighting"),
        step=read_number_argument(given["step"], "step"),
        row_names=table.row_names,
        column_names=table.column_names,
        **{argument: read_per_entry(given.get(argument), argument, table) for argument in PER_ENTRY},
    )
    return results.figure_rows(shares)


CELL_FUNCTIONS = tuple(_cell_function.functions)
