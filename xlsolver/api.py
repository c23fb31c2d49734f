"""The Python counterparts of the cell functions.

`returns` has a row per amount and a column per destination. Lists and arrays are bare numbers, in which None and
NaN are blanks. A pandas frame is read as a table with headings. Bad input raises `InputError`.
"""

from collections.abc import Mapping, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from xlsolver import model
from xlsolver.model import Frontier, Plan, PolicyStep, Sensitivity, StageTable
from xlsolver.model.curves import Curves, fill, on_shared_amounts
from xlsolver.model.grids import Assignment, best_assignment
from xlsolver.model.milp import Check, Clock, Selection, best_selections
from xlsolver.model.values import Numbers
from xlsolver.tables import Call, is_frame, read_points, read_returns, read_weights
from xlsolver.tables.arguments import read_list, read_plan
from xlsolver.tables.grids.reading import read_grid
from xlsolver.tables.groups.reading import read_grouping
from xlsolver.tables.groups.results import Grouping, best_grouping
from xlsolver.tables.lists.checking import check_plan
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.returns.limits import best_plans_under, sensitivity_under
from xlsolver.tables.rules import Limits
from xlsolver.tables.weights.reading import PER_ENTRY, read_per_entry, read_totals


def allocate(
    returns: Numbers,
    total: float | None = None,
    *,
    units: Numbers = None,
    minimum: Numbers = None,
    maximum: Numbers = None,
    objective: str = "max",
    spend: str | None = None,
    limits: Limits = None,
    seconds: float | None = None,
) -> Plan:
    """The best plan: how many units each destination gets.

    A tie goes to the fewest units at the first destination, then at the second, and so on.

    Parameters
    ----------
    returns : array_like, DataFrame or Curves
        A row for each amount and a column for each destination. None or NaN is an amount that is not on offer there.
        A frame may have its amounts in a column or its index, or one offer a row. `Curves` come from `curve`.
    total : float, optional
        What there is to divide. By default, the largest amount.
    units : array_like, optional
        The amount that each row stands for, or a table of costs shaped like `returns`. By default, a frame's own
        amounts, else 1, 2, 3... (0, 1, 2... if the first row is all zeros).
    minimum, maximum : float or array_like, optional
        The fewest and the most units that a destination may get: one for all, or one each, with None for no bound.
    objective : str
        "max" or "min" for the sum of the returns; "max_product" or "min_product" for their product.
    spend : str, optional
        "all": the units add up to `total`. "at_most": some may be left over. The default is "all", but a table of
        costs needs it given.
    limits : str or sequence of str, optional
        Rules that name destinations, such as "North + South <= 8; East needs North".
    seconds : float, optional
        The time limit for a search under `limits`. By default, 60.

    Returns
    -------
    Plan
        Its value, and the units and the return of each destination.

    Raises
    ------
    InputError
        For bad input. It is an `InfeasibleError` if no plan meets the total, the bounds and the limits, and a
        `TimeLimitError`, which carries the best plan found, if none is proven the best in time.
    """
    call, clock = _started("allocate", locals())
    return best_plans_under(_problem(call), limits, clock)[0]


def policy(
    returns: Numbers,
    total: float | None = None,
    *,
    units: Numbers = None,
    minimum: Numbers = None,
    maximum: Numbers = None,
    objective: str = "max",
    spend: str | None = None,
    limits: Limits = None,
    seconds: float | None = None,
) -> list[PolicyStep]:
    """The best plan step by step.

    Parameters
    ----------
    returns, total, units, minimum, maximum, objective, spend, limits, seconds
        As for `allocate`.

    Returns
    -------
    list of PolicyStep
        For each destination in turn: what is still available, what it gets, and what that earns.
    """
    call, clock = _started("policy", locals())
    problem = _problem(call)
    return model.policy_steps(problem, best_plans_under(problem, limits, clock)[0])


def stage_table(
    returns: Numbers,
    stage: int,
    total: float | None = None,
    *,
    units: Numbers = None,
    minimum: Numbers = None,
    maximum: Numbers = None,
    objective: str = "max",
    spend: str | None = None,
) -> StageTable:
    """One stage of the dynamic program's recursion.

    Parameters
    ----------
    returns, total, units, minimum, maximum, objective, spend
        As for `allocate`.
    stage : int
        The destination whose table is wanted, from 1.

    Returns
    -------
    StageTable
        For each quantity that may be left: the value of each amount here, the best value, and the best amount.
    """
    return model.stage_of(_problem(Call("stage_table", dict(locals()))), stage)


def top_plans(
    returns: Numbers,
    count: int,
    total: float | None = None,
    *,
    units: Numbers = None,
    minimum: Numbers = None,
    maximum: Numbers = None,
    objective: str = "max",
    spend: str | None = None,
    limits: Limits = None,
    seconds: float | None = None,
) -> list[Plan]:
    """The best plans in order, ties included.

    Parameters
    ----------
    returns, total, units, minimum, maximum, objective, spend, limits, seconds
        As for `allocate`.
    count : int
        How many plans to list.

    Returns
    -------
    list of Plan
        The `count` best, or all plans if there are fewer.
    """
    call, clock = _started("top_plans", locals())
    return best_plans_under(_problem(call), limits, clock, count)


def frontier(
    returns: Numbers,
    total: float | None = None,
    *,
    units: Numbers = None,
    minimum: Numbers = None,
    maximum: Numbers = None,
    objective: str = "max",
    spend: str | None = None,
) -> Frontier:
    """The best plan for every total that some plan adds up to.

    Parameters
    ----------
    returns, units, minimum, maximum, objective, spend
        As for `allocate`.
    total : float, optional
        The largest total to list. By default, the largest amount.

    Returns
    -------
    Frontier
        For each total: its value, the gain over the total before, and the units of each destination.
    """
    return model.frontier_of(_problem(Call("frontier", dict(locals()))))


def sensitivity(
    returns: Numbers,
    total: float | None = None,
    *,
    units: Numbers = None,
    minimum: Numbers = None,
    maximum: Numbers = None,
    objective: str = "max",
    spend: str | None = None,
    limits: Limits = None,
    seconds: float | None = None,
) -> Sensitivity:
    """How firm the best plan is.

    Parameters
    ----------
    returns, total, units, minimum, maximum, objective, spend, limits, seconds
        As for `allocate`.

    Returns
    -------
    Sensitivity
        For each amount and destination: how much worse the best plan is if that destination must take that amount.
    """
    call, clock = _started("sensitivity", locals())
    return sensitivity_under(_problem(call), limits, clock)


def evaluate(returns: Numbers, plan: Numbers, units: Numbers = None, objective: str = "max") -> float:
    """What a plan of your own is worth.

    Parameters
    ----------
    returns, units, objective
        As for `allocate`.
    plan : array_like
        The units of each destination. Each must be 0 or an amount that is on offer there.

    Returns
    -------
    float
        The sum of its returns, or their product.
    """
    call, names = Call("evaluate", dict(locals())), None
    if isinstance(returns, Curves):
        returns, units, names = _parts_of(returns, units)
    elif is_frame(returns):
        table = read_returns(returns, units, call)
        returns, plan, units, names = table.returns, read_plan(plan, table.slots), table.units, table.names
    return model.plan_value(returns, plan, units=units, objective=objective, names=names)


def curve(
    points: Numbers,
    step: float | None = None,
    method: str = "linear",
    kind: str | None = None,
    *,
    units: Numbers = None,
) -> Curves:
    """A table of total returns from a few points, from rates, or from marginal returns.

    Parameters
    ----------
    points : array_like or DataFrame
        Laid out as the returns of `allocate`. A frame may also have a pair of columns for each destination.
    step : float, optional
        The result has a row for 0, `step`, 2 * `step`... up to each destination's last point. By default, the
        amounts stay as they are.
    method : str
        Between the points: "linear", or "smooth", which never overshoots them.
    kind : str, optional
        What the figures are: "total" (the default), "marginal" for what each further row adds, or "per_unit" for a
        rate.
    units : array_like, optional
        As for `allocate`.

    Returns
    -------
    Curves
        The table, which `allocate` and the other functions take as their `returns`.
    """
    call, names = Call("curve", dict(locals())), None
    if is_frame(points):
        table = read_points(points, kind, call) if units is None else read_returns(points, units, call)
        points, units, names = table.returns, table.units, table.names
    return on_shared_amounts(fill(points, step, units=units, method=method, kind=kind, names=names))


@overload
def select(
    table: Any, goal: str | None = None, limits: Limits = None, count: None = None, *, seconds: float | None = None
) -> Selection: ...
@overload
def select(
    table: Any, goal: str | None, limits: Limits, count: int, *, seconds: float | None = None
) -> list[Selection]: ...
@overload
def select(
    table: Any, goal: str | None = None, limits: Limits = None, *, count: int, seconds: float | None = None
) -> list[Selection]: ...
def select(
    table: Any,
    goal: str | None = None,
    limits: Limits = None,
    count: int | None = None,
    *,
    seconds: float | None = None,
) -> Selection | list[Selection]:
    """The best choice from a list.

    Parameters
    ----------
    table : DataFrame, dict of columns, or rows
        A row for each thing, named in the first column. Rows without headings have "Column 1", "Column 2" and so on.
    goal : str, optional
        Such as "NPV", "min Cost" or "Amount closest to 150", perhaps followed by "within 0.5%". Without one, any
        plan that meets the rules will do.
    limits : str or sequence of str, optional
        Rules such as "Cost <= 1000": one text with ";" between them, or one in each entry.
    count : int, optional
        How many of the best plans to give, as a list.
    seconds : float, optional
        The time limit, which is 60 by default. It covers reading the list as well.

    Returns
    -------
    Selection, or a list of them if `count` is given
        It has `taken`, `value` and `names`, under "within" a `bound`, and with fractions `shadow_prices`.

    Raises
    ------
    InfeasibleError
        If no plan meets the rules.
    TimeLimitError
        If no plan was proven the best in time. Its `plan` is the best that was found, or None.
    InputError
        For any other input that cannot be used.
    """
    clock = Clock(seconds)
    listed = read_selection(table, goal, limits, clock)
    listed.refuse_if_aimless()
    plans = best_selections(listed.problem, 1 if count is None else count, clock)
    return plans[0] if count is None else plans


def check(table: Any, plan: Any, goal: str | None = None, limits: Limits = None, groups: Any = None) -> Check:
    """How a plan stands to the goal and to each rule.

    Parameters
    ----------
    table : DataFrame, dict of columns, or rows
        The list or the grid, as `select`, `assign` or `group` takes it.
    plan : Selection, Assignment, Grouping, sequence or dict
        A quantity for each row, in order or by name. For a grid, rows of quantities. For a grouping, each row's
        group.
    goal : str, optional
        The goal whose value is wanted.
    limits : str or sequence of str, optional
        The rules.
    groups : int or a list of groups, optional
        For a grouping, the groups as `group` takes them. By default, those that the plan names.

    Returns
    -------
    Check
        It has the goal's `value`, an outcome for each rule in `limits`, and whether the plan `holds`.
    """
    return check_plan(table, plan, goal, limits, groups=groups)


def assign(grid: Any, goal: str | None = None, limits: Limits = None, *, seconds: float | None = None) -> Assignment:
    """The best plan across a grid: how much each row sends to each column.

    Parameters
    ----------
    grid : DataFrame or list of lists
        The cost or gain of one unit for each pair, with any margins such as Supply and Demand. A frame has the names
        in its index and columns, and a list of rows has them on top and at the left. None or NaN is a pair that is
        not allowed.
    goal : str, optional
        "min", "max", or a goal such as "min cells + Fixed once". Without one, any plan that meets the rules will do.
    limits : str or list of str, optional
        Rules such as "each row <= Supply; each column = Demand".
    seconds : float, optional
        How long to read and search for.

    Returns
    -------
    Assignment

    Raises
    ------
    InputError
        If the grid or a rule cannot be read. It is an `InfeasibleError` if no plan meets the rules, and a
        `TimeLimitError` if time runs out.

    Examples
    --------
    >>> grid = [[None, "Audit", "Billing"], ["Ana", 4, 6], ["Bo", 5, 9]]
    >>> assign(grid, "min", "each row = 1; each column = 1").plan
    [[0, 1], [1, 0]]
    """
    clock = Clock(seconds)
    return best_assignment(read_grid(grid, goal, limits).problem, clock)


def group(
    table: Any, groups: Any = None, goal: str | None = None, limits: Limits = None, *, seconds: float | None = None
) -> Grouping:
    """The best way to put every row of a list into exactly one group.

    Parameters
    ----------
    table : DataFrame, dict of columns, or list of rows under headings
        A row for each thing, with its name first.
    groups : int, list of str, table or None
        How many groups there are, their names, or a table of them with columns such as Capacity. It may be None with
        the goal "min groups".
    goal : str or None
        Such as "even Score", "min largest Weight", "max smallest Score", "min groups" or "min Hire once". With None,
        any plan that meets the rules will do.
    limits : str or list of str, optional
        Rules such as "Weight <= 24000 per group; Ann with Bo".
    seconds : float, optional
        How long to read and search for.

    Returns
    -------
    Grouping

    Raises
    ------
    InputError
        If a table or a rule cannot be read. It is an `InfeasibleError` if no plan meets the rules, and a
        `TimeLimitError` if time runs out.

    Examples
    --------
    >>> group({"Name": ["Ann", "Bo", "Cy", "Di"], "Score": [9, 7, 4, 2]}, 2, "even Score").members
    {1: ['Ann', 'Di'], 2: ['Bo', 'Cy']}
    """
    clock = Clock(seconds)
    return best_grouping(read_grouping(table, groups, goal, limits, clock), clock)


def split(
    weights: Numbers,
    total: Numbers,
    method: str = "largest_remainder",
    minimum: Numbers = None,
    maximum: Numbers = None,
    step: float | None = None,
    held: Numbers = None,
) -> NDArray[Any]:
    """Divide a total in proportion to weights, into shares that add up to it.

    Parameters
    ----------
    weights : array_like or DataFrame
        A list, or a table in which each row is divided alone. A single column is one list. None or NaN takes no part.
    total : float or array_like
        One number, or one for each row or column of a table. With one list of weights, several totals give a split for
        each: a row each for a flat list, a column each for a column. A series with the index of a frame of weights
        has each row's own total. A negative total gives negative shares.
    method : str
        How shares are rounded. "largest_remainder", "dhondt" and "sainte_lague" add up to the total. "nearest" rounds
        each share on its own, and "exact" not at all.
    minimum, maximum : float, array_like or str, optional
        Bounds on the size of a share: one for all, one for each entry, or the heading of a column of the frame.
    step : float, optional
        Shares are multiples of it. By default it is 1 for a whole total, else 0.01, or the total's last digit if that
        is finer.
    held : float, array_like or str, optional
        What each entry has already, given as the bounds are. The shares are then what to add, so that the sums are as
        near to proportional as they can be.

    Returns
    -------
    numpy.ndarray
        The shares, shaped like the weights. They are integers if the step is whole and no weight is blank.

    Raises
    ------
    InputError
        For bad input. It is an `InfeasibleError` if the bounds do not allow the total.
    """
    return _shares(Call("split", dict(locals())), "direct")


def schedule(
    weights: Numbers,
    total: Numbers,
    *,
    method: str = "largest_remainder",
    weighting: str = "inverse",
    minimum: Numbers = None,
    maximum: Numbers = None,
    step: float | None = None,
) -> NDArray[Any]:
    """Divide a total over each row of weights. A larger weight gets less: for more, use `split`.

    Parameters
    ----------
    weights, total, method, minimum, maximum, step
        As for `split`.
    weighting : str
        "inverse" divides in proportion to 1 / weight, as the paper's equation 1 does. "direct" is as in `split`.

    Returns
    -------
    numpy.ndarray
        The shares, as from `split`.
    """
    return _shares(Call("schedule", dict(locals())), weighting)


def _started(function: str, arguments: Mapping[str, Any]) -> tuple[Call, Clock]:
    """The time limit counts from before the table is read. Without limits there is no search for it to end."""
    return Call(function, dict(arguments)), Clock(None if arguments["limits"] is None else arguments["seconds"])


def _problem(call: Call) -> model.Problem:
    """The reader is given the whole call, since its advice on an ambiguous frame repeats the other arguments."""
    arguments = call.arguments
    returns, total = arguments["returns"], arguments["total"]
    options = {name: arguments[name] for name in ("units", "minimum", "maximum", "objective", "spend")}
    if isinstance(returns, Curves):
        returns, options["units"], options["names"] = _parts_of(returns, options["units"])
    elif is_frame(returns):
        table = read_returns(returns, options["units"], call)
        options |= {bound: read_list(options[bound], bound, table.slots) for bound in ("minimum", "maximum")}
        returns, options["units"], options["names"] = table.returns, table.units, table.names
    return model.make_problem(returns, total, **options)


def _parts_of(curves: Curves, units: Numbers) -> tuple[Numbers, Numbers, Sequence[str] | None]:
    return curves.returns, curves.units if units is None else units, curves.destinations


def _shares(call: Call, weighting: str) -> NDArray[Any]:
    given = {**call.arguments, "weighting": weighting}
    given |= {argument: _in_order_of(given["weights"], given[argument]) for argument in PER_ENTRY if argument in given}
    if is_frame(given["weights"]):
        table = read_weights(given["weights"], call)
        # A flat list has no direction, so it runs across one list of weights. A column of the frame runs along it.
        if table.weights.shape[1] == 1 and _has_labels_of(given["weights"], given["total"]):
            given["total"] = [[total] for total in _in_order_of(given["weights"], given["total"])]
        totals = read_totals(given["total"], table)
        is_flat = np.ndim(given["total"]) == 1
        given |= {argument: read_per_entry(given.get(argument), argument, table) for argument in PER_ENTRY}
        given |= {"weights": table.weights, "row_names": table.row_names, "column_names": table.column_names}
        given["total"] = np.ravel(totals) if is_flat and totals is not None else totals
    return model.schedule_of(**given)


def _in_order_of(weights: Any, figures: Any) -> Any:
    """A pandas series that has the weights' labels in another order goes with them by label, as in pandas.

    Row numbers are no labels: they may have been reset.
    """
    if _has_labels_of(weights, figures) and weights.index.is_unique and weights.index.dtype.kind not in "iu":
        return figures.reindex(weights.index)
    return figures


def _has_labels_of(weights: Any, figures: Any) -> bool:
    """Whether the figures are a pandas series with the weights' index, in any order."""
    if not (hasattr(weights, "reindex") and hasattr(figures, "reindex")) or is_frame(figures):
        return False
    return len(weights) == len(figures) and set(weights.index) == set(figures.index)
