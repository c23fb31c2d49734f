"""A worksheet as it is held in memory: its stored values, its formulas and its tables.

A `Pattern` is a formula apart from its cell, as a shared formula or a defined name is: its relative references move
with it.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cache
from typing import NamedTuple

from xlsolver.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Cell, column_letters, column_number
from xlsolver.xlsx.markup import parse_tree
from xlsolver.xlsx.sheet_xml import SheetXml
from xlsolver.xlsx.values import Value, decode_text

_ITEM = re.compile(r"\[((?:'.|[^\[\]'])+)\]", re.DOTALL)

_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?[1-9][0-9]{0,6}"
_TEXT_OR_ADDRESS = re.compile(
    rf""" "[^"]*" | '[^']*' | \[(?:'.|[^\]'])*\]
        | (?<![\w.$\\]) ({_COLUMN}{_ROW} | {_COLUMN}:{_COLUMN} | {_ROW}:{_ROW}) (?![\w.$(!\[]) """,
    re.VERBOSE,
)
_ROW_MARK = "\uffff"  # No character, so no formula holds it.
_TABLE_PART = re.compile(
    r""" "[^"]*" | '[^']*' | (?P<table>[\w.\\]*) (?P<items>\[(?:'.|[^\[\]']|\[(?:'.|[^\]'])*\])*\])
        (?P<book>[\w!]?) """,
    re.VERBOSE | re.DOTALL,
)
_BARE_COLUMN = re.compile(r"(?<=\],) *((?:'.|[^\[\]'])*)(?=\]\Z)", re.DOTALL)
_SUBTOTAL = re.compile(r"\b(SUBTOTAL|AGGREGATE)\(", re.IGNORECASE)
_COORDINATE = re.compile(r"(\$?)(?:([A-Za-z]+)|([0-9]+))|:")


class FormulaKind(IntEnum):
    PLAIN = auto()
    FIXED_ARRAY = auto()  # entered with Ctrl+Shift+Enter
    SPILLING = auto()
    DATA_TABLE = auto()


class Formula(NamedTuple):
    text: str
    origin: Cell
    """The cell that `text` was written for. The cells of a shared formula all have the first one's."""
    kind: FormulaKind = FormulaKind.PLAIN


class Table(NamedTuple):
    name: str
    area: Area
    columns: list[str]
    heading_rows: int
    total_rows: int
    is_filtered: bool

    def address_of(self, specifier: str, own_row: int) -> str | None:
        """Where `[Cost]`, `[[#Headers],[Cost]:[Gain]]` and the like lie, if the table has such a part."""
        items = _ITEM.findall(specifier.replace("[@[", "[[#This Row],[").replace("[@", "[#This Row],["))
        parts = [item.lower() for item in items if item.startswith("#")] or ["#data"]
        names = [re.sub("'(.)", r"\1", item).lower() for item in items if not item.startswith("#")]
        area = self.area
        first, last = area.top + self.heading_rows, area.bottom - self.total_rows
        rows_of = {
            "#all": [area.top, area.bottom],
            "#data": [first, last],
            "#headers": [area.top] * self.heading_rows,
            "#totals": [area.bottom] * self.total_rows,
            "#this row": [own_row] if first <= own_row <= last else [],
        }
        headings = [column.lower() for column in self.columns]
        rows = [row for part in parts for row in rows_of.get(part, [])]
        if not rows or not set(names) <= set(headings):
            return None
        columns = [area.left + headings.index(name) for name in names] or [area.left, area.right]
        fixed = "" if parts == ["#this row"] else "$"
        top_left, bottom_right = (f"${column_letters(end(columns))}{fixed}{end(rows)}" for end in (min, max))
        return top_left if top_left == bottom_right else f"{top_left}:{bottom_right}"


@dataclass(eq=False)
class Sheet:
    name: str
    part: str = ""
    xml: SheetXml = field(default_factory=lambda: SheetXml(b"<worksheet><sheetData/></worksheet>"))
    values: dict[Cell, Value] = field(default_factory=dict)
    formulas: dict[Cell, Formula] = field(default_factory=dict)
    arrays: dict[Cell, Area] = field(default_factory=dict)
    """Where the results of each array formula or data table are stored."""
    dates: set[Cell] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)

    @property
    def is_filtered(self) -> bool:
        """If so, Excel takes every hidden row of the sheet for one that the filter hid."""
        return "filterColumn" in self.xml.after_cells or any(table.is_filtered for table in self.tables)

    def hides_rows_from_subtotal(self, kind: float) -> bool:
        """Kinds 1 to 11 leave out filtered rows only, and kinds 101 to 111 every hidden row."""
        return kind > 100 or self.is_filtered

    def is_subtotal(self, cell: Cell) -> bool:
        """Whether SUBTOTAL passes over the cell, for being a subtotal itself."""
        return cell in self.formulas and bool(_SUBTOTAL.search(self.formulas[cell].text))

    def results_of(self, cell: Cell) -> list[list[Value]]:
        """The rows stored for the formula in `cell`."""
        return rows_of(self.values, self.arrays.get(cell) or Area.at(cell))


@dataclass(frozen=True)
class Pattern:
    layout: str
    """The formula, with `%s` for each relative row and column."""
    offsets: tuple[tuple[bool, int], ...]
    """For each of those, whether it is a row, and its distance from the formula's cell."""

    @classmethod
    def of(cls, formula: str, cell: Cell) -> "Pattern":
        offsets = []

        def blank_coordinate(match: re.Match[str]) -> str:
            dollar, letters, digits = match.groups()
            if dollar or not (letters or digits):
                return match[0]
            offsets.append((True, int(digits) - cell[0]) if digits else (False, column_number(letters) - cell[1]))
            return "%s"

        def blank_address(match: re.Match[str]) -> str:
            return _COORDINATE.sub(blank_coordinate, match[0]) if match[1] and _on_sheet(match[1]) else match[0]

        layout = _TEXT_OR_ADDRESS.sub(blank_address, formula.replace("%", "%%"))
        return cls(layout, tuple(offsets))

    def at(self, cell: Cell) -> str:
        return self.down(cell[1])(cell[0])

    def down(self, column: int) -> Callable[[int], str]:
        """The formula for any row of `column`. References wrap around the sheet's edges, as in a name."""
        marks = [
            _ROW_MARK if is_row else column_letters((column + offset - 1) % LAST_COLUMN + 1)
            for is_row, offset in self.offsets
        ]
        text = self.layout % tuple(marks)
        offsets = [offset - 1 for is_row, offset in self.offsets if is_row]
        if set(offsets) <= {-1}:
            pieces = text.split(_ROW_MARK)
            return lambda row: str(row).join(pieces)
        layout = text.replace("%", "%%").replace(_ROW_MARK, "%d")
        return lambda row: layout % tuple([(row + offset) % LAST_ROW + 1 for offset in offsets])


class Strip(NamedTuple):
    """Copies of one formula, one below the other."""

    pattern: Pattern
    kind: FormulaKind
    text_at: Callable[[int], str]
    cells: list[Cell]


def read_table(content: bytes) -> Table:
    table = parse_tree(content)
    return Table(
        table.attrib["displayName"],
        Area.parse(table.attrib["ref"]),
        [decode_text(column.attrib["name"]) for column in table.iterfind("{*}tableColumns/{*}tableColumn")],
        int(table.get("headerRowCount", 1)),
        int(table.get("totalsRowCount", 0)),
        table.find("{*}autoFilter/{*}filterColumn/*") is not None,
    )


def spell_out_table_references(sheet: Sheet) -> None:
    """Give the formulas the spelling that Excel stores. XlsxWriter writes `[NPV]` and `Sales[[#This Row],NPV]`."""

    @cache
    def spelled_out(text: str, own_table: str) -> str:
        def in_full(match: re.Match[str]) -> str:
            if not match["items"] or match["book"]:  # `[1]Rates!A1` is in another workbook.
                return match[0]
            items = _BARE_COLUMN.sub(r"[\1]", match["items"]).replace(",[]]", "]")
            return (match["table"] or own_table) + items

        return _TABLE_PART.sub(in_full, text)

    for cell, formula in sheet.formulas.items():
        if "[" in formula.text:
            own_table = next((table.name for table in sheet.tables if table.area.holds(formula.origin)), "")
            sheet.formulas[cell] = formula._replace(text=spelled_out(formula.text, own_table))


def rows_of(values: Mapping[Cell, Value], area: Area) -> list[list[Value]]:
    """A formula that gives a blank shows 0."""
    columns = range(area.left, area.right + 1)
    return [[values.get((row, column), 0.0) for column in columns] for row in range(area.top, area.bottom + 1)]


def strips(sheet: Sheet) -> list[Strip]:
    """Most formulas copy the one above, which is far quicker to confirm than a pattern is to find."""
    strips = []
    last_in_column: dict[int, tuple[Strip, Cell]] = {}
    for cell, (text, origin, kind) in sheet.formulas.items():
        strip, its_origin = last_in_column.get(cell[1], (None, None))
        if (
            strip is None
            or strip.kind is not kind
            or not (strip.text_at(cell[0]) == text if origin == cell else origin == its_origin)
        ):
            pattern = Pattern.of(text, origin)
            strip = Strip(pattern, kind, pattern.down(cell[1]), [])
            strips.append(strip)
            last_in_column[cell[1]] = strip, origin
        strip.cells.append(cell)
    return strips


def _on_sheet(address: str) -> bool:
    """What looks like an address past the sheet's edge, such as ZZZ1, is a name."""
    return len(address) < 4 or all(
        int(digits) <= LAST_ROW if digits else not letters or column_number(letters) <= LAST_COLUMN
        for _, letters, digits in _COORDINATE.findall(address)
    )
