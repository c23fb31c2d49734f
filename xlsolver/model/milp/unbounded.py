"""Rows whose quantity no single rule bounds: either the goal has no end, or a first plan gives them a bound."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.formulation import ENDLESS, ListProgram, too_large
from xlsolver.model.milp.highs import Model
from xlsolver.model.milp.objective_bands import best_quantities
from xlsolver.model.milp.program import Program, Rows
from xlsolver.model.milp.reduced_costs import ScaledRows
from xlsolver.model.values import Floats, Ints

MOST_STEPS_TRIED = 10**9
# How many steps such a row is allowed, in turn, in the search for a first plan.
_TRIAL_SPANS = (10**3, 10**6, MOST_STEPS_TRIED)


class UnboundedError(InputError):
    """The goal can be bettered without end. The message names a row that does it."""


def best_without_bounds(
    listed: ListProgram, program: Program, count: int, names: Sequence[str], clock: Clock
) -> list[Ints]:
    """`program` is that of the list, half linked and with its bounds tightened."""
    program = _without_endless_gains(listed, program, names, clock)
    plans, tried = _first_plans(listed, program, count, clock)
    if not plans or not program.scores.any():
        return plans
    floor = program.score(plans[-1]) if len(plans) == count else None
    needed = _furthest_steps(program, floor, clock)
    if needed is not None and needed >= ENDLESS:
        raise too_large(names[int(np.argmax(program.high == ENDLESS))])
    if needed is not None:
        return (
            plans
            if needed <= tried
            else best_quantities(_spanning(listed, program, needed), count, clock, listed.worth)
        )
    # Some rows can grow together for ever, at no gain and no loss. Only the relaxation's bound can prove a plan now.
    bound = _relaxed_bound(program, clock)
    for span in _TRIAL_SPANS:
        plans = (
            plans if span <= tried else best_quantities(_spanning(listed, program, span), count, clock, listed.worth)
        )
        if len(plans) == count and program.score(plans[-1]) + program.least_gain(plans[-1]) > bound:
            return plans
    raise _unprovable(names[int(np.argmax(program.high == ENDLESS))])


def _unprovable(name: str) -> UnboundedError:
    return UnboundedError(
        f'the quantity of "{name}" is unbounded, which stands in the way of a proof. '
        'Give that row an upper bound, as with "each <= 100".'
    )


def _without_endless_gains(listed: ListProgram, program: Program, names: Sequence[str], clock: Clock) -> Program:
    """Raise if some rows gain for ever. Those that would, but that the rules never let in, are shut out."""
    while len(growing := _endless_gain(program, clock)):
        if _can_take(listed, program, growing, clock):
            name = names[growing[np.argmax(program.scores[growing])]]
            raise UnboundedError(
                f'the goal is unbounded: more of "{name}" is always better, and no rule stops it. '
                'Give that row an upper bound, as with "each <= 100", or a figure in a column that is limited.'
            )
        barred = [row for row in growing if not _can_take(listed, program, np.array([row]), clock)]
        if not barred:
            raise _unprovable(names[growing[0]])
        high = program.high.copy()
        high[barred] = program.low[barred]
        program = replace(program, high=high)
    return program


def _endless_gain(program: Program, clock: Clock) -> Ints:
    """Variables that can grow together for ever, within every row and to the good of the score."""
    endless = program.high == ENDLESS
    costs = np.where(endless, program.scores, 0)
    if not (costs > 0).any():
        return np.zeros(0, np.int64)
    rows = ScaledRows.of(program.rows.entries(endless[program.rows.column]))
    model = Model(costs / costs.max(), np.zeros(len(program)), endless.astype(np.float64))
    model.add_rows(rows.rows, rows.factors, np.zeros(len(rows.bounds)))
    direction = _values(model, clock)
    if direction is None or costs @ direction <= 1e-9 * (np.abs(costs) @ direction):
        return np.zeros(0, np.int64)
    return np.flatnonzero(direction > 1e-9)


def _can_take(listed: ListProgram, program: Program, rows: Ints, clock: Clock) -> bool:
    low = program.low.copy()
    low[rows] = np.maximum(low[rows], 1)
    return bool(_first_plans(listed, replace(program, scores=0 * program.scores, low=low), 1, clock)[0])


def _first_plans(listed: ListProgram, program: Program, count: int, clock: Clock) -> tuple[list[Ints], int]:
    """The best plans within the first of the trial spans that has enough of them, and that span."""
    for span in _TRIAL_SPANS:
        plans = best_quantities(_spanning(listed, program, span), count, clock, listed.worth)
        if len(plans) == count:
            break
    return plans, span


def _spanning(listed: ListProgram, program: Program, span: int) -> Program:
    high = np.where(program.high == ENDLESS, np.minimum(program.low + span, ENDLESS - 1), program.high)
    return replace(listed.linked(program.low, high), scores=program.scores)


def _furthest_steps(program: Program, floor: float | None, clock: Clock) -> int | None:
    """No plan that scores `floor` has more steps than this in such rows. None if there is no such number."""
    endless = program.high == ENDLESS
    model = _relaxation(program, endless.astype(np.float64))
    if floor is not None:
        unit = float(np.abs(program.scores).max())
        goal = Rows.one(np.arange(len(program)), -program.scores / unit, 0)
        model.add_rows(goal, goal.factor, np.array([(1e-9 * abs(floor) - floor) / unit]))
    values = _values(model, clock)
    return None if values is None else int(1.001 * (values - program.low)[endless].sum()) + 2


def _relaxed_bound(program: Program, clock: Clock) -> float:
    values = _values(_relaxation(program, program.scores / np.abs(program.scores).max()), clock)
    return np.inf if values is None else float(program.scores @ values + 1e-9 * (np.abs(program.scores) @ values))


def _relaxation(program: Program, costs: Floats) -> Model:
    rows = ScaledRows.of(program.rows)
    model = Model(costs, program.low.astype(np.float64), np.where(program.high == ENDLESS, np.inf, program.high))
    model.add_rows(rows.rows, rows.factors, rows.bounds)
    return model


def _values(model: Model, clock: Clock) -> Floats | None:
    solution = model.solve_relaxed(clock)
    clock.check()
    return None if solution is None else solution[0]
