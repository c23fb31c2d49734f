"""The Python functions for a table of returns."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlsolver import model
from xlsolver.model import Frontier, Plan, PolicyStep, Sensitivity, StageTable
from xlsolver.model.curves import Curves, fill, on_shared_amounts
from xlsolver.model.milp import (
    best_plans_within,
    sensitivity_within,
)
from xlsolver.model.values import Numbers
from xlsolver.tables import Call, is_frame, read_points, read_returns
from xlsolver.tables.arguments import read_list, read_plan
from xlsolver.tables.rules import Limits, read_plan_limits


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
    """The best plan. A tie goes to the fewest units at the first destination, then at the second, and so on."""
    return _best_plans(_problem("allocate", locals()), limits, seconds)[0]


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
    """The best plan step by step: what is available at each destination, and what it gets and earns."""
    problem = _problem("policy", locals())
    return model.policy_steps(problem, _best_plans(problem, limits, seconds)[0])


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
    """One stage of the recursion. Stage 1 is the first destination."""
    return model.stage_of(_problem("stage_table", locals()), stage)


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
    """The `count` best plans in order, or all of them if there are fewer."""
    return _best_plans(_problem("top_plans", locals()), limits, seconds, count)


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
    """The best plan for every total, up to `total`, that some plan adds up to."""
    return model.frontier_of(_problem("frontier", locals()))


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
    """How much worse the best plan is if a destination must take an amount, for each of them."""
    problem = _problem("sensitivity", locals())
    return sensitivity_within(problem, read_plan_limits(limits, problem.names), seconds)


def evaluate(returns: Numbers, plan: Numbers, units: Numbers = None, objective: str = "max") -> float:
    """What a plan of your own is worth: `plan` has the units of each destination."""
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
    """A table of total returns from a few points, rates ("per_unit") or "marginal" returns.

    `points` and `units` are laid out as the returns and units of `allocate`, which takes the result as its returns.
    """
    call, names = Call("curve", dict(locals())), None
    if is_frame(points):
        table = read_points(points, kind, call) if units is None else read_returns(points, units, call)
        points, units, names = table.returns, table.units, table.names
    return on_shared_amounts(fill(points, step, units=units, method=method, kind=kind, names=names))


def _best_plans(problem: model.Problem, limits: Limits, seconds: float | None, count: int = 1) -> list[Plan]:
    return best_plans_within(problem, read_plan_limits(limits, problem.names), count, seconds)


def _problem(function: str, arguments: Mapping[str, Any]) -> model.Problem:
    """The reader is given the whole call, since its advice on a doubtful frame repeats the other arguments."""
    returns, total = arguments["returns"], arguments["total"]
    options = {name: arguments[name] for name in ("units", "minimum", "maximum", "objective", "spend")}
    if isinstance(returns, Curves):
        returns, options["units"], options["names"] = _parts_of(returns, options["units"])
    elif is_frame(returns):
        table = read_returns(returns, options["units"], Call(function, arguments))
        options |= {bound: read_list(options[bound], bound, table.slots) for bound in ("minimum", "maximum")}
        returns, options["units"], options["names"] = table.returns, table.units, table.names
    return model.make_problem(returns, total, **options)


def _parts_of(curves: Curves, units: Numbers) -> tuple[Numbers, Numbers, Sequence[str] | None]:
    return curves.returns, curves.units if units is None else units, curves.destinations
