"""Our defined names in a workbook: telling them from a user's, and updating those of an earlier release."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import NamedTuple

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
    return formulas.keys() - _needing({name.key for name in names if not is_ours(name)} | missing, formulas)


def lacking_step(book: Book) -> set[str]:
    """The workbook's split functions that date from before `step`, when shares were always rounded to whole numbers."""
    formulas = {name: book.names.get((None, name.lower())) for name in ("DP.SPLIT", "DP.SCHEDULE")}
    return {name for name, formula in formulas.items() if formula and "step" not in formula.lower()}


class Update(NamedTuple):
    """What brings a workbook's names up to this release."""

    missing: list[DefinedName]
    outdated: list[DefinedName]
    """As they are to be. A sheet may have copies."""
    obsolete: set[str]
    """The keys of an earlier release's helpers that nothing calls any more."""
    users: list[DefinedName]
    """The user's own, or ours with an edit. They stay as they are."""
    withheld: set[str]
    """The keys of the names that cannot be written beside those."""


def update_for(book: Book) -> Update:
    present, ours = read_names(book), our_names()
    related = [name for name in present if name.key in ours or _MARK.search(name.comment)]
    users = [name for name in related if not is_ours(name)]
    old, new = _formulas(related), _formulas(ours.values())
    differing = {name.key for name in related if not is_current(name)}
    # A name that stays needs its helpers as they were, since their arguments may have changed.
    withheld, before = {name.key for name in users}, set[str]()
    while withheld != before:
        before = withheld
        withheld = _needing(before, old) | _needing(before, new) | (_needed_by(before, old) & differing)

    cells = (formula.text for sheet in book.sheets for formula in sheet.formulas.values())
    others = [*cells, *(name.formula for name in present if name.key not in old)]
    in_use = _needed_by({key for text in others if "_DP." in text.upper() for key in _helpers_of(text)}, old)
    written = {key: name for key, name in ours.items() if key not in withheld}
    versions = [(name, written[name.key]._replace(sheet=name.sheet)) for name in related if name.key in written]
    in_workbook = {name.key for name in related if name.sheet is None}
    return Update(
        missing=[name for key, name in written.items() if key not in in_workbook],
        outdated=[current for stored, current in versions if current != stored],
        obsolete={key for key in old.keys() - new.keys() - withheld - in_use if key.startswith("_")},
        users=users,
        withheld=withheld,
    )


def _formulas(names: Iterable[DefinedName]) -> dict[str, str]:
    """By key, with those of the sheets' own copies joined."""
    formulas: dict[str, str] = defaultdict(str)
    for name in names:
        formulas[name.key] += f" {name.formula}"
    return dict(formulas)


def _needed_by(keys: Collection[str], formulas: Mapping[str, str]) -> set[str]:
    """These names, and the helpers that they need, however indirectly."""
    found = set(keys)
    while more := {helper for key in found for helper in _helpers_of(formulas.get(key, ""))} - found:
        found |= more
    return found


def _needing(keys: Collection[str], formulas: Mapping[str, str]) -> set[str]:
    """These names, and those among `formulas` that need a helper among them, however indirectly."""
    helpers, found = {key: _helpers_of(formula) for key, formula in formulas.items()}, set(keys)
    while more := {key for key, called in helpers.items() if called & found} - found:
        found |= more
    return found


def _helpers_of(formula: str) -> set[str]:
    return {helper.lower() for helper in _TEXT_OR_CALL.findall(formula) if helper}


def _digest(formula: str) -> str:
    return hashlib.sha256("\n".join(map(str, essence(formula))).encode(errors="replace")).hexdigest()[:8]
