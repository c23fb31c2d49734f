import datetime
import random
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from xlsolver.errors import InputError
from xlsolver.tables import read_returns, read_weights

_ = None
BODY = [[45, 20], [70, 45], [90, 75]]
NAMES = ("A", "B")


def under(corner, amounts, headings=NAMES):
    return [[corner, *headings], *([amount, *row] for amount, row in zip(amounts, BODY, strict=True))]


def turn(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def check(table, returns=BODY, names=NAMES, units=None):
    assert_array_equal(table.returns, np.array(returns, float))
    assert table.names == names
    assert table.units is None if units is None else np.array_equal(table.units, np.array(units, float), True)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("corner", "amounts"),
    [
        ("Units", [5, 12, 13]),
        (_, [5, 12, 13]),
        ("", [5, 12, 13]),
        ("Budget ($000)", [30, 10, 20]),
        ("No. of containers", [5, 12, 13]),
        ("TEU", [0, 0.5, 2]),
        ("Menge", [5, 12, 13]),
        ("Drums", [1, 2, 3]),
        ("Drums", [0, 1, 2]),
        ("Staff", [10, 20, 30]),
        ("Units \\ Port", [5, 12, 13]),
    ],
)
def test_a_units_column(corner, amounts, turned):
    cells = under(corner, amounts)
    table = read_returns(turn(cells) if turned else cells)
    check(table, units=amounts)
    assert table.turned == turned


def test_tables_without_a_units_column():
    check(read_returns(BODY), names=None)
    check(read_returns([NAMES, *BODY]))
    check(read_returns(turn([NAMES, *BODY])))
    check(read_returns(5.0), [[5]], None)
    check(read_returns([5.0, 6.0]), [[5, 6]], None)


@pytest.mark.parametrize(
    "names",
    [
        ("Unit A", "Unit B"),
        ("Container Terminal", "Bulk"),
        ("Budget Hotels", "Resorts"),
        ("20ft", "40ft"),
        ("Total North", "Total South"),
    ],
)
def test_names_that_only_sound_like_labels(names):
    check(read_returns([names, *BODY]), names=names)


def test_a_first_column_equal_to_the_units_given():
    check(read_returns(under("Drums", [5, 12, 13]), [[5], [12], [13]]), units=[5, 12, 13])


@pytest.mark.parametrize("amount", [4, 7])
def test_a_column_that_equals_the_units_by_chance_stays(amount):
    check(read_returns([NAMES, [4, 7]], [[amount]]), [[4, 7]], units=[amount])


@pytest.mark.parametrize("headed", [True, False])
def test_an_evenly_spaced_first_column_asks_unless_units_are_given(headed):
    cells = under("Drums", [10, 20, 30])[0 if headed else 1 :]
    with pytest.raises(InputError, match=r"\(10, 20, 30\) may be the units .*INDEX\(returns,0,1\)"):
        read_returns(cells)
    assert read_returns(cells, [1, 2, 3]).returns.shape == (3, 3)


def test_without_headings_the_first_column_stays_even_if_it_equals_the_units():
    assert read_returns([[1, 5], [2, 7], [3, 8]], [1, 2, 3]).returns.shape == (3, 2)


def test_headings_that_are_numbers_or_dates():
    check(read_returns(under("Units", [1, 2, 3], [2023.0, 2024.0])), names=("2023", "2024"), units=[1, 2, 3])
    check(read_returns(under(_, [1, 2, 3], [2023.0, 2024.0])), names=("2023", "2024"), units=[1, 2, 3])
    dates = [datetime.datetime(2024, 1, 31), datetime.date(2024, 2, 29)]
    check(read_returns([dates, *BODY]), names=("2024-01-31", "2024-02-29"))
    with pytest.raises(InputError, match="may be headings or returns"):
        read_returns([[2023, 2024], *BODY])
    check(read_returns([[2023, 2024], *BODY], [1, 2, 3]), names=("2023", "2024"), units=[1, 2, 3])


def test_amounts_with_their_unit():
    cells = under("Port", ["1 unit", "2 units", "5 units"])
    check(read_returns(cells), units=[1, 2, 5])
    check(read_returns(turn(cells)), units=[1, 2, 5])


@pytest.mark.parametrize("turned", [False, True])
def test_totals_are_left_out(turned):
    cells = [[*row, sum(row[1:]) if index else "Total"] for index, row in enumerate(under("Units", [1, 2, 3]))]
    cells.append(["Grand total", 205, 140, 345])
    check(read_returns(turn(cells) if turned else cells), units=[1, 2, 3])


def test_a_stale_total_is_refused_and_a_destination_called_total_stays():
    with pytest.raises(InputError, match=r'"Total" looks like a total, but has 120 .* give 115'):
        read_returns([["A", "B", "Total"], [45, 20, 65], [70, 45, 120], [90, 75, 165]])
    assert read_returns([["A", "B", "Total"], [45, 20, 30], [70, 45, 50]]).names == ("A", "B", "Total")


def test_blanks_at_the_end_are_dropped_and_others_keep_their_place():
    check(
        read_returns([[4, _, 5, _], [_, _, _, _], [6, _, 9, ""], [_, _, " ", _]]),
        [[4, _, 5], [_, _, _], [6, _, 9]],
        None,
    )
    check(read_returns([[_, _], [4, 5]]), [[_, _], [4, 5]], None)
    check(read_returns([[_, "A"], [_, 5]]), [[_, 5]], ("Destination 1", "A"))


def test_blank_rows_are_spacing_beside_a_units_column():
    cells = under("Units", [1, 2, 3])
    cells.insert(2, [_, _, _])
    check(read_returns([[_] * 4, *([_, *row] for row in cells)]), units=[1, 2, 3])
    check(read_returns(cells, [[1], [_], [2], [3]]), units=[1, 2, 3])


def test_typed_numbers_and_other_number_types():
    cells = [
        [" 1,045 ", "(5)", "20%"],
        ["$ -", "N/A", Decimal("1.5")],
        [np.int32(3), np.float64(2), float("nan")],
    ]
    check(read_returns(cells), [[1045, -5, 0.2], [0, _, 1.5], [3, 2, _]], None)


@pytest.mark.parametrize(
    "units",
    [[1, 2, 4], [[1], [2], [4]], [["Units"], [1], [2], [4]], [[_], [1], [2], [4]], ["1", "2", "4", _, _]],
)
def test_units_as_a_list(units):
    check(read_returns([NAMES, *BODY], units), units=[1, 2, 4])


def test_units_may_run_on_beside_blank_rows():
    check(read_returns([*BODY, [_, _], [_, _]], [1, 2, 3, 4, 5]), names=None, units=[1, 2, 3])


COSTS = [[1, 3], [2, 5], [4, 6]]


@pytest.mark.parametrize(
    "costs",
    [
        COSTS,
        turn(COSTS),
        [NAMES, *COSTS],
        turn([NAMES, *COSTS]),
        [["Cost A", "Cost B", _], *([*row, _] for row in COSTS), [_, _, _]],
        [["Size", "A", "B"], ["S", 1, 3], ["M", 2, 5], ["L", 4, 6]],
        [["Option", "B", "A"], [1, 3, 1], [2, 5, 2], [3, 6, 4]],
    ],
)
@pytest.mark.parametrize(
    "returns",
    [[NAMES, *BODY], under("Option", [1, 2, 3]), under("Size", "SML"), turn(under("Project", "SML"))],
)
def test_units_as_a_table_of_costs(returns, costs):
    check(read_returns(returns, costs), units=COSTS)


def test_with_costs_for_it_a_first_column_that_counts_is_a_destination():
    returns = [[1, 5], [2, 7], [3, 8]]
    check(read_returns([NAMES, *returns], COSTS), returns, units=COSTS)


def test_projects_to_take_or_leave():
    check(
        read_returns([["Project", "NPV"], ["A", 5], ["B", 8]], [["Cost"], [10], [14]]),
        [[5, 8]],
        units=[[10, 14]],
    )
    check(read_returns([NAMES, [5, 8]], [[10, 14]]), [[5, 8]], units=[[10, 14]])
    check(read_returns([["Project", "Cost", "NPV"], ["A", 10, 5], ["B", 14, 8]]), [[5, 8]], units=[[10, 14]])


def test_one_offer_a_row():
    cells = [["Port", "Units", "Return"], ["A", 2, 70], ["B", 1, 20], ["a ", 1, 45]]
    check(read_returns(cells), [[45, 20], [70, _]], units=[1, 2])


def test_frames():
    check(read_returns(pd.DataFrame(BODY, columns=NAMES)))
    check(read_returns(pd.DataFrame(BODY, columns=NAMES, index=[5, 12, 13])), units=[5, 12, 13])
    check(read_returns(pd.DataFrame(BODY, columns=NAMES, index=[0, 1, 2])), units=[0, 1, 2])
    check(read_returns(pd.DataFrame(BODY, columns=NAMES, index=[5, 12, 13]).T), units=[5, 12, 13])
    check(read_returns(pd.DataFrame(under("", [5, 12, 13])[1:], columns=["Units", *NAMES])), units=[5, 12, 13])
    check(read_returns(pd.DataFrame(BODY, columns=[101, 205])), names=("101", "205"))
    check(read_returns(pd.DataFrame({"A": pd.array([4, _], "Int64"), "B": [np.nan, 2]})), [[4, _], [_, 2]])
    costs = pd.DataFrame(COSTS, columns=NAMES)
    check(read_returns(pd.DataFrame(BODY, columns=NAMES), costs[["B", "A"]]), units=COSTS)
    weights = read_weights(pd.DataFrame(BODY, columns=[1, 2], index=[7, 8, 9]))
    assert (weights.weights.tolist(), weights.row_names, weights.column_names) == (
        BODY,
        ("7", "8", "9"),
        ("1", "2"),
    )


@pytest.mark.parametrize(
    ("cells", "rows", "columns"),
    [
        (BODY, None, None),
        ([NAMES, *BODY], None, NAMES),
        (under("Company", "XYZ"), ("X", "Y", "Z"), NAMES),
        (under("Company", "XYZ")[1:], ("X", "Y", "Z"), None),
        (under(_, "XYZ", [1.0, 2.0]), ("X", "Y", "Z"), ("1", "2")),
        (under("Company", [1, 2, 3], [1, 2]), ("1", "2", "3"), ("1", "2")),
        (under("Line", [1, 2, 3], ["Jan", "Feb"]), ("1", "2", "3"), ("Jan", "Feb")),
    ],
)
def test_weights_with_labels_on_either_side(cells, rows, columns):
    table = read_weights(cells)
    assert (table.weights.tolist(), table.row_names, table.column_names) == (BODY, rows, columns)


def test_weights_that_count_are_still_weights():
    assert read_weights([["Jan", "Feb"], [1, 5], [2, 6], [3, 7]]).weights.shape == (3, 2)
    assert read_weights([["North", 1, 2, 3], ["South", 3, 2, 1]]).weights.shape == (2, 3)


@pytest.mark.parametrize(
    "fault",
    [
        True,
        False,
        "1_0",
        "nan",
        "8g9",
        "#N/A",
        -2146826246,
        -2146826243,
        float("inf"),
        10**400,
        b"5",
        datetime.date(2024, 1, 1),
    ],
)
def test_no_fault_slips_through_a_large_range(fault):
    chance = random.Random(4)
    for filler in (1.5, 7, _):
        cells = [[chance.random() if filler is _ else filler for _column in range(30)] for _row in range(400)]
        cells[5][5] = filler
        for row, column in [
            (0, 0),
            (399, 29),
            *((chance.randrange(400), chance.randrange(30)) for _try in range(3)),
        ]:
            spoilt = [list(line) for line in cells]
            spoilt[row][column] = fault
            with pytest.raises(InputError, match=f"row {row + 1} of column {column + 1} is "):
                read_returns(spoilt, list(range(400)))


def test_a_float_equal_to_an_error_code_is_a_number_and_the_range_is_left_alone():
    cells = [[-2146826246.0, "5"]]
    check(read_returns(cells), [[-2146826246, 5]], None)
    assert cells == [[-2146826246.0, "5"]]


def test_importing_loads_nothing_heavier_than_numpy():
    code = "import sys, xlsolver.tables; print({'pandas', 'openpyxl', 'xlwings', 'chardet'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"
