"""Shadow prices: what one more unit of a rule's bound is worth, in a plan with fractions.

They are the duals of the linear program that is left when the whole quantities and the indicators stay as the plan
has them. A bound on one quantity has that variable's reduced cost. A ratio is solved as sum - bound * whole <= 0,
so raising its bound by one raises that row's by the whole.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.exact import Figures
from xlsolver.model.milp.formulation import ListProgram
from xlsolver.model.milp.rules import ListProblem
from xlsolver.model.milp.solver import Solution, solve
from xlsolver.model.values import Floats, as_indexes, tidy


class ShadowPrice(NamedTuple):
    """How much the goal's value rises for each unit by which a rule's bound rises, `at` one group or row."""

    rule: str
    at: str
    price: float


def shadow_prices(
    problem: ListProblem, listed: ListProgram, solution: Solution, taken: Figures
) -> tuple[ShadowPrice, ...]:
    """One for each limit of the written rules, and one for each row that a bound on every quantity holds back."""
    if not listed.quantities.continuous.any() or problem.goal_kind == "none":
        return ()
    if (duals := _duals(listed, solution)) is None:
        return ()
    # What is made least is then the distance, which falls as a sum below its target rises.
    sign = -1 if problem.goal_kind == "closest" and problem.goal.at(taken) < problem.target else 1
    prices = _prices(problem, listed, duals, solution.values[: listed.size], taken)
    return tuple(ShadowPrice(rule, at, tidy(float(f"{sign * price:.10g}"))) for rule, at, price in prices)


def _duals(listed: ListProgram, solution: Solution) -> Floats | None:
    """The rows that tie indicators to quantities, and the bounds that were worked out for them, must not share in
    the prices. So with indicators the linear program is solved again, without those."""
    program, values = listed.program, solution.values[: len(listed.program)]
    if not listed.indicators.number and solution.duals is not None and len(solution.duals) == len(program.rows):
        return solution.duals
    continuous = np.ones(len(program), bool) if program.continuous is None else program.continuous
    program = listed.with_indicators_fixed(program, values)
    low, high = (np.where(continuous, ends, values) for ends in (program.low, program.high))
    # A plan is at hand, so this is no part of the search, and has a time limit of its own.
    found = solve(replace(program, low=low, high=high), Clock())
    return found[0].duals if found else None


def _prices(
    problem: ListProblem, listed: ListProgram, duals: Floats, quantities: Floats, taken: Figures
) -> Iterator[tuple[str, str, float]]:
    program, rows = listed.program, listed.program.rows
    of_limits = zip(listed.limits.duals(duals).tolist(), listed.denominators, strict=False)
    costs, terms = program.scores * float(program.unit), rows.floats * duals[rows.row]
    charged, sizes = (np.bincount(as_indexes(rows.column), it, len(program)) for it in (terms, np.abs(terms)))
    reduced = np.where(np.abs(costs - charged) > 1e-9 * (np.abs(costs) + sizes), costs - charged, 0)[: listed.size]
    wants_more = np.sign(reduced) * (1 if program.unit > 0 else -1) * listed.quantities.continuous
    for rule in problem.rules:
        for limit, (dual, denominator) in zip(rule.limits, of_limits, strict=False):
            whole = 1 if limit.over is None else float(limit.over.at(taken))
            yield rule.text, limit.group, dual * denominator * whole
        if rule.each and (ways := _HOLDS_BACK.get(rule.each.kind)):
            for row in np.flatnonzero(
                rule.each.applies & (quantities == rule.each.figures) & np.isin(wants_more, ways)
            ):
                yield rule.text, problem.names[int(row)], reduced[row]
                wants_more[row] = 0


# Which way a quantity would go but for such a bound.
_HOLDS_BACK = {"most": (1,), "least": (-1,), "or_none": (-1,), "exactly": (1, -1)}
