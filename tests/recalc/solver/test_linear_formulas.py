"""Each formula's linear form, at a plan of its own, against what another program makes of the formula there."""

import pytest

from tests.recalc.solver.models import refusal, saved, solved
from tests.xlsx.building import block, fixed, make_book, plain, sheet_xml, spilling, stored_values, table_xml
from xlsolver.model.milp.clock import Clock
from xlsolver.recalc import recalculate
from xlsolver.recalc.solver.recalculated import Recalculated
from xlsolver.recalc.solver.saved_model import ModelReader

PLAN = [3.5, -2.25, 7.0, 11.125]
# The changing cells are C2:C5.
LIST = block(
    [
        ["Item", "Cost", "Taken", "Group", "Day", "Net"],
        ["Ash", 4, None, "North", 45000, "=B2*C2"],
        ["Birch", 7.5, None, "south", 45100, "=B3*C3"],
        ["Cedar", 0.1, None, "North", 45465, "=B4*C4"],
        ["Deal", 12, None, None, 45900, "=SUBTOTAL(9,F2:F4)"],
    ]
) | {"H1": 2, "H2": "text", "H3": True, "H4": "3", "H5": "#N/A", "I1": "=COUNT(C2:C5)"}
OTHERS = {"Jan": {"A1": "=S!C2*2"}, "Feb 1": {"A1": "=S!C3+1", "B1": "x"}, "Mar": {"A1": 5}}
NAMES = {
    "Taken": "S!$C$2:$C$5",
    "Rate": "0.08",
    "Spend": "SUMPRODUCT(S!$B$2:$B$5,Taken)",
    "First": "OFFSET(S!$C$2,0,0,2)",
}
NAMES["Twice"] = "_xlfn.LAMBDA(_xlpm.a,2*_xlpm.a)"
TABLE = table_xml("Wood", "A1:F5", ["Item", "Cost", "Taken", "Group", "Day", "Net"])

EVERYDAY = """
C2+C3-C4 | -C2 | +C2--C3 | C2*5% | C2% | C2/4 | C2/B3^2 | C2^1 | POWER(C2,1)*POWER(2,3) | -2^2*C2 | (C2+1)*(B2-1)/3
C2-C2+C3 | (C2-C2)*C3+C4 | C2*H3 | C2*H4 | C2+H9 | C2*ROUND(B4+1.26,1) | C2*SQRT(B2)+EXP(1) | C2*LEN(A3&"x")
C2*ROW(A7)
SUM(C2:C5) | SUM(C:C) | SUM(4:4) | SUM(A1:D5,2,C2) | SUM(C2:C5,H1:H2) | SUM(Jan:Mar!A1) | 'Feb 1'!A1*2 | SUM(C5:C2)
AVERAGE(C2:C5) | AVERAGE(C1:C9,4) | SUM(C2:C5)/COUNT(C2:C5) | C2/ROUND(I1,0) | SUM(C2:C5)/ROWS(C2:C5)
PRODUCT(B2:B3,C4)
SUMPRODUCT(B2:B5,C2:C5) | SUMPRODUCT(B2:B5*C2:C5) | SUMPRODUCT((D2:D5="north")*C2:C5)
SUMPRODUCT(--(B2:B5>5),B2:B5,C2:C5)
SUMPRODUCT(B1:B5,C1:C5) | SUMPRODUCT(C2:C5/B2:B5) | SUMPRODUCT({1;2;-3;4},C2:C5) | SUMPRODUCT(B2:C5*{1,2})
SUMPRODUCT(ISNUMBER(SEARCH("r",A2:A5))*C2:C5) | SUMPRODUCT(C2:C5/(1+Rate)^(ROW(C2:C5)-1))
SUMPRODUCT(MMULT({1,2,3,4},C2:C5))
NPV(Rate,C2:C5) | NPV(0.1,5,C2:C3,C5) | XNPV(0.1,C2:C5,E2:E5) | PV(0.05,10,C2,C3) | FV(0.05,10,C2) | PMT(Rate,5,C4,,1)
SUMIF(D2:D5,"North",C2:C5) | SUMIF(D:D,"SOUTH",C:C) | SUMIF(B2:B5,">"&B2,C2:C5) | SUMIF(D2:D5,"<>North",C2:C5)
SUMIF(A2:A5,"*r*",C2)
SUMIF(B2:B5,12,C2:C5) | SUMIF(A2:A5,"?sh",F2:F5) | SUMIFS(C2:C5,D2:D5,"North",B2:B5,"<=1")
AVERAGEIF(D2:D5,"North",C2:C5)
AVERAGEIFS(C2:C5,B2:B5,">1") | SUMPRODUCT(SUMIF(A2:A5,A2:A3,C2:C5),B2:B3) | SUMIF(A2:A5,">=C",C2:C5)
C2*COUNTIF(D2:D5,"North")
IF(B2>3,C2,C3) | IF(D3="North",C2*C3,C4) | IF(AND(B2>1,B3<1),C2)+C3 | IF(H9,C2,)+C4 | IF(ISNUMBER(C2),C2,0)
IF(C2="",0,C2)
CHOOSE(H1,C2,C3,C4) | SUM(CHOOSE(H1,C2:C3,C4:C5)) | IFERROR(C2/0,C3) | IFERROR(C2,MAX(C2,1)) | IFERROR(H5*C2,C4)
N(C2)+N(H2)
_xlfn.IFNA(VLOOKUP("Elm",A2:C5,3,0),C5) | _xlfn.IFS(B2>5,C2,B3>5,C3) | _xlfn.SWITCH(A3,"Ash",C2,"Birch",C3,C4) | MAX(C2)
INDEX(C2:C5,3) | INDEX(A1:F5,3,3) | INDEX(C2:C5,MATCH("Cedar",A2:A5,0)) | SUM(INDEX(A2:F5,0,3)) | INDEX(A2:F2,3)
INDEX(A2:F5,2,2)*C2 | SUM(C2:INDEX(C2:C5,H1)) | INDEX(C:C,4) | C2*MATCH("Deal",INDEX(A2:C5,0,1),0) | SUM(A3:F3 C1:C5)
VLOOKUP("Birch",A2:C5,3,FALSE) | VLOOKUP("C",A2:C5,3) | VLOOKUP("Ash",A2:F5,2,0)*C3 | HLOOKUP("Net",A1:F5,3,0)
LOOKUP(45200,E2:E5,C2:C5)
OFFSET(A1,2,2) | SUM(OFFSET(C2,1,0,H1)) | SUM(OFFSET(A2:A5,,2)) | SUM(First) | INDIRECT("C"&H1) | SUM(INDIRECT("Taken"))
SUBTOTAL(9,F2:F5) | SUBTOTAL(109,C2:C5) | SUBTOTAL(1,C2:C5) | C2/SUBTOTAL(2,C2:C5) | _xlfn.AGGREGATE(9,6,C2:C5,H5:H5)
SUM(Taken) | Spend/2 | SUMPRODUCT(Wood[Cost],Wood[Taken])
{SUM(B2:B5*C2:C5)} | {SUM(IF(D2:D5="North",C2:C5))} | {MMULT(TRANSPOSE(B2:B5),C2:C5)}
{SUM(TRANSPOSE(C2:C5)*{1,2,3,4})}
{SUM(IFERROR(C2:C5/(B2:B5-4),0))} | {AVERAGE(IF(B2:B5>1,C2:C5))}
"""
# LibreOffice 7.4 lacks these, or takes them otherwise than Excel does.
WORKED_OUT = {
    '_xlfn.XLOOKUP("Cedar",A2:A5,C2:C5)': 7,
    '_xlfn.XLOOKUP("Elm",A2:A5,C2:C5,C3)': -2.25,
    '_xlfn.XLOOKUP("North",D2:D5,C2:C5,,0,-1)': 7,
    'SUM(_xlfn.XLOOKUP("Taken",A1:F1,A2:F5))': 19.375,
    'SUM(_xlfn.XLOOKUP("Ash",A2:A5,B2:C5))': 7.5,
    'SUM(_xlfn._xlws.FILTER(C2:C5,D2:D5="North"))': 10.5,
    'SUM(_xlfn._xlws.FILTER(C2:C5,D2:D5="West",0))+C2': 3.5,
    "SUM(_xlfn.TAKE(C2:C5,2),_xlfn.DROP(C2:C5,3))": 12.375,
    "SUM(_xlfn.CHOOSECOLS(_xlfn.HSTACK(B2:B5,C2:C5),2))": 19.375,
    "_xlfn.LET(_xlpm.a,C2+1,_xlpm.b,ROUND(B3,0),_xlpm.a*_xlpm.b)": 36,
    "Twice(C2)": 7,
    "C2*MAX(OFFSET(B2,1,0,2))": 26.25,
    "C2*ROWS(Z1:Z99)+SQRT(COLUMNS(W1:Z99))": 348.5,
    "SUM(_xlfn.ANCHORARRAY(K1))": 38.75,
    "C2*MAX(_xlfn.ANCHORARRAY(L1))": 10.5,
    "SUM(C2,H1:H4)": 5.5,
    "SUMPRODUCT(B:B,C:C)": 131.325,
}
SPILLS = {"K1": spilling("C2:C5*2", "K1:K4"), "L1": spilling("_xlfn.SEQUENCE(3)", "L1:L3")}


def book_of(formulas, plan=(), extra=None):
    cells = {}
    for row, formula in enumerate(formulas, 10):
        cells[f"Z{row}"] = fixed(formula[1:-1], f"Z{row}") if formula[0] == "{" else plain(formula)
    cells |= LIST | block([[value] for value in plan], 2, 3) | (extra or {})
    names = NAMES | saved("C2:C5", "", *(f"Z{row} <= 0" for row in range(10, 10 + len(formulas))))
    return make_book(cells, others=OTHERS, names=names, table=TABLE)


def at_the_plan(content):
    """The formulas are read while the changing cells are empty."""
    workbook = Recalculated(recalculate(content, fast=True), fast=True)
    sides = [
        constraint.left[0] for constraint in ModelReader(workbook.book, "S", Clock(), workbook).model().constraints
    ]
    assert all(side.terms for side in sides)
    return [side.at(PLAN) for side in sides]


def test_everyday_formulas_against_libreoffice(libreoffice, tmp_path):
    formulas = [formula.strip() for line in EVERYDAY.strip().splitlines() for formula in line.split(" | ")]
    (tmp_path / "plan.xlsx").write_bytes(book_of(formulas, PLAN))
    values = stored_values(libreoffice([tmp_path / "plan.xlsx"])[0].read_bytes())
    expected = {formula: values[f"Z{row}"] for row, formula in enumerate(formulas, 10)}
    assert dict(zip(formulas, at_the_plan(book_of(formulas)), strict=True)) == pytest.approx(expected)


def test_newer_functions():
    found = at_the_plan(book_of(WORKED_OUT, extra=SPILLS))
    assert dict(zip(WORKED_OUT, found, strict=True)) == pytest.approx(WORKED_OUT)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("A1*B1", "multiplies two values"),
        ("SUMPRODUCT(A1:B1,A1:B1)", "the changing cells, in SUMPRODUCT"),
        ("1/A1", "divides by"),
        ("A1^2", "power"),
        ("2^A1", "power"),
        ("MAX(A1,B1)", "uses MAX"),
        ("SUM(ABS(A1),B1)", "uses ABS"),
        ("ROUND(A1,0)", "uses ROUND"),
        ("IF(A1>1000000,0,A1)", "in IF"),
        ("IF(A1,5,0)", "uses IF"),
        ("IFERROR(A1/B1,0)", "divides by"),
        ('SUMIF(A1:B1,">0")', "uses SUMIF"),
        ('COUNTIF(A1:B1,">0")', "uses COUNTIF"),
        ("INDEX(E1:E3,A1)", "uses INDEX"),
        ("VLOOKUP(A1,E1:E3,1)", "uses VLOOKUP"),
        ("OFFSET(E1,A1,0)", "uses OFFSET"),
        ("MAX(OFFSET(E1,0,-4),0)", "uses MAX"),
        ('ABS(INDIRECT("A1"))', "uses ABS"),
        ("NPV(A1,E1:E3)", "uses NPV"),
        ("PMT(A1,5,100)", "uses PMT"),
        ("SUBTOTAL(4,A1:B1)", "uses SUBTOTAL"),
        ("LEN(A1&B1)", "uses &"),
        ("HOUSERATE(A1)", "uses HOUSERATE"),
        ("_xlfn.NORM.S.DIST(A1,TRUE)", "uses NORM.S.DIST"),
    ],
)
def test_what_is_not_linear_is_named_by_its_cell_and_function(formula, cause):
    cells = {"C1": "=D1+1", "D1": plain(formula, 0), "E1": 0, "E2": 1, "E3": 2}
    message = refusal(cells, saved("A1:B1", "max C1", "A1:B1 <= 2"))
    assert message.startswith("S!D1 is not linear: it ")
    assert cause in message


def test_what_is_not_linear_does_no_harm_beside_the_model():
    cells = {"B1": "=A1*2", "B2": "=A1^2", "C1": "=INDEX(B1:B2,1)", "C2": "=C2+1", "C3": plain("HOUSERATE()", 1)}
    values, _ = solved(cells, saved("A1", "max C1", "A1 <= 3"))
    assert (values["C1"], values["B2"]) == (6, 9)


def test_a_long_chain_of_shared_formulas():
    cells = {f"B{row}": plain("")._replace(formula_attributes=' t="shared" si="0"') for row in range(3, 1501)}
    cells |= {"B1": "=A1", "B2": plain("B1+$A$1")._replace(formula_attributes=' t="shared" si="0" ref="B2:B1500"')}
    assert solved(cells, saved("A1", "max A1", "B1500 <= 3000"))[0]["A1"] == 2


def test_a_plain_formula_takes_the_cell_of_a_range_that_is_in_line_with_it():
    cells = block([[None, 2.4, "=Taken*ROUND(Cost,0)"], [None, 5.4, "=Taken*ROUND(Cost,0)"]]) | {"D1": "=SUM(A1:A2)"}
    names = saved("A1:A2", "max D1", "C1:C2 <= 10") | {"Taken": "S!$A$1:$A$2", "Cost": "S!$B$1:$B$2"}
    assert solved(cells, names)[0]["D1"] == 7


def test_a_subtotal_leaves_out_hidden_rows():
    xml = sheet_xml({"A2": 0, "B1": "=SUBTOTAL(109,A1:A3)", "C1": "=SUBTOTAL(9,A1:A3)"})
    names = saved("A1:A3", "max C1", "B1 <= 1", "A1:A3 <= 5")
    assert solved(xml.replace('<row r="2"', '<row r="2" hidden="1"'), names)[0]["C1"] == 6


@pytest.mark.parametrize("label", ["E1", "1-2", "e", "A~*", 7])
def test_a_label_in_a_criterion_may_look_like_a_number(label):
    cells = block([[None, str(label).replace("~", ""), label], [None, "Any"]]) | {"D1": "=SUMIF(B1:B2,C1,A1:A2)"}
    values, _ = solved(cells | {"E1": "=A1+A2"}, saved("A1:A2", "max E1", "D1 <= 1", "A1:A2 <= 5"))
    assert (values["A1"], values["A2"]) == (1, 5)
