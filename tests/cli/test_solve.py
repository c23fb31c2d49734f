import json
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pytest

from xlsolver.model import best_plans
from xlsolver.tables.files import read_returns_file
from xlsolver.workbook.returns.case import Case

ROOT = Path(__file__).parents[2]
INPUTS = ROOT / "tests" / "tables" / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text(encoding="utf-8"))["files"]
CLEAN, WEIGHTS = INPUTS / "clean.csv", INPUTS / "weights.csv"
MANUAL = (ROOT / "docs" / "input-files.md").read_text(encoding="utf-8")


def having(key):
    return [(name, expected) for name, expected in EXPECTED.items() if key in expected]


def units(outcome):
    assert outcome.status == 0, outcome.err
    return [entry["units"] for entry in json.loads(outcome.out)["plan"]]


@pytest.mark.parametrize(("name", "expected"), having("value"))
def test_files_as_people_save_them(run, name, expected):
    outcome = run("solve", INPUTS / name, "--json")
    answer = json.loads(outcome.out)
    assert (units(outcome), answer["value"]) == (expected["units"], expected["value"])
    assert [entry["destination"] for entry in answer["plan"]] == expected["destinations"]
    assert outcome.err.startswith(f"Read {name}")
    assert outcome.err.count("\n") == 1


@pytest.mark.parametrize(("name", "expected"), having("error_mentions"))
def test_faulty_files(run, name, expected):
    status, out, err = run("solve", INPUTS / name)
    assert (status, out) == (1, "")
    assert all(mention in err.split(name)[1] for mention in expected["error_mentions"])


@pytest.mark.parametrize(("name", "expected"), having("first_row"))
def test_weights(run, name, expected):
    outcome = run("schedule", INPUTS / name, "--total", expected["total"], "--json")
    assert json.loads(outcome.out)["schedule"][0] == expected["first_row"]


def test_the_json_of_solve(run, tmp_path):
    (tmp_path / "t.csv").write_text("Units,A,B\n1,4,5.5\n2,10,6\n")
    assert run("solve", tmp_path / "t.csv", "--json", "--top", 2).out == (
        '{"value": 10, "total": 2, "plan": [{"destination": "A", "units": 2, "return": 10}, '
        '{"destination": "B", "units": 0, "return": 0}], '
        '"top": [{"rank": 1, "value": 10, "units": [2, 0]}, {"rank": 2, "value": 9.5, "units": [1, 1]}]}\n'
    )


def test_the_flags_of_a_problem(run):
    assert units(run("solve", CLEAN, "--json", "--total", 1)) == [0, 0, 0, 0, 0, 1]
    assert units(run("solve", CLEAN, "--json", "--total", 1, "--objective", "MIN")) == [0, 0, 0, 1, 0, 0]
    assert units(run("solve", CLEAN, "--json", "--total", 9, "--maximum", 1, "--spend", "at most")) == [1] * 6
    assert units(run("solve", CLEAN, "--json", "--units", "10,20,30,40,50,60")) == [10, 10, 10, 0, 20, 10]
    outcome = run("solve", CLEAN, "--json", "--minimum", ",,,1,,")
    assert units(outcome) == [1] * 6
    assert "--minimum has 6 entries: blank | blank | blank | 1 | blank | blank" in outcome.err


def test_the_flags_of_a_schedule(run, tmp_path):
    (tmp_path / "w.csv").write_text("A,B,C\n1,3,\n3,1,4\n")

    def schedule(*flags):
        return json.loads(run("schedule", tmp_path / "w.csv", "--json", *flags).out)["schedule"]

    assert schedule("--total", "8,16", "--weighting", "direct") == [[2, 6, None], [6, 2, 8]]
    assert schedule("--total", 1, "--weighting", "direct", "--method", "exact")[0] == [0.25, 0.75, None]
    assert schedule("--total", 8, "--maximum", "5,,")[0] == [5, 3, None]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (("solve", CLEAN, "--total", "6,200"), 2, "a comma, which separates entries"),
        (("solve", CLEAN, "--total", "nan"), 2, "not a number"),
        (("solve", CLEAN, "--maximum", "1,000"), 2, "Write thousands without one"),
        (("solve", CLEAN, "--spend", "most"), 2, 'Use "all" or "at_most"'),
        (("solve", CLEAN, "--decimal", ";"), 2, 'Use "point" or "comma"'),
        (("solve", CLEAN, "--total", -1), 1, "negative"),
        (("solve", CLEAN, "--total", 99), 1, "no feasible plan"),
        (("solve", CLEAN, "--top", 0), 1, "--top: give a whole number"),
        (("solve", CLEAN, "--sheet", "Data"), 1, "has no sheets"),
        (("solve", WEIGHTS), 1, "not with amounts"),
        (("schedule", WEIGHTS), 2, "--total"),
        (("schedule", WEIGHTS, "--total", "6,200"), 1, "--total has 2 entries: 6 | 200"),
    ],
)
def test_wrong_usage_and_bad_input(run, arguments, status, message):
    outcome = run(*arguments)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


def test_columns_line_up_under_wide_letters(run, tmp_path):
    (tmp_path / "t.csv").write_text("Units,東京,Onne\n1,4000.5,5\n", encoding="utf-8")
    assert run("solve", tmp_path / "t.csv").out.splitlines()[2:5] == [
        "Destination  Units   Return",
        "東京             1  4,000.5",
        "Onne             0        0",
    ]


def first_cell(book, name):
    ((sheet, cells),) = book.defined_names[name].destinations
    return book[sheet][cells.replace("$", "").split(":")[0]]


@pytest.mark.parametrize("command", [("template",), ("report",), ("report", "--values")])
def test_our_own_workbooks_are_read_by_their_names(run, tmp_path, command):
    path = tmp_path / "ours.xlsx"
    assert run(*command, "-o", path).status == 0
    assert units(run("solve", path, "--json")) == [1, 1, 1, 0, 2, 1]
    assert json.loads(run("schedule", path, "--total", 6200, "--json").out)["schedule"][0][:2] == [784, 1045]

    book = openpyxl.load_workbook(path)
    first_cell(book, "Table_1").value = 1
    first_cell(book, "Total").value = 1
    book.save(path)
    assert units(run("solve", path, "--json")) == [1, 0, 0, 0, 0, 0]
    assert sum(units(run("solve", path, "--json", "--total", 3))) == 3


def test_a_row_typed_under_a_name_is_not_ignored(run, tmp_path):
    path = tmp_path / "ours.xlsx"
    run("template", CLEAN, "-o", path)
    book = openpyxl.load_workbook(path)
    added = first_cell(book, "Returns").offset(row=6)
    added.value = 5
    book.save(path)
    status, _out, err = run("solve", path)
    assert status == 1
    assert f"cell {added.coordinate} has a number just outside" in err


def test_a_template_saved_without_the_add_in(run, tmp_path, libreoffice):
    run("template", "-o", tmp_path / "ours.xlsx")
    openpyxl.load_workbook(tmp_path / "ours.xlsx").save(tmp_path / "ours.xlsx")
    (saved,) = libreoffice([tmp_path / "ours.xlsx"])
    assert units(run("solve", saved, "--json")) == [1, 1, 1, 0, 2, 1]


@pytest.mark.parametrize(("command", "shown"), re.findall(r"\n\$ xlsolver (.*)\n((?:(?!```).*\n)+)", MANUAL))
def test_the_examples_of_the_manual(run, monkeypatch, command, shown):
    words = shlex.split(command)
    monkeypatch.chdir(INPUTS if (INPUTS / words[1]).exists() else INPUTS.with_name("cases"))
    _status, out, err = run(*words)
    assert err + out == shown


def test_the_manual_has_every_flag(run):
    flags = set(re.findall(r"--[a-z-]+", run("solve", "--help").out)) - {"--help"}
    assert {flag for flag in flags if f"`{flag}" not in MANUAL} == set()


def test_at_the_time_limit_the_best_plan_found_is_printed_as_unproven(run, monkeypatch):
    def cut_short(case, count, progress):
        plan = best_plans(case.problem, 2)[1]
        raise case.clock.out_of_time(plan.value, plan.value * 1.01, plan=plan)

    monkeypatch.setattr(Case, "best_plans", cut_short)
    second = json.loads(run("solve", CLEAN, "--json").out)
    status, out, err = run("solve", CLEAN)
    assert (status, second["proven"], second["bound"]) == (1, False, second["value"] * 1.01)
    assert re.match(rf"UNPROVEN plan.* value of {second['value']:,}\nIt is within 1% of the best", out)
    assert "--seconds" in err


def test_the_time_limit_counts_from_before_the_file_is_read(run, monkeypatch):
    def slowly(*arguments):
        monkeypatch.setattr(time, "monotonic", lambda now=time.monotonic: now() + 100)
        return read_returns_file(*arguments)

    monkeypatch.setattr("xlsolver.workbook.returns.request.read_returns_file", slowly)
    monkeypatch.setattr(Case, "best_plans", lambda case, count, progress: case.clock.check())
    status, _, err = run("solve", CLEAN, "--seconds", "50")
    assert status == 1
    assert "time limit of 50 s" in err


def test_the_announced_value_is_rounded_and_the_json_is_not(run, tmp_path):
    (path := tmp_path / "table.csv").write_text("Units,A,B\n1,306.637293469709,2\n2,307,3\n")
    assert "for a value of 306.64\n" in run("solve", path, "--total", "1").out
    assert json.loads(run("solve", path, "--total", "1", "--json").out)["value"] == 306.637293469709


def test_a_command_on_a_csv_file_does_not_import_openpyxl():
    commands = [
        ["solve", str(CLEAN), "--limit", "count <= 2"],
        ["split", str(WEIGHTS), "--total", "100"],
        ["select", str(ROOT / "tests" / "data" / "commands" / "average_option.csv"), "--goal", "Score"],
    ]
    program = (
        f"import sys; from xlsolver.cli import main; print([main(words) for words in {commands}], list(sys.modules))"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True, cwd=ROOT)
    assert "[0, 0, 0]" in result.stdout
    assert "openpyxl" not in result.stdout
