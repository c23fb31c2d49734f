"""Quantities in the millions with cents on large figures, against every plan that could be the best."""

import itertools

import numpy as np
import pytest

from tests.model.milp.test_solving import best
from xlsolver.model.milp import TimeLimitError, objective_bands, solver
from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.exact import wholes
from xlsolver.model.milp.lattice import in_reduced_basis
from xlsolver.model.milp.program import Program, Rows, constraints

THREE = {"Cost": [1234567.89, 2345678.91, 999999.99], "Val": [1500000.01, 2850000.02, 1215000], "W": [3, 5, 2]}


@pytest.mark.parametrize(
    ("more", "taken"), [("", (14, 421_044, 3)), ("W <= 2000001", (3, 79_998, 800_001))], ids=["one", "two"]
)
def test_three_rows_that_earn_nearly_the_same_for_their_cost(more, taken):
    assert best(THREE, "Val", f"each <= 1000000; Cost <= 987654321012.34; {more}")[0].taken == taken


@pytest.mark.parametrize("seed", range(12))
def test_two_rows_in_the_millions_give_the_best_of_every_quantity_of_the_first(seed):
    rng, most = np.random.default_rng(seed), 1_000_000
    costs = rng.integers(10**7, 3 * 10**8, (1 + seed % 2, 2))
    gains = (costs[0] * 1.215).astype(np.int64) + rng.integers(0, 10 ** (seed % 4), 2)
    fees, bounds = rng.integers(0, 10**9, 2) * (seed % 3 == 0), costs @ rng.integers(0, most, 2)
    first = np.arange(most + 1)
    second = np.minimum(((bounds[:, None] - costs[:, :1] * first) // costs[:, 1:]).min(axis=0), most)
    values = gains[0] * first - fees[0] * (first > 0) + np.maximum(gains[1] * second - fees[1], 0)
    columns = {"Gain": gains / 100, "Fee": fees / 100} | {f"Cost {it}": row / 100 for it, row in enumerate(costs)}
    limits = [[f"each <= {most}"], *([f"Cost {it}", "<=", bound / 100] for it, bound in enumerate(bounds))]
    taken = np.array(best(columns, "Gain - Fee once", limits)[0].taken, np.int64)
    assert gains @ taken - fees @ (taken > 0) == values[second >= 0].max()


@pytest.mark.parametrize("sign", ["<=", ">=", "="])
@pytest.mark.parametrize("seed", range(3))
def test_the_next_best_plans_are_those_of_a_list_of_every_plan(seed, sign):
    rng = np.random.default_rng(seed)
    plans = np.indices((111, 111, 111)).reshape(3, -1).T
    gains, costs, hours = rng.integers(10**7, 10**8, 3), rng.integers(10**4, 10**5, 3), rng.integers(1, 9, 3)
    budget, time = np.array([costs, hours]) @ rng.integers(20, 90, 3)
    fits = {"<=": np.less_equal, ">=": np.greater_equal, "=": np.equal}[sign](plans @ costs, budget)
    values = np.sort(plans[fits & (plans @ hours <= time)] @ gains)[::-1]
    columns = {"Gain": gains / 100, "Cost": costs, "Hours": hours}
    found = best(columns, "Gain", f"each <= 110; Cost {sign} {budget}; Hours <= {time}", 4)
    assert [gains @ plan.taken for plan in found] == values[:4].tolist()


@pytest.mark.parametrize("seed", range(10))
def test_a_reduced_basis_reaches_the_same_plans_each_once(seed):
    rng, high, columns = np.random.default_rng(seed), np.array([12, 1, 9, 14]), np.arange(4)
    factors = rng.integers(-(10**9), 10**9, 4)
    middle, width = int(factors @ rng.integers(0, high + 1)), 10 ** (7 + seed % 2) * (seed > 1)
    rows = Rows.joined([Rows.one(columns, wholes(way * factors), way * middle + width) for way in (1, -1)])
    part = Program(np.array([3.0, 5, 7, 11]), True, 0 * high, high, rows)

    def plans_of(program):
        every = np.array(list(itertools.product(*map(range, program.high + 1))))
        return [plan for plan in every if (program.rows.spare(plan) >= 0).all()]

    basis = in_reduced_basis(part, Clock())
    assert basis.program.high.prod() < high.prod()
    assert sorted(tuple(basis.plan(it)) for it in plans_of(basis.program)) == list(map(tuple, plans_of(part)))
    assert all((basis.plan(basis.coordinates(plan)) == plan).all() for plan in plans_of(part))


@pytest.mark.parametrize("is_in_bands", [True, False])
def test_past_the_time_limit_the_relaxation_rounded_down_is_a_value_found(monkeypatch, is_in_bands):
    monkeypatch.setattr(Clock, "left", 0)
    monkeypatch.setattr(solver, "has_large_quantities", lambda _: is_in_bands)
    with pytest.raises(TimeLimitError, match="The best value found is") as refusal:
        solver.solve(three_as_a_program(), Clock())
    assert 421_052 * 2850000.02 - 0.01 <= refusal.value.best <= refusal.value.bound


def three_as_a_program():
    rows = constraints([0] * 3, range(3), THREE["Cost"], [-np.inf], [987654321012.34]).rows
    return Program.of(THREE["Val"], [0] * 3, [10**6] * 3, rows, maximises=True)


@pytest.mark.parametrize("seed", range(6))
def test_fixed_charges_and_least_orders_give_the_next_best_of_a_list_of_every_plan(seed):
    rng = np.random.default_rng(seed)
    plans = np.array(list(itertools.product([0, *range(70, 111)], repeat=3)))
    gains, costs, fees = rng.integers(10**7, 10**8, 3), rng.integers(10**4, 10**5, 3), rng.integers(0, 10**9, 3)
    budget = costs @ rng.integers(20, 90, 3)
    plans = plans[(plans @ costs <= budget) & (plans.sum(axis=1) <= 200)]
    columns = {"Gain": gains / 100, "Fee": fees / 100, "Cost": costs}
    found = best(columns, "Gain - Fee once", f"each <= 110; each >= 70 or none; Cost <= {budget}; taken <= 200", 3)
    values = np.sort(plans @ gains - (plans > 0) @ fees)[::-1]
    assert [round(plan.value * 100) for plan in found] == values[:3].tolist()


def test_past_the_time_limit_one_pattern_gives_a_value_but_no_proven_plan(monkeypatch):
    def run_out_after_a_pattern(*arguments):
        by_bands(*arguments)
        monkeypatch.setattr(Clock, "left", 0)

    problem = THREE | {"Fee": [1e9, 2e9, 3e9]}, "min Cost + Fee once", "each <= 1000000; W >= 2000001"
    (plan,), by_bands = best(*problem), objective_bands._by_bands
    monkeypatch.setattr(objective_bands, "_by_bands", run_out_after_a_pattern)
    with pytest.raises(TimeLimitError) as refusal:
        best(*problem)
    assert refusal.value.bound < refusal.value.best == plan.value
    assert refusal.value.proven == []
