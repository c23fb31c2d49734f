"""The mixed-integer linear program that lists, grids, groups and saved Solver models all become:

    maximise scores @ x    subject to    A x <= b,    low <= x <= high,    x whole unless it is marked continuous.

A and b are whole numbers of any size, so a plan in whole numbers is checked without rounding. An equation is two
opposite rows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsolver.errors import LimitError
from xlsolver.model.milp.exact import Figures, Wholes, as_figures, wholes
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import TIE, Floats, Ints, Mask, as_indexes

# Stands for no bound. A bound as large as this is none in practice.
ENDLESS = MAX_EXACT
# With continuous variables, a row holds to this share of its size: that of all its terms and its bound together.
TOLERANCE = 1e-9
_LARGEST_WHOLE_SCORE = 10**15

# An entry for each variable: int64, or float64 where some are fractions or infinite.
Values = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Rows:
    """A sparse table, row after row: entry k puts `factor[k]` on variable `column[k]` in row `row[k]`."""

    row: Ints
    column: Ints
    factor: Wholes  # or int64, where a large table fits that
    bound: Wholes

    def __len__(self) -> int:
        return len(self.bound)

    @staticmethod
    def one(columns: Ints, factors: Wholes, bound: int) -> "Rows":
        used = factors != 0
        return Rows(np.zeros(used.sum(), np.int64), columns[used], factors[used], np.array([bound], dtype=object))

    @staticmethod
    def pairs(first: Ints, first_factors: Wholes, second: Ints, second_factors: Wholes, bounds: Wholes) -> "Rows":
        """A row of two variables for each entry of the arguments."""
        columns, factors = np.column_stack([first, second]), np.column_stack([first_factors, second_factors])
        return Rows(np.arange(len(first)).repeat(2), columns.ravel(), wholes(factors.ravel()), wholes(bounds))

    @staticmethod
    def joined(parts: Sequence["Rows"]) -> "Rows":
        nothing = np.zeros(0, np.int64)
        firsts = np.cumsum([0, *map(len, parts)])
        return Rows(
            np.concatenate([nothing, *(part.row + first for part, first in zip(parts, firsts, strict=False))]),
            np.concatenate([nothing, *(part.column for part in parts)]),
            np.concatenate([nothing, *(part.factor for part in parts)]),
            np.concatenate([wholes(nothing), *(part.bound for part in parts)]),
        )

    @cached_property
    def starts(self) -> Ints:
        """Where each row's entries start, and where the last one's end."""
        return np.searchsorted(self.row, np.arange(len(self) + 1))

    @cached_property
    def floats(self) -> Floats:
        """The factors."""
        return self.factor.astype(np.float64)

    @cached_property
    def float_bounds(self) -> Floats:
        return np.clip(self.bound, -(10**300), 10**300).astype(np.float64)

    @cached_property
    def opposites(self) -> Ints:
        """For each row, the one with the same factors negated, or -1. Such a pair is an equation or a range."""
        partners = np.full(len(self), -1)
        # Opposite rows give opposite sums under any weights. The pairs that these suggest are then compared in full.
        sums = self.across(np.add, self.floats * (1.5 + np.sin(self.column)))
        order = np.lexsort((sums, np.abs(sums)))
        pairs = np.flatnonzero((sums[order[:-1]] < 0) & (sums[order[:-1]] == -sums[order[1:]]))
        first, second, lengths = order[pairs], order[pairs + 1], np.diff(self.starts)
        first, second = (it[lengths[first] == lengths[second]] for it in (first, second))
        partners[first] = second
        own = np.flatnonzero(partners[self.row] >= 0)
        other = own + (self.starts[partners] - self.starts[:-1])[self.row[own]]
        differs = (self.column[own] != self.column[other]) | (self.factor[own] != -self.factor[other])
        partners[self.row[own[differs]]] = -1
        first = np.flatnonzero(partners >= 0)
        partners[partners[first]] = first
        return partners

    def across(self, operation: np.ufunc, entries: Wholes) -> Wholes:
        """For each row, its entries brought together by `operation`. 0 for an empty row."""
        results = np.zeros(len(self), entries.dtype)
        filled = np.flatnonzero(np.diff(self.starts))
        results[filled] = operation.reduceat(entries, as_indexes(self.starts[filled]))
        return results

    def entries(self, kept: Mask) -> "Rows":
        return Rows(self.row[kept], self.column[kept], wholes(self.factor[kept]), self.bound)

    def only(self, kept: Mask) -> "Rows":
        part = self.entries(kept[self.row])
        return Rows((np.cumsum(kept) - 1)[part.row], part.column, part.factor, self.bound[kept])

    def sums(self, of_entries: Ints) -> Wholes:
        """For each row, exactly, its factors times these numbers, of which each entry has one."""
        terms = self.floats * of_entries
        if self.across(np.add, np.abs(terms)).max(initial=0) < MAX_EXACT / 2:
            return wholes(self.across(np.add, terms))
        used = self.entries(of_entries != 0)
        return used.across(np.add, used.factor * wholes(of_entries[of_entries != 0]))

    def spare(self, values: Ints) -> Wholes:
        return np.asarray(self.bound - self.sums(values[self.column]))

    def extreme(self, pick: np.ufunc, spans: Ints) -> Wholes:
        """The most (`np.maximum`) or least that each row can reach, with variables from 0 to their spans."""
        return self.sums(np.where(pick(self.floats, 0) != 0, spans[self.column], 0))

    def in_lowest_terms(self) -> "Rows":
        """Only for whole variables, since the bounds are rounded down."""
        divisors = np.maximum(abs(self.across(np.gcd, self.factor)), 1)
        return replace(self, factor=self.factor // divisors[self.row], bound=self.bound // wholes(divisors))


class Constraints(NamedTuple):
    """Each of the `rows` is a side of the constraint `origin`, times `scale`, which is negative for a lower side."""

    rows: Rows
    origin: Ints
    scale: Floats
    size: int

    def duals(self, of_rows: Floats) -> Floats:
        """Each constraint's dual, from those of `rows`."""
        return np.bincount(as_indexes(self.origin), of_rows * self.scale, self.size).astype(np.float64)


def constraints(
    row: ArrayLike, column: ArrayLike, factors: ArrayLike | Figures, low: ArrayLike, high: ArrayLike
) -> Constraints:
    """low <= A x <= high, exactly, from the entries of A in any order. An infinite side is left out."""
    row, column, (tops, denominator) = np.asarray(row, np.int64), np.asarray(column, np.int64), as_figures(factors)
    order = np.lexsort((column, row))
    row, column, tops = row[order], column[order], tops[order]
    firsts = np.flatnonzero(np.diff(row, prepend=-1) | np.diff(column, prepend=-1))
    tops = np.add.reduceat(tops, as_indexes(firsts)) if len(firsts) < len(row) else tops
    used = tops != 0
    row, column, tops = row[firsts[used]], column[firsts[used]], tops[used]

    parts, origins, scales = [], [], []
    for way, given in ((1, np.asarray(high)), (-1, np.asarray(low))):
        is_finite = np.isfinite(given.astype(np.float64))
        bounds = as_figures(np.where(is_finite, given, 0))
        common = math.lcm(denominator, bounds.denominator)
        rows = Rows(row, column, tops, way * bounds.over(common)).only(is_finite)
        factor = rows.factor * (way * common // denominator)
        divisors = np.maximum(np.gcd(rows.across(np.gcd, factor), rows.bound), 1)
        parts.append(replace(rows, factor=factor // divisors[rows.row], bound=rows.bound // divisors))
        origins.append(np.flatnonzero(is_finite))
        scales.append((way * common / divisors).astype(np.float64))
    return Constraints(Rows.joined(parts), np.concatenate(origins), np.concatenate(scales), len(is_finite))


@dataclass(frozen=True, eq=False)
class Program:
    """The scores are `integral` if they are all whole numbers. `unit` and `offset` turn a score into the user's value.

    Where there are `choices`, each variable is an option of that choice, and exactly one of each is 1.
    """

    scores: Floats
    integral: bool
    low: Values
    high: Values
    rows: Rows
    choices: Ints | None = None
    continuous: Mask | None = None
    unit: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    @staticmethod
    def of(
        costs: ArrayLike | Figures,
        low: ArrayLike,
        high: ArrayLike,
        rows: Rows,
        *,
        maximises: bool,
        continuous: Mask | None = None,
        offset: Fraction | float = 0,
    ) -> "Program":
        """The scores are whole numbers where a double holds them, so that a cent is told from a tie."""
        figures, sign = as_figures(costs), 1 if maximises else -1
        divisor = math.gcd(*figures.numerators.tolist()) or 1
        integral = abs(figures.numerators).max(initial=0) // divisor < _LARGEST_WHOLE_SCORE
        scores = (figures.numerators // divisor).astype(np.float64) if integral else figures.floats()
        unit = sign * (Fraction(divisor, figures.denominator) if integral else Fraction(1))
        bounds = np.asarray(low), np.asarray(high)
        return Program(sign * scores, bool(integral), *bounds, rows, None, continuous, unit, Fraction(offset))

    def __len__(self) -> int:
        return len(self.scores)

    def in_standard_form(self) -> "Program":
        """With whole bounds on whole variables, `ENDLESS` for infinity, and `continuous` only if some variable is."""
        low, high = np.clip(self.low, -ENDLESS, ENDLESS), np.clip(self.high, -ENDLESS, ENDLESS)
        if (continuous := self.continuous) is None or not continuous.any():
            low, high = np.ceil(low).astype(np.int64), np.floor(high).astype(np.int64)
            return replace(self, low=low, high=high, continuous=None)
        low, high = np.where(continuous, low, np.ceil(low)), np.where(continuous, high, np.floor(high))
        return replace(self, low=low, high=high, integral=self.integral and not self.scores[continuous].any())

    def worth(self, score: float) -> float:
        return float(self.offset + self.unit * Fraction(score)) if math.isfinite(score) else score * float(self.unit)

    def allows(self, plan: Ints) -> bool:
        """Exactly, for a plan in whole numbers."""
        if not ((self.low <= plan) & (plan <= self.high)).all():
            return False
        if self.choices is not None and (np.add.reduceat(plan, as_indexes(choice_starts(self.choices))) != 1).any():
            return False
        return bool((self.rows.spare(plan) >= 0).all())

    def score(self, values: Ints) -> float:
        used = np.flatnonzero(values)
        return math.fsum((self.scores[used] * values[used]).tolist())

    def least_gain(self, values: Ints) -> float:
        """A plan must beat this one by so much to be better, rather than tied."""
        size = float(np.abs(self.scores * values).sum())
        if self.integral and size < MAX_EXACT / 4:
            return 1.0
        return TIE * (size or float(np.abs(self.scores[self.scores != 0]).min(initial=1)))

    def lowest_score(self) -> float:
        """A bound below this proves that there is no plan."""
        if self.choices is None:
            lowest = np.minimum(self.scores * self.low, self.scores * self.high)
        else:
            lowest = -best_of_its_choice(-self.scores, self.choices)[choice_starts(self.choices)]
        return float(lowest.sum() - 1e-9 * np.abs(lowest).sum())

    def rounded_down(self, bound: float) -> float:
        return math.floor(bound + 1e-6) if self.integral and math.isfinite(bound) else bound

    def scoring_row(self, at_least: float | Fraction) -> Rows:
        """A row that holds just for the plans in whole numbers that score so much."""
        ratios = [score.as_integer_ratio() for score in self.scores.tolist()]
        common = max(bottom for _, bottom in ratios)
        factors = np.array([-top * (common // bottom) for top, bottom in ratios], object)
        return Rows.one(np.arange(len(self)), factors, math.floor(-Fraction(at_least) * common))

    def with_rows(self, *rows: Rows) -> "Program":
        return replace(self, rows=Rows.joined([self.rows, *rows]))

    def with_variables(self, low: Ints, high: Ints) -> "Program":
        """With further variables, which score nothing. The choices keep to the earlier ones."""
        scores = np.concatenate([self.scores, np.zeros(len(low))])
        continuous = None if self.continuous is None else np.pad(self.continuous, (0, len(low)))
        low, high = np.append(self.low, low), np.append(self.high, high)
        return replace(self, scores=scores, low=low, high=high, continuous=continuous)

    def open_part(self) -> tuple["Program", Ints] | None:
        """What is left to decide, counted up from `low`, and which variables those are. None if a row cannot hold."""
        is_open = self.low < self.high
        kept = np.flatnonzero(is_open)
        rows = self.rows.entries(is_open[self.rows.column])
        rows = replace(rows, column=(np.cumsum(is_open) - 1)[rows.column], bound=self.rows.spare(self.low))
        spans = (self.high - self.low)[kept]
        if (rows.extreme(np.minimum, spans) > rows.bound).any():
            return None
        rows = rows.only(rows.extreme(np.maximum, spans) > rows.bound).in_lowest_terms()
        choices = None if self.choices is None else self.choices[kept]
        if choices is not None and self.choices is not None and len(np.setdiff1d(self.choices, choices)):
            return None
        return Program(self.scores[kept], self.integral, np.zeros_like(spans), spans, rows, choices), kept


def too_far_apart() -> LimitError:
    return LimitError("the figures are too far apart in size for a proof. Round the smallest of them.")


def choice_starts(choices: Ints) -> Ints:
    """Where each choice's options start."""
    return np.flatnonzero(np.diff(choices, prepend=-1))


def best_of_its_choice(numbers: Floats, choices: Ints) -> Floats:
    starts = choice_starts(choices)
    best = np.maximum.reduceat(numbers, as_indexes(starts))
    return np.repeat(best, as_indexes(np.diff(starts, append=len(choices))))
