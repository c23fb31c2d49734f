"""A list with its goal and limits: read from a file and flags or from a workbook of ours, and copied for a new one.

The copy holds numbers and text, without blank rows or totals.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlsolver.errors import InputError, LimitError
from xlsolver.model.values import Floats
from xlsolver.tables.cells.kinds import NUMBER, quoted
from xlsolver.tables.cells.numbers import show_number
from xlsolver.tables.files import InputFile, ReadOptions, read_list_file, read_own_book
from xlsolver.tables.files.locate import listed
from xlsolver.tables.files.note import counted
from xlsolver.tables.lists.reading import ListTable, read_selection
from xlsolver.tables.rules.grammar import SumSentence
from xlsolver.workbook.saved import SavedWorkbook, kind_of_workbook

MOST_ROWS = 5_000
MOST_CELLS = 250_000
_CODE = re.compile(r"0\d+|\d{16,}")

Column = list[str | float | None]


@dataclass(frozen=True)
class ListCase:
    """`choice` is the reader's own, if a workbook held one that differs from its best plan."""

    table: ListTable
    note: str
    choice: Floats | None = None


def is_workbook_of_a_list(file: InputFile, reading: ReadOptions) -> bool:
    return kind_of_workbook(file, reading) == "list"


def read_list_case(file: InputFile, reading: ReadOptions, goal: str | None, limits: Sequence[str] | None) -> ListCase:
    """`goal` and `limits` are flags, which override what a workbook holds."""
    if is_workbook_of_a_list(file, reading) and (book := read_own_book(file, reading)):
        return _from_saved(SavedWorkbook(file.path, book), goal, limits)
    grid, said = read_list_file(file, reading)
    if goal is None:
        headings = listed([quoted(heading) for heading in grid.top_labels()[1:] if heading])
        raise InputError(f"{file.path}: say with --goal which column to make the most of. It has {headings}.")
    table = read_selection(grid, goal, limits)
    return ListCase(table, said + _left_out(table))


def _from_saved(saved: SavedWorkbook, goal: str | None, limits: Sequence[str] | None) -> ListCase:
    cells = saved.whole_table("List", "list")
    outside = saved.entries_around("List", grows_across=False)
    table = read_selection(cells.grid, goal or saved.cells("Goal").rows, limits or saved.limits())
    found = f"a list of {counted(table.body.height, 'row')}, with its goal and limits"
    said = saved.note(found)
    said += " --limit replaces all of its own limits." * bool(limits) + _left_out(table)
    said += saved.account_for(outside, None if limits else partial(read_selection, cells.grid, table.goal.text))
    choice, best = (np.nan_to_num(saved.cells(name).numbers.ravel()) for name in ("Choice", "Taken"))
    is_own = len(choice) == cells.grid.height - 1 and not np.array_equal(choice, best)
    return ListCase(table, said, choice[: table.body.height] if is_own else None)


def _left_out(table: ListTable) -> str:
    said = ""
    for why, rows in (("as a total", table.is_total), ("with a blank goal", table.is_thing & ~table.problem.offered)):
        if names := [quoted(table.problem.names[row]) for row in rows.nonzero()[0].tolist()]:
            said += f" Left out {why}: {listed(names)}."
    return said


@dataclass(frozen=True)
class ListCopy:
    """`table` is read from `columns`, so that the workbook's plans are those of its own cells."""

    columns: list[Column]
    table: ListTable
    choice: Floats | None
    note: str

    @property
    def cells(self) -> list[Column]:
        """Row by row, with the headings."""
        return [list(self.table.headings), *map(list, zip(*self.columns, strict=True))]


def copy_of(case: ListCase) -> ListCopy:
    table, rows = case.table, np.flatnonzero(case.table.is_thing).tolist()
    if len(rows) > MOST_ROWS or len(rows) * table.body.width > MOST_CELLS:
        raise LimitError(
            f"a workbook takes a list of up to {MOST_ROWS:,} rows and {MOST_CELLS:,} cells, and this one has "
            f"{len(rows):,} rows of {table.body.width:,}. Use xlsolver select, or =DPSELECT() in a book of your own."
        )
    columns = [_column(table, column, rows) for column in range(table.body.width)]
    columns[0] = [
        table.problem.names[row] if cell is None else cell for row, cell in zip(rows, columns[0], strict=True)
    ]
    cells = [list(table.headings), *map(list, zip(*columns, strict=True))]
    again = read_selection(cells, table.goal.text, [sentence.text for sentence in table.sentences])
    return ListCopy(columns, again, None if case.choice is None else case.choice[rows], case.note)


def grouping_columns(table: ListTable) -> list[int]:
    """Those that a `where` or a `per` looks at."""
    per = [it.per for it in table.sentences if isinstance(it, SumSentence) and it.per is not None]
    return [*(where.column for it in table.sentences for where in it.where), *per]


def _column(table: ListTable, column: int, rows: list[int]) -> Column:
    """A number stays text where it names something and would be spelt otherwise, as 007 would."""
    body, cells = table.body, Column()
    numbers = table.figures.get(column, body.numbers[:, column])
    names_things = column == 0 or column in grouping_columns(table)
    for row in rows:
        label, number = body.label(row, column), float(numbers[row])
        if body.kinds[row, column] != NUMBER or np.isnan(number):
            cells.append(label or None)
        elif names_things:
            cells.append(number if label == show_number(number) else label)
        else:
            cells.append(label if column not in table.figures and _CODE.fullmatch(label) else number)
    return cells
