"""Affine expressions in the changing cells, and Excel's operators on them.

A formula is evaluated with each changing cell standing for a variable x_j, so that its value is c + sum of a_j x_j
(abstract interpretation over affine forms). Sums and multiples of such values are again affine. Any step that would
leave them raises `NotLinear`, so a formula that gets through is proven linear for every plan, not just for those tried.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from xlsolver.errors import InputError
from xlsolver.recalc.engine import NOT_AVAILABLE
from xlsolver.recalc.outcome import Uncomputable
from xlsolver.recalc.workarounds import comparable, number_text
from xlsolver.xlsx.addresses import Area, Cell, place_name
from xlsolver.xlsx.sheet import Sheet
from xlsolver.xlsx.values import NUMBER_ERROR, VALUE_ERROR, CellError, Value

DIVISION_ERROR = CellError("#DIV/0!")
REFERENCE_ERROR = CellError("#REF!")
# What is left of 0.1 + 0.2 - 0.3, against the size of its terms.
_CANCELLATION = 4e-15
_TYPE_ORDER: dict[type, int] = {float: 0, str: 1, bool: 2}


class ModelError(InputError):
    """Why a model cannot be solved. The message names the cause and the place."""


class NotLinear(Exception):
    """The message says what a formula does, in words that follow "it"."""

    def __init__(self, step: str, function: str = "") -> None:
        super().__init__(step)
        self.function = function


class Linear(NamedTuple):
    """`terms` has the factor of each variable, by its number. It is never changed once it is made."""

    terms: dict[int, float]
    constant: float = 0.0

    def at(self, plan: Sequence[float]) -> float:
        return math.fsum([self.constant, *(factor * plan[index] for index, factor in self.terms.items())])

    def size_at(self, plan: Sequence[float]) -> float:
        """The size of what is added up, by which rounding errors go."""
        return abs(self.constant) + sum(abs(factor * plan[index]) for index, factor in self.terms.items())


class Cells(NamedTuple):
    """A reference, whose cells are read only if they are needed."""

    sheet: Sheet
    area: Area

    @staticmethod
    def one(sheet: Sheet, cell: Cell) -> "Cells":
        return Cells(sheet, Area(*cell, *cell))

    def __str__(self) -> str:
        return place_name(self.sheet.name, self.area)


Scalar = Value | Linear | None
"""None is an empty cell. A `Linear` among these has at least one term."""
Number = float | Linear | CellError
Grid = list[list[Scalar]]
Operand = Scalar | Grid
Result = Operand | Cells


def as_grid(operand: Operand) -> Grid:
    return operand if isinstance(operand, list) else [[operand]]


def element(grid: Grid, row: int, column: int) -> Scalar:
    """From 0. A single row or column repeats, and #N/A fills the rest."""
    row, column = row if len(grid) > 1 else 0, column if len(grid[0]) > 1 else 0
    return grid[row][column] if row < len(grid) and column < len(grid[0]) else NOT_AVAILABLE


def broadcast(function: Callable[..., Scalar], *operands: Operand) -> Operand:
    """A function of single values, applied to each position of the arrays among its arguments."""
    if list not in map(type, operands):
        return function(*operands)
    grids = list(map(as_grid, operands))
    height, width = max(map(len, grids)), max(len(grid[0]) for grid in grids)
    return [[function(*[element(grid, i, j) for grid in grids]) for j in range(width)] for i in range(height)]


def as_number(value: Scalar) -> Number:
    """As arithmetic takes a value."""
    if isinstance(value, (float, Linear, CellError)):
        return value
    if not isinstance(value, str):
        return float(bool(value))
    if not any(map(str.isdigit, number_text(value))):
        return VALUE_ERROR
    try:
        return float(value.removesuffix("%")) / (100 if value.endswith("%") else 1)
    except ValueError:
        raise Uncomputable("it reads a date or a time from text") from None


def weighted_sum(parts: Iterable[tuple[float, Number]]) -> Number:
    terms: dict[int, float] = {}
    constant = 0.0
    for weight, part in parts:
        if isinstance(part, CellError):
            return part
        if not weight:
            continue
        if isinstance(part, Linear):
            for index, factor in part.terms.items():
                factor *= weight
                if index not in terms:
                    terms[index] = factor
                elif abs(factor + terms[index]) < _CANCELLATION * abs(factor):
                    del terms[index]
                else:
                    terms[index] += factor
            part = part.constant
        constant += (term := weight * part)
        if abs(constant) < _CANCELLATION * abs(term) and not constant.is_integer():
            constant = 0.0
    if not math.isfinite(constant + sum(terms.values())):
        return NUMBER_ERROR
    return Linear(terms, constant) if terms else constant


def add(*values: Scalar) -> Number:
    return weighted_sum([(1.0, as_number(value)) for value in values])


def negate(value: Scalar) -> Number:
    return weighted_sum([(-1.0, as_number(value))])


def multiply(first: Scalar, second: Scalar) -> Number:
    left, right = as_number(first), as_number(second)
    if isinstance(left, float):
        return weighted_sum([(left, right)])
    if isinstance(right, float):
        return weighted_sum([(right, left)])
    if isinstance(left, Linear) and isinstance(right, Linear):
        raise NotLinear("multiplies two values that both depend on the changing cells")
    return left if isinstance(left, CellError) else right


def divide(first: Scalar, second: Scalar) -> Number:
    left, right = as_number(first), as_number(second)
    if isinstance(left, CellError) or isinstance(right, CellError):
        return left if isinstance(left, CellError) else right
    if isinstance(right, Linear):
        raise NotLinear("divides by a value that depends on the changing cells")
    if not right:
        return DIVISION_ERROR
    if isinstance(left, float):
        return add(left / right)
    return add(Linear({index: factor / right for index, factor in left.terms.items()}, left.constant / right))


def power(first: Scalar, second: Scalar) -> Number:
    base, exponent = as_number(first), as_number(second)
    if isinstance(base, CellError) or isinstance(exponent, CellError):
        return base if isinstance(base, CellError) else exponent
    if exponent == 1:
        return base
    if isinstance(base, Linear) or isinstance(exponent, Linear):
        raise NotLinear("takes a power (^) of a value that depends on the changing cells, or to such a value")
    if base == 0 and exponent <= 0:
        return DIVISION_ERROR if exponent else NUMBER_ERROR
    try:
        return math.pow(base, exponent)
    except (ValueError, OverflowError):
        return NUMBER_ERROR


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[[Scalar, Scalar], Scalar]:
    def compare(left: Scalar, right: Scalar) -> Scalar:
        if isinstance(left, CellError) or isinstance(right, CellError):
            return left if isinstance(left, CellError) else right
        if isinstance(left, Linear) or isinstance(right, Linear):
            kinds = {type(left), type(right)}
            if not kinds & {str, bool}:
                raise NotLinear("compares a value that depends on the changing cells")
            # Every number is below every text, so a test such as B2="" has one answer for all plans.
            left, right = (0.0 if isinstance(side, Linear) else side for side in (left, right))
        kind: Any = next((type(side) for side in (left, right) if side is not None), float)
        sides = (kind() if side is None else side for side in (left, right))
        return holds(*((_TYPE_ORDER[type(side)], comparable(side)) for side in sides))

    return compare


COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

OPERATORS: dict[str, Callable[..., Scalar]] = {
    "+": add,
    "-": negate,
    "*": multiply,
    "/": divide,
    "^": power,
    "%": lambda value: divide(value, 100.0),
    **{sign: _comparison(holds) for sign, holds in COMPARISONS.items()},
}
