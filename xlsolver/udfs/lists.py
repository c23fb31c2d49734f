"""The cell functions for a list, and the check of a plan of any kind."""

from xlsolver.cell_function import SECONDS_IN_A_CELL, Declarations, Range
from xlsolver.model.milp import Clock, best_selections
from xlsolver.tables.arguments import read_number_argument
from xlsolver.tables.lists.checking import check_plan
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.lists.results import check_rows, selection_rows
from xlsolver.tables.results import Rows

_LIST_HELP = {
    "list": "The list with its headings: a row for each project or item, whose name is in the first column. "
    "For an Excel table, give Table1[#All].",
    "goal": 'The heading of the column to make the most of, such as "NPV". For the least, "min Price". Also '
    '"Amount closest to 150" or "even Points per Team". If skipped: any plan that meets the rules.',
    "limits": 'Rules such as "Cost <= 1000; count <= 1 per Region; ERP needs CRM; each <= Stock": one text with ; '
    "between them, or a range with a rule in each row.",
}

_cell_function = Declarations({})


@_cell_function(**_LIST_HELP, count="How many of the best plans to give, a column for each. If skipped: one.")
def DPSELECT(list: Range, goal: Range = None, limits: Range = None, count: Range = None) -> Rows:
    """The best choice from a list under any number of limits: how many of each row to take, lined up with the
    list."""
    clock = Clock(SECONDS_IN_A_CELL, caller="cell")
    table, wanted = read_selection(list, goal, limits, clock), read_number_argument(count, "count")
    table.refuse_if_aimless()
    plans = best_selections(table.problem, 1 if wanted is None else wanted, clock)
    return selection_rows(table, plans, numbered=wanted is not None)


@_cell_function(
    list="The list or the grid, with its headings, as for DPSELECT, DPASSIGN or DPGROUP.",
    plan="The result of DPSELECT, DPASSIGN or DPGROUP, or a plan of your own in the same shape.",
    goal='The goal whose value is wanted, such as "NPV" or "min Price". It may be skipped.',
    limits=_LIST_HELP["limits"],
    groups="For a grouping: the groups as DPGROUP takes them. If skipped: those that the plan names.",
)
def DPCHECK(list: Range, plan: Range, goal: Range = None, limits: Range = None, groups: Range = None) -> Rows:
    """What a plan is worth, and for each limit what it reaches, the bound and what is spare. A negative spare is a
    broken limit."""
    return check_rows(check_plan(list, plan, goal, limits, Clock(SECONDS_IN_A_CELL, caller="cell"), groups))


CELL_FUNCTIONS = tuple(_cell_function.functions)
