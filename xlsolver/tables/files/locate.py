"""From a file to the one table in it that is meant."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.tables.cells.grid import ALL, FileSource, Grid, grid_of
from xlsolver.tables.cells.kinds import NUMBER, as_label, quoted
from xlsolver.tables.files.finder import find_tables, find_text_tables
from xlsolver.tables.files.sheet import InputSheet, ReadOptions
from xlsolver.tables.files.workbook import InputWorkbook
from xlsolver.xlsx.addresses import Area, Reference, parse_reference, place_name

MOST_LISTED = 6


class Located(NamedTuple):
    sheet: InputSheet
    table: Grid
    left_out: list[str]


def locate(book: InputWorkbook, options: ReadOptions, lists: bool, needs_figures: bool = True) -> Located:
    """With `lists`, names beside single figures count as a table. Without `needs_figures`, so do names alone."""
    found = _located(book, options, lists, needs_figures)
    if not needs_figures:  # Tables of returns and weights have their own ways with a second row of headings.
        found = _with_merged_headings(found)
    table = _with_merged_cells(found.table, found.sheet.merged)
    if not np.array_equal(table.kinds, found.table.kinds):
        found.sheet.how_read.append("a merged cell counts in each of its rows")
    return found._replace(table=table)


def _located(book: InputWorkbook, options: ReadOptions, lists: bool, needs_figures: bool) -> Located:
    area = _area(book, options.range) if options.range else None
    name = (area and area.sheet) or options.sheet
    sheets = [named_sheet(book, name)] if name else [s for s in book.sheets if not s.hidden] or book.sheets
    if area:
        return _in_area(sheets, area, options.range or "", needs_figures)
    grids = [(sheet, sheet.grid()) for sheet in sheets]
    found = [(sheet, grid, table) for sheet, grid in grids for table in find_tables(grid, lists)]
    found = [candidate for candidate in found if candidate[2].substantial] or found
    if not found and not needs_figures:
        found = [(sheet, grid, table) for sheet, grid in grids for table in find_text_tables(grid)]
    if not found:
        raise _no_table(book, sheets)
    if len(found) > 1:
        raise _which_table([(sheet, table.grid) for sheet, _, table in found])
    sheet, grid, table = found[0]
    return Located(sheet, table.grid, _outside(grid, table.grid))


def _with_merged_cells(table: Grid, merged: list[Area]) -> Grid:
    """A cell that is merged down over several rows, such as a group's name, holds for each of them."""
    source = table.source
    assert isinstance(source, FileSource)
    tall = [area for area in merged if area.height > 1]
    if not tall:
        return table
    row_numbers = np.take(source.row_numbers, table.row_origins)
    columns = {source.column_numbers[origin]: index for index, origin in enumerate(table.column_origins)}
    cells, kinds, numbers = list(source.cells), table.kinds.copy(), table.numbers.copy()
    with_comma = None if table.with_comma is None else table.with_comma.copy()
    for area in tall:
        top, stop = np.searchsorted(row_numbers, (area.top, area.bottom + 1))
        column = columns.get(area.left)
        if column is None or stop - top < 2 or (top == 0 and not (kinds[0] == NUMBER).any()):
            continue
        # A row with no figure of its own is only more room for the one above.
        has_own = (table.kinds[top:stop] == NUMBER).any(axis=1)
        rows = top + np.flatnonzero(has_own if has_own.any() else np.ones(stop - top))
        for values in (kinds, numbers, with_comma):
            if values is not None:
                values[rows, column] = values[top, column]
        for origin in table.row_origins[rows]:
            cells[origin * source.width + table.column_origins[column]] = table.cell(top, column)
    return replace(table, source=replace(source, cells=cells), kinds=kinds, numbers=numbers, with_comma=with_comma)


def _with_merged_headings(found: Located) -> Located:
    """Headings in two rows as one, where "Cost" is merged over "Year 1" and "Year 2". It names neither alone."""
    sheet, table, source = found.sheet, found.table, found.table.source
    assert isinstance(source, FileSource)
    top, *others = (source.row_numbers[origin] for origin in table.row_origins[:2])
    columns = [source.column_numbers[origin] for origin in table.column_origins]
    near = [area for area in sheet.merged if area.top in (top - 1, top) and area.left in columns]
    tall = [area for area in near if area.height == 2 and area.width == 1]
    is_lower = not table.kinds[0].all() and any(area.bottom < top for area in near)
    upper = tall[0].top if tall else top - is_lower
    wide = [area for area in near if area.top == upper and area.width > 1 and area.height == 1]
    if not wide or (not tall and others == [upper + 1]):
        return found

    def text(row: int, column: int) -> str:
        return as_label(sheet.cell(row, column))

    groups = {column: text(upper, area.left) for area in wide for column in range(area.left, area.right + 1)}
    lower = {column: text(upper + 1, column) for column in columns if column in groups}
    if not all(lower.values()):
        return found
    headings = [lower.get(column) or text(upper, column) or text(upper + 1, column) for column in columns]
    if len(set(lower.values())) < len(lower):
        headings = [f"{groups.get(column, '')} {name}".strip() for column, name in zip(columns, headings, strict=True)]
    cells = list(source.cells)
    for origin, heading in zip(table.column_origins, headings, strict=True):
        cells[table.row_origins[0] * source.width + origin] = heading
    rows = [origin for origin in table.row_origins[1:] if source.row_numbers[origin] > upper + 1]
    sheet.how_read.append(f"headings from rows {upper} and {upper + 1}")
    whole = grid_of(replace(source, cells=cells))
    headed = whole.part([table.row_origins[0], *rows], table.column_origins)
    taken_in = [origin for origin, number in enumerate(source.row_numbers) if number in (upper, upper + 1)]
    left_out = _outside(whole, whole.part([*taken_in, *rows], table.column_origins)) if found.left_out else []
    return Located(sheet, headed, left_out)


def without_hidden(found: Located) -> Located:
    sheet, table = found.sheet, found.table
    assert isinstance(table.source, FileSource)
    rows = np.isin(np.take(table.source.row_numbers, table.row_origins), list(sheet.hidden_rows))
    columns = np.isin(np.take(table.source.column_numbers, table.column_origins), list(sheet.hidden_columns))
    visible = table.part(~rows, ~columns)
    if not visible.kinds.size or ((table.kinds == NUMBER).any() and not (visible.kinds == NUMBER).any()):
        raise InputError("--no-hidden: all of the table's figures are hidden.")
    sides = (("row", rows.sum()), ("column", columns.sum()))
    hidden = [f"{count} hidden {word}{'s' * int(count > 1)}" for word, count in sides if count]
    return Located(sheet, visible, [*hidden, *found.left_out])


def named_sheet(book: InputWorkbook, name: str) -> InputSheet:
    """A sheet by its name, whatever the capitals, or by its number."""
    if book.sheets[0].name is None:
        raise InputError("this is a text file, which has no sheets. Leave out --sheet.")
    names = [sheet.name or "" for sheet in book.sheets]
    for spellings in (names, [str(number) for number in range(1, len(names) + 1)]):
        folded = [spelling.strip().casefold() for spelling in spellings]
        if name.strip().casefold() in folded:
            return book.sheets[folded.index(name.strip().casefold())]
    raise InputError(f"there is no worksheet {quoted(name)}. --sheet can be {listed(list(map(quoted, names)))}.")


def listed(items: Sequence[str]) -> str:
    more = f" and {len(items) - MOST_LISTED:,} more" if len(items) > MOST_LISTED else ""
    return ", ".join(items[:MOST_LISTED]) + more


def _area(book: InputWorkbook, text: str) -> Reference:
    tables = {name: place_name(sheet.name or "", area) for sheet in book.sheets for name, area in sheet.tables.items()}
    defined = {name.casefold(): meaning for name, meaning in (book.names | tables).items()}
    meant = text
    for _ in range(2):  # A defined name may stand for a table.
        meant = defined.get(re.sub(r"\[(?:#all)?\]$", "", meant.strip().removeprefix("=").casefold()), meant)
    area = parse_reference(meant)
    if area is None:
        own = f" Its tables are {listed(list(map(quoted, tables)))}." if tables else ""
        raise InputError(
            f"--range: {quoted(text)} is neither cells such as B3:G9 nor a name defined for some, nor a table.{own}"
        )
    return area


def _in_area(sheets: list[InputSheet], area: Reference, text: str, needs_figures: bool) -> Located:
    parts = [(sheet, _part(sheet.grid(), area)) for sheet in sheets]
    filled = [] if needs_figures else [(sheet, part) for sheet, part in parts if part.kinds.any()]
    parts = [(sheet, part) for sheet, part in parts if (part.kinds == NUMBER).any()] or filled
    if not parts:
        raise InputError(f"--range: there are no figures in {text}.")
    if len(parts) > 1:
        names = listed([quoted(sheet.name or "") for sheet, _ in parts])
        raise InputError(f"several sheets have figures in {text}: {names}. Say which with --sheet.")
    return Located(*parts[0], [])


def _part(grid: Grid, area: Reference) -> Grid:
    assert isinstance(grid.source, FileSource)
    rows = np.array([number in area.rows for number in grid.source.row_numbers], bool)
    columns = np.array([number in area.columns for number in grid.source.column_numbers], bool)
    part = grid.part(rows, columns)
    return part.part(part.filled_rows(), part.filled_columns())


def _no_table(book: InputWorkbook, searched: list[InputSheet]) -> InputError:
    hidden = [quoted(sheet.name or "") for sheet in book.sheets if sheet.hidden and sheet not in searched]
    if hidden:
        return InputError(f"no visible sheet has figures. To read a hidden one ({listed(hidden)}), use --sheet.")
    if not any(re.search(r"\S", str(cell or "")) for s in searched for row in s.rows.values() for cell in row):
        return InputError("it is empty: no cell holds anything.")
    if sum(len(sheet.rows) for sheet in searched) == 1 and searched[0].how_read:
        return InputError("there is no table with figures, only one row of text. Put rows under the headings.")
    if searched[0].name is None:
        return InputError(
            "there is no table with figures. It needs rows of numbers, with commas, semicolons or tabs between them."
        )
    return InputError("there is no table with figures, only text.")


def _which_table(tables: list[tuple[InputSheet, Grid]]) -> InputError:
    names = [sheet.name for sheet, _ in tables]
    if len(set(names)) == 1:
        where = f" on the sheet {quoted(names[0])}" if names[0] else ""
        places, flags = [grid.extent() for _, grid in tables], "--range"
    else:
        where = ""
        places = [f"{quoted(sheet.name or '')} {grid.extent()}" for sheet, grid in tables]
        flags = "--sheet" if len(set(names)) == len(names) else "--sheet and --range"
    question = f"there are {len(tables)} tables{where}: {listed(places)}. Say which with {flags}."
    first, *others = (grid for _, grid in tables)
    if len(set(names)) == 1 and all(np.isin(grid.column_origins, first.column_origins).all() for grid in others):
        # Blank rows may only set off the sections of one list, or its total.
        rows = np.concatenate([grid.row_origins for _, grid in tables])
        whole = tables[0][0].grid().part(rows, first.column_origins)
        question += f" If they are parts of one, give --range {whole.extent()}."
    return InputError(question)


def _outside(sheet: Grid, table: Grid) -> list[str]:
    """What else the sheet holds."""
    assert isinstance(sheet.source, FileSource)
    rows = [str(sheet.source.row_numbers[row]) for row in np.setdiff1d(sheet.filled_rows(), table.row_origins)]
    beside = sheet.part(table.row_origins).without_columns(table.column_origins.tolist())
    left_out = [f"row{'s' * (len(rows) > 1)} {listed(rows)}"] if rows else []
    if beside.kinds.any():
        left_out.append(beside.part(beside.filled_rows(), ALL).part(ALL, beside.filled_columns()).extent())
    return left_out
