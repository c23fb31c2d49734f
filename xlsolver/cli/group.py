"""`xlsolver group`: the best grouping of a list in a file, printed."""

import argparse
import json
import sys
import textwrap
from typing import Any

from xlsolver.cli import flags
from xlsolver.cli.outcomes import Found, found_by, limits_json, limits_text
from xlsolver.cli.printing import Entry, aligned, announced, showing_progress
from xlsolver.model.milp import Clock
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
    clock = Clock(arguments.seconds, caller="command")
    with showing_progress("Reading the list"):
        table, note = _read(arguments, clock)
    print(note, file=sys.stderr)
    with showing_progress("Searching") as progress:
        found = found_by(lambda: [best_grouping(table, clock, progress)])
    print(json.dumps(_json(found)) if arguments.json else _text(table, found))
    return found.finish()


def _read(arguments: argparse.Namespace, clock: Clock) -> tuple[GroupTable, str]:
    from xlsolver.tables.files import InputFile
    from xlsolver.tables.groups.files import read_group_files
    from xlsolver.xlsx.archive import Package

    file, options = InputFile(arguments.file), flags.reading_options(arguments)
    if not isinstance(file.content, Package):
        return read_group_files(file, options, arguments.groups, arguments.goal, arguments.limit, clock)
    from xlsolver.workbook.groups.case import read_group_case

    case = read_group_case(file, options, arguments.groups, arguments.goal, arguments.limit, clock)
    return case.table, case.note


def _json(found: Found[Grouping]) -> dict[str, Any]:
    (best,) = found.plans
    plan = [member._asdict() for member in best.plan]
    return {"value": best.value, **found.json(best.bound), "plan": plan, "limits": limits_json(best.limits)}


def _text(table: GroupTable, found: Found[Grouping]) -> str:
    (best,) = found.plans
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
    used = sum(map(bool, best.members.values()))
    size = f"{len(table.rows):,} in {used:,} group{'s' * (used != 1)}"
    worth = "" if best.value is None else f", for a value of {announced(best.value)} ({table.goal.text})"
    parts = [
        f"{found.title(best.value, best.bound)}: {size}{worth}\n{found.gap(best.value, best.bound)}".rstrip(),
        aligned(headings, list(zip(*entries, strict=True))),
        "\n".join(members),
        limits_text(best.limits) if best.limits else "",
    ]
    return "\n\n".join(filter(None, parts))
