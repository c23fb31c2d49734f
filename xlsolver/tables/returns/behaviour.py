"""How figures move as the amounts grow: the evidence that needs no dictionary.

Curves rise or fall together, which Spearman's rank correlation with the amounts measures. A list's columns do not.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.grid import Floats
from xlsolver.tables.returns.profile import Hints, Profile
from xlsolver.tables.returns.reading import Amounts, CurvesReading

MOST_SERIES = 12
_MOST_POINTS = 200
# Figures this many times larger than others hardly measure the same thing.
OTHER_SCALE = 5
_LIKE_SCALE = 2.5
# The mean correlation with the amounts' order from which figures pass for curves.
_TREND = 0.5
_MOSTLY = 0.7


class Series(NamedTuple):
    """One destination's points, in the order of their amounts."""

    amounts: Floats
    figures: Floats


@dataclass(frozen=True, eq=False)
class Behaviour:
    """A sample of the destinations. A point at amount 0 is left out, since it says nothing of a shape."""

    series: list[Series]
    in_order: bool  # the points were given in the order of their amounts

    @classmethod
    def of(cls, points: Iterable[tuple[Floats, Floats]]) -> "Behaviour":
        series, in_order = [], True
        for amounts, figures in points:
            kept = np.flatnonzero((amounts > 0) & ~np.isnan(figures))
            kept = kept[:: len(kept) // _MOST_POINTS + 1]
            own = amounts[kept]
            if not (own[1:] > own[:-1]).all():
                kept, in_order = kept[own.argsort(kind="stable")], False
            series.append(Series(amounts[kept], figures[kept]))
        return cls([each for each in series if len(each.figures)], in_order)

    @classmethod
    def down(cls, amounts: Floats, columns: Sequence[Column]) -> "Behaviour":
        return cls.of((amounts, column.numbers) for column in columns[:MOST_SERIES])

    @cached_property
    def _curves(self) -> list[Series]:
        return [each for each in self.series if len(each.figures) > 1]

    @cached_property
    def _trends(self) -> list[float]:
        return [_trend(figures) for _, figures in self._curves]

    @property
    def is_orderly(self) -> bool:
        """Whether the figures go up, or down, together, as curves do and the columns of a list do not."""
        if not self._trends:
            return False
        mean = sum(self._trends) / len(self._trends)
        return abs(mean) >= _TREND and all(trend * mean > 0 for trend in self._trends)

    @property
    def rises(self) -> bool:
        return sum(self._trends) > 0

    @property
    def is_surely_orderly(self) -> bool:
        """So orderly that neither chance nor sorting a list by its cost would explain it."""
        return len(self._curves) > 2 and abs(sum(self._trends)) / len(self._trends) * math.sqrt(self.steps) >= 2.4

    @property
    def steps(self) -> int:
        return sum(len(figures) - 1 for _, figures in self._curves)

    @cached_property
    def is_smooth(self) -> bool:
        """Whether no destination's figures turn upwards again once they have fallen."""
        steps = (figures[1:] - figures[:-1] for _, figures in self._curves)
        return self.is_orderly and not any((np.maximum.accumulate(own < 0) & (own > 0)).any() for own in steps)

    @cached_property
    def odds_of_falling(self) -> float:
        """The odds against chance that so many destinations' figures fall. 0 unless most of them do."""
        odds = [odds for _, figures in self._curves if (odds := _odds_of_falling(figures))]
        if 2 * len(odds) <= len(self._curves):
            return 0.0
        return math.prod(odds) / math.comb(len(self._curves), len(odds)) / (1 if len(odds) == len(self._curves) else 30)

    @property
    def is_level(self) -> bool:
        """Whether each destination has one figure of its own, whatever the amount."""
        is_flat = all(len(figures) > 2 and np.ptp(figures) == 0 for _, figures in self.series)
        return is_flat and len({figures[0] for _, figures in self.series}) > 1

    @property
    def grows(self) -> bool:
        """Whether the figures grow by half or more, as totals do and rates do not."""
        grown = [figures[-1] >= 1.5 * figures[0] for _, figures in self._curves]
        return 2 * sum(grown) > len(grown)

    @property
    def is_like_discounts(self) -> bool:
        """Whether every figure eases down over tiers of quantity, as a price for each unit does."""
        is_gentle = all(0.6 * figures[0] <= figures[-1] <= figures[0] for _, figures in self._curves)
        are_tiers = all(len(amounts) > 2 and amounts[-1] >= max(3 * amounts[0], 50) for amounts, _ in self._curves)
        return self.in_order and self.odds_of_falling > 1 and is_gentle and are_tiers

    @cached_property
    def _sizes(self) -> list[float]:
        return [size for _, figures in self.series if (size := float(np.median(np.abs(figures))))] or [1.0]

    @property
    def span_of_scales(self) -> float:
        return max(self._sizes) / min(self._sizes)

    @property
    def is_of_one_scale(self) -> bool:
        return max(self._sizes) <= _LIKE_SCALE * min(self._sizes)

    @property
    def mixes_scales(self) -> bool:
        """Whether one column is far smaller than another, all the way down."""
        if max(self._sizes) < OTHER_SCALE * min(self._sizes):
            return False
        sizes = [np.abs(figures) for _, figures in self.series]
        return bool(min(each.max() for each in sizes) < max(each.min() for each in sizes))


@dataclass(frozen=True, eq=False)
class CurveColumns:
    """A table as it would be read as curves, for weighing that reading against others."""

    profile: Profile  # with the destinations across
    reading: CurvesReading
    hints: Hints
    remarks: list[Column]

    @cached_property
    def destinations(self) -> list[Column]:
        columns = self.profile.columns(self.reading.headed)
        return [column for column in columns if column.index not in self.reading.labels]

    @property
    def count(self) -> int:
        return self.profile.grid.width - len(self.reading.labels)

    @property
    def amounts_column(self) -> Column | None:
        return self.profile.column(self.reading.labels[-1], self.reading.headed) if self.reading.labels else None

    @cached_property
    def starts_at_nothing(self) -> bool:
        """Whether the first row earns 0 everywhere, as curves do at amount 0 and a list's first thing does not."""
        first = self.profile.grid.numbers[int(self.reading.headed) :][:1]
        return not np.nan_to_num(np.delete(first, self.reading.labels, axis=1)).any()

    @cached_property
    def amounts(self) -> Floats:
        """One for each row. Where they are not plain to see, the rows' order stands in for them."""
        rows = self.profile.grid.height - self.reading.headed
        if self.hints.amounts is not None and len(self.hints.amounts) == rows:
            return self.hints.amounts
        if self.hints.units is None and self.amounts_column and self.amounts_column.is_figures:
            return self.amounts_column.numbers
        return np.arange(rows, dtype=np.float64) + (not self.starts_at_nothing)

    @property
    def reach(self) -> float:
        """The most that any plan could use."""
        return float(np.nanmax(self.amounts, initial=0)) * self.count

    @property
    def has_row_numbers(self) -> bool:
        """Whether the amounts are no more than the rows' numbers."""
        return self.reading.amounts in (Amounts.NUMBERED, Amounts.COUNTED)

    @property
    def may_have_row_numbers(self) -> bool:
        """Under "Container" or "Lot", 1, 2, 3 may be how many, or which."""
        column = self.amounts_column
        if self.reading.amounts is not Amounts.HEADED or column is None:
            return self.has_row_numbers
        return labels.counts(column.values) and not words.is_the_units_heading(column.heading)

    @property
    def is_confirmed(self) -> bool:
        """Whether the call says, as our advice has it say, that these are curves."""
        hints, column = self.hints, self.amounts_column
        if hints.units is None:
            return bool(hints.units_column)
        if hints.amounts is None or column is None:
            return hints.amounts is None or labels.evenly_spaced(hints.amounts, 2)
        return hints.units.label(0, 0) == column.heading or words.is_the_units_heading(column.heading) or column.is_text

    @cached_property
    def names(self) -> Column | None:
        """A column that gives each row a name of its own, which a row of a curve does not need."""
        return next((column for column in (*self.remarks, *self.destinations) if column.tells_rows_apart), None)

    @cached_property
    def facts(self) -> list[Column]:
        """What a list's columns would be. Two or three rows without amounts would be a list laid the other way."""
        if self.names and self.names.position == 2 and not self.reading.turned:
            return [column for column in self.destinations if column.position > 1] or self.destinations  # not its codes
        if self.reading.labels or not len(self.amounts) < min(self.count, 4):
            return self.destinations
        return self.profile.turned.columns(headed=False)[int(self.reading.headed) :]

    @cached_property
    def behaviour(self) -> Behaviour:
        return Behaviour.down(self.amounts, self.destinations)


def spread(values: Floats) -> float:
    """How many times larger the largest size is than the smallest."""
    sizes = np.abs(values[values != 0])
    return float(sizes.max() / sizes.min()) if len(sizes) else 1.0


def could_be_spent(column: Column, total: float | None) -> bool:
    """Whether the figures could be costs, of which the total buys at least one."""
    costs = column.values[column.values > 0]
    return len(costs) > 0 and column.values.min() >= 0 and (total is None or costs.min() <= total)


def rows_could_reach(column: Column, total: float | None) -> bool:
    """Whether the total could be used if the table's rows stood for 1, 2, 3... units."""
    return total is None or total <= len(column.numbers) * column.grid.width


def rows_bought(column: Column, total: float) -> int:
    """The most rows that the total covers, if the figures are costs."""
    return int((np.sort(column.values).cumsum() <= total).sum())


def would_bind(column: Column, total: float | None) -> bool:
    """Whether, as costs, they would leave a choice: the total buys some of the rows and not all."""
    return total is not None and total < column.values.sum() and could_be_spent(column, total)


def _trend(figures: Floats) -> float:
    """Spearman's correlation with their order: 1 if they always rise, -1 if they always fall."""
    ranks, count = figures.argsort(kind="stable").argsort(), len(figures)
    return 1 - 6 * float(((ranks - np.arange(count)) ** 2).sum()) / (count**3 - count)


def _odds_of_falling(figures: Floats) -> float:
    """Marginal returns may rise at first, or stumble once on their way down, but end below their start."""
    if figures[-1] >= figures[0] or figures[0] <= 0:
        return 0.0
    steps = np.diff(figures)
    falls, rises = int((steps < 0).sum()), int((steps > 0).sum())
    orders = math.factorial(min(falls + rises + 1, 8))
    if not rises:
        return orders
    if falls > rises and not (np.maximum.accumulate(steps < 0) & (steps > 0)).any():
        return float(orders / 2 ** min(len(steps), 7))
    return float(orders / 2 ** min(len(figures), 7)) if falls >= _MOSTLY * len(steps) else 0.0
