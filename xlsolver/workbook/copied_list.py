"""A list as a workbook holds it: numbers and text under headings, without blank rows or totals."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.tables.cells.kinds import NUMBER, as_label
from xlsolver.tables.cells.numbers import show_number
from xlsolver.tables.lists.columns import ListColumns
from xlsolver.workbook.figures import FigureFormat, figures_for, percentages_for, widest

MOST_ROWS = 5_000
MOST_CELLS = 250_000
WIDEST_NAME = 48
_CODE = re.compile(r"0\d+|\d{16,}")

Column = list[str | float | None]


@dataclass(frozen=True)
class CopiedList:
    """`summed` are the columns whose figures a goal or a rule uses, and `percentages` were written with %."""

    headings: tuple[str, ...]
    columns: list[Column]
    summed: Collection[int]
    percentages: Collection[int]

    @property
    def cells(self) -> list[Column]:
        """Row by row, with the headings."""
        return [list(self.headings), *map(list, zip(*self.columns, strict=True))]

    @property
    def names(self) -> list[str]:
        return list(map(as_label, self.columns[0]))

    @property
    def name_width(self) -> float:
        return min(widest([*self.names, self.headings[0]]) * 1.06 + 3, WIDEST_NAME)

    def figures_in(self, column: int) -> FigureFormat | None:
        """None for a column of names, or one that is mostly text."""
        cells = [cell for cell in self.columns[column] if cell is not None]
        numbers = [cell for cell in cells if isinstance(cell, float)]
        is_text = column not in self.summed and (column == 0 or 2 * len(numbers) < len(cells))
        if is_text:
            return None
        return percentages_for(numbers) if column in self.percentages else figures_for(numbers)


def copy_list(source: ListColumns, naming: Collection[int], instead: str) -> CopiedList:
    """`naming` are the further columns whose entries name things. `instead` is the advice for too long a list."""
    rows, width = np.flatnonzero(source.things).tolist(), source.body.width
    if len(rows) > MOST_ROWS or len(rows) * width > MOST_CELLS:
        raise LimitError(
            f"a workbook takes a list of up to {MOST_ROWS:,} rows and {MOST_CELLS:,} cells, and this one has "
            f"{len(rows):,} rows of {width:,}. Use {instead} in a book of your own."
        )
    columns = [_column(source, column, rows, column == 0 or column in naming) for column in range(width)]
    if 0 not in source.numbers:
        columns[0] = [source.names[row] if cell is None else cell for row, cell in zip(rows, columns[0], strict=True)]
    percentages = [column for column in range(width) if _is_in_percent(source, column, rows)]
    return CopiedList(source.headings, columns, source.numbers.keys(), percentages)


def _is_in_percent(source: ListColumns, column: int, rows: list[int]) -> bool:
    return all("%" in source.body.label(row, column) for row in rows if source.body.kinds[row, column] == NUMBER)


def _column(source: ListColumns, column: int, rows: list[int], names_things: bool) -> Column:
    """A number stays text where it names something and would be spelt otherwise, as 007 would."""
    body, cells = source.body, Column()
    numbers = source.numbers.get(column, body.numbers[:, column])
    for row in rows:
        label, number = body.label(row, column), float(numbers[row])
        if body.kinds[row, column] != NUMBER or np.isnan(number):
            cells.append(label or None)
        elif column in source.numbers:
            cells.append(number)
        else:
            is_spelt_otherwise = label != show_number(number) if names_things else _CODE.fullmatch(label)
            cells.append(label if is_spelt_otherwise else number)
    return cells
