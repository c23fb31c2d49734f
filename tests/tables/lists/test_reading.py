"""Reading a list, and a choice from it."""

import pandas as pd
import pytest

from xlsolver.errors import InputError
from xlsolver.model.milp import best_selections, check_selection
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.lists.results import check_rows, read_taken, selection_rows

HEADINGS = ["Project", "Department", "Cost", "NPV"]
PROJECTS = [["CRM", "IT", 250, 50], ["ERP", "IT", 300, 90], ["Line", "Ops", 650, 100], ["Lift", "Ops", 40, 20]]


def taken(rows, limits="count <= 2", goal="NPV", headings=HEADINGS):
    return best_selections(read_selection([headings, *rows], goal, limits).problem)[0].taken


def test_frames_and_dicts_read_as_rows_do():
    frame = pd.DataFrame(PROJECTS, columns=HEADINGS)
    for table in (frame, frame.set_index("Project"), frame.to_dict("list"), {name: frame[name] for name in frame}):
        best = best_selections(read_selection(table, "NPV", "Cost <= 600; count <= 1 per Project").problem)[0]
        assert (best.taken, best.value, best.names) == ((1, 1, 0, 1), 160, ("CRM", "ERP", "Line", "Lift"))
    with pytest.raises(InputError, match="all of one length"):
        read_selection({"Project": ["A", "B"], "NPV": [1]}, "NPV")


def test_only_the_named_columns_are_read_and_there_a_blank_or_a_dash_is_0():
    rows = [["A", "#N/A", None, "1,5"], ["B", True, "–", "2"], ["C", "1.5", "-5", "-1"], ["D", "", "5", "3"]]
    assert taken(rows, "Cost <= 0") == (1, 1, 1, 1)


def test_a_row_with_a_blank_goal_is_not_on_offer_but_a_dash_is_0():
    rows = [["A", "IT", "tbd", None], ["B", "IT", 1, "n/a"], ["C", "IT", 1, "-"], ["D", "IT", 1, 5]]
    assert taken(rows, "Cost >= 1", "min NPV") == (0, 0, 1, 0)
    headings, vendors = ["Vendor", "Price", "Delivery"], [["A", None, 1], ["B", 5, None], ["C", 3, 3]]
    assert taken(vendors, "count = 1", "min Price + Delivery once", headings) == (0, 1, 0)


@pytest.mark.parametrize("cell", ["tbd", "n/a", "#REF!", True])
def test_what_is_no_figure_is_refused_with_its_place(cell):
    with pytest.raises(InputError, match='list: row 2 of "Cost" is '):
        taken([PROJECTS[0], ["ERP", "IT", cell, 90]], "Cost <= 1000")


def test_groups_ignore_capitals_and_a_blank_is_in_none():
    rows = [["A", "IT", 1, 5], ["B", " it", 1, 4], ["C", None, 1, 3], ["D", None, 1, 2]]
    assert taken(rows, "count <= 1 per Department") == (1, 0, 1, 1)


@pytest.mark.parametrize(
    "total",
    [
        ["Total", None, 1240, 260],
        ["Grand total", None, 1240, 7],
        ["Total, all projects", None, 1240, 260],
        [None, "Summe", 1240, 260],
        [None, None, 1240, 260],
        ["Average", None, 310, 65],
    ],
)
def test_a_total_is_not_on_offer(total):
    table = read_selection([HEADINGS, *PROJECTS, [None] * 4, total], "NPV", "Cost <= 9999")
    rows = selection_rows(table, best_selections(table.problem))
    assert rows == [["Taken"], [1], [1], [1], [1], [""], [""]]


def test_subtotals_and_a_total_on_top_are_not_on_offer():
    it, ops = ["IT total", None, 550, 140], ["Ops total", None, 690, 120]
    rows = [["Total", None, 1240, 260], *PROJECTS[:2], it, *PROJECTS[2:], ops]
    assert taken(rows) == (0, 0, 1, 0, 1, 0, 0)


def test_an_ambiguous_total_is_asked_about_and_a_thing_called_total_is_not():
    with pytest.raises(InputError, match='"Total" looks like a total'):
        taken([*PROJECTS, ["Total", None, 1200, 240]])
    assert taken([*PROJECTS, ["Isamba", None, 1240, 260]], "count <= 2") == (0, 1, 1, 0, 0)
    assert taken([*PROJECTS, ["Total", "Oil", 10, 95]]) == (0, 0, 1, 0, 1)
    assert taken([*PROJECTS, ["Total station", "Ops", 900, 500]]) == (0, 0, 1, 0, 1)
    assert taken([[f"P{value}", "IT", 9, value] for value in (1, 2, 3)]) == (0, 1, 1)


def test_a_list_without_its_headings_is_told_how_to_give_them():
    with pytest.raises(InputError, match=r"Table1\[#All\]"):
        read_selection(PROJECTS, "NPV", "Cost <= 1000")


YEARS = [["Name", "Team", "Cost", 2025], ["A", "Sales", 400, 5], ["B", "Ops", 600, 7], ["C", "Ops", 200, 1]]


@pytest.mark.parametrize(
    ("goal", "limit"),
    [("Cost", "Cots <= 900"), ("Cost", "Cost <= 900 where Team = Sale"), ("Cots", None), ("Cost", "2026 <= 9")],
)
def test_a_slip_in_a_name_is_not_blamed_on_headings_that_are_there(goal, limit):
    with pytest.raises(InputError, match="there is no") as refusal:
        read_selection(YEARS, goal, limit)
    assert "headings" not in str(refusal.value)


@pytest.mark.parametrize(
    ("written", "usual"),
    [
        ("900 >= Cost", "Cost <= 900"),
        ("300 <= Cost <= 900; 2 = count", "Cost >= 300; Cost <= 900; count = 2"),
        ("$1,000 >= Cost - 2 * A >= -5 per Team", "Cost - 2 * A <= $1,000 per Team; Cost - 2 * A >= -5 per Team"),
        ("1 <= each <= 4 where Team = Ops", "each >= 1 where Team = Ops; each <= 4 where Team = Ops"),
        ("9 >= [2025]\n2025 <= 8", "[2025] <= 9; 2025 <= 8"),
    ],
)
def test_a_bound_may_come_first(written, usual):
    assert read_selection(YEARS, "Cost", written).sentences == read_selection(YEARS, "Cost", usual).sentences


def test_a_range_whose_signs_disagree_is_refused():
    with pytest.raises(InputError, match="must point one way"):
        read_selection(YEARS, "Cost", "300 <= Cost >= 900")


def test_a_step_from_a_column_must_be_above_0():
    with pytest.raises(InputError, match='row 1 of "Cost" is a step'):
        taken([["A", "IT", 0, 5]], "each in steps of Cost")


@pytest.mark.parametrize(
    "plan",
    [
        [["Taken"], [0], [1], [1], [0]],
        [[None], [1], ["1"], ["-"]],
        [[None], [0], [1], [1], [0]],
        [False, True, True, False],
        [0, 1, 1, 0, None, None],
        {"erp": 1, "Line": 1},
    ],
)
def test_ways_to_give_a_choice(plan):
    assert read_taken(plan, read_selection([HEADINGS, *PROJECTS], "NPV")).tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("plan", "said"),
    [([1, 0, 1], "There are 3"), ([1] * 5, "There are 5"), ([1, "x", 0, 0], '"x"'), ({"EPR": 1}, 'name is "ERP"')],
)
def test_a_choice_that_does_not_fit(plan, said):
    with pytest.raises(InputError, match=said):
        read_taken(plan, read_selection([HEADINGS, *PROJECTS], "NPV"))


def test_a_check_shows_the_tightest_group_and_an_unwritten_rule_that_is_broken():
    table = read_selection([HEADINGS, *PROJECTS], "NPV", "Cost <= 1000; count <= 1 per Department")
    assert check_rows(check_selection(table.problem, [0, 1, 1, 2])) == [
        ["Rule", "Reached", "Bound", "Spare"],
        ["NPV", 230, "", ""],
        ["Cost <= 1000", 1030, 1000, -30],
        ["count <= 1 per Department (Ops)", 2, 1, -1],
        ["each <= 1 (Lift)", 2, 1, -1],
    ]


def test_na_in_any_column_of_the_goal_takes_the_row_off_offer():
    headings, vendors = ["Vendor", "Price", "Delivery"], [["A", "n/a", 1], ["B", 1, "n/a"], ["C", 4, 3]]
    for goal in ("min Price + Delivery", "min Price + Delivery once"):
        assert taken(vendors, "count = 1", goal, headings) == (0, 0, 1)
    with pytest.raises(InputError, match="not on offer, write n/a for its Price"):
        taken(vendors, "Delivery <= 5", "Price", headings)


def test_a_group_column_may_not_hide_rows_from_a_rule():
    with pytest.raises(InputError, match='row 2 of "Department" is #N/A'):
        taken([PROJECTS[0], ["ERP", "#N/A", 1, 1]], "Cost <= 400 where Department = IT")
    merged = [[name, None if name in ("ERP", "Lift") else team, *figures] for name, team, *figures in PROJECTS]
    for limits in ("count <= 1 per Department", "Cost <= 400 where Department = IT"):
        with pytest.raises(InputError, match='row 2 of "Department" is blank, and may belong to "IT"'):
            taken(merged, limits)


def test_blanks_under_a_name_that_no_rule_asks_for_do_no_harm():
    squad = {"Player": list("ABCD"), "Role": ["Captain", None, None, "Vice"], "Points": [9, 8, 7, 1]}
    table = read_selection(squad, "Points", "each = 1 where Role = Vice; count <= 2")
    assert best_selections(table.problem)[0].taken == (1, 0, 0, 1)


def test_a_list_that_runs_across_is_not_taken_for_rows():
    with pytest.raises(InputError, match="put TRANSPOSE around"):
        read_selection([["Player", "Ann", "Bo"], ["Score", 92, 85], ["Pay", 5, 6]], "Score", "Pay <= 9")


def test_beside_an_id_a_row_is_also_named_by_its_first_text():
    rows, headings = [[n, *row] for n, row in enumerate(PROJECTS, start=1)], ["ID", *HEADINGS]
    for limits in ("ERP or Line; 1 <= count <= 2", "2 or 3; 2 >= count"):
        assert taken(rows, limits, headings=headings) == (1, 0, 1, 0)


def test_without_headings_the_columns_are_numbered_and_the_result_lines_up():
    table = read_selection([[17], [83], [94], [8]], "Column 1 closest to 101")
    assert selection_rows(table, best_selections(table.problem)) in ([[1], [1], [0], [0]], [[0], [0], [1], [1]])
    table = read_selection(PROJECTS, "Column 4", "Column 3 <= 600; CRM = 1")
    assert selection_rows(table, best_selections(table.problem)) == [[1], [1], [0], [1]]
    assert read_taken([[None], [1], [1], [0]], table).tolist() == [0, 1, 1, 0]
