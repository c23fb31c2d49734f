"""Programs in floating point: those with continuous variables, and those whose rows need only hold to a tolerance.

HiGHS's branch and cut finds the whole variables. They are then rounded and fixed, and the linear program that is left
gives the continuous values and the duals. HiGHS takes 0.000001 for whole, which beside a large factor lets a quantity
slip through a switch that is off (a "trickle flow"). That shows as a loss of value on fixing, and we then branch on
the switch ourselves, since bounds are kept exactly.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from xlsolver.model.milp.branch_and_bound import without
from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.highs import HighsModel, Watch
from xlsolver.model.milp.incumbent import Incumbent
from xlsolver.model.milp.program import ENDLESS, TOLERANCE, Program, Values, too_far_apart
from xlsolver.model.milp.relaxation import MOST_FOR_SIMPLEX, Relaxer
from xlsolver.model.values import Floats, Mask, as_indexes

# A plan this near its bound, as a share of the size of its score's terms, is the best.
_OPTIMALITY = 1e-9
_FINE = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10, "presolve": "off"}


class FloatProgram:
    """A program as HiGHS is to see it: each row and the scores divided by a power of 2 that brings them near 1."""

    def __init__(self, program: Program) -> None:
        self.program, rows = program, program.rows
        self.whole = np.ones(len(program), bool) if program.continuous is None else ~program.continuous
        self.low = np.where(program.low <= -ENDLESS, -np.inf, program.low)
        self.high = np.where(program.high >= ENDLESS, np.inf, program.high)
        sizes = np.abs(rows.floats)
        self.divisors = _middle(rows.across(np.minimum, sizes), rows.across(np.maximum, sizes))
        self.factors = rows.floats / self.divisors[rows.row]
        self.bounds = rows.float_bounds / self.divisors

    def model(self, costs: Floats, low: Floats, high: Floats, **options: Any) -> HighsModel:
        model = HighsModel(costs, low, high, **options)
        model.add_rows(self.program.rows, self.factors, self.bounds)
        if self.program.choices is not None:
            model.add_choices(self.program.choices)
        return model

    def relaxation(self, weights: Floats, low: Floats, high: Floats, clock: Clock) -> tuple[Floats, Floats] | None:
        """The values with the highest `weights` @ x, and the duals. None if there is no highest."""
        if np.count_nonzero(low < high) > MOST_FOR_SIMPLEX and np.isfinite(low).all():
            wide = Relaxer(replace(self.program, scores=weights, low=low.astype(np.float64), high=high), clock)
            if (found := wide.solve_in_floats()) and self.holds(values := np.clip(found[0], low, high)):
                return values, found[1]
            if wide.is_far_from_feasible():
                return None
        unit, solution = cost_unit(weights), None
        for options in ({}, _FINE):
            model = self.model(weights / unit, low, high, **options)
            if (found := model.solve_relaxed(clock)) is not None:
                solution = np.clip(found[0], low, high), found[1] * unit / self.divisors
                if self.holds(solution[0]):
                    break
            clock.check()
            if model.has_no_best:
                return solution
        if solution is None:
            raise too_far_apart()
        return solution

    def holds(self, values: Floats, tolerance: float = TOLERANCE) -> bool:
        rows = self.program.rows
        terms = self.factors * values[rows.column]
        sizes = rows.across(np.add, np.abs(terms)) + np.abs(self.bounds)
        return bool((rows.across(np.add, terms) - self.bounds <= tolerance * sizes).all())

    def ray(self, weights: Floats, clock: Clock) -> Floats | None:
        """A direction in which a plan can go on for ever, within every row, while `weights` @ x rises."""
        low, high = -np.isinf(self.low).astype(np.float64), np.isinf(self.high).astype(np.float64)
        if not (np.maximum(weights * low, weights * high) > 0).any():
            return None
        rows = self.program.rows
        directions = FloatProgram(replace(self.program, rows=replace(rows, bound=0 * rows.bound), choices=None))
        solution = directions.relaxation(weights * (low < high), low, high, clock)
        if solution is None or weights @ solution[0] <= 1e-9 * (np.abs(weights) @ np.abs(solution[0])):
            return None
        return solution[0]

    def completed(self, values: Values, clock: Clock) -> tuple[Floats, Floats] | None:
        """The best plan with these values, rounded, for its whole variables, and its duals. None if there is none."""
        fixed = np.rint(values) + 0.0
        if self.whole.all():
            return (fixed, np.zeros(len(self.bounds))) if self.holds(fixed) else None
        low, high = np.where(self.whole, fixed, self.low), np.where(self.whole, fixed, self.high)
        solution = self.relaxation(self.program.scores, low, high, clock)
        return None if solution is None else self.cleaned(*solution, low, high)

    def cleaned(self, found: Floats, duals: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats] | None:
        """With the values snapped as far as the rows allow. None if the rows do not hold even without that."""
        tries = (_snapped(found, 1e-10), _snapped(found, 1e-13), found)
        for tolerance in (1e-13, TOLERANCE):
            for plan in tries:
                if self.holds(plan := np.clip(plan, low, high), tolerance):
                    return plan + 0.0, duals
        return None


def search_in_floats(incumbent: Incumbent) -> None:
    """Leaves the best plan with the incumbent. The program's relaxation must not be unbounded."""
    if not incumbent.earlier:
        return _branch_on_trickles(incumbent)
    program = rest = incumbent.program
    for plan in incumbent.earlier:
        rest = without(rest, plan)
    inner = incumbent.proxy(rest, float, [])
    try:
        _branch_on_trickles(inner)
    finally:
        if inner.plan is not None and inner.duals is not None:
            incumbent.offer(inner.plan[: len(program)], inner.duals[: len(program.rows)])
        incumbent.limit(inner.bound)


def _branch_on_trickles(incumbent: Incumbent) -> None:
    program, clock = incumbent.program, incumbent.clock
    floats = FloatProgram(program)
    if not floats.whole.any():
        if (solution := floats.relaxation(program.scores, floats.low, floats.high, clock)) is None:
            return
        if (found := floats.cleaned(*solution, floats.low, floats.high)) is None:
            raise too_far_apart()
        incumbent.offer(*found)
        return
    unit, nodes = cost_unit(program.scores), [(floats.low, floats.high, incumbent.bound)]
    stops_early = True
    while nodes and not incumbent.is_done:
        low, high, above = nodes.pop()
        elsewhere = max((bound for *_, bound in nodes), default=-np.inf)
        model = floats.model(program.scores / unit, low, high, mip_rel_gap=_OPTIMALITY / 10)
        with incumbent.beside(elsewhere):
            watch = incumbent.watch.through(lambda score: score * unit)
            watch = watch if stops_early else Watch(watch.report)
            values, bound, finished = model.solve(clock, watch, incumbent.plan, floats.whole)
        bound = min(bound * unit, above)
        if values is not None and (found := floats.completed(values, clock.overtime(clock.left + 1))) is not None:
            incumbent.offer(*found)
        incumbent.limit(max(bound, elsewhere))
        if incumbent.is_done or (finished and (values is None or _meets(incumbent, bound))):
            continue
        clock.check()
        if not finished and values is not None and stops_early:
            # It was stopped for a plan that turned out to be worse than it seemed.
            stops_early = False
            nodes.append((low, high, bound))
        elif values is not None and (variable := _most_astray(floats, values, low < high)) is not None:
            nodes += [(*it, bound) for it in _branches(low, high, variable, values[variable])]
        else:
            raise too_far_apart()


def cost_unit(costs: Floats) -> float:
    sizes = np.abs(costs[costs != 0])
    return float(_middle(sizes.min(keepdims=True), sizes.max(keepdims=True))[0]) / 16 if len(sizes) else 1.0


def _middle(least: Floats, most: Floats) -> Floats:
    """A power of 2 near their geometric mean, which leaves the larger at most a million or so."""
    middle = np.maximum(np.sqrt(least) * np.sqrt(most), most / 2**20)
    return np.exp2(np.floor(np.log2(np.where(middle > 0, middle, 1))))


def _meets(incumbent: Incumbent, bound: float) -> bool:
    if incumbent.plan is None:
        return False
    scores = incumbent.program.scores
    return bound <= incumbent.score + _OPTIMALITY * float(np.abs(scores * incumbent.plan).sum() + cost_unit(scores))


def _most_astray(floats: FloatProgram, values: Floats, is_open: Mask) -> int | None:
    """The whole variable whose rounding moves the rows most. Failing that, any whole variable that is still open."""
    weights = np.bincount(as_indexes(floats.program.rows.column), np.abs(floats.factors), len(values)) + 1
    astray = np.where(floats.whole & is_open, weights * (np.abs(values - np.rint(values)) + 1e-18), 0)
    return int(np.argmax(astray)) if astray.any() else None


def _branches(low: Floats, high: Floats, variable: int, value: float) -> list[tuple[Floats, Floats]]:
    below, above = high.copy(), low.copy()
    below[variable] = min(max(math.floor(value), low[variable]), high[variable] - 1)
    above[variable] = below[variable] + 1
    return [(low, below), (above, high)]


def _snapped(values: Floats, noise: float) -> Floats:
    """Each value as the shortest decimal, of up to 12 digits, that is within that share of it."""
    snapped = np.where(np.abs(values) <= noise * min(np.abs(values).max(initial=0), 1e3), 0, values)
    for place in np.flatnonzero(snapped != np.rint(snapped)).tolist():
        value = float(snapped[place])
        for digits, share in ((7, noise), (12, 2e-15)):
            if abs((short := float(f"{value:.{digits}g}")) - value) <= share * abs(value):
                snapped[place] = short
                break
    return snapped
