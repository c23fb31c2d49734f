"""A list to put into groups: read from a file and flags or from a workbook of ours, and copied for a new one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from xlsolver.model.milp import Clock
from xlsolver.tables.cells.kinds import as_label
from xlsolver.tables.files import InputFile, ReadOptions
from xlsolver.tables.files.note import counted
from xlsolver.tables.groups.files import assumptions, read_group_files, read_groups_flag
from xlsolver.tables.groups.reading import GroupTable, read_grouping
from xlsolver.workbook.copied_list import CopiedList, copy_list
from xlsolver.workbook.saved import open_saved

INSTEAD = "xlsolver group, or =DPGROUP()"


@dataclass(frozen=True)
class GroupCase:
    """`choice` has the reader's own group for each row, if a workbook held a choice that differs from its plan."""

    table: GroupTable
    note: str
    choice: Sequence[str] | None = None


class CopiedLists(NamedTuple):
    things: CopiedList
    groups: CopiedList | None


def read_group_case(
    file: InputFile,
    reading: ReadOptions,
    groups: str | None,
    goal: str | None,
    limits: Sequence[str] | None,
    clock: Clock | None = None,
) -> GroupCase:
    """`groups`, `goal` and `limits` are flags, which override what a workbook holds."""
    if (saved := open_saved(file, reading, "groups")) is None:
        return GroupCase(*read_group_files(file, reading, groups, goal, limits, clock))
    grid, outside = saved.whole_table("List", "list").grid, saved.entries_around("List", grows_across=False)
    own: Any
    groups_note = ""
    if groups is not None:
        own, groups_note = read_groups_flag(groups, reading)
    elif len(saved.cells("Groups").rows) > 1:
        own = saved.whole_table("Groups", "list of groups").grid
        outside += saved.entries_around("Groups", grows_across=False)
    else:
        own = saved.cells("Groups").rows
    table = read_grouping(grid, own, *saved.goal_and_limits(goal, limits), clock)
    found = f"a list of {counted(len(table.rows), 'row')} to put into groups"
    said = saved.closing_note(found, outside, limits, partial(read_grouping, grid, own, table.goal.text))
    said = f"{said}{assumptions(table.things, '0')} {groups_note}".rstrip()
    choice, best = ([as_label(cell) for (cell,) in saved.cells(name).rows] for name in ("Choice", "Plan"))
    is_own = len(choice) == grid.height - 1 and choice != best and groups is None
    return GroupCase(table, said, [choice[row] for row in table.rows.tolist()] if is_own else None)


def copy_of(case: GroupCase) -> tuple[GroupCase, CopiedLists]:
    """The case is read anew from the cells that a workbook would hold, so that its plans are those of its own cells."""
    table = case.table
    wheres = [where for said in table.sums for where in said.where]
    compared = {where.column for where in wheres if where.comparison not in ("=", "<>")}
    things = copy_list(table.things, set(table.used_columns) - compared, INSTEAD)
    groups = copy_list(table.groups, (), INSTEAD) if table.groups else None
    rules = [sentence.text for sentence in table.sentences]
    again = read_grouping(things.cells, groups.cells if groups else table.count, table.goal.text, rules)
    return GroupCase(again, case.note, case.choice), CopiedLists(things, groups)
