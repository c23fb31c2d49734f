import math
import random
from decimal import Decimal

import pytest

from xlsolver.errors import InputError
from xlsolver.tables import read_returns
from xlsolver.tables.cells.numbers import read_number

# The decimal mark, the mark between groups, and how many digits the higher groups have.
STYLES = [(".", "", 3), (".", ",", 3), (".", ",", 2), (".", "'", 3), (".", "’", 3), (".", " ", 3)]
STYLES += [(",", "", 3), (",", ".", 3), (",", " ", 3), (",", "\u00a0", 3), (",", "\u202f", 3)]
DRESSES = [
    "{}",
    " {} ",
    "${}",
    "₦{}",
    "£ {}",
    "{} €",
    "R$ {}",
    "USD {}",
    "{} CHF",
    "{} kr",
    "{} zł",
    "Rs. {}",
]


def typed(number, mark, gap, group):
    whole, _, decimals = f"{number:f}".partition(".")
    whole, groups = whole[:-3], [whole[-3:]]
    while whole:
        whole, groups = whole[:-group], [whole[-group:], *groups]
    return gap.join(groups) + (mark + decimals if decimals else "")


def test_a_number_in_any_style_reads_back():
    chance = random.Random(1)
    for _ in range(5000):
        number = Decimal(chance.randrange(10 ** chance.randint(1, 12))).scaleb(-chance.randint(0, 4))
        mark, gap, group = chance.choice(STYLES)
        text = typed(number, mark, gap, group)
        if chance.random() < 0.2:
            text, number = text + chance.choice(["%", " %"]), number / 100
        else:
            text = chance.choice(DRESSES).format(text)
        if chance.random() < 0.4:
            text, number = chance.choice(["-{}", "−{}", "({})", "{}-"]).format(text), -number
        readings = read_number(text)
        assert readings, text
        assert (readings.point if mark == "." else readings.comma) == float(number), text


def test_a_stray_letter_is_never_read_past():
    chance = random.Random(2)
    for _ in range(3000):
        text = typed(Decimal(chance.randrange(10, 10**8)).scaleb(-chance.randint(0, 2)), *chance.choice(STYLES))
        position = chance.randint(0, len(text))
        assert read_number(text[:position] + chance.choice("abgloOIx_/:*#?²½") + text[position:]) is None


def test_any_text_gives_a_finite_number_or_none():
    chance = random.Random(3)
    for _ in range(20000):
        readings = read_number("".join(chance.choices("0199.,-+()%$e' ", k=chance.randint(0, 9))))
        assert readings is None or any(map(math.isfinite, readings))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 1,045 ", 1045), ("(5)", -5), ("20%", 0.2), ("$ -", 0), (" $-   ", 0), (" -   ", 0), ("- €", 0),
        ("$(1,234.50)", -1234.5), ("-$5", -5), ("$-5", -5), ("+7", 7), (".5", 0.5),
        ("5.", 5), ("1.5E+03", 1500), ("Fr. 12.-", 12),
        ("１２３", 123), ("١٢٣٫٥", 123.5), ("'12", 12), ("12,34,567", 1234567), ("N1,200", 1200),
        ("0.125", 0.125), ("1.125", 1.125), ("7.0%", 0.07),
    ],
)  # fmt: skip
def test_typed_numbers(text, value):
    assert read_number(text).point == value


@pytest.mark.parametrize(
    "text",
    [
        "", "-", "8g9", "1,2,3", "1 2", "12 34", "1,23,45", "1.2.3", "--5", "(-5)", "(5",
        "5-6", "1_000", "nan", "inf", "1e999", "0x10", "1/2",
        "2024-01-05", "12:30", "12m", "R1", "N2", "Q1", "1,000 000", "5%%", "9" * 400,
    ],
)  # fmt: skip
def test_texts_that_are_no_number(text):
    assert read_number(text) is None


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,045", "2,500"], [1045, 2500]),
        (["1.045", "2.500"], [1.045, 2.5]),
        (["1,045", "2,5"], [1.045, 2.5]),
        (["1.045", "2,5"], [1045, 2.5]),
        (["1.045", "1.000.000"], [1045, 1e6]),
        (["1,045", "0,125"], [1.045, 0.125]),
    ],
)
def test_the_decimal_mark_is_decided_for_the_whole_table(cells, numbers):
    assert read_returns([cells]).returns.tolist() == [numbers]


def test_two_decimal_marks_in_one_table_are_refused():
    with pytest.raises(InputError, match=r'"2,5", which needs a decimal comma.*"1\.5"'):
        read_returns([["1.5", "2,5"]])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.2 M€", 1_200_000),
        ("900 K€", 900_000),
        ("900k", 900_000),
        ("$1.2M", 1_200_000),
        ("£4.1m", 4_100_000),
        ("($2.5bn)", -2_500_000_000),
        ("-3 mn USD", -3_000_000),
        ("€ 3 Mio.", 3_000_000),
        ("1,5 Mrd. €", 1_500_000_000),
        ("k€ 12", 12_000),
        ("12 kEUR", 12_000),
        ("MEUR 7", 7_000_000),
        ("2 M$", 2_000_000),
        ("5 kr", 5),
        ("5 MXN", 5),
        ("5 KES", 5),
        ("5 Kč", 5),
        ("MX$5", 5),
    ],
)
def test_a_multiplier_is_read(text, value):
    assert value in read_number(text)


@pytest.mark.parametrize(
    "text", ["2 T€", "2m", "2 M", "2 bn", "$2B", "2 MM$", "TEUR 5", "T€ 5", "5 € HT", "k€ 5k", "5 kg"]
)
def test_other_letters_make_it_no_number(text):
    assert read_number(text) is None


def test_the_message_names_the_letters_that_are_not_read():
    with pytest.raises(InputError, match='"T" is no currency or multiplier'):
        read_returns([["Units", "North", "South"], [1, "2 T€", 5], [2, 3000, 7]])
    with pytest.raises(InputError, match='"m" is a multiplier only beside a currency sign'):
        read_returns([["Units", "North", "South"], [1, "2m", 5], [2, 3000, 7]])
