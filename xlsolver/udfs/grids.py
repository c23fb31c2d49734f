"""The cell function for a grid."""

from xlsolver.cell_function import SECONDS_IN_A_CELL, Declarations, Range
from xlsolver.model.grids import best_assignment
from xlsolver.model.milp.clock import Clock
from xlsolver.tables.grids.reading import read_grid
from xlsolver.tables.grids.results import assignment_rows
from xlsolver.tables.results import Rows

_cell_function = Declarations({})


@_cell_function(
    grid="The cost or gain of one unit for each pair, with the names on top and at the left, and any margins such as "
    "Supply and Demand. A blank is a pair that is not allowed.",
    goal='"min" for the least cost, or "max" for the most gain. With a fixed charge, "min cells + Fixed once". '
    "If skipped: any plan that meets the limits.",
    limits='Rules such as "each row <= Supply; each column = Demand": one text with ; between them, or a range with '
    "a rule in each row.",
)
def DPASSIGN(grid: Range, goal: Range = None, limits: Range = None) -> Rows:
    """The best plan across a grid, such as plants by stores or people by tasks: how much each row sends to each
    column."""
    clock = Clock(SECONDS_IN_A_CELL, caller="cell")
    table = read_grid(grid, goal, limits)
    return assignment_rows(table, best_assignment(table.problem, clock))


CELL_FUNCTIONS = tuple(_cell_function.functions)
