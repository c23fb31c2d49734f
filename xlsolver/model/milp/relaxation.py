"""The linear relaxation of a program in whole numbers, and what its duals prove.

For any duals y >= 0, and with the reduced costs d = c - y A, no plan scores more than the Lagrangian bound

    y b + the sum over the variables of max(d low, d high).

Each step of a variable away from that best end takes |d| off the bound, and so does y for each unit that a row has to
spare. The duals need not be exact for this to hold, so the bound is safe once our own rounding is allowed for
(Neumaier and Shcherbina 2004). A wide program is solved by column generation, also called sifting: HiGHS sees a few
variables, and those whose reduced costs say that they would help are added.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.exact import wholes
from xlsolver.model.milp.highs import HighsModel
from xlsolver.model.milp.program import Program, Rows, best_of_its_choice, choice_starts
from xlsolver.model.scoring import EPSILON
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import Floats, Ints, Mask, as_indexes

_LARGEST_COST = 1e3
# What the relaxation pays for passing a bound, so that it has a solution before it has the variables for one.
_PENALTY = 1e9
_FIRST_OPTIONS = 5
_MOST_PASSES = 200
# Past this many variables, the simplex method takes far longer on them all than sifting or an interior point.
MOST_FOR_SIMPLEX = 3_000
_MOST_ROUNDINGS = 30


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A plan scores at most `bound`, less each variable's reduced cost for every step that it is from its anchor."""

    bound: float
    anchors: Ints
    reduced_costs: Floats
    values: Floats  # the relaxation's own solution
    duals: Floats

    def rounded_plans(self, program: Program) -> list[Ints]:
        """Those that meet the rows, of the plans that come of rounding the relaxation or of taking the least."""
        nearest = np.clip(np.rint(self.values).astype(np.int64), program.low, program.high)
        if program.choices is not None or np.abs(nearest - self.values).max() < 1e-6:
            return [nearest] * program.allows(nearest)
        down, up = np.floor(self.values + 1e-9), np.ceil(self.values - 1e-9)
        # An indicator must go up, even where its quantity goes down.
        tries = (nearest, down, up, np.where(program.high == 1, up, down), program.low)
        return list(filter(program.allows, (np.clip(it.astype(np.int64), program.low, program.high) for it in tries)))


@dataclass(frozen=True, eq=False)
class ScaledRows:
    """Rows in ordinary numbers, each divided by its largest factor."""

    rows: Rows
    factors: Floats
    bounds: Floats
    divisors: Floats

    @staticmethod
    def of(rows: Rows) -> "ScaledRows":
        largest = np.maximum(rows.across(np.maximum, np.abs(rows.floats)), 1)
        return ScaledRows(rows, rows.floats / largest[rows.row], rows.float_bounds / largest, largest)

    def charges(self, duals: Floats, variables: int) -> Floats:
        """y A: what each variable pays for one step."""
        paid = self.factors * duals[self.rows.row]
        return np.bincount(as_indexes(self.rows.column), paid, variables).astype(np.float64)

    def sizes(self, duals: Floats, variables: int) -> Floats:
        return replace(self, factors=np.abs(self.factors)).charges(duals, variables)


class Relaxer:
    """Solves a program's relaxation, and solves it again from the same basis after a change."""

    def __init__(self, program: Program, clock: Clock) -> None:
        self.program, self.clock, self.scaled = program, clock, ScaledRows.of(program.rows)
        self._model: HighsModel | None = None
        self._columns = np.zeros(0, np.int64)  # the variables that HiGHS has, in its order
        self._excess = np.zeros(len(program.rows))  # by how much the last solution passes each row
        self._unit = float(np.abs(program.scores).max(initial=0)) / _LARGEST_COST or 1.0
        self._is_solved, rows = False, program.rows
        if program.low.dtype.kind == "f":
            self._room = self.scaled.bounds - rows.across(np.add, self.scaled.factors * program.low[rows.column])
        else:
            self._room = replace(rows, bound=rows.spare(program.low)).float_bounds / self.scaled.divisors

    def solve(self, high: Ints | None = None) -> Relaxation:
        """`high` may shut out some options of the program's choices."""
        program = self.program if high is None else replace(self.program, high=high)
        if not len(program.rows) and program.choices is None:
            values, duals = np.where(program.scores > 0, program.high, program.low).astype(np.float64), np.zeros(0)
        elif len(program.rows) == 1 and program.choices is None:
            values, duals = _by_sorting(program, self.scaled)
        else:
            if self._model is not None:
                places = len(program.rows) + np.arange(len(self._columns))
                self._model.set_bounds(places, 0 * places, (program.high - program.low)[self._columns])
            values, duals = self._by_column_generation(program)
        relaxation = _with_safe_bound(program, self.scaled, values, duals)
        if (
            self._may_be_infeasible
            and high is None
            and relaxation.bound >= program.lowest_score()
            and program.scores.any()
        ):
            # With no scores, a bound below 0 proves that there is no plan (Farkas's lemma).
            level = Relaxer(replace(program, scores=np.zeros(len(program))), self.clock).solve()
            return replace(relaxation, bound=-math.inf) if level.bound < 0 else relaxation
        return relaxation

    def solve_in_floats(self) -> tuple[Floats, Floats] | None:
        """The values and the duals, or None if they are not certain. An upper bound may be infinite."""
        values, duals = self._by_column_generation(self.program)
        return (values, duals / self.scaled.divisors) if not self._may_be_infeasible else None

    def is_far_from_feasible(self) -> bool:
        """After `solve_in_floats`: whether even the plan that passes the rows least passes one by a clear margin."""
        if self._may_be_infeasible and self.program.scores.any():
            level = Relaxer(replace(self.program, scores=np.zeros(len(self.program))), self.clock)
            return level.solve_in_floats() is None and level.is_far_from_feasible()
        return self._is_solved and bool((self._excess > 1e-6 * (1 + np.abs(self._room))).any())

    def plan_by_rounding(self) -> Ints | None:
        """Round the relaxation, tighten each row that this breaks by as much, and try again. It suits large
        quantities, which have no trouble in keeping a little inside a row."""
        program, margins = self.program, np.zeros(len(self._room))
        for _ in range(_MOST_ROUNDINGS):
            plan = np.clip(np.rint(self._by_column_generation(program)[0]).astype(np.int64), program.low, program.high)
            excess = np.maximum(-program.rows.spare(plan), 0).astype(np.float64) / self.scaled.divisors
            margins += 1.1 * excess
            widths = np.where(program.rows.opposites < 0, np.inf, self._room + self._room[program.rows.opposites])
            if not excess.any() or (2 * margins > widths).any() or self._model is None:
                break
            self._model.set_row_bounds(self._room - margins)
        if self._model is not None:
            self._model.set_row_bounds(self._room)
        return plan if program.allows(plan) else None

    @property
    def _may_be_infeasible(self) -> bool:
        """An interior point method may give up on a program that has to pay penalties."""
        return self._model is not None and (not self._is_solved or bool(self._excess.sum() > 1e-9))

    def _by_column_generation(self, program: Program) -> tuple[Floats, Floats]:
        values, duals = program.low.astype(np.float64), np.zeros(len(program.rows))
        model, is_open = self._model or self._first_model(), program.low < program.high
        for _ in range(_MOST_PASSES):
            if (solution := model.solve_relaxed(self.clock)) is None:
                break
            values[self._columns] = program.low[self._columns] + solution[0][len(duals) :]
            duals, self._excess = solution[1] * self._unit, solution[0][: len(duals)]
            net = np.where(is_open, program.scores - self.scaled.charges(duals, len(program)), -np.inf)
            if len(self._columns) == len(program) or not len(entering := self._entering(net)):
                self._is_solved = True
                break
            self._include(model, entering)
        return values, duals

    def _first_model(self) -> HighsModel:
        program, rows = self.program, self.program.rows
        is_large = program.choices is None and len(program) > MOST_FOR_SIMPLEX
        sifts = is_large and len(rows) >= 20 and len(program) > 5 * len(rows)
        nothing = np.zeros(0)
        solver = "ipm" if is_large and not sifts and program.scores.any() else "simplex"
        self._model = model = HighsModel(nothing, nothing, nothing, presolve="off", solver=solver)
        model.add_rows(rows, None, self._room)
        model.add_penalties(_PENALTY)
        if program.choices is not None:
            model.add_choices(program.choices, filled=False)
            edges = np.append(choice_starts(program.choices), len(program))
            first = np.unique(np.linspace(edges[:-1], edges[1:] - 1, _FIRST_OPTIONS).astype(np.int64))
        elif sifts:
            first = self._best_in_each_row(program.scores, program.low < program.high, 2 * _FIRST_OPTIONS)
        else:
            first = np.arange(len(program))
        self._include(model, first)
        return model

    def _entering(self, net: Floats) -> Ints:
        """The variables to add, given what each gains at the present duals."""
        program, is_new = self.program, np.ones(len(net), bool)
        is_new[self._columns] = False
        if program.choices is None:
            helps = is_new & (net > 1e-12 * _LARGEST_COST * self._unit)
            if helps.sum() <= len(self._columns) // 4:
                return np.flatnonzero(helps)
            top = np.argpartition(-np.where(helps, net, 0), most := len(self._columns) // 8)[:most]
            return np.union1d(top, self._best_in_each_row(net, helps, _FIRST_OPTIONS))
        return _best_new_options(program, net, is_new)

    def _best_in_each_row(self, net: Floats, among: Mask, count: int) -> Ints:
        rows, is_chosen = self.program.rows, np.zeros(len(net), bool)
        # Ties are scattered, or every row would pick the same few.
        scatter = 1e-9 * _LARGEST_COST * self._unit * np.sin(np.arange(len(net)) ** 2.0)
        is_used = among[rows.column] & (rows.opposites < np.arange(len(rows)))[rows.row]
        row, column = rows.row[is_used], rows.column[is_used]
        gains, starts = (net + scatter)[column], choice_starts(row)
        for _ in range(count * bool(len(row))):
            best = np.repeat(
                np.maximum.reduceat(gains, as_indexes(starts)), as_indexes(np.diff(starts, append=len(row)))
            )
            picked = np.flatnonzero(gains == best)
            is_chosen[column[picked]], gains[picked] = True, -np.inf
        return np.flatnonzero(is_chosen)

    def _include(self, model: HighsModel, variables: Ints) -> None:
        program, rows, places = self.program, self.program.rows, np.full(len(self.program), -1)
        places[variables] = np.arange(len(variables))
        entries = np.flatnonzero(places[rows.column] >= 0)
        choices = program.choices
        model.add_columns(
            program.scores[variables] / self._unit,
            (program.high - program.low)[variables].astype(np.float64),
            places[rows.column[entries]],
            rows.row[entries],
            self.scaled.factors[entries],
            None if choices is None else np.searchsorted(choices[choice_starts(choices)], choices[variables]),
        )
        self._columns = np.append(self._columns, variables)


def relaxation_afresh(program: Program, clock: Clock) -> Relaxation:
    """For a small program, with a new model for each pass and each side of an equation as a row of its own.

    Where the relaxation has several solutions, this finds the one on which the order of tied plans depends.
    """
    rows, choices = ScaledRows.of(program.rows), program.choices
    if choices is None:
        is_one, every = len(program.rows) == 1, np.ones(len(program), bool)
        solution = _by_sorting(program, rows) if is_one else _restricted(program, rows, every, clock)
        return _with_rounding_allowed_for(program, rows, *solution)
    edges, included = np.append(choice_starts(choices), len(choices)), np.zeros(len(program), bool)
    included[np.linspace(edges[:-1], edges[1:] - 1, _FIRST_OPTIONS).astype(np.int64)] = True
    for _ in range(_MOST_PASSES):
        values, duals = _restricted(program, rows, included, clock)
        entering = _best_new_options(program, program.scores - rows.charges(duals, len(program)), ~included)
        if not len(entering):
            break
        included[entering] = True
    return _with_rounding_allowed_for(program, rows, values, duals)


def _restricted(program: Program, scaled: ScaledRows, included: Mask, clock: Clock) -> tuple[Floats, Floats]:
    """The values and the duals, with only the `included` variables."""
    unit = float(np.abs(program.scores[included]).max(initial=0)) / _LARGEST_COST or 1.0
    low, high = program.low[included].astype(np.float64), program.high[included].astype(np.float64)
    model = HighsModel(program.scores[included] / unit, low, high, merges_rows=False, presolve="off", solver="simplex")
    rows, values = scaled.rows.entries(used := included[scaled.rows.column]), np.zeros(len(program))
    model.add_rows(replace(rows, column=(np.cumsum(included) - 1)[rows.column]), scaled.factors[used], scaled.bounds)
    model.add_penalties(_PENALTY)
    if program.choices is not None:
        model.add_choices(program.choices[included])
    if (solution := model.solve_relaxed(clock)) is None:
        return values, np.zeros(len(rows))
    values[included] = solution[0][: len(low)]
    return values, solution[1] * unit


def _best_new_options(program: Program, net: Floats, is_new: Mask) -> Ints:
    """Each choice's best option at the present duals, where that beats those which HiGHS has."""
    assert program.choices is not None
    best = best_of_its_choice(net, program.choices)
    gains = best - best_of_its_choice(np.where(is_new, -np.inf, net), program.choices)
    entering = np.flatnonzero((net == best) & (gains > 1e-13 * np.abs(program.scores)))
    return entering[choice_starts(program.choices[entering])]


def _by_sorting(program: Program, row: ScaledRows) -> tuple[Floats, Floats]:
    """Dantzig's rule for one row: start with every variable at its best, and give up what earns least for its room."""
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


def _with_safe_bound(program: Program, rows: ScaledRows, values: Floats, duals: Floats) -> Relaxation:
    if program.choices is None and (exact := _with_whole_duals(program, values, duals / rows.divisors)) is not None:
        return exact
    return _with_rounding_allowed_for(program, rows, values, duals)


def _with_rounding_allowed_for(program: Program, rows: ScaledRows, values: Floats, duals: Floats) -> Relaxation:
    net, charges = program.scores - rows.charges(duals, len(program)), rows.sizes(duals, len(program))
    errors = 8 * EPSILON * (np.abs(program.scores) + charges)
    if program.choices is None:
        # A variable that breaks even has no side to lean to, and stays where the relaxation has it.
        even = np.abs(net) <= 1e3 * errors
        anchors = np.where(even, np.rint(values), np.where(net > 0, program.high, program.low)).astype(np.int64)
        best = np.maximum(*(net * end + errors * np.abs(end) for end in (program.low, program.high)))
        reduced_costs = np.where(even, 0, np.abs(net) - errors)
    else:
        ceilings = best_of_its_choice(np.where(program.high > 0, net + errors, -np.inf), program.choices)
        anchors, best = np.zeros(len(program), np.int64), ceilings[choice_starts(program.choices)]
        reduced_costs = np.maximum(ceilings - (net + errors), 0)
    terms = np.concatenate([best[best != 0], duals * rows.bounds])
    bound = math.fsum(terms.tolist()) + 4 * EPSILON * float(np.abs(terms).sum())
    return Relaxation(bound, np.clip(anchors, program.low, program.high), reduced_costs, values, duals / rows.divisors)


def _with_whole_duals(program: Program, values: Floats, duals: Floats) -> Relaxation | None:
    """A network's duals are whole numbers. The bound then has no rounding at all, however large the quantities."""
    rows, whole = program.rows, np.rint(duals)
    if not program.integral or not whole.any() or (np.abs(duals - whole) > 1e-6 * np.minimum(whole, 1e3)).any():
        return None
    paid = rows.floats * whole[rows.row]
    if np.bincount(as_indexes(rows.column), np.abs(paid)).max(initial=0) + np.abs(program.scores).max() > MAX_EXACT / 2:
        return None
    net = program.scores - np.bincount(as_indexes(rows.column), paid, len(program))
    anchors = np.where(net == 0, np.rint(values), np.where(net > 0, program.high, program.low)).astype(np.int64)
    used = np.flatnonzero(net * anchors)
    bound = wholes(net[used]).dot(wholes(anchors[used])) + wholes(whole).dot(rows.bound)
    if abs(bound) > MAX_EXACT:
        return None
    return Relaxation(float(bound), np.clip(anchors, program.low, program.high), np.abs(net), values, whole)
