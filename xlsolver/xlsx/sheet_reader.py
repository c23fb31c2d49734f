"""Reading a worksheet: its stored values, its formulas, and what stands in a spill's way."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain, compress, product, repeat
from math import isfinite
from operator import is_not
from typing import Any, NamedTuple

from xlsolver.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Cell, cell_name, column_number
from xlsolver.xlsx.markup import attributes, unescape
from xlsolver.xlsx.sheet import Formula, FormulaKind, Sheet
from xlsolver.xlsx.sheet_xml import Slot, Stretch, column_of, row_number
from xlsolver.xlsx.values import NUMBER_ERROR, CellError, Value, decode_text, rich_text


class ValueTables(NamedTuple):
    """What the rest of the package says about a sheet's values."""

    strings: list[str]
    date_styles: set[str]
    epoch: datetime


def read_cells(sheet: Sheet, tables: ValueTables) -> None:
    """Fill `sheet` from its text."""
    reader = _Reader(sheet, tables)
    for stretch in sheet.xml.checked_stretches():
        if not (stretch.rows and reader.read_at_once(stretch)):
            reader.read_one_by_one(stretch)
    merged = re.findall(rf"<{sheet.xml.prefix_pattern}mergeCell\s([^>]*)>", sheet.xml.after_cells)
    sheet.merged = [Area.parse(attributes(tag)["ref"]) for tag in merged]


class _Reader:
    def __init__(self, sheet: Sheet, tables: ValueTables) -> None:
        self._sheet = sheet
        self._tables = tables
        self._shared: dict[str, Formula] = {}
        self._last_row = 0

    def read_one_by_one(self, stretch: Stretch) -> None:
        """The loop runs once a cell, so the common cases are settled in place."""
        sheet, xml = self._sheet, self._sheet.xml
        kinds: dict[str, tuple[str, bool]] = {}
        row, column = self._last_row, 0
        for match in xml.element.finditer(xml.text, stretch.start, stretch.end):
            letters, tag, formula_tag, text, stored, rest, row_tag = match.groups()
            if row_tag is not None:
                row, column = row_number(row_tag, row), 0
                xml.row_starts[row] = match.start()
                if "hidden" in row_tag and attributes(row_tag).get("hidden") in ("1", "true"):
                    sheet.hidden_rows.add(row)
                continue
            column = column_number(letters) if letters else column_of(letters, tag, column)
            cell = (row, column)
            kind, is_date = kinds.get(tag) or kinds.setdefault(tag, self._kind(tag))
            if is_date:
                sheet.dates.add(cell)
            try:
                if not row or column > LAST_COLUMN:
                    raise ValueError("outside the sheet")
                if kind != "n":
                    if (value := _value(kind, stored, rest, self._tables)) is not None:
                        sheet.values[cell] = value
                elif stored:
                    sheet.values[cell] = number if isfinite(number := float(stored)) else NUMBER_ERROR
                if text or formula_tag:
                    self._add_formula(cell, match.start(), tag, formula_tag, _formula_text(text or ""))
            except (ValueError, LookupError) as error:
                raise ValueError(f"cell {cell_name(cell)} of {sheet.name} cannot be read") from error
        self._last_row = row

    def read_at_once(self, stretch: Stretch) -> bool:
        """Rows of one layout, a column at a time. False if a cell is odd: reading one by one then deals with it."""
        sheet, slots = self._sheet, stretch.slots
        groups = [(), *zip(*map(re.Match.groups, stretch.rows), strict=True)]
        rows = list(map(int, groups[1]))
        if max(rows) > LAST_ROW:
            return False
        cells = list(product(rows, [slot.column for slot in slots]))
        try:
            values = list(_by_rows(self._column(slot, groups[slot.value_group]) for slot in slots))
            self._add_formulas(stretch, cells, groups)
        except (ValueError, LookupError):
            return False
        sheet.values.update(compress(zip(cells, values, strict=True), map(is_not, values, repeat(None))))
        for index, slot in enumerate(slots):
            if self._kind(slot.tag)[1]:
                is_present = map(is_not, groups[slot.value_group], repeat(None))
                sheet.dates.update(compress(cells[index :: len(slots)], is_present))
        sheet.xml.row_starts.update(zip(rows, map(re.Match.start, stretch.rows), strict=True))
        self._last_row = rows[-1]
        return True

    def _kind(self, tag: str) -> tuple[str, bool]:
        """A cell's type, and whether it shows a date."""
        return attributes(tag).get("t", "n"), attributes(tag).get("s") in self._tables.date_styles

    def _column(self, slot: Slot, texts: Sequence[str | None]) -> Sequence[Value | None]:
        kind, _ = self._kind(slot.tag)
        if kind == "n" and not slot.is_inline:
            numbers = [float(text) if text else None for text in texts]
            if not isfinite(sum(filter(None, numbers))):
                raise ValueError("a number is out of range")
            return numbers
        distinct: dict[str | None, Value | None] = {
            text: _value(kind, None, text, self._tables) if slot.is_inline else _value(kind, text, "", self._tables)
            for text in set(texts)
            if text is not None
        }
        return list(map(distinct.get, texts))

    def _add_formulas(self, stretch: Stretch, cells: list[Cell], groups: Sequence[Sequence[Any]]) -> None:
        """In the order of the file, since the first cell of a shared formula holds its text."""
        columns = [
            zip(
                cells[index :: len(stretch.slots)],
                map(re.Match.start, stretch.rows, repeat(group)),
                repeat(slot.tag),
                groups[group + 1],
                _formula_texts(groups[group + 2]),
            )
            for index, slot in enumerate(stretch.slots)
            if (group := slot.formula_group)
        ]
        for cell, start, tag, formula_tag, text in _by_rows(columns):
            if text or formula_tag:
                self._add_formula(cell, start, tag, formula_tag, text)

    def _add_formula(self, cell: Cell, start: int, tag: str, formula_tag: str, text: str) -> None:
        sheet = self._sheet
        sheet.xml.formula_starts[cell] = start
        details = attributes(formula_tag)
        kind = details.get("t")
        if kind == "shared":
            if text:
                self._shared[details["si"]] = Formula(text, cell)
            sheet.formulas[cell] = self._shared.get(details["si"]) or Formula("", cell)
        elif kind == "dataTable" or (kind == "array" and text):
            array_kind = FormulaKind.SPILLING if "cm" in attributes(tag) else FormulaKind.FIXED_ARRAY
            sheet.formulas[cell] = Formula(text, cell, array_kind if kind == "array" else FormulaKind.DATA_TABLE)
            area = Area.parse(details.get("ref") or cell_name(cell))
            # A script that moves the formula may leave `ref` behind, where other cells now stand.
            sheet.arrays[cell] = area if area[:2] == cell else Area.at(cell)
        elif text:  # Excel puts an empty formula element in each cell of a volatile array.
            sheet.formulas[cell] = Formula(text, cell)


def _by_rows(columns: Iterable[Iterable[Any]]) -> Iterable[Any]:
    return chain.from_iterable(zip(*columns, strict=True))


def _formula_text(xml: str) -> str:
    return decode_text(unescape(xml)).removeprefix("=")


def _formula_texts(column: Sequence[str | None]) -> list[str]:
    texts = [xml or "" for xml in column]
    is_plain = not re.search("&|\r|_x|<=", "<".join(["", *texts]))
    return texts if is_plain else list(map(_formula_text, texts))


def _value(kind: str, stored: str | None, rest: str, tables: ValueTables) -> Value | None:
    if kind == "inlineStr" and rest:
        return rich_text(rest)
    if kind in ("str", "inlineStr") and stored is not None:
        return decode_text(unescape(stored))
    if not stored:
        return None
    if kind == "s":
        return tables.strings[int(stored)]
    if kind == "b":
        return stored.strip() in ("1", "true")
    if kind == "d":
        from openpyxl.utils.datetime import from_ISO8601, to_excel  # Slow to load, and seldom needed.

        return float(to_excel(from_ISO8601(stored), tables.epoch))  # type: ignore[no-untyped-call]
    if kind == "e":
        return CellError(stored)
    raise ValueError(f"unknown type {kind}")
