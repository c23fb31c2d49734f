"""The two promises: what was written against a release keeps working, and its workbooks open whole."""

import itertools
import json
import shutil
from pathlib import Path

import pytest

from tests.released import commands, interface
from tests.workbook.support import banner, edited, errors, numbers, stored, value, values

INTERFACES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted((Path(__file__).parent / "data" / "released").glob("*.json"))
}
PAPER, COSTS, BUDGET = ([1, 1, 1, 0, 2, 1], 6321), ([0, 0, 2600, 800], 4910.75), ([30, 30, 0, 60], 297)
# A workbook's plan and value, and another total to type into it.
BOOKS = {
    "1551e8e/paper_template.xlsx": (*PAPER, 4),
    "1551e8e/paper_report.xlsx": (*PAPER, 4),
    "1551e8e/costs_template.xlsx": (*COSTS, 2500),
    "1551e8e/costs_report.xlsx": (*COSTS, 2500),
    "1551e8e/returns_template.xlsx": (*BUDGET, 70),
    "1551e8e/values_report.xlsx": (*BUDGET, 70),
    "b38af11/paper_report.xlsx": (*PAPER, 4),
    "b38af11/portable_template.xlsx": (*PAPER, 4),
    "b38af11/limits_report.xlsx": ([1, 1, 1, 1, 1, 1], 6200, 4),
    "b38af11/limits_template.xlsx": ([2, 1, 1, 0, 2, 0], 5127, 4),
    "b38af11/points_report.xlsx": ([30, 35, 0, 60], 306, 70),
    "b38af11/points_template.xlsx": ([30, 35, 0, 60], pytest.approx(306.6372934697089), 70),
}
OF_PLAIN_VALUES = {"1551e8e/costs_report.xlsx", "1551e8e/values_report.xlsx", "b38af11/limits_report.xlsx"}
# The workbooks' limits, on a plan of the paper's six ports.
LIMITS = {
    "Warri + Calabar <= 2": lambda plan: plan[4] + plan[5] <= 2,
    "count <= 4": lambda plan: sum(map(bool, plan)) <= 4,
}
PROJECTS = ([1, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 1], 3655)
LISTS = {
    "b38af11/capital_budget_report.xlsx": PROJECTS,
    "b38af11/capital_budget_template.xlsx": PROJECTS,
    "b38af11/port_containers_template.xlsx": (
        [1400, 1000, 1800, 1600, 400, 1900, 2200, 1600, 400, 1000, 0, 400],
        4505700,
    ),
}
STARTER = "b38af11/portable_starter.xlsx"
each_book = pytest.mark.parametrize("name", BOOKS)


@pytest.mark.parametrize("part", ["functions", "classes", "cell functions"])
@pytest.mark.parametrize("release", INTERFACES)
def test_what_is_new_comes_last(release, part):
    today, released = interface()[part], INTERFACES[release][part]
    for name, old in released.items():
        # What had to be given may since have got a default.
        kept = [now if "=" in then else now.partition("=")[0] for then, now in zip(old, today[name], strict=False)]
        assert kept == old, name


@pytest.mark.parametrize(
    ("release", "command"), [(release, command) for release, parts in INTERFACES.items() for command in parts["flags"]]
)
def test_flags_and_their_abbreviations_mean_what_they_did(release, command):
    parser, flags = commands()[command], INTERFACES[release]["flags"][command]
    known = parser._option_string_actions
    for flag in flags:
        for typed in (flag[:length] for length in range(3, len(flag))):
            if sum(other.startswith(typed) for other in flags) == 1:
                meant = [known[typed]] if typed in known else [each[0] for each in parser._get_option_tuples(typed)]
                assert [action.dest for action in meant] == [known[flag].dest], typed
        assert flag in known


@pytest.fixture
def book(shared, name, tmp_path):
    return Path(shutil.copy(shared / "released" / name, tmp_path))


def solved(run, path):
    answer = json.loads(run("solve", path, "--json").out)
    return [each["units"] for each in answer["plan"]], answer["value"]


def shown(path):
    workbook = stored(path)
    assert errors(workbook) == []
    return values(workbook, "Policy")[0], value(workbook, "Optimum")


def rules_of(workbook):
    return [rule for (rule,) in values(workbook, "Limits") if rule] if "Limits" in workbook.defined_names else []


def best_of_every_plan(workbook, total):
    returns, units = numbers(workbook, "Returns"), numbers(workbook, "Units")
    offers = [
        {0: 0} | {amount: earned for amount, earned in zip(amounts, column, strict=True) if earned == earned}
        for amounts, column in zip(itertools.cycle(units.T), returns.T)
    ]
    (least,) = values(workbook, "Minimum")
    choices = [sorted(a for a in offer if a >= (low or 0)) for offer, low in zip(offers, least, strict=True)]
    may_leave = value(workbook, "Spend") == "at_most"
    plans = (plan for plan in itertools.product(*choices) if sum(plan) == total or (may_leave and sum(plan) < total))
    limits = [LIMITS[rule] for rule in rules_of(workbook)]
    plans = (plan for plan in plans if all(holds(plan) for holds in limits))
    worth = {plan: sum(offer[amount] for offer, amount in zip(offers, plan, strict=True)) for plan in plans}
    best = max(worth, key=worth.get)
    return list(best), pytest.approx(worth[best])


@each_book
def test_it_is_up_to_date_and_gives_its_plan(run, book, name, tmp_path):
    assert run("recalc", book, "--check").status == 0
    assert run("report", book, "-o", tmp_path / "new.xlsx").status == 0
    assert solved(run, book) == shown(tmp_path / "new.xlsx") == BOOKS[name][:2]
    old, new = stored(book), stored(tmp_path / "new.xlsx")
    # A report calls no portable function.
    assert {each for each in old.defined_names if "DP." not in each} <= set(new.defined_names)
    assert numbers(new, "Returns") == pytest.approx(numbers(old, "Returns"), rel=1e-14, nan_ok=True)
    for each in ("Units", "Destinations", "Minimum", "Maximum", "Total", "Objective", "Spend"):
        assert values(new, each) == values(old, each)
    assert rules_of(new) == rules_of(old)


@each_book
def test_it_follows_an_edit(run, book, name, tmp_path):
    total = BOOKS[name][2]
    expected = best_of_every_plan(stored(book), total)
    assert expected != BOOKS[name][:2]
    changed = edited(book, tmp_path / "edited.xlsx", Total=[total])
    assert solved(run, changed) == expected
    assert run("report", changed, "-o", tmp_path / "new.xlsx").status == 0
    assert shown(tmp_path / "new.xlsx") == expected
    assert run("recalc", changed).status == 0
    if name in OF_PLAIN_VALUES:
        assert "Out of date" in banner(stored(changed))
    else:
        assert shown(changed) == expected


@pytest.mark.parametrize("name", LISTS)
def test_a_list_is_up_to_date_and_gives_its_plan(run, book, name, tmp_path):
    assert run("recalc", book, "--check").status == 0
    answer = json.loads(run("select", book, "--json").out)
    assert ([row["taken"] for row in answer["plan"]], answer["value"]) == LISTS[name]
    assert run("report", book, "-o", tmp_path / "new.xlsx").status == 0
    old, new = stored(book), stored(tmp_path / "new.xlsx")
    assert errors(new) == []
    assert set(old.defined_names) <= set(new.defined_names)
    for each in ("List", "Goal", "Taken", "Optimum"):
        assert values(new, each) == values(old, each)
    assert rules_of(new) == rules_of(old)


@pytest.mark.parametrize("name", LISTS)
def test_a_list_follows_an_edit(run, book, name, tmp_path):
    old = stored(book)
    headings, *rows = values(old, "List")
    best = max(row[headings.index(value(old, "Goal"))] for row in rows)
    rules = ["count = 1", *[None] * (len(values(old, "Limits")) - 1)]
    changed = edited(book, tmp_path / "edited.xlsx", Limits=rules)
    assert json.loads(run("select", changed, "--json").out)["value"] == best
    assert run("recalc", changed).status == 0
    if "report" in name:
        assert "Out of date" in banner(stored(changed))
    else:
        assert value(stored(changed), "Optimum") == best


@pytest.mark.parametrize("name", [STARTER])
def test_the_starter_keeps_its_results_under_the_functions_of_today(run, book, name, tmp_path):
    assert run("recalc", book, "--check").status == 0
    assert run("portable", book, "-o", tmp_path / "new.xlsx").status == 0
    assert run("recalc", tmp_path / "new.xlsx").status == 0
    old, new = stored(book), stored(tmp_path / "new.xlsx")
    assert {sheet.title: list(sheet.values) for sheet in new} == {sheet.title: list(sheet.values) for sheet in old}


def test_no_released_workbook_is_left_out(shared):
    found = {f"{path.parent.name}/{path.name}" for path in shared.glob("released/*/*.xlsx")}
    assert {name for name in found if name.partition("/")[0] in INTERFACES} == {*BOOKS, *LISTS, STARTER}
