"""What a report says beyond the best plan: the next best plans, and what each rule costs.

A rule *binds* if the best plan would be better without it. Whether anything is spare does not tell: a budget with
30 left over binds if every project that is left costs more. So the problem is solved again without each rule.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from xlsolver.errors import LimitError
from xlsolver.model.milp import (
    DEFAULT_SECONDS,
    Clock,
    ListProblem,
    Progress,
    TimeLimitError,
    UnboundedError,
    best_selections,
)

RANKED_PLANS = 5
# What the rules cost is an extra, so it gets less time than the plans.
SHARE_FOR_GAINS = 1 / 2
# One hard rule must leave time for the others.
FEWEST_SHARES = 3
# Two searches in fractions may differ by this share of the same value.
NOISE = 1e-12

AnyPlan = TypeVar("AnyPlan")
AnyProblem = TypeVar("AnyProblem")
# Takes a time limit, and gives the value of the best plan.
Search: TypeAlias = Callable[[float], float | None]


class Preference(NamedTuple):
    """Which of two values is the better: the larger, the smaller, or the one that is nearer to `target`."""

    maximises: bool
    target: float | None = None
    is_approximate: bool = False
    """Whether a plan near the best will do."""

    @staticmethod
    def of(problem: ListProblem) -> "Preference":
        target = float(problem.target) if problem.goal_kind == "closest" else None
        return Preference(problem.maximises, target, problem.within is not None)

    def score(self, value: float) -> float:
        if self.target is not None:
            return -abs(value - self.target)
        return value if self.maximises else -value


class Gain(NamedTuple):
    """How much better the best plan is without a rule: `amount`, or at least that if it is not proven."""

    amount: float
    is_proven: bool = True


@dataclass
class Findings(Generic[AnyPlan]):
    """`gains` has an entry for each rule, or None where that says nothing. `notes` say what is missing, and why."""

    best: AnyPlan
    alternatives: list[AnyPlan] = field(default_factory=list)
    gains: list[Gain | None] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    are_cut_short: bool = False
    """Whether there may be more alternatives than were found."""
    out_of_time: TimeLimitError | None = None
    """Set if `best` is only the best that was found in time."""

    def find_gains(
        self,
        searches: Sequence[Search | None],
        best: float | None,
        goal: Preference,
        seconds: float | None,
        progress: Progress,
    ) -> None:
        """Each of `searches` leaves one rule out. `best` is the value under them all, and must be the very best."""
        if best is None or self.out_of_time or goal.is_approximate:
            return
        end = time.monotonic() + (seconds or DEFAULT_SECONDS) * SHARE_FOR_GAINS
        for done, search in enumerate(searches):
            progress(f"Finding what rule {done + 1} of {len(searches)} costs")
            share = (end - time.monotonic()) / min(len(searches) - done, FEWEST_SHARES)
            self.gains.append(_gain(search, best, goal, share) if search else None)
        if any(gain and not gain.is_proven for gain in self.gains):
            self.notes.append("A gain marked ≥ was not proven in time, and may be larger. --seconds allows longer.")


def find_best(best_plan: Callable[[], AnyPlan]) -> Findings[AnyPlan]:
    """The best plan alone, or else the best that was found in time."""
    try:
        return Findings(best_plan())
    except TimeLimitError as error:
        if error.plan is None:
            raise
        return Findings(error.plan, out_of_time=error)


def find_ranking(best_plans: Callable[[int], list[AnyPlan]], keeps_unproven: bool = False) -> Findings[AnyPlan]:
    """The best plan, and as many of the next best as can be proven. `best_plans` takes how many are wanted.

    If time runs out before the first is proven, that is an error, unless the caller `keeps_unproven` and marks it.
    """
    try:
        best, *others = best_plans(RANKED_PLANS)
    except TimeLimitError as error:
        if not error.proven and keeps_unproven and error.plan is not None:
            return Findings(error.plan, are_cut_short=True, out_of_time=error)
        if not error.proven:
            raise
        best, *others = error.proven
        unproven = f"Plan number {len(error.proven) + 1} was not proven in time. --seconds allows longer."
        return Findings(best, others, notes=[unproven], are_cut_short=True)
    except LimitError:
        return Findings(best_plans(1)[0], notes=["The next best plans are too costly to find."], are_cut_short=True)
    return Findings(best, others)


def search_under(eased: AnyProblem | None, solve: Callable[[AnyProblem, float], float | None]) -> Search | None:
    return None if eased is None else partial(solve, eased)


def best_value(problem: ListProblem, seconds: float) -> float | None:
    return best_selections(problem, 1, seconds)[0].value


def command_clock(seconds: float | None) -> Clock:
    """From now, with a command's advice on allowing more time."""
    return Clock(seconds, caller="command")


def _gain(search: Search, best: float, goal: Preference, seconds: float) -> Gain:
    if seconds <= 0:
        return Gain(0, is_proven=False)
    try:
        reached, is_proven = search(seconds), True
    except UnboundedError:
        return Gain(math.inf)
    except LimitError as error:
        reached, is_proven = error.best if isinstance(error, TimeLimitError) else None, False
    gain = 0 if reached is None else goal.score(reached) - goal.score(best)
    return Gain(gain if gain > abs(best) * NOISE else 0, is_proven)
