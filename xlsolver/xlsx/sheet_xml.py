"""Finding the rows and cells in a worksheet's text, for reading and writing alike.

Nearly all rows of a large sheet are spelled alike. An expression made from one of them (a `RowPattern`) takes in a
whole row at a time, several times faster than cell by cell.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from xlsolver.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Cell, column_number
from xlsolver.xlsx.markup import attributes, prefix_of, unchecked_xml

_ROW_END = "</row>"
_ROW = re.compile(r'<row r="[0-9]+"([^>/]*)>')
_CELL = re.compile(
    r"""<c[ ]r="(?P<letters>[A-Z]{1,3})[0-9]+"(?P<tag>(?:[ ]s="[0-9]+")?(?P<kind>[ ]t="\w+")?)
    (?: >(?P<formula><f\b[^>/]*(?:/>|>[^<]*</f>))?(?P<value><v>[^<]*</v>|<v[ ]?/>|<is><t>[^<]*</t></is>)</c>
      | (?(kind)(?!))/>)""",
    re.VERBOSE,
)
_FORMULA = r'<f((?: \w+="[\w:]*")*)(?:/>|>([^<]*)</f>)'
_FEWEST_ROWS, _MOST_ROWS = 16, 1024
_COMPILING_COSTS_ROWS = 200

_ROW_NUMBER = re.compile(r"""\sr\s*=\s*["'](\d+)""")


class Slot(NamedTuple):
    """One cell of a layout. Its groups are None in a row that lacks the cell."""

    column: int
    tag: str
    is_inline: bool
    formula_group: int | None
    """An empty group at the cell's start. The next two are the formula's attributes and text."""
    value_group: int


class RowPattern(NamedTuple):
    expression: re.Pattern[str]
    """Its first group is the row's number."""
    slots: list[Slot]


class Stretch(NamedTuple):
    """Whole rows of a sheet's text. `rows` has a match for each if they share a layout, and else is empty."""

    start: int
    end: int
    slots: list[Slot]
    rows: list[re.Match[str]]


class SheetXml:
    """A match is a cell or the opening tag of a row.

    A cell's groups are the letters of an address spelled the usual way, its other attributes, the formula's
    attributes and text, the stored value, and whatever follows that. The last group is a row's attributes.
    """

    def __init__(self, content: bytes) -> None:
        self.text = xml = unchecked_xml(content)
        self.prefix = prefix_of(xml)
        self.prefix_pattern = p = re.escape(self.prefix)
        opening = re.search(rf"<{p}sheetData\b[^>]*>", xml)
        if opening is None:
            raise ValueError("a worksheet has no place for cells")
        self.start = opening.end()
        self.end = max(self.start, xml.rfind(f"</{self.prefix}sheetData"))
        self.row_starts: dict[int, int] = {}
        self.formula_starts: dict[Cell, int] = {}
        self.element = re.compile(
            rf"""<{p}(?:c\b(?:[ ]r="([A-Z]+)[0-9]+")?([^>/]*)(?:/>|>\s*
                (?:<{p}f\b([^>/]*)(?:/>|>([^<]*)</{p}f\s*>)\s*|)
                (?:<{p}v\b[^>]*>([^<]*)(?:</{p}v\s*>|)|)
                (.*?)</{p}c\s*>)
                |row\b([^>]*)>)""",
            re.DOTALL | re.VERBOSE,
        )

    @property
    def before_cells(self) -> str:
        return self.text[: self.start]

    @property
    def after_cells(self) -> str:
        return self.text[self.end :]

    def checked_stretches(self) -> Iterator[Stretch]:
        """Ill-formed text raises before it is given out. Repeated rows are as well-formed as the first of them."""
        parser = expat.ParserCreate()
        parser.Parse(self.before_cells)
        for stretch in stretches(self.text, self.start, self.end):
            parser.Parse(stretch.rows[0][0] if stretch.rows else self.text[stretch.start : stretch.end])
            yield stretch
        parser.Parse(self.after_cells, True)

    def elements(self, start: int) -> Iterator[re.Match[str]]:
        return self.element.finditer(self.text, start, self.end)

    def match_at(self, start: int) -> re.Match[str]:
        match = self.element.match(self.text, start)
        assert match, "the position came from an earlier match"
        return match


def row_number(tag: str, previous: int) -> int:
    number = _ROW_NUMBER.search(tag)
    row = int(number[1]) if number else previous + 1
    if not 1 <= row <= LAST_ROW:
        raise ValueError(f"row {row} lies outside the sheet")
    return row


def column_of(letters: str | None, tag: str, previous: int) -> int:
    if letters:
        return column_number(letters)
    address = attributes(tag).get("r")
    return Area.parse(address).left if address else previous + 1


def stretches(text: str, start: int, end: int) -> Iterator[Stretch]:
    """Each failure doubles the wait for the next try, so that a small or irregular sheet pays next to nothing."""
    layout, wait = None, 0
    while start < end:
        if layout and len(rows := _matches(layout, text, start)) >= _FEWEST_ROWS:
            stretch, wait = Stretch(start, rows[-1].end(), layout.slots, rows), 0
        else:
            stretch = Stretch(start, _row_end(text, start + wait, end), [], [])
            row_length = _row_end(text, stretch.end, end) - stretch.end
            if wait >= _COMPILING_COSTS_ROWS * row_length:
                sample = text[stretch.end : stretch.end + _FEWEST_ROWS * row_length].split(_ROW_END)
                layout = _layout_of(max(sample, key=lambda row: row.count("<c "))) or layout
            wait = min(2 * (stretch.end - start), _MOST_ROWS * row_length)
        yield stretch
        start = stretch.end


def _row_end(text: str, start: int, end: int) -> int:
    found = text.find(_ROW_END, start, end)
    return end if found < 0 else found + len(_ROW_END)


def _matches(layout: RowPattern, text: str, start: int) -> list[re.Match[str]]:
    rows: list[re.Match[str]] = []
    while len(rows) < _MOST_ROWS and (row := layout.expression.match(text, start)):
        rows.append(row)
        start = row.end()
    return rows


def _layout_of(row: str) -> RowPattern | None:
    """From a row without its closing tag."""
    opening = _ROW.match(row)
    if not opening or "hidden" in opening[1].replace('hidden="false"', ""):
        return None
    expression = rf'<row r="([1-9][0-9]*)"{re.escape(opening[1])}>'
    slots: list[Slot] = []
    position, groups = opening.end(), 1
    while cell := _CELL.match(row, position):
        expression += f"(?:{_cell_expression(cell)}|)"
        formula_group = groups + 1 if cell["formula"] else None
        groups += 4 if formula_group else 1
        is_inline = (cell["value"] or "").startswith("<is>")
        slots.append(Slot(column_number(cell["letters"]), cell["tag"], is_inline, formula_group, groups))
        position = cell.end()
    if position < len(row) or not slots or max(slot.column for slot in slots) > LAST_COLUMN:
        return None
    return RowPattern(re.compile(expression + _ROW_END), slots)


def _cell_expression(cell: re.Match[str]) -> str:
    opening, value = rf'<c r="{cell["letters"]}\1"{re.escape(cell["tag"])}', cell["value"]
    if value is None:
        return f"{opening}/>()"
    if value.startswith("<is>"):
        stored = "(<is><t>[^<]*</t></is>)"
    else:
        stored = "<v>([^<]*)</v>" if value.startswith("<v>") else f"{re.escape(value)}()"
    return f"(){opening}>{_FORMULA}{stored}</c>" if cell["formula"] else f"{opening}>{stored}</c>"
