"""Seeded inputs go into a live report, LibreOffice recalculates it, and each table must equal the model's."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from tests.workbook.support import (
    as_numbers,
    banner,
    cells,
    edited,
    errors,
    line,
    numbers,
    returns_case,
    stored,
    texts,
    tiles,
    value,
    values,
    weights_case,
)
from xlsolver.errors import InfeasibleError
from xlsolver.model import best_plan, make_problem, policy_steps, schedule_of, stage_of
from xlsolver.recalc import recalculate
from xlsolver.workbook.returns.build import make_report

NAN = float("nan")
RETURN_POOLS = (
    [0, 1, 2, 3],
    [0.1, 0.2, 0.3, 0.4, -0.1, -0.3],
    [-5, -2, 0, 4, 9, NAN, NAN],
    [1 / 3, 2 / 3, 1, 4 / 3],
    [10**13, 10**13 + 1, 10**13 + 2],
    list(range(900)),
)
SHAPES = {
    "counted": ([0, 1, 2, 3], 1, 4),
    "tenths": ([0.3, 0.1, 0.2], 0.1, 3),
    "uneven": ([20, 50, 30], 10, 2),
}


def assert_same(found, expected):
    np.testing.assert_allclose(found, np.array(expected, dtype=float).reshape(found.shape), rtol=1e-14, atol=1e-11)


def assert_follows_the_model(workbook, problem, step):
    """Returns whether there was a plan to compare."""
    assert not errors(workbook)
    try:
        best = best_plan(problem)
    except InfeasibleError:
        assert banner(workbook).startswith("⚠ No plan")
        assert value(workbook, "Optimum") == "no plan"
        assert np.isnan(numbers(workbook, "Policy")).all()
        return False
    assert banner(workbook).startswith("The best plan is worth")
    assert_same(numbers(workbook, "Policy"), best.units)
    assert_same(numbers(workbook, "Optimum"), best.value)
    policy = workbook["Policy"].iter_rows(min_row=6, min_col=3, max_col=5, values_only=True)
    assert_same(as_numbers(policy), [row[2:] for row in policy_steps(problem)])
    for stage in range(1, len(problem.names) + 1):
        assert_stage_follows(workbook, stage, stage_of(problem, stage))
    compared = [row for row in workbook["Plans"].values if str(row[0]).endswith(("less", "more"))]
    for way, (_, found, *units) in zip((-1, 1), compared, strict=True):
        total = round((np.floor(problem.total / step + 1e-9) + way) * step, 9)
        try:
            other = best_plan(replace(problem, total=total))
            assert_same(as_numbers([[found, *units[: len(best.units)]]]), [other.value, *other.units])
        except InfeasibleError:
            assert found == "no plan"
    assert_even_split_is_right(workbook, problem, step)
    return True


def assert_stage_follows(workbook, stage, table):
    """The defined name has the size of the first total, so read as many rows as there are now."""
    first_row = cells(workbook, f"Stage_{stage}")[0]
    top, left, right = first_row[0].row, first_row[0].column, first_row[-1].column
    found = as_numbers(workbook["Stages"].iter_rows(top, top + len(table.states) - 1, left - 1, right, True))
    assert_same(found[:, [0, -2, -1]], np.column_stack([table.states, table.best, table.choice]))
    if not table.is_last:
        assert_same(found[:, 1 : len(table.amounts) + 1], table.values)
        assert np.isnan(found[:, len(table.amounts) + 1 : -2]).all()


def assert_even_split_is_right(workbook, problem, step):
    count, worth = len(problem.names), 0
    dealt = itertools.islice(itertools.cycle(range(count)), int(problem.total / step + 1e-9))
    for index, steps in enumerate(np.bincount(list(dealt), minlength=count)):
        units = round(steps * step, 9)
        listed = dict(zip(problem.units, problem.returns[:, index], strict=True)).get(units, NAN)
        barred = units < problem.minimum[index] or units > problem.maximum[index]
        worth += NAN if barred else np.nan_to_num(listed) if units == 0 else listed
    found = line(workbook["Summary"], "Even split")[0]
    assert found == ("not on offer" if np.isnan(worth) else pytest.approx(worth, rel=1e-14, abs=1e-11))


def random_arguments(draw, step, count, largest_steps):
    def bounds(choices):
        return [round(draw.choice(choices) * step, 9) if draw.random() < 0.2 else NAN for _ in range(count)]

    return {
        "total": round((draw.randint(0, largest_steps) + draw.choice([0] * 7 + [0.5])) * step, 9),
        "minimum": bounds([0, 1, 2]),
        "maximum": bounds([0, 1, 2, 3, 4]),
        "objective": draw.choice(["max", "min", "MAX"]),
        "spend": draw.choice(["all", "at_most", "At most"]),
    }


def as_inputs(arguments):
    return {name.capitalize(): given for name, given in arguments.items()}


@pytest.mark.parametrize("shape", SHAPES)
def test_new_returns_bounds_and_options(libreoffice, tmp_path, shape):
    units, step, count = SHAPES[shape]
    report = make_report(returns_case(np.ones((len(units), count)), units=units)).content
    draw, problems, paths = random.Random(shape), [], []
    for trial, pool in enumerate(RETURN_POOLS):
        returns = [draw.choices(pool, k=count) for _ in units]
        arguments = random_arguments(draw, step, count, 2 * count + 3)
        problems.append(make_problem(returns, units=units, **arguments))
        paths.append(edited(report, tmp_path / f"{trial}.xlsx", Returns=returns, **as_inputs(arguments)))
    pairs = zip(libreoffice(paths), problems, strict=True)
    feasible = [assert_follows_the_model(stored(path), problem, step) for path, problem in pairs]
    assert sum(feasible) >= 3


def test_new_weights_and_containers(libreoffice, tmp_path):
    first = weights_case(np.ones((2, 4)), [10, 20])
    report = make_report(first).content
    draw, cases, paths = random.Random(5), [], []
    pools = ([1, 1, 2], [10, 15, 30, NAN], [0.1, 0.2, 0.3, 0.7], list(range(1, 40)))
    others = zip(pools, ["nearest", "exact", "nearest", "exact"], strict=True)
    for trial, (pool, method) in enumerate([*itertools.product(pools, ["largest_remainder"]), *others]):
        table = np.array([draw.choices(pool, k=4) for _ in range(2)], dtype=float)
        containers = (draw.choice([3.0, 9.0, 21.0, 100.0]), float(draw.randint(0, 10**6)))
        weighting = draw.choice(["inverse", "direct"])
        weights = replace(first.weights, table=table, containers=containers, method=method, weighting=weighting)
        arguments = random_arguments(draw, 1, 4, 9)
        cases.append((weights, make_problem(weights.returns(), **arguments)))
        inputs = {"Table_1": table, "Containers": containers, "Method": method, "Weighting": weighting}
        paths.append(edited(report, tmp_path / f"{trial}.xlsx", **inputs, **as_inputs(arguments)))

    feasible = 0
    for path, (weights, problem) in zip(libreoffice(paths), cases, strict=True):
        workbook = stored(path)
        sums = np.nansum(weights.table if weights.weighting == "direct" else 1 / weights.table, axis=1)
        assert_same(numbers(workbook, "Table_2"), [[each, *weights.containers] for each in sums])
        assert_same(numbers(workbook, "Table_3"), weights.schedule())
        assert_same(numbers(workbook, "Table_4"), weights.schedule())
        assert_same(numbers(workbook, "Table_5"), weights.returns())
        if assert_follows_the_model(workbook, problem, 1):
            feasible += 1
            best = best_plan(problem)
            shares = schedule_of(best.units, best.value, method=weights.method, weighting="direct")
            assert_same(numbers(workbook, "Table_12"), shares)
    assert feasible >= 5


def test_noise_in_the_last_digits_changes_nothing(libreoffice, tmp_path):
    # Beside 1e10, a lead of 0.001 is within one part in 1e12, though it is plain at its own stage.
    tie = returns_case([[1e10, 0, 0], [NAN, 1.001, 1]], 1, units=[0, 1])
    unrounded = make_report(weights_case([[3, 7, 11], [13, NAN, 17]], [1000], method="exact")).content
    paths = [edited(make_report(tie).content, tmp_path / "tie.xlsx"), edited(unrounded, tmp_path / "exact.xlsx")]
    with_tie, with_shares = map(stored, libreoffice(paths))
    assert values(with_tie, "Policy") == [list(best_plan(tie.problem).units)] == [[0, 0, 1]]
    for workbook in (stored(unrounded), with_shares):
        assert not any("Out of date" in text for text in texts(workbook["Summary"]))


# The sheet Checks lists every problem, so those that do not hide each other share a file.
BAD_EDITS = [
    [({"Total": 41}, "up to 40")],
    [({"Total": 5}, "No plan meets Total")],
    [({"Minimum": [0, 2], "Maximum": [None, 1]}, "at Destination 2")],
    [({"Table_1": [0, 0, 1, 1], "Weighting": "direct"}, "are all 0")],
    [
        ({"Total": 2.5}, "steps of 1"),
        ({"Minimum": [None, "x"]}, "Minimum on the sheet Inputs holds text"),
        ({"Objective": "max_product"}, "max or min. The others are not live"),
        ({"Table_1": [0, 1, 1, 1]}, "weight of 0"),
        ({"Containers": 50.5}, "whole numbers of containers"),
    ],
    [
        ({"Total": -1}, "negative"),
        ({"Method": "dhondt"}, "or exact. The others are not live"),
        ({"Spend": "some"}, "all or at_most"),
        ({"Containers": None}, "must be a number"),
        ({"Units": [0, 2, 4]}, "amounts on the sheet Returns have changed"),
    ],
    [
        ({"Total": "six"}, "Total on the sheet Inputs holds text"),
        ({"Table_1": ["#N/A", 1, 1, 1]}, "Table 1 on the sheet Inputs holds text or an error"),
    ],
]


def test_bad_input_gets_a_message_and_no_number(libreoffice, tmp_path):
    report = make_report(weights_case([[1, 2], [3, 4]], [50])).content
    edits = [{name: entry for edit, _ in group for name, entry in edit.items()} for group in BAD_EDITS]
    paths = [edited(report, tmp_path / f"{trial}.xlsx", **edit) for trial, edit in enumerate(edits)]
    for path, group in zip(libreoffice(paths), BAD_EDITS, strict=True):
        workbook = stored(path)
        assert banner(workbook).startswith("⚠"), group
        assert any(words in banner(workbook) for _, words in group), group
        assert [words for _, words in group if words not in " ".join(texts(workbook["Checks"]))] == []
        assert value(workbook, "Optimum") == "no plan", group
        assert {figure for figure, _ in tiles(workbook).values()} == {"–"}, group
        assert not errors(workbook) or "#N/A" in str(group), group


def test_what_is_not_live_warns_once_an_input_differs(tmp_path):
    case = returns_case([[5, NAN], [7, 8]])
    edits = [
        {},
        {"Returns": [[5, 0], [7, 8]]},
        {"Returns": [[7, NAN], [5, 8]]},
        {"Total": 1},
        {"Maximum": [0, None]},
    ]
    live, plain = (make_report(case, values=as_values).content for as_values in (False, True))
    # Both kinds watch their inputs with the same formulas.
    for report, edit in [*((plain, edit) for edit in edits), *((live, edit) for edit in edits[:2])]:
        workbook = stored(recalculate(edited(report, tmp_path / "edited.xlsx", **edit).read_bytes()).content)
        assert any("Out of date" in text for text in texts(workbook["Summary"])) == bool(edit), edit
