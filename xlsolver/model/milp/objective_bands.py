"""The best plans where quantities and figures are both large, sought ever further below the prices' bound.

A shell holds all the plans that score within some gap of the bound. The first that holds any has the best of all.
A thin shell leaves each variable and each priced row little room, and so is a small problem once it is put in trades.

Choices of yes or no, such as fixed charges, beside large quantities.

With the quantities free to be fractions, HiGHS soon finds the most promising pattern of choices. That pattern is
solved exactly and ruled out, until no other could do better.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from xlsolver.model.milp.clock import Clock, TimeLimitError, proven_as, show_value
from xlsolver.model.milp.exact import wholes
from xlsolver.model.milp.highs import Answer, Model
from xlsolver.model.milp.lattice import in_trades
from xlsolver.model.milp.presolve import tightened
from xlsolver.model.milp.program import Program, Rows
from xlsolver.model.milp.reduced_costs import Prices, ScaledRows, best_values, prices_of
from xlsolver.model.values import Ints, Mask

_MOST_PATTERNS = 5
# Every row and the bound are eased by this share, which is well beyond HiGHS's tolerances.
_MARGIN = 2e-5


def best_by_pattern(
    program: Program, count: int, ceiling: float, clock: Clock, solve: Callable[[Program], list[Ints]]
) -> list[Ints] | None:
    """`solve` gives the `count` best plans of one pattern. None if too many patterns are nearly as good.

    That is to be expected if whole choices cost next to nothing from `ceiling`, the bound with fractions of them.
    """
    choices, plans, left = np.flatnonzero(program.high - program.low == 1), list[Ints](), program
    for _ in range(_MOST_PATTERNS):
        values, bound, finished = _most_promising(left, clock)
        clock.check()
        if not finished or bound > ceiling:
            break
        if values is None or (len(plans) == count and bound < program.score(plans[-1]) + program.least_gain(plans[-1])):
            return plans
        low, high, ways = program.low.copy(), program.high.copy(), wholes(2 * np.rint(values[choices]) - 1)
        low[choices] = high[choices] = low[choices] + np.rint(values[choices])
        if (fixed := tightened(replace(program, low=low, high=high), count)) is not None:
            plans = sorted([*plans, *solve(fixed)], key=program.score, reverse=True)[:count]
        left = left.with_rows(Rows.one(choices, ways, ways.dot(wholes(low[choices])) - 1))
    return None


def _most_promising(program: Program, clock: Clock) -> Answer:
    """Each value is a share of the way from its variable's low to its high."""
    rows, spans = program.rows, program.high - program.low
    factors = rows.factor * wholes(spans[rows.column])
    scaled = ScaledRows.of(replace(rows, factor=factors, bound=rows.spare(program.low)).entries(factors != 0))
    costs = program.scores * spans
    unit = float(np.abs(costs).max()) or 1.0
    model = Model(costs / unit, np.zeros(len(spans)), np.ones(len(spans)))
    model.add_rows(scaled.rows, scaled.factors, scaled.bounds + _MARGIN)
    answer = model.solve(clock, lambda *_: None, whole=spans == 1)
    margin = _MARGIN * float(np.abs(costs).max())
    return answer._replace(bound=program.score(program.low) + answer.bound * unit + margin)


_MANY_STEPS = 100
_LARGE_REACH = 1e6
_WIDENING = 3
_MOST_OPEN = 300


def best_quantities(
    program: Program, count: int, clock: Clock, worth: Callable[[float], float], known: Sequence[Ints] = ()
) -> list[Ints]:
    """As `best_values`, for the program of a list."""
    if not _is_large(program):
        return best_values(program, count, clock, worth, known)
    if not known and 0 < (program.high - program.low == 1).sum() <= _MOST_OPEN:
        plans = _by_pattern(program, count, clock, worth)
        if plans is not None:
            return plans
    return _by_shells(program, count, clock, worth, known)


def _by_pattern(program: Program, count: int, clock: Clock, worth: Callable[[float], float]) -> list[Ints] | None:
    prices, seen = prices_of(program, clock), list[Ints]()
    bound = worth(program.rounded_down(prices.bound))

    def solve(pattern: Program) -> list[Ints]:
        so_far = f"best so far {show_value(worth(max(map(program.score, seen))))}" if seen else "no plan yet"
        clock.tell(f"Searching: {so_far}, bound {show_value(bound)}")
        plans = _by_shells(pattern, count, clock.silent(), float)
        seen.extend(plans)
        return plans

    try:
        return best_by_pattern(program, count, prices.bound, clock, solve)
    except TimeLimitError as error:
        # What was proven holds only for one pattern.
        seen += [it for it in (*error.proven, error.plan, prices.easy_plan(program)) if it is not None]
        plan = max(seen, key=program.score, default=None)
        raise clock.out_of_time(None if plan is None else worth(program.score(plan)), bound, 1, plan) from None


def _by_shells(
    program: Program, count: int, clock: Clock, worth: Callable[[float], float], known: Sequence[Ints] = ()
) -> list[Ints]:
    clock.tell("Pricing the limits")
    prices, plans = prices_of(program, clock), list(known)
    ceiling, lowest = prices.bound, program.lowest_score()
    gap = program.least_gain(prices.anchors)
    halfway = (program.high - program.low == 1) & (np.abs(prices.relaxed - np.rint(prices.relaxed)) > 1e-6)
    while len(plans) < count and ceiling >= lowest:
        clock.tell(f"Searching: bound {show_value(worth(program.rounded_down(ceiling)))}")
        shell = _shell(program, prices, gap)
        if (shell.low < shell.high).sum() > _MOST_OPEN:
            return best_values(program, count, clock, worth, plans)
        try:
            found = _best_in(shell, halfway, count, clock)
        except TimeLimitError as error:
            plans += _new(error.proven, plans)
            plan = error.plan if error.plan is not None or plans else prices.easy_plan(program)
            best = None if plan is None else program.score(plan)
            bound = program.rounded_down(ceiling)
            refusal = clock.out_of_time(None if best is None else worth(best), worth(bound), len(plans) + 1, plan)
            refusal.proven = plans
            raise refusal from None
        plans += _new(found, plans)
        ceiling, gap = prices.bound - gap, gap * _WIDENING
    return plans[:count]


def _is_large(program: Program) -> bool:
    spans, rows = (program.high - program.low).astype(np.float64), program.rows
    spans[spans < _MANY_STEPS] = 0
    reaches = np.append(rows.factor.astype(np.float64) * spans[rows.column], program.scores * spans)
    return bool(np.abs(reaches).max() > _LARGE_REACH)


def _new(found: Sequence[Ints], plans: Sequence[Ints]) -> list[Ints]:
    seen = {plan.tobytes() for plan in plans}
    return [plan for plan in found if plan.tobytes() not in seen]


def _shell(program: Program, prices: Prices, gap: float) -> Program:
    """With just the plans that score `prices.bound - gap` or more, and the bounds that follow from that."""
    rows, room = program.rows, gap * (1 + 1e-9)
    with np.errstate(divide="ignore", over="ignore"):
        reach = np.minimum(room / prices.losses, program.high - program.low).astype(np.int64)
        spares = room / prices.of_rows
    low, high = np.maximum(program.low, prices.anchors - reach), np.minimum(program.high, prices.anchors + reach)
    priced = rows.only(np.isfinite(spares))
    most_spare = np.array(list(map(int, spares[np.isfinite(spares)])), dtype=object)
    floors = replace(priced, factor=-priced.factor, bound=most_spare - priced.bound)

    ratios = [score.as_integer_ratio() for score in program.scores.tolist()]
    common = max(bottom for _, bottom in ratios)
    scores, columns = np.array([top * (common // bottom) for top, bottom in ratios], object), np.arange(len(program))
    at_least = Rows.one(columns, -scores, math.floor((Fraction(gap) - Fraction(prices.bound)) * common))
    at_most = Rows.one(columns, scores, math.floor(Fraction(prices.bound) * common))
    return replace(program.with_rows(floors, at_least, at_most), low=low, high=high)


def _best_in(shell: Program, halfway: Mask, count: int, clock: Clock) -> list[Ints]:
    """`halfway` has the choices of yes or no that the relaxation took a fraction of."""
    clock.check()
    if halfway.any():
        if (narrower := tightened(shell, count)) is None:
            return []
        if (narrower.low == narrower.high)[halfway & (shell.low < shell.high)].any():
            # With such a choice settled, new prices give a closer bound.
            return _by_shells(narrower, count, clock.silent(), float)
        shell = narrower
    return _best_in_trades(shell, count, clock)


def _best_in_trades(shell: Program, count: int, clock: Clock) -> list[Ints]:
    if (opened := shell.open_part()) is None:
        return []
    part, kept = opened
    if not len(part):
        return [shell.low]
    if (trades := in_trades(part, clock)) is None:
        return []

    def as_plan(values: Ints) -> Ints:
        plan = shell.low.copy()
        plan[kept] += trades.plan(values)
        return plan

    origin = wholes(shell.low)
    origin[kept] += trades.origin
    used = np.flatnonzero(origin)
    base = sum(Fraction(score) * steps for score, steps in zip(shell.scores[used].tolist(), origin[used], strict=True))
    with proven_as(as_plan):
        found = best_values(trades.program, count, clock.silent(), lambda score: float(base + Fraction(score)))
    return list(map(as_plan, found))
