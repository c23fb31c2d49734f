"""A rectangle of cells, sorted by kind once, that remembers where each cell came from.

A typed number such as "1.045" is kept under both decimal marks until the table as a whole shows which it has.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsolver.errors import InputError
from xlsolver.tables.cells.kinds import (
    EMPTY,
    FAULT,
    LABEL,
    NUMBER,
    Cell,
    as_label,
    complaint,
    quoted,
    sort_cells,
)
from xlsolver.xlsx.addresses import column_letters

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]
Index = int | np.intp
Selection = slice | Sequence[int] | Indexes | Mask
ALL = slice(None)
REST = slice(1, None)
POINT = "."
COMMA = ","
MARK_NAMES = {POINT: "point", COMMA: "comma"}
_TELLING_RATIO = 20


@dataclass(frozen=True)
class Source:
    """The cells of a range, row after row, and the argument they were given for."""

    cells: list[Cell]
    width: int
    argument: str


@dataclass(frozen=True)
class FileSource(Source):
    """Cells from a file, which also know their row and column numbers on the sheet."""

    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    # By row and column number: the cells that a workbook itself shows to add up their column, or their row.
    sums_down: Collection[tuple[int, int]] = ()
    sums_across: Collection[tuple[int, int]] = ()
    summary_rows: Collection[int] = ()  # made of other formulas over their columns, such as AVERAGE or SUMIF

    def address(self, row: int, column: int) -> str:
        return f"{column_letters(self.column_numbers[column])}{self.row_numbers[row]}"


@dataclass(frozen=True)
class Grid:
    source: Source
    kinds: NDArray[np.uint8]
    numbers: Floats  # NaN wherever there is no number
    with_comma: Floats | None  # the numbers if the decimal mark is a comma, while that would differ
    row_origins: Indexes
    column_origins: Indexes
    turned: bool = False
    decimal_mark: str | None = None  # the one that its numbers were read by, if anything showed it

    @property
    def height(self) -> int:
        return len(self.row_origins)

    @property
    def width(self) -> int:
        return len(self.column_origins)

    @property
    def in_file(self) -> bool:
        return isinstance(self.source, FileSource)

    @property
    def row_word(self) -> str:
        """What the user sees this grid's rows as."""
        return "column" if self.turned else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.turned else "column"

    @cached_property
    def is_all_numbers_below_top(self) -> bool:
        """As most large tables are. It spares a test of each column."""
        return bool((self.kinds[1:] == NUMBER).all())

    def part(self, rows: Selection = ALL, columns: Selection = ALL) -> "Grid":
        return replace(
            self,
            kinds=self.kinds[rows][:, columns],
            numbers=self.numbers[rows][:, columns],
            with_comma=None if self.with_comma is None else self.with_comma[rows][:, columns],
            row_origins=self.row_origins[rows],
            column_origins=self.column_origins[columns],
        )

    def without_columns(self, columns: Sequence[int]) -> "Grid":
        if list(columns) == list(range(len(columns))):
            return self.part(ALL, slice(len(columns), None))  # a view, where the next line copies
        return self.part(ALL, np.delete(np.arange(self.width), columns))

    def transposed(self) -> "Grid":
        with_comma = None if self.with_comma is None else self.with_comma.T
        rows, columns = self.column_origins, self.row_origins
        return Grid(
            self.source, self.kinds.T, self.numbers.T, with_comma, rows, columns, not self.turned, self.decimal_mark
        )

    def filled_rows(self) -> Indexes:
        return np.flatnonzero(self.kinds.any(axis=1))

    def filled_columns(self) -> Indexes:
        return np.flatnonzero(self.kinds.any(axis=0))

    def trimmed(self) -> "Grid":
        """Without the blank rows and columns at the end."""
        if not self.kinds.any():
            return self.part(slice(0), slice(0))
        if self.kinds[-1].any() and self.kinds[:, -1].any():
            return self
        return self.part(slice(self.filled_rows()[-1] + 1), slice(self.filled_columns()[-1] + 1))

    def origin(self, row: Index, column: Index) -> tuple[int, int]:
        first, second = int(self.row_origins[row]), int(self.column_origins[column])
        return (second, first) if self.turned else (first, second)

    def cell(self, row: Index, column: Index) -> Cell:
        source_row, source_column = self.origin(row, column)
        return self.source.cells[source_row * self.source.width + source_column]

    def label(self, row: Index, column: Index) -> str:
        return as_label(self.cell(row, column)) if self.kinds[row, column] != EMPTY else ""

    def labels(self, rows: Indexes, column: Index) -> list[str]:
        """Several filled cells of one column, as `label` gives them."""
        own, others, width = int(self.column_origins[column]), self.row_origins[rows], self.source.width
        indexes = own * width + others if self.turned else others * width + own
        return [as_label(self.source.cells[index]) for index in indexes.tolist()]

    def top_labels(self) -> list[str]:
        return list(self._top_labels)

    @cached_property
    def _top_labels(self) -> list[str]:
        top, others, width = self.row_origins[0], self.column_origins, self.source.width
        indexes = others * width + top if self.turned else top * width + others
        cells = zip(map(self.source.cells.__getitem__, indexes.tolist()), self.kinds[0].tolist(), strict=True)
        return ["" if kind == EMPTY else as_label(cell) for cell, kind in cells]

    def top_texts(self) -> dict[int, str]:
        """The cells of the top row that are text or dates, by column."""
        columns = np.flatnonzero(self.kinds[0] == LABEL)
        if 2 * len(columns) > self.width:
            return {column: self._top_labels[column] for column in columns.tolist()}
        return dict(zip(columns.tolist(), self.part(slice(1), columns).top_labels(), strict=True))

    def place(self, row: Index, column: Index, name: str = "") -> str:
        """A cell in the user's terms: its address in a file, else its row under its column's name."""
        if isinstance(self.source, FileSource):
            address = f"cell {self.source.address(*self.origin(row, column))}"
            return f"{address} ({quoted(name)})" if name else address
        if name:
            return f"{self.row_word} {row + 1} of {quoted(name)}"
        if len(self.source.cells) == 1:
            return "the value"
        source_row, source_column = self.origin(row, column)
        if self.source.width in (1, len(self.source.cells)):
            return f"entry {source_row + source_column + 1}"
        return f"row {source_row + 1} of column {source_column + 1}"

    def extent(self) -> str:
        """The range that a grid from a file spans, such as C5:I11."""
        assert isinstance(self.source, FileSource)
        first, last = (self.source.address(*self.origin(end, end)) for end in (0, -1))
        return first if first == last else f"{first}:{last}"

    def argument(self, name: str) -> str:
        """How the user gives an argument: in a formula, or as a flag."""
        return f"--{name}" if self.in_file else name

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source.argument}: {message}" if self.source.argument else message)

    def refuse(self, wrong: Mask, names: Sequence[str] | None = None) -> None:
        """Raise for the first cell that `wrong` marks. `names` are those of the columns."""
        if wrong.any():
            row, column = map(int, np.unravel_index(wrong.argmax(), wrong.shape))
            place = self.place(row, column, names[column] if names else "")
            raise self.error(f"{place} {complaint(self.cell(row, column))}")

    def figures(self, names: Sequence[str] | None = None) -> Floats:
        """The numbers, NaN for a blank. Any other cell is an error."""
        self.refuse((self.kinds == LABEL) | (self.kinds == FAULT), names)
        return self.numbers


def any_in_rows(marks: NDArray[Any]) -> Mask:
    return np.asarray(marks.any(axis=1))


def range_grid(value: Any, argument: str) -> Grid:
    """An argument as a grid: a list of rows, one flat row, or a single cell."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        value = [value]
    rows = value if value and isinstance(value[0], list | tuple) else [value]
    if not set(map(type, rows)) <= {list, tuple} or len(set(map(len, rows))) > 1:
        raise InputError(f"{argument}: the rows differ in length. Give one rectangular range.")
    cells: list[Cell] = []
    for row in rows:
        cells += row
    return grid_of(Source(cells, len(rows[0]), argument))


def grid_of(source: Source) -> Grid:
    kinds, numbers, with_comma = sort_cells(source.cells)
    height = len(source.cells) // source.width if source.width else 0
    shape = (height, source.width)
    with_comma = None if with_comma is None else with_comma.reshape(shape)
    origins = np.arange(height), np.arange(source.width)
    return Grid(source, kinds.reshape(shape), numbers.reshape(shape), with_comma, *origins)


def decimal_mark(grid: Grid, usual: str = POINT) -> str:
    """The mark that the table's own figures show, else the usual one."""
    if grid.with_comma is None:
        return usual
    is_number = grid.kinds == NUMBER
    needs_point, needs_comma = is_number & np.isnan(grid.with_comma), is_number & np.isnan(grid.numbers)
    if needs_point.any() and needs_comma.any():
        raise grid.error(
            f"{_first(grid, needs_comma)}, which needs a decimal comma, but {_first(grid, needs_point)}, "
            "which needs a decimal point. Retype the one that is wrong."
        )
    if needs_point.any() or needs_comma.any():
        return POINT if needs_point.any() else COMMA
    if grid.in_file:
        _ask_if_implausible(grid, *((grid.numbers, grid.with_comma)[:: 1 if usual == POINT else -1]))
    return usual


def _first(grid: Grid, cells: Mask) -> str:
    row, column = map(int, np.argwhere(cells)[0])
    return f"{grid.place(row, column)} is {quoted(grid.label(row, column))}"


def _ask_if_implausible(grid: Grid, usual: Floats, other: Floats) -> None:
    """Beside 784 and 627, "1.045" is hardly one and a bit, whatever the separator suggests."""
    ambiguous = np.abs(usual) < np.abs(other)
    certain = np.abs(usual[(usual == other) & (usual != 0)])
    if not ambiguous.any() or not certain.size:
        return
    if np.quantile(certain, 0.75) > _TELLING_RATIO * np.median(np.abs(usual[ambiguous])):
        raise grid.error(
            f"{_first(grid, ambiguous)}, where the mark may set off decimals or thousands. "
            "Say which is the decimal mark: --decimal point or --decimal comma."
        )


def with_decimal_mark(grid: Grid, mark: str | None = None) -> Grid:
    """The grid with every typed number read by one mark: the one given, else the one that it shows."""
    if grid.with_comma is None:
        return replace(grid, decimal_mark=mark) if mark else grid
    is_known = bool(mark) or bool(((grid.kinds == NUMBER) & np.isnan(grid.numbers + grid.with_comma)).any())
    mark = mark or decimal_mark(grid)
    numbers = grid.numbers if mark == POINT else grid.with_comma
    unread = (grid.kinds == NUMBER) & np.isnan(numbers)
    if unread.any():
        raise grid.error(
            f"{_first(grid, unread)}, which is no number with a decimal {MARK_NAMES[mark]}. "
            "Retype it, or change --decimal."
        )
    return replace(grid, numbers=numbers, with_comma=None, decimal_mark=mark if is_known else None)


def with_codes_as_names(grid: Grid) -> Grid:
    """A first column such as 1.1, 1.2 is text where the other columns have decimal commas."""
    assert grid.with_comma is not None
    is_number = grid.kinds == NUMBER
    needs_point, needs_comma = is_number & np.isnan(grid.with_comma), is_number & np.isnan(grid.numbers)
    if not needs_comma[:, 1:].any() or needs_point[:, 1:].any():
        return grid
    return replace(grid, kinds=np.where(needs_point, LABEL, grid.kinds).astype(np.uint8))
