"""Defaults, edges and refusals, through the public functions."""

import re
from decimal import Decimal

import numpy as np
import pytest

import xlsolver

TEAMS = [[45, 20, 50], [70, 45, 70], [90, 75, 80], [105, 110, 100], [120, 150, 130]]
COSTS = {"units": [[2, 3, 4]], "spend": "at_most"}


@pytest.mark.parametrize(
    ("returns", "arguments", "units", "value"),
    [
        (TEAMS, {}, (1, 3, 1), 170),
        ([[0, 0, 0], *TEAMS], {}, (1, 3, 1), 170),
        (TEAMS, {"total": 0}, (0, 0, 0), 0),
        (TEAMS, {"total": 1e15, "spend": "At most"}, (5, 5, 5), 400),
        (TEAMS, {"total": 1e308, "spend": "at-most", "maximum": 1e308}, (5, 5, 5), 400),
        (TEAMS, {"total": 3, "objective": " MAX product "}, (1, 1, 1), 45000),
        (TEAMS, {"units": np.arange(1, 6) / 3}, (1 / 3, 1, 1 / 3), 170),
        (TEAMS, {"units": np.cumsum([0.1] * 5), "total": 0.2 + 0.3}, (0.1, 0.3, 0.1), 170),
        (TEAMS, {"units": np.arange(1, 6) * 2e14}, (2e14, 6e14, 2e14), 170),
        ([[3, 4, 6]], {"total": 6, **COSTS}, (2, 0, 4), 9),
        ([[3, 4, 6]], {"total": 6, "units": [2, 3, 4], "spend": "at_most"}, (2, 0, 4), 9),
        ([[Decimal("1.5"), None], [2, 1]], {}, (2, 0), 2),
        (np.ma.masked_equal([[9, 1], [9, 2]], 9), {}, (0, 2), 2),
        # Ties, and what is no tie.
        ([[0.1, 0.2], [None, 0.3]], {}, (0, 2), 0.3),
        ([[1 / 3, 1 / 3], [None, 2 / 3 - 1e-14]], {}, (0, 2), 2 / 3 - 1e-14),
        ([[1 / 3, 1 / 3], [None, 2 / 3 - 1e-11]], {}, (1, 1), 2 / 3),
        ([[1e15 + 1, 1e15]], {}, (1, 0), 1e15 + 1),
        (
            [[999_999, 1_000_000], [1_000_000, 1_000_001]],
            {"total": 3, "objective": "max_product"},
            (2, 1),
            1e12,
        ),
        # A huge penalty is harmless while no plan needs it.
        ([[0.25, -1e300], [0.5, 0.4]], {}, (2, 0), 0.5),
        (
            [[1e-200, 1e-200, 1e200, 1e200]],
            {"total": 4, "objective": "max_product"},
            (1, 1, 1, 1),
            pytest.approx(1),
        ),
    ],
)
def test_answers(returns, arguments, units, value):
    best = xlsolver.allocate(returns, **arguments)
    assert (best.units, best.value) == (units, value)


@pytest.mark.parametrize(
    ("returns", "arguments", "message"),
    [
        ([], {}, "returns: the table has no numbers"),
        ([1, 2], {}, "a row per amount"),
        ([[1, 2], [3]], {}, "rows must all be of one length"),
        ([[1, "2"]], {}, "row 1, column 2 is '2', not a number"),
        ([[1, None], [True, 2]], {}, "row 2, column 1 is True, not a number"),
        ([[1, np.inf]], {}, "row 1, column 2 is infinite"),
        ([[1, 10**400]], {}, "row 1, column 2 is infinite"),
        ([[0, 1], [2, 3]], {}, "Give units"),
        (TEAMS, {"total": -1}, "total: -1 is negative"),
        (TEAMS, {"total": [1, 2]}, "total: give one number"),
        (TEAMS, {"units": [1, 2]}, "each of the 5 rows"),
        (TEAMS, {"units": [1, 2, 3, 4, -5]}, "row 5 is -5"),
        (TEAMS, {"units": [1, 2, None, 4, 5]}, "row 3"),
        (TEAMS, {"units": [0.3, 1, 2, 0.1 + 0.2, 4]}, "0.3 appears twice, in rows 1 and 4"),
        ([[3, 4, 6]], {"units": [[2, 3, 4]], "total": 5}, "total and spend must both be given"),
        ([[3, 4, 6]], COSTS, "total and spend must both be given"),
        (TEAMS, {"minimum": [1, 2]}, "each of the 3 destinations. There are 2"),
        (TEAMS, {"maximum": [1, -2, 3]}, '-2 for "Destination 2" is negative'),
        (TEAMS, {"objective": "most"}, '"most" is not an option. Use "max", "min"'),
        ([[1, -2]], {"objective": "min_product"}, 'row 1 of "Destination 2" is -2'),
        (TEAMS, {"minimum": 2}, "the minimums take 6, more than the total of 5"),
        (TEAMS, {"maximum": 1}, "maximums the destinations can take only 3"),
        (
            TEAMS,
            {"minimum": 2, "maximum": [5, 1, 5]},
            'minimum of "Destination 2", 2, is above its maximum, 1',
        ),
        (TEAMS, {"minimum": [0, 6, 0]}, '"Destination 2" has no amount on offer that meets its minimum of 6'),
        (TEAMS, {"total": 2.5}, "can be met are 2 and 3"),
        ([[1, None]], {"objective": "max_product"}, '"Destination 2" has no returns'),
    ],
)
def test_refusals(returns, arguments, message):
    with pytest.raises(xlsolver.InputError, match=re.escape(message)):
        xlsolver.allocate(returns, **arguments)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: xlsolver.stage_table(TEAMS, 4), "stage: give a whole number from 1 to 3, not 4"),
        (lambda: xlsolver.top_plans(TEAMS, 1.5), "count: give a whole number"),
        (lambda: xlsolver.evaluate(TEAMS, [1, 2]), "each of the 3 destinations"),
        (
            lambda: xlsolver.evaluate(TEAMS, [1, 2.5, 1]),
            '2.5 is not on offer at "Destination 2". The nearest on offer: 2 and 3',
        ),
    ],
)
def test_refusals_of_the_other_questions(ask, message):
    with pytest.raises(xlsolver.InputError, match=re.escape(message)):
        ask()


def test_the_callers_arrays_are_left_alone():
    returns = np.array(TEAMS, dtype=float)
    xlsolver.allocate(returns, maximum=2)
    assert returns.tolist() == TEAMS
