"""Whether a table has one offer a row, and which columns have the destination, the amount and the return.

Where names repeat, the rows are options of which each name takes one. They may also be the things of a list, in
groups, and then the user is asked. The user is also asked where the offers have costs and the call does not say how
its total is to be spent.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlsolver.tables.advice import Ambiguity, Meaning
from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column, chosen_column
from xlsolver.tables.cells.grid import Floats
from xlsolver.tables.returns.behaviour import Behaviour, could_be_spent, would_bind
from xlsolver.tables.returns.lists import are_pieces, as_list, in_any_number, in_pieces, list_meanings
from xlsolver.tables.returns.profile import (
    ACROSS,
    LIST,
    MOST_COLUMNS,
    Hints,
    Profile,
)
from xlsolver.tables.returns.rates import ask_if_listed_rates, ask_if_rates
from xlsolver.tables.returns.reading import ColumnPairs, Offers

# These flags turn the offers into curves with common amounts.
_FILLING_IN = ("step", "curve", "kind")


class _Roles(NamedTuple):
    destination: Column
    comes_first: bool  # or just after its code
    figures: list[Column]
    amounts: list[Column]  # those that their headings make so
    earnings: list[Column]


def as_offers(profile: Profile, hints: Hints) -> Offers | Ambiguity | None:
    if hints.units is not None:
        return None
    if hints.returns_column or hints.layout == LIST:
        return _as_told(profile.turned if hints.layout == ACROSS else profile, hints)
    if hints.layout:
        return None
    if (roles := _roles(profile)) and _has_offers(roles):
        return _choose(profile, roles, hints)
    # Laid across, a list needs both headings to tell it from curves that run down.
    if (roles := _roles(profile.turned)) and roles.amounts and roles.earnings and _has_offers(roles):
        return _choose(profile.turned, roles, hints)
    return None


def _as_told(profile: Profile, hints: Hints) -> Offers | Ambiguity:
    if hints.layout != LIST and (roles := _roles(profile)):
        return _choose(profile, roles, hints)
    if not hints.units_column or not hints.returns_column:
        raise profile.grid.error("for one offer a row, give both --units-column and --returns-column.")
    headed = profile.text_follows_corner or profile.top_is_mostly_text
    amount = profile.column(chosen_column(profile.grid, hints.units_column, "--units-column"), headed)
    earned = profile.column(chosen_column(profile.grid, hints.returns_column, "--returns-column"), headed)
    others = [column for column in profile.columns(headed) if column not in (amount, earned)]
    naming = [*(column for column in others if column.is_text), *(column for column in others if column.index == 0)]
    if hints.layout == LIST:
        naming = [column for column in naming if not column.has_repeats and all(column.texts())]
    return _checked(naming[0] if naming else None, amount, earned, "the call says so", hints)


def _roles(profile: Profile) -> _Roles | None:
    if not 3 <= profile.grid.width <= MOST_COLUMNS or profile.grid.height < 2 or not profile.top_is_text:
        return None
    columns = profile.columns()
    texts = [column for column in columns if column.is_text and not words.means_remarks(column.heading)]
    named = _headed(columns, words.means_destinations)
    candidates = [column for column in named if column in texts] or texts or named
    if not candidates:
        return None
    destination = next((column for column in candidates if column.has_repeats), candidates[0])
    figures = [column for column in columns if column.is_figures and column is not destination]
    codes = [column for column in figures[:1] if column.index < destination.index and _is_code_of(destination, column)]
    figures = figures[len(codes) :]
    whole = [column for column in figures if not words.names_a_rate(column.heading)]
    amounts = _headed(whole, words.means_amounts) or _headed(whole, words.amount_words)
    amounts = amounts or _headed(figures, words.means_amounts) or _headed(figures, words.amount_words)
    earnings = [column for column in _headed(figures, words.means_returns) if column not in amounts]
    return (
        _Roles(destination, destination.index == len(codes), figures, amounts, earnings) if len(figures) > 1 else None
    )


def _headed(columns: list[Column], means: Callable[[str], object]) -> list[Column]:
    return [column for column in columns if means(column.heading)]


def _is_code_of(names: Column, column: Column) -> bool:
    """Whether it has one figure for each name, where names repeat."""
    return names.has_repeats and all(np.ptp(column.numbers[rows]) == 0 for rows in names.rows_by_name)


def _choose(profile: Profile, roles: _Roles, hints: Hints) -> Offers | Ambiguity:
    destination, _, figures, amounts, earnings = roles
    if len(figures) == 2 and not earnings and len(amounts) == 2:
        amounts = [column for column in amounts if not words.means_costs(column.heading)] or amounts
    if hints.returns_column:
        earnings = [profile.column(chosen_column(profile.grid, hints.returns_column, "--returns-column"))]
    if hints.units_column:
        amounts = [profile.column(chosen_column(profile.grid, hints.units_column, "--units-column"))]
    evidence = "their headings" if amounts or earnings else "names that repeat, each with a curve"
    rest = [column for column in figures if column not in earnings]
    amounts = [column for column in amounts if column not in earnings] or _by_shape(destination, rest, figures)
    if not hints.units_column and len(amounts) == 1:
        amounts += _alternative_amounts(amounts[0], rest, hints.call.total)
    earnings = earnings or [column for column in figures if [column] != amounts]
    if not hints.returns_column and len(earnings) == 1 and words.means_weak_returns(earnings[0].heading):
        earnings += [column for column in rest if column not in amounts and _is_unexplained(column)]
    if len(amounts) != 1 or len(earnings) != 1:
        return _which_columns(destination, amounts or figures, earnings or figures, hints)
    chosen = destination, amounts[0], earnings[0]
    others = [column for column in profile.columns() if column not in chosen]
    if hints.units_column and hints.returns_column:
        return _checked(*chosen, "the call says so", hints)
    ask = _ask_if_grouped_list if destination.has_repeats else _ask_if_more_than_a_list
    return ask(*chosen, others, hints) or _checked(*chosen, evidence, hints)


def _by_shape(destination: Column, rest: list[Column], figures: list[Column]) -> list[Column]:
    """Under unknown headings, the amounts are the same steps for everyone, or else stand before their curves."""
    if len(rest) < 2 or len(figures) > 2:
        return rest
    if regular := [column for column in rest if _are_steps(destination, column)]:
        return regular[:1]
    behaviour = _behaviour_of(destination, *figures)
    return figures[:1] if behaviour.is_orderly and behaviour.in_order else rest


def _are_steps(destination: Column, amount: Column) -> bool:
    """Whether every destination offers the same steps, or even steps of its own. A list's costs do neither."""
    steps: list[Floats] = [np.sort(amount.numbers[rows]) for rows in destination.rows_by_name]
    longest = max(steps, key=len, default=np.empty(0))
    is_shared = sum(len(own) > 1 for own in steps) > 1 and all(np.isin(own, longest).all() for own in steps)
    return (is_shared and labels.rising(longest, 2)) or all(labels.evenly_spaced(own) or own[0] == 0 for own in steps)


def _behaviour_of(destination: Column, amount: Column, earned: Column) -> Behaviour:
    return Behaviour.of((amount.numbers[rows], earned.numbers[rows]) for rows in destination.rows_by_name)


def _alternative_amounts(amount: Column, rest: list[Column], total: float | None) -> list[Column]:
    """Other columns that the total fits: any, if it is far from these amounts, or a weight beside a quantity."""
    alternatives = [column for column in rest if column is not amount and would_bind(column, total)]
    if total is None or not amount.values.min(initial=np.inf) <= total <= 2 * amount.values.sum():
        return alternatives
    return [
        column for column in alternatives if words.means_used_up(column.heading) and words.means_pieces(amount.heading)
    ]


def _is_unexplained(column: Column) -> bool:
    return not (column.is_numbering or words.means_row_numbers(column.heading) or words.means_spent(column.heading))


def _which_columns(destination: Column, amounts: list[Column], earnings: list[Column], hints: Hints) -> Ambiguity:
    what, columns = ("amounts", amounts) if len(amounts) > 1 else ("returns", earnings)
    choices = " or ".join(column.title for column in columns[:4])
    seen = f"with one offer a {destination.grid.row_word}, the {what} could be {choices}"
    if not destination.has_repeats:
        return Ambiguity(seen, list_meanings(list(dict.fromkeys([*amounts, *earnings])), hints))
    pairs = [(amount, earned) for amount in amounts for earned in reversed(earnings) if amount is not earned]
    pairs.sort(key=lambda pair: (words.names_a_rate(pair[1].heading), not _are_steps(destination, pair[0])))
    pairs = [pair for pair in pairs if could_be_spent(pair[0], hints.call.total)] or pairs
    return Ambiguity(
        seen,
        [Meaning(f"{a.title} earns {e.title}", hints.advice.offers(destination, a, e)) for a, e in pairs[:4]],
    )


def _checked(
    destination: Column | None, amount: Column, earned: Column, evidence: str, hints: Hints
) -> Offers | Ambiguity:
    if destination and destination.has_repeats and _has_curves(destination, amount):
        ambiguity = ask_if_rates(_behaviour_of(destination, amount, earned), [earned.heading], amount.heading, hints)
    else:
        ambiguity = ask_if_listed_rates(amount, earned, hints)
    index = destination.index if destination else None
    return ambiguity or Offers(amount.grid.turned, amount.headed, index, amount.index, earned.index, evidence)


def _has_curves(destination: Column, amount: Column) -> bool:
    """False of a list in which a name or two come twice."""
    rows = destination.rows_by_name
    return 2 * sum(len(own) > 1 for own in rows) >= len(rows) or _are_steps(destination, amount)


def _ask_if_grouped_list(
    group: Column, amount: Column, earned: Column, others: list[Column], hints: Hints
) -> Ambiguity | None:
    """One row would be taken for each name that repeats. But those may only be the groups of a list's things."""
    naming = (each for each in others if each.tells_rows_apart or _numbers_things(each, group, amount, earned))
    if names := next(naming, None):
        seen = _both(names, group)
    elif _are_steps(group, amount) or words.means_units(amount.heading) or _are_options(group, amount, earned):
        return None
    else:
        seen = f"{group.title} repeats, but its {group.grid.row_word}s are no curve"
    one_each = Meaning(f"one per {group.title}", hints.advice.offers(group, amount, earned))
    return Ambiguity(seen, [*as_list(earned, amount, hints), one_each])


def _numbers_things(column: Column, destination: Column, amount: Column, earned: Column) -> bool:
    """Whether it is the things' own numbers. Offers that come as one curve after another may be numbered too."""
    if not column.is_figures or column.has_repeats or words.means_returns(column.heading):
        return False
    if words.means_destinations(column.heading):
        return True
    behaviour = _behaviour_of(destination, amount, earned)
    are_curves = _are_steps(destination, amount) or (behaviour.in_order and behaviour.is_smooth and behaviour.steps > 3)
    return (column.is_numbering or words.means_row_numbers(column.heading)) and not are_curves


def _both(names: Column, group: Column) -> str:
    return f"{names.title} names each {names.grid.row_word}, and {group.title} repeats"


def _are_options(destination: Column, amount: Column, earned: Column) -> bool:
    """Whether each destination's offers come from the smallest up, or earn more the larger they are."""
    behaviour = _behaviour_of(destination, amount, earned)
    return behaviour.in_order or (behaviour.is_smooth and behaviour.steps > 3)


def _ask_if_more_than_a_list(
    names: Column, amount: Column, earned: Column, others: list[Column], hints: Hints
) -> Ambiguity | None:
    """Each thing would be taken once or left. Another column may say otherwise."""
    plain, call = as_list(earned, amount, hints), hints.call
    for group in others:
        if group.is_text and group.has_repeats and _are_steps(group, amount):
            one_each = hints.advice.select(earned, [call.budget_rule(amount.heading), call.one_per_rule(group.heading)])
            return Ambiguity(_both(names, group), [*plain, Meaning(f"one per {group.title}", one_each)])
    if pieces := next(filter(are_pieces, others), None):
        return Ambiguity(f"{pieces.title} would be left out", [in_pieces(earned, amount, pieces, hints), *plain])
    if words.names_a_rate(amount.heading) and words.names_a_rate(earned.heading):
        once = Meaning("one of each at most", plain[0].remedy)
        return Ambiguity(f"{amount.title} is for one piece", [in_any_number(earned, amount, hints), once])
    return None


def _has_offers(roles: _Roles) -> bool:
    """Names that repeat are evidence, and so are headings for an amount and a return."""
    destination, comes_first, figures, amounts, earnings = roles
    is_named = words.means_destinations(destination.heading)
    leads = is_named or (comes_first and not words.means_row_numbers(destination.heading))
    if amounts and 0 < len(earnings) <= 2 and (leads or destination.has_repeats):
        return True
    if words.means_amounts(destination.heading) or any(words.amount_in(column.heading) for column in figures):
        return False
    return destination.is_text and leads and (destination.has_repeats or (bool(amounts) and is_named))


def ask_how_to_spend(profile: Profile, reading: Offers | ColumnPairs, hints: Hints) -> Ambiguity | None:
    call, advice = hints.call, hints.advice
    if not call.divides or (call.total is not None and call.spend) or any(map(call.arguments.get, _FILLING_IN)):
        return None
    seen = "these are costs, so total and spend must both be given"
    cases = {"at_most": "some may be left", "all": "all must be spent"}
    spends = [call.spend] if call.spend else list(cases)[:: 1 if call.maximises else -1]
    meanings = [Meaning(cases[spend], advice.spending(spend)) for spend in spends]
    if isinstance(reading, ColumnPairs) or reading.destination is None or hints.returns_column:
        return Ambiguity(seen, meanings)
    side = profile.turned if reading.turned else profile
    group, cost, earned = (
        side.column(i, reading.headed) for i in (reading.destination, reading.amount, reading.earned)
    )
    # Whoever seeks the least mostly seeks the least cost, and then the total is of the other column.
    turned_round = []
    if not call.maximises and words.means_costs(cost.heading) and could_be_spent(earned, call.total):
        turned_round = [Meaning(f"{cost.title} is to be least", advice.offers(group, earned, cost))]
    if not group.has_repeats:
        return Ambiguity(seen, [*meanings[:1], *turned_round, *meanings[1:]])
    first, *others = (Meaning(f"one per {group.title} and {case}", remedy) for case, remedy in meanings)
    listed = as_list(earned, cost, hints)[:1]
    if _are_steps(group, cost):
        return Ambiguity(seen, [first, *turned_round, *listed, *others])
    return Ambiguity(seen, [*turned_round, *listed, first, *others])
