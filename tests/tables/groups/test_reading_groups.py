"""What DPGROUP takes and gives, what it refuses, and DPCHECK on a grouping."""

import numpy as np
import pandas as pd
import pytest

import xlsolver
from xlsolver import LimitError, TimeLimitError
from xlsolver.model.groups import search
from xlsolver.udfs import DPCHECK, DPGROUP

LOTS = [["Lot", "Weight", "Kind"], ["A", 14, "dry"], ["B", 9, "dry"], ["C", 8, "wet"], ["D", 12, "wet"]]
TRUCKS = [["Truck", "Capacity", "Hire", "Size"], ["Big", 30, 9, "L"], ["Mid", 22, 6, "S"], ["Van", 21, 5, "S"]]


def column(result):
    return [cell for (cell,) in result]


@pytest.mark.parametrize(
    ("groups", "names"),
    [
        (2, [1, 2]),
        ([[2.0]], [1, 2]),
        ([["Team"], ["Red"], ["Blue"], [None]], ["Red", "Blue"]),
        ([["Red", "Blue"]], ["Red", "Blue"]),
        ("Red, Blue", ["Red", "Blue"]),
        ([["Team A"], ["Team B"]], ["Team A", "Team B"]),
        ({"Team": ["Red", "Blue"]}, ["Red", "Blue"]),
    ],
)
def test_groups_are_a_number_or_names(groups, names):
    assert column(DPGROUP(LOTS, groups, "even Weight")) == ["Group", *(names[it] for it in (0, 1, 0, 1))]


def test_blank_rows_and_totals_get_no_group_and_a_total_is_no_group():
    lots, trucks = [*LOTS[:3], [None] * 3, *LOTS[3:], ["Total", 43, None]], [*TRUCKS, ["Total", 73, 20, None]]
    plan = DPGROUP(lots, trucks, "min groups", "Weight <= Capacity per group; A in Mid; B in Van")
    assert column(plan) == ["Group", "Mid", "Van", "", "Mid", "Van", ""]
    assert DPCHECK(lots, plan, "min Hire once", "Weight <= Capacity per group", trucks)[1][1] == 11


@pytest.mark.parametrize(
    ("limits", "hire"),
    [
        ("Capacity >= Weight per group", 11),
        ("Weight <= Capacity - 1 per Truck", 14),
        ("Weight <= 2 * Capacity per group; groups >= 3", 20),
        ("Weight <= Capacity per group; count <= 1 per group where Size = S", 14),
        ("Weight <= Capacity per group; A not in Mid", 14),
        ("Weight <= Capacity per group; A and C apart", 14),
    ],
)
def test_rules_on_the_groups_own_columns(limits, hire):
    assert xlsolver.group(LOTS, TRUCKS, "min Hire once", limits).value == hire


def test_a_heading_that_both_lists_have_is_the_sum_on_the_left_and_the_bound_on_the_right():
    trucks = [["Truck", "Weight", "Hire", "Size"], *TRUCKS[1:]]
    assert xlsolver.group(LOTS, trucks, "min Hire once", "Weight <= Weight per group").value == 11
    small = [["Truck", "Weight"], ["Van", 1], ["Mid", 3], ["Big", 9]]
    assert xlsolver.group(LOTS, small, "min Weight once", "count <= Weight per group").value == 4


def test_frames_go_in_and_the_plan_can_be_checked():
    lots, trucks = (pd.DataFrame(rows[1:], columns=rows[0]) for rows in (LOTS, TRUCKS))
    rules = "Weight <= Capacity per group"
    found = xlsolver.group(lots, trucks.set_index("Truck"), "min Hire once", rules)
    assert found.members == {"Big": [], "Mid": ["A", "C"], "Van": ["B", "D"]}
    for plan in (found, pd.DataFrame(found.plan)["group"]):
        assert xlsolver.check(lots, plan, "min Hire once", rules, groups=trucks).value == 11


def test_a_column_called_group_does_not_take_over_per_group():
    lots = [[*row, group] for row, group in zip(LOTS, ["Group", 1, 2, 3, 4], strict=True)]
    assert xlsolver.group(lots, None, "min groups", "Weight <= 22 per group").value == 2


def test_a_group_may_be_called_a_truck_or_a_team_unless_a_column_is():
    assert xlsolver.group(LOTS, None, "min groups", "Weight <= 22 per truck").value == 2
    assert xlsolver.group(LOTS, 2, "even Weight per team", "2 per Team").value == 1
    lots = [["Lot", "Weight", "Team"], *LOTS[1:]]
    assert '"apart by Team"' in DPGROUP(lots, 2, "even Weight", "count <= 1 per Team")


@pytest.mark.parametrize(("goal", "limits"), [("even Weight", None), ("min groups", "Weight <= 22 per group")])
def test_a_list_that_runs_across_is_not_taken_for_a_few_long_rows(goal, limits):
    assert "TRANSPOSE" in DPGROUP(list(map(list, zip(*LOTS, strict=True))), 2, goal, limits)


def test_a_plan_of_one_named_group_can_be_checked():
    assert DPCHECK(LOTS, [["Big"]] * 4, "min groups")[1][1] == 1


@pytest.mark.parametrize(
    ("groups", "goal", "limits", "said"),
    [
        (None, "even Weight", None, "say how many groups"),
        (None, "min groups where Kind = dry", None, "say how many groups"),
        ([["Red"], ["Blue"]], "even Weight", None, "one group only"),
        (2.5, "even Weight", None, "whole number"),
        (2, "Weight", None, 'such as "even Weight"'),
        (2, "even Weight", "Weight <= 30", 'Write "Weight <= 30 per group"'),
        (2, "even Weight", "count <= 1 per Kind", '"apart by Kind"'),
        (2, "even Weight", "each <= 3", "goes whole into one group"),
        (2, "even Weight", "A with A", "one row twice"),
        (2, "even Weight", "count >= 1 per group where Weight > 99", "no row meets"),
        (2, "even Kind", None, '"dry"'),
        ([*TRUCKS, ["Old", 9, "n/a", "S"]], "min Hire once", None, "take the row out"),
        (TRUCKS, "min Hire", None, '"Hire once"'),
        ([["Team"], ["Red"], ["red"]], "even count", None, "2 are called"),
        (None, "min groups", "Weight <= 13 per group", '"A" is too large for any group. It has 14'),
        (2, None, "Weight <= 21 per group", "can take 42 in all, but the rows add up to 43"),
        (2, None, "count <= 3 per group; A with B; B with C; C apart from A", '"B with C" and "C apart from A" cannot'),
    ],
)
def test_a_message_names_the_cause(groups, goal, limits, said):
    assert said in DPGROUP(LOTS, groups, goal, limits)


@pytest.mark.parametrize(("things", "groups"), [(search.MAX_THINGS + 1, 2), (1_000, 251)])
def test_too_large_a_problem_is_refused_before_any_search(monkeypatch, things, groups):
    monkeypatch.delattr(search, "_GroupSearch")
    with pytest.raises(LimitError, match="where the limit is"):
        xlsolver.group({"Name": [f"P{row}" for row in range(things)]}, groups, "even count")


def test_at_the_time_limit_the_best_grouping_comes_with_the_error_and_its_within_is_accepted():
    scores = np.random.default_rng(0).integers(10**8, 10**9, 80)
    table = {"Name": [f"P{row}" for row in range(80)], "Score": scores}
    with pytest.raises(TimeLimitError) as refusal:
        xlsolver.group(table, 16, "even Score", seconds=1.5)
    plan = refusal.value.plan
    assert plan.bound < plan.value == np.ptp(np.bincount(plan.places(), scores))
    accepted = xlsolver.group(table, 16, f"even Score within {refusal.value.within}")
    assert accepted.value - accepted.bound <= float(refusal.value.within)


@pytest.mark.parametrize(
    ("size", "low", "high", "groups", "goal", "limits"),
    [
        (200, 1000, 2500, 10, "even Weight", "count = 20 per group"),
        (40, 1000, 2500, 20, "even Weight", "count = 2 per group"),
        (20, 1000, 2500, 4, "even Weight", "count = 5 per group; P1 in 3; P2 in 1"),
        (100, 2000, 16000, None, "min groups", "Weight <= 24000 per group"),
    ],
)
def test_everyday_sizes_need_no_linear_program(monkeypatch, size, low, high, groups, goal, limits):
    monkeypatch.delattr(search._GroupSearch, "_solve_as_a_list")
    weights = np.random.default_rng(0).integers(low, high, size)
    table = {"Name": [f"P{row}" for row in range(size)], "Weight": weights}
    found = xlsolver.group(table, groups, goal, limits)
    assert xlsolver.check(table, found, goal, limits).holds
    loads = np.bincount(found.places(), weights)
    assert found.value == (np.ptp(loads) if groups else len(loads))
    if groups == 20:
        assert found.value == np.ptp(np.sort(weights) + np.sort(weights)[::-1])


def test_figures_in_steps_or_with_all_their_digits_need_no_linear_program(monkeypatch):
    monkeypatch.delattr(search._GroupSearch, "_solve_as_a_list")
    rng, names = np.random.default_rng(0), [f"P{row}" for row in range(100)]
    # Nine teams have multiples of 5, and the total is 23 above a multiple of 50.
    scores = [*[50, 55, 90] * 33, 88]
    assert xlsolver.group({"Name": names, "Score": scores}, 10, "even Score").value == 5
    lots = {"Name": names, "Weight": (weights := rng.uniform(500, 5000, 100))}
    assert xlsolver.group(lots, None, "min groups", "Weight <= 24000 per group").value == np.ceil(weights.sum() / 24000)


@pytest.mark.parametrize(
    "plan", [[["Group"], [1], [1], [2], [2]], [["Team"], ["x"], ["X"], ["y"], ["y"]], [[7, 7, 3, 3]]]
)
def test_a_grouping_of_ones_own_is_checked_under_any_names(plan):
    _, goal, weight, apart = DPCHECK(LOTS, plan, "even Weight", "Weight <= 22 per group; A apart from C")
    assert (goal[1], weight[1:], apart[3]) == (3, [23, 22, -1], 0)


def test_a_row_without_a_group_or_in_an_unknown_one_is_named():
    assert DPCHECK(LOTS, [[1], [None], [2], [2]], "even Weight")[-1] == ["each in one group (B)", 0, 1, -1]
    assert '"C" is in "Vann"' in DPCHECK(LOTS, [["Big"], ["Big"], ["Vann"], ["Van"]], "min groups", None, TRUCKS)


def test_a_choice_from_a_list_with_a_column_called_group_is_still_a_choice():
    lots = [["Lot", "Weight", "Group"], *LOTS[1:]]
    assert DPCHECK(lots, [[1], [1], [0], [1]], "Weight", "count <= 1 per Group")[2] == [
        "count <= 1 per Group (dry)",
        2,
        1,
        -1,
    ]
