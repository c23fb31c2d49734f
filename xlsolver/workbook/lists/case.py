"""A list with its goal and limits: read from a file and flags or from a workbook of ours, and copied for a new one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlsolver.model.milp import Clock
from xlsolver.model.values import Floats
from xlsolver.tables.files import InputFile, ReadOptions
from xlsolver.tables.files.note import counted
from xlsolver.tables.lists.assumptions import left_out
from xlsolver.tables.lists.files import read_list_from_file
from xlsolver.tables.lists.reading import ListTable, read_selection
from xlsolver.workbook.copied_list import CopiedList, copy_list
from xlsolver.workbook.saved import open_saved


@dataclass(frozen=True)
class ListCase:
    """`choice` is the reader's own, if a workbook held one that differs from its best plan."""

    table: ListTable
    note: str
    choice: Floats | None = None


def read_list_case(
    file: InputFile, reading: ReadOptions, goal: str | None, limits: Sequence[str] | None, clock: Clock | None = None
) -> ListCase:
    """`goal` and `limits` are flags, which override what a workbook holds."""
    if (saved := open_saved(file, reading, "list")) is None:
        return ListCase(*read_list_from_file(file, reading, goal, limits, clock))
    grid, outside = saved.whole_table("List", "list").grid, saved.entries_around("List", grows_across=False)
    table = read_selection(grid, *saved.goal_and_limits(goal, limits), clock)
    found = f"a list of {counted(table.body.height, 'row')}"
    said = saved.closing_note(found, outside, limits, partial(read_selection, grid, table.goal.text))
    choice, best = (np.nan_to_num(saved.cells(name).numbers.ravel()) for name in ("Choice", "Taken"))
    is_own = len(choice) == grid.height - 1 and not np.array_equal(choice, best)
    return ListCase(table, " ".join([said, *left_out(table)]), choice[: table.body.height] if is_own else None)


def copy_of(case: ListCase) -> tuple[ListCase, CopiedList]:
    """The case is read anew from the cells that a workbook would hold, so that its plans are those of its own cells."""
    table = case.table
    wheres = [where for said in (table.goal, *table.sentences) for where in said.where]
    compared = {where.column for where in wheres if where.comparison not in ("=", "<>")}
    copy = copy_list(table.columns, set(table.grouping_columns) - compared, "xlsolver select, or =DPSELECT()")
    again = read_selection(copy.cells, table.goal.text, [sentence.text for sentence in table.sentences])
    return ListCase(again, case.note, None if case.choice is None else case.choice[table.is_thing]), copy
