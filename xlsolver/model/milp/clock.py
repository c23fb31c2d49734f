"""When a search ends: at its time limit, or with a plan that is within an accepted gap of the best."""

import copy
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any, Literal, NamedTuple, TypeAlias

from xlsolver.errors import InputError, LimitError
from xlsolver.model.values import one_number, show

DEFAULT_SECONDS = 60.0

Progress: TypeAlias = Callable[[str], None]
Caller: TypeAlias = Literal["python", "cell", "command"]
Seconds: TypeAlias = "float | Clock | None"

_MORE_TIME: dict[Caller, str] = {
    "python": "allow longer with seconds=",
    "cell": "solve it on the command line, which can be given longer than a cell",
    "command": "allow longer with --seconds",
}


class Within(NamedTuple):
    """An accepted optimality gap: an amount of the goal or, if `relative`, a share of it (0.005 for 0.5%)."""

    amount: float
    relative: bool = False

    def accepts(self, value: float, bound: float) -> bool:
        """A share is of the smaller of the two, so that it holds of the plan's value and of the best alike."""
        allowed = self.amount * min(abs(value), abs(bound)) if self.relative else self.amount
        return math.isfinite(bound) and abs(bound - value) <= allowed * (1 + 1e-9)


class TimeLimitError(LimitError):
    """Nothing was proven the best in time.

    Attributes
    ----------
    plan
        The best plan that was found, or None.
    best : float or None
        Its value.
    bound : float or None
        No plan is better than this.
    within : str or None
        The gap that the plan does meet, as it is written after "within" in a goal.
    proven : list
        Where several plans were wanted, those that were proven in time. The other attributes are then for the next.
    """

    def __init__(self, message: str, best: float | None = None, bound: float | None = None, plan: Any = None) -> None:
        super().__init__(message)
        self.best, self.bound, self.plan = best, bound, plan
        self.within: str | None = None
        self.proven: list[Any] = []


@contextmanager
def proven_as(convert: Callable[[Any], Any]) -> Iterator[None]:
    """If the time runs out in this block, the plans found so far go on in the form that its caller knows."""
    try:
        yield
    except TimeLimitError as error:
        error.proven = list(map(convert, error.proven))
        error.plan = None if error.plan is None else convert(error.plan)
        raise


class Clock:
    """The time limit of one calculation, from now, and its reports of progress.

    The `caller` decides how a message says to allow more time.
    """

    def __init__(
        self, seconds: float | None = None, progress: Progress | None = None, caller: Caller = "python"
    ) -> None:
        given = DEFAULT_SECONDS if seconds is None else one_number(seconds, "seconds")
        if given is None or given <= 0:
            raise InputError("seconds: give a time limit above 0.")
        self.seconds, self.caller, self._progress = given, caller, progress
        self._end = time.monotonic() + given

    @staticmethod
    def of(seconds: Seconds, progress: Progress | None = None) -> "Clock":
        """A new clock, or one with the same end as a clock that is running already."""
        if not isinstance(seconds, Clock):
            return Clock(seconds, progress)
        clock = copy.copy(seconds)
        clock._progress = progress or clock._progress
        return clock

    @property
    def left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    @property
    def more_time(self) -> str:
        """The caller's own way to allow more time, as a clause."""
        return _MORE_TIME[self.caller]

    def tell(self, text: str) -> None:
        if self._progress:
            self._progress(text)

    def silent(self) -> "Clock":
        """With the same end, for a part of the work whose own progress would only confuse."""
        clock = copy.copy(self)
        clock._progress = None
        return clock

    def part(self, seconds: float) -> "Clock":
        """A silent clock that ends after so many seconds, or with this one."""
        clock = self.silent()
        clock._end = min(self._end, time.monotonic() + seconds)
        return clock

    def overtime(self, seconds: float) -> "Clock":
        """A silent clock that runs so many seconds from now, even if this one has run out, with the same advice."""
        clock = self.silent()
        clock._end = time.monotonic() + seconds
        return clock

    def check(self) -> None:
        if not self.left:
            raise self.out_of_time()

    def out_of_time(
        self,
        best: float | None = None,
        bound: float | None = None,
        rank: int = 1,
        plan: Any = None,
        suggests_within: bool = True,
        allows_percentage: bool = True,
    ) -> TimeLimitError:
        """`rank` is the place, among the best plans, of the one that was being sought."""
        bound = bound if bound is not None and math.isfinite(bound) else None
        within = None if best is None or bound is None else gap_text(best, bound, allows_percentage)
        unproven = "no plan was proven the best" if rank == 1 else f"plan number {rank} was not proven"
        found = "No plan was found" if best is None else f"The best value found is {show_value(best)}"
        beyond = "" if bound is None else f", and the bound, which no plan can beat, is {show_value(bound)}"
        if rank > 1:
            advice = f"Ask for fewer plans, or {self.more_time}"
        elif suggests_within and within and best != bound:
            advice = f'To accept that plan, add "within {within}" to the goal. Or {self.more_time}'
        else:
            advice = f"Make the problem smaller, or {self.more_time}"
        message = f"{unproven} within the time limit of {show(self.seconds)} s. {found}{beyond}. {advice}."
        error = TimeLimitError(message, best, bound, plan)
        error.within = within
        return error


def gap_text(value: float, bound: float, allows_percentage: bool = True) -> str:
    """The gap, rounded up to two digits: as a percentage, unless that would be large or have no meaning."""
    gap, size = abs(bound - value), min(abs(value), abs(bound))
    is_share = allows_percentage and gap < size
    rounded = Context(2, ROUND_CEILING).create_decimal(Decimal(f"{100 * gap / size if is_share else gap:.10g}"))
    return f"{rounded.normalize():f}{'%' * is_share}"


def show_value(value: float) -> str:
    return show(value + 0.0 if value % 1 == 0 else float(f"{value:.13g}"))
