"""Branch and cut by HiGHS, for whole variables, and what may be believed of it.

HiGHS accepts a row that is broken by a millionth of its largest factor: thousands, on figures in the billions. So a
row is first rounded down to small factors (Chvátal-Gomory rounding), which lets in a few plans too many but
loses none. If one of those comes out best, the row is written as in long addition: a row for each digit, joined by
carries. That is exact, and slower. Every plan is checked exactly.

HiGHS may also take two close scores for the same. Where a gain of a cent could be missed so, a second search shows
that no other plan comes near, or demands the gain by a row. Single plans are ruled out by no-good cuts (Balas and
Jeroslow 1972).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.exact import divide_up, wholes
from xlsolver.model.milp.highs import Answer, HighsModel, Watch
from xlsolver.model.milp.incumbent import Incumbent
from xlsolver.model.milp.program import ENDLESS, Program, Rows, Values, best_of_its_choice, too_far_apart
from xlsolver.model.values import Floats, Ints, Mask, as_indexes

# After reduced-cost fixing, these parts of HiGHS cost more time than they save.
AFTER_FIXING: dict[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_lp_age_limit": 1,
    "mip_pool_age_limit": 1,
    "mip_heuristic_effort": 0.0,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}
_AMONG_FEW_OPTIONS = dict.fromkeys(("mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_allow_restart"), False)
_LARGEST_FACTOR = 2**20
_BASES = (2**10, 2**7)
# HiGHS's margins are absolute, and its rounding grows with the costs. Beyond this it has cut off the best plan.
_LARGEST_COST = 2**10
# It takes a value for whole within a tolerance, and so misjudges a score by about that share of the largest cost.
_USUAL_TOLERANCE, _FINE_TOLERANCE = 1e-6, 3e-8
_SAFETY = 15
_FURTHEST = 10**6


def branch_and_cut(
    incumbent: Incumbent, region: Program, part: Program, kept: Ints, nodes: int | None, is_flat: bool
) -> bool:
    """Whether the region is proven to hold nothing better, in up to so many `nodes`. `part` is what is open of it.

    Where the reduced costs are flat, nothing has been fixed, and HiGHS keeps its own heuristics and symmetry handling.
    """
    watch = incumbent.watch
    options: dict[str, Any] = ({} if is_flat else AFTER_FIXING) | ({"mip_max_nodes": nodes} if nodes else {})
    if incumbent.keeps_ties:
        options |= {"merges_rows": False} | ({} if part.choices is None else _AMONG_FEW_OPTIONS)
    while True:
        search = _BranchAndCut(region, part, kept, incumbent.clock, watch, options)
        result = search.beating(incumbent.plan, incumbent.earlier)
        incumbent.offer(result.plan)
        incumbent.limit(-math.inf if result.proven else result.bound + search.blur)
        if result.proven or nodes or incumbent.is_done or result.plan is not None or not incumbent.clock.left:
            return result.proven
        if watch.is_enough != incumbent.accepts:
            raise too_far_apart()
        # It may have been stopped for figures that were not quite as good as they seemed.
        watch = Watch(watch.report)


def without(program: Program, plan: Values) -> Program:
    """With a no-good cut. `plan` gives the first variables, and at least one of the whole ones must now differ."""
    if program.choices is not None:
        chosen = np.flatnonzero(plan)
        return program.with_rows(Rows.one(chosen, wholes(np.ones(len(chosen))), len(chosen) - 1))
    whole = np.arange(len(plan)) if program.continuous is None else np.flatnonzero(~program.continuous[: len(plan)])
    values = np.rint(plan[whole]).astype(np.int64)
    # A switch needs a finite range. A next best plan is not looked for further away than this.
    low = np.where(program.low[whole] > -ENDLESS, program.low[whole], values - _FURTHEST).astype(np.int64)
    high = np.where(program.high[whole] < ENDLESS, program.high[whole], values + _FURTHEST).astype(np.int64)
    at_low, at_high = (values == low) & (low < high), (values == high) & (low < high)
    between = np.flatnonzero((values > low) & (values < high))
    # A value between its bounds gets two switches: one that forces it up, and one that forces it down.
    up, down = len(program) + np.arange(2 * len(between)).reshape(2, -1)
    rising = np.concatenate([whole[at_low], up, down])
    differs = Rows.one(
        np.concatenate([rising, whole[at_high]]),
        wholes(np.repeat([-1, 1], as_indexes(np.array([len(rising), at_high.sum()])))),
        wholes(high[at_high]).sum() - wholes(low[at_low]).sum() - 1,
    )
    ones, values, low, high = np.ones(len(between), np.int64), values[between], low[between], high[between]
    return program.with_variables(np.tile(0 * ones, 2), np.tile(ones, 2)).with_rows(
        Rows.pairs(whole[between], -ones, up, values - low + 1, -low),
        Rows.pairs(whole[between], ones, down, high - values + 1, high),
        differs,
    )


class _Result(NamedTuple):
    """A better plan, if one was found. It is `proven` if none is better still; none passes `bound`."""

    plan: Ints | None
    proven: bool
    bound: float


class _BranchAndCut:
    """Of the `part` of a program that is still open."""

    def __init__(
        self, program: Program, part: Program, kept: Ints, clock: Clock, watch: Watch, options: dict[str, Any]
    ) -> None:
        self.program, self.part, self.kept = program, part, kept
        self.clock, self.watch, self.options = clock, watch, options
        self.costs, self.base = _centred(part, program.score(program.low))
        self.largest = largest = float(np.abs(self.costs).max(initial=0))
        is_moderate = not largest or (program.integral and largest <= _LARGEST_COST)
        self.scale = 1.0 if is_moderate else 2.0 ** math.floor(math.log2(_LARGEST_COST / largest))
        self.tolerance = _USUAL_TOLERANCE

    @property
    def blur(self) -> float:
        """Scores that differ by less may look alike to HiGHS."""
        return _SAFETY * self.tolerance * self.largest

    def beating(self, plan: Ints | None, excluded: Sequence[Ints]) -> _Result:
        """The best plan that beats `plan` and is none of `excluded`."""
        program = self.program
        if plan is None:
            return self._best(excluded)
        score, gain = program.score(plan), program.least_gain(plan)
        if gain >= self.blur:
            result = self._best(excluded, score + gain / 2, plan if _is_within(program, plan) else None)
        else:
            # If no other plan comes near this one, the blur does not matter. If one does, demand the gain by a row.
            self.tolerance = _FINE_TOLERANCE
            result = self._best([*excluded, plan], score - 2 * self.blur)
            if result.plan is not None and program.score(result.plan) < score + gain:
                self.part = self.part.with_rows(_beating(program, self.kept, plan))
                result = self._best([*excluded, plan], score - 2 * self.blur)
        if result.plan is None or program.score(result.plan) < score + gain:
            return _Result(None, result.proven, max(result.bound, score))
        return result

    def _best(self, excluded: Sequence[Ints], floor: float = -np.inf, start: Ints | None = None) -> _Result:
        """The best plan that is clearly above `floor`. `start` is one just under it, for HiGHS to build on."""
        program, part, kept = self.program, self.part, self.kept
        for plan in excluded:
            if _is_within(program, plan):
                part = without(part, (plan - program.low)[kept])
        options = self.options | {"mip_feasibility_tolerance": self.tolerance}
        if start is None and floor > -np.inf:
            options["objective_bound"] = (self.base - floor) * self.scale
        values, bound, finished = _checked_answer(
            part,
            self.costs * self.scale,
            options,
            None if start is None else (start - program.low)[kept],
            self.clock,
            Watch(self.watch.report, self._is_enough).through(self._as_score),
        )
        if values is None:
            return _Result(None, finished, self._as_score(bound))
        plan = program.low.copy()
        plan[kept] += values[: len(kept)]
        score, gain = program.score(plan), program.least_gain(plan)
        if score < floor + (self.blur if self.tolerance == _FINE_TOLERANCE else 0):
            return _Result(None, finished, self._as_score(bound))
        is_sharp = gain >= self.blur and self.tolerance == _USUAL_TOLERANCE
        meets_bound = bound / self.scale < float(self.costs @ values[: len(kept)]) + gain / 2
        return _Result(plan, finished and is_sharp and meets_bound, max(self._as_score(bound), score))

    def _is_enough(self, score: float, bound: float) -> bool:
        return self.watch.is_enough(score - self.blur, bound + self.blur)

    def _as_score(self, cost: float) -> float:
        return self.base + cost / self.scale


def _is_within(program: Program, plan: Ints) -> bool:
    return bool(((program.low <= plan) & (plan <= program.high)).all())


def _centred(part: Program, base: float) -> tuple[Floats, float]:
    """The scores and what they are counted from. What all options of a choice earn says nothing about them."""
    if part.choices is None or not len(part):
        return part.scores, base
    best = best_of_its_choice(part.scores, part.choices)
    return part.scores - best, base + math.fsum(best[np.diff(part.choices, prepend=-1) > 0].tolist())


def _beating(program: Program, kept: Ints, plan: Ints) -> Rows:
    """A row over the `kept` variables that holds just for the plans that are better than `plan`."""
    moved = np.flatnonzero(plan != program.low)
    ahead = zip(program.scores[moved].tolist(), (plan - program.low)[moved].tolist(), strict=True)
    needed = sum(Fraction(score) * steps for score, steps in ahead) + Fraction(program.least_gain(plan))
    scores = list(map(Fraction, program.scores[kept].tolist()))
    if program.choices is not None:
        firsts = np.searchsorted(program.choices[kept], program.choices[kept]).tolist()
        needed -= sum(scores[first] for first in set(firsts))
        scores = [score - scores[first] for score, first in zip(scores, firsts, strict=True)]
    common = max(score.denominator for score in scores)
    factors = np.array([-int(score * common) for score in scores], dtype=object)
    return Rows.one(np.arange(len(kept)), factors, math.floor(-needed * common)).in_lowest_terms()


def _checked_answer(
    part: Program, costs: Floats, options: dict[str, Any], start: Ints | None, clock: Clock, watch: Watch
) -> Answer:
    """HiGHS's answer, once its plan meets every row exactly."""
    if not len(part):
        return Answer(part.low, 0.0, True) if (part.rows.bound >= 0).all() else Answer(None, -np.inf, True)
    exactly = np.zeros(len(part.rows), bool)

    def solved(base: int) -> Answer:
        small = _with_small_factors(part, exactly, base)
        # Presolve would put the digits of a row together again.
        presolve = "off" if exactly.any() else "on"
        bounds = small.low.astype(np.float64), small.high.astype(np.float64)
        model = HighsModel(np.pad(costs, (0, len(small) - len(costs))), *bounds, presolve=presolve, **options)
        # Half a unit lets in no other whole numbers, and keeps a plan that just fits clear of HiGHS's rounding.
        model.add_rows(small.rows, small.rows.floats, small.rows.float_bounds + 0.5)
        if small.choices is not None:
            model.add_choices(small.choices)
        return model.solve(clock, watch, start)

    def worth(answer: Answer) -> float:
        return -np.inf if answer.values is None else float(costs @ answer.values[: len(costs)])

    while True:
        # In digits, HiGHS has been seen to lose a plan now and then. So that search is done in two bases.
        answers = [solved(base) for base in (_BASES if exactly.any() else _BASES[:1])]
        values, bound = max(answers, key=worth).values, max(answer.bound for answer in answers)
        finished = all(answer.finished for answer in answers)
        if values is None:
            return Answer(None, bound, finished)
        values = np.clip(values[: len(part)], part.low, part.high)
        broken = part.rows.spare(values) < 0
        if not broken.any():
            return Answer(values, bound, finished)
        if not clock.left:
            return Answer(None, bound, False)
        if not (broken & ~exactly).any():
            part = without(part, values[: len(costs)])
        exactly = np.pad(exactly | broken, (0, len(part.rows) - len(exactly)))


def _with_small_factors(program: Program, exactly: Mask, base: int) -> Program:
    """The rows marked `exactly` keep their meaning, and the others may be loosened."""
    rows = program.rows
    small = replace(program, rows=_rounded_down(rows.only(~exactly)))
    for row in np.flatnonzero(exactly):
        small = _with_digits(small, rows.only(np.arange(len(rows)) == row), base)
    return small


def _rounded_down(rows: Rows) -> Rows:
    divisors = np.maximum(divide_up(rows.across(np.maximum, abs(rows.factor)), _LARGEST_FACTOR), 1)
    rounded = replace(rows, factor=rows.factor // divisors[rows.row], bound=rows.bound // divisors)
    return rounded.entries(rounded.factor != 0)


def _with_digits(program: Program, row: Rows, base: int) -> Program:
    """With B for the base: (B a + d) x <= B b + e holds just when d x - B c <= e and a x + c <= b for a whole c."""
    columns, factors, (bound,) = row.column, row.factor, row.bound
    while abs(factors).max(initial=0) > base:
        upper = (factors + base // 2) // base
        digits, (bound, last_digit) = factors - base * upper, divmod(bound, base)
        lowest = Rows.one(columns, digits, last_digit)
        least, most = (
            divide_up(lowest.extreme(pick, program.high) - last_digit, base)[0] for pick in (np.minimum, np.maximum)
        )
        # The carry too counts from 0: it is c less the least that c can be.
        columns = np.append(columns, len(program))
        program = program.with_variables(np.array([0]), np.array([most - least]))
        program = program.with_rows(Rows.one(columns, np.append(digits, wholes([-base])), last_digit + base * least))
        factors, bound = np.append(upper, wholes([1])), bound - least
    return program.with_rows(Rows.one(columns, factors, bound))
