"""Figures as the fractions that they stand for, so that 0.1 + 0.2 fits a budget of 0.3 and a cent more does not."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsolver.model.values import Floats

# Whole numbers of any size: Python's own, in an array of objects.
Wholes: TypeAlias = NDArray[Any]

# What a subtraction in a sheet may leave on a figure of up to 12 digits, as a share of it.
_NOISE = 1e-13
# Thirds, sevenths, twelfths and the like, of a unit or of a hundredth.
_SIMPLE_DENOMINATOR = 100 * math.lcm(*range(1, 13))


class Figures(NamedTuple):
    numerators: Wholes
    denominator: int

    def over(self, denominator: int) -> Wholes:
        """The numerators over a multiple of this denominator."""
        return self.numerators * (denominator // self.denominator)

    def floats(self) -> Floats:
        return (self.numerators / self.denominator).astype(np.float64)


def exact(number: float) -> Fraction:
    """Up to 15 digits are taken as typed. More come from a calculation, whose rounding is undone where it shows."""
    return Fraction(*_ratio(float(number)))


def exact_figures(numbers: Floats) -> Figures:
    """`exact` for many numbers at once. NaN is 0."""
    numbers = np.nan_to_num(numbers)
    largest = float(np.abs(numbers).max(initial=0))
    for scale in (10**decimals for decimals in range(10) if largest * 10**decimals < 1e15):
        scaled = np.rint(numbers * scale)
        if (scaled / scale == numbers).all():
            return Figures(wholes(scaled), scale)
    distinct, places = np.unique(numbers, return_inverse=True)
    numerators, common = _over_one_denominator(list(map(_ratio, distinct.tolist())))
    return Figures(numerators[places], common)


def as_figures(numbers: ArrayLike | Figures) -> Figures:
    """From floats, or from whole numbers and fractions, which are exact already."""
    if isinstance(numbers, Figures):
        return numbers
    array = np.asarray(numbers)
    if array.dtype.kind == "f":
        return exact_figures(array)
    if array.dtype != object:
        return Figures(wholes(array), 1)
    ratios = [_ratio(float(it)) if isinstance(it, float) else (int(it.numerator), int(it.denominator)) for it in array]
    return _over_one_denominator(ratios)


def wholes(numbers: ArrayLike) -> Wholes:
    """Numbers that are already whole, as Python's own, whose products cannot overflow."""
    array = np.asarray(numbers)
    return array if array.dtype == object else array.astype(np.int64).astype(object)


def divide_up(numerators: Wholes, divisors: Wholes | int) -> Wholes:
    return -(-numerators // divisors)


def _over_one_denominator(ratios: list[tuple[int, int]]) -> Figures:
    common = math.lcm(*{denominator for _, denominator in ratios})
    return Figures(np.array([top * (common // bottom) for top, bottom in ratios], dtype=object), common)


def _ratio(number: float) -> tuple[int, int]:
    if float(typed := f"{number:.15g}") == number:
        return Decimal(typed).as_integer_ratio()
    rounding = min(2 * math.ulp(number), 1e-3)
    for digits, noise in ((12, min(_NOISE * abs(number), 1e-3)), (14, rounding)):
        if abs(float(short := f"{number:.{digits}g}") - number) <= noise:
            return Decimal(short).as_integer_ratio()
    if (
        abs(number) < 1e6
        and abs((top := round(number * _SIMPLE_DENOMINATOR)) / _SIMPLE_DENOMINATOR - number) <= rounding
    ):
        return Fraction(top, _SIMPLE_DENOMINATOR).as_integer_ratio()
    return Decimal(repr(number)).as_integer_ratio()
