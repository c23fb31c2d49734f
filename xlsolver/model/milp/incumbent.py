"""What a search knows so far: its best plan (the incumbent), and a bound that no plan can beat."""

import math
from collections.abc import Callable

from xlsolver.model.milp.clock import Clock, Within, show_value
from xlsolver.model.milp.program import Program, Values
from xlsolver.model.values import Floats


class Incumbent:
    """`worth` turns a score into the user's value. `rank` is the place among the best plans of the one sought."""

    def __init__(
        self,
        program: Program,
        clock: Clock,
        worth: Callable[[float], float] = float,
        within: Within | None = None,
        rank: int = 1,
    ) -> None:
        self.program, self.clock, self.worth, self.within, self.rank = program, clock, worth, within, rank
        self.plan: Values | None = None
        self.duals: Floats | None = None
        self.score, self.bound = -math.inf, math.inf

    def offer(self, plan: Values | None, duals: Floats | None = None) -> None:
        """The plan must be known to meet every row."""
        if plan is not None and (score := self.program.score(plan)) > self.score:
            self.plan, self.duals, self.score, self.bound = plan, duals, score, max(self.bound, score)

    def limit(self, bound: float) -> None:
        """No plan that beats the incumbent scores more than this."""
        self.bound = max(min(self.bound, self.program.rounded_down(bound)), self.score)

    @property
    def is_proven(self) -> bool:
        if self.plan is None:
            return self.bound == -math.inf
        return self.bound < self.score + self.program.least_gain(self.plan)

    @property
    def is_done(self) -> bool:
        return self.is_proven or self.accepts(self.score, self.bound)

    def accepts(self, score: float, bound: float) -> bool:
        if self.within is None or not math.isfinite(score) or not math.isfinite(bound):
            return False
        return self.within.accepts(self.worth(score), self.worth(max(bound, score)))

    def watch(self, score: float = -math.inf, bound: float = math.inf) -> bool:
        """Report progress, with figures that are not yet checked. Returns whether they would end the search."""
        score = max(score, self.score)
        bound = max(min(self.program.rounded_down(bound), self.bound), score)
        so_far = f"best so far {show_value(self.worth(score))}" if math.isfinite(score) else "no plan yet"
        beyond = f", bound {show_value(self.worth(bound))}" if math.isfinite(bound) else ""
        self.clock.tell(f"{'Searching' if self.rank == 1 else f'Plan {self.rank}'}: {so_far}{beyond}")
        return self.accepts(score, bound)
