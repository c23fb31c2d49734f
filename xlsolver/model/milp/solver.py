"""The one way in to the solver: `solve` takes a program and picks the method for it."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.milp.branch_and_bound import without
from xlsolver.model.milp.clock import Clock, TimeLimitError, Within
from xlsolver.model.milp.incumbent import Incumbent
from xlsolver.model.milp.mixed import FloatProgram, search_in_floats
from xlsolver.model.milp.objective_bands import best_quantities
from xlsolver.model.milp.presolve import tightened
from xlsolver.model.milp.program import ENDLESS, Program, Values
from xlsolver.model.values import Floats, Ints


class Solution(NamedTuple):
    """A plan, its `value`, and the `bound` that no plan beats, both in the user's units.

    With continuous variables, `duals` has for each row what the value gains for each unit added to the row's bound,
    while the whole variables stay as they are.
    """

    values: Values
    value: float
    bound: float
    duals: Floats | None = None

    @property
    def is_optimal(self) -> bool:
        return self.bound == self.value


class UnboundedProgramError(InputError):
    """There are plans, and they get better without end as `variable` moves."""

    def __init__(self, variable: int) -> None:
        super().__init__("the goal is unbounded: it can be bettered without end.")
        self.variable = variable


def solve(
    program: Program,
    clock: Clock,
    count: int = 1,
    *,
    within: Within | None = None,
    start: Values | None = None,
    bound: float | None = None,
    suggests_within: bool = True,
    exactly: bool = True,
) -> list[Solution]:
    """The best plans in order: `count` of them, or all if there are fewer, so none if the program is infeasible.

    Parameters
    ----------
    program
        If all its variables are whole, a plan meets every row exactly. Otherwise rows hold to `TOLERANCE`, and the
        plans differ in their whole variables.
    clock
        When it runs out, `TimeLimitError` carries the best `Solution` found and those already proven.
    count
        How many plans are wanted.
    within
        Accept a plan that is proven to be this near the best of those not yet listed.
    start
        A plan to improve on. It is ignored if it breaks a row.
    bound
        A value, in the user's units, that no plan is known to beat.
    suggests_within
        Whether the message at the time limit may advise adding "within" to the goal.
    exactly
        If False, rows hold to `TOLERANCE` even in whole numbers, as suits factors that formulas worked out.
    """
    program = program.in_standard_form()
    in_floats = program.continuous is not None or not exactly
    solutions: list[Solution] = []
    ceiling = math.inf if bound is None else float((Fraction(bound) - program.offset) / program.unit)
    while len(solutions) < count:
        earlier = [solution.values for solution in solutions]
        incumbent = Incumbent(program, clock, program.worth, within, len(earlier) + 1)
        incumbent.limit(ceiling + 1e-15 * abs(ceiling))
        try:
            _search(incumbent, earlier, None if earlier else start, in_floats)
        except TimeLimitError:
            if not incumbent.is_done:
                raise _out_of_time(incumbent, solutions, suggests_within) from None
        if incumbent.plan is None:
            break
        if not incumbent.is_done:
            incumbent.limit(incumbent.score)
        solutions.append(_solution(incumbent))
        ceiling = incumbent.bound
    return _in_order(solutions, program)


def extreme_sum(program: Program, weights: Floats, clock: Clock, at_least: float | None = None) -> float:
    """A bound on `weights` @ x, from the relaxation, for the plans that score `at_least`. -inf if there are none."""
    program = program.in_standard_form()
    if at_least is not None and program.scores.any():
        program = program.with_rows(program.scoring_row(at_least - 1e-9 * abs(at_least)))
    floats = FloatProgram(program)
    if (solution := floats.relaxation(weights, floats.low, floats.high, clock)) is not None:
        return float(weights @ solution[0] + 1e-7 * (np.abs(weights) @ np.abs(solution[0])))
    return -math.inf if floats.relaxation(0 * weights, floats.low, floats.high, clock) is None else math.inf


def infeasible_subset(program: Program, labels: Ints, clock: Clock, exactly: bool = True) -> list[int]:
    """An irreducible infeasible subset of an infeasible program's rows, by their labels. -1 is always in force.

    This is the deletion filter (Chinneck and Dravnieks 1991), which here drops blocks of labels before single ones.
    """
    level = replace(program, scores=np.zeros(len(program)), integral=True)
    needed: list[int] = np.unique(labels[labels >= 0]).tolist()
    size = len(needed)
    while size:
        size = (size + 1) // 2
        for block in [needed[first : first + size] for first in range(0, len(needed), size)]:
            rest = [label for label in needed if label not in block]
            trial = replace(level, rows=program.rows.only(np.isin(labels, [-1, *rest])))
            if not solve(trial, clock.silent(), suggests_within=False, exactly=exactly):
                needed = rest
        size *= size > 1
    return needed


def _search(incumbent: Incumbent, earlier: list[Values], start: Values | None, in_floats: bool) -> None:
    """For the best plan that is none of the `earlier` ones. Unless a gap is accepted, it is proven on return."""
    program, clock = incumbent.program, incumbent.clock
    if (program.low > program.high).any():
        return
    if not len(program):
        if not earlier and (program.rows.bound >= 0).all():
            incumbent.offer(program.low)
        return
    if start is not None:
        _offer_start(incumbent, np.asarray(start), in_floats)
    if incumbent.is_done:
        return
    if not in_floats:
        if (narrower := tightened(program, len(earlier) + 1)) is None:
            return
        program = narrower
    is_endless = (program.low == -ENDLESS).any() or (program.high == ENDLESS).any()
    if is_endless and (ray := FloatProgram(program).ray(program.scores, clock)) is not None:
        # With rational figures, an unbounded relaxation leaves the program unbounded or infeasible (Meyer 1974).
        level = Incumbent(replace(program, scores=np.zeros(len(program))), clock)
        _search(level, [], start, in_floats)
        if level.plan is not None:
            raise UnboundedProgramError(int(np.argmax(program.scores * ray)))
    elif in_floats:
        _search_mixed(incumbent, earlier)
    elif is_endless:
        _search_endless(incumbent, program, earlier)
    else:
        _search_whole(incumbent, program, earlier)


def _offer_start(incumbent: Incumbent, start: Values, in_floats: bool) -> None:
    program, plan = incumbent.program, np.clip(np.rint(np.nan_to_num(start)), -ENDLESS, ENDLESS).astype(np.int64)
    if not in_floats:
        incumbent.offer(plan if program.allows(plan) else None)
    elif (floats := FloatProgram(program)).whole.any():
        found = floats.completed(np.clip(plan, floats.low, floats.high), incumbent.clock)
        incumbent.offer(*found or (None,))


def _search_mixed(incumbent: Incumbent, earlier: list[Values]) -> None:
    if not earlier:
        search_in_floats(incumbent)
        return
    program = rest = incumbent.program
    for plan in earlier:
        rest = without(rest, plan)
    inner = Incumbent(rest, incumbent.clock, incumbent.worth, incumbent.within, incumbent.rank)
    inner.limit(incumbent.bound)
    try:
        search_in_floats(inner)
    finally:
        if inner.plan is not None and inner.duals is not None:
            incumbent.offer(inner.plan[: len(program)], inner.duals[: len(program.rows)])
        incumbent.limit(inner.bound)


def _search_whole(incumbent: Incumbent, program: Program, earlier: list[Ints]) -> None:
    """`program` is the incumbent's, within finite bounds."""
    try:
        plans = best_quantities(program, len(earlier) + 1, incumbent.clock, incumbent.worth, earlier)
    except TimeLimitError as error:
        incumbent.offer(error.plan)
        if error.bound is not None:
            incumbent.limit(float((Fraction(error.bound) - program.offset) / incumbent.program.unit))
        raise
    for plan in plans[len(earlier) :]:
        incumbent.offer(plan)


# How far a variable without a bound is allowed to go, in turn, in the search for a first plan.
_TRIAL_SPANS = (10**3, 10**6, 10**9)


def _search_endless(incumbent: Incumbent, program: Program, earlier: list[Ints]) -> None:
    """Find a plan near the relaxation's. The relaxation then says how far away a better one could be."""
    clock, floats = incumbent.clock, FloatProgram(program)
    if (relaxed := floats.relaxation(program.scores, floats.low, floats.high, clock)) is None:
        return
    centre = np.clip(np.rint(relaxed[0]), 1 - ENDLESS, ENDLESS - 1).astype(np.int64)
    incumbent.limit(float(program.scores @ relaxed[0] + 1e-12 * (np.abs(program.scores) @ np.abs(relaxed[0]))))
    no_low, no_high = program.low == -ENDLESS, program.high == ENDLESS

    def boxed(span: float) -> Program:
        low, high = np.maximum(centre - int(span), 1 - ENDLESS), np.minimum(centre + int(span), ENDLESS - 1)
        return replace(program, low=np.where(no_low, low, program.low), high=np.where(no_high, high, program.high))

    for span in _TRIAL_SPANS:
        trial = Incumbent(program, clock, incumbent.worth, incumbent.within, incumbent.rank)
        trial.offer(incumbent.plan)
        try:
            _search_whole(trial, boxed(span), earlier)
        finally:
            incumbent.offer(trial.plan)
        if incumbent.is_done:
            return
        if incumbent.plan is not None:
            needed = _furthest(program, centre, incumbent.score + program.least_gain(incumbent.plan), clock)
            if needed < ENDLESS:
                if needed > span or trial.is_done:
                    _search_whole(incumbent, boxed(needed), earlier)
                return
            break
    # Some variables can move together for ever, at no gain and no loss, or no plan was found. Only HiGHS can say more.
    rest = Incumbent(program, clock, incumbent.worth, incumbent.within, incumbent.rank)
    _search_mixed(rest, earlier)
    if rest.plan is not None and program.allows(plan := rest.plan.astype(np.int64)):
        incumbent.offer(plan)
    incumbent.limit(rest.bound)


def _furthest(program: Program, centre: Ints, score: float, clock: Clock) -> float:
    """In a plan with that score, no variable without a bound is further than this from the `centre`."""
    no_low, no_high = program.low == -ENDLESS, program.high == ENDLESS
    one_way = no_high.astype(np.float64) - no_low
    ends = np.where(no_high, program.low, program.high).astype(np.float64)
    furthest = max(extreme_sum(program, one_way, clock, score) - one_way @ ends, 0)
    for variable in np.flatnonzero(no_low & no_high):
        for way in (1.0, -1.0):
            weights = way * (np.arange(len(program)) == variable)
            furthest = max(furthest, extreme_sum(program, weights, clock, score) - weights @ centre)
    return float(1.001 * furthest + 2)


def _solution(incumbent: Incumbent) -> Solution:
    assert incumbent.plan is not None
    program, value = incumbent.program, incumbent.worth(incumbent.score)
    bound = value if incumbent.is_proven else incumbent.worth(incumbent.bound)
    if program.continuous is None or incumbent.duals is None:
        return Solution(incumbent.plan.astype(np.int64), value, bound)
    return Solution(incumbent.plan, value, bound, incumbent.duals * float(program.unit) + 0.0)


def _in_order(solutions: list[Solution], program: Program) -> list[Solution]:
    """Within a gap, a later plan may turn out better than an earlier one. Each place keeps its bound."""
    if all(solution.is_optimal for solution in solutions):
        return solutions
    ranked = sorted(solutions, key=lambda solution: -program.score(solution.values))
    better = max if program.unit > 0 else min
    return [it._replace(bound=better(it.value, place.bound)) for it, place in zip(ranked, solutions, strict=True)]


def _out_of_time(incumbent: Incumbent, proven: list[Solution], suggests_within: bool) -> TimeLimitError:
    plan = None if incumbent.plan is None else _solution(incumbent)
    bound = incumbent.worth(incumbent.bound) if math.isfinite(incumbent.bound) else None
    error = incumbent.clock.out_of_time(plan and plan.value, bound, incumbent.rank, plan, suggests_within)
    error.proven = _in_order(proven, incumbent.program)
    return error
