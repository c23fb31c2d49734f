"""The Python function that gives the same results as each portable function."""

import inspect

from xlsolver import udfs
from xlsolver.cell_function import Declarations, Function, Range, Result
from xlsolver.errors import InputError
from xlsolver.lambdas.names import lacking_step, our_names, unchanged_names
from xlsolver.model.milp import best_selections
from xlsolver.tables.arguments import read_number_argument
from xlsolver.tables.cells import labels
from xlsolver.tables.cells.grid import Grid, range_grid
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.results import Rows
from xlsolver.xlsx.book import Book


@Declarations(dict.fromkeys(["values", "costs", "budget"], ""))()
def pick(values: Range, costs: Range, budget: Range) -> Rows:
    """DP.PICK, which is DPSELECT with one rule."""
    limit = read_number_argument(budget, "budget")
    gains, outlays = _column(values, "values"), _column(costs, "costs")
    if gains.height != outlays.height:
        raise InputError("costs: give one column, or one row, as long as values.")
    if limit is None:
        raise InputError("budget: it is blank. Give the most that may be spent.")
    headings = int(gains.height > 1 and labels.top_is_text(gains) and labels.top_is_text(outlays))
    figures = zip(
        *(line.part(slice(headings, None)).figures().ravel().tolist() for line in (gains, outlays)), strict=True
    )
    rows = [["Row", "Value", "Cost"], *([f"Row {number}", *pair] for number, pair in enumerate(figures, 1))]
    (plan,) = best_selections(read_selection(rows, "Value", [["Cost", "<=", limit]]).problem, 1, udfs.SECONDS_IN_A_CELL)
    taken: list[float | str] = [*["Taken"] * headings, *map(float, plan.taken)]
    return [taken] if gains.turned else [[entry] for entry in taken]


def _column(cells: Range, argument: str) -> Grid:
    grid = range_grid(cells, argument)
    if min(grid.height, grid.width) > 1:
        raise grid.error("give one column, or one row.")
    return grid.transposed() if grid.width > 1 else grid


def portable_name(function: str) -> str | None:
    """The portable counterpart of one of the add-in's functions, if it has one."""
    name = f"DP.{function.removeprefix('DP')}"
    return name if name.lower() in our_names() else None


def python_counterparts() -> dict[str, Function]:
    return {name: each.function for each in udfs.CELL_FUNCTIONS if (name := portable_name(each.name))} | {
        "DP.PICK": pick
    }


def stand_ins(book: Book) -> dict[str, Function]:
    """The Python counterparts of the portable functions that a workbook holds unchanged, helpers and all."""
    if not any(key.startswith("dp.") for _, key in book.names):
        return {}
    unchanged = unchanged_names(book)
    functions = python_counterparts()
    functions |= {name: _before_step(functions[name]) for name in lacking_step(book)}
    return {name: function for name, function in functions.items() if name.lower() in unchanged}


def _before_step(function: Function) -> Function:
    """A split function with the arguments that it had before `step`, and its whole shares."""

    def in_whole_shares(*arguments: Range) -> Result:
        return function(*arguments, step=1)

    parameters = inspect.signature(function).parameters
    earlier = list(parameters.values())[: list(parameters).index("step")]
    vars(in_whole_shares)["__signature__"] = inspect.Signature(earlier)
    return in_whole_shares
