"""A list as a program: a variable for each row's steps, then a mark of 0 or 1 for the rows that need one.

A mark says whether its row is taken at all. A row that takes one step or none is its own mark.

The quantities that each row of a list may take, counted in that row's own steps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.milp.exact import Figures, Wholes, divide_up, exact_figures, wholes
from xlsolver.model.milp.program import Program, Rows
from xlsolver.model.milp.rules import Each, Limit, Rule, Sum
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import Floats, Ints

# Stands for no upper bound. A bound as large as this is none in practice.
ENDLESS = MAX_EXACT


@dataclass(frozen=True, eq=False)
class Quantities:
    """From `low` to `high` steps, and if any then at least `least_taken`."""

    step: Figures
    low: Ints
    high: Ints
    least_taken: Ints

    def taken(self, steps: Ints) -> Figures:
        return Figures(wholes(steps[: len(self.low)]) * self.step.numerators, self.step.denominator)


def quantities_under(demands: Sequence[Each], rows: int) -> Quantities:
    step = _steps([each for each in demands if each.kind == "step"], rows)
    low, high, least_taken = np.zeros(rows, np.int64), np.full(rows, ENDLESS), np.ones(rows, np.int64)
    for each in demands:
        if each.kind == "step" or not len(bound := np.flatnonzero(each.binds)):
            continue
        figures = exact_figures(each.figures[bound])
        tops, bottoms = figures.numerators * step.denominator, step.numerators[bound] * figures.denominator
        if each.kind in ("most", "exactly"):
            high[bound] = np.minimum(high[bound], capped(tops // bottoms))
        if each.kind != "most":
            raised = least_taken if each.kind == "or_none" else low
            raised[bound] = np.maximum(raised[bound], capped(divide_up(tops, bottoms)))
    low = np.where(low > 0, np.maximum(low, least_taken), low)
    return Quantities(step, low, np.where(high < least_taken, np.minimum(high, 0), high), least_taken)


def too_large(name: str) -> LimitError:
    return LimitError(f'the quantity of "{name}" is too large to be exact. Count it in thousands or millions.')


def capped(steps: Wholes) -> Ints:
    return np.clip(steps, -1, ENDLESS).astype(np.int64)


def _steps(demands: Sequence[Each], rows: int) -> Figures:
    """Where several rules set a row's step, its quantity is a multiple of them all."""
    steps = [exact_figures(np.where(each.binds, each.figures, 0)) for each in demands]
    common = math.lcm(*(step.denominator for step in steps))
    numerators = wholes(np.ones(rows))
    for each, step in zip(demands, steps, strict=True):
        numerators[each.binds] = np.lcm(numerators[each.binds], step.over(common)[each.binds])
    return Figures(numerators, common)


_LARGEST_WHOLE_SCORE = 10**15


@dataclass(frozen=True, eq=False)
class ListProgram:
    """`program` has the limits alone. `linked` ties the marks to their rows, once each of those has a bound."""

    program: Program
    quantities: Quantities
    marked: Ints  # the rows that have a mark of their own, in the order of the marks
    score_unit: Fraction  # what one point of score is worth in the goal

    @property
    def size(self) -> int:
        return len(self.quantities.low)

    @property
    def marks(self) -> Ints:
        return self.size + np.arange(len(self.marked))

    def worth(self, score: float) -> float:
        return float(Fraction(score) * self.score_unit)

    def half_linked(self) -> Program:
        """A row whose mark is 1 takes its least quantity or more."""
        ones = np.ones(len(self.marked), np.int64)
        least = self.quantities.least_taken[self.marked]
        return self.program.with_rows(Rows.pairs(self.marked, -ones, self.marks, least, 0 * ones))

    def linked(self, low: Ints, high: Ints) -> Program:
        """Within these bounds, and a row whose mark is 0 takes nothing."""
        ones = np.ones(len(self.marked), np.int64)
        rows = Rows.pairs(self.marked, ones, self.marks, -np.maximum(high[self.marked], 1), 0 * ones)
        return replace(self.half_linked().with_rows(rows), low=low, high=high)


def list_program(goal: Sum, maximises: bool, rules: Sequence[Rule], size: int) -> ListProgram:
    quantities = quantities_under([rule.each for rule in rules if rule.each], size)
    limits = [limit.linear for rule in rules for limit in rule.limits]
    needs_mark = quantities.least_taken > 1
    for terms in (goal, *(limit.sum for limit in limits)):
        needs_mark[terms.rows[terms.once != 0]] = True
    marked = np.flatnonzero(needs_mark & (quantities.high > 1))
    mark_of = np.arange(size)
    mark_of[marked] = size + np.arange(len(marked))

    rows = Rows.joined([row for limit in limits for row in _rows_of(limit, quantities.step, mark_of)])
    low = np.append(quantities.low, np.minimum(quantities.low[marked], 1))
    high = np.append(quantities.high, np.ones(len(marked), np.int64))
    scores, integral, unit = _scores(goal, quantities.step, mark_of, len(low))
    sign = 1 if maximises else -1
    program = Program(sign * scores, integral, low, high, rows.in_lowest_terms())
    return ListProgram(program, quantities, marked, sign * unit)


def _entries(terms: Sum, step: Figures, mark_of: Ints) -> tuple[Ints, Wholes, int]:
    """A sum over the variables: their columns, their factors, and the denominator of those."""
    per_step, once = terms.per_unit * step.numerators[terms.rows], terms.once * step.denominator
    own = mark_of[terms.rows] == terms.rows
    columns = np.append(terms.rows, mark_of[terms.rows[~own]])
    factors = np.append(np.where(own, per_step + once, per_step), once[~own])
    return columns, factors, terms.denominator * step.denominator


def _rows_of(limit: Limit, step: Figures, mark_of: Ints) -> list[Rows]:
    columns, factors, denominator = _entries(limit.sum, step, mark_of)
    return [Rows.one(columns, way * factors, math.floor(way * limit.bound * denominator)) for way in limit.directions]


def _scores(goal: Sum, step: Figures, mark_of: Ints, variables: int) -> tuple[Floats, bool, Fraction]:
    """Whole numbers where a double holds them, so that a cent is told from a tie."""
    columns, factors, denominator = _entries(goal, step, mark_of)
    scores = wholes(np.zeros(variables))
    scores[columns] = factors
    divisor = math.gcd(*factors.tolist()) or 1
    if abs(scores).max() // divisor < _LARGEST_WHOLE_SCORE:
        return (scores // divisor).astype(np.float64), True, Fraction(divisor, denominator)
    return Figures(scores, denominator).floats(), False, Fraction(1)
