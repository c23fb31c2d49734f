"""The step of a table: the greatest common divisor of its amounts.

Amounts are counted in whole steps, so that adding them is exact. Where a total cannot be met, a finer step at which to
interpolate the table is suggested.
"""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.problem import Problem
from xlsolver.model.size_limits import MAX_EXACT, MAX_RESULT_ROWS, MAX_TABLE_CELLS
from xlsolver.model.values import TIE, Floats, Ints, show

_MAX_DECIMALS = 9
_MAX_DENOMINATOR = 1000
# Fine enough for any plan, and still quick in a workbook.
_AMPLE_ROWS = 2000


@dataclass(frozen=True)
class Step:
    numerator: int
    denominator: int

    def count(self, amounts: Floats) -> Floats:
        """How many steps each amount is. Within floating-point noise of a whole number, it is that number."""
        with np.errstate(over="ignore", invalid="ignore"):
            return _snap(amounts * self.denominator) / self.numerator

    def amount(self, steps: Ints | int) -> Floats:
        return np.asarray(steps, dtype=np.float64) * self.numerator / self.denominator

    def remainder(self, total: float, steps: Ints) -> list[float]:
        """What is left of `total` after each number of steps, free of floating-point noise."""
        scaled = float(_snap(np.array(total * self.denominator)))
        exact = Fraction(int(scaled), self.denominator) if scaled.is_integer() else Fraction(repr(total))
        return [float(exact - Fraction(taken * self.numerator, self.denominator)) for taken in steps.tolist()]

    def show(self, steps: int) -> str:
        return show(float(self.amount(steps)))


def common_step(units: Floats) -> Step:
    amounts = units[~np.isnan(units)]
    largest = float(amounts.max())
    denominator = _common_denominator(amounts) if largest < MAX_EXACT else 1
    if largest * denominator >= MAX_EXACT:
        raise LimitError(
            f"units: {show(largest)} is too large to add exactly. "
            "Give the amounts and the total in thousands or millions, or with fewer decimals."
        )
    numerator = int(np.gcd.reduce(np.rint(amounts * denominator).astype(np.int64)))
    return Step(numerator or 1, denominator)


def _common_denominator(amounts: Floats) -> int:
    for decimals in range(_MAX_DECIMALS + 1):
        if not len(_misfits(amounts[:16], 10**decimals)) and not len(_misfits(amounts, 10**decimals)):
            return int(10**decimals)
    # Not decimals, but perhaps thirds, twelfths or the like.
    denominator = 1
    while len(misfits := _misfits(amounts, denominator)):
        widened = denominator * Fraction(misfits[0] * denominator).limit_denominator(_MAX_DENOMINATOR).denominator
        if widened > 10**_MAX_DECIMALS or len(_misfits(misfits[:1], widened)):
            raise LimitError(
                f"units: {show(misfits[0])} has too many decimals to share a step with the other amounts. "
                "Round the amounts to a coarser step, as with ROUND(amount, 2)."
            )
        denominator = math.lcm(denominator, widened)
    return denominator


def _misfits(amounts: Floats, denominator: int) -> Floats:
    scaled = _snap(amounts * denominator)
    misfits: Floats = amounts[scaled != np.rint(scaled)]
    return misfits


def _snap(numbers: Floats) -> Floats:
    nearest = np.rint(numbers)
    return np.where(np.abs(numbers - nearest) <= np.minimum(TIE * nearest, 1e-3), nearest, numbers)


def most_rows(destinations: int) -> int:
    return min(MAX_RESULT_ROWS, MAX_TABLE_CELLS // destinations)


def round_step(largest: float, rows: int) -> float:
    """The finest step of 1, 2 or 5 times a power of ten that goes from 0 to `largest` in at most so many rows."""
    steps = (float(f"{digit}e{power}") for power in itertools.count(-9) for digit in (1, 2, 5))
    return next(step for step in steps if largest / step <= max(rows - 1, 1))


def typed(step: float) -> str:
    """As a formula or a command takes it: with no separators and no exponent."""
    return np.format_float_positional(step, precision=15, fractional=False, trim="-")


def advice_to_fill(problem: Problem) -> str:
    """A sentence to end a message with, if filling in the table gives the problem a plan."""
    if (step := step_for_total(problem)) is None:
        return ""
    size = typed(step)
    return (
        f" Or estimate the amounts between: DPCURVE(returns, {size}) on the table with its amounts, or --step {size}."
    )


def step_for_total(problem: Problem) -> float | None:
    """A step at which the filled table meets the total and the bounds exactly. Take-or-leave projects get none."""
    if problem.has_costs and len(problem.returns) == 1:
        return None
    offered = ~np.isnan(problem.returns)
    amounts = np.where(offered, problem.units.reshape(len(offered), -1), np.nan)
    last = np.fmax.reduce(amounts, initial=0)
    # A curve is filled down to a return of 0, which is of no use to a product.
    lowest = np.fmax(problem.minimum, np.fmin.reduce(amounts) if problem.multiplies else np.zeros_like(last))
    highest, largest = np.fmin(problem.maximum, last), float(last.max())
    bounds, rows = np.append(lowest, highest), most_rows(len(last))
    # Best of all is a step that keeps every point. Failing that, a round one, or one that keeps the bounds.
    for kept, most in (
        (np.append(amounts, bounds), min(_AMPLE_ROWS, rows)),
        (round_step(largest, min(_AMPLE_ROWS, rows)), rows),
        (bounds, rows),
    ):
        try:
            step = common_step(np.append(kept, problem.total))
        except LimitError:
            continue
        if 1 <= step.count(np.array(largest)) < most and _can_meet(problem.total, step, lowest, highest):
            return float(step.amount(1))
    return None


def _can_meet(total: float, step: Step, lowest: Floats, highest: Floats) -> bool:
    least, most = np.ceil(step.count(lowest)), np.floor(step.count(highest))
    return bool((least <= most).all() and least.sum() <= step.count(np.array(total)) <= most.sum())
