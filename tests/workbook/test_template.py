import itertools
import zipfile
from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd
import pytest

from tests.workbook.support import (
    banner,
    cells,
    edited,
    errors,
    numbers,
    opened,
    paper_workbook,
    returns_case,
    stored,
    texts,
    value,
    values,
    weights_case,
)
from xlsolver.model import best_plan, stage_of
from xlsolver.recalc import recalculate
from xlsolver.workbook.paper.printed import paper_case
from xlsolver.workbook.returns.build import make_template

NAN = float("nan")


@pytest.fixture(scope="module")
def template():
    return paper_workbook("template")


def after_editing(content, tmp_path, **inputs):
    return recalculate(edited(content, tmp_path / "edited.xlsx", **inputs).read_bytes())


def best_of_every_plan(returns, total):
    plans = (plan for plan in itertools.product(range(len(returns)), repeat=len(returns[0])) if sum(plan) == total)
    return max(plans, key=lambda plan: sum(returns[units][place] for place, units in enumerate(plan)))


def test_the_papers_case_reads_right_without_recalculating(template):
    workbook = stored(template)
    assert values(workbook, "Policy") == [[1, 1, 1, 0, 2, 1]]
    assert value(workbook, "Optimum") == 6321
    assert values(workbook, "Table_12") == [[1054, 1054, 1053, 0, 2107, 1053]]
    assert values(workbook, "Table_6")[:2] == [[0, 0], [1567, 1]]
    assert values(workbook, "Table_11")[-1][-2:] == [6321, 1]
    assert "6,321" in pd.read_excel(BytesIO(template), header=None).iloc[2, 0]


@pytest.mark.parametrize(
    ("name", "function"),
    [
        *[(f"Table_{number}", "DPSCHEDULE") for number in (3, 12)],
        ("Policy", "DPALLOCATE"),
        ("Optimum", "DPVALUE"),
    ],
)
def test_results_are_calls(template, name, function):
    assert f"{function}(" in cells(opened(template), name)[0][0].value.text


def test_calls_are_stored_as_spilling_formulas_and_pass_units(template):
    workbook = opened(template)
    calls = [entry.text for sheet in workbook for row in sheet.values for entry in row if hasattr(entry, "text")]
    assert sum(call.startswith("=DPSTAGE(") for call in calls) == 6
    assert all(",Units," in call for call in calls if "DPSCHEDULE" not in call)
    package = zipfile.ZipFile(BytesIO(template))
    assert b"XLDAPR" in package.read("xl/metadata.xml")
    sheets = b"".join(package.read(name) for name in package.namelist() if "worksheets/sheet" in name)
    assert sheets.count(b'cm="1"') == len(calls)


def test_new_weights_regenerate_every_table(template, tmp_path):
    weights = np.array([[1, 2, 4, 4, 2, 1], [5, 5, 5, 5, 5, NAN], [2, 1, 2, 1, 2, 2]])
    workbook = stored(after_editing(template, tmp_path, Table_1=weights, Containers=[1400, 2800]).content)
    shares = [[400, 200, 100, 100, 200, 400], [280] * 5 + [NAN], [175, 350, 175, 350, 175, 175]]
    table_5 = np.array([[0] * 6, *shares, *(2 * np.array(shares))])
    np.testing.assert_array_equal(numbers(workbook, "Table_5"), table_5)
    assert tuple(values(workbook, "Policy")[0]) == best_of_every_plan(np.nan_to_num(table_5, nan=-1e9).tolist(), 6)


@pytest.mark.parametrize(
    "edit",
    [
        {"Total": 0},
        {"Total": 3},
        {"Total": 36},
        {"Total": 500, "Spend": "at_most"},
        {"Objective": "max_product", "Total": 12},
        {"Objective": "min", "Minimum": [1, None, 0, None, None, 2]},
        {"Method": "dhondt", "Weighting": "direct"},
        {"Method": "exact"},
        dict.fromkeys(["Total", "Objective", "Spend", "Method", "Weighting"]),
    ],
    ids=str,
)
def test_no_edit_makes_spills_collide(template, tmp_path, edit):
    result = after_editing(template, tmp_path, **edit)
    workbook = stored(result.content)
    assert result.problems == result.kept == errors(workbook) == []
    options = {name.lower(): given for name, given in edit.items() if given is not None}
    weights = replace(
        paper_case().weights,
        **{name: options.pop(name) for name in ("method", "weighting") if name in options},
    )
    best = best_plan(returns_case(weights.returns(), **options).problem)
    assert values(workbook, "Policy") == [list(best.units)]
    assert value(workbook, "Optimum") == pytest.approx(best.value, rel=1e-14)


def test_stage_tables_have_room_for_amounts_that_a_larger_total_brings_in(tmp_path):
    case = returns_case([[0, 0, 0], [4, 5, 6], [9, 8, 7], [10, 12, 11]], 1)
    result = after_editing(make_template(case).content, tmp_path, Total=10, Units=[1, 2, 3, 4])
    assert not errors(stored(result.content))
    table = stage_of(returns_case(case.problem.returns, 10, units=[1, 2, 3, 4]).problem, 1)
    last_row = [entry for entry in list(stored(result.content)["Stages"].values)[-1] if entry not in (None, "")]
    assert last_row[-2:] == [table.best[-1], table.choice[-1]]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"Total": 37}, "no feasible plan"),
        ({"Table_1": [0] + [1] * 17}, "cannot divide by zero"),
        ({"Minimum": [0, 0, 3, 0, 0, 0], "Maximum": [None, None, 2, None, None, None]}, '"Onne"'),
    ],
)
def test_a_message_stands_beside_the_error_and_on_the_first_sheet(template, tmp_path, edit, words):
    result = after_editing(template, tmp_path, **edit)
    workbook = stored(result.content)
    assert banner(workbook).startswith("⚠")
    assert words in banner(workbook)
    assert not any(place.startswith("Summary") for place in errors(workbook))
    assert result.problems
    for sheet, address, message in result.problems:
        beside = workbook[sheet][address].offset(column=1)
        assert beside.value == message
        assert (beside.alignment.horizontal, bool(beside.alignment.wrap_text)) == ("left", False)
        assert beside.offset(column=1).value is None


@pytest.mark.parametrize(("companies", "months", "sizes"), [(1, 1, 1), (3, 1, 2), (1, 4, 3), (4, 9, 1)])
def test_any_number_of_companies_months_and_sizes(companies, months, sizes):
    table = np.random.default_rng(months).integers(1, 30, (companies, months))
    case = weights_case(table, [100 * (size + 1) for size in range(sizes)])
    workbook = stored(make_template(case).content)
    np.testing.assert_array_equal(numbers(workbook, "Returns"), case.problem.returns)
    assert values(workbook, "Policy") == [list(best_plan(case.problem).units)]
    assert not errors(workbook)
    assert "Table_6" not in workbook.defined_names


@pytest.mark.parametrize("names", [["A", "B", "Total"], ["#N/A", "Notes", "2024"], ["Budget", "Units", "n/a"]])
def test_a_name_is_never_taken_for_something_else(names):
    case = returns_case([[1, 2, 3], [2, 5, 7], [3, 9, 12]], names=names)
    workbook = stored(make_template(case).content)
    assert values(workbook, "Policy") == [[0, 0, 3]]
    assert values(workbook, "Destinations") == [names]


def test_stage_tables_too_large_to_read_are_left_out():
    made = make_template(returns_case(np.arange(200).reshape(100, 2) + 1))
    workbook = stored(made.content)
    assert "Stage_1" not in workbook.defined_names
    assert any("left out" in text for text in texts(workbook["Summary"]))
    assert "100 amounts" in made.notes[0]
    assert values(workbook, "Policy") == [[0, 100]]


def test_numbers_typed_just_outside_the_table_are_noticed():
    workbook = opened(make_template(returns_case([[1, 2], [3, 5]])).content)
    cells(workbook, "Returns")[-1][0].offset(row=1).value = 9
    workbook.save(content := BytesIO())
    assert "just outside Returns" in banner(stored(recalculate(content.getvalue()).content))


def test_without_spilling_the_banner_still_has_the_message(template, tmp_path):
    workbook = opened(edited(template, tmp_path / "edited.xlsx", Total=37))
    # Excel 2019 holds each result to the size that it was stored with, so the optimum has one cell.
    optimum = cells(workbook, "Optimum")[0][0]
    optimum.value = f"=INDEX({optimum.value.text[1:]},1,1)"
    workbook.save(content := BytesIO())
    workbook = stored(recalculate(content.getvalue()).content)
    assert cells(workbook, "Optimum")[0][0].offset(column=1).value is None
    assert "no feasible plan" in banner(workbook)
