"""The discrete resource allocation problem, and the one place where its arguments are checked and given defaults.

With R_n(y) the return of y units at destination n, and each y_n one of the amounts on offer there:

    maximise    sum of R_n(y_n)
    subject to  sum of y_n = total,   minimum_n <= y_n <= maximum_n

The objective may also be a minimum or a product, and under "at_most" some of the total may be left. The returns need
not be concave, nor even rise.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlsolver.errors import InputError, LimitError
from xlsolver.model.size_limits import MAX_DESTINATIONS, MAX_TABLE_CELLS
from xlsolver.model.values import Floats, Mask, Numbers, as_floats, is_list, one_number, option_word, show

OBJECTIVES = ("max", "min", "max_product", "min_product")
SPENDS = ("all", "at_most")


def maximises(objective: str) -> bool:
    return objective.startswith("max")


def multiplies(objective: str) -> bool:
    return objective.endswith("product")


@dataclass(frozen=True, eq=False)
class Problem:
    """`returns` has a row per amount and a column per destination. NaN is a blank, or no bound."""

    names: tuple[str, ...]
    returns: Floats
    units: Floats
    total: float
    minimum: Floats
    maximum: Floats
    objective: str
    spend: str

    @property
    def multiplies(self) -> bool:
        return multiplies(self.objective)

    @property
    def maximises(self) -> bool:
        return maximises(self.objective)

    @property
    def has_costs(self) -> bool:
        """Whether each destination has amounts of its own."""
        return self.units.ndim == 2


def make_problem(
    returns: Numbers,
    total: Numbers = None,
    *,
    units: Numbers = None,
    minimum: Numbers = None,
    maximum: Numbers = None,
    objective: str | None = None,
    spend: str | None = None,
    names: Sequence[str] | None = None,
) -> Problem:
    table = _returns_table(returns)
    names = _names(names, table.shape[1])
    objective = option_word(objective, "objective", OBJECTIVES) or "max"
    spend = option_word(spend, "spend", SPENDS)
    amounts = _units(units, table, names)
    quantity = one_number(total, "total")
    if amounts.ndim == 2 and (quantity is None or spend is None):
        raise InputError(
            "units is a table of costs, so total and spend must both be given: "
            'the budget, and "at_most" to stay within it or "all" to use it up exactly.'
        )
    if quantity is None:
        quantity = float(np.nanmax(amounts))
    if quantity < 0:
        raise InputError(f"total: {show(quantity)} is negative. Give the quantity to divide, 0 or more.")
    lowest, highest = _bounds(minimum, "minimum", names), _bounds(maximum, "maximum", names)
    problem = Problem(names, table, amounts, quantity, lowest, highest, objective, spend or "all")
    if problem.multiplies and (table < 0).any():
        raise InputError(
            f"returns: {_first_place(table < 0, names)} is {show(table[table < 0][0])}. "
            "A product needs returns of 0 or more."
        )
    return problem


def _returns_table(returns: Numbers) -> Floats:
    table = as_floats(returns, "returns")
    if np.isnan(table).all():
        raise InputError("returns: the table has no numbers.")
    if table.ndim != 2:
        raise InputError("returns: give a table, with a row per amount and a column per destination.")
    if table.size > MAX_TABLE_CELLS:
        raise LimitError(
            f"returns: the table is too large: {table.size:,} cells, where the limit is {MAX_TABLE_CELLS:,}. "
            "Offer the amounts in coarser steps, so that there are fewer rows."
        )
    if table.shape[1] > MAX_DESTINATIONS:
        raise LimitError(
            f"returns: the table is too large: {table.shape[1]:,} destinations, where the limit is "
            f"{MAX_DESTINATIONS:,}. Group the small ones."
        )
    return table


def _names(names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"Destination {number}" for number in range(1, count + 1))
    if len(names) != count:
        raise InputError(f"there are {len(names)} names for {count} destinations.")
    return tuple(names)


def _units(units: Numbers, table: Floats, names: tuple[str, ...]) -> Floats:
    amounts = as_floats(units, "units")
    if np.isnan(amounts).all():
        return _counted_units(table)
    rows, destinations = table.shape
    offered = ~np.isnan(table)
    if is_list(amounts) and amounts.size == rows:
        amounts = amounts.ravel()
    elif amounts.shape == table.shape or (rows == 1 and is_list(amounts) and amounts.size == destinations):
        amounts = amounts.reshape(table.shape)
    else:
        size = f"{amounts.size}" if is_list(amounts) else f"{amounts.shape[0]} by {amounts.shape[1]}"
        raise InputError(
            f"units: give one amount for each of the {rows} rows of returns, "
            f"or a table of costs of {rows} by {destinations}, not {size}."
        )
    if np.isnan(amounts).any() and (unpriced := np.isnan(amounts).reshape(rows, -1) & offered).any():
        raise InputError(f"units: {_first_place(unpriced, names)} is blank, but has a return. Give its amount.")
    if (amounts < 0).any():
        raise InputError(
            f"units: {_first_place(amounts < 0, names)} is {show(amounts[amounts < 0][0])}. "
            "An amount cannot be negative."
        )
    _refuse_repeats(amounts if amounts.ndim == 1 else np.where(offered, amounts, np.nan), names)
    return amounts


def _counted_units(table: Floats) -> Floats:
    zeros = table[0] == 0
    if zeros.any() and not zeros.all():
        raise InputError(
            "returns: the first row has a zero for some destinations only, so it may stand for 0 units or "
            "for 1. Give units: the amount of each row."
        )
    return np.arange(len(table), dtype=np.float64) + (0 if zeros.all() else 1)


def _refuse_repeats(amounts: Floats, names: tuple[str, ...]) -> None:
    columns = amounts.reshape(len(amounts), -1)
    ascending = np.sort(columns, axis=0, kind="stable")
    # Closer than this, two amounts could round to the same step.
    repeated = np.diff(ascending, axis=0) <= np.minimum(4e-12 * ascending[1:], 2e-3)
    if repeated.any():
        position, column = np.argwhere(repeated)[0]
        first, second = sorted(np.argsort(columns[:, column], kind="stable")[position : position + 2] + 1)
        whose = f' of "{names[column]}"' if amounts.ndim == 2 else ""
        raise InputError(
            f"units: the amount {show(ascending[position, column])} appears twice, "
            f"in rows {first} and {second}{whose}. Keep one of them."
        )


def _bounds(given: Numbers, argument: str, names: tuple[str, ...]) -> Floats:
    if given is None or np.isnan(bounds := as_floats(given, argument)).all():
        return np.full(len(names), np.nan)
    if not is_list(bounds) or bounds.size not in (1, len(names)):
        raise InputError(
            f"{argument}: give one number for all, or one row or column with one for each of the "
            f"{len(names)} destinations. There are {bounds.size}."
        )
    bounds = np.resize(bounds, len(names))
    if (bounds < 0).any():
        column = int(np.argmax(bounds < 0))
        raise InputError(
            f'{argument}: {show(bounds[column])} for "{names[column]}" is negative. Give 0 or more, or leave it blank.'
        )
    return bounds


def _first_place(faults: Mask, names: tuple[str, ...]) -> str:
    row, *column = np.argwhere(faults)[0]
    return f'row {row + 1} of "{names[column[0]]}"' if column else f"row {row + 1}"
