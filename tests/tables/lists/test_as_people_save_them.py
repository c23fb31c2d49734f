"""A clean list, dressed as people save it, gives the clean list's plan or a message, and never another plan."""

import csv
import json
import random
from itertools import product

import openpyxl

TEAMS = ("North", "South", "East")
LABELS = ("Total", "Summe", "Ergebnis", "Isamba", "Kokku", "All together", "")


def clean_list(rng):
    """Names, teams, costs in hundreds, and gains."""
    teams = [team for team in TEAMS for _ in range(rng.randint(1, 3))]
    gains = rng.sample(range(200, 990), len(teams))
    return [[f"Site {'ABCDEFGHI'[n]}", team, 100 * rng.randint(11, 99), gains[n]] for n, team in enumerate(teams)]


def best_plans(rows, budget):
    """The names in each."""
    worth = {}
    for plan in product((0, 1), repeat=len(rows)):
        taken = [row for row, is_taken in zip(rows, plan, strict=True) if is_taken]
        teams = [row[1] for row in taken]
        if sum(row[2] for row in taken) <= budget and all(teams.count(team) <= 2 for team in TEAMS):
            worth[frozenset(row[0] for row in taken)] = sum(row[3] for row in taken)
    return [names for names, value in worth.items() if value == max(worth.values())]


def with_totals(rng, rows):
    def total(label, some):
        return [*(label, "")[::order], sum(row[2] for row in some), sum(row[3] for row in some)]

    order = rng.choice([1, -1])
    label, has_subtotals, dressed = rng.choice(LABELS), rng.random() < 0.4, []
    for team in TEAMS:
        dressed += (own := [list(row) for row in rows if row[1] == team])
        dressed += [total(f"{team} {label}" if label else "", own)] * has_subtotals
    return dressed + [total(label, rows)] * (rng.random() < 0.6)


def save(rng, rows, folder):
    """The file, its rows, and how it spells a cost."""
    cells, is_workbook, has_comma = with_totals(rng, rows), rng.random() < 0.3, rng.random() < 0.4
    spelling = rng.choice(["{:d}", "{:,d}", "{:,.2f} €", "${:,.2f}", "k"])

    def spelt(cost):
        text = f"{cost / 1000:g} k€" if spelling == "k" else spelling.format(cost)
        return text.translate(str.maketrans(",.", ".,")) if has_comma and not is_workbook else text

    spans = [[n for n, row in enumerate(cells) if row[1] == team] for team in TEAMS] * (rng.random() < 0.3)
    for below in (n for span in spans for n in span[1:]):
        cells[below][1] = ""
    table = [["Site", "Team", "Cost", "Gain"], *cells]
    if has_id := rng.random() < 0.3:
        table = [["ID" if not n else 100 + n if row[0].startswith("Site") else "", *row] for n, row in enumerate(table)]
    if is_workbook:
        book = openpyxl.Workbook()
        for row in table:
            book.active.append([cell or None for cell in row])
        for span in spans:
            book.active.merge_cells(None, span[0] + 2, 2 + has_id, span[-1] + 2, 2 + has_id)
        book.save(path := folder / "list.xlsx")
        return path, cells, str
    for row in table[1:]:
        row[-2] = spelt(row[-2])
    with (path := folder / "list.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";" if has_comma else ",").writerows(table)
    return path, cells, spelt


def test_the_plan_is_the_clean_one_or_there_is_a_message(run, tmp_path):
    answered, seeds = 0, range(120)
    for seed in seeds:
        rows = clean_list(rng := random.Random(seed))
        budget = sum(row[2] for row in rows) * rng.randint(4, 9) // 1000 * 100 + 1100
        path, cells, spelt = save(rng, rows, tmp_path)
        limits = f"Cost <= {spelt(budget)}; count <= 2 per Team"
        status, out, err = run("select", path, "--goal", "Gain", "--limit", limits, "--json")
        if status:
            assert err.splitlines()[-1].startswith("xlsolver: "), seed
            continue
        plan = json.loads(out)["plan"]
        assert {row[0] for row, entry in zip(cells, plan, strict=False) if entry["taken"]} in best_plans(
            rows, budget
        ), seed
        answered += 1
    assert answered > 0.7 * len(seeds)
