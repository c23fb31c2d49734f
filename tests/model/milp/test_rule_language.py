"""Charges, ratios, two-sided sums, fractions and the goals on groups, beside a list of every plan and SciPy."""

import itertools
import operator
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import xlsolver
from xlsolver import InfeasibleError, InputError
from xlsolver.model.milp import UnboundedError, held_back_by_default
from xlsolver.tables.lists.reading import read_selection

SIGNS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}
RULES = ("both sides", "compared", "average", "share", "share of a row", "bound per group", "charge", "between")
GOALS = ("sum", "none", "charge", "closest", "even", "largest", "smallest")


class Case:
    """A random list. Each rule and goal is given as its text, and as a function of a plan."""

    def __init__(self, rng):
        self.rng, self.most = rng, rng.choice([1, 1, 2, 3])
        size = rng.randint(4, {1: 7, 2: 5, 3: 4}[self.most])
        self.rows, self.teams = range(size), ["A", "A", "B", *(rng.choice("ABC") for _ in range(size - 3))]
        unit = rng.choice([1, 1, Fraction(1, 4)])
        self.gain, self.cost = ([rng.randint(low, 30) * unit for _ in self.rows] for low in (-5, 1))
        self.fee, self.room = ({team: rng.randint(*ends) for team in "ABC"} for ends in ((-3, 25), (1, 3)))
        self.groups = [[row for row in self.rows if self.teams[row] == team] for team in sorted(set(self.teams))]
        self.plans = list(itertools.product(range(self.most + 1), repeat=size))

    @property
    def table(self):
        figures = {"Gain": self.gain, "Cost": self.cost}
        figures |= {name: [of[team] for team in self.teams] for name, of in (("Fee", self.fee), ("Room", self.room))}
        names = {"Name": [f"P{row}" for row in self.rows], "Team": self.teams}
        return names | {heading: list(map(float, column)) for heading, column in figures.items()}

    def total(self, plan, figures=None, rows=None):
        return sum(plan[row] * (figures[row] if figures else 1) for row in (self.rows if rows is None else rows))

    def fees(self, plan):
        return sum(self.fee[team] for team in {self.teams[row] for row in self.rows if plan[row]})

    def rule(self, kind):
        rng, total, cost = self.rng, self.total, self.cost
        sign = rng.choice(["<=", "<=", ">="])
        meets, number, percent = SIGNS[sign], rng.randint(5, 25), rng.choice([20, 40, 50, 75])
        scope, groups = rng.choice([(" per Team", self.groups), (" where Team = A", self.groups[:1])])
        match kind:
            case "both sides":
                return f"Cost {sign} 2 * Gain - {number}", lambda p: meets(
                    total(p, cost), 2 * total(p, self.gain) - number
                )
            case "compared":
                rows = [row for row in self.rows if cost[row] > min(cost) and self.teams[row] != "B"]
                text = f"taken <= 1 where Cost > {float(min(cost))} and Team <> B"
                return text, lambda p: total(p, rows=rows) <= 1
            case "average":
                scope, groups = rng.choice([(scope, groups), ("", [self.rows])])
                return f"average Cost {sign} {number}{scope}", lambda p: all(
                    not total(p, rows=it) or meets(Fraction(total(p, cost, it), total(p, rows=it)), number)
                    for it in groups
                )
            case "share":
                return f"share of Cost {sign} {percent}%{scope}", lambda p: all(
                    meets(100 * total(p, cost, it), percent * total(p, cost)) for it in groups
                )
            case "share of a row":
                return f"share of P1 {sign} {percent}%", lambda p: meets(100 * p[1], percent * sum(p))
            case "bound per group":
                sign = rng.choice(list(SIGNS))
                return f"taken {sign} Room per Team", lambda p: all(
                    SIGNS[sign](total(p, rows=it), self.room[self.teams[it[0]]]) for it in self.groups
                )
            case "charge":
                return f"Fee once per Team + Cost {sign} {3 * number}", lambda p: meets(
                    self.fees(p) + total(p, cost), 3 * number
                )
        return "count between 2 and 3", lambda p: 2 <= sum(map(bool, p)) <= 3

    def goal(self, kind):
        """Its text, its value, and what is least in the best plan given that value."""
        target = self.rng.randint(0, 60)

        def sums(plan):
            return [self.total(plan, self.gain, rows) for rows in self.groups]

        return {
            "sum": ("Gain", lambda p: sum(sums(p)), operator.neg),
            "none": (None, lambda p: None, lambda _: 0),
            "charge": ("Gain - Fee once per Team", lambda p: sum(sums(p)) - self.fees(p), operator.neg),
            "closest": (f"Gain closest to {target}", lambda p: sum(sums(p)), lambda it: abs(it - target)),
            "even": ("even Gain per Team", lambda p: max(sums(p)) - min(sums(p)), operator.pos),
            "largest": ("min largest Gain per Team", lambda p: max(sums(p)), operator.pos),
            "smallest": ("max smallest Gain per Team", lambda p: min(sums(p)), operator.neg),
        }[kind]


def check_case(rng, goal_kind, rule_kinds):
    """Whether it had a plan."""
    case, count = Case(rng), rng.choice([1, 1, 3])
    (goal, value, loss), rules = case.goal(goal_kind), [case.rule(kind) for kind in rule_kinds]
    limits = [f"each <= {case.most}", "taken >= 1", *(text for text, _ in rules)]
    allowed = [plan for plan in case.plans[1:] if all(holds(plan) for _, holds in rules)]
    own = rng.choice(case.plans[1:])
    check = xlsolver.check(case.table, own, goal, limits)
    assert (check.value, check.holds) == (value(own), own in allowed), (goal, limits)
    if not allowed:
        with pytest.raises(InfeasibleError):
            xlsolver.select(case.table, goal, limits)
        return False
    found = xlsolver.select(case.table, goal, limits, count)
    assert len({it.taken for it in found} & set(allowed)) == len(found), (goal, limits)
    assert [it.value for it in found] == [value(it.taken) for it in found]
    assert [loss(it.value) for it in found] == sorted(loss(value(plan)) for plan in allowed)[:count], (goal, limits)
    return True


@pytest.mark.parametrize("kind", RULES)
def test_each_rule_alone(kind):
    assert sum(check_case(random.Random(f"{kind} {seed}"), "sum", [kind]) for seed in range(6)) > 2


@pytest.mark.parametrize("kind", GOALS)
def test_each_goal_under_mixed_rules(kind):
    generators = (random.Random(f"{kind} {seed}") for seed in range(10))
    assert sum(check_case(rng, kind, rng.sample(RULES, rng.randint(0, 3))) for rng in generators) > 3


def test_a_plan_within_a_gap_is_that_near_the_best_and_its_bound_holds():
    for rng in map(random.Random, range(15)):
        case, gap = Case(rng), rng.choice([0, 2, 10])
        goal, value, loss = case.goal(rng.choice(GOALS[2:]))
        found = xlsolver.select(case.table, f"{goal} within {gap}", [f"each <= {case.most}", "taken = 3"])
        best = min(loss(value(plan)) for plan in case.plans if sum(plan) == 3)
        assert loss(found.bound) <= best <= loss(found.value) <= loss(found.bound) + gap


def blend(rng):
    size = int(rng.integers(3, 8))
    cost, stock = rng.integers(100, 900, (2, size)) / 10
    ash, protein = rng.uniform(1, 20, (2, size))
    table = {"Name": [f"P{row}" for row in range(size)], "Cost": cost, "Stock": stock, "Ash": ash, "Protein": protein}
    return table, round(stock.sum() * 0.4, 2), round(ash.mean(), 2), round(protein.mean() * stock.sum() * 0.4, 2)


def test_fractions_and_their_shadow_prices_are_those_of_linprog():
    solved = 0
    for rng in map(np.random.default_rng, range(20)):
        table, amount, ash, protein = blend(rng)
        limits = [f"taken = {amount}", f"average Ash <= {ash}", f"Protein >= {protein}", "each <= Stock"]
        ones, bounds = np.ones((1, len(table["Cost"]))), [(0, stock) for stock in table["Stock"]]
        peer = linprog(table["Cost"], [table["Ash"] - ash, -table["Protein"]], [0, -protein], ones, [amount], bounds)
        if not peer.success:
            with pytest.raises(InfeasibleError):
                xlsolver.select(table, "min Cost", [*limits, "each in fractions"])
            continue
        found, solved = xlsolver.select(table, "min Cost", [*limits, "each in fractions"]), solved + 1
        assert found.taken == pytest.approx(peer.x, abs=1e-7)
        assert found.value == pytest.approx(peer.fun, rel=1e-9)
        assert xlsolver.check(table, found, "min Cost", [*limits, "each in fractions"]).holds
        prices = [peer.eqlin.marginals[0], *(peer.ineqlin.marginals * [amount, -1])]
        prices += [price for price in peer.upper.marginals if abs(price) > 1e-9]
        assert [it.price for it in found.shadow_prices] == pytest.approx(prices, abs=1e-6)
    assert solved > 10


@pytest.mark.parametrize("has_stock", [True, False])
def test_fractions_with_charges_and_least_orders_equal_the_best_of_every_set_of_rows(has_stock):
    for rng in map(np.random.default_rng, range(6)):
        cost, fee, least, protein = rng.integers(1, 40, (4, 4)) * [[0.5], [9], [0.7], [0.1]]
        table = {"Name": list("WXYZ"), "Cost": cost, "Fee": fee, "Least": least, "Protein": protein}
        bound = "each <= 45.5" if has_stock else "any number of each"
        limits = f"{bound}; each in fractions; each >= Least or none; Protein >= 40; taken >= 30"
        peers = {}
        for used in map(np.array, itertools.product((0, 1), repeat=4)):
            bounds = [(low, 45.5 if has_stock else None) if it else (0, 0) for low, it in zip(least, used, strict=True)]
            if (peer := linprog(cost, [-protein, -np.ones(4)], [-40, -30], bounds=bounds)).success:
                peers[peer.fun + fee @ used] = peer
        found = xlsolver.select(table, "min Cost + Fee once", limits, 2)
        assert [it.value for it in found] == pytest.approx(sorted(peers)[:2], rel=1e-9)
        prices = [it.price for it in found[0].shadow_prices if not it.at]
        assert prices == pytest.approx(-peers[min(peers)].ineqlin.marginals, abs=1e-7)


SHOP = {"Name": ["Chairs", "Tables", "Beds"], "Kind": ["a", "a", "b"], "Profit": [45, 80, 30], "Hours": [5, 20, 7]}


@pytest.mark.parametrize(
    ("goal", "limits", "taken"),
    [
        ("Profit", "Hours <= 400; Chairs <= 40; Tables <= 15", (40, 10, 0)),
        ("Profit", "Hours <= 19; each in fractions where Kind = a", (1, 0.35, 1)),
        ("Hours closest to 6", "each in fractions where Kind = b; Chairs = 0", (0, 0, 6 / 7)),
        ("max smallest Hours per Kind", "each in fractions; any number of each; taken = 27", (0, 7, 20)),
        ("Profit", "each in fractions; count = 2; each >= 0.25 or none; Hours <= 6", (0.85, 0, 0.25)),
        # No quantity has a bound here, and more of two rows together costs nothing, so no big M is safe.
        ("min count", "any number of each; Chairs >= 3 * Beds + 5000; Beds >= 1; Chairs <= 3 * Beds + 5000", None),
    ],
)
def test_small_cases(goal, limits, taken):
    found = xlsolver.select(SHOP, goal, limits)
    assert found.value == 2 if taken is None else found.taken == pytest.approx(taken)
    assert xlsolver.check(SHOP, found, goal, limits).holds


def test_a_ratio_is_reported_as_the_average_or_the_share_reached():
    limits = "average Hours <= 10; share of Profit <= 50% per Kind; average Hours >= 9 where Kind = b"
    average, share, of_nothing = xlsolver.check(SHOP, [1, 1, 0], "Profit", limits).limits
    assert (average[1:], share[1:], of_nothing[1:]) == ((12.5, 10, -2.5, ""), (1, 0.5, -0.5, "a"), (0, None, None, ""))


def test_fractions_hold_to_the_tolerance_and_no_further():
    def holds(quantity):
        return xlsolver.check(SHOP, [quantity, 0, 0], "Profit", "each in fractions; Hours <= 1").holds

    assert holds(0.2 * (1 + 1e-10))
    assert not holds(0.2 * (1 + 1e-8))


@pytest.mark.parametrize(
    ("goal", "limits", "error", "said"),
    [
        ("Profit", "Hours = 6", InfeasibleError, 'add the rule "each in fractions"'),
        ("Profit", "Hours >= 50", InfeasibleError, 'add the rule "any number of each"'),
        ("Profit", "Hours = 50.5", InfeasibleError, 'rules "any number of each" and "each in fractions"'),
        ("Profit", "Hours <= 4; count >= 2", InfeasibleError, r"Loosen one of them\.$"),
        ("Profit", "each in fractions; Hours <= 4; count >= 2", InputError, "or none"),
        ("Profit - Hours once", "any number of each; Tables <= 2; Beds <= 2", UnboundedError, '"Chairs"'),
        ("max smallest Profit per Kind", "any number of each", UnboundedError, "unbounded"),
    ],
)
def test_refusals_say_what_would_help(goal, limits, error, said):
    with pytest.raises(error, match=said):
        xlsolver.select(SHOP, goal, limits)


@pytest.mark.parametrize("number", ["1e30", "1e308", "1e-320", "-1e308"])
def test_extreme_numbers_give_a_plan_that_holds_or_a_message(number):
    rules = ["Hours <= {}", "Hours = {}", "average Hours >= {}", "each <= {}", "each >= {} or none", "Chairs >= {}"]
    cases = [("Profit", rule.format(number), SHOP) for rule in rules]
    cases += [
        (f"Hours closest to {number}", "", SHOP),
        ("Profit", "Hours <= 9", SHOP | {"Hours": [float(number), 3, 0.1]}),
    ]
    for (goal, rule, table), more in itertools.product(cases, ["count <= 2", "each in fractions"]):
        try:
            found = xlsolver.select(table, goal, [rule, more])
        except InputError:
            continue
        assert xlsolver.check(table, found, goal, [rule, more]).holds


@pytest.mark.parametrize(
    ("limits", "rows"),
    [
        ("Hours <= 400", ["Chairs", "Tables", "Beds"]),
        ("Hours <= 38", ["Chairs"]),
        ("Hours <= 400; Chairs or Beds", ["Chairs", "Tables"]),
        ("Hours <= 30", []),
        ("each <= 1", []),
    ],
)
def test_a_plan_that_only_the_default_of_one_holds_back(limits, rows):
    problem = read_selection(SHOP, "Profit", limits).problem
    held_back = held_back_by_default(problem, xlsolver.select(SHOP, "Profit", limits))
    assert [problem.names[row] for row in held_back] == rows
