"""From a table of weights to a schedule: the arguments, their checks, and each total through equation 1.

Money and packs are apportioned as whole numbers of a step, so that the shares add up to the total exactly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlsolver.errors import InfeasibleError, InputError, LimitError
from xlsolver.model.schedule.apportionment import (
    METHODS,
    NO_BOUND,
    PRECISION,
    WHOLE_TOTAL_METHODS,
    Claimant,
    apportion,
    claim_of,
    method_word,
    tie_margin,
    total_range,
    without_noise,
)
from xlsolver.model.size_limits import MAX_EXACT, MAX_SCHEDULE_CELLS
from xlsolver.model.values import TIE, Floats, Numbers, as_floats, is_list, one_number, option_word, show

WEIGHTINGS = ("inverse", "direct")

# A cell, like any double, holds every decimal of this many digits.
_DIGITS = 15
_MOST_NOISE = 5e-5
# A difference, such as 12345.67 - 12345.60, keeps the noise of its terms. This covers terms of up to a million.
_NOISE_IN_CENTS = 5e-10
# A step may be a fraction that no decimal spells, down to a second as a part of a day.
_FINEST_FRACTION = 86_400


def schedule_of(
    weights: Numbers,
    total: Numbers,
    *,
    method: str | None = None,
    weighting: str | None = None,
    minimum: Numbers = None,
    maximum: Numbers = None,
    step: Numbers = None,
    held: Numbers = None,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
) -> NDArray[Any]:
    """Divide the total over each row of weights, or each column. A blank weight takes no part, and gives NaN.

    One list of weights is repeated for each of several totals, if those are flat or run across it.
    """
    method = method_word(method) or METHODS[0]
    inverse = option_word(weighting, "weighting", WEIGHTINGS) != "direct"
    given, totals, chosen_step = as_floats(weights, "weights"), as_floats(total, "total"), _given_step(step)
    if np.isnan(given).all():
        raise InputError("weights: there are no numbers.")
    table = np.atleast_2d(given)
    shape, by_column = _layout(table.shape, totals)
    if math.prod(shape) > MAX_SCHEDULE_CELLS:
        raise LimitError(
            f"weights: the table is too large: {math.prod(shape):,} cells, where the limit is {MAX_SCHEDULE_CELLS:,}. "
            "Schedule it in parts."
        )
    _check_weights(table, inverse, _Places(row_names, column_names, table.shape))
    is_repeated = shape != table.shape
    row_names = row_names if shape[0] == table.shape[0] else None
    column_names = column_names if shape[1] == table.shape[1] else None
    table, places = np.broadcast_to(table, shape), _Places(row_names, column_names, shape)
    if by_column:
        table, places = table.T, _Places(column_names, row_names, table.T.shape, "column")
    limits = {"minimum": minimum, "maximum": maximum, "held": held}
    figures = np.stack([table, *(_per_entry(each, argument, table, places) for argument, each in limits.items())], -1)
    shares, are_whole = np.full(table.shape, np.nan), method != "exact"
    with localcontext(PRECISION):
        for row, (quantity, where) in _totals(totals, table, places).items():
            if quantity < 0 and np.nansum(figures[row, :, -1]):
                raise InputError(f"total: {show(quantity)}{where} is negative, but held only tops up.")
            unit = _UNROUNDED if method == "exact" else chosen_step or _default_step(abs(quantity))
            count = _count_of(quantity, unit, method, where)
            columns = np.flatnonzero(~np.isnan(table[row])).tolist()
            entries = [_entry(each, inverse, unit) for each in figures[row, columns].tolist()]
            _check_bounds(entries, count, unit, places, row, columns, figures[row, columns, 1:3])
            sign = -1 if quantity < 0 else 1
            shares[row, columns] = [unit.amount(sign * share) for share in apportion(entries, count, method)]
            are_whole &= unit.denominator == 1
    shares = (shares.T if by_column else shares).reshape(shape if is_repeated else given.shape)
    return shares.astype(np.int64) if are_whole and not np.isnan(shares).any() else shares


def divides_columns(shape: tuple[int, ...], totals: Numbers) -> bool:
    """Whether it is each column of the schedule that shares a total, and not each row."""
    return _layout(shape, as_floats(totals, "total"))[1]


def _layout(shape: tuple[int, ...], totals: Floats) -> tuple[tuple[int, int], bool]:
    """The schedule's shape, and whether its columns share the totals. Totals that fit both sides are the rows'."""
    height, width = shape
    if totals.size > 1 and is_list(totals):
        if width == 1 and totals.shape[-1] > 1:
            return (height, totals.size), True
        if height == 1 and len(totals) > 1:
            return (totals.size, width), False
    return (height, width), totals.size == width != height and height > 1


@dataclass(frozen=True)
class _Step:
    numerator: int
    denominator: int
    rounds: bool = True

    def count(self, amount: float) -> Decimal:
        """How many steps the amount is."""
        if not self.rounds:
            return without_noise(amount)
        steps = _as_typed(amount) * self.denominator / self.numerator
        # A multiple of 1/3 arrives rounded, as the step did.
        if 10**60 % self.denominator and abs(steps - round(steps)) <= tie_margin(steps):
            return Decimal(round(steps))
        return steps

    def amount(self, steps: Decimal | int) -> float:
        return float(steps * self.numerator / self.denominator)

    @property
    def phrase(self) -> str:
        return f" in steps of {show(self.amount(1))}"


_UNROUNDED = _Step(1, 1, rounds=False)


def _as_typed(amount: float) -> Decimal:
    """An amount of 0 or more as a cell would show it, without the noise that adding up cents leaves."""
    if amount.is_integer():
        return Decimal(int(amount))
    noise = min(TIE * amount, _MOST_NOISE)
    for short, least_noise in ((f"{amount:.2f}", _NOISE_IN_CENTS), (f"{amount:.7g}", 0)):
        if float(short) and abs(float(short) - amount) <= max(noise, least_noise):
            return Decimal(short)
    return Decimal(f"{amount:.{_DIGITS}g}")


def _given_step(step: Numbers) -> _Step | None:
    size = one_number(step, "step")
    if size is None:
        return None
    if not 1e-15 <= size < MAX_EXACT:
        fault = "not above 0" if size <= 0 else "too small" if size < 1 else "too large"
        raise InputError(f"step: {show(size)} is {fault}. Give what the shares are multiples of, such as 0.01 or 12.")
    typed = Fraction(_as_typed(size))
    simple = typed.limit_denominator(_FINEST_FRACTION)
    is_rounded = len(str(typed.denominator)) > 12 and math.isclose(simple, typed, rel_tol=TIE)
    return _Step(*(simple if is_rounded else typed).as_integer_ratio())


def _default_step(total: float) -> _Step:
    """1 for a whole total, else a cent, or the total's last digit if that is finer."""
    decimals = len(f"{_as_typed(total).normalize():f}".partition(".")[2])
    return _Step(1, 10 ** max(decimals, 2) if decimals else 1)


def _count_of(total: float, step: _Step, method: str, where: str) -> Decimal:
    """The size of the total, in steps."""
    count, named = step.count(abs(total)), f"total: {show(total)}{where}"
    if abs(total) >= MAX_EXACT:
        raise LimitError(f"{named} is too large to be exact. Give it in thousands.")
    if method not in WHOLE_TOTAL_METHODS:
        return count
    if step.denominator > 1 and abs(total) * 10 ** _decimals(step) >= 10**_DIGITS:
        raise LimitError(f"{named} is too large to be exact{step.phrase}. Give a larger step.")
    if count % 1:
        lower, upper = (show(math.copysign(step.amount(int(count) + more), total) + 0) for more in (0, 1))
        raise InputError(
            f"{named} is not a multiple of the step, {show(step.amount(1))}, so no shares add up to it. "
            f'Give {lower} or {upper}, or set method to "nearest".'
        )
    return count


def _decimals(step: _Step) -> float:
    """How many places its multiples take up. One such as 1/3 counts by its size."""
    return next((places for places in range(400) if 10**places % step.denominator == 0), math.log10(step.denominator))


def _entry(figures: list[float], inverse: bool, step: _Step) -> Claimant:
    """From a weight, its bounds and what is held. Whole shares need whole bounds, so others are drawn in."""
    weight, minimum, maximum, held = figures
    lowest = step.count(minimum) if minimum > 0 else Decimal(0)
    highest = step.count(maximum) if maximum >= 0 else NO_BOUND
    if step.rounds:
        lowest, highest = lowest.to_integral_value("ROUND_CEILING"), highest.to_integral_value("ROUND_FLOOR")
    return Claimant(*claim_of(weight, inverse), lowest, highest, step.count(held) if held > 0 else Decimal(0))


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


def _totals(totals: Floats, table: Floats, places: _Places) -> dict[int, tuple[float, str]]:
    """For each row that has weights: its total, and where that stands."""
    if not is_list(totals) or totals.size not in (1, len(table)):
        if 1 in table.shape:
            across = "a row" if table.shape[1] == 1 else "a column"
            choices = f"or {across} of totals for a split of each"
        else:
            choices = f"or one for each row of weights ({len(table)}), or one for each column ({table.shape[1]})"
        raise InputError(f"total: give one number, {choices}. There are {totals.size}.")
    each = np.resize(totals, len(table)).tolist()
    rows = np.flatnonzero(~np.isnan(table).all(axis=1)).tolist()
    found = {row: (each[row], f" for {places.word} {row + 1}" * (totals.size > 1)) for row in rows}
    for total, where in found.values():
        if math.isnan(total):
            raise InputError(f"total: it is blank{where}. Give the quantity to divide.")
    return found


def _per_entry(given: Numbers, argument: str, table: Floats, places: _Places) -> Floats:
    """Bounds or holdings, shaped like the table."""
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
        advice = "Give 0 or more." + " A bound is on the size of a share." * (argument != "held")
        raise InputError(
            f"{argument}: {show(bounds[row, column])} for {places.entry(row, column)} is negative. {advice}"
        )
    if argument == "held" and np.nanmax(bounds) >= MAX_EXACT:
        raise LimitError(f"held: {show(np.nanmax(bounds))} is too large to be exact. Give it in thousands.")
    if argument == "minimum" and np.size(given) > 1:
        lacks_weight = np.isnan(table) & ~np.isnan(table).all(axis=1, keepdims=True)
        for row, column in np.argwhere((bounds > 0) & lacks_weight)[:1]:
            raise InputError(f"minimum: {places.entry(row, column)} has a minimum but no weight. Give it one.")
    return bounds


def _check_bounds(
    entries: list[Claimant], total: Decimal, step: _Step, places: _Places, row: int, columns: list[int], bounds: Floats
) -> None:
    def in_steps() -> str:
        """A step of 1 goes without saying, unless it draws a bound in."""
        return step.phrase if step.rounds and (step.amount(1) != 1 or (bounds % 1 > 0).any()) else ""

    for entry, column in zip(entries, columns, strict=True):
        if entry.lowest > entry.highest:
            raise InfeasibleError(
                f"no feasible schedule: no share of {places.entry(row, column)} meets both its minimum "
                f"and its maximum{in_steps()}."
            )
    least, most = total_range(entries)
    if least > total + tie_margin(total):
        cause = f"the minimums add up to {show(step.amount(least))}{in_steps()}, more than"
    elif most >= total - tie_margin(total):
        return
    elif any(entry.claim for entry in entries):
        cause = f"the maximums allow only {show(step.amount(most))}{in_steps()}, less than"
    else:
        raise InputError(f"weights: all are 0{places.in_row(row)}, so there is nothing to divide the total by.")
    cause += f" the total of {show(step.amount(total))}"
    raise InfeasibleError(f"no feasible schedule{places.in_row(row)}: {cause}. Change the total or the bounds.")
