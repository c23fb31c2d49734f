"""The cell functions for weights."""

from xlsolver import model
from xlsolver.cell_function import Declarations, Range
from xlsolver.tables import Call, read_weights, results
from xlsolver.tables.arguments import read_number_argument, read_word
from xlsolver.tables.results import Rows
from xlsolver.tables.weights.reading import PER_ENTRY, read_per_entry, read_totals

_FOR_EACH = "one number for all, one for each entry, or the heading of a column within weights."

_cell_function = Declarations(
    {
        "weights": "The weights, with or without labels. Each row is divided alone; a single column is one list.",
        "total": "What there is to divide: one number, or one for each row or column. Several totals that run across "
        "one list of weights give a split for each.",
        "method": 'How shares are rounded: "largest_remainder" (if skipped; Hare), "dhondt" (Jefferson) or '
        '"sainte_lague" (Webster), which add up to total; "nearest", each on its own; or "exact", not at all.',
        "minimum": f"The smallest share: {_FOR_EACH} A blank is no bound.",
        "maximum": f"The largest share: {_FOR_EACH} A blank is no bound.",
        "step": "Shares are multiples of it, such as 0.01 or 12. If skipped: 1 for a whole total, else a cent.",
    }
)


@_cell_function(held=f"What each has already, so that the result is what to add: {_FOR_EACH}")
def DPSPLIT(
    weights: Range,
    total: Range,
    method: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    step: Range = None,
    held: Range = None,
) -> Rows:
    """Divides a total in proportion to weights, into shares that add up to it exactly: whole units, cents or packs.
    A larger weight gets more."""
    return _shares(Call("DPSPLIT", locals()), "direct")


@_cell_function(weighting='"inverse" (if skipped): a larger weight gets less. "direct": it gets more, as in DPSPLIT.')
def DPSCHEDULE(
    weights: Range,
    total: Range,
    method: Range = None,
    weighting: Range = None,
    minimum: Range = None,
    maximum: Range = None,
    step: Range = None,
) -> Rows:
    """A larger weight gets LESS. For shares in proportion to the weights, use DPSPLIT. Divides a total by the
    inverse of weights, each row on its own, into shares that add up to it."""
    return _shares(Call("DPSCHEDULE", locals()), weighting)


def _shares(call: Call, weighting: Range) -> Rows:
    given = call.arguments
    table = read_weights(given["weights"], call)
    shares = model.schedule_of(
        table.weights,
        read_totals(given["total"], table),
        method=read_word(given["method"], "method"),
        weighting=read_word(weighting, "weighting"),
        step=read_number_argument(given["step"], "step"),
        row_names=table.row_names,
        column_names=table.column_names,
        **{argument: read_per_entry(given.get(argument), argument, table) for argument in PER_ENTRY},
    )
    return results.figure_rows(shares)


CELL_FUNCTIONS = tuple(_cell_function.functions)
