"""A workbook that `template` or `report` made, read back as input by its defined names."""

from dataclasses import dataclass
from pathlib import Path

from xlsolver.errors import InputError
from xlsolver.tables.cells.kinds import Cell, as_label
from xlsolver.tables.files import named
from xlsolver.tables.files.named import NamedCells
from xlsolver.tables.files.note import BY_NAMES, note
from xlsolver.tables.files.workbook import InputWorkbook


@dataclass(frozen=True)
class SavedWorkbook:
    path: Path
    book: InputWorkbook

    def has(self, name: str) -> bool:
        return name in self.book.names

    def cells(self, name: str) -> NamedCells:
        return named.named_cells(self.book, name)

    def note(self, found: str) -> str:
        """The line that says how the file was read."""
        return note(self.path, [BY_NAMES, *self.book.sheets[0].how_read], [found], [])

    def limits(self) -> list[list[Cell]]:
        cells = self.cells("Limits")
        if any(as_label(cell) for cell in cells.below().rows[0]):
            raise InputError(
                f"{cells.below().place(0, 0)} is just below the limits, and would be ignored. "
                "Insert a row between the rules, and move it there."
            )
        return cells.rows
