"""Checking a grouping of the user's own."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.groups import MAX_THINGS, check_grouping
from xlsolver.model.milp import Check
from xlsolver.tables.cells.grid import REST, Grid, range_grid
from xlsolver.tables.cells.kinds import FAULT, as_label, quoted
from xlsolver.tables.groups.reading import GroupTable, read_grouping
from xlsolver.tables.groups.results import HEADING, Grouping
from xlsolver.tables.lists.reading import list_grid, read_selection
from xlsolver.tables.rules.cursor import lines_of
from xlsolver.tables.rules.names import Names, key_of, offer_of_a_name

_WORDS_OF_GROUPS = re.compile(r"\b(groups?|together|apart|with|even|largest|smallest)\b", re.IGNORECASE)


def is_group_check(table: Any, plan: Any, goal: Any, limits: Any, groups: Any = None) -> bool:
    """Whatever reads as a choice from the list is one, unless the plan itself says that it is a grouping."""
    if isinstance(plan, Grouping) or not _is_skipped(groups):
        return True
    texts = [line.text for line in (*lines_of(goal, "goal"), *lines_of(limits, "limits"))]
    is_headed = isinstance(plan, list | tuple) and _first_cell(plan) == HEADING
    if not is_headed and not any(map(_WORDS_OF_GROUPS.search, texts)):
        return False
    try:
        return read_selection(table, goal, limits).goal.kind == "none" and is_headed
    except InputError:
        pass
    try:
        read_grouping(table, 2, goal, limits)
    except InputError:
        # Either message may be the one that helps. "even Points per Team" and "per Group" are a list's too.
        is_of_a_list = any(re.search(r"\bper (?!group\b)", text, re.IGNORECASE) for text in texts)
        return is_headed or not (is_of_a_list or Names(list_grid(table).top_labels()).has(HEADING))
    return True


def check_groups(table: Any, plan: Any, goal: Any, limits: Any = None, groups: Any = None) -> Check:
    """`plan` is a `Grouping`, a group for each row, or a dict by name. The groups may be left to it."""
    if _is_skipped(groups):
        groups = _groups_in(plan, table)
    return check_own_grouping(read_grouping(table, groups, goal, limits), plan)


def check_own_grouping(table: GroupTable, plan: Any) -> Check:
    """Where the groups were skipped, they are those that the plan uses."""
    labels = _labels(plan, table)
    names = Names(table.group_names(table.count) if table.count else list(dict.fromkeys(filter(None, labels))))
    if not table.count:
        table = replace(table, count=max(len(names.labels), 1))
    places = np.full(len(labels), -1)
    for place, (row, label) in enumerate(zip(table.rows.tolist(), labels, strict=True)):
        if found := names.called(label) or names.called(re.sub(r"(?i)^group\s*", "", label)):
            places[place] = found[0]
        elif label:
            known = offer_of_a_name(label, names.labels) if table.groups else f" They go from 1 to {table.count:,}."
            raise InputError(
                f"plan: {quoted(table.things.names[row])} is in {quoted(label)}, which is not one of the groups.{known}"
            )
    return check_grouping(table.problem, places, table.count or 1)


def _is_skipped(groups: Any) -> bool:
    return groups is None or (isinstance(groups, list | tuple) and not range_grid(groups, "groups").kinds.any())


def _first_cell(cells: Any) -> str:
    while isinstance(cells, list | tuple) and cells:
        cells = cells[0]
    return cells if isinstance(cells, str) else ""


def _groups_in(plan: Any, table: Any) -> Any:
    """A number where they are numbered from 1 with none left out, and otherwise their names under a heading."""
    if isinstance(plan, Grouping):
        labels = list(map(str, plan.groups))
    elif isinstance(plan, Mapping):
        labels = list(map(as_label, plan.values()))
    else:
        labels = _labels(plan, read_grouping(table, 1, None))
    names = [labels[places[0]] for places in Names(labels).places.values()][:MAX_THINGS]
    if not names:
        raise InputError("plan: it puts no row into a group. Give each row's group, by name or from 1.")
    is_numbered = set(names) == {str(number + 1) for number in range(len(names))}
    return len(names) if is_numbered else [["Name of the group"], *([name] for name in names)]


def _labels(plan: Any, table: GroupTable) -> list[str]:
    """The group that the plan gives each row that needs one. A blank is none."""
    names = table.things.names
    if isinstance(plan, Grouping):
        plan = [group for _, group in plan.plan]
    elif isinstance(plan, Mapping):
        plan = _by_name(plan, Names(names))
    grid = range_grid(plan, "plan")
    grid = grid.transposed() if grid.height == 1 else grid
    if grid.width != 1:
        raise grid.error(f"give one column of groups, not {grid.width:,}.")
    if _starts_with_heading(grid, table):
        grid = grid.part(REST)
    if grid.height < len(names) or grid.kinds[len(names) :].any():
        found = max(grid.trimmed().height, min(grid.height, len(names)))
        raise grid.error(f"give a group for each of the {len(names):,} rows of the list. There are {found:,}.")
    grid = grid.part(slice(len(names)))
    grid.refuse((grid.kinds == FAULT) & table.things.things[:, None])
    return [grid.label(row, 0) for row in table.rows.tolist()]


def _starts_with_heading(grid: Grid, table: GroupTable) -> bool:
    """A group may have any name, so it is the height that tells."""
    body = table.things.body
    if not grid.height or key_of(grid.label(0, 0)) == key_of(HEADING):
        return bool(grid.height)
    as_tall = grid.height == len(body.source.cells) // body.source.width
    return table.things.has_headings and grid.height > body.height and (as_tall or bool(grid.kinds[body.height, 0]))


def _by_name(plan: Mapping[Any, Any], names: Names) -> list[Any]:
    groups: list[Any] = [None] * len(names.labels)
    for name, group in plan.items():
        if len(rows := names.called(label := as_label(name))) != 1:
            why = "several rows are called" if rows else "there is no row"
            raise InputError(f"plan: {why} {quoted(label)}.{'' if rows else offer_of_a_name(label, names.labels)}")
        groups[rows[0]] = group
    return groups
