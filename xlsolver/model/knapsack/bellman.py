"""Equation 8 for the k best plans: from the first stage on, keep the k beginnings that lead furthest.

Equation 7 on a short shortlist. It keeps every state, in one array, which takes the fewest NumPy calls.

Equation 7 on a shortlist of options, keeping only the states from which a plan can still reach a cutoff.

The earliest beginning of a plan that the bounds allow: at each stage in turn, the smallest option.
"""

from bisect import bisect_left
from itertools import pairwise
from typing import Protocol

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.knapsack.convolution import NOTHING, Runs, States, combine, combining_steps, windows_of
from xlsolver.model.knapsack.core import Leeway, Shortlist
from xlsolver.model.scoring import EPSILON, Scoring
from xlsolver.model.size_limits import MAX_STAGE_STATES, MAX_STORED_STATES, Effort, search_too_large
from xlsolver.model.values import Floats, Ints

_STAGE_STEPS = 20_000
# Past these, pruning the states as well pays for its calls.
_MAX_STEPS_A_STAGE = 150_000
_MAX_STEPS = 40_000_000


class SmallSweep:
    """A state is the room left above the least that the stages to come must take.

    `needed` are enough of the options to give the same f*.
    """

    def __init__(self, options: Shortlist, needed: Shortlist, total: int, at_most: bool, effort: Effort) -> None:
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
        self.effort.spend(self._steps + _STAGE_STEPS * self.stages)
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


# A stage cheaper than this is not worth the calls that the sharper bound takes.
_SHARPEN_ABOVE_STEPS = 60_000
_RUNS_ABOVE_STEPS = 200_000
_STAGE_STEPS_SWEEP = 60_000


class Sweep:
    """A stage for each destination of the shortlist.

    Its f* is exact on every state that a plan scoring `cutoff` or more passes through, and never too high elsewhere.
    """

    def __init__(self, leeway: Leeway, needed: Shortlist, rounding: float | None, effort: Effort) -> None:
        """`needed` are enough of the options to give the same f*. `rounding` is that of `Runs`, or None for no runs."""
        self._leeway, self._needed, self._rounding, self.effort = leeway, needed, rounding, effort
        options = self.options = leeway.options
        self.total, self.at_most, self.price = leeway.total, leeway.at_most, leeway.price
        self.stages = len(options.counts)
        # A running sum is rounded at every stage.
        self.gap = leeway.gap + EPSILON * self.stages * float(np.abs(leeway.best_net).sum())
        self._net_from = np.cumsum(leeway.best_net[::-1])[::-1].tolist()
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
        steps = combining_steps(choices, onward, highest - lowest + 1)
        curve = runs = None
        if steps > _SHARPEN_ABOVE_STEPS:
            curve = self._leeway.detours.before(stage)
            low, high = curve.within(self.gap)
            lowest, highest = max(lowest, self.total - high), min(highest, self.total - low)
            onward = onward.between(lowest - int(choices.amounts[-1]), highest - int(choices.amounts[0]))
            if lowest > highest or not len(onward):
                return NOTHING[:0]
            if self._rounding is not None and steps > _RUNS_ABOVE_STEPS:
                runs = Runs.of(choices.amounts, choices.scores, self._rounding)
            steps = combining_steps(choices, onward, highest - lowest + 1, runs)
        self.effort.spend(steps + _STAGE_STEPS_SWEEP, stages_ahead / 2)
        states = combine(choices, onward, lowest, highest, runs)
        spare = states.scores - self.price * states.amounts
        if curve is not None:
            spare -= np.interp(self.total - states.amounts, *curve)
        states = states[spare >= self._net_from[stage] - self.gap]
        return states.undominated() if self.at_most else states


# With more stages than this ahead, a look at all of them costs less than going one by one.
MANY_STAGES = 200
_LEAP_STEPS_AN_OPTION = 200


class Dive:
    """`taken` has an entry for as many stages as had one to take. At `forks` a larger one may be allowed too."""

    def __init__(self, leeway: Leeway, effort: Effort) -> None:
        self.taken: list[int] = []
        self.forks: list[int] = []
        self._leeway, self._options, self._left, self._gap = leeway, leeway.options, leeway.total, leeway.gap
        while ahead := len(self._options.counts) - len(self.taken):
            if ahead > MANY_STAGES:
                effort.spend(_LEAP_STEPS_AN_OPTION * len(self._options))
                if self._leap():
                    continue
            if not self._step():
                break

    def _step(self) -> bool:
        stage, amounts, losses = len(self.taken), self._options.amounts, self._leeway.losses
        start, stop = self._options.edges[stage : stage + 2].tolist()
        onward = self._leeway.detours.after(stage).loss_at(self._left - amounts[start:stop])
        allowed = (losses[start:stop] + onward <= self._gap).nonzero()[0]
        if not len(allowed):
            return False
        if len(allowed) > 1:
            self.forks.append(stage)
        self.taken.append(start + allowed.item(0))
        self._left -= amounts.item(self.taken[-1])
        self._gap -= losses.item(self.taken[-1])
        return True

    def _leap(self) -> bool:
        """Of each stage's smallest option that is allowed by itself, take as many as are allowed together."""
        stage, edges = len(self.taken), self._options.edges
        allowed = np.flatnonzero(self._leeway.allowed(stage, self._left, self._gap)) + edges[stage]
        starts = allowed.searchsorted(edges[stage:])
        if not (counts := np.diff(starts)).all():
            return False
        smallest = allowed[starts[:-1]]
        lefts = self._left - self._options.amounts[smallest].cumsum()
        gaps = self._gap - self._leeway.losses[smallest].cumsum()

        def is_too_far(last: int) -> bool:
            return bool(self._leeway.detours.after(stage + last).loss_at(lefts[last]) > gaps[last])

        if length := bisect_left(range(len(smallest)), True, key=is_too_far):
            self.taken += smallest[:length].tolist()
            self.forks += (np.flatnonzero(counts[:length] > 1) + stage).tolist()
            self._left, self._gap = lefts.item(length - 1), gaps.item(length - 1)
        return length > 0


LOOKUP_STEPS = 60


class Swept(Protocol):
    """Equation 7, done from the last stage back, in whichever way."""

    options: Shortlist
    stages: int
    total: int
    effort: Effort

    def best_after(self, stage: int, left: Ints) -> Floats:
        """f* of the stages after this one."""


def trace(sweep: Swept, earned_elsewhere: float, count: int, scoring: Scoring) -> tuple[Ints, Floats]:
    """Up to `count` plans, best first: a row each of entries in the shortlist, and their scores."""
    if count == 1:
        return _trace_one(sweep, earned_elsewhere, scoring)
    options = sweep.options
    left, earned = np.array([sweep.total], dtype=np.int64), np.array([earned_elsewhere])
    last_place = -np.inf
    # Beginnings stay in the order that breaks ties, since each one's options are appended in ascending order.
    history = []
    for stage, (start, stop) in enumerate(pairwise(options.edges.tolist())):
        candidates = len(left) * (stop - start)
        if candidates > 2 * MAX_STAGE_STATES:
            raise LimitError("the search is too large for so many plans. Ask for fewer, or offer fewer amounts.")
        sweep.effort.spend(LOOKUP_STEPS * candidates, (sweep.stages - stage) / 2)
        lefts = (left[:, None] - options.amounts[start:stop]).ravel()
        earnings = (earned[:, None] + options.scores[start:stop]).ravel()
        kept, last_place = _leaders(earnings + sweep.best_after(stage, lefts), count, last_place, scoring)
        left, earned = lefts[kept], earnings[kept]
        history.append(kept)
    order = _ranking(earned, scoring)
    entries, rows = np.empty((len(order), sweep.stages), dtype=np.int64), order
    for stage in reversed(range(sweep.stages)):
        rows, entries[:, stage] = np.divmod(history[stage][rows], options.counts[stage])
    return entries + options.edges[:-1], earned[order]


def _trace_one(sweep: Swept, earned: float, scoring: Scoring) -> tuple[Ints, Floats]:
    """The usual case, in fewer calls: at each stage, the first option that still ties with the optimum."""
    amounts, scores = sweep.options.amounts, sweep.options.scores
    left, floor, entries = sweep.total, -np.inf, []
    for stage, (start, stop) in enumerate(pairwise(sweep.options.edges.tolist())):
        outcomes = sweep.best_after(stage, left - amounts[start:stop]) + scores[start:stop]
        chosen = int(outcomes.argmax())
        best = outcomes.item(chosen)
        if best == -np.inf:
            return np.zeros((0, sweep.stages), dtype=np.int64), np.zeros(0)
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
