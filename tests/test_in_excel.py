"""What only Excel itself can show. The portable functions are tried on Windows and macOS, the add-in on Windows."""

import atexit
import json
import random
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from tests.lambdas import calls
from tests.lambdas.engines import laid_out
from tests.workbook.support import edited
from xlsolver.addin.install import addin_path

IS_MAC = sys.platform == "darwin"
# Excel for Mac asks for leave to open a file anywhere else.
OFFICE_FOLDER = Path.home() / "Library" / "Group Containers" / "UBF8T346G9.Office"
PAPERS_PLAN = [1, 1, 1, 0, 2, 1]

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


def has_excel():
    if sys.platform != "win32":
        return IS_MAC and Path("/Applications/Microsoft Excel.app").exists()
    import pywintypes

    try:
        return bool(pywintypes.IID("Excel.Application"))
    except pywintypes.com_error:
        return False


@pytest.fixture
def excel():
    if not has_excel():
        pytest.skip("needs Excel")
    import xlwings

    if IS_MAC:
        atexit.unregister(xlwings._xlmac.cleanup)  # It would run a macro in every open Excel.
    with xlwings.App(visible=True) as app:
        yield app


@pytest.fixture
def folder(excel):
    with tempfile.TemporaryDirectory(dir=OFFICE_FOLDER if IS_MAC else None, ignore_cleanup_errors=True) as name:
        yield Path(name)


@pytest.fixture
def starter(excel, folder):
    return excel.books.open(shutil.copy(calls.STARTER, folder))


@pytest.fixture
def addin(excel, run, folder, monkeypatch):
    # A profile of its own, so that the test leaves the user's add-in alone.
    monkeypatch.setenv("APPDATA", str(folder))
    assert run("addin", "install").status == 0
    # An Excel started by a script does not read XLSTART.
    return excel.api.Workbooks.Open(str(addin_path()))


def calculate_everything(excel):
    excel.api.calculate_full() if IS_MAC else excel.api.CalculateFull()


def rows_in(cells):
    return cells.options(ndim=2, empty="", err_to_str=True).value


def named(book, name):
    return book.names[name].refers_to_range


def follows_a_changed_weight(excel, book, run, saved):
    calculate_everything(excel)
    assert named(book, "Policy").value == PAPERS_PLAN
    named(book, "Table_1")[0, 0].value = 1000
    excel.calculate()
    plan, optimum = named(book, "Policy").value, named(book, "Optimum").value
    assert plan != PAPERS_PLAN
    book.save(saved)
    expected = json.loads(run("solve", saved, "--json").out)
    assert (plan, optimum) == ([each["units"] for each in expected["plan"]], expected["value"])
    assert run("recalc", saved, "--check").status == 0


def test_the_starters_examples_keep_their_results(excel, starter):
    calculate_everything(excel)
    for sheet, area, formula, expected in calls.examples(calls.STARTER):
        assert calls.agree(rows_in(starter.sheets[sheet][str(area)]), expected), formula


def test_the_starters_self_check_passes(excel, starter):
    starter.sheets["Functions"]["C4"].value = "x"
    excel.calculate()
    assert set(starter.sheets["Functions"]["C7:C15"].value) == {"works"}


@pytest.mark.parametrize("make_call", [calls.plain_plan, calls.plain_split, calls.money_split, calls.plain_pick])
def test_typed_portable_calls_give_what_their_counterparts_give(starter, make_call):
    sheet = starter.sheets.add()
    for seed in range(30):
        name, *arguments = make_call(random.Random(seed))
        formula, cells, column = laid_out(name, arguments)
        expected = calls.python_gives(name, *arguments)
        sheet.clear_contents()
        for cell, entry in cells.items():
            sheet.range(cell).value = entry
        sheet.range((1, column)).formula2 = formula
        result = rows_in(sheet.range((1, column)).resize(len(expected), len(expected[0])))
        assert calls.agree(result, expected), (seed, formula, result)


def test_a_portable_template_follows_a_changed_weight(excel, run, folder):
    assert run("template", "--portable", "-o", folder / "template.xlsx").status == 0
    follows_a_changed_weight(excel, excel.books.open(folder / "template.xlsx"), run, folder / "edited.xlsx")


@on_windows
def test_a_template_follows_a_changed_weight(excel, addin, run, folder):
    assert run("template", "-o", folder / "template.xlsx").status == 0
    book = excel.books.open(folder / "template.xlsx")
    follows_a_changed_weight(excel, book, run, folder / "edited.xlsx")

    refused = book.sheets.add()["A1:B1"]
    refused.formula_array = "=DPVALUE({1,2;3,4},-1)"
    ((error, message),) = rows_in(refused)
    assert error == "#VALUE!"
    assert message.startswith("#DP! total")


@on_windows
def test_a_list_follows_a_changed_rule(excel, addin, run, folder):
    book = excel.books.open(shutil.copy(calls.STARTER.with_name("capital_budget_template.xlsx"), folder))
    before = named(book, "Optimum").value
    named(book, "Limits")[0, 0].value = "Year 1 <= 1000"
    excel.calculate()
    book.save(folder / "edited.xlsx")
    assert (
        before
        > named(book, "Optimum").value
        == json.loads(run("select", folder / "edited.xlsx", "--json").out)["value"]
    )


@on_windows
def test_stored_calls_work_with_the_guard_and_it_is_told_whether_they_need_it(excel, addin, run, folder, capsys):
    assert run("template", "-o", folder / "template.xlsx").status == 0
    content = (folder / "template.xlsx").read_bytes()
    optima = {}
    for is_guarded in (False, True):
        excel.enable_events = is_guarded
        # With no stored results, whatever shows is Excel's own work.
        book = excel.books.open(edited(content, folder / f"guarded {is_guarded}.xlsx"))
        calculate_everything(excel)
        ((optima[is_guarded],),) = rows_in(named(book, "Optimum"))
        book.close()
    with capsys.disabled():
        print(f"\nA stored bare call, before the add-in enters it again, gives: {optima[False]}")
    assert optima[True] == json.loads(run("solve", folder / "template.xlsx", "--json").out)["value"]


@on_windows
def test_help_can_be_set_one_way_or_the_other_and_it_is_told_which(excel, addin, capsys):
    import pywintypes

    def is_accepted():
        try:
            excel.api.MacroOptions(Macro=f"'{addin.Name}'!DPVALUE", Description="A trial")
        except pywintypes.com_error:
            return False
        return True

    assert addin.IsAddin, "the add-in has left itself visible"
    as_an_addin = is_accepted()
    addin.IsAddin = False
    as_a_workbook = is_accepted()
    addin.IsAddin = addin.Saved = True
    with capsys.disabled():
        print(f"\nMacroOptions is accepted while IsAddin is true: {as_an_addin}; while it is false: {as_a_workbook}")
    assert as_an_addin or as_a_workbook
