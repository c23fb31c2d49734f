"""Reading a case: the paper's, a table of returns or of points, a table of weights, or a workbook of ours."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model import make_problem
from xlsolver.model.curves import fill, on_shared_amounts
from xlsolver.model.milp import Clock
from xlsolver.model.values import Floats
from xlsolver.tables.files import InputFile, ReadOptions, read_returns_file, read_weights_file
from xlsolver.tables.files.note import counted
from xlsolver.tables.rules import read_plan_limits
from xlsolver.workbook.paper.printed import paper_weights, printed
from xlsolver.workbook.returns.case import Case, Points, Weights
from xlsolver.workbook.returns.saved import SavedReturns, open_saved_workbook

WITHOUT_THE_SCHEDULE = "Tables 1-4 are left out."
AND_THE_REST = ", with its total, bounds and options"


@dataclass(frozen=True)
class Request:
    """Holds only the flags that were given. They override a workbook's own inputs."""

    input: InputFile | None = None
    weights: Path | None = None
    problem: dict[str, Any] = field(default_factory=dict)
    schedule: dict[str, Any] = field(default_factory=dict)
    curve: dict[str, Any] = field(default_factory=dict)
    reading: ReadOptions = field(default_factory=ReadOptions)
    limits: list[str] | None = None
    seconds: float | None = None
    clock: Clock | None = None


def read_case(request: Request) -> Case:
    saved = open_saved_workbook(request.input, request.reading) if request.input else None
    case = _from_saved(request, saved) if saved else _from_table(request)
    names, said = case.problem.names, case.note
    if saved and saved.has("Limits") and request.limits is None:
        rules = saved.rules(names, case.problem.units)
        said += f" Its limits: {'; '.join(rule.text for rule in rules)}." if rules else ""
    else:
        rules = read_plan_limits(request.limits, names, case.problem.units, case.decimal_mark)
        said += " --limit replaces all of its own limits." if saved and saved.has("Limits") else ""
    if saved:
        read_rule = None if request.limits and saved.has("Limits") else partial(read_plan_limits, names=names)
        said += saved.account_for(saved.stray_entries(), read_rule)
    return replace(case, rules=rules, seconds=request.seconds, clock=request.clock, note=said)


def _from_table(request: Request) -> Case:
    if request.weights:
        return _from_weights_file(request, request.weights)
    if not request.input:
        said = "No input was given, so this is the paper's case."
        return _from_weights(request, paper_weights(), {"names": printed()["ports"]}, said)
    _refuse_schedule_flags(request, f"{request.input.path} is read as a table of returns")
    table, said = read_returns_file(request.input, request.reading, request.problem.get("units"))
    arguments = {**request.problem, "units": table.units, "names": table.names}
    return replace(_from_figures(table.returns, arguments, request.curve, said), decimal_mark=table.decimal_mark)


def _from_figures(figures: Floats, arguments: dict[str, Any], curve: dict[str, Any], said: str) -> Case:
    """`arguments` are the problem's. `curve` has the options that make points of the figures, if any."""
    if not _asks_for_curves(curve):
        return Case(make_problem(figures, **arguments), note=said)
    points = Points(fill(figures, units=arguments["units"], names=arguments["names"]), **curve)
    filled, said = points.filled(), f"{said} {points.in_words()}".rstrip()
    # Costs stay a table of costs: on one list of amounts, a list of projects would be nearly all blanks.
    has_costs = filled.units.ndim == 2
    table = filled if has_costs else on_shared_amounts(filled)
    arguments = arguments | {"units": table.units}
    return Case(make_problem(table.returns, **arguments), points=None if has_costs else points, note=said)


def _asks_for_curves(curve: dict[str, Any]) -> bool:
    return curve not in ({}, {"kind": "total"})


def _from_weights_file(request: Request, path: Path) -> Case:
    table, said = read_weights_file(InputFile(path), request.reading)
    height, width = table.weights.shape
    options = {name: word for name, word in table.defaults.items() if word}
    companies = table.row_names or _numbered("Company", height)
    months = table.column_names or _numbered("Month", width)
    weights = Weights(table.weights, companies, months, (), (), **options)
    if "weighting" not in request.schedule | options:
        said += " A larger weight gets less; --weighting direct gives it more."
    return _from_weights(request, weights, {"names": table.column_names}, said)


def _from_weights(request: Request, weights: Weights, defaults: dict[str, Any], said: str) -> Case:
    if "units" in request.problem:
        raise InputError("--units is for a table of returns. The rows of a schedule stand for 1, 2, 3.. units.")
    weights = _with_flags(weights, request)
    returns = weights.returns()
    arguments = {"units": np.arange(len(returns)), **defaults, **request.problem}
    if _asks_for_curves(request.curve):
        said += f" Table 5 gives the points, so {WITHOUT_THE_SCHEDULE}"
        return _from_figures(returns, arguments, request.curve, said)
    return Case(make_problem(returns, **arguments), weights, note=said)


def _from_saved(request: Request, saved: SavedReturns) -> Case:
    arguments = saved.arguments(except_for=request.problem) | request.problem
    if saved.has("Table_1") and not saved.is_schedule_typed_over():
        return _from_saved_weights(request, saved, arguments)
    _refuse_schedule_flags(
        request, "figures were typed over its schedule" if saved.has("Table_1") else f"{saved.path} has no weights"
    )
    figures, amounts, curve, remark = "Returns", "Units", request.curve, ""
    if saved.has("Table_1"):
        remark = f" Figures were typed over its schedule, so Table 5 counts as it stands and {WITHOUT_THE_SCHEDULE}"
    elif saved.are_estimates_typed_over():
        remark = " Figures were typed over its estimates, so Returns counts as it stands and the points are left out."
    elif saved.has("Points"):
        figures, amounts, curve = "Points", "Amounts", saved.curve_options(except_for=curve) | curve
    if "units" not in arguments:
        arguments["units"] = saved.numbers(amounts)
    names = arguments["names"]
    said = saved.note(f"{figures.lower()} of {counted(len(names), 'destination', names)}{AND_THE_REST}")
    return _from_figures(saved.table(figures), arguments, curve, said + remark)


def _from_saved_weights(request: Request, saved: SavedReturns, arguments: dict[str, Any]) -> Case:
    units = arguments.pop("units", None) or saved.typed_units()
    weights = saved.weights(except_for=request.schedule)
    height, width = weights.table.shape
    said = saved.note(f"weights in {counted(height, 'row')} and {counted(width, 'column')}{AND_THE_REST}")
    if units is None:
        return _from_weights(request, weights, arguments, said)
    said += f" The amounts of Table 5 were changed, so {WITHOUT_THE_SCHEDULE}"
    return _from_figures(_with_flags(weights, request).returns(), arguments | {"units": units}, request.curve, said)


def _refuse_schedule_flags(request: Request, reason: str) -> None:
    for flag in request.schedule:
        raise InputError(f"--{flag} is for a table of weights (--weights FILE), but {reason}.")


def _with_flags(weights: Weights, request: Request) -> Weights:
    weights = replace(weights, **request.schedule)
    containers = np.array(weights.containers, dtype=float)
    sizes = weights.sizes if len(weights.sizes) == len(containers) else _numbered("Size", len(containers))
    return replace(weights, containers=tuple(containers.tolist()), sizes=sizes)


def _numbered(word: str, count: int) -> tuple[str, ...]:
    return tuple(f"{word} {number}" for number in range(1, count + 1))
