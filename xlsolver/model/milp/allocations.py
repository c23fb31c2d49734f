"""A table of returns under further limits: the multidimensional multiple-choice knapsack problem.

Each destination is a choice, with a 0-1 variable for each amount on offer. The total and each limit are rows. Where
the best plans without the limits happen to meet them, those stand. Bellman's recursion does not hold here, so each
entry of a sensitivity table takes a search of its own.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile

import numpy as np

from xlsolver.errors import InfeasibleError, LimitError
from xlsolver.model.answers import best_plans
from xlsolver.model.knapsack.search import best_columns
from xlsolver.model.menu import Menu, make_menu, no_feasible_plan, pick
from xlsolver.model.milp.clock import Clock, Progress, Seconds, TimeLimitError, proven_as
from xlsolver.model.milp.conflicts import no_plan_meets, smallest_conflict
from xlsolver.model.milp.exact import Figures, wholes
from xlsolver.model.milp.program import Program, Rows
from xlsolver.model.milp.rules import Limit, Rule, broken_rules, confirm, spares_under
from xlsolver.model.milp.solver import Ranking
from xlsolver.model.plans import Plan, plans_from
from xlsolver.model.problem import Problem
from xlsolver.model.scoring import SumScoring
from xlsolver.model.sensitivity import Sensitivity, sensitivity_of
from xlsolver.model.size_limits import MAX_PLANS, check_result_size
from xlsolver.model.values import Floats, Ints, Mask, Numbers, show, whole_number

_GLANCE_SECONDS = 0.5


def best_plans_within(
    problem: Problem,
    rules: Sequence[Rule],
    count: Numbers = 1,
    seconds: Seconds = None,
    progress: Progress | None = None,
) -> list[Plan]:
    """The `count` best plans that meet the rules, in order, or all of them if there are fewer."""
    if not rules:
        return best_plans(problem, count)
    wanted, clock, menu = whole_number(count, "count", MAX_PLANS), Clock.of(seconds, progress), make_menu(problem)
    check_result_size(wanted, len(problem.names) + 2, "the list of plans", "Ask for fewer plans.")
    with proven_as(lambda columns: plans_from(menu, _confirmed(menu, rules, columns)[None])[0]):
        return plans_from(menu, proven_columns(menu, rules, wanted, clock))


def proven_columns(menu: Menu, rules: Sequence[Rule], count: int, clock: Clock) -> Ints:
    if not menu.total_in_range:
        raise no_feasible_plan(menu)
    if not (plans := _best_columns(menu, rules, count, clock)):
        raise _no_plan(menu, rules, clock)
    return np.array([_confirmed(menu, rules, columns) for columns in plans])


def best_columns_among(menu: Menu, offered: Mask, rules: Sequence[Rule], clock: Clock) -> Ints | None:
    """The best plan that takes only these of the menu's options, if there is one."""
    plans = _best_columns(_offering(menu, offered), rules, 1, clock) if offered.any(axis=1).all() else []
    return _confirmed(menu, rules, plans[0]) if plans else None


def _confirmed(menu: Menu, rules: Sequence[Rule], columns: Ints) -> Ints:
    confirm(rules, _units(menu, columns), menu.problem.names)
    return columns


def _best_columns(menu: Menu, rules: Sequence[Rule], count: int, clock: Clock) -> list[Ints]:
    offered = _options_allowed(menu, rules)
    if not offered.any(axis=1).all() or not (allowed := _offering(menu, offered)).total_in_range:
        return []
    destinations, columns = np.nonzero(offered & (menu.amounts <= menu.total))
    unlimited: list[Ints] = []
    try:
        unlimited = list(best_columns(allowed, count, clock.check))
    except InfeasibleError:
        return []
    except TimeLimitError:
        # The knapsack search has no plan to show until it ends. A glance by the solver finds one, and a bound.
        clock = clock.overtime(_GLANCE_SECONDS)
    except LimitError:
        pass  # Too fine for the knapsack search, but perhaps not for the solver.
    # Where the limits do not bind, the plans are those without them, by the same rule for ties.
    known = list(takewhile(lambda plan: not broken_rules(rules, _units(menu, plan), menu.problem.names), unlimited))
    if known and len(known) == len(unlimited):
        return known
    ranking = Ranking(_program(menu, rules, destinations, columns), clock, partial(_worth, menu))
    for plan in known:
        ranking.add_known((columns == plan[destinations]).astype(np.int64))
    with proven_as(lambda solution: columns[solution.values > 0]):
        return [columns[solution.values > 0] for solution in ranking.best(count, suggests_within=False)]


def _options_allowed(menu: Menu, rules: Sequence[Rule]) -> Mask:
    """Without those that a rule forbids whatever the other destinations take."""
    offered = menu.offered.copy()
    for each in (rule.each for rule in rules if rule.each and rule.each.applies.any()):
        destinations, columns = np.nonzero(offered & each.applies[:, None])
        units = _as_units(menu, menu.amounts[destinations, columns])
        offered[destinations, columns] = spares_under(each, destinations, units).numerators >= 0
    for limit in (limit.linear for rule in rules for limit in rule.limits if len(limit.linear.sum.rows) == 1):
        (destination,) = limit.sum.rows
        amounts = menu.amounts[destination]
        for row in _rows_of(limit, menu, np.full(len(amounts), destination), amounts):
            used = wholes(np.zeros(len(amounts)))
            used[row.column] = wholes(row.factor)
            offered[destination] &= used <= row.bound[0]
    return offered


def _offering(menu: Menu, offered: Mask) -> Menu:
    if (offered == menu.offered).all():
        return menu
    least = menu.amounts.min(axis=1, where=offered, initial=menu.most.max())
    most = menu.amounts.max(axis=1, where=offered, initial=0)
    total = min(menu.total, int(most.sum()))
    return replace(
        menu, offered=offered, scores=np.where(offered, menu.scores, -np.inf), least=least, most=most, total=total
    )


def _program(menu: Menu, rules: Sequence[Rule], destinations: Ints, columns: Ints) -> Program:
    """A variable for each option."""
    amounts, options = menu.amounts[destinations, columns], np.arange(len(columns))
    rows = [Rows.one(options, way * amounts, way * menu.total) for way in ((1,) if menu.at_most else (1, -1))]
    for limit in (limit.linear for rule in rules for limit in rule.limits):
        rows += _rows_of(limit, menu, destinations, amounts)
    ones = np.ones(len(options), np.int64)
    scores = menu.scores[destinations, columns]
    return Program(scores, menu.scoring.integral, 0 * ones, ones, Rows.joined(rows).in_lowest_terms(), destinations)


def _rows_of(limit: Limit, menu: Menu, destinations: Ints, amounts: Ints) -> list[Rows]:
    terms, step = limit.sum, menu.step
    options = np.flatnonzero(np.isin(destinations, terms.rows) & (amounts > 0))
    entries = np.searchsorted(terms.rows, destinations[options])
    per_step, once = terms.per_unit * step.numerator, terms.once * step.denominator
    if (abs(per_step) * int(amounts.max()) + abs(once)).max(initial=0) < 2**62:
        per_step, once = per_step.astype(np.int64), once.astype(np.int64)
    factors = per_step[entries] * amounts[options] + once[entries]
    bound = limit.bound * terms.denominator * step.denominator
    return [Rows.one(options, way * factors, math.floor(way * bound)) for way in limit.directions]


def _units(menu: Menu, columns: Ints) -> Figures:
    return _as_units(menu, pick(menu.amounts, columns))


def _as_units(menu: Menu, steps: Ints) -> Figures:
    return Figures(wholes(steps) * menu.step.numerator, menu.step.denominator)


def _worth(menu: Menu, score: float) -> float:
    if isinstance(menu.scoring, SumScoring):
        return menu.scoring.sign * score / menu.scoring.scale
    if abs(score) > abs(menu.scoring.zero_score) / 2:
        return 0.0
    return math.exp(min(score if menu.problem.maximises else -score, 709))


def _no_plan(menu: Menu, rules: Sequence[Rule], clock: Clock) -> InfeasibleError:
    # Any plan will do now, so none is better than another.
    level = replace(menu, scores=np.where(menu.offered, 0.0, -np.inf), scoring=SumScoring(1, 1, True, 0.0, 0.0))

    def trial(some: list[Rule]) -> list[Rule] | None:
        plans = _best_columns(level, some, 1, clock)
        return broken_rules(rules, _units(menu, plans[0]), menu.problem.names) if plans else None

    conflict = smallest_conflict(rules, trial, clock)
    if conflict == []:
        return no_feasible_plan(menu)
    total = f"{'at most ' * menu.at_most}{show(menu.problem.total)}"
    bounds = _bounds_text(menu.problem.minimum, "minimum", 0) + _bounds_text(menu.problem.maximum, "maximum", np.inf)
    return no_plan_meets(conflict, f" with the amounts on offer{bounds} and a total of {total}")


def _bounds_text(bounds: Floats, word: str, idle: float) -> str:
    """`idle` is a bound that shuts nothing out."""
    distinct = np.unique(np.where(np.isnan(bounds), idle, bounds))
    if len(distinct) > 1:
        return f", the {word}s"
    return "" if distinct[0] == idle else f", a {word} of {show(distinct[0])} for each destination"


def sensitivity_within(
    problem: Problem,
    rules: Sequence[Rule],
    seconds: Seconds = None,
    progress: Progress | None = None,
    whole: bool = True,
) -> Sensitivity:
    """The searches share one time limit.

    Unless the `whole` table is wanted, it has only the plan's own amounts and each destination's best alternative.
    That is one search for each destination, and all that the margins need.
    """
    if not rules:
        return sensitivity_of(problem)
    clock = Clock.of(seconds, progress)
    return sensitivity_of(problem, lambda menu: _best_plan_and_losses(menu, rules, clock, whole))


def _best_plan_and_losses(menu: Menu, rules: Sequence[Rule], clock: Clock, whole: bool) -> tuple[Ints, Floats]:
    chosen = proven_columns(menu, rules, 1, clock)[0]
    best, columns = _score(menu, chosen), np.arange(menu.scores.shape[1])
    is_chosen = columns == chosen[:, None]
    others, scores = menu.offered & (menu.amounts <= menu.total) & ~is_chosen, np.where(is_chosen, best, -np.inf)
    searches = np.argwhere(others).tolist() if whole else [[destination, -1] for destination in range(len(chosen))]
    for done, (destination, column) in enumerate(searches):
        clock.tell(f"Sensitivity: search {done + 1:,} of {len(searches):,}")
        offered = menu.offered.copy()
        offered[destination] = columns == column if whole else others[destination]
        try:
            clock.check()
            plan = best_columns_among(menu, offered, rules, clock.silent())
        except TimeLimitError:
            raise TimeLimitError(
                f"under limits the sensitivity table takes {len(searches):,} searches, and only {done:,} were done "
                f"within the time limit of {show(clock.seconds)} s. Offer fewer amounts."
            ) from None
        if plan is not None:
            scores[destination, plan[destination]] = _score(menu, plan)
    scores[scores >= menu.scoring.tie_floor(best)] = best
    losses = np.full(scores.shape, np.inf)
    losses[scores > -np.inf] = menu.scoring.shortfalls(best, scores[scores > -np.inf])
    return chosen, losses


def _score(menu: Menu, columns: Ints) -> float:
    return math.fsum(pick(menu.scores, columns).tolist())
