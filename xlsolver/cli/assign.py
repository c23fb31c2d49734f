"""`xlsolver assign`: the best plan across a grid in a file, printed."""

import argparse
import json
import sys
from collections.abc import Sequence
from typing import Any

from xlsolver.cli import flags
from xlsolver.cli.outcomes import Found, found_by, limits_json, limits_text, rounded
from xlsolver.cli.printing import Entry, aligned, announced, figure, showing_progress
from xlsolver.model.grids import Assignment, LineUse, best_assignment, line_uses
from xlsolver.model.milp.clock import Clock
from xlsolver.tables.grids.reading import GridTable

# A wider grid would wrap in a terminal, and is mostly zeros.
_MOST_COLUMNS = 20


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    assign = flags.add_file_command(commands, "assign", "allocate across a grid, such as plants by stores")
    assign.add_argument("--goal", metavar="GOAL", help='min or max; or a goal such as "min cells + Fixed once"')
    flags.add_limit_flags(assign, example="each row <= Supply")
    flags.add_reading_flags(assign, returns=False)
    assign.set_defaults(run=_assign)


def _assign(arguments: argparse.Namespace) -> int:
    clock = Clock(arguments.seconds, caller="command")
    with showing_progress("Reading the grid"):
        table, note = _read(arguments)
    print(note, file=sys.stderr)
    with showing_progress("Searching") as progress:
        found = found_by(lambda: [best_assignment(table.problem, clock, progress)])
    print(json.dumps(_json(found)) if arguments.json else _text(table, found))
    return found.finish()


def _read(arguments: argparse.Namespace) -> tuple[GridTable, str]:
    from xlsolver.tables.files import InputFile
    from xlsolver.tables.grids.files import read_grid_file
    from xlsolver.xlsx.archive import Package

    file, options = InputFile(arguments.file), flags.reading_options(arguments)
    if not isinstance(file.content, Package):
        return read_grid_file(file, options, arguments.goal, arguments.limit)
    from xlsolver.workbook.grids.case import read_grid_case

    case = read_grid_case(file, options, arguments.goal, arguments.limit)
    return case.table, case.note


def _json(found: Found[Assignment]) -> dict[str, Any]:
    (best,) = found.plans
    return {
        "value": best.value,
        **found.json(best.bound),
        "rows": best.rows,
        "columns": best.columns,
        "plan": best.plan,
        "limits": limits_json(best.limits, best.shadow_prices),
    }


def _text(table: GridTable, found: Found[Assignment]) -> str:
    (best,) = found.plans
    uses = line_uses(table.problem, best.quantities())
    worth = "" if best.value is None else f": a value of {announced(best.value)} ({table.goal.text})"
    parts = [
        f"{found.title(best.value, best.bound)}{worth}\n{found.gap(best.value, best.bound)}".rstrip(),
        _as_grid(table.corner, best, uses) if len(best.columns) <= _MOST_COLUMNS else _as_lists(best, uses),
        limits_text(best.limits, best.shadow_prices) if best.limits else "",
    ]
    return "\n\n".join(filter(None, parts))


def _as_grid(corner: str, best: Assignment, uses: Sequence[LineUse]) -> str:
    """With a dash where a pair is not allowed, and each line's use and limits at its end."""
    beside, below = (_margins(uses, per) for per in ("row", "column"))
    rows: list[Sequence[Entry]] = [
        (
            name,
            *("-" if quantity is None else rounded(quantity) for quantity in quantities),
            *(it[row] for _, it in beside),
        )
        for row, (name, quantities) in enumerate(zip(best.rows, best.plan, strict=True))
    ]
    rows += [(heading, *entries, *[None] * len(beside)) for heading, entries in below]
    return aligned((corner, *best.columns, *(heading for heading, _ in beside)), rows)


def _as_lists(best: Assignment, uses: Sequence[LineUse]) -> str:
    """The cells that are used, then the rows' and the columns' use."""
    used = [
        (f"{name} to {column}", rounded(quantity))
        for name, quantities in zip(best.rows, best.plan, strict=True)
        for column, quantity in zip(best.columns, quantities, strict=True)
        if quantity
    ]
    parts = [aligned(("Pair", "Quantity"), used)]
    for per, names in (("row", best.rows), ("column", best.columns)):
        if margins := _margins(uses, per):
            headings, entries = zip(*margins, strict=True)
            parts.append(aligned((per.title(), *headings), list(zip(names, *entries, strict=True))))
    return "\n\n".join(parts)


def _margins(uses: Sequence[LineUse], per: str) -> list[tuple[str, Sequence[Entry]]]:
    """What is used, then its limit. Rules on the same sum share the first."""
    margins = list[tuple[str, Sequence[Entry]]]()
    for subject in dict.fromkeys(use.subject for use in uses if use.per == per):
        alike = [use for use in uses if (use.per, use.subject) == (per, subject)]
        by_line = zip(*(use.reached for use in alike), strict=True)
        margins.append(
            (subject, [next((rounded(it) for it in reached if it is not None), None) for reached in by_line])
        )
        for use in alike:
            limits = [None if bound is None else f"{use.sign} {figure(rounded(bound))}" for bound in use.bounds]
            margins.append(("Limit", limits))
    return margins
