"""A change of variables that turns large quantities with large factors into small ones. Variables count from 0.

Near the best plan, the rows leave a long, thin sliver, along which branch and bound would creep one step at a time.
A move such as "81 more of A and 100 fewer of C" hardly changes any row. In a basis of such moves, the same plans are
a few steps apart (Aardal, Hurkens and Lenstra 2000). The LLL algorithm (Lenstra, Lenstra and Lovász 1982) finds the
basis, and Babai's nearest plane (1986) an origin amid the plans. The change is unimodular: it is made of whole steps
and can be undone in whole steps. So no plan is lost or added, however well or badly the reduction goes.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.exact import Wholes, wholes
from xlsolver.model.milp.program import Program, Rows
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import Floats, Ints

_MOST_REDUCED = 50
_MOST_SWAPS = 20_000
_WORST_CONDITION = 1e4


@dataclass(frozen=True, eq=False)
class Basis:
    """`program` has a variable for each row of `steps`, and counts from the plan `origin`."""

    program: Program
    origin: Wholes
    steps: Wholes

    def plan(self, values: Ints) -> Ints:
        return np.asarray(self.origin + wholes(values).dot(self.steps), np.int64)

    def coordinates(self, plan: Ints) -> Ints:
        """The values that give this plan, by Gaussian elimination without fractions (Bareiss 1968)."""
        table, last = np.column_stack([self.steps.T, wholes(plan) - self.origin]), 1
        # The moves that were not reduced have a variable to themselves, and are settled at once.
        values, is_open = wholes(np.zeros(len(plan))), np.ones(len(plan), bool)
        for row in table[np.count_nonzero(table[:, :-1], axis=1) == 1]:
            (move,) = np.flatnonzero(row[:-1])
            values[move], is_open[move] = row[-1] // row[move], False
        table[:, -1] -= table[:, :-1].dot(values)
        table = table[:, np.append(is_open, True)]
        table = table[table[:, :-1].any(axis=1).astype(bool)]
        for place in range(len(table)):
            pivot = place + np.flatnonzero(table[place:, place])[0]
            table[[place, pivot]] = table[[pivot, place]]
            row = table[place].copy()
            table = (table * row[place] - np.outer(table[:, place], row)) // last
            table[place], last = row, row[place]
        values[is_open] = table[:, -1] // last
        return values.astype(np.int64)


def in_reduced_basis(part: Program, clock: Clock) -> Basis | None:
    """The same plans as those of `part`, or None if it shows that there are none."""
    size = len(part)
    factors = wholes(np.zeros((len(part.rows), size)))
    factors[part.rows.row, part.rows.column] = wholes(part.rows.factor)
    unit = wholes(np.eye(size))
    as_it_is = Basis(part, wholes(part.low), unit)
    least, most = np.append(wholes(part.low), _least(part, factors)), np.append(wholes(part.high), part.rows.bound)
    order = np.argsort(-part.high, kind="stable")
    reduced = min(int((part.high > 1).sum()), _MOST_REDUCED)
    if (least > most).any():
        return None
    if not reduced:
        return as_it_is
    # What a step does to each variable and each row, which `weights` turn into shares of their ranges.
    moves, weights = np.hstack([unit, factors.T])[order], 1 / ((most - least).astype(np.float64) + 0.1)
    reduction = _Reduction(moves[:reduced], weights, clock)
    for place in range(reduced, size):
        moves[place] = reduction.shortened(moves[place], reduced)
    middle = (least + most) // 2
    origin = middle - reduction.shortened(middle, reduced)

    offset, others = (least + most - 2 * origin).astype(np.float64) * weights / 2, part.high[order[reduced:]]
    if (ranges := _ranges(moves.astype(np.float64) * weights, offset, others)) is None:
        return as_it_is
    low, high = np.append(ranges[0], 0 * others), np.append(ranges[1], others)
    if (low > high).any():
        return None
    origin = origin + wholes(low).dot(moves)

    rows = [Rows.one(np.arange(size), moves[:, it], most[it] - origin[it]) for it in range(len(most))]
    rows += [Rows.one(np.arange(size), -moves[:, it], origin[it]) for it in order[:reduced]]
    scores = moves[:, :size].dot(np.array(list(map(Fraction, part.scores.tolist())))).astype(np.float64)
    program = Program(np.where(high > low, scores, 0), part.integral, 0 * low, high - low, Rows.joined(rows))
    return None if program.open_part() is None else Basis(program, origin[:size], moves[:, :size])


def _ranges(moves: Floats, offset: Floats, others: Ints) -> tuple[Ints, Ints] | None:
    """The least and most of each reduced move with which the moves can add up to within a half of `offset` everywhere.

    The last moves are not reduced, and go from 0 to `others`. None if rounding leaves the answer uncertain.
    """
    short, rest = np.split(moves, [len(moves) - len(others)])
    lengths = np.linalg.norm(short, axis=1)
    if np.linalg.cond(short / lengths[:, None]) > _WORST_CONDITION:
        return None
    inverse = np.linalg.pinv(short / lengths[:, None]) / lengths
    rounding = 1e-6 + 1e-10 * (np.abs(offset) + others @ np.abs(rest)).max()
    centre = (offset - others / 2 @ rest) @ inverse
    radius = (0.5 + rounding) * np.abs(inverse).sum(axis=0) + others / 2 @ np.abs(rest @ inverse)
    if (np.abs(centre) + radius).max() > MAX_EXACT / 4:
        return None
    return np.ceil(centre - radius).astype(np.int64), np.floor(centre + radius).astype(np.int64)


def _least(part: Program, factors: Wholes) -> Wholes:
    """The least that each row can be, by the variables' bounds or by a row that is its opposite."""
    least = part.rows.extreme(np.minimum, part.high)
    places = {tuple(-row): place for place, row in enumerate(factors)}
    for row, bound in zip(factors, part.rows.bound, strict=True):
        if (opposite := places.get(tuple(row))) is not None:
            least[opposite] = max(least[opposite], -bound)
    return least


class _Reduction:
    """Reduces the rows of `moves` in place. They stay exact: rounding can only make for a poorer choice of them."""

    def __init__(self, moves: Wholes, weights: Floats, clock: Clock) -> None:
        self.moves, self.weights = moves, weights
        # The scaled moves are `triangle` @ `axes`, and the axes are at right angles.
        self.axes, self.triangle = np.zeros(moves.shape), np.zeros((len(moves), len(moves)))
        place = swaps = 0
        while place < len(moves):
            clock.check()
            moves[place] = self.shortened(moves[place], place)
            rest, along = moves[place].astype(np.float64) * weights, self.triangle[place]
            along[:] = 0
            for _ in range(2):
                along[:place] += (shares := self.axes[:place] @ rest)
                rest -= shares @ self.axes[:place]
            along[place] = max(float(np.linalg.norm(rest)), 1e-100)
            self.axes[place] = rest / along[place]
            is_shorter = place and np.hypot(*along[place - 1 : place + 1]) < 0.95 * self.triangle[place - 1, place - 1]
            if is_shorter and (swaps := swaps + 1) < _MOST_SWAPS:
                moves[[place - 1, place]] = moves[[place, place - 1]]
                place -= 1
            else:
                place += 1

    def shortened(self, move: Wholes, count: int) -> Wholes:
        """Less the whole numbers of the first `count` moves that come nearest to it."""
        for _ in range(5):
            along, before = self.axes[:count] @ (move.astype(np.float64) * self.weights), move
            for place in reversed(range(count)):
                if abs(times := along[place] / self.triangle[place, place]) > 0.51:
                    along -= float(round(times)) * self.triangle[place, :count]
                    move = move - round(times) * self.moves[place]
            if move is before:
                break
        return move
