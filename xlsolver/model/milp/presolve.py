"""Presolve by bound propagation, which is exact where all variables are whole.

In a row a x <= b, a variable cannot use more than is left when all the others use their least. Dual fixing adds that
a variable which earns nothing need go no further than meets every row that it helps (Savelsbergh 1994).
"""

from dataclasses import replace

import numpy as np

from xlsolver.model.milp.exact import Wholes, divide_up, wholes
from xlsolver.model.milp.program import ENDLESS, TOLERANCE, Program
from xlsolver.model.values import Ints

_PASSES = 4


def tightened(program: Program, count: int, passes: int = _PASSES) -> Program | None:
    """With bounds that keep the `count` best plans. None if they show that there is no plan."""
    program = program.in_standard_form()
    if program.continuous is not None:
        return _in_floats(program)
    for _ in range(passes):
        if (program.low > program.high).any() or (narrower := _within_rows(program)) is None:
            return None
        if (narrower.high == ENDLESS).any():
            narrower = _no_more_than_helps(narrower, count)
        if (narrower.low == program.low).all() and (narrower.high == program.high).all():
            break
        program = narrower
    return None if (program.low > program.high).any() else program


def _within_rows(program: Program) -> Program | None:
    rows, low, high = program.rows, program.low.copy(), program.high.copy()
    rises = rows.floats > 0
    cheapest = np.where(rises, low[rows.column], high[rows.column])
    endless = cheapest == np.where(rises, -ENDLESS, ENDLESS)
    cheapest[endless] = 0
    left = rows.bound - rows.sums(cheapest)
    endless_in_row = rows.across(np.add, endless.astype(np.int64))
    if ((left < 0) & (endless_in_row == 0)).any():
        return None
    # Beside one variable without end, only that one can be bounded. Most entries are too small to bound anything.
    reach = np.abs(rows.floats) * (high - low)[rows.column]
    may_bind = endless | (reach >= 0.999 * np.clip(left, -1, 10**300).astype(np.float64)[rows.row])
    may_bind |= np.where(rises, high[rows.column], -low[rows.column]) == ENDLESS
    known = np.flatnonzero((endless_in_row[rows.row] == endless) & may_bind)
    rises, columns = rises[known], rows.column[known]
    room = _capped(left[rows.row[known]] // abs(rows.factor[known]) + np.where(rises, 1, -1) * cheapest[known])
    np.minimum.at(high, columns[rises], room[rises])
    np.maximum.at(low, columns[~rises], -room[~rises])
    return replace(program, low=low, high=high)


def _in_floats(program: Program) -> Program | None:
    """Each bound is eased by the tolerance, so it serves as a limit to build on and not as a value to take."""
    rows, factors = program.rows, program.rows.floats
    rises, bounds = factors > 0, rows.float_bounds
    for _ in range(_PASSES):
        low, high = program.low.copy(), program.high.copy()
        cheapest = np.where(rises, low[rows.column], high[rows.column])
        endless = np.abs(cheapest) == ENDLESS
        terms = np.where(endless, 0, factors * cheapest)
        left = bounds - rows.across(np.add, terms) + TOLERANCE * (rows.across(np.add, np.abs(terms)) + np.abs(bounds))
        known = rows.across(np.add, endless.astype(np.int64))[rows.row] == endless
        reach = (left[rows.row] + terms) / np.where(factors == 0, np.nan, factors)
        np.fmin.at(high, rows.column[known & rises], reach[known & rises])
        np.fmax.at(low, rows.column[known & ~rises], reach[known & ~rises])
        program = replace(program, low=low, high=high).in_standard_form()
        if (program.low > program.high).any():
            return None
    return program


def _no_more_than_helps(program: Program, count: int) -> Program:
    rows, low, high = program.rows, program.low, program.high
    rises = rows.floats > 0
    dearest = np.where(rises, high[rows.column], low[rows.column])
    excess = rows.sums(dearest) - rows.bound
    unknown = rows.across(np.add, (np.abs(dearest) == ENDLESS).astype(np.int64)) > 0
    needed = _capped(low[rows.column] + divide_up(excess[rows.row], wholes(abs(rows.factor))))
    enough = np.maximum(low, 1)
    np.maximum.at(enough, rows.column[~rises], np.where(unknown[rows.row], ENDLESS, needed)[~rises])
    idle = (high == ENDLESS) & (low > -ENDLESS) & (program.scores <= 0)
    return replace(program, high=np.where(idle, np.minimum(enough + count - 1, ENDLESS), high))


def _capped(steps: Wholes) -> Ints:
    return np.clip(steps, -ENDLESS, ENDLESS).astype(np.int64)
