"""What every command prints about a plan: how far it is proven, and how it stands to its limits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from xlsolver.cli.printing import Entry, aligned, announced
from xlsolver.model.milp import Outcome, ShadowPrice, TimeLimitError
from xlsolver.model.milp.clock import gap_text
from xlsolver.tables.lists.results import rule_label

Plan = TypeVar("Plan")


@dataclass(frozen=True)
class Found(Generic[Plan]):
    """The plans to print, the best first. After the time limit, they are those that were proven, or else the best
    that was found."""

    plans: list[Plan]
    time_limit: TimeLimitError | None = None

    @property
    def is_unproven(self) -> bool:
        return self.time_limit is not None and not self.time_limit.proven

    def title(self, value: float | None, bound: float | None = None) -> str:
        """What stands before the colon in the first line. `bound` is the first plan's own, under "within"."""
        if self.is_unproven:
            return "UNPROVEN plan, the best found in time"
        if value is None:
            return "A plan that meets the rules"
        return "Best plan" if bound is None or bound == value else "Plan near the best"

    def gap(self, value: float | None, bound: float | None = None) -> str:
        """A sentence to follow the first line, or nothing for a plan that is proven the best."""
        bound = self._bound(bound)
        if value is None or bound is None or bound == value:
            return "It is not known how far it is from the best." * self.is_unproven
        return f"It is within {gap_text(value, bound)} of the best: no plan can beat {announced(bound)}."

    def json(self, bound: float | None = None) -> dict[str, Any]:
        """The keys to add to the answer."""
        if self.time_limit and self.is_unproven:
            return {"proven": False, "bound": self._bound(bound), "within": self.time_limit.within}
        return {} if bound is None else {"bound": bound}

    def finish(self) -> int:
        """The exit status, once the plans are printed. The time limit is still an error."""
        if self.time_limit:
            raise self.time_limit
        return 0

    def _bound(self, own: float | None) -> float | None:
        return self.time_limit.bound if self.time_limit and self.is_unproven else own


def found_by(search: Callable[[], list[Plan]]) -> Found[Plan]:
    try:
        return Found(search())
    except TimeLimitError as error:
        if error.plan is None and not error.proven:
            raise
        return Found(error.proven or [error.plan], error)


def limits_json(outcomes: Sequence[Outcome], shadow_prices: Sequence[ShadowPrice] = ()) -> list[dict[str, Any]]:
    limits, prices = [], _by_rule(shadow_prices)
    for outcome in outcomes:
        limit: dict[str, Any] = {"rule": outcome.rule, "reached": outcome.reached, "bound": outcome.bound}
        if own := prices.get(outcome.rule):
            limit["shadow_price"] = own.get(outcome.at, 0)
            limit |= {"shadow_prices": own} if any(own) else {}
        limits.append(limit)
    return limits


def limits_text(outcomes: Sequence[Outcome], shadow_prices: Sequence[ShadowPrice] = ()) -> str:
    prices, rows = _by_rule(shadow_prices), list[Sequence[Entry]]()
    for outcome in outcomes:
        figures = [outcome.reached, outcome.bound, outcome.spare]
        if prices:
            price = prices[outcome.rule].get(outcome.at, 0) if outcome.rule in prices else None
            figures = [None if it is None else rounded(it) for it in (*figures, price)]
        rows.append((rule_label(outcome), *([None] * len(figures) if outcome.bound is None else figures)))
    return aligned(("Rule", "Reached", "Bound", "Spare", *["Shadow price"] * bool(prices)), rows)


def rounded(number: float) -> float:
    """For a table. Fractions have more digits than anyone reads."""
    return number if isinstance(number, int) else round(number, 4) if abs(number) >= 100 else float(f"{number:.6g}")


def _by_rule(shadow_prices: Sequence[ShadowPrice]) -> dict[str, dict[str, float]]:
    prices: dict[str, dict[str, float]] = {}
    for rule, group, price in shadow_prices:
        prices.setdefault(rule, {})[group] = price
    return prices
