"""Finding the tables on a sheet, among titles, notes and blank rows and columns.

The sheet is cut into bands of columns, and each band into sections of rows. Of the rows of text above a section's
figures, one is its headings. A row that may or may not belong stays in its table, where a wrong cell is refused by
name, or becomes a second table, about which the user is asked.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.grid import ALL, Grid, any_in_rows
from xlsolver.tables.cells.kinds import EMPTY, LABEL, NUMBER

_MOST_FACTS = 20
_SHORTEST_LIST = 3
_MOST_SETTINGS = 20


class FilledRow(NamedTuple):
    row: int
    first: int  # the column of its first cell
    cells: int
    figures: int  # numbers, and what stands in for one: an error or "n/a"
    numbers: int
    labelled: bool  # its first cell is text
    after_gap: bool
    is_remark: bool = False

    def texts(self, grid: Grid) -> dict[int, str]:
        return {int(column): grid.label(self.row, column) for column in np.flatnonzero(grid.kinds[self.row] == LABEL)}

    def typos(self, grid: Grid) -> int:
        """How many of its texts may be figures gone wrong."""
        return sum(words.could_be_typo(text) or words.is_run_of_figures(text) for text in self.texts(grid).values())

    def is_mistyped(self, grid: Grid) -> bool:
        """One odd name, such as "3M", does not spoil a row of headings."""
        return 2 * self.typos(grid) > self.cells


class FoundTable(NamedTuple):
    grid: Grid
    substantial: bool  # more than a few stray figures or settings, such as "Year, 2024"


@dataclass
class _Section:
    """Rows of text, then the rows from the first figure on."""

    above: list[FilledRow] = field(default_factory=list)
    body: list[FilledRow] = field(default_factory=list)
    wide: bool = False
    may_continue: bool = False  # its rows might belong to the table before it
    first_column: int = 0
    labelled: bool = False  # its last row of figures starts with text

    @property
    def is_settings(self) -> bool:
        """Rows such as "Year, 2024", or a title that is a number."""
        lone_number = len(self.body) == 1 and self.body[0].cells == 1
        return not self.wide and len(self.body) <= _MOST_SETTINGS and (self.labelled or lone_number)

    def add(self, line: FilledRow) -> None:
        if line.figures:
            self.first_column = min(self.first_column, line.first) if self.body else line.first
            self.labelled = line.labelled
        (self.body if self.body or line.figures else self.above).append(line)
        self.wide = self.wide or line.figures > 1 or (line.cells > 2 and not self.body)


def lines_of(grid: Grid) -> Iterator[FilledRow]:
    rows = grid.filled_rows()
    kinds = grid.kinds[rows]
    filled = kinds != EMPTY
    first = filled.argmax(axis=1)
    columns = (
        rows,
        first,
        filled.sum(axis=1),
        (filled & (kinds != LABEL)).sum(axis=1),
        (kinds == NUMBER).sum(axis=1),
        kinds[np.arange(len(rows)), first] == LABEL,
        np.diff(rows, prepend=rows[:1]) > 1,
    )
    for fields in zip(*(column.tolist() for column in columns), strict=True):
        line = FilledRow(*fields)
        yield line._replace(figures=0, numbers=0, is_remark=True) if _is_remark(grid, line) else line


def _is_remark(grid: Grid, line: FilledRow) -> bool:
    """A comma in a note splits it, so "Source: census, 2024" has a number too. "*Alpha, 4700" is a row."""
    if not line.labelled or line.figures > 1 or not words.opens_remark(label := grid.label(line.row, line.first)):
        return False
    if not label.startswith(("*", "†")) or not line.figures:
        return True
    has_figure = grid.kinds[line.row] == NUMBER
    above, below = (
        0 <= row < grid.height and np.array_equal(grid.kinds[row] == NUMBER, has_figure)
        for row in (line.row - 1, line.row + 1)
    )
    is_dated_sentence = " " in label and any(map(labels.is_year, grid.numbers[line.row]))
    return not (below or (above and not is_dated_sentence))


def heading_rows(grid: Grid, above: list[FilledRow], body: list[FilledRow]) -> list[FilledRow]:
    """The headings, and any row under them that may be figures gone wrong. Titles and group names go."""
    if body[0].labelled and words.is_corner(grid.label(body[0].row, body[0].first)):
        is_headed = above and _heads_a_list(grid, above[-1], body)
        return above[-1:] if is_headed else []  # Else the headings are numbers.
    columns = set(np.flatnonzero(grid.kinds[[line.row for line in body]].any(axis=0)).tolist())
    lines = [line for line in above if not line.is_remark]
    candidates = [line for line in lines if _could_head(grid, line, columns)]
    if len(body) > 1 and body[1].labelled and body[0].first > body[1].first:
        # The first figures lack a label, so they are the headings, unless text heads every column.
        candidates = [line for line in candidates if columns - {body[1].first} <= set(line.texts(grid))]
    if not candidates:
        return [line for line in lines[-1:] if not body[0].after_gap and _is_mistyped_row(grid, line, columns)]

    def merit(line: FilledRow) -> tuple[int, bool, int]:
        names = {text for column, text in line.texts(grid).items() if column in columns - {min(columns)}}
        gaps_above = sum(other.after_gap for other in lines if other.row <= line.row)
        has_corner = words.is_corner(grid.label(line.row, min(columns)))
        return sum(not words.is_measure(name) for name in names), has_corner, gaps_above

    heading = max(candidates, key=merit)
    below = [line for line in lines if line.row > heading.row]
    return [
        heading,
        *(line for line in below if not _is_subheading(grid, line, heading, min(columns), body[0])),
    ]


def _heads_a_list(grid: Grid, line: FilledRow, body: list[FilledRow]) -> bool:
    """True of "Project, Cost, NPV" above "Warehouse, 100, 50", not of "Size, Small, Large" above "Units, 1, 2"."""
    first, texts = body[0], line.texts(grid)
    if len(set(texts.values())) < max(first.cells - 1, 2) or first.after_gap or line.is_remark:
        return False
    facts = [grid.label(each.row, each.first) for each in body[:_MOST_FACTS]]
    if words.are_measures(facts) or words.are_measures(list(texts.values())) or len(body) == 2:
        return True
    numbers = labels.present(grid.numbers[first.row])
    are_amounts = labels.rising(numbers, 2 if words.means_amounts(facts[0]) else 3)
    return not (are_amounts or labels.counts(numbers))


def _could_head(grid: Grid, line: FilledRow, columns: set[int]) -> bool:
    covered = set(line.texts(grid)) & columns
    return len(covered) > 1 or (len(columns) <= 2 and covered == {max(columns)})


def _is_mistyped_row(grid: Grid, line: FilledRow, columns: set[int]) -> bool:
    return line.first in columns and line.is_mistyped(grid)


def _is_subheading(
    grid: Grid, line: FilledRow, heading: FilledRow, first_column: int, first_figures: FilledRow
) -> bool:
    """A row such as "TEU, USD, USD". Dropping it must not shift the amounts or lose a labelled row."""
    texts = line.texts(grid)
    if all(map(words.is_measure, texts.values())):
        return True
    if line.typos(grid) or any(map(words.is_placeholder, texts.values())):
        return False
    if first_figures.labelled:
        return first_column not in texts
    corner = grid.label(heading.row, first_column)
    return not corner or words.means_amounts(corner)


def find_tables(sheet: Grid, lists: bool) -> list[FoundTable]:
    """Every table, without blank rows and columns. With `lists`, names beside single figures count as one."""
    found = []
    for band in _bands(sheet):
        for section in _sections(band):
            body = _without_notes(band, section)
            if any(line.numbers for line in body) or (section.above and body):
                rows = [line.row for line in (*heading_rows(band, section.above, body), *body)]
                table = band.part(rows)
                is_list = len(body) >= _SHORTEST_LIST and (lists or not section.labelled)
                substantial = section.may_continue or is_list or any(line.figures > 1 for line in body)
                found.append(FoundTable(table.part(ALL, table.filled_columns()), substantial))
    return found


def find_text_tables(sheet: Grid) -> list[FoundTable]:
    """The table of a sheet that has no figures, if any. A title is narrower than its table, or set apart from it."""
    lines = [line for line in lines_of(sheet) if not line.is_remark]
    starts = [place for place, line in enumerate(lines) if not place or line.after_gap]
    blocks = [lines[start:stop] for start, stop in itertools.pairwise([*starts, len(lines)])]
    while blocks and len(blocks[0]) == 1 and len(blocks) > 1:
        del blocks[0]
    rows = list(itertools.chain.from_iterable(blocks))
    if any(line.cells > 1 for line in rows):
        rows = list(itertools.dropwhile(lambda line: line.cells == 1, rows))
    if len(rows) < 2:
        return []
    table = sheet.part([line.row for line in rows])
    return [FoundTable(table.part(ALL, table.filled_columns()), substantial=True)]


def _bands(sheet: Grid) -> list[Grid]:
    """A blank column is spacing, unless another table starts after it."""
    filled = sheet.filled_columns()
    runs = np.split(filled, np.flatnonzero(np.diff(filled) > 1) + 1) if len(filled) else []
    bands: list[list[int]] = []
    for run in runs:
        if bands and _continues(sheet.part(ALL, bands[-1]), sheet.part(ALL, run)):
            bands[-1] += run.tolist()
        else:
            bands.append(run.tolist())
    return [sheet.part(ALL, band) for band in bands]


def _continues(band: Grid, run: Grid) -> bool:
    has_figures = any_in_rows(run.kinds == NUMBER)
    beside = any_in_rows(band.kinds)
    if not has_figures.any():
        return not (band.kinds == NUMBER).any()
    if not (band.kinds == NUMBER).any():
        # Names, or the label of a total, may be set apart from their figures.
        rows, columns = np.nonzero(band.kinds * has_figures[:, None])
        are_totals = 0 < len(rows) <= _SHORTEST_LIST and all(map(words.is_only_total, map(band.label, rows, columns)))
        return are_totals or bool(beside[has_figures].mean() >= 0.5)
    first = run.kinds[:, 0]
    texts = np.flatnonzero(first == LABEL)
    has_own_labels = (first[has_figures] == LABEL).sum() > 1 or any(words.is_corner(run.label(row, 0)) for row in texts)
    has_own_corner = run.width > 1 and first[run.filled_rows()[0]] == EMPTY and not len(texts)
    return bool(beside[has_figures].any() and not has_own_labels and not has_own_corner)


def _sections(band: Grid) -> list[_Section]:
    sections = [_Section()]
    for line in lines_of(band):
        current = sections[-1]
        if current.body and _starts_section(band, current, line):
            sections.append(_Section(may_continue=_may_continue(band, current, line)))
        sections[-1].add(line)
    return [section for section in sections if section.body]


def _starts_section(band: Grid, section: _Section, line: FilledRow) -> bool:
    if line.is_remark:
        return True
    outgrows_settings = section.is_settings and line.cells > 2
    if not line.after_gap and not outgrows_settings:
        return False
    if not line.figures:
        return not line.is_mistyped(band)
    label = band.label(line.row, line.first) if line.labelled else ""
    if words.is_corner(label):
        return not _goes_on_with_names(section, line, label)
    if not line.after_gap or words.could_be_typo(label):
        return False
    if words.means_total(label) and (line.figures > 1 or not section.wide):
        return False
    return outgrows_settings or _changes_shape(section, line)


def _goes_on_with_names(section: _Section, line: FilledRow, label: str) -> bool:
    """A project may be called "Warehouse"."""
    is_headed = bool(section.above) and section.above[-1].cells == line.cells == section.body[-1].cells
    return is_headed and section.labelled and not words.means_amounts(label)


def _changes_shape(section: _Section, line: FilledRow) -> bool:
    """Whether a row of figures after a blank row is unlike the rows before."""
    if not line.labelled:
        return (section.labelled and line.first > section.first_column) or (section.wide and line.cells == 1)
    if not section.labelled:
        return line.first >= section.first_column  # Further left, it is a name under headings that are numbers.
    return section.wide and line.cells == 2 and len(section.body) > 1


def _may_continue(band: Grid, before: _Section, line: FilledRow) -> bool:
    """A lone figure, or a name with one figure, may be a sparse row of the table above."""
    if not line.figures or not before.wide:
        return False
    label = band.label(line.row, line.first)
    is_setting = label.endswith(":") or words.means_total(label) or words.is_corner(label)
    return not line.labelled or (before.labelled and not is_setting)


def _without_notes(band: Grid, section: _Section) -> list[FilledRow]:
    """One word under the amounts or names is a note; under returns it is a return gone wrong."""
    corners = (band.label(line.row, section.first_column) for line in (*section.above, section.body[0]))
    has_labels = section.wide and (section.labelled or any(map(words.is_corner, corners)))

    def is_note(line: FilledRow) -> bool:
        if line.figures or line.first > section.first_column or line.typos(band):
            return False
        if line.cells == 1:
            return has_labels or bool(re.search(r"[ :：]|.{12}", band.label(line.row, line.first)))
        return line.cells == 2 and section.wide and not section.labelled and line.cells < section.body[0].cells - 1

    return list(itertools.dropwhile(is_note, reversed(section.body)))[::-1]
