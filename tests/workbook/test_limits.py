"""Limits on a plan, from the flag to the input cells and back."""

import itertools
import json

import pytest

from tests.workbook.support import banner, cells, edited, errors, line, opened, stored, texts, tiles, value, values
from xlsolver.model.milp import TimeLimitError
from xlsolver.recalc import recalculate
from xlsolver.workbook.returns import values as what_if
from xlsolver.workbook.returns.case import Case

RETURNS = [[0, 0, 0], [45, 20, 50], [77, 45, 70], [90, 75, 80], [105, 110, 93]]
RULES = ["North + Far East <= 2", "count >= 2"]
FLAGS = [word for rule in RULES for word in ("--limit", rule)]


def worth(plan):
    return sum(RETURNS[units][place] for place, units in enumerate(plan))


def every_plan(total=4, keeps=lambda north, south, east: north + east <= 2 and south < 4):
    """The best first."""
    plans = (plan for plan in itertools.product(range(5), repeat=3) if sum(plan) == total and keeps(*plan))
    return sorted(plans, key=lambda plan: -worth(plan))


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "returns.csv"
    rows = [",".join(map(str, [units, *row])) for units, row in enumerate(RETURNS)]
    path.write_text("\n".join(["Units,North,South,Far East", *rows]), encoding="utf-8")
    return path


@pytest.fixture
def make(run, table, tmp_path):
    def made(command, *flags, source=table):
        outcome = run(command, source, *flags, "-o", path := tmp_path / f"{command}-of-{source.stem}.xlsx")
        assert outcome.status == 0, outcome.err
        return path

    return made


def with_rules(path, *rules):
    return edited(path, path.with_name("edited.xlsx"), Limits=[*rules, *[None] * (5 - len(rules))])


def test_solve_gives_the_best_plans_and_each_rules_standing(run, table):
    answer = json.loads(run("solve", table, *FLAGS, "--top", 3, "--json").out)
    assert [tuple(plan["units"]) for plan in answer["top"]] == every_plan()[:3]
    assert answer["limits"][0] == {"rule": RULES[0], "reached": 2, "bound": 2}
    assert RULES[1] in run("solve", table, *FLAGS).out
    assert "limits" not in json.loads(run("solve", table, "--json").out)


@pytest.mark.parametrize(("command", "other"), [("template", "report"), ("report", "template")])
def test_rules_stand_in_input_cells_and_carry_over(run, make, command, other):
    first = make(command, *FLAGS)
    for workbook in map(stored, (first, make(other, source=first))):
        assert values(workbook, "Limits") == [[rule] for rule in [*RULES, None, None, None]]
        assert values(workbook, "Policy") == [list(every_plan()[0])]
        assert workbook.defined_names["xlsolver_format"].attr_text == "2"
        assert banner(workbook).startswith("The best plan")
        assert not errors(workbook)
    outcome = run("solve", with_rules(first, None, "South = 0", None, "North >= 3"), "--json")
    assert "South = 0; North >= 3" in outcome.err
    assert json.loads(outcome.out)["value"] == worth(every_plan(keeps=lambda n, s, e: s == 0 and n >= 3)[0])

    replaced = run("solve", with_rules(first, "nonsense"), "--limit", "South = 4", "--json")
    assert (json.loads(replaced.out)["value"], "replaces" in replaced.err) == (110, True)
    assert json.loads(run("solve", first, "--limit", "", "--json").out)["value"] == 147


def test_a_template_follows_its_rules(make):
    path = make("template", *FLAGS)
    for rules, keeps in [(["Far East needs South"], lambda n, s, e: s or not e), ([], lambda *plan: True)]:
        workbook = stored(recalculate(with_rules(path, *rules).read_bytes()).content)
        assert value(workbook, "Optimum") == worth(every_plan(keeps=keeps)[0])
    assert "Nort <= 1" in banner(stored(recalculate(with_rules(path, "Nort <= 1").read_bytes()).content))


def test_every_answer_of_a_report_keeps_to_the_rules(make):
    path = make("report", *FLAGS)
    workbook, (best, *others) = stored(path), every_plan()
    summary = workbook["Summary"]
    assert [line(summary, f"Number {rank}")[0] for rank in (2, 3, 4, 5)] == [worth(plan) for plan in others[:4]]
    assert line(summary, "One unit more")[0] == worth(every_plan(5, lambda n, s, e: n + e <= 2)[0])
    assert line(summary, "Even split")[0] == "breaks a limit"
    assert tiles(workbook)["Gain over an even split"][1] == "An even split breaks a limit"
    assert line(summary, "One unit less")[0] == 115
    assert line(summary, "Without the limits")[0] == 147
    gain = worth(every_plan(keeps=lambda *plan: max(plan) < 4)[0]) - worth(best)
    assert [line(summary, rule)[:6] for rule in RULES] == [(2, 2, 0, 1, gain, "Binds"), (3, 2, 1, None, 0, None)]
    assert line(workbook["Sensitivity"], 3)[:3] == ("–", worth(best) - 125, "–")
    assert "Stages" not in workbook.sheetnames
    assert "Out of date" in banner(stored(recalculate(with_rules(path, RULES[0]).read_bytes()).content))


def test_a_rule_typed_below_the_cells_is_not_passed_over(run, make, tmp_path):
    workbook = opened(make("template", *FLAGS))
    cells(workbook, "Limits")[-1][0].offset(row=1).value = "South = 0"
    workbook.save(path := tmp_path / "below.xlsx")
    assert "just below the limits" in banner(stored(recalculate(path.read_bytes()).content))
    outcome = run("solve", path)
    assert (outcome.status, "just below the limits" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("flags", "words"), [(["--limit", "Nort <= 1"], "North"), ([*FLAGS, "--limit", "North >= 3"], "North >= 3")]
)
def test_bad_rules_are_named_and_nothing_is_written(run, table, tmp_path, flags, words):
    outcome = run("report", table, *flags, "-o", tmp_path / "out.xlsx")
    assert (outcome.status, (tmp_path / "out.xlsx").exists()) == (1, False)
    assert words in outcome.err.splitlines()[-1]


def test_past_the_time_limit_a_report_keeps_its_margins(make, monkeypatch):
    real = what_if.sensitivity_within

    def too_slow_for_the_whole(*arguments, whole=True):
        if whole:
            raise TimeLimitError("")
        return real(*arguments, whole=False)

    monkeypatch.setattr(what_if, "sensitivity_within", too_slow_for_the_whole)
    workbook, (best, *others) = stored(make("report", *FLAGS)), every_plan()
    assert "Sensitivity" not in workbook.sheetnames
    assert any("--seconds" in text for text in texts(workbook["Summary"]))
    other = next(plan for plan in others if plan[1] != best[1])
    assert line(workbook["Summary"], "South")[2] == worth(best) - worth(other)


@pytest.mark.parametrize("proven", [0, 2])
def test_a_report_shows_only_the_plans_that_were_proven_in_time(run, table, tmp_path, monkeypatch, proven):
    real = Case.best_plans

    def cut_short(*arguments):
        error = TimeLimitError("out of time")
        error.proven = real(*arguments)[:proven]
        raise error

    monkeypatch.setattr(Case, "best_plans", cut_short)
    outcome = run("report", table, *FLAGS, "-o", path := tmp_path / "out.xlsx")
    assert (outcome.status == 0) == path.exists() == bool(proven)
    if proven:
        summary = stored(path)["Summary"]
        assert [line(summary, f"Number {rank}")[0] for rank in (2, 3)] == [worth(every_plan()[1]), "too large"]
