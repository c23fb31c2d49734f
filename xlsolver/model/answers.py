"""Solving a resource allocation problem under its one limit: the k best plans, stage tables and the value function.

Plans come from `knapsack`. Stage tables show every state, so they come from the plain `recursion`.
"""

from xlsolver.model.knapsack.frontier import Frontier, frontier_of_menu
from xlsolver.model.knapsack.search import best_columns
from xlsolver.model.menu import make_menu
from xlsolver.model.plans import Plan, PolicyStep, plans_from, steps_of
from xlsolver.model.problem import Problem
from xlsolver.model.recursion import StageTable, stage_axes, stage_table_of, stage_tables_of
from xlsolver.model.size_limits import MAX_PLANS, check_result_size
from xlsolver.model.values import Numbers, whole_number


def best_plan(problem: Problem) -> Plan:
    """Among equally good plans, the one with the fewest units at the first destination, then the second..."""
    menu = make_menu(problem)
    return plans_from(menu, best_columns(menu, 1))[0]


def best_plans(problem: Problem, count: Numbers) -> list[Plan]:
    """The `count` best plans in order, or all of them if there are fewer."""
    wanted = whole_number(count, "count", MAX_PLANS)
    check_result_size(wanted, len(problem.names) + 2, "the list of plans", "Ask for fewer plans.")
    menu = make_menu(problem)
    return plans_from(menu, best_columns(menu, wanted))


def policy_steps(problem: Problem, best: Plan | None = None) -> list[PolicyStep]:
    """The best plan step by step. Pass `best` if it is already known."""
    menu = make_menu(problem)
    return steps_of(menu, best or plans_from(menu, best_columns(menu, 1))[0])


def stage_of(problem: Problem, stage: Numbers) -> StageTable:
    """Stages count from 1, the first destination."""
    menu = make_menu(problem)
    best_columns(menu, 1)  # A problem with no feasible plan gets the same message here as everywhere.
    return stage_table_of(menu, stage)


def stages_of(problem: Problem) -> list[StageTable]:
    """Every stage of a problem that is known to have a plan, from one pass of the recursion."""
    return stage_tables_of(make_menu(problem))


def stage_shape(problem: Problem, stage: Numbers) -> tuple[int, int]:
    """How many states and amounts `stage_of` would give, without computing it."""
    states, amounts = stage_axes(make_menu(problem), whole_number(stage, "stage", len(problem.names)) - 1)
    return states, len(amounts)


def frontier_of(problem: Problem) -> Frontier:
    """For each total up to the problem's that some plan adds up to, what `best_plan` gives at that total."""
    return frontier_of_menu(make_menu(problem))
