"""Beside amounts, a column that behaves as a curve is a destination, whatever it is called."""

import pytest

from xlsolver.tables.cells import words
from xlsolver.udfs import DPALLOCATE, DPSPLIT, DPVALUE

CURVES = [[45, 70, 90], [21, 46, 75], [50, 71, 80]]
KNOWN_WORDS = sorted(
    word
    for vocabulary in (words.ANY_AMOUNTS, words.RETURNS, words.SIZES, words.DESTINATIONS, words.PLAIN_COSTS)
    for word in vocabulary
    if not word.endswith("s")
)


def table(corner, amounts, names):
    return [[corner, *names], *map(list, zip(amounts, *CURVES, strict=True))]


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize(("corner", "step"), [("Teams", 1), ("Budget", 10)])
def test_any_word_may_name_any_destination(corner, step, place):
    for word in [*KNOWN_WORDS[place::3], "Investment", "Cost", "NPV", "Store", "ROI", "Marginal", "Quantity"]:
        names = ["Sales", "Marketing"]
        names.insert(place, word)
        rows = table(corner, [step, 2 * step, 3 * step], names)
        assert DPALLOCATE(rows, 5 * step) == [[step, 3 * step, step]], word


def test_the_same_holds_where_the_destinations_run_down():
    rows = table("Teams", [1, 2, 3], ["Sales", "Marketing", "Investment"])
    assert DPALLOCATE([list(column) for column in zip(*rows, strict=True)], 5) == [[1], [3], [1]]


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        ([["ID", "Investment", "Sales"], [1, 2, 3], [2, 3, 5], [3, 4, 8]], 5),
        ([["Lot", "Weight", "Value"], [1, 2, 3], [2, 3, 5], [3, 4, 8]], 5),
        ([["Lot", "Cost", "NPV", "Jobs"], [1, 200, 30, 4], [2, 300, 50, 6], [3, 450, 80, 7]], 500),
        ([["Box", "Price", "Return", "Risk"], [1, 1, 2, 3], [2, 2, 4, 4], [3, 4, 5, 3], [4, 5, 10, 5]], 7),
    ],
)
def test_a_list_that_is_sorted_by_cost_is_still_asked_about(rows, total):
    assert "=DPSELECT(" in DPVALUE(rows, total, spend="at_most")


def test_a_name_that_the_figures_bear_out_is_still_asked_about():
    costs = [["Units", "North", "South", "Cost"], [1, 45, 21, 30], [2, 70, 46, 60], [3, 90, 75, 90]]
    rates = [["Units", "North", "South", "ROI"], [1, 45, 21, 1.1], [2, 70, 46, 1.3], [3, 90, 75, 1.4]]
    assert '"Cost" is unlike' in DPVALUE(costs, 4)
    assert "If curves" in DPVALUE(rates, 4)


@pytest.mark.parametrize("name", ["Investment", "Cost", "Budget", "Total", "Sum", "All", "Average"])
def test_a_name_over_straight_or_small_curves_is_a_destination_too(name):
    straight = [["Teams", "Sales", "Marketing", name], [1, 40, 20, 50], [2, 80, 40, 100], [3, 120, 60, 150]]
    small = [["Units", name, "Web"], [1, 6, 5], [2, 13, 11], [3, 17, 14]]
    assert (DPVALUE(straight, 5), DPVALUE(small, 5)) == (230, 28)


def test_the_amounts_need_no_known_heading():
    rows = [["Vans", "Sales", "Budget", "Web"], [1, 8, 3, 5], [2, 14, 7, 8], [3, 18, 12, 11]]
    assert DPALLOCATE(rows, 7) == [[3, 3, 1]]


@pytest.mark.parametrize("names", [["HD", "4K", "8K"], ["5K", "10K", "15K"], ["3M", "401k", "IRA"]])
def test_a_name_may_look_like_thousands(names):
    rows = table("Teams", [1, 2, 3], names)
    assert DPALLOCATE([row[1:] for row in rows], 5) == [[1, 3, 1]]
    assert DPALLOCATE([list(column) for column in zip(*rows, strict=True)], 5) == [[1], [3], [1]]
    weights = [list(pair) for pair in zip(names, [50, 35, 15], strict=True)]
    assert DPSPLIT(weights, 100) == DPSPLIT([["Race", "Runners"], *weights], 100) == [[50], [35], [15]]


def test_amounts_and_figures_in_thousands_are_no_names():
    assert DPALLOCATE(table("Budget", ["10K", "20K", "30K"], "ABC"), 50_000) == [[10_000, 30_000, 10_000]]
    assert DPSPLIT([["North", "3k"], ["South", 700], ["East", 300]], 40) == [[30], [7], [3]]
    assert DPSPLIT([["1k", "3k"], ["2k", "2k"]], 4) == [[1, 3], [2, 2]]
