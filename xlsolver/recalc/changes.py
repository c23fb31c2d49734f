"""Comparing results, with the stored values and between the engines: what is the same, and what is to be written."""

import math
import re
from collections.abc import Mapping
from itertools import chain, repeat

from xlsolver.recalc.catalogue import SAME_NUMBER
from xlsolver.recalc.outcome import Answer, Place
from xlsolver.recalc.run import Run
from xlsolver.xlsx.addresses import Cell
from xlsolver.xlsx.sheet import FormulaKind, Sheet
from xlsolver.xlsx.sheet_writer import SheetChanges
from xlsolver.xlsx.values import CellError, Value, shown, storable

OTHER_ERROR = "one error code never replaces another"
_AGREEMENT = 1e-9
_EXACT_WHOLE_NUMBERS = 1e15
_ENGLISH_DATE = re.compile(
    r"\b(Jan(uary)?|Feb(ruary)?|Mar(ch)?|Apr(il)?|May|June?|July?|Aug(ust)?|Sep(tember)?|Oct(ober)?|(Nov|Dec)(ember)?"
    r"|Mon|Tue|Wed|Thu|Fri|Sat|Sun|[A-Z][a-z]+day)\b"
)
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")


def stale_values(run: Run, sheet: Sheet) -> dict[Cell, Value | None]:
    """The values to store in place of those that are out of date; None where a spill has drawn back."""
    results, stored = run.results[sheet], sheet.values
    old_areas = (area for anchor, area in sheet.arrays.items() if anchor not in run.held[sheet])
    left = (cell for area in old_areas for cell in area.cells() if cell not in results)
    stale: dict[Cell, Value | None] = {
        cell: new for cell, new in results.items() if cell not in stored or not same(stored[cell], new)
    }
    stale.update({cell: None for cell in left if cell in stored and cell not in sheet.formulas})
    return stale


def changes_to(run: Run, sheet: Sheet, stale: Mapping[Cell, Value | None]) -> SheetChanges:
    changes = SheetChanges(dict(stale))
    for anchor in sheet.arrays.keys() - run.held[sheet]:
        area = run.spaces[sheet].areas[anchor]
        is_as_stored = area == sheet.arrays[anchor] and sheet.formulas[anchor].kind is FormulaKind.SPILLING
        if run.program.spills((sheet, anchor)) and not is_as_stored:
            changes.spills[anchor] = area
            changes.values[anchor] = run.results[sheet][anchor]
    return changes


def reason_to_keep(run: Run, place: Place) -> str | None:
    """Why a new result may not replace the stored one, whatever the second engine says. Empty if all but equal."""
    stored, result, formula = place[0].results_of(place[1]), run.answer(place), run.program.translation(place)
    pairs = list(zip(chain(*stored), chain(*result), strict=False))
    if agree(stored, result, formula.precision(result[0][0]), least=0):
        return ""
    if any(type(old) is type(new) is CellError and not same(old, new) for old, new in pairs):
        return OTHER_ERROR
    old, new = pairs[0]
    is_text = type(old) is type(new) is str and "TEXT" in formula.functions
    if (
        is_text
        and _ENGLISH_DATE.search(str(new))
        and not _ENGLISH_DATE.search(str(old))
        and re.search(r"[^\W\d]{3}", str(old))
    ):
        return "it names a month or a day, in the language of the Excel that stored it"
    return None


def agree(first: Answer, second: Answer, precision: float, least: float = _AGREEMENT) -> bool:
    is_alike = len(first) == len(second) and len(first[0]) == len(second[0])
    return is_alike and all(map(same, chain(*first), chain(*second), repeat(max(least, precision))))


def differ_by_at_most(first: Answer, second: Answer, amount: float) -> bool:
    return list(map(len, first)) == list(map(len, second)) and all(
        same(a, b, _AGREEMENT) or (type(a) is type(b) is float and abs(a - b) <= amount)
        for a, b in zip(chain(*first), chain(*second), strict=True)
    )


def is_within_rounding(first: Answer, second: Answer, stored: Answer) -> bool:
    """Whether the stored numbers are about as near to the new ones as the engines are to each other."""
    return agree(first, stored, _AGREEMENT) and all(
        same(a, old) or (type(a) is type(b) is type(old) is float and abs(a - old) <= 10 * abs(a - b))
        for a, b, old in zip(chain(*first), chain(*second), chain(*stored), strict=True)
    )


def figures(first: Answer, second: Answer) -> str:
    """Where two answers first differ."""
    sizes = [f"{len(each):,} by {len(each[0]):,} cells" for each in (first, second)]
    pairs = zip(chain(*first), chain(*second), strict=True)
    return " against ".join(sizes if len(set(sizes)) > 1 else map(shown, next(p for p in pairs if not same(*p))))


def same(one: Value | None, other: Value | None, tolerance: float = SAME_NUMBER) -> bool:
    if type(one) is not type(other) or one is None or other is None:
        return one is other
    if one == other:
        return True
    if type(one) is str and type(other) is str:  # Excel writes a number into text with the local decimal mark.
        return len({_DECIMAL_COMMA.sub(".", re.sub("\r\n?", "\n", text)) for text in (one, other)}) == 1
    if type(one) is float and type(other) is float:
        are_whole = one.is_integer() and other.is_integer() and abs(one) < _EXACT_WHOLE_NUMBERS
        return not are_whole and math.isclose(one, other, rel_tol=tolerance)
    return storable(one) == storable(other)
