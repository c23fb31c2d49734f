"""A list's workbook under each kind of goal, with fractions, at the time limit, and in which format."""

import pytest
from scipy.optimize import linprog

from tests.workbook.support import banner, errors, line, recalculated, stored, texts, tiles, value, values
from tests.workbook.test_lists import PROJECTS, case_of
from xlsolver.model.milp import Clock, Selection
from xlsolver.workbook.formats import format_for
from xlsolver.workbook.lists import build
from xlsolver.workbook.lists.build import make_list_report, make_list_template

BLEND = [["Coal", "Price", "Heat", "Ash"], ["Enugu", 60, 30, 8], ["Owukpa", 41, 24, 15], ["Okaba", 52, 22, 9]]


def test_a_template_follows_a_change_in_the_kind_of_goal(tmp_path):
    content = make_list_template(case_of(PROJECTS, "NPV", "Cost = 900")).content
    book = recalculated(content, tmp_path / "none.xlsx", Goal=None)
    assert banner(book).startswith("This plan meets every rule. It takes")
    assert line(book["Summary"], "Cost = 900")[:3] == (900, 900, 0)
    assert book["List"]["A3"].value == "Your choice meets every rule."
    book = recalculated(content, tmp_path / "near.xlsx", Goal="NPV closest to 200")
    assert (value(book, "Optimum"), tiles(book)["Lead over the next best"][0], errors(book)) == (193, "–", [])
    assert "worse" not in book["List"]["A3"].value


def test_without_a_goal_a_report_shows_the_other_plans_that_would_do():
    book = stored(make_list_report(case_of(PROJECTS, None, "Cost = 900")).content)
    assert (value(book, "Optimum") or None, errors(book)) == (None, [])
    assert "Other plans that meet the rules" in texts(book["Summary"])
    assert line(book["Summary"], "Number 2")[2].startswith("Adds")
    assert "Gain without it" not in texts(book["Summary"])


def test_a_rule_binds_if_the_target_is_nearer_without_it():
    summary = stored(make_list_report(case_of(PROJECTS, "Cost closest to 1040", ["count <= 2", "ERP <= 1"])).content)[
        "Summary"
    ]
    # Two projects reach 900 at most, and three reach 1,050.
    assert line(summary, "count <= 2")[4:6] == (140 - 10, "Binds")
    assert line(summary, "ERP <= 1")[4] == 0


def test_fractions_bring_each_limits_shadow_price():
    rules = ["each in fractions", "any number of each", "Heat >= 2700", "Ash <= 1100"]
    book = stored(make_list_report(case_of(BLEND, "min Price", rules)).content)
    peer = linprog([60, 41, 52], A_ub=[[-30, -24, -22], [8, 15, 9]], b_ub=[-2700, 1100])
    prices = {row[0]: row[3] for row in book["Summary"].values}
    assert (prices["Heat >= 2700"], prices["Ash <= 1100"]) == pytest.approx(peer.ineqlin.marginals * [-1, 1])
    assert [taken for (taken,) in values(book, "Taken")] == pytest.approx(peer.x)
    assert book["List"]["A3"].value.endswith("as good as the best plan. It meets every rule.")


def test_percentages_are_shown_as_they_were_written():
    coals = [["Coal", "Price", "Ash"], ["Clean", 60, "8%"], ["Cheap", 40, "16%"]]
    rules = ["each in fractions", "any number of each", "taken = 100", "average Ash <= 11%", "Cheap <= 90% * taken"]
    book = stored(make_list_report(case_of(coals, "min Price", rules)).content)
    bounds = {row[0].value: row[2].number_format for row in book["Choice"].iter_rows(min_row=7)}
    assert [rule for rule, code in bounds.items() if "%" in code] == ["average Ash <= 11%"]
    assert ["%" in cell.number_format for cell in book["List"][6][4:6]] == [False, True]
    # A point more of ash swaps 12.5 tonnes, which saves 20 on each.
    assert "That is -250 for one percentage point." in texts(book["Summary"])


def test_a_plan_within_a_gap_is_not_called_the_best(monkeypatch):
    near = Selection((1, 0, 1, 1, 0), 202, (), bound=218)
    monkeypatch.setattr(build, "best_selections", lambda *_: [near])
    book = stored(make_list_report(case_of(PROJECTS, "NPV within 10%", "Cost <= 1050")).content)
    assert banner(book).startswith("This plan, near the best, is worth 202")
    assert tiles(book)["Value of the plan"] == [202, "NPV within 10%: no plan can beat 218"]
    assert (book["Summary"]["A1"].value, book["List"]["B5"].value) == ("A choice near the best", "Plan found")
    assert not [text for text in texts(book["Summary"]) if "Binds" in text or "best plan" in text.lower()]


def test_at_the_time_limit_the_report_is_written_and_marked_and_the_command_fails(run, tmp_path, monkeypatch):
    def out_of_time(problem, count, clock, *_):
        raise Clock.of(clock).out_of_time(202, 218, plan=Selection((1, 0, 1, 1, 0), 202, (), bound=218))

    monkeypatch.setattr(build, "best_selections", out_of_time)
    (path := tmp_path / "list.csv").write_text("\n".join(",".join(map(str, row)) for row in PROJECTS))
    outcome = run("report", path, "--goal", "NPV", "--limit", "Cost <= 1050", "-o", tmp_path / "out.xlsx")
    assert (outcome.status, "within 8%" in outcome.err, "--seconds" in outcome.err) == (1, True, True)
    book = stored(tmp_path / "out.xlsx")
    assert "not proven the best. It is worth 202" in banner(book)
    assert tiles(book)["Value of the plan"] == [202, "NPV: not proven, but no plan can beat 218"]
    assert "best plan" not in book["List"]["A3"].value


def test_the_first_sheet_names_what_was_assumed():
    rows = [["Item", "Team", "Cost", "Gain"], ["Free", "A", None, 5], ["Loose", None, 1, 4], ["Plain", "A", 2, 3]]
    notes = " ".join(
        texts(stored(make_list_report(case_of(rows, "Gain", "Cost <= 90; count <= 2 per Team")).content)["Summary"])
    )
    assert all(words in notes for words in ('counts as 0: "Free"', 'Team is blank: "Loose"', "at most 1 of each"))


@pytest.mark.parametrize(
    ("goal", "rule", "version"),
    [
        ("min Cost + 2 * NPV once", "Cost <= 1000.5 where Team = Sales", 2),
        ("NPV", "Web shop needs ERP; ERP or CRM; count <= 1 per Team; each >= 1 or none; 300 <= Cost <= 900", 2),
        ("NPV", "ERP <= 40", 3),
        ("NPV", "Cost <= 2 * 400", 3),
        ("NPV", "Cost <= 900 where Team = IT or Sales", 3),
        ("NPV", "count <= 1 where Cost > 250", 3),
        ("NPV", "at most 1 per Team", 3),
        ("NPV", "Cost <= 2k", 3),
        ("NPV", "each in fractions", 3),
        ("NPV within 1%", "Cost <= 900", 3),
        ("even NPV per Team", "count = 2", 3),
        (None, "Cost = 900", 3),
    ],
)
def test_only_what_the_second_format_had_stays_in_it(goal, rule, version):
    problem = case_of(PROJECTS, goal, rule).table.problem
    names = [*PROJECTS[0], *(name for row in PROJECTS for name in row[:2])]
    assert format_for(problem.rules, names, problem.goal_text) == version
