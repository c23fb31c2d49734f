"""The add-in's own VBA, executed."""

import datetime
import re

import openpyxl
import pytest
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import Interpreter

from tests.addin.excel_model import EXCEL_PROCESS, VALUE_ERROR, ExcelWithAddin
from tests.addin.xlwings_host import MISSING_ARGUMENT, error_cell
from tests.xlsx.building import fixed, make_book, plain
from xlsolver.addin.base import installed_base
from xlsolver.addin.wrappers import vba_text
from xlsolver.udfs import CELL_FUNCTIONS

WIZARD = (EXCEL_PROCESS, {"EDTBX", "ScrollBar"})


@pytest.fixture
def excel(addin):
    excel = ExcelWithAddin(addin, lambda *call: 42.0)
    excel.add_workbook()
    return excel


def sent(excel):
    return excel.application.server.calls[-1][2]


def open_book(excel, book, path):
    book.save(path)
    excel.open_workbook(path)


@pytest.mark.parametrize("function", CELL_FUNCTIONS, ids=lambda function: function.name)
def test_each_wrapper_passes_its_arguments_in_order(excel, function):
    numbers = tuple(range(len(function.arguments)))
    assert excel.formula(f"{function.name}({', '.join(map(str, numbers))})") == 42
    assert excel.application.server.calls == [("xlsolver.udfs", function.name, numbers)]


def test_a_skipped_argument_stays_missing(excel):
    excel.formula("DPEVALUATE(1, 2, , 4)")
    assert sent(excel) == (1, 2, MISSING_ARGUMENT, 4)


def test_cells_arrive_whole(excel, tmp_path):
    book = openpyxl.Workbook()
    day = datetime.datetime(2024, 3, 1)
    book.active.append([0.123456789, day, "#N/A"])
    book.active.append([True, None, "text"])
    book.active["A1"].number_format = '"$"#,##0.00'
    open_book(excel, book, tmp_path / "book.xlsx")
    assert float(excel.evaluate('Range("A1").Value')) == 0.1235
    excel.formula("DPEVALUATE(A1:C2, A1, B1, B2)")
    block = ((0.123456789, day, error_cell(2042)), (True, None, "text"))
    assert sent(excel) == (block, 0.123456789, day, None)


def test_whole_columns_end_with_the_used_range(excel):
    excel.sheet().set_value("B2:B3", 5.0)
    excel.formula("DPVALUE(A:B)")
    assert sent(excel)[0] == ((None, None), (None, 5), (None, 5))


def test_a_range_in_several_pieces_is_refused(excel):
    message = "#DP! A1:A3,C1:C3 is in several pieces. Select one block of cells."
    assert excel.formula("DPVALUE(Union(A1:A3, C1:C3))") == (VALUE_ERROR, message)


@pytest.mark.parametrize(
    ("answer", "shown"),
    [
        ("#DP! total: -3 is negative", (VALUE_ERROR, "#DP! total: -3 is negative")),
        ("#DP! " + "x" * 250, (VALUE_ERROR, "#DP! " + "x" * 250)),
        ("#DP! " + "x" * 251, (VALUE_ERROR, "#DP! " + "x" * 247 + "...")),
        ("Lagos", "Lagos"),
        ([1.0, 2.0], (1, 2)),
        ([["#DP! is a name here", 1.0], ["", 2.0]], (("#DP! is a name here", 1), ("", 2))),
    ],
)
def test_only_a_message_becomes_an_error(excel, answer, shown):
    excel.application.server.answer = lambda *call: answer
    assert excel.formula("DPVALUE(1)") == shown


def test_a_crash_in_python_becomes_an_error_with_its_text(excel):
    def crash(*call):
        raise VBARuntimeError(440, "MemoryError")

    excel.application.server.answer = crash
    assert excel.formula("DPVALUE(1)") == (VALUE_ERROR, "#DP! MemoryError")


def test_nothing_is_computed_in_the_function_dialog(excel):
    excel.application.toolbar.enabled = False
    excel.application.dialog_windows = [(EXCEL_PROCESS, {"EDTBX"}), WIZARD]
    assert excel.formula("DPVALUE(1)") == (VALUE_ERROR, "#DP! Press OK to calculate.")
    assert excel.application.commands == []


@pytest.mark.parametrize(
    "windows",
    [[], [(EXCEL_PROCESS, {"EDTBX"})], [(EXCEL_PROCESS, {"ScrollBar"})], [(EXCEL_PROCESS + 1, WIZARD[1])]],
    ids=["a workbook opening", "another dialog", "a dialog with a list", "another Excel"],
)
def test_a_disabled_toolbar_alone_does_not_stop_a_calculation(excel, windows):
    excel.application.toolbar.enabled = False
    excel.application.dialog_windows = windows
    assert excel.formula("DPVALUE(1)") == 42


def test_only_the_addins_own_settings_start_python(excel, settings, tmp_path):
    received = openpyxl.Workbook()
    for name in ("xlsolver.conf", "xlwings.conf", "myaddin.conf"):
        sheet = received.create_sheet(name)
        for key in ("Interpreter_Win", "Startup Code", "DLL Folder", "UDF Modules", "PYTHONPATH"):
            sheet.append([key, "other"])
        (tmp_path / name).write_text('"INTERPRETER_WIN","other"', encoding="ascii")
    open_book(excel, received, tmp_path / "received.xlsx")
    excel.formula("DPVALUE(1)")
    assert excel.application.dlls == [f"{settings.dll_folder}\\xlwings64-{installed_base().version}.dll"]
    code = f"{settings.startup_code}; import xlwings; xlwings.serve('$(CLSID)')"
    assert excel.application.commands == [f'"{settings.interpreter}" -I -S -c "{code}"']
    assert excel.application.server.calls[0][0] == "xlsolver.udfs"


@pytest.mark.parametrize(
    ("step", "reason"),
    [("dll_loads", "Could not load"), ("python_starts", "process. Error message: Access is denied.")],
)
def test_a_failed_start_is_told_in_the_cell_and_tried_again_later(excel, step, reason):
    start = datetime.datetime(2024, 1, 1, 23, 59, 50)
    excel.freeze_clock(start)
    setattr(excel.application, step, False)
    error, message = excel.formula("DPVALUE(1)")
    assert error == VALUE_ERROR
    assert message.startswith('#DP! Python did not start. Run "xlsolver addin status"')
    assert reason in message
    assert not re.search("[\r\n]|Command:", message)

    setattr(excel.application, step, True)
    excel.freeze_clock(start + datetime.timedelta(seconds=29))
    assert excel.formula("DPVALUE(1)") == (error, message)
    excel.freeze_clock(start + datetime.timedelta(seconds=31))
    assert excel.formula("DPVALUE(1)") == 42
    assert excel.dialogs == []


@pytest.mark.parametrize("refuses_addins", [False, True])
def test_help_is_registered_once_a_workbook_is_on_screen(addin, refuses_addins):
    excel = ExcelWithAddin(addin, lambda *call: 42.0)
    excel.application.active_book = None
    excel.application.refuses_addins = refuses_addins
    excel.application.shows_a_workbook = False
    excel.run("ThisWorkbook.Workbook_Open")
    assert excel.application.described == []

    excel.application.shows_a_workbook = True
    excel.add_workbook()
    excel.addin.saved = False
    for _time in range(2):
        excel.run("ThisWorkbook.excelApp_WorkbookActivate", excel.workbook)
    assert excel.application.described == [
        (f"'xlsolver.xlam'!{each.name}", each.description, "xlsolver", tuple(a.help for a in each.arguments))
        for each in CELL_FUNCTIONS
    ]
    assert excel.addin.saved
    assert excel.application.is_addin
    assert excel.evaluate("Application.ScreenUpdating")


@pytest.mark.parametrize(
    ("event", "is_ours", "is_entered_again"),
    [("WorkbookOpen", False, True), ("SheetCalculate", True, True), ("SheetCalculate", False, False)],
)
def test_a_stored_call_that_excel_does_not_know_is_entered_again(excel, tmp_path, event, is_ours, is_entered_again):
    cells = {
        "A1": plain("_xludf.DPVALUE(D1:D2)", "#NAME?"),
        "B1": plain("_xludf.OTHER(D1)", "#NAME?"),
        "C1": fixed("_xludf.DPTOP(D1:D2,1)", "C1:C2", "#NAME?"),
    }
    (tmp_path / "book.xlsx").write_bytes(make_book(cells, names={"xlsolver_format" if is_ours else "other": "1"}))
    excel.open_workbook(tmp_path / "book.xlsx")
    excel.run(
        f"ThisWorkbook.excelApp_{event}", excel.workbook if event == "WorkbookOpen" else excel.workbook.sheets_[0]
    )
    marked = ["_xludf." in excel.evaluate(f'Range("{column}1").Formula') for column in "ABC"]
    assert marked == [not is_entered_again, True, not is_entered_again]
    assert excel.evaluate('Range("C2").HasArray')
    assert excel.evaluate("Application.EnableEvents")


@pytest.mark.parametrize("text", ["", 'say "max"', '"', "a\r\nb", "Zoë – 山田", '" & Shell("x") & "', "end _"])
def test_any_text_stays_text_in_vba(text):
    assert vba_text(text).isascii()
    vba = Interpreter()
    vba.add_module(f"Function Text()\nText = {vba_text(text)}\nEnd Function")
    assert vba.run("Text") == text
