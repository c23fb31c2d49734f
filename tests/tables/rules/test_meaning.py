"""From the text of a goal and rules to the plan, against a list of every plan."""

import datetime
import random
from fractions import Fraction
from itertools import product

import pytest

from xlsolver import allocate, check, select
from xlsolver.errors import InfeasibleError, InputError, LimitError
from xlsolver.tables.lists.assumptions import assumptions
from xlsolver.tables.lists.reading import read_selection

TEAMS = ("Red", "Blue", "Green")


def random_list(rng):
    teams, opening = [*TEAMS, *rng.choices(TEAMS, k=2)], {team: rng.randint(1, 30) for team in TEAMS}
    return [
        {"Name": name, "Team": team, "Cost": rng.randint(11, 60), "Gain": rng.randint(61, 99)}
        | {"Age": rng.randint(18, 35), "Opening": opening[team], "Room": opening[team] % 3 + 1}
        for name, team in zip("PQRST", teams, strict=True)
    ]


def total(rows, plan, column=None, keeps=lambda row: True):
    return sum(taken * (row[column] if column else 1) for row, taken in zip(rows, plan, strict=True) if keeps(row))


def by_team(rows, plan, column=None):
    return [total(rows, plan, column, lambda row, team=team: row["Team"] == team) for team in TEAMS]


def opened(rows, plan):
    return sum({row["Team"]: row["Opening"] for row, taken in zip(rows, plan, strict=True) if taken}.values())


RULES = {
    "P <= 2 * Q + (3 - 2)": lambda r, p: p[0] <= 2 * p[1] + 1,
    "sum(Cost) <= 3 * 40": lambda r, p: total(r, p, "Cost") <= 120,
    "Gain >= 2.2 * Cost": lambda r, p: 10 * total(r, p, "Gain") >= 22 * total(r, p, "Cost"),
    "Gain >= 2 * Cost per Team": lambda r, p: all(
        gain >= 2 * cost for gain, cost in zip(by_team(r, p, "Gain"), by_team(r, p, "Cost"), strict=True)
    ),
    "taken <= 2 where Team = Red or Blue": lambda r, p: total(r, p, None, lambda it: it["Team"] != "Green") <= 2,
    "taken <= 1 where Team <> Red and Age > 25": lambda r, p: (
        total(r, p, None, lambda it: it["Team"] != "Red" and it["Age"] > 25) <= 1
    ),
    "average Age <= 26": lambda r, p: total(r, p, "Age") <= 26 * sum(p),
    "average Age >= 24 per Team": lambda r, p: all(
        age >= 24 * taken for age, taken in zip(by_team(r, p, "Age"), by_team(r, p), strict=True)
    ),
    "share of Cost <= 30% where Team = Red": lambda r, p: 10 * by_team(r, p, "Cost")[0] <= 3 * total(r, p, "Cost"),
    "share of Cost <= 50% per Team": lambda r, p: 2 * max(by_team(r, p, "Cost")) <= total(r, p, "Cost"),
    "share of P >= 25%": lambda r, p: 4 * p[0] >= sum(p),
    "taken <= Room per Team": lambda r, p: all(
        taken <= row["Room"] for taken, row in zip(by_team(r, p), r, strict=False)
    ),
    "Cost + Opening once per Team <= 150": lambda r, p: total(r, p, "Cost") + opened(r, p) <= 150,
    "count once per Team <= 2": lambda r, p: 0 in by_team(r, p),
    "count between 2 and 3": lambda r, p: 2 <= sum(map(bool, p)) <= 3,
}
GOALS = {
    "Gain": (lambda r, p: total(r, p, "Gain"), max),
    "Gain - Opening once per Team": (lambda r, p: total(r, p, "Gain") - opened(r, p), max),
    "Cost closest to 100": (lambda r, p: abs(total(r, p, "Cost") - 100), min),
    "even Gain per Team": (lambda r, p: max(by_team(r, p, "Gain")) - min(by_team(r, p, "Gain")), min),
    "min largest Cost per Team": (lambda r, p: max(by_team(r, p, "Cost")), min),
    "max smallest Gain per Team": (lambda r, p: min(by_team(r, p, "Gain")), max),
    None: (lambda r, p: 0, min),
}


@pytest.mark.parametrize("seed", range(2 * len(RULES)))
def test_the_plan_is_the_best_of_all_that_meet_the_rules(seed):
    rng = random.Random(seed)
    rows, goal = random_list(rng), list(GOALS)[seed % len(GOALS)]
    rules = [list(RULES)[seed % len(RULES)], *rng.sample(list(RULES), seed // len(RULES) * 2)]
    table, limits = [list(rows[0]), *(list(row.values()) for row in rows)], [*rules, "each <= 2", "taken >= 2"]
    plans = [p for p in product(range(3), repeat=5) if sum(p) >= 2 and all(RULES[rule](rows, p) for rule in rules)]
    if not plans:
        with pytest.raises(InfeasibleError):
            select(table, goal, limits)
        return
    (worth, best), found = GOALS[goal], select(table, goal, limits)
    assert found.taken in plans
    assert worth(rows, found.taken) == best(worth(rows, plan) for plan in plans)
    assert found.value == (
        None if goal is None else total(rows, found.taken, "Cost") if "closest" in goal else worth(rows, found.taken)
    )


PROJECTS = [
    ["Project", "Region", "Cost", "NPV", "Risk", "Budget", "Must"],
    ["ERP", "North", 200, 110, 0.1, 500, "No"],
    ["CRM", "North", 400, 100, 0.2, 500, "No"],
    ["Depot", "South", 300, 60, 0.3, 500, None],
    ["Web", "South", 250, 30, 0.1, 500, "No"],
]


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ("Cost <= 30% where Region = North", '"share of Cost <= 30% where Region = North"'),
        ("ERP <= 40%", '"share of ERP <= 40%"'),
        ("ERP <= 40%; taken = 50; each in fractions", '"share of ERP <= 40%"'),
        ("Risk >= 15%; taken = 50; any number of each", '"average Risk >= 15%"'),
        ("average Cost <= 11%", "write 11 for 11%"),
        ("share of Cost <= 30%", "always 100%"),
        ("share of Cost <= 30 per Region", "such as 30%"),
        ("Cost <= 0.3 * Cost per Region", '"share of"'),
        ("count <= 1 where Region = North and Region = South", '"where Region = North or South"'),
        ("count <= 1 where Cost > 300 and Cost < 250", "covers no row"),
        ("count <= 1 where Region = West", 'There are "North", "South"'),
        ("count <= 1 where Region > 5", 'is "North", which cannot be compared with a number'),
        ("Cost <= Budget", "If 500 is the bound"),
        ("taken <= Cost per Region", '"North" has 200 and 400'),
        ("ERP <= Cost", "adds up Cost over all that is taken"),
        ("Cost <= 2026-04-01", '"taken = 0 where Cost > 2026-04-01"'),
        ("Cost <= 500 + 10%", "write 500 * 1.1"),
        ("Cost <= 500 cost", "Write the number in full, without it"),
        ("average taken <= 2", "needs a column"),
        ("Cost <= average NPV", "an average or a share comes first"),
        ("count <= 1 per Region and Must", '"per" takes one column'),
        ("count <= 1 where Cost < 250 or Cost > 300", '"or" joins values of one column'),
        ("Cost <= 2.825", "Write 2825 or 2.8250"),
        ("1e300 * 1e300 * Cost <= 1", "too large"),
        ("1e-320 * Cost <= 1", "too small"),
        ("Cost <= 1 / 0", "divides by 0"),
        ("(" * 50 + "Cost" + ")" * 50 + " <= 1", "too many brackets"),
    ],
)
def test_what_cannot_have_been_meant_gets_a_message(limits, said):
    with pytest.raises(InputError) as refusal:
        select(PROJECTS, "NPV", limits)
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("limits", "taken"),
    [
        ("Risk <= 30%", (1, 1, 0, 0)),
        ("each = 0 where Must = Yes", (1, 1, 1, 1)),
        ("each = 0 where Must = blank", (1, 1, 0, 1)),
        ("Cost <= Budget per Region", (1, 0, 1, 0)),
        ("Budget >= Cost per Region", (1, 0, 1, 0)),
        ("Cost once per Region <= 500", (1, 0, 1, 0)),
        ("average Cost >= average NPV + 220", (0, 1, 1, 1)),
        ("NPV >= 0.3 * Cost - 20 per Region where Cost >= 300", (1, 1, 0, 1)),
        ("each <= 50%; each in steps of 10%; taken = 2", (0.5, 0.5, 0.5, 0.5)),
        ("Cost <= 700-100", (1, 1, 0, 0)),
        ("ERP <= 3; Cost <= 1k", (3, 1, 0, 0)),
        ("Web >= 2; Cost <= 1k", (1, 0, 1, 2)),
        ("Cost <= 1e30", (1, 1, 1, 1)),
    ],
)
def test_what_is_sound_is_solved(limits, taken):
    assert select(PROJECTS, "NPV", limits).taken == taken


@pytest.mark.parametrize(("column", "value"), [("Cost", 600), ("Budget", 500)])
def test_a_goal_of_groups_that_ends_with_once_per(column, value):
    assert check(PROJECTS, [3, 1, 1, 1], f"min largest {column} once per Region").value == value


def test_a_slip_in_one_groups_charge_does_not_change_the_rule():
    lanes = {"Lane": list("abcdef"), "From": list("xxyyzz"), "Opening": [5, 5, 7, 7, 8, 9], "Gain": [1] * 6}
    with pytest.raises(InputError, match='"z" has 8 and 9'):
        select(lanes, "Gain", "Opening once per From <= 12")


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ("Cost once per Region <= 500", "holds for each Region on its own"),
        ("NPV >= 0.2 * Cost per Region", "Cost is added up over what is taken"),
        ("each <= 50; at most 40 per Region", "limits nothing, since it counts rows"),
    ],
)
def test_the_note_says_how_a_rule_was_taken(limits, said):
    table = read_selection(PROJECTS, "NPV", limits)
    assert said in " ".join(assumptions(table, select(PROJECTS, "NPV", limits)))


def test_a_percentage_of_a_plan():
    returns, units = [[45, 20], [70, 45], [90, 75]], [100, 200, 300]
    assert allocate(returns, 400, units=units, limits="share of Destination 1 >= 60%").units == (300, 100)
    assert allocate(returns, 400, units=units, limits="share of each <= 50%").units == (200, 200)
    with pytest.raises(InputError, match="share of Destination 1 <= 40%"):
        allocate(returns, 400, units=units, limits="Destination 1 <= 40%")


@pytest.mark.parametrize(
    "starts",
    [
        [datetime.datetime(2026, 1, 20), datetime.datetime(2026, 3, 1, 14), datetime.date(2026, 3, 2), None],
        ["20.01.2026", "01.03.2026", "02.03.2026", None],
        ["1/20/2026", "3/1/2026", "3/2/2026", "n/a"],
        [46042, 46082.5, 46083, None],
    ],
)
def test_dates_however_they_are_held(starts):
    table = {"Job": list("ABCD"), "Start": starts, "Gain": [1, 20, 400, 3000]}
    conditions = {
        "<= 2026-03-01": 21,
        "after 1 March 2026": 400,
        "= 2026-03-01": 20,
        "between 21.1.2026 and 2.3.2026": 420,
    }
    for condition, reached in conditions.items():
        assert check(table, [1] * 4, "Gain", f"Gain <= 9 where Start {condition}").limits[0].reached == reached
    with pytest.raises(InputError, match="the day or the month may come first"):
        check(table, [1] * 4, "Gain", "Gain <= 9 where Start < 4/5/2026")
    with pytest.raises(InputError, match="March 2026"):
        check(table, [1] * 4, "Gain", "Gain <= 9 where Start < March 2026")


def test_within_is_an_amount_or_a_share():
    goals = [read_selection(PROJECTS, f"NPV within {gap}").goal for gap in ("0.5%", "100")]
    assert [(goal.within, goal.within_is_share) for goal in goals] == [(Fraction(1, 200), True), (100, False)]
    found = select(PROJECTS, "NPV within 20", "Cost <= 700; count <= 2")
    assert found.value <= 210 <= found.bound <= found.value + 20


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ("Cost+" * 7000 + "Cost <= 1", "32,767"),
        ("ERP <= 1;" * 10_001, "10,000"),
        (["Cost <= 1" * 3000] * 20, "500,000"),
    ],
    ids=["one rule", "rules", "text"],
)
def test_limits_on_the_text(limits, said):
    with pytest.raises(LimitError, match=f"where the limit is {said}"):
        select(PROJECTS, "NPV", limits)


@pytest.mark.parametrize(
    ("heading", "bound"),
    [("Cost (k€)", "900k"), ("Cost ($000)", "$0.9M"), ("Cost in thousands", "900 k€"), ("Cost [Mio. €]", "900 M€")],
)
def test_a_multiplier_in_both_the_heading_and_the_rule_gets_a_message(heading, bound):
    table = {"Project": ["ERP", "CRM", "Depot"], heading: [500, 400, 300], "NPV": [110, 100, 60]}
    with pytest.raises(InputError, match="write 900,"):
        select(table, "NPV", f"{heading} <= {bound}")
    in_full = table | {heading: [500_000, 400_000, 300_000]}
    assert select(in_full, "NPV", f"{heading} <= 900k").taken == (1, 1, 0)
