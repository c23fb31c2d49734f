import doctest
import json
import re
import shlex
from pathlib import Path

import pytest

import xlsolver
from tests.tables.returns.following import Cell, Command, Frame
from xlsolver.udfs import DPSCHEDULE, DPSPLIT

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "tables" / "cases"
COMMANDS = ROOT / "tests" / "data" / "commands"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))["split"]
MANUAL = (ROOT / "docs" / "splits.md").read_text(encoding="utf-8")
_ = None


@pytest.mark.parametrize("name", EXPECTED)
def test_the_cases(run, name):
    outcome = run("split", CASES / name, *EXPECTED[name]["flags"].split(), "--json")
    assert json.loads(outcome.out)["schedule"] == EXPECTED[name]["shares"]


@pytest.mark.parametrize(
    ("names", "seats"),
    [
        (["Hare", "Hamilton", "hare-niemeyer", "largest remainder"], [5, 2, 1, 1, 1, 0]),
        (["D'Hondt", "d’Hondt", "Jefferson"], [5, 2, 2, 1, 0, 0]),
        (["Sainte-Laguë", "Sainte Lague", "Webster"], [4, 2, 2, 1, 1, 0]),
    ],
)
def test_the_methods_by_their_usual_names(names, seats):
    votes = [47000, 16000, 15800, 12000, 6100, 3100]
    for name in names:
        assert xlsolver.split(votes, 10, name).tolist() == seats
        assert DPSPLIT([votes], 10, name) == DPSCHEDULE([votes], 10, name, "direct") == [seats]


def test_totals_and_bounds_go_with_the_side_that_they_fit():
    weights = [["Site", "Nov", "Dec"], ["A", 1, 2], ["B", 1, 1], ["C", 2, 1]]
    by_column = [[2, 6], [2, 3], [4, 3]]
    for totals in ([8, 12], [[8], [12]], [["Dec", "Nov"], [12, 8]]):
        assert DPSPLIT(weights, totals) == by_column
    assert DPSPLIT(weights, [3, 4, 6]) == DPSPLIT(weights, [[_], [3], [4], [6]]) == [[1, 2], [2, 2], [4, 2]]
    assert DPSPLIT(weights, [8, 12], maximum=[[4], [_], [_]]) == [[2, 4], [2, 4], [4, 4]]
    assert DPSPLIT([["Firm", "N", "S"], ["A", 2, 1]], 10, maximum=[[2, _]]) == [[2, 8]]
    assert DPSCHEDULE([[1, 1], [1, 3], [2, 3]], [5, 10]) == [[2, 6], [2, 2], [1, 2]]


STORES = [["Store", "On hand", "Demand", "Cap"], ["North", 40, 100, _], ["South", 10, 80, 20], ["East", 90, 100, _]]


def test_a_heading_stands_for_its_column_in_a_cell_a_frame_and_a_file(run, tmp_path):
    expected = [[40], [20], [0]]
    text = "Store,On hand,Demand,Cap|North,40,100,|South,10,80,20|East,90,100,"
    with_total = [*STORES, ["Total", 140, 280, _]]
    for table in (STORES, with_total):
        assert DPSPLIT(table, 60, maximum="cap", held=[["On hand"]]) == expected
        assert DPSPLIT(list(zip(*table, strict=True)), 60, maximum="Cap", held="On hand") == [[40, 20, 0]]
    held, demand, cap = ([[row[place]] for row in STORES] for place in (1, 2, 3))
    assert DPSPLIT(demand, 60, maximum=cap, held=held) == expected
    assert xlsolver.split(Frame(text).frame, 60, maximum="Cap", held="On hand").tolist() == expected
    path = Command(run, tmp_path / "stores.csv", text).path
    for flags in (
        ["--held", "On hand", "--maximum", "Cap"],
        ["--held", "B", "--maximum", ",20,", "--column", "C"],
    ):
        answer = json.loads(run("split", path, "--total", 60, *flags, "--json").out)
        assert (answer["held"], answer["schedule"]) == ([[40], [10], [90]], expected)
        assert answer["ends_with"] == [[80], [30], [90]]
    assert 'no column "Stock"' in run("split", path, "--total", 60, "--held", "Stock").err
    assert "or by its letter" in run("split", path, "--total", 60, "--column", "C", "--held", 2).err
    assert "Name one with --column" in run("split", path, "--total", 60, "--held", "On hand").err


def test_a_series_goes_with_the_weights_by_its_index():
    frame = Frame("Store,On hand,Demand|North,40,100|South,10,80|East,90,100").frame.set_index("Store")
    held = frame["On hand"].sort_values()
    assert xlsolver.split(frame[["Demand"]], 60, held=held).tolist() == [[21], [39], [0]]
    assert xlsolver.split(frame["Demand"], 60, held=held).tolist() == [21, 39, 0]


def test_the_weights_may_be_their_own_caps():
    orders = [["Customer", "Ordered"], ["A", 30], ["B", 10]]
    assert DPSPLIT(orders, 20, maximum="Ordered") == [[15], [5]]
    assert "maximums allow only 40" in DPSPLIT(orders, 50, maximum="Ordered")


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (STORES, {"held": "Stock"}, 'held: the value is "Stock", not a number or a heading'),
        (STORES, {"held": "On hand"}, 'there are 2: "Demand", "Cap"'),
        (STORES, {"held": "Store", "maximum": "Cap", "minimum": "On hand"}, '"North", not a number'),
        ([["Cap", "Sales", "Cap"], [1, 2, 3]], {"maximum": "Cap"}, '"Cap" appears twice'),
    ],
)
def test_a_heading_that_will_not_do_is_named(table, arguments, message):
    assert message in DPSPLIT(table, 60, **arguments)


def test_totals_that_run_across_a_list_get_a_split_each():
    column, side_by_side = [["Band", "Share"], ["Top", 1], ["Rest", 3]], [[1, 2], [3, 6]]
    for totals in ([[4, 8]], [["Staff", 4, 8, _]], [["Sales", "IT"], [4, 8]]):
        assert DPSPLIT(column, totals) == side_by_side
    assert DPSPLIT([[1, 3]], [[4], [8]]) == xlsolver.split([1, 3], [4, 8]).tolist() == [[1, 3], [2, 6]]
    assert xlsolver.split(Frame("Band,Share|Top,1|Rest,3").frame, [4, 8]).tolist() == side_by_side
    assert DPSPLIT(column, [[4], [8]]) == DPSPLIT(column, [["Rest", "Top"], [8, 4]]) == [[4], [8]]
    assert DPSPLIT(column, [[4, 8]], maximum=[[_, _], [2, 5]]) == [[2, 3], [2, 5]]


def test_a_table_with_one_row_filled_in_keeps_a_total_for_each_row():
    table = [["Jan", "Feb"], [1, 3], [_, _], [_, _]]
    for totals in ([[8], [4], [0]], [["Total"], [8], [4], [_]], [[_], [8], [4], [0]]):
        assert DPSPLIT(table, totals) == [[2, 6]]
    assert DPSPLIT([[1, _, _], [3, _, _]], [[8, 0, 0]]) == [[2], [6]]
    assert DPSPLIT(table, [[8], [4]]) == [[2, 6], [1, 3]]


def test_a_frames_own_column_of_totals_runs_along_its_weights():
    frame = Frame("Store,Jan,Due|North,1,4|South,3,8").frame
    assert xlsolver.split(frame[["Jan"]], frame["Due"]).tolist() == [[4], [8]]
    named = frame.set_index("Store")
    assert xlsolver.split(named[["Jan"]], named["Due"][::-1]).tolist() == [[4], [8]]


def test_a_total_with_a_decimal_comma_is_pointed_out(run):
    assert "write it as 1000.50." in run("split", COMMANDS / "receipt.csv", "--total", "1000,50").err
    assert "with a point: 1.05" in run("split", COMMANDS / "receipt.csv", "--total", "1,05").err


def test_cents_are_printed_with_two_decimals(run):
    assert "32.50" in run("split", COMMANDS / "rating_bands.csv", "--total", 50, "--step", 0.01).out


def test_a_list_of_totals_may_be_negative_and_one_that_looks_like_thousands_is_pointed_out(run):
    answer = json.loads(run("split", COMMANDS / "rating_bands.csv", "--total", "-20,-0.2", "--json").out)
    assert (answer["columns"], answer["schedule"][2]) == (["-20", "-0.2"], [-13, -0.13])
    assert "write it as 27300" in run("split", COMMANDS / "rating_bands.csv", "--total", "27,300").err


@pytest.mark.parametrize("typed", ["--h", "--he", "--hel"])
def test_released_abbreviations_keep_their_meaning(run, typed):
    assert run("split", typed) == run("split", "--help")
    assert '"Plan"' in run("split", CASES / "hidden_column.xlsx", "--total", 1, "--s", "Plan").err


def test_the_names_may_stand_after_the_weights(run, tmp_path):
    path = Command(run, tmp_path / "w.csv", "Sales,Store,Note|30,Mall,new|10,Quay,").path
    _, out, err = run("split", path, "--total", 8, "--json")
    assert json.loads(out) == {"schedule": [[6], [2]], "rows": ["Mall", "Quay"], "columns": ["Sales"]}
    assert 'left out the text column "Note".' in err


@pytest.mark.parametrize("flags", [["--column", "Sales"], ["--maximum", "Cap"]])
def test_subtotals_that_are_labelled_in_a_second_column_get_no_share(run, tmp_path, flags):
    rows = "Region,Store,Sales,Cap N,A,100, N,B,200,90 N,Subtotal,300, S,C,400, S,D,300, S,Subtotal,700,"
    (path := tmp_path / "sales.csv").write_text(rows.replace(" ", "\n"))
    assert json.loads(run("split", path, "--total", 100, *flags, "--json").out)["schedule"] == [[10], [20], [40], [30]]


def test_a_list_may_have_a_group_before_its_names_but_pairs_are_no_list(run, tmp_path):
    (path := tmp_path / "sales.csv").write_text("Region,Store,Sales\nNorth,Mall,10\nNorth,Quay,25\nSouth,Park,65")
    answer = json.loads(run("split", path, "--total", 20, "--json").out)
    assert (answer["rows"], answer["schedule"]) == (["Mall", "Quay", "Park"], [[2], [5], [13]])
    path.write_text("Firm,Month,Sales\nA,Jan,10\nA,Feb,25\nB,Jan,65\nB,Feb,5")
    assert "lists one weight a row" in run("split", path, "--total", 20).err


def test_serial_numbers_are_not_taken_for_weights():
    assert "may be labels or weights" in DPSPLIT([["Bezirk", "Stimmen"], [1, 5000], [2, 3000], [3, 2000]], 10)
    assert DPSPLIT([["Flat", "Area"], [101, 50], [205, 30], [307, 20]], 10) == [[5], [3], [2]]


def test_unlike_columns_are_not_divided_row_by_row_unless_that_is_meant(run, tmp_path):
    text = "Bank,Households,Share %|East,300,60|West,200,40|All,500,100"
    by_column, by_row = [[6], [4]], [[8, 2], [8, 2]]
    table = Command(run, tmp_path / "w.csv", text)
    advice = table.advice(run("split", table.path, "--total", 10, "--json").err)
    outcomes = [run(*shlex.split(each.replace("\\", "/"))[1:]) for each in advice]
    assert [json.loads(outcome.out)["schedule"] for outcome in outcomes] == [by_column, by_row, by_column]
    cell, frame = Cell(text, weights="A1:C4"), Frame(text).frame
    assert [cell.follow(each) for each in cell.advice(cell.follow("=DPSPLIT(weights,10)"))][:2] == [6, 8]
    with pytest.raises(xlsolver.InputError) as asked:
        xlsolver.split(frame, 10)
    calls = re.findall("^  (.*)", str(asked.value), re.MULTILINE)
    assert [eval(call, {"xlsolver": xlsolver, "frame": frame}).tolist() for call in calls[:2]] == [by_column, by_row]
    assert "unlike columns" in DPSPLIT([[1, 72], [2, 95], [3, 68]], 10)


@pytest.mark.parametrize(("command", "shown"), re.findall(r"\n\$ xlsolver (.*)\n((?:(?!```).*\n)+)", MANUAL))
def test_the_examples_of_the_manual(run, monkeypatch, command, shown):
    monkeypatch.chdir(CASES if (CASES / command.split()[1]).exists() else COMMANDS)
    status, out, err = run(*shlex.split(command))
    assert (status, err + out) == (0, shown)


@pytest.mark.parametrize("command", ["split", "schedule"])
def test_the_manuals_have_every_flag(run, command):
    manuals = MANUAL + (ROOT / "docs" / "input-files.md").read_text(encoding="utf-8")
    flags = set(re.findall(r"--[a-z-]+", run(command, "--help").out)) - {"--help"}
    assert {flag for flag in flags if f"`{flag}" not in manuals} == set()


def test_the_manuals_python_examples():
    assert doctest.testfile(str(ROOT / "docs" / "splits.md"), module_relative=False, encoding="utf-8") == (0, 3)
