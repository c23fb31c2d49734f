"""What a report says on how firm its plan is, against a list of every plan."""

import itertools
import math

import numpy as np
import pytest

from tests.workbook.support import edited, line, returns_case, stored, texts
from xlsolver.recalc import recalculate
from xlsolver.workbook.returns.build import make_report

RETURNS = np.array([[1, 2, 1], [46, 20, 50], [70, 48, 71], [90, 75, 83]])
NAMES = ["North", "South", "East"]
TOTAL = 7


def report(**options):
    return make_report(returns_case(RETURNS, TOTAL, units=range(4), names=NAMES, **options)).content


def best_of(returns, objective, place=0, units=None):
    plans = (plan for plan in itertools.product(range(4), repeat=3) if sum(plan) == TOTAL)
    combine = math.prod if objective.endswith("product") else sum
    worths = [(combine(returns[plan, range(3)].tolist()), plan) for plan in plans if units in (None, plan[place])]
    return (max if objective.startswith("max") else min)(worths, default=(None, None))


def lightness(color):
    return np.dot(list(bytes.fromhex(color.rgb[-6:])), [0.299, 0.587, 0.114]) / 255


@pytest.mark.parametrize("objective", ["max", "min", "max_product"])
def test_the_table_the_margins_and_the_closest_call(objective):
    workbook, (best, plan) = stored(report(objective=objective)), best_of(RETURNS, objective)
    losses = {}
    for units, place in itertools.product(range(4), range(3)):
        worth, _ = best_of(RETURNS, objective, place, units)
        assert line(workbook["Sensitivity"], units)[place] == pytest.approx("–" if worth is None else abs(best - worth))
        if worth is not None and units != plan[place]:
            losses[place, units] = abs(best - worth)
    for place, name in enumerate(NAMES):
        margin = line(workbook["Summary"], name)[2] * (1 if objective == "min" else -1)
        for share, still_wins in [(0.999, True), (1.001, False)]:
            worse = RETURNS.astype(float)
            worse[plan[place], place] += share * margin
            assert (best_of(worse, objective)[1] == plan) == still_wins
    place, units = min(sorted(losses), key=losses.get)
    sentence = f"The closest call is {NAMES[place]}: a plan that gives it {units} in place of {plan[place]} is "
    assert f"{sentence}{losses[place, units]:,} worse." in texts(workbook["Summary"])


def test_the_heat_map_reads_in_grey_and_says_when_it_is_out_of_date(tmp_path):
    sheet = stored(content := report())["Sensitivity"]
    assert "not live" in sheet["A1"].value
    entries = [cell for row in sheet["B7:D10"] for cell in row if cell.value != "–"]
    assert [cell.value for cell in entries if cell.border.left and cell.border.left.style] == [0, 0, 0]
    shades = [lightness(cell.fill.fgColor) for cell in sorted(entries, key=lambda cell: cell.value) if cell.value]
    assert shades == sorted(shades)
    assert min(np.diff(sorted(set(shades)))) > 0.1
    assert all(abs(lightness(cell.fill.fgColor) - lightness(cell.font.color)) > 0.45 for cell in entries)

    after = stored(recalculate(edited(content, tmp_path / "edited.xlsx", Total=3).read_bytes()).content)
    assert [any("Out of date" in text for text in texts(each)) for each in (sheet, after["Sensitivity"])] == [0, 1]
    assert not any("closest call" in text for text in texts(after["Summary"]))


def test_a_table_too_large_for_a_sheet_leaves_the_margins():
    workbook = stored(make_report(returns_case(np.arange(1, 502)[:, None] * [3, 1])).content)
    assert "Sensitivity" not in workbook.sheetnames
    assert line(workbook["Summary"], "Destination 1")[:3] == (501, 1503, 2)
    assert any("Sensitivity is left out" in text for text in texts(workbook["Summary"]))
