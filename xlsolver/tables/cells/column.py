"""One column of a table and what it holds. For a row, turn the table."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.grid import FileSource, Floats, Grid
from xlsolver.tables.cells.kinds import LABEL, NUMBER, quoted
from xlsolver.tables.cells.numbers import show_number
from xlsolver.xlsx.addresses import column_letters

_SAMPLE = 200
_MOST_ROWS, _MOST_NAMES = 5000, 12
_MOSTLY = 0.8


@dataclass(frozen=True, eq=False)
class Column:
    grid: Grid
    index: int
    headed: bool = True

    @cached_property
    def heading(self) -> str:
        return self.grid.label(0, self.index) if self.headed else ""

    @property
    def numbers(self) -> Floats:
        return self.grid.numbers[int(self.headed) :, self.index]

    @cached_property
    def values(self) -> Floats:
        """The numbers without the blanks."""
        return labels.present(self.numbers)

    @cached_property
    def is_text(self) -> bool:
        if self._is_all_numbers:
            return False
        return bool((self.grid.kinds[int(self.headed) :, self.index] == LABEL).sum() > len(self.values))

    @property
    def is_figures(self) -> bool:
        return self._is_all_numbers or (len(self.values) > 0 and not self.is_text)

    @property
    def _is_all_numbers(self) -> bool:
        """Apart from its top cell, which cannot outweigh the rest."""
        return self.grid.height > 1 and self.grid.is_all_numbers_below_top

    def texts(self, most: int | None = None) -> list[str]:
        """Each cell as a name."""
        return self.grid.part(slice(int(self.headed), most), [self.index]).transposed().top_labels()

    @cached_property
    def has_repeats(self) -> bool:
        samples = ([text.casefold() for text in self.texts(most) if text] for most in (_SAMPLE, None))
        return any(len(set(sample)) < len(sample) for sample in samples)

    @cached_property
    def rows_by_name(self) -> list[list[int]]:
        """The rows of each of the first few names."""
        rows = defaultdict(list)
        for row, name in enumerate(self.texts(_MOST_ROWS)):
            rows[name.casefold()].append(row)
        return [own for name, own in rows.items() if name][:_MOST_NAMES]

    @cached_property
    def tells_rows_apart(self) -> bool:
        """Whether nearly every row has a name of its own here, and not a remark, a date or a mistyped figure."""
        if not self.is_text or words.means_remarks(self.heading):
            return False
        texts = self.texts(_SAMPLE)
        names = {text for text in texts if any(map(str.isalpha, text)) and not words.is_short_for_a_figure(text)}
        return len(names) >= max(2, _MOSTLY * len(texts))

    @property
    def is_numbering(self) -> bool:
        """Whether it runs 1, 2, 3 or 101, 102, 103."""
        return len(self.values) > 1 and self.values[0] % 1 == 0 and bool((np.diff(self.values) == 1).all())

    @property
    def is_percentages(self) -> bool:
        rows = np.flatnonzero(self.grid.kinds[:_SAMPLE, self.index] == NUMBER)
        return len(rows) > 0 and all("%" in self.grid.label(row, self.index) for row in rows)

    @property
    def position(self) -> int:
        """Its number in the range that was given, from 1."""
        return int(self.grid.column_origins[self.index]) + 1

    @property
    def on_sheet(self) -> str:
        """Its letters in a file, or the number of the row that it is there."""
        source = self.grid.source
        assert isinstance(source, FileSource)
        if self.grid.turned:
            return str(source.row_numbers[self.position - 1])
        return column_letters(source.column_numbers[self.position - 1])

    @property
    def title(self) -> str:
        if self.heading:
            return quoted(self.heading)
        return f"{self.grid.column_word} {self.on_sheet if self.grid.in_file else self.position}"

    @property
    def shown(self) -> str:
        """Its title and first figures."""
        return f"{self.title} ({', '.join(map(show_number, self.values[:3]))}{'...' * (len(self.values) > 3)})"

    @property
    def spelling(self) -> str:
        """What to give a flag so that it means this column and no other."""
        plain_heading = [self.heading] * (self.heading[:1].isalpha() and self.heading.casefold() != "none")
        plain = (text for text in (*plain_heading, self.on_sheet) if named_columns(self.grid, text) == [self.index])
        return next(plain, f"{self.on_sheet}:{self.on_sheet}")


def named_columns(grid: Grid, choice: str) -> list[int]:
    """The columns that a flag may mean: by heading, by letters on the sheet, or by number in the table."""
    wanted = " ".join(choice.split()).casefold()
    on_sheet = [Column(grid, index).on_sheet for index in range(grid.width)]
    places = [on_sheet, [f"{place}:{place}" for place in on_sheet], map(str, range(1, grid.width + 1))]
    headed, *placed = (
        [index for index, text in enumerate(spellings) if text.casefold() == wanted][:1]
        for spellings in (grid.top_labels(), *places)
    )
    return list(dict.fromkeys([*headed, *next(filter(None, placed), [])]))


def chosen_column(grid: Grid, choice: str, flag: str) -> int:
    """The column that a flag names. A heading wins over a letter, but a heading such as 1 may be meant either way."""
    columns = [Column(grid, index) for index in named_columns(grid, choice)]
    if not columns:
        first, last = Column(grid, 0), Column(grid, grid.width - 1)
        raise grid.error(
            f"{flag}: the table has no {grid.column_word} {quoted(choice)}. "
            f"Give one of {first.on_sheet} to {last.on_sheet}, or a heading such as {quoted(first.heading)}."
        )
    if len(columns) == 1 or not choice.strip().isdecimal():
        return columns[0].index
    in_even_steps = [column for column in columns if labels.evenly_spaced(column.values)]
    if flag == "--units-column" and len(in_even_steps) == 1:
        return in_even_steps[0].index
    raise grid.error(
        f"{flag} {choice} may mean the {grid.column_word} headed {choice} or the one in that place. "
        f"Give {flag} {columns[0].spelling} for the one, or {flag} {columns[1].spelling} for the other."
    )
