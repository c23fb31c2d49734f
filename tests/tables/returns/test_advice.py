"""Each piece of advice, followed to the letter, gives the value of the meaning that it names."""

import json
import shlex
from pathlib import Path

import pytest

from tests.tables.returns.following import Cell, Command, Frame
from xlsolver.tables.advice.command import shell_word
from xlsolver.udfs import DPCURVE, DPVALUE

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))["solve"]
MARGINAL = "Reps,North,South,East|1,50,40,30|2,35,30,28|3,20,22,25|4,10,12,21|5,5,6,15"

# The table, its total and spend, and the value of each meaning in the order of the message.
AMBIGUOUS = {
    "names in groups": (
        "Project,Department,Cost,NPV|CRM,IT,250,50|ERP,IT,300,90|Line,Ops,650,100|Lift,Ops,40,20|Course,HR,150,42",
        (1000, "at_most"),
        [210, 190],
    ),
    "numbered things": ("Item,Weight,Value|1,2,31|2,3,47|3,1,14|4,5,60", (6, "at_most"), [92, 63]),
    "headings that need quoting": ('Item,Weight (kg),Value "A" in $|1,2,31|2,3,47|3,1,14|4,5,60', (6, None), [92, 63]),
    "a cost for each year": ("No,NPV,Year 1,Year 2|1,12,4,5|2,10,3,6|3,9,5,2", (8, "at_most"), [22, 23, 19, 21]),
    "a list laid across": ("Kitu,1,2,3,4|Uzito,2,3,1,5|Thamani,31,47,14,60", (6, "at_most"), [92, 63]),
    "one destination": ("Cost,NPV|250,50|300,30|650,195|40,20|150,42", (1000, "at_most"), [265, 195]),
    "several pieces": ("Item,Cost,Profit,Stock|Map,9,15,3|Tin,20,25,2", (50, "at_most"), [70, 40]),
    "figures for one piece": ("Item,Unit cost,Unit profit|Map,9,15|Tin,20,25", (50, "at_most"), [75, 40]),
    "percentages": (
        "Project,Investment,Return %|A,250,20%|B,300,10%|C,650,30%|D,40,50%|E,150,28%",
        (1000, "at_most"),
        [265, 289, 1.08],
    ),
    "unit prices": (
        "Customer,Quantity,Price|Ann,10,54.1|Bob,100,53.9|Ann,15,54.5|Dee,50,52.5",
        (28, "at_most"),
        [1520.2, 1358.5, 108.6],
    ),
    "marginal returns": (MARGINAL, (5, None), [185, 166, 115]),
    "rates down the rows": ("Spend,TV ROAS,Web ROAS|100,3,4|200,3.1,3.2", (200, None), [700, 7]),
    "pairs": (
        "TV kulu,TV tuotto,Web kulu,Web tuotto|100,300,50,200|200,500,100,320|300,600,150,380",
        (300, None),
        [820],
    ),
    "two columns of returns": ("Port,Units,Profit,Revenue|P,1,9,15|P,2,12,26|Q,1,4,14|Q,2,5,20", (2, None), [29, 13]),
    "costs that are the returns": ("Firm,Boxes sent out,Cost|P,2,118|P,4,221|Q,1,66|Q,4,214", (5, None, "min"), [287]),
    "steps beside row numbers": ("Nº,Horas,Mate,Lengua|1,0,12,17|2,2,15,19|3,4,21,22", (4, None), [38, 38]),
    "nothing as the least": (
        "Units,East,West,Dock|1,95,48,70|2,61,30,41|3,44,24,25|4,36,22,21",
        (4, None, "min"),
        [179, 21],
    ),
    "a first column": ("Drums,A,B|2,45,20|4,70,45|6,90,75", (4, None), [70, 120]),
    "a column that is no destination": ("Units,A,B,Cost|1,45,20,100|2,70,45,200", (2, None), [70, 200]),
    "a list that does not say how to spend": ("Project,A,B,C|Cost,30,45,25|NPV,48,70,33", (70, None), [103, 103]),
    "costs in groups": (
        "Reparto,Costo,Ricavo|Cantina,20,34|Cantina,35,60|Vigneto,15,22|Vigneto,30,41|Negozio,10,19|Negozio,25,30",
        (65, None),
        [113, 101, 101],
    ),
    "pairs of costs": (
        "TV kostnad,TV intäkt,Webb kostnad,Webb intäkt|10,25,10,31|20,44,30,70|40,69,40,82|50,75,60,95",
        (60, None),
        [126],
    ),
    "rows without names": (
        "Capital,Premium,Fees|100,18,2|200,41,3|250,44,6|400,90,5|500,101,9",
        (1000, None),
        [110, 209],
    ),
    "costs before larger figures": (
        "Dias,Cachê,Despesas,Lucro|2,900,300,600|3,1500,400,1100|5,2100,900,1200|7,3600,1100,2500|8,3900,1500,2400",
        (15, None),
        [4900, 6400, 7902],
    ),
    "numbers on both sides": ("Vendedores,1,2,3|1,10,20,30|2,15,32,41|3,18,40,49", (3, None), [62, 55]),
}


@pytest.fixture(params=["command", "cell", "frame"])
def way_in(request, run, tmp_path):
    ways = {"command": lambda text: Command(run, tmp_path / "my table.csv", text), "cell": Cell, "frame": Frame}
    return ways[request.param]


@pytest.mark.parametrize("name", AMBIGUOUS)
def test_each_meaning_gives_its_own_value(way_in, name):
    text, call, values = AMBIGUOUS[name]
    table = way_in(text)
    if isinstance(table, Frame) and name == "numbers on both sides":
        assert table.ask(*call) == values[0]  # A frame's columns are known to be its headings.
        return
    advice = table.advice(table.ask(*call))
    # A cell has room for the likeliest meanings only.
    assert len(advice) >= (len(values) if isinstance(table, Command) else 1)
    assert [table.follow(each) for each in advice] == pytest.approx(values[: len(advice)])


@pytest.mark.parametrize(
    ("text", "formula", "ranges", "value"),
    [
        (AMBIGUOUS["one destination"][0], '=DPVALUE(returns,1000,units,,,,"at_most")', ("B2:B6", "A2:A6"), 265),
        (AMBIGUOUS["one destination"][0], '=DPVALUE(returns,1000,units,,,,"at_most")', ("B1:B6", "A1:A6"), 265),
        ("Cost,250,300,650|NPV,50,30,195", '=DPVALUE(returns,950,units,,,,"at_most")', ("B2:D2", "B1:D1"), 245),
        ("250,20%|300,10%|650,30%", '=DPVALUE(returns,950,units,,,,"at_most")', ("B1:B3", "A1:A3"), 245),
        ("250,50,3|300,30,2|650,195,5|40,20,1", '=DPVALUE(returns,950,units,,,,"at_most")', ("B1:C4", "A1:A4"), 265),
        *((MARGINAL, "=DPVALUE(returns,5,units)", ranges, 185) for ranges in [("B2:D6", "A2:A6"), ("B1:D6", "A2:A6")]),
        *((MARGINAL, "=DPVALUE(returns,5,units)", ranges, 185) for ranges in [("B1:D6", "A1:A6"), ("A1:D6", "A2:A6")]),
    ],
)
def test_figures_and_amounts_as_two_ranges(text, formula, ranges, value):
    table = Cell(text, returns=ranges[0], units=ranges[1])
    answer = table.follow(formula)
    assert (table.follow(table.advice(answer)[0]) if isinstance(answer, str) else answer) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "total", "values"),
    [
        ("2,900,300,600|3,1500,400,1100|5,2100,900,1200|7,3600,1100,2500|8,3900,1500,2400", 15, [4900]),
        ("2,4,6,8|11,20,26,29|8,19,27,|13,18,,", 12, [60, 88]),
        ("2,3,4,5,6|30,52,61,88,95", 10, [170, 326]),
        ("Undertow,Drama,4,9|Red Mile,Action,12,31|Nan,Comedy,5,14|Hush,Horror,3,11|Orbit,SF,9,22", 20, [56]),
    ],
)
def test_a_range_without_its_headings(text, total, values):
    table = Cell(text)
    message = table.ask(total)
    assert "If it has headings: select them too." in message
    assert [table.follow(each) for each in table.advice(message)][: len(values)] == values


@pytest.mark.parametrize(
    ("text", "total", "objective", "value"),
    [
        ("1,2,3,4,5|2,3,4,5,6|18,31,35,52,55", 10, None, 101),
        ("1,2,3,4|10,18,24,28|12,21,29,33", 4, None, 39),
        (
            "Sprints,Revenue,Wishlists,Name|2,40,300,Skins|4,95,800,Arena|6,120,1500,Coop|8,210,1900,Saga",
            12,
            None,
            305,
        ),
        (
            "Scheme,2027,2028,Benefit|Mill,80,40,210|Weir,120,90,340|Tower,60,70,150|Outfall,150,20,330|Meters,40,40,120",
            300,
            None,
            820,
        ),
    ],
)
def test_the_first_advice_on_a_range_leads_to_its_plan(text, total, objective, value):
    table = Cell(text)
    assert table.follow(table.advice(table.ask(total, objective=objective))[0]) == value


@pytest.mark.parametrize(("amounts", "total"), [("1,2,3,4", 6), ("1,2,5,9", 8)])
def test_bare_waits_under_their_amounts(amounts, total):
    table = Cell(f"{amounts}|48,26,19,17|96,51,30,24|40,33,29,28")
    turned = table.advice(table.ask(total, objective="min"))[0]
    assert "getting nothing would count 0" in table.follow(turned)
    assert table.follow(turned.replace(',,,"min"', ',1,,"min"')) == 26 + 30 + 40


def test_bare_rows_that_are_curves():
    table = Cell("20,35,44,50|31,52,60,66|12,22,30,37|25,41,49,58")
    assert "put TRANSPOSE around the range" in table.ask(4)
    assert table.follow("=DPVALUE(TRANSPOSE(returns),4)") == 97


def test_bare_figures_that_fall_are_asked_about_once_their_amounts_are_given():
    table = Cell("0,0,0|2,500,460|4,410,430|6,330,370", returns="B1:C4", units="A1:A4")
    message = table.follow("=DPVALUE(returns,6,units)")
    assert table.follow(table.advice(message)[0]) == 2720


def test_the_least_cost_of_a_quantity(run, tmp_path):
    text = "Drukarnia,Koszt,Nakład|Alfa,820,300|Alfa,1400,600|Beta,610,200|Beta,1050,400|Beta,1900,900|Gamma,760,300"
    for table in (Cell(text), Command(run, tmp_path / "print.csv", text)):
        assert table.follow(table.advice(table.ask(900, objective="min"))[0]) == 1900


def test_advice_on_rates_keeps_the_units_given():
    text = "Caixas,Lisboa,Porto,Faro|50,62,58,66|100,57,56,55|150,51,53,46|200,44,49,40"
    message = Cell(text, returns="A1:D5", units="A1:A5").follow("=DPVALUE(returns,300,units)")
    assert 'If per unit: retype "Caixas" as "Units", then: =' in message
    retyped = Cell(text.replace("Caixas", "Units"))
    assert retyped.follow(retyped.advice(message)[1]) == 16950


@pytest.mark.parametrize("name", EXPECTED)
def test_the_cases_are_right_or_their_first_advice_is(run, name):
    case = EXPECTED[name]
    status, out, err = run("solve", CASES / name, *case["flags"].split(), "--json")
    assert case.get("mentions", "") in err
    if "value" not in case:
        assert (status, out) == (1, "")
        return
    if status:
        status, out, err = run(*shlex.split(Command.advice(err)[0].replace("\\", "/"))[1:])
    assert json.loads(out)["value"] == pytest.approx(case["value"])


def test_advice_on_a_report_makes_the_report_of_a_list(run, tmp_path):
    message = run("report", CASES / "item_weight_value.csv", "--total", 6, "-o", tmp_path / "out.xlsx").err
    assert "worth 92" in run(*shlex.split(Command.advice(message)[0].replace("\\", "/"))[1:]).out


def test_what_dpcurve_gives_is_not_asked_about_again():
    points = [["Units", "Marginal A", "Marginal B"], [1, 50, 40], [2, 35, 30], [3, 20, 22]]
    assert 'DPCURVE(points,,,"marginal")' in DPCURVE(points)
    assert [DPVALUE(DPCURVE(points, kind=kind), 3) for kind in ("marginal", "total")] == [125, 80]


@pytest.mark.parametrize("word", ["a b", "Cost <= 5", 'say "no"', "$HOME", "it's", "`id`", "a\\b", "50% & 60%", "!x"])
def test_a_heading_stays_one_word_of_text_in_a_shell(word):
    quoted = shell_word(word, on_windows=False)
    assert shlex.split(quoted) == [word]
    assert quoted.startswith("'") or not set("$`!") & set(word)
    assert (
        shell_word(word, on_windows=True)[0] == ("'" if word in ("$HOME", "`id`", "50% & 60%") else '"') or "\\" in word
    )
