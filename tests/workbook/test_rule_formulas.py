"""A report's live check of every rule and goal, as LibreOffice works it out, beside DPCHECK."""

import random

import pytest

from tests.workbook.support import edited, errors, stored
from xlsolver.tables.lists.reading import read_selection
from xlsolver.udfs import DPCHECK
from xlsolver.workbook.lists.build import make_list_report
from xlsolver.workbook.lists.case import ListCase

LANES = [
    ["Lane", "From", "To", "Cost", "Ash", "Supply", "Opening"],
    ["a", "Aba", "Onne", 4, 0.08, 9, 20],
    ["b", "Aba", "Warri", 6, 0.12, 9, 20],
    ["c", "Kano", "Onne", 9, 0.05, 12, 7.5],
    ["d", "Kano", "Warri", 7, 0.15, None, None],
    ["e", "Jos", "Onne", 5, 0.11, 4, 11],
]
EVERY_RULE = [
    "any number of each",
    "taken = 10",
    "taken <= 2 * Supply - 3 per From",
    "average Ash <= 11%",
    "average Cost <= 8 per To",
    "average Cost >= 5 where From = Kano",
    "average Cost >= 10 * average Ash + 1",
    "share of Cost <= 70% per From",
    "share of Cost >= 10% where To <> Onne",
    "share of a <= 50%",
    "a + b <= 2 * c + 6",
    "Cost >= 3 * taken where From <> Aba",
    "Opening once per From + Cost <= 150",
    "Opening once per From + count <= 45 per To",
]
CASES = {
    "min Cost + Opening once per From": EVERY_RULE,
    "min Cost": [*EVERY_RULE, "each in fractions"],
    "even Cost per From": EVERY_RULE[:2],
    "min largest Cost + Opening once per From": EVERY_RULE[:2],
    "min largest Cost per To": EVERY_RULE[:2],
    "max smallest Cost per From where To = Onne": EVERY_RULE[:2],
    "Cost closest to 23": [],
    None: ["Cost = 15"],
}


def test_libreoffice_checks_every_rule_and_goal_as_dpcheck_does(libreoffice, tmp_path):
    rng, paths, expected = random.Random(0), [], []
    for goal, limits in CASES.items():
        made = make_list_report(ListCase(read_selection(LANES, goal, limits), ""))
        rows, choices = LANES, [[rng.choice([None, 0, 1, 2, 5]) for _ in LANES[1:]]]
        if "each in fractions" in limits:
            choices = [made.best.taken]
        elif limits == EVERY_RULE:
            choices += [[0] * 5, [1, 0, 0, 0, 2.5]]
        for number, choice in enumerate(choices):
            if number == 2:  # The check follows the list's figures too.
                rows = [LANES[0], *([*row[:3], *(it and it * 2 for it in row[3:])] for row in LANES[1:])]
            paths.append(edited(made.content, tmp_path / f"{len(paths)}.xlsx", Choice=choice, List=rows))
            expected.append(DPCHECK(rows, [[quantity] for quantity in choice], goal, limits)[1:])
    for book, rows in zip(map(stored, libreoffice(paths)), expected, strict=True):
        shown = [row[:4] for row in book["Choice"].iter_rows(min_row=7, values_only=True) if row[0]]
        assert not errors(book)
        assert book["Choice"]["B6"].value == (None if rows[0][1] == "" else pytest.approx(rows[0][1]))
        assert [row[0] for row in shown] == [row[0] for row in rows[1:]]
        for own, row in zip(shown, rows[1:], strict=True):
            assert [it for it in own[1:] if it is not None] == pytest.approx([it for it in row[1:] if it != ""]), row
            assert ((own[3] or 0) < 0) == ((row[3] or 0) < 0)
