"""Max-plus convolution, which is one stage of Bellman's recursion.

    (a * b)(S) = max over y of a(y) + b(S - y),    with -inf for an amount that cannot be spent

Amounts that lie close together are held in arrays, and one array is shifted along the other. Short arrays are done
many shifts at a time, which saves calls, and long ones one by one, which saves copies. Amounts that lie far apart
are held in lists of states, whose sums are merged by sorting.

Options that lie evenly on a straight line, as between two points of a curve, are a linear run. The best over 2n of
them is the better of the best over the first n, and of the same moved n options along. By such doubling a run takes
log n passes in place of n.

H. Kellerer, U. Pferschy and D. Pisinger, Knapsack Problems (Springer, 2004), describes dynamic programming with lists.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsolver.model.size_limits import CALL_STEPS, MAX_STAGE_STATES, search_too_large
from xlsolver.model.values import Floats, Ints, Mask, as_indexes

# Costs in steps, for choosing the cheaper way and for counting effort.
_PAIR_STEPS = 80
WINDOW_STEPS = 30
# A larger block is fetched anew from the operating system each time, which doubles its cost.
_BLOCK_CELLS = 24_000
_SHORTEST_RUN = 8


@dataclass(frozen=True, eq=False)
class States:
    """Ascending amounts, each with a score: a destination's options, or the best for several together."""

    amounts: Ints
    scores: Floats

    def __len__(self) -> int:
        return len(self.amounts)

    def __getitem__(self, which: slice | Mask) -> "States":
        return States(self.amounts[which], self.scores[which])

    @property
    def span(self) -> int:
        return int(self.amounts[-1] - self.amounts[0]) + 1

    def between(self, lowest: int, highest: int) -> "States":
        start, stop = self.amounts.searchsorted((lowest, highest + 1)).tolist()
        return self if stop - start == len(self) else self[start:stop]

    def best_for(self, left: Ints, at_most: bool) -> Floats:
        """The score of spending exactly `left`, or at most that if the list is `undominated`. Else -inf."""
        index = self.amounts.searchsorted(left, side="right") - 1
        found = index >= 0 if at_most else self.amounts[index] == left
        return np.where(found, self.scores[index], -np.inf)

    def undominated(self) -> "States":
        """Without the states that earn no more than a smaller one."""
        rises = np.ones(len(self), dtype=bool)
        np.greater(self.scores[1:], np.maximum.accumulate(self.scores)[:-1], out=rises[1:])
        return self[rises]

    def spread(self, lowest: int, highest: int) -> Floats:
        """The scores as an array over this range, which holds every amount. -inf fills the gaps."""
        scores = np.full(highest - lowest + 1, -np.inf)
        scores[self.amounts - lowest] = self.scores
        return scores


NOTHING = States(np.zeros(1, dtype=np.int64), np.zeros(1))


@dataclass(frozen=True, eq=False)
class LinearRuns:
    """A destination's options: the first and last of each run, and the loose ones left over."""

    amounts: Ints
    scores: Floats
    ends: list[tuple[int, int]]
    is_loose: Mask

    @staticmethod
    def of(amounts: Ints, scores: Floats, rounding: float) -> "LinearRuns | None":
        """A score that is off the line by no more than the share `rounding` counts as on it."""
        corners = _corners(amounts, scores, rounding)
        ends, is_loose = [], np.ones(len(amounts), dtype=bool)
        for corner in (corners[1:] - corners[:-1] >= _SHORTEST_RUN).nonzero()[0].tolist():
            first, last = corners[corner : corner + 2].tolist()
            if not rounding or _is_straight(scores[first : last + 1], rounding):
                ends.append((first, last))
                is_loose[first : last + 1] = False
        return LinearRuns(amounts, scores, ends, is_loose) if ends else None

    @cached_property
    def passes(self) -> int:
        return sum((last - first).bit_length() + 1 for first, last in self.ends) + int(self.is_loose.sum())

    def convolve_array(self, scores: Floats, offset: int, width: int) -> Floats:
        """As `convolve_array`, where an option's shift is its amount plus `offset`."""
        best = convolve_array(scores, self.amounts[self.is_loose] + offset, self.scores[self.is_loose], width)
        for first, last in self.ends:
            shift, strides = self.amounts.item(first) + offset, last - first
            stride = self.amounts.item(first + 1) - self.amounts.item(first)
            rise = (self.scores.item(last) - self.scores.item(first)) / strides
            # Of the scores, only those from `low` up to `stop` can land within the width.
            low, stop = max(-shift - strides * stride, 0), min(width - shift, len(scores) + strides * stride)
            if low >= min(stop, len(scores)):
                continue
            along = np.full(stop - low, -np.inf)
            np.add(scores[low:stop], self.scores[first], out=along[: len(scores) - low])
            done = 0
            while done < strides:
                more = min(done + 1, strides - done)
                later = along[more * stride :]
                np.maximum(later, along[: len(later)] + more * rise, out=later)
                done += more
            target = best[max(low + shift, 0) : stop + shift]
            np.maximum(target, along[len(along) - len(target) :], out=target)
        return best


def convolve(one: States, other: States, lowest: int, highest: int, runs: LinearRuns | None = None) -> States:
    """The best score for each sum, within the range, of an amount from each list. `runs` are those of `one`."""
    width = highest - lowest + 1
    steps = convolution_steps(one, other, width, runs)
    if steps == _steps_by_pairs(one, other):
        return _convolve_by_pairs(one, other, lowest, highest)
    if steps == _steps_by_shifts(len(other), one, width):
        return _convolve_by_shifts(other, one, lowest, highest, None)
    return _convolve_by_shifts(one, other, lowest, highest, runs)


def convolution_steps(one: States, other: States, width: int, runs: LinearRuns | None = None) -> float:
    """What `convolve` costs, for a result this wide."""
    passes = runs.passes if runs else len(one)
    return min(
        _steps_by_pairs(one, other), _steps_by_shifts(passes, other, width), _steps_by_shifts(len(other), one, width)
    )


def convolve_array(scores: Floats, shifts: Ints, gains: Floats, width: int) -> Floats:
    """For each place i below `width`, the best of scores[i - shift] + that shift's gain."""
    best = _impossible(width)
    if 2 * width <= min(width, len(scores)) + CALL_STEPS:
        for rows, block in _blocks(scores, shifts, width):
            block += gains[rows, None]
            np.maximum(best, np.maximum.reduce(block), out=best)
    else:
        for row, moved, places, sums in _rows(scores, shifts, width):
            target = best[places]
            np.maximum(target, np.add(moved, gains[row], sums), out=target)
    return best


def correlate_array(scores: Floats, shifts: Ints, fixed: Floats) -> Floats:
    """For each shift, the best of scores[i - shift] + fixed[i] over all places i."""
    if len(fixed) > len(scores):
        return correlate_array(fixed, -shifts, scores)
    best = _impossible(len(shifts))
    if len(fixed) <= CALL_STEPS // 2:
        for rows, block in _blocks(scores, shifts, len(fixed)):
            block += fixed
            np.maximum.reduce(block, axis=1, out=best[rows])
    else:
        for row, moved, places, sums in _rows(scores, shifts, len(fixed)):
            # argmax is quicker to call than max.
            best[row] = sums[np.add(moved, fixed[places], sums).argmax()]
    return best


def passes_over(amounts: Ints, scores: Floats, rounding: float | None) -> float:
    """Roughly how many passes these options take, which may be those of many destinations in turn."""
    if rounding is None:
        return len(amounts)
    lengths = np.diff(_corners(amounts, scores, rounding))
    return float(np.where(lengths < _SHORTEST_RUN, lengths, np.log2(lengths + 1) + 2).sum())


def windows_of(scores: Floats, width: int) -> Floats:
    """A row for each run of `width` neighbours, with no copy. NumPy's `sliding_window_view` is slow to call."""
    return np.ndarray((scores.size - width + 1, width), np.float64, scores, strides=(8, 8))


def _steps_by_pairs(one: States, other: States) -> float:
    return _PAIR_STEPS * len(one) * len(other)


def _steps_by_shifts(passes: int, shifted: States, width: int) -> float:
    span = shifted.span
    if max(width, span) > MAX_STAGE_STATES:
        return np.inf
    per_shift = min(2 * width, min(width, span) + CALL_STEPS)
    return passes * per_shift + WINDOW_STEPS * (width + span // 8) + 4 * CALL_STEPS


def _convolve_by_shifts(shifts: States, shifted: States, lowest: int, highest: int, runs: LinearRuns | None) -> States:
    """For amounts that lie close together."""
    first, last = int(shifted.amounts[0]), int(shifted.amounts[-1])
    scores, offset, width = shifted.spread(first, last), first - lowest, highest - lowest + 1
    best = (
        runs.convolve_array(scores, offset, width)
        if runs
        else convolve_array(scores, shifts.amounts + offset, shifts.scores, width)
    )
    reached = np.flatnonzero(best > -np.inf)
    return States(reached + lowest, best[reached])


def _convolve_by_pairs(one: States, other: States, lowest: int, highest: int) -> States:
    """For amounts that lie far apart: list every pair, and sort."""
    if len(one) > len(other):
        one, other = other, one
    best = NOTHING[:0]
    rows = max(1, MAX_STAGE_STATES // 2 // len(other))
    for row in range(0, len(one), rows):
        amounts = (one.amounts[row : row + rows, None] + other.amounts).ravel()
        scores = (one.scores[row : row + rows, None] + other.scores).ravel()
        within = (amounts >= lowest) & (amounts <= highest)
        amounts, scores = amounts[within], scores[within]
        # These lists can be huge, so each is let go as soon as it has been copied.
        if row:
            amounts = np.concatenate((best.amounts, amounts))
            scores, best = np.concatenate((best.scores, scores)), NOTHING[:0]
        if not len(amounts):
            continue
        # A stable sort merges the runs that are already in order.
        order = amounts.argsort(kind="stable")
        amounts = amounts[order]
        scores = scores[order]
        del order
        is_new = np.ones(len(amounts), dtype=bool)
        np.not_equal(amounts[1:], amounts[:-1], out=is_new[1:])
        starts = is_new.nonzero()[0]
        if len(starts) > MAX_STAGE_STATES:
            raise search_too_large()
        amounts = amounts[starts]
        scores = np.maximum.reduceat(scores, as_indexes(starts))
        best = States(amounts, scores)
    return best


def _impossible(length: int) -> Floats:
    """As `np.full`, which is slow to call."""
    scores = np.empty(length)
    scores.fill(-np.inf)
    return scores


def _blocks(scores: Floats, shifts: Ints, width: int) -> Iterator[tuple[slice, Floats]]:
    """Some of the shifts, and a fresh table with a row of moved scores for each."""
    padded = _impossible(len(scores) + 2 * width)
    padded[width:-width] = scores
    windows, height = windows_of(padded, width), max(1, _BLOCK_CELLS // width)
    starts = np.minimum(np.maximum(width - shifts, 0), len(windows) - 1)
    for row in range(0, len(shifts), height):
        yield slice(row, row + height), windows[starts[row : row + height]]


def _rows(scores: Floats, shifts: Ints, width: int) -> Iterator[tuple[int, Floats, slice, Floats]]:
    """A shift's position, the scores that it moves to within `width`, their places, and room for as many sums."""
    # Sums that start on a cache line are quicker to write.
    room = np.empty(width + 8)
    sums = room[-room.ctypes.data % 64 // 8 :]
    lows, stops = np.maximum(shifts, 0), np.minimum(shifts + len(scores), width)
    for row, (shift, low, stop) in enumerate(zip(shifts.tolist(), lows.tolist(), stops.tolist(), strict=True)):
        if low < stop:
            yield row, scores[low - shift : stop - shift], slice(low, stop), sums[: stop - low]


def _corners(amounts: Ints, scores: Floats, rounding: float) -> Ints:
    strides, rises = amounts[1:] - amounts[:-1], scores[1:] - scores[:-1]
    is_corner = np.ones(len(amounts), dtype=bool)
    is_corner[1:-1] = (strides[1:] != strides[:-1]) | (np.abs(rises[1:] - rises[:-1]) > rounding * np.abs(scores[1:-1]))
    return is_corner.nonzero()[0]


def _is_straight(scores: Floats, rounding: float) -> bool:
    """Bends that each pass for rounding can still add up to a curve."""
    line = scores[0] + (scores[-1] - scores[0]) / (len(scores) - 1) * np.arange(len(scores))
    return bool(np.abs(scores - line).max() <= rounding * max(abs(scores[0]), abs(scores[-1])))
