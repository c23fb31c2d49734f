"""The way from a cell to a result on Windows, against headless recalculation of the same workbook."""

import datetime
import io
import json
import re

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

from tests.addin.excel_model import VALUE_ERROR, ExcelWithAddin
from tests.addin.xlwings_host import MISSING_ARGUMENT, error_cell
from xlsolver.addin.base import installed_base
from xlsolver.addin.wrappers import vba_modules
from xlsolver.cell_function import LONGEST_TEXT
from xlsolver.recalc import recalculate
from xlsolver.udfs import CELL_FUNCTIONS

DAYS = [datetime.datetime(2024, month, 1) for month in (1, 2, 3)]
BLOCKS = {
    "A1": [["Apapa", "Onne", "Warri"], [5, 1, 2], [6, 9, 3], [8, 10, 12]],
    "A6": [[5, 1, 2], [6, None, 3], [8, 10, 12]],
    "A10": [[5, 1, 2], [6, "#N/A", 3]],
    "A13": [[5, 1, 2], [6, True, 3]],
    "A16": [[5, 1, 2], [6, DAYS[0], 3]],
    "A19": [DAYS, [5, 1, 2], [6, 9, 3]],
    "A23": [["Apapa", 5, 6, 8], ["Onne", 1, 9, 10]],
    "A26": [[0.123456, 0.123459, 0.1]],
    "A28": [[3e9, 1, 2]],
    "A30": [["Onne", "<=", 19.5], ["count", ">=", 1]],
    "A33": [[None, "Cut", "Sew", "Supply"], ["Ana", None, 9, 2], ["Bo", 8, 1, 3], ["Demand", 2, 2, None]],
    "E1": [[1], [0], [1]],
}
CURRENCY = "A26:C26"
TABLES = {
    "headings": "A1:C4",
    "one cell": "A2",
    "one row": "A2:C2",
    "one column": "A2:A4",
    "a blank": "A6:C8",
    "an error": "A10:C11",
    "a boolean": "A13:C14",
    "a date": "A16:C17",
    "dates as headings": "A19:C21",
    "names down the side": "A23:D24",
    "currency": CURRENCY,
    "past 32 bits": "A28:C28",
    "nothing": "G1",
}
REQUIRED = {"stage": "1", "count": "2", "plan": "E1:E3", "total": "10"}
# These may be skipped, but without them no figure would be read.
WITH_A_GOAL = {
    "DPSELECT": {"goal": "Onne", "limits": "count <= 1"},
    "DPCHECK": {"goal": "Onne", "limits": "count <= 1"},
    "DPASSIGN": {"goal": "max", "limits": "each row = 1"},
    "DPGROUP": {"groups": 2.0, "goal": "even Onne"},
}


def call_on(function, table):
    given = {name: json.dumps(value) for name, value in WITH_A_GOAL.get(function.name, {}).items()}
    others = [given.get(each.name, "") if each.optional else REQUIRED[each.name] for each in function.arguments[1:]]
    return f"{function.name}({','.join([table, *others]).rstrip(',')})"


CALLS = [call_on(function, table) for function in CELL_FUNCTIONS for table in TABLES.values()] + [
    'DPALLOCATE(A1:C4,,,,,"min")',
    "DPALLOCATE(A1:C4,G1,G1,E1:E3)",
    "DPALLOCATE(A1:C4,2,,,1)",
    "DPALLOCATE(A1:C4,B11)",
    "DPALLOCATE(A1:C4,B14)",
    "DPALLOCATE(A1:C4,B17)",
    'DPSCHEDULE(A2:C4,100,,"direct")',
    'DPALLOCATE(A1:C4,,,,,,,"Warri <= 1; count <= 2")',
    'DPSELECT(A1:C4,"Warri",A30:C31,2)',
    'DPCHECK(A1:C4,E1:E3,"Warri",A30:C31)',
    'DPEVALUATE(A1:C4,E1:E3,,"max product")',
    'DPASSIGN(A33:D36,"min","each row <= Supply; each column = Demand")',
    'DPGROUP(A1:C4,2,"even Warri")',
    'DPGROUP(A1:C4,,"min groups","Onne <= 10 per group")',
    'DPCHECK(A33:D36,A2:B3,"min","each row <= Supply; each column = Demand")',
]


def as_vba_returns(cell):
    """Excel takes no longer text in an array from VBA."""
    return f"{cell[: LONGEST_TEXT - 3]}..." if isinstance(cell, str) and len(cell) > LONGEST_TEXT else cell


def as_rows(result):
    if not isinstance(result, (tuple, list)):
        return [[result]]
    return [list(row) for row in result] if isinstance(result[0], (tuple, list)) else [list(result)]


@pytest.fixture(scope="module")
def book():
    """The tables on one sheet, and each call on a sheet of its own."""
    book = openpyxl.Workbook()
    data = book.active
    data.title = "Data"
    for corner, rows in BLOCKS.items():
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                data[corner].offset(down, across).value = value
    for cell in data[CURRENCY][0]:
        cell.number_format = '"$"#,##0.00'
    return book


@pytest.fixture(scope="module")
def excel(book, addin, xlwings_host, tmp_path_factory):
    path = tmp_path_factory.mktemp("calls") / "calls.xlsx"
    book.save(path)
    excel = ExcelWithAddin(addin, lambda *call: xlwings_host.ask("call", *call))
    excel.open_workbook(path)
    return excel


@pytest.fixture(scope="module")
def headless(book):
    """Each call's result from `xlsolver recalc`."""
    saved = io.BytesIO()
    book.save(saved)
    calling = openpyxl.load_workbook(saved)
    calling.defined_names["xlsolver_format"] = DefinedName("xlsolver_format", attr_text="1")
    for call in CALLS:
        formula = "=" + re.sub(r"\b[A-Z]\d+(:[A-Z]\d+)?", r"Data!\g<0>", call)
        calling.create_sheet()["A1"] = ArrayFormula("A1", formula)
    saved = io.BytesIO()
    calling.save(saved)
    values = openpyxl.load_workbook(io.BytesIO(recalculate(saved.getvalue()).content), data_only=True)
    stored = {None: "", "#VALUE!": VALUE_ERROR}
    return {
        call: [[stored.get(cell, cell) for cell in row] for row in sheet.values]
        for call, sheet in zip(CALLS, values.worksheets[1:], strict=True)
    }


@pytest.mark.parametrize("call", CALLS)
def test_the_addin_gives_what_headless_recalculation_gives(excel, headless, call):
    result = as_rows(excel.formula(call))
    assert result == [[as_vba_returns(cell) for cell in row] for row in headless[call]]
    # A larger whole number would cross COM as a type that 32-bit Excel lacks.
    assert all(abs(cell) < 2**31 for row in result for cell in row if isinstance(cell, int))


@pytest.mark.parametrize(
    ("call", "shown"),
    [
        ("DPVALUE(A1:C4)", 14),
        ("DPVALUE(A26:C26)", 0.123459),
        ("DPALLOCATE(A1:C4)", (1, 2, 0)),
        ("DPALLOCATE(A23:D24)", ((1,), (2,))),
        ("DPALLOCATE(A2)", 1),
        ('DPASSIGN(A33:C35,"min","each row = 1; each column = 1")', (("", "Cut", "Sew"), ("Ana", "", 1), ("Bo", 1, 0))),
    ],
)
def test_a_number_a_row_and_a_column_keep_their_shape(excel, call, shown):
    assert excel.formula(call) == shown


@pytest.mark.parametrize("function", CELL_FUNCTIONS, ids=lambda function: function.name)
@pytest.mark.parametrize("request_name", ["call", "call_with_ranges"])
@pytest.mark.parametrize(("number", "text"), [(2007, "#DIV/0!"), (2042, "#N/A"), (2045, "#SPILL!"), (2050, "#CALC!")])
def test_no_error_cell_passes_for_a_blank_or_a_number(xlwings_host, function, request_name, number, text):
    table = (("Apapa", "Onne"), (5.0, 1.0), (6.0, error_cell(number)))
    given = WITH_A_GOAL.get(function.name, {})
    others = [given.get(each.name, MISSING_ARGUMENT if each.optional else 1.0) for each in function.arguments[1:]]
    message = xlwings_host.ask(request_name, "xlsolver.udfs", function.name, [table, *others])
    assert message.startswith("#DP! ")
    assert text in message


def test_the_wrappers_take_the_arguments_that_xlwings_own_would(xlwings_host):
    theirs = xlwings_host.ask("generate_wrappers", "xlsolver.udfs")
    ours = vba_modules(installed_base())["CellFunctions"]
    for pattern in (r"Function (\w+\(.*\))", r'("DP\w+", Array\(.*?\))'):
        assert set(re.findall(pattern, ours)) == set(re.findall(pattern, theirs))
        assert len(re.findall(pattern, ours)) == len(CELL_FUNCTIONS)
    assert "Volatile" not in theirs


@pytest.mark.parametrize("entry", CELL_FUNCTIONS, ids=lambda entry: entry.name)
def test_a_function_is_declared_as_xlwings_would_declare_it(xlwings_host, entry):
    assert entry.function.__xlfunc__ == xlwings_host.ask("declared_by_xlwings", entry.name)


def test_the_addins_python_does_not_end_a_users_excel_when_it_exits(xlwings_host):
    assert not xlwings_host.ask("ends_other_excels_at_exit")
