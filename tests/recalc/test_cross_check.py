"""One engine's word is not enough to replace a stored value."""

import io
import json
import os
import random
from collections import Counter

import openpyxl
import pytest

from benchmarks.recalc_accuracy import outcomes
from tests.recalc.checking import TEAMS, pick, settled
from tests.xlsx.building import block, edited, fixed, make_book, plain, spilling, stored_values, table_xml
from xlsolver.recalc import calculated_as_ours, cross_check, recalculate, second_engine

# The first engine makes 0.2 of it, and Excel and the second 0.3.
MISJUDGED = "FLOOR(0.3,0.1)"


def warnings_of(result):
    return {each.cell: each.reason for each in result.kept + result.unconfirmed}


@pytest.fixture
def questions(monkeypatch):
    """Every workbook that is put to the second engine."""
    asked = []
    monkeypatch.setattr(cross_check, "calculated", lambda book: asked.append(book) or second_engine.calculated(book))
    return asked


def test_the_known_faults_are_worked_around(shared):
    for case in json.loads((shared / "cases/formulas.json").read_text())["formulas"]:
        formula, excels = case["formula"], case["excel"]
        for stored in (None, -77, excels):
            cell = fixed(formula[2:-1], "Z1", stored) if formula[0] == "{" else plain(formula[1:], stored)
            result = recalculate(make_book({}, others={case["sheet"]: case["inputs"] | {"Z1": cell}}))
            assert stored_values(result.content, case["sheet"])["Z1"] == pytest.approx(excels), case["id"]
            assert not warnings_of(result), case["id"]
            assert ("Z1" in [each.cell for each in result.stale]) == (stored != excels), case["id"]


def test_a_sample_of_the_books_that_excel_calculated(shared):
    books = sorted((shared / "workbooks/excel-calculated").rglob("*.xlsx"))
    sample = random.Random(13).sample([book for book in books if book.stat().st_size < 50_000], 20)
    counts = Counter(outcome for book in sample for outcome, _ in outcomes(book.read_bytes(), also_stale=False))
    assert counts["as saved: changed"] == 0
    assert counts["removed: found again"] > 0.9 * counts["results"] > 900
    # The small books are lists of edge cases, so more is wrong in them than in the whole collection.
    assert counts["removed: wrong, with a warning"] < 0.02 * counts["results"]
    assert counts["removed: wrong, with no warning"] == 0


def test_where_the_engines_differ_the_stored_value_stays_and_what_follows_uses_it():
    result = settled(make_book({"A1": plain(MISJUDGED, 5), "B1": plain("A1*2", 0), "C1": plain("1+1", 0)}))
    assert result.kept == [("S", "A1", "the two engines differ", True, "0.2 against 0.3")]
    assert pick(stored_values(result.content), "A1 B1 C1") == [5, 10, 2]


def test_fast_takes_the_first_engines_word(questions):
    result = recalculate(make_book({"A1": plain(MISJUDGED, 0.3), "B1": "=GCD(4,6)"}), fast=True)
    assert pick(stored_values(result.content), "A1 B1") == [pytest.approx(0.2), None]
    assert questions == []


@pytest.mark.parametrize("fast", [False, True])
def test_one_error_code_never_replaces_another(fast):
    cells = {
        "A1": plain("1/0", "#N/A"),
        "B1": plain("ISNA(A1)", True),
        "C1": fixed("1/{1;0}", "C1:C2", 1),
        "C2": "#N/A",
    }
    result = recalculate(make_book(cells), fast)
    assert result.stale == []
    assert [(each.cell, each.figures) for each in result.kept] == [(at, "#DIV/0! against #N/A") for at in ("A1", "C1")]


def test_with_no_stored_value_the_best_result_is_written():
    cells = block([["=GCD(4,6)", "=A1*2", "=LCM(B1,6)", f"={MISJUDGED}", "=D1*10", "=Nobody", "=1+1"]])
    result = recalculate(make_book(cells | {"A2": spilling("{1;2}*{3,4}*GCD(1,1)", "A2"), "D2": "=B3+1"}))
    values = stored_values(result.content)
    assert pick(values, "A1 B1 C1 D1 E1 F1 A2 B3 D2") == pytest.approx([2, 4, 12, 0.3, 3, "#NAME?", 3, 8, 9])
    assert [each.cell for each in result.unconfirmed] == ["A1", "C1", "D1", "F1", "A2"]
    assert result.kept == []
    assert ("S", (1, 5)) in result.unreliable
    assert ("S", (1, 7)) not in result.unreliable


@pytest.mark.parametrize("hidden", ["MACRO()", "[1]Rates!A1", "Far", '_xlfn.WEBSERVICE("x")'])
def test_the_second_engine_is_not_asked_what_it_cannot_know(hidden):
    result = recalculate(make_book({"A1": f"=IFERROR(GCD(4,{hidden}),0)"}, names={"Far": "'[1]My rates'!$A$1"}))
    assert (stored_values(result.content), [each.cell for each in result.kept]) == ({}, ["A1"])


def test_what_follows_from_one_engines_word_replaces_nothing():
    result = recalculate(make_book({"A1": "=GCD(4,6)", "B1": plain("A1*2", 7)}))
    assert pick(stored_values(result.content), "A1 B1") == [2, 7]
    assert "only one engine" in warnings_of(result)["B1"]


def test_a_kept_zero_may_be_a_placeholder():
    result = recalculate(make_book({"A1": plain("GCD(4,6)", 0), "B1": plain("A1*2", 0), "C1": plain("GCD(4,6)", 2)}))
    assert set(result.unreliable) == {("S", (1, 1)), ("S", (1, 2))}


def test_a_random_number_from_the_second_engine_is_drawn_once():
    values = stored_values(recalculate(make_book({"A1": "=_xlfn.T.INV(RAND(),5)", "B1": "=A1*2"})).content)
    assert values["B1"] == values["A1"] * 2


def test_a_long_chain_of_disputes_ends():
    cells = block([[plain(f"{MISJUDGED}+A{row + 1}", 1)] for row in range(1, 60)])
    result = recalculate(make_book(cells))
    assert (len(result.kept), result.stale) == (59, [])


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("Sales[[#This Row],[Q1]]*2", 4),
        ("Sales[Q1]*2", 4),
        ("SUM(Sales[[#All],[Q1]])", 3),
        ("Beside+1", 21),
        ("SUM(COUNTIFS(A1:A3,{1,2}))", 2),
        ("MATCH(TRUE,INDEX(B2:B3>10,0),0)", 2),
        ('IFERROR(VLOOKUP(Z1,A1:B9,2,0),"none")', "none"),
        ("SUM(A3:A$2)", 3),
        ("_xlfn.XLOOKUP(1.5,A2:A3,B2:B3,,1,2)", 20),
        ("_xlfn.XLOOKUP(9,A1:A3,B1:B3,,1)", "Q2"),
        ("1+SUM(DPALLOCATE(A2:B3,2))", 3),
    ],
)
def test_everyday_stale_values_are_confirmed(formula, value):
    cells = block([["Q1", "Q2"], [1, 10], [2, 20]]) | {"C3": plain(formula, -1)}
    book = make_book(cells, table=table_xml("Sales", "A1:B3", ["Q1", "Q2"]), names={"Beside": "S!XFD1"})
    assert stored_values(recalculate(book).content)["C3"] == value


@pytest.mark.parametrize(
    ("formula", "stored"),
    [
        ("SIN(PI())", 1.22514845490862e-16),
        ("RATE(10,-1,5)", 0.15098414),
        ('"a"&CHAR(10)', "a_x000D_"),
        ("CHAR(128)", "Ä"),
        ('TEXT(45322,"d mmmm")', "31 Januar"),
        ('VALUE("1,000")', 1),
        ('COUNTIF(B1:B2,"#N/A")', 1),
        ("ERROR.TYPE(B2)", 9),
        ("_xlfn.XLOOKUP(,B1:B1,B1:B1,,1,2)", 6),
    ],
)
def test_what_both_engines_would_get_wrong_stays(formula, stored):
    assert recalculate(make_book({"A1": plain(formula, stored), "B1": "#N/A", "B2": "#VALUE!"})).stale == []


def test_who_needs_no_cross_check(questions):
    recalculate(
        make_book(TEAMS | {"F1": plain("B2*2", 90), "F2": plain("DPVALUE(A1:D6)", 1), "F3": plain("GCD(4,6)", 2)})
    )
    ours = calculated_as_ours(make_book({"A1": 1, "B1": "=A1*2"}, names={"xlsolver_format": "1"}))
    assert stored_values(recalculate(edited(ours, "<v>1</v>", "<v>4</v>")).content)["B1"] == 8
    assert questions == []
    recalculate(edited(ours, "A1*2", "A1+2"))
    assert len(questions) == 1


@pytest.mark.parametrize("name", ["paper_template.xlsx", "paper_report.xlsx", "returns_template.xlsx"])
def test_nor_do_released_workbooks_after_a_save_by_openpyxl(shared, name, questions):
    saved = io.BytesIO()
    openpyxl.load_workbook(shared / "released/1551e8e" / name).save(saved)
    assert recalculate(saved.getvalue()).stale
    assert questions == []


@pytest.mark.parametrize("fault", ["cannot load", "crashes"])
def test_without_the_second_engine_only_our_results_are_replaced(monkeypatch, fault):
    if fault == "crashes":
        monkeypatch.setattr(cross_check, "calculated", lambda _: second_engine._ask(os._exit, 9))
    else:
        monkeypatch.setattr(cross_check, "calculated", lambda _: second_engine.calculated(b"no workbook"))
    formulas = [plain("DPVALUE(A1:D6)", 1), plain("F1*2", 2), plain("B2+1", 3), plain("H1+F1", 4), "=B2*2"]
    result = recalculate(make_book(TEAMS | block([formulas], left=6)))
    assert pick(stored_values(result.content), "F1 G1 H1 I1 J1") == [170, 340, 3, 173, 90]
    assert result.failure.startswith("the second engine failed")
    assert warnings_of(result) == {"H1": result.failure, "J1": result.failure}


def test_a_spill_that_openpyxl_made_a_fixed_array_is_still_found():
    cells = TEAMS | {"F1": fixed("DPALLOCATE(A1:D6)", "F1:H1"), "F2": "=SUM(_xlfn.ANCHORARRAY(F1))"}
    result = recalculate(make_book(cells))
    assert (stored_values(result.content)["F2"], result.unconfirmed) == (5, [])
