"""The best choices from a list."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InfeasibleError, InputError, LimitError
from xlsolver.model.milp.clock import Clock, Progress, TimeLimitError, proven_as
from xlsolver.model.milp.conflicts import no_plan_meets, smallest_conflict
from xlsolver.model.milp.exact import Figures, exact, exact_figures
from xlsolver.model.milp.formulation import ENDLESS, list_program, too_large
from xlsolver.model.milp.objective_bands import best_quantities
from xlsolver.model.milp.one_limit import by_own_search
from xlsolver.model.milp.presolve import tightened
from xlsolver.model.milp.rules import ListProblem, Rule, broken_rules, confirm
from xlsolver.model.milp.unbounded import MOST_STEPS_TRIED, best_without_bounds
from xlsolver.model.size_limits import MAX_PLANS, check_result_size
from xlsolver.model.values import Ints, Numbers, tidy, whole_number

_DEFAULT_BOUND = 'a row is taken once at most unless a rule such as "each <= 10" allows more'
_LIFTING_SECONDS = 0.5
_MOST_ENTRIES_TRIED = 100_000


class ShadowPrice(NamedTuple):
    """How much the goal's value rises for each unit by which a rule's bound rises, `at` one group or row."""

    rule: str
    at: str
    price: float


@dataclass(frozen=True)
class Selection:
    """`taken` and `names` have an entry for each row of the list. With no goal, `value` is None.

    `bound` is a value that no plan can beat. It is there if the goal has `within`, or if the time ran out.
    A plan with fractions has `shadow_prices`.
    """

    taken: tuple[float, ...]
    value: float | None
    names: Sequence[str]
    bound: float | None = None
    shadow_prices: tuple[ShadowPrice, ...] = ()


def best_selections(
    problem: ListProblem, count: Numbers = 1, seconds: float | None = None, progress: Progress | None = None
) -> list[Selection]:
    """The `count` best choices in order, or all of them if there are fewer."""
    wanted, clock = whole_number(count, "count", MAX_PLANS), Clock(seconds, progress)
    check_result_size(len(problem.names), wanted, "the list of plans", "Ask for fewer plans.")
    _refuse_unreachable_quantities(problem)
    with proven_as(partial(_confirmed, problem)):
        plans = _best(problem, (*problem.rules, *problem.defaults), wanted, clock)
    if not plans:
        raise _no_plan(problem, clock)
    return [_confirmed(problem, taken) for taken in plans]


def held_back_by_default(problem: ListProblem, selection: Selection) -> list[str]:
    """The rows that nothing but the default of at most 1 holds back, if the plan as a whole is held back so.

    Most good plans would gain from a second of their best row, which is no news. So either the plan has every row
    that helps the goal, or the rules leave room for all of it twice over.
    """
    if problem.goal_kind != "sum" or (up_to_one := problem.defaults[0].each) is None:
        return []
    taken, gains = np.array(selection.taken), np.zeros(len(problem.names))
    gains[problem.goal.rows] = problem.goal.factors()[0] * (1 if problem.maximises else -1)
    helps = problem.offered & (gains > 0)
    if not len(capped := np.flatnonzero(helps & up_to_one.covers & (taken == 1))):
        return []

    def has_room(rows: Ints) -> bool:
        more = taken.copy()
        more[rows] += 1
        return not broken_rules(problem.rules, exact_figures(more), problem.names)

    if not has_room(capped):
        tried = capped[: _MOST_ENTRIES_TRIED // len(taken) + 1] if (taken[helps] > 0).all() else capped[:0]
        capped = np.array([row for row in tried if has_room(np.array([row]))], np.int64)
    return [problem.names[row] for row in capped]


def _confirmed(problem: ListProblem, taken: Figures) -> Selection:
    confirm((*problem.rules, *problem.defaults), taken, problem.names)
    return Selection(tuple(map(tidy, taken.floats().tolist())), tidy(float(problem.goal.at(taken))), problem.names)


def _best(problem: ListProblem, rules: Sequence[Rule], count: int, clock: Clock) -> list[Figures]:
    listed = list_program(problem.goal, problem.maximises, rules, len(problem.names))
    if (program := tightened(listed.half_linked(), count)) is None:
        return []
    if (program.low == ENDLESS).any():
        raise too_large(problem.names[int(np.argmax(program.low))])
    if (program.high == ENDLESS).any():
        try:
            plans = best_without_bounds(listed, program, count, problem.names, clock)
        except TimeLimitError as error:
            # What was proven holds only for the bounds that were being tried.
            raise clock.out_of_time(None if error.proven else error.best) from None
    elif (found := by_own_search(listed, program.low, program.high, count, clock)) is not None:
        plans = found
    else:
        # The first plan is the same however many are wanted, so it too comes from our own search if it can.
        first = by_own_search(listed, program.low, program.high, 1, clock) if count > 1 else None
        known = [np.concatenate([steps, np.sign(steps[listed.marked])]) for steps in first or ()]
        with proven_as(listed.quantities.taken):
            plans = best_quantities(listed.linked(program.low, program.high), count, clock, listed.worth, known)
    return [listed.quantities.taken(steps) for steps in plans]


def _refuse_unreachable_quantities(problem: ListProblem) -> None:
    """Packs of 6, or orders of 200 and more, would all be shut out without a word by the default of one."""
    up_to_one = problem.defaults[0].each
    if up_to_one is None or (up_to_one.covers != problem.offered).any():
        return
    for rule in problem.rules:
        each = rule.each
        if each and each.kind in ("step", "or_none") and (each.covers & (each.figures > 1))[problem.offered].all():
            raise InputError(f'limits: "{rule.text}" lets no row be taken, since {_DEFAULT_BOUND}.')


def _no_plan(problem: ListProblem, clock: Clock) -> InfeasibleError:
    """The rules that say which quantities there are stay in force while the others are tried, since a search
    among endless quantities may never end. They are named if the conflict may need them."""
    no_goal = replace(problem, goal=problem.goal.part(np.zeros(0, np.int64)))
    up_to_one, *other_defaults = problem.defaults
    given = [rule for rule in problem.rules if rule.each and rule.each.kind in ("most", "exactly", "step")]
    tried = [rule for rule in problem.rules if rule not in given]

    def trial(some: list[Rule]) -> list[Rule] | None:
        plans = _best(no_goal, [*some, *given, *problem.defaults], 1, clock)
        return broken_rules(tried, plans[0], problem.names) if plans else None

    if (conflict := smallest_conflict(tried, trial, clock)) is None:
        return no_plan_meets(None, "")
    needed, lifted = [*given, up_to_one], list[Rule]()
    for rule in tuple(needed):
        rest = [*conflict, *(other for other in needed if other is not rule), *lifted, _finer_steps(rule)]
        with contextlib.suppress(LimitError):
            if not _best(no_goal, [*rest, *other_defaults], 1, Clock(_LIFTING_SECONDS)):
                needed.remove(rule)
                lifted.append(_finer_steps(rule))
    named = [rule for rule in problem.rules if rule in conflict or rule in needed]
    givens = [*[_DEFAULT_BOUND] * (up_to_one in needed), *_not_on_offer(problem, named)]
    if _was_tried_only_so_far(problem):
        givens.append(f"a row that no rule bounds is tried only up to {MOST_STEPS_TRIED:,} steps")
    return no_plan_meets(named, f", given that {', and that '.join(givens)}" * bool(givens))


def _not_on_offer(problem: ListProblem, rules: Sequence[Rule]) -> list[str]:
    """Of the rows that these rules call for, by name or by group."""
    missing = np.zeros(len(problem.names), bool)
    for limit in (limit for rule in rules for limit in rule.limits):
        rows = limit.sum.rows
        if len(rows) < len(problem.names):
            signs = np.sign(limit.sum.per_unit + limit.sum.once)
            for way in limit.directions:
                missing[rows[way * signs < 0]] = True
    names = [f'"{problem.names[row]}"' for row in np.flatnonzero(missing & ~problem.offered)]
    if not names:
        return []
    who = f"{names[0]} is" if len(names) == 1 else f"{names[0]} and {len(names) - 1:,} more are"
    return [f"{who} not on offer, being a total or blank for the goal"]


def _was_tried_only_so_far(problem: ListProblem) -> bool:
    rules = (*problem.rules, *problem.defaults)
    program = tightened(list_program(problem.goal, problem.maximises, rules, len(problem.names)).half_linked(), 1)
    return program is not None and bool((program.high == ENDLESS).any())


def _finer_steps(rule: Rule) -> Rule:
    """What is left of a rule that is set aside. Without "in steps of 0.01", a quantity must not become whole."""
    if not rule.each or rule.each.kind != "step":
        return Rule(rule.text)
    steps, places = np.unique(np.nan_to_num(rule.each.figures, nan=1), return_inverse=True)
    finer = np.array([1 / exact(step).denominator for step in steps.tolist()])[places]
    return replace(rule, each=replace(rule.each, figures=finer, covers=rule.each.binds))
