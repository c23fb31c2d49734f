"""Checking a plan of the user's own, for whichever kind of input it is."""

from typing import Any

from xlsolver.model.milp import Check, Clock, check_selection
from xlsolver.tables.grids.results import check_grid, is_grid_check
from xlsolver.tables.groups.checking import check_groups, is_group_check
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.lists.results import read_taken


def check_plan(table: Any, plan: Any, goal: Any, limits: Any, clock: Clock | None = None, groups: Any = None) -> Check:
    if is_group_check(table, plan, goal, limits, groups):
        return check_groups(table, plan, goal, limits, groups)
    if is_grid_check(table, plan, goal, limits):
        return check_grid(table, plan, goal, limits)
    listed = read_selection(table, goal, limits, clock)
    return check_selection(listed.problem, read_taken(plan, listed))
