"""What only Windows can show: the real DLL and COM server, and then Excel itself."""

import ctypes
import dataclasses
import json
import sys

import pytest

from tests.addin.excel_model import ExcelWithAddin
from xlsolver.addin.build import build_addin
from xlsolver.addin.install import addin_path
from xlsolver.addin.interpreter import running_settings

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")

START, STOP = 1, -1
FIELDS_OF_A_VARIANT = 3  # Its type, its value, and room for a record.


def as_the_vba_would_start(settings, folder):
    """The DLL's entry point and the command line, as the built add-in's VBA chooses them."""
    (folder / "xlsolver.xlam").write_bytes(build_addin(settings))
    excel = ExcelWithAddin(folder / "xlsolver.xlam", lambda *call: 0.0)
    excel.formula("DPVALUE(1)")
    dll = ctypes.WinDLL(excel.application.dlls[0])
    return dll.XLPyDLLActivateAuto, excel.application.commands[0].encode("mbcs")


def test_the_dll_starts_python_and_com_carries_a_call(tmp_path):
    import pythoncom

    activate, command = as_the_vba_would_start(running_settings(), tmp_path)
    variant = (ctypes.c_void_p * FIELDS_OF_A_VARIANT)()
    assert activate(variant, command, START) == 0, ctypes.wstring_at(variant[1])
    try:
        server = pythoncom.ObjectFromAddress(variant[1], pythoncom.IID_IDispatch)

        def call(name, *arguments):
            method = server.GetIDsOfNames("CallUDF")
            return server.Invoke(method, 0, pythoncom.DISPATCH_METHOD, True, "xlsolver.udfs", name, arguments)

        returns = (("Warri", "Onne"), (5.0, 1.0), (6.0, 9.0), (8.0, None))
        assert call("DPALLOCATE", returns, 3.0) == (1, 2)
        assert call("DPVALUE", returns, 3.0) == 14
        assert call("DPPOLICY", returns, 3.0)[1:] == ((1, "Warri", 3, 1, 5), (2, "Onne", 2, 2, 9))
        assert call("DPVALUE", returns, -3.0).startswith("#DP! total")
    finally:
        server = None  # Released while Python still runs.
        activate(variant, command, STOP)


def test_the_dll_notices_a_python_that_fails(tmp_path):
    broken = dataclasses.replace(running_settings(), startup_code="import nothing_of_this_name")
    activate, command = as_the_vba_would_start(broken, tmp_path)
    variant = (ctypes.c_void_p * FIELDS_OF_A_VARIANT)()
    assert activate(variant, command, START) != 0
    assert ctypes.wstring_at(variant[1]).startswith("Python process exited")


@pytest.fixture
def excel():
    import pywintypes
    import xlwings

    try:
        pywintypes.IID("Excel.Application")
    except pywintypes.com_error:
        pytest.skip("needs Excel")
    with xlwings.App(visible=True) as app:
        yield app


def test_real_excel_follows_a_changed_weight(excel, run, tmp_path, monkeypatch):
    # A profile of its own, so that the test leaves the user's add-in alone.
    monkeypatch.setenv("APPDATA", str(tmp_path))
    assert run("addin", "install").status == 0
    template, edited = tmp_path / "template.xlsx", tmp_path / "edited.xlsx"
    assert run("template", "-o", template).status == 0
    # An Excel started by a script does not read XLSTART.
    excel.api.Workbooks.Open(str(addin_path()))
    book = excel.books.open(template)

    def cells(name):
        return book.names[name].refers_to_range

    excel.api.CalculateFull()
    assert cells("Policy").value == [1, 1, 1, 0, 2, 1]

    cells("Table_1")[0, 0].value = 1000
    excel.calculate()
    plan, optimum = cells("Policy").value, cells("Optimum").value
    assert plan != [1, 1, 1, 0, 2, 1]
    book.save(edited)
    expected = json.loads(run("solve", edited, "--json").out)
    assert (plan, optimum) == ([each["units"] for each in expected["plan"]], expected["value"])
    assert run("recalc", edited, "--check").status == 0

    refused = book.sheets.add()["A1:B1"]
    refused.formula_array = "=DPVALUE({1,2;3,4},-1)"
    error, message = refused.options(err_to_str=True).value
    assert error == "#VALUE!"
    assert message.startswith("#DP! total")
