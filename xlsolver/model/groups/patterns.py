"""A proof for groups that are all identical, by trying every pattern: a set of items that could be one group.

A plan that beats the best so far has every load 0 within a narrow window. The subsets in that window are listed
once, by meeting in the middle, and a depth-first search looks for an exact cover among them. It always places next
the item that is in the fewest patterns (Knuth's Algorithm X), so no plan is met twice under other numbers. The window
is widened step by step, as in cached iterative weakening (Schreiber and Korf 2014).
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsolver.model.groups.problem import Loads
from xlsolver.model.milp import Clock
from xlsolver.model.values import Floats, Ints, as_indexes

MOST_ITEMS = 62  # a pattern is the bits of one number
_MOST_NUMBERS = 6_000_000  # in the loads of the patterns that are listed at one time
_MOST_COUNTED = 2_000

# From load 0 of the groups so far: the least and the most that any group may have, in a plan that is worth having.
Window = Callable[[list[float]], tuple[float, float]]


class _TooMuchWorkError(Exception):
    pass


def try_every_pattern(
    loads: Loads, window: Window, offer: Callable[[Ints, Floats], bool], may_be_empty: bool, effort: int, clock: Clock
) -> bool:
    """Offers plans until one will do. False if that was not settled within the `effort`, counted in branches."""
    if loads.items > MOST_ITEMS or not (loads.is_complete and loads.are_identical):
        return False
    search = _Cover(loads, window, offer, may_be_empty, effort, clock)
    try:
        search.branch(*search.patterns(), (1 << loads.items) - 1, [], [])
    except _TooMuchWorkError:
        return False
    return True


def _hardest_to_place(patterns: Ints, left: int) -> int:
    """The bit of the item that is in the fewest patterns. Among too many to count, that of the heaviest."""
    if len(patterns) > _MOST_COUNTED:
        return left & -left
    bits = np.unpackbits(patterns.astype("<i8").view(np.uint8), bitorder="little")
    counts = bits.reshape(-1, 64).sum(axis=0, dtype=np.int32)
    return 1 << int(np.argmin(np.where(counts > 0, counts, len(patterns) + 1)))


class _Cover:
    def __init__(
        self,
        loads: Loads,
        window: Window,
        offer: Callable[[Ints, Floats], bool],
        may_be_empty: bool,
        effort: int,
        clock: Clock,
    ) -> None:
        self.loads, self.window, self.offer, self.may_be_empty = loads, window, offer, may_be_empty
        self.effort, self.clock = float(effort), clock
        self.order = np.argsort(-loads.weights[:, 0], kind="stable")  # the item of each bit
        self.total = float(loads.weights[:, 0].sum())

    def patterns(self) -> tuple[Ints, Floats]:
        """Each with its load 0, nearest to the mean first."""
        low, high = self.loads.low[0].copy(), self.loads.high[0].copy()
        low[0], high[0] = self._next_load([])
        (left, left_sums), (right, right_sums) = (self._half(start, low, high) for start in (0, 1))
        order = np.argsort(right_sums[:, 0], kind="stable")
        right, right_sums = right[order], right_sums[order]
        starts = np.searchsorted(right_sums[:, 0], low[0] - left_sums[:, 0])
        counts = np.maximum(np.searchsorted(right_sums[:, 0], high[0] - left_sums[:, 0], "right") - starts, 0)
        if counts.sum() * (len(low) + 2) > _MOST_NUMBERS:
            raise _TooMuchWorkError
        lefts = np.repeat(np.arange(len(left)), as_indexes(counts))
        rights = np.arange(len(lefts)) + (starts - np.cumsum(counts) + counts)[lefts]
        sums, patterns = left_sums[lefts] + right_sums[rights], left[lefts] | right[rights]
        kept = np.flatnonzero(((low <= sums) & (sums <= high)).all(axis=1) & (patterns != 0))
        kept = kept[np.argsort(np.abs(sums[kept, 0] - self.total / self.loads.groups), kind="stable")]
        return patterns[kept], sums[kept, 0]

    def branch(self, patterns: Ints, sums: Floats, left: int, chosen: list[int], chosen_sums: list[float]) -> bool:
        """`patterns` are those among the items that are `left`. True once a plan will do."""
        to_fill = self.loads.groups - len(chosen)
        if not left:
            return (self.may_be_empty or not to_fill) and self._offer(chosen, chosen_sums + [0.0] * to_fill)
        self.effort -= 1 + len(patterns) / 1_000
        if self.effort < 0:
            raise _TooMuchWorkError
        self.clock.check()
        low, high = self._next_load(chosen_sums)
        fits = (low <= sums) & (sums <= high) & (patterns == left if to_fill == 1 else True)
        patterns, sums = patterns[fits], sums[fits]
        if not to_fill or np.bitwise_or.reduce(patterns) != left:
            return False
        has_next = patterns & _hardest_to_place(patterns, left) != 0
        others, other_sums = patterns[~has_next], sums[~has_next]
        for pattern, load in zip(patterns[has_next].tolist(), sums[has_next].tolist(), strict=True):
            apart: NDArray[Any] = others & pattern == 0
            self.effort -= len(others) / 10_000
            if self.branch(others[apart], other_sums[apart], left ^ pattern, [*chosen, pattern], [*chosen_sums, load]):
                return True
        return False

    def _next_load(self, chosen_sums: list[float]) -> tuple[float, float]:
        """Within the window, and leaving the other groups no more and no less than they can take."""
        low, high = self.window(chosen_sums)
        if chosen_sums and not low <= min(chosen_sums) <= max(chosen_sums) <= high:
            return 1, 0
        least = self.loads.low[0, 0]
        low, high = max(low, min(least, 0) if self.may_be_empty else least), min(high, self.loads.high[0, 0])
        rest, others = self.total - sum(chosen_sums), self.loads.groups - len(chosen_sums) - 1
        if others <= 0:
            return max(low, least, rest), min(high, rest)
        most = max(high, 0) if self.may_be_empty else high
        return max(low, least, rest - others * most), min(high, rest - others * low)

    def _half(self, start: int, low: Floats, high: Floats) -> tuple[Ints, Floats]:
        """The subsets of every other item, and their loads, but for those that are too heavy already."""
        weights = self.loads.weights[self.order]
        high = high - np.minimum(weights, 0).sum(axis=0)
        patterns, sums = np.zeros(1, np.int64), np.zeros((1, len(low)))
        for bit in range(start, len(weights), 2):
            added = sums + weights[bit]
            fits = (added <= high).all(axis=1)
            patterns, sums = np.append(patterns, patterns[fits] | 1 << bit), np.vstack([sums, added[fits]])
            if sums.size > _MOST_NUMBERS // 2:
                raise _TooMuchWorkError
        return patterns, sums

    def _offer(self, chosen: list[int], sums: list[float]) -> bool:
        plan = np.zeros(self.loads.items, np.int64)
        plan[self.order] = (np.array(chosen)[:, None] >> np.arange(self.loads.items) & 1).argmax(axis=0)
        return self.offer(plan, np.array(sums))
