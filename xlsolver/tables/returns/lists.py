"""Whether what would be read as curves is a list of things with costs and values, and what it would mean as one.

Where the amounts are no more than the rows' numbers, no one sign settles it: the paper's own curves go up and down,
and a list sorted by cost rises like a curve. So the signs for and against are weighted and added up. A single
destination leaves nothing to divide, and its rows are more likely things to take or leave.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlsolver.tables.advice import SELECT_THE_HEADINGS, Ambiguity, Meaning
from xlsolver.tables.arguments import NO_TOTAL
from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.cells.numbers import show_number
from xlsolver.tables.returns.behaviour import Behaviour, CurveColumns, could_be_spent, rows_bought, spread, would_bind
from xlsolver.tables.returns.profile import Hints, Profile
from xlsolver.tables.returns.rates import are_ratios_to, ask_if_listed_rates
from xlsolver.tables.returns.reading import Amounts

_MOST_MEANINGS = 4
_TOP_RATING = 10

# From this sum of weights on, the table is asked about.
_ENOUGH = 4
# So many columns of one scale are hardly the cost, value and other facts of a list.
_MANY = 5
# No sorting of a list makes three or more of its columns run smoothly for so many steps.
_CONCLUSIVE_STEPS = 500
_LEAP = 3
_Weighed = list[tuple[object, int, str]]
_SAMPLE = 50
# A total this many times what the amounts can add up to is meant in other units.
_FAR = 2


class _Sign(NamedTuple):
    weight: int  # above 0 for a list, below for curves
    seen: str


def ask_if_list(table: CurveColumns) -> Ambiguity | None:
    hints = table.hints
    if hints.call.multiplies or len(table.amounts) < 2:
        return None
    if table.count == 1:
        return None if hints.layout else _ask_if_alone(table)
    if table.is_confirmed:
        return None
    seen = (
        _far_beyond(table) or _by_headings(table) or _by_text(table) or _by_unordered_costs(table) or _by_signs(table)
    )
    return _list_or_curves(table, seen) if seen else None


def _ask_if_alone(table: CurveColumns) -> Ambiguity | None:
    hints, column, grid = table.hints, table.amounts_column, table.profile.grid
    earned, amounts = table.destinations[0], labels.present(table.amounts)
    heading = hints.units.label(0, 0) if hints.units else column.heading if column else ""
    if not hints.call.divides or not earned.is_figures or words.is_the_units_heading(heading):
        return None
    has_names = len(table.reading.labels) > 1 and table.profile.column(0).tells_rows_apart
    if len(amounts) < 2 or (_is_a_curve(table, heading) and not has_names):
        return None
    if hints.units is not None:
        are_rates = bool(words.names_a_rate(earned.heading)) or are_ratios_to(earned.values, amounts)
        meanings = [Meaning("a list" + " of rates" * are_rates, hints.advice.apart(earned, are_rates))]
    elif column and (not column.is_numbering or words.means_spent(column.heading)):
        meanings = list_meanings([column, earned], hints)
    else:
        meanings = [Meaning("weights", hints.advice.split())]
    seen = f"{earned.title} would be the only destination, and just one {grid.row_word} be chosen"
    return Ambiguity(seen, [*meanings, Meaning("one curve", hints.advice.one_curve(grid))])


def _is_a_curve(table: CurveColumns, heading: str) -> bool:
    """Whether the amounts climb as a curve's do, or it makes no difference, since the total buys one row only."""
    call, earned, amounts = table.hints.call, table.destinations[0], labels.present(table.amounts)
    total = float(amounts.max()) if call.total is None else call.total
    if total < np.sort(amounts)[:2].sum() or (table.starts_at_nothing and amounts[0] == 0):
        return True
    if labels.counts(amounts) and total <= 2 * amounts.max() and not (heading and call.spend == "at_most"):
        return True
    if total > amounts.max() or not labels.rising(amounts, 2):
        return False
    is_even = labels.evenly_spaced(amounts)
    if words.means_costs(heading) and words.are_measures([heading, earned.heading]) and not is_even:
        return False
    return is_even or call.spend != "at_most" or labels.rising(earned.values, 2)


def _far_beyond(table: CurveColumns) -> str | None:
    call = table.hints.call
    if call.total is None or call.total <= _FAR * table.reach or not table.has_row_numbers:
        return None
    if call.total_is_a_ceiling and table.behaviour.is_surely_orderly:
        return None
    rows = f"{table.profile.grid.row_word} numbers"
    return f"no feasible plan uses {call.shown_total}, since {rows} as amounts reach {show_number(table.reach)}"


def _by_headings(table: CurveColumns) -> str | None:
    named = [column for column in table.destinations if column.heading]
    if words.are_measures([column.heading for column in named]):
        return f"{named[0].title} and {named[1].title} would be destinations"
    return None


def _by_text(table: CurveColumns) -> str | None:
    """A whole column of words is a fact about things, where a word here and there is a figure gone wrong."""
    for column in table.destinations:
        if _is_words(column):
            is_worded = len(set(column.texts(_SAMPLE)) - {""}) > 1
            return f"{column.title} is text" if is_worded and _as_list(table) else None
    return None


def _is_words(column: Column) -> bool:
    return column.is_text and not len(column.values) and not any(map(words.starts_like_number, column.texts(_SAMPLE)))


def _as_list(table: CurveColumns) -> list[Meaning]:
    hints, column, total = table.hints, table.amounts_column, table.hints.call.total
    if hints.units is not None and any(each.is_figures for each in table.destinations):
        return [Meaning("a list", hints.advice.apart(_goals_among(table.destinations, total)[0], are_rates=False))]
    facts = [column, *table.destinations] if column and not table.may_have_row_numbers else table.facts
    if table.reading.turned and len(facts) == 2 and (names := Column(facts[0].grid, 0, headed=False)).has_repeats:
        return [Meaning("each row is an offer", hints.advice.offers(names, facts[0], facts[1]))]
    return list_meanings(facts, hints) if any(could_be_spent(each, total) for each in facts) else []


def _goals_among(columns: Sequence[Column], total: float | None) -> list[Column]:
    """From the likeliest goal down."""
    headings = [column.heading for column in columns]

    def merit(column: Column) -> tuple[bool, ...]:
        heading = column.heading
        named = words.means_total_returns(heading), words.means_returns(heading), not words.means_spent(heading)
        is_odd, is_no_rating = words.is_odd_one_out(heading, headings), column.values.max(initial=0) > _TOP_RATING
        leaves_a_cost = any(would_bind(other, total) for other in columns if other is not column)
        return *named, is_odd, leaves_a_cost, is_no_rating, column is columns[-1]

    return sorted(columns, key=merit, reverse=True)


def _by_unordered_costs(table: CurveColumns) -> str | None:
    """A list whose costs stand as the amounts: they are uneven, and the other columns measure different things."""
    amounts, column = labels.present(table.amounts), table.amounts_column
    if table.hints.call.total is None or len(amounts) < 3 or (column and words.is_the_units_heading(column.heading)):
        return None
    if table.has_row_numbers or labels.evenly_spaced(np.sort(amounts)) or table.starts_at_nothing:
        return None
    if (behaviour := table.behaviour).is_surely_orderly:
        return None
    is_sorted = labels.rising(amounts) or labels.rising(amounts[::-1])
    if table.names and not (is_sorted and behaviour.is_smooth):
        return f"{table.names.title} gives each row a name of its own"
    if column and column.index and table.hints.units is None and not is_sorted and not behaviour.is_orderly:
        return f"{column.title} is in no order, and the other {column.grid.column_word}s do not follow it"
    if behaviour.mixes_scales and not (is_sorted and (behaviour.is_smooth or not table.reading.headed)):
        return f"the amounts are uneven, and the {table.profile.grid.column_word}s are unlike each other"
    return None


def _by_signs(table: CurveColumns) -> str | None:
    """Where the amounts are no more than the rows' numbers, the figures must show that they are curves."""
    return _weighs_as_a_list(table) if table.may_have_row_numbers and not table.starts_at_nothing else None


def _weighs_as_a_list(table: CurveColumns) -> str | None:
    """The weightiest sign, if all of them together are enough."""
    behaviour = table.behaviour
    if behaviour.steps >= _CONCLUSIVE_STEPS and behaviour.is_surely_orderly and behaviour.is_smooth and not table.names:
        return None
    if not any(could_be_spent(column, table.hints.call.total) for column in table.facts):
        return None
    found = _signs(table)
    return max(found, key=lambda sign: sign.weight).seen if sum(sign.weight for sign in found) >= _ENOUGH else None


def _signs(table: CurveColumns) -> list[_Sign]:
    weighed = (*_of_labels(table), *_of_figures(table), *_of_total(table))
    return [_Sign(weight, seen) for holds, weight, seen in weighed if holds]


def _of_labels(table: CurveColumns) -> _Weighed:
    numbers, names = table.amounts_column, table.names
    corner, headings = numbers.heading if numbers else "", [each.heading for each in table.facts if each.heading]
    is_bare = not headings and not numbers
    is_odd = any(words.is_odd_one_out(heading, headings) for heading in headings)
    return [
        (names, 4, f"{names and names.title} gives each row a name of its own"),
        (words.means_destinations(corner) and not table.reading.turned, 3, f'"{corner}" numbers things, not amounts'),
        (numbers and numbers.values[0] > 1, 2, "the first column is serial numbers"),
        (words.are_unlike_measures(headings), 2, "the headings say what is measured, not where"),
        (is_odd, 1, "one heading is unlike the rest"),
        (numbers, 2, "the first column may only number the rows"),
        (words.are_alike(headings), -4, "the headings are a series"),
        (not table.has_row_numbers, -6, "the first heading is a word for amounts"),
        (is_bare, -4, "the figures were selected without headings"),
        (is_bare and table.reading.turned and table.hints.call.spend == "at_most", 2, "each row has a name"),
    ]


def _of_figures(table: CurveColumns) -> _Weighed:
    facts, lines = table.facts, f"{table.facts[0].grid.column_word}s"
    behaviour = Behaviour.down(np.arange(1.0, len(facts[0].numbers) + 1), facts)
    is_curved = behaviour.is_orderly and (behaviour.rises or not table.hints.call.maximises)
    # Read as curves, a list laid across would earn many times more for each unit at one amount than at another.
    leaps = facts[0].grid.turned != table.profile.grid.turned and behaviour.span_of_scales > _LEAP * len(facts)
    has_costs = leaps and any(would_bind(each, table.hints.call.total) for each in facts)
    return [
        (has_costs and behaviour.mixes_scales, 3, f"the {lines} may be the costs and values of a list"),
        (not is_curved, 2, f"the {lines} do not behave like curves"),
        (behaviour.mixes_scales, 2, f"the {lines} differ in scale"),
        (behaviour.span_of_scales > 500, 4, f"some {lines} are hundreds of times larger than others"),
        (is_curved and behaviour.is_smooth, -2, "every column rises, or rises and then falls, as a curve does"),
        (is_curved and behaviour.is_surely_orderly, -3, "three or more columns move together"),
        (behaviour.is_surely_orderly and behaviour.odds_of_falling > 500, -6, "they fall together, as margins do"),
        (behaviour.is_of_one_scale and len(facts) > 2, -1, "the columns are of one scale"),
        (behaviour.is_of_one_scale and len(facts) >= _MANY, -3, "there are many such columns"),
        (any(len(each.values) < len(each.numbers) for each in facts), -1, "some amounts are not on offer"),
    ]


def _of_total(table: CurveColumns) -> _Weighed:
    call, largest = table.hints.call, labels.present(table.amounts).max()
    if call.total is None:
        return []
    costs = [each for each in table.facts if would_bind(each, call.total)]
    cost = max(costs, key=lambda each: rows_bought(each, call.total or 0), default=None)
    bought = rows_bought(cost, call.total) if cost else 0
    is_unlabelled_and_wide = not table.amounts_column and not table.names and table.count > 2
    could_be_costs = f"{cost and cost.shown} could be costs that {call.shown_total} is to cover"
    return [
        (call.total > table.reach, 3, f"{call.shown_total} is more than the amounts add up to"),
        (cost, 1, could_be_costs),
        (bought > 1, 2, could_be_costs),
        (bought > 2, 2, could_be_costs),
        (call.spend == "at_most", 1, "not all of the total need be spent"),
        (call.total > largest, 1, "the total is more than the largest amount"),
        (call.total == largest, -1, "the total is the largest amount"),
        (call.total == largest and is_unlabelled_and_wide, -3, "a budget would equal the count of rows only by chance"),
    ]


def _list_or_curves(table: CurveColumns, seen: str) -> Ambiguity:
    call = table.hints.call
    is_beyond = call.total is not None and call.total > table.reach
    as_list, as_curves = _as_list(table), _as_curves(table, is_beyond)
    is_curves = table.behaviour.is_surely_orderly and not _by_headings(table)
    # A cell may have room for only two meanings.
    meanings = [*as_curves, *as_list] if is_curves else [*as_list[:1], *as_curves[:1], *as_list[1:], *as_curves[1:]]
    lacks_headings = not table.reading.labels and (table.reading.turned or not table.reading.headed)
    if lacks_headings and call.is_in_a_cell:
        meanings.insert(0, SELECT_THE_HEADINGS)
    return Ambiguity(seen, meanings, is_infeasible=is_beyond and call.spend != "at_most")


def _as_curves(table: CurveColumns, is_beyond: bool) -> list[Meaning]:
    advice, column, first = table.hints.advice, table.amounts_column, table.destinations[0]
    if any(each.is_text for each in table.destinations):
        return []
    as_it_is = Meaning("curves", advice.amounts_in(column) if column else advice.counted(first))
    if not is_beyond or not table.has_row_numbers:
        return [as_it_is]
    meanings = [Meaning("curves of other amounts", advice.with_units(table.profile.grid))]
    if table.count > 2 and labels.rising(first.values):
        meanings.insert(0, Meaning(f"{first.title} is the amounts", advice.amounts_in(first)))
    return [*meanings, as_it_is] if table.hints.call.spend == "at_most" else meanings


def ask_if_unlabelled(table: CurveColumns) -> Ambiguity | None:
    """Names on one side, and on the other something that is no amounts."""
    column, hints = table.amounts_column, table.hints
    if column is None and table.reading.turned:
        return _ask_if_described(table)
    if column is None or hints.units is not None or not any(each.is_figures for each in table.destinations):
        return None
    if not (name := _name_among(column, table.reading.amounts)):
        return None
    row, upright = column.grid.row_word, table.profile.turned if table.reading.turned else table.profile
    meanings = [
        *list_meanings(_list_side(upright).columns()[1:], hints),
        Meaning(f"each {row} is an amount", hints.advice.with_units(column.grid)),
    ]
    labelled = [*(each.heading for each in table.destinations), *column.texts(_SAMPLE)]
    if not any(each.is_text for each in table.destinations) and not words.are_measures(labelled):
        meanings.append(Meaning("these are weights", hints.advice.split()))
    return Ambiguity(f"the {row}s are labelled {quoted(name)} and so on, not with amounts", meanings)


def _ask_if_described(table: CurveColumns) -> Ambiguity | None:
    """Names down the side, no headings, and another column of words: facts about things."""
    facts, hints = table.profile.turned.columns(headed=False)[1:], table.hints
    worded = next((each for each in facts if _is_words(each)), None)
    if worded is None or hints.units is not None or not (meanings := list_meanings(facts, hints)[:2]):
        return None
    return Ambiguity(f"{worded.title} is text", [*[SELECT_THE_HEADINGS] * hints.call.is_in_a_cell, *meanings])


def _name_among(column: Column, amounts: Amounts) -> str | None:
    """The first label, if they are names or years. One text among amounts is a typo, for step 3 to name."""
    texts = [text for text in column.texts(_SAMPLE) if text]
    if amounts is Amounts.NUMBERED and labels.are_years(column.values):
        return texts[0]
    names = [text for text in texts if not words.amount_in(text)] if labels.spelt_amounts(texts) is None else []
    return names[0] if names and column.is_text and not len(column.values) else None


def _list_side(profile: Profile) -> Profile:
    """The table with the things running down. A list's columns differ in scale more than its rows do."""

    def merit(side: Profile) -> tuple[bool, ...]:
        columns = [column for column in side.columns()[1:] if column.is_figures]
        between = spread(np.array([np.median(column.values) for column in columns]))
        is_apart = all(spread(column.values) < between for column in columns)
        is_tall = side.grid.height > side.grid.width
        return words.are_measures([column.heading for column in columns]), is_tall, is_apart

    return max(profile, profile.turned, key=merit)


def list_meanings(columns: Sequence[Column], hints: Hints) -> list[Meaning]:
    """The likeliest choice of goal and cost among the columns, and the others that the headings leave open."""
    total = hints.call.total
    figures = [column for column in columns if column.is_figures]
    figures = [column for column in figures if not _is_code(column) or len(figures) < 3]
    if len(figures) < 2:
        return []
    likeliest, *others = _goals_among(figures, total)
    if words.means_returns(likeliest.heading):
        others = [column for column in others if words.means_returns(column.heading)]
    meanings: list[Meaning] = []
    for goal in [likeliest, *(column for column in others if not words.means_spent(column.heading))]:
        rest = [column for column in figures if column is not goal]
        cost, *alternatives = _costs_among(rest, total)
        if meanings and not could_be_spent(cost, total):
            continue
        alternatives = [column for column in alternatives if total is None or would_bind(column, total)]
        meanings += [way for column in (cost, *alternatives[:_MOST_MEANINGS]) for way in as_list(goal, column, hints)]
        if len(rest) > 1 and all(each.heading for each in rest) and words.are_alike([each.heading for each in rest]):
            rules = [hints.call.budget_rule(each.heading) for each in rest]
            meanings.insert(1, Meaning("the limit holds for each such column", hints.advice.select(goal, rules)))
        meanings += [in_pieces(goal, cost, each, hints) for each in rest if each is not cost and are_pieces(each)]
        if len(meanings) >= _MOST_MEANINGS:
            break
    return meanings[:_MOST_MEANINGS]


def _is_code(column: Column) -> bool:
    """A list's own numbers for its things count up, or stand first: as serial numbers, or before the names."""
    if labels.counts(column.values, 3):
        return True
    if column.index or words.means_spent(column.heading):
        return False
    return labels.are_serial(column.values) or Column(column.grid, 1, column.headed).is_text


def _costs_among(columns: Sequence[Column], total: float | None) -> list[Column]:
    def merit(column: Column) -> tuple[bool, ...]:
        heading = column.heading
        fit = not words.means_returns(heading), could_be_spent(column, total), would_bind(column, total)
        return *fit, words.means_costs(heading), words.means_spent(heading), not words.means_pieces(heading)

    return sorted(columns, key=merit, reverse=True)


def are_pieces(column: Column) -> bool:
    """Whether it says how many of each thing there are."""
    return column.is_figures and words.means_pieces(column.heading) and bool((column.values > 1).any())


def in_pieces(goal: Column, cost: Column, pieces: Column, hints: Hints) -> Meaning:
    rules = [hints.call.budget_rule(cost.heading), hints.call.pieces_rule(pieces.heading)]
    return Meaning(f"up to {pieces.title} of each may be taken", hints.advice.select(goal, rules))


def in_any_number(goal: Column, cost: Column, hints: Hints) -> Meaning:
    total, costs = hints.call.total, cost.values[cost.values > 0]
    most = str(int(total / costs.min())) if total and len(costs) else NO_TOTAL
    rules = [hints.call.budget_rule(cost.heading), f"each <= {most}"]
    return Meaning("any number of each", hints.advice.select(goal, rules))


def as_list(goal: Column, cost: Column, hints: Hints) -> list[Meaning]:
    """One meaning, unless the goal may be a rate."""
    case = "a list" if hints.call.is_in_a_cell else f"it is a list in which {cost.title} earns {goal.title}"
    rates = ask_if_listed_rates(cost, goal, hints)
    as_rates = [Meaning(f"{case}, {meaning.case}", meaning.remedy) for meaning in rates.meanings] if rates else []
    if as_rates and (words.means_amounts(cost.heading) or words.names_a_rate(goal.heading) or goal.is_percentages):
        return as_rates
    if not goal.heading or not cost.heading or hints.kind == "per_unit":
        return as_rates or [Meaning(case, hints.advice.offers(None, cost, goal, hints.kind))]
    others = as_rates[:1] if goal.grid.width <= 3 else []
    return [Meaning(case, hints.advice.select(goal, [hints.call.budget_rule(cost.heading)])), *others]
