"""`xlsolver select`: the best choice from a list in a file, printed."""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any

from xlsolver.cli import flags
from xlsolver.cli.printing import Entry, aligned, figure, showing_progress
from xlsolver.model.milp import Outcome, Selection, best_selections, check_selection
from xlsolver.model.size_limits import MAX_PLANS
from xlsolver.model.values import whole_number
from xlsolver.tables.lists.reading import ListTable
from xlsolver.tables.lists.results import rule_label

GOAL_HELP = 'the column to make the most of, such as NPV; or "min Cost"'


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    select = flags.add_file_command(commands, "select", "choose from a list, such as projects, under any limits")
    select.add_argument("--goal", metavar="SUM", help=GOAL_HELP)
    select.add_argument("--top", type=int, metavar="K", help="also list the K best plans, ties included")
    flags.add_limit_flags(select, example="Cost <= 1000")
    flags.add_reading_flags(select, returns=False, layout=True)
    select.set_defaults(run=_select)


def _select(arguments: argparse.Namespace) -> int:
    from xlsolver.tables.files import InputFile
    from xlsolver.workbook.lists.case import read_list_case

    count = 1 if arguments.top is None else whole_number(arguments.top, "--top", MAX_PLANS)
    with showing_progress("Reading the list"):
        case = read_list_case(
            InputFile(arguments.file), flags.reading_options(arguments), arguments.goal, arguments.limit
        )
    print(case.note, file=sys.stderr)
    table = case.table
    with showing_progress("Searching") as progress:
        best, *others = best_selections(table.problem, count, arguments.seconds, progress)
    outcomes, top = check_selection(table.problem, best.taken).limits, [best, *others] if arguments.top else []
    print(json.dumps(_json(best, outcomes, top)) if arguments.json else _text(table, best, outcomes, top))
    return 0


def limits_json(outcomes: Sequence[Outcome]) -> list[dict[str, Any]]:
    return [{"rule": outcome.rule, "reached": outcome.reached, "bound": outcome.bound} for outcome in outcomes]


def limits_text(outcomes: Sequence[Outcome]) -> str:
    rows = [(rule_label(outcome), outcome.reached, outcome.bound, outcome.spare) for outcome in outcomes]
    return aligned(("Rule", "Reached", "Bound", "Spare"), rows)


def _json(best: Selection, outcomes: Sequence[Outcome], top: Sequence[Selection]) -> dict[str, Any]:
    answer = {
        "value": best.value,
        "plan": [{"name": name, "taken": taken} for name, taken in zip(best.names, best.taken, strict=True)],
        "limits": limits_json(outcomes),
    }
    if top:
        answer["top"] = [{"rank": rank, "value": it.value, "taken": it.taken} for rank, it in enumerate(top, start=1)]
    return answer


def _text(table: ListTable, best: Selection, outcomes: Sequence[Outcome], top: Sequence[Selection]) -> str:
    """The rows that no plan takes are left out, since a list may have thousands."""
    plans = top or [best]
    repeats, rows = Counter(best.names), list[Sequence[Entry]]()
    for row, (name, *quantities) in enumerate(zip(best.names, *(plan.taken for plan in plans), strict=True)):
        if any(quantities):
            place = f" ({table.body.part([row], [0]).extent()})" if repeats[name] > 1 and table.body.in_file else ""
            rows.append((name + place, *quantities))
    headings = [f"Plan {rank}" for rank in range(1, len(top) + 1)] or ["Taken"]
    values: list[Sequence[Entry]] = [("Value", *(plan.value for plan in top))] if top else []
    taken, offered = sum(map(bool, best.taken)), int(table.problem.offered.sum())
    parts = [
        f"Best plan: {taken:,} of {offered:,} taken, for a value of {figure(best.value)} ({table.goal.text})",
        aligned((table.headings[0], *headings), [*rows, *values]) if rows or values else "",
        limits_text(outcomes) if outcomes else "",
    ]
    return "\n\n".join(filter(None, parts))
