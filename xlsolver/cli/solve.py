"""`xlsolver solve`: the best plan for a file, printed."""

import argparse
import json
import math
from collections.abc import Sequence
from typing import Any

from xlsolver import model
from xlsolver.cli import cases, flags
from xlsolver.cli.outcomes import Found, found_by, limits_json, limits_text
from xlsolver.cli.printing import Entry, aligned, announced, figure, showing_progress
from xlsolver.model.milp import check_rules
from xlsolver.model.size_limits import MAX_PLANS
from xlsolver.model.values import tidy, whole_number


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    solve = flags.add_file_command(commands, "solve", "print the best plan for a table of returns")
    solve.add_argument("--top", type=int, metavar="K", help="also list the K best plans, ties included")
    cases.add_case_flags(solve)
    solve.set_defaults(run=_solve)


def _solve(arguments: argparse.Namespace) -> int:
    from xlsolver.tables.files import InputFile

    case = cases.read_and_tell(arguments, InputFile(arguments.file))
    count = 1 if arguments.top is None else whole_number(arguments.top, "--top", MAX_PLANS)
    with showing_progress("Finding the best plan") as progress:
        found = found_by(lambda: case.best_plans(count, progress))
    problem, best = case.problem, found.plans[0]
    top = found.plans if arguments.top and not found.is_unproven else None
    outcomes = check_rules(case.rules, best.units, problem.names)
    if arguments.json:
        limits = {"limits": limits_json(outcomes)} if outcomes else {}
        print(json.dumps(_plan_json(problem, best, top) | limits | found.json()))
    else:
        print(_plan_text(problem, found, top) + (f"\n\n{limits_text(outcomes)}" if outcomes else ""))
    return found.finish()


def _plan_json(problem: model.Problem, best: model.Plan, top: list[model.Plan] | None) -> dict[str, Any]:
    rows = zip(best.destinations, best.units, best.returns, strict=True)
    answer = {
        "value": best.value,
        "total": tidy(problem.total),
        "plan": [{"destination": name, "units": units, "return": earned} for name, units, earned in rows],
    }
    if top:
        answer["top"] = [{"rank": rank, "value": p.value, "units": p.units} for rank, p in enumerate(top, start=1)]
    return answer


def _plan_text(problem: model.Problem, found: Found[model.Plan], top: list[model.Plan] | None) -> str:
    best = found.plans[0]
    used = math.fsum(best.units)
    rows: list[Sequence[Entry]] = [*zip(best.destinations, best.units, best.returns, strict=True)]
    last = ("Total (product)" if problem.multiplies else "Total", used, best.value)
    summary = f"{figure(used)} of {figure(problem.total)} units, for a value of {announced(best.value)}"
    parts = [
        f"{found.title(best.value)}: {summary}\n{found.gap(best.value)}".rstrip(),
        aligned(("Destination", "Units", "Return"), [*rows, last]),
    ]
    if top:
        rows = [(str(rank), plan.value, *plan.units) for rank, plan in enumerate(top, start=1)]
        parts.append(aligned(("Rank", "Value", *best.destinations), rows))
    return "\n\n".join(parts)
