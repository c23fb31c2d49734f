"""A grid as a list of pairs, with a row for each cell, so that the rules for lists can speak of it.

The list's columns are the grid's own figures (`CELLS`), the pair's `ROW` and `COLUMN`, and the margins. A margin has
the number of its name in the vocabulary, where the rows' names come first and the columns' follow.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import overload

import numpy as np

from xlsolver.model.grids import Side
from xlsolver.model.milp.exact import Figures, exact_figures
from xlsolver.model.values import Floats, Ints, Mask
from xlsolver.tables.grids.layout import MAX_GRID_CELLS
from xlsolver.tables.grids.margins import Margin
from xlsolver.tables.rules.meaning import RowGroups
from xlsolver.tables.rules.sentences import Where

# Past the number of any name.
CELLS, ROW, COLUMN = range(10 * MAX_GRID_CELLS, 10 * MAX_GRID_CELLS + 3)
SIDES: Mapping[int, Side] = {ROW: "row", COLUMN: "column"}
GROUPINGS: Mapping[Side, int] = {"row": ROW, "column": COLUMN}


@dataclass(frozen=True, eq=False)
class GridPairs:
    """The `Columns` of the unfolded list. NaN in `cells` is a pair that is not allowed."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    cells: Floats
    margins: Mapping[int, Margin]

    @cached_property
    def labels(self) -> dict[Side, Sequence[str]]:
        return {"row": _told_apart(self.rows), "column": _told_apart(self.columns)}

    @cached_property
    def names(self) -> Sequence[str]:
        return _PairNames(self.labels["row"], self.labels["column"])

    @cached_property
    def things(self) -> Mask:
        return np.ones(self.cells.size, bool)

    @cached_property
    def offered(self) -> Mask:
        return ~np.isnan(self.cells.ravel())

    def margin(self, column: int) -> Margin:
        return self.margins[column]

    def heading(self, column: int) -> str:
        """Advice that asks for a list's first column, which names its rows, gets "row"."""
        if column in self.margins:
            return self.margins[column].name
        return "cells" if column == CELLS else SIDES.get(column, "row")

    def figures(self, column: int) -> Floats:
        if column == CELLS:
            return self.cells.ravel()
        return self.margins[column].figures[self._places[self.margins[column].per]]

    def exact_figures(self, column: int) -> Figures:
        if column == CELLS:
            return self._exact_cells
        numerators, denominator = exact_figures(self.margins[column].figures)
        return Figures(numerators[self._places[self.margins[column].per]], denominator)

    def grouping(self, column: int) -> RowGroups:
        return RowGroups(self.labels[SIDES[column]], self._places[SIDES[column]])

    def meeting(self, where: Where) -> Mask:
        raise AssertionError('a grid\'s vocabulary has no "where"')

    def number_of(self, row: int | None, column: int | None) -> int:
        """A term's `row` for one cell, or for a whole row or column, where the other is None."""
        return (len(self.rows) if row is None else row) * (len(self.columns) + 1) + (
            len(self.columns) if column is None else column
        )

    def rows_named(self, row: int) -> Ints:
        """The pairs that `number_of` gave this number for."""
        (height, width), (down, across) = self.cells.shape, divmod(row, len(self.columns) + 1)
        rows = np.arange(height) if down == height else np.array([down])
        columns = np.arange(width) if across == width else np.array([across])
        return np.ravel(rows[:, None] * width + columns)

    @cached_property
    def _places(self) -> dict[Side, Ints]:
        rows, columns = np.divmod(np.arange(self.cells.size), len(self.columns))
        return {"row": rows, "column": columns}

    @cached_property
    def _exact_cells(self) -> Figures:
        return exact_figures(self.cells.ravel())


class _PairNames(Sequence[str]):
    """Made when asked for, since a message needs one of what may be very many."""

    def __init__(self, rows: Sequence[str], columns: Sequence[str]) -> None:
        self.rows, self.columns = rows, columns

    def __len__(self) -> int:
        return len(self.rows) * len(self.columns)

    @overload
    def __getitem__(self, place: int) -> str: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[str]: ...
    def __getitem__(self, place: int | slice) -> str | Sequence[str]:
        if isinstance(place, slice):
            return [self[each] for each in range(len(self))[place]]
        row, column = divmod(place, len(self.columns))
        return f"{self.rows[row]} to {self.columns[column]}"


def _told_apart(names: Sequence[str]) -> list[str]:
    """The second "Nurse" is "Nurse (2)"."""
    taken, seen, labels = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        labels.append(f"{name} ({seen[name]})" if seen[name] > 1 else name)
    return labels
