"""The Python functions for a table of returns."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsolver import model
from xlsolver.model import Frontier, Plan, PolicyStep, Sensitivity, StageTable
from xlsolver.model.curves import Curves, fill, on_shared_amounts
from xlsolver.model.milp.clock import Clock
from xlsolver.model.values import Numbers
from xlsolver.tables import Call, is_frame, read_points, read_returns
from xlsolver.tables.arguments import read_list, read_plan
from xlsolver.tables.returns.limits import best_plans_under, sensitivity_under
from xlsolver.tables.rules import Limits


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
