"""Goals and rules as plain values, and the check that holds a plan to them in exact arithmetic.

They speak of the quantities of a list's rows, or of a plan's destinations, by position. A grid or a grouping is a
list with a row for each pair. The check shares no step with the solvers. It allows no tolerance, except where a rule
counts a continuous quantity, which a double can only come near: see `FRACTION_TOLERANCE`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from xlsolver.errors import InputError, LimitError
from xlsolver.model.milp.clock import Within
from xlsolver.model.milp.exact import Figures, Wholes, exact, exact_figures, wholes
from xlsolver.model.values import Floats, Ints, Mask, Numbers, as_floats, tidy

Sign = Literal["<=", ">=", "="]
EachKind = Literal["most", "least", "exactly", "or_none", "step", "any", "fractions"]
GoalKind = Literal["sum", "none", "closest", "even", "largest", "smallest"]

# A rule on continuous quantities may be missed by this share of its bound, or of its terms' sizes added up.
FRACTION_TOLERANCE = Fraction(1, 10**9)


class Charge(NamedTuple):
    """A fixed charge: `amounts[g]` counts once if any row of group g is taken.

    `groups` lines up with the `rows` of its sum, with -1 for no group. `amounts` are over the sum's denominator.
    """

    groups: Ints
    amounts: Wholes


@dataclass(frozen=True, eq=False)
class Sum:
    """Over `rows`, in rising order: `per_unit` times the row's quantity, `once` if it is taken at all, and the
    `charges` of the groups that are used. All are numerators."""

    rows: Ints
    per_unit: Wholes
    once: Wholes
    denominator: int
    charges: tuple[Charge, ...] = ()

    @staticmethod
    def of(rows: Ints, figures: Figures | None = None, once: bool = False) -> "Sum":
        """Each row's figure (by default 1) for each unit, or `once` for the row. `figures` lines up with `rows`."""
        numerators, denominator = figures or (wholes(np.ones(len(rows))), 1)
        zeros = wholes(np.zeros(len(rows)))
        return Sum(rows, zeros if once else numerators, numerators if once else zeros, denominator)

    @staticmethod
    def once_per_group(rows: Ints, groups: Ints, amounts: Figures) -> "Sum":
        """`groups` lines up with `rows`, and has places in `amounts`."""
        zeros = wholes(np.zeros(len(rows)))
        return Sum(rows, zeros, zeros, amounts.denominator, (Charge(groups, amounts.numerators),))

    def at(self, taken: Figures) -> Fraction:
        quantities = taken.numerators[self.rows]
        used = np.flatnonzero(quantities)
        fixed = self.once[used].sum()
        for groups, amounts in self.charges:
            opened = np.unique(groups[used])
            fixed += amounts[opened[opened >= 0]].sum()
        earned = self.per_unit[used].dot(quantities[used]) if len(used) else 0
        return Fraction(earned + fixed * taken.denominator, self.denominator * taken.denominator)

    def part(self, entries: Ints | Mask) -> "Sum":
        """`entries` picks among `rows`."""
        charges = tuple(Charge(groups[entries], amounts) for groups, amounts in self.charges)
        return Sum(self.rows[entries], self.per_unit[entries], self.once[entries], self.denominator, charges)

    def split(self, groups: Ints, count: int) -> list["Sum"]:
        """The part in each of `count` groups. `groups` has an entry for each row of the list, with -1 for none."""
        own = groups[self.rows]
        order = np.argsort(own, kind="stable")
        starts = np.searchsorted(own[order], np.arange(count + 1))
        return [self.part(order[start:end]) for start, end in pairwise(starts)]

    def times(self, factor: Fraction | int) -> "Sum":
        top, bottom = factor.as_integer_ratio()
        charges = tuple(Charge(groups, amounts * top) for groups, amounts in self.charges)
        return Sum(self.rows, self.per_unit * top, self.once * top, self.denominator * bottom, charges)

    def plus(self, other: "Sum") -> "Sum":
        rows = self.rows if np.array_equal(self.rows, other.rows) else np.union1d(self.rows, other.rows)
        common, charges = math.lcm(self.denominator, other.denominator), []
        per_unit, once = wholes(np.zeros((2, len(rows))))
        for terms in (self, other):
            places, scale = np.searchsorted(rows, terms.rows), common // terms.denominator
            per_unit[places] += terms.per_unit * scale
            once[places] += terms.once * scale
            for charge in terms.charges:
                groups = np.full(len(rows), -1)
                groups[places] = charge.groups
                charges.append(Charge(groups, charge.amounts * scale))
        return Sum(rows, per_unit, once, common, tuple(charges))

    def factors(self) -> tuple[Floats, Floats]:
        """`per_unit` and `once` as ordinary numbers."""
        return Figures(self.per_unit, self.denominator).floats(), Figures(self.once, self.denominator).floats()


NO_SUM = Sum.of(np.zeros(0, np.int64))


@dataclass(frozen=True, eq=False)
class Limit:
    """`sum` against `bound`, for the `group` of that name.

    With a sum on the `right`, it is against that sum plus `bound`. With `over`, the ratio of `sum` to that sum is
    against `bound`, as for an average or a share. A limit has one of the two at most.
    """

    sum: Sum
    sign: Sign
    bound: Fraction
    group: str = ""
    right: Sum | None = None
    over: Sum | None = None

    @property
    def directions(self) -> tuple[int, ...]:
        """Times each of these, the sum is at most the bound."""
        return {"<=": (1,), ">=": (-1,), "=": (1, -1)}[self.sign]

    @cached_property
    def linear(self) -> "Limit":
        """The same demand as one sum against a number. A ratio is multiplied out, so 0 over 0 meets any bound."""
        if self.over is not None:
            return Limit(self.sum.plus(self.over.times(-self.bound)), self.sign, Fraction(0), self.group)
        if self.right is not None:
            return Limit(self.sum.plus(self.right.times(-1)), self.sign, self.bound, self.group)
        return self


@dataclass(frozen=True, eq=False)
class Each:
    """A demand on every quantity that it `covers`. `figures` has an entry per row, in which NaN is no demand.

    "any" and "fractions" demand nothing: they lift the defaults of at most 1 and of whole numbers.
    """

    kind: EachKind
    figures: Floats
    covers: Mask

    @staticmethod
    def lifting(kind: Literal["any", "fractions"], covers: Mask) -> "Each":
        return Each(kind, np.full(len(covers), np.nan), covers)

    @property
    def applies(self) -> Mask:
        return self.covers & ~np.isnan(self.figures)


@dataclass(frozen=True, eq=False)
class Rule:
    """One rule as the user wrote it. With `per`, it has a limit for each group.

    It `lifts` the default of at most 1 from these rows, as "Chairs <= 40" does.
    """

    text: str
    limits: tuple[Limit, ...] = ()
    each: Each | None = None
    lifts: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class ListProblem:
    """How many of each row to take. A row that is not `offered` keeps its place, and gets none.

    By `goal_kind`, the best plan has:

    - "sum": the most of `goal` if it `maximises`, else the least;
    - "none": nothing but that it meets the rules;
    - "closest": `goal` nearest to `target`;
    - "even": the least gap between the largest and the smallest of `goal_groups`;
    - "largest", "smallest": the least largest, or the greatest smallest, of `goal_groups`.
    """

    names: Sequence[str]
    offered: Mask
    goal: Sum
    goal_text: str
    maximises: bool
    rules: tuple[Rule, ...]
    goal_kind: GoalKind = "sum"
    goal_groups: tuple[Sum, ...] = ()
    target: Fraction = Fraction(0)
    within: Within | None = None
    noun: str = "row"  # what messages call a row of this list

    @cached_property
    def defaults(self) -> tuple[Rule, ...]:
        """The unwritten rules. The first two give way wherever a written one takes their place."""
        up_to_one, whole = self.offered.copy(), self.offered.copy()
        for rule in self.rules:
            up_to_one[list(rule.lifts)] = False
            if (each := rule.each) is None:
                continue
            if each.kind in ("most", "any", "exactly"):
                up_to_one &= ~(each.applies if each.kind == "exactly" else each.covers)
            elif each.kind in ("step", "fractions"):
                whole &= ~(each.applies if each.kind == "step" else each.covers)
        ones, zeros = np.ones(len(self.names)), np.zeros(len(self.names))
        return (
            Rule("each <= 1", each=Each("most", ones, up_to_one)),
            Rule("each in steps of 1", each=Each("step", ones, whole)),
            Rule("each >= 0", each=Each("least", zeros, self.offered)),
            Rule("not on offer", each=Each("exactly", zeros, ~self.offered)),
        )

    def without(self, rule: Rule) -> "ListProblem | None":
        """With that rule idle, and the defaults as they were. None for a rule that says what the quantities are."""
        if rule.each and rule.each.kind in ("step", "exactly", "any", "fractions"):
            return None
        each = rule.each and replace(rule.each, figures=np.full_like(rule.each.figures, np.nan))
        idle = replace(rule, limits=(), each=each)
        return replace(self, rules=tuple(idle if other is rule else other for other in self.rules))

    def value_at(self, taken: Figures) -> Fraction | None:
        """The goal's value as the user is told it: the sum reached, the gap, or the worst group's sum."""
        if self.goal_kind in ("sum", "closest"):
            return self.goal.at(taken)
        if self.goal_kind == "none":
            return None
        sums = [group.at(taken) for group in self.goal_groups] or [Fraction(0)]
        return {"even": max(sums) - min(sums), "largest": max(sums), "smallest": min(sums)}[self.goal_kind]


class Outcome(NamedTuple):
    """How a plan stands to one rule.

    Attributes
    ----------
    rule : str
        The rule's text.
    reached : float
        What the plan comes to on the rule's left.
    bound : float or None
        What that is held to, or None if the rule turns out to bound nothing.
    spare : float or None
        The room that is left. It is negative if the rule is broken, and None where `bound` is.
    at : str
        For a rule over several groups or rows, the tightest of them, which the figures are for.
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
    """What a plan is worth, and how it stands to its rules.

    Attributes
    ----------
    goal : str
        The goal's text.
    value : float or None
        The goal's value, or None if there is no goal.
    limits : tuple of Outcome
        One for each written rule, and then one for each default that the plan breaks.
    """

    goal: str
    value: float | None
    limits: tuple[Outcome, ...]

    @property
    def holds(self) -> bool:
        return all(outcome.holds for outcome in self.limits)


def check_selection(problem: ListProblem, taken: Numbers) -> Check:
    """The unwritten rules, such as at most one of each, follow the written ones if they are broken."""
    quantities = _quantities(taken, problem.names)
    outcomes = _outcomes((*problem.rules, *problem.defaults), quantities, problem.names)
    written, unwritten = outcomes[: len(problem.rules)], outcomes[len(problem.rules) :]
    value = problem.value_at(quantities)
    broken = [outcome for outcome in unwritten if not outcome.holds]
    return Check(problem.goal_text, None if value is None else as_number(value), (*written, *broken))


def check_rules(rules: Sequence[Rule], taken: Numbers, names: Sequence[str]) -> list[Outcome]:
    return _outcomes(rules, _quantities(taken, names), names)


def check_each_limit(problem: ListProblem, taken: Numbers) -> list[list[Outcome]]:
    """For each written rule, an outcome for every one of its limits, and not only for the tightest."""
    quantities, continuous = _quantities(taken, problem.names), continuous_rows(problem.rules, len(problem.names))
    return [[_standing(limit, quantities, continuous).outcome(rule) for limit in rule.limits] for rule in problem.rules]


def broken_rules(rules: Sequence[Rule], taken: Figures, names: Sequence[str]) -> list[Rule]:
    return [rule for rule, outcome in zip(rules, _outcomes(rules, taken, names), strict=True) if not outcome.holds]


def confirm(rules: Sequence[Rule], taken: Figures, names: Sequence[str]) -> None:
    """The last check before a plan is shown."""
    if broken := broken_rules(rules, taken, names):
        raise RuntimeError(f'the plan that was found breaks the rule "{broken[0].text}"')


def continuous_rows(rules: Sequence[Rule], size: int) -> Mask:
    """The rows that are in fractions. A row that also has a step keeps to it."""
    freed, stepped = np.zeros((2, size), bool)
    for each in (rule.each for rule in rules if rule.each):
        if each.kind == "fractions":
            freed |= each.covers
        elif each.kind == "step":
            stepped |= each.applies
    return np.asarray(freed & ~stepped)


def spares_under(each: Each, rows: Ints, quantities: Figures) -> Figures:
    """What each quantity, taken at its row, leaves spare. The rule must bind those rows."""
    figures = exact_figures(each.figures)
    common = math.lcm(figures.denominator, quantities.denominator)
    bounds, taken = figures.over(common)[rows], quantities.over(common)
    match each.kind:
        case "most":
            spares = bounds - taken
        case "exactly":
            spares = -abs(taken - bounds)
        case "or_none":
            spares = np.where(taken == 0, 0, taken - bounds)
        case "step":
            spares = -np.minimum(taken % bounds, -taken % bounds)
        case _:
            spares = taken - bounds
    return Figures(spares, common)


def as_number(figure: Fraction) -> float:
    """As a cell would hold it. A shortfall too small for a double stays below 0."""
    try:
        return tidy(float(figure) or math.copysign(math.ulp(0) * (figure != 0), -1 if figure < 0 else 1))
    except OverflowError:
        raise LimitError("a sum is too large for a cell to hold. Give the figures in a larger unit.") from None


class _Standing(NamedTuple):
    spare: Fraction | None
    reached: Fraction
    bound: Fraction | None
    at: str

    def outcome(self, rule: Rule) -> Outcome:
        bound, spare = (None if figure is None else as_number(figure) for figure in (self.bound, self.spare))
        return Outcome(rule.text, as_number(self.reached), bound, spare, self.at)


def _outcomes(rules: Sequence[Rule], taken: Figures, names: Sequence[str]) -> list[Outcome]:
    continuous, outcomes = continuous_rows(rules, len(names)), []
    for rule in rules:
        standings = [_standing(limit, taken, continuous) for limit in rule.limits]
        if rule.each and rule.each.applies.any():
            standings.append(_tightest_row(rule.each, taken, continuous, names))
        bounding = (standing for standing in standings if standing.spare is not None)
        idle = _Standing(None, Fraction(0), None, "")
        outcomes.append(min(bounding, key=lambda standing: standing.spare or 0, default=idle).outcome(rule))
    return outcomes


def _tightest_row(each: Each, taken: Figures, continuous: Mask, names: Sequence[str]) -> _Standing:
    rows = np.flatnonzero(each.applies)
    quantities = taken.numerators[rows]
    spares, denominator = spares_under(each, rows, Figures(quantities, taken.denominator))
    if len(near := np.flatnonzero(continuous[rows] & (quantities != 0))):
        sizes = abs(quantities[near]) * (denominator // taken.denominator)
        spares[near[abs(spares[near]) * FRACTION_TOLERANCE.denominator <= sizes]] = 0
    # A row that is left out meets "or none" and any step, and says nothing about them.
    telling = np.flatnonzero(quantities) if each.kind in ("or_none", "step") else np.arange(len(rows))
    tightest = int(telling[np.argmin(spares[telling])]) if len(telling) else 0
    row, reached = rows[tightest], Fraction(quantities[tightest], taken.denominator)
    return _Standing(Fraction(spares[tightest], denominator), reached, exact(each.figures[row]), names[row])


def _standing(limit: Limit, taken: Figures, continuous: Mask) -> _Standing:
    reached, bound = limit.sum.at(taken), limit.bound
    whole = Fraction(1) if limit.over is None else limit.over.at(taken)
    if limit.right is not None:
        bound += limit.right.at(taken)
    spare = min(direction * (bound * whole - reached) for direction in limit.directions)
    sums = [terms for terms in (limit.sum, limit.right, limit.over) if terms is not None]
    if spare and any(continuous[terms.rows[terms.per_unit != 0]].any() for terms in sums if continuous.any()):
        sizes = [_size(terms, taken) * (abs(bound) if terms is limit.over else 1) for terms in sums]
        if abs(spare) <= FRACTION_TOLERANCE * max(abs(bound * whole), *sizes):
            spare = Fraction(0)
            reached = bound * whole
    if whole:
        return _Standing(spare / abs(whole), reached / whole, bound, limit.group)
    # Of nothing there is no average and no share.
    return (
        _Standing(None, Fraction(0), None, limit.group) if spare >= 0 else _Standing(spare, reached, bound, limit.group)
    )


def _size(terms: Sum, taken: Figures) -> Fraction:
    return replace(terms, per_unit=abs(terms.per_unit), once=abs(terms.once), charges=()).at(taken)


def _quantities(taken: Numbers, names: Sequence[str]) -> Figures:
    quantities = as_floats(taken, "plan").ravel()
    if len(quantities) != len(names):
        raise InputError(f"plan: give a quantity for each of the {len(names):,} rows. There are {len(quantities):,}.")
    return exact_figures(quantities)
