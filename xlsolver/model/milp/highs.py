"""The one place that calls HiGHS (Huangfu and Hall 2018): silently, on one thread so that it repeats itself, and open
to Ctrl+C."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.program import Rows, Values, choice_starts
from xlsolver.model.values import Floats, Ints, Mask

_ALWAYS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "infinite_bound": 1e300}
_GLANCE_SECONDS = 0.1
# How long HiGHS is given to notice that it should stop.
_GRACE_SECONDS = 1.0


class Watch(NamedTuple):
    """Both are told the best score and the bound. The search stops as soon as those are enough."""

    report: Callable[[float, float], None] = lambda best, bound: None
    is_enough: Callable[[float, float], bool] = lambda best, bound: False

    def through(self, convert: Callable[[float], float]) -> "Watch":
        """For a model whose scores must be converted first."""
        return Watch(
            lambda best, bound: self.report(convert(best), convert(bound)),
            lambda best, bound: self.is_enough(convert(best), convert(bound)),
        )


class Answer(NamedTuple):
    """What HiGHS says, within its tolerances. If it `finished` with no values, there are none."""

    values: Values | None
    bound: float
    finished: bool


class HighsModel:
    """A model to maximise. Its figures should be of moderate size."""

    def __init__(self, costs: Floats, low: Floats, high: Floats, merges_rows: bool = True, **options: Any) -> None:
        import highspy

        self._merges_rows = merges_rows
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in (_ALWAYS | options).items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(len(costs), low, high)
        self._highs.changeColsCost(len(costs), _indexes(len(costs)), -costs)
        # For each row that was added: HiGHS's row, and whether it is that row's upper side (1) or lower side (-1).
        self._places, self._sides = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self._first_choice, self.has_no_best = 0, False

    def add_rows(self, rows: Rows, factors: Floats | None, bounds: Floats) -> None:
        """`factors` and `bounds` are those of `rows`, at the scale for HiGHS. Opposite rows may go in as one.

        Without `factors`, the rows stay empty until `add_columns` fills them.
        """
        partners = rows.opposites
        partners = np.where(self._merges_rows & (bounds + bounds[partners] >= 0), partners, -1)
        is_kept = (partners < 0) | (partners > np.arange(len(rows)))
        places = self._highs.getNumRow() + np.cumsum(is_kept) - 1
        self._places = np.append(self._places, np.where(is_kept, places, places[partners]))
        self._sides = np.append(self._sides, np.where(is_kept, 1, -1))
        low, high = np.where(partners < 0, -np.inf, -bounds[partners])[is_kept], bounds[is_kept]
        if factors is None:
            self._add(np.zeros(len(low), np.int64), np.zeros(0, np.int64), np.zeros(0), low, high)
        else:
            lengths, entries = np.diff(rows.starts)[is_kept], is_kept[rows.row]
            self._add(np.cumsum(lengths) - lengths, rows.column[entries], factors[entries], low, high)

    def add_choices(self, choices: Ints, filled: bool = True) -> None:
        """The first variables are options of these choices, unless `add_columns` is to fill them."""
        starts, count = choice_starts(choices), len(choices) * filled
        self._first_choice, ones = self._highs.getNumRow(), np.ones(len(starts))
        self._add(starts * filled, np.arange(count), np.ones(count), ones, ones)

    def add_columns(
        self, costs: Floats, high: Floats, column: Ints, row: Ints, factors: Floats, choices: Ints | None = None
    ) -> None:
        """Variables from 0 to `high`, with their entries in any order. Both they and the choices count from 0."""
        is_kept = self._sides[row] > 0
        column, row, factors = column[is_kept], self._places[row[is_kept]], factors[is_kept]
        if choices is not None:
            column, row = np.append(column, np.arange(len(costs))), np.append(row, self._first_choice + choices)
            factors = np.append(factors, np.ones(len(costs)))
        self._add_columns(costs, high, column, row, factors)

    def add_penalties(self, penalty: float) -> None:
        """Let each row be passed at this cost, so that there is always a solution. It adds a variable for each."""
        count = len(self._places)
        costs, factors = np.full(count, -penalty), -self._sides.astype(np.float64)
        self._add_columns(costs, np.full(count, np.inf), np.arange(count), self._places, factors)

    def set_bounds(self, variables: Ints, low: Values, high: Values) -> None:
        bounds = low.astype(np.float64), high.astype(np.float64)
        self._highs.changeColsBounds(len(variables), variables.astype(np.int32), *bounds)

    def set_row_bounds(self, bounds: Floats) -> None:
        """New `bounds` for all the rows that were added."""
        low, high = np.full((2, self._places.max(initial=-1) + 1), np.inf)
        high[self._places[self._sides > 0]], low[self._places[self._sides < 0]] = (
            bounds[self._sides > 0],
            bounds[self._sides < 0],
        )
        for row, sides in enumerate(zip((-low).tolist(), high.tolist(), strict=True)):
            self._highs.changeRowBounds(row, *sides)

    def solve_relaxed(self, clock: Clock) -> tuple[Floats, Floats] | None:
        """The best values, fractions allowed, and each row's dual. None if it `has_no_best`, or HiGHS gave up."""
        status = self._run(clock)
        self.has_no_best = status in ("kInfeasible", "kUnbounded", "kUnboundedOrInfeasible")
        if status != "kOptimal":
            return None
        solution = self._highs.getSolution()
        return np.array(solution.col_value), self._duals(solution)

    def quick_duals(self) -> Floats:
        """For a relaxation so small that it needs no thread and no clock."""
        self._highs.run()
        self._release()
        return self._duals(self._highs.getSolution())

    def solve(self, clock: Clock, watch: Watch, start: Values | None = None, whole: Mask | None = None) -> Answer:
        """The best whole values. `start` is a plan for the first variables, for HiGHS's heuristics to build on.

        If it is said which variables are `whole`, the values come as HiGHS has them, not rounded.
        """
        size = self._highs.getNumCol()
        kinds = np.ones(size, np.uint8) if whole is None else whole.astype(np.uint8)
        self._highs.changeColsIntegrality(size, _indexes(size), kinds)
        if start is not None:
            self._highs.setSolution(len(start), _indexes(len(start)), start.astype(np.float64))
        status = self._run(clock, watch)
        if status in ("kInfeasible", "kObjectiveBound", "kUnboundedOrInfeasible"):
            return Answer(None, -np.inf, True)
        if status is None:
            return Answer(None, np.inf, False)
        solution = self._highs.getSolution()
        values = np.array(solution.col_value) if solution.value_valid else None
        if values is not None and whole is None:
            values = np.rint(values).astype(np.int64)
        stopped_well = status in ("kOptimal", "kTimeLimit", "kSolutionLimit", "kInterrupt")
        return Answer(values, -self._highs.getInfo().mip_dual_bound if stopped_well else np.inf, status == "kOptimal")

    def _add(self, starts: Ints, columns: Ints, factors: Floats, low: Floats, high: Floats) -> None:
        self._highs.addRows(
            len(starts), low, high, len(columns), starts.astype(np.int32), columns.astype(np.int32), factors
        )

    def _add_columns(self, costs: Floats, high: Floats, column: Ints, row: Ints, factors: Floats) -> None:
        order, count = np.argsort(column, kind="stable"), len(costs)
        starts = np.searchsorted(column[order], np.arange(count)).astype(np.int32)
        entries = len(order), starts, row[order].astype(np.int32), factors[order]
        self._highs.addCols(count, -costs, np.zeros(count), high, *entries)

    def _duals(self, solution: Any) -> Floats:
        return np.asarray(np.maximum(-np.array(solution.row_dual)[self._places] * self._sides, 0))

    def _release(self) -> None:
        """On Windows, a thread that ends with HiGHS's scheduler still set up can deadlock."""
        getattr(self._highs, "resetThreadScheduler", self._highs.resetGlobalScheduler)(False)

    def _run(self, clock: Clock, watch: Watch | None = None) -> str | None:
        """HiGHS works on a thread of its own, so that this one hears Ctrl+C. None if it would not stop."""
        stop, done, latest = threading.Event(), threading.Event(), [-np.inf, np.inf]

        def interrupt_if_asked(event: Any) -> None:
            figures = [-event.data_out.mip_primal_bound, -event.data_out.mip_dual_bound]
            if watch and figures != latest and watch.is_enough(*figures):
                stop.set()
            latest[:] = figures
            event.interrupt(stop.is_set())

        def work() -> None:
            try:
                self._highs.run()
                self._release()
            finally:
                done.set()

        callback = self._highs.cbMipInterrupt if watch else self._highs.cbIpmInterrupt
        callback.subscribe(interrupt_if_asked)
        # HiGHS counts the time of all its runs on one model.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + clock.left)
        try:
            # No daemon, since Python aborts if it exits while HiGHS runs. No join, which Ctrl+C leaves confused.
            threading.Thread(target=work, daemon=False).start()
            while not done.wait(_GLANCE_SECONDS) and clock.left:
                if watch:
                    watch.report(*latest)
        finally:
            stop.set()
            done.wait(_GRACE_SECONDS)
        if not done.is_set():
            return None
        callback.unsubscribe(interrupt_if_asked)
        return str(self._highs.getModelStatus().name)


def _indexes(count: int) -> Any:
    return np.arange(count, dtype=np.int32)
