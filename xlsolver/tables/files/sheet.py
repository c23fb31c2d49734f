"""A file that a command was given, what the user says about it, and its sheets, whatever the format."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Protocol

from xlsolver.tables.arguments import Call
from xlsolver.tables.cells.grid import FileSource, Grid, grid_of
from xlsolver.tables.cells.kinds import Cell
from xlsolver.xlsx.addresses import Area
from xlsolver.xlsx.archive import COMPOUND_SIGNATURE, ZIP_SIGNATURE, checked
from xlsolver.xlsx.size_limits import check_cell_count, read_bytes


class RecalculatedFile(Protocol):
    """A workbook with the values of its formulas filled in."""

    @property
    def content(self) -> bytes: ...

    @property
    def unreliable(self) -> Mapping[tuple[str, tuple[int, int]], str]:
        """Why a value cannot be trusted, by its sheet, row and column."""


@dataclass(frozen=True)
class ReadOptions:
    """What the user can say about a file, to settle what it leaves open."""

    sheet: str | None = None
    range: str | None = None
    units_column: str | None = None
    decimal: str | None = None  # "." or ","
    returns_column: str | None = None
    encoding: str | None = None
    recalculate: Callable[[bytes], RecalculatedFile] | None = None
    layout: str | None = None
    kind: str | None = None  # what the figures are: totals, marginal returns or rates
    call: Call | None = None
    no_hidden: bool = False
    column: str | None = None  # the one column of weights


@dataclass(frozen=True)
class InputFile:
    """It is read and checked once, however many readers use it."""

    path: Path

    @cached_property
    def content(self) -> bytes:
        """A `Package` for a workbook, and plain bytes for text. Bytes tell the format, not the name."""
        content = read_bytes(self.path)
        return checked(content) if content.startswith((ZIP_SIGNATURE, COMPOUND_SIGNATURE)) else content


@dataclass
class InputSheet:
    """`rows` has the rows that are not blank, by their number from 1. They may differ in length."""

    name: str | None
    rows: dict[int, Sequence[Cell]]
    hidden: bool = False
    formulas: set[tuple[int, int]] = field(default_factory=set)  # by row and column
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    tables: dict[str, Area] = field(default_factory=dict)  # Excel's tables by name, with headings and totals
    sums_down: set[tuple[int, int]] = field(default_factory=set)  # see `FileSource`
    sums_across: set[tuple[int, int]] = field(default_factory=set)
    summary_rows: set[int] = field(default_factory=set)
    separator: str | None = None  # of a text file
    how_read: list[str] = field(default_factory=list)

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows.get(row, ())
        return cells[column - 1] if 0 < column <= len(cells) else None

    def grid(self) -> Grid:
        """Each run of blank rows or columns is cut to one, so that a far-off cell costs nothing."""
        width = max(map(len, self.rows.values()), default=0)
        row_numbers, column_numbers = _with_gaps(self.rows), list(range(1, width + 1))
        if width * len(row_numbers) > 2 * sum(map(len, self.rows.values())):
            filled = {n for row in self.rows.values() for n, cell in enumerate(row, 1) if cell not in (None, "")}
            column_numbers = _with_gaps(filled)
        check_cell_count(len(row_numbers) * len(column_numbers))
        cells: list[Cell] = []
        for number in row_numbers:
            row = self.rows.get(number, ())
            if len(row) == width == len(column_numbers):
                cells += row
            else:
                cells += [self.cell(number, column) for column in column_numbers]
        sums = (self.sums_down, self.sums_across, self.summary_rows)
        return grid_of(FileSource(cells, len(column_numbers), "", row_numbers, column_numbers, *sums))


def _with_gaps(numbers: Iterable[int]) -> list[int]:
    filled = set(numbers)
    last = max(filled, default=0)
    return sorted(filled | {number + 1 for number in filled if number < last})
