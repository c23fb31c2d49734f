"""The cell function for groups."""

from xlsolver.cell_function import SECONDS_IN_A_CELL, Declarations, Range
from xlsolver.model.milp import Clock
from xlsolver.tables.groups.reading import read_grouping
from xlsolver.tables.groups.results import best_grouping, grouping_rows
from xlsolver.tables.results import Rows

_cell_function = Declarations({})


@_cell_function(
    list="The list with its headings: a row for each person or thing, whose name is in the first column. "
    "For an Excel table, give Table1[#All].",
    groups="How many groups there are, or a list of them under headings, with columns such as Capacity. "
    'It may be skipped with the goal "min groups".',
    goal='Such as "even Score", "even count", "min largest Weight", "max smallest Score" or "min groups". '
    "If skipped: any plan that meets the rules.",
    limits='Rules such as "Weight <= 24000 per group; Ann with Bo; Cy apart from Di": one text with ; between them, '
    "or a range with a rule in each row.",
)
def DPGROUP(list: Range, groups: Range = None, goal: Range = None, limits: Range = None) -> Rows:
    """The best way to put every row of a list into one group, such as a team, a truck or a container: each row's
    group, lined up with the list."""
    clock = Clock(SECONDS_IN_A_CELL, caller="cell")
    table = read_grouping(list, groups, goal, limits, clock)
    return grouping_rows(table, best_grouping(table, clock))


CELL_FUNCTIONS = tuple(_cell_function.functions)
