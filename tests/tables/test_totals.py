"""Totals are found by one finder, in lists and in tables: never taken for things, and things never for totals."""

import itertools
import random

import numpy as np
import openpyxl
import pytest
from openpyxl.worksheet.table import Table

from xlsolver.errors import InputError
from xlsolver.recalc import recalculate
from xlsolver.tables.cells.grid import REST, range_grid
from xlsolver.tables.files import InputFile, ReadOptions, read_returns_file, read_table
from xlsolver.tables.totals import drop_totals, total_rows


def totals_in(grid, used):
    body = grid.part(REST)
    names = body.transposed().top_labels()
    return np.flatnonzero(total_rows(body, names, [body.numbers[:, column] for column in used])).tolist()


def found(text, used=(-2, -1)):
    rows = [line.split(",") for line in text.split("|")]
    return totals_in(range_grid([["Heading"] * len(rows[0]), *rows], "list"), used)


@pytest.mark.parametrize(
    ("text", "totals"),
    [
        ("ERP,500,110|CRM,400,100|IT Total,900,210|Depot,300,90|Ops Total,300,90|Grand Total,1200,300", [2, 4, 5]),
        ("Depot,300,60|Ops Total,300,60|ERP,500,110|CRM,400,100|IT Total,900,210|Grand Total,1200,270", [1, 4, 5]),
        ("IT,ERP,500,110|IT,CRM,400,100|IT,Subtotal,900,210|Ops,Web,200,30|Ops,Subtotal,200,30", [2, 4]),
        ("Depot,300,60|ERP,500,110|CRM,400,100|IT Total,900,210|Total,1200,270", [3, 4]),
        ("IT total,900,210|ERP,500,110|CRM,400,100|Ops total,500,120|Depot,300,90|Web,200,30", [0, 3]),
        ("ERP,500,110|CRM,400,100|Depot,300,60|Web,200,30|Lab,100,20|Wadarta,,320", [5]),
        ("ERP,500,110|CRM,400,100|IT xb,900,210|Depot,300,90|Ops xb,300,90|Wadarta,1200,300", [2, 4, 5]),
        ("ERP,500,110|CRM,400,100|,900,210", [2]),
        ("ERP,10.4,1.1|CRM,20.4,2.2|Web,30.4,3.3|Total,61.3,6.6", [3]),
        ("Low,100,1|High,300,6|Average,200,3.5", [2]),
        ("Low,100,1|Average,200,5|High,300,6", []),
        ("Low,100,1|Average,200,2|High,300,3", []),
        ("Low,100,1|High,300,6|Average,200,5", []),
        ("A,100,10|B,200,20|C,300,30", []),
        ("P0,2000000000.02,1000000000.02|P1,999999999.97,2000000000.04|P2,2999999999.97,2000000000.03", []),
        ("Tent,3,4|Stove,2,3|Rope,5,7", []),
        ("ERP,500,110|CRM,500,110|Web,200,30|App,200,30", []),
        ("ERP,North,500,110|CRM,South,400,100|Web,All,900,500", []),
        ("Shell,500,110|BP,400,100|Total,300,95", []),
        ("Total North,500,110|Total South,400,100|Total East,700,95", []),
    ],
)
def test_which_rows_are_totals(text, totals):
    assert found(text) == totals


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("ERP,500,110|CRM,400,100|Depot,300,60|Wadarta,1200,270", '"Wadarta" .* call it "Total"'),
        ("ERP,IT,500,110|CRM,IT,400,100|Total,,900,210|Web,Ops,320,93|,Ops xb,320,93", '"Ops xb"'),
        ("ERP,500,110|CRM,400,100|IT Total,950,220|Depot,300,90", '"IT Total" looks like a total'),
        ("ERP,500,110|CRM,400,100|Depot,300,60|Total,750,165", '"Total" looks like a total'),
    ],
)
def test_what_cannot_be_told_is_asked_about(text, said):
    with pytest.raises(InputError, match=said):
        found(text)


@pytest.mark.parametrize("order", [1, -1])
def test_a_series_in_which_each_figure_is_the_sum_of_others_has_no_totals(order):
    chance, fibonacci = random.Random(1), [1, 2]
    for _ in range(19):
        fibonacci.append(sum(fibonacci[-2:]))
    for series in (fibonacci, [2**power for power in range(21)], [0.5**power for power in range(45)]):
        assert found("|".join(f"{word(chance)},1,{figure}" for figure in series[::order]), used=(2,)) == []


def test_one_of_three_weights_may_be_the_sum_of_the_others():
    weights = range_grid([["North", 0.67], ["South", 2.05], ["East", 2.72]], "weights")
    assert drop_totals(weights, []).height == 3


def test_either_answer_to_the_question_settles_it():
    assert found("ERP,500,110|CRM,400,100|Depot,300,60|Total,1200,270") == [3]
    assert found("ERP,500,110|Wadarta,1200,270|CRM,400,100|Depot,300,60") == []


def word(chance):
    return "".join(chance.choice("bdfgkpqvxz") + chance.choice("aeiouy") for _ in range(3)).capitalize()


def seeded_things(chance, count):
    largest, step = chance.choice([(9, 1), (20, 50), (90, 10), (900, 1), (90_000, 0.01)])
    return [[word(chance), *(round(chance.randint(1, largest) * step, 2) for _ in range(2))] for _ in range(count)]


def with_totals(chance):
    """Groups of things under subtotals and a total, all under unknown labels; and which rows those are."""
    groups = [seeded_things(chance, chance.choice([1, 2, 3, 3, 4, 6])) for _ in range(chance.randint(2, 4))]
    has_subtotals, label, rows, totals = chance.random() < 0.7, word(chance), [], []

    def add_total(name, things):
        totals.append(len(rows))
        rows.append([name, *(round(sum(thing[column] for thing in things), 2) for column in (1, 2))])

    for group in groups:
        rows += group
        if has_subtotals:
            add_total(f"{word(chance)} {label}", group)
    if not has_subtotals or chance.random() < 0.7:
        add_total(word(chance), list(itertools.chain(*groups)))
    return rows, totals


def outcomes(make, seed, count, used):
    chance = random.Random(seed)
    for rows, totals in (make(chance) for _ in range(count)):
        try:
            yield "right" if totals_in(range_grid([["Name", "A", "B"], *rows], "list"), used) == totals else rows
        except InputError:
            yield "asked"


def test_totals_under_unknown_labels_are_left_out():
    seen = list(outcomes(with_totals, 1, 150, (1, 2)))
    assert [each for each in seen if each not in ("right", "asked")] == []
    assert seen.count("right") > 0.8 * len(seen)


@pytest.mark.parametrize("used", [(1, 2), (2,)])
def test_no_thing_is_taken_for_a_total(used):
    seen = list(outcomes(lambda chance: (seeded_things(chance, chance.randint(3, 9)), []), 2, 400, used))
    assert set(map(str, seen)) == {"right"}


def test_a_table_loses_its_subtotals_on_both_sides():
    rows = [
        ["Store", "Jan", "Feb", "Q1 total", "Apr", "Total"],
        ["Ely", 11, 23, 34, 5, 39],
        ["York", 7, 40, 47, 9, 56],
        ["Total", 18, 63, 81, 14, 95],
    ]
    left_out = []
    assert drop_totals(range_grid(rows, "weights"), left_out).numbers[1:, 1:].tolist() == [[11, 23, 5], [7, 40, 9]]
    assert left_out == ['the column "Q1 total"', 'the column "Total"', 'the row "Total"']


def test_in_a_file_a_certain_sum_is_left_out_with_a_note_unless_the_range_says_otherwise(tmp_path):
    (path := tmp_path / "table.csv").write_text("Units,A,B,Wadarta\n1,41,52,93\n2,66,83,149\n3,90,97,187\n")
    table, note = read_returns_file(InputFile(path), ReadOptions())
    assert table.names == ("A", "B")
    assert 'left out the column "Wadarta"' in note
    assert read_returns_file(InputFile(path), ReadOptions(range="A:D"))[0].names == ("A", "B", "Wadarta")


@pytest.mark.parametrize("name", ["*Alpha", "* Alpha"])
@pytest.mark.parametrize("place", range(3))
def test_a_name_may_start_with_a_star_and_a_footnote_is_still_none(tmp_path, name, place):
    rows = ["Beta,16000", "Gamma,1580"]
    rows.insert(place, f"{name},4700")
    (path := tmp_path / "votes.csv").write_text("\n".join(["Party,Votes", *rows, "* as counted in May, 2024"]))
    assert read_table(InputFile(path), ReadOptions()).grid.extent() == "A1:B4"


def saved(tmp_path, rows, prepare=lambda sheet: None, **options):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    prepare(book.active)
    book.save(path := tmp_path / "list.xlsx")
    return read_table(InputFile(path), ReadOptions(recalculate=recalculate, **options)).grid


THINGS = [["Name", "Cost", "NPV"], ["A", 100, 10], ["B", 200, 20]]


@pytest.mark.parametrize("formula", ["=SUM(C2:C3)", "=SUBTOTAL(109,C2:C3)", "=SUM($C$2,C3)"])
def test_a_sum_of_the_rows_above_makes_a_total_of_any_row(tmp_path, formula):
    assert totals_in(saved(tmp_path, [*THINGS, ["C", 300, formula]]), (1, 2)) == [2]
    assert totals_in(saved(tmp_path, [*THINGS, ["C", 300, 30]]), (1, 2)) == []


def test_a_sum_along_the_row_or_of_another_column_does_not(tmp_path):
    assert totals_in(saved(tmp_path, [*THINGS, ["C", "=SUM(C2:C3)", "=SUM(B4:B4)"]]), (1, 2)) == []


def test_the_totals_row_of_a_table_is_one_whatever_it_holds_and_the_table_can_be_named(tmp_path):
    rows = [*THINGS, ["Shown", 150, 15], [], ["Other", "Cost", "NPV"], ["X", 1, 2], ["Y", 3, 4]]
    table = Table(displayName="Projects", ref="A1:C4", totalsRowCount=1)
    for name in ("projects", "Projects[#All]"):
        grid = saved(tmp_path, rows, lambda sheet: sheet.add_table(table), range=name)
        assert (grid.extent(), totals_in(grid, (1, 2))) == ("A1:C4", [2])
    with pytest.raises(InputError, match='Its tables are "Projects"'):
        saved(tmp_path, rows, lambda sheet: sheet.add_table(table), range="Table9")


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    rows = [["Name", "Team", "NPV"], ["A", "IT", 1], ["B", None, 2], ["C", None, 4], ["D", None, 9]]
    grid = saved(tmp_path, rows, lambda sheet: sheet.merge_cells("B2:B4"))
    assert grid.part(REST, [1]).transposed().top_labels() == ["IT", "IT", "IT", ""]


FIVE = "Ax,34,11|Bo,51,19|Cy,27,6|Di,63,25|Ed,45,14"


@pytest.mark.parametrize(
    ("footer", "used", "totals"),
    [
        ("Razem,220,75|Średnia,44,15|Maks.,63,25", (2,), [5, 6, 7]),
        ("Średnia,44,15|Razem,220,75", (2,), [5, 6]),
        ("Wadarta,220,75|Dhexe,44,15|Yar,27,6|Tiro,5,5", (1, 2), [5, 6, 7, 8]),
        ("Dhexe,44,15|Wadarta,220,75", (1, 2), [5, 6]),
        ("Celkem,220,15", (2,), [5]),
        ("IT total,220,75|Depot,80,25", (2,), [5]),
        ("Total,220,75|Depot,44,30", (1, 2), [5]),
        ("Depot,44,15", (1, 2), []),
        ("Celkem,,15", (2,), [5]),
        ("Total (5),220,75|Total with VAT,264,90", (1, 2), [5, 6]),
    ],
)
def test_the_statistics_beside_a_total_go_with_it(footer, used, totals):
    assert found(f"{FIVE}|{footer}", used) == totals


def test_a_row_that_is_not_on_offer_still_counts_towards_the_total():
    assert found("ERP,520,113|CRM,410,n/a|Depot,305,64|Web,215,57|Wadarta,1450,234", used=(2,)) == [4]


@pytest.mark.parametrize(
    "formula", ["=ROUND(SUM(@2:@3),-2)", '=SUMIF($A2:$A3,"B",@$2:@$3)', "=SUMPRODUCT(@2:@3,B2:B3)"]
)
def test_a_row_of_formulas_over_its_columns_is_a_total(tmp_path, formula):
    assert totals_in(saved(tmp_path, [*THINGS, ["C", *(formula.replace("@", it) for it in "BC")]]), (1, 2)) == [2]


def test_a_row_of_statistics_is_a_total_but_one_estimate_is_not(tmp_path):
    assert totals_in(saved(tmp_path, [*THINGS, ["C", "=AVERAGE(B2:B3)", "=MAX(C2:C3)"]]), (1, 2)) == [2]
    assert totals_in(saved(tmp_path, [*THINGS, ["C", "=AVERAGE(B2:B3)", 45]]), (1, 2)) == []


def test_a_column_called_total_that_adds_up_in_one_row_by_chance_is_kept():
    rows = [["Units", "Sales", "Web", "Total"], [10, 20, 34, 54], [20, 47, 68, 86], [30, 66, 99, 121]]
    assert drop_totals(range_grid(rows, "returns"), []).width == 4


@pytest.mark.parametrize(
    ("upper", "lower", "merged", "headings"),
    [
        ("Name,Cost,,NPV,", ",Y1,Y2,,Jobs", "A1:A2 B1:C1 D1:D2", "Name,Y1,Y2,NPV,Jobs"),
        ("Name,Cost,,,NPV", ",Y1,Y2,Y3,", "B1:D1", "Name,Y1,Y2,Y3,NPV"),
        ("Name,Cost,,,", ",Y1,Y2,Y3,Y4", "A1:A2 B1:E1", "Name,Y1,Y2,Y3,Y4"),
        (
            "Name,Cost,,Gain,",
            ",2026,2027,2026,2027",
            "A1:A2 B1:C1 D1:E1",
            "Name,Cost 2026,Cost 2027,Gain 2026,Gain 2027",
        ),
        ("Plan,,,,", "Name,A,B,C,D", "A1:E1", "Name,A,B,C,D"),
    ],
)
def test_a_heading_merged_over_columns_gives_way_to_those_under_it(tmp_path, upper, lower, merged, headings):
    top = [[int(cell) if cell.isdigit() else cell or None for cell in row.split(",")] for row in (upper, lower)]
    rows = [*top, ["ERP", 5, 3, 9, 4], ["CRM", 2, 8, 7, 1], ["Web", 6, 6, 3, 2]]
    grid = saved(tmp_path, rows, lambda sheet: list(map(sheet.merge_cells, merged.split())))
    assert (",".join(grid.top_labels()), grid.height) == (headings, 4)


def test_sections_set_apart_by_blank_rows_can_be_read_as_one_list(tmp_path):
    rows = [*THINGS, [], ["Indoors"], ["C", 70, 9], ["D", 40, 5]]
    with pytest.raises(InputError, match="If they are parts of one, give --range A1:C7"):
        saved(tmp_path, rows)
    assert saved(tmp_path, rows, range="A1:C7").height == 6
