"""Excel tables as Excel and as XlsxWriter spell them, and results of ours that rest on what was not computed."""

from pathlib import Path

import pytest

from tests.recalc.checking import TEAMS, computed, pick, settled
from tests.xlsx.building import block, make_book, plain, sheet_xml, spilling, stored_values, table_xml
from xlsolver.recalc import recalculate

SAMPLES = Path(__file__).parents[1] / "data" / "commands"
HEADINGS = ["Project", "Unit cost", "NPV", "Net"]
PROJECTS = block([HEADINGS, ["ERP", 5, 200], ["CRM", 4, 100], ["Depot", 3, 60], ["Total"]])
TABLE = table_xml("Projects", "A1:D5", HEADINGS, 'totalsRowCount="1"')
FILTER = (
    '<autoFilter ref="A1:D4"><filterColumn colId="0"><filters><filter val="ERP"/></filters></filterColumn></autoFilter>'
)


@pytest.mark.parametrize(
    ("name", "cells", "values"),
    [("subtotal_stale", "C5", [360]), ("subtotal_edited", "C5", [460]), ("calculated_column", "F2 F3 F4", [1, 0, 1])],
)
def test_the_books_that_xlsxwriter_wrote(name, cells, values):
    result = settled((SAMPLES / f"{name}.xlsx").read_bytes())
    assert pick(stored_values(result.content, "Data"), cells) == values
    assert result.kept == result.unconfirmed == result.unfounded == result.problems == []


@pytest.mark.parametrize(
    "formula",
    [
        "[@NPV]-[@[Unit cost]]",
        "[NPV]-[Unit cost]",
        "[[#This Row],NPV]-[[#This Row],[Unit cost]]",
        "Projects[[#This Row],NPV]-Projects[[#This Row],Unit cost]",
        "projects[[#This Row], npv]-Projects[@[Unit cost]]",
        "SUM([[#This Row],[Unit cost]:[NPV]])-2*[@[Unit cost]]",
        '[@NPV]-[@[Unit cost]]+LEN("[NPV]")-5',
        "[@NPV]-[@[Unit cost]]+[[#Totals],[NPV]]-SUM([NPV])",
    ],
)
def test_every_spelling_of_a_calculated_column(formula):
    cells = {f"D{row}": plain(formula, 0) for row in (2, 3, 4)}
    totals = {"C5": plain("SUBTOTAL(109,[NPV])", 0), "D5": plain("SUBTOTAL(109,[Net])", 0)}
    assert pick(computed(PROJECTS | cells | totals, table=TABLE), "D2 D3 D4 D5") == [195, 96, 57, 348]


def test_a_column_with_no_table_named_means_nothing_outside_a_table():
    result = recalculate(make_book(PROJECTS | {"F1": plain("SUM([NPV])", 7), "D2": plain("[1]S!A1", 8)}, table=TABLE))
    assert (result.stale, [each.cell for each in result.kept]) == ([], ["F1", "D2"])


def with_hidden_rows(cells, rows, is_filtered, **options):
    xml = sheet_xml(cells)
    for row in rows:
        xml = xml.replace(f'<row r="{row}"', f'<row r="{row}" hidden="1"')
    table = TABLE.replace("<tableColumns>", FILTER * is_filtered + "<tableColumns>")
    return settled(make_book(xml, table=table, **options))


@pytest.mark.parametrize(
    ("kind", "filtered", "hidden"),
    [(109, 260, 260), (9, 260, 360), (101, 130, 130), (1, 130, 120), (103, 2, 2), (2, 2, 3), (105, 60, 60)],
)
@pytest.mark.parametrize("is_filtered", [False, True])
def test_a_totals_row_leaves_out_filtered_rows(kind, filtered, hidden, is_filtered):
    cells = PROJECTS | {"C5": plain(f"SUBTOTAL({kind},[NPV])", 0), "F1": plain(f"SUBTOTAL({kind},C2:C9)", 0)}
    others = {"Summary": {"A1": plain(f"SUBTOTAL({kind},Projects[NPV])", 0)}}
    result = with_hidden_rows(cells, [3], is_filtered, others=others)
    values = [*pick(stored_values(result.content), "C5 F1"), stored_values(result.content, "Summary")["A1"]]
    assert (values, result.kept) == ([filtered if is_filtered else hidden] * 3, [])


def test_a_filter_that_leaves_no_row():
    totals = {"B5": plain("SUBTOTAL(103,[Project])", 9), "C5": plain("SUBTOTAL(109,[NPV])", 9)}
    assert pick(stored_values(with_hidden_rows(PROJECTS | totals, [2, 3, 4], True).content), "B5 C5") == [0, 0]


@pytest.mark.parametrize(
    ("figure", "reason"),
    [
        (plain("HOUSERATE()", 45), "it rests on S!H1, which could not be computed"),
        (plain("[1]Rates!A1", 0), "it rests on S!H1, which could not be computed"),
        ("=GCD(45,90)", "which is unconfirmed"),
        (plain("RANDBETWEEN(40,50)", 45), None),
        (plain("40+5", 0), None),
    ],
)
@pytest.mark.parametrize("link", ["=H1*1", "=SUM(H:H)", "=OFFSET(G1,0,1)", '=INDIRECT("H1")'])
def test_a_plan_from_a_value_that_was_not_computed_gets_a_warning_of_its_own(figure, reason, link):
    plans = {"J1": spilling("DPALLOCATE(A1:D6)", "J1"), "J2": "=DPVALUE(C1:D6)"}
    result = recalculate(make_book(TEAMS | {"H1": figure, "B2": link} | plans))
    assert [each.cell for each in result.unfounded] == (["J1"] if reason else [])
    assert all(reason in each.reason for each in result.unfounded)
