"""A grouping from files, with a note on how they were read and on what was assumed."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.milp import Clock
from xlsolver.tables.cells.grid import Grid
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.files import InputFile, ReadOptions, read_list_file
from xlsolver.tables.files.locate import listed
from xlsolver.tables.groups.reading import GroupTable, read_grouping
from xlsolver.tables.lists.columns import ListColumns


def read_group_files(
    file: InputFile,
    options: ReadOptions,
    groups: str | None,
    goal: str | None,
    limits: Sequence[str] | None,
    clock: Clock | None = None,
) -> tuple[GroupTable, str]:
    """`groups` is as it was typed after --groups."""
    grid, note = read_list_file(file, options)
    if goal is None and not limits:
        figures = [heading for heading in grid.top_labels()[1:] if heading] or ["count"]
        raise InputError(f'{file.path}: say with --goal what makes a grouping good, such as "even {figures[-1]}".')
    given, groups_note = read_groups_flag(groups, options)
    table = read_grouping(grid, given, goal, limits, clock)
    groups_note += assumptions(table.groups, "no bound, or as 0 in a sum") if table.groups else ""
    return table, "\n".join(filter(None, [note + assumptions(table.things, "0"), groups_note.strip()]))


def read_groups_flag(groups: str | None, options: ReadOptions) -> tuple[Grid | list[list[str]] | float | None, str]:
    """A number, a file, or names with commas between them. For a file there is a note too."""
    if groups is None:
        return None, ""
    if re.fullmatch(r"\s*[-+]?\d{1,15}(\.\d+)?\s*", groups):
        return float(groups), ""
    if "," in groups and not Path(groups).exists():
        return [[name.strip() for name in groups.split(",")]], ""
    if not Path(groups).exists():
        raise InputError(
            f"--groups: there is no file {quoted(groups)}. Give a number, a file, or names as in Red,Blue."
        )
    own = ReadOptions(decimal=options.decimal, encoding=options.encoding, recalculate=options.recalculate)
    return read_list_file(InputFile(Path(groups)), own)


def assumptions(columns: ListColumns, blank_is: str) -> str:
    """Sentences on the totals that were left out, and on blanks among the figures."""
    found = [("Left out as a total", columns.is_total)]
    for column, figures in columns.numbers.items():
        found.append((f"A blank {columns.headings[column]} counts as {blank_is}", columns.things & np.isnan(figures)))
    named = ((what, [quoted(columns.names[row]) for row in np.flatnonzero(rows).tolist()]) for what, rows in found)
    return "".join(f" {what}: {listed(names)}." for what, names in named if names)
