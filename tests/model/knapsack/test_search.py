"""The multiple-choice knapsack search at sizes where it prunes, against the plain recursion and HiGHS."""

import numpy as np
import pytest

from benchmarks.peers import highs
from benchmarks.problems import RELATIONS, SHAPES, SYMMETRIC, curves, projects
from xlsolver import model
from xlsolver.errors import InfeasibleError
from xlsolver.model.knapsack import bellman, frontier, max_plus_convolution, search
from xlsolver.model.menu import make_menu
from xlsolver.model.recursion import plain_plan
from xlsolver.model.size_limits import Effort


def varied_arguments(shape, seed, destinations=10, amounts=45):
    rng = np.random.default_rng([seed, list(SHAPES).index(shape)])
    returns = curves(shape, destinations, amounts, whole=seed % 3 == 0, seed=seed)
    if seed % 3 == 1:
        returns = np.round(returns / 50, 1)
    objective = model.OBJECTIVES[rng.integers(4)]
    if "product" in objective:
        returns = np.abs(returns) / 100 + rng.choice([0, 0.5, 0.5])
    returns[rng.random(returns.shape) < rng.choice([0, 0, 0.3])] = np.nan
    units = rng.permutation(amounts) + 1 if rng.random() < 0.1 else np.arange(1, amounts + 1)
    if rng.random() < 0.3:
        units = np.cumsum(rng.integers(1, 5, returns.shape), axis=0)
    reach = int(units.max())
    return {
        "returns": returns,
        "units": units / 4,
        "total": int(rng.integers(reach, 0.7 * destinations * reach)) / 4,
        "minimum": rng.integers(0, 8, destinations) / 4 if rng.random() < 0.3 else None,
        "maximum": rng.integers(reach // 2, reach, destinations) / 4 if rng.random() < 0.3 else None,
        "objective": objective,
        "spend": model.SPENDS[rng.integers(2)],
    }


def outcome(solve, arguments):
    try:
        return solve(model.make_problem(**arguments))
    except InfeasibleError as error:
        return str(error)


@pytest.fixture(params=["as shipped", "every shortcut"])
def _tuning(request, monkeypatch):
    """The shortcuts for large problems, brought down to these sizes."""
    if request.param == "every shortcut":
        monkeypatch.setattr(search, "_DIVE_STEPS_A_STAGE", -1e30)
        monkeypatch.setattr(bellman, "_MAX_STEPS", -1e30)
        monkeypatch.setattr(bellman, "_BOUND_ABOVE_STEPS", 0)
        monkeypatch.setattr(bellman, "_RUNS_ABOVE_STEPS", 0)
        monkeypatch.setattr(max_plus_convolution, "_SHORTEST_RUN", 2)
        monkeypatch.setattr(max_plus_convolution, "CALL_STEPS", 0)
        monkeypatch.setattr(search, "_QUICK_STEPS", 0)
        monkeypatch.setattr(search, "_MANY_STAGES", 2)
        monkeypatch.setattr(frontier, "_BLOCK_STATES", 50)
        monkeypatch.setattr(frontier, "_BLOCK_OPTIONS", 8)


@pytest.mark.usefixtures("_tuning")
@pytest.mark.parametrize("shape", SHAPES)
def test_same_plan_as_the_plain_recursion(shape):
    for seed in range(30):
        arguments = varied_arguments(shape, seed)
        assert outcome(model.best_plan, arguments) == outcome(plain_plan, arguments), seed


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("whole", [True, False])
def test_most_options_are_pruned_and_the_plan_is_the_same(shape, whole, monkeypatch):
    searched = []

    class CountingRecursion(bellman.DenseRecursion):
        def __init__(self, options, *rest):
            searched.append(len(options))
            super().__init__(options, *rest)

    monkeypatch.setattr(search, "DenseRecursion", CountingRecursion)
    problem = model.make_problem(curves(shape, 50, 200, whole), 3011, units=np.arange(1, 201))
    assert model.best_plan(problem) == plain_plan(problem)
    assert 0 < max(searched) < 50 * 200 / 2


def symmetric_arguments(family, seed):
    """The same curve at most destinations: scaled, shifted or cut short at some."""
    rng = np.random.default_rng([seed, list(SYMMETRIC).index(family)])
    destinations, amounts = int(rng.integers(3, 12)), int(rng.integers(40, 90))
    units = np.arange(1, amounts + 1)
    returns = np.tile(SYMMETRIC[family](units)[:, None], destinations) * rng.choice([1, 1, 0.1, np.pi])
    odd = rng.random(destinations) < rng.choice([0, 0.3])
    returns[:, odd] = returns[:, odd] * rng.choice([1, 1.01]) + rng.choice([0, 3])
    objective = rng.choice(["max", "max", "max", "min", "max_product"])
    return {
        "returns": np.abs(returns) if "product" in objective else -returns if objective == "min" else returns,
        "units": units,
        "total": int(rng.integers(amounts, 0.8 * destinations * amounts)),
        "minimum": rng.choice([0, 0, 7], destinations) if rng.random() < 0.2 else None,
        "maximum": rng.choice([amounts, amounts - 9], destinations) if rng.random() < 0.2 else None,
        "objective": objective,
        "spend": model.SPENDS[rng.integers(2)],
    }


@pytest.mark.usefixtures("_tuning")
@pytest.mark.parametrize("family", SYMMETRIC)
def test_symmetric_destinations_get_the_same_plan_as_the_plain_recursion(family):
    for seed in range(25):
        arguments = symmetric_arguments(family, seed)
        assert outcome(model.best_plan, arguments) == outcome(plain_plan, arguments), seed


@pytest.mark.parametrize("family", SYMMETRIC)
def test_symmetric_destinations_take_a_small_part_of_the_plain_recursions_steps(family, monkeypatch):
    units = np.arange(1, 1001)
    problem = model.make_problem(np.tile(SYMMETRIC[family](units)[:, None], 40), 12_001, units=units)
    spent, spend = [], Effort.spend
    monkeypatch.setattr(Effort, "spend", lambda self, steps, ahead=0: spent.append(steps) or spend(self, steps, ahead))
    assert sum(model.best_plan(problem).units) == 12_001
    assert sum(spent) < 40 * 1000 * 12_001 / 3


@pytest.mark.usefixtures("_tuning")
def test_a_tie_at_exactly_zero_along_a_linear_run():
    units = np.arange(1, 56)
    problem = model.make_problem(np.tile(np.pi * (500 - 10.0 * units[:, None]), 5), 100, units=units, objective="min")
    assert model.best_plan(problem).units == (0, 0, 0, 45, 55)


def test_plans_a_cent_apart_on_billions_tie_and_the_search_ends(monkeypatch):
    rounds_run, run = [], search._CoreSolver.run

    def counted(*arguments):
        rounds_run.append(None)
        assert len(rounds_run) < 100, "the search goes round and round"
        return run(*arguments)

    monkeypatch.setattr(search._CoreSolver, "run", counted)
    for seed in range(300):
        rng = np.random.default_rng(seed)
        units = np.sort(rng.choice(np.arange(1, 7), 4, replace=False))
        returns = (3 * units[:, None] + rng.integers(3, size=(4, 3))) * 1e9 + rng.integers(2, size=(4, 3)) / 100
        problem = model.make_problem(returns, int(rng.integers(6, 12)), units=units, spend="at_most")
        for count in (1, 3):
            rounds_run.clear()
            assert model.best_plans(problem, count)[0].units == plain_plan(problem).units, seed


def test_a_gentle_curve_is_not_taken_for_a_linear_run():
    amounts = np.arange(5000)
    assert max_plus_convolution.LinearRuns.of(amounts, 1e6 + amounts / 3, 1e-14).ends == [(0, 4999)]
    assert max_plus_convolution.LinearRuns.of(amounts, 1e6 + amounts / 3 - 1e-9 * amounts**2, 1e-14) is None


def test_a_watch_can_end_the_search():
    def watch():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        search.best_columns(make_menu(model.make_problem(**projects("tied", 120, (1, 500)))), 1, watch)


def best_by_lists(returns, total, count):
    """The k best of a whole-number sum: for each amount spent, a list of the k best beginnings."""
    best = {0: [(0, ())]}
    for column in returns.T.astype(int).tolist():
        extended = {}
        for spent, plans in best.items():
            for amount, earned in enumerate([0, *column][: total - spent + 1]):
                more = [(loss - earned, (*units, amount)) for loss, units in plans]
                extended.setdefault(spent + amount, []).extend(more)
        best = {spent: sorted(plans)[:count] for spent, plans in extended.items()}
    return [(units, -loss) for loss, units in best[total]]


@pytest.mark.usefixtures("_tuning")
@pytest.mark.parametrize("shape", [*SHAPES, *SYMMETRIC])
def test_top_plans(shape):
    symmetric = shape in SYMMETRIC and np.tile(np.rint(SYMMETRIC[shape](np.arange(2, 51, 2)))[:, None], 8)
    returns = curves(shape, 8, 25, whole=True) if shape in SHAPES else symmetric
    plans = model.best_plans(model.make_problem(returns, 71, units=np.arange(1, 26)), 20)
    assert [(plan.units, plan.value) for plan in plans] == best_by_lists(returns, 71, 20)


@pytest.mark.usefixtures("_tuning")
@pytest.mark.parametrize("shape", SHAPES)
def test_each_row_of_the_frontier_is_the_best_plan_at_its_total(shape):
    for seed in range(12):
        arguments = varied_arguments(shape, seed, destinations=6)
        rows = model.frontier_of(model.make_problem(**arguments))
        for row in range(seed % len(rows.totals), len(rows.totals), 17):
            best = plain_plan(model.make_problem(**arguments | {"total": rows.totals[row]}))
            assert (tuple(rows.units[row]), rows.values[row]) == (best.units, best.value), (seed, row)


@pytest.mark.usefixtures("_tuning")
@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("costs", [(1, 300), (200, 215)])
def test_projects_get_the_same_plan_as_the_plain_recursion(relation, costs):
    for seed in range(8):
        arguments = projects(relation, 40, costs, seed=seed) | {"spend": model.SPENDS[seed % 4 > 0]}
        assert outcome(model.best_plan, arguments) == outcome(plain_plan, arguments), seed


@pytest.mark.parametrize("costs", [(1000, 1_000_000), (100_000, 100_100)])
def test_projects_with_large_costs_agree_with_highs(costs):
    arguments = projects("unrelated", 100, costs)
    _, value = highs(arguments["returns"], arguments["units"], arguments["total"], at_most=True)
    best = model.best_plan(model.make_problem(**arguments))
    assert best.value == value
    assert sum(best.units) <= arguments["total"]


def test_stages_that_were_not_kept_are_computed_again(monkeypatch):
    problem = model.make_problem(**projects("tied", 120, (1, 500)))
    refilled = []
    onward = bellman.SparseRecursion.best_after

    def watching(self, stage, left):
        refilled.append(stage + 1 not in self._stored)
        return onward(self, stage, left)

    monkeypatch.setattr(bellman.SparseRecursion, "best_after", watching)
    monkeypatch.setattr(bellman, "MAX_STORED_STATES", 12_000)
    monkeypatch.setattr(bellman, "_MAX_STEPS", 0)
    monkeypatch.setattr(search, "_DIVE_STEPS_A_STAGE", 1e30)
    assert model.best_plan(problem) == plain_plan(problem)
    assert any(refilled)
