"""Making a user's workbook portable: our names are added, and each call of the add-in that can be is turned."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from xlsolver.lambdas.calls import add_in_calls, turned
from xlsolver.lambdas.counterparts import portable_name
from xlsolver.lambdas.names import is_ours, needing, our_names, parameters_of
from xlsolver.recalc import recalculate
from xlsolver.workbook.portable.cross_check import Place, differences
from xlsolver.workbook.sheets import Progress, quietly
from xlsolver.xlsx.book import Book, read_book
from xlsolver.xlsx.defined_names import DefinedName, read_names, with_names
from xlsolver.xlsx.sheet import Pattern
from xlsolver.xlsx.sheet_writer import write_formulas


@dataclass(frozen=True)
class Conversion:
    content: bytes
    added: int
    updated: int
    users_names: list[str]
    """The user's own, or ours with an edit. They stay as they are."""
    withheld: list[str]
    """Our functions that were not written, since they have such a name or need one."""
    turned: list[Place]
    left: dict[Place, str]
    """The cells that still call the add-in, and why."""
    left_names: list[str]
    """The defined names that call the add-in."""
    is_stale: bool
    """Whether the workbook's stored results were found to be out of date."""


def make_portable(content: bytes, progress: Progress = quietly) -> Conversion:
    book = read_book(content)
    present, ours = read_names(book), our_names()
    users = [name for name in present if name.key in ours and not is_ours(name)]
    withheld = needing({name.key for name in users}, {key: name.formula for key, name in ours.items()})
    defined = {name.key for name in present}

    formulas = dict(_calling_formulas(book, defined))
    left = {place: why for place, text in formulas.items() if (why := _obstacle(text, defined, withheld))}
    is_stale = False
    if candidates := {place: turned(text, defined) for place, text in formulas.items() if place not in left}:
        progress("Recalculating the workbook")
        current = recalculate(content)
        is_stale = bool(current.stale)
        left |= differences(read_book(current.content), candidates, progress)
    left |= _sharing_a_formula(book, formulas, left)
    turning = {place: text for place, text in candidates.items() if place not in left}

    outdated, missing = _names_to_write(present, withheld)
    parts = with_names(book, [*outdated, *missing])
    for sheet in book.sheets:
        texts = {cell: text for (title, cell), text in turning.items() if title == sheet.name}
        if texts := {cell: text for cell, text in texts.items() if sheet.formulas[cell].origin == cell}:
            parts[sheet.part] = write_formulas(sheet.xml, texts)
    return Conversion(
        book.archive.replacing(parts) if outdated or missing or turning else content,
        added=len(missing),
        updated=len(outdated),
        users_names=sorted({name.name for name in users}),
        withheld=[ours[key].name for key in ours if key in withheld and not key.startswith("_")],
        turned=list(turning),
        left={place: left[place] for place in formulas if place in left},
        left_names=[name.name for name in present if add_in_calls(name.formula, defined)],
        is_stale=is_stale,
    )


def _names_to_write(present: list[DefinedName], withheld: set[str]) -> tuple[list[DefinedName], list[DefinedName]]:
    """Those that an earlier release wrote, as they are now, and those that are missing. A sheet may have copies."""
    ours = {key: name for key, name in our_names().items() if key not in withheld}
    current = [(old, ours[old.key]._replace(sheet=old.sheet)) for old in present if old.key in ours]
    in_workbook = {name.key for name in present if name.sheet is None}
    return [new for old, new in current if new != old], [name for key, name in ours.items() if key not in in_workbook]


def _calling_formulas(book: Book, defined: Collection[str]) -> Iterator[tuple[Place, str]]:
    for sheet in book.sheets:
        for cell, (text, origin, _) in sheet.formulas.items():
            if add_in_calls(text, defined):
                yield (sheet.name, cell), text if origin == cell else Pattern.of(text, origin).at(cell)


def _obstacle(formula: str, defined: Collection[str], withheld: Collection[str]) -> str:
    """A formula is turned whole or not at all: with one call left, it would need the add-in all the same."""
    for call in add_in_calls(formula, defined):
        portable = portable_name(call.function)
        if portable is None:
            return f"{call.function} has no portable version"
        if portable.lower() in withheld:
            return f"{portable} would need a name that is yours"
        if call.arguments > len(parameters_of(portable)):
            return f"{portable} takes no limits, nor any further argument"
    return ""


def _sharing_a_formula(book: Book, formulas: Collection[Place], left: Collection[Place]) -> dict[Place, str]:
    """A formula that was filled down is stored once, for all its cells."""
    sheets = {sheet.name: sheet for sheet in book.sheets}
    origins = {place: (place[0], sheets[place[0]].formulas[place[1]].origin) for place in formulas}
    held = {origins[place] for place in left}
    reason = "it shares its formula with a cell that was left"
    return {place: reason for place, origin in origins.items() if origin in held and place not in left}
