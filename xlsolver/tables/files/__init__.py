"""The one reader of files: CSV and other text, .xlsx and .xlsm.

`text` and `workbook` turn bytes into sheets, `finder` finds the tables on a sheet, and `locate` picks the one that
is meant. It is then read as a range of cells would be. Our own workbooks are read by their defined names (`named`).
"""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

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
from xlsolver.tables.files.note import (
    BY_NAMES,
    describe_list,
    describe_returns,
    describe_weights,
    hidden_in,
    note,
)
from xlsolver.tables.files.sheet import InputFile, ReadOptions
from xlsolver.tables.files.workbook import InputWorkbook, defines, read_workbook
from xlsolver.tables.returns import ReturnsTable, returns_in
from xlsolver.tables.returns.profile import ACROSS, Hints
from xlsolver.tables.weights.reading import WeightsTable, weights_in
from xlsolver.xlsx.archive import Package, checked
from xlsolver.xlsx.format_version import FORMAT_NAME

__all__ = [
    "FileTable",
    "InputFile",
    "ReadOptions",
    "read_list_file",
    "read_own_book",
    "read_returns_file",
    "read_table",
    "read_weights_file",
]


class FileTable(NamedTuple):
    """The one table of a file as it stands, with its numbers read."""

    path: Path
    located: Located
    how_read: list[str]

    @property
    def grid(self) -> Grid:
        return self.located.table

    def note(self, found: Sequence[str], left_out: Sequence[str] = ()) -> str:
        """One line on how it was read, what was `found` in it, and what was left out, here or by the caller."""
        return note(self.path, self.how_read, [*found, *hidden_in(self.located)], [*left_out, *self.located.left_out])

    def naming_errors(self) -> contextlib.AbstractContextManager[None]:
        """Puts the names of the file and the sheet before any message."""
        return _naming(self.path, self.located.sheet.name)


def read_table(file: InputFile, options: ReadOptions, lists: bool = True, starts_with_names: bool = False) -> FileTable:
    """With `lists`, names count as a table beside single figures, or alone.

    With `starts_with_names`, a 1.2 in the first column may be a code.
    """
    with _naming(file.path):
        found = _find_table(file, _read_book(file.content, options), options, lists, starts_with_names, not lists)
        _check_short_rows(found, are_blanks=True)
    return found


def read_returns_file(file: InputFile, options: ReadOptions, units: Any = None) -> tuple[ReturnsTable, str]:
    """The table, and one line that says how it was read."""
    with _naming(file.path):
        found = _find_table(file, _read_book(file.content, options), options, lists=False)
    with found.naming_errors():
        table = returns_in(found.grid, _hints(file, options, units))
        _check_short_rows(found, are_blanks=table.turned or bool(options.range))
    return table, found.note(describe_returns(table), table.left_out)


def read_weights_file(file: InputFile, options: ReadOptions) -> tuple[WeightsTable, str]:
    """The table, and one line that says how it was read."""
    with _naming(file.path):
        book = _read_book(file.content, options)
        if not options.sheet and not options.range and named.is_ours(book):
            table = named.own_weights(book)
            return table, note(file.path, [BY_NAMES], describe_weights(table), [])
        found = _find_table(file, book, options, lists=True)
    with found.naming_errors():
        table = weights_in(found.grid, options.call, has_range=bool(options.range), column=options.column)
        _check_short_rows(found, are_blanks=bool(options.range))
    return table, found.note(describe_weights(table), table.left_out)


def read_list_file(file: InputFile, options: ReadOptions) -> tuple[Grid, str]:
    """A list as it stands, and one line that says where it was found."""
    found = read_table(file, options, starts_with_names=True)
    grid = found.grid.transposed() if options.layout == ACROSS else found.grid
    return grid, found.note([describe_list(grid)])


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


def _find_table(
    file: InputFile,
    book: InputWorkbook,
    options: ReadOptions,
    lists: bool,
    starts_with_names: bool = False,
    needs_figures: bool = True,
) -> FileTable:
    found = locate(book, options, lists, needs_figures)
    if options.no_hidden:
        found = without_hidden(found)
    sheet, table = found.sheet, found.table
    how_read = [f"sheet {quoted(sheet.name)}"] if sheet.name else []
    how_read += [table.extent(), *sheet.how_read]
    if not options.range:
        text.refuse_split_numbers(sheet, table)
    # Excel separates with semicolons where the comma is the decimal mark.
    mark = options.decimal or (COMMA if sheet.separator == ";" else None)
    if table.with_comma is not None:
        if starts_with_names and options.layout != ACROSS:
            table = with_codes_as_names(table)
        mark = options.decimal or decimal_mark(table, mark or POINT)
        how_read.append(f"decimal {MARK_NAMES[mark]}")
    return FileTable(file.path, found._replace(table=with_decimal_mark(table, mark)), how_read)


def _check_short_rows(found: FileTable, are_blanks: bool) -> None:
    """Refuse a row that may have lost a cell, unless missing cells `are_blanks`. The note names those that pass."""
    if rows := text.short_rows(found.located.sheet, found.grid, are_blanks):
        found.how_read.append(f"short rows ({listed(list(map(str, rows)))}) filled with blanks")
