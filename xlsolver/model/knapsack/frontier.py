"""The value function: the best plan for every total, by Bellman's recursion on all reachable states.

    f*_n(S) = max over y of R_n(y) + f*_{n+1}(S - y),    remembering the best y for each S

No single Lagrange multiplier suits every total, so there is no core. But neighbouring states have nearly the same one:
for any p, an option is worth at most R_n(y) - p y + p S + max(f*_{n+1}(T) - p T). That bound rules out most options for
a whole block of states.

R. Bellman, Dynamic Programming (Princeton, 1957).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlsolver.model.knapsack.max_plus_convolution import NOTHING, States, windows_of
from xlsolver.model.menu import Menu, no_feasible_plan, pick, reachable_totals
from xlsolver.model.scoring import EPSILON, ProductScoring, Scoring, SumScoring
from xlsolver.model.size_limits import COARSEN, Effort, check_result_size
from xlsolver.model.values import Floats, Ints, Mask

_BLOCK_STATES = 1500
_BLOCK_OPTIONS = 48
_LOOKUP_STEPS = 40
_SLICE_STEPS = 3


@dataclass(frozen=True, eq=False)
class Frontier:
    """The best plan for every total that some plan adds up to.

    Attributes
    ----------
    totals : ndarray
        Those totals, from the least.
    values : ndarray
        The best value for each.
    gains : ndarray
        The change in value from the total before. The first is NaN.
    units : ndarray
        The plans, with a row for each total and a column for each destination.
    destinations : tuple of str
        The name of each column of `units`.
    """

    totals: Floats
    values: Floats
    gains: Floats
    units: Floats
    destinations: tuple[str, ...]


class _Decisions(NamedTuple):
    states: Ints
    columns: Ints


def frontier_of_menu(menu: Menu) -> Frontier:
    effort, destinations = Effort(), len(menu.scores)
    reachable: list[Ints] = []
    for totals in reachable_totals(menu, menu.total, effort):
        if not len(totals):
            raise no_feasible_plan(menu)
        # Each of these totals leads to a row if the earlier destinations take their least.
        totals = totals[totals <= menu.total - menu.least[: destinations - 1 - len(reachable)].sum()]
        check_result_size(len(totals), destinations + 3, "the frontier", f"Lower the total. {COARSEN}")
        reachable.append(totals)
    if not len(totals):
        raise no_feasible_plan(menu)
    reachable.reverse()
    best = _decide(menu, menu.scores, menu.scoring, reachable, effort)
    # Once a product has taken a zero, every way to go on ties, and the first one wins.
    has_zeros = isinstance(menu.scoring, ProductScoring) and bool((menu.returns == 0).any())
    flat = SumScoring(sign=1, scale=1, integral=True, tolerance=0.0, ceiling=0.0)
    first = _decide(menu, np.where(menu.offered, 0.0, -np.inf), flat, reachable, effort) if has_zeros else None
    columns = _follow(menu, totals, best, first)

    values, units = np.empty(len(totals)), np.empty(columns.shape)
    for rows in (slice(row, row + _BLOCK_STATES) for row in range(0, len(totals), _BLOCK_STATES)):
        values[rows] = menu.scoring.values(pick(menu.scores, columns[rows]), pick(menu.returns, columns[rows]))
        units[rows] = menu.step.amount(pick(menu.amounts, columns[rows]))
    gains = np.diff(values, prepend=np.nan)
    if isinstance(menu.scoring, SumScoring) and menu.scoring.integral:
        gains = np.rint(gains * menu.scoring.scale) / menu.scoring.scale
    return Frontier(menu.step.amount(totals), values, gains, units, menu.problem.names)


def _follow(menu: Menu, totals: Ints, best: list[_Decisions], first: list[_Decisions] | None) -> Ints:
    """Equation 8 for all totals at once."""
    columns = np.empty((len(best), len(totals)), dtype=np.int64)
    left, took_zero = totals, np.zeros(len(totals), dtype=bool)
    for destination, decisions in enumerate(best):
        state = decisions.states.searchsorted(left, side="right") - 1
        chosen = decisions.columns[state]
        if first is not None:
            chosen = np.where(took_zero, first[destination].columns[state], chosen)
            took_zero |= menu.returns[destination, chosen] == 0
        columns[destination], left = chosen, left - menu.amounts[destination, chosen]
    return columns.T


def _decide(menu: Menu, scores: Floats, scoring: Scoring, reachable: list[Ints], effort: Effort) -> list[_Decisions]:
    decisions, onward = [], NOTHING
    for destination, states in reversed(list(enumerate(reachable))):
        columns = menu.columns(destination)
        stage = _Stage(
            States(menu.amounts[destination, columns], scores[destination, columns]),
            onward,
            menu.at_most,
            scoring,
        )
        blocks = [stage.solve(states[start : start + _BLOCK_STATES]) for start in range(0, len(states), _BLOCK_STATES)]
        effort.spend(stage.steps, destination / 2)
        onward = States(states, np.concatenate([best for best, _ in blocks]))
        decisions.append(_Decisions(states, columns[np.concatenate([choice for _, choice in blocks])].astype(np.int32)))
    return decisions[::-1]


class _Stage:
    """Solves a block of neighbouring states at a time. They share a multiplier, which rules out most options."""

    def __init__(self, choices: States, onward: States, at_most: bool, scoring: Scoring) -> None:
        self.choices, self.onward, self.at_most, self.scoring = choices, onward, at_most, scoring
        self.steps = 0
        self._lowest = int(onward.amounts[0] + choices.amounts[0] - choices.amounts[-1])
        highest = int(onward.amounts[-1] + choices.amounts[-1] - choices.amounts[0])
        is_compact = highest - self._lowest < 8 * (len(onward) + len(choices))
        self._array = (
            onward.best_for(np.arange(self._lowest, highest + 1, dtype=np.int64), at_most) if is_compact else None
        )

    def solve(self, states: Ints) -> tuple[Floats, Ints]:
        """f* and the position of y* among the choices."""
        best, choice = np.full(len(states), -np.inf), np.zeros(len(states), dtype=np.int64)
        remaining = np.arange(len(self.choices))
        bounds = None
        if len(remaining) > _BLOCK_OPTIONS and len(states) > 1:
            multiplier, bounds, noise, known = self._bounds(states)
            offsets = multiplier * (states - states[0])
            remaining = remaining[bounds + noise >= (self.scoring.tie_floor(known) - offsets).min()]
        while len(remaining):
            batch, remaining = remaining[:_BLOCK_OPTIONS], remaining[_BLOCK_OPTIONS:]
            outcomes = self._outcomes(batch, states)
            top = outcomes.max(axis=0)
            floor = self.scoring.tie_floor(top)
            np.copyto(choice, batch[_first_true(outcomes >= floor)], where=floor > best)
            np.maximum(best, top, out=best)
            if bounds is not None:
                # A later option must beat the best so far outright, since a tie goes to the earlier one.
                needed = (self.scoring.least_better(best) - offsets).min()
                remaining = remaining[bounds[remaining] + noise >= needed]
        return best, choice

    def _bounds(self, states: Ints) -> tuple[float, Floats, float, Floats]:
        """A multiplier, each option's Lagrangian bound over the block, its rounding, and scores within reach."""
        everything = np.arange(len(self.choices))
        sample = np.unique(states[np.linspace(0, len(states) - 1, 5).astype(np.int64)])
        winners = np.unique(self._outcomes(everything, sample).argmax(axis=0))
        known = self._outcomes(winners, states).max(axis=0)
        multiplier = float((known[-1] - known[0]) / (states[-1] - states[0]))
        multiplier = max(multiplier, 0.0) if self.at_most else multiplier
        amounts = self.onward.amounts
        start, stop = amounts.searchsorted((states[0] - self.choices.amounts[-1], states[-1]), side="right")
        onward = self.onward[max(0, start - 1) : stop]
        onward_net = float((onward.scores - multiplier * (onward.amounts - states[0])).max())
        bounds = self.choices.scores - multiplier * self.choices.amounts + onward_net
        size = abs(onward_net) + abs(multiplier) * float(states[-1]) + float(np.abs(known[[0, -1]]).max())
        return multiplier, bounds, 16 * EPSILON * size, known

    def _outcomes(self, options: Ints, states: Ints) -> Floats:
        """f(S, y), with a row per option and a column per state."""
        amounts = self.choices.amounts[options]
        if self._array is not None and states[-1] - states[0] < len(states):
            windows = windows_of(self._array, len(states))
            outcomes: Floats = windows[states[0] - self._lowest - amounts]
            self.steps += _SLICE_STEPS * outcomes.size
        elif self._array is not None:
            outcomes = self._array[states - self._lowest - amounts[:, None]]
            self.steps += 3 * _SLICE_STEPS * outcomes.size
        else:
            outcomes = self.onward.best_for(states - amounts[:, None], self.at_most)
            self.steps += _LOOKUP_STEPS * outcomes.size
        outcomes += self.choices.scores[options, None]
        return outcomes


def _first_true(marked: Mask) -> Ints:
    """`marked.argmax(axis=0)` for up to 255 rows, at a tenth of its cost."""
    countdown = np.arange(len(marked) - 1, -1, -1, dtype=np.uint8)[:, None]
    first: Ints = len(marked) - 1 - (marked.view(np.uint8) * countdown).max(axis=0)
    return first
