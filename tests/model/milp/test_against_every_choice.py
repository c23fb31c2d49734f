"""Every rule, alone and mixed, beside a list of every plan."""

import itertools
import random
import re
from fractions import Fraction

import numpy as np
import pytest

from tests.model import every_plan
from tests.model.milp.every_choice import KINDS, Rules, random_case
from xlsolver.errors import InfeasibleError
from xlsolver.model import make_problem
from xlsolver.model.milp import best_plans_within, best_selections, check_selection, core, sensitivity_within
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.rules import read_plan_limits

PLAN_KINDS = ("count", "taken", "rows", "mixed", "needs", "or", "at least", "or none")


@pytest.fixture(autouse=True)
def narrow_rounds(monkeypatch):
    """Problems this small would otherwise fit the first round, and no pruning would be tested."""
    monkeypatch.setattr(core, "_FIRST_WIDTH", 1)


def assert_smallest_conflict(message, rules, plans, given=()):
    """`given` are the rules that shaped `plans`."""
    named = [text for text in re.findall(r'"([^"]*)"', message.split(" cannot ")[0]) if text not in given]

    def conflict(some):
        return not any(all(rule.holds(plan) for rule in some) for plan in plans)

    assert conflict([rule for rule in rules if rule.text in named]), message
    assert not any(map(conflict, itertools.combinations(rules, len(named) - 1))), message


def check_list(rng, kinds, most_rows=7):
    """Whether it had a plan."""
    case, count = random_case(rng, kinds, most_rows), rng.choice([1, 1, 3])
    problem, ranked = read_selection(case.table, case.goal, case.limits).problem, case.ranked()
    own = rng.choice(case.plans)
    check = check_selection(problem, every_plan.floats(own))
    assert check.value == float(case.value(own))
    assert [it.holds for it in check.limits[len(case.quantity_rules) :]] == [bool(r.holds(own)) for r in case.rules]
    if not ranked:
        with pytest.raises(InfeasibleError) as refusal:
            best_selections(problem, count)
        assert_smallest_conflict(str(refusal.value), case.rules, case.plans, case.quantity_rules)
        return False
    found = best_selections(problem, count)
    plans = [tuple(map(every_plan.exact, selection.taken)) for selection in found]
    assert len(set(plans) & set(ranked)) == len(plans)
    assert [case.value(plan) for plan in plans] == [case.value(plan) for plan in ranked[:count]]
    assert [selection.value for selection in found] == [float(case.value(plan)) for plan in plans]
    assert count == 1 or best_selections(problem) == found[:1]
    return True


@pytest.mark.parametrize("kind", KINDS)
def test_each_rule_alone(kind):
    assert sum(check_list(random.Random(f"{kind} {seed}"), [kind]) for seed in range(12)) > 3


def test_rules_mixed():
    generators = map(random.Random, range(130))
    had_plan = [check_list(rng, rng.choices(KINDS, k=rng.randint(2, 4))) for rng in generators]
    assert 25 < sum(had_plan) < 105


def test_under_one_budget_a_tie_goes_to_the_plan_with_least_of_the_first_rows():
    for rng in map(random.Random, range(40)):
        rows = [[f"P{row}", rng.randint(0, 3), rng.randint(0, 3), rng.randint(1, 2)] for row in range(5)]
        budget = rng.randint(0, 9)
        plans = list(itertools.product(*(range(row[3] + 1) for row in rows)))
        gains, costs = (np.array(plans) @ [row[column] for row in rows] for column in (1, 2))
        ranked = sorted((-gain, plan) for plan, gain, cost in zip(plans, gains, costs, strict=True) if cost <= budget)
        table = read_selection([["Name", "Gain", "Cost", "Most"], *rows], "Gain", f"Cost <= {budget}; each <= Most")
        assert [it.taken for it in best_selections(table.problem, 4)] == [plan for _, plan in ranked[:4]]


def random_plans(rng, kinds):
    """A problem, its rules as read and as written, and every plan within its total. None if there is no such plan."""
    arguments = every_plan.random_arguments(rng)
    plans = every_plan.every_plan(every_plan.options_of(arguments), arguments["objective"])
    if not (plans := every_plan.feasible(plans, every_plan.exact(arguments["total"]), arguments["spend"])):
        return None
    problem = make_problem(**arguments)
    writer = Rules(rng, problem.names, [units for units, _ in plans], hair=Fraction("0.05"))
    written = [writer.rule(kind) for kind in kinds]
    return problem, read_plan_limits([rule.text for rule in written], problem.names), written, plans


def check_plans(rng):
    if not (drawn := random_plans(rng, rng.choices(PLAN_KINDS, k=rng.randint(1, 3)))):
        return None
    (problem, rules, written, plans), count = drawn, rng.choice([1, 4])
    ranked = {every_plan.floats(units): value for units, value in plans if all(rule.holds(units) for rule in written)}
    if not ranked:
        with pytest.raises(InfeasibleError) as refusal:
            best_plans_within(problem, rules, count)
        assert_smallest_conflict(str(refusal.value), written, [units for units, _ in plans])
        return False
    found = best_plans_within(problem, rules, count)
    assert len({plan.units for plan in found}) == len(found)
    assert [ranked[plan.units] for plan in found] == list(ranked.values())[:count]
    assert [plan.value for plan in found] == pytest.approx([float(ranked[plan.units]) for plan in found], rel=1e-12)
    assert best_plans_within(problem, rules) == found[:1]
    return True


def test_limits_on_a_plan():
    outcomes = [check_plans(random.Random(seed)) for seed in range(250)]
    assert outcomes.count(True) > 50
    assert outcomes.count(False) > 20


def check_sensitivity(rng):
    if not (drawn := random_plans(rng, rng.choices(PLAN_KINDS[:6], k=1))):
        return False
    problem, rules, written, plans = drawn
    if not (ranked := [(units, value) for units, value in plans if written[0].holds(units)]):
        return False
    table = sensitivity_within(problem, rules)
    expected = np.full(table.losses.shape, np.nan)
    for units, value in reversed(ranked):
        expected[table.amounts.searchsorted(every_plan.floats(units)), range(len(units))] = abs(value - ranked[0][1])
    np.testing.assert_allclose(table.losses, expected, rtol=1e-9)
    np.testing.assert_allclose(sensitivity_within(problem, rules, whole=False).margins, table.margins, rtol=1e-9)
    assert table.plan == best_plans_within(problem, rules)[0]
    return True


def test_sensitivity_under_limits():
    assert sum(check_sensitivity(random.Random(seed)) for seed in range(50)) > 15
