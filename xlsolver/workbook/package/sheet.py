"""Reading a worksheet: its stored values, its formulas, and what stands in a spill's way."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from typing import NamedTuple

from openpyxl.utils.datetime import from_ISO8601, to_excel

from xlsolver.workbook.package.addresses import Area, Cell, cell_name
from xlsolver.workbook.package.markup import attributes, unescape
from xlsolver.workbook.package.sheet_xml import SheetXml
from xlsolver.workbook.package.strings import rich_text
from xlsolver.workbook.package.tables import Table
from xlsolver.workbook.package.values import CellError, Value, decode_text


class Kind(Enum):
    PLAIN = auto()
    FIXED_ARRAY = auto()  # entered with Ctrl+Shift+Enter
    SPILLING = auto()
    DATA_TABLE = auto()


class Formula(NamedTuple):
    text: str
    origin: Cell
    """The cell that `text` was written for. The cells of a shared formula all have the first one's."""
    kind: Kind = Kind.PLAIN
    area: Area | None = None
    """Where an array's results are stored."""


class ValueTables(NamedTuple):
    """What the rest of the package says about a sheet's values."""

    strings: list[str]
    date_styles: set[str]
    epoch: datetime


@dataclass(eq=False)
class Sheet:
    name: str
    part: str
    values: dict[Cell, Value] = field(default_factory=dict)
    formulas: dict[Cell, Formula] = field(default_factory=dict)
    dates: set[Cell] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)


def read_cells(sheet: Sheet, xml: SheetXml, tables: ValueTables) -> None:
    shared: dict[str, Formula] = {}
    for row, row_match in xml.rows():
        if "hidden" in row_match[1] and attributes(row_match[1]).get("hidden") in ("1", "true"):
            sheet.hidden_rows.add(row)
        for column, match in xml.cells(row_match):
            cell = (row, column)
            _, tag, formula_tag, formula_text, stored, rest = match.groups()
            details = attributes(tag)
            if details.get("s") in tables.date_styles:
                sheet.dates.add(cell)
            try:
                value = _value(details.get("t", "n"), stored, rest, tables)
                if formula_tag or formula_text:
                    formula = _formula(cell, formula_text, attributes(formula_tag), "cm" in details, shared)
                    if formula:
                        sheet.formulas[cell] = formula
            except (ValueError, LookupError) as error:
                raise ValueError(f"cell {cell_name(cell)} of {sheet.name} cannot be read") from error
            if value is not None:
                sheet.values[cell] = value
    merged = re.findall(rf"<{xml.prefix_pattern}mergeCell\s([^>]*)>", xml.after_cells)
    sheet.merged = [Area.parse(attributes(tag)["ref"]) for tag in merged]


def _value(kind: str, stored: str | None, rest: str, tables: ValueTables) -> Value | None:
    if kind == "n" and stored:
        number = float(stored)
        return number if math.isfinite(number) else CellError("#NUM!")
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
        return float(to_excel(from_ISO8601(stored), tables.epoch))  # type: ignore[no-untyped-call]
    if kind == "e":
        return CellError(stored)
    raise ValueError(f"unknown type {kind}")


def _formula(
    cell: Cell, text: str | None, details: dict[str, str], marked: bool, shared: dict[str, Formula]
) -> Formula | None:
    kind = details.get("t")
    if kind == "dataTable":
        return Formula("", cell, Kind.DATA_TABLE, Area.parse(details["ref"]))
    if not text:
        # Excel also puts an empty formula element in the cells of a volatile array.
        return shared.get(details["si"], Formula("", cell)) if kind == "shared" else None
    text = decode_text(unescape(text)).removeprefix("=")
    if kind == "array":
        stored = Area.parse(details.get("ref") or cell_name(cell))
        area = Area.at(cell, stored.height, stored.width)
        # A script that moves the formula may leave `ref` behind, where other cells now stand.
        kind_of_array = Kind.SPILLING if marked else Kind.FIXED_ARRAY
        return Formula(text, cell, kind_of_array, area if area == stored else Area.at(cell))
    formula = Formula(text, cell)
    if kind == "shared":
        shared[details["si"]] = formula
    return formula
