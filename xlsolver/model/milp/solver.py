"""The one way in to the solver: `solve` takes a program and picks the method for it.

A program with continuous variables goes to `mixed`. One in whole numbers is presolved, and its linear relaxation is
solved first. If that does not settle it, large quantities go to `objective_bands` and all else to `core`. Each further
plan that is wanted is a search of its own, with the earlier plans ruled out.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InputError, LimitError
from xlsolver.model.milp.clock import Clock, TimeLimitError, Within
from xlsolver.model.milp.core import keeps_ties, search_cores, search_keeping_ties, search_options
from xlsolver.model.milp.incumbent import Incumbent
from xlsolver.model.milp.mixed import FloatProgram, search_in_floats
from xlsolver.model.milp.objective_bands import has_large_quantities, search_large_quantities
from xlsolver.model.milp.presolve import tightened
from xlsolver.model.milp.program import ENDLESS, Program, Values, constraints, too_far_apart
from xlsolver.model.milp.relaxation import Relaxer
from xlsolver.model.milp.subset_sum import sides_of_target
from xlsolver.model.values import Floats, Ints

# How far a variable without a bound is allowed to go, in turn, in the search for a first plan.
_TRIAL_SPANS = (10**3, 10**6, 10**9)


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


class TooLargeError(LimitError):
    """In the best plan, `variable` is past the whole numbers that a double holds."""

    def __init__(self, variable: int) -> None:
        super().__init__("a quantity is too large to be exact. Count it in thousands or millions.")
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
    ceiling = math.inf if bound is None else float((Fraction(bound) - program.offset) / program.unit)
    search = Ranking(program, clock, program.worth, within, in_floats, ceiling + 1e-15 * abs(ceiling))
    return search.best(count, start, suggests_within)


def extreme_sum(program: Program, weights: Floats, clock: Clock, at_least: float | None = None) -> float:
    """A bound on `weights` @ x, from the relaxation, for the plans that score `at_least`. -inf if there are none."""
    program = program.in_standard_form()
    if at_least is not None and program.scores.any():
        columns, floor = np.arange(len(program)), at_least - 1e-9 * abs(at_least)
        program = program.with_rows(constraints(0 * columns, columns, program.scores, [floor], [np.inf]).rows)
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


class Ranking:
    """Finds the best plans of a program in standard form, one after another.

    `worth` turns a score into the user's value, and no plan scores more than `ceiling`.
    """

    def __init__(
        self,
        program: Program,
        clock: Clock,
        worth: Callable[[float], float],
        within: Within | None = None,
        in_floats: bool = False,
        ceiling: float = math.inf,
    ) -> None:
        self.program, self.clock, self.worth, self.within = program, clock, worth, within
        self.in_floats, self.ceiling = in_floats, ceiling
        self.solutions: list[Solution] = []

    def add_known(self, plan: Ints) -> None:
        """For a plan that is known to be the next best."""
        self.ceiling = self.program.score(plan)
        self.solutions.append(Solution(plan, self.worth(self.ceiling), self.worth(self.ceiling)))

    def best(self, count: int, start: Values | None = None, suggests_within: bool = True) -> list[Solution]:
        is_ready = self.in_floats or self.program.choices is not None
        program = self.program if is_ready else tightened(self.program, count)
        while program is not None and (program.low <= program.high).all() and len(self.solutions) < count:
            earlier = [solution.values for solution in self.solutions]
            incumbent = Incumbent(program, self.clock, self.worth, self.within, earlier)
            incumbent.limit(self.ceiling)
            try:
                _search(incumbent, None if earlier else start, self.in_floats)
            except TimeLimitError:
                if not incumbent.is_done:
                    raise self._out_of_time(incumbent, suggests_within) from None
            if not incumbent.is_done:
                incumbent.limit(-math.inf)
            if incumbent.plan is None:
                break
            self.solutions.append(_solution(incumbent))
            self.ceiling = incumbent.bound
        return self._in_order()

    def _in_order(self) -> list[Solution]:
        """Within a gap, a later plan may turn out better than an earlier one. Each place keeps its bound."""
        if all(solution.is_optimal for solution in self.solutions):
            return self.solutions
        ranked = sorted(self.solutions, key=lambda solution: -self.program.score(solution.values))
        better = max if self.program.unit > 0 else min
        return [it._replace(bound=better(it.value, at.bound)) for it, at in zip(ranked, self.solutions, strict=True)]

    def _out_of_time(self, incumbent: Incumbent, suggests_within: bool) -> TimeLimitError:
        plan = None if incumbent.plan is None else _solution(incumbent)
        bound = self.worth(incumbent.bound) if math.isfinite(incumbent.bound) else None
        error = self.clock.out_of_time(plan and plan.value, bound, len(self.solutions) + 1, plan, suggests_within)
        error.proven = self._in_order()
        return error


def _solution(incumbent: Incumbent) -> Solution:
    program, plan, value = incumbent.program, incumbent.plan, incumbent.worth(incumbent.score)
    assert plan is not None
    bound = value if incumbent.is_proven else incumbent.worth(incumbent.bound)
    if program.continuous is None or incumbent.duals is None:
        return Solution(plan.astype(np.int64), value, bound)
    return Solution(plan, value, bound, incumbent.duals * float(program.unit) + 0.0)


def _search(incumbent: Incumbent, start: Values | None, in_floats: bool) -> None:
    """Unless the incumbent is done sooner, nothing better is left on return."""
    program, clock = incumbent.program, incumbent.clock
    if not len(program):
        return incumbent.offer(program.low if program.allows(program.low) else None)
    if start is not None:
        _offer_start(incumbent, np.asarray(start), in_floats)
    if incumbent.is_done:
        return None
    is_endless = (program.low == -ENDLESS).any() or (program.high == ENDLESS).any()
    if is_endless and (ray := FloatProgram(program).ray(program.scores, clock)) is not None:
        # With rational figures, an unbounded relaxation leaves the program unbounded or infeasible (Meyer 1974).
        level = Incumbent(replace(program, scores=np.zeros(len(program))), clock)
        _search(level, start, in_floats)
        if level.plan is not None:
            raise UnboundedProgramError(int(np.argmax(program.scores * ray)))
        return None
    if in_floats:
        return search_in_floats(incumbent)
    return _search_endless(incumbent) if is_endless else _search_whole(incumbent, program)


def _offer_start(incumbent: Incumbent, start: Values, in_floats: bool) -> None:
    program, plan = incumbent.program, np.clip(np.rint(np.nan_to_num(start)), -ENDLESS, ENDLESS).astype(np.int64)
    if not in_floats:
        incumbent.offer(plan if program.allows(plan) else None)
    elif (floats := FloatProgram(program)).whole.any():
        found = floats.completed(np.clip(plan, floats.low, floats.high), incumbent.clock)
        incumbent.offer(*found or (None,))


def _search_whole(incumbent: Incumbent, region: Program) -> None:
    """For whole variables within finite bounds. A relaxation that comes out whole, as a network's does, ends it."""
    incumbent.limit(-replace(region, scores=-region.scores).lowest_score())
    incumbent.report()
    if _search_both_sides(incumbent, region):
        return
    if keeps_ties(incumbent, region) and not has_large_quantities(region):
        return search_keeping_ties(incumbent, region)
    relaxer = Relaxer(region, incumbent.clock)
    relaxation = relaxer.solve()
    for plan in relaxation.rounded_plans(region):
        incumbent.offer(plan)
    incumbent.limit(relaxation.bound if relaxation.bound >= region.lowest_score() else -math.inf)
    if incumbent.is_done:
        return
    if region.choices is not None:
        search_options(incumbent, relaxer, relaxation)
    elif has_large_quantities(region):
        incumbent.offer(relaxer.plan_by_rounding())
        if not incumbent.is_done:
            search_large_quantities(incumbent, region, relaxation)
    else:
        search_cores(incumbent, region, relaxation)


def _search_both_sides(incumbent: Incumbent, region: Program) -> bool:
    """False unless the goal is the sum nearest to a target. Where no sum meets it, bounds would prove nothing."""
    if len(region.rows) != 2 or incumbent.earlier or (opened := region.open_part()) is None:
        return False
    part, kept = opened
    for side in (sides := sides_of_target(part)):
        nearest = Incumbent(side, incumbent.clock.silent())
        try:
            search_cores(nearest, side, Relaxer(side, nearest.clock).solve())
        finally:
            if nearest.plan is not None:
                plan = region.low.copy()
                plan[kept] += nearest.plan
                plan[kept[-1]] += max(0, *-part.rows.spare(nearest.plan))
                incumbent.offer(plan if region.allows(plan) else None)
        if incumbent.is_done:
            break
    return bool(sides)


def _search_endless(incumbent: Incumbent) -> None:
    """Find a plan near the relaxation's. The relaxation then says how far away a better one could be."""
    program, clock, floats = incumbent.program, incumbent.clock, FloatProgram(incumbent.program)
    if (relaxed := floats.relaxation(program.scores, floats.low, floats.high, clock)) is None:
        return
    if np.abs(relaxed[0]).max() >= ENDLESS:
        raise TooLargeError(int(np.argmax(np.abs(relaxed[0]))))
    centre = np.rint(relaxed[0]).astype(np.int64)
    incumbent.limit(float(program.scores @ relaxed[0] + 1e-12 * (np.abs(program.scores) @ np.abs(relaxed[0]))))
    no_low, no_high = program.low == -ENDLESS, program.high == ENDLESS

    def boxed(span: float) -> Program:
        low, high = np.maximum(centre - int(span), 1 - ENDLESS), np.minimum(centre + int(span), ENDLESS - 1)
        return replace(program, low=np.where(no_low, low, program.low), high=np.where(no_high, high, program.high))

    for span in _TRIAL_SPANS:
        with incumbent.beside(math.inf):
            _search_whole(incumbent, boxed(span))
        if incumbent.is_done:
            return
        if incumbent.plan is not None:
            if (needed := _furthest(program, centre, incumbent.needed, clock)) >= ENDLESS:
                break
            if needed > span:
                _search_whole(incumbent, boxed(needed))
            return
    # Some variables can move together for ever, at no gain and no loss, or no plan was found. Only HiGHS can say more.
    rest = incumbent.proxy(program, float, incumbent.earlier)
    search_in_floats(rest)
    if rest.plan is not None and rest.score >= incumbent.needed:
        if not program.allows(plan := rest.plan.astype(np.int64)):
            raise too_far_apart()
        incumbent.offer(plan)
    incumbent.limit(rest.bound if rest.is_done else -math.inf)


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
