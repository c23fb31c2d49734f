"""Every formula of a workbook, translated for the first engine, with what is known about each.

The formulas that xlsolver wrote need no cross-check. To tell them from those that a user added, our workbooks list a
short digest of each formula's sheet and outline in a hidden name. The outline leaves out addresses, numbers and texts,
so it outlasts an inserted row. A formula that is not recognised is only slower.
"""

import base64
import hashlib
import re
from collections.abc import Collection, Iterable
from importlib.resources import files
from operator import itemgetter
from typing import NamedTuple

from xlsolver.recalc.catalogue import FUNCTIONS, PRECISION, SAME_NUMBER, VOLATILE
from xlsolver.recalc.cell_functions import CellFunctionCall, functions_of
from xlsolver.recalc.outcome import VOLATILE_RESULT, OutOfReach, Place, Uncomputable
from xlsolver.recalc.references import References
from xlsolver.recalc.translation import Translator
from xlsolver.xlsx.addresses import Cell
from xlsolver.xlsx.archive import can_mark_spills
from xlsolver.xlsx.book import Book
from xlsolver.xlsx.format_version import FORMAT_NAME
from xlsolver.xlsx.sheet import FormulaKind, Pattern, Sheet, strips
from xlsolver.xlsx.values import Value

_NAME = "xlsolver_formulas"
_PARTICULARS = re.compile(r'(?:"[^"]*")+|\$?\b[A-Z]{1,3}\$?\d+\b|[\d.]+(?:E[-+]?\d+)?')
_DIGEST = re.compile(r"[\w+/]{8}")
# Excel allows 255 characters in a formula's text, and 8,192 in all.
_DIGESTS_IN_A_TEXT, _MOST_DIGESTS = 30, 900

_OUR_WORKBOOK = (None, FORMAT_NAME)
_VOLATILE = OutOfReach(VOLATILE_RESULT)


class Translation(NamedTuple):
    pattern: Pattern
    functions: frozenset[str] = frozenset()
    function: str = ""  # the one whose result the formula gives as it is, if any
    calls_ours: bool = False
    is_our_formula: bool = False
    is_as_array: bool = False  # it works on arrays, and would give the same if entered with Ctrl+Shift+Enter
    may_report: bool = False  # a hook may have something to say about the cell, and so needs to know which it is
    reads_filtered_rows: bool = False  # with SUBTOTAL

    @property
    def is_volatile(self) -> bool:
        return bool(self.functions & VOLATILE)

    def precision(self, result: Value) -> float:
        """How far Excel's own result may be from the true one. It knows pi to 66 bits only."""
        if self.function in ("SIN", "COS", "TAN") and type(result) is float and not 1e-5 < abs(result) < 1e5:
            return 1e-3
        return max((PRECISION.get(name, SAME_NUMBER) for name in self.functions), default=SAME_NUMBER)


_NONE = Translation(Pattern("", ()))


class TranslatedBook:
    def __init__(self, book: Book, spilled: Iterable[Cell] = ()) -> None:
        self.book = book
        self.corner = _corner([*spilled, *(_corner([*sheet.values, *sheet.formulas]) for sheet in book.sheets)])
        """Where whole columns and rows end that are used as arrays."""
        self.depends_on_corner = False
        self.calls: list[CellFunctionCall] = []
        self.translations: dict[Sheet, dict[Cell, Translation]] = {sheet: {} for sheet in book.sheets}
        self.copies: dict[Sheet, list[tuple[Translation, list[Cell]]]] = {sheet: [] for sheet in book.sheets}
        """The same, by groups of cells in one column."""
        self.uncomputable: dict[Place, Uncomputable] = {}
        self.references = References(book)
        self._ours, self._own_formulas = functions_of(book), _own_digests(book)
        self._restores_spills = _OUR_WORKBOOK in book.names and can_mark_spills(book.archive, book.part)
        for sheet in book.sheets:
            self._translate_sheet(sheet)

    def spills(self, place: Place) -> bool:
        """openpyxl drops the mark of a spilling formula. In our own workbooks it is put back."""
        sheet, cell = place
        kind = sheet.formulas[cell].kind
        if kind is FormulaKind.FIXED_ARRAY and self._restores_spills:
            return self.translation(place).calls_ours
        return kind is FormulaKind.SPILLING

    def translation(self, place: Place) -> Translation:
        return self.translations[place[0]].get(place[1], _NONE)

    def is_outgrown_by(self, cells: list[Cell]) -> bool:
        return self.depends_on_corner and _corner([self.corner, *cells]) != self.corner

    def _translate_sheet(self, sheet: Sheet) -> None:
        known: dict[tuple[Pattern, FormulaKind], Translation | Uncomputable] = {}
        for pattern, kind, _, cells in strips(sheet):
            key = (pattern, kind)
            result = known[key] = known.get(key) or self._translate(*key, (sheet, cells[0]))
            is_block = kind is FormulaKind.FIXED_ARRAY and any(sheet.arrays[cell].size > 1 for cell in cells)
            if is_block or (isinstance(result, Translation) and result.calls_ours):
                # These depend on the very cells that they fill or read, so they cannot serve their copies.
                for cell in cells:
                    self._add(sheet, [cell], self._translate(*key, (sheet, cell)))
            else:
                self._add(sheet, cells, result)

    def _add(self, sheet: Sheet, cells: list[Cell], result: Translation | Uncomputable) -> None:
        if isinstance(result, Translation):
            self.copies[sheet].append((result, cells))
            self.translations[sheet].update(dict.fromkeys(cells, result))
            cells, result = [cell for cell in cells if cell in sheet.values] if result.is_volatile else [], _VOLATILE
        self.uncomputable.update({(sheet, cell): result for cell in cells})

    def _translate(self, pattern: Pattern, kind: FormulaKind, place: Place) -> Translation | Uncomputable:
        """The translation, or the reason why there is none."""
        if kind is FormulaKind.DATA_TABLE:
            return OutOfReach("it is a what-if data table")
        if self.book.rounds_as_displayed:
            return OutOfReach('the workbook is set to "precision as displayed"')
        translator = Translator(self.references, self._ours, place, self.corner, self.calls)
        try:
            result = translator.translate(text := pattern.at(place[1]), in_array=kind is not FormulaKind.PLAIN)
        except Uncomputable as reason:
            return reason.with_traceback(None)
        self.depends_on_corner |= translator.ends_at_corner
        if translator.asks_position and kind is FormulaKind.FIXED_ARRAY and place[0].arrays[place[1]].size > 1:
            return OutOfReach("it uses ROW() or COLUMN() in an array of several cells")
        is_listed = bool(self._own_formulas) and _digest(place[0].name, text) in self._own_formulas
        functions = frozenset(translator.functions)
        calls_ours = not functions <= FUNCTIONS.keys()
        may_report = calls_ours or translator.has_checks or bool(functions & {"OFFSET", "INDIRECT"})
        is_as_array = translator.has_arrays and not translator.intersects
        translated, is_ours = Pattern.of(result.text, place[1]), is_listed or result.function in self._ours
        return Translation(
            translated,
            functions,
            result.function,
            calls_ours,
            is_ours,
            is_as_array,
            may_report,
            translator.reads_filtered_rows,
        )


def marked(book: Book) -> bytes:
    """The package of a workbook that has defined names, with the list among them."""
    digests = {_digest(sheet.name, formula.text) for sheet in book.sheets for formula in sheet.formulas.values()}
    listed = sorted(digests)[:_MOST_DIGESTS]
    texts = ("".join(listed[start:][:_DIGESTS_IN_A_TEXT]) for start in range(0, len(listed) + 1, _DIGESTS_IN_A_TEXT))
    name = '<definedName name="{}" hidden="1">"{}"</definedName>'.format(_NAME, '"&amp;"'.join(texts))
    part = book.archive.read(book.part).replace(b"</definedNames>", f"{name}</definedNames>".encode())
    return book.archive.replacing({book.part: part})


def _digest(sheet: str, formula: str) -> str:
    outline = f"{sheet}!{_PARTICULARS.sub('#', formula)}"
    return base64.b64encode(hashlib.sha256(outline.encode(errors="replace")).digest()).decode()[:8]


def _own_digests(book: Book) -> Collection[str]:
    listed = book.names.get((None, _NAME), "")
    if not listed and (None, FORMAT_NAME) in book.names:  # The first release made no list.
        listed = files(__package__).joinpath("first_release_formulas.txt").read_text()
    return set(_DIGEST.findall(listed))


def _corner(cells: list[Cell]) -> Cell:
    return max(map(itemgetter(0), cells), default=1), max(map(itemgetter(1), cells), default=1)
