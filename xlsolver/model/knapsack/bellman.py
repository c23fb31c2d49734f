"""Bellman's recursion on a core, with symmetry breaking, and the traceback of the k best plans.

With S units left for the destinations from n on, and y among the core's options:

    f*_n(S) = max over y of R_n(y) + f*_{n+1}(S - y)        (the paper's equation 7)

`DenseRecursion` keeps every state in one array, which suits a small core. `SparseRecursion` keeps lists of states,
less those that are dominated or that a completion bound fathoms. `trace` then goes from the first stage on
(equation 8), and keeps the k partial plans that lead furthest. Since f* says exactly how far each leads, none of the
k best is lost.

Symmetry breaking: destinations with the same options can exchange amounts. Order their amounts by reduced cost, with
the largest at the last of them. Then in a plan within a gap of the bound, the k-th from the end has a reduced cost
of gap / k at most, and f* needs no other option there. The traceback still reads every option, so it finds the same
plans and ties.

R. Bellman, Dynamic Programming (Princeton, 1957).
"""

from collections import Counter
from itertools import pairwise
from typing import Protocol

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.knapsack.completion_bounds import BoundedCore
from xlsolver.model.knapsack.core import Core
from xlsolver.model.knapsack.max_plus_convolution import (
    NOTHING,
    LinearRuns,
    States,
    convolution_steps,
    convolve,
    windows_of,
)
from xlsolver.model.scoring import EPSILON, Scoring
from xlsolver.model.size_limits import MAX_STAGE_STATES, MAX_STORED_STATES, Effort, search_too_large
from xlsolver.model.values import Floats, Ints

# What the calls of a stage, and finding one state, cost in steps.
_DENSE_STAGE_STEPS = 20_000
_SPARSE_STAGE_STEPS = 60_000
LOOKUP_STEPS = 60
# Past these, pruning the states as well pays for its calls.
_MAX_STEPS_A_STAGE = 150_000
_MAX_STEPS = 40_000_000
# A stage cheaper than this is not worth the calls that the completion bound takes.
_BOUND_ABOVE_STEPS = 60_000
_RUNS_ABOVE_STEPS = 200_000


class Traceable(Protocol):
    """What `trace` needs of a recursion that has done equation 7 from the last stage back."""

    options: Core
    stages: int
    total: int
    effort: Effort

    def best_after(self, stage: int, left: Ints) -> Floats:
        """f* of the stages after this one."""


class DenseRecursion:
    """A state is the room left above the least that the stages to come must take.

    `needed` are enough of the options to give the same f*.
    """

    def __init__(self, options: Core, needed: Core, total: int, at_most: bool, effort: Effort) -> None:
        self.options, self._needed, self.at_most, self.effort = options, needed, at_most, effort
        self.stages = len(options.counts)
        self._least_from = [*options.least[::-1].cumsum()[::-1].tolist(), 0]
        spans = options.most - options.least
        self._spans_before, self._spans = spans.cumsum() - spans, int(spans.sum())
        self.total = min(total, self._least_from[0] + self._spans) if at_most else total
        self._room = self.total - self._least_from[0]
        # Each row starts with impossible states, for options that take more than there is.
        self._margin = int(spans.max())
        self._row = self._margin + self._room + 1
        width = self._room if at_most else min(self._room, self._spans - self._room)
        self._steps = len(needed) * max(width, 0) + 4 * self.stages * max(self._row, 0)

    @property
    def is_small(self) -> bool:
        return self._steps < min(_MAX_STEPS_A_STAGE * (self.stages + 4), _MAX_STEPS)

    def run(self) -> bool:
        """Go from the last stage back to the second. False means that no plan meets the total."""
        options, room, margin = self._needed, self._room, self._margin
        if not 0 <= room <= self._spans:
            return False
        self.effort.spend(self._steps + _DENSE_STAGE_STEPS * self.stages)
        best = self._best = np.full((self.stages + 1, self._row), -np.inf)
        best[-1, margin : None if self.at_most else margin + 1] = 0
        windows = windows_of(best, room + 1)
        onward_starts = np.arange(1, self.stages + 1) * self._row + margin + self.options.least
        starts = options.per_option(onward_starts) - options.amounts
        edges, scores, spans_before = (
            options.edges.tolist(),
            options.scores[:, None],
            self._spans_before.tolist(),
        )
        for stage in range(self.stages - 1, 0, -1):
            # The stages before cannot take more than their spans, nor the stages from here on.
            low = max(room - spans_before[stage], 0)
            stop = 1 + (room if self.at_most else min(room, self._spans - spans_before[stage]))
            entries = slice(edges[stage], edges[stage + 1])
            outcomes = windows[starts[entries], low:stop]
            outcomes += scores[entries]
            np.maximum.reduce(outcomes, axis=0, out=best[stage, margin + low : margin + stop])
        return True

    def best_after(self, stage: int, left: Ints) -> Floats:
        """f* of the stages after this one."""
        onward: Floats = self._best[stage + 1]
        return onward[left + (self._margin - self._least_from[stage + 1])]


class SparseRecursion:
    """A stage for each destination of the core.

    Its f* is exact on every state that a plan scoring `cutoff` or more passes through, and never too high elsewhere.
    """

    def __init__(self, bounded: BoundedCore, needed: Core, rounding: float | None, effort: Effort) -> None:
        """`needed` are enough of the options to give the same f*. `rounding` is for `LinearRuns`: None for none."""
        self._bounded, self._needed, self._rounding, self.effort = bounded, needed, rounding, effort
        options = self.options = bounded.options
        self.total, self.at_most, self.multiplier = bounded.total, bounded.at_most, bounded.multiplier
        self.stages = len(options.counts)
        # A running sum is rounded at every stage.
        self.gap = bounded.gap + EPSILON * self.stages * float(np.abs(bounded.best_net).sum())
        self._net_from = np.cumsum(bounded.best_net[::-1])[::-1].tolist()
        self._least_before = [0, *np.cumsum(options.least).tolist()]
        self._most_before = [0, *np.cumsum(options.most).tolist()]
        self._stored = {self.stages: NOTHING}
        self._refilled: dict[int, States] = {}

    def run(self) -> bool:
        """Go from the last stage back to the second. False means that no plan reaches the cutoff."""
        if self._least_before[-1] > self.total:
            return False
        states, stride, stored = NOTHING, 1, 0
        for stage in range(self.stages - 1, 0, -1):
            states = self._step(stage, states, stages_ahead=stage - 1)
            if not len(states):
                return False
            if stage % stride == 0:
                self._stored[stage] = states
                stored += len(states)
            if stored > MAX_STORED_STATES:
                # Keep every other stage. `_onward` computes those between again.
                stride *= 2
                self._stored = {s: kept for s, kept in self._stored.items() if s % stride == 0 or s == self.stages}
                stored = sum(map(len, self._stored.values()))
            if (stride - 1) * len(states) > MAX_STORED_STATES:
                raise search_too_large()
        return True

    def best_after(self, stage: int, left: Ints) -> Floats:
        """f* of the stages after this one."""
        return self._onward(stage).best_for(left, self.at_most)

    def _onward(self, stage: int) -> States:
        wanted = stage + 1
        if wanted in self._stored:
            return self._stored[wanted]
        if wanted not in self._refilled:
            self._refilled = {}
            start = min(stored for stored in self._stored if stored > wanted)
            states = self._stored[start]
            for earlier in range(start - 1, stage, -1):
                states = self._refilled[earlier] = self._step(earlier, states, stages_ahead=0)
        return self._refilled[wanted]

    def _step(self, stage: int, onward: States, stages_ahead: int) -> States:
        choices = self._needed.choices(stage)
        lowest = int(choices.amounts[0] + onward.amounts[0])
        highest = min(int(choices.amounts[-1] + onward.amounts[-1]), self.total - self._least_before[stage])
        if not self.at_most:
            lowest = max(lowest, self.total - self._most_before[stage])
        if lowest > highest:
            return NOTHING[:0]
        steps = convolution_steps(choices, onward, highest - lowest + 1)
        completion = runs = None
        if steps > _BOUND_ABOVE_STEPS:
            completion = self._bounded.completion_bounds.before(stage)
            low, high = completion.within(self.gap)
            lowest, highest = max(lowest, self.total - high), min(highest, self.total - low)
            onward = onward.between(lowest - int(choices.amounts[-1]), highest - int(choices.amounts[0]))
            if lowest > highest or not len(onward):
                return NOTHING[:0]
            if self._rounding is not None and steps > _RUNS_ABOVE_STEPS:
                runs = LinearRuns.of(choices.amounts, choices.scores, self._rounding)
            steps = convolution_steps(choices, onward, highest - lowest + 1, runs)
        self.effort.spend(steps + _SPARSE_STAGE_STEPS, stages_ahead / 2)
        states = convolve(choices, onward, lowest, highest, runs)
        spare = states.scores - self.multiplier * states.amounts
        if completion is not None:
            spare -= np.interp(self.total - states.amounts, *completion)
        states = states[spare >= self._net_from[stage] - self.gap]
        return states.undominated() if self.at_most else states


def break_symmetry(bounded: BoundedCore) -> Core:
    """Enough of the options to give the same f* for plans within the gap, which is not negative."""
    options = bounded.options
    seen: Counter[bytes] = Counter()
    ranks = np.ones(len(options.counts))
    for stage in np.flatnonzero(options.counts > 2)[::-1].tolist():
        choices = options.choices(stage)
        kind = choices.amounts.tobytes() + choices.scores.tobytes()
        seen[kind] += 1
        ranks[stage] = seen[kind]
    return options.where(bounded.reduced_costs * options.per_option(ranks) <= bounded.gap)


def trace(recursion: Traceable, earned_elsewhere: float, count: int, scoring: Scoring) -> tuple[Ints, Floats]:
    """Up to `count` plans, best first: a row each of entries in the core, and their scores."""
    if count == 1:
        return _trace_one(recursion, earned_elsewhere, scoring)
    options = recursion.options
    left, earned = np.array([recursion.total], dtype=np.int64), np.array([earned_elsewhere])
    last_place = -np.inf
    # Partial plans stay in the order that breaks ties, since each one's options are appended in ascending order.
    history = []
    for stage, (start, stop) in enumerate(pairwise(options.edges.tolist())):
        candidates = len(left) * (stop - start)
        if candidates > 2 * MAX_STAGE_STATES:
            raise LimitError("the search is too large for so many plans. Ask for fewer, or offer fewer amounts.")
        recursion.effort.spend(LOOKUP_STEPS * candidates, (recursion.stages - stage) / 2)
        lefts = (left[:, None] - options.amounts[start:stop]).ravel()
        earnings = (earned[:, None] + options.scores[start:stop]).ravel()
        kept, last_place = _leaders(earnings + recursion.best_after(stage, lefts), count, last_place, scoring)
        left, earned = lefts[kept], earnings[kept]
        history.append(kept)
    order = _ranking(earned, scoring)
    entries, rows = np.empty((len(order), recursion.stages), dtype=np.int64), order
    for stage in reversed(range(recursion.stages)):
        rows, entries[:, stage] = np.divmod(history[stage][rows], options.counts[stage])
    return entries + options.edges[:-1], earned[order]


def _trace_one(recursion: Traceable, earned: float, scoring: Scoring) -> tuple[Ints, Floats]:
    """The usual case, in fewer calls: at each stage, the first option that still ties with the optimum."""
    amounts, scores = recursion.options.amounts, recursion.options.scores
    left, floor, entries = recursion.total, -np.inf, []
    for stage, (start, stop) in enumerate(pairwise(recursion.options.edges.tolist())):
        outcomes = recursion.best_after(stage, left - amounts[start:stop]) + scores[start:stop]
        chosen = int(outcomes.argmax())
        best = outcomes.item(chosen)
        if best == -np.inf:
            return np.zeros((0, recursion.stages), dtype=np.int64), np.zeros(0)
        if not stage:
            floor = scoring.tie_floor(earned + best)
        if chosen and floor - earned < best:
            chosen = int((outcomes >= floor - earned).argmax())
        entries.append(start + chosen)
        left, earned = left - amounts.item(entries[-1]), earned + scores.item(entries[-1])
    return np.array([entries]), np.array([earned])


def _leaders(outcomes: Floats, count: int, last_place: float, scoring: Scoring) -> tuple[Ints, float]:
    """The `count` best outcomes, in their order, with ties for last place going to the first."""
    possible = np.flatnonzero(outcomes > -np.inf)
    if len(possible) < count:
        return possible, last_place
    outcomes = outcomes[possible]
    worst = float(np.partition(outcomes, -count)[-count])
    # Ties are measured from the best last place so far, lest the tolerance add up over the stages.
    last_place = max(last_place, worst)
    kept = np.flatnonzero(outcomes >= min(worst, scoring.tie_floor(last_place)))
    ahead = scoring.tie_floor(outcomes[kept]) > last_place
    return possible[kept[ahead | (np.cumsum(~ahead) <= count - ahead.sum())]], last_place


def _ranking(scores: Floats, scoring: Scoring) -> Ints:
    """Best first. Plans that tie with the best of their group keep the order they came in."""
    groups = np.empty(len(scores), dtype=np.int64)
    floor, group = np.inf, 0
    for plan in np.argsort(-scores).tolist():
        if scores[plan] < floor:
            floor, group = scoring.tie_floor(float(scores[plan])), group + 1
        groups[plan] = group
    return np.argsort(groups, kind="stable")
