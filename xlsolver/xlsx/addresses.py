"""Cells, areas and references, and their A1 names."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

Cell = tuple[int, int]
"""Row and column, counted from 1."""

_CORNER = re.compile(r"\$?([A-Za-z]{1,3})?\$?([1-9][0-9]*)?")
_END = r"(\$?[A-Za-z]{1,3})?(\$?[0-9]+)?"
_TEXT_OR_RANGE = re.compile(rf""""[^"]*"|'[^']*'|(?<![\w.$]){_END}:{_END}(?![\w.$(!])""")
_SHEET = re.compile(r"'.+'|[^!']+")
# A text file may be longer and wider than a sheet.
_NO_END = 2**31


# openpyxl has these two, but takes longer to load than a small workbook takes to recalculate.
@cache
def column_number(letters: str) -> int:
    return column_number(letters[:-1]) * 26 + ord(letters[-1].upper()) - ord("A") + 1 if letters else 0


@cache
def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def cell_name(cell: Cell) -> str:
    return f"{column_letters(cell[1])}{cell[0]}"


def place_name(sheet: str, cells: object) -> str:
    return f"{sheet if sheet.isidentifier() else quoted(sheet)}!{cells}"


def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


def unquoted(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> "Area":
        """Read `B3`, `$B$3:G9`, `B:G` or `3:9`. Anything else raises ValueError."""
        area = _area(text, LAST_ROW, LAST_COLUMN)
        if not area.is_on_sheet:
            raise ValueError(f"{text} lies outside the sheet")
        return area

    @classmethod
    def at(cls, corner: Cell, height: int = 1, width: int = 1) -> "Area":
        return cls(*corner, corner[0] + height - 1, corner[1] + width - 1)

    def __str__(self) -> str:
        first = cell_name((self.top, self.left))
        return first if self.size == 1 else f"{first}:{cell_name((self.bottom, self.right))}"

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def is_on_sheet(self) -> bool:
        return self.bottom <= LAST_ROW and self.right <= LAST_COLUMN

    def cells(self) -> Iterator[Cell]:
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def offset(self, down: int, across: int, height: int, width: int) -> "Area":
        """As OFFSET moves it: a negative size counts up, or to the left. It may then lie outside the sheet."""
        corner = self.top + down + min(height + 1, 0), self.left + across + min(width + 1, 0)
        return Area.at(corner, abs(height), abs(width))

    def holds(self, cell: Cell) -> bool:
        return self.top <= cell[0] <= self.bottom and self.left <= cell[1] <= self.right

    def overlaps(self, other: "Area") -> bool:
        rows_meet = self.top <= other.bottom and other.top <= self.bottom
        return rows_meet and self.left <= other.right and other.left <= self.right


class Reference(NamedTuple):
    """Cells as a user or a defined name gives them, with or without their sheet."""

    sheet: str | None
    rows: range
    columns: range


def parse_reference(text: str) -> Reference | None:
    """Read `C5:I11`, `=Data!3:9` or `'My sheet'!$A:$D`."""
    sheet, bang, cells = text.strip().removeprefix("=").rpartition("!")
    if bang and not _SHEET.fullmatch(sheet):
        return None
    try:
        top, left, bottom, right = _area(cells, _NO_END, _NO_END)
    except ValueError:
        return None
    return Reference(unquoted(sheet) or None, range(top, bottom + 1), range(left, right + 1))


def in_order(formula: str) -> str:
    """The formula with each range running from its top left corner: `$A$2:A1` becomes `$A1:A$2`."""

    def ordered(match: re.Match[str]) -> str:
        left, top, right, bottom = match.groups("")
        if not (left or top) or (bool(left), bool(top)) != (bool(right), bool(bottom)):
            return match[0]
        left, right = sorted((left, right), key=lambda column: column_number(column.lstrip("$")))
        top, bottom = sorted((top, bottom), key=lambda row: int(row.lstrip("$") or 0))
        return f"{left}{top}:{right}{bottom}"

    return _TEXT_OR_RANGE.sub(ordered, formula) if ":" in formula else formula


def _area(text: str, last_row: int, last_column: int) -> Area:
    corners = [_CORNER.fullmatch(corner) for corner in text.split(":")]
    columns = [column_number(corner[1]) for corner in corners if corner and corner[1]]
    rows = [int(corner[2]) for corner in corners if corner and corner[2]]
    if (len(corners), len(rows), len(columns)) not in {(1, 1, 1), (2, 2, 2), (2, 0, 2), (2, 2, 0)}:
        raise ValueError(f"{text} is no range of cells")
    rows, columns = rows or [1, last_row], columns or [1, last_column]
    return Area(min(rows), min(columns), max(rows), max(columns))
