"""What the small problems cannot show: size, exactness, refusals and interruptions."""

import _thread
import itertools
import threading

import numpy as np
import pytest

from benchmarks import limits as benchmark
from xlsolver.errors import InfeasibleError, InputError
from xlsolver.model import make_problem
from xlsolver.model.milp import (
    TimeLimitError,
    UnboundedError,
    best_plans_within,
    best_selections,
    clock,
    highs,
    selections,
)
from xlsolver.model.milp.solver import Solution
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.rules import read_plan_limits


def best(columns, goal, limits, count=1, **options):
    names = [chr(65 + row) if row < 26 else f"P{row}" for row in range(len(next(iter(columns.values()))))]
    return best_selections(read_selection({"Name": names, **columns}, goal, limits).problem, count, **options)


def hard_problem(size=250, budgets=10):
    costs = np.random.default_rng(0).integers(1, 1000, (budgets, size))
    columns = {f"Year {year}": column for year, column in enumerate(costs)}
    limits = [f"{heading} <= {column.sum() // 4}" for heading, column in columns.items()]
    return columns | {"Gain": costs.sum(axis=0) + 500}, "Gain", limits


@pytest.mark.parametrize(
    "case",
    [
        {"size": 120, "budgets": 2, "groups": True},
        {"size": 150, "budgets": 2, "cents": True},
        {"size": 60, "budgets": 2, "most": 5_000_000},
        {"size": 200, "budgets": 1, "most": 5_000_000},
    ],
    ids=str,
)
def test_where_most_rows_are_pruned_the_value_is_that_of_highs_alone(case):
    work, peer, scale = benchmark.list_case(**case)
    assert round(work(60).value * scale) == benchmark.highs(*peer)[1]


def test_a_budget_in_the_billions_is_not_broken_by_a_cent():
    columns = {"Gain": [10, 10, 1, 1], "Cost": [6e9 + 0.01, 4e9, 1, 2], "Hours": [1, 1, 2, 2]}
    assert best(columns, "Gain", "Cost <= 10000000000; Hours <= 3")[0].value == 11
    assert best(columns, "Gain", "Cost <= 10000000000.01; Hours <= 3")[0].value == 20


def test_near_ties_in_the_billions_are_told_apart_by_the_cent():
    """These seeds are among those for which HiGHS, trusted as it is, loses the best plan."""
    plans = np.array(list(itertools.product((0, 1), repeat=13)))
    for rng in map(np.random.default_rng, (6, 50, 55)):
        sizes = rng.integers(1, 4, 13)
        gains = sizes * 20_000_000_000 + rng.integers(0, 50, 13)
        costs = np.array([sizes, rng.integers(1, 4, 13)]) * 100_000 + rng.integers(0, 50, (2, 13))
        bounds = costs @ plans[rng.integers(len(plans))]
        columns = {"Gain": gains / 100, "Cost": costs[0], "Hours": costs[1]}
        (plan,) = best(columns, "Gain", f"Cost <= {bounds[0]}; Hours <= {bounds[1]}")
        assert gains @ plan.taken == (plans[(plans @ costs.T <= bounds).all(axis=1)] @ gains).max()


def test_a_fixed_charge_is_paid_where_the_bound_is_in_the_millions():
    columns = {"Price": [1, 1, 4], "Fee": [10, 1000, 0], "Most": [8_000_000, 9_000_000, 50]}
    (plan,) = best(columns, "min Price + Fee once", "taken = 8000003; each <= Most")
    assert (plan.taken, plan.value) == ((8_000_000, 0, 3), 8_000_022)


def test_one_limit_on_a_long_list_needs_no_highs(monkeypatch):
    monkeypatch.delattr(highs.HighsModel, "__init__")
    gains = np.random.default_rng(0).permutation(30_000)
    assert best({"Gain": gains, "Cost": [2] * len(gains)}, "Gain", "Cost <= 2001")[0].value == sum(
        range(29_000, 30_000)
    )


def test_a_count_is_one_limit_too_whatever_the_quantities(monkeypatch):
    monkeypatch.delattr(highs.HighsModel, "__init__")
    assert best({"Gain": [4, -1, 5, 4]}, "Gain", "count = 2; each <= 7")[0].taken == (0, 0, 7, 7)


def test_rows_with_no_bound_of_their_own():
    columns = {"Gain": [5, 4, -1], "Cost": [3, 2, -1], "Most": [None, None, 7]}
    assert [it.value for it in best(columns, "Gain", "each <= Most; Cost <= 10000", 2)] == [20006, 20006]
    assert best(columns, "min Cost", "each <= Most; Gain >= 1000000")[0].value == 499_997
    # Here more of A and B together is no gain and no loss, and C needs more than a first try allows.
    columns = {"Gain": [1, -1, 9], "Most": [None, None, 1]}
    assert best(columns, "Gain", "each <= Most; A - B <= 5; 5000 * C - A <= 0")[0].value == 14


@pytest.mark.parametrize("limit", ["Cost <= 10", "B - C <= 3"])
def test_an_unbounded_goal_names_its_row(limit):
    with pytest.raises(UnboundedError, match='more of "B" is always better'):
        best({"Gain": [5, 4, -1], "Cost": [3, 0, 1], "Most": [2, None, None]}, "Gain", f"each <= Most; {limit}")


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ("Cost <= 9; A = 1; each <= 2; A needs B; B = 0", 'rules "A = 1", "A needs B" and "B = 0" cannot all hold. L'),
        ("taken >= 7; each <= 2; Cost <= 99", 'rules "taken >= 7" and "each <= 2" cannot both hold. L'),
        ("Cost <= 99; taken >= 4", 'rule "taken >= 4" cannot hold, given that a row is taken once at most'),
        ("each <= 2; each = 3", 'rules "each <= 2" and "each = 3" cannot both hold. L'),
    ],
)
def test_no_plan_names_the_rules_that_conflict(limits, said):
    with pytest.raises(InfeasibleError, match=said):
        best({"Gain": [5, 4, 3], "Cost": [3, 2, 1]}, "Gain", limits)


def test_a_quantity_too_large_to_be_exact_is_refused():
    with pytest.raises(InputError, match="is too large to be exact"):
        best({"Gain": [7, 5], "Cost": [5, 4]}, "Gain", "each <= 1e18; Cost <= 1e17")


def test_packs_that_the_default_of_one_would_shut_out_are_refused():
    with pytest.raises(InputError, match="lets no row be taken"):
        best({"Gain": [5, 4]}, "Gain", "each in steps of 6")


def test_past_the_time_limit_it_refuses_with_a_value_and_a_bound_and_highs_prints_nothing(capfd):
    told = []
    with pytest.raises(
        TimeLimitError, match=r"limit of 0.8 s. The best value found is [\d,]+, and the bound"
    ) as refusal:
        best(*hard_problem(), seconds=0.8, progress=told.append)
    assert 0.9 * refusal.value.bound < refusal.value.best < refusal.value.bound
    assert refusal.value.proven == []
    assert any("bound" in text for text in told)
    assert capfd.readouterr() == ("", "")


def test_our_own_search_keeps_to_the_time_limit_too():
    with pytest.raises(TimeLimitError) as refusal:
        best({"Gain": [5, 4, 3], "Cost": [3, 2, 2]}, "Gain", "Cost <= 4", seconds=1e-9)
    assert refusal.value.best == 7


def test_the_plans_that_were_proven_in_time_come_with_the_refusal(monkeypatch):
    problem = {"Gain": [5, 4, 3], "Cost": [3, 2, 1]}, "Gain", "Cost <= 4; Gain <= 7"

    def run_out_at_the_third(text):
        if text.startswith("Plan 3"):
            monkeypatch.setattr(clock.Clock, "left", 0)

    first_two = best(*problem, 2)
    with pytest.raises(TimeLimitError, match="number 3") as refusal:
        best(*problem, 5, progress=run_out_at_the_third)
    assert refusal.value.proven == first_two


def test_ctrl_c_stops_highs():
    threads = threading.active_count()

    def press_while_highs_runs(_):
        if threading.active_count() > threads:
            _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt):
        best(*hard_problem(budgets=30), progress=press_while_highs_runs)
    for thread in threading.enumerate()[threads:]:
        thread.join(10)
    assert threading.active_count() == threads


@pytest.mark.parametrize("limits", ["B = 1", "A = 1; A needs B"])
def test_no_plan_says_that_a_row_which_is_called_for_is_not_on_offer(limits):
    with pytest.raises(InfeasibleError, match='given that "B" is not on offer'):
        best({"Gain": [5, None, 3, None]}, "Gain", limits)


def test_rules_conflict_among_rows_without_a_bound():
    columns = {"Gain": [-1, -1], "Most": [None, None]}
    with pytest.raises(InfeasibleError, match='"B - A >= 1" cannot both hold'):
        best(columns, "Gain", "each <= Most; A - B >= 1; B - A >= 1")


@pytest.mark.parametrize(
    ("bounds", "limit", "said"),
    [
        ({"minimum": 1}, "count <= 2", "offer, a minimum of 1 for each destination and a total of 3"),
        ({"maximum": [1, 1, 2], "minimum": 0}, "count <= 1", "offer, the maximums and a total of 3"),
    ],
)
def test_no_plan_for_a_table_names_its_minimums_and_maximums(bounds, limit, said):
    problem = make_problem([[0, 0, 0], [1, 2, 3], [2, 3, 4], [5, 5, 5]], 3, **bounds)
    with pytest.raises(InfeasibleError, match=said):
        best_plans_within(problem, read_plan_limits(limit, problem.names))


@pytest.mark.parametrize(
    ("seed", "plans"),
    [
        (3, [[0, 0, 30], [1, 0, 29], [0, 1, 29], [0, 2, 28]]),
        (7, [[17, 10, 0, 6, 27, 0], [16, 10, 0, 6, 28, 0], [15, 12, 0, 6, 27, 0], [17, 9, 0, 6, 28, 0]]),
    ],
)
def test_tied_plans_come_in_the_order_that_saved_workbooks_hold(seed, plans):
    """The plans are those of release b38af11."""
    rng = np.random.default_rng(seed)
    amounts, destinations = int(rng.choice([4, 8, 14, 30])), int(rng.choice([3, 6, 10]))
    returns = np.cumsum(rng.integers(0, 4, (amounts, destinations)), axis=0)
    problem = make_problem(returns, amounts * destinations // 3, units=range(1, amounts + 1))
    limit = f"Destination 1 + Destination 2 <= {amounts // 4}" if seed == 3 else f"count <= {destinations // 2 + 1}"
    assert [list(it.units) for it in best_plans_within(problem, read_plan_limits(limit, problem.names), 4)] == plans


def test_the_gap_advised_after_closest_to_is_an_amount(monkeypatch):
    """The plan is 10% from the bound, but "within 10%" would allow only a tenth of the target."""

    def run_out(search, *_):
        values = search.listed.completed(search.problem, np.array([0, 1]))
        raise TimeLimitError("", plan=Solution(values, value=120, bound=100))

    monkeypatch.setattr(selections._ListSearch, "best", run_out)
    with pytest.raises(TimeLimitError, match='add "within 20" to') as refusal:
        best({"Amount": [200, 220]}, "Amount closest to 100", "count >= 1")
    assert (refusal.value.best, refusal.value.bound, refusal.value.within) == (220, 200, "20")
