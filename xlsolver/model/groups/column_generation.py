"""The fewest groups by the linear program over patterns, the ways to fill one group (Gilmore and Gomory 1961).

We solve its dual: give each item a value, with the greatest sum such that no pattern is worth more than 1. Patterns
are added as a knapsack finds some that are. Whatever the values, their sum over the best pattern's worth is a bound
(Farley 1990), so it does not rest on the linear program's being solved well. Rounded up, it is nearly always the
optimum. Diving then looks for a plan that meets it: make the pattern that is used most a group, and solve again.
"""

import math

import numpy as np

from xlsolver.model.milp import Clock
from xlsolver.model.milp.exact import wholes
from xlsolver.model.milp.highs import HighsModel
from xlsolver.model.milp.program import Rows
from xlsolver.model.values import Floats, Ints, Mask

_MOST_ROUNDS = 600
# Larger figures are rounded down to this scale, which lets more patterns in and so keeps the bound true.
_FINEST_CAPACITY = 30_000
_NEW_PATTERNS = 20


class PatternProgram:
    """It starts with the groups of a `plan` as its patterns."""

    def __init__(self, weights: Ints, capacity: int, plan: Ints, clock: Clock) -> None:
        coarseness = max(-(-capacity // _FINEST_CAPACITY), 1)
        self.weights, self.capacity, self.clock = weights // coarseness, capacity // coarseness, clock
        ones = np.ones(len(weights))
        self.model, self.patterns = HighsModel(ones, 0 * ones, ones, presolve="off"), list[Mask]()
        self.use, self.rounds = np.zeros(0), 0
        self._add([plan == group for group in np.unique(plan)])

    def bound(self, known: int) -> int:
        """On the number of groups for the items that are left: `known`, or more."""
        while self.rounds < _MOST_ROUNDS:
            self.rounds += 1
            self.clock.check()
            if (solution := self.model.solve_relaxed(self.clock)) is None:
                break
            values, self.use = np.maximum(solution[0], 0), solution[1]
            if (enough := math.ceil(values.sum() - 1e-6)) <= known:
                break
            most, better = _knapsacks(self.weights, self.capacity, values)
            known = max(known, math.ceil(values.sum() / max(most, 1) - 1e-6))
            if known >= enough or not better:
                break
            self._add(better)
        return known

    def dive(self, count: int) -> Ints:
        """Each item's group in a plan that aims at `count` groups. It may have more, or overfill one by a rounding."""
        plan, used = np.full(len(self.weights), -1), 0
        while (left := plan < 0).any():
            count = used + self.bound(count - used)
            patterns = np.array(self.patterns[: len(self.use)]).reshape(-1, len(plan)) & left
            use = np.where(patterns.any(axis=1), self.use, -1)
            if use.max(initial=0) <= 1e-9:
                plan[left] = used + np.arange(left.sum())
            for place in np.flatnonzero(use >= max(min(use.max(initial=0), 1) - 1e-6, 1e-9)).tolist():
                if not (patterns[place] & (plan >= 0)).any():
                    plan[patterns[place]], used = used, used + 1
                if use[place] < 1 - 1e-6:
                    break
            placed = np.flatnonzero(plan >= 0)
            self.model.set_bounds(placed, 0 * placed, 0 * placed)
        return plan

    def _add(self, patterns: list[Mask]) -> None:
        row, item = np.nonzero(patterns)
        ones, bounds = np.ones(len(row)), np.ones(len(patterns))
        self.model.add_rows(Rows(row, item, wholes(ones), wholes(bounds)), ones, bounds)
        self.patterns += patterns


def _knapsacks(weights: Ints, capacity: int, values: Floats) -> tuple[float, list[Mask]]:
    """The most value that fits, by Bellman's recursion, and some subsets that fit and are worth more than 1."""
    best, is_taken = np.zeros(capacity + 1), np.zeros((len(weights), capacity + 1), bool)
    items = [item for item in np.flatnonzero(values > 0).tolist() if weights[item] <= capacity]
    with_item = []
    for item in items:
        weight = int(weights[item])
        added = best[: capacity + 1 - weight] + values[item]
        with_item.append(float(added[-1]))
        is_taken[item, weight:] = added > best[weight:]
        np.maximum(best[weight:], added, out=best[weight:])
    patterns = []
    # For each of the most promising items, the best subset in which it is the last.
    for last in np.argsort(with_item)[::-1][:_NEW_PATTERNS].tolist():
        if with_item[last] > 1 + 1e-9:
            pattern, room = np.arange(len(weights)) == items[last], capacity - weights[items[last]]
            for item in reversed(items[:last]):
                if is_taken[item, room]:
                    pattern[item], room = True, room - weights[item]
            patterns.append(pattern)
    return float(best[-1]), patterns
