"""`xlsolver group`."""

import json

import pytest


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lots.csv").write_text("Cargo\n\nLot;Weight\nA;14,5\nB;9\nC;\nD;12\nTotal;35,5\n")
    (tmp_path / "trucks.csv").write_text("Truck,Capacity,Hire\nBig,24,9\nMid,22,7\nVan,13,5\n")
    (tmp_path / "names.csv").write_text("Name\nAnn\nBo\nCy\n")


def test_groups_are_printed_with_their_totals_and_members_and_the_note_says_what_was_assumed(run):
    rules = "Weight <= Capacity per group; C with D"
    status, out, err = run("group", "lots.csv", "--groups", "trucks.csv", "--goal", "min Hire once", "--limit", rules)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert (status, lines[0]) == (0, "Best plan: 4 in 2 groups, for a value of 14 (min Hire once)")
    assert lines[2:10] == [
        *("Group Count Weight Limit", "Big 2 23.5 24", "Mid 0 0 22", "Van 2 12 13", ""),
        *("Big: A, B", "Mid: empty", "Van: C, D"),
    ]
    assert 'Left out as a total: "Total". A blank Weight counts as 0: "C".' in err


def test_json_for_a_list_of_names_alone(run):
    _, out, _ = run(
        "group", "names.csv", "--groups", "Red,Blue", "--goal", "even count", "--limit", "Ann with Cy", "--json"
    )
    answer = json.loads(out)
    assert (list(answer), answer["value"]) == (["value", "plan", "limits"], 1)
    assert answer["plan"] == [
        {"name": name, "group": "Blue" if name == "Bo" else "Red"} for name in ("Ann", "Bo", "Cy")
    ]


@pytest.mark.parametrize(
    ("flags", "said"),
    [(("--groups", 2), '"even Weight"'), (("--groups", "two", "--goal", "even count"), 'no file "two"')],
)
def test_what_is_missing_is_named(run, flags, said):
    status, _, err = run("group", "lots.csv", *flags)
    assert status == 1
    assert said in err
