"""Programs with few rows: dynamic programming with Lagrangian bounds, as a beam search that backtracks.

Each stage decides one variable, or one choice among options. A state is what the decisions so far use of each row,
u, and score, v. For any multipliers y >= 0, no completion of a state at stage t scores more than

    v + y (b - u) + the sum, over the stages from t on, of max over the stage's options of (c - y a).

The last term does not depend on the state, so one product of matrices bounds thousands of states by a pool of
multipliers. The pool is fed with the duals of the linear relaxations of a few states. Any multipliers give a true
bound, so the proof does not rest on HiGHS's tolerances. States that use the same amounts are merged, as in Bellman's
recursion (Marsten and Morin 1978). Where a stage has more states than the beam is wide, the most promising go on and
the rest wait on a stack (beam-stack search: Zhou and Hansen 2005).
"""

import math
from typing import NamedTuple

import numpy as np

from xlsolver.model.milp.highs import HighsModel
from xlsolver.model.milp.incumbent import Incumbent
from xlsolver.model.milp.program import Program, Rows, choice_starts
from xlsolver.model.milp.relaxation import ScaledRows
from xlsolver.model.scoring import EPSILON
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import Floats, Ints, as_indexes

_MOST_ROWS = 12
_MOST_VALUES = 32
_MOST_OPTIONS = 20_000
# The figures that may wait on the stack, and the multipliers that are kept. Both bound the memory.
_MOST_WAITING, _POOL = 30_000_000, 2048
_SAMPLE = 256
_STATES_FOR_A_RELAXATION = 2500
# What a stage costs before it has any states, counted in states.
_STAGE_WORK = 500
_REPORT_WORK = 5e5
# A product of matrices this small stays in the cache, and on one thread.
_BLOCK = 200_000
_LARGEST_COST, _PENALTY = 100, 1e5


def has_few_rows(rows: Rows, variables: int) -> bool:
    is_dense = len(rows.column) > 0.7 * len(rows) * variables
    count = len(rows) - np.count_nonzero(rows.opposites >= 0) // 2
    return bool(0 < count <= _MOST_ROWS * (2 if is_dense else 1))


def suits_beam_search(part: Program) -> bool:
    if (
        not has_few_rows(rows := part.rows, len(part))
        or part.high.max() >= _MOST_VALUES
        or part.high.sum() > _MOST_OPTIONS
    ):
        return False
    reaches = rows.across(np.add, np.abs(rows.floats) * part.high[rows.column])
    return bool(max(reaches.max(), part.integral * np.abs(part.scores) @ part.high) < MAX_EXACT / 4)


class _Beam(NamedTuple):
    """States before `stage`, a column each. Each came by that option from that state of the `parent`."""

    stage: int
    states: Floats
    bounds: Floats
    origins: Ints
    options: Ints
    parent: "_Beam | None"

    def part(self, kept: Ints) -> "_Beam":
        states = self.states.take(as_indexes(kept), axis=1)
        return _Beam(self.stage, states, self.bounds[kept], self.origins[kept], self.options[kept], self.parent)


class _Stages:
    """A program whose variables count from 0, as stages of options. An option gives one variable one value.

    `moves` has a column for each option: what it adds to each row and then to the score, beyond its stage's first
    option, which is the best at the root's duals. An equation or a range is one row here.
    """

    def __init__(self, part: Program) -> None:
        rows, self.part, self.scaled = part.rows, part, ScaledRows.of(part.rows)
        is_kept = (rows.opposites < 0) | (rows.opposites > np.arange(len(rows)))
        places = np.cumsum(is_kept) - 1
        # From the program's own rows to these.
        self.folding = np.zeros((places[-1] + 2, len(rows)))
        self.folding[np.where(is_kept, places, places[rows.opposites]), np.arange(len(rows))] = 2 * is_kept - 1
        table = np.zeros((len(rows) + 1, len(part)))
        table[rows.row, rows.column], table[-1] = rows.floats, part.scores

        if part.choices is None:
            variables = groups = np.repeat(np.arange(len(part)), as_indexes(part.high + 1))
            values = np.arange(len(groups)) - choice_starts(groups)[groups]
        else:
            variables, values = np.arange(len(part)), np.ones(len(part), np.int64)
            groups = np.cumsum(np.diff(part.choices, prepend=-1) > 0) - 1
        moves, starts = table[np.append(is_kept, True)][:, variables] * values, choice_starts(groups)

        self.unit = float(np.abs(part.scores).max()) / _LARGEST_COST or 1.0
        self.model, self.relaxed_from = self._relaxation(), 0
        self.root = self._weights()
        net = self.root @ moves
        reduced_costs = np.maximum.reduceat(net, as_indexes(starts))[groups] - net
        anchors = np.lexsort((reduced_costs, groups))[starts]
        self.anchored = np.zeros(len(part))
        self.anchored[variables[anchors]] = values[anchors]
        self.score = math.fsum(moves[-1, anchors].tolist())
        used, moves = moves[:-1, anchors].sum(axis=1), moves - moves[:, anchors[groups]]

        # The stages that cost most or move the rows most come first, since they do most to the bounds.
        effects = reduced_costs + np.abs(self.root[:-1]) @ np.abs(moves[:-1]) / 2
        effect = np.maximum.reduceat(effects, as_indexes(starts))
        size = np.maximum.reduceat((1 / self.scaled.divisors[is_kept]) @ np.abs(moves[:-1]), as_indexes(starts))
        stage_of = np.argsort(np.lexsort((-size, -effect)))[groups]
        order = np.lexsort((reduced_costs, stage_of))
        self.moves, self.variables, self.values = moves[:, order], variables[order], values[order]
        self.starts, self.count = np.append(choice_starts(stage_of[order]), len(order)), len(starts)
        self.stage_of_variable = np.zeros(len(part), np.int64)
        self.stage_of_variable[variables] = stage_of

        bounds = rows.float_bounds
        most = bounds[is_kept] - used
        least = np.where(rows.opposites < 0, -np.inf, -bounds[rows.opposites])[is_kept] - used
        lowest, highest = self._to_come(np.minimum, self.moves), self._to_come(np.maximum, self.moves)
        self.ceilings, self.floors = most[:, None] - lowest[:-1], least[:, None] - highest[:-1]
        self.most, self.least = np.minimum(most, highest[:-1, 0]), np.maximum(least, lowest[:-1, 0])
        self.reach = highest[:, 0] - lowest[:, 0]

    def weights_at(self, stage: int, state: Floats) -> Floats:
        """The duals of that state's relaxation, negated, and then 1 for the score."""
        if stage != self.relaxed_from:
            first, last = sorted((stage, self.relaxed_from))
            moved = np.flatnonzero((first <= self.stage_of_variable) & (self.stage_of_variable < last))
            low, high = (self.anchored[moved],) * 2 if stage == last else (0 * moved, self.part.high[moved])
            self.model.set_bounds(moved, low, high)
            self.relaxed_from = stage
        self.model.set_row_bounds(self.scaled.bounds - state @ self.folding / self.scaled.divisors)
        return self._weights()

    def constants(self, weights: Floats) -> Floats:
        """For each stage, what to add to `weights` @ state for a bound. It allows for all rounding."""
        room = -weights[:-1] @ np.where(weights[:-1] < 0, self.most, self.least)
        rounding = (self.count + 4 * len(weights) + 8) * EPSILON * (np.abs(weights) @ self.reach)
        return np.asarray(self._to_come(np.maximum, weights @ self.moves) + (room + rounding))

    def _to_come(self, pick: np.ufunc, of_options: Floats) -> Floats:
        """For each stage, and for the end, the sum over the stages from there on of the figure that is picked."""
        picked = pick.reduceat(of_options, as_indexes(self.starts[:-1]), axis=-1)
        sums = np.zeros((*picked.shape[:-1], self.count + 1))
        sums[..., :-1] = np.cumsum(picked[..., ::-1], axis=-1)[..., ::-1]
        return sums

    def _relaxation(self) -> HighsModel:
        """With penalties, so that a state with no completion has duals too."""
        part = self.part
        model = HighsModel(part.scores / self.unit, np.zeros(len(part)), part.high.astype(np.float64), presolve="off")
        model.add_rows(part.rows, self.scaled.factors, self.scaled.bounds)
        model.add_penalties(_PENALTY)
        if part.choices is not None:
            model.add_choices(part.choices)
        return model

    def _weights(self) -> Floats:
        weights = self.folding @ (self.model.quick_duals() * -self.unit / self.scaled.divisors)
        weights[-1] = 1
        return weights


class BeamSearch:
    """Of `part`: the variables `kept` of the incumbent's program, counted up from the plan `base`."""

    def __init__(self, incumbent: Incumbent, base: Ints, part: Program, kept: Ints) -> None:
        self.incumbent, self.base, self.kept = incumbent, base, kept
        self.stages = stages = _Stages(part)
        self.origin = incumbent.program.score(base) + stages.score
        self.weights, self.constants = np.empty((_POOL, len(stages.root))), np.empty((_POOL, stages.count + 1))
        self.weights[0], self.constants[0] = stages.root, stages.constants(stages.root)
        # For each stage, the places in the pool of the multipliers that have served there.
        self.active = [np.zeros(1, np.int64)] * (stages.count + 1)
        self.work, self.relaxations, self.credit, self.merges = 0.0, 0, 0.0, 3
        self.hashing = (1.5 + np.sin(np.arange(len(stages.most)) + 1.0)) / np.maximum(stages.reach[:-1], 1)
        # With no plan yet, a state whose bound is below every score has no completion.
        self.hopeless = part.lowest_score() - stages.score - 1e-9 * abs(stages.score) - 1e-6 * stages.unit

    def search(self, width: int, most_work: float) -> bool:
        """Whether every plan was seen to. After its first way down, the search stops once it has done so much work."""
        incumbent, stages, nothing = self.incumbent, self.stages, np.zeros(1, np.int64)
        stack = [_Beam(0, np.zeros((len(stages.root), 1)), self.constants[:1, 0].copy(), nothing, nothing, None)]
        most_children = _MOST_WAITING // (max(stages.count, 30) * (len(stages.root) + 3))
        next_report = _REPORT_WORK
        while stack and incumbent.clock.left:
            needed = max(incumbent.needed - self.origin, self.hopeless)
            beam = self._bounded(_best_part(stack.pop(), needed, 3 * width, stack), needed)
            if beam.stage < stages.count and len(beam.bounds):
                most = min(width, most_children // (stages.starts[beam.stage + 1] - stages.starts[beam.stage]) + 1)
                stack.append(self._children(_best_part(beam, needed, most, stack), needed))
                continue
            self._offer(beam)
            if len(beam.bounds) or self.work > next_report:
                next_report = self.work + _REPORT_WORK
                incumbent.limit(self._bound_of(stack))
                incumbent.report()
            if self.work > most_work or incumbent.is_done:
                break
        incumbent.limit(bound := self._bound_of(stack))
        return bound < incumbent.needed or not stack

    def _bound_of(self, stack: list[_Beam]) -> float:
        highest = max((float(beam.bounds.max(initial=-np.inf)) for beam in stack), default=-np.inf)
        return highest + self.origin

    def _children(self, beam: _Beam, needed: float) -> _Beam:
        """With a first bound, by the multipliers of the root and, for many options, those that suit their parents."""
        stage, moves = beam.stage, self.stages.moves
        first, last = self.stages.starts[stage : stage + 2].tolist()
        by_root = self.weights[0] @ beam.states + self.constants[0, stage + 1]
        bounds = np.minimum(by_root[:, None] + self.weights[0] @ moves[:, first:last], beam.bounds[:, None])
        if last - first > 3:
            weights, constants = self.weights[self.active[stage]], self.constants[self.active[stage]]
            table = beam.states.T @ weights.T
            own = (table + constants[:, stage]).argmin(axis=1)
            changes = weights @ moves[:, first:last] + constants[:, stage + 1, None]
            np.minimum(bounds, changes[own] + table[np.arange(len(own)), own][:, None], out=bounds)
        places = np.flatnonzero(bounds >= needed)
        origins, options = np.divmod(places, last - first)
        options += first
        states = beam.states.take(as_indexes(origins), axis=1)
        states += moves.take(as_indexes(options), axis=1)
        self.work += len(places) / 10
        trail = beam._replace(states=np.empty((0, 0)), bounds=np.empty(0))
        return _Beam(stage + 1, states, bounds.take(as_indexes(places)), origins, options, trail)

    def _bounded(self, beam: _Beam, needed: float) -> _Beam:
        """Without the states that cannot lead to a better plan."""
        stages, stage, used = self.stages, beam.stage, beam.states[:-1]
        self.work += len(beam.bounds) + _STAGE_WORK
        fits = ((used <= stages.ceilings[:, stage, None]) & (used >= stages.floors[:, stage, None])).all(axis=0)
        if not fits.all():
            beam = beam.part(np.flatnonzero(fits))
        # Merging takes a sort, so while it gains little it is only tried now and then.
        if (count := len(beam.bounds)) > 100 and (self.merges > 0 or stage % 8 == 0):
            beam = beam.part(self._distinct(beam.states))
            self.merges = 3 if len(beam.bounds) < 0.9 * count else self.merges - 1
        if not count:
            return beam
        bounds = beam.states[-1] if stage == stages.count else self._bounds(beam.states, stage, needed)
        return beam._replace(bounds=np.minimum(bounds, beam.bounds)).part(np.flatnonzero(bounds >= needed))

    def _distinct(self, states: Floats) -> Ints:
        """Of the states that use the same amounts: the best, and one more for each earlier plan."""
        keys = np.zeros(states.shape[1])
        for weight, row in zip(self.hashing, states, strict=False):
            keys += weight * row
        order = np.lexsort((-states[-1], keys))
        used, places = states[:-1].take(as_indexes(order), axis=1), np.arange(len(order))
        is_new = np.append(True, (used[:, 1:] != used[:, :-1]).any(axis=0))
        return order[places - np.maximum.accumulate(np.where(is_new, places, 0)) <= len(self.incumbent.earlier)]

    def _bounds(self, states: Floats, stage: int, needed: float) -> Floats:
        active = self.active[stage] = self._multipliers_for(states, stage, needed)
        weights = np.column_stack([self.weights[active], self.constants[active, stage]])
        padded, bounds = np.vstack([states, np.ones(states.shape[1])]), np.empty(states.shape[1])
        step = max(_BLOCK // weights.size, 64)
        for first in range(0, len(bounds), step):
            (weights @ padded[:, first : first + step]).min(axis=0, out=bounds[first : first + step])
        return bounds

    def _multipliers_for(self, states: Floats, stage: int, needed: float) -> Ints:
        """Those that bound some state of a sample best, and new ones from a few states that are still alive."""
        count, before, own = states.shape[1], self.active[stage - 1], self.active[stage]
        active = before if len(own) == 1 else np.union1d(before, own)
        sample = np.ascontiguousarray(states[:, :: count // _SAMPLE + 1])
        table = self.weights[active] @ sample + self.constants[active, stage, None]
        if count > _SAMPLE or len(active) > _SAMPLE // 4:
            active = active[np.unique(table.argmin(axis=0))]
        estimates = table.min(axis=0)
        self.credit += (count + _STAGE_WORK * (count > 30)) / _STATES_FOR_A_RELAXATION
        while self.credit >= 1 and len(alive := np.flatnonzero(estimates >= needed)):
            self.credit, self.relaxations = self.credit - 1, self.relaxations + 1
            # A full pool loses its oldest, but never those of the root.
            chosen, place = alive[self.relaxations * 7919 % len(alive)], 1 + self.relaxations % (_POOL - 1)
            self.weights[place] = weights = self.stages.weights_at(stage, sample[:, chosen])
            self.constants[place] = self.stages.constants(weights)
            estimates = np.minimum(estimates, weights @ sample + self.constants[place, stage])
            estimates[chosen], active = -np.inf, np.append(active, place)
        self.credit = min(self.credit, 1)
        return active

    def _offer(self, beam: _Beam) -> None:
        for place in np.argsort(-beam.bounds, kind="stable")[: len(self.incumbent.earlier) + 1].tolist():
            plan, step = self.base.copy(), beam
            while step.parent is not None:
                option = step.options[place]
                plan[self.kept[self.stages.variables[option]]] += self.stages.values[option]
                place, step = step.origins[place], step.parent
            self.incumbent.offer(plan)


def _best_part(beam: _Beam, needed: float, most: int, stack: list[_Beam]) -> _Beam:
    """The `most` states with the highest bounds. The others that still matter go on the stack."""
    if beam.bounds.min(initial=np.inf) < needed:
        beam = beam.part(np.flatnonzero(beam.bounds >= needed))
    if len(beam.bounds) <= most:
        return beam
    order = np.argsort(-beam.bounds, kind="stable")
    stack.append(beam.part(order[most:]))
    return beam.part(order[:most])
