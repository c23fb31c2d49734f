"""Reading a list with its goal and rules: headings, then a row for each thing that could be taken."""

import contextlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, TypeVar

from xlsolver.errors import InputError, LimitError
from xlsolver.model.milp import Clock, ListProblem
from xlsolver.model.values import Floats, Mask
from xlsolver.tables.cells import frames
from xlsolver.tables.cells.grid import Grid, range_grid
from xlsolver.tables.cells.kinds import LABEL, NUMBER, quoted
from xlsolver.tables.lists.columns import DASHES, ListColumns, grouping_columns_of, terms_of
from xlsolver.tables.rules.cursor import lines_of
from xlsolver.tables.rules.grammar import read_goal, read_sentences
from xlsolver.tables.rules.meaning import problem_of, rule_of
from xlsolver.tables.rules.misreadings import OtherMarkError, refuse_misreadings, settled
from xlsolver.tables.rules.names import key_of
from xlsolver.tables.rules.sentences import EachSentence, Goal, Sentence

MAX_LIST_ROWS = 250_000
# Rows, times the rules that are over whole columns.
MAX_RULE_FIGURES = 10_000_000

_NO_HEADINGS = "The list must start with its headings: for an Excel table, give Table1[#All]."
_NUMBERED_COLUMN = re.compile(r"\bcolumn ?\d", re.IGNORECASE)


class _UsesColumns(Protocol):
    @property
    def used_columns(self) -> Sequence[int]: ...


_Reading = TypeVar("_Reading", bound=_UsesColumns)


@dataclass(frozen=True, eq=False)
class ListTable:
    """A list as it was read. The arrays, and the positions in `goal` and `sentences`, are those of `body`.

    `sentences` has what each of the problem's rules says, in the same order.
    """

    problem: ListProblem
    columns: ListColumns
    goal: Goal
    sentences: tuple[Sentence, ...]

    @property
    def headings(self) -> tuple[str, ...]:
        return self.columns.headings

    @property
    def has_headings(self) -> bool:
        """Without them, they are "Column 1" and so on, and `body` is the whole range."""
        return self.columns.has_headings

    @property
    def body(self) -> Grid:
        return self.columns.body

    @property
    def figures(self) -> Mapping[int, Floats]:
        """For each column of figures that was read. NaN is a blank, and a dash is 0."""
        return self.columns.numbers

    @property
    def is_total(self) -> Mask:
        return self.columns.is_total

    @property
    def is_thing(self) -> Mask:
        """Neither blank nor a total."""
        return self.columns.things

    @property
    def name_columns(self) -> tuple[int, ...]:
        return self.columns.name_columns

    @cached_property
    def telling_columns(self) -> tuple[int, ...]:
        """The name columns. If their names repeat, as a group's does, also the first text that tells the rows apart."""
        columns, count = self.columns, self.is_thing.sum()
        for column in range(self.name_columns[-1], self.body.width):
            is_text = column in self.name_columns or not columns.holds_figures(column)
            if is_text and len(columns.grouping(column).labels) == count:
                return tuple(dict.fromkeys((*self.name_columns, column)))
        return self.name_columns

    @property
    def grouping_columns(self) -> list[int]:
        """Those that a "where" or a "per" looks at."""
        said: list[Goal | Sentence] = [self.goal, *self.sentences]
        pers = (column for it in said for column in grouping_columns_of(it))
        return sorted({*pers, *(where.column for it in said for where in it.where)})

    @property
    def used_columns(self) -> list[int]:
        return sorted({*self.figures, *self.grouping_columns})

    def refuse_if_aimless(self) -> None:
        if self.goal.kind == "none" and not self.sentences:
            raise InputError(
                "goal: give a goal, such as the heading of the column to make the most of, or some limits."
            )


def read_selection(table: Any, goal: Any, limits: Any = None, clock: Clock | None = None) -> ListTable:
    """`table` is a range, a grid from a file, a frame, or a dict of columns. A blank goal is skipped."""
    return read_list(table, goal, limits, lambda columns: _read(columns, goal, limits, clock))


def read_list(table: Any, goal: Any, limits: Any, read: Callable[[ListColumns], _Reading]) -> _Reading:
    """What `read` makes of the list's columns, with or without headings.

    A top row of figures may be headings such as years, or the first thing. The names in the rules tell which.
    """
    grid = list_grid(table)
    if frames.is_frame(table) or isinstance(table, Mapping) or not _starts_with_figures(grid):
        return read(ListColumns(grid))
    try:
        headed = read(ListColumns(grid))
    except LimitError:
        raise
    except InputError as error:
        if any(_NUMBERED_COLUMN.search(it.text) for it in (*lines_of(goal, "goal"), *lines_of(limits, "limits"))):
            return read(ListColumns(grid, has_headings=False))
        with contextlib.suppress(InputError):
            return read(ListColumns(grid, has_headings=False))
        if "there is no" not in str(error):
            raise
        advice = 'If the list has no headings, its columns are "Column 1", "Column 2" and so on.'
        raise InputError(f"{error} {advice}" if grid.in_file else f"{error} {_NO_HEADINGS} {advice}") from None
    if not headed.used_columns and (grid.kinds[0] == NUMBER).all():
        return read(ListColumns(grid, has_headings=False))
    return headed


def _read(columns: ListColumns, goal: Any, limits: Any, clock: Clock | None, **settings: Any) -> ListTable:
    check_time, size = clock.check if clock else lambda: None, columns.body.height
    vocabulary = columns.vocabulary(**settings)
    aim, typed = read_goal(goal, vocabulary), read_sentences(limits, vocabulary, check_time)
    _check_size(typed, size)
    columns.read(aim, typed)
    _refuse_list_across(columns, aim, typed)
    sentences = tuple(settled(sentence, columns) for sentence in typed)
    try:
        refuse_misreadings(sentences, columns)
    except OtherMarkError:
        if vocabulary.decimal_mark is None:
            raise
        # Whoever wrote the rule did not follow the file's decimal mark.
        return _read(columns, goal, limits, clock, decimal_mark=None)
    rules = []
    for sentence in sentences:
        check_time()
        rules.append(rule_of(sentence, size, columns))
    return ListTable(problem_of(columns.names, columns, aim, rules), columns, aim, sentences)


def _refuse_list_across(columns: ListColumns, goal: Goal, sentences: Sequence[Sentence]) -> None:
    """There the headings of figures pass for rows, so the goal would be the quantity of "NPV"."""
    if columns.numbers or len(goal.terms) != 1 or (row := goal.terms[0].row) is None:
        return
    if (columns.body.kinds[row] == NUMBER).sum() > 1 and all(len(terms_of(it)) <= 1 for it in sentences):
        way = "add --layout across" if columns.body.in_file else "put TRANSPOSE around its range"
        raise InputError(
            f"goal: {quoted(columns.names[row])} is a row of the list, not a column, and no figures are used. "
            f"If the list runs across, {way}."
        )


def _check_size(sentences: Sequence[Sentence], size: int) -> None:
    wide = sum(isinstance(it, EachSentence) or any(term.row is None for term in terms_of(it)) for it in sentences)
    if wide * size > MAX_RULE_FIGURES:
        raise LimitError(
            f"limits: {wide:,} rules over {size:,} rows make {wide * size:,} figures, where the limit is "
            f'{MAX_RULE_FIGURES:,}. One rule with "per" can stand for many with "where".'
        )


def list_grid(table: Any) -> Grid:
    grid = (table if isinstance(table, Grid) else range_grid(_rows(table), "list")).trimmed()
    if grid.height < 2:
        raise grid.error("give the headings, and under them a row for each thing.")
    if not grid.kinds[0].any():
        raise grid.error(f"its first row is blank. {_NO_HEADINGS}")
    if grid.height - 1 > MAX_LIST_ROWS:
        raise LimitError(
            f"the list is too long: {grid.height - 1:,} rows, where the limit is {MAX_LIST_ROWS:,}. "
            "Leave out those that stand no chance."
        )
    return grid


def _starts_with_figures(grid: Grid) -> bool:
    """Some headings may be numbers, such as years. A text over a column of figures is a heading for sure."""
    top, has_figures = grid.kinds[0], (grid.kinds[1:] == NUMBER).any(axis=0)
    has_figures[0] &= not (grid.kinds[1:, 0] == LABEL).any()
    is_text = [
        kind == LABEL and key_of(label) not in DASHES for kind, label in zip(top, grid.top_labels(), strict=True)
    ]
    return bool((top == NUMBER).any() and not (has_figures & is_text).any())


def _rows(table: Any) -> Any:
    if frames.is_frame(table):
        rows = frames.frame_rows(table)
        if frames.has_index(table):
            rows[0][0] = table.index.name
        return rows
    if not isinstance(table, Mapping):
        cells = table.tolist() if hasattr(table, "tolist") else table
        is_flat = isinstance(cells, list | tuple) and not any(isinstance(it, list | tuple) for it in cells[:1])
        return [[cell] for cell in cells] if is_flat and cells else cells
    columns = [column.tolist() if hasattr(column, "tolist") else column for column in table.values()]
    if any(isinstance(it, str) or not isinstance(it, Sequence) for it in columns) or len(set(map(len, columns))) > 1:
        raise InputError("list: give each heading a list of entries, all of one length.")
    return [list(table), *map(list, zip(*columns, strict=True))]
