import math
import random
import re

import numpy as np
import pytest

from tests.model.every_plan import every_plan, exact, feasible, floats, options_of, random_arguments
from xlsolver import model
from xlsolver.errors import InfeasibleError
from xlsolver.model.recursion import plain_plan


def close(value):
    return pytest.approx(float(value), rel=1e-13, abs=0)


@pytest.fixture(scope="module", params=range(4))
def cases(request):
    """(arguments, problem, every plan, the feasible ones) for 150 problems."""
    rng = random.Random(request.param)
    made = []
    for _ in range(150):
        arguments = random_arguments(rng)
        plans = every_plan(options_of(arguments), arguments["objective"])
        allowed = feasible(plans, exact(arguments["total"]), arguments["spend"])
        made.append((arguments, model.make_problem(**arguments), plans, allowed))
    assert 10 < sum(not allowed for *_, allowed in made) < 100
    return made


@pytest.mark.parametrize("solve", [model.best_plan, plain_plan])
def test_best_plan(cases, solve):
    for arguments, problem, _, allowed in cases:
        if allowed:
            best = solve(problem)
            assert (best.units, best.value) == (floats(allowed[0][0]), close(allowed[0][1])), arguments
        else:
            with pytest.raises(InfeasibleError, match="no feasible plan"):
                solve(problem)


def test_the_nearest_totals_are_named(cases):
    named = 0
    for arguments, problem, plans, allowed in cases:
        if plans and not allowed:
            total, spent = exact(arguments["total"]), sorted({sum(units) for units, _ in plans})
            nearest = [s for s in spent if s < total][-1:] + [s for s in spent if s > total][:1]
            with pytest.raises(InfeasibleError) as refusal:
                model.best_plan(problem)
            figures = re.findall(r"\d+(?:\.\d+)?", str(refusal.value).replace(",", ""))
            assert set(nearest) <= set(map(exact, figures)), arguments
            named += 1
    assert named


@pytest.mark.parametrize("count", [2, 7, 1000])
def test_top_plans(cases, count):
    for arguments, problem, _, allowed in cases:
        if allowed:
            found = [(plan.units, plan.value) for plan in model.best_plans(problem, count)]
            assert found == [(floats(units), close(value)) for units, value in allowed[:count]], arguments


def test_frontier(cases):
    for arguments, problem, plans, _ in cases:
        totals = sorted({sum(units) for units, _ in plans if sum(units) <= exact(arguments["total"])})
        if not totals:
            with pytest.raises(InfeasibleError):
                model.frontier_of(problem)
            continue
        frontier = model.frontier_of(problem)
        assert tuple(frontier.totals) == floats(totals), arguments
        rows = range(0, len(totals), 1 + len(totals) // 12)
        for row in rows:
            units, value = feasible(plans, totals[row], arguments["spend"])[0]
            assert (tuple(frontier.units[row]), frontier.values[row]) == (floats(units), close(value)), arguments
        assert math.isnan(frontier.gains[0])
        assert frontier.gains[1:] == pytest.approx(np.diff(frontier.values))


def test_policy(cases):
    for arguments, problem, _, allowed in cases:
        if allowed:
            units, options = allowed[0][0], options_of(arguments)
            left = [exact(arguments["total"]) - sum(units[:stage]) for stage in range(len(units))]
            expected = [
                (
                    stage + 1,
                    f"Destination {stage + 1}",
                    *floats([left[stage], amount, options[stage][amount]]),
                )
                for stage, amount in enumerate(units)
            ]
            assert model.policy_steps(problem) == expected, arguments


def test_stage_tables(cases):
    for number, (arguments, problem, _, allowed) in enumerate(cases):
        stage = 1 + number % len(problem.names)
        if not allowed or model.stage_shape(problem, stage)[0] > 30:
            continue
        table = model.stage_of(problem, stage)
        assert table.values.shape == model.stage_shape(problem, stage)
        plans = every_plan(options_of(arguments)[stage - 1 :], arguments["objective"])
        for row, state in enumerate(table.states):
            onward = feasible(plans, exact(state), arguments["spend"])
            best_by_amount = {float(units[0]): float(value) for units, value in reversed(onward)}
            expected = [best_by_amount.get(amount, math.nan) for amount in table.amounts]
            expected += floats([onward[0][1], onward[0][0][0]]) if onward else [math.nan] * 2
            found = [*table.values[row], table.best[row], table.choice[row]]
            assert found == pytest.approx(expected, nan_ok=True), arguments


def test_own_plan(cases):
    for number, (arguments, _, plans, _) in enumerate(cases):
        if plans:
            units, value = plans[number % len(plans)]
            given = {name: arguments[name] for name in ("units", "objective")}
            assert model.plan_value(arguments["returns"], floats(units), **given) == close(value), arguments
