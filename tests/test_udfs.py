import datetime
import itertools
import random

import numpy as np
import pytest

import xlsolver
from xlsolver import model, udfs
from xlsolver.tables.results import figure_rows
from xlsolver.udfs import (
    CELL_FUNCTIONS,
    DPALLOCATE,
    DPEVALUATE,
    DPFRONTIER,
    DPPOLICY,
    DPSCHEDULE,
    DPSTAGE,
    DPTOP,
    DPVALUE,
)

_ = None
MISSING = -2147352572
TEAMS = [
    [45.0, 20.0, 50.0],
    [70.0, 45.0, 70.0],
    [90.0, 75.0, 80.0],
    [105.0, 110.0, 100.0],
    [120.0, 150.0, 130.0],
]
LABELLED = [["Units", "Warri", "Onne", "Apapa"], *([float(n), *row] for n, row in enumerate(TEAMS, start=1))]
TURNED = [list(column) for column in zip(*LABELLED, strict=True)]


def spoilt(cell):
    rows = [list(row) for row in LABELLED]
    rows[3][2] = cell
    return rows


def test_the_plan_runs_the_way_the_destinations_do():
    assert DPALLOCATE(TEAMS) == DPALLOCATE(LABELLED) == [[1, 3, 1]]
    assert DPALLOCATE(TURNED) == [[1], [3], [1]]


@pytest.mark.parametrize("skipped", [_, "", " ", [[_]], [[""]], [[_, _, _]], MISSING, [[MISSING]]])
def test_a_skipped_or_blank_argument_takes_its_default(skipped):
    assert DPVALUE(TEAMS, *[skipped] * 6) == 170
    assert DPSCHEDULE([[1, 3]], 8, *[skipped] * 4) == [[6, 2]]


def test_arguments_as_single_cells_and_text():
    assert DPVALUE(TEAMS, [["5"]], _, [[0.0]], [[2.0]], [[" MAX "]], [["At most"]]) == 165
    assert DPVALUE([[7.0]]) == DPVALUE(7.0) == 7


@pytest.mark.parametrize(
    "maximum",
    [
        [[_, 1, _]],
        [[_], [1], [_]],
        [_, 1, _, _, _],
        [["Most", _, 1, _]],
        [[_, _, 1, _]],
        [["Onne", "Apapa", "Warri"], [1, _, _]],
        [["Onne", 1], ["Apapa", _], ["Warri", _]],
    ],
)
def test_bounds_line_up_with_the_destinations(maximum):
    assert DPALLOCATE(LABELLED, 5, _, _, maximum) == [[2, 1, 2]]
    assert DPALLOCATE(TURNED, 5, _, _, maximum) == [[2], [1], [2]]


def test_one_bound_among_blanks_is_not_a_bound_for_all():
    assert DPALLOCATE(TEAMS, 5, _, _, [[0, _, _]]) == [[0, 4, 1]]


def test_a_plan_as_a_row_or_a_column():
    assert DPEVALUATE(LABELLED, [[2, _, 3]]) == DPEVALUATE(TURNED, [[2], [0], [3]]) == 150
    assert DPEVALUATE(TEAMS, [[_, _, _]]) == 0


def test_every_function_agrees_with_a_list_of_every_plan():
    chance = random.Random(5)
    for _case in range(40):
        body = [[0] * 3, *([chance.randint(1, 9) for _d in range(3)] for _a in range(3))]
        cells = [["Units", "A", "B", "C"], *([amount, *row] for amount, row in enumerate(body))]
        worth = {plan: sum(body[y][d] for d, y in enumerate(plan)) for plan in itertools.product(range(4), repeat=3)}
        ranked = {t: sorted((p for p in worth if sum(p) == t), key=lambda p: (-worth[p], p)) for t in range(5)}
        best = ranked[4][0]
        assert DPALLOCATE(cells, 4) == [list(best)]
        assert DPVALUE(cells, 4) == DPEVALUATE(cells, [best]) == worth[best]
        assert DPTOP(cells, 5, 4)[1:] == [[rank, worth[p], *p] for rank, p in enumerate(ranked[4][:5], start=1)]
        assert [row[3] for row in DPPOLICY(cells, 4)[1:]] == list(best)
        values = [worth[ranked[t][0]] for t in range(5)]
        assert [row[-2] for row in DPSTAGE(cells, 1, 4)[1:]] == values
        gains = ["", *(after - before for before, after in itertools.pairwise(values))]
        assert DPFRONTIER(cells, 4)[1:] == [[t, values[t], gains[t], *ranked[t][0]] for t in range(5)]


def test_limits_reach_every_function_and_its_python_counterpart():
    table = [["North", "South", "East"], *TEAMS]
    limits = [["count", "<=", 2], [None, None, None], ["South", "<=", 3]]
    worth = {
        plan: sum(TEAMS[units - 1][place] for place, units in enumerate(plan) if units)
        for plan in itertools.product(range(6), repeat=3)
        if sum(plan) == 5 and 0 in plan and plan[1] <= 3
    }
    best, second = sorted(worth, key=worth.get, reverse=True)[:2]
    assert DPALLOCATE(table, limits=limits) == [list(best)]
    assert DPVALUE(table, limits=limits) == worth[best]
    assert [row[3] for row in DPPOLICY(table, limits=limits)[1:]] == list(best)
    assert [row[1] for row in DPTOP(table, 2, limits=limits)[1:]] == [worth[best], worth[second]]
    with_one_south = max(value for plan, value in worth.items() if plan[1] == 1)
    assert udfs.DPSENSITIVITY(table, limits=limits)[2][2] == worth[best] - with_one_south
    assert '"South"' in DPVALUE(table, limits="Suoth <= 3")

    rules = ["count <= 2", "Destination 2 <= 3"]
    assert xlsolver.allocate(TEAMS, limits=rules).units == best
    assert tuple(step.allocated for step in xlsolver.policy(TEAMS, limits="; ".join(rules))) == best
    assert xlsolver.top_plans(TEAMS, 2, limits=rules)[1].value == worth[second]
    assert xlsolver.sensitivity(TEAMS, limits=rules).losses[1, 1] == worth[best] - with_one_south


def test_a_cell_gives_up_at_its_time_limit(monkeypatch):
    monkeypatch.setattr(udfs, "SECONDS_IN_A_CELL", 1e-9)
    rng = random.Random(1)
    rows = [["Name", "A", "B", "Value"], *([f"P{row}", *rng.sample(range(100, 999), 3)] for row in range(40))]
    assert udfs.DPSELECT(rows, "Value", "A <= 9000; B <= 9000").startswith("#DP! no plan was proven the best")


def test_results_are_rectangles_of_floats_and_text():
    results = [DPALLOCATE(TEAMS), DPPOLICY(TEAMS), DPSTAGE(TEAMS, 1), DPSTAGE(TEAMS, 3), DPTOP(TEAMS, 3)]
    for rows in [
        *results,
        DPFRONTIER(TEAMS),
        DPSCHEDULE([[1, _, 2]], 9),
        [[DPVALUE(TEAMS), DPEVALUATE(TEAMS, [1, 1, 1])]],
    ]:
        assert len(set(map(len, rows))) == 1
        assert {type(cell) for row in rows for cell in row} <= {float, str}


@pytest.mark.parametrize(
    ("name", "shown"),
    [("x" * 255, "x" * 255), ("x" * 256, "x" * 252 + "..."), ("x" + "😀" * 128, "x" + "😀" * 125 + "...")],
)
def test_a_name_is_cut_to_what_excel_takes(name, shown):
    table = [["Units", "Warri", name], [1, 5, 7], [2, 6, 9]]
    assert DPPOLICY(table)[2][1] == DPTOP(table, 1)[0][-1] == DPFRONTIER(table)[0][-1] == shown


def test_a_large_result_keeps_every_figure():
    rows = DPFRONTIER([[amount * 1.5, -amount] for amount in range(1, 301)], 600, list(range(1, 301)))
    assert rows[1:] == [
        [
            t,
            min(t, 300) * 1.5 - max(t - 300, 0),
            "" if t == 0 else 1.5 if t <= 300 else -1,
            min(t, 300),
            max(t - 300, 0),
        ]
        for t in range(601)
    ]
    figures = np.arange(-5, 199_995).reshape(-1, 4) / 2
    assert figure_rows(figures[:, 0], figures[:, 1:]) == figures.tolist()


def test_schedules_are_shaped_like_their_weights():
    assert DPSCHEDULE([[_, "Jan", "Feb"], ["X", 1, 3], ["Y", 1, _]], 8) == [[6, 2], [8, ""]]
    assert DPSCHEDULE([[1], [3]], 8) == [[6], [2]]
    assert DPSCHEDULE([[1], [3]], [[8], [5]]) == [[8], [5]]
    assert DPSCHEDULE([[1, 3], [3, 1]], [[8, 4]], _, "Direct") == [[2, 6], [3, 1]]
    assert DPSCHEDULE([["Weight"], [1], [3]], 8, _, _, _, [[5, _]]) == [[5], [3]]
    assert DPSCHEDULE([[1, 3], [3, 1]], 8, _, _, _, [[5, _], [_, _]]) == [[5, 3], [2, 6]]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#N/A", "#N/A"),
        (-2146826246, "#N/A"),
        (-2146826281, "#DIV/0!"),
        ("#SPILL!", "#SPILL!"),
        (-2146826243, "#SPILL!"),
        (-2146826238, "#CALC!"),
        (-2146826200, "an error"),
        ("8g9", '"8g9", not a number'),
        (True, "TRUE, not a number"),
        (float("inf"), "infinite or too large a number"),
        (
            datetime.datetime(2024, 5, 1),
            "a date or time (2024-05-01), not a number. Format the cell as a number.",
        ),
    ],
)
def test_a_bad_cell_is_named(cell, message):
    assert DPVALUE(spoilt(cell)) == f'#DP! returns: row 3 of "Onne" is {message}'


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (DPVALUE, (), "missing a required argument"),
        (DPVALUE, (_,), "returns: the range is empty"),
        (DPVALUE, ([["A", "B"]],), "returns: the table has no returns"),
        (DPVALUE, ([[1, 2], [3]],), "returns: the rows differ in length"),
        (DPVALUE, ([[0, 2], [3, 4]],), "Give units"),
        (DPVALUE, ([["A", "A"], [3, 4]],), 'the name "A" appears twice'),
        (DPVALUE, ([["A", "#REF!"], [3, 4]],), "#REF!"),
        (DPVALUE, ([["Units", "A"], [2, 4], [2, 5]],), "the amount 2 appears twice, in row 1 and row 2"),
        (DPVALUE, ([["Units", "A"], [1, 4], [_, 5]],), 'row 2 of "Units" has no amount'),
        (DPVALUE, (TEAMS, -3), "total: -3 is negative"),
        (DPVALUE, (TEAMS, "five"), 'total: the value is "five", not a number'),
        (DPVALUE, (TEAMS, True), "total: the value is TRUE"),
        (DPVALUE, (TEAMS, [["#N/A"]]), "total: the value is #N/A"),
        (DPVALUE, (TEAMS, [[1, 2]]), "total: give one number"),
        (DPVALUE, (TEAMS, 99), "no feasible plan"),
        (DPVALUE, (TEAMS, 5, [1, 2]), "units: give one amount for each of the 5 rows"),
        (DPVALUE, (LABELLED, 5, [0, 1, 2, 3, 4, 5]), "units: give one amount for each of the 5 rows"),
        (DPVALUE, (TEAMS, 5, TEAMS), "total and spend must both be given"),
        (DPVALUE, (TEAMS, 5, _, [[1, 1]]), "minimum: give one number for all"),
        (DPVALUE, (LABELLED, 5, _, [[1, 1, 1, 1]]), "minimum: give one number for all"),
        (DPVALUE, (TEAMS, 5, _, _, [[1, "#REF!", 1]]), "maximum: entry 2 is #REF!"),
        (DPVALUE, (TEAMS, 5, _, _, _, "most"), 'objective: "most" is not an option'),
        (DPVALUE, (TEAMS, 5, _, _, _, -2146826259), "objective: the value is #NAME?"),
        (DPVALUE, (TEAMS, 5, _, _, _, _, 0.0), 'spend: "0" is not an option'),
        (DPVALUE, ([[-1, 2]], 1, _, _, _, "max product"), "A product needs returns of 0 or more"),
        (DPSTAGE, (TEAMS, 4), "stage: give a whole number from 1 to 3"),
        (DPSTAGE, (TEAMS, _), "stage: give a whole number"),
        (DPTOP, (TEAMS, 1.5), "count: give a whole number"),
        (DPEVALUATE, (LABELLED, [[1, 9, 1]]), 'plan: 9 is not on offer at "Onne"'),
        (DPEVALUATE, (TEAMS, [[1, 1]]), "plan: give one row or column"),
        (DPEVALUATE, ([[4, 5, _]], [[1, 1, 1]]), "plan: it gives 1 to a column of returns that is blank"),
        (DPSCHEDULE, ([["Jan", "Feb"], [1, 0]], 9), 'weights: "Feb" is 0'),
        (DPSCHEDULE, ([["Jan", "Feb"], [1, "x"]], 9), 'weights: row 1 of "Feb" is "x"'),
        (DPSCHEDULE, ([["Jan", "Feb"], ["#N/A", 2]], 9), 'weights: row 1 of "Jan" is #N/A'),
        (DPSCHEDULE, ([[1, 2]], _), "total: it is blank"),
        (DPSCHEDULE, ([[1, 2]], 9, "fair"), 'method: "fair" is not an option'),
        (DPSCHEDULE, ([[1, 2]], 9, _, _, [[1, 1, 1]]), "minimum: give one number for all"),
    ],
)
def test_bad_input_gives_a_message(function, arguments, message):
    result = function(*arguments)
    assert result.startswith("#DP! ")
    assert message in result
    assert len(result) <= 255, "Excel shows no more"


@pytest.mark.parametrize(("fault", "message"), [(MemoryError(), "ran out of memory"), (KeyError("x"), "KeyError")])
def test_nothing_raises(monkeypatch, fault, message):
    def fail(*arguments, **options):
        raise fault

    monkeypatch.setattr(model, "make_problem", fail)
    assert message in DPVALUE(TEAMS)


def test_random_cells_never_reach_a_fault_of_ours():
    chance = random.Random(6)
    pool = [
        _,
        _,
        _,
        0,
        1,
        1,
        2,
        2,
        3,
        4.5,
        -1,
        "A",
        "B",
        "Units",
        "Port",
        "Total",
        "Return",
        "n/a",
        "1,5",
        "8g9",
        True,
        "#N/A",
        "2 units",
    ]

    def cells(most):
        width, choices = chance.randint(1, most), chance.choice([pool, pool[:10]])
        rows = [chance.choices(choices, k=width) for _row in range(chance.randint(1, most))]
        if chance.random() < 0.5:
            rows[0] = chance.choices(pool, k=width)
        return rows if chance.random() < 0.5 else [list(column) for column in zip(*rows, strict=True)]

    for _case in range(800):
        table, other = cells(5), cells(4) if chance.random() < 0.4 else _
        calls = [(DPALLOCATE, (table, 3, other, _, _, _, "at_most")), (DPVALUE, (table, _, _, other))]
        for function, arguments in [
            *calls,
            (DPEVALUATE, (table, other)),
            (DPSCHEDULE, (table, 9, _, _, other)),
        ]:
            assert "a fault in xlsolver" not in str(function(*arguments)), (function.__name__, arguments)


def test_the_declarations_fit_excel():
    assert {entry.name for entry in CELL_FUNCTIONS} == {name for name in dir(udfs) if name.startswith("DP")}
    for entry in CELL_FUNCTIONS:
        assert entry.function is getattr(udfs, entry.name)
        assert all(0 < len(text) <= 255 for text in (entry.description, *(a.help for a in entry.arguments)))
    assert DPSCHEDULE.__doc__.startswith("A larger weight gets LESS")
