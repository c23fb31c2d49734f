import math
import operator
import random
from fractions import Fraction

import numpy as np
import pytest

import xlsolver
from xlsolver.errors import InputError
from xlsolver.model import METHODS, schedule_of


def quotas(claims, total, lows, highs):
    """Hold whichever side breaks its bounds by more, share the rest, and repeat."""
    held = {index: lows[index] for index, claim in enumerate(claims) if not claim}
    while len(held) < len(claims):
        free = [index for index in range(len(claims)) if index not in held]
        rate = (total - sum(held.values())) / sum(claims[index] for index in free)
        shares = {index: rate * claims[index] for index in free}
        under = {index: lows[index] for index in free if shares[index] < lows[index]}
        over = {index: highs[index] for index in free if shares[index] > highs[index]}
        lacking = sum(bound - shares[index] for index, bound in (under | over).items())
        held |= (under if lacking > 0 else over) or shares
    return [held[index] for index in range(len(claims))]


def in_fractions(claims, total, lows, highs, method):
    if method in ("dhondt", "sainte_lague"):
        offset, seats = Fraction(1, 1 if method == "dhondt" else 2), list(lows)
        while sum(seats) < total:
            open_entries = [index for index in range(len(seats)) if seats[index] < highs[index]]
            seats[max(open_entries, key=lambda index: claims[index] / (seats[index] + offset))] += 1
        return seats
    return rounded(quotas(claims, total, lows, highs), total, method)


def rounded(shares, total, method):
    if method == "exact":
        return [float(share) for share in shares]
    if method == "nearest":
        return [math.floor(share + Fraction(1, 2)) for share in shares]
    seats = [math.floor(share) for share in shares]
    for index in sorted(range(len(seats)), key=lambda index: -(shares[index] % 1))[: total - sum(seats)]:
        seats[index] += 1
    return seats


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weighting", ["inverse", "direct"])
def test_equals_exact_fractions_whatever_the_noise_in_the_weights(method, weighting):
    rng = random.Random(f"{method} {weighting}")
    refused = 0
    for _ in range(300):
        count, total = rng.randint(1, 6), rng.randint(0, 60)
        weights = [rng.randint(int(weighting == "inverse" or index == 0), 6) for index in range(count)]
        claims = [Fraction(weight) ** (-1 if weighting == "inverse" else 1) for weight in weights]
        lows = [rng.choice([0, 0, rng.randint(0, 8)]) for _ in weights]
        highs = [rng.choice([None, low + rng.randint(0, 15)]) for low in lows]
        factor = rng.choice([1, 0.1, 0.07, 1 / 3, 1 / 7, math.pi, 1e-9])
        noisy = [weight * factor for weight in weights]
        arguments = {"method": method, "weighting": weighting, "minimum": lows, "maximum": highs}
        caps = [
            (total + low if high is None else high) if claim else low
            for low, high, claim in zip(lows, highs, claims, strict=True)
        ]
        if sum(lows) <= total <= sum(caps):
            expected = in_fractions(claims, total, lows, caps, method)
            assert schedule_of(noisy, total, **arguments).tolist() == pytest.approx(expected, rel=1e-11), (
                noisy,
                total,
            )
        else:
            refused += 1
            with pytest.raises(InputError, match="no feasible schedule"):
                schedule_of(noisy, total, **arguments)
    assert 0 < refused < 150


def is_divisor_apportionment(claims, shares, lows, highs, held, offset):
    """Balinski and Young's min-max inequality: no unit that is given comes after one that is not."""
    places = [
        (index, (held[index] + share + offset) / claims[index], 1 / claims[index]) for index, share in enumerate(shares)
    ]
    given = [(turn - back, index) for index, turn, back in places if shares[index] > lows[index]]
    waiting = [(turn, index) for index, turn, _ in places if shares[index] < highs[index]]
    return not given or not waiting or max(given) < min(waiting)


def decimal(number):
    return Fraction(repr(float(number)))


@pytest.mark.parametrize("method", METHODS[:4])
def test_money_is_exact_in_decimal_up_to_hundreds_of_billions(method):
    rng = random.Random(method)
    answered = 0
    for _ in range(400):
        count, given_step = rng.randint(1, 7), rng.choice([None, None, "0.01", "0.05", "0.001", "0.25", "12", "2.5"])
        step = Fraction(given_step or rng.choice(["1", "0.01", "0.001"]))
        steps = rng.randint(0, int(rng.choice([30, 3000, 10**10 / step, 9 * 10**11 / step])))
        total = steps * step
        if not given_step:
            step = next(each for each in map(Fraction, ("1", "0.01", "0.001")) if not total % each)

        def amounts(most, count=count):
            return [rng.choice([None, Fraction(rng.randint(0, int(most * 1000)), 1000)]) for _ in range(count)]

        weights = [Fraction(rng.randint(1, rng.choice([3, 10**4, 10**13])), 100) for _ in range(count)]
        minimum, maximum = amounts(total / count), amounts(total)
        held = amounts(total) if rng.random() < 0.5 else [None] * count
        sign = 1 if any(held) else rng.choice([1, 1, -1])
        lows = [math.ceil((low or 0) / step) for low in minimum]
        highs = [math.floor((2 * total if high is None else high) / step) for high in maximum]
        has, wanted = [(each or 0) / step for each in held], int(total / step)
        arguments = {"minimum": minimum, "maximum": maximum, "held": held, "step": given_step and float(given_step)}
        if any(map(operator.gt, lows, highs)) or not sum(lows) <= wanted <= sum(highs):
            with pytest.raises(InputError, match="no feasible schedule"):
                xlsolver.split(weights, float(sign * total), method, **arguments)
            continue
        answered += 1
        result = xlsolver.split(weights, float(sign * total), method, **arguments)
        shares = [sign * decimal(share) / step for share in result]
        case = weights, total, arguments
        assert all(low <= share <= high for low, share, high in zip(lows, shares, highs, strict=True)), case
        assert all(share.denominator == 1 for share in shares), case
        assert not np.signbit(result[result == 0]).any()
        assert method == "nearest" or sum(shares) == wanted, case
        if method in ("dhondt", "sainte_lague"):
            offset = Fraction(1, 1 if method == "dhondt" else 2)
            assert is_divisor_apportionment(weights, shares, lows, highs, has, offset), case
            continue
        ends = quotas(weights, wanted + sum(has), *(list(map(operator.add, side, has)) for side in (lows, highs)))
        assert shares == rounded(list(map(operator.sub, ends, has)), wanted, method), case
    assert answered > 200


@pytest.mark.parametrize("method", METHODS)
def test_held_is_the_split_of_everything_with_the_holdings_as_minimums(method):
    rng = random.Random(method)
    for _ in range(100):
        count, total = rng.randint(1, 6), rng.randint(0, 80)
        weights, held = [rng.randint(1, 9) for _ in range(count)], [rng.randint(0, 40) for _ in range(count)]
        ends = xlsolver.split(weights, total + sum(held), method, minimum=held)
        assert xlsolver.split(weights, total, method, held=held) == pytest.approx(ends - held, abs=1e-11)


@pytest.mark.parametrize(
    ("weights", "total", "arguments", "expected"),
    [
        ([[1, 1], [1, 3]], 8, {}, [[4, 4], [6, 2]]),
        ([[1, 1], [1, 3]], [2, 8], {}, [[1, 1], [6, 2]]),
        ([[1], [3]], 8, {}, [[6], [2]]),
        ([[1], [3]], 8, {"maximum": [[5], [None]]}, [[5], [3]]),
        ([[1], [3]], [[8], [9]], {}, [[8], [9]]),
        ([[1, 1], [1, 1]], 8, {"maximum": [[3, None], [None, 1]]}, [[3, 5], [7, 1]]),
        ([1, None, 3], 8, {}, [6, np.nan, 2]),
        ([[1, 3], [None, None]], [8, None], {}, [[6, 2], [np.nan, np.nan]]),
        ([1, 1], 5, {"method": "Nearest"}, [3, 3]),
        ([1, 1], 0.3, {"method": "exact", "maximum": [0.1, 0.2]}, [0.1, 0.2]),
        ([1, 1], 10, {"maximum": [2.9, None]}, [2, 8]),
        ([1, 2], 3e15, {"method": "Sainte-Lague"}, [2e15, 1e15]),
        ([1, 1], 0.1 * 3 * 10, {}, [2, 1]),
        ([1, 1], 0.1 + 0.2, {}, [0.15, 0.15]),
        ([1, 1], 1234567.8900000005, {}, [617283.95, 617283.94]),
        ([1, 1], 5_000_000_000.001, {}, [2_500_000_000.001, 2_500_000_000]),
        ([1, 1, 1], 100, {"step": 0.01}, [33.34, 33.33, 33.33]),
        ([1, 1], 12345.67 - 12345.6, {}, [0.04, 0.03]),
        ([1, 1], 1000000.1 - 1000000, {"step": 0.01}, [0.05, 0.05]),
        ([1, 1], 1, {"step": 0.01, "maximum": [12345.67 - 12345.6, None]}, [0.07, 0.93]),
        ([1, 1], 0.010000001, {}, [0.005000001, 0.005]),
        ([1, 1], 2e-10, {}, [1e-10, 1e-10]),
        ([1, 1], 100 / 3, {"method": "exact"}, [50 / 3, 50 / 3]),
        ([1, 1], 0.05, {"method": "nearest"}, [0.03, 0.03]),
        ([1, 1], 50, {"method": "nearest", "step": 12}, [24, 24]),
        ([1, 1], 50, {"method": "exact", "step": 12}, [25, 25]),
        ([1, 1], 1, {"step": 1 / 3}, [2 / 3, 1 / 3]),
        ([1, 1], 7 / 24, {"step": 1 / 24, "maximum": [1 / 24, None]}, [1 / 24, 6 / 24]),
        ([1, 3], -10, {"maximum": 6}, [-6, -4]),
        ([1, 3], [4, 8], {}, [[3, 1], [6, 2]]),
        ([[1], [3]], [4, -0.08], {}, [[3, -0.06], [1, -0.02]]),
        ([[1], [3]], [[4, 8]], {"maximum": [5, None]}, [[3, 5], [1, 3]]),
        ([1, None, 1], 4, {"held": [None, 50, 2]}, [3, np.nan, 1]),
    ],
)
def test_shapes_and_edges(weights, total, arguments, expected):
    np.testing.assert_array_equal(schedule_of(weights, total, **arguments), expected)


@pytest.mark.parametrize(
    ("weights", "total", "arguments", "message"),
    [
        ([[1, 2], [3, 0]], 5, {}, 'entry 2 in row 2 is 0.*"direct"'),
        ([1, -2], 5, {"column_names": ["Jan", "Feb"]}, '"Feb" is negative'),
        ([0, 0], 5, {"weighting": "direct"}, "all are 0"),
        ([None], 5, {}, "no numbers"),
        ([1, 2], -5, {"held": [1, 0]}, "total: -5 is negative, but held"),
        ([1, 2], -5, {"minimum": -3}, "-3 for entry 1 is negative.*size of a share"),
        ([1, 2], 5, {"held": [1, -1]}, "held: -1 for entry 2 is negative"),
        ([1, 2], 5, {"held": [1, 2, 3]}, "held: .* There are 3"),
        ([1, 2], 5, {"held": 1e300}, "held: .* too large"),
        ([1, 2], 5, {"step": 0}, "step: 0 is not above 0"),
        ([1, 2], 5, {"step": [1, 2]}, "step: give one number"),
        ([1, 2], 5e13, {"step": 0.01}, "too large to be exact in steps of 0.01"),
        ([1, 2], 48, {"step": 12, "maximum": [23, 30]}, "maximums allow only 36 in steps of 12"),
        ([1, 2], 48, {"step": 12, "minimum": 13, "maximum": [23, 48]}, "entry 1 meets both .* in steps of 12"),
        ([1, 2], None, {}, "total: it is blank"),
        ([1, 2], 100, {"step": 12}, "not a multiple of the step, 12.*Give 96 or 108"),
        ([[1, 2]], [[5, 6]], {}, "or a column of totals"),
        ([[1], [2]], [[5], [6], [7]], {}, "or a row of totals"),
        ([[1, 2], [3, 4]], [5, 6, 7], {}, "one for each row"),
        ([1, 2], 1e16, {}, "too large"),
        ([1, 2], 5, {"minimum": [1, 2, 3]}, "minimum: .* 2 entries .* There are 3"),
        ([1, 2], 5, {"minimum": 3}, "minimums add up to 6"),
        ([1, 2], 5, {"maximum": 2}, "maximums allow only 4, less"),
        ([1, 2], 5, {"maximum": 2.5}, "maximums allow only 4 in steps of 1, less"),
        ([1, 2], 5, {"minimum": [3, 0], "maximum": [2, 9]}, "entry 1 meets both"),
        ([1, None], 5, {"minimum": [0, 1]}, "entry 2 has a minimum but no weight"),
        ([1, 2], 5, {"method": "best"}, '"best" is not an option.*"dhondt"'),
    ],
)
def test_refusals(weights, total, arguments, message):
    with pytest.raises(InputError, match=message):
        schedule_of(weights, total, **arguments)
