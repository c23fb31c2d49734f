"""The signs that figures are rates or marginal returns, which cannot be added up as totals are."""

from collections.abc import Callable, Sequence

import numpy as np

from xlsolver.tables.advice import Ambiguity, Meaning
from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.grid import Floats
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.returns.behaviour import Behaviour, spread
from xlsolver.tables.returns.profile import Hints

# The odds against chance from which falling figures are asked about, and the same for bare figures.
_TELLING_ODDS, _TELLING_ODDS_IF_BARE = 30, 500
_LARGEST_RATIO = 15
_FAR_LARGER = 20
_STEADY, _VARIED = 1.6, 3
_LIST_KINDS = ("per_unit", "total")
_CASES = {"marginal": "what each step adds", "per_unit": "per unit", "total": "totals"}


def ask_if_rates(behaviour: Behaviour, headings: Sequence[str], amounts: str, hints: Hints) -> Ambiguity | None:
    """For curves, however they are laid out. `headings` are those of the figures, and `amounts` that of the amounts."""
    if hints.kind or hints.call.multiplies or not headings:
        return None
    if seen := _margin_sign(behaviour, headings, hints):
        is_rate = _of_most(headings, words.names_a_rate) and not _of_most(headings, words.names_a_margin)
        # With no heading to go by, what a step adds is mostly listed for 1, 2, 3... units.
        is_rate = is_rate or (not any(headings) and hints.amounts is not None and not labels.counts(hints.amounts))
        kinds = ["per_unit", "marginal", "total"] if is_rate else ["marginal", "per_unit", "total"]
    elif seen := _rate_sign(behaviour, headings, amounts):
        kinds = ["per_unit", "total"]
    else:
        return None
    return Ambiguity(seen, [Meaning(_CASES[kind], hints.advice.kind(kind)) for kind in kinds])


def _margin_sign(behaviour: Behaviour, headings: Sequence[str], hints: Hints) -> str | None:
    heading = _of_most(headings, words.names_a_margin)
    if not heading and not (behaviour.grows and behaviour.is_smooth):
        heading = _of_most(headings, words.may_name_a_margin)
    if heading:
        return f"{quoted(heading)} sounds marginal"
    odds = _TELLING_ODDS if any(headings) or hints.amounts is not None else _TELLING_ODDS_IF_BARE
    if hints.call.maximises and behaviour.odds_of_falling >= (odds if behaviour.in_order else odds**3):
        return "the figures fall as the amounts grow"
    return None


def _rate_sign(behaviour: Behaviour, headings: Sequence[str], amounts: str) -> str | None:
    if behaviour.grows or not any(headings):
        return None
    if heading := _of_most(headings, lambda text: words.names_a_rate(text) or words.names_a_price(text)):
        return f"{quoted(heading)} sounds like a rate"
    largest = 1 if behaviour.is_orderly and behaviour.rises else _LARGEST_RATIO
    are_ratios = behaviour.steps and all(are_ratios_to(figures, own, largest) for own, figures in behaviour.series)
    if behaviour.is_level or are_ratios or (behaviour.is_like_discounts and words.means_units(amounts)):
        return "the figures do not grow with the amounts"
    return None


def _of_most(headings: Sequence[str], means: Callable[[str], bool]) -> str | None:
    meaning = list(filter(means, headings))
    return meaning[0] if 2 * len(meaning) > len(headings) else None


def ask_if_listed_rates(amount: Column, earned: Column, hints: Hints) -> Ambiguity | None:
    """For a list, with one offer for each thing."""
    seen = None if hints.kind or hints.call.multiplies else _listed_rate_sign(amount, earned)
    if not seen:
        return None
    meanings = [Meaning(_CASES[kind], hints.advice.offers(None, amount, earned, kind)) for kind in _LIST_KINDS]
    if amount.heading and earned.heading:
        rules = hints.call.quantity_rules(amount.heading)
        in_part = Meaning("per unit, and part may be taken", hints.advice.select(earned, rules))
        # Money goes into a project whole or not at all. A quantity of goods can be split.
        meanings.insert(1 if words.means_costs(amount.heading) else 0, in_part)
    return Ambiguity(seen, meanings)


def _listed_rate_sign(amount: Column, earned: Column) -> str | None:
    """What shows that a list's figures are to be multiplied by its amounts."""
    heading, figures, amounts = earned.heading, earned.values, amount.values
    if words.names_a_rate(heading) and words.names_a_rate(amount.heading):
        return None  # Both are for one piece.
    if words.names_a_rate(heading) or earned.is_percentages:
        return f"{earned.title} looks like a rate"
    if not len(figures) or len(figures) != len(amounts) or words.means_grades(heading):
        return None
    is_steady = len(figures) > 2 and spread(figures) <= _STEADY and spread(amounts) >= _VARIED
    may_be_percent = words.means_returns(heading) and not words.means_total_returns(heading)
    is_percent = may_be_percent and figures.max() < 100 and np.median(amounts) >= _FAR_LARGER * figures.max()
    is_ratio = is_percent or are_ratios_to(figures, amounts) or (is_steady and figures.max() < 2)
    if is_ratio and not words.names_a_scale(heading):
        return f"{earned.shown} looks like a ratio to {amount.title}"
    if words.means_costs(amount.heading) or (words.means_total_returns(heading) and not words.names_a_price(heading)):
        return None
    keeps_step = spread(figures[amounts > 0] / amounts[amounts > 0]) < min(spread(figures), 2)
    if is_steady or (words.names_a_price(heading) and not keeps_step):
        return f"{earned.title} does not grow with {amount.title}"
    return None


def are_ratios_to(figures: Floats, amounts: Floats, below: float = _LARGEST_RATIO) -> bool:
    """Whether the figures are like 0.2 or 6.5, beside amounts that are far larger."""
    largest = np.abs(figures).max()
    return bool((figures % 1).any() and largest < below and np.median(amounts) >= _FAR_LARGER * max(largest, 1))
