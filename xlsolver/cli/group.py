"""`xlsolver group`: the best grouping of a list in a file, printed."""

import argparse
import json
import sys
import textwrap
from typing import Any

from xlsolver.cli import flags
from xlsolver.cli.printing import Entry, aligned, announced, showing_progress
from xlsolver.cli.select import limits_json, limits_text
from xlsolver.model.milp import Clock, TimeLimitError
from xlsolver.model.milp.clock import gap_text
from xlsolver.tables.groups.reading import GroupTable
from xlsolver.tables.groups.results import HEADING, Grouping, best_grouping, group_totals

_WIDTH = 100


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    group = flags.add_file_command(commands, "group", "put a list into groups, such as teams, trucks or containers")
    group.add_argument(
        "--groups", metavar="GROUPS", help="how many; or names, as in Red,Blue; or a file that lists them"
    )
    group.add_argument("--goal", metavar="GOAL", help='such as "even Score", "min largest Weight" or "min groups"')
    flags.add_limit_flags(group, example="Weight <= 24000 per group")
    flags.add_reading_flags(group, returns=False, layout=True)
    group.set_defaults(run=_group)


def _group(arguments: argparse.Namespace) -> int:
    from xlsolver.tables.files import InputFile
    from xlsolver.tables.groups.files import read_group_files

    clock = Clock(arguments.seconds, caller="command")
    with showing_progress("Reading the list"):
        file, options = InputFile(arguments.file), flags.reading_options(arguments)
        table, note = read_group_files(file, options, arguments.groups, arguments.goal, arguments.limit, clock)
    print(note, file=sys.stderr)

    def show(grouping: Grouping, is_proven: bool) -> None:
        print(json.dumps(_json(grouping, is_proven)) if arguments.json else _text(table, grouping, is_proven))

    try:
        with showing_progress("Searching") as progress:
            best = best_grouping(table, clock, progress)
    except TimeLimitError as error:
        if error.plan is not None:
            show(error.plan, is_proven=False)
        raise
    show(best, is_proven=True)
    return 0


def _json(best: Grouping, is_proven: bool) -> dict[str, Any]:
    answer = {"value": best.value, "plan": [it._asdict() for it in best.plan], "limits": limits_json(best.limits)}
    return answer | ({} if best.bound is None else {"bound": best.bound}) | ({} if is_proven else {"proven": False})


def _text(table: GroupTable, best: Grouping, is_proven: bool) -> str:
    columns: list[tuple[str, list[Entry]]] = [(HEADING, list(map(str, best.groups)))]
    for heading, _, totals, capacities in group_totals(table, best):
        columns.append((heading, list(totals)))
        if any(capacity is not None for capacity in capacities):
            columns.append(("Limit", list(capacities)))
    headings, entries = zip(*columns, strict=True)
    members = (
        textwrap.fill(f"{group}: {', '.join(names) or 'empty'}", _WIDTH, subsequent_indent="    ")
        for group, names in best.members.items()
    )
    parts = [
        _headline(table, best, is_proven),
        aligned(headings, list(zip(*entries, strict=True))),
        "\n".join(members),
        limits_text(best.limits) if best.limits else "",
    ]
    return "\n\n".join(filter(None, parts))


def _headline(table: GroupTable, best: Grouping, is_proven: bool) -> str:
    used = sum(map(bool, best.members.values()))
    size = f"{len(table.rows):,} in {used:,} group{'s' * (used != 1)}"
    if best.value is None:
        return f"A plan that meets the rules: {size}"
    found = f"{size}, for a value of {announced(best.value)} ({table.goal.text})"
    if is_proven and best.bound in (None, best.value):
        return f"Best plan: {found}"
    gap = "" if best.bound is None else f", within {gap_text(best.value, best.bound)} of the best"
    return f"Plan{gap}: {found}" if is_proven else f"UNPROVEN plan{gap}: {found}"
