"""Random tables in random surroundings: each reads back exactly, and no typo in one goes unnoticed."""

import csv
import random

import openpyxl
import pytest

from xlsolver.errors import InputError
from xlsolver.tables.files import InputFile, ReadOptions, read_returns_file
from xlsolver.xlsx.addresses import column_letters

NAMES = [
    "Onne",
    "Warri",
    "São Tomé",
    "Port Harcourt",
    "Unit 4",
    "A&B, Ltd",
    "=1+1",
    "東京",
    "P1",
    "East; far",
]
TITLES = [["Returns by port"], ["Prepared by", "Planning"], ["Year", 2024], [None, "Draft 3"]]
NOTES = [
    ["Source: planning office"],
    ["Note: prices of", 2024],
    ["* estimated"],
    ["All figures in thousands"],
]


def random_table(chance):
    """The rows of a table in one of the three layouts, and its offers by destination and amount."""
    names = chance.sample(NAMES, chance.randint(2, 5))
    amounts = chance.sample(range(60), chance.randint(2, 6))
    offers = {
        (name, amount): chance.randint(-9000, 900000) / chance.choice([1, 100])
        for name in names
        for amount in amounts
        if amount == amounts[0] or name == names[0] or chance.random() < 0.85
    }
    layout = chance.choice(["across", "down", "offers"])
    if layout == "offers":
        rows = [[name, amount, earned] for (name, amount), earned in offers.items()]
        return [["Port", "Units", "Return"], *chance.sample(rows, len(rows))], offers
    rows = [[chance.choice(["Units", None, "Budget" if layout == "across" else "Port"]), *names]]
    rows += [[amount, *(offers.get((name, amount)) for name in names)] for amount in amounts]
    if chance.random() < 0.3:
        rows = [[*rows[0], "Total"], *([*row, round(sum(filter(None, row[1:])), 2)] for row in rows[1:])]
    if chance.random() < 0.3:
        rows.append(["Total", *(round(sum(filter(None, column)), 2) for column in transposed(rows[1:])[1:])])
    return (rows if layout == "across" else transposed(rows)), offers


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def surrounded(chance, table):
    rows = [list(row) for row in table]
    # After a blank row, a name with one figure could be a setting, and the reader rightly asks.
    gap = chance.randint(1, len(rows) - 1)
    if chance.random() < 0.3 and len(rows[gap]) - rows[gap].count(None) > 2:
        rows.insert(gap, [])
    if chance.random() < 0.2:
        column = chance.randint(1, len(table[0]) - 1)
        rows = [[*row[:column], None, *row[column:]] for row in rows]
    above = chance.sample(TITLES, chance.randint(0, 2))
    rows = [*above, *[[]] * chance.randint(bool(above), 2), *rows]
    rows += [*[[]] * chance.randint(0, 2), *chance.sample(NOTES, chance.randint(0, 2))]
    margin = [None] * chance.choice([0, 0, 1, 3])
    width = max(map(len, rows))
    return [[*margin, *row, *[None] * (width - len(row))] for row in rows]


def save(chance, rows, folder):
    if chance.random() < 0.1:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell in (cell for row in book.active.rows for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
        book.save(folder / "table.xlsx")
        return folder / "table.xlsx"
    separator, marks = chance.choice([(",", ",."), (";", ".,"), ("\t", ",."), ("\t", " ,"), (";", "'.")])
    dress = chance.choice(["{:,.2f}", "€{:,.2f}", "{:.2f}"])
    style = str.maketrans(",.", marks)
    texts = [[dress.format(c).translate(style) if isinstance(c, float) else c for c in row] for row in rows]
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16"])
    with (folder / "table.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator, lineterminator=chance.choice(["\n", "\r\n", "\r"])).writerows(texts)
    return folder / "table.csv"


def offers_in(table):
    costs = table.units if table.units.ndim == 2 else table.units[:, None].repeat(len(table.names), axis=1)
    return {
        (name, costs[row, column]): earned
        for row, line in enumerate(table.returns.tolist())
        for column, (name, earned) in enumerate(zip(table.names, line, strict=True))
        if earned == earned
    }


def test_a_table_is_found_and_read_wherever_it_stands(tmp_path):
    chance = random.Random(8)
    for _ in range(400):
        table, offers = random_table(chance)
        rows = surrounded(chance, table)
        found, _note = read_returns_file(InputFile(save(chance, rows, tmp_path)), ReadOptions())
        assert offers_in(found) == offers, rows


def test_a_typo_anywhere_among_the_returns_is_named(tmp_path):
    chance = random.Random(9)
    for _ in range(400):
        rows = surrounded(chance, random_table(chance)[0])
        places = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if isinstance(cell, float)]
        totals = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell == "Total"]
        row, column = chance.choice([(r, c) for r, c in places if all(r != tr and c != tc for tr, tc in totals)])
        rows[row][column] = chance.choice(["8g9", "1O45", "tbd", "#REF!", "12m"])
        with pytest.raises(InputError, match=f"cell {column_letters(column + 1)}{row + 1}\\b"):
            read_returns_file(InputFile(save(chance, rows, tmp_path)), ReadOptions())
