"""Each method of search, forced in turn, against a list of every plan."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, linprog

from benchmarks.families import case
from tests.model.milp.test_solver import INF, dense
from xlsolver import select
from xlsolver.model.milp import beam_search, core, highs, one_limit, subset_sum
from xlsolver.model.milp.clock import Clock, Within
from xlsolver.model.milp.program import Program, constraints
from xlsolver.model.milp.solver import Ranking, solve


@pytest.fixture(autouse=True)
def no_program_is_small(monkeypatch):
    monkeypatch.setattr(core, "_SMALL_LIST", 0)
    monkeypatch.setattr(core, "_SMALL_TABLE", 0)


def every_value(factors, least, most, scores, low, high):
    plans = np.array(list(itertools.product(*map(range, low, high + 1))))
    used = plans @ factors.T
    return np.sort(plans[((least <= used) & (used <= most)).all(axis=1)] @ scores)[::-1]


def assert_best(factors, least, most, scores, low, high, count, within=None):
    program = Program.of(scores, low, high, dense(factors, least, most).rows, maximises=True)
    found, values = solve(program, Clock(), count, within=within), every_value(factors, least, most, scores, low, high)
    assert len({tuple(it.values) for it in found if program.allows(it.values)}) == len(found) == len(values[:count])
    if within is None:
        assert [it.value for it in found] == values[:count].tolist()
    else:
        assert all(it.value <= best <= it.bound for it, best in zip(found, values, strict=False))
        assert all(within.accepts(it.value, it.bound) for it in found)


def random_knapsack(rng):
    """From small figures, whose states merge, to billions, which HiGHS cannot tell apart."""
    size, count, top = 11, rng.integers(2, 5), rng.choice([6, 1000, 10**10])
    low, high = -(rng.random(size) < 0.1).astype(int), 1 + (rng.random(size) < 0.15)
    factors = rng.integers(-top // 3, top, (count, size))
    middle = factors @ rng.integers(low, high + 1)
    scores = rng.integers(-top // 5, top, size) + rng.integers(2) * factors[0]
    return factors, middle - rng.choice([0, top, INF, INF], count), middle, scores, low, high


@pytest.fixture(params=["narrow beam", "HiGHS"])
def method(request, monkeypatch):
    """Problems this small would otherwise fit the first core and the first beam."""
    monkeypatch.setattr(core, "_FIRST_WIDTH", 1)
    if request.param == "HiGHS":
        monkeypatch.setattr(beam_search, "_MOST_ROWS", 0)
    else:
        monkeypatch.setattr(core, "_TRIAL_BEAM", 1)
        monkeypatch.setattr(core, "_BEAMS", ((1, 0), (12, INF)))
        monkeypatch.setattr(beam_search, "_STATES_FOR_A_RELAXATION", 8)
        monkeypatch.setattr(beam_search, "_POOL", 6)


@pytest.mark.parametrize("seed", range(20))
def test_the_best_plans_under_a_few_rows(method, seed):
    assert_best(*random_knapsack(np.random.default_rng(seed)), count=1 + seed % 3)


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_within_a_gap_comes_with_a_true_bound(method, seed):
    within = Within(0.2, relative=True) if seed % 2 else Within(150)
    assert_best(*random_knapsack(np.random.default_rng(seed)), count=1 + seed % 3, within=within)


@pytest.mark.parametrize("seed", range(12))
def test_small_rules_beside_a_budget_are_solved_in_blocks(monkeypatch, seed):
    monkeypatch.setattr(beam_search, "_MOST_ROWS", 2)
    monkeypatch.setattr(core, "_FIRST_WIDTH", 30 if seed % 2 else 5)
    rng = np.random.default_rng(seed)
    factors, high = np.zeros((6, 11), int), 1 + (rng.random(11) < 0.2)
    factors[0] = rng.integers(1, 99, 11)
    for row in factors[1:]:
        row[rng.choice(11, 3, replace=False)] = rng.choice([-1, 1, 1, 2], 3)
    most = factors @ rng.integers(0, high + 1)
    least = most - rng.choice([0, INF, INF, INF], 6)
    within = Within(0.2, relative=True) if seed % 4 == 3 else None
    assert_best(factors, least, most, rng.integers(-9, 99, 11), 0 * high, high, 1 + seed % 3, within)


@pytest.mark.parametrize("seed", range(8))
def test_choices_on_s_shaped_curves(method, seed):
    rng, amounts = np.random.default_rng(seed), np.arange(40)
    returns = np.rint(rng.uniform(500, 999, (3, 1)) / (1 + np.exp((rng.uniform(10, 30, (3, 1)) - amounts) / 3)))
    weights, bounds = np.array([[1, 1, 1], rng.integers(0, 4, 3)]), rng.integers(20, 70, 2)
    rows = dense(np.kron(weights, amounts), [-INF, -INF], bounds).rows
    program = Program(returns.ravel(), True, np.zeros(120, int), np.ones(120, int), rows, np.arange(3).repeat(40))
    plans = np.indices((40, 40, 40)).reshape(3, -1).T
    values = returns[np.arange(3), plans[(plans @ weights.T <= bounds).all(axis=1)]].sum(axis=1)
    assert [it.value for it in Ranking(program, Clock(), float).best(2)] == np.sort(values)[:-3:-1].tolist()


@pytest.mark.parametrize("by_tables", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_one_equation_with_credit_notes_and_quantities(monkeypatch, seed, by_tables):
    if by_tables:
        monkeypatch.setattr(subset_sum, "_FEW_ITEMS", 1)
        monkeypatch.setattr(subset_sum, "_STEPS_FOR_A_SUBSET", 1e9)
        monkeypatch.setattr(subset_sum, "_BLOCK", 64)
    rng = np.random.default_rng(seed)
    amounts, high = rng.integers(-100, 400, 10) * (rng.random(10) < 0.95), np.array([5, 2, *[1] * 8])
    total = amounts @ rng.integers(0, high + 1) + (seed % 5 == 0)
    scores = [0 * high, -np.sign(high), np.sign(high), rng.integers(-999, 999, 10), amounts, -amounts][seed % 6]
    least, most = (-INF if seed % 6 == 4 else total), (INF if seed % 6 == 5 else total)
    assert_best(amounts[None], [least], [most], scores, 0 * high, high, count=1 + seed // 6)


def test_the_next_best_sums_go_down_to_nothing():
    amounts, ones = np.array([40, 70, 90]), np.ones(3, np.int64)
    assert_best(amounts[None], [-INF], [100], amounts, 0 * ones, ones, count=6)


def invoices(cents):
    return {"Invoice": [f"No{row}x" for row in range(len(cents))], "Amount": (cents / 100).tolist()}


@pytest.mark.parametrize("seed", range(12))
def test_the_closest_sum_is_proven_where_no_invoices_match(monkeypatch, seed):
    monkeypatch.delattr(highs.HighsModel, "solve")
    monkeypatch.delattr(beam_search.BeamSearch, "search")
    rng = np.random.default_rng(seed)
    cents = 100 * rng.integers(-40, 200, 60) + np.append([13, 58], [0] * 58)
    target, sums = int(rng.integers(-20_000, 200_000)), np.zeros(1, np.int64)
    for amount in cents:
        sums = np.union1d(sums, sums + amount)
    found = select(invoices(cents), f"Amount closest to {target / 100}")
    assert abs(cents @ found.taken - target) == np.abs(sums - target).min()


@pytest.mark.parametrize(("goal", "sign"), [("max Amount", "<="), ("min Amount", ">=")])
def test_many_large_invoices_fill_a_limit_by_subset_sum(monkeypatch, goal, sign):
    monkeypatch.delattr(one_limit, "best_columns")
    cents = np.random.default_rng(0).integers(20_000, 10**6, 200)
    total = cents[::50].sum() / 100
    found = select(invoices(cents), goal, f"Amount {sign} {total}", 3)
    assert [plan.value for plan in found] == [total] * 3
    assert len({plan.taken for plan in found}) == 3


@pytest.mark.parametrize("name", ["invoices 30", "invoices 60", "capital 150x5"])
def test_lists_with_a_known_best_need_no_branch_and_cut(monkeypatch, name):
    monkeypatch.delattr(highs.HighsModel, "solve")
    given = case(name)
    assert select(given.table, given.goal, given.limits).value == given.optimum


def network(costs, supplies, demands):
    rows, columns = np.indices(costs.shape).reshape(2, -1)
    least, most = np.append(-INF * supplies, demands), np.append(supplies, demands)
    given = constraints(
        np.append(rows, len(supplies) + columns), [*range(costs.size)] * 2, [1] * 2 * costs.size, least, most
    )
    return Program.of(costs.ravel(), [0] * costs.size, [INF] * costs.size, given.rows, maximises=False)


def test_a_network_needs_only_its_relaxation(monkeypatch):
    monkeypatch.delattr(highs.HighsModel, "solve")
    rng, ones = np.random.default_rng(0), np.ones(70)
    costs, supplies = rng.integers(100, 90_000, (70, 70)), rng.integers(10**8, 10**9, 70)
    assert solve(network(costs, ones, ones), Clock())[0].value == costs[linear_sum_assignment(costs)].sum()
    demands = rng.permutation(supplies) - 7
    sums = np.kron(np.eye(70), ones), supplies, np.kron(ones, np.eye(70)), demands
    (found,) = solve(network(costs, supplies, demands), Clock())
    assert found.value == np.rint(linprog(costs.ravel(), *sums).x).astype(np.int64) @ costs.ravel()
    assert solve(network(costs, supplies, demands + 8), Clock()) == []


@pytest.mark.parametrize("shape", [(2, 1600), (60, 60)])
def test_a_wide_program_in_fractions_has_the_value_and_the_duals_of_linprog(shape):
    rng = np.random.default_rng(0)
    factors = np.kron(np.eye(shape[0]), np.ones(shape[1])) * rng.integers(10, 999, np.prod(shape)) / 10
    gains, bounds = rng.integers(1, 10**6, factors.shape[1]) / 100, rng.integers(900, 999, shape[0])
    given, ones = dense(factors, -INF * bounds, bounds), np.ones(len(gains))
    most = rng.choice([0.5, INF], len(gains))
    (found,) = solve(Program.of(gains, 0 * ones, most, given.rows, maximises=True, continuous=ones > 0), Clock())
    peer = linprog(-gains, factors, bounds, bounds=np.column_stack([0 * ones, most]))
    assert found.value == pytest.approx(-peer.fun, rel=1e-9)
    assert given.duals(found.duals) == pytest.approx(-peer.ineqlin.marginals)
    too_much = dense([*factors, ones], [*-INF * bounds, bounds.sum()], [*bounds, INF]).rows
    assert solve(Program.of(gains, 0 * ones, ones / 2, too_much, maximises=True, continuous=ones > 0), Clock()) == []


def test_a_diet_in_fine_steps_has_a_good_plan_at_once():
    model = case("diet 150x25").model
    factors = [[terms.get(food, 0) for food in range(150)] for terms, _, _ in model.rows]
    rows = dense(factors, [low for _, low, _ in model.rows], [high or INF for _, _, high in model.rows]).rows
    program = Program.of(model.costs, [0] * 150, model.most, rows, maximises=False)
    (found,) = solve(program, Clock(), within=Within(0.001, relative=True))
    assert program.allows(found.values)
    assert found.bound < found.value <= 1.001 * found.bound
