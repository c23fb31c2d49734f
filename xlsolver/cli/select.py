"""`xlsolver select`: the best choice from a list in a file, printed as text, JSON or CSV."""

import argparse
import csv
import io
import json
import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlsolver.cli import flags
from xlsolver.cli.outcomes import Found, found_by, limits_json, limits_text, rounded
from xlsolver.cli.printing import Entry, aligned, announced, showing_progress
from xlsolver.model.milp import Clock, Outcome, Selection, best_selections, check_selection
from xlsolver.model.size_limits import MAX_PLANS
from xlsolver.model.values import tidy, whole_number
from xlsolver.tables.cells.grid import COMMA
from xlsolver.tables.cells.kinds import NUMBER
from xlsolver.tables.cells.numbers import show_number
from xlsolver.tables.lists.reading import ListTable

GOAL_HELP = 'the column to make the most of, such as NPV; or "min Cost", or "Amount closest to 150"'

_MOST_COLUMNS_SHOWN = 16
_STARTS_OF_A_FORMULA = tuple("=+-@＝＋－＠")


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    select = flags.add_file_command(commands, "select", "choose from a list, such as projects, under any limits")
    select.add_argument("--csv", action="store_true", help="print the whole list as CSV, with the plan beside it")
    select.add_argument("--goal", metavar="SUM", help=f"{GOAL_HELP}; without it, any plan that meets the rules")
    select.add_argument("--top", type=int, metavar="K", help="also list the K best plans, ties included")
    flags.add_limit_flags(select, example="Cost <= 1000")
    flags.add_reading_flags(select, returns=False, layout=True)
    select.set_defaults(run=_select, usage_error=select.error)


def _select(arguments: argparse.Namespace) -> int:
    from xlsolver.tables.lists.assumptions import assumptions

    if arguments.csv and arguments.json:
        arguments.usage_error("give --csv or --json, not both")
    count = 1 if arguments.top is None else whole_number(arguments.top, "--top", MAX_PLANS)
    clock = Clock(arguments.seconds, caller="command")
    with showing_progress("Reading the list"):
        table, note = _read(arguments, clock)
    print(note, file=sys.stderr)
    with showing_progress("Searching") as progress:
        found = found_by(lambda: best_selections(table.problem, count, clock, progress))
    best, is_numbered = found.plans[0], bool(arguments.top) and not found.is_unproven
    if assumed := assumptions(table, best):
        print(" ".join(assumed), file=sys.stderr)
    if arguments.csv:
        _print_csv(table, found, is_numbered)
    else:
        outcomes = check_selection(table.problem, best.taken).limits
        print(
            json.dumps(_json(found, outcomes, is_numbered))
            if arguments.json
            else _text(table, found, outcomes, is_numbered)
        )
    return found.finish()


def _read(arguments: argparse.Namespace, clock: Clock) -> tuple[ListTable, str]:
    from xlsolver.tables.files import InputFile
    from xlsolver.tables.lists.files import read_list_from_file
    from xlsolver.xlsx.archive import Package

    file, reading = InputFile(arguments.file), flags.reading_options(arguments)
    if not isinstance(file.content, Package):
        return read_list_from_file(file, reading, arguments.goal, arguments.limit, clock)
    from xlsolver.workbook.lists.case import read_list_case

    case = read_list_case(file, reading, arguments.goal, arguments.limit)
    clock.check()
    return case.table, case.note


def _json(found: Found[Selection], outcomes: Sequence[Outcome], is_numbered: bool) -> dict[str, Any]:
    best = found.plans[0]
    answer = {
        "value": best.value,
        **found.json(best.bound),
        "plan": [{"name": name, "taken": taken} for name, taken in zip(best.names, best.taken, strict=True)],
        "limits": limits_json(outcomes, best.shadow_prices),
    }
    if is_numbered:
        answer["top"] = [{"rank": n, "value": it.value, "taken": it.taken} for n, it in enumerate(found.plans, start=1)]
    return answer


def _text(table: ListTable, found: Found[Selection], outcomes: Sequence[Outcome], is_numbered: bool) -> str:
    """The rows that no plan takes are left out, since a list may have thousands."""
    best, plans = found.plans[0], found.plans
    of_goal = (term.column for term in table.goal.terms if term.column is not None)
    wanted = dict.fromkeys((*table.telling_columns, *of_goal, *table.used_columns))
    shown = [column for column in wanted if column][:_MOST_COLUMNS_SHOWN]
    repeats, rows = Counter(best.names if len(table.telling_columns) == 1 else ()), list[Sequence[Entry]]()
    for row, (name, *quantities) in enumerate(zip(best.names, *(plan.taken for plan in plans), strict=True)):
        if any(quantities):
            place = f" ({table.body.part([row], [0]).extent()})" if repeats[name] > 1 and table.body.in_file else ""
            entries = (_entry(table, row, column) for column in shown)
            rows.append((name + place, *entries, *(map(rounded, quantities) if best.shadow_prices else quantities)))
    if is_numbered and best.value is not None:
        rows.append(("Value", *[None] * len(shown), *(plan.value for plan in plans)))
    headings = [table.headings[column] for column in (0, *shown)] + _plan_headings(len(plans), is_numbered)
    taken, offered = sum(map(bool, best.taken)), int(table.problem.offered.sum())
    worth = "" if best.value is None else f", for a value of {announced(best.value)} ({table.goal.text})"
    first_line = f"{found.title(best.value, best.bound)}: {taken:,} of {offered:,} taken{worth}"
    parts = [
        f"{first_line}\n{found.gap(best.value, best.bound)}".rstrip(),
        aligned(headings, rows) if rows else "",
        limits_text(outcomes, best.shadow_prices) if outcomes else "",
    ]
    return "\n\n".join(filter(None, parts))


def _entry(table: ListTable, row: int, column: int) -> Entry:
    """A figure as it was read, so that a misreading shows."""
    if column in table.figures and not np.isnan(number := float(table.figures[column][row])):
        return tidy(number)
    return table.body.label(row, column)


def _plan_headings(count: int, is_numbered: bool) -> list[str]:
    return [f"Plan {rank}" for rank in range(1, count + 1)] if is_numbered else ["Taken"]


def _print_csv(table: ListTable, found: Found[Selection], is_numbered: bool) -> None:
    """As Excel saves it where the list came from: with a decimal comma go semicolons."""
    body, text = table.body, io.StringIO()
    has_comma = body.decimal_mark == COMMA
    writer = csv.writer(text, delimiter=";" if has_comma else ",", lineterminator="\n")

    def digits(number: float) -> str:
        return show_number(number).replace(".", "," if has_comma else ".")

    def field(row: int, column: int) -> str:
        cell = body.cell(row, column)
        if body.kinds[row, column] == NUMBER:
            return cell.strip() if isinstance(cell, str) else digits(float(cell))
        return _as_text(body.label(row, column))

    headings = ["Taken (unproven)"] if found.is_unproven else _plan_headings(len(found.plans), is_numbered)
    writer.writerow([*map(_as_text, table.headings), *headings])
    for row, is_thing in enumerate(table.is_thing.tolist()):
        quantities = (digits(plan.taken[row]) if is_thing else "" for plan in found.plans)
        writer.writerow([*(field(row, column) for column in range(body.width)), *quantities])
    if (content := text.getvalue()).isascii() or sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        print(content, end="")
    else:
        sys.stdout.buffer.write(content.encode("utf-8-sig", "replace"))  # Without the mark, Excel guesses a code page.


def _as_text(label: str) -> str:
    """Excel would run a text that starts as a formula does."""
    return f"'{label}" if len(label) > 1 and label.startswith(_STARTS_OF_A_FORMULA) else label
