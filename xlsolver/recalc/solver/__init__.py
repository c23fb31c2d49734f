"""Solving the models that Excel's Solver saved in a workbook.

A sheet's `saved_model` is proven linear by an `evaluation` of its formulas on `linear` expressions, and `plans` finds
its optimum. The plan is put into a copy of the workbook, which is recalculated. That copy is kept only if its own
formulas give the objective and every side of a constraint as the linear model does.
"""

from collections import Counter
from itertools import starmap
from typing import NamedTuple

from xlsolver.errors import InputError
from xlsolver.model.milp.clock import Clock, TimeLimitError
from xlsolver.recalc.engine import reporting_failure
from xlsolver.recalc.outcome import ModelReport, Place, Recalculation
from xlsolver.recalc.solver.linear import ModelError
from xlsolver.recalc.solver.plans import Plan, best_plan, breaches, disagreement, figure, shortfall
from xlsolver.recalc.solver.recalculated import Recalculated, overall
from xlsolver.recalc.solver.saved_model import ModelReader, Relation, SolverModel, has_model
from xlsolver.xlsx.addresses import Cell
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
    first = Recalculated.of(content, fast)
    names, refused = _sheets_to_solve(first, sheet), dict[str, ModelReport]()
    while True:
        attempts = [_Attempt(first, name, seconds) for name in names if name not in refused]
        last = _with_plans(first, attempts, check)
        # A model that was solved, and then lost its plan to another's, must get its old cells back.
        if not (undone := {each.name: each.report for each in attempts if each.is_written and each.report.refusal}):
            break
        refused |= undone
    reports = refused | {each.name: each.report for each in attempts}
    return first.result if last is first else overall(content, first.result, last), [reports[name] for name in names]


def _with_plans(workbook: Recalculated, attempts: list["_Attempt"], check: bool) -> Recalculated:
    """Plans are put in together, so that a workbook of many independent models is recalculated once."""
    uses = Counter(cell for each in attempts for cell in each.changing)
    apart = {each for each in attempts if all(uses[cell] == 1 for cell in each.changing)}
    batch: list[_Attempt] = []
    while waiting := [each for each in attempts if each.proposal]:
        batch = batch or [each for each in waiting if each in apart] or waiting[:1]
        proposals = [each.proposal for each in batch if each.proposal]
        after = workbook.with_values(
            {(workbook.sheets[name], cell): value for each in proposals for (name, cell), value in each.values.items()},
            [(workbook.sheets[name], cell) for each in proposals for name, cell in each.computed],
        )
        if batch[1:] and (sound := [each for each in batch if each.is_unchanged_in(after)]) != batch:
            batch = sound or batch[:1]  # The others read a plan of the batch, and wait for it.
            continue
        if (confirmed := [each for each in batch if each.confirm(after)]) != batch:
            batch = confirmed
            continue
        if not check:
            affected = [each for each in attempts if each not in batch and not each.is_unchanged_in(after)]
            if victim := next((each for each in affected if each.is_undone(after, attempts, batch[0])), None):
                if not batch[1:]:
                    batch[0].refuse(
                        f"its plan would undo that of the sheet {victim.name}, which shares its cells. "
                        "Choose one with --sheet."
                    )
                batch = batch[:1] if batch[1:] else []
                continue
            workbook = after
            for each in affected:
                each.solve(workbook)
        for each in batch:
            each.accept(is_written=not check)
        batch = []
    return workbook


class _Proposal(NamedTuple):
    """A new plan: the `values` to type in, and the formulas that the model passes through."""

    model: SolverModel
    plan: Plan
    values: dict[tuple[str, Cell], float]
    computed: list[tuple[str, Cell]]


class _Attempt:
    """Solving one sheet's model. It has a `proposal` while a new plan is yet to be accepted or refused."""

    def __init__(self, workbook: Recalculated, name: str, seconds: float | None) -> None:
        self.name, self.report, self._seconds = name, ModelReport(name), seconds
        self.proposal: _Proposal | None = None
        self.is_written = False
        self._model: SolverModel | str = ""  # or why it cannot be read
        self._cells: list[Value | None] = []
        self._best: Plan = []
        self._turns = 0
        self.solve(workbook)

    @property
    def changing(self) -> list[tuple[str, Cell]]:
        return self._model.changing if isinstance(self._model, SolverModel) else []

    def solve(self, workbook: Recalculated) -> None:
        earlier, self.report = self.report, ModelReport(self.name)
        self._model, self.proposal = "", None
        self._turns += 1
        try:
            self._propose(workbook)
        except InputError as error:
            self._model = self._model or str(error)
            self.refuse(str(error))
        if self.is_written and not self.report.refusal:
            self.report.before, self.report.breaches, self.report.is_changed = earlier.before, earlier.breaches, True

    def refuse(self, reason: str) -> None:
        self.proposal = None
        self.report.refuse(reason)

    def confirm(self, workbook: Recalculated) -> bool:
        """Refuses the proposal unless the workbook, which has it in its cells, bears it out."""
        assert self.proposal
        model, plan, _, computed = self.proposal
        objection = next(filter(None, starmap(workbook.why_empty, computed)), None)
        if objection := objection or self._objection(model, plan, workbook):
            self.refuse(f"the workbook's own formulas do not confirm the plan that was found: {objection}.")
        return not objection

    def accept(self, is_written: bool) -> None:
        assert self.proposal
        (model, plan, values, _), self.proposal = self.proposal, None
        self.report.is_changed |= bool(values)
        if not is_written:
            return
        cells = zip(model.names, self._cells, strict=True)
        texts = [f"{name} held the text {shown(old)}" for name, old in cells if isinstance(old, str) and old.strip()]
        self.report.warnings += [f"the changing cell {text}, which was replaced" for text in texts[:1]]
        self._cells, self.is_written = list(plan), True

    def is_unchanged_in(self, workbook: Recalculated) -> bool:
        """Whether the model has the same figures there, and either its own plan or the one that it has proposed."""
        if (model := self._read_again(workbook)) != self._model:
            return False
        proposed = list(self.proposal.plan) if self.proposal else None
        return isinstance(model, str) or model.stored_plan(workbook.book) in (self._cells, proposed)

    def is_undone(self, workbook: Recalculated, attempts: list["_Attempt"], by: "_Attempt") -> bool:
        """Whether another's plan spoils this one for good. Of two models with the same cells, the first has them."""
        if self.report.refusal or self.proposal:
            return False
        if isinstance(model := self._read_again(workbook), str) or model != self._model:
            return self._turns > len(attempts)  # They go round in a circle.
        plan = _numbers(model.stored_plan(workbook.book))
        is_spoilt = bool(breaches(model, plan) or shortfall(model, plan, self._best))
        return is_spoilt and attempts.index(self) < attempts.index(by)

    def _clock(self) -> Clock:
        return Clock(self._seconds, caller="command")

    def _read(self, workbook: Recalculated, clock: Clock) -> tuple[SolverModel, Recalculated, list[Place]]:
        """With the workbook as it was read, and the formulas in it that the model passes through."""
        with reporting_failure():
            workbook = workbook.with_room_for_spills(ModelReader(workbook.book, self.name, clock).changing)
            workbook.unconfirmed_inputs.clear()
            reader = ModelReader(workbook.book, self.name, clock, workbook)
            return reader.model(), workbook, reader.evaluator.computed

    def _read_again(self, workbook: Recalculated) -> SolverModel | str:
        try:
            return self._read(workbook, self._clock())[0]
        except InputError as error:
            return str(error)

    def _propose(self, workbook: Recalculated) -> None:
        clock, report = self._clock(), self.report
        model, as_read, computed = self._read(workbook, clock)
        self._model, self._cells = model, model.stored_plan(workbook.book)
        stored = _numbers(self._cells)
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
        new = zip(model.changing, self._cells, plan, strict=True)
        values = {place: value for place, old, value in new if type(old) is not float or old != value}
        self.proposal = _Proposal(model, plan, values, [(sheet.name, cell) for sheet, cell in computed])
        report.after, report.gain = figure(model.objective.at(plan)), figure(gain) if gain else ""

    def _objection(self, model: SolverModel, plan: Plan, workbook: Recalculated) -> str | None:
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


def _warnings(model: SolverModel, workbook: Recalculated) -> list[str]:
    warnings = list(model.warnings)
    if not model.objective.terms:
        cell = model.objective_cell
        fault = f"the objective {cell} is empty or depends on no changing cell" if cell else "it has no objective"
        warnings.append(f"{fault}, so any plan that meets the constraints will do")
    if model.ignores_integers and any(each.relation >= Relation.INTEGER for each in model.constraints):
        warnings.append("Solver's option to ignore integer constraints is on, so the plan may have fractions")
    if workbook.unconfirmed_inputs:
        warnings.append(f"it rests on {workbook.unconfirmed_inputs[0]}, which is unconfirmed")
    return warnings
