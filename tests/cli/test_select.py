import json

import pytest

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


def test_text_tells_rows_of_one_name_apart_and_a_list_may_lie_across(run, tmp_path):
    (path := tmp_path / "tiers.csv").write_text("Channel,TV,TV,Web\nMedia fee,100,200,100\nResponse,300,500,250\n")
    limits = "Media fee <= 300; count <= 1 per Channel"
    assert run("select", path, "--goal", "Response", "--limit", limits, "--layout", "across").out.splitlines() == [
        "Best plan: 2 of 3 taken, for a value of 750 (Response)",
        "",
        "Channel  Media fee  Response  Taken",
        "TV (C1)        200       500      1",
        "Web            100       250      1",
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
