"""The Python functions for weights."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsolver import model
from xlsolver.model.values import Numbers
from xlsolver.tables import Call, is_frame, read_weights
from xlsolver.tables.weights.reading import PER_ENTRY, read_per_entry, read_totals


def split(
    weights: Numbers,
    total: Numbers,
    method: str = "largest_remainder",
    minimum: Numbers = None,
    maximum: Numbers = None,
    step: float | None = None,
    held: Numbers = None,
) -> NDArray[Any]:
    """Divide a total in proportion to weights, into shares that add up to it.

    Parameters
    ----------
    weights : array_like or DataFrame
        A list, or a table in which each row is divided alone. A single column is one list. None or NaN takes no part.
    total : float or array_like
        One number, or one for each row or column of a table. With one list of weights, several totals give a split for
        each: a row each for a flat list, a column each for a column. A series with the index of a frame of weights
        has each row's own total. A negative total gives negative shares.
    method : str
        How shares are rounded. "largest_remainder", "dhondt" and "sainte_lague" add up to the total. "nearest" rounds
        each share on its own, and "exact" not at all.
    minimum, maximum : float, array_like or str, optional
        Bounds on the size of a share: one for all, one for each entry, or the heading of a column of the frame.
    step : float, optional
        Shares are multiples of it. By default it is 1 for a whole total, else 0.01, or the total's last digit if that
        is finer.
    held : float, array_like or str, optional
        What each entry has already, given as the bounds are. The shares are then what to add, so that the sums are as
        near to proportional as they can be.

    Returns
    -------
    numpy.ndarray
        The shares, shaped like the weights. They are integers if the step is whole and no weight is blank.

    Raises
    ------
    InputError
        For bad input. It is an `InfeasibleError` if the bounds do not allow the total.
    """
    return _shares(Call("split", dict(locals())), "direct")


def schedule(
    weights: Numbers,
    total: Numbers,
    *,
    method: str = "largest_remainder",
    weighting: str = "inverse",
    minimum: Numbers = None,
    maximum: Numbers = None,
    step: float | None = None,
) -> NDArray[Any]:
    """Divide a total over each row of weights. A larger weight gets less: for more, use `split`.

    Parameters
    ----------
    weights, total, method, minimum, maximum, step
        As for `split`.
    weighting : str
        "inverse" divides in proportion to 1 / weight, as the paper's equation 1 does. "direct" is as in `split`.

    Returns
    -------
    numpy.ndarray
        The shares, as from `split`.
    """
    return _shares(Call("schedule", dict(locals())), weighting)


def _shares(call: Call, weighting: str) -> NDArray[Any]:
    given = {**call.arguments, "weighting": weighting}
    given |= {argument: _in_order_of(given["weights"], given[argument]) for argument in PER_ENTRY if argument in given}
    if is_frame(given["weights"]):
        table = read_weights(given["weights"], call)
        # A flat list has no direction, so it runs across one list of weights. A column of the frame runs along it.
        if table.weights.shape[1] == 1 and _has_labels_of(given["weights"], given["total"]):
            given["total"] = [[total] for total in _in_order_of(given["weights"], given["total"])]
        totals = read_totals(given["total"], table)
        is_flat = np.ndim(given["total"]) == 1
        given |= {argument: read_per_entry(given.get(argument), argument, table) for argument in PER_ENTRY}
        given |= {"weights": table.weights, "row_names": table.row_names, "column_names": table.column_names}
        given["total"] = np.ravel(totals) if is_flat and totals is not None else totals
    return model.schedule_of(**given)


def _in_order_of(weights: Any, figures: Any) -> Any:
    """A pandas series that has the weights' labels in another order goes with them by label, as in pandas.

    Row numbers are no labels: they may have been reset.
    """
    if _has_labels_of(weights, figures) and weights.index.is_unique and weights.index.dtype.kind not in "iu":
        return figures.reindex(weights.index)
    return figures


def _has_labels_of(weights: Any, figures: Any) -> bool:
    """Whether the figures are a pandas series with the weights' index, in any order."""
    if not (hasattr(weights, "reindex") and hasattr(figures, "reindex")) or is_frame(figures):
        return False
    return len(weights) == len(figures) and set(weights.index) == set(figures.index)
