"""One equation, as when invoices are matched to a payment: the subset-sum problem, with a score for each subset.

Bounds are of little use here, so every sum is worked out. The items are split in halves, and each half gets a table of
the least cost at which it reaches each sum. A short half lists its subsets (meet in the middle: Horowitz and Sahni
1974). A long one runs Bellman's recursion over the sums, f(s) = min(f(s), f(s - weight) + cost), in a byte for each
sum where the costs allow. The best pair of entries says what each half must reach, and the halves are then solved in
the same way (Hirschberg 1975), so that no table is kept for tracing back.

An item with a negative weight, such as a credit note, is counted as taken from the start, and leaving it out takes
its place. A quantity is split into items of 1, 2, 4 and so on. The greatest sum within a bound is found likewise.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.exact import wholes
from xlsolver.model.milp.incumbent import Incumbent
from xlsolver.model.milp.program import Program, Rows
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import Floats, Ints, Mask, as_indexes

_FEW_ITEMS, _MOST_LISTED = 12, 44
_MOST_TABLE_BYTES = 300_000_000
# A step is a byte of a table for one item. A listed subset costs as much as many steps.
_MOST_STEPS, _MOST_STEPS_IN_A_TRIAL, _STEPS_FOR_A_SUBSET = 4e10, 6e8, 1000
_BLOCK = 1 << 17
_MOST_ITEMS = 5_000
# Below these, the knapsack search has no trouble.
_MANY_ITEMS, _LARGE_TOTAL, _LARGE_TABLE = 20, 50_000, 10**8


def suits_subset_sum(program: Program) -> bool:
    """Whether this is a match of large amounts in which the scores give the knapsack search nothing to go by."""
    if program.continuous is not None or len(program.rows) > 2 or (opened := program.open_part()) is None:
        return False
    part = opened[0]
    if (problem := SubsetSum.of(part, math.inf)) is None or part.high.max() > 1 or len(part) < _MANY_ITEMS:
        return False
    if not problem.is_equation:
        # Round amounts, or few that fit, have few sums, and the knapsack search keeps only those that occur.
        has_many_sums = np.count_nonzero(problem.weights[2 * problem.weights <= problem.total] % 10) > _MOST_LISTED
        return bool(has_many_sums) and len(part) * problem.total >= _LARGE_TABLE and problem.fits(is_trial=False)
    is_level = not problem.costs.any() or len(np.unique(part.scores)) == 1
    return is_level and problem.total >= _LARGE_TOTAL


def sides_of_target(part: Program) -> list[Program]:
    """For the sum nearest to a target: the programs for the greatest sum below it and for the least sum above it.

    `part` must be to minimise its last variable, d, subject to a x - d <= p and -a x - d <= q. If it is not, or if a
    side is too large for subset sum, the list is empty. The sides keep d at 0.
    """
    rows, is_distance = part.rows, np.arange(len(part)) == len(part) - 1
    if len(rows) != 2 or len(part) <= _MANY_ITEMS or part.scores[:-1].any() or part.scores[-1] >= 0:
        return []
    table = wholes(np.zeros((2, len(part))))
    table[rows.row, rows.column] = rows.factor
    if part.choices is not None or (table[:, -1] != -1).any() or table[:, :-1].sum(axis=0).any():
        return []
    sides = []
    for factors, bound in zip(table * ~is_distance, (rows.bound - rows.bound[::-1]) // 2, strict=True):
        row = Rows.one(np.arange(len(part)), factors, bound).in_lowest_terms()
        sides.append(Program(factors.astype(np.float64), True, part.low, part.high * ~is_distance, row))
    return sides if all((it := SubsetSum.of(side)) and it.fits(is_trial=False) for side in sides) else []


@dataclass(frozen=True, eq=False)
class SubsetSum:
    """Items whose `weights` add up to `total` at the least cost or, if it is no equation, come nearest from below.

    The plan with no item is `start`, and each item adds its `steps` to one of the `variables`.
    """

    weights: Ints
    costs: Floats
    total: int
    is_equation: bool
    start: Ints
    variables: Ints
    steps: Ints

    @staticmethod
    def of(part: Program, most_items: float = _MOST_ITEMS) -> "SubsetSum | None":
        """For a program whose variables count from 0. None if it is no such problem."""
        rows = part.rows
        is_equation = len(rows) == 2 and rows.opposites[0] == 1 and rows.bound.sum() == 0
        if part.choices is not None or not (is_equation or (len(rows) == 1 and len(rows.column))):
            return None
        factors, first = np.zeros(len(part)), slice(rows.starts[1])
        factors[rows.column[first]] = rows.floats[first]
        if np.abs(factors) @ part.high > MAX_EXACT / 4 or np.abs(part.scores) @ part.high > MAX_EXACT / 4:
            return None
        ratio = part.scores[rows.column[0]] / factors[rows.column[0]]
        is_proportional = part.integral and ratio % 1 == 0 and (part.scores == ratio * factors).all()
        lengths = np.frexp(part.high.astype(np.float64))[1]
        if not (is_equation or (is_proportional and ratio > 0)) or lengths.sum() > most_items:
            return None
        variables = np.repeat(np.arange(len(part)), as_indexes(lengths))
        powers = np.int64(1) << (np.arange(len(variables)) - (np.cumsum(lengths) - lengths)[variables])
        steps = np.minimum(powers, part.high[variables] - powers + 1)
        # Count down from the top wherever that makes the weight positive, or the total smaller.
        whole, total = factors.astype(np.int64), int(rows.bound[0])
        if is_equation and 2 * total > int(whole @ part.high):
            whole, total = -whole, -total
        start, steps = np.where(whole < 0, part.high, 0), np.where(whole[variables] < 0, -steps, steps)
        costs = -part.scores[variables] * steps * (not is_proportional)
        weights = whole[variables] * steps
        order = np.argsort(weights, kind="stable")
        total -= int(whole @ start)
        return SubsetSum(weights[order], costs[order], total, is_equation, start, variables[order], steps[order])

    def fits(self, is_trial: bool) -> bool:
        most = _MOST_STEPS_IN_A_TRIAL if is_trial else _MOST_STEPS
        usable = self.weights <= self.total
        return min(_efforts(self.costs[usable], self.total)) <= most

    def search(self, incumbent: Incumbent, base: Ints, kept: Ints) -> None:
        """The variables are those `kept` of the incumbent's program, counted up from the plan `base`."""
        if self.is_equation:
            self._search_total(incumbent, base, kept, self.total)
            return
        # If only earlier plans reach the greatest sum, the next greatest is tried.
        total = self.total
        while total >= 0 and not incumbent.is_done:
            total = _greatest_sum(self.weights, total, incumbent.clock)
            if self._search_total(incumbent, base, kept, total):
                return
            total -= 1

    def _search_total(self, incumbent: Incumbent, base: Ints, kept: Ints, total: int) -> bool:
        """True if it ended early, at a new plan that no other subset with this sum can beat.

        Where the best subset is an earlier plan, the rest are partitioned around it (Lawler 1972).
        """
        clock, nothing = incumbent.clock, np.zeros(len(self.weights), bool)
        stack = [(nothing, ~nothing)]
        while stack and not incumbent.is_done:
            taken, free = stack.pop()
            left = total - int(self.weights[taken].sum())
            if (found := _best_subset(self.weights[free], self.costs[free], left, clock)) is None:
                continue
            chosen, plan = taken.copy(), base.copy()
            chosen[free] = found
            plan[kept] += self.start
            np.add.at(plan, kept[self.variables[chosen]], self.steps[chosen])
            incumbent.offer(plan)
            if incumbent.is_earlier(plan):
                # Another subset with that sum leaves out one of these items, or differs in one that weighs nothing.
                for item in np.flatnonzero(free & (chosen | (self.weights == 0)))[::-1]:
                    free, other, taken = free.copy(), taken.copy(), taken.copy()
                    free[item], other[item], taken[item] = False, not chosen[item], chosen[item]
                    stack.append((other, free))
            elif not self.costs.any():
                return True
        return False


def _efforts(costs: Floats, total: int) -> tuple[float, float]:
    """The steps by lists of subsets, and by tables of sums."""
    size = max(_table_type(half).itemsize for half in (costs[::2], costs[1::2])) * (total + 1)
    by_lists = _STEPS_FOR_A_SUBSET * 2 ** (len(costs) / 2) if len(costs) <= _MOST_LISTED else math.inf
    return by_lists, (size + 50_000) * len(costs) if size <= _MOST_TABLE_BYTES else math.inf


def _best_subset(weights: Ints, costs: Floats, total: int, clock: Clock) -> Mask | None:
    """The weights are in rising order."""
    chosen, usable = np.zeros(len(weights), bool), int(np.searchsorted(weights, total, side="right"))
    weights, costs = weights[:usable], costs[:usable]
    if not 0 <= total <= weights.sum():
        return None
    clock.check()
    if 2 * total > weights.sum() and not costs.any():
        if (left_out := _best_subset(weights, costs, int(weights.sum()) - total, clock)) is None:
            return None
        chosen[:usable] = ~left_out
        return chosen
    by_lists, by_tables = _efforts(costs, total)
    if usable <= _FEW_ITEMS or (by_lists <= by_tables and usable <= _MOST_LISTED):
        (sums, paid), (other_sums, other_paid) = (_subsets(weights[half::2], costs[half::2]) for half in (0, 1))
        order = np.argsort(sums)
        order = order[np.lexsort((paid[order], sums[order]))] if costs.any() else order
        others = np.argsort(-other_sums)
        partners = order[np.minimum(np.searchsorted(sums[order], total - other_sums[others]), len(order) - 1)]
        both = np.where(sums[partners] + other_sums[others] == total, paid[partners] + other_paid[others], np.inf)
        if both[best := np.argmin(both)] == np.inf:
            return None
        for half, subset in enumerate((partners[best], others[best])):
            chosen[half:usable:2] = (subset >> np.arange(len(weights[half::2]))) & 1
        return chosen
    if (first := _best_split(weights, costs, total, clock)) is None:
        return None
    for half, share in enumerate((first, total - first)):
        chosen[half:usable:2] = _best_subset(weights[half::2], costs[half::2], share, clock)
    return chosen


def _subsets(weights: Ints, costs: Floats) -> tuple[Ints, Floats]:
    """The sum and the cost of each subset. The bits of its place say which items it has."""
    sums, paid = np.zeros(1, np.int64), np.zeros(1)
    for weight, cost in zip(weights.tolist(), costs.tolist(), strict=True):
        sums, paid = np.append(sums, sums + weight), np.append(paid, paid + cost)
    return sums, paid


def _best_split(weights: Ints, costs: Floats, total: int, clock: Clock) -> int | None:
    """What the first half reaches in the best subset."""
    (first, top), (second, other_top) = (_table(weights[half::2], costs[half::2], total, clock) for half in (0, 1))
    best, split = math.inf, None
    for start in range(0, total + 1, _BLOCK):
        own, other = first[start : start + _BLOCK], second[::-1][start : start + _BLOCK].copy()
        if len(both := np.flatnonzero((own <= top) & (other <= other_top))):
            paid = own[both].astype(np.float64) + other[both]
            if paid.min() < best:
                best, split = paid.min(), start + int(both[np.argmin(paid)])
    return split


def _table_type(costs: Floats) -> np.dtype[Any]:
    """An entry is raised by all the negative costs, and an unreached sum must stay above every reached one."""
    needed = np.abs(costs).sum() - costs[costs < 0].sum() + costs.max(initial=0) + 1
    return np.dtype(np.float64) if (costs % 1).any() or needed >= 2**32 else np.min_scalar_type(int(needed))


def _table(weights: Ints, costs: Floats, total: int, clock: Clock) -> tuple[NDArray[Any], float]:
    """The least cost of each sum, plus a constant, and the entry above which a sum is not reached."""
    kind, gains, top = _table_type(costs), -costs[costs < 0].sum(), np.abs(costs).sum()
    is_float = kind == np.float64
    table, moved, reach = np.full(total + 1, np.inf if is_float else top + gains + 1, kind), np.empty(_BLOCK, kind), 0
    table[0] = 0 if is_float else gains
    for weight, cost in zip(weights.tolist(), costs.tolist(), strict=True):
        clock.check()
        reach, change, size = min(reach + weight, total), np.add if cost > 0 else np.subtract, kind.type(abs(cost))
        # From the top down, so that no sum takes the item twice, and in blocks that stay in the cache.
        for end in range(reach + 1, weight, -_BLOCK):
            start = max(end - _BLOCK, weight)
            change(table[start - weight : end - weight], size, out=moved[: end - start])
            np.minimum(table[start:end], moved[: end - start], out=table[start:end])
    return table, float(np.finfo(np.float64).max) if is_float else int(top)


def _greatest_sum(weights: Ints, total: int, clock: Clock) -> int:
    """The greatest sum of some weights that is at most `total`, which is 0 or more."""
    clock.check()
    weights = weights[weights <= total]
    by_lists, by_tables = _efforts(costs := np.zeros(len(weights)), total)
    if by_lists > by_tables:
        # Near the sum of all, a shorter table finds the least that can be left out.
        excess = max(int(weights.sum()) - total, 0)
        if (length := excess + int(weights.max(initial=0))) < total:
            return int(weights.sum()) - excess - int(np.argmin(_table(weights, costs, length, clock)[0][excess:]))
        return total - int(np.argmin(_table(weights, costs, total, clock)[0][::-1]))
    first, second = (np.sort(_subsets(weights[half::2], costs[half::2])[0]) for half in (0, 1))
    first = first[first <= total]
    return int((first + second[np.searchsorted(second, total - first, side="right") - 1]).max())
