"""What a command is asked: a problem, and the points or weights that its returns came from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlsolver.errors import InputError
from xlsolver.model import Plan, Problem, schedule_of
from xlsolver.model.curves import Curves, fill
from xlsolver.model.milp import Clock, Progress, Rule, best_plans_within
from xlsolver.model.schedule.apportionment import WHOLE_TOTAL_METHODS
from xlsolver.model.values import show

WHAT_THE_FIGURES_ARE = {
    "marginal": "The figures are what each further amount adds, and are summed to totals.",
    "per_unit": "The figures are rates, and are multiplied by their amounts.",
}
BETWEEN_THE_POINTS = {"linear": "straight lines", "smooth": "a smooth curve"}


@dataclass(frozen=True)
class Points:
    """`given` has the figures as they were typed, of whatever `kind`."""

    given: Curves
    step: float | None = None
    curve: str = "linear"
    kind: str = "total"

    def totals(self) -> Curves:
        """At the points' own amounts."""
        return self._at(None)

    def filled(self) -> Curves:
        return self._at(self.step)

    def in_words(self) -> str:
        sentences = [WHAT_THE_FIGURES_ARE.get(self.kind, "")]
        if self.step is not None:
            how = BETWEEN_THE_POINTS[self.curve]
            sentences.append(f"Returns between the points are estimated, along {how}, in steps of {show(self.step)}.")
        elif self.curve != "linear":
            sentences.append("With no step, nothing is estimated between the points.")
        return " ".join(filter(None, sentences))

    def _at(self, step: float | None) -> Curves:
        given = self.given
        return fill(given.returns, step, units=given.units, method=self.curve, kind=self.kind, names=given.destinations)


@dataclass(frozen=True)
class Weights:
    """The inputs of Tables 1-4. `table` has a row per company and a column per month."""

    table: NDArray[np.float64]
    companies: tuple[str, ...]
    months: tuple[str, ...]
    containers: tuple[float, ...]
    sizes: tuple[str, ...]
    method: str = "largest_remainder"
    weighting: str = "inverse"

    def schedule(self) -> NDArray[np.float64]:
        """Table 3: every company for the first container size, then for the next."""
        if not self.containers or not all(count >= 0 for count in self.containers):
            raise InputError("containers: give a number, 0 or more, for each size, as in --containers 6200,7500.")
        for count in self.containers:
            if self.method in WHOLE_TOTAL_METHODS and not count.is_integer():
                raise InputError(
                    f"containers: {count:g} is not whole, which the method {self.method} needs. "
                    "Round it, or use the method nearest or exact."
                )
        parts = [
            schedule_of(
                self.table,
                [[count]] * len(self.companies),
                method=self.method,
                weighting=self.weighting,
                step=1,
                row_names=self.companies,
                column_names=self.months,
            )
            for count in self.containers
        ]
        return np.vstack(parts)

    def returns(self) -> NDArray[np.float64]:
        """Table 5: the schedule read as the returns of 1, 2, 3.. units, under a row of zeros."""
        return np.vstack([np.zeros(len(self.months)), self.schedule()])


@dataclass(frozen=True)
class Case:
    problem: Problem
    weights: Weights | None = None
    points: Points | None = None
    note: str = ""
    """How the input was read."""
    rules: tuple[Rule, ...] = ()
    seconds: float | None = None
    """How long a search under the rules may take."""
    clock: Clock | None = None
    """Where those seconds began before the input was read."""
    decimal_mark: str | None = None
    """That of the file, which its rules follow."""

    def best_plans(self, count: int, progress: Progress) -> list[Plan]:
        clock = self.clock or Clock(self.seconds, caller="command")
        return best_plans_within(self.problem, self.rules, count, clock, progress)
