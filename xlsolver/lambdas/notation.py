"""From the readable sources in `source/` to defined names as a workbook stores them.

A source is a list of `NAME = formula;`. A name with a point in it becomes a defined name, and the `///` lines before
it its comment. Any other is a constant, which is written out wherever it is used. Variables are in lower case, and
`x?` is an optional argument that reads as "" if it was skipped. The lists of words by which a heading is judged are
constants too, taken from the Python reader so that there is one copy of each.
"""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Set
from functools import cache
from importlib.resources import files
from itertools import takewhile
from typing import NamedTuple

from xlsolver.tables.cells import words as vocabulary
from xlsolver.tables.cells.numbers import CURRENCY_CODES, CURRENCY_WORDS
from xlsolver.tables.returns.profile import TOTALS_HEADING, UNITS_HEADING

# A file must spell the functions that came after Excel 2007 with a prefix, or Excel takes them for unknown ones.
_PREFIXES = {
    **dict.fromkeys(["FILTER", "SORT"], "_xlfn._xlws."),
    **dict.fromkeys(["BYCOL", "ISOMITTED", "LAMBDA", "LET", "MAP", "REDUCE", "SCAN"], "_xlfn."),
    **dict.fromkeys(["CHOOSECOLS", "DROP", "HSTACK", "TAKE", "TOCOL", "TOROW", "VSTACK"], "_xlfn."),
    **dict.fromkeys(["CONCAT", "IFS", "SEQUENCE", "SORTBY", "TEXTSPLIT", "UNICODE", "UNIQUE"], "_xlfn."),
}
_TOKEN = re.compile(r'//.*|"(?:[^"]|"")*"|\[\w+\]|\d[\d.]*(?:E[-+]?\d+)?|#VALUE!|[\w.]+\??|<[>=]|>=|\S', re.IGNORECASE)
_UNTYPEABLE = {"NO_BREAK_SPACE": ['"\u00a0"']}
# Excel allows 255 characters in a formula's text.
_LONGEST_TEXT = 250
_LATIN_GREEK_AND_CYRILLIC = (range(0xE0, 0x180), range(0x3AC, 0x3CF), range(0x430, 0x460))


class Statement(NamedTuple):
    name: str
    help: str
    tokens: list[str]
    """As typed, but with the constants written out."""

    @property
    def stored(self) -> str:
        """Some engines scope variables dynamically, so that a function which is passed to a helper sees the helper's
        variables. Each name's variables therefore end in that name, but for the parameters that users see.
        """
        public = {parameter.strip("[]") for parameter in self.parameters if not self.name.startswith("_")}
        suffix = "_" + self.name.removeprefix("_DP.").replace(".", "").lower()
        return "".join(_stored(token, "" if token.strip("[]") in public else suffix) for token in self.tokens)

    @property
    def parameters(self) -> list[str]:
        """An optional one is in brackets."""
        pairs = zip(self.tokens[2::2], self.tokens[3::2], strict=False)
        return [parameter for parameter, _ in takewhile(lambda pair: pair[1] == ",", pairs)]


@cache
def sources() -> list[Statement]:
    """Every defined name of ours."""
    paths = sorted(files(__package__).joinpath("source").iterdir(), key=lambda path: path.name)
    texts = [*(path.read_text("utf-8") for path in paths if path.name.endswith(".lambda")), _vocabulary_source()]
    statements = [statement for text in texts for statement in _statements(text)]
    constants = _UNTYPEABLE | {name: tokens for name, _, tokens in statements if "." not in name}
    return [
        Statement(name, help_text, list(_written_out(tokens, constants)))
        for name, help_text, tokens in statements
        if name not in constants
    ]


def essence(formula: str) -> list[str | float]:
    """What Excel keeps of a stored formula. It may change the spacing, the capitals and how a number is spelled."""
    return [
        float(token) if _is_number(token) else token if token.startswith('"') else token.upper()
        for token in _TOKEN.findall(formula)
    ]


def _is_number(token: str) -> bool:
    return bool(re.fullmatch(r"\d+\.?\d*(?:E[-+]?\d+)?", token, re.IGNORECASE))


def _statements(text: str) -> Iterator[Statement]:
    help_lines: list[str] = []
    tokens: list[str] = []
    for token in _TOKEN.findall(text):
        if token.startswith("///"):
            help_lines.append(token.removeprefix("///").strip())
        elif token == ";":
            yield Statement(tokens[0], " ".join(help_lines), tokens[2:])
            help_lines, tokens = [], []
        elif not token.startswith("//"):
            tokens.append(token)


def _written_out(tokens: list[str], constants: Mapping[str, list[str]]) -> Iterator[str]:
    for token in tokens:
        if token in constants:
            yield from _written_out(constants[token], constants)
        elif token.endswith("?"):
            yield from _TOKEN.findall(f'IF(ISOMITTED({token[:-1]}),"",{token[:-1]})')
        else:
            yield token


def _stored(token: str, suffix: str) -> str:
    # A variable ends in "_", since ironcalc takes `total` for a workbook's own name Total.
    if token.startswith("["):
        return f"_xlop.{token[1:-1]}{suffix}_"
    return f"_xlpm.{token}{suffix}_" if token[0].islower() else _PREFIXES.get(token, "") + token


def _vocabulary_source() -> str:
    lists = {
        "AMOUNT": vocabulary.AMOUNTS,
        "LIKELY_AMOUNT": vocabulary.LIKELY_AMOUNTS,
        "FILLER": vocabulary.FILLERS | vocabulary.IDENTIFIERS,
        "SIZE": vocabulary.SIZES,
        "RETURN": vocabulary.RETURNS,
        "PLAIN_RETURN": vocabulary.PLAIN_RETURNS,
        "PLAIN_COST": vocabulary.PLAIN_COSTS,
        "UNIT": vocabulary.UNITS,
        "QUALIFIER": vocabulary.BESIDE_MEASURES - vocabulary.FILLERS,
        "FURTHER": vocabulary.FURTHER,
        "COMPASS": vocabulary.COMPASS,
        "PRICE": vocabulary.PRICES,
        "LABEL": vocabulary.DESTINATIONS | vocabulary.ROW_NUMBERS,
        "PERIOD": vocabulary.PERIODS,
        "MONTH": vocabulary.MONTHS,
        "TOTAL": vocabulary.SUMMARIES,
        "AVERAGE": vocabulary.AVERAGES,
        "CURRENCY": set(vocabulary.words_of(f"{CURRENCY_CODES} {CURRENCY_WORDS}")),
    }
    plain = _plain_letters()
    return "\n".join(
        [
            *(f"{kind}_WORDS = {_listed(words)};" for kind, words in lists.items()),
            f"ACCENTED = {_text(plain)}; UNACCENTED = {_text(plain.values())};",
            f"UNITS_HEADING = {_text(UNITS_HEADING)}; TOTALS_HEADING = {_text(TOTALS_HEADING)};",
        ]
    )


def _listed(words: Set[str]) -> str:
    """With a space on each side of each word, and no plurals."""
    singular = sorted(word for word in words if not (word.endswith("s") and word[:-1] in words))
    text = unicodedata.normalize("NFC", f" {' '.join(singular)} ")
    return " & ".join(map(_text, textwrap.wrap(text, _LONGEST_TEXT, drop_whitespace=False)))


def _plain_letters() -> dict[str, str]:
    letters = (chr(point) for block in _LATIN_GREEK_AND_CYRILLIC for point in block)
    plain = {letter: "".join(vocabulary.words_of(letter)) for letter in letters if letter.islower()}
    return {letter: bare for letter, bare in plain.items() if len(bare) == 1 and bare != letter}


def _text(characters: Iterable[str]) -> str:
    return f'"{"".join(characters)}"'
