"""Destinations with the same options can trade amounts, so f* need not try every option at each of them.

Give the amount that loses most to the last of them, the next to the one before, and so on. Then a plan within some
gap of the bound loses at most gap / k at the k-th from the end. Equation 8 still reads every option, and so finds
the same plans and ties.

The options that a plan good enough to matter could still take.

The least loss at which some of the stages can spend any given amount.

Each stage has an option of no loss. Moving up from it costs at least the lowest loss per unit among its larger
options, and likewise down. No plan does better than one that makes the cheapest moves first.

How much a plan from a shortlist may lose and still reach a cutoff, and which options that leaves.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlsolver.model.knapsack.convolution import States
from xlsolver.model.menu import Menu
from xlsolver.model.values import Entry, Floats, Ints, Mask, as_indexes


@dataclass(frozen=True, eq=False)
class Shortlist:
    """An entry per option, in order of destination and then of amount."""

    destinations: Ints
    columns: Ints
    amounts: Ints
    scores: Floats

    @staticmethod
    def of(menu: Menu, kept: Mask) -> "Shortlist":
        cells = np.flatnonzero(kept)
        destinations, columns = np.divmod(cells, kept.shape[1])
        return Shortlist(destinations, columns, menu.amounts[destinations, columns], menu.scores.ravel()[cells])

    def __len__(self) -> int:
        return len(self.amounts)

    def where(self, kept: Mask) -> "Shortlist":
        return Shortlist(self.destinations[kept], self.columns[kept], self.amounts[kept], self.scores[kept])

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

    def starting_with(self, entries: list[int]) -> "Shortlist":
        """With these as the only options of the first destinations."""
        kept = self.destinations >= len(entries)
        kept[entries] = True
        return self.where(kept)


class Curve(NamedTuple):
    """Convex, and straight between these corners. Outside them the amount cannot be spent."""

    amounts: Floats
    losses: Floats

    def loss_at(self, amounts: Ints) -> Floats:
        return np.interp(amounts, self.amounts, self.losses, np.inf, np.inf)

    def within(self, gap: float) -> tuple[int, int]:
        """A range that holds every amount whose loss is at most `gap`."""
        amounts, losses = self
        gap = max(gap, float(losses.min()))
        inside = np.flatnonzero(losses <= gap)

        def crossing(last_in: int, first_out: int) -> int:
            if not 0 <= first_out < len(amounts):
                return int(amounts[last_in])
            share = (gap - losses[last_in]) / (losses[first_out] - losses[last_in])
            return int(amounts[last_in] + share * (amounts[first_out] - amounts[last_in]))

        return crossing(inside[0], inside[0] - 1) - 1, crossing(inside[-1], inside[-1] + 1) + 1


class Detours:
    def __init__(self, options: Shortlist, losses: Floats, price: float, may_leave: int) -> None:
        """Up to `may_leave` units may stay unspent, at a loss of `price` each."""
        free = options.per_destination(np.maximum, np.where(losses == 0, options.amounts, 0))
        moves = options.amounts - options.per_option(free)
        rates = losses / np.maximum(np.abs(moves), 1)
        down_rate, up_rate = (
            options.per_destination(np.minimum, np.where(way, rates, np.inf)) for way in (moves < 0, moves > 0)
        )
        stages = np.arange(len(free))
        lengths = np.concatenate((free - options.least, options.most - free, [may_leave]))
        slopes = np.concatenate((-down_rate, up_rate, [price]))
        order = np.flatnonzero(lengths)
        order = order[slopes[order].argsort(kind="stable")]
        # The first column is for the curve's start. It and what is left unspent belong to no one stage.
        self._stages = np.concatenate(([np.nan], np.concatenate((stages, stages, [np.nan]))[order]))
        self._pieces = np.zeros((2, len(order) + 1))
        self._pieces[:, 1:] = lengths[order], lengths[order] * slopes[order]
        self._least_before = [0, *options.least.cumsum().tolist()]

    def before(self, stage: int) -> Curve:
        return self._curve(self._pieces[:, ~(self._stages >= stage)], self._least_before[stage])

    def after(self, stage: int) -> Curve:
        return self._curve(
            self._pieces[:, ~(self._stages <= stage)], self._least_before[-1] - self._least_before[stage + 1]
        )

    @staticmethod
    def _curve(pieces: Floats, least: int) -> Curve:
        pieces[0, 0] = least
        amounts, losses = pieces.cumsum(axis=1)
        return Curve(amounts, losses - losses[losses.argmin()])


class Leeway:
    """At the price, each option has a loss. A plan reaches the cutoff if its losses come to `gap` at most."""

    def __init__(self, options: Shortlist, total: int, at_most: bool, price: float, cutoff: float) -> None:
        self.options, self.total, self.at_most, self.price = options, total, at_most, price
        net = options.scores - price * options.amounts
        self.best_net = options.per_destination(np.maximum, net)
        self.losses = options.per_option(self.best_net) - net
        self.gap = price * total + float(self.best_net.sum()) - cutoff

    @cached_property
    def detours(self) -> Detours:
        return Detours(self.options, self.losses, self.price, self.total if self.at_most else 0)

    def allowed(self, first_stage: int, left: int, gap: float) -> Mask:
        """For each option from this stage on, whether the other stages could make up for it within the gap."""
        options, curve = self.options, self.detours.after(first_stage - 1)
        entries = slice(options.edges[first_stage], None)
        # The curve counts the option's own stage too. That takes no more than it would at either end of its range.
        others = np.zeros(len(options))[entries]
        for ends in (options.edges[:-1], options.edges[1:] - 1):
            end = options.per_option(ends)[entries]
            without = curve.loss_at(left - options.amounts[entries] + options.amounts[end]) - self.losses[end]
            np.maximum(others, without, out=others)
        allowed: Mask = self.losses[entries] + others <= gap
        return allowed


def thinned(leeway: Leeway) -> Shortlist:
    """Enough of the options to give the same f* for plans within the gap, which is not negative."""
    options = leeway.options
    seen: Counter[bytes] = Counter()
    ranks = np.ones(len(options.counts))
    for stage in np.flatnonzero(options.counts > 2)[::-1].tolist():
        choices = options.choices(stage)
        kind = choices.amounts.tobytes() + choices.scores.tobytes()
        seen[kind] += 1
        ranks[stage] = seen[kind]
    return options.where(leeway.losses * options.per_option(ranks) <= leeway.gap)
