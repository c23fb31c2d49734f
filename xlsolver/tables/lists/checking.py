"""Checking a plan of the user's own."""

from typing import Any

from xlsolver.model.milp import Check, Clock, check_selection
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.lists.results import read_taken


def check_plan(table: Any, plan: Any, goal: Any, limits: Any, clock: Clock | None = None) -> Check:
    listed = read_selection(table, goal, limits, clock)
    return check_selection(listed.problem, read_taken(plan, listed))
