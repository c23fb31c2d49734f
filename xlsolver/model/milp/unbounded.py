"""Solving a list whose indicators need a "big M": an upper bound on each row that they switch on and off.

Mostly the limits give one. If not, a first plan does: the relaxation says how large a quantity can be in a plan that
is at least as good. Where even that has no end, no M is safe, and we branch on the indicators instead.
"""

from dataclasses import replace

import numpy as np

from xlsolver.model.milp.clock import Clock, TimeLimitError, Within
from xlsolver.model.milp.formulation import ListProgram
from xlsolver.model.milp.presolve import tightened
from xlsolver.model.milp.program import ENDLESS, Program, Values
from xlsolver.model.milp.solver import Solution, UnboundedProgramError, extreme_sum, solve
from xlsolver.model.values import Mask

# How many steps a row with no bound is allowed, in turn, in the search for a first plan.
_TRIAL_SPANS = (10**3, 10**6, 10**9)


def solve_linked(
    listed: ListProgram,
    program: Program,
    clock: Clock,
    count: int = 1,
    within: Within | None = None,
    start: Values | None = None,
    bound: float | None = None,
) -> list[Solution]:
    """As `solve`. `program` is the list's, half linked."""
    if not listed.indicators.number:
        return solve(program, clock, count, within=within, start=start, bound=bound)
    if (narrower := tightened(program, count)) is None:
        return []
    is_linked = np.zeros(len(program), bool)
    is_linked[listed.indicators.row] = True
    program = _capped(program, is_linked, np.ceil(narrower.high))
    if not (endless := is_linked & (program.high == ENDLESS)).any():
        return solve(listed.linked(program), clock, count, within=within, start=start, bound=bound)
    try:
        return _with_endless_rows(listed, program, endless, clock, count, within)
    except TimeLimitError as error:
        # What was proven holds only for the bounds that were being tried.
        plan = error.proven[0] if error.proven else error.plan
        plan = plan and plan._replace(bound=program.worth(np.inf))
        raise clock.out_of_time(plan and plan.value, plan=plan) from None


def _with_endless_rows(
    listed: ListProgram, program: Program, endless: Mask, clock: Clock, count: int, within: Within | None
) -> list[Solution]:
    def spanning(span: float) -> list[Solution]:
        capped = _capped(program, endless, np.minimum(np.ceil(program.low + span), ENDLESS - 1))
        return solve(listed.linked(capped), clock, count, within=within)

    for span in _TRIAL_SPANS:
        if len(plans := spanning(span)) == count:
            break
    if len(plans) == count and not program.scores.any():
        return plans
    floor = program.score(plans[-1].values) if len(plans) == count else None
    needed = extreme_sum(program, endless.astype(np.float64), clock, floor) - program.low[endless].sum() + 1
    if needed <= span:
        return plans
    if needed < ENDLESS:
        return spanning(needed)
    if plans:
        # If the goal is unbounded, that mostly shows with the indicators of the best plan so far, and raises here.
        solve(listed.with_indicators_fixed(program, plans[0].values), clock)
    return _by_branching(listed, listed.linked(program), endless, clock, count)


def _by_branching(listed: ListProgram, program: Program, endless: Mask, clock: Clock, count: int) -> list[Solution]:
    """Depth first. An indicator that is still open does not hold its endless rows back, which is a relaxation."""
    rows, variables = (entries[endless[listed.indicators.row]] for entries in listed.indicators[:2])
    nodes, best = [program], list[Solution]()
    while nodes:
        node = nodes.pop()
        is_open = node.low[variables] < node.high[variables]
        try:
            clock.check()
            plans = solve(node, clock.silent(), count)
        except TimeLimitError:
            raise clock.out_of_time(plan=best[0] if best else None) from None
        except UnboundedProgramError as error:
            if not is_open.any():
                raise
            astray = is_open * (1 + (rows == error.variable))
        else:
            if not plans or (len(best) == count and node.score(plans[0].values) <= node.score(best[-1].values)):
                continue
            astray = sum(is_open & (plan.values[rows] > 0) & (plan.values[variables] == 0) for plan in plans)
            if not np.any(astray):
                best = sorted([*best, *plans], key=lambda plan: -program.score(plan.values))[:count]
                continue
        variable = variables[np.argmax(astray)]
        off, on = node.high.copy(), node.low.copy()
        off[variable] = off[listed.indicators.row[listed.indicators.variable == variable]] = 0
        on[variable] = 1
        nodes += [replace(node, high=off), replace(node, low=on)]
    return best


def _capped(program: Program, variables: Mask, caps: Values) -> Program:
    high = np.where(variables, np.minimum(program.high, caps), program.high)
    return replace(program, high=high.astype(program.high.dtype))
