"""Reading a worksheet: its stored values, its formulas, and what stands in a spill's way."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum, auto
from math import isfinite
from typing import NamedTuple

from xlsolver.workbook.package.addresses import LAST_COLUMN, Area, Cell, cell_name, column_number
from xlsolver.workbook.package.markup import attributes, unescape
from xlsolver.workbook.package.sheet_xml import SheetXml, column_of, row_number
from xlsolver.workbook.package.strings import rich_text
from xlsolver.workbook.package.tables import Table
from xlsolver.workbook.package.values import CellError, Value, decode_text


class Kind(IntEnum):
    PLAIN = auto()
    FIXED_ARRAY = auto()  # entered with Ctrl+Shift+Enter
    SPILLING = auto()
    DATA_TABLE = auto()


class Formula(NamedTuple):
    text: str
    origin: Cell
    """The cell that `text` was written for. The cells of a shared formula all have the first one's."""
    kind: Kind = Kind.PLAIN


class ValueTables(NamedTuple):
    """What the rest of the package says about a sheet's values."""

    strings: list[str]
    date_styles: set[str]
    epoch: datetime


@dataclass(eq=False)
class Sheet:
    name: str
    part: str
    xml: SheetXml
    values: dict[Cell, Value] = field(default_factory=dict)
    formulas: dict[Cell, Formula] = field(default_factory=dict)
    arrays: dict[Cell, Area] = field(default_factory=dict)
    """Where the results of each array formula or data table are stored."""
    dates: set[Cell] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)


def read_cells(sheet: Sheet, tables: ValueTables) -> None:
    """Fill `sheet` from its text. The loop runs once a cell, so the common cases are settled in place."""
    xml, values = sheet.xml, sheet.values
    shared: dict[str, Formula] = {}
    kinds: dict[str, tuple[str, bool]] = {}
    row = column = 0
    for match in xml.elements(xml.start):
        letters, tag, formula_tag, text, stored, rest, row_tag = match.groups()
        if row_tag is not None:
            row, column = row_number(row_tag, row), 0
            xml.row_starts[row] = match.start()
            if "hidden" in row_tag and attributes(row_tag).get("hidden") in ("1", "true"):
                sheet.hidden_rows.add(row)
            continue
        column = column_number(letters) if letters else column_of(letters, tag, column)
        cell = (row, column)
        if tag not in kinds:
            kinds[tag] = attributes(tag).get("t", "n"), attributes(tag).get("s") in tables.date_styles
        kind, is_date = kinds[tag]
        if is_date:
            sheet.dates.add(cell)
        try:
            if not row or column > LAST_COLUMN:
                raise ValueError("outside the sheet")
            if kind != "n":
                if (value := _value(kind, stored, rest, tables)) is not None:
                    values[cell] = value
            elif stored:
                values[cell] = number if isfinite(number := float(stored)) else CellError("#NUM!")
            if text or formula_tag:
                xml.formula_starts[cell] = match.start()
                text = decode_text(unescape(text)).removeprefix("=") if text else ""
                if formula_tag:
                    _add_formula(sheet, cell, text, attributes(formula_tag), "cm" in attributes(tag), shared)
                else:
                    sheet.formulas[cell] = Formula(text, cell)
        except (ValueError, LookupError) as error:
            raise ValueError(f"cell {cell_name(cell)} of {sheet.name} cannot be read") from error
    merged = re.findall(rf"<{xml.prefix_pattern}mergeCell\s([^>]*)>", xml.after_cells)
    sheet.merged = [Area.parse(attributes(tag)["ref"]) for tag in merged]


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


def _add_formula(
    sheet: Sheet, cell: Cell, text: str, details: dict[str, str], spills: bool, shared: dict[str, Formula]
) -> None:
    kind = details.get("t")
    if kind == "shared":
        if text:
            shared[details["si"]] = Formula(text, cell)
        sheet.formulas[cell] = shared.get(details["si"]) or Formula("", cell)
    elif kind == "dataTable" or (kind == "array" and text):
        array_kind = Kind.SPILLING if spills else Kind.FIXED_ARRAY
        sheet.formulas[cell] = Formula(text, cell, array_kind if kind == "array" else Kind.DATA_TABLE)
        area = Area.parse(details.get("ref") or cell_name(cell))
        # A script that moves the formula may leave `ref` behind, where other cells now stand.
        sheet.arrays[cell] = area if area[:2] == cell else Area.at(cell)
    elif text:  # Excel puts an empty formula element in each cell of a volatile array.
        sheet.formulas[cell] = Formula(text, cell)
