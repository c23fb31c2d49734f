"""Bounds on single variables that follow from the rows, in exact arithmetic."""

from dataclasses import replace

import numpy as np

from xlsolver.model.milp.exact import divide_up, wholes
from xlsolver.model.milp.formulation import ENDLESS, capped
from xlsolver.model.milp.program import Program

_PASSES = 4


def tightened(program: Program, count: int) -> Program | None:
    """With bounds that keep the `count` best plans. None if they show that there is no plan."""
    for _ in range(_PASSES):
        if (program.low > program.high).any() or (narrower := _within_rows(program)) is None:
            return None
        if (narrower.high == ENDLESS).any():
            narrower = _no_more_than_helps(narrower, count)
        if (narrower.low == program.low).all() and (narrower.high == program.high).all():
            break
        program = narrower
    return None if (program.low > program.high).any() else program


def _within_rows(program: Program) -> Program | None:
    """A variable cannot use more of a row than is left when all the others use their least."""
    rows, low, high = program.rows, program.low.copy(), program.high.copy()
    rises = rows.factor > 0
    cheapest = np.where(rises, low[rows.column], high[rows.column])
    endless = (cheapest == ENDLESS) & ~rises
    left = rows.bound - rows.across(np.add, rows.factor * wholes(np.where(endless, 0, cheapest)))
    endless_in_row = rows.across(np.add, endless.astype(np.int64))
    if ((left < 0) & (endless_in_row == 0)).any():
        return None
    # Beside one variable without end, only that one can be bounded.
    known = endless_in_row[rows.row] == endless
    room = left[rows.row] // abs(rows.factor) + wholes(np.where(rises, cheapest, -np.where(endless, 0, cheapest)))
    np.minimum.at(high, rows.column[known & rises], capped(room[known & rises]))
    np.maximum.at(low, rows.column[known & ~rises], capped(-room[known & ~rises]))
    return replace(program, low=low, high=high)


def _no_more_than_helps(program: Program, count: int) -> Program:
    """A variable that earns nothing need go no further than meets every row that it helps, whatever the others do."""
    rows, low, high = program.rows, program.low, program.high
    rises = rows.factor > 0
    dearest = np.where(rises, high[rows.column], low[rows.column])
    excess = rows.across(np.add, rows.factor * wholes(dearest)) - rows.bound
    unknown = rows.across(np.add, (dearest == ENDLESS).astype(np.int64)) > 0
    steps = np.where(unknown[rows.row], ENDLESS, capped(divide_up(excess[rows.row], abs(rows.factor))))
    enough = np.maximum(low, 1)
    np.maximum.at(enough, rows.column[~rises], (low[rows.column] + steps)[~rises])
    idle = (high == ENDLESS) & (program.scores <= 0)
    return replace(program, high=np.where(idle, np.minimum(enough + count - 1, ENDLESS), high))
