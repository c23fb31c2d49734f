"""Solving the models that Excel's Solver saved in a workbook.

A sheet's `saved_model` is proven linear by an `evaluation` of its formulas on `linear` expressions, and `plans` finds
its optimum. The plan is put into a copy of the workbook, which is recalculated. That copy is kept only if its own
formulas give the objective and every side of a constraint as the linear model does.
"""

from collections import Counter, deque

from xlsolver.errors import InputError
from xlsolver.model.milp.clock import Clock, TimeLimitError
from xlsolver.recalc import recalculate
from xlsolver.recalc.engine import reporting_failure
from xlsolver.recalc.outcome import ModelReport, Place, Recalculation
from xlsolver.recalc.solver.linear import ModelError
from xlsolver.recalc.solver.plans import Plan, best_plan, breaches, disagreement, figure, shortfall
from xlsolver.recalc.solver.recalculated import Recalculated, overall
from xlsolver.recalc.solver.saved_model import Model, ModelReader, Relation, has_model
from xlsolver.xlsx.values import Value, shown

__all__ = ["solve_models"]


def solve_models(
    content: bytes, sheet: str | None = None, seconds: float | None = None, check: bool = False, fast: bool = False
) -> tuple[Recalculation, list[ModelReport]]:
    """Recalculate a workbook, and solve its saved models.

    Parameters
    ----------
    content
        An .xlsx or .xlsm file. A bad file raises InputError.
    sheet
        The one sheet whose model is wanted. By default, every sheet that has one.
    seconds
        The time limit for reading and solving each model.
    check
        Judge the stored plans, and leave them in place.
    fast
        Recalculate with no cross-check.

    Returns
    -------
    The recalculation, with the new plans in it, and a report on each model. A model that cannot be solved is reported,
    and its changing cells are left as they were.
    """
    first = workbook = Recalculated(recalculate(content, fast), fast)
    names = _sheets_to_solve(workbook, sheet)
    waiting, attempts, turns = deque(names), dict[str, _Attempt](), Counter[str]()
    while waiting:
        name = waiting.popleft()
        turns[name] += 1
        attempt = _Attempt(workbook, name, seconds, check)
        if name in attempts and attempts[name].after:
            attempt.report.before, attempt.report.is_changed = attempts[name].report.before, True
        if attempt.after and not check:
            others = [other for other in attempts.values() if other.name != name and other.name not in waiting]
            try:
                waiting += [
                    other.name for other in others if other.must_follow(attempt.after, turns[other.name] < len(names))
                ]
                workbook = attempt.after
            except ModelError as error:
                attempt.report.refuse(str(error))
        attempts[name] = attempt
    result = first.result if workbook is first else overall(content, first.result, workbook)
    return result, [attempts[name].report for name in names]


class _Attempt:
    """Solving one sheet's model. `after` is the workbook with a new plan, if one is needed and was confirmed."""

    def __init__(self, workbook: Recalculated, name: str, seconds: float | None, check: bool) -> None:
        self.name, self.report, self._seconds = name, ModelReport(name), seconds
        self.after: Recalculated | None = None
        self._model: Model | str = ""  # or why it cannot be read
        self._best: Plan = []
        try:
            self._solve(workbook, check)
        except InputError as error:
            self._model = self._model or str(error)
            self.report.refuse(str(error))

    def must_follow(self, workbook: Recalculated, may_be_solved_again: bool) -> bool:
        """Whether another model's new plan changes this model's figures. Raises if it would undo this plan for good."""
        try:
            model: Model | str = self._read(workbook, self._clock())[0]
        except InputError as error:
            model = str(error)
        if model != self._model and (may_be_solved_again or self.report.refusal):
            return may_be_solved_again
        if self.report.refusal:
            return False
        if isinstance(model, Model) and model == self._model:
            plan = _numbers(model.stored_plan(workbook.book))
            if not breaches(model, plan) and not shortfall(model, plan, self._best):
                return False
        raise ModelError(
            f"its plan would undo that of the sheet {self.name}, which shares its cells. Choose one with --sheet."
        )

    def _clock(self) -> Clock:
        return Clock(self._seconds, caller="command")

    def _read(self, workbook: Recalculated, clock: Clock) -> tuple[Model, Recalculated, list[Place]]:
        """With the workbook as it was read, and the formulas in it that the model passes through."""
        with reporting_failure():
            workbook = workbook.with_room_for_spills(ModelReader(workbook.book, self.name, clock).changing)
            workbook.unconfirmed_inputs.clear()
            reader = ModelReader(workbook.book, self.name, clock, workbook)
            return reader.model(), workbook, reader.evaluator.computed

    def _solve(self, workbook: Recalculated, check: bool) -> None:
        clock, report = self._clock(), self.report
        model, as_read, computed = self._read(workbook, clock)
        self._model, cells = model, model.stored_plan(workbook.book)
        stored = _numbers(cells)
        report.warnings += _warnings(model, as_read)
        report.breaches = breaches(model, stored)
        if model.objective.terms:
            report.objective, report.before = model.objective_cell, figure(model.objective.at(stored))
            report.aim = model.aim.name.lower()
        try:
            self._best = plan = best_plan(model, None if report.breaches else stored, clock)
        except TimeLimitError as error:
            if error.plan is not None and not report.breaches and (gain := shortfall(model, stored, error.plan.values)):
                raise ModelError(f"{error} The plan found beats the stored one by {figure(gain)}.") from None
            raise
        gain = 0.0 if report.breaches else shortfall(model, stored, plan)
        if not (report.breaches or gain):
            if not self._objection(model, stored, workbook):
                report.after = report.before
                return
            plan = stored  # Only its blanks must become zeros, as under an AVERAGE.
        new = zip(model.changing, cells, plan, strict=True)
        values = {
            (as_read.sheets[name], cell): value
            for (name, cell), old, value in new
            if type(old) is not float or old != value
        }
        after = as_read.with_values(values, computed)
        objection = next(filter(None, (after.why_empty(sheet.name, cell) for sheet, cell in computed)), None)
        if objection := objection or self._objection(model, plan, after):
            raise ModelError(f"the workbook's own formulas do not confirm the plan that was found: {objection}.")
        self.after, report.is_changed = after, bool(values)
        report.after, report.gain = figure(model.objective.at(plan)), figure(gain) if gain else ""
        texts = [
            (name, old) for name, old in zip(model.names, cells, strict=True) if isinstance(old, str) and old.strip()
        ]
        if texts and not check:
            report.warnings.append(
                f"the changing cell {texts[0][0]} held the text {shown(texts[0][1])}, which was replaced"
            )

    def _objection(self, model: Model, plan: Plan, workbook: Recalculated) -> str | None:
        """What the workbook, with the plan in its cells, shows to be wrong."""
        try:
            with reporting_failure():
                as_stored = ModelReader(workbook.book, self.name, Clock()).model()
        except ModelError as error:
            return str(error).removesuffix(".")
        return disagreement(model, plan, as_stored) or next(
            (f"it breaks {line}" for line in breaches(model, plan)), None
        )


def _sheets_to_solve(workbook: Recalculated, wanted: str | None) -> list[str]:
    names = [sheet.name for sheet in workbook.book.sheets if has_model(workbook.book, sheet)]
    if wanted is None:
        return names
    if chosen := [name for name in names if name.casefold() == wanted.casefold()]:
        return chosen
    exists = wanted.casefold() in map(str.casefold, workbook.sheets)
    fault = f"the sheet {wanted} has no saved Solver model" if exists else f"there is no sheet named {wanted}"
    raise InputError(f"{fault}. " + (f"Models are saved on: {', '.join(names)}." if names else "No sheet has a model."))


def _numbers(cells: list[Value | None]) -> list[float]:
    return [value if isinstance(value, float) else 0.0 for value in cells]


def _warnings(model: Model, workbook: Recalculated) -> list[str]:
    warnings = []
    if not model.objective.terms:
        cell = model.objective_cell
        fault = f"the objective {cell} is empty or depends on no changing cell" if cell else "it has no objective"
        warnings.append(f"{fault}, so any plan that meets the constraints will do")
    if model.ignores_integers and any(each.relation >= Relation.INTEGER for each in model.constraints):
        warnings.append("Solver's option to ignore integer constraints is on, so the plan may have fractions")
    if workbook.unconfirmed_inputs:
        warnings.append(f"it rests on {workbook.unconfirmed_inputs[0]}, which is unconfirmed")
    return warnings
