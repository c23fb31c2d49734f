"""The best grouping: start from a good plan, and stop as soon as it meets a bound.

Groups that are identical can change places, so a general solver meets each plan once for every order of the groups. The
list's linear program is therefore the last resort, with the best plan so far as its start, and with that symmetry
broken: of groups that are identical, the j-th may not have any of the first j - 1 things.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InfeasibleError, LimitError
from xlsolver.model.groups import bounds
from xlsolver.model.groups.column_generation import PatternProgram
from xlsolver.model.groups.heuristics import LocalSearch, first_fit_decreasing, largest_differencing
from xlsolver.model.groups.patterns import try_every_pattern
from xlsolver.model.groups.problem import (
    GroupProblem,
    Loads,
    as_pairs,
    costs_of,
    in_one_group,
    load_of,
    loads_of,
    without_places,
)
from xlsolver.model.milp import Clock, Each, Limit, ListProblem, Progress, Rule, Seconds, Sum, TimeLimitError
from xlsolver.model.milp.conflicts import no_plan_meets, smallest_conflict
from xlsolver.model.milp.exact import Figures, as_figures, wholes
from xlsolver.model.milp.rules import as_number, broken_rules, confirm
from xlsolver.model.milp.selections import Selection, refusing_overflow, search_list
from xlsolver.model.values import Floats, Ints, as_indexes, show

MAX_THINGS = 2_000
MAX_PAIRS = 250_000

# The effort of each round: moves of the local search for each group, then branches among the patterns.
_ROUNDS = ((25, 3_000), (250, 30_000), (1_000, 300_000))
# A problem with no more pairs than this is left to the linear program after the first round, if not to the patterns.
_FEW_PAIRS = 60
_CHEAPEST_SETS = 8


class Partition(NamedTuple):
    """Each thing's group, of `count` groups. `value` and `bound` are as a `Selection` has them."""

    groups: Ints
    count_of_groups: int
    value: float | None
    bound: float | None = None


def check_size(things: int, groups: int) -> None:
    if things > MAX_THINGS:
        raise LimitError(
            f"the list is too long to group: {things:,} rows, where the limit is {MAX_THINGS:,}. Group it in parts."
        )
    if things * groups > MAX_PAIRS:
        raise LimitError(
            f"the problem is too large: {things:,} rows times {groups:,} groups is {things * groups:,}, where the "
            f"limit is {MAX_PAIRS:,}. Group the list in parts."
        )


def best_partition(problem: GroupProblem, seconds: Seconds = None, progress: Progress | None = None) -> Partition:
    """At the time limit, the error's `plan` is a `Partition`."""
    clock, problem = Clock.of(seconds, progress), replace(problem, unfold=cache(problem.unfold))
    check_size(len(problem.things), 1 if problem.kinds is None else len(problem.kinds))
    sample = problem.unfold(_sample_size(problem))
    with refusing_overflow(sample):
        _refuse_what_cannot_fit(problem, sample)
        if (partition := _GroupSearch(problem, clock).best()) is None:
            raise _no_plan(problem, sample.rules, clock)
    return partition


def _sample_size(problem: GroupProblem) -> int:
    """Three groups are enough to tell what a rule asks of one group from what it asks of them all."""
    return 3 if problem.kinds is None else len(problem.kinds)


class _GroupSearch:
    """Values are turned so that less is better. `floor` is one that no plan is below."""

    def __init__(self, problem: GroupProblem, clock: Clock) -> None:
        self.problem, self.clock, self.things = problem, clock, len(problem.things)
        self.sample = problem.unfold(_sample_size(problem))
        self.loads, self.costs = loads_of(self.sample, self.things), costs_of(self.sample, self.things)
        self.sign = -1 if self.sample.maximises else 1
        self.plan: Ints | None = None  # each thing's group
        self.value: Fraction | float = math.inf
        self.floor: Fraction | float = 0 if self.sample.goal_kind == "none" else -math.inf

    def best(self) -> Partition | None:
        try:
            self.clock.tell("Looking for a good plan")
            if bounds.rule_out_every_plan(self.loads, is_limited=self.problem.kinds is not None):
                return None
            if self.problem.kinds is None or (self.costs and len(set(self.problem.kinds.tolist())) == 1):
                self._pack_into_identical_groups()
            elif self.costs:
                self._pack_into_cheapest_groups(self.costs, self.problem.kinds)
            else:
                self._balance()
            if not self.is_done:
                self._solve_as_lists()
        except TimeLimitError:
            if not self.is_done:
                plan = None if self.plan is None else self._partition(self.plan, is_proven=False)
                raise self.clock.out_of_time(plan and plan.value, plan and plan.bound, plan=plan) from None
        return None if self.plan is None else self._partition(self.plan, is_proven=True)

    @property
    def is_done(self) -> bool:
        within = self.sample.within
        if self.plan is None or self.value <= self.floor:
            return self.value <= self.floor
        return within is not None and within.accepts(float(self.value), float(self.floor))

    def _balance(self) -> None:
        """With a given number of groups. For a goal that is no load, any plan that meets the rules is a start."""
        loads, kind, firsts = self.loads, self.sample.goal_kind, dict[int, int]()
        if not loads.are_identical:
            unplaced, named = without_places(self.sample, loads.groups)
            if named and (freer := loads_of(unplaced, self.things)).are_identical:
                loads, firsts = freer, named
        unit, weights, best = loads.unit, loads.weights[:, 0], math.inf
        largest, smallest = (0, 0) if unit is None else bounds.extremes(loads)
        floor, sought = _worst(kind, largest, smallest), math.inf
        first_floor = floor
        if unit is not None:
            self.floor = int(floor) * unit

        def offer(plan: Ints, sums: Floats) -> bool:
            nonlocal best
            if unit is None:
                self._offer(_placing(firsts, plan[loads.item_of]))
                return True
            value = _worst(kind, sums.max(), sums.min())
            if value < best and self._offer(_placing(firsts, plan[loads.item_of]), int(value) * unit):
                best = value
            return self.is_done

        def window(sums: list[float]) -> tuple[float, float]:
            cap = min(best, sought)
            if cap == math.inf or kind != "even":
                return (1 - cap if kind == "smallest" else -math.inf), (cap - 1 if kind == "largest" else math.inf)
            reach, total = (loads.groups - 1) * (cap - 1), weights.sum()
            low, high = -((reach - total) // loads.groups), (total + reach) // loads.groups
            return max(low, max([largest, *sums]) - cap + 1), min(high, min([smallest, *sums]) + cap - 1)

        search = LocalSearch(loads, largest_differencing(weights, loads.groups), True, self.clock)
        for moves, branches in self._rounds():
            if search.run(moves * loads.groups, offer):
                return
            while not self.is_done:
                # A narrow window has few patterns, and if it holds no plan, that raises the bound.
                sought = (
                    math.inf
                    if best == math.inf
                    else min(best, floor + max(floor - first_floor, 1 + (best - floor) // 16))
                )
                if not try_every_pattern(loads, window, offer, bool(loads.may_be_empty[0]), branches, self.clock):
                    break
                if unit is None or self.plan is None:
                    self.floor = self.value if self.plan is None else self.floor
                    return
                if not self.is_done:
                    self.floor = int(floor := min(best, sought)) * unit
            if self.is_done:
                return

    def _pack_into_identical_groups(self) -> None:
        """One group fewer at a time. Where the groups are not given, a rule on each holds of those that are used."""
        is_given, cost = self.problem.kinds is not None, self.costs[0] if self.costs else Fraction(0)
        if is_given and not self.loads.may_be_empty[0]:
            self.floor = cost * self.loads.groups
            return self._balance()
        most = self.loads.groups if is_given else self.loads.items
        loads = self.loads.of_groups(np.zeros(most, np.int64))
        capacities = [(loads.weights[:, load].astype(np.int64), int(loads.high[0, load])) for load in loads.capacities]
        fewest = max([1, *(bounds.fewest_groups(*capacity) for capacity in capacities)])
        plan = first_fit_decreasing(loads)
        check_size(self.things, max(fewest, plan.max() + 1) if fewest <= most else 1)
        used = most + 1  # by the best plan so far

        def offer(found: Ints, _: Floats) -> bool:
            nonlocal plan, used
            found = np.unique(found, return_inverse=True)[1]
            if self._offer(found[loads.item_of], cost * (int(found.max()) + 1) if self.costs else None):
                plan, used = found, int(found.max()) + 1
            return True

        def settled() -> bool:
            if self.costs or fewest > most:
                self.floor = cost * fewest if fewest <= most else math.inf
            return self.is_done or used <= fewest

        for round_, (moves, branches) in enumerate(self._rounds()):
            # Without a plan, a further group is tried in each round.
            count = used - 1 if used <= most else min(max(int(plan.max()) + 1, fewest) + round_, most)
            while not settled():
                fewer = loads.of_groups(np.arange(count))
                search = LocalSearch(fewer, _emptying_the_lightest(loads, plan, count), False, self.clock)
                is_decided = search.run(moves * count, offer) or try_every_pattern(
                    fewer, lambda _: (-math.inf, math.inf), offer, True, branches, self.clock
                )
                if used <= count:
                    count = used - 1
                elif is_decided and loads.is_complete:
                    count = fewest = count + 1
                else:
                    break
            if not settled() and not round_ and 0 in loads.capacities and used <= most:
                program = PatternProgram(*capacities[0], plan, self.clock.silent())
                fewest = program.bound(fewest)
                if not settled():
                    start = _emptying_the_lightest(loads, program.dive(fewest), fewest)
                    LocalSearch(loads.of_groups(np.arange(fewest)), start, False, self.clock).run(moves * fewest, offer)
            if settled():
                break

    def _pack_into_cheapest_groups(self, costs: Sequence[Fraction], kinds: Ints) -> None:
        """The cheapest sets of groups that have room for the totals are tried in turn. The first gives the bound."""
        sets = _cheapest_sets(self.loads, costs, kinds, self.clock.silent())
        self.floor = sum(costs[group] for group in sets[0].tolist()) if sets else math.inf
        for moves, _ in self._rounds():
            for groups in [*sets, np.arange(len(kinds))]:
                if self.is_done or (self.plan is not None and sum(costs[it] for it in groups.tolist()) >= self.value):
                    break
                loads = self.loads.of_groups(groups := groups[np.argsort(-self.loads.high[groups, 0], kind="stable")])

                def offer(plan: Ints, _: Floats, groups: Ints = groups) -> bool:
                    self._offer(groups[plan][self.loads.item_of])
                    return True

                LocalSearch(loads, first_fit_decreasing(loads), False, self.clock).run(moves * len(groups), offer)

    def _rounds(self) -> Sequence[tuple[int, int]]:
        is_small = self.problem.kinds is not None and self.loads.items * self.loads.groups <= _FEW_PAIRS
        if is_small and not (self.loads.is_complete and self.loads.are_identical):
            return _ROUNDS[:1]
        return _ROUNDS

    def _offer(self, plan: Ints, value: Fraction | None = None) -> bool:
        """Keeps the plan if it is better. False if it breaks a rule. Its `value` may be known from the loads."""
        if value is None or not self.loads.is_complete:
            listed, taken = self._as_list(plan)
            if broken_rules(listed.rules, taken, listed.names):
                return False
            if value is None:
                reached = listed.value_at(taken) or Fraction(0)
                value = abs(reached - listed.target) if listed.goal_kind == "closest" else self.sign * reached
        if value < self.value:
            self.plan, self.value = plan, value
        return True

    def _as_list(self, plan: Ints) -> tuple[ListProblem, Figures]:
        count = int(plan.max()) + 1 if self.problem.kinds is None else len(self.problem.kinds)
        return self.problem.unfold(count), Figures(wholes(as_pairs(plan, count)), 1)

    def _solve_as_lists(self) -> None:
        """Where the groups are not given, one list has room for any better plan, unless a group that is left empty
        would break a rule. Then each number of groups is a list of its own."""
        most = self.loads.items if self.plan is None else int(self.plan.max()) + 1
        if self.problem.kinds is not None or self._may_leave_groups_empty():
            if self._solve_as_a_list(np.zeros(most, np.int64) if self.problem.kinds is None else self.problem.kinds):
                self.floor = self.value
            return
        for count in range(int(max(self.floor, 1)), most + 1):
            if self.is_done:
                return
            self._solve_as_a_list(np.zeros(count, np.int64))
            if self.costs:
                self.floor = min(self.value, Fraction(count + 1))
        self.floor = self.value

    def _may_leave_groups_empty(self) -> bool:
        """With every thing in the first group, a second that is empty breaks no further limit."""

        def broken(count: int) -> int:
            taken = as_figures(as_pairs(np.zeros(self.things, np.int64), count))
            limits = [limit.linear for rule in self.problem.unfold(count).rules for limit in rule.limits]
            return sum(way * (it.sum.at(taken) - it.bound) > 0 for it in limits for way in it.directions)

        return broken(2) == broken(1)

    def _solve_as_a_list(self, kinds: Ints) -> bool:
        """False if the search stopped at a plan that is `within` the gap."""
        check_size(self.things, count := len(kinds))
        listed, weights = self.problem.unfold(count), self.loads.weights[self.loads.item_of, 0]
        order = np.lexsort((self.loads.item_of, -weights))
        rules = [_if_used(rule, self.things, count) if self.costs else rule for rule in listed.rules]
        rules += [in_one_group(self.problem.things, count), _in_order(order, kinds, bool(self.costs))]
        start = None
        if self.plan is not None and self.plan.max() < count:
            start = as_pairs(_renumbered(self.plan, order, kinds), count)
        bound = float(self.sign * self.floor) if math.isfinite(self.floor) and listed.goal_kind != "none" else None
        try:
            found = search_list(replace(listed, rules=tuple(rules)), self.clock, 1, start, bound)
        except TimeLimitError as error:
            if error.plan is not None:
                self._take(error.plan, count)
            raise
        if found:
            self._take(found[0], count)
        return not found or found[0].bound in (None, found[0].value)

    def _take(self, selection: Selection, count: int) -> None:
        plan = np.reshape(selection.taken, (self.things, count)).argmax(axis=1)
        self._offer(np.unique(plan, return_inverse=True)[1] if self.problem.kinds is None else plan)
        if selection.bound is not None and self.sample.goal_kind != "closest":
            self.floor = max(self.floor, self.sign * selection.bound)

    def _partition(self, plan: Ints, is_proven: bool) -> Partition:
        """Groups that are identical are numbered as they first come up in the list."""
        kinds = np.zeros(plan.max() + 1, np.int64) if self.problem.kinds is None else self.problem.kinds
        listed, taken = self._as_list(plan := _renumbered(plan, np.arange(self.things), kinds))
        confirm(listed.rules, taken, listed.names)
        value = None if (reached := listed.value_at(taken)) is None else as_number(reached)
        has_bound = value is not None and (listed.within or not is_proven) and math.isfinite(self.floor)
        bound = (
            value if self.floor >= self.value else as_number(Fraction(self.sign * self.floor)) if has_bound else None
        )
        return Partition(plan, len(kinds), value, bound if has_bound else None)


def _worst(kind: str, largest: float, smallest: float) -> float:
    return {"even": largest - smallest, "largest": largest}.get(kind, -smallest)


def _placing(firsts: Mapping[int, int], plan: Ints) -> Ints:
    """Groups change places until each of those named has its thing."""
    for group, thing in firsts.items():
        plan = np.where(plan == plan[thing], group, np.where(plan == group, plan[thing], plan))
    return plan


def _emptying_the_lightest(loads: Loads, plan: Ints, count: int) -> Ints:
    """The plan in `count` groups. The items of any more go, heaviest first, where there is most room."""
    sums = np.bincount(as_indexes(plan), loads.weights[:, 0], count).astype(np.float64)
    order = np.lexsort((-sums, np.bincount(as_indexes(plan), minlength=len(sums)) == 0))
    plan, sums = np.argsort(order)[plan], sums[order][:count]
    for item in sorted(np.flatnonzero(plan >= count).tolist(), key=lambda item: -loads.weights[item, 0]):
        plan[item] = sums.argmin()
        sums[plan[item]] += loads.weights[item, 0]
    return plan


def _cheapest_sets(loads: Loads, costs: Sequence[Fraction], kinds: Ints, clock: Clock) -> list[Ints]:
    """That is a list of its own, with a row for each kind of group."""
    _, first, kind_of, sizes = np.unique(kinds, return_index=True, return_inverse=True, return_counts=True)
    rows, everywhere = np.arange(len(first)), np.ones(len(first), bool)
    limits = [Limit(Sum.of(rows), ">=", Fraction(1))]
    for load in loads.capacities:
        room = as_figures(np.maximum(loads.high[first, load], 0))
        limits.append(Limit(Sum.of(rows, room), ">=", Fraction(loads.weights[:, load].sum())))
    rules = (
        Rule("", tuple(limits), Each("most", sizes.astype(np.float64), everywhere)),
        Rule("", each=Each("least", np.where(loads.may_be_empty[first], 0.0, sizes), everywhere)),
    )
    goal = Sum.of(rows, as_figures(np.array([costs[group] for group in first.tolist()], object)))
    choices = search_list(ListProblem(("",) * len(rows), everywhere, goal, "", False, rules), clock, _CHEAPEST_SETS)
    return [np.flatnonzero(_ranks(kinds) < np.array(choice.taken)[kind_of]) for choice in choices]


def _ranks(kinds: Ints) -> Ints:
    """Each group's place among those of its kind."""
    order = np.argsort(kinds, kind="stable")
    ranks = np.empty(len(kinds), np.int64)
    ranks[order] = np.arange(len(kinds)) - np.searchsorted(kinds[order], kinds[order])
    return ranks


def _renumbered(plan: Ints, order: Ints, kinds: Ints) -> Ints:
    """Groups of a kind change places, so that their first things come in that `order`."""
    first = np.full(len(kinds), len(plan))
    np.minimum.at(first, plan[order], np.arange(len(plan)))
    places = np.empty(len(kinds), np.int64)
    places[np.lexsort((first, kinds))] = np.argsort(kinds, kind="stable")
    return places[plan]


def _used(group: int, things: int, count: int) -> Sum:
    return Sum.once_per_group(np.arange(things) * count + group, np.zeros(things, np.int64), Figures(wholes([1]), 1))


def _in_order(order: Ints, kinds: Ints, empty_last: bool) -> Rule:
    """What holds of every plan once it is renumbered."""
    things, count, limits = len(order), len(kinds), []
    is_barred = (np.argsort(order)[:, None] < _ranks(kinds)).ravel()
    for earlier, later in pairwise(np.argsort(kinds, kind="stable").tolist() if empty_last else ()):
        if kinds[earlier] == kinds[later]:
            limits.append(Limit(_used(later, things, count), "<=", Fraction(0), right=_used(earlier, things, count)))
    return Rule("groups in order", tuple(limits), Each("exactly", np.zeros(things * count), is_barred))


def _if_used(rule: Rule, things: int, count: int) -> Rule:
    """A bound on one group, times whether the group is used. For a capacity that is the same rule, but with a much
    tighter relaxation."""

    def scaled(limit: Limit) -> Limit:
        if limit.over is not None or limit.right is not None or not limit.bound:
            return limit
        groups = np.unique(limit.sum.rows % count)
        is_met_by_none = all(way * limit.bound >= 0 for way in limit.directions)
        if len(groups) != 1 or not is_met_by_none:
            return limit
        return replace(limit, bound=Fraction(0), right=_used(int(groups[0]), things, count).times(limit.bound))

    return replace(rule, limits=tuple(map(scaled, rule.limits)))


def _refuse_what_cannot_fit(problem: GroupProblem, sample: ListProblem) -> None:
    """The plainest reasons for there being no plan, which need no search."""
    things, count = len(problem.things), _sample_size(problem)
    for rule in sample.rules:
        if len(rule.limits) != count or any(limit.over or limit.right for limit in rule.limits):
            continue
        loads = [load for limit in rule.limits if (load := load_of(limit.sum, things, count)) and not load.rest]
        if [load.group for load in loads] != list(range(count)) or (weights := loads[0].weights).min() < 0:
            continue
        if any(load.unit != loads[0].unit or (load.weights != weights).any() for load in loads):
            continue
        sign, ends = rule.limits[0].sign, [limit.bound for limit in rule.limits]
        heaviest, total = weights.max() * loads[0].unit, weights.sum() * loads[0].unit
        start, groups = f'no feasible plan: under the rule "{rule.text}",', f"the {count:,} groups" * (count > 1)
        if sign != ">=" and heaviest > max(ends) >= 0:
            raise InfeasibleError(
                f'{start} "{problem.things[int(weights.argmax())]}" is too large for any group. It has '
                f"{_shown(heaviest)}, and the most that a group can take is {_shown(max(ends))}."
            )
        is_over, is_under = sign != ">=" and total > sum(ends), sign != "<=" and total < sum(ends)
        if problem.kinds is not None and (is_over or is_under):
            verb, advice = ("can take", "more") if is_over else ("must have", "fewer")
            raise InfeasibleError(
                f"{start} {groups or 'the group'} {verb} {_shown(sum(ends))} in all, but the rows add up to "
                f"{_shown(total)}. Loosen the rule, or use {advice} groups."
            )


def _shown(figure: Fraction | int) -> str:
    return show(as_number(Fraction(figure)))


def _no_plan(problem: GroupProblem, rules: Sequence[Rule], clock: Clock) -> InfeasibleError:
    def trial(some: list[Rule]) -> list[Rule] | None:
        def unfold(count: int) -> ListProblem:
            listed = problem.unfold(count)
            kept = tuple(own for own, rule in zip(listed.rules, rules, strict=True) if rule in some)
            return replace(listed, rules=kept, goal_kind="none", goal_groups=(), within=None)

        if (found := _GroupSearch(replace(problem, unfold=unfold), clock.silent()).best()) is None:
            return None
        listed = problem.unfold(found.count_of_groups)
        broken = broken_rules(listed.rules, as_figures(as_pairs(found.groups, found.count_of_groups)), listed.names)
        return [rule for own, rule in zip(listed.rules, rules, strict=True) if own in broken]

    count = "" if problem.kinds is None else f" with {len(problem.kinds):,} group{'s' * (len(problem.kinds) != 1)}"
    return no_plan_meets(smallest_conflict(rules, trial, clock), count)
