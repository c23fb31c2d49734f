import math
import random

import numpy as np
import pytest

from benchmarks.problems import SHAPES, curves, projects
from tests.model.every_plan import every_plan, exact, feasible, floats, options_of, random_arguments
from xlsolver import model
from xlsolver.errors import InfeasibleError, LimitError
from xlsolver.model.knapsack import forward_backward, max_plus_convolution
from xlsolver.tables.results import sensitivity_rows


@pytest.fixture(params=["arrays in blocks", "arrays a row at a time", "lists"])
def _every_way(request, monkeypatch):
    if request.param == "lists":
        monkeypatch.setattr(forward_backward, "MAX_STEPS", 0)
    if request.param == "arrays a row at a time":
        monkeypatch.setattr(max_plus_convolution, "CALL_STEPS", 0)


@pytest.fixture(scope="module")
def cases():
    rng, made = random.Random(14), []
    for _ in range(500):
        arguments = random_arguments(rng)
        plans = every_plan(options_of(arguments), arguments["objective"])
        made.append((arguments, feasible(plans, exact(arguments["total"]), arguments["spend"])))
    return made


@pytest.mark.usefixtures("_every_way")
def test_each_loss_is_that_of_the_best_plan_in_a_list_of_every_plan(cases):
    for arguments, plans in cases:
        if not plans:
            with pytest.raises(InfeasibleError, match="no feasible plan"):
                model.sensitivity_of(model.make_problem(**arguments))
            continue
        found = model.sensitivity_of(model.make_problem(**arguments))
        assert (found.plan.units, found.amounts[0]) == (floats(plans[0][0]), 0), arguments
        for destination, losses in enumerate(found.losses.T):
            expected = {float(units[destination]): float(abs(value - plans[0][1])) for units, value in plans[::-1]}
            given = {amount: loss for amount, loss in zip(found.amounts, losses, strict=True) if not math.isnan(loss)}
            assert given == pytest.approx(expected, rel=1e-11, abs=0), arguments


def test_a_return_may_worsen_by_its_margin_and_no_further(cases):
    tried = 0
    for arguments, plans in (case for case in cases if case[1]):
        found, (best, value) = model.sensitivity_of(model.make_problem(**arguments)), plans[0]
        if len(plans) == 1 or ("product" in arguments["objective"] and value == 0):
            assert found.closest is None
            assert np.isnan([found.margins, found.alternatives]).all()
            continue
        assert (found.alternatives[found.closest], plans[1][1]) in [(float(u[found.closest]), v) for u, v in plans]
        for destination, margin in enumerate(found.margins):
            others = [plan for plan in plans if plan[0][destination] != best[destination]]
            assert math.isnan(margin) == (not others), arguments
            if others:
                earned = [offers[amount] for offers, amount in zip(options_of(arguments), best, strict=True)]
                earned[destination] += -margin if "max" in arguments["objective"] else margin
                worsened = math.prod(earned) if "product" in arguments["objective"] else sum(earned)
                assert worsened == pytest.approx(float(others[0][1]), abs=1e-9), arguments
                tried += 1
    assert tried > 200


def assert_same_as_a_solve_per_entry(arguments, entries):
    found = model.sensitivity_of(model.make_problem(**arguments))
    assert found.plan == model.best_plan(model.make_problem(**arguments))
    possible = np.argwhere(~np.isnan(found.losses))
    for row, destination in np.random.default_rng(0).choice(possible, entries):
        fixed = np.where(np.arange(len(found.destinations)) == destination, found.amounts[row], np.nan)
        forced = model.best_plan(model.make_problem(**arguments, minimum=fixed, maximum=fixed))
        assert found.losses[row, destination] == pytest.approx(found.plan.value - forced.value, abs=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_larger_tables_with_every_digit_in_use(shape):
    arguments = {"returns": curves(shape, 12, 90, whole=False), "total": 401, "units": np.arange(1, 91)}
    assert_same_as_a_solve_per_entry(arguments, 10)


def test_irregular_costs_in_the_millions():
    assert_same_as_a_solve_per_entry(projects("unrelated", 60, (100_000, 9_000_000)), 10)


def test_rows_have_every_amount_and_blanks_where_there_is_no_plan():
    problem = model.make_problem([[45, 20], [70, None], [90, 75]], 20, units=[10, 20, 30], names=["A", "B"])
    rows = [["Units", "A", "B"], [0, "", 0], [10, 5, 5], [20, 0, ""], [30, "", ""]]
    assert sensitivity_rows(model.sensitivity_of(problem)) == rows


@pytest.mark.parametrize(("destinations", "amounts", "total"), [(100, 10_000, 300_000), (1000, 1000, 300_000)])
def test_too_much_work_is_refused_before_much_is_done(destinations, amounts, total, monkeypatch):
    done = []
    monkeypatch.setattr(
        forward_backward, "convolve", lambda *given: done.append(1) or max_plus_convolution.convolve(*given)
    )
    problem = model.make_problem(curves("concave", destinations, amounts, whole=True), total)
    with pytest.raises(LimitError, match=r"sensitivity table is too much work.*coarser step"):
        model.sensitivity_of(problem)
    assert len(done) <= 4


def test_a_penalty_too_large_to_subtract_exactly_is_refused():
    with pytest.raises(LimitError, match="leave it blank"):
        model.sensitivity_of(model.make_problem([[5, -1e30]], 1))
