"""The reader of rules: what each wording means, whatever the names, and what it says when it cannot tell."""

import random
from fractions import Fraction

import pytest

from xlsolver.errors import InputError
from xlsolver.tables.rules import read_plan_limits
from xlsolver.tables.rules.grammar import read_goal, read_sentences
from xlsolver.tables.rules.names import Names
from xlsolver.tables.rules.sentences import EachSentence, SumSentence, Term, Where
from xlsolver.tables.rules.vocabulary import Vocabulary

ROWS = ["ERP", "CRM", "Line 2", "C", "C+", "D", "Cord", "7", "Twin", "Twin", "2024"]
COLUMNS = ["Project", "Cost", "Cost per unit", "Year", "Year 1", "Region", "Max", "Min price", "Price", "2024", "Taken"]
ONE = Fraction(1)


def vocabulary(rows=ROWS, columns=COLUMNS, values=("North", "North East", "")):
    return Vocabulary(rows, columns, lambda _: Names(values))


def read(limits, *names):
    (sentence,) = read_sentences(limits, vocabulary(*names))
    return sentence


def meaning(sentence):
    return {field: value for field, value in vars(sentence).items() if field not in ("text", "typed_bound")}


def column(name, factor=1, once=False):
    return Term(Fraction(factor), column=COLUMNS.index(name), once=once)


def row(name, factor=1, once=False):
    return Term(Fraction(factor), row=ROWS.index(name), once=once)


def at_most(bound, *terms, **scope):
    return SumSentence("", terms, "<=", Fraction(bound), **scope)


WORDINGS = [
    (
        ["Cost <= 1000", "COST≤1,000", "cost 1000", "[Cost] =< $1 000", "Cost at most 1E+3"],
        at_most(1000, column("Cost")),
    ),
    (
        ["Year1 <= 14,2", "year 1 14.2", [["Year 1", None, "<=", 14.2]], [["Year 1", "14.2"]]],
        at_most("14.2", column("Year 1")),
    ),
    (["Cost -5", [["Cost", -5]], "Cost <= −5", "Cost <= (5)"], at_most(-5, column("Cost"))),
    (["Cost <= 20%"], at_most("0.2", column("Cost"))),
    ([[["Cost", "<=", 0.1 + 0.2]]], at_most("0.3", column("Cost"))),
    ([[["Cost", "<=", 1000 / 3]]], at_most("1000/3", column("Cost"))),
    ([[["Cost", "<=", 1.234]], "Cost <= 1.234"], at_most("1.234", column("Cost"))),
    ([[["Cost", "<=", 98765432109876.55]]], at_most("98765432109876.55", column("Cost"))),
    (["Cost per unit <= 5"], at_most(5, column("Cost per unit"))),
    (["Cost <= 5 per Region", "Cost per Region <= 5"], at_most(5, column("Cost"), per=5)),
    (
        ["Cost<=5 where region=northeast", "Cost where Region = North East <= 5"],
        at_most(5, column("Cost"), where=(Where(5, ("North East",)),)),
    ),
    (["count ≥ 6", "Count at least 6"], SumSentence("", (Term(once=True),), ">=", Fraction(6))),
    (["taken() <= 28"], at_most(28, Term())),
    (["[taken] <= 28"], at_most(28, column("Taken"))),
    (["ERP + 2 * CRM <= 9", "ERP+CRM×2<=9"], at_most(9, row("ERP"), row("CRM", 2))),
    (["-ERP - 0.5 * 7 <= 7"], at_most(7, row("ERP", -1), row("7", "-0.5"))),
    (["C + D <= 1"], at_most(1, row("C"), row("D"))),
    (["C+ + D <= 1"], at_most(1, row("C+"), row("D"))),
    (["C or D"], at_most(1, row("C", once=True), row("D", once=True))),
    (["C or D or ERP"], at_most(1, *(row(name, once=True) for name in ("C", "D", "ERP")))),
    (["7 needs line2", [[7.0, "needs", "Line 2"]]], at_most(0, row("7", once=True), row("Line 2", -1, once=True))),
    (["Price + Cost once <= 1"], at_most(1, column("Price"), column("Cost", once=True))),
    (["column [2024] - row [2024] <= 1"], at_most(1, column("2024"), row("2024", -1))),
    (["each <= Max", "each<=[max]"], EachSentence("", "most", 6, 0)),
    (["each <= +2024"], EachSentence("", "most", None, 2024)),
    (["each >= Min price or none"], EachSentence("", "or_none", 7, 0)),
    (["each in steps of 0.01 where Region = North"], EachSentence("", "step", None, 0.01, (Where(5, ("North",)),))),
]


@pytest.mark.parametrize(("wordings", "expected"), WORDINGS, ids=lambda it: str(it)[:40])
def test_what_a_wording_means_and_its_text_means_again(wordings, expected):
    for sentence in map(read, wordings):
        assert meaning(sentence) == meaning(read(sentence.text)) == meaning(expected)


@pytest.mark.parametrize(
    "limits",
    [
        "Cost <= 5;; ERP needs CRM;",
        "Cost <= 5\r\nERP needs CRM",
        ["Cost <= 5", "", "ERP needs CRM"],
        [["Cost", "<=", 5], [None, "", None], ["ERP", "needs", "CRM"]],
    ],
)
def test_ways_to_give_several_rules(limits):
    assert [sentence.text for sentence in read_sentences(limits, vocabulary())] == ["Cost <= 5", "ERP needs CRM"]


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("Cots <= 5", 'there is no column or row "Cots". The nearest name is "Cost".'),
        ("cuont <= 5", 'The nearest name is "count".'),
        ("[Yaer 1] <= 5", 'The nearest name is "Year 1".'),
        ("Year 4 <= 5", 'there is no column or row "Year 4"'),
        ("ERP needs CMR", 'there is no row "CMR". The nearest name is "CRM".'),
        ("EPR needs CRM", 'The nearest name is "ERP".'),
        ("count <= 1 per Regoin", 'The nearest name is "Region".'),
        ("Cost <= 5 where Region = Nroth", 'no row whose Region is "Nroth". The nearest name is "North".'),
        ("each <= Mx", 'The nearest name is "Max".'),
        ("Year 1", "number is missing"),
        ("Cost <=", "number is missing"),
        ("Cost <= 10m", '"10m"'),
        ("Cost <= 2 T€", '"2 T€"'),
        ("Cost <= 5, Price <= 2", 'write "Cost <= 5; Price <= 2"'),
        ("1000", 'as in "Cost <= 1000"'),
        ("Cost <= 1e999", "cannot be read"),
        ("Cost < 5", "Use <=, >= or =."),
        ("Cost <> 5", "Use <=, >= or =."),
        ("Cost * Price <= 5", "in a new column"),
        ("ERP or ERP", "twice"),
        ("each in steps of 0", "above 0"),
        ("each <= 5 or none", "a least quantity"),
        ("each <= 5 per Region", '"taken"'),
        ("__import__('os').getcwd() <= 1", "there is no column or row"),
        ("Twin = 1", 'two ways: 2 rows are called "Twin"'),
        ("taken <= 3", "two ways: write [taken] for the name, or taken()"),
        ("2024 <= 3", "two ways"),
        ("each <= 2024", "two ways"),
        ("Cost <= 1,234", "Write 1234 or 1.234"),
        ("Cost <= 1.500", "Write 1.5 or 1500"),
    ],
)
def test_a_rule_that_cannot_be_read_is_quoted_with_the_reason(rule, said):
    with pytest.raises(InputError) as refusal:
        read(f"Price <= 1; {rule}; Price >= 0")
    assert str(refusal.value).startswith(f'limits: "{rule}" can')
    assert said in str(refusal.value)


def test_an_error_among_the_rules_is_named_with_its_place():
    with pytest.raises(InputError, match="limits: row 2 of column 3 is #DIV/0!"):
        read([["Cost", "<=", 5], ["Price", "<=", "#DIV/0!"]])


def test_goals():
    def goal(text):
        found = read_goal(text, vocabulary())
        return found.maximises, *found.terms

    assert goal("Max") == goal("max max") == (True, column("Max"))
    assert goal("MIN Cost + Price once") == (False, column("Cost"), column("Price", once=True))
    assert goal("min [Price]") == (False, column("Price"))
    assert goal("[Min price]") == goal("maximise Min price") == (True, column("Min price"))
    assert goal([[2, "*", "count"]]) == (True, Term(Fraction(2), once=True))
    for text, said in {
        "Min price": "two ways",
        "Cost <= 5": "a sum alone",
        "min Cots": '"Cost"',
        "Cost; Price": "goal",
    }.items():
        with pytest.raises(InputError, match=said):
            goal(text)


def test_a_plan_has_destinations_and_no_columns():
    with pytest.raises(InputError, match=r'no destination "Tin Cna"\. The nearest name is "Tin Can"'):
        read_plan_limits("Apapa + Tin Cna <= 8000", ["Apapa", "Tin Can"])
    with pytest.raises(InputError, match="need the columns of a list"):
        read_plan_limits("count <= 1 per Region", ["Apapa", "Tin Can"])


PARTS = "or|needs|per|where|once|each|count|taken|none|in steps of|max|+|-|*|<=|=|;|[|]|(k$)|2|1.5|A|Größe|東京|Tin"


def random_rule(rng, rows, columns, values, spell):
    """Its words, and what it means."""

    def pick(names):
        return (place := rng.randrange(len(names))), spell(names[place])

    kind, bound = rng.choice(["sum", "sum", "needs", "or", "each"]), rng.randint(30, 99)
    if kind in ("needs", "or"):
        first, second = rng.sample(range(len(rows)), 2)
        terms = Term(row=first, once=True), Term(ONE if kind == "or" else -ONE, row=second, once=True)
        return [spell(rows[first]), kind, spell(rows[second])], at_most(kind == "or", *terms)
    if kind == "each":
        place, name = pick(columns)
        return ["each()" if spell("x") == "[x]" else "each", ">=", name, "or none"], EachSentence(
            "", "or_none", place, 0
        )
    words, terms, scope = [], [], {}
    for _ in range(rng.randint(1, 3)):
        side, factor, once = rng.choice(["row", "column"]), rng.choice([1, 1, -1, 17]), rng.random() < 0.2
        place, name = pick(rows if side == "row" else columns)
        words += ["-"] * (factor < 0) + ["+"] * (factor > 0 and bool(terms)) + ["17", "*"] * (factor == 17)
        words += [name, *["once"] * once]
        terms.append(Term(Fraction(factor), once=once, **{side: place}))
    words += ["<=", str(bound)]
    if rng.random() < 0.3:
        (place, name), (value, spelled) = pick(columns), pick(values)
        words, scope["where"] = [*words, "where", name, "=", spelled], (Where(place, (values[value],)),)
    if rng.random() < 0.3:
        scope["per"], name = pick(columns)
        words += ["per", name]
    return words, at_most(bound, *terms, **scope)


@pytest.mark.parametrize("bracketed", [True, False])
def test_names_with_spaces_signs_and_the_rules_own_words(bracketed):
    """Out of brackets, each name here has a word of its own, so that it can be read in one way only."""
    for rng in map(random.Random, range(200)):
        names = []
        for own in rng.sample(["Alpha", "Bravo", "Delta", "Echo", "Golf", "Hotel", "India", "Kilo", "Lima"], 9):
            parts = rng.choices(PARTS.split("|"), k=rng.randint(1, 3))
            if not bracketed or " ".join(parts) in names or "]" in parts or "[" in parts:
                parts.insert(rng.randint(0, len(parts)) if bracketed else rng.randint(0, len(parts) - 1), own)
            names.append(" ".join(parts))

        def spell(name, rng=rng):
            spelled = rng.choice([name, name.upper(), name.replace(" ", "  ")]) if name != "x" else name
            return f"[{spelled}]" if bracketed else spelled

        sets = names[:3], names[3:6], names[6:]
        written = [random_rule(rng, *sets, spell) for _ in range(2)]
        text = "; ".join(" ".join(words) for words, _ in written)
        assert list(map(meaning, read_sentences(text, vocabulary(*sets)))) == [meaning(it) for _, it in written], text


def test_any_text_is_read_or_refused_with_a_message():
    words, messages = [*PARTS.split("|"), *ROWS, *COLUMNS, "<=", "5", "\n", '"', "()", "1,234", "and"], []
    for rng in map(random.Random, range(600)):
        try:
            rng.choice([read_sentences, read_goal])(" ".join(rng.choices(words, k=rng.randint(1, 6))), vocabulary())
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert [it for it in messages if not it.startswith(("limits: ", "goal: "))] == []
