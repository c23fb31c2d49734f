"""Good plans, found quickly and without a proof.

A first plan comes from largest differencing (Karmarkar and Karp 1982) where loads are to be even, and from first fit
decreasing (Johnson 1973) where they are to fit. Iterated local search then improves it. Each move deals the items of
two groups out anew, which is a subset-sum problem, solved by meeting in the middle (Horowitz and Sahni 1974).

The random choices are seeded and the effort is counted in moves, so a problem always gets the same plan.
"""

import heapq
from collections.abc import Callable
from functools import cache

import numpy as np

from xlsolver.model.groups.problem import Loads
from xlsolver.model.milp import Clock
from xlsolver.model.values import Floats, Ints, Mask

# Of so many items a move tries every subset. Of up to the most, it tries those that come nearest to a target.
_FEW_ITEMS, _MOST_ITEMS = 9, 28
_NOISE = 1e-12


def largest_differencing(weights: Floats, count: int) -> Ints:
    """Each item starts as a partition of its own. The two least even are joined, heaviest group to lightest."""
    heap = []
    for item, weight in enumerate(weights.tolist()):
        sums = np.zeros(count)
        sums[0] = weight
        heap.append((-abs(weight), item, sums, np.array([item])))
    heapq.heapify(heap)
    plan = np.zeros(len(weights), np.int64)
    while len(heap) > 1:
        (_, key, sums, items), (_, _, other_sums, others) = heapq.heappop(heap), heapq.heappop(heap)
        partner = np.empty(count, np.int64)
        partner[np.argsort(-other_sums, kind="stable")] = np.argsort(sums, kind="stable")
        plan[others] = partner[plan[others]]
        sums[partner] += other_sums
        heapq.heappush(heap, (-float(np.ptp(sums)), key, sums, np.append(items, others)))
    return plan


def first_fit_decreasing(loads: Loads) -> Ints:
    """An item that fits nowhere goes where there is most room."""
    room, plan = loads.high.copy(), np.zeros(loads.items, np.int64)
    for item in np.argsort(-loads.weights[:, 0], kind="stable").tolist():
        fits = (room >= loads.weights[item]).all(axis=1)
        plan[item] = np.argmax(fits if fits.any() else room[:, 0])
        room[plan[item]] -= loads.weights[item]
    return plan


class LocalSearch:
    """Moves lessen how far the loads are out of bounds. Where that is the same, they make load 0 more even if it
    `balances`, and otherwise less even, which gathers the spare room in one place."""

    def __init__(self, loads: Loads, plan: Ints, balances: bool, clock: Clock) -> None:
        self.loads, self.plan, self.balances, self.clock = loads, plan.copy(), balances, clock
        self.random = np.random.default_rng(0)
        sizes = np.abs(loads.weights)
        self.scale = np.maximum((sizes > 0).sum(axis=0), 1) / np.maximum(sizes.sum(axis=0), 1)
        self.is_bounded = np.isfinite(loads.low).any(axis=0) | np.isfinite(loads.high).any(axis=0)
        # Such as a count, which a move that heeds only load 0 would nearly always put out of bounds.
        self.is_coarse = self.is_bounded & (sizes.max(axis=0) <= 8) & (np.arange(len(self.scale)) > 0)
        self.sums = loads.at(plan)
        self.excess = self._excess(self.sums, np.arange(loads.groups))

    def run(self, moves: int, offer: Callable[[Ints, Floats], bool]) -> bool:
        """Each plan that is within bounds is offered, with its groups' load 0, until `offer` says that it will do."""
        idle, is_new = 0, True
        for _ in range(moves + 1):
            if is_new and not self.excess.any() and offer(self.plan, self.sums[:, 0]):
                return True
            if self.loads.groups < 2:
                break
            self.clock.check()
            is_new = self._deal_anew(*self._pair(), widest=idle > self.loads.groups)
            idle = 0 if is_new else idle + 1
            if idle > 3 * self.loads.groups:
                self._perturb()
                idle, is_new = 0, True
        return False

    def _excess(self, sums: Floats, group: int | Ints) -> Floats:
        beyond = np.maximum(self.loads.low[group] - sums, sums - self.loads.high[group])
        return np.asarray(np.maximum(beyond, 0) @ self.scale)

    def _pair(self) -> tuple[int, int]:
        count, (chance, first, second) = self.loads.groups, self.random.random(3).tolist()
        if len(broken := self.excess.nonzero()[0]) and chance < 0.5:
            group = int(broken[int(first * len(broken))])
        elif self.balances and chance < 0.8:
            group = int(self.sums[:, 0].argmax() if first < 0.5 else self.sums[:, 0].argmin())
        elif not self.balances and chance < 0.8:
            group = int((self.loads.high[:, 0] - self.sums[:, 0]).argsort()[-1 - int(first * first * min(count, 4))])
        else:
            group = int(first * count)
        return group, (group + 1 + int(second * (count - 1))) % count

    def _deal_anew(self, first: int, second: int, widest: bool) -> bool:
        """Whether the plan got better. It may also change for one that is as good."""
        items = self.random.permutation(((self.plan == first) | (self.plan == second)).nonzero()[0])
        excess = self.excess[first] + self.excess[second]
        is_small_move = excess and self.random.random() < 0.5
        items = items[: _FEW_ITEMS if is_small_move else _MOST_ITEMS if widest else 18]
        weights, both = self.loads.weights[items], self.sums[first] + self.sums[second]
        held = weights[self.plan[items] == first].sum(axis=0)
        rest = self.sums[first] - held
        if len(items) <= _FEW_ITEMS:
            subsets, sums = np.arange(2 ** len(items)), _subsets(len(items)) @ weights + rest
        else:
            subsets, sums = self._near_target(weights, held, self._target(first, second, both[0]) - rest[0])
            sums += rest

        excesses = self._excess(sums, first) + self._excess(both - sums, second)
        if (least := excesses.min()) > excess + _NOISE:
            return False
        gaps = np.where(excesses <= least + _NOISE, self._gap(sums[:, 0], both[0], first, second), np.inf)
        best, gap = int(gaps.argmin()), self._gap(self.sums[first, 0], both[0], first, second)
        if least >= excess - _NOISE and gaps[best] > gap:
            return False
        self.plan[items] = np.where(subsets[best] >> np.arange(len(items)) & 1, first, second)
        self._set(first, sums[best])
        self._set(second, both - sums[best])
        return bool(least < excess - _NOISE or gaps[best] < gap)

    def _gap(self, load: Floats, both: float, first: int, second: int) -> Floats:
        """What a move makes least, given the first group's load 0."""
        if self.balances:
            return np.abs(2 * load - both)
        high = self.loads.high[:, 0]
        return -np.abs(2 * load - both - (high[first] - high[second] if high[first] + high[second] < np.inf else 0))

    def _target(self, first: int, second: int, both: float) -> float:
        low, high = self.loads.low[:, 0], self.loads.high[:, 0]
        wanted = both / 2 if self.balances or high[first] == np.inf else high[first]
        return float(min(max(wanted, low[first], both - high[second]), high[first], both - low[second]))

    def _near_target(self, weights: Floats, held: Floats, target: float) -> tuple[Ints, Floats]:
        """For each subset of one half, those of the other that bring load 0 just below and above the target. Mostly
        they also leave the coarse loads as they are `held`, since a change in one counts for more than all load 0."""
        key = np.zeros(len(held))
        if self.is_coarse.any() and self.random.random() < 0.75:
            key = self.is_coarse * self.random.integers(1, 32, len(held)) * 4 * (np.abs(weights[:, 0]).sum() + 1)
        target, key[0], half = target + float(key @ held), 1, len(weights) // 2
        left, right = _subsets(half) @ weights[:half], _subsets(len(weights) - half) @ weights[half:]
        order = np.argsort(keys := right @ key, kind="stable")
        above = np.searchsorted(keys[order], target - left @ key, side="right")
        lefts, rights = np.tile(np.arange(len(left)), 2), order[np.append(above - 1, above) % len(order)]
        return lefts | rights << half, left[lefts] + right[rights]

    def _perturb(self) -> None:
        """Two items change places."""
        first = self._pair()[0]
        inside: Mask = self.plan == first
        if inside.all() or not inside.any():
            return
        one, other = (int(self.random.choice(side.nonzero()[0])) for side in (inside, ~inside))
        second, change = int(self.plan[other]), self.loads.weights[other] - self.loads.weights[one]
        self.plan[one], self.plan[other] = second, first
        self._set(first, self.sums[first] + change)
        self._set(second, self.sums[second] - change)

    def _set(self, group: int, sums: Floats) -> None:
        self.sums[group], self.excess[group] = sums, self._excess(sums, group)


@cache
def _subsets(size: int) -> Floats:
    """Row s has the bits of s."""
    return (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(np.float64)
