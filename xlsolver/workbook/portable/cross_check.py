"""Cross-checking calls of the portable functions: their Python counterparts against the LAMBDAs in the second engine.

Each call gets a free column of its own row, among the workbook's values. So the formula around it does not matter.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from xlsolver.lambdas.calls import calls_in, with_whole_step
from xlsolver.lambdas.counterparts import python_counterparts
from xlsolver.lambdas.names import our_names
from xlsolver.recalc import recalculate
from xlsolver.recalc.second_engine import SecondEngineError, calculated, respelled
from xlsolver.udfs import ERROR_PREFIX
from xlsolver.workbook.sheets import Progress
from xlsolver.xlsx.addresses import LAST_COLUMN, Area, Cell
from xlsolver.xlsx.bare import bare_package, cell_rows
from xlsolver.xlsx.book import Book, read_book
from xlsolver.xlsx.sheet import Formula, FormulaKind, Sheet
from xlsolver.xlsx.values import CellError, Value

Place = tuple[str, Cell]

_SPILL = re.compile(r"_xlfn\.ANCHORARRAY\((?:((?:'[^']*')+|[\w.]+)!)?(\$?[A-Z]+\$?\d+)\)")
_CALLS_AT_A_TIME = 200
_UNCHECKED = "its arguments cannot be worked out here, so it could not be checked"


class _Probe(NamedTuple):
    sheet: str
    row: int
    call: str


def differences(book: Book, formulas: Mapping[Place, str], progress: Progress) -> dict[Place, str]:
    """Why each of these formulas cannot be relied on, if it cannot. The book's stored values must be up to date."""
    probes = {place: list(_probes(place, formula)) for place, formula in formulas.items()}
    waiting = [probe for own in probes.values() for probe in own]
    outcomes = dict.fromkeys(waiting, _UNCHECKED)
    for placed in _batches(book, waiting, progress):
        outcomes |= _compared(book, placed)
    faults = {place: next(filter(None, map(outcomes.get, own)), "") for place, own in probes.items()}
    return {place: fault for place, fault in faults.items() if fault}


def needing_whole_step(
    book: Book, formulas: Mapping[Place, str], functions: Collection[str], progress: Progress
) -> set[Place]:
    """The formulas in which one of these functions gives whole shares with a step of 1, and others without."""
    pairs = [
        (place, probe, probe._replace(call=with_whole_step(probe.call, functions)))
        for place, formula in formulas.items()
        for probe in _probes(place, formula)
    ]
    results: dict[_Probe, list[Value]] = defaultdict(list)
    for placed in _batches(book, (probe for _, *pair in pairs for probe in pair), progress):
        by_python = _by_python(book, placed)
        results |= {probe: _result(by_python, probe.sheet, cell) for probe, cell in placed.items()}
    return {place for place, bare, whole in pairs if results[bare] != results[whole] and not _message(results[whole])}


def _batches(book: Book, probes: Iterable[_Probe], progress: Progress) -> Iterator[dict[_Probe, Cell]]:
    waiting = list(dict.fromkeys(probes))
    while placed := _placed(book, waiting):
        progress(f"Checking the portable functions: {len(waiting):,} calls to go")
        yield placed
        waiting = [probe for probe in waiting if probe not in placed]


def _probes(place: Place, formula: str) -> Iterator[_Probe]:
    for call in calls_in(formula, python_counterparts()):
        yield _Probe(place[0], place[1][0], formula[call.start : call.end])


def _placed(book: Book, probes: list[_Probe]) -> dict[_Probe, Cell]:
    """As many as there is room for. They stand at the far right, where no ordinary range reaches."""
    used = {sheet.name: max((column for _, column in sheet.values), default=0) for sheet in book.sheets}
    free: dict[str, int] = defaultdict(lambda: LAST_COLUMN)
    placed = {}
    for probe in probes:
        if free[probe.sheet] > max(used[probe.sheet], LAST_COLUMN - _CALLS_AT_A_TIME):
            placed[probe] = (probe.row, free[probe.sheet])
            free[probe.sheet] -= 1
    return placed


def _compared(book: Book, placed: Mapping[_Probe, Cell]) -> dict[_Probe, str]:
    by_python = _by_python(book, placed)
    try:
        by_lambdas = read_book(calculated(_package(book, placed, for_python=False)))
    except SecondEngineError as failure:
        return dict.fromkeys(placed, f"it could not be checked, because {failure}")
    return {
        probe: _difference(*(_result(each, probe.sheet, cell) for each in (by_python, by_lambdas)))
        for probe, cell in placed.items()
    }


def _by_python(book: Book, placed: Mapping[_Probe, Cell]) -> Book:
    return read_book(recalculate(_package(book, placed, for_python=True), fast=True).content)


def _package(book: Book, placed: Mapping[_Probe, Cell], for_python: bool) -> bytes:
    sheets = {sheet.name: replace(sheet, formulas={}, arrays={}, merged=[]) for sheet in book.sheets}
    for sheet in sheets.values() if for_python else ():
        # The add-in is given a date as one, where a LAMBDA sees a number.
        sheet.values = sheet.values | {cell: _as_date(book, sheet.values.get(cell, "")) for cell in sheet.dates}
    for probe, cell in placed.items():
        text = f"_xlfn.TOCOL({_with_spills_as_ranges(book, probe.sheet, probe.call)})"
        sheets[probe.sheet].formulas[cell] = Formula(text, cell, FormulaKind.SPILLING)
        sheets[probe.sheet].arrays[cell] = Area.at(cell)
    names = {
        key: _with_spills_as_ranges(book, "", text) for key, text in book.names.items() if key[1] not in our_names()
    }
    names |= {(None, key): name.formula for key, name in our_names().items()}
    if not for_python:
        names = {key: respelled(text) for key, text in names.items()}
    return bare_package({sheet: cell_rows(sheet) for sheet in sheets.values()}, names, book.counts_from_1904)


def _as_date(book: Book, value: Value) -> Value:
    return f"{book.epoch + timedelta(days=value):%d %B %Y}" if isinstance(value, float) and 0 <= value < 1e6 else value


def _with_spills_as_ranges(book: Book, own_sheet: str, formula: str) -> str:
    def as_range(found: re.Match[str]) -> str:
        title = (found[1] or own_sheet).removeprefix("'").removesuffix("'").replace("''", "'")
        sheet, anchor = _sheet(book, title), Area.parse(found[2].replace("$", ""))
        area = sheet and sheet.arrays.get((anchor.top, anchor.left))
        return f"{found[1]}!" * bool(found[1]) + re.sub("([A-Z]+)", r"$\1$", str(area)) if area else found[0]

    return _SPILL.sub(as_range, formula)


def _sheet(book: Book, title: str) -> Sheet | None:
    return next((sheet for sheet in book.sheets if sheet.name.casefold() == title.casefold()), None)


def _result(book: Book, title: str, cell: Cell) -> list[Value]:
    sheet = _sheet(book, title)
    return [value for (value,) in sheet.results_of(cell)] if sheet and cell in sheet.values else []


def _difference(expected: list[Value], result: list[Value]) -> str:
    expected_message, message = _message(expected), _message(result)
    if not expected or not result or (isinstance(expected[0], CellError) and not expected_message):
        return _UNCHECKED
    if message:
        # A message starts with the argument at fault, or with "no feasible plan".
        is_same_fault = message.partition(":")[0] == expected_message.partition(":")[0]
        return "" if is_same_fault else f"the portable function would refuse it ({message.rstrip('.')})"
    if isinstance(result[0], CellError):
        return _UNCHECKED
    is_same = len(expected) == len(result) and all(map(_are_equal, expected, result))
    return "" if is_same else "the portable function would give another result"


def _message(result: list[Value]) -> str:
    match result:
        case [CellError(), str(message)] if message.startswith(ERROR_PREFIX):
            return message.removeprefix(ERROR_PREFIX)
    return ""


def _are_equal(expected: Value, value: Value) -> bool:
    if isinstance(expected, float) and isinstance(value, float):
        return math.isclose(expected, value, rel_tol=1e-11)
    return expected == value
