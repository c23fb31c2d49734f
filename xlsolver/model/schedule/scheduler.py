"""A table of weights to a schedule: the arguments, their checks, and a row at a time through equation 1."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlsolver.errors import InfeasibleError, InputError, LimitError
from xlsolver.model.schedule.apportionment import (
    METHODS,
    WHOLE_TOTAL_METHODS,
    Entry,
    as_meant,
    divide,
    make_entry,
    method_word,
    tie_margin,
    total_range,
)
from xlsolver.model.size_limits import MAX_EXACT, MAX_SCHEDULE_CELLS
from xlsolver.model.values import Floats, Numbers, as_floats, is_list, option_word, show

WEIGHTINGS = ("inverse", "direct")


def schedule_of(
    weights: Numbers,
    total: Numbers,
    *,
    method: str | None = None,
    weighting: str | None = None,
    minimum: Numbers = None,
    maximum: Numbers = None,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
) -> NDArray[Any]:
    """Divide the total over each row of weights, or each column. A blank weight takes no part, and gives NaN."""
    method = method_word(method) or METHODS[0]
    inverse = option_word(weighting, "weighting", WEIGHTINGS) != "direct"
    given, totals = as_floats(weights, "weights"), as_floats(total, "total")
    if np.isnan(given).all():
        raise InputError("weights: there are no numbers.")
    if given.size > MAX_SCHEDULE_CELLS:
        raise LimitError(
            f"weights: the table is too large: {given.size:,} cells, where the limit is {MAX_SCHEDULE_CELLS:,}. "
            "Schedule it in parts."
        )
    table = np.atleast_2d(given)
    places = _Places(row_names, column_names, table.shape)
    _check_weights(table, inverse, places)
    by_column = divides_columns(table.shape, totals.size)
    if by_column:
        table, places = table.T, _Places(column_names, row_names, table.T.shape, "column")
    totals = _totals(totals, table, method, places)
    lowest, highest = _bounds(minimum, "minimum", table, places), _bounds(maximum, "maximum", table, places)
    shares = np.full(table.shape, np.nan)
    for row, taking_part in enumerate(~np.isnan(table)):
        if not taking_part.any():
            continue
        entries = [
            make_entry(table[row, column], inverse, lowest[row, column], highest[row, column], method != "exact")
            for column in np.flatnonzero(taking_part)
        ]
        _check_bounds(entries, totals[row], places, row, np.flatnonzero(taking_part).tolist())
        shares[row, taking_part] = divide(entries, totals[row], method)
    shares = (shares.T if by_column else shares).reshape(given.shape)
    return shares if method == "exact" or np.isnan(shares).any() else shares.astype(np.int64)


def divides_columns(shape: tuple[int, ...], totals: int) -> bool:
    """Whether so many totals are one for each column. Where they fit the rows too, they are the rows'."""
    height, width = shape
    return totals == width != height and height > 1


class _Places(NamedTuple):
    row_names: Sequence[str] | None
    column_names: Sequence[str] | None
    shape: tuple[int, ...]
    word: str = "row"  # what the user sees these rows as

    def row(self, row: int) -> str:
        return f'"{self.row_names[row]}"' if self.row_names else f"{self.word} {row + 1}"

    def in_row(self, row: int) -> str:
        return f" in {self.row(row)}" if self.shape[0] > 1 else ""

    def entry(self, row: int, column: int) -> str:
        if self.shape[1] == 1 and self.shape[0] > 1:
            return self.row(row)
        return (f'"{self.column_names[column]}"' if self.column_names else f"entry {column + 1}") + self.in_row(row)


def _check_weights(table: Floats, inverse: bool, places: _Places) -> None:
    for row, column in np.argwhere(table < 0)[:1]:
        raise InputError(f"weights: {places.entry(row, column)} is negative ({show(table[row, column])}).")
    for row, column in np.argwhere((table == 0) & inverse)[:1]:
        raise InputError(
            f"weights: {places.entry(row, column)} is 0, and inverse weighting cannot divide by zero. "
            'Leave it blank to give it nothing. For more weight to get more, use a split, or weighting "direct".'
        )


def _totals(totals: Floats, table: Floats, method: str, places: _Places) -> Floats:
    if not is_list(totals) or totals.size not in (1, len(table)):
        columns = f", or one for each column ({table.shape[1]})" * (1 not in table.shape)
        raise InputError(
            f"total: give one number, or one for each row of weights ({len(table)}){columns}. There are {totals.size}."
        )
    per_row = totals.size > 1
    totals = np.resize(totals, len(table))
    for row in np.flatnonzero(~np.isnan(table).all(axis=1)):
        total, where = totals[row], f" for {places.word} {row + 1}" if per_row else ""
        if np.isnan(total):
            raise InputError(f"total: it is blank{where}. Give the quantity to divide.")
        if total < 0:
            raise InputError(f"total: {show(total)}{where} is negative. Give the quantity to divide, 0 or more.")
        if total >= MAX_EXACT:
            raise LimitError(f"total: {show(total)}{where} is too large to be exact. Give it in thousands.")
        if method in WHOLE_TOTAL_METHODS and as_meant(total) % 1:
            raise InputError(
                f'total: {show(total)}{where} is not whole, which method "{method}" needs. '
                'Round it, or set method to "exact" or "nearest".'
            )
    return totals


def _bounds(given: Numbers, argument: str, table: Floats, places: _Places) -> Floats:
    bounds = as_floats(given, argument)
    if np.isnan(bounds).all():
        return np.full(table.shape, np.nan)
    if places.word == "column":
        bounds = bounds.T
    if is_list(bounds) and bounds.size in (1, table.shape[1]):
        bounds = np.broadcast_to(bounds.ravel(), table.shape)
    elif bounds.shape != table.shape:
        raise InputError(
            f"{argument}: give one number for all, or one for each of the {table.shape[1]} entries that share "
            f"a total, or a table like the weights. There are {bounds.size}."
        )
    for row, column in np.argwhere(bounds < 0)[:1]:
        raise InputError(f"{argument}: {show(bounds[row, column])} for {places.entry(row, column)} is negative.")
    if argument == "minimum" and np.size(given) > 1:
        lacks_weight = np.isnan(table) & ~np.isnan(table).all(axis=1, keepdims=True)
        for row, column in np.argwhere((bounds > 0) & lacks_weight)[:1]:
            raise InputError(f"minimum: {places.entry(row, column)} has a minimum but no weight. Give it one.")
    return bounds


def _check_bounds(entries: list[Entry], total: float, places: _Places, row: int, columns: list[int]) -> None:
    for entry, column in zip(entries, columns, strict=True):
        if entry.lowest > entry.highest:
            raise InfeasibleError(
                f"no feasible schedule: no share of {places.entry(row, column)} meets both its minimum and its maximum."
            )
    least, most = total_range(entries)
    if least > total + tie_margin(total):
        cause = f"the minimums add up to {show(least)}, more than the total of {show(total)}"
    elif most >= total - tie_margin(total):
        return
    elif any(entry.claim for entry in entries):
        cause = f"the maximums allow only {show(most)}, less than the total of {show(total)}"
    else:
        raise InputError(f"weights: all are 0{places.in_row(row)}, so there is nothing to divide the total by.")
    raise InfeasibleError(f"no feasible schedule{places.in_row(row)}: {cause}. Change the total or the bounds.")
