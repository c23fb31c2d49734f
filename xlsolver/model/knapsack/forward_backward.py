"""The forward-backward algorithm: Bellman's recursion from both ends gives the best plan through every option.

With g_n(S) the best that the destinations before n earn from exactly S units, the best plan that gives
destination n the amount y is worth

    R_n(y) + the best of g_n(S) + f*_{n+1}(total - S - y) over S

The backward pass stores each f*, and the forward pass meets it with g. Nothing is pruned: every option is wanted.
These values are the max-marginals of the chain of stages.

R. Bellman, Dynamic Programming (Princeton, 1957).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from xlsolver.model.knapsack.bellman import LOOKUP_STEPS
from xlsolver.model.knapsack.core import Core
from xlsolver.model.knapsack.max_plus_convolution import (
    NOTHING,
    States,
    convolution_steps,
    convolve,
    convolve_array,
    correlate_array,
)
from xlsolver.model.size_limits import (
    CALL_STEPS,
    MAX_STAGE_STATES,
    MAX_STEPS,
    MAX_STORED_STATES,
    Effort,
    search_too_large,
)
from xlsolver.model.values import Floats, Ints

# The cost of lists shows only as they grow, so they get less, which keeps a refusal quick.
_MAX_LIST_STEPS = 4_000_000_000


class ForwardBackward(ABC):
    """Before each stage, and after the last, a plan has between `lowest` and `highest` units left."""

    def __init__(self, options: Core, total: int, at_most: bool) -> None:
        self.options, self.total, self.at_most = options, total, at_most
        self.stages, self.effort = len(options.counts), Effort(_MAX_LIST_STEPS)
        least, most = np.append(0, options.least.cumsum()), np.append(0, options.most.cumsum())
        self.lowest: list[int] = np.maximum(total - most, least[-1] - least).tolist()
        self.highest: list[int] = (total - least if at_most else np.minimum(total - least, most[-1] - most)).tolist()

    @abstractmethod
    def go_back(self) -> None:
        """Store f* for every stage but the first."""

    @abstractmethod
    def best_after(self, stage: int, left: Ints) -> Floats:
        """f* of the stages after this one."""

    @abstractmethod
    def go_forward(self) -> Iterator[Floats]:
        """For each stage, the score of the best plan through each of its options, or -inf."""


def forward_backward(options: Core, total: int, at_most: bool) -> ForwardBackward:
    arrays = _InArrays(options, total, at_most)
    return arrays if arrays.fit() else _InLists(options, total, at_most)


class _InArrays(ForwardBackward):
    """A place for every number of units left."""

    def _width(self, stage: int) -> int:
        return self.highest[stage] - self.lowest[stage] + 1

    def fit(self) -> bool:
        widths = np.subtract(self.highest, self.lowest, dtype=np.float64) + 1
        steps = 3 * (self.options.counts * (np.minimum(widths[:-1], widths[1:]) + CALL_STEPS)).sum()
        # A place takes half the memory of a listed state.
        return bool(steps <= MAX_STEPS and widths.max() <= MAX_STAGE_STATES and widths.sum() <= 2 * MAX_STORED_STATES)

    def _shifts(self, stage: int) -> tuple[Ints, Floats]:
        """How many places each option moves a state between this stage's array and the next one's, and its score."""
        entries = slice(self.options.edges.item(stage), self.options.edges.item(stage + 1))
        return self._all_shifts[entries], self.options.scores[entries]

    @cached_property
    def _all_shifts(self) -> Ints:
        moves: Ints = np.diff(self.lowest).astype(np.int64)
        return self.options.amounts + self.options.per_option(moves)

    def go_back(self) -> None:
        self._onward = [np.zeros(self._width(self.stages))]
        for stage in range(self.stages - 1, 0, -1):
            self._onward.append(convolve_array(self._onward[-1], *self._shifts(stage), self._width(stage)))
        self._onward.reverse()

    def best_after(self, stage: int, left: Ints) -> Floats:
        onward, places = self._onward[stage], left - self.lowest[stage + 1]
        inside = places % len(onward)
        return np.where(inside == places, onward[inside], -np.inf)

    def go_forward(self) -> Iterator[Floats]:
        before = np.zeros(1)
        for stage, onward in enumerate(self._onward):
            shifts, scores = self._shifts(stage)
            yield scores + correlate_array(onward, shifts, before)
            if stage + 1 < self.stages:
                before = convolve_array(before, -shifts, scores, len(onward))


class _InLists(ForwardBackward):
    """Only the sums that the amounts make, and under "at_most" only those that pay. For irregular costs."""

    def _with_stage(self, stage: int, states: States, lowest: int, highest: int, stages_ahead: int) -> States:
        if not len(states):
            return states
        choices = self.options.choices(stage)
        lowest = 0 if self.at_most else lowest
        self.effort.spend(convolution_steps(choices, states, highest - lowest + 1), stages_ahead)
        states = convolve(choices, states, lowest, highest)
        return states.undominated() if self.at_most else states

    def go_back(self) -> None:
        self._onward, stored = [NOTHING], 0
        for stage in range(self.stages - 1, 0, -1):
            states = self._with_stage(stage, self._onward[-1], self.lowest[stage], self.highest[stage], stage - 1)
            self._onward.append(states)
            stored += len(states)
            if stored + len(states) * (stage - 1) / 2 > MAX_STORED_STATES:
                raise search_too_large()
        self._onward.reverse()

    def best_after(self, stage: int, left: Ints) -> Floats:
        onward = self._onward[stage]
        return onward.best_for(left, self.at_most) if len(onward) else np.full(left.shape, -np.inf)

    def go_forward(self) -> Iterator[Floats]:
        before = NOTHING
        for stage in range(self.stages):
            choices, ahead = self.options.choices(stage), self.stages - stage - 1
            self.effort.spend(LOOKUP_STEPS * len(choices) * len(before))
            left = self.total - before.amounts
            rests = [(before.scores + self.best_after(stage, left - y)).max() for y in choices.amounts.tolist()]
            yield choices.scores + rests
            if ahead:
                spent = self.total - self.highest[stage + 1], self.total - self.lowest[stage + 1]
                before = self._with_stage(stage, before, *spent, ahead // 2)
