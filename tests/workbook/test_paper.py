from dataclasses import replace

import pytest

from tests.workbook.support import paper_workbook, returns_case, stored, texts
from xlsolver.workbook.paper import comparison
from xlsolver.workbook.paper.comparison import Cause, compare_tables, conclusions
from xlsolver.workbook.paper.printed import is_paper_case, paper_case, printed, printed_returns
from xlsolver.workbook.returns.build import make_report


def places(tables, cause):
    return [(table.number, entry.place) for table in tables for entry in table.differences() if entry.cause is cause]


def test_the_four_slips_of_addition_are_found():
    assert places(compare_tables(), Cause.SLIP) == [
        (7, "f(5, 2)"),
        (8, "f(3, 2)"),
        (8, "f(5, 3)"),
        (9, "f(5, 2)"),
    ]


def test_the_other_differences_follow_from_them_or_from_rounding():
    tables = compare_tables()
    assert sum(place.startswith("f(") for _, place in places(tables, Cause.EARLIER_SLIP)) == 13
    assert [number for number, _ in places(tables, Cause.ROUNDING)] == [3] * 9


def test_the_classes_come_from_the_figures(monkeypatch):
    altered = printed() | {"table_6": printed()["table_6"] | {"choice": [0, 1, 2, 3, 4, 5, 5]}}
    monkeypatch.setattr(comparison, "printed", lambda: altered)
    assert (6, "y* at S = 6") in places(compare_tables(), Cause.SLIP)


@pytest.mark.parametrize(
    "words",
    [
        "17 of the 140 entries",
        "the printed plan is worth 5,512",
        "the best plan is (1, 1, 1, 0, 2, 1), worth 6,321",
        "gives Warri two units and Apapa none, the reverse of the paper's advice",
        "leads to the same best plan",
        "should put real returns there",
    ],
)
def test_the_conclusions(words):
    assert words in " ".join(conclusions(compare_tables()))


def test_the_sheet_sets_printed_beside_computed_and_credits_the_paper():
    sheet = stored(paper_workbook("live"))["Paper"]
    assert any("CC BY 4.0" in text for text in texts(sheet))
    figures = [[entry for entry in row if entry is not None] for row in sheet.values]
    printed_row = [6, 6164, 6383, 5945, 4867, 3821, 2966, 1149, 6383, 1]
    computed_row = [6, 6164, 6321, 5945, 4867, 3821, 2966, 1149, 6321, 1]
    assert printed_row + computed_row in figures
    marked = [cell.value for row in sheet.iter_rows() for cell in row if "!" in cell.number_format]
    assert marked == [3515, 3248, 4325, 4147]


def test_only_the_papers_own_question_gets_the_sheet():
    paper = paper_case()
    assert is_paper_case(paper)
    assert is_paper_case(returns_case(printed_returns()[1:]))
    assert not is_paper_case(replace(paper, problem=replace(paper.problem, total=5.0)))
    assert not is_paper_case(returns_case(printed_returns(), minimum=1))
    assert "Paper" not in stored(make_report(returns_case([[1, 2], [3, 4]])).content)
