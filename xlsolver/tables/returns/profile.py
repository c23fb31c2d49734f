"""The evidence on a table of returns: what the caller has said (`Hints`), and what each line holds (`Profile`).

A fact about a row or column is worked out once, when it is first asked for.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlsolver.tables.advice import Advice, advice_for
from xlsolver.tables.arguments import Call
from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.grid import Floats, Grid, with_decimal_mark
from xlsolver.tables.cells.labels import present
from xlsolver.tables.totals import drop_totals

NO_COLUMN = "none"
LAYOUTS = ACROSS, DOWN, PAIRS, LIST = "across", "down", "pairs", "list"
UNITS_HEADING = "Units"
# Heads a table of totals that would be asked about under the plain heading.
TOTALS_HEADING = "Units (total returns)"

# A list has a few columns. A wider table is one of curves, and its first columns show what it is like.
MOST_COLUMNS = 50


@dataclass(frozen=True)
class Hints:
    call: Call
    units: Grid | None = None
    units_column: str | None = None
    returns_column: str | None = None
    layout: str | None = None
    kind: str | None = None
    is_frame: bool = False  # the top row is known to be headings
    has_index: bool = False  # a frame's, which stands as the first column
    has_range: bool = False  # the user has marked the table off in its file

    @cached_property
    def advice(self) -> Advice:
        return advice_for(self.call, self.has_index)

    @cached_property
    def amounts(self) -> Floats | None:
        """The units given, if they are one row or column."""
        if self.units is None or 1 not in self.units.kinds.shape:
            return None
        return present(self.units.numbers.ravel())

    def has_amounts_for(self, rows: int) -> bool:
        return self.amounts is not None and len(self.amounts) == rows

    def has_as_amounts(self, values: Floats) -> bool:
        if self.amounts is None or len(values) != len(self.amounts):
            return False
        return bool(np.allclose(values, self.amounts, rtol=1e-12, atol=0))

    def vouches_for(self, grid: Grid) -> bool:
        """Whether this is the form that DPCURVE and our workbooks write, which is never asked about."""
        corner = grid.label(0, 0)
        if corner == UNITS_HEADING and not grid.in_file:
            return self.has_as_amounts(present(grid.numbers[1:, 0]))
        return corner == TOTALS_HEADING


@dataclass(frozen=True, eq=False)
class Profile:
    grid: Grid
    _columns: dict[tuple[int, bool], Column] = field(default_factory=dict, repr=False)

    def column(self, index: int, headed: bool = True) -> Column:
        if (index, headed) not in self._columns:
            self._columns[index, headed] = Column(self.grid, index, headed)
        return self._columns[index, headed]

    def columns(self, headed: bool = True) -> list[Column]:
        return [self.column(index, headed) for index in range(min(self.grid.width, MOST_COLUMNS))]

    @cached_property
    def turned(self) -> "Profile":
        """The same for the rows."""
        return Profile(self.grid.transposed())

    @property
    def corner(self) -> str:
        return self.column(0).heading

    @cached_property
    def text_headings(self) -> dict[int, str]:
        return self.grid.top_texts()

    @cached_property
    def top_is_text(self) -> bool:
        return labels.top_is_text(self.grid)

    @cached_property
    def text_follows_corner(self) -> bool:
        return labels.top_is_text(self.grid, 1)

    @cached_property
    def top_is_mostly_text(self) -> bool:
        return labels.top_is_mostly_text(self.grid)

    @cached_property
    def top_spells_amounts(self) -> bool:
        """Whether the top row reads "1 unit", "2 units" and so on."""
        texts = [text for column, text in self.text_headings.items() if column]
        return len(texts) > 0 and (all(map(words.amount_in, texts)) or labels.spelt_amounts(texts) is not None)


def profile_of(whole: Grid, hints: Hints) -> tuple[Profile, list[str]]:
    """The table without its blank margins and its totals, and those totals."""
    grid = whole.trimmed()
    if not grid.kinds.size:
        raise grid.error("the range is empty. Select the table of returns.")
    grid = with_decimal_mark(grid if hints.is_frame else labels.drop_margins(grid))
    totals: list[str] = []
    if grid.label(0, 0) != TOTALS_HEADING:
        grid = drop_totals(grid, totals, has_range=hints.has_range or hints.vouches_for(grid))
    return Profile(grid), totals
