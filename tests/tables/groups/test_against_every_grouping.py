"""Groupings, through the text of their rules, beside a list of every plan."""

import itertools
import operator
import random
from fractions import Fraction

import numpy as np
import pytest

import xlsolver
from xlsolver import InfeasibleError
from xlsolver.model.groups import bounds, search
from xlsolver.model.groups.column_generation import PatternProgram
from xlsolver.model.milp import Clock
from xlsolver.tables.lists.checking import check_plan

RULES = ("capacity", "size", "least", "where", "average", "share", "with", "apart", "together by", "apart by", "in")
# An empty group breaks these, and they are more than a bound on a sum of its rows.
NEVER_EMPTY = ("least share", "two sides", "families")
GOALS = ("even", "count", "largest", "smallest", "groups", "hire", "none")


class Case:
    """Rules and goals are given as a text, and as a function of the rows in each group."""

    def __init__(self, rng, goal):
        self.rng, self.size = rng, rng.randint(3, 6)
        self.is_named = goal == "hire" or rng.random() < 0.3
        self.is_skipped = goal == "groups" and not self.is_named and rng.random() < 0.7
        self.count = rng.randint(1 if rng.random() < 0.1 else 2, 3)
        unit, low = rng.choice([1, 1, Fraction(1, 4)]), rng.choice([1, 1, 0, -9])
        self.score = [rng.randint(low, 40) * unit for _ in range(self.size)]
        self.weight = [rng.randint(3, 12) for _ in range(self.size)]
        self.family = ["X", "X", *rng.choices("XYZW", k=self.size - 2)]
        self.capacity, self.hire = rng.choices([14, 20, 32], k=self.count), rng.choices([3, 5, 8], k=self.count)
        self.labels = [f"G{group}" if self.is_named else group + 1 for group in range(self.count)]
        names = [f"P{row}" for row in range(self.size)]
        self.table = {
            "Name": names,
            "Score": list(map(float, self.score)),
            "Weight": self.weight,
            "Family": self.family,
        }
        listed = {"Truck": self.labels, "Capacity": self.capacity, "Hire": self.hire}
        self.groups = None if self.is_skipped else listed if self.is_named else self.count

    def plans(self):
        if not self.is_skipped:
            return itertools.product(range(self.count), repeat=self.size)
        every = itertools.product(*(range(row + 1) for row in range(self.size)))
        return (plan for plan in every if len(set(plan)) == max(plan) + 1)

    def members(self, plan):
        count = max(plan) + 1 if self.is_skipped else self.count
        return [[row for row in range(self.size) if plan[row] == group] for group in range(count)]

    def rule(self, kind):
        rng, family, (a, b) = self.rng, self.family, self.rng.sample(range(self.size), 2)

        def weight(rows):
            return sum(self.weight[row] for row in rows)

        def each(holds):
            return lambda groups: all(map(holds, groups))

        if kind == "capacity" and self.is_named:
            return "Weight <= Capacity per group", lambda it: all(map(operator.le, map(weight, it), self.capacity))
        if kind == "in" and not self.is_skipped:
            at = rng.randrange(self.count)
            return f"P{a} in {self.labels[-1]}; P{b} in {self.labels[at]}", lambda it: a in it[-1] and b in it[at]
        most, least, everything = rng.randint(11, 25), rng.randint(1, 2), weight(range(self.size))
        return {
            "size": (f"count <= {least + 1} per group", each(lambda it: len(it) <= least + 1)),
            "least": (f"count >= {least} per group", each(lambda it: len(it) >= least)),
            "where": ("count >= 1 per group where Family = X", each(lambda it: "X" in [family[row] for row in it])),
            "average": ("average Weight <= 9 per group", each(lambda it: weight(it) <= 9 * len(it))),
            "share": ("share of Weight <= 55% per group", each(lambda it: 100 * weight(it) <= 55 * everything)),
            "least share": ("share of Weight >= 20% per group", each(lambda it: 5 * weight(it) >= everything)),
            "two sides": ("Weight >= 3 * count + 4 per group", each(lambda it: weight(it) >= 3 * len(it) + 4)),
            "families": ("count once per Family >= 2 per group", each(lambda it: len({family[row] for row in it}) > 1)),
            "with": (f"P{a} with P{b}", each(lambda it: (a in it) == (b in it))),
            "apart": (f"P{a} apart from P{b}", each(lambda it: not (a in it and b in it))),
            "apart by": ("apart by Family", each(lambda it: len({family[row] for row in it}) == len(it))),
            "together by": (
                "together by Family",
                each(lambda it: sum(name in [family[row] for row in it] for name in family) == len(it)),
            ),
        }.get(kind, (f"Weight <= {most} per group", each(lambda it: weight(it) <= most)))

    def goal(self, kind):
        def sums(groups):
            return [sum(self.score[row] for row in rows) for rows in groups]

        return {
            "even": ("even Score", lambda it: max(sums(it)) - min(sums(it))),
            "count": ("even count", lambda it: max(map(len, it)) - min(map(len, it))),
            "largest": ("min largest Score", lambda it: max(sums(it))),
            "smallest": ("max smallest Score", lambda it: min(sums(it))),
            "groups": ("min groups", lambda it: sum(map(bool, it))),
            "hire": ("min Hire once", lambda it: sum(hire for hire, rows in zip(self.hire, it, strict=True) if rows)),
            "none": (None, lambda _: None),
        }[kind]


def check_case(rng, kind, *rules):
    """Whether it had a plan."""
    case = Case(rng, kind)
    kinds = {*rules, *rng.sample(RULES, rng.randint(0, 2)), *["capacity"] * (kind in ("groups", "hire"))}
    (goal, value), rules = case.goal(kind), dict(map(case.rule, sorted(kinds)))
    plans, limits = list(map(case.members, case.plans())), list(rules)
    allowed = [groups for groups in plans if all(holds(groups) for holds in rules.values())]

    own = rng.choice(plans)
    labels = {f"P{row}": case.labels[at] if case.is_named else at + 1 for at, rows in enumerate(own) for row in rows}
    check = check_plan(case.table, labels, goal, limits, groups=case.groups or len(own))
    assert (check.value, check.holds) == (value(own), own in allowed), (goal, limits)
    if not allowed:
        with pytest.raises(InfeasibleError) as refusal:
            xlsolver.group(case.table, case.groups, goal, limits)
        named = [
            holds for text, holds in rules.items() if any(f'"{it}"' in str(refusal.value) for it in text.split("; "))
        ]
        assert not any(all(holds(groups) for holds in named) for groups in plans), refusal.value
        return False
    found = xlsolver.group(case.table, case.groups, goal, limits)
    groups = case.members(found.places().tolist())
    assert groups in allowed, (goal, limits)
    best = None if goal is None else (max if kind == "smallest" else min)(map(value, allowed))
    assert found.value == value(groups) == best, (goal, limits)
    return True


@pytest.fixture(autouse=True)
def no_totals(monkeypatch):
    """Among so few figures, some add up to another by chance."""
    monkeypatch.setattr("xlsolver.tables.lists.columns.total_rows", lambda body, *_: np.zeros(body.height, bool))


# Problems this small would all be settled by the first step, so each later one gets its turn alone.
STEPS = {"all": search._ROUNDS, "patterns": ((0, 10_000),), "linear program": ((0, 0),)}


@pytest.mark.parametrize("steps", STEPS)
@pytest.mark.parametrize("goal", GOALS)
def test_each_goal_under_mixed_rules(monkeypatch, goal, steps):
    monkeypatch.setattr(search, "_ROUNDS", STEPS[steps])
    assert sum(check_case(random.Random(f"{goal} {steps} {seed}"), goal) for seed in range(10)) > 1


@pytest.mark.parametrize("rule", NEVER_EMPTY)
def test_groups_that_the_plan_does_without_break_no_rule(monkeypatch, rule):
    monkeypatch.setattr(search, "_ROUNDS", ())
    assert sum(check_case(random.Random(f"{rule} {seed}"), "groups", rule) for seed in range(12)) > 1


def test_rules_on_figures_with_all_their_digits():
    for rng in map(np.random.default_rng, range(12)):
        weights = rng.uniform(1, 9, 6) / 7
        plans = np.array(list(itertools.product(range(6), repeat=6)))
        loads = np.stack([(plans == group) @ weights for group in range(6)])
        fewest = (loads > 0).sum(axis=0)[((loads == 0) | (abs(loads - 1.25) <= 0.5)).all(axis=0)].min()
        table = {"Name": list("ABCDEF"), "Weight": weights}
        assert xlsolver.group(table, None, "min groups", "Weight between 0.75 and 1.75 per group").value == fewest


def test_no_plan_beats_the_bound_from_steps():
    tight = 0
    for rng in map(np.random.default_rng, range(150)):
        count, size = int(rng.integers(2, 4)), rng.choice([None, 2])
        weights = 5 * rng.integers(-2, 6, 2 * count) + rng.choice([0, 2]) + (rng.random(2 * count) < 0.2)
        plans = np.array(list(itertools.product(range(count), repeat=len(weights))))
        members = np.stack([plans == group for group in range(count)])
        largest = (members @ weights).max(axis=0)[(members.sum(axis=2) == size).all(axis=0) | (not size)].min()
        bound = bounds.least_largest_in_steps(weights, count, size)
        assert bound <= largest
        tight += bound == largest > -(-weights.sum() // count)
    assert tight > 20


def test_no_plan_beats_a_bound():
    tight = 0
    for rng in map(np.random.default_rng, range(80)):
        count, weights = int(rng.integers(1, 5)), rng.integers(rng.choice([-5, 0, 20]), 40, rng.integers(1, 7))
        plans = np.array(list(itertools.product(range(count), repeat=len(weights))))
        loads = np.stack([(plans == group) @ weights for group in range(count)])
        largest = int(loads.max(axis=0).min())
        assert bounds.least_largest(weights, count) <= largest
        assert bounds.greatest_smallest(weights, count) >= loads.min(axis=0).max()
        if len(
            even := loads[
                :, (np.stack([plans == it for it in range(count)]).sum(axis=2) * count == len(weights)).all(axis=0)
            ].T
        ):
            assert bounds.least_largest_of_one_size(weights, count) <= even.max(axis=1).min()
        if weights.min() >= 0 and largest > weights.max():
            # That many groups of this size do, and of one less they do not.
            assert bounds.fewest_groups(weights, largest) <= count
            roomy, short = (
                PatternProgram(weights, it, np.arange(len(weights)), Clock()) for it in (largest, largest - 1)
            )
            assert roomy.bound(1) <= count
            assert np.bincount(roomy.dive(count), weights).max() <= largest
            tight += short.bound(1) > count
    assert tight > 20


def test_the_patterns_and_the_linear_program_agree_where_no_bound_is_met(monkeypatch):
    for goal, rng in zip(["even", "min largest", "max smallest"], map(np.random.default_rng, range(3)), strict=True):
        table, values = {"Name": list("ABCDEFGHIJ"), "Score": rng.integers(1000, 2500, 10)}, set()
        for rounds in STEPS.values():
            monkeypatch.setattr(search, "_ROUNDS", rounds)
            values.add(xlsolver.group(table, 3, f"{goal} Score").value)
        assert len(values) == 1
