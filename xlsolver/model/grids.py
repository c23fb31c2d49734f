"""Allocation across a grid: the transportation and assignment problems, and their relatives.

With x_ij units from row i to column j, at c_ij each, the transportation problem is

    minimise  sum of c_ij x_ij    subject to  sum over j of x_ij <= supply_i,  sum over i of x_ij = demand_j,  x >= 0

Assignment is the case where every supply and demand is 1. The constraint matrix is totally unimodular, so with whole
supplies and demands the linear relaxation has a whole optimum. Weights on the quantities make the generalised
assignment problem, and fixed charges make facility location, both of which need branch and bound.

None of these has a solver of its own. A grid is unfolded into a list with a row for each cell, `model.milp` solves
that, and the plan is folded back. Where there is no plan, a maximum flow names the rows or columns that fall short.

R. K. Ahuja, T. L. Magnanti and J. B. Orlin, Network Flows (Prentice Hall, 1993).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np

from xlsolver.errors import InfeasibleError, InputError
from xlsolver.model.milp import (
    Check,
    Each,
    Limit,
    ListProblem,
    Outcome,
    Progress,
    Rule,
    Selection,
    ShadowPrice,
    best_selections,
    check_each_limit,
    check_selection,
)
from xlsolver.model.milp.clock import Clock, Seconds, proven_as
from xlsolver.model.milp.exact import exact
from xlsolver.model.values import Floats, Mask, show

Side = Literal["row", "column"]
OTHER_SIDE: dict[Side, Side] = {"row": "column", "column": "row"}

_NOT_ALLOWED = "not allowed"
_MOST_NAMED = 4


class LineRule(NamedTuple):
    """The rule at this `place` has a limit for each row, or each column. It `is_plain` if it bounds the quantities
    themselves, as a supply or a demand does."""

    place: int
    per: Side
    subject: str  # a heading for what it adds up
    is_plain: bool
    weights: Floats | None = None  # if it adds up a margin such as Hours, the figure of each line across


@dataclass(frozen=True, eq=False)
class GridProblem:
    """`written` is the list of cells, row after row, with the user's goal and rules. A cell that is not allowed is
    not on offer. `labels` are the names by which its limits speak of rows and columns, no two of a side alike."""

    written: ListProblem
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    labels: dict[Side, Sequence[str]]
    line_rules: tuple[LineRule, ...]

    @cached_property
    def pairs(self) -> ListProblem:
        """As it is solved: a cell has no cap, where a list's row has one."""
        no_cap = Rule("any number of each", each=Each.lifting("any", self.written.offered))
        return replace(self.written, rules=(*self.written.rules, no_cap))

    @property
    def allowed(self) -> Mask:
        return self.written.offered.reshape(len(self.rows), len(self.columns))


@dataclass(frozen=True)
class Assignment:
    """A plan for a grid.

    Attributes
    ----------
    value : float or None
        What the plan is worth by the goal. None if no goal was given.
    rows, columns : list of str
        The grid's names, without its margins.
    plan : list of list
        A list of quantities for each row. None stands where a pair is not allowed.
    limits : tuple of Outcome
        How the plan stands to each rule, at the tightest row or column.
    bound : float or None
        With `within`, or where time ran out, the value that no plan can beat.
    shadow_prices : tuple of ShadowPrice
        For a plan in fractions, how the value changes as each bound rises by one.
    """

    value: float | None
    rows: list[str]
    columns: list[str]
    plan: list[list[float | None]]
    limits: tuple[Outcome, ...]
    bound: float | None = None
    shadow_prices: tuple[ShadowPrice, ...] = ()

    def quantities(self) -> Floats:
        """The plan as an array, with 0 where a pair is not allowed."""
        return np.nan_to_num(np.array(self.plan, np.float64))


class LineUse(NamedTuple):
    """What each row, or each column, reaches under one rule. None stands where the rule sets no limit."""

    rule: str
    per: Side
    subject: str
    sign: str
    reached: list[float | None]
    bounds: list[float | None]


def best_assignment(problem: GridProblem, seconds: Seconds = None, progress: Progress | None = None) -> Assignment:
    if not problem.written.rules and problem.written.goal_kind in ("none", "sum"):
        raise InputError(
            'limits: say how much is to be sent, as in "each row <= Supply; each column = Demand", or "each row = 1; '
            'each column = 1".'
        )
    if cause := next(chain(_needs_of_blanks(problem.written), _empty_lines(problem), _short_totals(problem)), None):
        raise InfeasibleError(f"no feasible plan: {cause}")
    clock = Clock.of(seconds, progress)
    try:
        with proven_as(partial(_folded, problem)):
            (best,) = best_selections(problem.pairs, 1, clock)
    except InfeasibleError:
        if cause := next(chain(_short_weighted_totals(problem), _shortages_of_sets(problem, clock)), None):
            raise InfeasibleError(f"no feasible plan: {cause}") from None
        raise
    return _folded(problem, best)


def check_assignment(problem: GridProblem, quantities: Floats) -> Check:
    """The unwritten rules, such as nothing in a blank cell, follow the written ones if they are broken."""
    check, written = check_selection(problem.pairs, quantities), len(problem.written.rules)
    blank = problem.pairs.defaults[-1].text
    broken = (
        it._replace(rule=_NOT_ALLOWED if it.rule == blank else it.rule.replace("each", "each cell", 1))
        for it in check.limits[written + 1 :]
    )
    return replace(check, limits=(*check.limits[:written], *broken))


def line_uses(problem: GridProblem, quantities: Floats) -> list[LineUse]:
    outcomes, uses = check_each_limit(problem.pairs, quantities), []
    for place, per, subject, is_plain, _ in problem.line_rules:
        rule, by_label = problem.written.rules[place], {outcome.at: outcome for outcome in outcomes[place]}
        if not rule.limits:
            continue
        lines = [by_label.get(label) for label in problem.labels[per]]
        sums = quantities.sum(axis=int(per == "row")).tolist() if is_plain else [None] * len(lines)
        reached = [line.reached if line else used for line, used in zip(lines, sums, strict=True)]
        bounds = [line.bound if line else None for line in lines]
        uses.append(LineUse(rule.text, per, subject, rule.limits[0].sign, reached, bounds))
    return uses


def _folded(problem: GridProblem, selection: Selection) -> Assignment:
    taken = np.array(selection.taken, object).reshape(problem.allowed.shape)
    limits = check_assignment(problem, taken.astype(np.float64)).limits
    taken[~problem.allowed] = None
    rows, columns = list(problem.rows), list(problem.columns)
    return Assignment(selection.value, rows, columns, taken.tolist(), limits, selection.bound, selection.shadow_prices)


def _needs_of_blanks(problem: ListProblem) -> Iterator[str]:
    """Rules that ask for something of cells of which none is allowed."""
    for rule in (rule for rule in problem.rules if len(rule.limits) == 1):
        limit = rule.limits[0].linear
        cells = limit.sum.rows
        if _needs_some(rule.limits[0]) and len(cells) and not limit.group and not problem.offered[cells].any():
            cause = "none of its cells is" if len(cells) > 1 else f'"{problem.names[int(cells[0])]}" is not'
            yield f'the rule "{rule.text}" cannot hold, since {cause} allowed. Fill in a figure, or drop the rule.'


def _empty_lines(problem: GridProblem) -> Iterator[str]:
    """Rows or columns that need something, and have no allowed cell."""
    for place, side, *_ in problem.line_rules:
        rule, is_empty = problem.written.rules[place], ~problem.allowed.any(axis=int(side == "row"))
        empty = {problem.labels[side][line] for line in np.flatnonzero(is_empty).tolist()}
        for limit in (limit for limit in rule.limits if limit.group in empty and _needs_some(limit)):
            yield (
                f'the {side} "{limit.group}" has no allowed cell, but needs {show(float(limit.bound))} '
                f'("{rule.text}"). Give it a figure in at least one {OTHER_SIDE[side]}, or leave it out.'
            )


def _needs_some(limit: Limit) -> bool:
    """Whether a plan of nothing breaks it."""
    return any(way * limit.linear.bound < 0 for way in limit.linear.directions)


class _Bounds(NamedTuple):
    """One side's supplies or demands: a bound for each line, and the rule that sets it."""

    figures: list[Fraction | None]
    rules: list[str]

    def total(self, lines: Sequence[int]) -> Fraction | float:
        """Endless if one of them has no bound."""
        figures = [self.figures[line] for line in lines]
        return sum((math.inf if figure is None else figure for figure in figures), Fraction(0))

    def floats(self, if_none: float) -> Floats:
        return np.array([if_none if figure is None else float(figure) for figure in self.figures])

    def told(self, lines: Sequence[int], after: str = "") -> str:
        """Their total, and the rules that it comes from."""
        rules = ", ".join(f'"{rule}"' for rule in dict.fromkeys(self.rules[line] for line in lines))
        return f"{show(float(self.total(lines)))}{after} ({rules})"


def _bounds(problem: GridProblem, side: Side, direction: int, rules: Sequence[LineRule] = ()) -> _Bounds:
    """The tightest upper bounds (`direction` 1) or lower bounds (-1) on a side's lines, by these rules or else by
    the plain ones."""
    rules = rules or [it for it in problem.line_rules if it.is_plain and it.per == side]
    places = {label: place for place, label in enumerate(problem.labels[side])}
    bounds = _Bounds([None] * len(places), [""] * len(places))
    for rule in (problem.written.rules[it.place] for it in rules):
        for limit in (limit for limit in rule.limits if direction in limit.directions):
            line = places[limit.group]
            if (known := bounds.figures[line]) is None or direction * limit.bound < direction * known:
                bounds.figures[line], bounds.rules[line] = limit.bound, rule.text
    return bounds


def _sides(problem: GridProblem) -> Iterator[tuple[Side, Mask, _Bounds, _Bounds]]:
    """Each side with its allowed cells, what its lines need, and what the lines across them can give."""
    for side in reversed(OTHER_SIDE):
        allowed = problem.allowed if side == "row" else problem.allowed.T
        yield side, allowed, _bounds(problem, side, -1), _bounds(problem, OTHER_SIDE[side], 1)


def _short_totals(problem: GridProblem) -> Iterator[str]:
    """One side needs more in all than the other allows."""
    for side, allowed, needs, caps in _sides(problem):
        across, everyone = OTHER_SIDE[side], range(allowed.shape[1])
        needy = [line for line, figure in enumerate(needs.figures) if figure and figure > 0]
        if needy and (short := needs.total(needy) - caps.total(everyone)) > 0:
            yield (
                f"the {side}s need {needs.told(needy, ' in all')}, but the {across}s allow only "
                f"{caps.told(everyone)}, which is {show(float(short))} short. To do as much as can be done, write <= "
                f"for the {side}s and = for the {across}s."
            )


def _short_weighted_totals(problem: GridProblem) -> Iterator[str]:
    """The same in a margin's terms, as where the jobs take more Hours than the people have."""
    for rule in problem.line_rules:
        if rule.weights is None or not (rule.weights >= 0).all():
            continue
        side, everyone = OTHER_SIDE[rule.per], range(len(problem.labels[rule.per]))
        needs, caps = _bounds(problem, side, -1), _bounds(problem, rule.per, 1, [rule])
        needy = [line for line, figure in enumerate(needs.figures) if figure and figure > 0]
        weighted = needs._replace(
            figures=[it and it * exact(w) for it, w in zip(needs.figures, rule.weights.tolist(), strict=True)]
        )
        if needy and (short := weighted.total(needy) - caps.total(everyone)) > 0:
            yield (
                f"the {side}s need {weighted.told(needy, f' of {rule.subject} in all')}, but the {rule.per}s allow "
                f"only {caps.told(everyone)}, which is {show(float(short))} short."
            )


def _shortages_of_sets(problem: GridProblem, clock: Clock) -> Iterator[str]:
    """Lines that need more than all the lines they may use can give, against Hall's condition."""
    for side, allowed, needs, caps in _sides(problem):
        lines = _hall_violator(allowed, needs.floats(0), caps.floats(math.inf), clock)
        partners, across = np.flatnonzero(allowed[lines].any(axis=0)).tolist(), OTHER_SIDE[side]
        if lines and needs.total(lines) > caps.total(partners):  # Exactly, since the search rounds.
            yield (
                f"{_named(side, problem.labels[side], lines)} must have {needs.told(lines)}, but can use only "
                f"{_named(across, problem.labels[across], partners)}, with {caps.told(partners)}."
            )


def _hall_violator(allowed: Mask, needs: Floats, spare: Floats, clock: Clock) -> list[int]:
    """The lines that a failed search for an augmenting path reaches (Edmonds-Karp). Empty if all needs are met."""
    flow = np.zeros(allowed.shape)
    for start, need in enumerate(needs.tolist()):
        while need > 0 and clock.left:
            # Breadth first: on to partners by allowed cells, and back to lines by cells in use.
            line_before, partner_before = np.full(len(spare), -1), np.full(len(needs), -1)
            is_reached, frontier = np.arange(len(needs)) == start, np.array([start])
            while not len(ends := np.flatnonzero((line_before >= 0) & (spare > 0))):
                partners = np.flatnonzero(allowed[frontier].any(axis=0) & (line_before < 0))
                if not len(partners):
                    return list(map(int, np.flatnonzero(is_reached)))
                line_before[partners] = frontier[allowed[frontier][:, partners].argmax(axis=0)]
                in_use = flow[:, partners] > 0
                frontier = np.flatnonzero(in_use.any(axis=1) & ~is_reached)
                partner_before[frontier], is_reached[frontier] = partners[in_use[frontier].argmax(axis=1)], True
            path = [ends[0]]
            while line_before[path[-1]] != start:
                path.append(partner_before[line_before[path[-1]]])
            raised, lowered = (line_before[path], path), (line_before[path[:-1]], path[1:])
            amount = flow[lowered].min(initial=min(need, spare[path[0]]))
            flow[raised] += amount
            flow[lowered] -= amount
            need, spare[path[0]] = need - amount, spare[path[0]] - amount
    return []


def _named(side: Side, names: Sequence[str], lines: Sequence[int]) -> str:
    more = [f"{len(lines) - _MOST_NAMED:,} more"] * (len(lines) > _MOST_NAMED)
    *others, last = *(f'"{names[line]}"' for line in lines[:_MOST_NAMED]), *more
    return f"the {side}s {', '.join(others)} and {last}" if others else f"the {side} {last}"
