"""Grids as textbooks and forums lay them out, and plans of the user's own."""

import numpy as np
import pandas as pd
import pytest

import xlsolver
from xlsolver import InputError, LimitError
from xlsolver.tables.grids.reading import read_grid
from xlsolver.udfs import DPASSIGN, DPCHECK

TRANSPORT = "each row <= Supply; each column = Demand"
ONE_EACH = "each row = 1; each column = 1"
CELLS = [[4, 6, 8], [9, 7, 5]]


def cells(text):
    """Rows with | between them, as a range hands them over."""

    def typed(cell):
        return float(cell) if cell.replace(".", "").isdigit() else cell or None

    rows = [[typed(cell) for cell in row.split(",")] for row in text.split("|")]
    return [row + [None] * (max(map(len, rows)) - len(row)) for row in rows]


PORTS = cells(",Apapa,Onne,Warri,Supply|Aba,4,6,8,60|Kano,9,7,5,100|Demand,50,40,30")
PLAN = [[50, 10, 0], [0, 30, 30]]


@pytest.mark.parametrize(
    "layout",
    [
        "Cost,Apapa,Onne,Warri,Supply|Aba,4,6,8,60|Kano,9,7,5,100|Demand,50,40,30,120",
        "From \\ To,Apapa,Onne,Warri,Supply|Aba,4,6,8,60|Kano,9,7,5,100|Demand,50,40,30,160/120",
        ",Supply,Apapa,Onne,Warri|Demand,,50,40,30|Aba,60,4,6,8|Kano,100,9,7,5",
        ",Apapa,Onne,Warri,,Supply|Aba,4,6,8,,60|Kano,9,7,5,,100||Demand,50,40,30",
        "Table 9.2||,Apapa,Onne,Warri,Supply|Aba,4,6,8,60|Kano,9,7,5,100|Demand,50,40,30|Source: made up",
        ",1,2,3,Supply|1,4,6,8,60|2,9,7,5,100|Demand,50,40,30",
        "Cost,310,205,990,Supply|17,4,6,8,60|12,9,7,5,100|Demand,50,40,30",
        ",,Destination,,Supply|Source,1,2,3|A,4,6,8,60|B,9,7,5,100|Demand,50,40,30",
        ",,To|,,Apapa,Onne,Warri,Supply|From,Aba,4,6,8,60|,Kano,9,7,5,100|Demand,,50,40,30",
        ",,To,,,Supply|,,1,2,3|From,1,4,6,8,60|,2,9,7,5,100|Demand,,50,40,30",
        "No.,Plant,Apapa,Onne,Warri,Supply,Notes|1,Aba,4,6,8,60,new|2,Kano,9,7,5,100|,Demand,50,40,30",
        ",To,,,Supply|From,Apapa,Onne,Warri,(t)|Aba,4,6,8,60|Kano,9,7,5,∞|Demand (t),50,40,30",
        ",,Cost per load|,,Port|,,1,2,3,Supply|,1,4,6,8,60|Plant,2,9,7,5,100|Demand,,50,40,30",
        ",Store|Cost,310,205,990,Supply|17,4,6,8,60|12,9,7,5,100|Demand,50,40,30",
        "Demand,50,40,30|,Apapa,Onne,Warri,Supply|Aba,4,6,8,60|Kano,9,7,5,100",
        "Supply,Plant,Apapa,Onne,Warri|60,Aba,4,6,8|100,Kano,9,7,5|,Demand,50,40,30",
        ",Demand,50,40,30|Supply,,Apapa,Onne,Warri|60,Aba,4,6,8|100,Kano,9,7,5",
        ",Apapa,Onne,Warri,,Supply|Aba,4,6,8,<=,60|Kano,9,7,5,<=,100|,=,=,=|Demand,50,40,30",
        ",Opening,Midday,Stock,Supply|Aba,4,6,8,60|Kano,9,7,5,100|Demand,50,40,30",
        ",A,B,C,Supply|A,4,6,8,60|B,9,7,5,100|Demand,50,40,30",
        ",L,M,X,Supply|M,4,6,8,60|X,9,7,5,100|Demand,50,40,30",
        ",Max,Min,Total Oil,Supply|Nurse,4,6,8,60|Nurse,9,7,5,100|Demand,50,40,30",
    ],
)
def test_layouts_of_one_transport_problem(layout):
    best = xlsolver.assign(cells(layout), "min", TRANSPORT)
    assert (best.value, best.plan) == (620, PLAN)


def test_both_margins_may_have_one_name():
    grid = cells(",Apapa,Onne,Warri,Total|Aba,4,6,8,60|Kano,9,7,5,100|Total,50,40,30")
    assert xlsolver.assign(grid, "min", "each row <= Total; each column = Total").plan == PLAN


@pytest.mark.parametrize(
    ("layout", "rows", "columns"),
    [
        ("4,6,8|9,7,5", "Row 1,Row 2", "Column 1,Column 2,Column 3"),
        ("Job 1,Job 2,Job 3|4,6,8|9,7,5", "Row 1,Row 2", "Job 1,Job 2,Job 3"),
        ("Plant A,4,6,8|Plant B,9,7,5", "Plant A,Plant B", "Column 1,Column 2,Column 3"),
        ("Aba,4,6,8|Kano,9,7,5|", None, None),
        (",1,2,3|1,4,6,8|2,9,7,5", "1,2", "1,2,3"),
        ("Cost,30,10,20|7,4,6,8|3,9,7,5", "7,3", "30,10,20"),
        (",30,10,20|7,4,6,8|3,9,7,5", None, None),
        ("0,1,2,3|1,4,6,8|2,9,7,5", None, None),
        ("Plant,2024,2025,2026|Aba,4,6,8|Kano,9,7,5", "Aba,Kano", "2024,2025,2026"),
        ("Worker,Cut,Sew,Pack|1,4,6,8|2,9,7,5", "1,2", "Cut,Sew,Pack"),
    ],
)
def test_numbers_at_the_edge_are_read_rightly_or_asked_about(layout, rows, columns):
    if rows is None:
        with pytest.raises(InputError, match="names or figures"):
            read_grid(cells(layout), "min", "each row = 1")
        return
    table = read_grid(cells(layout), "min", "each row = 1")
    assert (",".join(table.problem.rows), ",".join(table.problem.columns)) == (rows, columns)
    assert table.cells.tolist() == CELLS


def test_a_blank_line_keeps_its_place_where_there_are_no_names():
    grid = cells("1,,2,3||4,,5,1")
    assert xlsolver.assign(grid, "max", "each row <= 1").plan == [[0, None, 0, 1], [None] * 4, [0, None, 1, 0]]
    with pytest.raises(InputError, match='row "Row 2" has no allowed cell'):
        xlsolver.assign(grid, "min", "each row = 1")


def test_a_row_of_ranks_is_not_taken_for_the_numbers_of_columns_that_share_a_name():
    assert xlsolver.assign(cells(",Nurse,Nurse|Ana,1,2|Bo,2,1"), "min", ONE_EACH).rows == ["Ana", "Bo"]


def test_numbers_as_names_in_rules():
    grid = cells(",1,2,3,Supply|1,4,6,8,60|2,9,7,5,100|Demand,50,40,30")
    best = xlsolver.assign(grid, "min", f"{TRANSPORT}; 1 to 2 <= 3; row 2 >= 68; count <= 3 per row")
    assert best.plan == [[50, 2, 0], [0, 38, 30]]


@pytest.mark.parametrize("mark", [None, "", "-", "–", "--", "x", "X", "×", "M", "n/a", "∞", float("inf"), np.nan])
def test_a_pair_that_is_not_allowed(mark):
    grid = [[None, "Cut", "Sew"], ["Ana", mark, 9], ["Bo", 9, 1]]
    assert DPASSIGN(grid, "min", ONE_EACH) == [["", "Cut", "Sew"], ["Ana", "", 1], ["Bo", 1, 0]]


def test_a_blank_limit_is_no_limit():
    grid = cells(",Apapa,Onne,Supply|Aba,4,6,60|Outsource,9,7,|Demand,50,40")
    assert xlsolver.assign(grid, "min", TRANSPORT).plan == [[50, 10], [0, 30]]


@pytest.mark.parametrize(
    ("layout", "limits", "message"),
    [
        (",A,B,Supply|P,4,6,60|Q,9,7,99|Demand,50,40", "each column = Demand", 'column "Supply" looks like a margin'),
        (",A,B,Supply|P,4,6,60|Q,9,7,99|Demand,50,40", "each row <= Supply", 'row "Demand" looks like a margin'),
        (",A,B,Varasto|P,4,6,6|Q,9,7,9|Tarve,5,4", "each column = Tarve", '"Varasto" looks like a margin'),
        (",A,B,Varasto|P,4,6,60|Q,9,7,30|Tarve,50,40,90", "each column = Tarve", '"Varasto" looks like a margin'),
        (",A,B,Varasto|P,4,6,60|Q,9,7,99|Tarve,50,40", "each cell <= 1", '"Varasto" looks like a margin'),
        (",Ana,Bo,Max|P,4,6,60|Q,9,7,99", "each column = 1", '"Max" looks like a margin'),
        (",A,B,C,Supply,Kiinteä|P,4,6,5,60,7|Q,9,7,5,99,8", "each row = Supply", '"Kiinteä" lies beyond the margin'),
        (",A,B|P,4,6|Q,9,7|Total,13,13", ONE_EACH, 'row "Total" looks like a total'),
        (",A,B,C,Kaikki|P,4,6,1,11|Q,9,7,2,18|R,1,2,3,6", "each row = 1", "Kaikki.* (total|sum)"),
        (",A,B,|P,4,6,60|Q,9,7,99", ONE_EACH, "has no name"),
        (",A,B|P,4,tbd|Q,9,7", ONE_EACH, 'row "P", column "B" is "tbd", not a number'),
        (",A,B|P,4,6|Q,#N/A,7", ONE_EACH, 'row "Q", column "A" is #N/A'),
        (",A,B,Supply|P,4,6,-|Q,9,7,99", "each row <= Supply", 'row "P", column "Supply" is "-"'),
        ("A,B,Plant|4.5,6,P|9,7,Q", ONE_EACH, "names must be in its first column"),
        (",A,B,Hours|P,4,6,∞|Q,9,7,2", "Hours <= 9 per column", 'column "Hours" is "∞"'),
        (",A,B,Varasto|P,40,6,6|Q,9,70,9|Tarve,11,12,23", "each column = Tarve", '"Varasto" looks like a margin'),
        (",A,B|P,x,|Q,,x", ONE_EACH, "it has no figures"),
        (",A,B|P,4,6|Q,9,7|Demand,5,4", "each row = Demand", '"Demand" is a row, so it has a figure for each column'),
        (",A,B,Supply|P,4,6,60|Q,9,7,99", "each row <= Supply; P <= 9 per column", 'uses the row "P" as a margin'),
        (",A,B,Supply|P,4,6,60|Q,9,7,99", "each row <= Supply; P to Supply <= 9", '"Supply" is a margin'),
        (",A,B|P,4,6|Q,9,7", "each column = 5; P <= 40%", "share of P <= 40%"),
        (",A,B|P,4,6|Q,9,7", "rows <= 1", 'Write "each row <= 1"'),
        (",A,B|P,4,6|Q,9,7", None, "say how much is to be sent"),
        (",A,B,Supply|P,4,6,60|Q,9,7,99", "Supply >= taken + count per row", "put it on the right"),
        (",A,B|P,4,6|P,9,7", "P to A >= 1", '2 rows are called "P"'),
        (",A,B|A,4,6|B,9,7", "A >= 1", "Write row A or column A"),
        (",A,B|P,4,6|Q,9,7", "P to Q <= 1", "both rows"),
        (",A,B|P,4,6|Q,9,7", "each row <= Suply", "Suply"),
        ("Ref,Plant,A,B|5,P,4,6|8,Q,9,7", "each row = 1", '"Ref" stands outside the names'),
        (",A,B,Weight|P,4,6,5|Q,9,7,3", "each row = 1", '"Weight <= 40 per column"'),
        (",A,B,Fixed|P,4,6,5|Q,9,7,3", "each column = 1", '"min cells . Fixed once"'),
        (",A,B,Hours|P,4,6,5|Q,9,7,3|Has,8,8", "each row = 1; Hours <= Has", 'end the rule with "per column"'),
        (",A,B,Rent|P,4,6,5|Q,9,7,3|R,1,2,4", "Rent once <= 9; P once + Q once <= 1", 'uses the row "Q" as a margin'),
        (",A,B|P,4,6|Q,9,7", "each column = 1; P or P", "one name stands twice"),
        (",A,B|North,4,6|East,9,7", "North needs Eats", 'no row or column "Eats"'),
    ],
)
def test_what_could_be_misread_gets_a_message(layout, limits, message):
    with pytest.raises(InputError, match=message):
        xlsolver.assign(cells(layout), "min", limits)


@pytest.mark.parametrize(("goal", "value"), [("min cost", 620), ("Minimise total distance", 620), ("max profit", 970)])
def test_a_goal_may_say_what_the_figures_are(goal, value):
    assert xlsolver.assign(PORTS, goal, TRANSPORT).value == value


def test_a_goal_does_not_take_a_margins_name_for_the_figures():
    with pytest.raises(InputError, match="Unit cost"):
        xlsolver.assign(cells(",A,B,Unit cost|P,4,6,5|Q,9,7,3"), "min cost", "each column = 1")


def with_extra_figures(name):
    return cells(f",A,B,{name},Supply|P,1,2,3,10|Q,2,1,9,10|Demand,8,8")


@pytest.mark.parametrize("name", ["Production", "Unit cost", "Handling cost ($)"])
def test_a_cost_for_each_unit_is_added_to_the_cells(name):
    best = xlsolver.assign(with_extra_figures(name), f"min cells + {name}", TRANSPORT)
    assert (best.value, best.plan) == (8 * 4 + 2 * 5 + 6 * 10, [[8, 2], [0, 6]])


@pytest.mark.parametrize("name", ["Making", "Fixed cost"])
def test_another_name_beside_the_cells_is_asked_about_and_either_answer_works(name):
    grid, goal = with_extra_figures(name), f"min cells + {name}"
    with pytest.raises(InputError, match=f'"{name} once".*"{name} >= 0 per row".*"{name} >= 0"'):
        xlsolver.assign(grid, goal, TRANSPORT)
    assert xlsolver.assign(grid, goal, f"{TRANSPORT}; {name} >= 0 per row").value == 102
    assert xlsolver.assign(grid, goal, f"{TRANSPORT}; {name} >= 0").columns == ["A", "B", name]


def test_a_least_quantity_from_a_margin_holds_only_for_the_lines_in_use():
    grid = cells(",Art,Drama,Music|Al,1,2,5|Bo,3,1,5|Cy,1,4,5|Least,2,2,1")
    best = xlsolver.assign(grid, "min", "each row = 1; each column >= Least or none")
    assert best.plan == [[1, 0, 0]] * 3


def test_a_name_in_a_sum_is_still_its_quantities():
    assert xlsolver.assign(PORTS, "min cells + Kano", TRANSPORT).value == 620 + 60
    staff = cells(",Full time,Part time|P,4,1|Q,9,1")
    assert xlsolver.assign(staff, "min cells + 2 * Part time", "each row = 1; Part time <= 1").value == 4 + 1 + 2


@pytest.mark.parametrize(
    ("rule", "value"),
    [
        ("each cell <= 1", 2 + 3 + 3),
        ("North or East", 5 + 3 + 3),
        ("North or East or West", 5 + 7 + 3),
        ("North needs West; East or West", 2 + 7 + 3),
        ("North needs West; West = 0", 8 + 3 + 6),
        ("each row >= 2 or none", 2 + 9 + 4),
        ("no North to Ikeja", 5 + 3 + 3),
        ("North -> Lekki = 1", 2 + 9 + 3),
        ("from East to Yaba = 1; each col <= 1", 2 + 3 + 6),
    ],
)
def test_rules_on_which_rows_and_cells_are_used(rule, value):
    grid = cells(",Ikeja,Lekki,Yaba|North,2,9,4|East,8,3,6|West,5,7,3")
    assert xlsolver.assign(grid, "min", f"each column = 1; {rule}").value == value


def test_a_line_that_a_rule_names_gets_quantities_whatever_it_is_called():
    best = xlsolver.assign(cells(",Sales,Stock|P,4,6|Q,9,7"), "max", f"{ONE_EACH}; Stock >= 0")
    assert (best.columns, best.value) == (["Sales", "Stock"], 15)


def test_ordinary_grids_are_not_asked_about():
    rng, people = np.random.default_rng(5), ["Ana", "Bo", "Cy", "Di", "Ed", "Flo"]
    for _ in range(100):
        height, width = rng.integers(2, 7, 2)
        figures = np.where(rng.random((height, width)) < 0.9, rng.integers(1, 30, (height, width)), None).tolist()
        grid = [
            [None, *people[:width], "Has"],
            *([name, *row, 70] for name, row in zip("PQRSTU", figures, strict=False)),
        ]
        assert read_grid([*grid, ["Wants", *[20] * width, None]], "min", "each row <= Has; each column = Wants")
        assert read_grid([row[:-1] for row in grid], "min", "each row = 1").cells.shape == (height, width)


def test_any_cells_give_a_plan_or_a_message():
    rng, pool = (
        np.random.default_rng(9),
        [None, None, 0, 1, 2, 3, 7.5, -4, "A", "B", "x", "Supply", "Total", "#REF!", True],
    )
    rules = ["each row = 1", "each row <= Supply", "A to B >= 1", "A <= B per column", "each cell <= B", "B once <= 3"]
    for _ in range(300):
        grid = [[pool[at] for at in row] for row in rng.integers(len(pool), size=rng.integers(1, 5, 2))]
        assert "fault in xlsolver" not in str(DPASSIGN(grid, "min", str(rng.choice(rules)))), grid
        assert "fault in xlsolver" not in str(DPCHECK(PORTS, grid, "min", TRANSPORT)), grid


def test_too_large_a_grid_is_refused():
    with pytest.raises(LimitError, match="300,000 cells"):
        xlsolver.assign(np.ones((600, 600)), "min", ONE_EACH)


def test_frames():
    frame = pd.DataFrame(PORTS[1:], columns=["Plant", *PORTS[0][1:]])
    for grid in (frame, frame.set_index("Plant")):
        best = xlsolver.assign(grid, "min", TRANSPORT)
        assert (best.rows, best.columns, best.plan) == (["Aba", "Kano"], ["Apapa", "Onne", "Warri"], PLAN)
    numbered = xlsolver.assign(pd.DataFrame(CELLS, index=[7, 3], columns=[30, 10, 20]), "min", "each row = 1")
    assert (numbered.rows, numbered.columns, numbered.value) == (["7", "3"], ["30", "10", "20"], 9)
    assert xlsolver.assign(pd.DataFrame(CELLS), "min", "each row = 1").value == 9
    assert xlsolver.assign(pd.DataFrame(CELLS, columns=["Ana", "Bo", "Cy"]), "min", "each row = 1").value == 9


@pytest.mark.parametrize(
    "plan",
    [
        PLAN,
        np.array(PLAN),
        cells("50,10,-|,30,30"),
        cells(",Apapa,Onne,Warri|Aba,50,10,0|Kano,0,30,30"),
        cells("Plan,Warri,Apapa,Onne,Total|Kano,30,,30,60|Aba,,50,10,60|Demand,30,50,40"),
        cells(",Aba,Kano|Apapa,50|Onne,10,30|Warri,,30"),
        pd.DataFrame(PLAN),
        pd.DataFrame(PLAN, columns=["Apapa", "Onne", "Warri"]),
        pd.DataFrame(PLAN, ["Aba", "Kano"], ["Apapa", "Onne", "Warri"]).iloc[::-1, ::-1],
    ],
)
def test_a_plan_of_the_users_own(plan):
    check = xlsolver.check(PORTS, plan, "min", TRANSPORT)
    assert (check.value, check.holds) == (620, True)


def test_a_result_can_be_checked_as_it_is():
    assert xlsolver.check(PORTS, xlsolver.assign(PORTS, "min", TRANSPORT), "min", TRANSPORT).value == 620
    assert DPCHECK(PORTS, DPASSIGN(PORTS, "min", TRANSPORT), "min", TRANSPORT)[1][:2] == ["min", 620]


def test_a_plan_that_breaks_what_no_rule_says():
    check = xlsolver.check(cells(",A,B|P,4,|Q,9,7"), [[0, 1], [1.5, -1]], "min", "each row <= 1")
    broken = {(outcome.rule, outcome.at) for outcome in check.limits if not outcome.holds}
    assert broken == {("not allowed", "P to B"), ("each cell in steps of 1", "Q to A"), ("each cell >= 0", "Q to B")}


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ([[1, 2], [3, 4]], "2 by 3, with or without the names"),
        ([1, 2], "2 by 3"),
        (cells("50,10,0,60|0,30,30,60|50,40,30"), "This is 3 by 4"),
        (cells(",Apapa,Zaria|Aba,50,10"), 'no column "Zaria". Give only'),
        (cells(",Apapa,One,Warri|Aba,50,10,0|Kano,0,30,30"), 'no column "One". The nearest name is "Onne"'),
        (cells("50,x,0|0,30,30"), '"x", not a number'),
    ],
)
def test_a_plan_that_does_not_fit(plan, message):
    with pytest.raises(InputError, match=message):
        xlsolver.check(PORTS, plan, "min", TRANSPORT)


def test_a_list_is_checked_as_a_list_whatever_its_headings():
    table = cells("Pack,cells,row,min|A,4,1,2|B,9,1,3")
    assert xlsolver.check(table, [1, 1], "cells", "count <= 1 per row").value == 13
    assert xlsolver.check(table, [1, 0], "min").value == 2
    assert "INDEX(plans,,2)" in DPCHECK(table, [[1, 0], [0, 1]], "min", "row <= 1")
