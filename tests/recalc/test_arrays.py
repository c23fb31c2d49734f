import io

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

from tests.recalc.checking import TEAMS, computed, pick, settled
from tests.xlsx.building import (
    LINKS,
    MAIN,
    PERCENT_STYLE,
    TYPES,
    block,
    edited,
    first_sheet_xml,
    fixed,
    make_book,
    parts_of,
    plain,
    sheet_xml,
    spilling,
    stored_values,
    styled,
    table_xml,
    zipped,
)
from xlsolver.recalc import recalculate


def counting(length):
    """A spill that was three cells long."""
    cells = {"A1": length, "B1": spilling("_xlfn.SEQUENCE(A1)", "B1:B3", 1), "B2": 2}
    return cells | {"B3": styled(3, PERCENT_STYLE), "C1": "=SUM(_xlfn.ANCHORARRAY(B1))"}


@pytest.mark.parametrize(("length", "area", "total"), [(1, "B1", 1), (2, "B1:B2", 3), (9, "B1:B9", 45)])
def test_a_spill_grows_and_shrinks(length, area, total):
    result = settled(make_book(counting(length) | {"D1": "=SUMPRODUCT(B:B*1)"}))
    column = block([[number] for number in range(1, length + 1)], left=2)
    assert stored_values(result.content) == column | {"A1": length, "C1": total, "D1": total}
    assert f'<f t="array" ref="{area}">' in first_sheet_xml(result.content)
    assert openpyxl.load_workbook(io.BytesIO(result.content)).active["B3"].number_format == "0%"


@pytest.mark.parametrize(
    ("cells", "after", "gone", "obstacle"),
    [
        ({"B5": "mine"}, "", '<c r="B5" t="str"><v>mine</v></c>', "B5 is not empty"),
        ({"B2": plain("7", 7)}, "", '<c r="B2"><f>7</f><v>7</v></c>', "B2 is not empty"),
        (
            {},
            '<mergeCells><mergeCell ref="B4:C4"/></mergeCells>',
            '<mergeCell ref="B4:C4"/>',
            "B4:C4 is merged",
        ),
    ],
)
def test_a_blocked_spill_overwrites_nothing_and_recovers(cells, after, gone, obstacle):
    blocked = settled(make_book(sheet_xml(counting(5) | cells, after)))
    assert blocked.problems == [("S", "B1", f"#SPILL! The result needs 5 by 1 cells, but {obstacle}.")]
    assert pick(stored_values(blocked.content), "B1 B3 C1") == ["#VALUE!", None, "#REF!"]
    assert '<f t="array" ref="B1">' in first_sheet_xml(blocked.content)
    freed = settled(edited(blocked.content, gone, ""))
    assert freed.problems == []
    assert pick(stored_values(freed.content), "B1 B2 B5 C1") == [1, 2, 5, 15]


def test_tables_other_spills_and_the_edge_block_too():
    cells = {
        "A2": spilling("{1,2,3}", "A2"),
        "B1": spilling("{1;2;3}", "B1"),
        "XFD1": spilling("{1,2}", "XFD1"),
    }
    book = make_book(cells | {"E1": spilling("{1;2}", "E1")}, table=table_xml("T", "E2:E3", ["x"]))
    obstacles = sorted(problem.message.partition("but ")[2] for problem in settled(book).problems)
    assert obstacles == ["B2 is not empty.", "the sheet ends first.", "the table T is in the way."]


@pytest.mark.parametrize(
    ("area", "expected"),
    [
        ("F1", {"F1": 1}),
        ("F1:G1", {"F1": 1, "G1": 3}),
        ("F1:I2", block([[1, 3, 1, "#N/A"]] * 2, left=6)),
    ],
)
def test_an_array_entered_with_ctrl_shift_enter_keeps_its_size(area, expected):
    result = settled(make_book(TEAMS | {"F1": fixed("DPALLOCATE(A1:D6)", area)}))
    assert stored_values(result.content) == TEAMS | expected
    assert f'<c r="F1"><f t="array" ref="{area}">' in first_sheet_xml(result.content)


def test_a_plain_formula_does_not_spill():
    formulas = {"F1": "=DPALLOCATE(A1:D6)", "F3": "=B2:B6*2", "F4": "=SUM(B:B*2)", "F9": "=B2:B6"}
    assert computed(TEAMS | formulas) == TEAMS | {"F1": 1, "F3": 140, "F4": 180, "F9": "#VALUE!"}


def test_a_long_chain_of_spills():
    cells = {f"A{row}": spilling(f"B{row + 1}+{{1,1}}", f"A{row}") for row in range(1, 61)}
    assert computed(cells)["B1"] == 60


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def test_our_own_workbook_spills_again_after_a_pass_through_openpyxl():
    book = openpyxl.Workbook()
    book.defined_names["xlsolver_format"] = DefinedName("xlsolver_format", attr_text="1")
    for address, value in (TEAMS | {"F1": 5, "A8": ArrayFormula("A8", "=DPSTAGE(A1:D6,3,F1)")}).items():
        book.active[address] = value
    first = settled(saved(book)).content
    assert 'ref="A8:C14"' in first_sheet_xml(first)
    book = openpyxl.load_workbook(io.BytesIO(first))
    book.active["F1"] = 2
    second = settled(saved(book)).content
    assert 'cm="1"' in first_sheet_xml(second)
    assert pick(stored_values(second), "A11 B11 A12 C14") == [2, 70, None, None]
    parts = parts_of(second)
    assert b"XLDAPR" in parts["xl/metadata.xml"]
    assert parts["[Content_Types].xml"].count(b"/xl/metadata.xml") == 1
    assert parts["xl/_rels/workbook.xml.rels"].count(b"metadata.xml") == 1


def test_the_mark_of_a_spill_is_the_one_excel_writes(shared):
    book = make_book(TEAMS | {"F1": fixed("DPALLOCATE(A1:D6)", "F1")}, names={"xlsolver_format": "1"})
    excel = parts_of((shared / "workbooks/excel-made/dynamic_array01.xlsx").read_bytes())
    assert parts_of(settled(book).content)["xl/metadata.xml"].split() == excel["xl/metadata.xml"].split()


def test_excels_calculation_chain_goes_once_it_lists_cells_of_an_old_spill():
    parts = parts_of(make_book(counting(3)))
    link = f'<Relationship Id="rId9" Type="{LINKS}/calcChain" Target="calcChain.xml"/></Relationships>'
    override = f'<Override PartName="/xl/calcChain.xml" ContentType="{TYPES}.calcChain+xml"/></Types>'
    for part, addition in {"xl/_rels/workbook.xml.rels": link, "[Content_Types].xml": override}.items():
        parts[part] = parts[part].rpartition(b"</")[0] + addition.encode()
    book = zipped(parts | {"xl/calcChain.xml": f'<calcChain xmlns="{MAIN}"><c r="B3" i="1"/></calcChain>'})
    assert "xl/calcChain.xml" in parts_of(settled(book).content)
    shrunk = settled(edited(book, '<c r="A1"><v>3<', '<c r="A1"><v>2<')).content
    assert not [name for name, part in parts_of(shrunk).items() if b"calcChain" in part]
    assert stored_values(shrunk)["C1"] == 3


def test_row_in_a_fixed_array_of_several_cells_is_kept():
    result = settled(make_book({"A1": fixed("ROW()", "A1:A2", 1), "A2": 2}))
    assert (len(result.kept), result.stale) == (1, [])


def test_an_array_that_the_engine_ends_at_once_is_not_filled_with_zeros():
    result = settled(make_book({"A1": fixed('SUM("a")+{1;2}', "A1:A2")}))
    assert 0 not in stored_values(result.content).values()


@pytest.mark.parametrize("kind", [spilling, fixed])
def test_an_array_that_is_larger_than_the_first_engine_can_spill(kind):
    readers = ["=SUM(B2:C5002)", "=SUM(_xlfn.ANCHORARRAY(B2))", "=C5002", "=ROWS(_xlfn.ANCHORARRAY(B2))", "=SUM(E:F)"]
    cells = {"B2": kind("_xlfn.SEQUENCE(5001,2)", "B2:C5002"), "E2": spilling("B2:C5002*2", "E2")}
    result = recalculate(make_book(cells | block([readers], left=7)), fast=True)
    total = 10_002 * 10_003 // 2
    assert pick(stored_values(result.content), "G1 H1 I1 J1 K1") == [total, total, 10_002, 5001, 2 * total]
    assert recalculate(result.content).content == result.content


def test_a_large_array_that_is_kept_is_still_read():
    cells = {"A1": spilling("HOUSERATES()", "A1:A10001", 1), "A10001": 2, "B1": "=A1+A10001"}
    assert stored_values(recalculate(make_book(cells), fast=True).content)["B1"] == 3
