"""The time limit of one calculation, and its reports of progress."""

import copy
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from xlsolver.errors import InputError, LimitError
from xlsolver.model.values import one_number, show

DEFAULT_SECONDS = 60.0

Progress: TypeAlias = Callable[[str], None]


class TimeLimitError(LimitError):
    """Nothing was proven in time. `best` is the value of the best plan found, and no plan is better than `bound`.

    Where several plans were wanted, `proven` has those that were found in time, and the figures are for the next.
    """

    def __init__(self, message: str, best: float | None = None, bound: float | None = None) -> None:
        super().__init__(message)
        self.best, self.bound = best, bound
        self.proven: list[Any] = []


@contextmanager
def proven_as(convert: Callable[[Any], Any]) -> Iterator[None]:
    """If the time runs out in this block, the plans proven so far go on in the form that its caller knows."""
    try:
        yield
    except TimeLimitError as error:
        error.proven = list(map(convert, error.proven))
        raise


class Clock:
    def __init__(self, seconds: float | None = None, progress: Progress | None = None) -> None:
        given = DEFAULT_SECONDS if seconds is None else one_number(seconds, "seconds")
        if given is None or given <= 0:
            raise InputError("seconds: give a time limit above 0.")
        self.seconds, self._progress = given, progress
        self._end = time.monotonic() + given

    @property
    def left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def tell(self, text: str) -> None:
        if self._progress:
            self._progress(text)

    def silent(self) -> "Clock":
        """With the same end, for a part of the work whose own progress would only confuse."""
        clock = copy.copy(self)
        clock._progress = None
        return clock

    def check(self) -> None:
        if not self.left:
            raise self.out_of_time()

    def out_of_time(self, best: float | None = None, bound: float | None = None, rank: int = 1) -> TimeLimitError:
        """`rank` is the place, among the best plans, of the one that was being sought."""
        unproven = "no plan was proven the best" if rank == 1 else f"plan number {rank} was not proven"
        found = "No plan was found" if best is None else f"The best value found is {show_value(best)}"
        beyond = "" if bound is None else f", and the bound, which no plan can beat, is {show_value(bound)}"
        advice = "round the figures or shorten the list" if rank == 1 else "ask for fewer plans"
        return TimeLimitError(
            f"{unproven} within the time limit of {show(self.seconds)} s. {found}{beyond}. "
            f"Allow longer with --seconds on the command line, or {advice}.",
            best,
            bound,
        )


def show_value(value: float) -> str:
    return show(value + 0.0 if value % 1 == 0 else float(f"{value:.13g}"))
