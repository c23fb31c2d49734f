"""Deciding which results are written, by comparing two independent engines (differential testing).

One engine's result is not enough to replace a stored value. Each round runs the first engine, and has the second
compute the new results again. Where the two differ, the cell is settled: at its stored value if it has one, else at
the likelier result. The next round computes what follows from that.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import count

from xlsolver.errors import InputError
from xlsolver.recalc import changes
from xlsolver.recalc.expression import spelling_of
from xlsolver.recalc.outcome import Answer, MissingInput, OutOfReach, Place, Uncomputable, has_value
from xlsolver.recalc.program import TranslatedBook
from xlsolver.recalc.references import UNDEFINED
from xlsolver.recalc.run import Run, find_faults
from xlsolver.recalc.second_engine import SecondEngineError, calculated, known_functions, respelled
from xlsolver.xlsx.addresses import Area, Cell
from xlsolver.xlsx.archive import Package
from xlsolver.xlsx.bare import bare_package, cell_rows
from xlsolver.xlsx.book import Book, read_book
from xlsolver.xlsx.sheet import Formula, FormulaKind, Sheet, strips
from xlsolver.xlsx.values import NAME_ERROR, VALUE_ERROR, CellError, Value

Changes = Mapping[Sheet, Mapping[Cell, Value | None]]

_PASSED_OVER_BY_TOTALS = re.compile(r"(SUBTOTAL|AGGREGATE)\(", re.IGNORECASE)
_WORD = re.compile(r""""[^"]*"|((?:'[^']*'|(?<![\w\[])\[\d+\])[\w.!]*|[\w.!]+)(\(?)""")
_EXACT_LOOKUP = re.compile(r"\b([VH]LOOKUP\(|MATCH\()(\$?[A-Z]+\$?\d+)(?=,[^()\"]*, *(0|FALSE)\))")
# In these it would use an array's first value. Others stay plain, since it is slow with many array formulas.
_CUT_TO_FIRST_VALUE = re.compile(r"(SUM|COUNT|AVERAGE)IFS?\(.*\{|=\{|\b(INDEX|LOOKUP)\(")
_OTHER_BOOK = re.compile(r"('[^']*)?\[")

# One fault can hide the next. After this many tries, all that follows a fault is settled along with it.
_MOST_ROUNDS = 6
_LONG_CHAIN = "it follows from a long chain of unreliable cells"
_DIFFER = "the two engines differ"
_FROM_UNCONFIRMED = "it follows from a value that only one engine gives"


class CrossCheck:
    """Runs the rounds when it is made. `run` is then the last evaluation, and `stale` has the values to write."""

    def __init__(self, book: Book, fast: bool, negligible: float = 0.0) -> None:
        self.program, self._fast, self.failure = TranslatedBook(book), fast, ""
        self.unconfirmed: dict[Place, str] = {}  # had no value, and now has one engine's
        self.refused: dict[Place, str] = {}  # keeps its value; with no reason, the new one is as good as the same
        self.figures: dict[Place, str] = {}
        self._negligible = negligible
        self._faults = dict(self.program.uncomputable)
        self._confirmed: dict[Place, Answer] = {}
        self._from_second: dict[Place, Answer] = {}  # from the second engine, for the first engine to go on from
        self._drawn: dict[Place, Answer] = {}
        for self._round in count(1):
            self._run_first_engine()
            self.stale = {sheet: changes.stale_values(self.run, sheet) for sheet in book.sheets}
            if not self._settles_more(SecondRun(self.run, self.stale)):
                return

    def _run_first_engine(self) -> None:
        imposed = self._from_second | self._drawn
        self.kept = {place: reason for place, reason in self._faults.items() if place not in imposed}
        for attempt in count(1):
            self.run = run = Run(self.program, self.kept.keys() | self.refused.keys(), imposed)
            corners = [area[2:] for space in run.spaces.values() for area in space.areas.values()]
            if self.program.is_outgrown_by(corners):
                self.program = TranslatedBook(self.program.book, corners)
            elif faults := find_faults(run):
                if attempt >= _MOST_ROUNDS:
                    faults = dict.fromkeys(run.downstream(faults), Uncomputable(_LONG_CHAIN)) | faults
                self.kept |= faults
                self._faults |= {place: why for place, why in faults.items() if not isinstance(why, MissingInput)}
            else:
                return

    def _settles_more(self, second_run: "SecondRun") -> bool:
        run, of = self.run, self.program.translation
        adopted_before, count_before = dict(self._from_second), len(self.unconfirmed)
        changed = {(sheet, run.spaces[sheet].formula_of(cell)) for sheet in self.stale for cell in self.stale[sheet]}
        new = {place for place in changed.difference(run.kept, self.unconfirmed) if not of(place).is_our_formula}
        # A random number cannot be cross-checked, and is drawn only once.
        self._drawn |= {place: run.answer(place) for place in new if of(place).is_volatile}
        new -= self._drawn.keys() | {
            place for place, then in self._confirmed.items() if place in new and run.answer(place) == then
        }
        disputes = {
            place: why for place in filter(has_value, new) if (why := changes.reason_to_keep(run, place)) is not None
        }
        asked = new - disputes.keys()
        try:
            disputes |= {} if self._fast or self.failure else self._compare(second_run, asked)
        except SecondEngineError as failure:
            self.failure = str(failure)
        differing = [place for place, why in disputes.items() if why == _DIFFER]
        near = {at: run.answer(at) for at in differing if self._is_near(run.answer(at), second_run.answer(at))}
        self._confirmed |= near
        if near:
            return True  # What follows from them is compared again, with both engines going on from one value.
        if self.failure:
            ours = {place for place in changed if of(place).calls_ours}
            disputes |= dict.fromkeys(asked - ours - run.downstream(ours), self.failure)
        elif self.unconfirmed and (replacing := set(filter(has_value, asked))):
            disputes |= dict.fromkeys(replacing & run.downstream(self.unconfirmed), _FROM_UNCONFIRMED)
        self._confirmed |= {at: run.answer(at) for at in asked - disputes.keys() if disputes and not has_value(at)}
        if len(self.unconfirmed) > count_before:
            return True  # The first engine has yet to see what the second engine added.
        settled = set(disputes) if self.failure else run.first_of(set(disputes))
        for place in settled:
            self._settle(place, disputes[place], second_run)
        for place in run.downstream(settled) & new - settled if self._round >= _MOST_ROUNDS else ():
            self._settle(place, _LONG_CHAIN, second_run)
        return settled != disputes.keys() or self._from_second != adopted_before or any(map(has_value, settled))

    def _compare(self, second_run: "SecondRun", asked: set[Place]) -> dict[Place, str]:
        """Why each disputed result in `asked` is disputed. Results that only the second engine has are adopted."""
        empty = {at: why for at, why in self.kept.items() if not (has_value(at) or isinstance(why, OutOfReach))}
        waiting = {place for place, why in empty.items() if isinstance(why, MissingInput)}
        reasons = {place: str(empty[place]) for place in filter(second_run.can_compute, empty.keys() - waiting)}
        waiting = waiting if reasons else set()
        reasons |= {place: self.unconfirmed[place] for place in self._from_second}
        reasons = reasons if self._round <= 2 * _MOST_ROUNDS else {}
        if not (asked or reasons):
            return {}
        second_run.compute(asked | waiting | reasons.keys())
        for place, reason in reasons.items():
            if (answer := second_run.answer(place)) and (answer != [[NAME_ERROR]] or UNDEFINED in reason):
                is_asked_once = re.search(r"RAND|NOW\(|FORMULA", place[0].formulas[place[1]].text)
                (self._drawn if is_asked_once else self._from_second)[place] = answer
                self.unconfirmed[place] = re.sub(": a macro.*", ", which only the second engine knows", reason)
        disputes = {}
        for place in asked:
            first, second = self.run.answer(place), second_run.answer(place) or [[NAME_ERROR]]
            precision = self.program.translation(place).precision(first[0][0])
            if not changes.agree(first, second, precision):
                disputes[place] = "the second engine cannot compute it" if second == [[NAME_ERROR]] else _DIFFER
            elif has_value(place) and changes.is_within_rounding(first, second, place[0].results_of(place[1])):
                disputes[place] = ""
        return disputes

    def _is_near(self, first: Answer, second: Answer | None) -> bool:
        return second is not None and changes.differ_by_at_most(first, second, self._negligible)

    def _settle(self, place: Place, reason: str, second_run: "SecondRun") -> None:
        (self.refused if has_value(place) else self.unconfirmed)[place] = reason
        first, formula = self.run.answer(place), self.program.translation(place)
        if reason == changes.OTHER_ERROR:
            self.figures[place] = changes.figures(first, place[0].results_of(place[1]))
        elif reason == _DIFFER and (second := second_run.answer(place)):
            self.figures[place] = changes.figures(first, second)
            # By Excel's own results the second engine is the likelier, except where it loses track of a reference.
            is_lost = second[0][0] in (VALUE_ERROR, CellError("#REF!")) or "INDIRECT" in formula.functions
            is_lost &= not isinstance(first[0][0], CellError)
            if not (is_lost or has_value(place) or formula.calls_ours or self.run.problems.get(place)):
                self._from_second[place] = second


class SecondRun:
    """Some formulas on the second engine, nearly as they are stored, so that it shares no fault of our translation.

    Every other cell is given as a plain value, and each call of ours as its result. So that engine is not led astray
    by its own faults elsewhere in the workbook, and is asked no more than it must be.
    """

    def __init__(self, run: Run, changes: Changes) -> None:
        self._run, self._changes = run, changes
        self._given = Sheet("xlsolver_given_arrays")
        self._rows_given = 0

    def compute(self, asked: Collection[Place]) -> None:
        self._asked, book = asked, self._run.program.book
        texts = (formula.text for sheet in book.sheets for formula in sheet.formulas.values())
        self._reads_spills = any("ANCHORARRAY" in text for text in (*texts, *book.names.values()))
        rows = {sheet: cell_rows(self._sheet(sheet)) for sheet in book.sheets}
        results = {spelling: result for each in self._run.returned.values() for spelling, result in each.items()}
        names = {name: self._formula(formula, results) for name, formula in book.names.items()}
        rows |= {self._given: cell_rows(self._given)} if self._given.values else {}
        try:
            computed = read_book(Package(calculated(bare_package(rows, names, book.counts_from_1904))))
        except InputError as error:
            raise SecondEngineError("the second engine failed (its answer cannot be read)") from error
        self._sheets = dict(zip(book.sheets, computed.sheets, strict=False))

    def answer(self, place: Place) -> Answer | None:
        sheet, cell = self._sheets[place[0]], place[1]
        return sheet.results_of(cell) if cell in sheet.values else None

    def can_compute(self, place: Place) -> bool:
        """It would give #NAME? for a macro or for another workbook, and IFERROR would hide that."""
        references, texts = self._run.program.references, [place[0].formulas[place[1]].text]
        for text in texts:
            for word, bracket in _WORD.findall(text):
                if definition := references.definition(word, place):
                    texts += [] if definition in texts else [definition]
                elif _OTHER_BOOK.match(word) or (bracket and not _is_known(word)):
                    return False
        return True

    def _sheet(self, sheet: Sheet) -> Sheet:
        run, values = self._run, {**sheet.values, **self._changes[sheet]}
        arrays = {anchor: run.area_of((sheet, anchor)) for anchor in sheet.arrays}
        copy = replace(sheet, values={c: v for c, v in values.items() if v is not None}, formulas={}, arrays=arrays)
        for cell, formula in self._formulas(sheet, copy):
            copy.formulas[cell] = formula
            for each in arrays[cell].cells() if cell in arrays else ():
                copy.values.pop(each, None)
            if formula.kind is FormulaKind.SPILLING:
                arrays[cell] = Area.at(cell)
        return copy

    def _formulas(self, sheet: Sheet, copy: Sheet) -> Iterator[tuple[Cell, Formula]]:
        for pattern, kind, text_at, cells in strips(sheet):
            is_total = _PASSED_OVER_BY_TOTALS.search(pattern.layout)
            needs_braces = kind is FormulaKind.PLAIN and _CUT_TO_FIRST_VALUE.search(pattern.layout)
            for cell in cells:
                place = (sheet, cell)
                spills = kind is not FormulaKind.PLAIN and self._run.program.spills(place)
                if place in self._asked or is_total:
                    text = self._formula(text_at(cell[0]), self._run.returned.get(place, {}))
                    text = self._run.program.references.written_out(text, place)
                    translation = self._run.program.translation(place)
                    is_filtered = translation.reads_filtered_rows if translation.functions else sheet.is_filtered
                    if is_total and is_filtered:  # It is given no filters, only hidden rows.
                        text = re.sub(r"(?<=SUBTOTAL\()\d\d?(?=,)", lambda kind: str(int(kind[0]) + 100), text)
                    if needs_braces and translation.is_as_array:
                        copy.arrays[cell] = Area.at(cell)
                    kind_given = (
                        FormulaKind.SPILLING if spills else FormulaKind.FIXED_ARRAY if cell in copy.arrays else kind
                    )
                    yield cell, Formula(text, cell, kind_given)
                elif cell not in copy.values:
                    copy.values[cell] = NAME_ERROR
                elif kind is not FormulaKind.PLAIN and self._reads_spills:  # So that `B9#` finds it.
                    yield cell, Formula(self._array(copy.results_of(cell)), cell, FormulaKind.SPILLING)

    def _formula(self, text: str, results: Mapping[str, Answer]) -> str:
        if results and any(spelling in spelling_of(text) for spelling in results):
            text = spelling_of(text)
            for spelling in sorted(filter(text.__contains__, results), key=len, reverse=True):
                text = text.replace(spelling, self._array(results[spelling]))
        return respelled(_EXACT_LOOKUP.sub(r"\1IF(ISBLANK(\2),NA(),\2)", text))  # It would find a blank, or a 0.

    def _array(self, rows: Answer) -> str:
        """A large array would be too long for a formula, so it goes on a sheet."""
        area = Area.at((self._rows_given + 1, 1), len(rows), len(rows[0]))
        self._given.values.update(zip(area.cells(), (value for row in rows for value in row), strict=True))
        self._rows_given = area.bottom
        cells = f"{self._given.name}!" + re.sub(r"([A-Z]+)", r"$\1$", str(area))
        return cells if area.size == 1 else f"_xlfn.HSTACK({cells})"


def _is_known(function: str) -> bool:
    name = re.sub(r"^(_XL(FN|WS)\.)*", "", function.upper())
    return name.startswith(("_XLPM.", "_TRO_")) or name in known_functions()
