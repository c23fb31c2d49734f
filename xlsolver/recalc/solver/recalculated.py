"""A recalculated workbook: which of its values a model may rest on, and a copy of it with a new plan."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from xlsolver.recalc import recalculate
from xlsolver.recalc.changes import agree, same
from xlsolver.recalc.outcome import VOLATILE_RESULT, Caution, Place, Recalculation, Uncomputable
from xlsolver.recalc.solver.linear import Cells
from xlsolver.xlsx.addresses import Area, Cell
from xlsolver.xlsx.book import read_book, write_book
from xlsolver.xlsx.sheet import FormulaKind, Sheet
from xlsolver.xlsx.sheet_writer import SheetChanges
from xlsolver.xlsx.values import CellError, Value

# A best plan uses up its limits, so many a difference is 0 on one engine and a rounding error on the other.
_NEGLIGIBLE = 1e-6


@dataclass
class Recalculated:
    result: Recalculation
    fast: bool
    unconfirmed_inputs: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.book = read_book(self.result.content)
        self.sheets = {sheet.name: sheet for sheet in self.book.sheets}
        self._kept = {self._place(each): each for each in self.result.kept if each.reason != VOLATILE_RESULT}
        self.places = [*self._kept, *map(self._place, self.result.unconfirmed)]

    @classmethod
    def of(cls, content: bytes, fast: bool) -> "Recalculated":
        return cls(recalculate(content, fast, _NEGLIGIBLE), fast)

    def accept(self, place: Place) -> None:
        """A kept value will do if the second engine, working from nothing, finds it again."""
        sheet, cell = place
        if place not in self._kept:
            self.unconfirmed_inputs.append(str(Cells.one(*place)))
            return
        again = self._without_kept_values.sheets[sheet.name]
        if (
            cell not in sheet.values
            or cell not in again.values
            or not agree(sheet.results_of(cell), again.results_of(cell), 0)
        ):
            raise Uncomputable(self._kept[place].reason)

    def with_room_for_spills(self, changing: list[Place]) -> "Recalculated":
        """A spill such as MMULT's shrinks to one error while a changing cell is empty, so those become 0."""
        anchors = ((sheet, cell) for sheet in self.book.sheets for cell in sheet.arrays)
        is_shrunk = any(
            sheet.formulas[cell].kind is FormulaKind.SPILLING and isinstance(sheet.values.get(cell), CellError)
            for sheet, cell in anchors
        )
        empty = [(sheet, cell) for sheet, cell in changing if type(sheet.values.get(cell)) is not float]
        return self.with_values(dict.fromkeys(empty, 0.0), []) if is_shrunk and empty else self

    def why_empty(self, sheet_name: str, cell: Cell) -> str | None:
        """For a formula that has no value."""
        place = self.sheets[sheet_name], cell
        if cell in place[0].values:
            return None
        because = f", because {self._kept[place].reason}" if place in self._kept else ""
        return f"{Cells.one(*place)} could not be computed{because}"

    def with_values(self, values: dict[Place, float], emptied: list[Place]) -> "Recalculated":
        """With these values typed in, and the results of the `emptied` formulas computed from nothing."""
        changes: dict[Sheet, SheetChanges] = defaultdict(SheetChanges)
        for sheet, anchor in emptied:
            cells = (sheet.arrays.get(anchor) or Area.at(anchor)).cells()
            changes[sheet].values.update(dict.fromkeys(filter(sheet.values.__contains__, cells)))
        for (sheet, cell), value in values.items():
            changes[sheet].values[cell] = value
        return Recalculated.of(write_book(self.book, changes), self.fast)

    @cached_property
    def _without_kept_values(self) -> "Recalculated":
        return self.with_values({}, list(self._kept))

    def _place(self, caution: Caution) -> Place:
        return self.sheets[caution.sheet], Area.parse(caution.cell)[:2]


def overall(content: bytes, first: Recalculation, last: Recalculated) -> Recalculation:
    """The last recalculation, with all that has changed since the file was read."""
    differences: dict[Sheet, dict[Cell, Value | None]] = {}
    for sheet in read_book(content).sheets:
        old, new = sheet.values, last.sheets[sheet.name].values
        differences[sheet] = {
            cell: new.get(cell) for cell in old.keys() | new.keys() if not same(old.get(cell), new.get(cell))
        }
    # What the first recalculation wrote on one engine's word is a kept value to the later ones.
    kept = {each[:2] for each in last.result.kept}
    unconfirmed = {
        each[:2]: each for each in chain((it for it in first.unconfirmed if it[:2] in kept), last.result.unconfirmed)
    }
    still_kept = [each for each in last.result.kept if each[:2] not in unconfirmed]
    return replace(last.result, differences=differences, kept=still_kept, unconfirmed=list(unconfirmed.values()))
