"""The one reader of files: CSV and other text, .xlsx and .xlsm."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from xlsolver.errors import InputError
from xlsolver.tables.arguments import Call, argument_grid
from xlsolver.tables.cells.grid import (
    COMMA,
    MARK_NAMES,
    POINT,
    Grid,
    decimal_mark,
    with_codes_as_names,
    with_decimal_mark,
)
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.files import named, text
from xlsolver.tables.files.locate import Located, listed, locate, without_hidden
from xlsolver.tables.files.note import BY_NAMES, counted, describe_returns, describe_weights, hidden_in, note
from xlsolver.tables.files.sheet import InputFile, ReadOptions
from xlsolver.tables.files.workbook import InputWorkbook, defines, read_workbook
from xlsolver.tables.returns import ReturnsTable, returns_in
from xlsolver.tables.returns.profile import ACROSS, Hints
from xlsolver.tables.weights.reading import WeightsTable, weights_in
from xlsolver.xlsx.archive import Package, checked
from xlsolver.xlsx.format_version import FORMAT_NAME

__all__ = [
    "InputFile",
    "ReadOptions",
    "read_list_file",
    "read_own_book",
    "read_returns_file",
    "read_weights_file",
]


def read_returns_file(file: InputFile, options: ReadOptions, units: Any = None) -> tuple[ReturnsTable, str]:
    """The table, and one line that says how it was read."""
    with _naming(file.path):
        book = _read_book(file.content, options)
        found, how_read = _find_table(book, options, lists=False)
    with _naming(file.path, found.sheet.name):
        table = returns_in(found.table, _hints(file, options, units))
        how_read += _short_rows(found, options, anywhere=table.turned)
    return table, note(
        file.path, how_read, [*describe_returns(table), *hidden_in(found)], [*table.left_out, *found.left_out]
    )


def read_weights_file(file: InputFile, options: ReadOptions) -> tuple[WeightsTable, str]:
    """The table, and one line that says how it was read."""
    with _naming(file.path):
        book = _read_book(file.content, options)
        if _is_read_by_names(book, options):
            table = named.own_weights(book)
            return table, note(file.path, [BY_NAMES], describe_weights(table), [])
        found, how_read = _find_table(book, options, lists=True)
    with _naming(file.path, found.sheet.name):
        table = weights_in(found.table, options.call, has_range=bool(options.range), column=options.column)
        how_read += _short_rows(found, options, anywhere=False)
    return table, note(
        file.path, how_read, [*describe_weights(table), *hidden_in(found)], [*table.left_out, *found.left_out]
    )


def read_list_file(file: InputFile, options: ReadOptions) -> tuple[Grid, str]:
    """A list as it stands, its headings in the top row, and one line that says where it was found."""
    with _naming(file.path):
        book = _read_book(file.content, options)
        found, how_read = _find_table(book, options, lists=True, starts_with_names=True)
        how_read += _short_rows(found, options, anywhere=True)
    grid = found.table.transposed() if options.layout == ACROSS else found.table
    headings = [heading for heading in grid.top_labels() if heading]
    described = f"a list of {counted(grid.height - 1, grid.row_word)} under {listed(headings)}"
    return grid, note(file.path, how_read, [described, *hidden_in(found)], found.left_out)


def read_own_book(file: InputFile, options: ReadOptions) -> InputWorkbook | None:
    """A workbook that `template` or `report` made. None for any other file."""
    with _naming(file.path):
        if not isinstance(file.content, Package) or not defines(file.content, FORMAT_NAME):
            return None
        if options.recalculate and defines(file.content, "Table_1"):
            # In a schedule, stored values that are out of date would pass for figures that someone typed.
            book = read_workbook(checked(options.recalculate(file.content).content), None)
        else:
            book = read_workbook(file.content, options.recalculate)
        return book if named.is_ours(book) else None


@contextlib.contextmanager
def _naming(path: Path, sheet: str | None = None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = f"{path}, sheet {quoted(sheet)}" if sheet else path
        raise type(error)(f"{where}: {error}") from error


def _hints(file: InputFile, options: ReadOptions, units: Any) -> Hints:
    return Hints(
        options.call or Call("solve", {"file": file.path}, ("solve", str(file.path))),
        argument_grid(units, "units"),
        options.units_column,
        options.returns_column,
        options.layout,
        options.kind,
        has_range=bool(options.range),
    )


def _read_book(content: bytes, options: ReadOptions) -> InputWorkbook:
    if isinstance(content, Package):
        return read_workbook(content, options.recalculate)
    return InputWorkbook([text.read_text(content, options.encoding)], {})


def _is_read_by_names(book: InputWorkbook, options: ReadOptions) -> bool:
    return not options.sheet and not options.range and named.is_ours(book)


def _find_table(
    book: InputWorkbook, options: ReadOptions, lists: bool, starts_with_names: bool = False
) -> tuple[Located, list[str]]:
    """The table with its numbers read, and how."""
    found = locate(book, options, lists)
    if options.no_hidden:
        found = without_hidden(found)
    sheet, table = found.sheet, found.table
    how_read = [f"sheet {quoted(sheet.name)}"] if sheet.name else []
    how_read += [table.extent(), *sheet.how_read]
    if not options.range:
        text.refuse_split_numbers(sheet, table)
    if table.with_comma is not None:
        if starts_with_names and options.layout != ACROSS:
            table = with_codes_as_names(table)
        # Excel separates with semicolons where the comma is the decimal mark.
        mark = options.decimal or decimal_mark(table, COMMA if sheet.separator == ";" else POINT)
        table = with_decimal_mark(table, mark)
        how_read.append(f"decimal {MARK_NAMES[mark]}")
    return found._replace(table=table), how_read


def _short_rows(found: Located, options: ReadOptions, anywhere: bool) -> list[str]:
    rows = text.short_rows(found.sheet, found.table, anywhere or bool(options.range))
    return [f"short rows ({listed(list(map(str, rows)))}) filled with blanks"] if rows else []
