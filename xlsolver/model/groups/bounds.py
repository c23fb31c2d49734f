"""What no plan can beat. Weights and capacities are whole numbers, so each bound is rounded to one.

For even loads the bounds come from the mean, from divisibility and from the pigeonhole principle (Dell'Amico and
Martello 1995). For the number of groups they come from dual feasible functions (Fekete and Schepers 2001), which
include Martello and Toth's L2.
"""

from itertools import accumulate

import numpy as np

from xlsolver.model.groups.problem import Loads
from xlsolver.model.values import Ints


def extremes(loads: Loads) -> tuple[int, int]:
    """In any plan, the largest load 0 is at least the first of these, and the smallest at most the second."""
    weights, count = loads.weights[:, 0].astype(np.int64), loads.groups
    largest = max(least_largest(weights, count), least_largest_in_steps(weights, count, loads.size))
    smallest = min(greatest_smallest(weights, count), -least_largest_in_steps(-weights, count, loads.size))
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


def least_largest_in_steps(weights: Ints, count: int, size: int | None) -> int:
    """Where fewer than `count` weights are not multiples of a step, such as 5, the other groups' loads are multiples.
    If all groups are of one `size`, the steps may start anywhere, as those of odd numbers do."""
    total = int(weights.sum())
    bound = -(-total // count)
    # Of `count` samples, one has none of the exceptions.
    for sample in (weights[first::count] for first in range(min(count, len(weights)))):
        start = int(sample[0]) if size else 0
        if (step := int(np.gcd.reduce(sample - start))) > 1:
            exceptions, offset = int(np.count_nonzero((weights - start) % step)), start * (size or 0)
            steps, rest = divmod(total - count * offset, count * step)
            above = min(step, -(-rest // min(exceptions, count)) if exceptions else rest * step)
            bound = max(bound, offset + steps * step + above)
    return bound


def least_largest_of_one_size(weights: Ints, count: int) -> int:
    """Where all groups have as many items. Either two of the j heaviest share a group, or they have j groups to fill,
    and the lightest items do not go round. For pairs, the bound is met."""
    rising, others = sorted(weights.tolist()), len(weights) // count - 1
    if not others:
        return int(rising[-1])
    return int(sum(rising[: others - 1]) + max(rising[-j] + rising[j * others - 1] for j in range(1, count + 1)))


def rule_out_every_plan(loads: Loads, is_limited: bool) -> bool:
    """Whether an item fits nowhere or, if there are no more groups than these, the totals do not."""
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
