"""Reading a list: headings, then a row per thing. Only the columns that the goal and the rules name are read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlsolver.errors import InputError, LimitError
from xlsolver.model.milp import ListProblem
from xlsolver.model.milp.exact import Figures, exact_figures
from xlsolver.model.values import Floats, Mask
from xlsolver.tables.cells import frames
from xlsolver.tables.cells.grid import ALL, REST, Grid, any_in_rows, range_grid, with_decimal_mark
from xlsolver.tables.cells.kinds import EMPTY, LABEL, NO_OFFER, NUMBER
from xlsolver.tables.rules.cursor import Vocabulary
from xlsolver.tables.rules.grammar import EachSentence, Goal, Sentence, read_goal, read_sentences
from xlsolver.tables.rules.meaning import rule_of, sum_of
from xlsolver.tables.rules.names import Names, key_of
from xlsolver.tables.totals import total_rows

MAX_LIST_ROWS = 250_000

_DASHES = ("-", "--")
_NO_HEADINGS = "The list must start with its headings: for an Excel table, give Table1[#All]."


@dataclass(frozen=True, eq=False)
class ListTable:
    """A list as it was read. The arrays, and the positions in `goal` and `sentences`, are those of `body`.

    `sentences` has what each of the problem's rules says, in the same order.
    """

    problem: ListProblem
    headings: tuple[str, ...]
    body: Grid
    goal: Goal
    sentences: tuple[Sentence, ...]
    figures: Mapping[int, Floats]  # for each column of figures that was read; NaN is a blank, and a dash is 0
    is_total: Mask
    is_thing: Mask  # neither blank nor a total


def read_selection(table: Any, goal: Any, limits: Any = None) -> ListTable:
    """`table` is a range, a grid from a file, a frame, or a dict of columns."""
    grid = _list_grid(table)
    headings, body = tuple(grid.top_labels()), grid.part(REST)
    columns = _Columns(headings, body)
    vocabulary = Vocabulary(columns.values_in(0).labels, headings, columns.values_in)
    try:
        aim = read_goal(goal, vocabulary)
    except InputError as error:
        if "there is no" in str(error) and not grid.in_file and _starts_with_figures(grid):
            raise InputError(f"{error} {_NO_HEADINGS}") from None
        raise
    sentences = tuple(read_sentences(limits, vocabulary))
    columns.read(aim, sentences)
    rules = tuple(rule_of(sentence, body.height, columns) for sentence in sentences)
    labels = enumerate(vocabulary.rows.labels, start=1)
    names = tuple(label or f"{body.row_word.title()} {number}" for number, label in labels)
    problem = ListProblem(
        names, columns.offered, sum_of(aim.terms, body.height, columns), aim.text, aim.maximises, rules
    )
    return ListTable(problem, headings, body, aim, sentences, columns.numbers, columns.is_total, columns.things)


def _list_grid(table: Any) -> Grid:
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
    top, has_figures = grid.kinds[0, 1:], (grid.kinds[1:, 1:] == NUMBER).any(axis=0)
    is_heading = [
        kind == LABEL and key_of(label) not in _DASHES for kind, label in zip(top, grid.top_labels()[1:], strict=True)
    ]
    return bool((top == NUMBER).any() and not (has_figures & is_heading).any())


def _rows(table: Any) -> Any:
    if frames.is_frame(table):
        rows = frames.frame_rows(table)
        if frames.has_index(table):
            rows[0][0] = table.index.name
        return rows
    if not isinstance(table, Mapping):
        return table
    columns = [column.tolist() if hasattr(column, "tolist") else column for column in table.values()]
    if any(isinstance(it, str) or not isinstance(it, Sequence) for it in columns) or len(set(map(len, columns))) > 1:
        raise InputError("list: give each heading a list of entries, all of one length.")
    return [list(table), *map(list, zip(*columns, strict=True))]


class _Columns:
    def __init__(self, headings: Sequence[str], body: Grid) -> None:
        self.headings, self.body = headings, body
        self.things = self.offered = any_in_rows(body.kinds)
        self.is_total = np.zeros(body.height, bool)
        self.numbers: dict[int, Floats] = {}
        self._exact: dict[int, Figures] = {}
        self._values: dict[int, Names] = {}

    def read(self, goal: Goal, sentences: Sequence[Sentence]) -> None:
        """Take in the figures that these need, and see which rows are on offer."""
        terms = [*goal.terms, *(term for it in sentences if not isinstance(it, EachSentence) for term in it.terms)]
        summed = sorted({term.column for term in terms if term.column is not None})
        each_rules = [it for it in sentences if isinstance(it, EachSentence)]
        read = sorted({*summed, *(it.column for it in each_rules if it.column is not None)})
        grid = with_decimal_mark(self.body.part(ALL, read))
        is_blank, is_dash = np.isin(grid.kinds, (EMPTY, NO_OFFER)), np.zeros(grid.kinds.shape, bool)
        for row, column in np.argwhere(grid.kinds == LABEL):
            is_dash[row, column] = key_of(grid.label(row, column)) in _DASHES
        self.numbers = dict(zip(read, np.where(is_dash, 0, grid.numbers).T, strict=True))

        # A blank fixed charge is none, but a fixed charge alone is no offer.
        named = [term for term in goal.terms if term.column is not None]
        if deciding := [read.index(term.column or 0) for term in [t for t in named if not t.once] or named]:
            self.offered = any_in_rows(~is_blank[:, deciding])
        self.is_total = total_rows(self.body, self.values_in(0).labels, [self.numbers[column] for column in summed])
        self.things, self.offered = self.things & ~self.is_total, self.offered & ~self.is_total
        if not self.offered.any():
            raise self.body.error(f'no {self.body.row_word} is on offer, since each is blank for "{goal.text}".')

        is_wrong = ~np.isin(grid.kinds, (EMPTY, NUMBER)) & ~is_dash & self.offered[:, None]
        grid.refuse(is_wrong, [self.headings[column] for column in read])
        for column in (it.column for it in each_rules if it.kind == "step" and it.column is not None):
            self._check_steps(column)

    def _check_steps(self, column: int) -> None:
        is_wrong = self.numbers[column] <= 0
        for row in np.flatnonzero(is_wrong & self.offered)[:1]:
            place = self.body.place(row, column, self.headings[column])
            raise self.body.error(f"{place} is a step, so it must be above 0, or blank for a step of 1.")
        self.numbers[column][is_wrong] = np.nan

    def figures(self, column: int) -> Floats:
        """As bounds. A row that is not on offer has none."""
        return np.where(self.offered, self.numbers[column], np.nan)

    def exact_figures(self, column: int) -> Figures:
        if column not in self._exact:
            self._exact[column] = exact_figures(self.numbers[column])
        return self._exact[column]

    def values_in(self, column: int) -> Names:
        if column not in self._values:
            self._values[column] = Names(self.body.part(ALL, [column]).transposed().top_labels())
        return self._values[column]
