"""The workbook of a grid, against a list of every plan, LibreOffice, and DPCHECK."""

import itertools
import json
import random

import numpy as np
import pytest

from tests.workbook.support import (
    banner,
    cells,
    edited,
    errors,
    line,
    numbers,
    opened,
    recalculated,
    shown_check,
    stored,
    texts,
    tiles,
    value,
    values,
)
from xlsolver.errors import LimitError
from xlsolver.tables.grids.reading import read_grid
from xlsolver.udfs import DPCHECK
from xlsolver.workbook.grids import case
from xlsolver.workbook.grids.build import make_grid_report, make_grid_template
from xlsolver.workbook.grids.case import GridCase

PORTS = [
    ["Cost", "Apapa", "Onne", "Warri", "Supply"],
    ["Aba", 4, 6, None, 4],
    ["Kano", 9, 7, 5, 6],
    ["Demand", 3, 2, 2, None],
]
LIMITS = ["each row <= Supply", "each column = Demand"]
JOBS = [
    [None, "Ana", "Bo", "Cy", "Hours", "Fee"],
    ["Audit", 8, 6.5, 5, 6, 3],
    ["Billing", 4, 9, None, 4, 1],
    ["Calls", 7, 7, 8, 5, 2],
    ["Available", 23, 18, 19, None, None],
]
EVERY_KIND_OF_RULE = [
    *(
        "each row >= 1",
        "Hours <= Available per column",
        "count <= 2 per row",
        "cells <= 40 per column",
        "each cell <= 3",
    ),
    *("Audit to Bo <= 1", "Ana <= 2 * Cy + 1", "share of Bo <= 60%", "Fee once <= 6"),
]


def case_of(rows, goal, limits):
    return GridCase(read_grid(rows, goal, limits), "")


def cheapest(supply=(4, 6)):
    plans = (np.array([[a, b, 0], [3 - a, 2 - b, 2]]) for a, b in itertools.product(range(4), range(3)))
    costs = np.array([[4, 6, 0], [9, 7, 5]])
    return min((int((plan * costs).sum()), plan.tolist()) for plan in plans if (plan.sum(axis=1) <= supply).all())


def plan_in(workbook):
    return value(workbook, "Optimum"), np.nan_to_num(numbers(workbook, "Plan")).tolist()


@pytest.fixture(scope="module")
def report():
    return make_grid_report(case_of(PORTS, "min", LIMITS)).content


@pytest.fixture(scope="module")
def template():
    return make_grid_template(case_of(PORTS, "min", LIMITS)).content


@pytest.mark.parametrize("kind", ["report", "template"])
def test_the_first_sheet_has_the_shaded_plan_beside_its_limits(request, kind):
    book = stored(request.getfixturevalue(kind))
    summary = book["Summary"]
    assert (plan_in(book), errors(book), values(book, "Grid")) == (cheapest(), [], PORTS)
    assert [entry or 0 for entry in line(summary, "Aba")[:5]] == [*cheapest()[1][0], 4, 4]
    assert line(summary, "Total")[:4] == (3, 2, 2, 7)
    assert tiles(book)["Pairs used"] == [4, "of 5 that are allowed"]
    assert "colorScale" in [rule.type for area in summary.conditional_formatting for rule in area.rules]
    assert book.defined_names["xlsolver_format"].attr_text == "3"
    assert book["Trial"]["A3"].value.endswith("as good as the best plan. It meets every rule.")


def test_a_supply_binds_if_the_plan_is_cheaper_without_it(report):
    gain = cheapest()[0] - cheapest(supply=(99, 99))[0]
    assert line(stored(report)["Summary"], "each row <= Supply (Aba)")[4:6] == (gain, "Binds")


def test_a_template_follows_its_grid_and_says_what_is_short(template, tmp_path):
    def with_supply(aba, kano):
        grid = [PORTS[0], [*PORTS[1][:-1], aba], [*PORTS[2][:-1], kano], PORTS[3]]
        return recalculated(template, tmp_path / "edited.xlsx", Grid=grid)

    assert plan_in(with_supply(2, 6)) == cheapest(supply=(2, 6))
    short = with_supply(2, 3)
    assert "need 7 in all" in banner(short)
    assert {figure for figure, _ in tiles(short).values()} == {"–"}


def test_libreoffice_checks_a_plan_as_dpcheck_does(libreoffice, tmp_path):
    rng, paths, expected = random.Random(5), [], []
    for goal in ("max cells - Fee once", "even cells per column"):
        content = make_grid_report(case_of(JOBS, goal, EVERY_KIND_OF_RULE)).content
        for entries in ([0, 0, 1, 2], [None, 0, 1, 4, 0.5, -1]):
            choice = [[rng.choice(entries) for _ in range(3)] for _ in range(3)]
            paths.append(edited(content, tmp_path / f"{len(paths)}.xlsx", Choice=choice))
            expected.append(DPCHECK(JOBS, choice, goal, EVERY_KIND_OF_RULE)[1:])
    for path, rows in zip(libreoffice(paths), expected, strict=True):
        assert shown_check(stored(path)) == [pytest.approx(row) for row in rows]
    assert {"not allowed", "each cell >= 0"} <= {row[0].split(" (")[0] for rows in expected for row in rows}


@pytest.mark.parametrize("kind", ["report", "template"])
def test_the_grid_its_rules_and_a_choice_carry_over(request, run, tmp_path, kind):
    choice, limits = [[3, 0, None], [0, 2, 2]], [*LIMITS, None, "Aba <= 2", None]
    path = edited(request.getfixturevalue(kind), tmp_path / "in.xlsx", Limits=limits, Choice=choice)
    assert json.loads(run("assign", path, "--json").out)["value"] == cheapest(supply=(2, 6))[0]
    assert run("report", path, "-o", tmp_path / "out.xlsx").status == 0
    book = stored(tmp_path / "out.xlsx")
    assert (plan_in(book), values(book, "Choice")) == (cheapest(supply=(2, 6)), choice)
    assert "breaks a rule: Aba <= 2" in book["Trial"]["A3"].value
    assert all("xlsolver assign" in run(command, path).err for command in ("solve", "select"))


@pytest.mark.parametrize(("offset", "entries"), [((2, 0), ["Jos", 1, 1, 1, 9]), ((3, 1), ["Aba <= 2"])])
def test_a_row_or_a_rule_under_the_grid_is_not_passed_over(report, run, tmp_path, offset, entries):
    workbook = opened(report)
    for column, entry in enumerate(entries):
        cells(workbook, "Grid")[-1][column].offset(*offset).value = entry
    workbook.save(path := tmp_path / "in.xlsx")
    outcome = run("assign", path)
    assert (outcome.status, "would be ignored" in outcome.err) == (1, True)
    assert "outside the grid" in banner(recalculated(path, path))


@pytest.mark.parametrize(
    ("flags", "sheet"),
    [
        (["--goal", "min", "--limit", LIMITS[0], "--limit", LIMITS[1]], "Grid"),
        (["--limit", LIMITS[0], "--limit", LIMITS[1]], "Grid"),
        (["--grid", "--goal", "Aba", "--limit", "taken <= Supply per row; taken = Demand per column"], "Grid"),
        (["--g", "Apapa", "--li", "count <= 1"], "List"),
        (["--list", "--limit", "count = 1"], "List"),
    ],
)
def test_the_goal_the_rules_or_a_flag_tell_a_grid_from_a_list(run, tmp_path, flags, sheet):
    path = tmp_path / "ports.csv"
    path.write_text("\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in PORTS))
    outcome = run("report", path, *flags, "--values", "-o", tmp_path / "out.xlsx")
    assert outcome.status == 0, outcome.err
    assert sheet in stored(tmp_path / "out.xlsx").sheetnames


def test_a_wide_plan_stays_on_its_own_sheet_and_a_huge_one_is_refused(monkeypatch):
    rows = [
        ["Task", *(f"P{n}" for n in range(12))],
        *([f"T{t}", *(abs(t - n) + 1 for n in range(12))] for t in range(3)),
    ]
    wide = case_of(rows, "min", "each row = 1")
    book = stored(make_grid_report(wide).content)
    assert any("The sheet Plan has the whole grid" in text for text in texts(book["Summary"]))
    assert plan_in(book) == (3, np.eye(3, 12).tolist())
    monkeypatch.setattr(case, "MOST_CELLS", 35)
    with pytest.raises(LimitError, match="xlsolver assign"):
        make_grid_report(wide)
