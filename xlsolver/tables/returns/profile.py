"""Part of the profile: whether a table's columns come in like groups, such as a spend and a revenue for each channel.

What the caller has said about a table of returns, which settles how it is laid out.

Step 1: what each row and column of a table holds. A fact is worked out once, when it is first asked for.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlsolver.tables.advice import Advice, advice_for
from xlsolver.tables.arguments import Call
from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.grid import REST, Floats, Grid, with_decimal_mark
from xlsolver.tables.cells.kinds import NUMBER, as_label
from xlsolver.tables.cells.labels import present
from xlsolver.tables.totals import drop_totals

NO_COLUMN = "none"
LAYOUTS = ACROSS, DOWN, PAIRS, LIST = "across", "down", "pairs", "list"
UNITS_HEADING = "Units"
# Heads a table of totals that would be asked about under the plain heading.
TOTALS_HEADING = "Units (total returns)"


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


# A list has a few columns. A wider table is one of curves, and its first columns show what it is like.
MOST_COLUMNS = 50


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


Role = list[Column]  # the first column of every group, or the second...

_SIZES = (2, 3, 4)  # A pair may have further columns beside it, such as its rate of return.
_JOINERS = " _-:,./()[]"
_MOST_COLUMNS = 400
_SAMPLE = 6


@dataclass(frozen=True, eq=False)
class Groups:
    grid: Grid  # from the last row of headings on
    heading_rows: int
    lead: Column | None  # a first column that is in no group
    roles: list[Role]
    are_headed_alike: bool

    @property
    def spent(self) -> list[Role]:
        """The roles whose headings are words for amounts."""
        return headed_as(self.roles, words.means_amounts) or headed_as(self.roles, words.means_used_up)

    @property
    def ladders(self) -> list[Role]:
        return [role for role in self.roles if all(labels.evenly_spaced(column.values) for column in role)]

    @property
    def are_numbered(self) -> bool:
        """Whether only a number tells the groups apart, as in "Spend 1, Revenue 1, Spend 2, Revenue 2"."""
        return all(map(str.isdecimal, _stems([column.heading for column in self.roles[0]])))

    def names(self, pairs: Sequence[tuple[Column, Column]]) -> tuple[str, ...]:
        """What a pair's headings have in common, or the name above them, or the heading that differs between pairs."""
        candidates = (
            [_in_common(amount.heading, earned.heading) for amount, earned in pairs],
            [next(filter(None, map(_above, group)), "") for group in zip(*self.roles, strict=True)],
            [earned.heading for _, earned in pairs],
            [amount.heading for amount, _ in pairs],
        )
        distinct = (names for names in candidates if all(names) and len(set(names)) == len(names))
        return labels.numbered_where_blank(next(distinct, [""] * len(pairs)), "Destination")


def headed_as(roles: list[Role], means: Callable[[str], bool]) -> list[Role]:
    return [role for role in roles if all(means(column.heading) for column in role)]


def groups_in(profile: Profile) -> Groups | None:
    """The groups that the headings show, or else the columns two by two. Later columns without figures are in none."""
    grid, heading_rows = profile.grid, int(profile.top_is_text)
    if not 4 <= grid.width <= _MOST_COLUMNS or grid.height < 2 or (grid.turned and not heading_rows):
        return None
    if heading_rows and grid.height > 2 and labels.top_is_text(grid.part(REST)):
        profile, heading_rows = Profile(grid.part(REST)), 2
    has_figures = (profile.grid.kinds[int(heading_rows > 0) :] == NUMBER).any(axis=0)
    kept = [index for index in grid.filled_columns().tolist() if has_figures[index] or index == 0]
    columns = [profile.column(index, heading_rows > 0) for index in kept]

    choices = [
        Groups(profile.grid, heading_rows, columns[0] if start else None, roles, _are_headed_alike(roles))
        for size in _SIZES
        if (start := len(columns) % size) <= 1 and len(columns) >= 2 * size
        for roles in _arrangements(columns[start:], size)
    ]
    best = max(choices, key=lambda groups: (groups.are_headed_alike, len(groups.spent) == 1), default=None)
    if best and not best.are_headed_alike:
        best = choices[0]
    return best if best and all(column.is_figures for role in best.roles for column in role[:_SAMPLE]) else None


def _arrangements(columns: list[Column], size: int) -> tuple[list[Role], list[Role]]:
    """Each group's columns together, or all the spends and then all the revenues."""
    count = len(columns) // size
    return [columns[role::size] for role in range(size)], [columns[role * count :][:count] for role in range(size)]


def _are_headed_alike(roles: list[Role]) -> bool:
    """As "TV spend, TV revenue, Radio spend, Radio revenue" are, or "Spend, TV, Spend, Radio"."""
    headings = [[column.heading for column in role[:_SAMPLE]] for role in roles]
    if not all(map(all, headings)):
        return False
    stems = [own for own in map(_stems, headings) if any(own)]
    are_named = all(map(words.means_used_up, headings[0])) and all(map(words.means_returns, headings[1]))
    are_alike = are_named or all(own == stems[0] for own in stems)
    are_distinct = len({role[0] for role in headings}) == len(roles)
    return are_alike and are_distinct


def _stems(headings: list[str]) -> list[str]:
    """Each heading without the start and end that all of them share."""
    start = len(_common_start(headings))
    end = len(_common_start([heading[start:][::-1] for heading in headings]))
    return [heading[start : len(heading) - end].strip(_JOINERS).casefold() for heading in headings]


def _common_start(texts: Sequence[str]) -> str:
    shortest = min(texts, key=len)
    differing = (place for place, letter in enumerate(shortest) if any(text[place] != letter for text in texts))
    return shortest[: next(differing, len(shortest))]


def _in_common(first: str, second: str) -> str:
    own, other = (heading.replace("_", " ").split() for heading in (first, second))
    if len(own) > 1 or len(other) > 1 or first.isascii():
        return " ".join(word for word in own if word in other and not words.is_measure(word)).strip(_JOINERS)
    start, end = _common_start([first, second]), _common_start([first[::-1], second[::-1]])[::-1]
    return max(start, end, key=len).strip(_JOINERS)


def _above(column: Column) -> str:
    """In a file, the row of group names is left out of the table, but still there."""
    source, (row, place) = column.grid.source, column.grid.origin(0, column.index)
    return as_label(source.cells[(row - 1) * source.width + place]) if row and not column.grid.turned else ""
