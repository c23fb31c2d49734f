"""The Lagrangian bound of the multiple-choice knapsack problem, and the reduced cost of each option.

Relax the limit on the total with a Lagrange multiplier p. Each destination then chooses by itself:

    L(p) = p * total + sum over n of max(R_n(y) - p y)

The reduced cost of an option is how far its R_n(y) - p y falls short of that maximum. A plan is worth L(p), less the
reduced costs of its options, less p for each unit unspent, so L(p) is an upper bound. The least L(p) is the value of
the linear relaxation, which is the problem on each destination's upper concave hull. L is convex and piecewise linear,
and is minimised by intersecting two of its pieces at a time.

The cardinality bound is tighter where the relaxation takes part of a project. Only so many destinations can get more
than their least, and too few of them cannot earn enough. A second multiplier enforces that number. This settles
projects of nearly equal cost, and strongly correlated ones, whose return is their cost and a constant.

H. Kellerer, U. Pferschy and D. Pisinger, Knapsack Problems (Springer, 2004). The cardinality bound follows Martello
and Toth's for the 0-1 problem, which that book describes.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from xlsolver.model.menu import first_and_last, pick
from xlsolver.model.scoring import EPSILON
from xlsolver.model.values import Floats, Ints, Mask

_MAX_ITERATIONS = 60
# NumPy adds up an array in pairs, so a term is rounded at most so often however many there are.
_PAIRWISE_ROUNDINGS = 40


class Tables(NamedTuple):
    """A row per destination, and a total within their range. -inf scores what is not on offer."""

    amounts: Floats
    scores: Floats
    total: int
    at_most: bool
    # Whether the search adds up the scores without rounding.
    integral: bool


@dataclass(frozen=True, eq=False)
class LagrangianBound:
    multiplier: float
    bound: float
    reduced_costs: Floats
    # How far rounding may have moved the bound or a sum of reduced costs.
    noise: float
    # The relaxed optimum is a blend of two plans, given as columns: this share of `over`, the rest of `under`.
    under: Ints
    over: Ints
    blend: float
    # The bound and the reduced costs say nothing of plans that score less than this.
    holds_above: float = -np.inf

    def blended(self, table: Floats) -> float:
        return float(self.blend * pick(table, self.over).sum() + (1 - self.blend) * pick(table, self.under).sum())


def relax(tables: Tables) -> LagrangianBound:
    """The Lagrangian relaxation at its best multiplier."""
    amounts, scores, total, at_most, integral = tables
    under, over = first_and_last(scores > -np.inf)
    if at_most:
        over = scores.argmax(axis=1)
    rows = np.arange(len(scores))

    def totals(columns: Ints) -> tuple[float, float]:
        return float(amounts[rows, columns].sum()), float(scores[rows, columns].sum())

    multiplier = 0.0
    (used_under, earned_under), (used_over, earned_over) = totals(under), totals(over)
    if used_over <= total and at_most:
        under, used_under = over, used_over
    # One plan uses too little and one too much. The best plan at the multiplier that ties them replaces one.
    for _ in range(_MAX_ITERATIONS):
        if used_under == used_over:
            break
        multiplier = (earned_over - earned_under) / (used_over - used_under)
        best = _lagrangian_scores(amounts, scores, multiplier).argmax(axis=1)
        used, earned = totals(best)
        if not used_under < used < used_over:
            break
        if used >= total:
            over, used_over, earned_over = best, used, earned
        if used <= total:
            under, used_under, earned_under = best, used, earned
    multiplier = max(multiplier, 0.0) if at_most else multiplier
    net = _lagrangian_scores(amounts, scores, multiplier)
    best_net = net.max(axis=1)
    size = abs(multiplier) * (total + float(used_over)) + float(np.abs(best_net).sum())
    roundings = min(len(scores), _PAIRWISE_ROUNDINGS) if integral else len(scores)
    return LagrangianBound(
        multiplier=multiplier,
        bound=multiplier * total + float(best_net.sum()),
        reduced_costs=np.subtract(best_net[:, None], net, out=net),
        noise=EPSILON * (roundings + 8) * size,
        under=under,
        over=over,
        blend=float((total - used_under) / (used_over - used_under)) if used_over > used_under else 0.0,
    )


def rounded_score(tables: Tables, relaxed: LagrangianBound) -> float:
    """The score of a plan near the relaxed optimum, in which one destination makes up the difference. Or -inf."""
    amounts, scores, total, at_most, _ = tables
    rows, best = np.arange(len(scores)), -np.inf
    extra = pick(amounts, relaxed.over) - pick(amounts, relaxed.under)
    fitting = int(np.count_nonzero(extra.cumsum() <= total - pick(amounts, relaxed.under).sum()))
    for raised in (fitting, fitting + 1):
        columns = np.where(rows < raised, relaxed.over, relaxed.under)
        spent, earned = pick(amounts, columns), pick(scores, columns)
        room = (total - spent.sum() + spent)[:, None]
        instead = scores.max(axis=1, where=amounts <= room if at_most else amounts == room, initial=-np.inf)
        best = max(best, float(earned.sum() + (instead - earned).max()))
    return best


def _lagrangian_scores(amounts: Floats, scores: Floats, multiplier: float) -> Floats:
    # Destinations that share their amounts are one row in memory.
    return scores - multiplier * (amounts[0] if amounts.strides[0] == 0 else amounts)


def relax_with_cardinality(tables: Tables, plain: LagrangianBound) -> LagrangianBound | None:
    """The cardinality bound. None if it is no tighter than the `plain` one."""
    amounts, scores = tables.amounts, tables.scores
    offered = scores > -np.inf
    least, base = (pick(table, offered.argmax(axis=1)) for table in (amounts, scores))
    extra = amounts - least[:, None]
    raised = offered & (extra > 0)
    count = plain.blended(raised.astype(np.float64))
    fewer = math.floor(count + 1e-9)
    if count <= fewer + 1e-9:
        return None
    highest_dual = float(np.ptp(scores[offered])) + abs(plain.multiplier) * float(extra.max())
    # Every plan raises `fewer` destinations at most, or more. The higher side's bound holds above the lower side's.
    few = partial(_with_at_most, fewer, raised, highest_dual, tables, plain)
    cheapest = np.sort(np.where(raised, extra, np.inf).min(axis=1))
    if cheapest[: fewer + 1].sum() > tables.total - least.sum():
        best = few()
    else:
        most_from_few = float(base.sum() + np.sort(scores.max(axis=1) - base)[::-1][:fewer].sum()) + plain.noise
        if most_from_few >= plain.bound:
            return None
        many = _with_at_most(len(scores) - fewer - 1, offered & ~raised, highest_dual, tables, plain)
        best, other = (many, most_from_few) if many.bound > most_from_few else (few(), many.bound + many.noise)
        best = replace(best, holds_above=math.nextafter(other, np.inf))
    return best if best.holds_above < best.bound < plain.bound - best.noise else None


def _with_at_most(
    most: int, marked: Mask, highest_dual: float, tables: Tables, plain: LagrangianBound
) -> LagrangianBound:
    """For plans that take at most so many of the options that are marked."""
    scores, counted = tables.scores, marked.astype(np.float64)

    def at_dual(dual: float) -> tuple[LagrangianBound, float, float]:
        relaxed = relax(tables._replace(scores=scores - dual * counted))
        relaxed = replace(
            relaxed, bound=relaxed.bound + dual * most, noise=relaxed.noise + 8 * EPSILON * dual * len(scores)
        )
        return relaxed, relaxed.blended(scores), relaxed.blended(counted)

    # As in `relax`: one blend has too many, one few enough, and the dual of their number ties them.
    many = plain.blended(scores), plain.blended(counted)
    best, *few = at_dual(highest_dual)
    for _ in range(_MAX_ITERATIONS):
        if few[1] > most:
            break
        relaxed, score, count = at_dual(max(0.0, (many[0] - few[0]) / (many[1] - few[1])))
        best = min(best, relaxed, key=lambda relaxation: relaxation.bound + relaxation.noise)
        if not few[1] + 1e-9 < count < many[1] - 1e-9:
            break
        if count > most:
            many = score, count
        else:
            few = [score, count]
    return best
