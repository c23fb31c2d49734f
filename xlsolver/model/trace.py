"""Equation 8 for the k best plans: from the first stage on, keep the k beginnings that lead furthest."""

import numpy as np

from xlsolver.model.limits import MAX_STAGE_STATES, search_too_large
from xlsolver.model.scoring import Scoring
from xlsolver.model.sweep import Sweep
from xlsolver.model.values import Floats, Ints

_LOOKUP_STEPS = 60


def trace(sweep: Sweep, earned_elsewhere: float, count: int, scoring: Scoring) -> tuple[Ints, Floats]:
    """Up to `count` plans, best first: a row each of entries in the shortlist, and their scores."""
    left, earned = np.array([sweep.total]), np.array([earned_elsewhere])
    last_place = -np.inf
    # Beginnings stay in the order that breaks ties, since each one's options are appended in ascending order.
    history = []
    for stage in range(sweep.stages):
        choices = sweep.choices(stage)
        candidates = len(left) * len(choices)
        if candidates > 2 * MAX_STAGE_STATES:
            raise search_too_large()
        sweep.effort.spend(_LOOKUP_STEPS * candidates, (sweep.stages - stage) / 2)
        lefts = (left[:, None] - choices.amounts).ravel()
        earnings = (earned[:, None] + choices.scores).ravel()
        outcomes = earnings + sweep.onward(stage).best_for(lefts, sweep.at_most)
        kept, last_place = _leaders(outcomes, count, last_place, scoring)
        if not len(kept):
            return np.zeros((0, sweep.stages), dtype=np.int64), earned[:0]
        left, earned = lefts[kept], earnings[kept]
        history.append((kept, len(choices)))
    order = _ranking(earned, scoring)
    entries, rows = np.empty((len(order), sweep.stages), dtype=np.int64), order
    for stage, (kept, options) in reversed(list(enumerate(history))):
        rows, entries[:, stage] = np.divmod(kept[rows], options)
    return entries + sweep.options.edges[:-1], earned[order]


def _leaders(outcomes: Floats, count: int, last_place: float, scoring: Scoring) -> tuple[Ints, float]:
    """The `count` best outcomes, in their order, with ties for last place going to the first."""
    if count == 1:
        worst = float(outcomes.max())
    else:
        worst = float(np.partition(outcomes, -count)[-count]) if len(outcomes) >= count else -np.inf
    if worst == -np.inf:
        return np.flatnonzero(outcomes > worst), last_place
    # Ties are measured from the best last place so far, lest the tolerance add up over the stages.
    last_place = max(last_place, worst)
    kept = (outcomes >= min(worst, scoring.tie_floor(last_place))).nonzero()[0]
    if count > 1 and len(kept) > count:
        ahead = scoring.tie_floor(outcomes[kept]) > last_place
        kept = kept[ahead | (np.cumsum(~ahead) <= count - ahead.sum())]
    return kept[:count], last_place


def _ranking(scores: Floats, scoring: Scoring) -> Ints:
    """Best first. Plans that tie with the best of their group keep the order they came in."""
    groups = np.empty(len(scores), dtype=np.int64)
    floor, group = np.inf, 0
    for plan in np.argsort(-scores).tolist():
        if scores[plan] < floor:
            floor, group = scoring.tie_floor(float(scores[plan])), group + 1
        groups[plan] = group
    return np.argsort(groups, kind="stable")
