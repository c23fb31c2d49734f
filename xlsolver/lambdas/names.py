"""Our defined names as a workbook stores them, and how to tell them from a user's."""

import hashlib
import re
from collections.abc import Collection, Mapping
from functools import cache

from xlsolver.lambdas.notation import essence, sources
from xlsolver.xlsx.book import Book
from xlsolver.xlsx.defined_names import DefinedName, read_names

# A name's comment ends in a digest of its formula, by which any later release knows it for ours and unchanged.
_MARK = re.compile(r"\[xlsolver ([0-9a-f]{8})\]")
_TEXT_OR_CALL = re.compile(r'"[^"]*"|(?<![\w.])(_dp\.\w+)', re.IGNORECASE)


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
