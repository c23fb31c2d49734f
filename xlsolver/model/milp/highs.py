"""The one place that calls HiGHS: silently, on one thread so that it repeats itself, and open to Ctrl+C."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.program import Program, Rows, Values, choice_starts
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

# Is told the best score and the bound as they move, and may ask for a stop.
Watch = Callable[[float, float], bool | None]


class Answer(NamedTuple):
    """What HiGHS says, within its tolerances. If it `finished` with no values, there are none."""

    values: Values | None
    bound: float
    finished: bool


class Model:
    """A model to maximise. Its figures should be of moderate size."""

    def __init__(self, costs: Floats, low: Floats, high: Floats, pruned: bool = True, **options: Any) -> None:
        """Unless the program has been `pruned`, HiGHS keeps its own choice of heuristics and cuts."""
        import highspy

        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._library = highspy
        for name, value in (_ALWAYS | (_UNHELPFUL if pruned else {}) | options).items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(len(costs), low, high)
        self._highs.changeColsCost(len(costs), _indexes(len(costs)), -costs)
        self._size = len(costs)
        # For each row that was added: HiGHS's row, and whether it is that row's upper side (1) or lower side (-1).
        self._places, self._ways = np.zeros(0, np.int64), np.zeros(0, np.int64)

    def add_rows(self, rows: Rows, factors: Floats, bounds: Floats) -> None:
        """`factors` and `bounds` are those of `rows`, at the scale that HiGHS is to see. Opposite rows go in as one."""
        partners = rows.opposites
        partners = np.where(bounds + bounds[partners] >= 0, partners, -1)
        is_kept = (partners < 0) | (partners > np.arange(len(rows)))
        low, entries = np.where(partners < 0, -np.inf, -bounds[partners])[is_kept], is_kept[rows.row]
        lengths, places = np.diff(rows.starts)[is_kept], self._highs.getNumRow() + np.cumsum(is_kept) - 1
        self._places = np.append(self._places, np.where(is_kept, places, places[partners]))
        self._ways = np.append(self._ways, np.where(is_kept, 1, -1))
        self._add(np.cumsum(lengths) - lengths, rows.column[entries], factors[entries], low, bounds[is_kept])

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
        return np.array(solution.col_value), np.maximum(-np.array(solution.row_dual)[self._places] * self._ways, 0)

    def solve(self, clock: Clock, watch: Watch, start: Ints | None = None, whole: Mask | None = None) -> Answer:
        """The best whole values. `start` is a plan for the first variables, for HiGHS's heuristics to build on.

        If it is said which variables are `whole`, the values come as HiGHS has them, not rounded.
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
        values = np.array(solution.col_value) if solution.value_valid else None
        if values is not None and whole is None:
            values = np.rint(values).astype(np.int64)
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
                if watch and watch(*latest):
                    stop.set()
        finally:
            stop.set()
            done.wait(_GRACE_SECONDS)
        return str(self._highs.getModelStatus().name) if done.is_set() else None


def model_of(program: Program, costs: Floats, **options: Any) -> Model:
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
