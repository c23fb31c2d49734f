"""What cannot be computed keeps its value, and what can is not held back."""

import pytest

from tests.recalc.checking import computed, pick, settled
from tests.xlsx.building import (
    Stored,
    block,
    fixed,
    make_book,
    parts_of,
    plain,
    sheet_xml,
    spilling,
    stored_values,
    zipped,
)
from xlsolver.recalc import recalculate

FILTER = '<autoFilter><filterColumn colId="0"><filters><filter val="1"/></filters></filterColumn></autoFilter>'


def kept_and_values(cells, addresses):
    result = settled(make_book(cells))
    return " ".join(kept.cell for kept in result.kept), pick(stored_values(result.content), addresses)


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ('HOUSERATE("EUR")', "calls HOUSERATE"),
        ('IFERROR(HOUSERATE("EUR"),0)', "calls HOUSERATE"),
        ("IF(ISERROR([2]!Rate(1)),0,1)", "calls RATE"),
        ("_xll.SUM(1)", "calls SUM"),
        ('_xlfn.WEBSERVICE("x")', "calls WEBSERVICE"),
        ("IFERROR([1]Rates!$A$1,0)", "another workbook"),
        ("'[1]My rates'!A1+[1]!Name", "another workbook"),
        ("IFERROR(Unknown,0)", "name Unknown"),
        ("Gone!A1", "no sheet"),
        ("cmd|'/c x'!A0", ""),
        ("1+", "cannot read"),
        ('IFERROR(INDIRECT("[Rates.xlsx]S!A1"),0)', "INDIRECT"),
        ("IFERROR(VALUE(D1),0)", "regional"),
        ("IFERROR(MATCH(9,{3,1,2}),0)", "engines differ"),
        ("IFERROR(_xlfn.VSTACK({1,2},3),0)", "engines differ"),
        ("D1*1", "engines differ"),
        ("A1+1", "circular"),
        ("IFERROR(RAND(),0)", "new value every time"),
        ("NOW()", "new value every time"),
    ],
)
def test_the_stored_value_stays_and_is_used(formula, reason):
    result = settled(make_book({"A1": plain(formula, 1.25), "B1": plain("A1*4", 0), "D1": "$1,000"}))
    ((sheet, cell, why, has_value, _),) = result.kept
    assert (sheet, cell, has_value) == ("S", "A1", True)
    assert reason in why
    assert pick(stored_values(result.content), "A1 B1") == [1.25, 5]


def test_what_follows_a_circle_is_computed_from_its_stored_values():
    cells = block([[plain("B1/2+1", 2), plain("A1", 2), plain("B1*3", 0), plain("IFERROR(C1,-1)", 0)]])
    assert kept_and_values(cells, "A1 B1 C1 D1") == ("A1 B1", [2, 2, 6, 6])


def test_a_circle_through_a_branch_not_taken_is_none():
    assert computed({"A1": "=IF(TRUE,1,B1)", "B1": "=A1+1"}) == {"A1": 1, "B1": 2}


def test_a_data_table_stays():
    table = Stored(5, "", ' t="dataTable" ref="A1:A2" dt2D="0" dtr="0" r1="D1"')
    assert kept_and_values({"A1": table, "A2": 6, "B1": "=A1+A2"}, "A1 A2 B1") == ("A1", [5, 6, 11])


def test_a_kept_spill_is_still_a_spill():
    cells = {"A1": spilling("RATES()", "A1:A2", 5), "A2": 6, "B1": "=SUM(_xlfn.ANCHORARRAY(A1))"}
    assert kept_and_values(cells, "A1 A2 B1") == ("A1", [5, 6, 11])


def test_a_formula_put_inside_a_fixed_array():
    cells = {"A1": fixed("{1;2;3}", "A1:A3", 5), "A2": "=4*2", "A3": 7, "B1": "=SUM(A1:A3)"}
    assert kept_and_values(cells, "A1 A2 A3 B1") == ("A1", [5, 8, 7, 20])


def test_nothing_is_made_up_from_a_missing_value():
    formulas = ["=MACRO()", "=IFERROR(A1,0)", "=COUNT(B1)", plain("A1", 3), "=D1+1", '=INDIRECT("A1")']
    assert kept_and_values(block([formulas]), "A1 B1 C1 D1 E1 F1") == (
        "A1 B1 C1 D1 F1",
        [None, None, None, 3, 4, None],
    )


def test_a_long_chain_of_uncomputable_cells():
    cells = block([["$5", plain(f"A{row}+B{row + 1}", 500 - 5 * row)] for row in range(1, 100)])
    result = settled(make_book(cells))
    assert (len(result.kept), result.stale) == (99, [])


def test_true_errors_are_written():
    formulas = ["1/A1", "B1*2", "MATCH(9,A1:A1,0)", "SQRT(A1-1)", "C1+1", 'FIND("z",B1)', "MATCH(0,{1,2})"]
    cells = block([[0, "word", "#VALUE!"], [plain(formula, 1) for formula in formulas]])
    errors = ["#DIV/0!", "#VALUE!", "#N/A", "#NUM!", "#VALUE!", "#VALUE!", "#N/A"]
    assert pick(computed(cells), "A2 B2 C2 D2 E2 F2 G2") == errors


@pytest.mark.parametrize(("after", "total"), [("", 3), (FILTER, 1)])
def test_with_no_stored_value_subtotal_tells_filtered_rows_from_hidden_ones(after, total):
    xml = sheet_xml({"A1": 1, "A2": 2, "A3": "=SUBTOTAL(9,A1:A2)"}, after).replace(
        '<row r="2"', '<row r="2" hidden="1"'
    )
    assert stored_values(recalculate(make_book(xml)).content)["A3"] == total


def test_a_random_number_is_drawn_once():
    values = computed({"A1": "=RANDBETWEEN(5,9)", "A2": "=RAND()", "A3": "=NOW()-TODAY()", "B1": "=A1+A2"})
    assert values["A1"] in range(5, 10)
    assert 0 <= values["A2"] < 1
    assert 0 <= values["A3"] < 1
    assert values["B1"] == values["A1"] + values["A2"]


@pytest.mark.parametrize(
    ("formula", "stored", "is_stale"),
    [
        ("0.1+0.2", 0.3, False),
        ("1/3", 0.333333333333333, False),
        ("0.3-0.1-0.2", 0, False),
        ("SUM(B1:D1)", 0, False),
        ("1/3", 0.3333333333, True),
        ("1E-20*2", 1e-20, True),
        ("1E+14+1", 10**14, True),
        ("1=1", 1, True),
        ('"1"', 1, True),
        ('"a"', "A", True),
        ("_xlfn._xlws.FILTER(B1:D1,B1:D1>9)", "#VALUE!", False),
    ],
)
def test_what_counts_as_stale(formula, stored, is_stale):
    book = make_book(block([[plain(formula, stored), 0.1, 0.2, -0.3]]))
    result = recalculate(book)
    assert result.kept == []
    assert bool(result.stale) == is_stale == (result.content != book)


def test_precision_as_displayed_is_left_to_excel():
    parts = parts_of(make_book({"A1": plain("1/3", 0.33)}))
    workbook = parts["xl/workbook.xml"].replace(b"</workbook>", b'<calcPr fullPrecision="0"/></workbook>')
    result = recalculate(zipped(parts | {"xl/workbook.xml": workbook}))
    assert (len(result.kept), result.stale) == (1, [])


@pytest.mark.parametrize(
    "circle",
    [
        {"A1": spilling("A2+{1;2}", "A1:A2", 1), "A2": 2},
        {"A1": plain('INDIRECT("A2")+1', 1), "A2": plain('INDIRECT("A1")', 2)},
        {"A1": plain("OFFSET(A2,0,0)+1", 1), "A2": plain("OFFSET(B1,0,-1)", 2)},
    ],
)
def test_a_circle_through_a_spill_or_a_computed_reference(circle):
    kept, values = kept_and_values(circle | {"C1": plain("1+1", 0)}, "A1 A2 C1")
    assert kept.startswith("A1")
    assert values == [1, 2, 2]
