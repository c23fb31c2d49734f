"""Seeded workbooks with every relation and form of right side, against SciPy's `milp` and LibreOffice."""

import io
import random
from collections import Counter

import numpy as np
import openpyxl
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.recalc.solver.models import saved
from tests.xlsx.building import block, fixed, make_book, stored_values
from xlsolver.recalc.solver import solve_models

SHEETS = 60
LETTERS = "ABCDE"


def weighted(rng, row, size):
    """Row 1 has the changing cells, and `row` their factors."""
    plan, factors = f"A1:{LETTERS[size - 1]}1", f"A{row}:{LETTERS[size - 1]}{row}"
    return rng.choice(
        [
            f"=SUMPRODUCT({plan},{factors})",
            "=" + "+".join(f"{letter}1*{letter}{row}" for letter in LETTERS[:size]),
            fixed(f"SUM({plan}*{factors})", f"G{row}"),
            fixed(f"MMULT({plan},TRANSPOSE({factors}))", f"G{row}"),
        ]
    )


def generated(seed, sheet, position):
    """The sheet's cells and names, and the same model for SciPy."""
    rng = random.Random(seed)
    size, count, aim = rng.randint(2, 5), rng.randint(1, 4), rng.choice(["max", "min", "max", "min", "value"])
    table = np.array([[rng.randint(-20, 60) / rng.choice([1, 10]) for _ in range(size)] for _ in range(count + 1)])
    cells = block(table.tolist(), top=2) | {f"G{row}": weighted(rng, row, size) for row in range(2, count + 3)}
    is_not_negative, inside = rng.random() < 0.7, np.array([rng.randint(0, 1) for _ in range(size)])
    low, high, whole = np.full(size, 0 if is_not_negative else -np.inf), np.full(size, np.inf), np.zeros(size)
    lines, names, rows = [], {}, []
    for row, factors in enumerate(table[1:], 3):
        sign = rng.choice(["<=", "<=", ">=", "="])
        spare = 0 if sign == "=" else rng.randint(-8, 40) * (1 if sign == "<=" else -1)
        cells[f"H{row}"] = bound = round(float(factors @ inside) + spare, 1)
        names[f"{position}!Limit_{row}"] = f"{sheet}!$H${row}"
        cells[f"I{row}"] = f"=H{row}+2*A1"
        right = rng.choice([str(bound), f"H{row}", f"Limit_{row}", f"2*H{row}-({bound})", f"I{row}"])
        factors = factors - 2 * (np.arange(size) == 0) * (right == f"I{row}")
        rows.append(LinearConstraint(factors, -np.inf if sign == "<=" else bound, np.inf if sign == ">=" else bound))
        lines.append(f"G{row} {sign} {right}")
    last = LETTERS[size - 1]
    if rng.random() < 0.8:  # A row faces a column.
        high[:] = [rng.randint(2, 19) / 2 for _ in range(size)]
        cells |= block([[float(each)] for each in high], left=11)
        lines.append(f"A1:{last}1 <= K1:K{size}")
    if rng.random() < 0.5:
        low[:] = floor = rng.randint(-6, 0)
        lines.append(f"A1:{last}1 >= {floor}")
    for index, letter in enumerate(LETTERS[:size]):
        if kind := rng.choice(["", "", "int", "bin"]):
            lines.append(f"{letter}1 {kind}")
            whole[index] = 1
            low[index], high[index] = (0, 1) if kind == "bin" else (np.ceil(low[index]), np.floor(high[index]))
    target = round(float(table[0] @ inside), 1)
    rows += [LinearConstraint(table[0], target, target)] * (aim == "value")
    rng.shuffle(lines)
    options = {"sheet": sheet, "position": position, "neg": 2 - is_not_negative, "val": target}
    names |= saved(f"A1:{last}1", f"{aim} G2", *lines, **options)
    way = {"max": -1, "min": 1, "value": 0}[aim]

    def by_scipy(costs):
        # With presolve, SciPy 1.15, the last for Python 3.10, calls a worse plan optimal.
        options = {"mip_rel_gap": 0, "presolve": False}
        return milp(costs, constraints=rows, bounds=Bounds(low, high), integrality=whole, options=options)

    if not by_scipy(np.zeros(size)).success:
        return cells, names, "infeasible"
    best = by_scipy(way * table[0])
    return cells, names, float(table[0] @ best.x) if best.success else "unbounded"


@pytest.fixture(scope="module")
def books():
    """Each solved workbook, its report, and SciPy's answer."""
    cases = [generated(seed, "S", 0) for seed in range(SHEETS)]
    return [(*solve_models(make_book(cells, names=names), fast=True), answer) for cells, names, answer in cases]


def test_against_scipy(books):
    for seed, (result, (report,), answer) in enumerate(books):
        if isinstance(answer, str):
            assert report.refusal.startswith(f"it is {answer}"), seed
        else:
            assert report.refusal == "", seed
            assert float(report.after) == pytest.approx(answer, abs=1e-5), seed
            assert stored_values(result.content)["G2"] == pytest.approx(answer, abs=1e-5), seed
    kinds = Counter(answer if isinstance(answer, str) else "solved" for *_, answer in books)
    assert kinds["solved"] > SHEETS / 2
    assert len(kinds) == 3


def test_libreoffice_agrees_with_the_stored_results(books, libreoffice, tmp_path):
    """As the sheets of one workbook, with no stored results for it to trust."""
    solved = [result.content for result, (report,), _ in books if report.is_changed]
    together = openpyxl.Workbook()
    for number, content in enumerate(solved):
        sheet = together.create_sheet(f"Book{number}")
        for row in openpyxl.load_workbook(io.BytesIO(content))["S"].iter_rows():
            for cell in row:
                sheet[cell.coordinate] = cell.value
    together.save(tmp_path / "all.xlsx")
    theirs = openpyxl.load_workbook(libreoffice([tmp_path / "all.xlsx"])[0], data_only=True)
    for number, content in enumerate(solved):
        ours = {cell: value for cell, value in stored_values(content).items() if not isinstance(value, str)}
        assert {cell: theirs[f"Book{number}"][cell].value for cell in ours} == pytest.approx(ours, abs=1e-9)
