"""The Python functions for a list."""

from typing import Any, overload

from xlsolver.model.milp import (
    Check,
    Selection,
    best_selections,
    check_selection,
)
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.lists.results import read_taken
from xlsolver.tables.rules import Limits


@overload
def select(
    table: Any, goal: str, limits: Limits = None, count: None = None, *, seconds: float | None = None
) -> Selection: ...
@overload
def select(table: Any, goal: str, limits: Limits, count: int, *, seconds: float | None = None) -> list[Selection]: ...
def select(
    table: Any, goal: str, limits: Limits = None, count: int | None = None, *, seconds: float | None = None
) -> Selection | list[Selection]:
    """The best choice from a list: a frame, a dict of columns, or rows under headings. With `count`, that many."""
    plans = best_selections(read_selection(table, goal, limits).problem, 1 if count is None else count, seconds)
    return plans[0] if count is None else plans


def check(table: Any, plan: Any, goal: str, limits: Limits = None) -> Check:
    """How a choice stands to the goal and each rule. `plan` is a `Selection`, a quantity per row, or a dict by name."""
    listed = read_selection(table, goal, limits)
    return check_selection(listed.problem, read_taken(plan, listed))
