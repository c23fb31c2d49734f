import numpy as np
import pytest

from tests.workbook.support import (
    errors,
    line,
    numbers,
    opened,
    paper_workbook,
    returns_case,
    stored,
    texts,
    tiles,
    value,
    values,
    weights_case,
)
from xlsolver.errors import LimitError
from xlsolver.model import answers, best_plan
from xlsolver.workbook.returns.build import make_report, make_template

NAN = float("nan")


@pytest.fixture(scope="module")
def paper():
    """The paper's case as each kind of workbook."""
    return {kind: paper_workbook(kind) for kind in ("live", "values", "template")}


@pytest.mark.parametrize("kind", ["live", "values"])
def test_the_first_sheet_answers_the_question(paper, kind):
    workbook = stored(paper[kind])
    summary = workbook.worksheets[0]
    assert {title: figure for title, (figure, _) in tiles(workbook).items()} == {
        "Value of the best plan": 6321,
        "Gain over an even split": 6321 - 6200,
        "Lead over the next best": 121,
        "With one unit more": 627,
    }
    assert line(summary, "Warri")[:2] == (2, 1619)
    assert line(summary, "Total")[:2] == (6, 6321)
    assert line(summary, "Even split")[:3] == (6200, -121, "Apapa +1, Warri −1")
    assert line(summary, "One unit less")[:3] == (5573, -748, "Warri −1")
    assert line(summary, "One unit more")[:3] == (6948, 627, "Apapa +1")
    assert line(summary, "Number 3")[:3] == (6164, -157, "Port Harcourt −1, Apapa +1")


def test_all_three_kinds_hold_the_same_figures_under_the_same_names(paper):
    live, *others = map(stored, paper.values())
    tables = [*(f"Table_{number}" for number in range(1, 13)), *(f"Stage_{number}" for number in range(1, 7))]
    figures = ["Returns", "Total", "Units", "Minimum", "Maximum", "Policy", "Optimum", "Containers", *tables]
    words = ["Destinations", "Objective", "Spend", "Method", "Weighting"]
    marks = ["xlsolver_format", "xlsolver_formulas"]
    for other in others:
        assert set(other.defined_names) == set(live.defined_names) == {*figures, *words, *marks}
        assert other.defined_names["xlsolver_format"].attr_text == "1"
        for name in figures:
            np.testing.assert_allclose(numbers(other, name), numbers(live, name), err_msg=name)
        assert [values(other, name) for name in words] == [values(live, name) for name in words]


def test_an_entry_of_a_stage_table_shows_equation_7(paper):
    workbook = opened(paper["live"])
    entry = values(workbook, "Table_7")[3][2]
    earned, later = entry.split("=3,")[1].split(",")[0].replace("$", "").split("+")
    sheet = stored(paper["live"])["Stages"]
    assert (sheet[earned].value, sheet[later].value) == (1619, 1567)


def test_a_report_of_values_says_so_and_has_formulas_only_for_its_warning(paper):
    workbook = opened(paper["values"])
    assert workbook["Summary"]["A2"].value.startswith("Not live")
    shown = [sheet for sheet in workbook if sheet.title not in ("Checks", "Snapshot")]
    assert {text for sheet in shown for text in texts(sheet) if text.startswith("=")} == {"=Checks!A3"}


@pytest.mark.parametrize("as_values", [False, True])
def test_a_report_searches_for_its_plan_once(monkeypatch, as_values):
    totals, search = [], answers.best_columns
    monkeypatch.setattr(answers, "best_columns", lambda menu, count: totals.append(menu.total) or search(menu, count))
    make_report(returns_case([[1, 2, 3], [3, 5, 4]], 4), values=as_values)
    assert totals.count(4) == 1


def test_a_workbook_from_returns_has_no_schedule():
    workbook = stored(make_report(returns_case([[1, 2], [3, 5]])).content)
    assert not [name for name in workbook.defined_names if name.startswith("Table_") or name == "Containers"]


NOT_LIVE = {
    "products": returns_case([[0.6, 0.4], [0.8, 0.7]], 3, objective="max_product"),
    "a table of costs": returns_case([[5, 8], [6, NAN]], 4, units=[[1, 3], [2, NAN]], spend="at_most"),
    "dhondt": weights_case([[1, 2, 3]], [10, 20], method="dhondt"),
    "too large for a spreadsheet": returns_case([[1e15, 1e15 + 1]]),
    "400 steps": returns_case(np.sqrt(np.arange(1, 1201)).reshape(400, 3)),
    "1,000,000,000,000,000 steps": returns_case([[1, 2], [4, 3]], 1e15, spend="at_most"),
    "120 destinations": returns_case([np.arange(120) + 1.0], 30),
}


@pytest.mark.parametrize("reason", NOT_LIVE)
def test_what_formulas_cannot_follow_is_written_as_values(reason):
    case = NOT_LIVE[reason]
    workbook, best = stored(make_report(case).content), best_plan(case.problem)
    assert workbook["Summary"]["A2"].value.startswith("Not live")
    assert reason in workbook["Summary"]["A2"].value
    assert values(workbook, "Policy") == [list(best.units)]
    assert value(workbook, "Optimum") == pytest.approx(best.value, rel=1e-15)
    assert not errors(workbook)
    assert not any("⚠" in text for text in texts(workbook["Summary"]))


@pytest.mark.parametrize("as_values", [False, True])
def test_side_questions_without_an_answer_say_so(as_values):
    workbook = stored(make_report(returns_case([[NAN, NAN], [7, NAN]]), values=as_values).content)
    assert {title: figure for title, (figure, _) in tiles(workbook).items()} == {
        "Value of the best plan": 7,
        "Gain over an even split": "–",
        "Lead over the next best": "–",
        "With one unit more": "–",
    }
    assert line(workbook["Summary"], "Even split")[0] == "not on offer"
    assert line(workbook["Summary"], "One unit less")[0] == "no plan"


@pytest.mark.parametrize("as_values", [False, True])
def test_one_step_more_may_pass_the_largest_amount(as_values):
    case = returns_case([[10, 8], [15, 30]], units=[5000, 10000], objective="min")
    summary = stored(make_report(case, values=as_values).content)["Summary"]
    assert line(summary, "5,000 units more")[:3] == (23, 8, "Destination 2 +5,000")


@pytest.mark.parametrize("make", [make_template, make_report])
def test_a_table_past_the_limit_is_refused(make):
    with pytest.raises(LimitError, match="too large for a workbook"):
        make(returns_case(np.ones((1, 5001))))


def test_characters_that_a_file_cannot_hold_become_spaces():
    workbook = stored(make_report(returns_case([[1, 2]], names=["a\x07b", "c\uffffd"])).content)
    assert values(workbook, "Destinations") == [["a b", "c d"]]


def test_many_changes_are_counted():
    summary = stored(make_report(returns_case([[1] * 6, [9, 9, 9, 0, 0, 0]], 6)).content)["Summary"]
    assert line(summary, "Even split")[2] == "Destination 1 −1, Destination 2 −1, Destination 3 −1 and 3 more"
