"""Holding a plan to its rules, in exact arithmetic.

Rules as plain values. They speak of the quantities of a list's rows, or of a plan's destinations, by position.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.milp.exact import Figures, Wholes, exact, exact_figures
from xlsolver.model.values import Floats, Ints, Mask, Numbers, as_floats, tidy

Sign = Literal["<=", ">=", "="]
EachKind = Literal["most", "least", "exactly", "or_none", "step"]


@dataclass(frozen=True, eq=False)
class Sum:
    """Over `rows`: `per_unit` times the row's quantity, and `once` if it is taken at all. Both are numerators."""

    rows: Ints
    per_unit: Wholes
    once: Wholes
    denominator: int

    def at(self, taken: Figures) -> Fraction:
        quantities = taken.numerators[self.rows]
        earned = self.per_unit.dot(quantities) + self.once[quantities != 0].sum() * taken.denominator
        return Fraction(earned, self.denominator * taken.denominator)

    def part(self, entries: Ints | Mask) -> "Sum":
        return replace(self, rows=self.rows[entries], per_unit=self.per_unit[entries], once=self.once[entries])

    def factors(self) -> tuple[Floats, Floats]:
        """`per_unit` and `once` as ordinary numbers."""
        return Figures(self.per_unit, self.denominator).floats(), Figures(self.once, self.denominator).floats()


@dataclass(frozen=True, eq=False)
class Limit:
    sum: Sum
    sign: Sign
    bound: Fraction
    group: str = ""

    @property
    def directions(self) -> tuple[int, ...]:
        """Times each of these, the sum is at most the bound."""
        return {"<=": (1,), ">=": (-1,), "=": (1, -1)}[self.sign]


@dataclass(frozen=True, eq=False)
class Each:
    """A demand on every quantity that it `covers`. `figures` has an entry per row, in which NaN is no demand."""

    kind: EachKind
    figures: Floats
    covers: Mask

    @property
    def binds(self) -> Mask:
        return self.covers & ~np.isnan(self.figures)


@dataclass(frozen=True, eq=False)
class Rule:
    """One rule as the user wrote it. With `per`, it has a limit for each group."""

    text: str
    limits: tuple[Limit, ...] = ()
    each: Each | None = None


@dataclass(frozen=True, eq=False)
class ListProblem:
    """How many of each row to take. A row that is not `offered` keeps its place, and gets none."""

    names: tuple[str, ...]
    offered: Mask
    goal: Sum
    goal_text: str
    maximises: bool
    rules: tuple[Rule, ...]

    @cached_property
    def defaults(self) -> tuple[Rule, ...]:
        """The unwritten rules. The first two give way wherever a written one takes their place."""
        up_to_one, whole = self.offered.copy(), self.offered.copy()
        for each in (rule.each for rule in self.rules if rule.each):
            if each.kind in ("most", "exactly"):
                up_to_one &= ~(each.covers if each.kind == "most" else each.binds)
            elif each.kind == "step":
                whole &= ~each.binds
        ones, zeros = np.ones(len(self.names)), np.zeros(len(self.names))
        return (
            Rule("each <= 1", each=Each("most", ones, up_to_one)),
            Rule("each in steps of 1", each=Each("step", ones, whole)),
            Rule("each >= 0", each=Each("least", zeros, self.offered)),
            Rule("not on offer", each=Each("exactly", zeros, ~self.offered)),
        )


class Outcome(NamedTuple):
    """How a plan stands to one rule. A rule over several groups or rows is shown `at` the tightest of them.

    `spare` is negative if the rule is broken. It and `bound` are None if the rule turns out to bound nothing.
    """

    rule: str
    reached: float
    bound: float | None
    spare: float | None
    at: str = ""

    @property
    def holds(self) -> bool:
        return self.spare is None or self.spare >= 0


@dataclass(frozen=True)
class Check:
    """What a choice from a list is worth, and an outcome for each rule."""

    goal: str
    value: float
    limits: tuple[Outcome, ...]

    @property
    def holds(self) -> bool:
        return all(outcome.holds for outcome in self.limits)


def check_selection(problem: ListProblem, taken: Numbers) -> Check:
    """The unwritten rules, such as at most one of each, follow the written ones if they are broken."""
    quantities = _quantities(taken, problem.names)
    written = [outcome_of(rule, quantities, problem.names) for rule in problem.rules]
    unwritten = [outcome_of(rule, quantities, problem.names) for rule in problem.defaults]
    broken = [outcome for outcome in unwritten if not outcome.holds]
    return Check(problem.goal_text, tidy(float(problem.goal.at(quantities))), (*written, *broken))


def check_rules(rules: Sequence[Rule], taken: Numbers, names: Sequence[str]) -> list[Outcome]:
    quantities = _quantities(taken, names)
    return [outcome_of(rule, quantities, names) for rule in rules]


def broken_rules(rules: Sequence[Rule], taken: Figures, names: Sequence[str]) -> list[Rule]:
    return [rule for rule in rules if not outcome_of(rule, taken, names).holds]


def confirm(rules: Sequence[Rule], taken: Figures, names: Sequence[str]) -> None:
    """The last check before a plan is shown. It shares no step with the solvers."""
    if broken := broken_rules(rules, taken, names):
        raise RuntimeError(f'the plan that was found breaks the rule "{broken[0].text}"')


def outcome_of(rule: Rule, taken: Figures, names: Sequence[str]) -> Outcome:
    if rule.each and len(rows := np.flatnonzero(rule.each.binds)):
        spares = spares_under(rule.each, rows, Figures(taken.numerators[rows], taken.denominator))
        row = rows[tightest := _tightest(rule.each, spares, taken.numerators[rows] != 0)]
        reached, bound = Fraction(taken.numerators[row], taken.denominator), exact(rule.each.figures[row])
        spare, at = Fraction(spares.numerators[tightest], spares.denominator), names[row]
    elif rule.limits:
        spare, reached, bound, at = min((_standing(limit, taken) for limit in rule.limits), key=lambda s: s[0])
    else:
        return Outcome(rule.text, 0, None, None)
    return Outcome(rule.text, tidy(float(reached)), tidy(float(bound)), tidy(float(spare)), at)


def spares_under(each: Each, rows: Ints, quantities: Figures) -> Figures:
    """What each quantity, taken at its row, leaves spare. The rule must bind those rows."""
    figures = exact_figures(each.figures)
    common = math.lcm(figures.denominator, quantities.denominator)
    bounds, taken = figures.over(common)[rows], quantities.over(common)
    match each.kind:
        case "most":
            spares = bounds - taken
        case "least":
            spares = taken - bounds
        case "exactly":
            spares = -abs(taken - bounds)
        case "or_none":
            spares = np.where(taken == 0, 0, taken - bounds)
        case "step":
            spares = -np.minimum(taken % bounds, -taken % bounds)
    return Figures(spares, common)


def _tightest(each: Each, spares: Figures, is_taken: Numbers) -> int:
    """A row that is left out meets "or none" and any step, and says nothing about them."""
    telling = np.flatnonzero(is_taken | (each.kind not in ("or_none", "step")))
    return int(telling[np.argmin(spares.numerators[telling])]) if len(telling) else 0


def _standing(limit: Limit, taken: Figures) -> tuple[Fraction, Fraction, Fraction, str]:
    reached = limit.sum.at(taken)
    spare = min(direction * (limit.bound - reached) for direction in limit.directions)
    return spare, reached, limit.bound, limit.group


def _quantities(taken: Numbers, names: Sequence[str]) -> Figures:
    quantities = as_floats(taken, "plan").ravel()
    if len(quantities) != len(names):
        raise InputError(f"plan: give a quantity for each of the {len(names):,} rows. There are {len(quantities):,}.")
    return exact_figures(quantities)
