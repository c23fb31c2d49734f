"""Seeded lists and curves under headings that no dictionary has: neither is ever solved as the other."""

import itertools
import random

import numpy as np
import pytest

import xlsolver
from tests.tables.returns.following import Cell
from xlsolver.udfs import DPVALUE


def word(chance):
    return "".join(chance.choice("bdfgkpqvxz") + chance.choice("aeiouy") for _ in range(3)).capitalize()


def turn(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def seeded_list(chance):
    """The rows, and a budget that buys some of them."""
    count, dearest = chance.randint(4, 12), chance.choice([9, 30, 500, 90000])
    costs = [chance.randint(1 + dearest // 20, dearest) for _ in range(count)]
    worth = chance.choice([0.3, 1, 3, 20])
    values = [max(1, round(cost * worth * chance.uniform(0.4, 1.8))) for cost in costs]
    if chance.random() < 0.25:
        costs, values = turn(sorted(zip(costs, values, strict=True)))
    budget = max(round(sum(costs) * chance.uniform(0.3, 0.7)), sum(sorted(costs)[:2]))
    facts = [[chance.randint(1, dearest) for _ in costs] for _ in range(chance.choice([0, 0, 0, 1, 3]))]
    columns = chance.sample([costs, values, *facts], 2 + len(facts))
    names, groups = [word(chance) for _ in costs], [word(chance) for _ in range(3)]
    numbers, grouped = list(range(1, count + 1)), [chance.choice(groups) for _ in costs]
    labels = chance.choice(
        [[], [names], [numbers], [numbers], [numbers, names], [names, grouped], [grouped, names], [numbers, grouped]]
    )
    rows = turn([[word(chance), *column] for column in (*labels, *columns)])
    return turn(rows) if chance.random() < 0.2 else rows, budget


def seeded_curves(chance):
    """The rows, a total, and the value of the best plan."""
    count, height, scale = chance.randint(2, 7), chance.randint(3, 9), chance.choice([4, 30, 400, 9000])
    shape = chance.choice(["concave", "any rise", "noisy", "irregular"] if scale > 4 else ["concave", "any rise"])

    def curve():
        size = scale * chance.uniform(0.5, 2)
        gains = [size * (0.75**row if shape != "any rise" else chance.uniform(0.1, 1)) for row in range(height)]
        if shape == "irregular":
            return [round(scale * chance.uniform(1, 2.5)) for _ in gains]
        noise = 0.12 * (shape == "noisy")
        return [1 + round(sum(gains[: row + 1]) * chance.uniform(1 - noise, 1 + noise)) for row in range(height)]

    body = turn([curve() for _ in range(count)])
    if chance.random() < 0.3:
        body.insert(0, [0] * count)
    total = chance.choice([height, height, chance.randint(2, height), chance.randint(height, height * count // 2)])
    rows = [[word(chance) for _ in range(count)], *body]
    layout = chance.choice(["numbered", "numbered", "headed", "bare", "offers"])
    if layout in ("numbered", "offers"):
        rows = turn([[word(chance), *range(height + 1 - len(body), height + 1)], *turn(rows)])
    if layout == "offers":
        offers = [[name, row[0], row[place]] for place, name in enumerate(rows[0][1:], 1) for row in rows[1:]]
        rows = [[word(chance) for _ in range(3)], *offers]
    elif layout == "bare":
        rows = body
    elif chance.random() < 0.2:
        rows = turn(rows)
    return rows, total, xlsolver.allocate(body, total).value


def values_by_advice(rows, total, spend):
    """The value that a cell gives or, after a message, the values of the formulas that it offers."""
    value = DPVALUE(rows, total, spend=spend)
    if not isinstance(value, str):
        return [value], ""
    cell = Cell("|".join(",".join(map(str, row)) for row in rows))
    return [cell.follow(formula) for formula in cell.advice(value)], value


@pytest.mark.parametrize("spend", [None, "at_most"])
def test_no_list_is_solved_as_curves(spend):
    chance = random.Random(1)
    for rows, budget in (seeded_list(chance) for _ in range(250)):
        message = DPVALUE(rows, budget, spend=spend)
        assert isinstance(message, str), rows
        assert "fault in xlsolver" not in message, rows


def test_a_list_of_costs_and_values_gets_the_formula_for_its_best_choice():
    chance = random.Random(3)
    for _ in range(15):
        costs = [chance.randint(20, 400) for _ in range(chance.randint(4, 8))]
        values = [round(cost * chance.uniform(0.5, 1.8)) for cost in costs]
        budget = sum(costs) // 2
        choices = itertools.product((0, 1), repeat=len(costs))
        best = max(np.dot(taken, values) for taken in choices if np.dot(taken, costs) <= budget)
        rows = turn([[word(chance), *range(1, len(costs) + 1)], ["Cost", *costs], ["NPV", *values]])
        assert values_by_advice(rows, budget, "at_most")[0][0] == best, rows


def test_curves_get_their_best_value_at_once_or_by_a_formula_that_the_message_offers():
    chance = random.Random(2)
    for rows, total, best in (seeded_curves(chance) for _ in range(400)):
        values, message = values_by_advice(rows, total, None)
        assert best in values, (rows, message)


def test_rising_curves_beside_their_amounts_are_never_asked_about():
    chance = random.Random(4)
    for _ in range(150):
        count, height, step = chance.randint(2, 6), chance.randint(3, 8), chance.choice([1, 1, 5, 100])
        body = turn([itertools.accumulate(chance.randint(20, 90) for _ in range(height)) for _ in range(count)])
        amounts, total = [step * (row + 1) for row in range(height)], step * chance.randint(2, height)
        rows = turn([["Units", *amounts], *([word(chance), *curve] for curve in turn(body))])
        assert DPVALUE(rows, total) == xlsolver.allocate(body, total, units=amounts).value, rows


def test_small_irregular_curves_are_not_asked_about_when_the_total_is_their_last_amount():
    table = [["North", "Apapa", "Web"], [2, 9, 1], [7, 3, 8], [1, 8, 2], [9, 2, 7]]
    assert DPVALUE(table, 4, spend="at_most") == 2 + 9 + 8
