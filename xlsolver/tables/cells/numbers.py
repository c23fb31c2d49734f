"""Numbers as people type them: "1,045", "1.045,50 €", "(5)", "20%", "$ -", "$1.2M".

Cells, flags and rules are all read here. A letter beside a figure is a known currency or a known multiplier.
With any other, the text is no number: "2 T€" may be thousands or trillions, and "2m" millions or metres.
"""

import math
import re
import unicodedata
from typing import NamedTuple


class Readings(NamedTuple):
    """What a text is worth under each decimal mark; NaN where it is no number under that mark."""

    point: float
    comma: float


CURRENCY_CODES = (
    "AED|ARS|AUD|BDT|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|GHS|HKD|HUF|IDR|ILS|INR|JPY|KES|KRW|MAD|"
    "MXN|MYR|NGN|NOK|NZD|PHP|PKR|PLN|QAR|RMB|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|TZS|UAH|UGX|USD|VND|XAF|XOF|ZAR"
)
CURRENCY_WORDS = "kr|Kr|Fr|SFr|Rs|Rp|RM|R|N|KSh|Ksh|S/"
_WORDS_AFTER = "kr|Kr|Fr|zł|Kč|Ft|lei|TL|лв|руб|р|грн|円|元|원|đ|F ?CFA|CFA"
# The letters that tell one dollar, pound or yen from another. "M$", "K$" and "T$" are left out, as multipliers.
_COUNTRIES = "A|AR|AU|BZ|C|CA|CAN|CL|CN|CO|COL|E|EC|FJ|GB|HK|J|JP|MOP|MX|N|NT|NZ|R|RD|S|SG|TT|U|US|UY|Z"
_SIGN_OR_CODE = rf"(?:(?:{_COUNTRIES}|{CURRENCY_CODES}) ?)?¤|{CURRENCY_CODES}"
# "R1" and "N2" are names, so a currency in letters needs a space, a point or a figure like 1,200 after it.
_CURRENCY_BEFORE = rf"{_SIGN_OR_CODE}|(?:{CURRENCY_WORDS})(?:\.|(?= )|(?=\d+[.,]\d))"
_CURRENCY_AFTER = rf"¤ ?(?:{CURRENCY_CODES}|CAN|US|CA|AU|NZ|HK)|{_SIGN_OR_CODE}|(?:{_WORDS_AFTER})\.?"

# Powers of ten. All but "k" need a currency beside them.
_MULTIPLIERS = {
    "k": 3,
    "thousand": 3,
    "tsd": 3,
    "m": 6,
    "mn": 6,
    "mio": 6,
    "million": 6,
    "bn": 9,
    "mrd": 9,
    "billion": 9,
}
_MULTIPLIER = rf"(?i:{'|'.join(sorted(_MULTIPLIERS, key=len, reverse=True))})"

_DIGITS = r"[.,]?\d(?:[\d.,' ]*\d)?(?:[.,]-?)?"
_DRESSED = re.compile(
    rf"(?P<before>[-+( ]*(?:(?P<leading>{_MULTIPLIER})?(?P<currency_before>{_CURRENCY_BEFORE}))??[-+( ]*)"
    rf"(?P<digits>{_DIGITS})(?P<exponent>[eE][-+]?\d{{1,3}})?"
    rf"(?P<after>[-) ]*(?:%|(?:(?P<multiplier>{_MULTIPLIER})\.?[) ]*)??(?P<currency_after>{_CURRENCY_AFTER})?)[-) ]*)"
)
_WITH_LETTERS = re.compile(
    rf"[-+( ]*(?P<before>[A-Za-z]{{0,3}} ?¤|{_CURRENCY_BEFORE})?[-+( ]*{_DIGITS} ?(?P<after>¤? ?[^\W\d_]+\.? ?¤?)?[) ]*"
)
_PLAINLY_A_NAME = re.compile(rf"(?![kKM]?(?:{CURRENCY_CODES})|{CURRENCY_WORDS})[A-Za-z][A-Za-z0-9 ]*$")
# What `float` reads as well. Three decimals are left out: 1.045 may be a thousand and 45.
PLAIN_NUMBER = re.compile(r"-?[0-9]{1,18}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?")
_ACCOUNTING_ZERO = re.compile(rf"(?:{_CURRENCY_BEFORE}) *-|- *(?:{_CURRENCY_AFTER})")
_SYMBOL = re.compile(r"[$]|[^\w\x00-\x7f]")
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}
_LONGEST = 80
_NO_NUMBER = Readings(math.nan, math.nan)


def _figure(mark: str, separators: str) -> re.Pattern[str]:
    """Digits grouped in threes, or in India's twos and three, then the decimals."""
    grouped = rf"(?!0)\d{{1,3}}(?P<gap>[{separators}])(?:(?:\d{{3}}(?P=gap))*|(?:\d\d(?P=gap))+)\d{{3}}"
    return re.compile(rf"(?P<whole>\d*|{grouped})(?:[{mark}](?P<decimals>\d*)-?)?")


_WITH_POINT = _figure(".", ", '")
_WITH_COMMA = _figure(",", ". '")

_TO_PLAIN: dict[int, str | None] = {
    **{wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "\t\u00a0\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-"),
    **dict.fromkeys(map(ord, "\u2019\u02bc\u066c"), "'"),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u061c\ufeff"), None),
    0x066A: "%",
    0x066B: ".",
}


def read_number(text: str) -> Readings | None:
    """The number that a text plainly is, or None."""
    if _PLAINLY_A_NAME.match(text):
        return None
    plain = _plain(text)
    # Excel pads the dash that its accounting formats show for zero. A bare dash may as well mean "no offer".
    if _ACCOUNTING_ZERO.fullmatch(plain) or (plain == "-" and text.endswith(" ")):
        return Readings(0.0, 0.0)
    readings = _undress(plain.removeprefix("'"))
    return readings if any(map(math.isfinite, readings)) else None


def unread_letters(text: str) -> str | None:
    """For a figure that is no number because of the letters beside it: a sentence on what to write instead."""
    match = _WITH_LETTERS.fullmatch(_plain(text))
    if match is None or read_number(text):
        return None
    letters = re.sub(r"[¤. ]", "", match["after"] or match["before"] or "")
    if letters.casefold() in _MULTIPLIERS and "¤" not in match[0]:
        return f'"{letters}" is a multiplier only beside a currency sign, as in $2M. Write the number in full.'
    if not letters:
        return None
    return f'"{letters}" is no currency or multiplier that is known here. Write the number in full, without it.'


def scale_in(heading: str) -> float:
    """1000 for "Cost (k€)", "Cost ($000)" or "Cost in thousands". 1 if the heading states no multiplier."""
    for word in re.split(r"[ ()\[\],/]+", _plain(heading)):
        bare = re.sub(r"[¤'.]|s$", "", word).casefold()
        # A lone "m" may be metres.
        if bare == "000" or (bare in _MULTIPLIERS and (bare != "m" or "¤" in word)):
            return float(10 ** _MULTIPLIERS.get(bare, 3))
    return 1.0


def has_multiplier(text: str) -> bool:
    match = _DRESSED.fullmatch(_plain(text))
    return bool(match and (match["leading"] or match["multiplier"]))


def _plain(text: str) -> str:
    """In plain signs and spaces, with ¤ for any currency sign. Empty if it is too long to be a number."""
    plain = " ".join(text.translate(_TO_PLAIN).split())
    if len(plain) > _LONGEST:
        return ""
    return _SYMBOL.sub(lambda sign: "¤" if unicodedata.category(sign[0]) == "Sc" else sign[0], plain)


def _undress(text: str) -> Readings:
    match = _DRESSED.fullmatch(text)
    if match is None:
        return _NO_NUMBER
    before, after = (re.sub(r"[^-+()]", "", match[side]) for side in ("before", "after"))
    sign = _SIGNS.get(before + after)
    multiplier = (match["leading"] or match["multiplier"] or "").casefold()
    has_currency = match["currency_before"] or match["currency_after"]
    if sign is None or (match["leading"] and match["multiplier"]) or not (has_currency or multiplier in ("", "k")):
        return _NO_NUMBER
    # These move the exponent: dividing or multiplying would not always give the nearest float.
    exponent = int((match["exponent"] or "e0")[1:]) - 2 * ("%" in match["after"]) + _MULTIPLIERS.get(multiplier, 0)
    return Readings(*(sign * _value(style, match["digits"], exponent) for style in (_WITH_POINT, _WITH_COMMA)))


def _value(style: re.Pattern[str], digits: str, exponent: int) -> float:
    match = style.fullmatch(digits)
    if match is None:
        return math.nan
    whole = re.sub(r"\D", "", match["whole"])
    return float(f"{whole or 0}.{match['decimals'] or 0}e{exponent}")


def show_number(value: float) -> str:
    """A number for a name or a message, without floating-point noise."""
    return f"{value + 0.0:.15g}"
