"""How firm the best plan is: what it costs to insist on any one amount at any one destination.

That is the optimum less the value of the best plan through that option, which `knapsack.forward_backward` finds.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.knapsack.bellman import trace
from xlsolver.model.knapsack.core import Core
from xlsolver.model.knapsack.forward_backward import forward_backward
from xlsolver.model.menu import Menu, make_menu, no_feasible_plan, pick
from xlsolver.model.plans import Plan, plans_from
from xlsolver.model.problem import Problem
from xlsolver.model.size_limits import COARSEN, check_result_size
from xlsolver.model.values import Floats, Ints

_ADVICE = f"{COARSEN} The plan itself needs no sensitivity table."


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """What it costs to depart from the best plan.

    Attributes
    ----------
    amounts : ndarray
        The amount of each row of `losses`.
    losses : ndarray
        For each amount and destination, how much worse the best plan is if that destination must take that amount.
        NaN where no plan does so.
    destinations : tuple of str
        The name of each column of `losses`.
    plan : Plan
        The best plan.
    margins : ndarray
        For each destination, how far the return that `plan` takes may worsen before another plan is as good.
        NaN where it can take no other amount, or the plan's product is 0.
    alternatives : ndarray
        Each destination's amount in that other plan. NaN where the margin is.
    closest : int or None
        The position of the destination whose alternative loses least, if any has one.
    """

    amounts: Floats
    losses: Floats
    destinations: tuple[str, ...]
    plan: Plan
    margins: Floats
    alternatives: Floats
    closest: int | None


def sensitivity_of(problem: Problem, solve: Callable[[Menu], tuple[Ints, Floats]] | None = None) -> Sensitivity:
    """Under further limits, `solve` takes the place of the two passes."""
    menu = make_menu(problem)
    if not menu.total_in_range:
        raise no_feasible_plan(menu)
    # Shared amounts get a row whatever the blanks and bounds, so that the result lines up with the table.
    amounts = np.unique(np.append(0, menu.amounts[menu.offered]) if problem.has_costs else menu.amounts[0])
    check_result_size(len(amounts), len(problem.names) + 1, "the sensitivity table", _ADVICE)
    chosen, losses = (solve or _best_plan_and_losses)(menu)
    plan = plans_from(menu, chosen[None])[0]

    table = np.full((len(amounts), len(problem.names)), np.nan)
    possible = losses < np.inf
    table[amounts.searchsorted(menu.amounts[possible]), possible.nonzero()[0]] = losses[possible]

    losses[np.arange(len(chosen)), chosen] = np.inf
    next_best = losses.argmin(axis=1)
    margins = pick(losses, next_best)
    has_alternative = (margins < np.inf) & (plan.value != 0 or not problem.multiplies)
    closest = int(margins.argmin()) if has_alternative.any() else None
    margins[~has_alternative] = np.nan
    if problem.multiplies:
        # A product changes by the same share as any one of its factors.
        margins = margins / plan.value * pick(menu.returns, chosen)
    alternatives = np.where(has_alternative, menu.step.amount(pick(menu.amounts, next_best)), np.nan)
    return Sensitivity(menu.step.amount(amounts), table, problem.names, plan, margins, alternatives, closest)


def _best_plan_and_losses(menu: Menu) -> tuple[Ints, Floats]:
    """The best plan's columns of the menu, and a loss for each entry of it: infinite where there is no plan."""
    options = Core.of(menu, menu.offered & (menu.amounts <= menu.total))
    passes = forward_backward(options, menu.total, menu.at_most)
    try:
        passes.go_back()
        entries, optimum = trace(passes, 0.0, 1, menu.scoring)
        if not len(entries):
            raise no_feasible_plan(menu)
        scores = np.concatenate(list(passes.go_forward()))
    except LimitError:
        raise LimitError(
            f"the sensitivity table is too much work: the amounts add up in too many different ways. {_ADVICE}"
        ) from None
    best, possible = float(optimum[0]), scores > -np.inf
    # Sums taken in another order differ in their last digits, which is no loss.
    scores[entries[0]] = best
    scores[scores >= menu.scoring.tie_floor(best)] = best
    losses = np.full(menu.scores.shape, np.inf)
    losses[options.destinations[possible], options.columns[possible]] = menu.scoring.shortfalls(best, scores[possible])
    return options.columns[entries[0]], losses
