"""Completion bounds: the least reduced cost at which the other stages can spend what a partial plan leaves.

Each stage has an option whose reduced cost is zero. Spending more than that option costs at least the lowest reduced
cost per unit among the stage's larger options, and likewise for spending less. No plan does better than one that
makes the cheapest of these moves first, which gives a convex, piecewise linear bound as a function of the amount.
A state or an option is fathomed if its own reduced cost and its completion bound together exceed the optimality gap.

T. L. Morin and R. E. Marsten, "Branch-and-bound strategies for dynamic programming", Operations Research 24 (1976).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsolver.model.knapsack.core import Core
from xlsolver.model.values import Floats, Ints, Mask


class CompletionBound(NamedTuple):
    """Convex, and straight between these corners. Outside them the amount cannot be spent."""

    amounts: Floats
    reduced_costs: Floats

    def at(self, amounts: Ints) -> Floats:
        return np.interp(amounts, self.amounts, self.reduced_costs, np.inf, np.inf)

    def within(self, gap: float) -> tuple[int, int]:
        """A range that holds every amount whose reduced cost is at most `gap`."""
        amounts, reduced_costs = self
        gap = max(gap, float(reduced_costs.min()))
        inside = np.flatnonzero(reduced_costs <= gap)

        def crossing(last_in: int, first_out: int) -> int:
            if not 0 <= first_out < len(amounts):
                return int(amounts[last_in])
            share = (gap - reduced_costs[last_in]) / (reduced_costs[first_out] - reduced_costs[last_in])
            return int(amounts[last_in] + share * (amounts[first_out] - amounts[last_in]))

        return crossing(inside[0], inside[0] - 1) - 1, crossing(inside[-1], inside[-1] + 1) + 1


class CompletionBounds:
    """The bound for the stages before, or after, any one stage."""

    def __init__(self, options: Core, reduced_costs: Floats, multiplier: float, may_leave: int) -> None:
        """Up to `may_leave` units may stay unspent, at a reduced cost of `multiplier` each."""
        free = options.per_destination(np.maximum, np.where(reduced_costs == 0, options.amounts, 0))
        moves = options.amounts - options.per_option(free)
        rates = reduced_costs / np.maximum(np.abs(moves), 1)
        down_rate, up_rate = (
            options.per_destination(np.minimum, np.where(way, rates, np.inf)) for way in (moves < 0, moves > 0)
        )
        stages = np.arange(len(free))
        lengths = np.concatenate((free - options.least, options.most - free, [may_leave]))
        slopes = np.concatenate((-down_rate, up_rate, [multiplier]))
        order = np.flatnonzero(lengths)
        order = order[slopes[order].argsort(kind="stable")]
        # The first column is for the bound's start. It and what is left unspent belong to no one stage.
        self._stages = np.concatenate(([np.nan], np.concatenate((stages, stages, [np.nan]))[order]))
        self._pieces = np.zeros((2, len(order) + 1))
        self._pieces[:, 1:] = lengths[order], lengths[order] * slopes[order]
        self._least_before = [0, *options.least.cumsum().tolist()]

    def before(self, stage: int) -> CompletionBound:
        return self._bound(self._pieces[:, ~(self._stages >= stage)], self._least_before[stage])

    def after(self, stage: int) -> CompletionBound:
        return self._bound(
            self._pieces[:, ~(self._stages <= stage)], self._least_before[-1] - self._least_before[stage + 1]
        )

    @staticmethod
    def _bound(pieces: Floats, least: int) -> CompletionBound:
        pieces[0, 0] = least
        amounts, reduced_costs = pieces.cumsum(axis=1)
        return CompletionBound(amounts, reduced_costs - reduced_costs[reduced_costs.argmin()])


class BoundedCore:
    """A core's reduced costs. A plan reaches the cutoff only if its own come to the optimality `gap` at most."""

    def __init__(self, options: Core, total: int, at_most: bool, multiplier: float, cutoff: float) -> None:
        self.options, self.total, self.at_most, self.multiplier = options, total, at_most, multiplier
        net = options.scores - multiplier * options.amounts
        self.best_net = options.per_destination(np.maximum, net)
        self.reduced_costs = options.per_option(self.best_net) - net
        self.gap = multiplier * total + float(self.best_net.sum()) - cutoff

    @cached_property
    def completion_bounds(self) -> CompletionBounds:
        return CompletionBounds(self.options, self.reduced_costs, self.multiplier, self.total if self.at_most else 0)

    def allowed(self, first_stage: int, left: int, gap: float) -> Mask:
        """For each option from this stage on, whether the other stages could make up for it within the gap."""
        options, completion = self.options, self.completion_bounds.after(first_stage - 1)
        entries = slice(options.edges[first_stage], None)
        # The bound counts the option's own stage too. That takes no more than it would at either end of its range.
        others = np.zeros(len(options))[entries]
        for ends in (options.edges[:-1], options.edges[1:] - 1):
            end = options.per_option(ends)[entries]
            without = completion.at(left - options.amounts[entries] + options.amounts[end]) - self.reduced_costs[end]
            np.maximum(others, without, out=others)
        allowed: Mask = self.reduced_costs[entries] + others <= gap
        return allowed
