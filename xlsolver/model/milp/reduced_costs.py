"""The best plans of a program, by rounds in which HiGHS sees only the options of least loss.

Every plan that a round leaves out loses at least some gap from the prices' bound. If the round's best plan is within
that gap, it is the best of all. If not, its score says exactly which options still matter.

A price for each row, from the linear relaxation, and what those prices prove.

At any prices of 0 or more, no plan scores more than the prices of the bounds plus the best that each variable can
do once it pays for what it uses. Each step away from that best is a loss, which comes off the bound. So the prices
need not be exact for the bound to hold: better ones only make it tighter.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.milp.branch_and_bound import improve
from xlsolver.model.milp.clock import Clock, TimeLimitError, show_value
from xlsolver.model.milp.highs import Model
from xlsolver.model.milp.program import Program, Rows, best_of_its_choice, choice_starts
from xlsolver.model.scoring import EPSILON
from xlsolver.model.values import Floats, Ints, Mask, as_indexes

_LARGEST_COST = 1e3
# What the relaxation pays for passing a bound, so that it has a solution before it has the options for one.
_PENALTY = 1e9
_FIRST_OPTIONS = 5
_MOST_PASSES = 50
# Past this many variables, the simplex method takes far longer than an interior point.
_MOST_FOR_SIMPLEX = 5_000


@dataclass(frozen=True, eq=False)
class Prices:
    """A plan scores at most `bound`, less each variable's loss for every step that it is from its anchor."""

    bound: float
    anchors: Ints
    losses: Floats
    relaxed: Floats  # the relaxation's own solution
    of_rows: Floats  # the loss for each unit that a row has to spare

    def easy_plan(self, program: Program) -> Ints | None:
        """The best plan that comes of rounding the relaxation or of taking the least, if any meets the rows."""
        if program.choices is not None:
            return None
        down, up = np.floor(self.relaxed), np.ceil(self.relaxed)
        # The marks of the rows that are taken must go up, even where the quantities go down.
        tries = (down, up, np.where(program.high == 1, up, down), program.low)
        plans = (np.clip(it.astype(np.int64), program.low, program.high) for it in tries)
        return max(filter(program.allows, plans), key=program.score, default=None)


def prices_of(program: Program, clock: Clock) -> Prices:
    rows = ScaledRows.of(program.rows)
    if program.choices is None and len(rows.bounds) == 1:
        relaxed, prices = _by_sorting(program, rows)
    elif program.choices is None:
        relaxed, prices = _relaxation(program, rows, np.ones(len(program), bool), clock)
    else:
        relaxed, prices = _by_column_generation(program, program.choices, rows, clock)
    net, charges = program.scores - rows.charges(prices, len(program)), rows.sizes(prices, len(program))
    errors = 8 * EPSILON * (np.abs(program.scores) + charges)
    if program.choices is None:
        # A variable that breaks even has no side to lean to, and stays where the relaxation has it.
        even = np.abs(net) <= 1e3 * errors
        anchors = np.where(even, np.rint(relaxed), np.where(net > 0, program.high, program.low)).astype(np.int64)
        best = np.maximum(*(net * end + errors * np.abs(end) for end in (program.low, program.high)))
        losses = np.where(even, 0, np.abs(net) - errors)
    else:
        ceilings = best_of_its_choice(net + errors, program.choices)
        anchors, best = np.zeros(len(program), np.int64), ceilings[choice_starts(program.choices)]
        losses = ceilings - (net + errors)
    terms = np.concatenate([best, prices * rows.bounds])
    bound = math.fsum(terms.tolist()) + 4 * EPSILON * float(np.abs(terms).sum())
    return Prices(bound, np.clip(anchors, program.low, program.high), losses, relaxed, prices / rows.divisors)


@dataclass(frozen=True, eq=False)
class ScaledRows:
    """Rows in ordinary numbers, each divided by its largest factor."""

    rows: Rows
    factors: Floats
    bounds: Floats
    divisors: Floats

    @staticmethod
    def of(rows: Rows) -> "ScaledRows":
        factors = rows.factor.astype(np.float64)
        largest = np.maximum(rows.across(np.maximum, np.abs(factors)), 1)
        bounds = np.clip(rows.bound, -(10**300), 10**300).astype(np.float64)
        return ScaledRows(rows, factors / largest[rows.row], bounds / largest, largest)

    def charges(self, prices: Floats, variables: int) -> Floats:
        """What each variable pays for one step."""
        paid = self.factors * prices[self.rows.row]
        return np.bincount(as_indexes(self.rows.column), paid, variables).astype(np.float64)

    def sizes(self, prices: Floats, variables: int) -> Floats:
        return replace(self, factors=np.abs(self.factors)).charges(prices, variables)


def _by_sorting(program: Program, row: ScaledRows) -> tuple[Floats, Floats]:
    """Under one row: start with every variable at its best, and give up what earns least for its room until it fits."""
    factors = row.charges(np.ones(1), len(program))
    values = np.where(program.scores > 0, program.high, program.low).astype(np.float64)
    moves = np.where(factors > 0, program.low, program.high) - values
    movers = np.flatnonzero(moves * factors < 0)
    movers = movers[np.argsort(program.scores[movers] / factors[movers], kind="stable")]
    freed, excess = -(moves * factors)[movers], factors @ values - row.bounds[0]
    shares = np.clip((excess - (np.cumsum(freed) - freed)) / freed, 0, 1)
    values[movers] += shares * moves[movers]
    moved = movers[shares > 0]
    return values, (program.scores[moved] / factors[moved]).max(initial=0, keepdims=True)


def _by_column_generation(program: Program, choices: Ints, rows: ScaledRows, clock: Clock) -> tuple[Floats, Floats]:
    """Start with a few options of each choice, and add each one's best at the current prices."""
    edges = np.append(choice_starts(choices), len(choices))
    included = np.zeros(len(program), bool)
    included[np.linspace(edges[:-1], edges[1:] - 1, _FIRST_OPTIONS).astype(np.int64)] = True
    for _ in range(_MOST_PASSES):
        relaxed, prices = _relaxation(program, rows, included, clock)
        net = program.scores - rows.charges(prices, len(program))
        best = best_of_its_choice(net, choices)
        gains = best - best_of_its_choice(np.where(included, net, -np.inf), choices)
        entering = np.flatnonzero((net == best) & (gains > 1e-13 * np.abs(program.scores)))
        if not len(entering):
            break
        included[entering[choice_starts(choices[entering])]] = True
    return relaxed, prices


def _relaxation(program: Program, scaled: ScaledRows, included: Mask, clock: Clock) -> tuple[Floats, Floats]:
    """The values and the prices, with only the `included` variables."""
    rows, count = scaled.rows, int(included.sum())
    unit = float(np.abs(program.scores[included]).max(initial=0)) / _LARGEST_COST or 1.0
    model = Model(
        np.append(program.scores[included] / unit, np.full(len(rows), -_PENALTY)),
        np.append(program.low[included], np.zeros(len(rows))),
        np.append(program.high[included], np.full(len(rows), np.inf)),
        presolve="off",
        solver="ipm" if count > _MOST_FOR_SIMPLEX else "simplex",
    )
    # Each row gets a last entry, for what it passes its bound by.
    used = np.flatnonzero(included[rows.column])
    ends, numbers = np.searchsorted(used, rows.starts[1:]), np.arange(len(rows))
    columns = np.insert((np.cumsum(included) - 1)[rows.column[used]], ends, count + numbers)
    factors = np.insert(scaled.factors[used], ends, -1)
    model.add_rows(Rows(np.insert(rows.row[used], ends, numbers), columns, factors, rows.bound), factors, scaled.bounds)
    if program.choices is not None:
        model.add_choices(program.choices[included])
    values = np.zeros(len(program))
    if (solution := model.solve_relaxed(clock)) is None:
        return values, np.zeros(len(rows))
    values[included] = solution[0][:count]
    return values, np.maximum(solution[1][: len(rows)], 0) * unit


_FIRST_WIDTH = 30
_WIDENING = 3
# A round that cannot be the last is only there to find a good plan.
_TRIAL_NODES, _TRIAL_NODES_AMONG_OPTIONS = 500, 3000
_GLANCE_SECONDS = 0.5
_GOLDEN = (math.sqrt(5) - 1) / 2


def best_values(
    program: Program, count: int, clock: Clock, worth: Callable[[float], float] = float, known: Sequence[Ints] = ()
) -> list[Ints]:
    """The `count` best plans in order, or all if there are fewer. The first of them may be `known`.

    `worth` turns a score into the user's value.
    """
    plans = list(known)
    rounds = _Rounds(program, clock, worth)
    try:
        while len(plans) < count and (plan := rounds.best_beside(plans)) is not None:
            plans.append(plan)
    except TimeLimitError as error:
        error.proven = plans
        raise
    return plans


def cut_short(program: Program, clock: Clock, worth: Callable[[float], float]) -> TimeLimitError:
    """Our own search has no plan to show until it ends. A glance by HiGHS finds a value and a bound to report."""
    try:
        values = [worth(program.score(plan)) for plan in best_values(program, 1, Clock(_GLANCE_SECONDS), worth)]
    except TimeLimitError as error:
        return clock.out_of_time(error.best, error.bound)
    return clock.out_of_time(values[0], values[0]) if values else clock.out_of_time()


class _Rounds:
    def __init__(self, program: Program, clock: Clock, worth: Callable[[float], float]) -> None:
        self.program, self.clock, self.worth = program, clock, worth
        clock.tell("Pricing the limits")
        self.prices = prices = prices_of(program, clock)
        movable = np.flatnonzero(program.low < program.high)
        in_use = np.abs(prices.relaxed - prices.anchors)[movable] > 1e-9
        # Among equal losses, an even scatter gives a round more to work with than the first few would.
        losses = np.where(prices.losses > 1e-11 * abs(prices.bound), prices.losses, 0)[movable]
        self.order = movable[np.lexsort((movable * _GOLDEN % 1, losses, ~in_use))]
        # The least loss among the variables from each place in that order on.
        self.gaps = np.append(np.minimum.accumulate(prices.losses[self.order][::-1])[::-1], np.inf)
        # Each priced row has a variable that breaks even, and that the others in the row must trade places with.
        self.core = int(np.count_nonzero(prices.of_rows)) if program.choices is None else 2 * int(in_use.sum())

    def best_beside(self, earlier: list[Ints]) -> Ints | None:
        """The best plan that is none of the earlier ones, which are all at least as good."""
        program, bound = self.program, self.prices.bound
        if bound < program.lowest_score():
            return None
        ceiling = program.score(earlier[-1]) if earlier else bound
        best: Ints | None = None
        nodes = _TRIAL_NODES if program.choices is None else _TRIAL_NODES_AMONG_OPTIONS
        width = self.core + _FIRST_WIDTH + len(earlier)
        while best is None or program.score(best) + program.least_gain(best) <= ceiling:
            # A better plan than the best so far loses no more than this.
            room = np.inf if best is None else bound - program.score(best) - program.least_gain(best)
            that_matter = min(int(np.searchsorted(self.gaps, room, side="right")), len(self.order))
            wider = self.core + _WIDENING * (width - self.core)
            is_last = that_matter <= (width if best is None else wider)
            width, gap = (max(width, that_matter), room) if is_last else (width, self.gaps[width])
            narrowed = self._narrowed(that_matter if is_last else width, gap)
            watch = self._watcher(len(earlier) + 1, best, ceiling, is_last)
            result = improve(narrowed, best, earlier, self.clock, watch, None if is_last else nodes)
            best = best if result.plan is None else result.plan
            if result.proven and (is_last or (best is not None and self._is_within(best, gap))):
                break
            if not self.clock.left:
                reach = min(ceiling, max(result.bound, bound - gap))
                easy = None if earlier else self.prices.easy_plan(program)
                plan = max((it for it in (easy, best) if it is not None), key=program.score, default=None)
                found = None if plan is None else self.worth(program.score(plan))
                raise self.clock.out_of_time(found, self._worth_of_bound(reach), len(earlier) + 1, plan)
            if is_last and result.plan is None:
                raise LimitError("the figures are too far apart in size for a proof. Round the smallest of them.")
            if not is_last:
                width = wider
        return best

    def _is_within(self, plan: Ints, gap: float) -> bool:
        return self.program.score(plan) + self.program.least_gain(plan) > self.prices.bound - gap

    def _narrowed(self, width: int, gap: float) -> Program:
        """With only the first variables free, each as far from its anchor as a loss of `gap` allows."""
        program, anchors, free = self.program, self.prices.anchors, self.order[:width]
        reach = np.zeros(len(program), np.int64)
        losses, spans = self.prices.losses[free], (program.high - program.low)[free]
        with np.errstate(over="ignore"):
            steps = np.divide(gap, losses, out=np.full(len(free), np.inf), where=losses > 0)
        reach[free] = np.clip(steps, 1, spans)
        low, high = np.maximum(program.low, anchors - reach), np.minimum(program.high, anchors + reach)
        return replace(program, low=low, high=high)

    def _worth_of_bound(self, score: float) -> float:
        return self.worth(self.program.rounded_down(score))

    def _watcher(self, rank: int, best: Ints | None, ceiling: float, is_last: bool) -> Callable[[float, float], None]:
        known = -np.inf if best is None else self.program.score(best)

        def watch(found: float, bound: float) -> None:
            found, bound = max(found, known), max(min(bound, ceiling), known) if is_last else ceiling
            so_far = f"best so far {show_value(self.worth(found))}" if found > -np.inf else "no plan yet"
            plan = "Searching" if rank == 1 else f"Plan {rank}"
            self.clock.tell(f"{plan}: {so_far}, bound {show_value(self._worth_of_bound(bound))}")

        watch(known, ceiling)
        return watch
