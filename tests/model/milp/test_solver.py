"""The solver's one entry point, on bare programs: against a list of every plan, and against SciPy."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from xlsolver.errors import LimitError
from xlsolver.model.milp.clock import Clock, TimeLimitError, Within, gap_text
from xlsolver.model.milp.program import Program, constraints
from xlsolver.model.milp.solver import UnboundedProgramError, infeasible_subset, solve

INF = np.inf


def dense(factors, low, high):
    factors = np.array(factors, float)
    return constraints(*np.indices(factors.shape).reshape(2, -1), factors.ravel(), low, high)


def random_rows(rng, size, count):
    factors = rng.integers(-9, 10, (count, size))
    middle = factors @ rng.integers(-2, 3, size) + rng.integers(-1, 2, count)
    return factors, middle - rng.choice([0, 3, INF], count), middle + rng.choice([0, 5, 9], count)


@pytest.mark.parametrize("seed", range(40))
def test_whole_variables_of_either_sign_give_the_best_of_every_plan(seed):
    rng = np.random.default_rng(seed)
    (factors, least, most), costs = random_rows(rng, 4, 1 + seed % 3), rng.integers(-20, 20, 4)
    low, high = rng.integers(-4, 1, 4), rng.integers(0, 4, 4)
    plans = np.array(list(itertools.product(*map(range, low, high + 1))))
    plans = plans[((least <= plans @ factors.T) & (plans @ factors.T <= most)).all(axis=1)]
    rows = dense(factors / 10, least / 10, most / 10).rows
    found = solve(Program.of(costs / 4, low, high, rows, maximises=False, offset=7), Clock(), 3)
    assert [it.value for it in found] == (7 + np.sort(plans @ costs)[:3] / 4).tolist()
    assert len({tuple(it.values) for it in found} & set(map(tuple, plans))) == len(found)
    assert all(it.is_optimal for it in found)


@pytest.mark.parametrize("seed", [*range(40), 117])
def test_mixed_variables_with_and_without_bounds_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    (factors, least, most), costs = random_rows(rng, 4, 3), rng.integers(-20, 20, 4)
    low, high = rng.choice([-INF, -2.5, 0], 4), rng.choice([INF, 3.5, 6], 4)
    continuous = rng.random(4) < seed % 3 / 2
    program = Program.of(costs, low, high, dense(factors, least, most).rows, maximises=False, continuous=continuous)

    def peer(costs, whole):
        bounds = Bounds(np.where(continuous, low, np.ceil(low)), np.where(continuous, high, np.floor(high)))
        rows = LinearConstraint(factors, least, most)
        # The presolve of SciPy 1.15, the last for Python 3.10, fails on some of these.
        return milp(costs, constraints=rows, integrality=whole, bounds=bounds, options={"presolve": False})

    if not peer(0 * costs, ~continuous).success:
        assert solve(program, Clock()) == []
    elif not peer(costs, 0).success:
        with pytest.raises(UnboundedProgramError):
            solve(program, Clock())
    else:
        (found,) = solve(program, Clock())
        assert found.is_optimal
        assert found.value == pytest.approx(peer(costs, ~continuous).fun, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_duals_are_those_of_linprog(seed):
    rng = np.random.default_rng(seed)
    factors, costs, needs = rng.integers(1, 99, (3, 6)) / 10, rng.integers(10, 99, 6) / 100, rng.integers(50, 99, 3)
    given = dense(factors, needs, [INF] * 3)
    program = Program.of(costs, [0] * 6, [INF] * 6, given.rows, maximises=False, continuous=np.ones(6, bool))
    (found,), peer = solve(program, Clock()), linprog(costs, -factors, -needs)
    assert given.duals(found.duals) == pytest.approx(-peer.ineqlin.marginals)


def test_continuous_values_come_clean():
    rows = dense([[0.1, 0.7], [0.3, 0.1]], [0.26, 0.18], [0.26, 0.18]).rows
    program = Program.of([1, 1], [0, 0], [9, 9], rows, maximises=True, continuous=np.ones(2, bool))
    assert solve(program, Clock())[0].values.tolist() == [0.5, 0.3]


def test_nothing_trickles_through_a_switch_that_is_off():
    rows = dense([[1, 0, -1e9], [1, 1, 0]], [-INF, 3], [0, INF]).rows
    continuous = np.array([True, True, False])
    program = Program.of([1, 5, 100], [0] * 3, [INF, INF, 1], rows, maximises=False, continuous=continuous)
    assert [it.values.tolist() for it in solve(program, Clock(), 3)] == [[0, 3, 0], [3, 0, 1]]


def test_rows_from_formulas_may_hold_to_a_tolerance():
    rows = constraints([0], [0], [2**0.5], [7 * 2**0.5 + 1e-14], [7 * 2**0.5 + 1e-14]).rows
    program = Program.of([Fraction(1, 3)], [0], [9], rows, maximises=True)
    assert solve(program, Clock()) == []
    assert solve(program, Clock(), exactly=False)[0].values.tolist() == [7]


@pytest.mark.parametrize("low", [0, -INF])
def test_a_best_plan_past_the_whole_numbers_of_a_double_is_refused(low):
    for total in (1e17, 1e30):
        rows = dense([[5, 20], [0, 1]], [total, 0], [total, INF]).rows
        with pytest.raises(LimitError):
            solve(Program.of([7, 5], [low, 0], [INF, INF], rows, maximises=True), Clock())


def test_an_infeasible_subset_has_nothing_to_spare():
    given = dense([[1, 1], [1, 0], [1, -1], [0, 1], [3, 1]], [5, -INF, -9, -INF, 0], [INF, 2, 9, 2, 99])
    program = Program.of([1, 1], [0, 0], [INF, INF], given.rows, maximises=True)
    assert infeasible_subset(program, given.origin, Clock()) == [0, 1, 3]


def hard_program():
    costs = np.random.default_rng(0).integers(1, 1000, (10, 250))
    rows = dense(costs, [-INF] * 10, costs.sum(axis=1) // 4).rows
    return Program.of(costs.sum(axis=0) + 500, [0] * 250, [1] * 250, rows, maximises=True)


@pytest.mark.parametrize(
    ("caller", "advice"), [("cell", "on the command line"), ("python", "seconds="), ("command", "--seconds")]
)
def test_at_the_time_limit_the_best_plan_comes_with_the_gap_that_it_meets(caller, advice):
    program = hard_program()
    with pytest.raises(TimeLimitError, match=advice) as refusal:
        solve(program, Clock(0.4, caller=caller))
    error = refusal.value
    assert program.allows(error.plan.values)
    assert program.score(error.plan.values) == error.best < error.bound
    assert f'"within {error.within}"' in str(error)
    assert Within(float(error.within[:-1]) / 100, True).accepts(error.best, error.bound)


def test_a_start_that_meets_a_known_bound_ends_the_search():
    (found,) = solve(hard_program(), Clock(), start=np.zeros(250), bound=0)
    assert (found.value, found.is_optimal) == (0, True)


@pytest.mark.parametrize(
    ("value", "bound", "text"), [(1000, 1000.251, "0.026%"), (200, 201, "0.5%"), (3, 0, "3"), (-120, 1, "130")]
)
def test_a_gap_is_rounded_up(value, bound, text):
    assert gap_text(value, bound) == text
