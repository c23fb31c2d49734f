"""The independent check: random problems, and a list of every plan in exact fractions."""

import itertools
import math
from fractions import Fraction


def exact(number):
    return Fraction(str(number))


def options_of(arguments):
    """For each destination, its return by amount."""
    returns, units = arguments["returns"], arguments["units"]
    options = []
    for column in range(len(returns[0])):
        offers = {
            exact(amount[column] if isinstance(amount, list) else amount): exact(row[column])
            for amount, row in zip(units, returns, strict=True)
            if row[column] is not None
        }
        if "product" not in arguments["objective"]:
            offers.setdefault(Fraction(0), Fraction(0))
        low, high = (arguments[name] for name in ("minimum", "maximum"))
        low, high = (bound[column] if isinstance(bound, list) else bound for bound in (low, high))
        options.append(
            {
                amount: earned
                for amount, earned in offers.items()
                if (low is None or amount >= exact(low)) and (high is None or amount <= exact(high))
            }
        )
    return options


def every_plan(options, objective):
    """(units, value) for every combination of options, whatever it spends: best first, ties by units."""
    combine = math.prod if "product" in objective else sum
    plans = [
        (units, combine(offers[amount] for offers, amount in zip(options, units, strict=True)))
        for units in itertools.product(*options)
    ]
    sign = -1 if objective.startswith("max") else 1
    return sorted(plans, key=lambda plan: (sign * plan[1], plan[0]))


def feasible(plans, total, spend):
    return [plan for plan in plans if sum(plan[0]) == total or (spend == "at_most" and sum(plan[0]) < total)]


def floats(numbers):
    return tuple(map(float, numbers))


def random_arguments(rng):
    """A small problem that draws on every argument, and is rich in ties, blanks and infeasible totals."""
    destinations, rows = rng.randint(1, 4), rng.randint(1, 5)
    objective = rng.choice(["max", "min", "max_product", "min_product"])
    top, divisor = rng.choice([2, 5, 60]), rng.choice([1, 1, 10, 100])
    bottom = 0 if "product" in objective else rng.choice([0, -top])
    blanks = rng.choice([0, 0, 0.25])
    returns = [
        [None if rng.random() < blanks else rng.randint(bottom, top) / divisor for _ in range(destinations)]
        for _ in range(rows)
    ]
    returns[0][0] = returns[0][0] or 1
    step, widest = rng.choice([1, 1, "0.1", "0.25", 1000]), rng.choice([rows + 1, rows + 1, 12, 1000])

    def amount(steps):
        return float(steps * exact(step))

    def some_amounts():
        return [amount(steps) for steps in rng.sample(range(widest), rows)]

    columns = [some_amounts() for _ in range(destinations)]
    if destinations == 1 or rng.random() < 0.7:
        columns = columns[:1] * destinations
        units = columns[0]
    else:
        units = [list(row) for row in zip(*columns, strict=True)]
    total = float(sum(exact(rng.choice(column)) for column in columns))
    if rng.random() < 0.25:
        total = amount(Fraction(rng.randint(0, 2 * widest * destinations), 2))

    def bound(low, high):
        each = [rng.choice([None, amount(rng.randint(low, high))]) for _ in range(destinations)]
        return rng.choice([None, None, None, each[0], each])

    return {
        "returns": returns,
        "total": total,
        "units": units,
        "minimum": bound(0, widest // 3),
        "maximum": bound(widest // 3, widest),
        "objective": objective,
        "spend": rng.choice(["all", "at_most"]),
    }
