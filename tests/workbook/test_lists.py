"""The workbook of a list, against a list of every choice, LibreOffice, and DPCHECK."""

import itertools
import json
import random

import pytest

import xlsolver
from tests.workbook.support import banner, cells, edited, errors, line, opened, stored, texts, tiles, value, values
from xlsolver.errors import LimitError
from xlsolver.model.milp import TimeLimitError, best_selections
from xlsolver.recalc import recalculate
from xlsolver.tables.lists.reading import read_selection
from xlsolver.udfs import DPCHECK
from xlsolver.workbook import copied_list, findings
from xlsolver.workbook.lists import build
from xlsolver.workbook.lists.build import make_list_report, make_list_template
from xlsolver.workbook.lists.case import ListCase

PROJECTS = [
    ["Project", "Team", "Cost", "NPV"],
    ["ERP", "IT", 500, 110],
    ["CRM", "IT", 400, 101],
    ["Depot", "Sales", 300, 60],
    ["Web shop", "Sales", 200, 32],
    ["Van", "Sales", 150, 7],
]
LIMITS = ["Cost <= 1000", "count <= 1 per Team", "count <= 4"]
ORDERS = [
    ["Supplier", "Region", "Price", "Delivery", "Stock", "Least", "Pack"],
    ["Ada", "North", 10.1, 40, 9, 2, 1],
    ["Bola", "North", 12.2, "-", None, 3, 3],
    ["Chidi", "South", 9.9, 25.5, 6, None, 2],
    ["Dayo", None, 11, None, 8, 4, 0.5],
    ["Efe", "South", None, 5, 7, 1, 1],
]
EVERY_KIND_OF_RULE = [
    *("taken = 12", "each <= Stock", "each >= Least or none", "each in steps of Pack", "count >= 2"),
    *("Price <= 90.9 per Region", "Delivery once <= 60 where Region = North", "each >= 1 where Supplier = Dayo"),
    *("Ada needs Chidi", "Ada or Bola", "Chidi - 2.5 * Dayo <= 1"),
]


def case_of(rows, goal, limits):
    return ListCase(read_selection(rows, goal, limits), "")


def ranked(budget=1000, per_team=1):
    """Every choice of projects that meets the limits, best first."""
    found = []
    for taken in itertools.product((0, 1), repeat=5):
        rows = list(itertools.compress(PROJECTS[1:], taken))
        teams = [row[1] for row in rows]
        if sum(row[2] for row in rows) <= budget and all(teams.count(team) <= per_team for team in teams):
            found.append((sum(row[3] for row in rows), list(taken)))
    return sorted(found, reverse=True)


def column(workbook, name):
    return [entry for (entry,) in values(workbook, name)]


def changed(content, path, name, row, place, entry):
    workbook = opened(content)
    cells(workbook, name)[row][place].value = entry
    workbook.save(path)
    return path


@pytest.fixture(scope="module")
def report():
    return make_list_report(case_of(PROJECTS, "NPV", LIMITS)).content


@pytest.fixture(scope="module")
def template():
    return make_list_template(case_of(PROJECTS, "NPV", LIMITS)).content


@pytest.mark.parametrize("kind", ["report", "template"])
def test_the_first_sheet_tells_what_is_taken_and_the_next_best(request, kind):
    book = stored(request.getfixturevalue(kind))
    summary, plans = book["Summary"], ranked()
    assert (value(book, "Optimum"), column(book, "Taken")) == plans[0]
    assert not errors(book)
    names = [row[0] for row in summary.values]
    assert names[names.index("Taken: 2") :][:7] == ["Taken: 2", "ERP", "Depot", "Left: 3", "CRM", "Web shop", "Van"]
    assert line(summary, "Cost <= 1000")[:4] == (800, 1000, 200, 0.8)
    assert [line(summary, f"Number {rank + 1}")[0] for rank in range(1, 5)] == [worth for worth, _ in plans[1:5]]
    assert line(summary, "Number 2")[1:3] == (-9, "Adds CRM. Drops ERP.")
    assert not [text for sheet in book for text in texts(sheet) if "estination" in text or "even split" in text]


def test_a_limit_binds_if_the_best_plan_is_better_without_it(report):
    summary = stored(report)["Summary"]
    assert line(summary, "count <= 1 per Team (IT)")[4:6] == (ranked(per_team=5)[0][0] - ranked()[0][0], "Binds")
    assert line(summary, "Cost <= 1000")[4:6] == (ranked(budget=9999)[0][0] - ranked()[0][0], None)
    assert tiles(stored(report))["Limits that bind"][0] == 1


def test_what_is_not_proven_in_time_is_marked(monkeypatch):
    def hurried(problem, count, *others):
        plans = best_selections(problem, count)
        error = TimeLimitError("out of time", best=plans[0].value)
        error.proven = plans[:2] if count > 1 else []
        raise error

    for module in (build, findings):
        monkeypatch.setattr(module, "best_selections", hurried)
    made = make_list_report(case_of(PROJECTS, "NPV", LIMITS))
    summary = stored(made.content)["Summary"]
    assert [text for text in texts(summary) if text.startswith("Number")] == ["Number 2"]
    assert line(summary, "count <= 1 per Team (IT)")[4:6] == (f"≥ {ranked(per_team=5)[0][0] - ranked()[0][0]}", "Binds")
    assert all("not proven in time" in note for note in made.notes)


def test_libreoffice_checks_a_choice_as_dpcheck_does(libreoffice, report, tmp_path):
    goal, rng = "min Price + Delivery once", random.Random(3)
    made = make_list_report(case_of(ORDERS, goal, EVERY_KIND_OF_RULE))
    choices = [made.best.taken, *([rng.choice([None, 0, 1, 2, 3, 4.5, 9, 10]) for _ in range(5)] for _ in range(5))]
    paths = [edited(made.content, tmp_path / f"{n}.xlsx", Choice=choice) for n, choice in enumerate(choices)]
    paths += [
        edited(report, tmp_path / "too_many.xlsx", Choice=[2, 0, 0, 0, 0]),
        edited(report, tmp_path / "worse.xlsx", Choice=[0, 1, 0, 0, 1]),
        edited(report, tmp_path / "ticked.xlsx", Choice=["x", 0, 0, 0, 0]),
        changed(report, tmp_path / "dearer.xlsx", "List", 1, 2, 900),
        changed(report, tmp_path / "richer.xlsx", "Limits", 0, 0, "Cost <= 1200"),
    ]
    *books, too_many, worse, ticked, dearer, richer = map(stored, libreoffice(paths))
    for book, choice in zip(books, choices, strict=True):
        shown = [row[:4] for row in book["Choice"].iter_rows(min_row=6, values_only=True) if row[0]]
        expected = DPCHECK(ORDERS, [[quantity] for quantity in choice], goal, EVERY_KIND_OF_RULE)[1:]
        assert [row[0] for row in shown] == [row[0] for row in expected]
        assert [entry for row in shown for entry in row[1:] if entry is not None] == [
            entry for row in expected for entry in row[1:] if entry != ""
        ]
        assert book["List"]["A3"].value.startswith("⚠") == any(row[3] < 0 for row in expected[1:])
    assert too_many["List"]["A3"].value == "⚠ Your choice is worth 220, but breaks a rule: each <= 1 (ERP)"
    assert worse["List"]["A3"].value.startswith("Your choice is worth 108, which is 62 worse")
    assert "only numbers" in banner(ticked)
    assert line(dearer["Choice"], "Cost <= 1000")[:4] == (1200, 1000, -200, "Broken")
    assert all("Out of date" in banner(book) for book in (dearer, richer))
    assert not banner(worse).startswith("⚠")


def test_a_cent_too_much_shows_on_billions(tmp_path):
    rows = [["Site", "Cost", "Gain"], ["A", 4_000_000_000.1, 5], ["B", 5_000_000_000.2, 6], ["C", 0.01, 1]]
    content = make_list_report(case_of(rows, "Gain", "Cost <= 9000000000.3")).content
    assert line(stored(content)["Choice"], "Cost <= 9000000000.3")[2:4] == (0, "Met")
    book = stored(recalculate(edited(content, tmp_path / "all.xlsx", Choice=[1, 1, 1]).read_bytes()).content)
    assert line(book["Choice"], "Cost <= 9000000000.3")[2:4] == (-0.01, "Broken")


def test_a_template_follows_its_rules(template, tmp_path):
    def after(*limits):
        path = edited(template, tmp_path / "edited.xlsx", Limits=[*limits, *[None] * (6 - len(limits))])
        return stored(recalculate(path.read_bytes()).content)

    book = after("Cost <= 700", None, None, None, "count <= 2 per Team")
    assert (value(book, "Optimum"), column(book, "Taken")) == ranked(700, 2)[0]
    assert "breaks a rule: Cost <= 700" in book["List"]["A3"].value
    assert not errors(book)
    assert '"Cots <= 700"' in banner(after("Cots <= 700"))
    book = after("Cost <= 700", "count >= 4")
    assert "count >= 4" in banner(book)
    assert {figure for figure, _ in tiles(book).values()} == {"–"}


def test_a_long_list_comes_last_and_its_plans_show_only_what_differs():
    rows = [["Item", "Cost", "Value"], *([f"Item {row}", 1, 2**-row] for row in range(45))]
    book = stored(make_list_report(case_of(rows, "Value", "Cost <= 3")).content)
    titles = [row[0] for row in book["Summary"].values]
    assert titles.index("The next best plans") < titles.index("Taken: 3")
    plans = book["Plans"]
    shown = [row[0].value for row in plans.iter_rows(min_row=7) if not plans.row_dimensions[row[0].row].hidden]
    assert shown == [f"Item {row}" for row in range(2, 7)]


@pytest.mark.parametrize("kind", ["report", "template"])
def test_rules_and_a_choice_carry_over(request, run, tmp_path, kind):
    limits = ["Cost <= 700", None, "count <= 2 per Team", None, None, None]
    path = edited(request.getfixturevalue(kind), tmp_path / "in.xlsx", Limits=limits, Choice=[0, 0, 0, 0, 1])
    assert json.loads(run("select", path, "--json").out)["value"] == ranked(700, 2)[0][0]
    assert json.loads(run("select", path, "--limit", "Cost <= 400", "--json").out)["value"] == ranked(400, 5)[0][0]
    assert run("report", path, "-o", tmp_path / "out.xlsx").status == 0
    book = stored(tmp_path / "out.xlsx")
    assert (value(book, "Optimum"), column(book, "Choice")) == (ranked(700, 2)[0][0], [0, 0, 0, 0, 1])
    assert "xlsolver select" in run("solve", path).err


def test_a_row_typed_below_the_list_is_not_passed_over(report, run, tmp_path):
    workbook = opened(report)
    cells(workbook, "List")[-1][0].offset(1, 0).value = "Late entry"
    workbook.save(path := tmp_path / "in.xlsx")
    assert "List!D11 is just outside the list" in run("select", path).err
    assert "just outside the list" in banner(stored(recalculate(path.read_bytes()).content))


def test_text_stays_text_and_totals_stay_out(run, tmp_path):
    path = tmp_path / "list.csv"
    path.write_text('Code,"=A1",Cost\n007,4,"1,200.5"\n"=1+1",3,900\n"@x""y",2,800\nTotal,9,"2,900.5"\n')
    for command in ("report", "template"):
        output = tmp_path / f"{command}.xlsx"
        assert run(command, path, "--goal", "[=A1]", "--limit", "Cost <= 2001", "-o", output).status == 0
        book = stored(output)
        assert values(book, "List") == [["Code", "=A1", "Cost"], ["007", 4, 1200.5], ["=1+1", 3, 900], ['@x"y', 2, 800]]
        assert all(cell.data_type != "f" for row in cells(opened(output), "List") for cell in row)
        assert (value(book, "Optimum"), errors(book)) == (6, [])
        assert any('Left out as a total: "Total"' in text for text in texts(book["Summary"]))


@pytest.mark.parametrize("make", [make_list_report, make_list_template])
@pytest.mark.parametrize("limits", [None, "count = 0", "count = 5"])
def test_everything_or_nothing_taken(make, limits):
    book = stored(make(case_of(PROJECTS, "NPV", limits)).content)
    assert value(book, "Optimum") == xlsolver.select(PROJECTS, "NPV", limits).value
    assert not errors(book)
    assert not banner(book).startswith("⚠")


def test_a_report_of_values_warns_of_any_edit(tmp_path):
    content = make_list_report(case_of(PROJECTS, "NPV", LIMITS), values=True).content
    assert all(cell.data_type != "f" for row in opened(content)["Choice"]["A5:E12"] for cell in row)
    path = edited(content, tmp_path / "in.xlsx", Choice=[0, 0, 0, 0, 1])
    assert "Out of date" in stored(recalculate(path.read_bytes()).content)["List"]["A3"].value


def test_what_is_not_for_a_list_is_refused(run, tmp_path, monkeypatch):
    path = tmp_path / "list.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in PROJECTS))
    assert "--total is for a table" in run("report", path, "--goal", "NPV", "--total", 9, "-o", tmp_path / "a.xlsx").err
    assert '--goal which column to make the most of. It has "Cost", "NPV"' in run("select", path).err
    monkeypatch.setattr(copied_list, "MOST_ROWS", 4)
    with pytest.raises(LimitError, match="xlsolver select"):
        make_list_report(case_of(PROJECTS, "NPV", LIMITS))
