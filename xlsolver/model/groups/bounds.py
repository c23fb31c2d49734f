"""What no plan can beat. Weights and capacities are whole numbers, so each bound is rounded to one.

For even loads the bounds come from the mean and from the pigeonhole principle (Dell'Amico and Martello 1995). For the
number of groups they come from dual feasible functions (Fekete and Schepers 2001), which include Martello and Toth's
L2, and from the linear program over all the ways to fill one group (Gilmore and Gomory 1961).
"""

import math
from itertools import accumulate

import numpy as np

from xlsolver.model.groups.problem import Loads
from xlsolver.model.milp import Clock
from xlsolver.model.milp.program import Program, constraints
from xlsolver.model.milp.solver import solve
from xlsolver.model.values import Floats, Ints, Mask

_MOST_ROUNDS = 150
_FINEST_CAPACITY = 30_000
_NEW_PATTERNS = 25


def extremes(loads: Loads) -> tuple[int, int]:
    """In any plan, the largest load 0 is at least the first of these, and the smallest at most the second."""
    weights, count = loads.weights[:, 0].astype(np.int64), loads.groups
    largest, smallest = least_largest(weights, count), greatest_smallest(weights, count)
    if loads.size is None:
        return largest, smallest
    return (
        max(largest, least_largest_of_one_size(weights, count)),
        min(smallest, -least_largest_of_one_size(-weights, count)),
    )


def least_largest(weights: Ints, count: int) -> int:
    """Of `count` groups, one has at least this load."""
    bound = -(-int(weights.sum()) // count)
    if weights.min() < 0:
        return bound
    heads = [0, *accumulate(sorted(weights.tolist(), reverse=True))]
    # Of the heaviest q k + r items, the r groups that have most have r (q + 1) or more.
    for size in range(1, len(heads)):
        whole, rest = divmod(size - 1, count)
        bound = max(bound, -(-(heads[size] - heads[size - (rest + 1) * (whole + 1)]) // (rest + 1)))
    return bound


def greatest_smallest(weights: Ints, count: int) -> int:
    """Of `count` groups, one has at most this load."""
    total = int(weights.sum())
    if weights.min() < 0:
        return total // count
    heads = [0, *accumulate(sorted(weights.tolist(), reverse=True))]
    if len(weights) < count:
        return 0
    # The heaviest items are in so many groups at most, and the other groups share the rest.
    bound = min((total - heads[taken]) // (count - taken) for taken in range(count))
    whole, rest = divmod(len(weights), count)
    return min(bound, heads[(count - rest) * whole] // (count - rest))


def least_largest_of_one_size(weights: Ints, count: int) -> int:
    """Where all groups have as many items. Either two of the j heaviest share a group, or they have j groups to fill,
    and the lightest items do not go round. For pairs, the bound is met."""
    rising, others = sorted(weights.tolist()), len(weights) // count - 1
    if not others:
        return int(rising[-1])
    return int(sum(rising[: others - 1]) + max(rising[-j] + rising[j * others - 1] for j in range(1, count + 1)))


def rule_out_every_plan(loads: Loads, is_limited: bool) -> bool:
    """Whether an item fits nowhere or, if there are no more groups than these, the totals do not."""
    if not loads.is_exact:
        return False
    grows = (loads.weights >= 0).all(axis=0)
    if any(not (loads.high[:, grows] >= weights).all(axis=1).any() for weights in loads.weights[:, grows]):
        return True
    totals = loads.weights.sum(axis=0)
    return is_limited and (
        bool(((totals > loads.high.sum(axis=0)) | (totals < loads.low.sum(axis=0))).any())
        or any(
            fewest_groups(loads.weights[:, load].astype(np.int64), int(loads.high[:, load].max())) > loads.groups
            for load in loads.capacities
        )
    )


def fewest_groups(weights: Ints, capacity: int) -> int:
    """A dual feasible function changes the weights so that whatever fitted in a group still does."""
    if capacity <= 0:
        return 1
    bound = -(-int(weights.sum()) // capacity)
    for small in [0, *np.unique(weights[2 * weights <= capacity])[:: len(weights) // 200 + 1].tolist()]:
        rounded = np.where(weights > capacity - small, capacity, np.where(weights < small, 0, weights))
        bound = max(bound, -(-int(rounded.sum()) // capacity))
        for parts in range(2, 12):
            whole, rest = np.divmod(rounded * parts, capacity)
            shares = np.where(rest == 0, whole * (parts - 1), whole * parts)
            bound = max(bound, -(-int(shares.sum()) // (parts * (parts - 1))))
    return max(bound, 1)


def fewest_groups_by_patterns(weights: Ints, capacity: int, plan: Ints, known: int, clock: Clock) -> int:
    """A bound of `known` or more, by column generation from the groups of a `plan`.

    Whatever the items' duals are, no group holds more of them than a knapsack does, so their sum over that is a bound
    (Farley 1990). It does not rest on the linear program's being solved well.
    """
    coarseness = -(-capacity // _FINEST_CAPACITY)
    weights, capacity = weights // coarseness, capacity // coarseness
    patterns, enough = [plan == group for group in np.unique(plan)], len(np.unique(plan))
    for _ in range(_MOST_ROUNDS):
        columns, rows = np.nonzero(patterns)
        cover = constraints(rows, columns, np.ones(len(rows)), np.ones(len(plan)), np.full(len(plan), np.inf))
        ones = np.ones(len(patterns))
        program = Program.of(ones, 0 * ones, np.inf * ones, cover.rows, maximises=False, continuous=ones > 0)
        (solution,) = solve(program, clock)
        if solution.duals is None or solution.value <= known + 1e-6:
            break
        duals = np.maximum(cover.duals(solution.duals), 0)
        most, better = _knapsacks(weights, capacity, duals)
        known = max(known, math.ceil(duals.sum() / most - 1e-6))
        if known >= min(enough, math.ceil(solution.value - 1e-6)) or not better:
            break
        patterns += better
    return known


def _knapsacks(weights: Ints, capacity: int, values: Floats) -> tuple[float, list[Mask]]:
    """The most value that fits, by Bellman's recursion, and some subsets that fit and are worth more than 1."""
    best, is_taken = np.zeros(capacity + 1), np.zeros((len(weights), capacity + 1), bool)
    items = [item for item in np.flatnonzero(values > 0).tolist() if weights[item] <= capacity]
    with_item = []
    for item in items:
        weight = int(weights[item])
        added = best[: capacity + 1 - weight] + values[item]
        with_item.append(float(added[-1]))
        is_taken[item, weight:] = added > best[weight:]
        np.maximum(best[weight:], added, out=best[weight:])
    patterns = []
    # For each of the most promising items, the best subset in which it is the last.
    for last in np.argsort(with_item)[::-1][:_NEW_PATTERNS].tolist():
        if with_item[last] > 1 + 1e-9:
            pattern, room = np.arange(len(weights)) == items[last], capacity - weights[items[last]]
            for item in reversed(items[:last]):
                if is_taken[item, room]:
                    pattern[item], room = True, room - weights[item]
            patterns.append(pattern)
    return float(best[-1]), patterns
