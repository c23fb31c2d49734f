"""The Python functions for weights."""

from typing import Any

from numpy.typing import NDArray

from xlsolver import model
from xlsolver.model.values import Numbers
from xlsolver.tables import Call, is_frame, read_weights
from xlsolver.tables.weights.reading import read_share_bounds, read_totals


def split(
    weights: Numbers,
    total: Numbers,
    method: str = "largest_remainder",
    minimum: Numbers = None,
    maximum: Numbers = None,
) -> NDArray[Any]:
    """Divide a total in proportion to each row of weights."""
    if is_frame(weights):
        read_weights(weights, Call("split", dict(locals())))  # It asks if the columns are unlike each other.
    return schedule(weights, total, method=method, weighting="direct", minimum=minimum, maximum=maximum)


def schedule(
    weights: Numbers,
    total: Numbers,
    *,
    method: str = "largest_remainder",
    weighting: str = "inverse",
    minimum: Numbers = None,
    maximum: Numbers = None,
) -> NDArray[Any]:
    """Divide a total over each row of weights. A larger weight gets less: for more, use `split`."""
    row_names = column_names = None
    if is_frame(weights):
        table = read_weights(weights)
        weights, total = table.weights, read_totals(total, table)
        minimum, maximum = (
            read_share_bounds(minimum, "minimum", table),
            read_share_bounds(maximum, "maximum", table),
        )
        row_names, column_names = table.row_names, table.column_names
    return model.schedule_of(
        weights,
        total,
        method=method,
        weighting=weighting,
        minimum=minimum,
        maximum=maximum,
        row_names=row_names,
        column_names=column_names,
    )
