import json
import subprocess
import sys

import pytest

from xlsolver.cli import select
from xlsolver.model.milp import Selection

PROJECTS = "Project;Team;Cost;NPV\nCRM;IT;250;50,5\nERP;IT;300;90\nLine;Ops;650;100\nLift;Ops;40;\nTotal;;1240;240,5\n"


@pytest.fixture
def projects(tmp_path):
    (path := tmp_path / "projects.csv").write_text(PROJECTS, encoding="utf-8")
    return path


def test_the_shared_cases(run, shared):
    cases = json.loads((shared / "cases" / "expected.json").read_text(encoding="utf-8"))["select"]
    found = {}
    for name, case in cases.items():
        limits = [word for limit in case["limits"] for word in ("--limit", limit)]
        found[name] = json.loads(run("select", shared / "cases" / name, "--goal", case["goal"], *limits, "--json").out)
    assert {name: answer["value"] for name, answer in found.items()} == {
        name: it["value"] for name, it in cases.items()
    }


def test_json(run, projects):
    status, out, err = run("select", projects, "--goal", "npv", "--limit", "Cost <= 600", "--top", 2, "--json")
    names = ("CRM", "ERP", "Line", "Lift", "Total")
    assert (status, json.loads(out)) == (
        0,
        {
            "value": 140.5,
            "plan": [{"name": name, "taken": int(name in ("CRM", "ERP"))} for name in names],
            "limits": [{"rule": "Cost <= 600", "reached": 550, "bound": 600}],
            "top": [
                {"rank": 1, "value": 140.5, "taken": [1, 1, 0, 0, 0]},
                {"rank": 2, "value": 90, "taken": [0, 1, 0, 0, 0]},
            ],
        },
    )
    assert 'Left out as a total: "Total". Left out with a blank goal: "Lift".' in err


def test_one_blank_among_groups_is_noted_and_not_taken_for_a_merged_cell(run, tmp_path):
    (path := tmp_path / "teams.csv").write_text("Project,Team,NPV\nERP,IT,9\nCRM,,8\nLine,Ops,7\n")
    _, out, err = run("select", path, "--goal", "NPV", "--limit", "count = 0 where Team = IT", "--json")
    assert json.loads(out)["value"] == 15
    assert 'In no group, since Team is blank: "CRM".' in err


def test_beside_a_group_rows_and_totals_are_told_by_their_own_words(run, tmp_path):
    rows = "Zone,Work,Cost,NPV|North,Silo,120,44|North,Quay,300,95|South,Crane,210,80|,Total,630,219"
    (path := tmp_path / "zones.csv").write_text(rows.replace("|", "\n"))
    _, out, err = run("select", path, "--goal", "NPV", "--limit", "Cost <= 5000")
    assert out.splitlines()[3].split() == ["North", "Silo", "44", "120", "1"]
    assert 'Left out as a total: "Total".' in err
    assert 'holds back "Silo", "Quay", "Crane".' in err


def test_text_tells_rows_of_one_name_apart_and_a_list_may_lie_across(run, tmp_path):
    (path := tmp_path / "tiers.csv").write_text("Channel,TV,TV,Web\nMedia fee,100,200,100\nResponse,300,500,250\n")
    limits = "Media fee <= 300; count <= 1 per Channel"
    assert run("select", path, "--goal", "Response", "--limit", limits, "--layout", "across").out.splitlines() == [
        "Best plan: 2 of 3 taken, for a value of 750 (Response)",
        "",
        "Channel  Response  Media fee  Taken",
        "TV (C1)       500        200      1",
        "Web           250        100      1",
        "",
        "Rule                         Reached  Bound  Spare",
        "Media fee <= 300                 300    300      0",
        "count <= 1 per Channel (TV)        1      1      0",
    ]


def test_a_refusal_prints_no_plan(run, projects):
    status, out, err = run("select", projects, "--goal", "NPV", "--limit", "count >= 2", "--limit", "Cost <= 500")
    assert (status, out) == (1, "")
    assert 'the rules "count >= 2" and "Cost <= 500" cannot both hold' in err


def test_figures_in_the_billions_keep_their_cents(run, tmp_path):
    (path := tmp_path / "large.csv").write_text("Item,Cost,Val\nA,987654321012.34,1200000053420.02\nB,5,1\n")
    out = run("select", path, "--goal", "Val", "--limit", "Cost <= 987654321012.35").out
    assert "a value of 1,200,000,053,420.02" in out
    assert "987,654,321,012.34  987,654,321,012.35" in out


def saved(tmp_path, text):
    (path := tmp_path / "list.csv").write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("figures", "bound", "shown"),
    [
        (("1.500", "1.400", "825,50"), "2.825", "2825"),
        (("1,5", "1,4", "1,3"), "2,850", "2.85"),
        ((900, 800, 500), "1,500", "1,500"),
    ],
)
def test_a_rule_follows_the_files_decimal_mark(run, tmp_path, figures, bound, shown):
    path = saved(tmp_path, "Projekt;Kosten;NPV\nA;{};110\nB;{};100\nC;{};60\n".format(*figures))
    answer = json.loads(run("select", path, "--goal", "NPV", "--limit", f"Kosten <= {bound}", "--json").out)
    assert (answer["value"], answer["limits"][0]["rule"]) == (170, f"Kosten <= {shown}")


def test_the_note_says_what_was_assumed(run, tmp_path):
    path = saved(tmp_path, "Item,Team,Cost,Gain,Must\nA,Red,,5,No\nB,Red,3,4,No\nC,,2,9,No\n")
    err = run(
        "select", path, "--goal", "Gain", "--limit", "Cost <= 99; at most 9 per Team; each = 1 where Must = Yes"
    ).err
    assert 'Taken with a blank Cost, which counts as 0: "A".' in err
    assert 'In no group, since Team is blank: "C".' in err
    assert '"each = 1 where Must = Yes" covers no row' in err
    assert 'Only the default of at most 1 of each holds back "A", "B", "C".' in err


def test_without_a_goal_any_plan_will_do(run, tmp_path):
    path = saved(tmp_path, "17\n83\n94\n8\n")
    answer = json.loads(run("select", path, "--limit", "Column 1 = 102", "--json").out)
    assert (answer["value"], [row["taken"] for row in answer["plan"]]) == (None, [0, 0, 1, 1])
    assert 'say with --goal which column to make the most of. It has "Column 1".' in run("select", path).err


def test_fractions_have_shadow_prices(run, tmp_path):
    path = saved(tmp_path, "Product,Hours,Profit\nChairs,3,10\nTables,7,20\n")
    words = "select", path, "--goal", "Profit", "--limit", "Hours <= 100; any number of each; each in fractions"
    assert json.loads(run(*words, "--json").out)["limits"][0]["shadow_price"] == pytest.approx(10 / 3)
    out = run(*words).out
    assert "for a value of 333.33 (Profit)" in out
    assert "Hours <= 100 100 100 0 3.33333" in " ".join(out.split())


def test_at_the_time_limit_the_best_plan_found_is_printed_as_unproven(run, projects, monkeypatch):
    def out_of_time(problem, count, clock, progress):
        raise clock.out_of_time(90, 92.7, plan=Selection((0, 1, 0, 0, 0), 90, problem.names, 92.7))

    monkeypatch.setattr(select, "best_selections", out_of_time)
    words = "select", projects, "--goal", "NPV", "--limit", "Cost <= 600"
    status, out, err = run(*words)
    assert (status, out.splitlines()[1]) == (1, "It is within 3% of the best: no plan can beat 92.7.")
    assert out.startswith("UNPROVEN plan")
    assert 'add "within 3%" to the goal. Or allow longer with --seconds' in err
    answer = json.loads(run(*words, "--json").out)
    assert (answer["value"], answer["proven"], answer["bound"], answer["within"]) == (90, False, 92.7, "3%")


def test_the_time_limit_covers_the_reading(run, projects):
    status, _, err = run("select", projects, "--goal", "NPV", "--limit", "Cost <= 600", "--seconds", "1e-9")
    assert (status, "time limit" in err, "Read " in err) == (1, True, False)


def test_csv_has_the_list_with_the_plan_beside_it_and_no_formula(run, tmp_path):
    path = saved(tmp_path, "Item;Gain;@Note\n=1+1;1,5;-\nB;-2;+x\nC;7;\nTotal;6,5;\n")
    assert run(
        "select", path, "--goal", "Gain", "--limit", "each <= 0,5; each in fractions", "--csv"
    ).out.splitlines() == [
        "Item;Gain;'@Note;Taken",
        "'=1+1;1,5;-;0,5",
        "B;-2;'+x;0",
        "C;7;;0,5",
        "Total;6,5;;",
    ]


def test_a_csv_file_needs_no_openpyxl(projects):
    code = "import sys; from xlsolver.cli import main; sys.exit(main(sys.argv[1:]) or 'openpyxl' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, "select", projects, "--goal", "NPV"], check=True, capture_output=True)
