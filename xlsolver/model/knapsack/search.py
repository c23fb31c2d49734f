"""The multiple-choice knapsack problem, solved exactly on an expanding core.

The Lagrangian bound U is at least the optimum. For a cutoff z below it, reduced-cost fixing leaves a core that has
every option of every plan worth z or more, and Bellman's recursion on that core finds those plans. If there are as
many as are wanted, no plan outside the core can beat or tie them. If not, the optimality gap U - z is widened for
another round, in the end until the core is the whole problem.

Where very many plans meet the bound, only the first in the order of ties is wanted, and a dive finds its beginning.

D. Pisinger, "A minimal algorithm for the multiple-choice knapsack problem", European Journal of Operational
Research 83 (1995). That algorithm expands its core by one class at a time. This one admits options from all classes
by their reduced cost, so that a round is a few operations on arrays.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsolver.model.knapsack.bellman import LOOKUP_STEPS, DenseRecursion, SparseRecursion, break_symmetry, trace
from xlsolver.model.knapsack.completion_bounds import BoundedCore
from xlsolver.model.knapsack.core import Core, fix_by_reduced_cost
from xlsolver.model.knapsack.lagrangian import LagrangianBound, Tables, relax, relax_with_cardinality, rounded_score
from xlsolver.model.knapsack.max_plus_convolution import WINDOW_STEPS, passes_over
from xlsolver.model.menu import Menu, no_feasible_plan
from xlsolver.model.size_limits import MAX_STEPS, MAX_UNCERTAIN_STEPS, Effort
from xlsolver.model.values import Floats, Ints

# Up to this many steps, the calls of a round cost more than its arithmetic.
_QUICK_STEPS = 3_000_000
_DIVE_STEPS_A_STAGE = 200_000
_LEAP_STEPS_AN_OPTION = 200
# With more stages than this ahead, testing all of them costs less than going one by one.
_MANY_STAGES = 200


def best_columns(menu: Menu, count: int, watch: Callable[[], None] | None = None) -> Ints:
    """The menu's columns that the `count` best plans take, a row each. There may be fewer plans than that.

    `watch` is called at every stage of the work, and may raise an error to end it.
    """
    if menu.total_in_range and len(columns := _CoreSearch(menu, count, watch).run().columns):
        return columns
    raise no_feasible_plan(menu)


class _Found(NamedTuple):
    columns: Ints
    scores: Floats


class _CoreSearch:
    """Lowers the cutoff, round by round, until the core's best plans are proven."""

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
        # _CoreSolver that fail may cost as much again as the whole recursion.
        self.can_finish = 2 * self.whole_steps <= MAX_STEPS
        self.effort = Effort(MAX_STEPS if self.can_finish else MAX_UNCERTAIN_STEPS, watch)
        self.relaxed = relax(self._tables)
        with_cardinality = relax_with_cardinality(self._tables, self.relaxed) if costs else None
        self.relaxations = [self.relaxed] if with_cardinality is None else [self.relaxed, with_cardinality]
        self.core_solver = _CoreSolver(menu, count, self.relaxed, self.effort)
        self._last_passes: dict[float, float] = {}

    def run(self) -> _Found:
        tightest = self.relaxations[-1]
        top = tightest.bound + tightest.noise
        if self.menu.scoring.integral:
            top = float(math.floor(top))
        cutoff = self.tie_floor(top if self.menu.scoring.integral else top - 3 * tightest.noise)
        options = self._core(cutoff)
        if (found := self.core_solver.among_earliest(options, cutoff)) is not None:
            return found
        # A round at the cutoff `known` has every plan that ties with the best, so it is the last, whichever it finds.
        growth, last_steps, known = 2.0, 0.0, -np.inf
        while True:
            spent = self.effort.spent
            found = self.core_solver.run(options, cutoff)
            if cutoff <= known or self.core_solver.is_proven(found, cutoff):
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
            options = self._core(cutoff)
            if cutoff > known and self._is_getting_long(options):
                known = max(known, self._incumbent_cutoff)
                if cutoff <= known or self._should_finish(options, cutoff, known):
                    cutoff, options = known, self._core(known)

    def _is_getting_long(self, options: Core) -> bool:
        prunes_little = len(options) > max(self.options_in_all / 5, 10 * len(self.menu.scores))
        return prunes_little or self.effort.spent > _QUICK_STEPS

    @cached_property
    def _incumbent_cutoff(self) -> float:
        """_CoreSolver that find nothing teach nothing, so one plan is made by rounding the relaxation."""
        score = rounded_score(self._tables, self.relaxed) if self.count == 1 else -np.inf
        return self.tie_floor(score - self.relaxations[-1].noise) if score > -np.inf else score

    def _should_finish(self, options: Core, cutoff: float, known: float) -> bool:
        """One round that is sure to be the last beats several that cost nearly as much."""
        if self.can_finish and self.effort.spent > max(self.whole_steps / 8, _QUICK_STEPS):
            return True
        if known not in self._last_passes:
            last = self._core(known)
            # With few options a stage, the cost lies in the states, and they grow with the gap.
            is_foreseeable = len(last) > 10 * len(last.counts)
            self._last_passes[known] = self.core_solver.passes(last, known) if is_foreseeable else np.inf
        passes = self._last_passes[known]
        return 2 * passes * self.menu.total < MAX_STEPS and passes < 3 * self.core_solver.passes(options, cutoff)

    def _lower(self, top: float, cutoff: float, growth: float, kept: int, known: float) -> float:
        """The next cutoff. `known` is worth a longer stride."""
        tightest, destinations = self.relaxations[-1], len(self.menu.scores)
        gap = max(growth * (top - cutoff), float(self.menu.scoring.integral), tightest.noise, 1e-300)
        # Let in more options too: twice as many, or more while rounds are quick.
        widening = 4 if self.effort.spent + LOOKUP_STEPS * self.count * (kept - destinations) < _QUICK_STEPS else 2
        rank = destinations + widening * (kept - destinations) + 32 + self.count // 4
        if rank < self.options_in_all:
            gap = max(gap, top - tightest.bound + _gap_admitting(tightest.reduced_costs, rank, tightest.bound - cutoff))
        else:
            largest = tightest.reduced_costs.max(axis=1, where=tightest.reduced_costs < np.inf, initial=0)
            gap = max(gap, float(largest.max()) / 16)
            if gap >= largest.sum() + (tightest.multiplier * self.menu.total if self.menu.at_most else 0):
                return known
        return known if top - 2 * gap < known else top - gap

    def _core(self, cutoff: float) -> Core:
        return fix_by_reduced_cost(self.menu, self.relaxations, cutoff)


def _gap_admitting(reduced_costs: Floats, options: int, above: float) -> float:
    """Roughly the least reduced cost, past `above`, that this many options are within. Counting beats sorting."""
    gap = float(np.where(reduced_costs > max(above, 0), reduced_costs, np.inf).min())
    while np.count_nonzero(reduced_costs <= gap) < options:
        gap *= 1.5
    return gap if gap < np.inf else above


@dataclass(frozen=True, eq=False)
class _CoreSolver:
    """One round: the problem restricted to a core."""

    menu: Menu
    count: int
    relaxed: LagrangianBound
    effort: Effort

    def run(self, options: Core, cutoff: float) -> _Found:
        """The best plans from these options. Those that score `cutoff` or more are not missed."""
        menu = self.menu
        none = _Found(np.zeros((0, len(menu.scores)), dtype=np.int64), np.zeros(0))
        if self._covers_all(options) and options.open_stages > _MANY_STAGES:
            bounded = self._bounded(options, menu.total, cutoff)
            options = options.where(bounded.allowed(0, menu.total, bounded.gap))
        if not self._covers_all(options):
            return none
        # A destination with one option needs no stage. The first keeps its own, so that there is one.
        is_open = options.per_option(options.counts > 1)
        is_open[0] |= not is_open.any()
        settled, open_options = options.where(~is_open), options.where(is_open)
        earned = float(settled.scores.sum())
        recursion = self._recursion(open_options, menu.total - int(settled.amounts.sum()), cutoff, earned)
        if recursion is None or not recursion.run():
            return none
        entries, scores = trace(recursion, earned, self.count, menu.scoring)
        columns = np.empty((len(entries), len(menu.scores)), dtype=np.int64)
        columns[:, settled.destinations] = settled.columns
        columns[:, open_options.destinations[open_options.edges[:-1]]] = open_options.columns[entries]
        return _Found(columns, scores)

    def is_proven(self, found: _Found, cutoff: float) -> bool:
        return len(found.scores) == self.count and self.menu.scoring.tie_floor(float(found.scores.min())) >= cutoff

    def among_earliest(self, options: Core, cutoff: float) -> _Found | None:
        """A shortcut where very many plans meet the bound, as with linear returns: only the first are wanted.

        A plan that begins as the dive does wins a tie against any that does not. So search those with a long
        beginning in common, then shorter ones, until enough of them meet the bound.
        """
        if not self._covers_all(options):
            return None
        width = min(int(options.most.sum()) - self.menu.total, self.menu.total - int(options.least.sum()))
        settled = len(options.counts) - options.open_stages
        round_steps = (len(options) - settled + WINDOW_STEPS * options.open_stages) * width
        if round_steps < _DIVE_STEPS_A_STAGE * (options.open_stages + min(settled, _MANY_STAGES) + 4):
            return None
        if (total := self._usable(options, self.menu.total)) is None:
            return None
        dive = _Dive(self._bounded(options, total, cutoff), self.effort)
        forks, undone = [*dive.forks, len(dive.taken)], 1
        while undone < len(forks) and 8 * self.effort.spent < round_steps:
            found = self.run(options.starting_with(dive.taken[: forks[-undone]]), cutoff)
            if self.is_proven(found, cutoff):
                return found
            undone += 1 + undone // 3
        return None

    def passes(self, options: Core, cutoff: float) -> float:
        """Roughly how often a round would go over a stage's states, in all."""
        if not self._covers_all(options) or (bounded := self._bounded(options, self.menu.total, cutoff)).gap < 0:
            return 0
        needed, rounding = break_symmetry(bounded), self._rounding(options, cutoff)
        return passes_over(needed.amounts, needed.scores, rounding) + WINDOW_STEPS * options.open_stages

    def _recursion(
        self, options: Core, left: int, cutoff: float, earned: float
    ) -> DenseRecursion | SparseRecursion | None:
        """The cheaper way to do equation 7. None if the cutoff is plainly out of reach."""
        if (small := DenseRecursion(options, options, left, self.menu.at_most, self.effort)).is_small:
            return small
        total = self._usable(options, left)
        if total is None or (bounded := self._bounded(options, total, cutoff, earned)).gap < 0:
            return None
        needed = break_symmetry(bounded)
        small = DenseRecursion(options, needed, total, self.menu.at_most, self.effort)
        return (
            small if small.is_small else SparseRecursion(bounded, needed, self._rounding(options, cutoff), self.effort)
        )

    def _rounding(self, options: Core, cutoff: float) -> float | None:
        """For straight runs. Where gains and reduced_costs may cancel out, even the last digits can decide a tie."""
        rounding, least_size = self.menu.scoring.rounding, max(cutoff, -self.relaxed.bound)
        return None if rounding and 10 * least_size < np.abs(options.scores).max() else rounding

    def _covers_all(self, options: Core) -> bool:
        return len(options) > 0 and len(options.counts) == len(self.menu.scores)

    def _usable(self, options: Core, total: int) -> int | None:
        """The total, less what the options' own common step must leave over. None if nothing may be left."""
        over = (total - int(options.least.sum())) % options.step
        return None if over and not self.menu.at_most else total - over

    def _bounded(self, options: Core, total: int, cutoff: float, earned_elsewhere: float = 0) -> BoundedCore:
        # Less what rounding may take from a bound.
        cutoff -= 2 * self.relaxed.noise + 1e-8 * (self.relaxed.bound - cutoff)
        return BoundedCore(options, total, self.menu.at_most, self.relaxed.multiplier, cutoff - earned_elsewhere)


class _Dive:
    """At each stage in turn, the smallest option that the completion bounds allow.

    `taken` has an entry for as many stages as had one to take. At `forks` a larger one may be allowed too.
    """

    def __init__(self, bounded: BoundedCore, effort: Effort) -> None:
        self.taken: list[int] = []
        self.forks: list[int] = []
        self._bounded, self._options, self._left, self._gap = bounded, bounded.options, bounded.total, bounded.gap
        while ahead := len(self._options.counts) - len(self.taken):
            if ahead > _MANY_STAGES:
                effort.spend(_LEAP_STEPS_AN_OPTION * len(self._options))
                if self._leap():
                    continue
            if not self._step():
                break

    def _step(self) -> bool:
        stage, amounts, reduced_costs = len(self.taken), self._options.amounts, self._bounded.reduced_costs
        start, stop = self._options.edges[stage : stage + 2].tolist()
        onward = self._bounded.completion_bounds.after(stage).at(self._left - amounts[start:stop])
        allowed = (reduced_costs[start:stop] + onward <= self._gap).nonzero()[0]
        if not len(allowed):
            return False
        if len(allowed) > 1:
            self.forks.append(stage)
        self.taken.append(start + allowed.item(0))
        self._left -= amounts.item(self.taken[-1])
        self._gap -= reduced_costs.item(self.taken[-1])
        return True

    def _leap(self) -> bool:
        """Of each stage's smallest option that is allowed by itself, take as many as are allowed together."""
        stage, edges = len(self.taken), self._options.edges
        allowed = np.flatnonzero(self._bounded.allowed(stage, self._left, self._gap)) + edges[stage]
        starts = allowed.searchsorted(edges[stage:])
        if not (counts := np.diff(starts)).all():
            return False
        smallest = allowed[starts[:-1]]
        lefts = self._left - self._options.amounts[smallest].cumsum()
        gaps = self._gap - self._bounded.reduced_costs[smallest].cumsum()

        def is_too_far(last: int) -> bool:
            return bool(self._bounded.completion_bounds.after(stage + last).at(lefts[last]) > gaps[last])

        if length := bisect_left(range(len(smallest)), True, key=is_too_far):
            self.taken += smallest[:length].tolist()
            self.forks += (np.flatnonzero(counts[:length] > 1) + stage).tolist()
            self._left, self._gap = lefts.item(length - 1), gaps.item(length - 1)
        return length > 0
