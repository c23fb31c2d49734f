from datetime import datetime

import pytest

from tests.recalc.checking import TEAMS, computed, pick, settled
from tests.xlsx.building import (
    DATE_STYLE,
    block,
    make_book,
    plain,
    spilling,
    stored_values,
    styled,
    table_xml,
)
from xlsolver import udfs


@pytest.mark.parametrize(
    "name",
    [
        "DPVALUE",
        "dpValue",
        "[1]!DPVALUE",
        "xlsolver.xlam!DPVALUE",
        r"'C:\Users\O''Neil (2)\XLSTART\xlsolver.xlam'!DPVALUE",
        "_xludf.DPVALUE",
        "_xll.DPVALUE",
        "[12]!_xludf.dpvalue",
    ],
)
def test_every_stored_spelling(name):
    cells = TEAMS | {"F1": f"=1+{name}(A1:D6,3)", "F2": "=Best*2", "F3": f'="{name}(A1,,)"'}
    values = computed(cells, names={"Best": f"{name}(S!$A$1:$D$6)"})
    assert pick(values, "F1 F2 F3") == [121, 340, f"{name}(A1,,)"]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("DPVALUE(A1:D6,,,,2)", 165),
        ("DPVALUE(A1:D6, , , ,2, ,)", 165),
        ("DPVALUE(A1:D6,)", 170),
        ("DPVALUE(A1:D6,0)", 0),
        ("DPVALUE(A1:D6,Z9)", 170),
        ("DPVALUE(A1:D6,Z9+0)", 0),
        ("DPVALUE(A1:D6,IF(FALSE,1,))", 0),
        ("DPVALUE(A1:D6,SUM(DPALLOCATE(A1:D6,,,,2))-2,,)", 120),
        ("DPVALUE(A1:D6,,,,{5,0,5})", 160),
        ("ROUND(DPVALUE(A:D)/3,1)", 56.7),
        ("DPVALUE(Teams[#All],3)", 120),
        ("DPVALUE(Teams[[North]:[East]],3,Teams[Teams])", 120),
        ("DPVALUE(OFFSET(A1,0,0,4,4))", 120),
        ("DPEVALUATE(A1:D6,DPALLOCATE(A1:D6))", 170),
        ("DPVALUE(B2:D6*2)", 340),
        ("_xlfn.LET(_xlpm.table,A1:D6,_xlpm.n,1+2,DPVALUE(_xlpm.table,_xlpm.n))", 120),
    ],
)
def test_arguments(formula, value):
    table = table_xml("Teams", "A1:D6", ["Teams", "North", "South", "East"])
    assert computed(TEAMS | {"F1": f"={formula}"}, table=table)["F1"] == value


def test_every_function_gives_what_a_direct_call_gives():
    table = [[45.0, 20.0], [70.0, 45.0], [90.0, 95.0]]
    second = {"DPSTAGE": 1.0, "DPTOP": 2.0, "DPEVALUATE": 2.0, "DPSCHEDULE": 100.0}
    for declared in (
        each for each in udfs.CELL_FUNCTIONS if all(argument.name != "goal" for argument in each.arguments)
    ):
        argument = second.get(declared.name, 3.0)
        width = 1 if declared.name == "DPEVALUATE" else 2
        expected = declared.function([row[:width] for row in table], argument)
        assert not isinstance(expected, str), expected
        formula = spilling(f"{declared.name}(Data!A1:{'AB'[width - 1]}3,{argument})", "A1")
        cells = block(expected if isinstance(expected, list) else [[expected]])
        values = computed({"A1": formula}, others={"Data": block(table)})
        assert values == {address: value for address, value in cells.items() if value != ""}


@pytest.mark.parametrize(("settings", "serial"), [("", 45322), ('date1904="1"', 43860)])
def test_dates_arrive_as_dates(settings, serial):
    headings = [styled(serial, DATE_STYLE), styled(serial + 1, DATE_STYLE)]
    cells = block([headings, [1, 5], [9, 6]]) | {"E1": spilling("DPPOLICY(A1:B3)", "E1")}
    direct = udfs.DPPOLICY([[datetime(2024, 1, 31), datetime(2024, 2, 1)], [1.0, 5.0], [9.0, 6.0]])
    assert pick(computed(cells, settings=settings), "F2 H2 I2") == [direct[1][1], 2, 9]


def test_a_problem_is_an_error_with_its_message_beside_it():
    cells = TEAMS | {"C3": "#N/A", "F1": spilling("DPALLOCATE(A1:D6)", "F1:H1", 1), "G1": 3, "H1": 1}
    result = settled(make_book(cells | {"F2": plain("SUM(F1:H1)", 5), "F3": plain("F2*2", 10)}))
    ((sheet, cell, message),) = result.problems
    assert (sheet, cell) == ("S", "F1")
    assert message.startswith("#DP! ")
    assert "#N/A" in message
    assert pick(stored_values(result.content), "F1 G1 H1 F2 F3") == [
        "#VALUE!",
        message,
        None,
        "#VALUE!",
        "#VALUE!",
    ]
    assert result.kept == []


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (plain("DPVALUE(A1:D6,-1)", 7), "#VALUE!"),
        (plain("2*ROUND(DPVALUE(A1:D6,-1),0)", 7), "#VALUE!"),
        (plain("IFERROR(DPVALUE(A1:D6,-1),0)", 7), 0),
        (plain("ISERROR(DPVALUE(A1:D6,-1))", 7), True),
        (spilling("DPALLOCATE(A1:D6,-1)", "F1", 7), "#VALUE!"),
    ],
)
def test_a_problem_is_reported_when_nested_or_without_room(cell, value):
    result = settled(make_book(TEAMS | {"F1": cell, "G1": "mine"}))
    assert [(problem.cell, problem.message[:10]) for problem in result.problems] == [("F1", "#DP! total")]
    assert pick(stored_values(result.content), "F1 G1") == [value, "mine"]


def test_a_problem_seen_only_before_a_spill_was_known_is_none():
    cells = TEAMS | {"F1": "=DPVALUE(F3:H7)", "F3": spilling("B2:D6+0*F9", "F3"), "F9": "=G10"}
    result = settled(make_book(cells | {"F10": spilling("{1,2}", "F10")}))
    assert result.problems == []
    assert stored_values(result.content)["F1"] == 170


PROJECTS = block([["Project", "Cost", "NPV"], ["ERP", 600, 120], ["CRM", 500, 100], ["Web", 450, 90], ["App", 50, 5]])


@pytest.mark.parametrize("projects", ["Projects[#All]", "Projects[[#Headers],[#Data]]", "A1:C5"])
def test_a_list_as_a_table(projects):
    arguments = '"NPV","Cost <= "&J1'
    cells = PROJECTS | {"J1": 1000, "E1": spilling(f"DPSELECT({projects},{arguments})", "E1")}
    cells["A8"] = spilling(f"DPCHECK({projects},_xlfn.ANCHORARRAY(E1),{arguments})", "A8")
    values = computed(cells, table=table_xml("Projects", "A1:C5", ["Project", "Cost", "NPV"]))
    assert pick(values, "E2 E3 E4 E5") == [0, 1, 1, 1]
    assert pick(values, "B9 B10 C10 D10") == [195, 1000, 1000, 0]


def test_a_curve_inside_a_plan():
    points = block([["Units", "North", "South"], [100, 50, 40], [300, 90, 100], [400, 100, 105]])
    cells = points | {
        "F1": spilling("DPALLOCATE(DPCURVE(A1:C4,10),650)", "F1"),
        "F2": plain("DPVALUE(DPCURVE(A1:C4,10),650)/5", 1),
    }
    assert pick(computed(cells), "F1 G1 F2") == [350, 300, 39]


@pytest.mark.parametrize(
    ("formula", "cells", "plan"),
    [
        ('DPSELECT(A1:C3,,"Cost = 6")', "E2 E3", [0, 1]),
        ('DPASSIGN(A1:C3,"max","each row = 1; each column = 1")', "F2 G2 F3 G3", [0, 1, 1, 0]),
        ('DPGROUP(A1:C3,,"min groups","Cost <= 10 per group")', "E2 E3", [1, 1]),
    ],
)
def test_the_functions_with_a_goal_and_their_skipped_arguments(formula, cells, plan):
    table = block([["Item", "Cost", "Gain"], ["Ash", 4, 9], ["Elm", 6, 7]])
    assert pick(computed(table | {"E1": spilling(formula, "E1")}), cells) == plan
