"""The exact pruned search.

The relaxation bounds the optimum from above. A round asks for every plan that scores some cutoff or more, which
rules out most options and most states. If it finds enough plans, none outside it can beat or tie them. If not,
the cutoff drops and the search goes again, in the end to the whole recursion.
"""

import math
from typing import NamedTuple

import numpy as np

from xlsolver.model.limits import Effort
from xlsolver.model.menu import Menu
from xlsolver.model.reach import no_feasible_plan
from xlsolver.model.relaxation import relax, relax_by_count
from xlsolver.model.shortlist import Shortlist
from xlsolver.model.small_sweep import SmallSweep
from xlsolver.model.sweep import Sweep
from xlsolver.model.trace import trace
from xlsolver.model.values import Floats, Ints

# Below this many steps, a round is too quick for a shortcut to pay.
_QUICK_STEPS = 3_000_000


class _Found(NamedTuple):
    columns: Ints
    scores: Floats


def best_columns(menu: Menu, count: int) -> Ints:
    """The menu's columns that the `count` best plans take, a row each. There may be fewer plans than that."""
    if menu.total_in_range and len(columns := _Search(menu, count).run().columns):
        return columns
    raise no_feasible_plan(menu)


class _Search:
    def __init__(self, menu: Menu, count: int) -> None:
        self.menu, self.count, self.effort = menu, count, Effort()
        self.tie_floor = menu.scoring.tie_floor
        costs = menu.problem.has_costs
        amounts = np.broadcast_to(
            (menu.amounts if costs else menu.amounts[0]).astype(np.float64), menu.scores.shape
        )
        headroom = menu.total - int(menu.least.sum())
        scores = menu.scores
        if (menu.most - menu.least).max() > headroom:
            scores = np.where(menu.amounts <= (menu.least + headroom)[:, None], scores, -np.inf)
        self.relaxed = relax(amounts, scores, menu.total, menu.at_most)
        by_count = relax_by_count(amounts, scores, menu.total, menu.at_most, self.relaxed) if costs else None
        self.relaxations = [self.relaxed] if by_count is None else [self.relaxed, by_count]

    def run(self) -> _Found:
        tightest = self.relaxations[-1]
        top = tightest.bound + tightest.noise
        if self.menu.scoring.integral:
            top = float(math.floor(top))
            first_cutoff = self.tie_floor(top)
        else:
            first_cutoff = self.tie_floor(top - 3 * tightest.noise)
        cutoff, options = first_cutoff, self._shortlist(first_cutoff)
        if (found := self._among_earliest(options, cutoff)) is not None:
            return found
        whole_steps = int(self.menu.offered.sum()) * (self.menu.total + 1)
        growth, last_steps, known = 2.0, 0.0, -np.inf
        while True:
            spent = self.effort.spent
            found = self._round(options, cutoff)
            if cutoff == -np.inf or self._is_proven(found, cutoff):
                return found
            if len(found.scores) == self.count:
                known = max(known, self.tie_floor(float(found.scores.min()) - tightest.noise))
            steps = self.effort.spent - spent
            # Where a wider gap costs no more, widen it faster.
            growth = 2.0 if steps > 1.3 * last_steps else 2 * growth
            last_steps = steps
            if self.effort.spent > max(whole_steps / 3, _QUICK_STEPS):
                cutoff = known
            else:
                cutoff = self._lower(top, cutoff, growth, len(options), known)
            options = self._shortlist(cutoff)

    def _lower(self, top: float, cutoff: float, growth: float, kept: int, known: float) -> float:
        """The next cutoff. A round at `known` is sure to be the last, so it is worth a longer stride."""
        tightest, destinations = self.relaxations[-1], len(self.menu.scores)
        gap = max(growth * (top - cutoff), float(self.menu.scoring.integral), tightest.noise, 1e-300)
        # Let in more options too: twice as many, or more while rounds are quick.
        widening = 4 if self.effort.spent < _QUICK_STEPS else 2
        rank = destinations + widening * (kept - destinations) + 32 + self.count // 4
        losses = tightest.losses.ravel()
        if rank < len(losses) and (loss := float(np.partition(losses, rank)[rank])) < np.inf:
            gap = max(gap, top - tightest.bound + loss)
        else:
            largest = np.where(tightest.losses < np.inf, tightest.losses, 0).max(axis=1)
            gap = max(gap, float(largest.max()) / 16)
            if gap >= largest.sum() + (tightest.price * self.menu.total if self.menu.at_most else 0):
                return known
        return known if top - 2 * gap < known else top - gap

    def _is_proven(self, found: _Found, cutoff: float) -> bool:
        return len(found.scores) == self.count and self.tie_floor(float(found.scores.min())) >= cutoff

    def _shortlist(self, cutoff: float) -> Shortlist:
        kept = self.relaxed.losses < np.inf if cutoff == -np.inf else None
        for relaxation in self.relaxations:
            within = relaxation.losses <= (relaxation.bound - cutoff) * (1 + 1e-12) + relaxation.noise
            kept = within if kept is None else kept & within
        assert kept is not None
        return Shortlist.of(self.menu, kept)

    def _among_earliest(self, options: Shortlist, cutoff: float) -> _Found | None:
        """A shortcut where very many plans meet the bound, as with linear returns: only the first are wanted."""
        total = self.menu.total
        if not len(options):
            return None
        surplus = int(options.most.sum()) - total
        whole_steps = len(options) * min(surplus, total - int(options.least.sum()))
        allowed = 0
        while whole_steps > _QUICK_STEPS and 4 * allowed < surplus and 16 * self.effort.spent < whole_steps:
            found = self._round(options.earliest(total + allowed), cutoff)
            if self._is_proven(found, cutoff):
                return found
            allowed = max(4 * allowed, 16)
        return None

    def _round(self, options: Shortlist, cutoff: float) -> _Found:
        """The best plans from these options. Those that score `cutoff` or more are not missed."""
        menu = self.menu
        none = _Found(np.zeros((0, len(menu.scores)), dtype=np.int64), np.zeros(0))
        if not len(options) or len(options.counts) < len(menu.scores):
            return none
        # A destination with one option needs no stage. The first keeps its own, so that there is one.
        is_open = np.repeat(options.counts > 1, options.counts)
        is_open[0] |= not is_open.any()
        settled, open_options = options.where(~is_open), options.where(is_open)
        earned = float(settled.scores.sum())
        left = menu.total - int(settled.amounts.sum())
        small = SmallSweep(open_options, left, menu.at_most, self.effort)
        needed = cutoff - earned - 2 * self.relaxed.noise - 1e-12 * (self.relaxed.bound - cutoff)
        price = self.relaxed.price
        sweep = (
            small if small.is_small else Sweep(open_options, left, menu.at_most, price, needed, self.effort)
        )
        if not sweep.run():
            return none
        entries, scores = trace(sweep, earned, self.count, menu.scoring)
        columns = np.empty((len(entries), len(menu.scores)), dtype=np.int64)
        columns[:, settled.destinations] = settled.columns
        columns[:, open_options.destinations[open_options.edges[:-1]]] = open_options.columns[entries]
        return _Found(columns, scores)
