"""A report of plain values, filled from the model. Where a side question has no plan, a few words say why."""

import contextlib
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from xlsolver.errors import InfeasibleError, InputError, LimitError
from xlsolver.model import Plan, Problem, StageTable, frontier_of, plan_value, policy_steps, schedule_of, stages_of
from xlsolver.model.milp import Rule, TimeLimitError, best_plans_within, check_rules, sensitivity_within
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.steps import common_step
from xlsolver.workbook.area import Area
from xlsolver.workbook.findings import Findings, Preference, Search, find_ranking
from xlsolver.workbook.returns.book import ReturnsBook
from xlsolver.workbook.returns.case import Case
from xlsolver.workbook.returns.frame import Frame, draw_frame, watch_inputs
from xlsolver.workbook.returns.plans import BREAKS_A_LIMIT
from xlsolver.workbook.returns.plotted import FrontierCells
from xlsolver.workbook.returns.sensitivity import Firmness
from xlsolver.workbook.returns.stages import StageSize, draw_stages, leave_stages_out, stage_headings
from xlsolver.workbook.returns.what_fits import steps_in_total, why_no_stages
from xlsolver.workbook.sheets import BookKind, Progress

NOT_ON_OFFER = "not on offer"
NO_PLAN = "no plan"
TOO_LARGE = "too large"
MOST_FRONTIER_POINTS = 120
MOST_FRONTIER_STEPS = 50_000_000
SAMPLED_TOTALS = 10
# What a side question may take under limits, unless a time was given.
SIDE_SECONDS = 10
MOST_SEARCHES_A_SECOND = 300

# The plan's value and then its units, or the words alone.
Row: TypeAlias = list[float] | list[str]


def lay_out_values(case: Case, reason: str, progress: Progress) -> ReturnsBook:
    """`reason` says why the report is not live."""
    answers = Answers(case, progress)
    book = ReturnsBook(case, BookKind.VALUES, answers.best, progress)
    frame = draw_frame(book)
    changes = watch_inputs(book, frame.checks)
    frame.checks.require(
        "The inputs are unchanged",
        f"NOT({changes.any})",
        "Out of date: the inputs have changed, and the results are plain values from before. "
        "Save this file and run xlsolver report on it for new ones.",
    )
    _write_plan(book, frame)
    _write_stages(book, frame.results.policy)
    write_plans(book, frame.results.compared, answers.compared())
    write_ranking(book, frame.results.ranked, answers.found)

    frontier = answers.best_values()
    points = book.working_table("The best value by total", [None] * len(frontier), 2, ["Total", "Best value"])
    book.write(points, np.ravel(list(frontier.items())))
    nature = f"Not live: this report holds plain values, because {reason} They do not follow the inputs."
    book.notes += answers.found.notes
    firmness = answers.firmness(book.notes)
    frame.finish_report(nature, changes.any, FrontierCells(*points.columns()), firmness, answers.found.gains)
    book.notes.insert(0, nature)
    return book


class Answers:
    """The best plans and the cost of each rule are `found` at once. The other answers are worked out when asked for."""

    def __init__(self, case: Case, progress: Progress) -> None:
        self._problem, self._rules, self._progress = case.problem, case.rules, progress
        self._seconds = case.seconds or SIDE_SECONDS
        self._steps = steps_in_total(case.problem)
        self.found = find_ranking(lambda count: case.best_plans(count, progress))
        self.best = self.found.best
        if case.rules:
            searches = [self._search_without(rule) for rule in case.rules]
            self.found.find_gains(searches, self.best.value, Preference(case.problem.maximises), case.seconds, progress)

    def compared(self) -> list[Row]:
        """The even split, one step less, one step more, and under limits the best plan without them."""
        self._progress("Finding the plans to compare")
        rows = [self._even_split(), self._best_at(self._steps - 1), self._best_at(self._steps + 1)]
        return [*rows, self._best_of(self._problem, ())] if self._rules else rows

    def best_values(self) -> dict[float, float]:
        """The best value by total, in order: for every total if one recursion gives them, else for an even sample."""
        self._progress("Finding the best value for each total")
        problem, steps = self._problem, self._steps
        found: dict[float, float] = {}
        if not self._rules and steps * problem.returns.size <= MOST_FRONTIER_STEPS:
            with contextlib.suppress(LimitError):
                frontier = frontier_of(self._with_total(steps + 1))
                sample = np.linspace(0, len(frontier.totals) - 1, MOST_FRONTIER_POINTS).round().astype(int)
                found = dict(zip(frontier.totals[sample], frontier.values[sample], strict=True))
        else:
            for count in sorted({steps * part // SAMPLED_TOTALS for part in range(SAMPLED_TOTALS)}):
                value = self._best_at(count)[0]
                if not isinstance(value, str):
                    found[self._with_total(count).total] = value
                elif value == TOO_LARGE:
                    break
        return dict(sorted((found | {problem.total: self.best.value}).items()))

    def firmness(self, notes: list[str]) -> Firmness | None:
        """Under limits the margins alone take far fewer searches than the whole table."""
        self._progress("Finding how firm the plan is")
        ask = partial(sensitivity_within, self._problem, self._rules, self._seconds, self._progress)
        too_slow = f"under the limits it takes more than {self._seconds:g} seconds. --seconds allows longer."
        try:
            if not self._rules or self._problem.returns.size <= MOST_SEARCHES_A_SECOND * self._seconds:
                with contextlib.suppress(TimeLimitError):
                    return Firmness(ask(), is_whole=True)
            margins = ask(whole=False)
        except LimitError as error:
            reason = too_slow if isinstance(error, TimeLimitError) else "it is too much work."
            notes.append(f"How firm the plan is has been left out, with the sheet Sensitivity: {reason}")
            return None
        notes.append(f"The sheet Sensitivity is left out: {too_slow}")
        return Firmness(margins, is_whole=False)

    def _search_without(self, rule: Rule) -> Search:
        kept = tuple(other for other in self._rules if other is not rule)
        return lambda seconds: best_plans_within(self._problem, kept, 1, seconds)[0].value

    def _even_split(self) -> Row:
        """As even as whole steps allow, with the earlier destinations taking what is left over."""
        problem, step = self._problem, common_step(self._problem.units)
        each, left_over = divmod(self._steps, len(problem.names))
        if each * step.numerator >= MAX_EXACT:
            return [NOT_ON_OFFER]
        units = step.amount(each + (np.arange(len(problem.names)) < left_over))
        if (units < problem.minimum).any() or (units > problem.maximum).any():
            return [NOT_ON_OFFER]
        try:
            value = plan_value(problem.returns, units, units=problem.units, objective=problem.objective)
        except InputError:
            return [NOT_ON_OFFER]
        holds = all(outcome.holds for outcome in check_rules(self._rules, units, problem.names))
        return [value, *units] if holds else [BREAKS_A_LIMIT]

    def _best_at(self, steps: int) -> Row:
        """The best plan for a total of so many steps."""
        return [NO_PLAN] if steps < 0 else self._best_of(self._with_total(steps), self._rules)

    def _best_of(self, problem: Problem, rules: tuple[Rule, ...]) -> Row:
        try:
            return _row(best_plans_within(problem, rules, 1, self._seconds)[0])
        except InfeasibleError:
            return [NO_PLAN]
        except LimitError:
            return [TOO_LARGE]

    def _with_total(self, steps: int) -> Problem:
        return replace(self._problem, total=float(common_step(self._problem.units).amount(steps)))


def _row(plan: Plan) -> Row:
    return [plan.value, *plan.units]


def write_ranking(book: ReturnsBook, ranked: Area | None, found: Findings[Plan]) -> None:
    assert ranked
    rows = [_row(plan) for plan in (found.best, *found.alternatives)]
    if found.are_cut_short:
        rows.append([TOO_LARGE])
    book.write(ranked.before().sized(height=len(rows)), range(1, len(rows) + 1))
    write_plans(book, ranked, rows)


def write_plans(book: ReturnsBook, plans: Area | None, rows: list[Row]) -> None:
    assert plans
    for line, row in zip(plans.rows(), rows, strict=False):
        book.write(line.sized(width=len(row)), row)


def _write_plan(book: ReturnsBook, frame: Frame) -> None:
    best, weights = book.best, book.case.weights
    book.write(book.named["Optimum"], [best.value])
    book.write(book.named["Policy"], best.units)
    figures = frame.results.policy.column(2).through(frame.results.policy)
    book.write(
        figures,
        np.ravel([(step.available, step.allocated, step.earned) for step in policy_steps(book.problem, best)]),
    )
    if weights:
        book.write(book.named["Table_3"], book.problem.returns[1:].flat)
        if best.value < MAX_EXACT:
            method = weights.method if float(best.value).is_integer() else "exact"
            book.write(book.named["Table_12"], schedule_of(best.units, best.value, method=method, weighting="direct"))


def _write_stages(book: ReturnsBook, policy: Area) -> None:
    if reason := why_no_stages(book.case):
        leave_stages_out(book, reason)
        return
    tables = stages_of(book.problem)
    shapes = [(len(table.states), len(_amounts(table))) for table in tables]
    bodies = draw_stages(book, [StageSize(*shape, *shape) for shape in shapes], policy)
    for body, table in zip(bodies, tables, strict=True):
        book.write(body.above(), stage_headings(_amounts(table)))
        sums = table.values[:, : len(_amounts(table))]
        book.write(body, np.column_stack([table.states, sums, table.best, table.choice]).flat)


def _amounts(table: StageTable) -> list[float]:
    return [] if table.is_last else table.amounts.tolist()
