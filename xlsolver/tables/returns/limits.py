"""Answers for a table of returns under limits as they were typed, for the cell functions and for Python alike."""

from typing import Any

from xlsolver.model import Plan, Problem, Sensitivity
from xlsolver.model.milp import Rule, best_plans_within, sensitivity_within
from xlsolver.model.milp.clock import Clock
from xlsolver.tables.rules import read_plan_limits


def best_plans_under(problem: Problem, limits: Any, clock: Clock, count: float | None = 1) -> list[Plan]:
    return best_plans_within(problem, _rules(problem, limits), count, clock)


def sensitivity_under(problem: Problem, limits: Any, clock: Clock) -> Sensitivity:
    return sensitivity_within(problem, _rules(problem, limits), clock)


def _rules(problem: Problem, limits: Any) -> tuple[Rule, ...]:
    return read_plan_limits(limits, problem.names, problem.units)
