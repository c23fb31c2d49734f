"""Apportionment: one total, divided by one list of weights into whole shares, under bounds.

The paper's equation 1 gives entry i, of weight k_i, the quota

    q_i = N * c_i / sum(c)        with the claim c_i = 1 / k_i, or k_i under direct weighting

So a quota is the claim times a common rate r. Under bounds it is clip(r * c_i, lowest_i, highest_i), at the rate where
the quotas add up to N. Their sum is piecewise linear in r, so a search among its breakpoints finds that rate.

Quotas are rounded by one of the classic methods (Balinski and Young, Fair Representation, 1982):

- Largest remainder (Hamilton, Hare): round down, and give what is left to the largest remainders.
- A divisor method: each unit goes to the largest c_i / (units so far + d), with d = 1 for D'Hondt (Jefferson) and
  d = 1/2 for Sainte-Laguë (Webster). It starts near the quotas, so the work does not grow with N: this is
  jump-and-step (Pukelsheim, Proportional Representation, 2014).

A tie goes to the earlier entry. The arithmetic carries 60 digits. Weights that are short decimals are exact, so their
remainders tie only when equal. Others, such as 1/3, arrive rounded, and tie within one part in 10^12 of the total.
"""

import heapq
import math
import re
import unicodedata
from bisect import bisect_left
from decimal import Context, Decimal, localcontext
from typing import NamedTuple

from xlsolver.model.values import TIE, option_word

WHOLE_TOTAL_METHODS = ("largest_remainder", "dhondt", "sainte_lague")
METHODS = (*WHOLE_TOTAL_METHODS, "nearest", "exact")

_NAMES = {
    "largest_remainder": "largestremainders?|hare|hamilton|niemeyer|vinton",
    "dhondt": "dhondt|jefferson|hagenbachbischoff",
    "sainte_lague": "s(?:ain)?te?lague|webster|schepers",
}


def method_word(given: object, argument: str = "method") -> str | None:
    """The method as the model spells it, from any of its names, alone or joined as in "Hare-Niemeyer"."""
    # This also drops accents, and the apostrophe that Unicode counts as a letter.
    letters = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", str(given)).lower())
    for method, names in _NAMES.items():
        if re.fullmatch(f"(?:(?:{names})s?)+(?:method|quota)?", letters):
            return method
    return option_word(given, argument, METHODS)


_WORKING = Context(prec=60)
_HALF = Decimal("0.5")
_NO_BOUND = Decimal("Infinity")


class Entry(NamedTuple):
    claim: Decimal
    lowest: Decimal
    highest: Decimal
    is_exact: bool

    def clip(self, share: Decimal | int) -> Decimal:
        return min(max(Decimal(share), self.lowest), self.highest)


def as_meant(number: float) -> Decimal:
    """The number without its floating-point noise, so that 0.1 + 0.2 is 0.3."""
    if float(number).is_integer():
        return Decimal(int(number))
    for digits, noise in ((7, TIE), (12, 2e-16)):
        short = f"{number:.{digits}g}"
        if abs(float(short) - number) <= min(noise * number, 1e-3):
            return Decimal(short)
    return Decimal(repr(float(number)))


def make_entry(weight: float, inverse: bool, lowest: float, highest: float, whole: bool) -> Entry:
    """A bound of NaN is none. Whole shares need whole bounds, so others are drawn in."""
    low = Decimal(0) if math.isnan(lowest) else as_meant(lowest)
    high = _NO_BOUND if math.isnan(highest) else as_meant(highest)
    if whole:
        low, high = low.to_integral_value("ROUND_CEILING"), high.to_integral_value("ROUND_FLOOR")
    meant = as_meant(weight)
    is_exact = meant == meant.to_integral_value() or len(meant.as_tuple().digits) <= 12
    return Entry(_WORKING.divide(1, meant) if inverse else meant, low, high, is_exact)


def total_range(entries: list[Entry]) -> tuple[float, float]:
    """The least and the most that these entries can take. One with no claim stays at its minimum."""
    least = math.fsum(entry.lowest for entry in entries)
    return least, math.fsum(entry.highest if entry.claim else entry.lowest for entry in entries)


def tie_margin(total: float) -> float:
    """How near two shares of this total are taken as equal, where rounding may have moved them."""
    return min(TIE * total, 1e-3)


def divide(entries: list[Entry], total: float, method: str) -> list[float]:
    """The total must lie in `total_range`."""
    with localcontext(_WORKING):
        quantity = as_meant(total)
        margin = Decimal("1e-30" if all(entry.is_exact for entry in entries) else tie_margin(total))
        if method in ("dhondt", "sainte_lague"):
            return _by_divisors(entries, int(quantity), Decimal(1) if method == "dhondt" else _HALF, margin)
        rate = _rate(entries, quantity)
        shares = [entry.clip(rate * entry.claim) for entry in entries]
        if method == "exact":
            return [float(share) for share in shares]
        if method == "nearest":
            return [int(share + _HALF + margin) for share in shares]
        whole = [int(share) for share in shares]
        turns = {index: int(share) - share for index, share in enumerate(shares) if share % 1}
        return _one_more_each(whole, turns, int(quantity), margin)


def _rate(entries: list[Entry], total: Decimal) -> Decimal:
    """Equation 1's N / sum(claims), among the entries that no bound holds."""

    def given_at(rate: Decimal) -> Decimal:
        return sum((entry.clip(rate * entry.claim) for entry in entries), Decimal(0))

    # What is given grows in a straight line between the rates at which some entry meets a bound.
    bounds = {bound / entry.claim for entry in entries if entry.claim for bound in (entry.lowest, entry.highest)}
    corners = sorted(bounds - {_NO_BOUND} | {Decimal(0)})
    corner = corners[max(0, bisect_left(corners, total, key=given_at) - 1)]
    free = sum(
        entry.claim
        for entry in entries
        if entry.claim and entry.lowest / entry.claim <= corner < entry.highest / entry.claim
    )
    return corner + (total - given_at(corner)) / free if free else corner


def _one_more_each(whole: list[int], turns: dict[int, Decimal], total: int, margin: Decimal) -> list[float]:
    """Make up the total, lowest turn first. A tie for the last unit goes to the earlier entry."""
    if lacking := total - sum(whole):
        last = sorted(turns.values())[lacking - 1]
        ahead = [index for index, turn in turns.items() if turn < last - margin]
        tied = [index for index, turn in turns.items() if abs(turn - last) <= margin]
        for index in (ahead + tied)[:lacking]:
            whole[index] += 1
    return list(whole)


def _by_divisors(entries: list[Entry], total: int, offset: Decimal, margin: Decimal) -> list[float]:
    """Each next unit goes to the entry with the largest claim / (units so far + offset)."""
    # At this rate every unit given is one that the method would give, and few are left to hand out.
    rate = _rate(entries, Decimal(max(0, total - len(entries))))
    whole = [int(entry.clip(int(rate * entry.claim))) for entry in entries]
    claiming = [index for index, entry in enumerate(entries) if entry.claim]

    def turn(index: int, units_so_far: int) -> Decimal:
        return (units_so_far + offset) / entries[index].claim

    def next_turns() -> dict[int, Decimal]:
        return {index: turn(index, whole[index]) for index in claiming if whole[index] < entries[index].highest}

    if sum(whole) == total:
        return list(whole)
    queue = sorted((when, index) for index, when in next_turns().items())
    for _ in range(total - sum(whole)):
        last, index = heapq.heappop(queue)
        whole[index] += 1
        if whole[index] < entries[index].highest:
            heapq.heappush(queue, (turn(index, whole[index]), index))
    # Take back the units that tied with the last one, and give them in the entries' order.
    margin *= last / total
    for index in claiming:
        whole[index] -= whole[index] > entries[index].lowest and turn(index, whole[index] - 1) >= last - margin
    return _one_more_each(whole, next_turns(), total, margin)
