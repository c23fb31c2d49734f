"""A grouping as a list of pairs, and the loads that its rules and its goal put on a group.

With k groups, row i k + g of the list is 1 if thing i is in group g. Most rules then say that some weights, added up
over one group, lie between two bounds. Those are the `Loads`, on which the heuristics and the bounds work.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsolver.model.milp import Check, Limit, ListProblem, Rule, Sum, check_selection
from xlsolver.model.milp.exact import Wholes, wholes
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class GroupProblem:
    """`unfold` gives the list of pairs for a number of groups, with the user's goal and rules alone.

    Groups of the same kind are the same to every rule and to the goal. With no `kinds`, there are as many groups as
    the plan needs, all identical.
    """

    things: Sequence[str]
    kinds: Ints | None
    unfold: Callable[[int], ListProblem]


@dataclass(frozen=True, eq=False)
class Together(Rule):
    """The things in each of the `sets` share a group."""

    sets: Sequence[Ints] = ()


@dataclass(frozen=True, eq=False)
class _Placed(Rule):
    thing: int = 0
    group: int = 0


def together(text: str, sets: Sequence[Ints], groups: Sequence[str]) -> Rule:
    """A group has all of a set if it has the first, and otherwise none."""
    count, sets = len(groups), [np.unique(things) for things in sets]
    limits = (
        Limit(Sum.of(things * count + group), "=", Fraction(0), name, Sum.of(things[:1] * count + group).times(size))
        for things in sets
        if (size := len(things)) > 1
        for group, name in enumerate(groups)
    )
    return Together(text, tuple(limits), sets=sets)


def apart(text: str, sets: Sequence[Ints], groups: Sequence[str]) -> Rule:
    """No two things of one set share a group."""
    limits = (
        Limit(Sum.of(np.unique(things) * len(groups) + group), "<=", Fraction(1), name)
        for things in sets
        if len(things) > 1
        for group, name in enumerate(groups)
    )
    return Rule(text, tuple(limits))


def placed(text: str, thing: int, group: int, count: int, is_in: bool = True) -> Rule:
    """The thing is in that one of the `count` groups, or is not."""
    limits = (Limit(Sum.of(np.array([thing * count + group])), "=", Fraction(is_in)),)
    return _Placed(text, limits, thing=thing, group=group) if is_in else Rule(text, limits)


def without_places(listed: ListProblem, count: int) -> tuple[ListProblem, dict[int, int]]:
    """Among groups that are otherwise identical, to place things says only which are together and which apart.

    Gives the list with those rules, and for each group that was named a thing that is to be in it.
    """
    members: dict[int, set[int]] = {}
    for rule in listed.rules:
        if isinstance(rule, _Placed):
            members.setdefault(rule.group, set()).add(rule.thing)
    if sum(map(len, members.values())) > len(set().union(*members.values())):
        return listed, {}
    firsts, groups = {group: min(things) for group, things in members.items()}, [""] * count
    rules = [rule for rule in listed.rules if not isinstance(rule, _Placed)]
    rules.append(together("", [np.array(list(things)) for things in members.values()], groups))
    rules.append(apart("", [np.array(list(firsts.values()))], groups))
    return replace(listed, rules=tuple(rules)), firsts


def in_one_group(things: Sequence[str], count: int) -> Rule:
    sums = Sum.of(np.arange(len(things) * count)).split(np.arange(len(things)).repeat(np.intp(count)), len(things))
    limits = (Limit(terms, "=", Fraction(1), name) for terms, name in zip(sums, things, strict=True))
    return Rule("each in one group", tuple(limits))


def as_pairs(groups: Ints, count: int) -> Ints:
    """The quantity of each pair, from each thing's group. -1 is no group."""
    return np.asarray(groups[:, None] == np.arange(count), np.int64).ravel()


def check_grouping(problem: GroupProblem, groups: Ints, count: int) -> Check:
    """How a plan stands to the goal and the rules. A thing that is in no group breaks an unwritten rule."""
    listed = problem.unfold(count)
    if (groups < 0).any():
        listed = replace(listed, rules=(*listed.rules, in_one_group(problem.things, count)))
    return check_selection(listed, as_pairs(groups, count))


class Load(NamedTuple):
    """A sum of a list of pairs, where it is the `weights` of the things in one `group`, times `unit`, plus `rest`."""

    group: int
    weights: Wholes
    unit: Fraction
    rest: Fraction


def load_of(terms: Sum, things: int, count: int) -> Load | None:
    """What a thing adds wherever it is, as to the whole of which a share is taken, goes into the `rest`."""
    if terms.charges:
        return None
    members, groups = np.divmod(terms.rows, count)
    weights, rest = wholes(np.zeros(things)), 0
    if len(groups) and (groups != groups[0]).any():
        table = wholes(np.zeros((things, count)))
        table[members, groups] = terms.per_unit + terms.once
        usual = np.where(table[:, 0] == table[:, -1], table[:, 0], table[:, 1])
        table, rest = table - usual[:, None], usual.sum()
        if len(groups := np.flatnonzero((table != 0).any(axis=0))) > 1:
            return None
        weights = table.sum(axis=1)
    else:
        weights[members] = terms.per_unit + terms.once
    divisor = math.gcd(*weights.tolist()) or 1
    group, denominator = int(groups[0]) if len(groups) else 0, terms.denominator
    return Load(group, weights // divisor, Fraction(divisor, denominator), Fraction(rest, denominator))


@dataclass(frozen=True, eq=False)
class Loads:
    """Things that must share a group are one item. Item i adds `weights[i, d]` to load d of its group g, which is to
    lie from `low[g, d]` to `high[g, d]`. The weights are whole numbers that a double adds up exactly.

    Load 0 is the one that matters most: that of the goal, if it has a `unit`, or else the tightest capacity.
    If they are `complete`, the loads say exactly what the rules do. Otherwise they are a relaxation.
    """

    item_of: Ints
    weights: Floats
    low: Floats
    high: Floats
    unit: Fraction | None
    is_complete: bool

    @property
    def items(self) -> int:
        return len(self.weights)

    @property
    def groups(self) -> int:
        return len(self.low)

    @cached_property
    def are_identical(self) -> bool:
        return bool((self.low == self.low[0]).all() and (self.high == self.high[0]).all())

    @cached_property
    def capacities(self) -> Ints:
        """The loads that only grow as a group fills, and that have an upper bound in every group."""
        return np.flatnonzero((self.weights >= 0).all(axis=0) & np.isfinite(self.high).all(axis=0))

    @cached_property
    def may_be_empty(self) -> Mask:
        return np.asarray(((self.low <= 0) & (self.high >= 0)).all(axis=1))

    @cached_property
    def size(self) -> int | None:
        """How many items each group has, if the bounds leave no choice."""
        for load in np.flatnonzero((self.weights == 1).all(axis=0)).tolist():
            for ends in (self.low[:, load], self.high[:, load]):
                if (ends * self.groups == self.items).all():
                    return self.items // self.groups
        return None

    def of_groups(self, groups: Ints) -> "Loads":
        return replace(self, low=self.low[groups], high=self.high[groups])

    def at(self, plan: Ints) -> Floats:
        """Each group's loads, where `plan` has each item's group."""
        loads = np.zeros(self.low.shape)
        np.add.at(loads, plan, self.weights)
        return loads


def loads_of(listed: ListProblem, things: int) -> Loads:
    count = len(listed.names) // things
    goal = _goal_load(listed, things, count)
    # For each list of weights: its bounds in each group.
    found = {} if goal is None else {tuple(goal.weights.tolist()): _no_bounds(count)}
    is_complete = not any(rule.each for rule in listed.rules)
    for limit in _limits_on_loads(listed.rules):
        if (load := load_of(limit.sum, things, count)) is None:
            is_complete = False
            continue
        # Figures of too many digits are rounded down. Each then loses less than 1, which a lower bound allows for.
        reach, coarseness = abs(load.weights).sum() + 1, _coarseness(load, count)
        is_complete &= coarseness == 1
        low, high = found.setdefault(tuple((load.weights // coarseness).tolist()), _no_bounds(count))
        bound = Fraction(max(-reach, min((limit.bound - load.rest) / load.unit, reach)), coarseness)
        if limit.sign != "<=":
            low[load.group] = max(low[load.group], math.ceil(bound) - things * (coarseness > 1))
        if limit.sign != ">=":
            high[load.group] = min(high[load.group], math.floor(bound))
    found.setdefault((1,) * things, _no_bounds(count))

    item_of = _items(listed.rules, things)
    weights = np.zeros((item_of.max() + 1, len(found)))
    np.add.at(weights, item_of, np.array(list(found), np.float64).T)
    low, high = np.array(list(found.values())).transpose(1, 2, 0)
    order = np.arange(len(found))
    if goal is None:
        use = np.where((weights >= 0).all(axis=0), weights.sum(axis=0) / np.maximum(high.sum(axis=0), 1), 0)
        order = np.argsort(-use, kind="stable")
    return Loads(item_of, weights[:, order], low[:, order], high[:, order], goal and goal.unit, is_complete)


def costs_of(listed: ListProblem, things: int) -> list[Fraction] | None:
    """What each group costs if it is used, where the goal is the least of that and no more."""
    goal, count = listed.goal, len(listed.names) // things
    if listed.goal_kind != "sum" or listed.maximises or goal.per_unit.any() or goal.once.any():
        return None
    costs = [Fraction(0)] * count
    for groups, amounts in goal.charges:
        if len(groups) != things * count or (groups.reshape(things, count) != groups[:count]).any():
            return None
        if len(set(groups[:count].tolist()) - {-1}) < count:
            return None
        costs = [cost + Fraction(amounts[group], goal.denominator) for cost, group in zip(costs, groups, strict=False)]
    return costs if min(costs) >= 0 else None


def _no_bounds(count: int) -> Floats:
    return np.repeat([[-np.inf], [np.inf]], np.intp(count), axis=1)


def _limits_on_loads(rules: Sequence[Rule]) -> Iterator[Limit]:
    return (limit.linear for rule in rules if not isinstance(rule, Together) for limit in rule.limits)


def _goal_load(listed: ListProblem, things: int, count: int) -> Load | None:
    """Where the goal compares the same load of all the groups."""
    if len(listed.goal_groups) != count:
        return None
    loads = [load_of(terms, things, count) for terms in listed.goal_groups]
    if (first := loads[0]) is None:
        return None
    for group, load in enumerate(loads):
        if load is None or load.rest or load.unit != first.unit or (load.weights != first.weights).any():
            return None
        if load.group != group and load.weights.any():
            return None
    # Figures with all the digits of a double, such as averages, are compared to about 13 of them.
    coarseness = _coarseness(first, count)
    weights = (2 * first.weights + coarseness) // (2 * coarseness)
    return first._replace(weights=weights, unit=first.unit * coarseness)


def _coarseness(load: Load, count: int) -> int:
    """What to divide the weights by, so that sums over all the groups stay exact in a double."""
    return int(8 * count * abs(load.weights).sum() // MAX_EXACT + 1)


def _items(rules: Sequence[Rule], things: int) -> Ints:
    item_of = np.arange(things)
    for members in (members for rule in rules if isinstance(rule, Together) for members in rule.sets):
        if len(members) > 1:
            item_of[np.isin(item_of, item_of[members])] = item_of[members].min()
    return np.unique(item_of, return_inverse=True)[1]
