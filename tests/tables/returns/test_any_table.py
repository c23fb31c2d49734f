"""No table, of any signs, shape or labels, raises anything but InputError."""

import contextlib
import datetime
import itertools
import random
import warnings

from xlsolver.cli import main
from xlsolver.errors import InputError
from xlsolver.udfs import DPALLOCATE, DPCURVE, DPFRONTIER, DPSPLIT

LABELS = [
    *[
        "Units",
        "Teams",
        "Cost",
        "NPV",
        "Total",
        "Average",
        "Project",
        "Name",
        "North",
        "South",
        "Budget",
        "Spend",
        "Revenue",
        "ROI",
        "Marginal",
        "ID",
        "Note",
    ],
    *("Return %", "2 units", "TV spend", "TV revenue", "n/a", "-", "#N/A", "1,5", "", None, 2024, True),
    datetime.date(2026, 1, 1),
]


def seeded_line(chance, length):
    scale = chance.choice([1, 1, 1, 10, 1000, 0.25])
    match chance.choice(["count", "rise", "rise", "fall", "any", "any", "zeros", "labels", "names"]):
        case "count":
            line = list(range(start := chance.choice([0, 1, 1, -1, 2024]), start + length))
        case "rise":
            line = list(itertools.accumulate(chance.randint(1, 9) for _ in range(length)))
        case "fall":
            line = sorted((chance.randint(1, 50) for _ in range(length)), reverse=True)
        case "any":
            line = [chance.randint(-20, 60) for _ in range(length)]
        case "zeros":
            line = [chance.choice([0, None])] * length
        case "labels":
            return chance.choices(LABELS, k=length)
        case _:
            return chance.choices(["Ann", "Bo", "Cy", "Di", "Ed"], k=length)
    shift, sign = chance.choice([0, 0, 0, 8]), chance.choice([1, 1, 1, -1])
    return [None if figure is None else sign * (figure - shift) * scale for figure in line]


def seeded_table(chance):
    height, width = chance.randint(1, 6), chance.randint(1, 6)
    rows = [list(row) for row in zip(*(seeded_line(chance, height) for _ in range(width)), strict=True)]
    if chance.random() < 0.5:
        rows = [[chance.randint(-9, 40) if isinstance(cell, str) else cell for cell in row] for row in rows]
    for _ in range(chance.choice([0, 1, 1, 1, 2])):
        rows.insert(0, chance.choices(LABELS[:21] if chance.random() < 0.7 else LABELS, k=width))
    for _ in range(chance.choice([0, 0, 1, 3])):
        chance.choice(rows)[chance.randrange(width)] = chance.choice([None, None, -5, *LABELS[:6]])
    return [list(column) for column in zip(*rows, strict=True)] if chance.random() < 0.4 else rows


def check_cell_functions(seed, count):
    chance = random.Random(seed)
    for _ in range(count):
        rows, total = seeded_table(chance), chance.choice([None, 0, 1, 4, 4, 7, 50, 1000])
        units = chance.choice([None] * 5 + [[[figure] for figure in seeded_line(chance, len(rows))]])
        options = {
            "objective": chance.choice([None, None, "min", "max_product"]),
            "spend": chance.choice([None, "at_most"]),
        }
        calls = [
            (DPALLOCATE, (rows, total, units), options),
            chance.choice([(DPCURVE, (rows,), {}), (DPSPLIT, (rows, total), {}), (DPFRONTIER, (rows, total), {})]),
        ]
        for function, arguments, named in calls:
            # Unwrapped, since a cell function turns any exception into text.
            with contextlib.suppress(InputError), warnings.catch_warnings():
                warnings.simplefilter("error")
                function.__wrapped__(*arguments, **named)


def check_commands(seed, count, path):
    chance = random.Random(seed)
    for _ in range(count):
        rows = seeded_table(chance)
        path.write_text("\n".join(";".join("" if cell is None else str(cell) for cell in row) for row in rows))
        flags = chance.choice([[], [], ["--layout", "down"], ["--units-column", "B"], ["--range", "A1:F9"]])
        command = chance.choice([["solve", str(path), *flags], ["split", str(path)]])
        assert main([*command, "--total", chance.choice(["4", "50"])]) in (0, 1)


def test_a_cell_function_answers_or_gives_a_message():
    check_cell_functions(1, 500)


def test_a_command_answers_or_gives_a_message(tmp_path):
    check_commands(2, 60, tmp_path / "table.csv")


def test_a_table_may_start_with_a_negative_figure():
    assert DPALLOCATE([[-5, 10, 18, 24], [12, 30, 41, 48], [3, 9, 14, 17]], 4) == [[0, 0, 2, 2]]
