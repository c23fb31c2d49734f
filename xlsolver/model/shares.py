"""One total, divided by one list of weights.

    share_i = N * (1 / k_i) / sum(1 / k)        (equation 1)

Call 1 / k_i the entry's claim (k_i itself under direct weighting), so that a share is the claim times a common
rate. Under bounds, the rate is the one at which the clipped shares add up to N. The arithmetic carries 60 digits
and compares 30, so that equal remainders are equal.
"""

import heapq
import math
from bisect import bisect_left
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from xlsolver.model.values import TIE

WHOLE_TOTAL_METHODS = ("largest_remainder", "dhondt", "sainte_lague")
METHODS = (*WHOLE_TOTAL_METHODS, "nearest", "exact")

_WORKING = Context(prec=60)
_COMPARED = Context(prec=30)
_HALF = Decimal("0.5")
_NO_BOUND = Decimal("Infinity")


class Entry(NamedTuple):
    claim: Decimal
    lowest: Decimal
    highest: Decimal

    def clip(self, share: Decimal | int) -> Decimal:
        return min(max(Decimal(share), self.lowest), self.highest)


@lru_cache(maxsize=4096)
def as_meant(number: float) -> Decimal:
    """The number without its floating-point noise: 0.1 + 0.2 is 3/10, and 0.3333333333333333 is 1/3."""
    short = f"{number:.10g}"
    if float(number).is_integer():
        return Decimal(int(number))
    if abs(float(short) - number) <= min(TIE * number, 1e-4):
        return Decimal(short)
    fraction = Fraction(number).limit_denominator(10_000)
    if abs(float(fraction) - number) <= TIE / 1000 * number:
        return _WORKING.divide(fraction.numerator, fraction.denominator)
    return Decimal(repr(float(number)))


def make_entry(weight: float, inverse: bool, lowest: float, highest: float, whole: bool) -> Entry:
    """A bound of NaN is none. Whole shares need whole bounds, so others are drawn in."""
    low = Decimal(0) if math.isnan(lowest) else as_meant(lowest)
    high = _NO_BOUND if math.isnan(highest) else as_meant(highest)
    if whole:
        low, high = low.to_integral_value("ROUND_CEILING"), high.to_integral_value("ROUND_FLOOR")
    return Entry(_WORKING.divide(1, as_meant(weight)) if inverse else as_meant(weight), low, high)


def total_range(entries: list[Entry]) -> tuple[Decimal, Decimal]:
    """The least and the most that these entries can take. One with no claim stays at its minimum."""
    with localcontext(_WORKING):
        least = sum((entry.lowest for entry in entries), Decimal(0))
        most = sum((entry.highest if entry.claim else entry.lowest for entry in entries), Decimal(0))
        return least - least.scaleb(-40), most + most.scaleb(-40) if most.is_finite() else most


def divide(entries: list[Entry], total: float, method: str) -> list[float]:
    """The total must lie in `total_range`."""
    with localcontext(_WORKING):
        quantity = as_meant(total)
        if method in ("dhondt", "sainte_lague"):
            return _by_divisors(entries, int(quantity), Decimal(1) if method == "dhondt" else _HALF)
        rate = _rate(entries, quantity)
        shares = [entry.clip(rate * entry.claim) for entry in entries]
        if method == "exact":
            return [float(share) for share in shares]
        shares = [round(share, 30) for share in shares]
        if method == "nearest":
            return [int(share + _HALF) for share in shares]
        return _by_largest_remainder(shares, int(quantity))


def _rate(entries: list[Entry], total: Decimal) -> Decimal:
    """Equation 1's N / sum(claims), among the entries that no bound holds."""

    def given_at(rate: Decimal) -> Decimal:
        return sum((entry.clip(rate * entry.claim) for entry in entries), Decimal(0))

    # What is given grows in a straight line between the rates at which some entry meets a bound.
    bounds = {
        bound / entry.claim for entry in entries if entry.claim for bound in (entry.lowest, entry.highest)
    }
    corners = sorted(bounds - {_NO_BOUND} | {Decimal(0)})
    corner = corners[max(0, bisect_left(corners, total, key=given_at) - 1)]
    free = sum(
        entry.claim
        for entry in entries
        if entry.claim and entry.lowest / entry.claim <= corner < entry.highest / entry.claim
    )
    return corner + (total - given_at(corner)) / free if free else corner


def _by_largest_remainder(shares: list[Decimal], total: int) -> list[float]:
    whole = [int(share) for share in shares]
    by_remainder = sorted(range(len(shares)), key=lambda index: whole[index] - shares[index])
    for index in by_remainder[: total - sum(whole)]:
        whole[index] += 1
    return list(whole)


def _by_divisors(entries: list[Entry], total: int, offset: Decimal) -> list[float]:
    """Each next unit goes to the entry with the largest claim / (units so far + offset)."""
    # At this rate every unit given is one that the method would give, and few are left to hand out.
    rate = _rate(entries, Decimal(max(0, total - len(entries))))
    whole = [int(entry.clip(int(rate * entry.claim))) for entry in entries]

    def turn(index: int) -> tuple[Decimal, int]:
        return _COMPARED.divide(whole[index] + offset, entries[index].claim), index

    queue = [
        turn(index) for index, entry in enumerate(entries) if entry.claim and whole[index] < entry.highest
    ]
    heapq.heapify(queue)
    for _ in range(total - sum(whole)):
        _, index = heapq.heappop(queue)
        whole[index] += 1
        if whole[index] < entries[index].highest:
            heapq.heappush(queue, turn(index))
    return list(whole)
