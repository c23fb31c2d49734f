"""Large quantities with large figures: a search in objective bands, ever further below the Lagrangian bound.

A band holds all the plans that score within some gap of the bound, so the first band that holds any has the best of
all. In a thin band, each variable stays within gap / reduced cost of its anchor, and each row has at most gap / dual
to spare. That is a small problem once it is put in an LLL-reduced basis (see `lattice`).

Fixed charges beside large quantities are first tried by combinatorial Benders decomposition (Codato and Fischetti
2006). With the quantities free to be fractions, HiGHS finds the most promising pattern of the 0-1 variables. That
pattern is solved exactly and gets a no-good cut, until no other could do better.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from xlsolver.model.milp.branch_and_bound import AFTER_FIXING
from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.core import search_cores, try_cores
from xlsolver.model.milp.exact import wholes
from xlsolver.model.milp.highs import Answer, HighsModel, Watch
from xlsolver.model.milp.incumbent import Incumbent
from xlsolver.model.milp.lattice import in_reduced_basis
from xlsolver.model.milp.presolve import tightened
from xlsolver.model.milp.program import Program, Rows
from xlsolver.model.milp.relaxation import Relaxation, Relaxer, ScaledRows
from xlsolver.model.values import Ints

_MANY_STEPS = 100
_LARGE_REACH = 1e6
_WIDENING = 2
# A band with more open variables may take long, and is too wide for a reduced basis.
_MANY_OPEN, _MOST_OPEN = 40, 300
_MANY_PASSES, _FEW_STEPS = 40, 1000
_MOST_PATTERNS = 5
# Every row and the bound are eased by this share, which is well beyond HiGHS's tolerances.
_MARGIN = 2e-5


def has_large_quantities(program: Program) -> bool:
    spans, rows = (program.high - program.low).astype(np.float64), program.rows
    spans[spans < _MANY_STEPS] = 0
    return bool(np.abs(np.append(rows.floats * spans[rows.column], program.scores * spans)).max() > _LARGE_REACH)


def search_large_quantities(incumbent: Incumbent, program: Program, relaxation: Relaxation) -> None:
    if 0 < (program.high - program.low == 1).sum() <= _MOST_OPEN and _by_patterns(incumbent, program, relaxation):
        return
    _by_bands(incumbent, program, relaxation)


def _by_patterns(incumbent: Incumbent, program: Program, relaxation: Relaxation) -> bool:
    """False if too many patterns are nearly as good, as they are if making them whole costs next to nothing."""
    switches, left = np.flatnonzero(program.high - program.low == 1), program
    for _ in range(_MOST_PATTERNS + len(incumbent.earlier)):
        incumbent.report()
        values, bound, finished = _most_promising(left, incumbent.clock)
        if finished and (values is None or bound < incumbent.needed):
            incumbent.limit(-math.inf)
            return True
        incumbent.limit(bound)
        if values is not None and (incumbent.plan is None or bound <= relaxation.bound):
            low, high, pattern = program.low.copy(), program.high.copy(), np.rint(values[switches]).astype(np.int64)
            low[switches] = high[switches] = low[switches] + pattern
            ways = wholes(2 * pattern - 1)
            left = left.with_rows(Rows.one(switches, ways, ways.dot(wholes(low[switches])) - 1))
            with incumbent.beside(bound):
                _afresh(incumbent, replace(program, low=low, high=high))
        if incumbent.is_done:
            return True
        incumbent.clock.check()
        if not finished or bound > relaxation.bound:
            break
    return False


def _most_promising(program: Program, clock: Clock) -> Answer:
    """Each value is a share of the way from its variable's low to its high."""
    rows, spans = program.rows, program.high - program.low
    factors = rows.factor * wholes(spans[rows.column])
    scaled = ScaledRows.of(replace(rows, factor=factors, bound=rows.spare(program.low)).entries(factors != 0))
    costs = program.scores * spans
    unit = float(np.abs(costs).max()) or 1.0
    model = HighsModel(costs / unit, np.zeros(len(spans)), np.ones(len(spans)), **AFTER_FIXING)
    model.add_rows(scaled.rows, scaled.factors, scaled.bounds + _MARGIN)
    # Some time is kept for making a plan of the pattern.
    answer = model.solve(clock.part(0.9 * clock.left), Watch(), whole=spans == 1)
    margin = _MARGIN * float(np.abs(costs).max())
    return answer._replace(bound=program.score(program.low) + answer.bound * unit + margin)


def _afresh(incumbent: Incumbent, region: Program) -> None:
    """With some 0-1 variables settled, new duals give a closer bound."""
    if (narrower := tightened(region, len(incumbent.earlier) + 1)) is None:
        incumbent.limit(-math.inf)
        return
    relaxation = Relaxer(narrower, incumbent.clock).solve()
    for plan in relaxation.rounded_plans(narrower):
        incumbent.offer(plan)
    _by_bands(incumbent, narrower, relaxation)


def _by_bands(incumbent: Incumbent, program: Program, relaxation: Relaxation) -> None:
    ceiling, lowest, count = relaxation.bound, program.lowest_score(), len(incumbent.earlier) + 1
    # Where every factor is 1, as in a network, a thin band holds each variable close, and needs no reduced basis.
    is_unit = bool((np.abs(program.rows.floats) == 1).all())
    has_tried = is_unit or count > 1
    incumbent.limit(ceiling)
    gap = max(program.least_gain(relaxation.anchors), 1.2 * (ceiling - incumbent.bound) * bool(incumbent.earlier))
    halfway = (program.high - program.low == 1) & (np.abs(relaxation.values - np.rint(relaxation.values)) > 1e-6)
    while not incumbent.is_done and ceiling >= max(lowest, incumbent.needed):
        incumbent.clock.check()
        incumbent.report()
        is_last = gap >= relaxation.bound - incumbent.needed
        floor = incumbent.needed if is_last else relaxation.bound - gap
        band = _band(program, relaxation, floor)
        if (band.low < band.high).sum() > _MOST_OPEN:
            return search_cores(incumbent, program, relaxation)
        if (band.low < band.high).sum() > _MANY_OPEN and not has_tried:
            has_tried = True
            try_cores(incumbent, program, relaxation)
            continue
        with incumbent.beside(floor):
            narrower = tightened(band, count, _MANY_PASSES) if is_unit or halfway.any() else band
            if narrower is None:
                pass
            elif is_unit and (narrower.high - narrower.low).max() < _FEW_STEPS:
                region = replace(program, low=narrower.low, high=narrower.high)
                search_cores(incumbent, region, Relaxer(region, incumbent.clock).solve())
            elif (narrower.low == narrower.high)[halfway & (band.low < band.high)].any():
                _afresh(incumbent, narrower)
            else:
                _search_band(incumbent, narrower)
        if is_last:
            break
        ceiling, gap = floor, gap * _WIDENING
        if not incumbent.is_done:
            incumbent.limit(ceiling)
    if not incumbent.is_done:
        incumbent.limit(-math.inf)


def _band(program: Program, relaxation: Relaxation, floor: float) -> Program:
    """With just the plans that score `floor` or more, and the bounds that follow from that."""
    rows, anchors, room = program.rows, relaxation.anchors, (relaxation.bound - floor) * (1 + 1e-9) + 1e-300
    with np.errstate(divide="ignore", over="ignore"):
        reach = np.minimum(room / relaxation.reduced_costs, program.high - program.low).astype(np.int64)
        spares = room / relaxation.duals
    low, high = np.maximum(program.low, anchors - reach), np.minimum(program.high, anchors + reach)
    binding = rows.only(np.isfinite(spares))
    most_spare = np.array(list(map(int, spares[np.isfinite(spares)])), dtype=object)
    floors = replace(binding, factor=-binding.factor, bound=most_spare - binding.bound)
    at_most = replace(program, scores=-program.scores).scoring_row(-relaxation.bound)
    return replace(program.with_rows(floors, program.scoring_row(floor), at_most), low=low, high=high)


def _search_band(incumbent: Incumbent, band: Program) -> None:
    if (opened := band.open_part()) is None:
        return
    part, kept = opened
    if not len(part):
        return incumbent.offer(band.low)
    if (basis := in_reduced_basis(part, incumbent.clock)) is None:
        return
    origin = wholes(band.low)
    origin[kept] += basis.origin
    used = np.flatnonzero(origin)
    base = sum(Fraction(score) * steps for score, steps in zip(band.scores[used].tolist(), origin[used], strict=True))
    earlier = [basis.coordinates((plan - band.low)[kept]) for plan in incumbent.earlier if band.allows(plan)]

    def outer(score: float) -> float:
        return float(base + Fraction(score)) if math.isfinite(score) else score

    def as_plan(values: Ints) -> Ints:
        plan = band.low.copy()
        plan[kept] += basis.plan(values)
        return plan

    inner = incumbent.proxy(basis.program, outer, earlier)
    try:
        search_cores(inner, basis.program, Relaxer(basis.program, incumbent.clock).solve())
    finally:
        incumbent.offer(None if inner.plan is None else as_plan(inner.plan))
        incumbent.limit(-math.inf if inner.is_proven else outer(inner.bound))
