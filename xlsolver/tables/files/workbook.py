"""The stored values of an .xlsx or .xlsm workbook, and what else it says about its tables.

That is which rows and columns are hidden, which cells are merged, where Excel's tables lie, and which cells are sums.
"""

import contextlib
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from xlsolver.errors import InputError
from xlsolver.tables.cells.kinds import Cell, Uncomputed
from xlsolver.tables.files.sheet import InputSheet, RecalculatedFile
from xlsolver.xlsx.addresses import LAST_COLUMN, Area, column_number, parse_reference
from xlsolver.xlsx.archive import DAMAGED, Archive, Package, linked_parts
from xlsolver.xlsx.format_version import FORMAT_NAME
from xlsolver.xlsx.markup import attributes, unchecked_xml
from xlsolver.xlsx.sheet import read_table
from xlsolver.xlsx.size_limits import check_cell_count

_HIDING = re.compile(rb"""hidden=["'](?:1|true)|(?:ht|width)=["']0["']""")
_ROW_OR_COLUMNS = re.compile(r"<(?:\w+:)?(row|col)([\s/>][^>]*)")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([^"']+)""")
_SUM = re.compile(
    r"=\+?(?:SUM\(|SUBTOTAL\(\s*\d+\s*,|(?:_xlfn\.)?AGGREGATE\(\s*\d+\s*,\s*\d*\s*,)([^()]+)\)", re.IGNORECASE
)
_AGGREGATE = re.compile(r"\b(?:SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX|COUNT)[A-Z]*\(", re.IGNORECASE)
_COLUMN_RANGE = re.compile(r"(?<![!\w$])\$?([A-Z]{1,3})\$?(\d+):\$?\1\$?(\d+)")
_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[\s>/]")
_ASKS_FOR_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


@dataclass
class InputWorkbook:
    sheets: list[InputSheet]
    names: dict[str, str]  # what each defined name stands for
    uncomputed: int = 0  # formulas with no stored value


def read_workbook(content: Package, recalculate: Callable[[bytes], RecalculatedFile] | None) -> InputWorkbook:
    """Formulas with no stored value are computed if possible. The others become `Uncomputed` cells."""
    book = _read(content, zeros_are_placeholders=True)
    if recalculate and (book.uncomputed or _saved_without_add_in(book)):
        # If it fails, only a table that needs one of those formulas is refused.
        with contextlib.suppress(InputError):
            fresh = recalculate(content)
            book = _read(fresh.content, zeros_are_placeholders=False)
            for sheet in book.sheets:
                sheet.how_read.append("formulas recalculated")
                _mark_uncomputed(sheet, {at: why for (name, at), why in fresh.unreliable.items() if name == sheet.name})
    return book


def _read(content: bytes, zeros_are_placeholders: bool) -> InputWorkbook:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of what it would lose on saving
            return _read_with_openpyxl(content, zeros_are_placeholders)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl reports a damaged part with whatever it trips over
        raise InputError(DAMAGED) from error


def _read_with_openpyxl(content: bytes, zeros_are_placeholders: bool) -> InputWorkbook:
    stored = _open(content, data_only=True)
    sheets = [InputSheet(page.title, _values(page), hidden=page.sheet_state != "visible") for page in _pages(stored)]
    if not sheets:
        raise InputError("the workbook has no worksheet that can be read. Save it as an Excel Workbook (.xlsx).")
    archive = Archive(content)
    for sheet, page in zip(sheets, stored.worksheets, strict=True):
        # In its quick mode openpyxl tells nothing of rows and columns, and this only by a private name.
        _read_layout(sheet, archive, page._worksheet_path)
    scopes = [*(page.defined_names for page in stored.worksheets), stored.defined_names]
    book = InputWorkbook(sheets, {name: defined.attr_text or "" for scope in scopes for name, defined in scope.items()})
    if _any_part_has(content, "sheet", _FORMULA_TAG):
        formulas = [_formulas(page) for page in _pages(_open(content, data_only=False))]
        # Some programs store 0 for every formula, and ask Excel to calculate on opening.
        placeholders = (
            zeros_are_placeholders
            and not any(sheet.cell(*place) for sheet, places in zip(sheets, formulas, strict=True) for place in places)
            and _any_part_has(content, "workbook", _ASKS_FOR_CALCULATION)
        )
        for sheet, page, texts in zip(sheets, stored.worksheets, formulas, strict=True):
            sheet.formulas = places = set(texts)
            _note_sums(sheet, texts)
            sheet.summary_rows = _summary_rows(sheet, texts)
            lacking = places if placeholders else _without_value(sheet, page, places)
            _mark_uncomputed(sheet, dict.fromkeys(lacking, ""))
            book.uncomputed += len(lacking)
    return book


def _open(content: bytes, data_only: bool) -> Any:
    import openpyxl  # Slow to load, and of no use for a text file.

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)


def _values(page: Any) -> dict[int, Sequence[Cell]]:
    rows: dict[int, Sequence[Cell]] = {}
    cells = 0
    for number, row in enumerate(page.iter_rows(values_only=True), start=1):
        cells += len(row) or 1
        check_cell_count(cells)
        if row.count(None) < len(row):
            rows[number] = row
    return rows


def _pages(workbook: Any) -> Iterator[Any]:
    for page in workbook.worksheets:
        page.reset_dimensions()  # Many programs store a wrong size, and openpyxl would stop at it.
        yield page


def _read_layout(sheet: InputSheet, archive: Archive, part: str) -> None:
    worksheet = archive.read(part)
    sheet.hidden_rows, sheet.hidden_columns = _hidden_lines(worksheet)
    sheet.merged = [Area.parse(cells.decode()) for cells in _MERGED.findall(worksheet)]
    for table in (read_table(archive.read(linked)) for linked in linked_parts(archive, part, "table")):
        area = sheet.tables[table.name] = table.area
        if table.total_rows:
            sheet.sums_down.update(area._replace(top=area.bottom).cells())


def _hidden_lines(worksheet: bytes) -> tuple[set[int], set[int]]:
    """The numbers of the rows, and of the columns."""
    rows: set[int] = set()
    columns: set[int] = set()
    row = 0
    for name, tag in _ROW_OR_COLUMNS.findall(unchecked_xml(worksheet)) if _HIDING.search(worksheet) else ():
        said = attributes(tag)
        is_hidden = said.get("hidden") in ("1", "true") or said.get("ht", said.get("width")) == "0"
        if name == "row":
            row = int(float(said.get("r", row + 1)))
            rows.update([row] * is_hidden)
        elif is_hidden and "min" in said:
            columns.update(range(int(said["min"]), min(int(said.get("max", said["min"])), LAST_COLUMN) + 1))
    return rows, columns


def _any_part_has(content: bytes, word: str, pattern: re.Pattern[bytes]) -> bool:
    archive = Archive(content)
    return any(pattern.search(archive.read(name)) for name in archive if word in name.lower() and name.endswith(".xml"))


def _formulas(page: Any) -> dict[tuple[int, int], str]:
    return {
        (cell.row, cell.column): str(cell.value) for row in page.iter_rows() for cell in row if cell.data_type == "f"
    }


def _note_sums(sheet: InputSheet, formulas: dict[tuple[int, int], str]) -> None:
    """The cells that hold nothing but a SUM or SUBTOTAL of other cells in their own column, or their own row."""
    for (row, column), formula in formulas.items():
        if not (match := _SUM.fullmatch(formula)):
            continue
        parts = [parse_reference(text) for text in match[1].split(",")]
        areas = [part for part in parts if part and part.sheet in (None, sheet.name)]
        if len(areas) < len(parts):
            continue
        rows, columns = [area.rows for area in areas], [area.columns for area in areas]
        if set(columns) == {range(column, column + 1)} and _adjoins(row, rows):
            sheet.sums_down.add((row, column))
        elif set(rows) == {range(row, row + 1)} and _adjoins(column, columns):
            sheet.sums_across.add((row, column))


def _summary_rows(sheet: InputSheet, formulas: dict[tuple[int, int], str]) -> set[int]:
    """The rows that are made of formulas such as AVERAGE or SUMIF, each over other rows of its own column.

    A single one, or one beside typed figures, may be the estimate of a thing's missing figure.
    """
    counts = Counter(
        row
        for (row, column), formula in formulas.items()
        if _AGGREGATE.search(formula)
        and any(
            column_number(letters) == column and int(top) < int(bottom)
            for letters, top, bottom in _COLUMN_RANGE.findall(formula)
        )
    )

    def has_typed_figure(row: int) -> bool:
        cells = enumerate(sheet.rows.get(row, ()), start=1)
        return any(isinstance(cell, int | float) and (row, column) not in formulas for column, cell in cells)

    return {row for row, count in counts.items() if count > 1 and not has_typed_figure(row)}


def _adjoins(line: int, summed: list[range]) -> bool:
    """A total stands by its terms, give or take a blank line. A sum of rows further off is a package of them."""
    return any(0 <= line - each.stop <= 2 or 0 < each.start - line <= 2 for each in summed)


def _without_value(sheet: InputSheet, page: Any, formulas: set[tuple[int, int]]) -> set[tuple[int, int]]:
    blank = {place for place in formulas if sheet.cell(*place) is None}
    if blank:
        # A formula that gives "" is stored as an empty text, which openpyxl also reads as None.
        blank -= {(cell.row, cell.column) for row in page.iter_rows() for cell in row if cell.data_type == "str"}
    return blank


def _mark_uncomputed(sheet: InputSheet, reasons: dict[tuple[int, int], str]) -> None:
    rows: dict[int, list[Cell]] = {}
    for (row, column), reason in reasons.items():
        if row not in rows:
            sheet.rows[row] = rows[row] = list(sheet.rows.get(row, ()))
        rows[row] += [None] * (column - len(rows[row]))
        rows[row][column - 1] = Uncomputed(reason)


def _saved_without_add_in(book: InputWorkbook) -> bool:
    return FORMAT_NAME in book.names and any("#NAME?" in row for s in book.sheets for row in s.rows.values())


def defines(content: Package, *names: str) -> bool:
    """A quick test, with no sheet read. A damaged file is left for `read_workbook` to report."""
    with contextlib.suppress(Exception):
        return all(_any_part_has(content, "workbook", re.compile(f"name=.{name}['\"]".encode())) for name in names)
    return False
