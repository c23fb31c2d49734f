"""The exact pruned search.

The relaxation bounds the optimum from above. A round asks for every plan that scores some cutoff or more, which
rules out most options and most states. If it finds enough plans, none outside it can beat or tie them. If not,
the cutoff drops and the search goes again, in the end to the whole recursion.

One round of the search: equations 7 and 8 on a shortlist, for the plans that reach a cutoff.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from xlsolver.model.knapsack.bellman import LOOKUP_STEPS, MANY_STAGES, Dive, SmallSweep, Sweep, trace
from xlsolver.model.knapsack.convolution import WINDOW_STEPS, passes_over
from xlsolver.model.knapsack.core import Leeway, Shortlist, thinned
from xlsolver.model.knapsack.lagrangian import Relaxation, Tables, relax, relax_by_count, rounded_off
from xlsolver.model.menu import Menu, no_feasible_plan
from xlsolver.model.size_limits import MAX_STEPS, MAX_UNCERTAIN_STEPS, Effort
from xlsolver.model.values import TIE, Floats, Ints, Mask

_DIVE_STEPS_A_STAGE = 200_000


class Found(NamedTuple):
    columns: Ints
    scores: Floats


@dataclass(frozen=True, eq=False)
class Rounds:
    menu: Menu
    count: int
    relaxed: Relaxation
    effort: Effort

    def run(self, options: Shortlist, cutoff: float) -> Found:
        """The best plans from these options. Those that score `cutoff` or more are not missed."""
        menu = self.menu
        none = Found(np.zeros((0, len(menu.scores)), dtype=np.int64), np.zeros(0))
        if self._covers_all(options) and options.open_stages > MANY_STAGES:
            leeway = self._leeway(options, menu.total, cutoff)
            options = options.where(leeway.allowed(0, menu.total, leeway.gap))
        if not self._covers_all(options):
            return none
        # A destination with one option needs no stage. The first keeps its own, so that there is one.
        is_open = options.per_option(options.counts > 1)
        is_open[0] |= not is_open.any()
        settled, open_options = options.where(~is_open), options.where(is_open)
        earned = float(settled.scores.sum())
        sweep = self._sweep(open_options, menu.total - int(settled.amounts.sum()), cutoff, earned)
        if sweep is None or not sweep.run():
            return none
        entries, scores = trace(sweep, earned, self.count, menu.scoring)
        columns = np.empty((len(entries), len(menu.scores)), dtype=np.int64)
        columns[:, settled.destinations] = settled.columns
        columns[:, open_options.destinations[open_options.edges[:-1]]] = open_options.columns[entries]
        return Found(columns, scores)

    def is_proven(self, found: Found, cutoff: float) -> bool:
        return len(found.scores) == self.count and self.menu.scoring.tie_floor(float(found.scores.min())) >= cutoff

    def among_earliest(self, options: Shortlist, cutoff: float) -> Found | None:
        """A shortcut where very many plans meet the bound, as with linear returns: only the first are wanted.

        A plan that begins as the dive does wins a tie against any that does not. So search those with a long
        beginning in common, then shorter ones, until enough of them meet the bound.
        """
        if not self._covers_all(options):
            return None
        width = min(int(options.most.sum()) - self.menu.total, self.menu.total - int(options.least.sum()))
        settled = len(options.counts) - options.open_stages
        round_steps = (len(options) - settled + WINDOW_STEPS * options.open_stages) * width
        if round_steps < _DIVE_STEPS_A_STAGE * (options.open_stages + min(settled, MANY_STAGES) + 4):
            return None
        if (total := self._usable(options, self.menu.total)) is None:
            return None
        dive = Dive(self._leeway(options, total, cutoff), self.effort)
        forks, undone = [*dive.forks, len(dive.taken)], 1
        while undone < len(forks) and 8 * self.effort.spent < round_steps:
            found = self.run(options.starting_with(dive.taken[: forks[-undone]]), cutoff)
            if self.is_proven(found, cutoff):
                return found
            undone += 1 + undone // 3
        return None

    def passes(self, options: Shortlist, cutoff: float) -> float:
        """Roughly how often a round would go over a stage's states, in all."""
        if not self._covers_all(options) or (leeway := self._leeway(options, self.menu.total, cutoff)).gap < 0:
            return 0
        needed, rounding = thinned(leeway), self._rounding(options, cutoff)
        return passes_over(needed.amounts, needed.scores, rounding) + WINDOW_STEPS * options.open_stages

    def _sweep(self, options: Shortlist, left: int, cutoff: float, earned: float) -> SmallSweep | Sweep | None:
        """The cheaper way to do equation 7. None if the cutoff is plainly out of reach."""
        if (small := SmallSweep(options, options, left, self.menu.at_most, self.effort)).is_small:
            return small
        total = self._usable(options, left)
        if total is None or (leeway := self._leeway(options, total, cutoff, earned)).gap < 0:
            return None
        needed = thinned(leeway)
        small = SmallSweep(options, needed, total, self.menu.at_most, self.effort)
        return small if small.is_small else Sweep(leeway, needed, self._rounding(options, cutoff), self.effort)

    def _rounding(self, options: Shortlist, cutoff: float) -> float | None:
        """For straight runs. Where gains and losses may cancel out, even the last digits can decide a tie."""
        rounding, least_size = self.menu.scoring.rounding, max(cutoff, -self.relaxed.bound)
        return None if rounding and 10 * least_size < np.abs(options.scores).max() else rounding

    def _covers_all(self, options: Shortlist) -> bool:
        return len(options) > 0 and len(options.counts) == len(self.menu.scores)

    def _usable(self, options: Shortlist, total: int) -> int | None:
        """The total, less what the options' own common step must leave over. None if nothing may be left."""
        over = (total - int(options.least.sum())) % options.step
        return None if over and not self.menu.at_most else total - over

    def _leeway(self, options: Shortlist, total: int, cutoff: float, earned_elsewhere: float = 0) -> Leeway:
        # Less what rounding may take from a bound.
        cutoff -= 2 * self.relaxed.noise + 1e-8 * (self.relaxed.bound - cutoff)
        return Leeway(options, total, self.menu.at_most, self.relaxed.price, cutoff - earned_elsewhere)


# Up to this many steps, the calls of a round cost more than its arithmetic.
_QUICK_STEPS = 3_000_000


def best_columns(menu: Menu, count: int, watch: Callable[[], None] | None = None) -> Ints:
    """The menu's columns that the `count` best plans take, a row each. There may be fewer plans than that.

    `watch` is called at every stage of the work, and may raise an error to end it.
    """
    if menu.total_in_range and len(columns := _Search(menu, count, watch).run().columns):
        return columns
    raise no_feasible_plan(menu)


class _Search:
    def __init__(self, menu: Menu, count: int, watch: Callable[[], None] | None) -> None:
        self.menu, self.count = menu, count
        self.tie_floor = menu.scoring.tie_floor
        costs = menu.problem.has_costs
        amounts = np.broadcast_to((menu.amounts if costs else menu.amounts[0]).astype(np.float64), menu.scores.shape)
        headroom = menu.total - int(menu.least.sum())
        scores = menu.scores
        if (menu.most - menu.least).max() > headroom:
            scores = np.where(menu.amounts <= (menu.least + headroom)[:, None], scores, -np.inf)
        self._tables = Tables(amounts, scores, menu.total, menu.at_most, menu.scoring.integral)
        self.options_in_all = np.count_nonzero(scores > -np.inf)
        self.whole_steps = int(self.options_in_all) * (menu.total + 1)
        # Rounds that fail may cost as much again as the whole recursion.
        self.can_finish = 2 * self.whole_steps <= MAX_STEPS
        self.effort = Effort(MAX_STEPS if self.can_finish else MAX_UNCERTAIN_STEPS, watch)
        self.relaxed = relax(self._tables)
        by_count = relax_by_count(self._tables, self.relaxed) if costs else None
        self.relaxations = [self.relaxed] if by_count is None else [self.relaxed, by_count]
        self.rounds = Rounds(menu, count, self.relaxed, self.effort)
        self._last_passes: dict[float, float] = {}

    def run(self) -> Found:
        tightest = self.relaxations[-1]
        top = tightest.bound + tightest.noise
        if self.menu.scoring.integral:
            top = float(math.floor(top))
        cutoff = self.tie_floor(top if self.menu.scoring.integral else top - 3 * tightest.noise)
        options = self._shortlist(cutoff)
        if (found := self.rounds.among_earliest(options, cutoff)) is not None:
            return found
        # A round at the cutoff `known` has every plan that ties with the best, so it is the last, whichever it finds.
        growth, last_steps, known = 2.0, 0.0, -np.inf
        while True:
            spent = self.effort.spent
            found = self.rounds.run(options, cutoff)
            if cutoff <= known or self.rounds.is_proven(found, cutoff):
                return found
            if len(found.scores) == self.count:
                known = max(known, self.tie_floor(float(found.scores.min()) - tightest.noise))
            steps = self.effort.spent - spent
            # Where a wider gap costs no more, widen it faster.
            growth = 2.0 if steps > 1.3 * last_steps else 2 * growth
            # With irregular costs, each further project can multiply the states.
            if self.menu.problem.has_costs and steps > 4 * last_steps + _QUICK_STEPS:
                cutoff = max(known, top - max(1.5 * (top - cutoff), float(self.menu.scoring.integral), tightest.noise))
            else:
                cutoff = self._lower(top, cutoff, growth, len(options), known)
            last_steps = steps
            options = self._shortlist(cutoff)
            if cutoff > known and self._is_getting_long(options):
                known = max(known, self._known_at_once)
                if cutoff <= known or self._should_finish(options, cutoff, known):
                    cutoff, options = known, self._shortlist(known)

    def _is_getting_long(self, options: Shortlist) -> bool:
        prunes_little = len(options) > max(self.options_in_all / 5, 10 * len(self.menu.scores))
        return prunes_little or self.effort.spent > _QUICK_STEPS

    @cached_property
    def _known_at_once(self) -> float:
        """Rounds that find nothing teach nothing, so one plan is made by rule of thumb."""
        score = rounded_off(self._tables, self.relaxed) if self.count == 1 else -np.inf
        return self.tie_floor(score - self.relaxations[-1].noise) if score > -np.inf else score

    def _should_finish(self, options: Shortlist, cutoff: float, known: float) -> bool:
        """One round that is sure to be the last beats several that cost nearly as much."""
        if self.can_finish and self.effort.spent > max(self.whole_steps / 8, _QUICK_STEPS):
            return True
        if known not in self._last_passes:
            last = self._shortlist(known)
            # With few options a stage, the cost lies in the states, and they grow with the gap.
            is_foreseeable = len(last) > 10 * len(last.counts)
            self._last_passes[known] = self.rounds.passes(last, known) if is_foreseeable else np.inf
        passes = self._last_passes[known]
        return 2 * passes * self.menu.total < MAX_STEPS and passes < 3 * self.rounds.passes(options, cutoff)

    def _lower(self, top: float, cutoff: float, growth: float, kept: int, known: float) -> float:
        """The next cutoff. `known` is worth a longer stride."""
        tightest, destinations = self.relaxations[-1], len(self.menu.scores)
        gap = max(growth * (top - cutoff), float(self.menu.scoring.integral), tightest.noise, 1e-300)
        # Let in more options too: twice as many, or more while rounds are quick.
        widening = 4 if self.effort.spent + LOOKUP_STEPS * self.count * (kept - destinations) < _QUICK_STEPS else 2
        rank = destinations + widening * (kept - destinations) + 32 + self.count // 4
        if rank < self.options_in_all:
            gap = max(gap, top - tightest.bound + _loss_admitting(tightest.losses, rank, tightest.bound - cutoff))
        else:
            largest = tightest.losses.max(axis=1, where=tightest.losses < np.inf, initial=0)
            gap = max(gap, float(largest.max()) / 16)
            if gap >= largest.sum() + (tightest.price * self.menu.total if self.menu.at_most else 0):
                return known
        return known if top - 2 * gap < known else top - gap

    def _shortlist(self, cutoff: float) -> Shortlist:
        def within(relaxation: Relaxation) -> Mask:
            # Strictly below, so that an endless gap still leaves out what is not on offer.
            gap = (relaxation.bound - cutoff) * (1 + TIE) + relaxation.noise
            return relaxation.losses < float(np.nextafter(gap, np.inf))

        kept = reduce(np.logical_and, (within(each) for each in self.relaxations if cutoff >= each.holds_above))
        return Shortlist.of(self.menu, kept)


def _loss_admitting(losses: Floats, options: int, above: float) -> float:
    """Roughly the least loss, past `above`, that this many options are within. Counting beats sorting."""
    loss = float(np.where(losses > max(above, 0), losses, np.inf).min())
    while np.count_nonzero(losses <= loss) < options:
        loss *= 1.5
    return loss if loss < np.inf else above
