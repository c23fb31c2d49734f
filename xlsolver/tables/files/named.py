"""Workbooks made by `template` and `report`, which are read by their defined names."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlsolver.errors import InputError
from xlsolver.tables.arguments import Slots, read_word
from xlsolver.tables.cells.grid import FileSource, Floats, Grid, Mask, grid_of, with_decimal_mark
from xlsolver.tables.cells.kinds import NUMBER, Cell, as_label
from xlsolver.tables.files.locate import named_sheet
from xlsolver.tables.files.workbook import InputWorkbook
from xlsolver.tables.weights.reading import WeightsTable
from xlsolver.xlsx.addresses import Reference, column_letters, parse_reference
from xlsolver.xlsx.format_version import FORMAT_NAME, FORMAT_VERSION
from xlsolver.xlsx.size_limits import check_cell_count


@dataclass(frozen=True)
class NamedCells:
    """The cells of a defined name, or those next to them."""

    book: InputWorkbook
    name: str
    area: Reference

    @cached_property
    def rows(self) -> list[list[Cell]]:
        return cells_of(self.book, self.area)

    @cached_property
    def grid(self) -> Grid:
        return grid_of_area(self.book, self.name, self.area)

    @cached_property
    def numbers(self) -> Floats:
        """NaN for every cell that holds no number."""
        return np.array([[cell if type(cell) in (int, float) else np.nan for cell in row] for row in self.rows], float)

    @cached_property
    def has_formula(self) -> Mask:
        formulas = named_sheet(self.book, self.area.sheet or "").formulas
        return np.array([[(row, column) in formulas for column in self.area.columns] for row in self.area.rows])

    def place(self, row: int, column: int) -> str:
        return f"cell {self.area.sheet}!{column_letters(self.area.columns[column])}{self.area.rows[row]}"

    def above(self) -> "NamedCells":
        return self._beside(rows=range(self.area.rows.start - 1, self.area.rows.start))

    def below(self) -> "NamedCells":
        return self._beside(rows=range(self.area.rows.stop, self.area.rows.stop + 1))

    def before(self) -> "NamedCells":
        return self._beside(columns=range(self.area.columns.start - 1, self.area.columns.start))

    def after(self) -> "NamedCells":
        return self._beside(columns=range(self.area.columns.stop, self.area.columns.stop + 1))

    def _beside(self, **lines: Any) -> "NamedCells":
        return replace(self, area=self.area._replace(**lines))


def named_cells(book: InputWorkbook, name: str) -> NamedCells:
    return NamedCells(book, name, area_of(book, name))


def is_ours(book: InputWorkbook) -> bool:
    if FORMAT_NAME not in book.names:
        return False
    version = book.names[FORMAT_NAME].removeprefix("=")
    if not version.isdecimal() or int(version) > FORMAT_VERSION:
        raise InputError(f"a newer xlsolver made this workbook (format {version}). Upgrade xlsolver to read it.")
    return True


def own_weights(book: InputWorkbook) -> WeightsTable:
    if "Table_1" not in book.names:
        raise InputError("this workbook was made from a table of returns, so it has no weights.")
    refuse_outgrown_names(book)
    table = named_cells(book, "Table_1")
    weights = table.grid.figures()
    rows = tuple(as_label(cell) for (cell,) in table.before().rows)
    columns = tuple(map(as_label, table.above().rows[0]))
    slots = (Slots(np.arange(len(names)), len(names), names) for names in (rows, columns))
    return WeightsTable(weights, rows, columns, next(slots), next(slots), defaults=_words(book, "Method", "Weighting"))


def refuse_outgrown_names(book: InputWorkbook) -> None:
    """A name does not grow to take in a row or column that is typed next to it."""
    for name, kind, command in (("Grid", "grid", "assign"), ("Groups", "grouping", "group")):
        if name in book.names:
            raise InputError(
                f"this is the workbook of a {kind}. Run xlsolver {command} on it, or xlsolver report for a report."
            )
    if "List" in book.names and "Goal" in book.names:
        raise InputError("this is the workbook of a list. Run xlsolver select on it, or xlsolver report for a report.")
    if "Table_1" in book.names:
        edges = [named_cells(book, "Table_1").below(), named_cells(book, "Containers").after()]
    else:
        table = named_cells(book, "Points" if "Points" in book.names else "Returns")
        edges = [table.below(), table.after()]
    for grid in (edge.grid for edge in edges):
        for row, column in np.argwhere(grid.kinds == NUMBER)[:1]:
            raise grid.error(
                f"{grid.place(row, column)} has a number just outside the name, which would be ignored. "
                "Insert rows or columns inside the table, or give the table with --sheet and --range."
            )


def _words(book: InputWorkbook, *names: str) -> dict[str, Any]:
    present = [name for name in names if name in book.names]
    return {name.lower(): read_word(cells_of(book, area_of(book, name)), name) for name in present}


def area_of(book: InputWorkbook, name: str) -> Reference:
    area = parse_reference(book.names.get(name, ""))
    if area is None or area.sheet is None or area.sheet == "#REF":
        raise InputError(
            f"the defined name {name} is missing, or its cells were deleted. "
            "Restore it in Formulas > Name Manager, or give the table with --sheet and --range."
        )
    check_cell_count(len(area.rows) * len(area.columns))
    return area


def cells_of(book: InputWorkbook, area: Reference) -> list[list[Cell]]:
    sheet = named_sheet(book, area.sheet or "")
    return [[sheet.cell(row, column) for column in area.columns] for row in area.rows]


def grid_of_area(book: InputWorkbook, name: str, area: Reference) -> Grid:
    cells = [cell for row in cells_of(book, area) for cell in row]
    source = FileSource(cells, len(area.columns), f'{name}, sheet "{area.sheet}"', area.rows, area.columns)
    return with_decimal_mark(grid_of(source))
