"""How much of a problem fits on a sheet: whether the stage tables are shown, and whether a report is live."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlsolver.errors import LimitError
from xlsolver.model import Problem
from xlsolver.model.steps import Step, common_step, round_step, typed
from xlsolver.workbook.returns.case import Case

# With its copy of the inputs and a table of costs, a report then still fits Excel's rows and columns.
MOST_DESTINATIONS = 5_000
MOST_RETURNS = 500_000

MOST_STAGES = 100
MOST_AMOUNTS = 60
MOST_STEPS = 300
MOST_ENTRIES = 60_000
MOST_LIVE_ENTRIES = 80_000
USUAL_REACH = 40
SPARE_STEPS = 5

LIVE_OBJECTIVES = ("max", "min")
LIVE_METHODS = ("largest_remainder", "nearest", "exact")
MOST_LIVE_CONTAINERS = 100_000_000
MOST_LIVE_WEIGHTS = 5_000
# Excel compares numbers by their first 15 digits.
LARGEST_LIVE_SUM = 1e14


@dataclass(frozen=True)
class StageExtent:
    """What live stage tables cover: totals of up to `reach` steps, and one step more for the what-if."""

    step: Step
    reach: int
    amounts: NDArray[np.float64]

    @property
    def unit(self) -> float:
        return float(self.step.amount(1))

    @property
    def largest_total(self) -> float:
        return float(self.step.amount(self.reach))

    @property
    def states(self) -> NDArray[np.float64]:
        return self.step.amount(np.arange(self.reach + 2))


def check_fits_a_workbook(case: Case) -> None:
    rows, count = case.problem.returns.shape
    advice = "Offer the amounts in coarser steps, or use xlsolver solve."
    if case.points and case.points.step and count <= MOST_DESTINATIONS:
        step = round_step(float(case.problem.units[-1]) + case.points.step, MOST_RETURNS // count)
        advice = f"A step of {typed(step)} would do, and xlsolver solve takes a finer one."
    _check_table_fits("returns", rows, count, advice)
    if case.points:
        amounts = len(np.unique(case.points.given.units))
        _check_table_fits("points", amounts, count, "Give the points at the same amounts, or use xlsolver solve.")


def _check_table_fits(what: str, rows: int, count: int, advice: str) -> None:
    if count > MOST_DESTINATIONS or rows * count > MOST_RETURNS:
        raise LimitError(
            f"the table of {what} is too large for a workbook: {rows:,} amounts by {count:,} destinations, "
            f"where the limits are {MOST_RETURNS:,} cells and {MOST_DESTINATIONS:,} destinations. {advice}"
        )


def steps_in_total(problem: Problem) -> int:
    return math.floor(common_step(problem.units).count(np.array(problem.total)))


def amounts_up_to(problem: Problem, steps: float, destination: int = 0) -> NDArray[np.float64]:
    """0 and the amounts that a destination's table lists, up to a number of steps."""
    step = common_step(problem.units)
    units = problem.units[:, destination] if problem.has_costs else problem.units
    counts = np.unique(np.append(np.nan_to_num(step.count(units)), 0)).astype(np.int64)
    return step.amount(counts[counts <= steps])


def why_no_stages(case: Case, *, for_any_total: bool = False) -> str | None:
    """The reason that the stage tables cannot be shown, if they cannot. A template's are `for_any_total`."""
    problem = case.problem
    if case.rules:
        return "equation 7 does not hold under further limits."
    if case.points and for_any_total:
        return "their width would change with Step. A report has them, unless they are too large to read."
    count, steps = len(problem.names), steps_in_total(problem)
    if count > MOST_STAGES:
        return f"there are {count:,} destinations, and the limit is {MOST_STAGES}."
    if steps > MOST_STEPS:
        return f"the total is {steps:,} steps of the amounts, and the limit is {MOST_STEPS}."
    up_to = math.inf if for_any_total else steps
    amounts = max(len(amounts_up_to(problem, up_to, destination)) for destination in range(count))
    if amounts - 1 > MOST_AMOUNTS:
        return f"there are {amounts - 1:,} amounts, and the limit is {MOST_AMOUNTS}."
    if (entries := count * (steps + 1) * amounts) > MOST_ENTRIES:
        return f"the stage tables would have {entries:,} entries, and the limit is {MOST_ENTRIES:,}."
    return None


def why_not_live(case: Case) -> str | None:
    """The reason that ordinary formulas cannot follow this case, if they cannot."""
    problem, weights = case.problem, case.weights
    if case.rules:
        return "live formulas cannot search under further limits."
    if problem.multiplies:
        return "live formulas cover sums of returns, not products."
    if problem.has_costs:
        return "live formulas need one list of amounts, not a table of costs."
    if len(problem.names) * np.nanmax(np.abs(problem.returns)) >= LARGEST_LIVE_SUM:
        return "the returns are too large for a spreadsheet to add and compare exactly."
    if weights and weights.method not in LIVE_METHODS:
        return f"live formulas do not cover the method {weights.method}."
    if weights and max(weights.containers) > MOST_LIVE_CONTAINERS:
        return f"live formulas cover up to {MOST_LIVE_CONTAINERS:,} containers of a size."
    if weights and problem.returns.size > MOST_LIVE_WEIGHTS:
        return f"live formulas cover a schedule of up to {MOST_LIVE_WEIGHTS:,} figures."
    return why_no_stages(case)


def live_grid(problem: Problem) -> StageExtent:
    """Tables with room for a larger total, as far as that leaves them readable and quick."""
    steps = steps_in_total(problem)
    reach = steps + SPARE_STEPS
    # Further rows cost nothing to read, since they stay empty until needed. Further columns would.
    if len(amounts_up_to(problem, reach + 1)) == len(amounts_up_to(problem, math.inf)):
        reach = max(reach, steps * 3 // 2, USUAL_REACH)
    row_entries = len(problem.names) * len(amounts_up_to(problem, reach + 1))
    reach = max(steps, min(reach, MOST_LIVE_ENTRIES // row_entries - 2))
    return StageExtent(common_step(problem.units), reach, amounts_up_to(problem, reach + 1))
