"""What a search knows so far: its best plan (the incumbent), and a bound that no plan can beat.

Every method of search works on a region of the program. It offers the plans that it finds and lowers the bound, to
minus infinity once the region holds nothing better. It returns early only if the incumbent is done.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from xlsolver.model.milp.clock import Clock, Within, show_value
from xlsolver.model.milp.highs import Watch
from xlsolver.model.milp.program import Program, Values
from xlsolver.model.values import Floats


class Incumbent:
    """For the best plan that is none of the `earlier` ones. `worth` turns a score into the user's value."""

    def __init__(
        self,
        program: Program,
        clock: Clock,
        worth: Callable[[float], float] = float,
        within: Within | None = None,
        earlier: Sequence[Values] = (),
    ) -> None:
        self.program, self.clock, self.worth, self.within, self.earlier = program, clock, worth, within, earlier
        self.plan: Values | None = None
        self.duals: Floats | None = None
        self.score, self.bound = -math.inf, math.inf
        self.needed = -math.inf  # the least score that is better than the incumbent's, rather than tied
        self.keeps_ties = False  # see `core.keeps_ties`
        self._elsewhere = -math.inf
        self._owner: tuple[Incumbent, Callable[[float], float]] | None = None

    def proxy(self, program: Program, outer: Callable[[float], float], earlier: Sequence[Values]) -> "Incumbent":
        """For the region in other variables, whose scores `outer` turns into ours. It is done when we would be."""
        proxy = Incumbent(program, self.clock, earlier=earlier)
        proxy._owner = self, outer
        return proxy

    def offer(self, plan: Values | None, duals: Floats | None = None) -> None:
        """The plan must be known to meet every row."""
        if plan is not None and (score := self.program.score(plan)) > self.score and not self.is_earlier(plan):
            self.plan, self.duals, self.score, self.bound = plan, duals, score, max(self.bound, score)
            self.needed = score + self.program.least_gain(plan)

    def is_earlier(self, plan: Values) -> bool:
        return any((plan == other).all() for other in self.earlier)

    def limit(self, bound: float) -> None:
        """No plan in the region being searched beats both this and the incumbent."""
        self.bound = self._overall(bound, self.score)

    @contextmanager
    def beside(self, bound: float) -> Iterator[None]:
        """In this block only a part of the region is searched. The rest of it has this bound."""
        before, self._elsewhere = self._elsewhere, max(self._elsewhere, bound)
        try:
            yield
        finally:
            self._elsewhere = before

    @property
    def is_proven(self) -> bool:
        return self.bound < self.needed or self.bound == self.score

    @property
    def is_done(self) -> bool:
        return self.is_proven or self.accepts(self.score, self.bound)

    def accepts(self, score: float, bound: float) -> bool:
        """Whether a plan with this score, and this bound on the region, would be within the accepted gap."""
        bound = self._overall(bound, score := max(score, self.score))
        if self._owner:
            return self._owner[0].accepts(*map(self._owner[1], (score, bound)))
        return bool(self.within and math.isfinite(score) and self.within.accepts(self.worth(score), self.worth(bound)))

    def report(self, score: float = -math.inf, bound: float = math.inf) -> None:
        """Tell the progress. The figures given may be as yet unchecked."""
        bound = self._overall(bound, score := max(score, self.score))
        if self._owner:
            return self._owner[0].report(*map(self._owner[1], (score, bound)))
        so_far = f"best so far {show_value(self.worth(score))}" if math.isfinite(score) else "no plan yet"
        beyond = f", bound {show_value(self.worth(bound))}" if math.isfinite(bound) else ""
        self.clock.tell(f"{f'Plan {len(self.earlier) + 1}' if self.earlier else 'Searching'}: {so_far}{beyond}")

    @property
    def watch(self) -> Watch:
        return Watch(self.report, self.accepts)

    def _overall(self, bound: float, score: float) -> float:
        return max(min(self.bound, self.program.rounded_down(max(bound, self._elsewhere))), score)
