"""Reduced-cost fixing, and the core of options that it leaves.

A plan is worth at most the Lagrangian bound U less the reduced costs of its options, and none of those is negative.
So a plan worth z or more takes no option whose reduced cost exceeds the optimality gap U - z. Such options are fixed
at zero. The rest are the core, in which most destinations have a single option left.

D. Pisinger, "A minimal algorithm for the multiple-choice knapsack problem", European Journal of Operational
Research 83 (1995).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from xlsolver.model.knapsack.lagrangian import LagrangianBound
from xlsolver.model.knapsack.max_plus_convolution import States
from xlsolver.model.menu import Menu
from xlsolver.model.values import TIE, Entry, Floats, Ints, Mask, as_indexes


@dataclass(frozen=True, eq=False)
class Core:
    """An entry per option, in order of destination and then of amount."""

    destinations: Ints
    columns: Ints
    amounts: Ints
    scores: Floats

    @staticmethod
    def of(menu: Menu, kept: Mask) -> "Core":
        cells = np.flatnonzero(kept)
        destinations, columns = np.divmod(cells, kept.shape[1])
        return Core(destinations, columns, menu.amounts[destinations, columns], menu.scores.ravel()[cells])

    def __len__(self) -> int:
        return len(self.amounts)

    def where(self, kept: Mask) -> "Core":
        return Core(self.destinations[kept], self.columns[kept], self.amounts[kept], self.scores[kept])

    @cached_property
    def edges(self) -> Ints:
        """Where each destination's entries start, and where the last one's end."""
        is_edge = np.ones(len(self) + 1, dtype=bool)
        np.not_equal(self.destinations[1:], self.destinations[:-1], out=is_edge[1:-1])
        return is_edge.nonzero()[0]

    @cached_property
    def counts(self) -> Ints:
        return self.edges[1:] - self.edges[:-1]

    @cached_property
    def least(self) -> Ints:
        return self.amounts[self.edges[:-1]]

    @cached_property
    def most(self) -> Ints:
        return self.amounts[self.edges[1:] - 1]

    @cached_property
    def open_stages(self) -> int:
        return int(np.count_nonzero(self.counts > 1))

    @cached_property
    def step(self) -> int:
        """The totals that these options can add up to differ by multiples of this."""
        if len(self) > 1 and self.counts[0] > 1 and self.amounts[1] - self.amounts[0] == 1:
            return 1
        strides = (self.amounts[1:] - self.amounts[:-1])[self.destinations[1:] == self.destinations[:-1]]
        return int(np.gcd.reduce(strides)) or 1

    def per_option(self, per_destination: NDArray[Entry]) -> NDArray[Entry]:
        return per_destination.repeat(as_indexes(self.counts))

    def per_destination(self, better: np.ufunc, per_option: NDArray[Entry]) -> NDArray[Entry]:
        """Each destination's best figure, by `np.maximum` or `np.minimum`."""
        return better.reduceat(per_option, as_indexes(self.edges[:-1]))

    def choices(self, stage: int) -> States:
        entries = slice(self.edges.item(stage), self.edges.item(stage + 1))
        return States(self.amounts[entries], self.scores[entries])

    def starting_with(self, entries: list[int]) -> "Core":
        """With these as the only options of the first destinations."""
        kept = self.destinations >= len(entries)
        kept[entries] = True
        return self.where(kept)


def fix_by_reduced_cost(menu: Menu, relaxations: Sequence[LagrangianBound], cutoff: float) -> Core:
    """The options that a plan scoring `cutoff` or more could take, by all of these relaxations."""

    def within(relaxation: LagrangianBound) -> Mask:
        # Strictly below, so that an endless gap still leaves out what is not on offer.
        gap = (relaxation.bound - cutoff) * (1 + TIE) + relaxation.noise
        return relaxation.reduced_costs < float(np.nextafter(gap, np.inf))

    return Core.of(menu, reduce(np.logical_and, (within(each) for each in relaxations if cutoff >= each.holds_above)))
