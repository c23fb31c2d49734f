"""A problem in whole numbers: the highest `scores` @ x, with low <= x <= high and every row at most its bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlsolver.model.milp.exact import Wholes, wholes
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import TIE, Floats, Ints, Mask, as_indexes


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

    def spare(self, values: Ints) -> Wholes:
        used = self.entries(values[self.column] != 0)
        return np.asarray(self.bound - used.across(np.add, used.factor * wholes(values[used.column])))

    def extreme(self, pick: np.ufunc, spans: Ints) -> Wholes:
        """The most (`np.maximum`) or least that each row can reach, with variables from 0 to their spans."""
        return self.across(np.add, pick(self.factor, 0) * wholes(spans[self.column]))

    def in_lowest_terms(self) -> "Rows":
        divisors = np.maximum(abs(self.across(np.gcd, self.factor)), 1)
        return replace(self, factor=self.factor // divisors[self.row], bound=self.bound // wholes(divisors))


@dataclass(frozen=True, eq=False)
class Program:
    """Where there are `choices`, each variable is an option of that choice, and exactly one of each is 1."""

    scores: Floats
    integral: bool
    low: Ints
    high: Ints
    rows: Rows
    choices: Ints | None = None

    def __len__(self) -> int:
        return len(self.scores)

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
        return math.floor(bound + 1e-6) if self.integral else bound

    def with_rows(self, *rows: Rows) -> "Program":
        return replace(self, rows=Rows.joined([self.rows, *rows]))

    def with_variables(self, low: Ints, high: Ints) -> "Program":
        """With further variables, which score nothing. The choices keep to the earlier ones."""
        scores = np.concatenate([self.scores, np.zeros(len(low))])
        return replace(self, scores=scores, low=np.append(self.low, low), high=np.append(self.high, high))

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


def choice_starts(choices: Ints) -> Ints:
    """Where each choice's options start."""
    return np.flatnonzero(np.diff(choices, prepend=-1))


def best_of_its_choice(numbers: Floats, choices: Ints) -> Floats:
    starts = choice_starts(choices)
    best = np.maximum.reduceat(numbers, as_indexes(starts))
    return np.repeat(best, as_indexes(np.diff(starts, append=len(choices))))
