"""The cell functions for weights."""

from xlsolver import model
from xlsolver.cell_function import Declarations, Range
from xlsolver.tables import Call, WeightsTable, read_weights, results
from xlsolver.tables.arguments import read_word
from xlsolver.tables.results import Rows
from xlsolver.tables.weights.reading import read_share_bounds, read_totals

_SHARES_HELP = {
    "weights": "The weights, with or without labels. Each row is divided alone; a single column is one list.",
    "total": "What there is to divide: one number, one for each row, or one for each column.",
    "method": 'How shares are rounded: "largest_remainder" (if skipped; Hare), "dhondt" (Jefferson) or "sainte_lague" '
    '(Webster), which add up to total; "nearest", each on its own; or "exact", not at all.',
    "minimum": "The smallest share: one number for all, or one for each entry (blank: no bound).",
    "maximum": "The largest share: one number for all, or one for each entry (blank: no bound).",
}

_cell_function = Declarations({})


@_cell_function(**_SHARES_HELP)
def DPSPLIT(weights: Range, total: Range, method: Range = None, minimum: Range = None, maximum: Range = None) -> Rows:
    """Divides a total in proportion to weights, into whole shares that add up to it. A larger weight gets more."""
    return _shares(read_weights(weights, Call("DPSPLIT", locals())), total, method, "direct", minimum, maximum)


@_cell_function(
    **_SHARES_HELP,
    weighting='"inverse" (if skipped): a larger weight gets less. "direct": it gets more, as in DPSPLIT.',
)
def DPSCHEDULE(
    weights: Range,
    total: Range,
    method: Range = None,
    weighting: Range = None,
    minimum: Range = None,
    maximum: Range = None,
) -> Rows:
    """A larger weight gets LESS. For shares in proportion to the weights, use DPSPLIT. Divides a total by the
    inverse of weights, each row on its own, into whole shares that add up to it."""
    return _shares(read_weights(weights), total, method, weighting, minimum, maximum)


def _shares(table: WeightsTable, total: Range, method: Range, weighting: Range, minimum: Range, maximum: Range) -> Rows:
    shares = model.schedule_of(
        table.weights,
        read_totals(total, table),
        method=read_word(method, "method"),
        weighting=read_word(weighting, "weighting"),
        minimum=read_share_bounds(minimum, "minimum", table),
        maximum=read_share_bounds(maximum, "maximum", table),
        row_names=table.row_names,
        column_names=table.column_names,
    )
    return results.figure_rows(shares)


CELL_FUNCTIONS = tuple(_cell_function.functions)
