"""The one place that calls HiGHS: silently, on one thread so that it repeats itself, and open to Ctrl+C."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.program import Program, Rows, choice_starts
from xlsolver.model.values import Floats, Ints, Mask

_ALWAYS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# After pruning, these cost more time than they save.
_UNHELPFUL = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_lp_age_limit": 1,
    "mip_pool_age_limit": 1,
    "mip_heuristic_effort": 0.0,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}
# These pay on a list, but not on a few options for each destination.
_FOR_HARD_SEARCHES = ("mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_allow_restart")
_FEW_OPTIONS = 1500
_GLANCE_SECONDS = 0.1
# How long HiGHS is given to notice that it should stop.
_GRACE_SECONDS = 1.0

# Is told the best score and the bound as they move.
Watch = Callable[[float, float], None]


class Answer(NamedTuple):
    """What HiGHS says, within its tolerances. If it `finished` with no values, there are none."""

    values: Ints | None
    bound: float
    finished: bool


class Model:
    """A model to maximise. Its figures should be of moderate size."""

    def __init__(self, costs: Floats, low: Floats, high: Floats, **options: float | str) -> None:
        import highspy

        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._library = highspy
        for name, value in (_ALWAYS | _UNHELPFUL | options).items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(len(costs), low, high)
        self._highs.changeColsCost(len(costs), _indexes(len(costs)), -costs)
        self._size = len(costs)

    def add_rows(self, rows: Rows, factors: Floats, bounds: Floats) -> None:
        """`factors` and `bounds` are those of `rows`, at the scale that HiGHS is to see."""
        self._add(rows.starts[:-1], rows.column, factors, np.full(len(rows), -np.inf), bounds)

    def add_choices(self, choices: Ints) -> None:
        """The first variables are options of these choices."""
        starts = choice_starts(choices)
        self._add(starts, _indexes(len(choices)), np.ones(len(choices)), np.ones(len(starts)), np.ones(len(starts)))

    def _add(self, starts: Ints, columns: Ints, factors: Floats, low: Floats, high: Floats) -> None:
        self._highs.addRows(
            len(starts), low, high, len(columns), starts.astype(np.int32), columns.astype(np.int32), factors
        )

    def solve_relaxed(self, clock: Clock) -> tuple[Floats, Floats] | None:
        """The best values, fractions allowed, and the price of each row. None if there is no best."""
        if self._run(clock) != "kOptimal":
            return None
        solution = self._highs.getSolution()
        return np.array(solution.col_value), -np.array(solution.row_dual)

    def solve(self, clock: Clock, watch: Watch, start: Ints | None = None, whole: Mask | None = None) -> Answer:
        """The best whole values. `start` is a plan for the first variables, for HiGHS's heuristics to build on.

        If only some variables are `whole`, the values of the others mean nothing.
        """
        kinds = np.ones(self._size, np.uint8) if whole is None else whole.astype(np.uint8)
        self._highs.changeColsIntegrality(self._size, _indexes(self._size), kinds)
        if start is not None:
            self._highs.setSolution(len(start), _indexes(len(start)), start.astype(np.float64))
        status = self._run(clock, watch)
        if status in ("kInfeasible", "kObjectiveBound", "kUnboundedOrInfeasible"):
            return Answer(None, -np.inf, True)
        if status is None:
            return Answer(None, np.inf, False)
        solution = self._highs.getSolution()
        values = np.rint(solution.col_value).astype(np.int64) if solution.value_valid else None
        stopped_well = status in ("kOptimal", "kTimeLimit", "kSolutionLimit", "kInterrupt")
        return Answer(values, -self._highs.getInfo().mip_dual_bound if stopped_well else np.inf, status == "kOptimal")

    def _run(self, clock: Clock, watch: Watch | None = None) -> str | None:
        """HiGHS works on a thread of its own, so that this one hears Ctrl+C. None if it would not stop."""
        stop, done, latest = threading.Event(), threading.Event(), [-np.inf, np.inf]

        def interrupt_if_asked(event: Any) -> None:
            latest[:] = -event.data_out.mip_primal_bound, -event.data_out.mip_dual_bound
            event.interrupt(stop.is_set())

        def work() -> None:
            try:
                self._highs.run()
                # On Windows, a thread that ends with HiGHS's scheduler still set up can deadlock.
                reset = getattr(self._highs, "resetThreadScheduler", self._highs.resetGlobalScheduler)
                reset(False)
            finally:
                done.set()

        for callback in (self._highs.cbMipInterrupt, *([] if watch else [self._highs.cbIpmInterrupt])):
            callback.subscribe(interrupt_if_asked)
        self._highs.setOptionValue("time_limit", clock.left)
        try:
            # No daemon, since Python aborts if it exits while HiGHS runs. No join, which Ctrl+C leaves confused.
            threading.Thread(target=work, daemon=False).start()
            while not done.wait(_GLANCE_SECONDS) and clock.left:
                if watch:
                    watch(*latest)
        finally:
            stop.set()
            done.wait(_GRACE_SECONDS)
        return str(self._highs.getModelStatus().name) if done.is_set() else None


def model_of(program: Program, costs: Floats, **options: float | str) -> Model:
    """For a program whose factors are small enough to pass as they are."""
    if program.choices is not None and len(program) <= _FEW_OPTIONS:
        options |= dict.fromkeys(_FOR_HARD_SEARCHES, False)
    model = Model(costs, program.low.astype(np.float64), program.high.astype(np.float64), **options)
    # Half a unit lets in no other whole numbers, and keeps a plan that just fits clear of HiGHS's rounding.
    bounds = program.rows.bound.astype(np.float64) + 0.5
    model.add_rows(program.rows, program.rows.factor.astype(np.float64), bounds)
    if program.choices is not None:
        model.add_choices(program.choices)
    return model


def _indexes(count: int) -> Any:
    return np.arange(count, dtype=np.int32)
