"""The workbook of a grouping, against a list of every plan, LibreOffice, and DPCHECK."""

import itertools
import json
import random

import pytest

from tests.workbook.support import (
    banner,
    edited,
    errors,
    line,
    recalculated,
    shown_check,
    stored,
    texts,
    tiles,
    value,
    values,
)
from xlsolver.tables.groups.reading import read_grouping
from xlsolver.udfs import DPCHECK
from xlsolver.workbook.groups import build
from xlsolver.workbook.groups.build import make_group_report, make_group_template
from xlsolver.workbook.groups.case import GroupCase

LOTS = [
    ["Lot", "Weight", "Owner"],
    *(["Cocoa", 14, "Ada"], ["Cotton", 10, "Ada"], ["Rubber", 8, "Bola"]),
    *(["Ginger", 12, None], ["Sesame", 5, "Chidi"], ["Tin", 7, "Bola"]),
]
TRUCKS = [["Truck", "Capacity", "Hire"], ["Large", 40, 900], ["Medium", 30, 600], ["Sm*", 27, 450]]
WEIGHTS = [row[1] for row in LOTS[1:]]


def case_of(groups, goal, limits=None):
    return GroupCase(read_grouping(LOTS, groups, goal, limits), "")


def every_load(count):
    for plan in itertools.product(range(count), repeat=len(WEIGHTS)):
        yield [sum(weight for weight, own in zip(WEIGHTS, plan, strict=True) if own == group) for group in range(count)]


def members_in(workbook):
    members = {}
    for (name, *_), (group,) in zip(LOTS[1:], values(workbook, "Plan"), strict=True):
        members.setdefault(group, []).append(name)
    return members


@pytest.fixture(scope="module")
def trucks():
    case = case_of(TRUCKS, "min Hire once", "Weight <= Capacity per group")
    return {"report": make_group_report(case).content, "template": make_group_template(case).content}


@pytest.fixture(scope="module")
def numbered():
    return make_group_template(case_of(None, "min groups", "Weight <= 30 per group")).content


@pytest.mark.parametrize("kind", ["report", "template"])
def test_the_first_sheet_has_each_groups_load_capacity_and_members(trucks, kind):
    book = stored(trucks[kind])
    fitting = (loads for loads in every_load(3) if all(a <= b[1] for a, b in zip(loads, TRUCKS[1:], strict=True)))
    least = min(sum(truck[2] for load, truck in zip(loads, TRUCKS[1:], strict=True) if load) for loads in fitting)
    assert (value(book, "Optimum"), errors(book), tiles(book)["Groups used"]) == (least, [], [2, "of 3 in all"])
    summary, members = book["Summary"], members_in(book)
    for name, capacity, _ in TRUCKS[1:]:
        own = members.get(name, [])
        assert line(summary, name)[:3] == (len(own), sum(row[1] for row in LOTS if row[0] in own), capacity)
        assert (", ".join(own) or "Empty") in texts(summary)
    (chart,) = summary._charts
    assert [float(point.v) for point in chart.series[0].val.numRef.numCache.pt] == [40, 30, 27]
    assert book["List"]["A3"].value.endswith("as good as the best plan. It meets every rule.")


def test_a_template_follows_its_capacity_and_says_when_it_lacks_room(numbered, tmp_path):
    def after(rule, **inputs):
        return recalculated(numbered, tmp_path / "edited.xlsx", Limits=[None, rule, None, None], **inputs)

    book = after("Weight <= 20 per group")
    assert min(map(max, every_load(2))) > 20 >= min(map(max, every_load(3)))
    assert (value(book, "Optimum"), [line(book["Summary"], f"Group {n}")[2] for n in (1, 2, 3)]) == (3, [20] * 3)
    book = after(None, Goal="even Weight", Groups=3)
    assert value(book, "Optimum") == min(max(loads) - min(loads) for loads in every_load(3))
    assert not line(book["Summary"], "Group 1")[2]
    assert "more groups than the 5" in banner(after("count <= 1 per group"))
    assert "Cocoa" in banner(after("Weight <= 13 per group"))


def test_libreoffice_checks_a_grouping_as_dpcheck_does(libreoffice, tmp_path):
    rules = ["Weight <= Capacity per group", "Cocoa apart from Ginger", "Cotton with Cocoa", "together by Owner"]
    rules += ["Sesame in Large", "count <= 2 per group where Owner = Ada or Chidi", "average Weight <= 13 per group"]
    rng, paths, expected, names = random.Random(2), [], [], [row[0] for row in TRUCKS[1:]]
    for goal, entries in (("min Hire once", names[:2]), ("even Weight", [*names, None])):
        content = make_group_report(case_of(TRUCKS, goal, rules)).content
        for _ in range(2):
            choice = [[rng.choice(entries)] for _ in WEIGHTS]
            paths.append(edited(content, tmp_path / f"{len(paths)}.xlsx", Choice=choice))
            expected.append(DPCHECK(LOTS, choice, goal, rules, TRUCKS)[1:])
    paths.append(edited(content, tmp_path / "unknown.xlsx", Choice=["Huge"] * 6))
    *books, unknown = map(stored, libreoffice(paths))
    for book, rows in zip(books, expected, strict=True):
        assert shown_check(book) == [pytest.approx(row) for row in rows]
    assert any(row[0].startswith("each in one group") for rows in expected for row in rows)
    assert "not one of those on the sheet Groups" in banner(unknown)


@pytest.mark.parametrize("kind", ["report", "template"])
def test_the_lists_the_rules_and_a_choice_carry_over(trucks, run, tmp_path, kind):
    groups = [*TRUCKS[:3], ["Sm*", 20, 450]]
    path = edited(trucks[kind], tmp_path / "in.xlsx", Groups=groups, Choice=["Large"] * 6)
    assert json.loads(run("group", path, "--json").out)["value"] == 1350
    assert run("report", path, "-o", tmp_path / "out.xlsx").status == 0
    book = stored(tmp_path / "out.xlsx")
    assert (value(book, "Optimum"), values(book, "Groups")) == (1350, groups)
    assert "is worth 900, but breaks a rule" in book["List"]["A3"].value
    assert all("xlsolver group" in run(command, path).err for command in ("solve", "select", "assign"))


@pytest.mark.parametrize(
    "flags",
    [["--groups", 2, "--goal", "min largest Weight"], ["--goal", "min groups", "--limit", "Weight <= 29 per group"]],
)
def test_a_flag_or_the_goal_tells_a_grouping(run, tmp_path, monkeypatch, flags):
    path = tmp_path / "lots.csv"
    path.write_text("\n".join(",".join(str(cell or "") for cell in row) for row in LOTS))
    monkeypatch.setattr(build, "MOST_LIVE_PAIRS", 11)
    outcome = run("report", path, *flags, "-o", tmp_path / "out.xlsx")
    assert (outcome.status, "plain values" in outcome.err) == (0, True), outcome.err
    book = stored(tmp_path / "out.xlsx")
    assert value(book, "Optimum") == (min(map(max, every_load(2))) if "--groups" in flags else 2)
    assert json.loads(run("group", tmp_path / "out.xlsx", "--json").out)["value"] == value(book, "Optimum")


def test_a_group_that_is_gone_troubles_only_the_readers_own_choice(trucks, tmp_path):
    renamed = [[f"New {name}", *rest] for name, *rest in TRUCKS]
    three = make_group_template(case_of(3, "even Weight")).content
    for content, groups in ((trucks["template"], renamed), (three, 2)):
        book = recalculated(content, tmp_path / "edited.xlsx", Groups=groups)
        assert (banner(book)[:13], errors(book)) == ("The best plan", [])
        assert book["List"]["A3"].value.startswith("⚠ Your choice names a group")
