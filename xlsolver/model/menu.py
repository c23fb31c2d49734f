"""A problem as the solvers see it: for each destination a menu of options, in whole steps and within its bounds.

These are the classes and items of a multiple-choice knapsack problem. Which totals they can add up to is a subset-sum
recursion, which explains a total that no plan meets.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlsolver.errors import InfeasibleError, LimitError
from xlsolver.model.problem import Problem
from xlsolver.model.scoring import Scoring, score_products, score_sums
from xlsolver.model.size_limits import COARSEN, MAX_EXACT, MAX_STAGE_STATES, Effort, search_too_large
from xlsolver.model.steps import Step, advice_to_fill, common_step
from xlsolver.model.values import Entry, Floats, Ints, Mask, show

# What sorting one sum costs, and what marking one total costs, in steps.
_SORT_STEPS = 60
_MARK_STEPS = 0.1
_EXPLANATION_STEPS = 5_000_000_000
_MAX_MARKS = 100_000_000


@dataclass(frozen=True, eq=False)
class Menu:
    """The tables have a row per destination. Those of its columns that are `offered` ascend by amount.

    Amounts past the total stay on the menu, since they tell which other totals could be met.
    """

    problem: Problem
    step: Step
    amounts: Ints
    returns: Floats
    offered: Mask
    scores: Floats
    scoring: Scoring
    least: Ints
    most: Ints
    # The problem's total in steps, before and after rounding down to what the destinations can take.
    wanted: float
    total: int

    @property
    def at_most(self) -> bool:
        return self.problem.spend == "at_most"

    @property
    def total_in_range(self) -> bool:
        """A first test of feasibility. Under "at_most" it is the whole test."""
        return self.least.sum() <= self.total and (self.at_most or self.total == self.wanted)

    def columns(self, destination: int) -> Ints:
        """Where the options are that this destination can take within the total."""
        return np.flatnonzero(self.offered[destination] & (self.amounts[destination] <= self.total))


def make_menu(problem: Problem) -> Menu:
    step = common_step(problem.units)
    amounts, returns = _options(problem, step)
    offered = ~np.isnan(returns)
    if not (np.isnan(problem.minimum).all() and np.isnan(problem.maximum).all()):
        offered &= ~(amounts < step.count(problem.minimum)[:, None])
        offered &= ~(amounts > step.count(problem.maximum)[:, None])
        returns[~offered] = np.nan
    if not offered.any(axis=1).all():
        raise _nothing_on_offer(problem, int(np.argmin(offered.any(axis=1))))
    first, last = first_and_last(offered)
    least, most = pick(amounts, first), pick(amounts, last)
    capacity = sum(most.tolist())
    if capacity >= MAX_EXACT:
        raise LimitError(f"units: their sum is too large to be exact. {COARSEN}")
    wanted = float(step.count(np.array(problem.total)))
    score = score_products if problem.multiplies else score_sums
    scores, scoring = score(returns, 1 if problem.maximises else -1)
    total = math.floor(min(wanted, capacity))
    return Menu(problem, step, amounts, returns, offered, scores, scoring, least, most, wanted, total)


def first_and_last(marked: Mask) -> tuple[Ints, Ints]:
    """The first and the last marked column of each row."""
    return marked.argmax(axis=1), marked.shape[1] - 1 - marked[:, ::-1].argmax(axis=1)


def pick(table: NDArray[Entry], columns: Ints) -> NDArray[Entry]:
    """One entry from each destination's row, for one plan or for a row of columns per plan."""
    return table[np.arange(len(table)), columns]


def _options(problem: Problem, step: Step) -> tuple[Ints, Floats]:
    """Amounts and returns in ascending order, behind a column for getting nothing."""
    rows, destinations = problem.returns.shape
    units = np.fmax(step.count(problem.units), 0).astype(np.int64).T
    given = problem.returns.T
    if (units[..., 1:] < units[..., :-1]).any():
        order = units.argsort(axis=-1)
        units = np.take_along_axis(units, order, axis=-1)
        given = np.take_along_axis(given, order, axis=1) if problem.has_costs else given[:, order]
    ascending = np.zeros((*units.shape[:-1], rows + 1), dtype=np.int64)
    returns = np.empty((destinations, rows + 1))
    ascending[..., 1:], returns[:, 1:] = units, given
    returns[:, 0] = np.nan if problem.multiplies else 0
    if not units[..., 0].all():
        has_own_zero = ((units == 0) & ~np.isnan(given)).any(axis=1)
        returns[has_own_zero, 0] = np.nan
    return np.broadcast_to(ascending, returns.shape), returns


def _nothing_on_offer(problem: Problem, destination: int) -> InfeasibleError:
    name, lowest, highest = (
        problem.names[destination],
        problem.minimum[destination],
        problem.maximum[destination],
    )
    units = problem.units[:, destination] if problem.has_costs else problem.units
    amounts = units[~np.isnan(problem.returns[:, destination])]
    if lowest > highest:
        cause = f'the minimum of "{name}", {show(lowest)}, is above its maximum, {show(highest)}.'
    elif not len(amounts):
        cause = f'"{name}" has no returns. Give it some, or leave it out.'
    else:
        bounds = [(word, bound) for word, bound in (("minimum", lowest), ("maximum", highest)) if bound >= 0]
        nearest = [*np.sort(amounts[amounts < lowest])[-1:], *np.sort(amounts[amounts > highest])[:1]]
        cause = (
            f'"{name}" has no amount on offer that meets its '
            f"{' and '.join(f'{word} of {show(bound)}' for word, bound in bounds)}. "
            f"The nearest on offer: {' and '.join(map(show, nearest))}.{advice_to_fill(problem)}"
        )
    return InfeasibleError(f"no feasible plan: {cause}")


def reachable_totals(menu: Menu, ceiling: int, effort: Effort) -> Iterator[Ints]:
    """The totals up to `ceiling` that the last destination can take, then the last two, and so on."""
    totals = np.zeros(1, dtype=np.int64)
    for destination in reversed(range(len(menu.amounts))):
        amounts = menu.amounts[destination][menu.offered[destination]]
        totals = _sums(totals, amounts[amounts <= ceiling], ceiling, effort, destination)
        yield totals


def _sums(totals: Ints, amounts: Ints, ceiling: int, effort: Effort, stages_ahead: int) -> Ints:
    if not len(totals) or not len(amounts):
        return totals[:0]
    span = int(totals[-1] - totals[0]) + 1
    lowest, highest = int(totals[0] + amounts[0]), min(int(totals[-1] + amounts[-1]), ceiling)
    if span == len(totals) and np.diff(amounts).max(initial=0) <= span and highest - lowest < MAX_STAGE_STATES:
        return np.arange(lowest, highest + 1, dtype=np.int64)
    pairs, width = len(totals) * len(amounts), span + int(amounts[-1] - amounts[0])
    marking = _MARK_STEPS * span * len(amounts) + 2 * width
    if width <= _MAX_MARKS and marking < _SORT_STEPS * pairs:
        effort.spend(marking, stages_ahead / 2)
        before, after = np.zeros(span, dtype=bool), np.zeros(width, dtype=bool)
        before[totals - totals[0]] = True
        for shift in (amounts - amounts[0]).tolist():
            after[shift : shift + span] |= before
        after = after[: max(0, highest - lowest + 1)]
        if np.count_nonzero(after) > MAX_STAGE_STATES:
            raise search_too_large()
        return np.flatnonzero(after) + lowest
    if pairs > 2 * MAX_STAGE_STATES:
        raise search_too_large()
    effort.spend(_SORT_STEPS * pairs, stages_ahead / 2)
    sums = np.add.outer(amounts, totals).ravel()
    sums = np.sort(sums[sums <= ceiling], kind="stable")
    distinct: Ints = sums[np.diff(sums, prepend=-1) > 0]
    return distinct


def no_feasible_plan(menu: Menu) -> InfeasibleError:
    problem = menu.problem
    least, most = int(menu.least.sum()), int(menu.most.sum())
    total = show(problem.total)
    if least > menu.wanted:
        reason = "the minimums" if (problem.minimum > 0).any() else "the smallest amounts on offer"
        cause = (
            f"{reason} take {menu.step.show(least)}, more than the total of {total}. "
            f"Raise the total to {menu.step.show(least)}, or allow smaller amounts."
        )
    elif most < menu.wanted:
        reason = "" if np.isnan(problem.maximum).all() else "within their maximums "
        cause = (
            f"{reason}the destinations can take only {menu.step.show(most)}, less than the total of {total}. "
            f'Lower the total to {menu.step.show(most)}, or set spend to "at_most".'
        )
    else:
        cause = f'the amounts on offer do not add up to exactly {total}. {_nearest(menu)} set spend to "at_most".'
    return InfeasibleError(f"no feasible plan: {cause}{advice_to_fill(problem)}")


def _nearest(menu: Menu) -> str:
    # Raising one destination at a time walks from the least total to the most in strides no longer than this.
    stride = int((menu.most - menu.least).max())
    effort = Effort(_EXPLANATION_STEPS)
    try:
        for totals in reachable_totals(menu, menu.total + stride, effort):
            effort.spend(10 * len(totals))
    except LimitError:
        return "Change the total, or"
    below, above = totals[totals < menu.wanted][-1], totals[totals > menu.wanted][0]
    return (
        f"The nearest totals that can be met are {menu.step.show(below)} and {menu.step.show(above)}. "
        "Use one of them, or"
    )
