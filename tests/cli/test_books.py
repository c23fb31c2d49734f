import json
import shutil
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName

from tests.workbook.support import cells, edited, numbers, opened, paper_workbook, stored, texts, value, values
from xlsolver.cli import books

READY_MADE = Path(__file__).resolve().parents[2] / "workbook_templates"
TEMPLATE, REPORT = READY_MADE / "paper_template.xlsx", READY_MADE / "paper_report.xlsx"
PORTS = ["Port Harcourt", "Tincan Island", "Onne", "Apapa", "Warri", "Calabar"]
EDITS = {
    "Table_1": [[1, 2, 4, 4, 2, 1], [5, 5, 5, 5, 5, None], [2, 1, 2, 1, 2, 2]],
    "Containers": [1400, 2800],
    "Destinations": list("ABCDEF"),
    "Total": 5,
    "Minimum": [None, 1, None, None, None, None],
    "Maximum": [0, None, None, None, None, None],
    "Objective": "min",
    "Spend": "at_most",
    "Method": "nearest",
}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.xlsx"


@pytest.fixture
def small(tmp_path):
    path = tmp_path / "small.csv"
    path.write_text("Units,North,South\n1,45,20\n2,70,50\n3,90,75\n", encoding="utf-8")
    return path


def test_no_input_is_the_papers_case(run, out):
    outcome = run("template", "-o", out)
    assert (outcome.status, outcome.out) == (0, f"Wrote {out}. The best plan is worth 6,321.\n")
    assert values(stored(out), "Destinations") == [PORTS]


@pytest.mark.parametrize("command", [["template"], ["report"], ["report", "--values"]], ids=" ".join)
def test_flags_become_the_workbooks_inputs_and_come_back_from_it(run, small, out, tmp_path, command):
    flags = ["--total", 4, "--minimum", ",2", "--maximum", 3, "--objective", "min", "--spend", "at-most"]
    assert "--minimum has 2 entries" in run(*command, small, "-o", out, *flags).err
    assert run("template", out, "-o", tmp_path / "again.xlsx").status == 0
    for workbook in (stored(out), stored(tmp_path / "again.xlsx")):
        assert [value(workbook, name) for name in ("Total", "Objective", "Spend")] == [4, "min", "at_most"]
        assert values(workbook, "Minimum") + values(workbook, "Maximum") == [[None, 2], [3, 3]]
        assert (values(workbook, "Policy"), value(workbook, "Optimum")) == ([[0, 2]], 50)


def test_a_report_says_how_its_file_was_read(run, out, tmp_path):
    table = Workbook()
    for row in [["Units", "North", "South"], [1, 45, 20], [2, 70, 50], [3, 90, 75]]:
        table.active.append(row)
    table.active.column_dimensions["C"].hidden = True
    table.save(tmp_path / "table.xlsx")
    (said,) = run("report", tmp_path / "table.xlsx", "-o", out).err.splitlines()
    assert "hidden column C (South)" in said
    assert said in texts(stored(out)["Summary"])


def test_a_report_tells_the_terminal_what_it_is_doing(run, small, out, monkeypatch):
    told = []
    monkeypatch.setattr(books, "showing_progress", lambda doing: nullcontext(told.append))
    run("report", small, "-o", out)
    assert {"Laying out the sheet Stages", "Finding how firm the plan is", "Calculating the formulas"} <= set(told)


def test_weights_and_containers(run, out, tmp_path):
    weights = tmp_path / "weights.csv"
    weights.write_text("Firm,Q1,Q2\nAcme,1,3\n", encoding="utf-8")
    run("report", "--weights", weights, "--containers", "100,40,8", "--weighting", "direct", "-o", out)
    assert values(stored(out), "Table_3") == [[25, 75], [10, 30], [2, 6]]
    assert values(stored(out), "Destinations") == [["Q1", "Q2"]]


def assert_has_the_edits(workbook):
    for name, entered in EDITS.items():
        assert np.ravel(values(workbook, name)).tolist() == np.ravel(entered).tolist()
    assert values(workbook, "Table_3")[0] == [400, 200, 100, 100, 200, 400]
    assert (values(workbook, "Policy"), value(workbook, "Optimum")) == ([[0, 1, 0, 0, 0, 0]], 200)
    assert "20ft, Company 1" in [row[0] for row in workbook["Schedule"].values]


@pytest.mark.parametrize("source", ["template", "report", "values"])
def test_a_workbook_edited_by_a_script_is_input(run, out, tmp_path, source):
    made = {"template": TEMPLATE, "report": REPORT, "values": paper_workbook("values")}[source]
    assert run("template", edited(made, tmp_path / "edited.xlsx", **EDITS), "-o", out).status == 0
    assert_has_the_edits(stored(out))


def test_a_workbook_saved_by_libreoffice_is_input(run, libreoffice, out, tmp_path):
    for path in libreoffice([edited(made, tmp_path / made.name, **EDITS) for made in (TEMPLATE, REPORT)]):
        assert run("template", path, "-o", out).status == 0
        assert_has_the_edits(stored(out))


def test_flags_override_a_workbook_even_where_its_cells_are_bad(run, out, tmp_path):
    path = edited(TEMPLATE, tmp_path / "edited.xlsx", Total="six", Method="some", Containers=["x", 1])
    run("template", path, "-o", out, "--total", 2, "--method", "dhondt", "--containers", "10,20,30")
    workbook = stored(out)
    assert (value(workbook, "Total"), value(workbook, "Method")) == (2, "dhondt")
    assert numbers(workbook, "Table_3").sum(axis=1).tolist() == [10] * 3 + [20] * 3 + [30] * 3


@pytest.mark.parametrize(("made", "name"), [(TEMPLATE, "Returns"), (TEMPLATE, "Table_4"), (REPORT, "Table_3")])
def test_returns_typed_over_the_schedule_count(run, out, tmp_path, made, name):
    workbook = opened(made)
    cells(workbook, name)[-1][0].value = 9999
    workbook.save(tmp_path / "typed.xlsx")
    assert "typed over" in run("template", tmp_path / "typed.xlsx", "-o", out).err
    assert (values(stored(out), "Policy"), value(stored(out), "Optimum")) == ([[6, 0, 0, 0, 0, 0]], 9999)
    assert "Table_1" not in stored(out).defined_names


def with_entries(made, path, entries):
    """`entries` has what to type, by defined name, row and column."""
    workbook = opened(made)
    for (name, row, column), entry in entries.items():
        cells(workbook, name)[row][column].value = entry
    workbook.save(path)
    return path


SECOND_SIZE = {("Table_3", row, column): 0 for row in (3, 4, 5) for column in range(6)}


@pytest.mark.parametrize(
    ("made", "entries", "worth"),
    [
        (REPORT, {("Returns", 6, 0): "=4500*2"}, 9000),
        (TEMPLATE, {("Table_4", 5, 0): "=4500*2"}, 9000),
        (TEMPLATE, SECOND_SIZE | {("Table_3", 5, 0): 9000}, 9000),
        (REPORT, {("Returns", 0, 3): 1000}, 7321),
        (REPORT, {("Units", row, 0): 10 * row for row in range(7)} | {("Total", 0, 0): 60}, 6321),
        (REPORT, {("Units", row, 0): 6 * row for row in range(7)}, 1567),
        (REPORT, {("Table_2", 0, 1): 62_000, ("Total", 0, 0): 1}, 15_674),
        (REPORT, {("Method", 0, 0): "dhondt", ("Spend", 0, 0): "at_most", ("Total", 0, 0): 1}, 1567),
    ],
)
def test_edits_to_the_tables_count(run, tmp_path, made, entries, worth):
    path = with_entries(made, tmp_path / "typed.xlsx", entries)
    assert json.loads(run("solve", path, "--json").out)["value"] == worth


@pytest.mark.parametrize(
    ("made", "entries", "words"),
    [
        (REPORT, {("Table_1", 0, 1): "2O", ("Spend", 0, 0): "at_most"}, "2O"),
        (TEMPLATE, {("Table_1", 0, 1): 0}, "Feb"),
        (REPORT, {("Method", 0, 0): "dhondt", ("Returns", 1, 0): 5}, "cell Returns!B7 was typed over"),
        ("values", {("Table_3", 0, 0): 9000}, "type in Table 5"),
        ("values", {("Table_4", 0, 0): 9000}, "type in Table 5"),
    ],
)
def test_edits_that_cannot_count_are_refused(run, out, tmp_path, made, entries, words):
    if made == "values":
        made = paper_workbook("values")
    path = with_entries(made, tmp_path / "typed.xlsx", entries)
    outcome = run("report", path, "-o", out)
    assert (outcome.status, outcome.out) == (1, "")
    assert words in outcome.err


def test_a_newer_format_is_refused(run, out, tmp_path):
    workbook = opened(TEMPLATE)
    workbook.defined_names["xlsolver_format"] = DefinedName("xlsolver_format", attr_text="4")
    workbook.save(tmp_path / "newer.xlsx")
    outcome = run("report", tmp_path / "newer.xlsx", "-o", out)
    assert (outcome.status, out.exists()) == (1, False)
    assert "Upgrade xlsolver" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--weights", "SMALL"], 2, "needs --containers"),
        (["SMALL", "--weights", "SMALL", "--containers", 5], 2, "not both"),
        (["--sheet", "Data"], 2, "none is given"),
        (["SMALL", "--containers", 5], 1, "is for a table of weights"),
        (["--units", "1,2"], 1, "is for a table of returns"),
        (["--containers", "5,,6"], 1, "containers: give a number"),
        (["--containers", "5.5"], 1, "containers"),
        (["--total", "3.000"], 2, "Write 3000 or 3."),
        (["--total", 99], 1, "no feasible plan"),
        (["missing.csv"], 1, "no such file"),
        (["-o", "report.xls"], 1, "must end in .xlsx"),
    ],
)
def test_what_is_wrong_is_named_and_nothing_is_written(run, small, out, arguments, status, words):
    outcome = run("report", "-o", out, *(small if argument == "SMALL" else argument for argument in arguments))
    assert (outcome.status, outcome.out, out.exists()) == (status, "", False)
    assert words in outcome.err


def test_an_untouched_output_is_replaced(run, small, out):
    run("report", small, "-o", out)
    run("recalc", out)
    assert run("template", small, "-o", out, "--total", 2).status == 0
    assert value(stored(out), "Total") == 2


def test_someones_work_is_replaced_only_by_force(run, small, tmp_path):
    own_input, foreign, text = (tmp_path / f"{name}.xlsx" for name in ("input", "foreign", "text"))
    run("template", small, "-o", own_input)
    Workbook().save(foreign)
    shutil.copy(small, text)
    changed = edited(own_input, tmp_path / "changed.xlsx", Total=2)
    refusals = {changed: "edited", foreign: "did not make", text: "did not make", own_input: "input"}
    for path, words in refusals.items():
        before = path.read_bytes()
        outcome = run("template", own_input, "-o", path)
        assert (outcome.status, path.read_bytes()) == (1, before)
        assert words in outcome.err.splitlines()[-1].replace(str(path), "")
        assert run("template", own_input, "-o", path, "--force", "--total", 1).status == 0
        assert value(stored(path), "Total") == 1


@pytest.mark.parametrize(
    ("words", "flag"),
    [(["--goal", "even Cost"], ["--groups", "2"]), (["--limit", "Cost between 700 and 800"], ["--list"])],
)
def test_a_wrong_guess_at_the_kind_of_problem_names_the_flag_that_works(run, tmp_path, words, flag):
    (tmp_path / "list.csv").write_text("Project,Team,Cost\nERP,IT,500\nCRM,IT,400\nDepot,Sales,300\n")
    command = ["report", tmp_path / "list.csv", *words, "-o", tmp_path / "out.xlsx"]
    outcome = run(*command)
    assert (outcome.status, " ".join(flag) in outcome.err.splitlines()[-1]) == (1, True), outcome.err
    assert run(*command, *flag).status == 0
