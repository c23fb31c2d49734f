import doctest
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import xlsolver

ROOT = Path(__file__).parents[1]
KNOWN = json.loads((ROOT / "tests/data/known_answers.json").read_text(encoding="utf-8"))
TABLE_5 = [
    [0, 0, 0, 0, 0, 0],
    [784, 1045, 1306, 627, 871, 1567],
    [1156, 810, 953, 810, 1619, 852],
    [949, 1068, 899, 1139, 1005, 1139],
    [948, 1264, 1580, 758, 1054, 1896],
    [1399, 979, 1152, 979, 1959, 1032],
    [1149, 1292, 1088, 1378, 1216, 1377],
]
TEAMS = {"North": [45, 70, 90], "South": [20, 45, 75], "East": [50, 70, None]}


def test_the_printed_table_5():
    best = xlsolver.allocate(TABLE_5)
    assert (best.units, best.value) == ((1, 1, 1, 0, 2, 1), 6321)
    assert xlsolver.evaluate(TABLE_5, [1, 1, 1, 2, 0, 1]) == 5512
    assert len(xlsolver.top_plans(TABLE_5, 1000)) == 462


@pytest.mark.parametrize("case", KNOWN["allocate"], ids=lambda case: case["name"])
def test_known_allocations(case):
    best = xlsolver.allocate(case["returns"], **case["arguments"])
    assert (list(best.units), best.value) == (case["units"], pytest.approx(case["value"]))


@pytest.mark.parametrize("case", KNOWN["schedule"], ids=lambda case: case["name"])
def test_known_schedules(case):
    assert xlsolver.schedule(case["weights"], case["total"], **case["arguments"]).tolist() == case["result"]


@pytest.mark.parametrize(
    ("frame", "step"),
    [
        (pd.DataFrame(TEAMS), 1),
        (pd.DataFrame(TEAMS, index=[10, 20, 30]), 10),
        (pd.DataFrame({"Budget": [5, 10, 15], **TEAMS}), 5),
    ],
)
def test_a_frame_is_a_table_with_headings(frame, step):
    best = xlsolver.allocate(frame, 5 * step, maximum=[None, 2 * step, None])
    assert best == xlsolver.Plan((2 * step, 2 * step, step), 165, (70, 45, 50), ("North", "South", "East"))
    assert xlsolver.evaluate(frame, best.units) == 165


def test_a_frame_of_weights():
    weights = pd.DataFrame({"Jan": [1, 1], "Feb": [3, 1]}, index=["Ade", "Bola"])
    assert xlsolver.schedule(weights, [8, 4]).tolist() == [[6, 2], [2, 2]]


def test_a_list_is_bare_numbers():
    assert xlsolver.allocate([[1, 5], [2, 1]], 3).units == (2, 1)


@pytest.mark.parametrize("module", ["xlsolver", "xlsolver.udfs"])
def test_importing_loads_nothing_heavy(module):
    code = f"import sys, numpy; old = set(sys.modules); import {module}; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names <= {"xlsolver", "numpy"}


def test_the_example_in_the_docstring():
    results = doctest.testmod(xlsolver)
    assert results.attempted
    assert not results.failed
