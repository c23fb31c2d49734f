"""Apportionment: one total, divided by one list of weights into whole shares, under bounds.

The paper's equation 1 gives entry i, of weight k_i, the quota

    q_i = N * c_i / sum(c)        with the claim c_i = 1 / k_i, or k_i under direct weighting

So a quota is the claim times a common rate r. Under bounds, and where the entry holds h_i already, what it gets is
clip(r * c_i - h_i, lowest_i, highest_i), at the rate where these add up to N. That is water-filling: the sum is
piecewise linear in r, and a search among its breakpoints finds the rate. All quantities here are counted in steps, such
as cents or packs.

Quotas are rounded by one of the classic methods (Balinski and Young, Fair Representation, 1982):

- Largest remainder (Hamilton, Hare): round down, and give what is left to the largest remainders.
- A divisor method: each unit goes to the largest c_i / (h_i + units so far + d), with d = 1 for D'Hondt (Jefferson)
  and d = 1/2 for Sainte-Laguë (Webster). It starts near the quotas, so the work does not grow with N: this is
  jump-and-step (Pukelsheim, Proportional Representation, 2014).

A tie goes to the earlier entry. The arithmetic carries 60 digits. Weights that are short decimals are exact, so their
remainders tie only when equal. Others, such as 1/3, arrive rounded, and tie within one part in 10^12 of the total.
"""

import heapq
import re
import unicodedata
from bisect import bisect_left
from decimal import Context, Decimal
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


PRECISION = Context(prec=60)
NO_BOUND = Decimal("Infinity")
_HALF = Decimal("0.5")


class Claimant(NamedTuple):
    claim: Decimal
    is_exact: bool
    lowest: Decimal
    highest: Decimal
    held: Decimal

    def quota(self, rate: Decimal) -> Decimal:
        return min(max(rate * self.claim - self.held, self.lowest), self.highest)

    def rate_at(self, share: Decimal) -> Decimal:
        """The rate at which its quota would be this share, but for the bounds."""
        return (share + self.held) / self.claim


def claim_of(weight: float, inverse: bool) -> tuple[Decimal, bool]:
    """The claim, and whether the weight is exact: whole cents, or a short decimal."""
    meant = without_noise(weight)
    is_exact = 100 * meant == (100 * meant).to_integral_value() or len(meant.as_tuple().digits) <= 12
    return 1 / meant if inverse else meant, is_exact


def without_noise(number: float) -> Decimal:
    """So that 0.1 + 0.2 is 0.3. What is no short decimal keeps all its digits."""
    if number.is_integer():
        return Decimal(int(number))
    for form, noise in ((".2f", TIE), (".7g", TIE), (".12g", 2e-16)):
        short = format(number, form)
        if abs(float(short) - number) <= min(noise * number, 1e-3):
            return Decimal(short)
    return Decimal(repr(number))


def total_range(entries: list[Claimant]) -> tuple[Decimal, Decimal]:
    """The least and the most that these entries can take. One with no claim stays at its minimum."""
    least = sum((entry.lowest for entry in entries), Decimal(0))
    return least, sum((entry.highest if entry.claim else entry.lowest for entry in entries), Decimal(0))


def tie_margin(total: Decimal) -> Decimal:
    """How near two shares of this total are taken as equal, where rounding may have moved them."""
    return Decimal(min(TIE * float(total), 1e-3))


def apportion(entries: list[Claimant], total: Decimal, method: str) -> list[int] | list[Decimal]:
    """The total must lie in `total_range`, and the decimal context be `PRECISION`."""
    with_held = total + sum(entry.held for entry in entries)
    margin = Decimal("1e-30") if all(entry.is_exact for entry in entries) else tie_margin(with_held)
    if method in ("dhondt", "sainte_lague"):
        return _by_divisors(entries, int(total), Decimal(1) if method == "dhondt" else _HALF, margin / (with_held or 1))
    rate = _rate(entries, total)
    quotas = [entry.quota(rate) for entry in entries]
    if method == "exact":
        return quotas
    if method == "nearest":
        return [int(quota + _HALF + margin) for quota in quotas]
    turns = {index: int(quota) - quota for index, quota in enumerate(quotas) if quota % 1}
    return _one_more_each([int(quota) for quota in quotas], turns, int(total), margin)


def _rate(entries: list[Claimant], total: Decimal) -> Decimal:
    """Equation 1's N / sum(claims), among the entries that no bound holds."""

    def given_at(rate: Decimal) -> Decimal:
        return sum((entry.quota(rate) for entry in entries), Decimal(0))

    spans = [(each.rate_at(each.lowest), each.rate_at(each.highest), each.claim) for each in entries if each.claim]
    breakpoints = sorted({rate for *rates, _ in spans for rate in rates} - {NO_BOUND} | {Decimal(0)})
    last = breakpoints[max(0, bisect_left(breakpoints, total, key=given_at) - 1)]
    slope = sum(claim for start, end, claim in spans if start <= last < end)
    return last + (total - given_at(last)) / slope if slope else last


def _one_more_each(whole: list[int], turns: dict[int, Decimal], total: int, margin: Decimal) -> list[int]:
    """Make up the total, lowest turn first. A tie for the last unit goes to the earlier entry."""
    if lacking := total - sum(whole):
        last = sorted(turns.values())[lacking - 1]
        ahead = [index for index, turn in turns.items() if turn < last - margin]
        tied = [index for index, turn in turns.items() if abs(turn - last) <= margin]
        for index in (ahead + tied)[:lacking]:
            whole[index] += 1
    return whole


def _by_divisors(entries: list[Claimant], total: int, offset: Decimal, tolerance: Decimal) -> list[int]:
    """Each next unit goes to the entry with the largest claim / (held + units so far + offset)."""
    # At this rate every unit given is one that the method would give, and few are left to hand out.
    rate = _rate(entries, Decimal(max(0, total - len(entries))))
    whole = [int(entry.quota(rate)) for entry in entries]
    claiming = [index for index, entry in enumerate(entries) if entry.claim]

    def turn(index: int, units_so_far: int) -> Decimal:
        return entries[index].rate_at(units_so_far + offset)

    def next_turns() -> dict[int, Decimal]:
        return {index: turn(index, whole[index]) for index in claiming if whole[index] < entries[index].highest}

    if sum(whole) == total:
        return whole
    queue = sorted((when, index) for index, when in next_turns().items())
    for _ in range(total - sum(whole)):
        last, index = heapq.heappop(queue)
        whole[index] += 1
        if whole[index] < entries[index].highest:
            heapq.heappush(queue, (turn(index, whole[index]), index))
    # Take back the units that tied with the last one, and give them in the entries' order.
    margin = tolerance * last
    for index in claiming:
        whole[index] -= whole[index] > entries[index].lowest and turn(index, whole[index] - 1) >= last - margin
    return _one_more_each(whole, next_turns(), total, margin)
