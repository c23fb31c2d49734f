"""Other ways to put a rule or a goal: each is read, or its message gives the one that was meant."""

import re
from itertools import product

import pytest

from xlsolver import check, group
from xlsolver.errors import InputError
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.rules import names

SQUAD = [
    ["Player", "Pos", "Team", "Salary", "Points", "Age"],
    ["Ann", "GK", "Red", 56, 23, 32],
    ["Bo", "GK", "Red", 42, 11, 19],
    ["Cy", "DEF", "Red", 92, 28, 35],
    ["Di", "DEF", "Blue", 33, 8, 26],
]
PLANS = list(product((0, 1), repeat=4))


def allowed(limits):
    return [plan for plan in PLANS if check(SQUAD, plan, "Points", limits).holds]


def those(meets):
    return [plan for plan in PLANS if meets(*plan)]


def offered(goal, limits=None):
    with pytest.raises(InputError) as refusal:
        read_selection(SQUAD, goal, limits)
    return re.search(r'[Ww]rite "([^"]+)"', str(refusal.value))[1]


@pytest.mark.parametrize(
    ("wordings", "meets"),
    [
        ("Ann must be included|include Ann|Ann is required.", lambda a, b, c, d: a),
        ("include Ann and Bo", lambda a, b, c, d: a and b),
        ("exclude Di|no Di|Di must not be picked", lambda a, b, c, d: not d),
        ("if Ann then Bo|Ann requires Bo|Ann only if Bo|no Ann without Bo", lambda a, b, c, d: a <= b),
        ("if Ann and Bo then Cy", lambda a, b, c, d: c or not (a and b)),
        ("Bo if Ann|Bo must be picked if Ann is picked", lambda a, b, c, d: a <= b),
        ("if Ann or Bo then Cy", lambda a, b, c, d: max(a, b) <= c),
        ("neither Ann nor Bo|'Ann + Bo = 0'|=SUMPRODUCT(Ann + Bo) = 0", lambda a, b, c, d: not a and not b),
        ("share of each <= 40%|each <= 40 percent of the total", lambda *plan: sum(plan) not in (1, 2)),
        ("count = 0 where 19 < Age <= 32|count = 0 where Age > 19 and <= 32", lambda a, b, c, d: not a and not d),
        ("Ann needs Bo and Cy", lambda a, b, c, d: a <= min(b, c)),
        ("Ann needs Bo or Cy", lambda a, b, c, d: a <= b + c),
        ("if Ann then not Bo|not both Ann and Bo|Ann and Bo cannot be together", lambda a, b, c, d: a + b < 2),
        ("Ann and Bo together", lambda a, b, c, d: a == b),
        ("at least one of Ann, Bo or Cy", lambda a, b, c, d: a or b or c),
        ("max 2 per Team|no more than two players from each team|count < 3 per Team", lambda a, b, c, d: a + b + c < 3),
        ("at least 1 per Pos|min 1 per Pos", lambda a, b, c, d: (a or b) and (c or d)),
        ("count 2 to 3|between 2 and 3", lambda *plan: 2 <= sum(plan) <= 3),
        (
            "Salary must not exceed 98|total Salary is at most $98",
            lambda a, b, c, d: 56 * a + 42 * b + 92 * c + 33 * d <= 98,
        ),
    ],
)
def test_a_wording_with_one_meaning_is_read(wordings, meets):
    for wording in wordings.split("|"):
        assert allowed(wording) == those(meets), wording


@pytest.mark.parametrize(
    ("wording", "meant"),
    [
        ("Salary < 200", "Salary <= 200"),
        ("Salary under 200", "Salary <= 200"),
        ("count(GK) = 1", "count = 1 where Pos = GK"),
        ("exactly 1 GK", "count = 1 where Pos = GK"),
        ("1 GK, 2 DEF", "count = 1 where Pos = GK; count = 2 where Pos = DEF"),
        ("Points / Salary >= 0.3", "Points >= 0.3 * Salary"),
        ("2 per Team", "exactly 2 per Team"),
        ("Salary for GK <= 50", "Salary <= 50 where Pos = GK"),
        ("Salary <= 30% of total where Pos = GK", "share of Salary <= 30% where Pos = GK"),
        ("Salary <= 300 and count = 2", "Salary <= 300; count = 2"),
        ("Age >= 20 for each player", "taken = 0 where Age < 20"),
        ("at most 1 Teams", "count once per Team <= 1"),
        ("at most 2 people", "count <= 2"),
        ("exclude Anne", "Ann = 0"),
        ("include Ann or Bo", "Ann once + Bo once >= 1"),
        ("cannot have Ann and Bo", "Ann or Bo"),
        ("Ann > 0", "Ann >= 1"),
        ("Ann + Bo < 2", "Ann + Bo <= 1"),
        ("Ann > Bo", "Ann >= Bo + 1"),
        ("Budget: Salary <= 200", "Salary <= 200"),
        ("count = 2-3", "count between 2 and 3"),
        ("Salary >= 100-200", "Salary between 100 and 200"),
        ("at least 50% where Pos = GK", "share of count at least 50% where Pos = GK"),
        ("each <= 40%", "share of each <= 40%"),
        ("each <= Age / 2", "taken <= Age / 2 per Player; any number of each"),
        ("GK + DEF >= 3", "count >= 3 where Pos = GK or DEF"),
        ("Team <> Red", "taken = 0 where Team = Red"),
        ("count(Team) <= 1", "count once per Team <= 1"),
        ("Ann => Bo", "Ann needs Bo"),
    ],
)
def test_any_other_leads_to_a_rule_that_is_read(wording, meant):
    assert offered("Points", wording) == meant
    assert read_selection(SQUAD, "Points", meant).sentences


@pytest.mark.parametrize(
    "wording",
    ["can include Ann", "Ann and Bo may go together", "cannot have Ann and Bo", "at least 2 from the same Team"],
)
def test_a_wording_that_only_looks_like_another_is_not_read(wording):
    with pytest.raises(InputError, match="cannot be read"):
        read_selection(SQUAD, "Points", wording)


def test_more_of_some_rows_than_there_are_rows_is_their_quantities():
    assert check(SQUAD, [7, 5, 0, 0], "Points", "at most 10 of Ann and Bo").limits[0].reached == 12


@pytest.mark.parametrize(
    ("wording", "form"),
    [("Ann plays only beside Bo", "Ann needs Bo"), ("keep Salary to about 150", "Salary <= 150")],
)
def test_unknown_words_get_forms_with_the_names_among_them(wording, form):
    with pytest.raises(InputError, match=f'look like "{form}"'):
        read_selection(SQUAD, "Points", wording)


def test_goals():
    def meaning(goal):
        return vars(read_selection(SQUAD, goal).goal) | {"text": ""}

    assert meaning("lowest Salary") == meaning("minimize the total Salary") == meaning("min Salary")
    assert meaning("balance Points across Teams") == meaning("even Points per Team")
    assert offered("Salary = 150") == "Salary closest to 150"
    assert offered("Salary within 5 of 150") == offered("Salary within 5% of 150") == "Salary closest to 150"
    assert meaning("Points within 1 percent of the best") == meaning("Points within 1%")
    assert meaning("Points within 1 within 2%") == meaning("Points within 2%")
    assert offered("max Points per Team") == "max smallest Points per Team"
    with pytest.raises(InputError, match='the goal "Points" with a limit such as "Salary <= 100"'):
        meaning("Points / Salary")


def test_a_name_is_offered_only_if_it_is_near():
    with pytest.raises(InputError, match='The nearest name is "Salary"'):
        read_selection(SQUAD, "Points", "Slary <= 9")
    with pytest.raises(InputError, match=r'"Budget"\. There are "Player", "Pos"'):
        read_selection(SQUAD, "Points", "Budget <= 9")


@pytest.mark.parametrize("rule", ["Anne with Bo", "Anne apart from Bo", "Anne in 1", "Bo with Anne"])
def test_a_slip_in_a_phrase_gets_the_name(rule):
    with pytest.raises(InputError, match=r'no row "Anne"\. The nearest name is "Ann"'):
        group(SQUAD, 2, "even Points", rule)


def test_what_can_be_read_starts_no_search_for_a_name(monkeypatch):
    monkeypatch.setattr(names, "difflib", None)
    assert read_selection(SQUAD, "min Salary", "if Ann then Bo; max 2 per Team").sentences


def test_a_name_wins_over_a_word_of_the_grammar():
    table = [["Item", "Cost", "Total Cost", "Average Cost", "Even"], ["No B", 1, 20, 300, 7], ["B", 2, 40, 900, 9]]
    found = check(table, [1, 1], "Even", "total Cost <= 9; average Cost <= 9; No B = 1; sum of Cost <= 9")
    assert (found.value, [outcome.reached for outcome in found.limits]) == (16, [60, 1200, 1, 3])
