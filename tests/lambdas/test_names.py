"""The stored names keep within what Excel accepts, and ours are told from a user's."""

import re
import zipfile
from collections import defaultdict
from itertools import accumulate

import pytest

from tests.lambdas.calls import COUNTERPARTS, STARTER
from xlsolver.lambdas.calls import with_portable_calls
from xlsolver.lambdas.names import is_ours, our_names, parameters_of
from xlsolver.lambdas.notation import sources
from xlsolver.udfs import CELL_FUNCTIONS
from xlsolver.xlsx.book import read_book
from xlsolver.xlsx.defined_names import read_names

SHIPPED = [name for name in read_names(read_book(STARTER.read_bytes())) if "DP." in name.name]
TEXT = re.compile(r'"(?:[^"]|"")*"')
FUNCTION = re.compile(r"(?<![\w.])((?:_xlfn\.|_xlws\.)*)([A-Z][A-Z0-9.]*)\(")
# Each is in Excel 2024, and takes what it is given here in both engines.
TRIED = """ABS AND BYCOL CHAR CHOOSE CHOOSECOLS COLUMNS CONCAT DROP ERROR.TYPE EXACT FACT FILTER FIND GCD HSTACK IF
IFERROR IFS INDEX INT ISBLANK ISERROR ISLOGICAL ISNUMBER ISOMITTED ISTEXT LAMBDA LEFT LEN LET LOG10 LOWER MAP MATCH
MAX MEDIAN MID MIN MOD OR REDUCE RIGHT ROWS SCAN SEQUENCE SIGN SMALL SORT SORTBY SQRT SUBSTITUTE SUM TAKE TEXTSPLIT
TOCOL TOROW TRANSPOSE TRIM UNICODE UNIQUE VSTACK"""


def functions_in(formula):
    return {(function, prefix) for prefix, function in FUNCTION.findall(TEXT.sub("", formula))}


def test_the_starter_holds_this_releases_names():
    assert {name.key: name for name in SHIPPED} == our_names(), "run: python workbook_templates/rebuild.py"


def test_names_keep_within_excels_limits():
    for name, formula, comment, _ in SHIPPED:
        bare = TEXT.sub('""', formula)
        depths = list(accumulate((character == "(") - (character == ")") for character in bare))
        assert len(name) <= 255
        assert len(formula) <= 8192, name
        assert len(" [xlsolver 12345678]") < len(comment) <= 255, name
        assert max(map(len, TEXT.findall(formula)), default=0) <= 255 + 2, name
        assert max(depths) <= 64, name
        assert 0 not in depths[bare.index("(") : -1], name
        assert depths[-1] == 0, name
        # So none can be taken for a cell, such as R1 or C.
        assert all(re.fullmatch(r"[a-z_]+_", variable) for variable in re.findall(r"_xl(?:pm|op)\.([\w.]+)", bare)), (
            name
        )


def test_no_two_names_share_a_variable_so_that_dynamic_scope_gives_the_same():
    owners = defaultdict(set)
    for name in SHIPPED:
        # No public function calls another, so their parameters may be alike.
        owner = name.name if name.name.startswith("_") else "a public function"
        for variable in re.findall(r"_xl(?:pm|op)\.(\w+)", name.formula):
            owners[variable].add(owner)
        assert not re.search(r"(?<![\w.])DP\.\w+\(", TEXT.sub("", name.formula))
    assert len(owners) > 500
    assert {variable: names for variable, names in owners.items() if len(names) > 1} == {}


def test_every_name_is_used_and_calls_only_what_has_been_tried():
    assert {function for name in SHIPPED for function, _ in functions_in(name.formula)} == set(TRIED.split())
    helpers = {token for source in sources() for token in source.tokens if token.startswith("_DP.")}
    assert helpers | COUNTERPARTS.keys() == {name.name for name in SHIPPED}
    assert len(SHIPPED) == len(sources())


def test_functions_are_spelled_as_excel_stores_them(shared):
    stored = set()
    for path in (shared / "workbooks").glob("excel-*/**/*.xlsx"):
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as package:
                sheets = (package.read(part) for part in package.namelist() if "worksheets/sheet" in part)
                stored |= functions_in(
                    b" ".join(re.findall(rb"<f[ >][^<]*", b"".join(sheets))).decode().replace('"', "")
                )
    ours = {each for name in SHIPPED for each in functions_in(name.formula) if each[0] in dict(stored)}
    assert len(ours) >= 40
    assert ours <= stored


def test_each_takes_its_counterparts_released_arguments():
    for counterpart in CELL_FUNCTIONS:
        if (name := f"DP.{counterpart.name[2:]}") in COUNTERPARTS:
            released = [f"[{a.name}]" if a.optional else a.name for a in counterpart.arguments if a.name != "limits"]
            assert parameters_of(name) == released


def test_a_name_stays_ours_as_excel_respells_it_but_not_after_an_edit():
    name = our_names()["_dp.snapped"]
    respelled = name.formula.replace(",", ", ").replace("0.000000000001", "1E-12")
    assert "1E-12" in respelled
    assert is_ours(name._replace(formula=respelled, comment=""))
    assert not is_ours(name._replace(formula=name.formula.replace("0.001", "0.002")))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("[1]!DPVALUE(A1:B2)+_xludf.dpvalue(C1:D2)", "DP.VALUE(A1:B2)+DP.VALUE(C1:D2)"),
        ("'C:\\Ann''s\\xlsolver.xlam'!DPEVALUATE(R,xlsolver.xlam!DPALLOCATE(R))", "DP.EVALUATE(R,DP.ALLOCATE(R))"),
        ("""MYDPVALUE("DPVALUE(",'DPVALUE(x)'!A1,T[DPVALUE(y)],DPTOP(R,2))""", None),
    ],
)
def test_only_calls_are_turned(formula, expected):
    assert with_portable_calls(formula) == (expected or formula)
