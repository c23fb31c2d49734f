"""The LAMBDAs of the very file that we ship, in two independent engines, against the Python counterparts."""

import random
import re

import pytest

from tests.lambdas import calls
from tests.lambdas.calls import COUNTERPARTS, STARTER, agree, calculated_anew, is_refusal, python_gives
from tests.lambdas.engines import Formulon, Ironcalc
from tests.test_docs import sample_cells
from tests.xlsx.building import parts_of, zipped
from xlsolver.lambdas.names import our_names
from xlsolver.workbook.paper.printed import paper_case
from xlsolver.workbook.portable.template import finish_with_names
from xlsolver.workbook.returns.template import lay_out_template
from xlsolver.workbook.sheets import quietly
from xlsolver.xlsx.book import read_book

TEAMS = [["Teams", "North", "South"], [1, 45, 20], [2, 70, 45], [3, 90, 75]]
NAMES, *FIGURES = (row[1:] for row in TEAMS)


@pytest.fixture(scope="module", params=[Formulon, Ironcalc])
def engine(request):
    return request.param(STARTER)


def seeded(engine, kind, count):
    """Each engine gets calls of its own."""
    rng = random.Random(type(engine).__name__)
    for call in (kind(rng) for _ in range(count)):
        yield call, engine.call(*call), python_gives(*call)


@pytest.mark.parametrize(
    "kind", [calls.plain_plan, calls.ordinary_plan, calls.plain_split, calls.money_split, calls.plain_pick]
)
def test_they_give_what_their_counterparts_give(engine, kind):
    answered = 0
    for call, rows, expected in seeded(engine, kind, 25):
        assert agree(rows, expected), call
        answered += not is_refusal(rows)
    assert answered >= 12


@pytest.mark.parametrize(
    ("kind", "count"), [(calls.awkward_plan, 70), (calls.awkward_split, 30), (calls.named_plan, 30)]
)
def test_a_table_that_the_counterpart_questions_or_reads_otherwise_never_gets_another_answer(engine, kind, count):
    answered = 0
    for call, rows, expected in seeded(engine, kind, count):
        assert is_refusal(rows) or agree(rows, expected), (call, expected)
        answered += not is_refusal(rows)
    assert answered >= count / 10


@pytest.mark.parametrize(
    "call",
    [
        ([[2, 900, 300], [3, 1500, 400], [5, 2100, 900], [7, 3600, 1100], [8, 3900, 1500]], 15),
        ([[2, 4, 6, 8], [11, 20, 26, 29], [8, 19, 27, None], [13, 18, None, None]], 12),
        ([[2, 3, 4, 5, 6], [30, 52, 61, 88, 95]], 10),
        ([[1, 2, 3, 4], [48, 26, 19, 17], [96, 51, 30, 24], [40, 33, 29, 28]], 6, None, None, None, "min"),
        ([[1, 2, 5, 9], [48, 26, 19, 17], [96, 51, 30, 24], [40, 33, 29, 28]], 6, None, None, None, "min"),
        ([[1, 2, 3, 4, 5], [2, 3, 4, 5, 6], [18, 31, 35, 52, 55]], 10),
        ([[1, 2, 4, 5, 7], [2, 3, 5, 6, 8], [18, 31, 35, 52, 55]], 10),
        ([[20, 35, 44, 50], [31, 52, 60, 66], [12, 22, 30, 37], [25, 41, 49, 58]], 4),
        ([[0, 0], [500, 460], [410, 430], [330, 370]], 6, [[0], [2], [4], [6]]),
        ([["North", "South", "East"], [5, 3, 9]], 5, 5),
    ],
)
def test_figures_that_may_be_amounts_or_costs_are_refused(engine, call):
    ((_, message),) = engine.call("DP.VALUE", *call)
    assert " may be " in message


@pytest.mark.parametrize("place", range(3))
def test_a_destinations_name_alone_draws_no_refusal(engine, place):
    for word in calls.TELLING[place::3]:
        names = ["Sales", "Marketing"] if word != "Sales" else ["North", "South"]
        names.insert(place, word)
        rows = [["Teams", *names], [1, 45, 21, 50], [2, 70, 46, 71], [3, 90, 75, 80]]
        if (word, place) != ("Quantity", 0):  # Beside the rows' numbers, that may well head the amounts.
            assert engine.call("DP.ALLOCATE", rows, 5) == [[1, 3, 1]], word


def test_weights_may_have_names_that_are_words_for_a_total(engine):
    stores = [["Store", "Total sales"], ["Mall", 10], ["All Saints", 60], ["Quay", 30]]
    assert engine.call("DP.SPLIT", stores, 10) == python_gives("DP.SPLIT", stores, 10) == [[1], [6], [3]]


def test_a_figures_digits_are_counted_without_its_decimal_mark(engine):
    figures = [0, 7, 1200, 0.5, 12.25, 0.003, -104.5, 1234567.8, 999999.7]
    assert [engine.call("_DP.Digits", figure)[0][0] for figure in figures] == [0, 1, 2, 1, 4, 1, 4, 6, 1]
    assert "&" not in our_names()["_dp.digits"].formula + our_names()["_dp.endsinsum"].formula


def test_the_noise_of_a_difference_is_no_digit(engine):
    cents = 12345.67 - 12345.6
    assert agree(engine.call("DP.SPLIT", [[1, 1]], cents), [[0.04, 0.03]])
    assert agree(engine.call("DP.SPLIT", [[1, 1]], 1, None, None, [[cents, None]], 0.01), [[0.07, 0.93]])


def test_a_row_without_weights_gets_no_shares(engine):
    table = [[1, 3], [None, None], [None, None]]
    assert is_refusal(engine.call("DP.SPLIT", table, [[8], [4], [4]]))
    assert agree(engine.call("DP.SPLIT", table, [[8], [4]]), [[2, 6], [1, 3]])


def test_a_table_may_start_with_a_loss(engine):
    assert engine.call("DP.ALLOCATE", [[-5, 10, 18, 24], [12, 30, 41, 48], [3, 9, 14, 17]], 4) == [[0, 0, 2, 2]]


def test_decimal_returns_keep_the_rule_for_ties(engine):
    assert engine.call("DP.ALLOCATE", [[0.1, 0.2], [0.3, 0.3]], 2) == [[0, 2]]


def test_a_blank_cell_is_a_skipped_argument(engine):
    assert engine.call("DP.ALLOCATE", TEAMS, *[[[None]]] * 6) == engine.call("DP.ALLOCATE", TEAMS) == [[1, 2]]


def test_the_examples_of_the_manual(engine):
    page = (STARTER.parents[1] / "docs" / "portable.md").read_text(encoding="utf-8")
    cells, examples = sample_cells(page), re.findall(r"```excel\n=(DP\.\w+)\((.*)\)\n([^`]+)", page)
    assert examples

    def argument(text):
        column = re.fullmatch(r"([A-Z])(\d+):\1(\d+)", text)
        return (
            [[cells[f"{text[0]}{row}"]] for row in range(int(column[2]), int(column[3]) + 1)] if column else float(text)
        )

    for name, arguments, shown in examples:
        assert engine.call(name, *map(argument, arguments.split(", "))) == [[float(each)] for each in shown.split()]


def with_entry(entry):
    return [*TEAMS[:2], [2, 70, entry], TEAMS[3]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (("DP.VALUE", with_entry("7O")), 'returns: row 2 of "South" is "7O", not a number'),
        (("DP.VALUE", with_entry("#N/A")), 'returns: row 2 of "South" is #N/A'),
        (("DP.VALUE", with_entry(True)), 'returns: row 2 of "South" is "TRUE", not a number'),
        (("DP.VALUE", [["5 kr", "7 kr"], *FIGURES]), 'returns: row 1 of "Destination 1" is "5 kr", not a number'),
        (("DP.VALUE", [[45658, 45689], *FIGURES]), "returns: the top row may be years or dates"),
        (("DP.VALUE", [["Weight", "Value"], *FIGURES], 100), 'returns: "Value" would be a destination'),
        (("DP.VALUE", [["Teams", "A", "Total", "B"], [1, 45, 66, 20], [2, 70, 115, 45]]), 'returns: "Total" may be a'),
        (("DP.VALUE", [["Teams", "A", "B", "Mean"], [1, 45, 20, 33], [2, 70, 45, 58]]), 'returns: "Mean" may be a'),
        (("DP.SPLIT", [["A", 4], ["B", 7], ["C", 2], ["Total", 9]], 5), 'weights: "Total" may be a total'),
        (("DP.VALUE", TEAMS, "five"), 'total: the value is "five", not a number'),
        (("DP.VALUE", TEAMS, 7), "no feasible plan: the destinations can take only 6"),
        (("DP.VALUE", TEAMS, 3, None, 2), "no feasible plan: the smallest amounts allowed take 4"),
        (("DP.VALUE", TEAMS, 3, None, [[1, 1, 1]]), "minimum: give one number for all, or one row or column of 2"),
        (("DP.VALUE", TEAMS, 3, None, None, None, "most"), 'objective: "most" is not an option'),
        (("DP.STAGE", TEAMS, 3), "stage: give a whole number from 1 to 2"),
        (("DP.EVALUATE", TEAMS, [[1, 4]]), 'plan: 4 is not on offer at "South"'),
        (("DP.VALUE", FIGURES, 200_001, [[1, 2, 200_000]]), "the total is too large"),
        (
            ("DP.VALUE", [[row, row + 1] for row in [0.5, *range(2, 61)]], 99_000, [[1, *range(1000, 60_000, 1000)]]),
            "the search is too large",
        ),
        (("DP.FRONTIER", FIGURES, 50_000, [[1, 2, 49_000]]), "the result is too large"),
        (("DP.SPLIT", [[2, 3], [1, "x"], [4, 5]], 10), 'weights: row 2, entry 2 is "x", not a number'),
        (("DP.SPLIT", [[1, 2]], 100, None, None, None, 12), "total: 100 is not a multiple of the step"),
        (("DP.SPLIT", [[1, 2]], 100, None, None, None, 0), "step: 0 is not above 0"),
        (("DP.SPLIT", [[1, 2]], 100 / 3), "total: 33.33"),
        (("DP.SPLIT", [[1, 2]], -5, None, None, None, None, [[1, 0]]), "total: -5 is negative, but held"),
        (("DP.SPLIT", [[1, 2]], 5, None, None, None, None, [[1, -1]]), "held: -1 is negative"),
        (("DP.SPLIT", [["A", "B", "Cap"], [5, 3, 9], [2, 7, 4]], 5, None, None, "Cap"), "weights: beside the columns"),
        (("DP.SPLIT", [["Sales"], [5], [2]], 5, None, None, "Cap"), 'maximum: entry 1 is "Cap", not a number'),
        (("DP.SPLIT", [[1, 2]], 10**13), "total: 10000000000000 is too large"),
        (("DP.SPLIT", [[2]] * 1001, 10), "weights: 1001 entries share a total"),
        (("DP.SPLIT", [[2]] * 600, 10, "dhondt"), "weights: there are too many for this method"),
        (("DP.VALUE", [[5] * 201]), "returns: the table is too large"),
        (("DP.VALUE", [[None] * 201] * 100), "returns: the range is too large"),
        (("DP.PICK", *[[[2**power for power in range(14)]]] * 2, 10_000), "the search is too large"),
        (("DP.SCHEDULE", [[1, 0]], 5), "weights: one is 0"),
        (("DP.PICK", [[5, 6]], [[1, -1]], 1), "costs: -1 is negative"),
        (("DP.PICK", [[5, 6, 7, 8, 26]], [[1, 2, 3, 4, 10]], 10), "the last row is the sum of the others"),
        (("DP.PICK", [[5]] * 251, [[1]] * 251, 1), "the list is too long"),
    ],
    ids=lambda given: given if isinstance(given, str) else given[0],
)
def test_a_refusal_is_an_error_and_a_message(engine, call, message):
    ((error, text),) = engine.call(*call)
    assert error == "#VALUE!"
    assert text.startswith(f"#DP! {message}")


def test_the_advice_on_an_ambiguous_table_leads_to_its_plan(engine):
    falling = [["Teams", "North", "South"], *([teams, 90 - teams, 80 - 2 * teams] for teams in range(1, 6))]
    ((_, message),) = engine.call("DP.ALLOCATE", falling, 4)
    falling[0][0] = re.findall('"(.*?)"', message)[-1]
    assert engine.call("DP.ALLOCATE", falling, 4) == python_gives("DP.ALLOCATE", falling, 4) == [[3, 1]]


def test_the_self_check_says_nothing_until_the_user_types_and_then_tells_the_truth(tmp_path):
    sheets = read_book(STARTER.read_bytes()).sheets
    assert {sheets[-1].values[row, 3] for row in range(7, 16)} == {"not yet tested"}
    parts, part, path = parts_of(STARTER.read_bytes()), sheets[-1].part, tmp_path / "typed.xlsx"
    parts[part], count = re.subn(rb'<c r="C4"[^>]*(?:/>|></c>)', b'<c r="C4"><v>1</v></c>', parts[part])
    assert count == 1
    # Every function rounds with this helper.
    broken = parts["xl/workbook.xml"].replace(b"numbers_whole_+0.5", b"numbers_whole_*0")
    for names, expected in ((parts["xl/workbook.xml"], {"works"}), (broken, {"fails"})):
        path.write_bytes(zipped(parts | {"xl/workbook.xml": names}))
        value_in = Formulon(path).calculate()
        assert {value_in(len(sheets) - 1, row, 3) for row in range(7, 16)} == expected


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("portable") / "template.xlsx"
    path.write_bytes(finish_with_names(lay_out_template(paper_case(), quietly, portable=True)))
    return path


@pytest.mark.parametrize("kind", [Formulon, Ironcalc])
def test_the_cells_of_the_starter_and_the_template_give_their_stored_results(kind, template, tmp_path):
    called = {name for path in (STARTER, template) for name in calculated_anew(kind, path, tmp_path / path.name)}
    assert called >= COUNTERPARTS.keys()
