"""The Python functions for a list, and the check of a plan of any kind."""

from typing import Any, overload

from xlsolver.model.milp import Check, Clock, Selection, best_selections
from xlsolver.tables.lists.checking import check_plan
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.rules import Limits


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
