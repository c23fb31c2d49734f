"""A list under one limit is a bounded knapsack problem, which needs no linear program.

It goes to the multiple-choice knapsack search, with each row as a destination and each quantity as an option.
"""

from dataclasses import dataclass

import numpy as np

from xlsolver.errors import InfeasibleError, LimitError
from xlsolver.model.knapsack.search import best_columns
from xlsolver.model.menu import make_menu, pick
from xlsolver.model.milp.clock import Clock, TimeLimitError
from xlsolver.model.milp.exact import Wholes, wholes
from xlsolver.model.milp.formulation import ListProgram
from xlsolver.model.milp.presolve import tightened
from xlsolver.model.milp.program import Program, Rows
from xlsolver.model.milp.solver import Solution, solve
from xlsolver.model.milp.subset_sum import suits_subset_sum
from xlsolver.model.problem import Problem
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import Floats, Ints, Mask

_MOST_QUANTITIES = 2_000
_MOST_OPTIONS = 2_000_000
_GLANCE_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class _Limit:
    """A factor for each variable."""

    factors: Wholes
    bound: int
    spend: str


def by_knapsack_search(listed: ListProgram, program: Program, count: int, clock: Clock) -> list[Solution] | None:
    """The best plans. None if this is no problem for that search, or too large a one. `program` is half linked."""
    if listed.is_continuous or listed.indicators.number > len(listed.indicators.marked):
        return None
    if (narrower := tightened(program, count)) is None:
        return []
    if suits_subset_sum(listed.linked(narrower)):
        return None
    try:
        plans = _best_steps(listed, narrower.low, narrower.high, count, clock)
    except TimeLimitError:
        # This search has no plan to show until it ends. A glance by the solver finds one, and a bound.
        glance = solve(listed.linked(narrower), clock.overtime(_GLANCE_SECONDS))
        raise clock.out_of_time(plan=glance[0] if glance else None) from None
    return None if plans is None else [_solution(listed, steps) for steps in plans]


def _solution(listed: ListProgram, steps: Ints) -> Solution:
    values = listed.with_indicators(steps)
    value = listed.program.worth(listed.program.score(values))
    return Solution(values, value, value)


def _best_steps(listed: ListProgram, low: Ints, high: Ints, count: int, clock: Clock) -> list[Ints] | None:
    size, marked = listed.size, listed.indicators.marked
    widest = int((high - low)[:size].max()) + 1
    if widest > _MOST_QUANTITIES or widest * size > _MOST_OPTIONS:
        return None
    if (limit := _only_limit(listed.program, low, high)) is None:
        return None
    if 4 * abs(limit.factors).dot(wholes(np.maximum(high, 1))) >= MAX_EXACT:
        return None
    steps = low[:size, None] + np.arange(widest)
    allowed = (steps <= high[:size, None]) & ((steps == 0) | (steps >= listed.quantities.least_taken[:, None]))
    is_taken = steps[marked] > 0
    allowed[marked] &= (low[size:, None] <= is_taken) & (is_taken <= high[size:, None])
    if not allowed.any(axis=1).all():
        return []

    def by_option(factors: Floats) -> Floats:
        table = factors[:size, None] * steps
        table[marked] += factors[size:, None] * is_taken
        return np.where(allowed, table, np.nan)

    try:
        plans = _search(
            by_option(listed.program.scores), by_option(limit.factors.astype(np.float64)), limit, count, clock
        )
    except InfeasibleError:
        return []
    except TimeLimitError:
        raise
    except LimitError:
        return None
    return None if plans is None else [low[:size] + options for options in plans]


def _only_limit(program: Program, low: Ints, high: Ints) -> _Limit | None:
    """The one limit that the bounds do not already see to. An equation is two rows, and no limit is one of zeros."""
    rows = program.rows
    rows = rows.only(rows.extreme(np.maximum, high - low) > rows.spare(low))
    if len(rows) > 2:
        return None
    rows = rows.in_lowest_terms()
    factors = wholes(np.zeros((2, len(program))))
    factors[rows.row, rows.column] = rows.factor
    if len(rows) < 2:
        return _Limit(factors[0], sum(rows.bound), "at_most")
    return _Limit(factors[0], rows.bound[0], "all") if _is_equation(rows, factors) else None


def _is_equation(rows: Rows, factors: Wholes) -> bool:
    return bool(rows.bound.sum() == 0 and not factors.sum(axis=0).any())


def _search(scores: Floats, amounts: Floats, limit: _Limit, count: int, clock: Clock) -> list[Ints] | None:
    """Each row's option in the best plans. The tables have a row per row of the list, and NaN for no option."""
    least = np.nanmin(amounts, axis=1)
    amounts, total = amounts - least[:, None], limit.bound - int(least.sum())
    if total < 0:
        return []
    is_free = np.nanmax(amounts, axis=1) == 0
    if (is_dominated := _dominated(scores, amounts) & ~is_free[:, None]).any():
        if count > 1:
            return None
        scores, amounts = np.where(is_dominated, np.nan, [scores, amounts])
    # The search wants each option to have an amount of its own. So the rows that use none of the limit are
    # searched apart, with their quantities for amounts and a total that holds them all.
    quantities = np.where(np.isnan(amounts[is_free]), np.nan, np.arange(amounts.shape[1]))
    free = _best_options(scores[is_free], quantities, float(np.nansum(quantities)), "at_most", count, clock)
    limited = _best_options(scores[~is_free], amounts[~is_free], total, limit.spend, count, clock)
    plans = np.empty((0, len(scores)), np.int64)
    for rank, options in enumerate(limited, start=1):
        partners = free[: count // rank]
        joined = np.empty((len(partners), len(scores)), np.int64)
        joined[:, is_free], joined[:, ~is_free] = partners, options
        plans = np.vstack([plans, joined])
    if len(free) > 1:
        amounts[is_free] = quantities
        values, used = pick(scores, plans).sum(axis=1), pick(amounts, plans)
        plans = plans[sorted(range(len(plans)), key=lambda plan: (-values[plan], used[plan].tolist()))]
    return list(plans[:count])


def _dominated(scores: Floats, amounts: Floats) -> Mask:
    """The options that use just as much as a better one of their row, as all quantities do under a count."""
    order = np.lexsort((-scores, amounts))
    is_dominated = np.zeros(amounts.shape, bool)
    np.put_along_axis(is_dominated, order[:, 1:], np.diff(np.take_along_axis(amounts, order, 1)) == 0, 1)
    return is_dominated


def _best_options(scores: Floats, amounts: Floats, total: float, spend: str, count: int, clock: Clock) -> Ints:
    if not len(scores):
        return np.zeros((1 if spend == "at_most" or total == 0 else 0, 0), np.int64)
    unbounded = np.full(len(scores), np.nan)
    least = np.nanmin(amounts, axis=1)
    amounts = amounts - least[:, None]
    menu = make_menu(Problem(("",) * len(scores), scores.T, amounts.T, total, unbounded, unbounded, "max", spend))
    clock.tell("Searching")
    columns = best_columns(menu, count, clock.check)
    chosen = menu.step.amount(pick(menu.amounts, columns))
    return np.array([(amounts == plan[:, None]).argmax(axis=1) for plan in chosen])
