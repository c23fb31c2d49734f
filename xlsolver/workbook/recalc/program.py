"""Every formula of a workbook, translated for the engine."""

from dataclasses import dataclass
from functools import cached_property

from xlsolver.workbook.package.addresses import Cell
from xlsolver.workbook.package.book import Book
from xlsolver.workbook.package.metadata import can_mark_spills
from xlsolver.workbook.package.sheet import Formula, Kind, Sheet
from xlsolver.workbook.recalc.catalogue import FUNCTIONS, VOLATILE
from xlsolver.workbook.recalc.cell_functions import CellFunctionCall
from xlsolver.workbook.recalc.expression import hook
from xlsolver.workbook.recalc.outcome import Place, Uncomputable
from xlsolver.workbook.recalc.pattern import Pattern
from xlsolver.workbook.recalc.preparations import CHECKS
from xlsolver.workbook.recalc.references import References
from xlsolver.workbook.recalc.translation import Translator

_OUR_WORKBOOK = (None, "xlsolver_format")
_REPORTING_HOOKS = [hook(name) for name in ("cell_function", "give_up", "one_spelling")]
_REPORTING_HOOKS += [hook(check.__name__) for check in CHECKS]


@dataclass(frozen=True)
class Translation:
    pattern: Pattern
    functions: frozenset[str]

    @cached_property
    def calls_ours(self) -> bool:
        return not self.functions <= FUNCTIONS.keys()

    @cached_property
    def is_volatile(self) -> bool:
        return bool(self.functions & VOLATILE)

    @cached_property
    def may_report(self) -> bool:
        """Whether a hook may have something to say about the cell, and so needs to know which it is."""
        return any(name in self.pattern.layout for name in _REPORTING_HOOKS)


class Program:
    def __init__(self, book: Book, corner: Cell) -> None:
        """Whole columns and rows that are used as arrays end at `corner`."""
        self.book = book
        self.corner = corner
        self.depends_on_corner = False
        self.calls: list[CellFunctionCall] = []
        self.translations: dict[Sheet, dict[Cell, Translation]] = {sheet: {} for sheet in book.sheets}
        self.functions: set[str] = set()
        self.uncomputable: dict[Place, str] = {}
        self._references = References(book)
        self._restores_spills = _OUR_WORKBOOK in book.names and can_mark_spills(book.archive, book.part)
        for sheet in book.sheets:
            self._translate_sheet(sheet)

    def spills(self, place: Place) -> bool:
        """openpyxl drops the mark of a spilling formula. In our own workbooks it is put back."""
        sheet, cell = place
        kind = sheet.formulas[cell].kind
        if kind is Kind.FIXED_ARRAY and self._restores_spills:
            return self.translations[sheet][cell].calls_ours
        return kind is Kind.SPILLING

    def _translate_sheet(self, sheet: Sheet) -> None:
        known: dict[tuple[Pattern, Kind], Translation | str] = {}
        patterns = _Patterns()
        for cell, formula in sheet.formulas.items():
            key = (patterns.of(formula), formula.kind)
            result = known.get(key) or self._translate(*key, (sheet, cell))
            # A call to one of ours notes the very cells that it reads, so it cannot serve its copies.
            if isinstance(result, str) or not result.calls_ours:
                known[key] = result
            if isinstance(result, str):
                self.uncomputable[sheet, cell] = result
            elif result.is_volatile and cell in sheet.values:
                self.uncomputable[sheet, cell] = "it gives a new value every time (NOW, RAND or RANDBETWEEN)"
            else:
                self.translations[sheet][cell] = result

    def _translate(self, pattern: Pattern, kind: Kind, place: Place) -> Translation | str:
        """The translation, or the reason why there is none."""
        if kind is Kind.DATA_TABLE:
            return "it is a what-if data table"
        translator = Translator(self._references, place, self.corner, self.calls)
        try:
            text = translator.translate(pattern.at(place[1]), in_array=kind is not Kind.PLAIN)
        except Uncomputable as reason:
            return str(reason)
        self.functions |= translator.functions
        self.depends_on_corner |= translator.ends_at_corner
        return Translation(Pattern.of(text, place[1]), frozenset(translator.functions))


class _Patterns:
    """Finds patterns. Most formulas copy the one above, which is quick to confirm."""

    def __init__(self) -> None:
        self._by_origin: dict[Cell, Pattern] = {}
        self._last_in_column: dict[int, Pattern] = {}

    def of(self, formula: Formula) -> Pattern:
        origin = formula.origin
        if origin not in self._by_origin:
            pattern = self._last_in_column.get(origin[1])
            if pattern is None or pattern.at(origin) != formula.text:
                pattern = Pattern.of(formula.text, origin)
            self._by_origin[origin] = self._last_in_column[origin[1]] = pattern
        return self._by_origin[origin]
