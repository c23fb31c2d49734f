"""Seeded problems for the benchmark. The tests use the same shapes at smaller sizes."""

import numpy as np


def _each(rng, destinations, low, high):
    return rng.uniform(low, high, destinations)


def _random(rng, y, n):
    return rng.uniform(0, 10 * len(y), (len(y), n))


def _concave(rng, y, n):
    return len(y) * _each(rng, n, 5, 15) * (y / len(y)) ** _each(rng, n, 0.3, 0.9)


def _s_shaped(rng, y, n):
    middle, width = len(y) * _each(rng, n, 0.2, 0.7), len(y) * _each(rng, n, 0.03, 0.12)
    return len(y) * _each(rng, n, 5, 15) / (1 + np.exp((middle - y) / width))


def _stepped(rng, y, n):
    tread = np.ceil(len(y) * _each(rng, n, 0.03, 0.2))
    return _each(rng, n, 5, 15) * tread * (y // tread)


def _fixed_fee(rng, y, n):
    return len(y) * (_each(rng, n, 5, 15) * (y / len(y)) ** _each(rng, n, 0.6, 1) - _each(rng, n, 0.5, 3))


def _rising_then_falling(rng, y, n):
    return _each(rng, n, 5, 15) * y * (1 - y / (2 * len(y) * _each(rng, n, 0.3, 0.8)))


def _nearly_linear(rng, y, n):
    return 10 * y + rng.uniform(-5, 5, (len(y), n))


def _exactly_linear(rng, y, n):
    return y * np.full(n, 10.0)


SHAPES = {
    "random": _random,
    "concave": _concave,
    "S-shaped": _s_shaped,
    "stepped": _stepped,
    "fixed fee": _fixed_fee,
    "rising then falling": _rising_then_falling,
    "nearly linear": _nearly_linear,
    "exactly linear": _exactly_linear,
}

# With the same curve everywhere, a great many plans come within a hair of a bound that none of them meets.
SYMMETRIC = {
    "linear, rounded": lambda y: np.rint(np.pi * y),
    "linear less a fee": lambda y: 10.0 * y - 500,
    "in steps of 37": lambda y: 37.0 * (y // 37),
    "a bonus on even amounts": lambda y: y + 50.0 * (y % 2 == 0),
    "an S through five points": lambda y: (
        len(y) * np.interp(y / len(y), [0, 0.21, 0.47, 0.73, 1], [0, 0.5, 3.1, 4.7, 5])
    ),
    "a smooth S": lambda y: 1000 / (1 + np.exp(12 * (0.6 - y / len(y)))),
}

# A project's return, from its cost and the highest cost.
RELATIONS = {
    "unrelated": lambda rng, costs, high: rng.integers(1, high + 1, len(costs)),
    "tied": lambda rng, costs, high: costs + high // 10,
    "equal": lambda rng, costs, high: costs,
    "loosely tied": lambda rng, costs, high: np.maximum(
        costs + rng.integers(-high // 10, high // 10 + 1, len(costs)), 1
    ),
    "less a fee": lambda rng, costs, high: costs - high // 10,
    "a few rates": lambda rng, costs, high: costs * rng.choice([21, 22, 24, 30], len(costs)),
    "one each": lambda rng, costs, high: np.ones_like(costs),
}


def curves(shape, destinations, amounts, whole, seed=0):
    """Returns for 1 to `amounts` units: whole numbers, or decimals that use every digit of a double."""
    rng = np.random.default_rng([seed, list(SHAPES).index(shape)])
    returns = SHAPES[shape](rng, np.arange(1.0, amounts + 1)[:, None], destinations)
    return np.rint(returns) if whole else returns * np.pi / 3


def projects(relation, count, costs_between, total=None, seed=0):
    """Arguments for take-or-leave projects. The budget is half of all the costs unless it is given."""
    rng = np.random.default_rng(seed)
    low, high = costs_between
    costs = rng.integers(low, high + 1, count)
    return {
        "returns": [RELATIONS[relation](rng, costs, high)],
        "units": [costs],
        "total": total or int(costs.sum()) // 2,
        "spend": "at_most",
    }
