"""The Python function for a grid."""

from typing import Any

from xlsolver.model.grids import Assignment, best_assignment
from xlsolver.model.milp.clock import Clock
from xlsolver.tables.grids.reading import read_grid
from xlsolver.tables.rules import Limits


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
