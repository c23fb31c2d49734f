"""Where a grid has its names, and which of its cells are pairs that are not allowed.

The names are the top row and the first column. A side that has only figures there may have no names at all, or
numbers for names. Where it is not plain which, the user is asked, since either guess could drop a row unseen.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from xlsolver.errors import InputError, LimitError
from xlsolver.model.grids import Side
from xlsolver.model.values import Mask
from xlsolver.tables.cells import frames, words
from xlsolver.tables.cells.grid import ALL, REST, Grid, range_grid, with_decimal_mark
from xlsolver.tables.cells.kinds import EMPTY, FAULT, LABEL, NO_OFFER, NUMBER, complaint, quoted
from xlsolver.tables.rules.names import key_of

MAX_GRID_CELLS = 300_000

# What textbooks put for a pair that is not allowed. M is their "very large cost".
_NOT_ALLOWED = re.compile(r"-+|[x*✗✘m∞]|inf|na")
_SIGNS = {"<=", ">=", "=", "≤", "≥"}
_MOST_OUTSIDE = 3
_HEADS_NAMES = re.compile(
    r"[/\\]|^(?:from|to|source|origin|factory|worker|person|employee|operator|machine|job|task|team|time|minute|distance"
    r"|profit|score)s?$",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class GridLayout:
    """`body` has every cell under and beside the names, margins included. A name may be blank."""

    corner: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    body: Grid
    whole: Grid  # with the names
    outside: Mapping[Side, int]  # how many of the first lines stood above the names, or to their left

    def names(self, side: Side) -> tuple[str, ...]:
        return self.rows if side == "row" else self.columns

    def lines(self, side: Side) -> Grid:
        """The body with a row for each row, or for each column."""
        return self.body if side == "row" else self.body.transposed()

    def named_lines(self, side: Side) -> Grid:
        """The same, with each line's name before it."""
        return (self.whole if side == "row" else self.whole.transposed()).part(slice(-len(self.names(side)), None))

    @cached_property
    def is_marked(self) -> Mask:
        return marked_as_not_allowed(self.body)

    def refuse(self, wrong: Mask, advice: str = "") -> None:
        """Raise for the first cell that `wrong` marks."""
        for row, column in np.argwhere(wrong)[:1].tolist():
            names = f"row {quoted(self.rows[row])}, column {quoted(self.columns[column])}"
            place = f"{self.body.place(row, column)} ({names})" if self.body.in_file else f"the cell in {names}"
            cause = complaint(self.body.cell(row, column))
            raise self.body.error(f"{place} {cause}" + (f". {advice}" if advice and "." not in cause[-1] else ""))


def layout_of(table: Any) -> GridLayout:
    """`table` is a range, a grid from a file, or a frame."""
    given = as_grid(table, "grid")
    grid = given.part(given.filled_rows(), given.filled_columns())
    if not (grid.kinds == NUMBER).any():
        raise grid.error(
            "it has no figures. Give each allowed pair its cost or gain, or 1 if all are alike. A blank, a dash or "
            "an x is a pair that is not allowed."
        )
    _refuse_too_large(grid)
    above = before = 0
    if frames.is_frame(table):
        top, left = _names_in_frame(table, grid)
    else:
        grid = _with_names_first(_without_titles(_without_signs(_without_signs(grid).transposed()).transposed()))
        grid, above, before = _with_margins_inside(grid)
        top, left = (1, 1) if above or before else _names_in_range(grid)
    if not left and not grid.in_file:
        grid = _with_blank_rows(grid, given, top)
    if not top and not grid.in_file:
        grid = _with_blank_rows(grid.transposed(), given.transposed(), left).transposed()
    _refuse_too_large(grid)
    body = with_decimal_mark(grid.part(slice(top, None), slice(left, None)))
    if not body.kinds.size:
        raise grid.error("give the columns' names on top, the rows' names at the left, and a figure for each pair.")
    if not left and body.height > 1 and (is_text := (body.kinds == LABEL).all(axis=0)).any():
        column = int(is_text.argmax())
        if not marked_as_not_allowed(body.part(ALL, [column])).any():
            raise body.error(f"the rows' names must be in its first column, but {body.place(0, column)} starts them.")
    rows = _names(grid.part(slice(top, None), slice(left)).transposed(), "Row")
    columns = _names(grid.part(slice(top), slice(left, None)), "Column")
    corner = grid.label(top - 1, left - 1) if top and left else ""
    return GridLayout(corner, rows, columns, body, grid, {"row": above, "column": before})


def as_grid(table: Any, argument: str) -> Grid:
    if isinstance(table, Grid):
        return table
    if frames.is_frame(table):
        return range_grid(frames.frame_rows(table)[int(not frames.has_headings(table)) :], argument)
    if isinstance(table, Mapping):
        raise InputError(f"{argument}: give a frame, or a list of rows with the names on top and at the left.")
    return range_grid(table, argument)


def marked_as_not_allowed(grid: Grid) -> Mask:
    """The cells that hold a dash, an x or the like."""
    is_marked: Mask = grid.kinds == NO_OFFER
    for row, column in np.argwhere((grid.kinds == LABEL) | (grid.kinds == FAULT)).tolist():
        is_marked[row, column] = _is_mark(grid.label(row, column))
    return is_marked


def _refuse_too_large(grid: Grid) -> None:
    if (grid.height - 1) * (grid.width - 1) > MAX_GRID_CELLS:
        raise LimitError(
            f"the grid is too large: {grid.height - 1:,} rows by {grid.width - 1:,} columns, where the limit is "
            f"{MAX_GRID_CELLS:,} cells. Merge some rows or columns, or list only the allowed pairs for DPSELECT."
        )


def _with_blank_rows(grid: Grid, given: Grid, top: int) -> Grid:
    """Rows without names are known by their places, so a blank one among them stays, with no allowed cell."""
    body, origins = grid.row_origins[top:], given.row_origins
    if not len(body):
        return grid
    is_blank = ~given.kinds.any(axis=1) & (body[0] < origins) & (origins < body[-1])
    rows, columns = is_blank | np.isin(origins, grid.row_origins), np.isin(given.column_origins, grid.column_origins)
    return given.part(rows, columns) if is_blank.any() else grid


def _is_mark(text: str) -> bool:
    return bool(_NOT_ALLOWED.fullmatch(key_of(text)))


def _names_in_frame(frame: Any, grid: Grid) -> tuple[int, int]:
    """A frame says where its headings are. Without an index, its first column may hold the rows' names."""
    top = int(frames.has_headings(frame))
    return top, int(frames.has_index(frame) or _starts_with_names(grid.transposed(), bool(top), is_in_frame=True))


def _names_in_range(grid: Grid) -> tuple[int, int]:
    """How many rows on top, and how many columns at the left, are names."""
    top = _depth_of_names(grid)
    left = _depth_of_names(grid.part(slice(max(top - 1, 0), None)).transposed())
    if top < 2 and left < 2:
        return _sides_with_names(grid)
    if top < 2:
        top = int(_starts_with_names(grid.part(ALL, slice(left - 1, None)), is_other_side_named=True))
    return top, left


def _without_signs(grid: Grid) -> Grid:
    """A sheet that was laid out for Solver has a row of signs before its demands."""
    texts = np.flatnonzero(~(grid.kinds == NUMBER).any(axis=1)).tolist()
    signs = [row for row in texts if set(grid.part([row]).top_labels()) <= {"", *_SIGNS}]
    return grid.part(np.delete(np.arange(grid.height), signs)) if signs else grid


def _with_margins_inside(grid: Grid) -> tuple[Grid, int, int]:
    """With the names first, and how many rows stood above them and how many columns to their left."""
    above, before = _lines_before_names(grid), _lines_before_names(grid.transposed())
    are_named = (grid.kinds[:above, before] == LABEL).all() and (grid.kinds[above, :before] == LABEL).all()
    if not (above or before) or not are_named:
        return grid, 0, 0
    rows, columns = (np.r_[at, :at, at + 1 : size] for at, size in ((above, grid.height), (before, grid.width)))
    return grid.part(rows, columns), above, before


def _lines_before_names(grid: Grid) -> int:
    """How many rows of figures, each with one name, come before a row of names."""
    for row in range(min(_MOST_OUTSIDE + 1, grid.height - 1)):
        line = grid.part([row])
        if not (line.kinds == NUMBER).any():
            names = list(filter(None, line.top_labels()))
            return row if len(set(names)) == len(names) and _is_name(line).sum() > 1 else 0
        if _is_name(line).sum() != 1:
            break
    return 0


def _without_titles(grid: Grid) -> Grid:
    """A title is one text with nothing beside it, at the left or over two rows of names. Notes below go too."""
    while grid.height > 2 and grid.width > 1 and grid.kinds[0][grid.kinds[0] != EMPTY].tolist() == [LABEL]:
        if grid.kinds[0, 0] == EMPTY and _depth_of_names(grid.part(REST)) < 2:
            break
        grid = grid.part(REST)
    while grid.height > 2 and not grid.kinds[-1, 1:].any() and words.opens_remark(grid.label(-1, 0)):
        grid = grid.part(slice(-1))
    if grid.height > 2 and all(re.fullmatch(":?--+:?", text) for text in grid.part(REST).top_labels() if text):
        grid = grid.part(np.delete(np.arange(grid.height), 1))  # The line under the headings of a pasted table.
    return grid.part(ALL, grid.filled_columns())


def _with_names_first(grid: Grid) -> Grid:
    """Without a column of remarks, and without the rows' serial numbers or codes if their names come next."""
    has_figures = (grid.kinds[1:] == NUMBER).any(axis=0)
    remarks = [at for at, text in grid.top_texts().items() if at and not has_figures[at] and words.means_remarks(text)]
    grid = grid.without_columns(remarks)
    if grid.width > 2 and words.means_row_numbers(grid.label(0, 0)) and grid.kinds[1:, 1].all():
        second = grid.transposed().part([1], REST)
        if _is_name(second).all() and not any(map(words.could_be_typo, second.top_labels())):
            return grid.part(ALL, REST)
    return grid


def _depth_of_names(grid: Grid) -> int:
    """2 where a word such as "Destination" or "To" stands over the columns' own names, else 1."""
    if grid.height < 3 or grid.width < 3 or (grid.kinds[0] == NUMBER).any():
        return 1
    upper, lower = grid.top_labels()[1:], grid.part(REST).top_labels()[1:]
    named = [place for place, name in enumerate(lower) if name]
    spanning = {upper[place] for place in named} - {""}
    if len(named) < 2 or 2 * len(spanning) > len(named) + 1:
        return 1
    second = grid.part([1], np.add(named, 1))
    is_text, is_number = _is_name(second), second.kinds[0] == NUMBER
    if is_text.all():
        return 2
    # Numbers are names only under one word that spans them all, and if they count from 1 or stand beside a name.
    numbers, over_numbers = second.part(ALL, is_number), {upper[at] for at in compress(named, is_number)} - {""}
    if not (is_text | is_number).all() or numbers.width < 2 or len(over_numbers) > 1 or not _could_be_names(numbers):
        return 1
    if all(upper[at] for at in named) and not _could_head_names(grid.label(1, 0)):
        return 1  # Columns that share a name, such as Nurse, over a row of ranks.
    return 2 if is_text.any() or (_counts(numbers) and numbers.numbers[0, 0] == 1) else 1


def _sides_with_names(grid: Grid) -> tuple[int, int]:
    """Whether the top row, and the first column, are names."""
    top, left = (_has_text(side) for side in (grid, grid.transposed()))
    if top or left:
        return int(_starts_with_names(grid, left)), int(_starts_with_names(grid.transposed(), top))
    corner, sides = grid.label(0, 0), (grid.part([0], REST), grid.transposed().part([0], REST))
    if grid.kinds[0, 0] == LABEL and not _is_mark(corner) and not words.could_be_typo(corner):
        return 1, 1
    do_count = min(grid.height, grid.width) > 2 and all(map(_counts, sides))
    if grid.kinds[0, 0] != NUMBER and do_count:
        return 1, 1
    could_be_names = min(grid.height, grid.width) > 1 and all(map(_could_be_names, sides))
    if (do_count and grid.numbers[0, 0] == 0) or (could_be_names and grid.kinds[0, 0] == EMPTY):
        raise _question(
            grid,
            "the numbers in its top row and first column may be names or figures. If they are names, type a word "
            'such as "Cost" in the corner. If not, add names on top and at the left.',
        )
    return 0, 0


def _starts_with_names(grid: Grid, is_other_side_named: bool, is_in_frame: bool = False) -> bool:
    """Whether the top row is names."""
    corner, top, others = grid.label(0, 0), grid.part([0], REST), grid.transposed().top_labels()[1:]
    is_a_row_like_the_next = bool(corner and others and (top.kinds == NUMBER).any()) and words.alike(corner, others[0])
    if _has_text(grid) and not (is_a_row_like_the_next and not _counts(top.part(ALL, top.kinds[0] == NUMBER))):
        return True
    if not is_other_side_named or not top.kinds.size:
        return False
    if not corner:
        return True
    if not _could_be_names(top) or is_a_row_like_the_next:
        return False
    if _could_head_names(corner):
        return True
    # Ranks count from 1 too, but seldom so far, or so that the rest is square.
    if _counts(top) and top.numbers[0, 0] == 1 and (top.width > 3 or top.width == grid.height - 1):
        return True
    if is_in_frame and not (top.width > 2 and (np.diff(top.numbers[0]) > 0).all()):
        return False
    line, across = grid.row_word, grid.column_word
    raise _question(
        grid,
        f"the numbers in the first {line}, {quoted(corner)}, may be the {across}s' names or figures. If they are "
        f"names, clear the corner cell. If not, add a {line} of names before it.",
    )


def _could_head_names(text: str) -> bool:
    return not text or words.is_corner(text) or words.means_row_numbers(text) or bool(_HEADS_NAMES.search(text))


def _question(grid: Grid, text: str) -> InputError:
    """An error in a cell comes first, since it is wrong whatever the answer."""
    grid.refuse((grid.kinds == FAULT) & ~marked_as_not_allowed(grid))
    return grid.error(text)


def _has_text(grid: Grid) -> bool:
    """Whether the top row has a name past its corner. Among figures, a mark or a slip of the keys is none."""
    top = grid.part([0], REST)
    if not (top.kinds == NUMBER).any():
        labels = [label for label in top.top_labels() if label]
        return bool(_is_name(top).any()) or (len(labels) > 1 and len(set(labels)) == len(labels))
    texts = np.flatnonzero(_is_name(top) & (top.kinds[0] == LABEL))
    is_a_slip = [words.could_be_typo(text) or words.is_placeholder(text) for text in top.part(ALL, texts).top_labels()]
    return not all(is_a_slip)


def _is_name(top: Grid) -> Mask:
    return np.asarray((top.kinds[0] == LABEL) & ~marked_as_not_allowed(top)[0])


def _could_be_names(top: Grid) -> bool:
    numbers = top.numbers[0]
    return bool((numbers == np.rint(numbers)).all() and (numbers >= 0).all() and len(set(numbers)) == len(numbers))


def _counts(top: Grid) -> bool:
    return bool((np.diff(top.numbers[0]) == 1).all())


def _names(heading: Grid, word: str) -> tuple[str, ...]:
    """From the rows of names, of which the lowest counts wherever it has more than a unit, such as "(t)"."""
    if not heading.height:
        return tuple(f"{word} {number}" for number in range(1, heading.width + 1))
    heading.refuse(heading.kinds == FAULT)
    levels = [heading.part([row]).top_labels() for row in reversed(range(heading.height))]
    return tuple(min(filter(None, names), key=words.is_measure, default="") for names in zip(*levels, strict=True))
