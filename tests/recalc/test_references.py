import pytest

from tests.recalc.checking import computed, pick, settled
from tests.xlsx.building import Stored, block, make_book, plain, table_xml
from xlsolver.xlsx.sheet import Pattern


@pytest.mark.parametrize(
    ("at_b2", "at_c4"),
    [
        ("A1+$A1+A$1+$A$1", "B3+$A3+B$1+$A$1"),
        ("SUM(A:$B,1:$2)%", "SUM(B:$B,3:$2)%"),
        ('\'Q1 A1\'!A1&"A1""A1%s"', '\'Q1 A1\'!B3&"A1""A1%s"'),
        ("LOG10(A1)+1E3+1.5E+3+Stage_1+ZZZ1+x.A1", "LOG10(B3)+1E3+1.5E+3+Stage_1+ZZZ1+x.A1"),
        ("T[[Q1]:[a'] Q2]]+Jan:Dec!A1+[1]S!A1", "T[[Q1]:[a'] Q2]]+Jan:Dec!B3+[1]S!B3"),
    ],
)
def test_copying_a_formula(at_b2, at_c4):
    assert Pattern.of(at_b2, (2, 2)).at((4, 3)) == at_c4


def test_shared_formulas():
    copy = Stored(0, "", ' t="shared" si="0"')
    first = Stored(0, "SUM($A$1:A1)*10+ROWS(B$1:B1)", ' t="shared" si="0" ref="B1:C2"')
    values = computed({"A1": 1, "A2": 2, "B1": first, "C1": copy, "B2": copy, "C2": copy})
    assert pick(values, "B1 B2 C1 C2") == [11, 32, 121, 462]


def test_defined_names():
    names = {
        "Rate": "0.5",
        "1!Rate": "7",
        "Sum": "1+2",
        "Left": "S!XFD1",
        "List": "OFFSET(S!$A$1,0,0,COUNT(S!$A:$A),1)",
        "Both": "S!$A$1,S!$A$3",
        "Twice": "_xlfn.LAMBDA(_xlpm.x,_xlpm.x*2)",
        "Größen": "{1,2}",
    }
    formulas = [
        "=rate",
        "='It''s'!Rate",
        "=Left*Sum",
        "=SUM(List)",
        "=SUM(Both)",
        "=Twice(1+2)",
        "=SUM(größen)",
    ]
    cells = block([[1], [2], [4]]) | block([[formula] for formula in formulas], left=2)
    values = computed(cells, names=names, others={"It's": {}})
    assert pick(values, "B1 B2 B3 B4 B5 B6 B7") == [0.5, 7, 12, 7, 5, 6, 3]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("SUM(Sales)", 33),
        ("SUM(sales[])", 33),
        ("SUM(Sales[Unit '#'[1']])", 30),
        ("SUM(Sales[[#All],[Q1]])", 6),
        ("SUM(Sales[[#Data],[#Totals],[Q1]])", 6),
        ("Sales[[#Headers],[Q1]]", "Q1"),
        ("Sales[[#Totals],[Q1]]", 3),
        ("Sales[[#This Row],[Q1]]", 2),
        ("SUM(Sales[#This Row])", 22),
        ("Sales[@Q1]", 2),
        ("Sales[Q1]*2", 4),
    ],
)
def test_tables(formula, value):
    table = table_xml("Sales", "A1:B4", ["Q1", "Unit #[1]"], 'totalsRowCount="1"')
    cells = block([["Q1", "Unit #[1]"], [1, 10], [2, 20], [3, 30]]) | {
        "D2": f"={formula}",
        "D3": f"={formula}",
    }
    assert computed(cells, table=table)["D3"] == value


def test_across_sheets():
    others = {"Jan": {"A1": 1}, "Feb 24": {"A1": 2}, "Mar": {"A1": 4}}
    cells = {"A1": "=SUM(Jan:Mar!A1)", "A2": "=SUM('Jan:Feb 24'!A1:A2)", "A3": '=jan!a1+INDIRECT("Mar!A1")'}
    assert pick(computed(cells, others=others), "A1 A2 A3") == [7, 3, 5]


@pytest.mark.parametrize(("settings", "year", "serial"), [("", 2020, 43831), ('date1904="1"', 2024, 42369)])
def test_both_date_systems(settings, year, serial):
    cells = {"A1": 43900, "B1": "=YEAR(A1)", "B2": "=DATE(2020,1,1)", "B3": "=SUMPRODUCT(YEAR(A1:A1))"}
    values = computed(cells | {"B4": '=TEXT(A1,"yyyy")'}, settings=settings)
    assert pick(values, "B1 B2 B3 B4") == [year, serial, year, str(year)]


def test_names_that_never_end_are_refused():
    names = {"Loop": "Loop+1", "n_0": "1"} | {f"n_{n}": f"n_{n - 1}*n_{n - 1}" for n in range(1, 40)}
    result = settled(make_book({"A1": plain("Loop", 1), "A2": plain("n_39", 1)}, names=names))
    assert [kept.cell for kept in result.kept] == ["A1", "A2"]
