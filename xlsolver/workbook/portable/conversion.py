"""Making a user's workbook portable: our names are added, and each call of the add-in that can be is converted."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from xlsolver.lambdas.calls import add_in_calls, with_portable_calls, with_whole_step
from xlsolver.lambdas.counterparts import portable_name
from xlsolver.lambdas.names import lacking_step, our_names, parameters_of, update_for
from xlsolver.recalc import recalculate
from xlsolver.workbook.portable.cross_check import Place, differences, needing_whole_step
from xlsolver.workbook.sheets import Progress, quietly
from xlsolver.xlsx.book import Book, read_book
from xlsolver.xlsx.defined_names import read_names, with_names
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
    converted: list[Place]
    left: dict[Place, str]
    """The cells that still call the add-in, and why."""
    left_names: list[str]
    """The defined names that call the add-in."""
    is_stale: bool
    """Whether the workbook's stored results were found to be out of date."""
    given_a_step: list[Place]
    """The splits that an earlier release rounded to whole numbers, and that now need a step of 1 for it."""


def make_portable(content: bytes, progress: Progress = quietly) -> Conversion:
    book = read_book(content)
    present, update = read_names(book), update_for(book)
    withheld = update.withheld
    defined = {name.key for name in present}

    formulas = dict(_formulas_with(book, lambda text: bool(add_in_calls(text, defined))))
    left = {place: why for place, text in formulas.items() if (why := _obstacle(text, defined, withheld))}
    stepped: dict[Place, str] = {}
    candidates = {place: with_portable_calls(text, defined) for place, text in formulas.items() if place not in left}
    gaining_step = {name for name in lacking_step(book) if name.lower() not in withheld}
    splits = dict(
        _formulas_with(book, lambda text: "DP." in text.upper() and with_whole_step(text, gaining_step) != text)
    )
    current = None
    if candidates or splits:
        progress("Recalculating the workbook")
        current = recalculate(content)
        calculated = read_book(current.content)
        left |= differences(calculated, candidates, progress)
        needing = needing_whole_step(calculated, splits, gaining_step, progress)
        needing |= _sharing_a_formula(book, splits, needing)
        stepped = {place: with_whole_step(text, gaining_step) for place, text in splits.items() if place in needing}
    left |= dict.fromkeys(_sharing_a_formula(book, formulas, left), "it shares its formula with a cell that was left")
    converting = [place for place in candidates if place not in left]
    rewritten = stepped | {
        place: with_portable_calls(stepped.get(place, formulas[place]), defined) for place in converting
    }

    written = [*update.outdated, *update.missing]
    parts = with_names(book, written, without=update.obsolete)
    for sheet in book.sheets:
        texts = {cell: text for (title, cell), text in rewritten.items() if title == sheet.name}
        if texts := {cell: text for cell, text in texts.items() if sheet.formulas[cell].origin == cell}:
            parts[sheet.part] = write_formulas(sheet.xml, texts)
    result = book.archive.replacing(parts) if written or update.obsolete or rewritten else content
    # A newer function may answer a call that the older one refused.
    if update.outdated:
        progress("Recalculating the workbook")
        current = recalculate(result)
    return Conversion(
        result,
        added=len(update.missing),
        updated=len(update.outdated),
        users_names=sorted({name.name for name in update.users}),
        withheld=[name.name for key, name in our_names().items() if key in withheld and not key.startswith("_")],
        converted=converting,
        left={place: left[place] for place in formulas if place in left},
        left_names=[name.name for name in present if add_in_calls(name.formula, defined)],
        is_stale=bool(current and current.stale),
        given_a_step=list(stepped),
    )


def _formulas_with(book: Book, test: Callable[[str], bool]) -> Iterator[tuple[Place, str]]:
    for sheet in book.sheets:
        for cell, (text, origin, _) in sheet.formulas.items():
            if test(text):
                yield (sheet.name, cell), text if origin == cell else Pattern.of(text, origin).at(cell)


def _obstacle(formula: str, defined: Collection[str], withheld: Collection[str]) -> str:
    """A formula is converted whole or not at all: with one call left, it would need the add-in all the same."""
    for call in add_in_calls(formula, defined):
        portable = portable_name(call.function)
        if portable is None:
            return f"{call.function} has no portable version"
        if portable.lower() in withheld:
            return f"{portable} would need a name that is yours"
        if call.arguments > len(parameters_of(portable)):
            return f"{portable} takes no limits, nor any further argument"
    return ""


def _sharing_a_formula(book: Book, formulas: Collection[Place], cells: Collection[Place]) -> set[Place]:
    """The others that go with these cells: a formula that was filled down is stored once, for all its cells."""
    sheets = {sheet.name: sheet for sheet in book.sheets}
    origins = {place: (place[0], sheets[place[0]].formulas[place[1]].origin) for place in formulas}
    held = {origins[place] for place in cells}
    return {place for place, origin in origins.items() if origin in held and place not in cells}
