"""The workbook of a list being laid out: its case, its findings, and the formats that suit them.

What a workbook says about a list: the best plan, the next best, and what each rule costs.
"""

import math
import time
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.milp import (
    DEFAULT_SECONDS,
    ListProblem,
    Rule,
    Selection,
    TimeLimitError,
    UnboundedError,
    best_selections,
    check_selection,
)
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import Figures, figures_for, widest
from xlsolver.workbook.lists.case import ListCopy
from xlsolver.workbook.page import Page
from xlsolver.workbook.returns.plans import RANKED_PLANS
from xlsolver.workbook.sheets import FIRST_ROW, Kind, Progress, Sheets
from xlsolver.xlsx.format_version import FORMAT_VERSION

# What the rules cost is an extra, so it gets less time than the plans.
SHARE_FOR_GAINS = 1 / 2
# One hard rule must leave time for the others.
FEWEST_SHARES = 3


class Gain(NamedTuple):
    """How much better the best plan is without a rule: `amount`, or at least that if it is not proven."""

    amount: float
    is_proven: bool = True


@dataclass
class Findings:
    """`gains` has an entry for each rule, or None where that says nothing."""

    best: Selection
    rivals: list[Selection] = field(default_factory=list)
    gains: list[Gain | None] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def find_best(problem: ListProblem, seconds: float | None, progress: Progress) -> Findings:
    return Findings(best_selections(problem, 1, seconds, progress)[0])


def find_everything(problem: ListProblem, seconds: float | None, progress: Progress) -> Findings:
    found = _best_plans(problem, seconds, progress)
    end = time.monotonic() + (seconds or DEFAULT_SECONDS) * SHARE_FOR_GAINS
    for done, rule in enumerate(problem.rules):
        progress(f"Finding what rule {done + 1} of {len(problem.rules)} costs")
        share = (end - time.monotonic()) / min(len(problem.rules) - done, FEWEST_SHARES)
        found.gains.append(_gain_without(rule, problem, found.best.value, share))
    if any(gain and not gain.is_proven for gain in found.gains):
        found.notes.append("A gain marked ≥ was not proven in time, and may be larger. --seconds allows longer.")
    return found


def _best_plans(problem: ListProblem, seconds: float | None, progress: Progress) -> Findings:
    try:
        best, *rivals = best_selections(problem, RANKED_PLANS, seconds, progress)
    except TimeLimitError as error:
        if not error.proven:
            raise
        best, *rivals = error.proven
        unproven = f"Plan number {len(error.proven) + 1} was not proven in time. --seconds allows longer."
        return Findings(best, rivals, notes=[unproven])
    except LimitError:
        return replace(find_best(problem, seconds, progress), notes=["The next best plans are too costly to find."])
    return Findings(best, rivals)


def _gain_without(rule: Rule, problem: ListProblem, best: float, seconds: float) -> Gain | None:
    if rule.each and rule.each.kind in ("step", "exactly"):
        return None  # Without these the quantities mean something else.
    if seconds <= 0:
        return Gain(0, is_proven=False)
    # The rule keeps its place, or the unwritten "each <= 1" would take it.
    idle = Rule(rule.text, each=rule.each and replace(rule.each, figures=np.full_like(rule.each.figures, np.nan)))
    eased = replace(problem, rules=tuple(idle if other is rule else other for other in problem.rules))
    try:
        return Gain(abs(best_selections(eased, 1, seconds)[0].value - best))
    except UnboundedError:
        return Gain(math.inf)
    except LimitError as error:
        reached = error.best if isinstance(error, TimeLimitError) and error.best is not None else best
        return Gain(max(0, reached - best if problem.maximises else best - reached), is_proven=False)


SHEET_ORDER = ("Summary", "List", "Rules", "Choice", "Plans", "Checks", "Working", "Snapshot")


class ListBook(Sheets):
    def __init__(self, copy: ListCopy, kind: Kind, found: Findings, progress: Progress) -> None:
        super().__init__(kind, SHEET_ORDER, FORMAT_VERSION, progress)
        self.table, self.problem, self.found = copy.table, copy.table.problem, found
        self.headings, self.columns, self.count = copy.table.headings, copy.columns, copy.table.body.height
        self.choice = found.best.taken if copy.choice is None else tuple(copy.choice.tolist())
        self.reading_note = copy.note
        self.notes += found.notes
        self.check = check_selection(self.problem, found.best.taken)

        self.quantity_figures = figures_for(found.best.taken)
        values = [plan.value for plan in (found.best, *found.rivals)]
        self.value_figures = figures_for([*values, *np.concatenate(self.problem.goal.factors())])
        self.name_width = min(widest([*self.problem.names, self.headings[0]]) * 1.06 + 3, 48)
        self._working_columns = 0

    def figures_in(self, column: int) -> Figures | None:
        """None for a column that is mostly text."""
        cells = [cell for cell in self.columns[column] if cell is not None]
        numbers = [cell for cell in cells if isinstance(cell, float)]
        is_text = column == 0 or (2 * len(numbers) < len(cells) and column not in self.table.figures)
        return None if is_text else figures_for(numbers)

    def list_column(self, column: int) -> Area:
        """Its cells on the sheet List, without the heading."""
        return self.named["List"].column(column).moved(down=1).sized(height=self.count)

    @cached_property
    def working(self) -> Page:
        page = self.add_page("Working", hidden=True)
        self.head(page, "Working", "Steps on the way to the other sheets. There is nothing to change here.")
        return page

    def working_area(self, heading: str, height: int, width: int = 1) -> Area:
        """Empty cells on the hidden sheet, beside the last that were asked for."""
        area = self.working.area(FIRST_ROW + 1, self._working_columns + 1, height, width)
        self._working_columns += width
        self.working.write(area.above().cell(), [heading], styles.HEADING)
        return area
