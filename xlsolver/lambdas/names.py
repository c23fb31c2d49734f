"""Our defined names, and telling them from a user's.

The words by which the Python reader judges a heading, as a source for the LAMBDAs, so that there is one list.
"""

import hashlib
import re
import textwrap
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Set
from functools import cache
from importlib.resources import files

from xlsolver.lambdas.notation import Source, essence, read_sources
from xlsolver.tables.cells import words as vocabulary
from xlsolver.tables.cells.numbers import CURRENCY_CODES, CURRENCY_WORDS
from xlsolver.tables.returns.profile import TOTALS_HEADING, UNITS_HEADING
from xlsolver.xlsx.book import Book
from xlsolver.xlsx.defined_names import DefinedName, read_names

# Excel allows 255 characters in a formula's text.
_LONGEST_TEXT = 250
_LATIN_GREEK_AND_CYRILLIC = (range(0xE0, 0x180), range(0x3AC, 0x3CF), range(0x430, 0x460))


def vocabulary_source() -> str:
    lists = {
        "AMOUNT": vocabulary.AMOUNTS,
        "LIKELY_AMOUNT": vocabulary.LIKELY_AMOUNTS,
        "FILLER": vocabulary.FILLERS | vocabulary.IDENTIFIERS,
        "SIZE": vocabulary.SIZES,
        "RETURN": vocabulary.RETURNS,
        "PLAIN_RETURN": vocabulary.PLAIN_RETURNS,
        "QUALIFIER": vocabulary.BESIDE_MEASURES - vocabulary.FILLERS,
        "FURTHER": vocabulary.FURTHER,
        "COMPASS": vocabulary.COMPASS,
        "PRICE": vocabulary.PRICES,
        "LABEL": vocabulary.DESTINATIONS | vocabulary.ROW_NUMBERS,
        "PERIOD": vocabulary.PERIODS,
        "MONTH": vocabulary.MONTHS,
        "TOTAL": vocabulary.SUMMARIES,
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


# A name's comment ends in a digest of its formula, by which any later release knows it for ours and unchanged.
_MARK = re.compile(r"\[xlsolver ([0-9a-f]{8})\]")
_TEXT_OR_CALL = re.compile(r'"[^"]*"|(?<![\w.])(_dp\.\w+)', re.IGNORECASE)


@cache
def sources() -> list[Source]:
    paths = sorted(files(__package__).joinpath("source").iterdir(), key=lambda path: path.name)
    texts = [path.read_text("utf-8") for path in paths if path.name.endswith(".lambda")]
    return read_sources([*texts, vocabulary_source()])


@cache
def our_names() -> dict[str, DefinedName]:
    """By the name in lower case, since Excel ignores capitals."""
    return {
        source.name.lower(): DefinedName(
            source.name, source.stored, f"{source.help} [xlsolver {_digest(source.stored)}]"
        )
        for source in sources()
    }


def parameters_of(name: str) -> list[str]:
    return next(source.parameters for source in sources() if source.name == name)


def is_current(name: DefinedName) -> bool:
    """Whether it is one of ours, as this release writes it."""
    ours = our_names().get(name.key)
    return ours is not None and (name.formula == ours.formula or essence(name.formula) == essence(ours.formula))


def is_ours(name: DefinedName) -> bool:
    """Whether it is as this release or another wrote it. A user's edit makes it theirs."""
    mark = _MARK.search(name.comment)
    return is_current(name) or (mark is not None and mark[1] == _digest(name.formula))


def unchanged_names(book: Book) -> set[str]:
    """A workbook's names that are ours, on every sheet that has its own copy, and call only such names."""
    names = read_names(book)
    formulas = {name.key: name.formula for name in names if name.sheet is None}
    missing = {helper for formula in formulas.values() for helper in _helpers_of(formula)} - formulas.keys()
    return formulas.keys() - needing({name.key for name in names if not is_ours(name)} | missing, formulas)


def needing(keys: Collection[str], formulas: Mapping[str, str]) -> set[str]:
    """These names, and those among `formulas` that need a helper among them, however indirectly."""
    helpers, found = {key: _helpers_of(formula) for key, formula in formulas.items()}, set(keys)
    while more := {key for key, called in helpers.items() if called & found} - found:
        found |= more
    return found


def _helpers_of(formula: str) -> set[str]:
    return {helper.lower() for helper in _TEXT_OR_CALL.findall(formula) if helper}


def _digest(formula: str) -> str:
    return hashlib.sha256("\n".join(map(str, essence(formula))).encode(errors="replace")).hexdigest()[:8]
