"""The Python function for groups."""

from typing import Any

from xlsolver.model.milp import Clock
from xlsolver.tables.groups.reading import read_grouping
from xlsolver.tables.groups.results import Grouping, best_grouping
from xlsolver.tables.rules import Limits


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
