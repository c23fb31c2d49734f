"""What a report says beyond the best plan: the next best plans, and what each rule costs.

A rule *binds* if the best plan would be better without it. Whether anything is spare does not tell: a budget with
30 left over binds if every project that is left costs more. So the problem is solved again without each rule.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.milp import DEFAULT_SECONDS, Progress, Rule, TimeLimitError, UnboundedError

RANKED_PLANS = 5
# What the rules cost is an extra, so it gets less time than the plans.
SHARE_FOR_GAINS = 1 / 2
# One hard rule must leave time for the others.
FEWEST_SHARES = 3

AnyPlan = TypeVar("AnyPlan")
# Takes a time limit, and gives the value of the best plan.
Search: TypeAlias = Callable[[float], float]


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

    def find_gains(
        self, searches: Sequence[Search | None], best: float, maximises: bool, seconds: float | None, progress: Progress
    ) -> None:
        """Each of `searches` leaves one rule out. `best` is the value under them all."""
        end = time.monotonic() + (seconds or DEFAULT_SECONDS) * SHARE_FOR_GAINS
        for done, search in enumerate(searches):
            progress(f"Finding what rule {done + 1} of {len(searches)} costs")
            share = (end - time.monotonic()) / min(len(searches) - done, FEWEST_SHARES)
            self.gains.append(_gain(search, best, maximises, share) if search else None)
        if any(gain and not gain.is_proven for gain in self.gains):
            self.notes.append("A gain marked ≥ was not proven in time, and may be larger. --seconds allows longer.")


def find_ranking(best_plans: Callable[[int], list[AnyPlan]]) -> Findings[AnyPlan]:
    """The best plan, and as many of the next best as can be proven. `best_plans` takes how many are wanted."""
    try:
        best, *others = best_plans(RANKED_PLANS)
    except TimeLimitError as error:
        if not error.proven:
            raise
        best, *others = error.proven
        unproven = f"Plan number {len(error.proven) + 1} was not proven in time. --seconds allows longer."
        return Findings(best, others, notes=[unproven], are_cut_short=True)
    except LimitError:
        return Findings(best_plans(1)[0], notes=["The next best plans are too costly to find."], are_cut_short=True)
    return Findings(best, others)


def without(rule: Rule, rules: Sequence[Rule]) -> tuple[Rule, ...] | None:
    """None if the quantities would then mean something else."""
    if rule.each and rule.each.kind in ("step", "exactly"):
        return None
    # The rule keeps its place, or the unwritten "each <= 1" would take it.
    idle = Rule(rule.text, each=rule.each and replace(rule.each, figures=np.full_like(rule.each.figures, np.nan)))
    return tuple(idle if other is rule else other for other in rules)


def _gain(search: Search, best: float, maximises: bool, seconds: float) -> Gain:
    if seconds <= 0:
        return Gain(0, is_proven=False)
    try:
        reached, is_proven = search(seconds), True
    except UnboundedError:
        return Gain(math.inf)
    except LimitError as error:
        found = error.best if isinstance(error, TimeLimitError) else None
        reached, is_proven = best if found is None else found, False
    return Gain(max(0, reached - best if maximises else best - reached), is_proven)
