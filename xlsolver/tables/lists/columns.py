"""The columns of a list, as a goal and rules see them. Only those that they name are read."""

import operator
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.milp.exact import Figures, exact_figures
from xlsolver.model.values import Floats, Ints, Mask
from xlsolver.tables.cells.dates import dates_in, read_date
from xlsolver.tables.cells.grid import ALL, REST, Grid, any_in_rows, with_decimal_mark
from xlsolver.tables.cells.kinds import EMPTY, FAULT, LABEL, NO_OFFER, NUMBER, quoted
from xlsolver.tables.cells.numbers import show_number
from xlsolver.tables.rules.meaning import RowGroups
from xlsolver.tables.rules.names import Names, key_of
from xlsolver.tables.rules.sentences import EachSentence, Goal, Sentence, Term, Where
from xlsolver.tables.rules.sums import MEANINGS, is_date
from xlsolver.tables.rules.vocabulary import Vocabulary
from xlsolver.tables.totals import total_rows

DASHES = ("-", "--")

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# Excel's day number of 18 May 1927. A smaller number beside dates is a year or an age.
_FIRST_LIKELY_DAY = 10_000
_FEW_GROUPS = 12
_NOT_AVAILABLE = re.compile(r"[a-z][./] ?[a-z]\.?", re.IGNORECASE)


def terms_of(sentence: Goal | Sentence) -> tuple[Term, ...]:
    if isinstance(sentence, Goal):
        return sentence.terms
    return () if isinstance(sentence, EachSentence) else (*sentence.terms, *sentence.bound_columns)


def grouping_columns_of(sentence: Goal | Sentence) -> list[int]:
    """Those after a "per"."""
    pers = [None if isinstance(sentence, EachSentence) else sentence.per, *(it.once_per for it in terms_of(sentence))]
    return [column for column in pers if column is not None]


class ListColumns:
    """`read` must come before anything but `vocabulary`, since the columns in use show which rows are totals."""

    def __init__(self, grid: Grid, has_headings: bool = True) -> None:
        self.has_headings, self.body = has_headings, grid.part(REST) if has_headings else grid
        self.headings = tuple(grid.top_labels() if has_headings else (f"Column {n + 1}" for n in range(grid.width)))
        self.things = self.offered = any_in_rows(self.body.kinds)
        self.is_total = np.zeros(self.body.height, bool)
        self.numbers: dict[int, Floats] = {}
        self._exact: dict[int, Figures] = {}
        self._values: dict[int, Names] = {}
        self._groupings: dict[int, RowGroups] = {}
        self._meeting: dict[Where, Mask] = {}

    @cached_property
    def names(self) -> tuple[str, ...]:
        labels = enumerate(self.values_in(0).labels, start=1)
        return tuple(label or f"{self.body.row_word.title()} {number}" for number, label in labels)

    @cached_property
    def name_columns(self) -> tuple[int, ...]:
        """The first, and after an ID the first column of words."""
        if self.holds_figures(0):
            for column in range(1, self.body.width):
                texts = np.flatnonzero(self.body.kinds[:, column] == LABEL)
                if len(texts) and not self.holds_figures(column):
                    label = self.body.label(texts[0], column)
                    if any(map(str.isalpha, label)) and not is_date(label):
                        return 0, column
        return (0,)

    def vocabulary(self, more_columns: Sequence[str] = (), **own_words: Any) -> Vocabulary:
        """`more_columns` are numbered after the list's own."""
        rows, headings, width = self.values_in(0), (*self.headings, *more_columns), self.body.width
        if len(self.name_columns) > 1:
            rows = rows.with_aliases(self.values_in(self.name_columns[1]), (*headings, *MEANINGS))
        return Vocabulary(
            rows,
            headings,
            lambda column: self.values_in(column) if column < width else Names(()),
            **{
                "holds_figures": lambda column: column >= width or self.holds_figures(column),
                "is_one_per_group": lambda column, per: (
                    max(column, per) >= width or self._is_one_per_group(column, per)
                ),
                "decimal_mark": self.body.decimal_mark,
                **own_words,
            },
        )

    def holds_figures(self, column: int) -> bool:
        kinds = self.body.kinds[:, column]
        return bool((kinds == NUMBER).sum() > (kinds == LABEL).sum())

    def _is_one_per_group(self, column: int, per: int) -> bool:
        """Or in most groups, so that a slip in one gets a message and does not change what a rule means."""
        figures = self.body.numbers[:, column]
        groups = [figures[rows] for rows in self.values_in(per).places.values() if len(rows) > 1]
        return 2 * sum(bool(np.fmin.reduce(group) < np.fmax.reduce(group)) for group in groups) < len(groups)

    def read(self, goal: Goal, sentences: Sequence[Sentence]) -> None:
        """Take in the figures that these need, and see which rows are on offer."""
        body, own = self.body, set(range(self.body.width))
        said: list[Goal | Sentence] = [goal, *sentences]
        each_rules = [it for it in sentences if isinstance(it, EachSentence)]
        read = sorted(own & {*(term.column for it in said for term in terms_of(it)), *(it.column for it in each_rules)})
        grid = with_decimal_mark(body.part(ALL, read))
        is_dash = np.zeros(grid.kinds.shape, bool)
        for row, column in np.argwhere(grid.kinds == LABEL):
            is_dash[row, column] = key_of(grid.label(row, column)) in DASHES
        self.numbers = dict(zip(read, np.where(is_dash, 0, grid.numbers).T, strict=True))

        # A blank fixed charge is none, but a fixed charge alone is no offer.
        named = [(term, read.index(term.column)) for term in goal.terms if term.column in self.numbers]
        if deciding := [place for term, place in named if not term.once] or [place for _, place in named]:
            is_withdrawn = any_in_rows(grid.kinds[:, [place for _, place in named]] == NO_OFFER)
            self.offered = any_in_rows(grid.kinds[:, deciding]) & ~is_withdrawn
        summed = {
            term.column for it in said if not isinstance(it, EachSentence) for term in it.terms if term.once_per is None
        }
        self.is_total = total_rows(body, self.values_in(0).labels, [self.numbers[it] for it in read if it in summed])
        self.things, self.offered = self.things & ~self.is_total, self.offered & ~self.is_total
        if not self.offered.any():
            raise body.error(f'no {body.row_word} is on offer, since each is blank for "{goal.text}".')

        is_wrong = ~np.isin(grid.kinds, (EMPTY, NUMBER)) & ~is_dash & self.offered[:, None]
        for row, place in np.argwhere(is_wrong)[:1]:
            # The usual advice to leave such a cell blank would here make the row free.
            if _NOT_AVAILABLE.fullmatch(label := grid.label(row, place)):
                way = f"write n/a for its {self.headings[read[named[0][1]]]}" if named else "take it out of the list"
                raise body.error(
                    f"{grid.place(row, place, self.headings[read[place]])} is {quoted(label)}, not a number. "
                    f"If the {body.row_word} is not on offer, {way}."
                )
        grid.refuse(is_wrong, [self.headings[column] for column in read])
        for column in (it.column for it in each_rules if it.kind == "step" and it.column in own):
            self._check_steps(column or 0)
        pers = own & {column for it in said for column in grouping_columns_of(it)}
        conditions = [where for it in said for where in it.where if where.column in own]
        for column in sorted(pers | {it.column for it in conditions}):
            self._refuse_errors(column)
        for column in sorted(pers):
            self._refuse_merged_cells(column)
        for where in (it for it in conditions if it.comparison not in _COMPARE):
            self._refuse_merged_cells(where.column, where)

    def _check_steps(self, column: int) -> None:
        is_wrong = self.numbers[column] <= 0
        for row in np.flatnonzero(is_wrong & self.offered)[:1]:
            place = self.body.place(row, column, self.headings[column])
            raise self.body.error(f"{place} is a step, so it must be above 0, or blank for a step of 1.")
        self.numbers[column][is_wrong] = np.nan

    def _refuse_errors(self, column: int) -> None:
        """In a column of groups, an error would exempt its row from the rule."""
        cells = self.body.part(ALL, [column])
        is_error = (cells.kinds == FAULT) & self.offered[:, None]
        for row in np.flatnonzero(is_error):
            is_error[row] = not isinstance(cells.cell(row, 0), bool | np.bool_)
        cells.refuse(is_error, [self.headings[column]])

    def _refuse_merged_cells(self, column: int, where: Where | None = None) -> None:
        """In a range or a CSV file they show as names that each stand once, with blanks under them. To a `where`,
        only the blanks matter that it would treat otherwise if they were filled in."""
        body, heading, kinds = self.body, self.headings[column], self.body.kinds[:, column]
        rows = np.flatnonzero(self.things)
        blanks, groups = rows[(kinds[rows] == EMPTY) & self.offered[rows]], len(self.grouping(column).labels)
        if not len(blanks) or kinds[rows[0]] == EMPTY or groups < 2 or groups < np.count_nonzero(kinds[rows]):
            return
        if where and body.in_file and len(blanks) == 1:
            return  # One blank is little evidence, and the command's note names its row.
        has_few = groups <= _FEW_GROUPS and column not in self.name_columns
        are_names = not self.holds_figures(column) and not is_date(body.label(rows[0], column))
        if where and not (are_names and (has_few or 2 * len(blanks) >= groups)):
            return
        filled = rows[kinds[rows] != EMPTY]
        pairs = np.column_stack([blanks, filled[np.searchsorted(filled, blanks) - 1]])
        if where:
            pairs = pairs[np.not_equal(*self.meeting(where)[pairs].T)]
        for blank, above in pairs[:1]:
            raise body.error(
                f"{body.place(blank, column, heading)} is blank, and may belong to "
                f"{quoted(body.label(above, column))}, which is named only once. Fill in {heading} for every "
                f"{body.row_word}."
            )

    def heading(self, column: int) -> str:
        return self.headings[column]

    def figures(self, column: int) -> Floats:
        return self.numbers[column]

    def exact_figures(self, column: int) -> Figures:
        if column not in self._exact:
            self._exact[column] = exact_figures(self.numbers[column])
        return self._exact[column]

    def rows_named(self, row: int) -> Ints:
        return np.array([row])

    def values_in(self, column: int) -> Names:
        if column not in self._values:
            self._values[column] = Names(self.body.part(ALL, [column]).transposed().top_labels())
        return self._values[column]

    def grouping(self, column: int) -> RowGroups:
        if column not in self._groupings:
            values, is_thing = self.values_in(column), self.things.tolist()
            labels, of_row = list[str](), np.full(self.body.height, -1)
            for places in values.places.values():
                if rows := [row for row in places if is_thing[row]]:
                    of_row[rows] = len(labels)
                    labels.append(values.labels[rows[0]])
            self._groupings[column] = RowGroups(labels, of_row)
        return self._groupings[column]

    def meeting(self, where: Where) -> Mask:
        """A blank is unequal to any value, and neither above nor below one."""
        if where not in self._meeting:
            if where.comparison in _COMPARE:
                met = self._compared(where.column, where.values[0], _COMPARE[where.comparison])
            else:
                met = np.logical_or.reduce([self._equal(where.column, value) for value in where.values])
            self._meeting[where] = ~met if where.comparison == "<>" else met
        return self._meeting[where]

    def _equal(self, column: int, value: str | float) -> Mask:
        if value == "":
            return np.asarray(self.body.kinds[:, column] == EMPTY)
        met = np.zeros(self.body.height, bool)
        if isinstance(value, str) and (rows := self.values_in(column).places.get(key_of(value))):
            met[rows] = True
            return met
        if isinstance(value, str) and not is_date(value):
            return met
        return self._compared(column, value, operator.eq)

    def _compared(self, column: int, value: str | float, compare: Any) -> Mask:
        body, heading, cells = self.body, self.headings[column], self.body.part(ALL, [column])
        is_filled = ~np.isin(cells.kinds[:, 0], (EMPTY, NO_OFFER)) & self.offered
        labels = self.values_in(column)
        days, numbers = np.floor(dates_in(cells, heading)), with_decimal_mark(cells).numbers[:, 0]
        has_dates, is_text = not np.isnan(days).all(), isinstance(value, str) and not is_date(value)
        if has_dates and (is_text or (not isinstance(value, str) and value < _FIRST_LIKELY_DAY)):
            typed = quoted(value) if isinstance(value, str) else show_number(value)
            raise InputError(
                f"limits: {quoted(heading)} holds dates. Compare it with one such as 2026-12-31, not with {typed}."
            )
        if isinstance(value, str) and is_text:
            keys = np.array([key_of(label) for label in labels.labels], dtype=object)
            return np.asarray(compare(keys, key_of(value)).astype(bool) & (cells.kinds[:, 0] == LABEL))
        if isinstance(value, str):
            # In a column of text, a date that stands there is read in the order that the column shows.
            own = [days[row] for row in labels.places.get(key_of(value), ())[:1]]
            try:
                value = own[0] if own and np.isfinite(own[0]) else read_date(value) or 0.0
            except InputError as error:
                raise InputError(f"limits: for {heading}, {error}") from None
            numbers = np.where(numbers >= _FIRST_LIKELY_DAY, np.floor(numbers), np.nan)
            has_dates = True
        figures = np.fmax(days, numbers)
        for row in np.flatnonzero(is_filled & np.isnan(figures)).tolist():
            if key_of(label := labels.labels[row]) not in DASHES and (
                compare is not operator.eq or np.isnan(figures).all()
            ):
                what = "date" if has_dates else "number"
                raise body.error(
                    f"{body.place(row, column, heading)} is {quoted(label)}, which cannot be compared with a {what}."
                )
        # To 15 digits, as Excel compares: 0.1 + 0.2 is not above 0.3.
        return np.asarray(compare(np.where(np.isclose(figures, value, 4e-15, 0), value, figures), value))
