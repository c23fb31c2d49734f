"""How a table of curves is laid out, and whether it is what it seems.

`find_sides` says which way the table runs and whether it has headings, and `place_amounts` which column has the
amounts. The rest ask about a table so read: whether bare figures run across, whether a column is a cost or a rate and
no destination, and whether getting nothing would pass for the best of all.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlsolver.tables.advice import SELECT_THE_HEADINGS, Ambiguity, Meaning
from xlsolver.tables.arguments import argument_grid
from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column, chosen_column
from xlsolver.tables.cells.grid import REST, Floats
from xlsolver.tables.cells.kinds import EMPTY, LABEL, NUMBER
from xlsolver.tables.returns.behaviour import (
    OTHER_SCALE,
    Behaviour,
    CurveColumns,
    could_be_spent,
    rows_could_reach,
    would_bind,
)
from xlsolver.tables.returns.lists import list_meanings
from xlsolver.tables.returns.profile import DOWN, NO_COLUMN, Hints, Profile
from xlsolver.tables.returns.reading import Amounts

# Three figures are in order by chance too often.
_FEWEST_COLUMNS = 4
# A list has few facts, and curves laid across have few destinations for their length.
_MOST_FACTS, _MOST_ROWS = 6, 12

# The odds against chance from which round figures, among others that are not, pass for amounts.
_TELLING_ODDS_OF_ROUND = 600
_SAMPLE = 20
_TELLING_ODDS_OF_FALLING = 500


class Sides(NamedTuple):
    turned: bool
    headed: bool


class Placed(NamedTuple):
    labels: tuple[int, ...]
    amounts: Amounts


def find_sides(profile: Profile, hints: Hints) -> Sides | Ambiguity:
    if hints.layout == DOWN or (hints.layout is None and _names_run_down(profile, hints)):
        return Sides(turned=True, headed=True)
    if hints.is_frame or profile.top_is_text or profile.top_is_mostly_text:
        return Sides(turned=False, headed=True)
    if min(profile.grid.kinds.shape) < 2:
        return Sides(turned=False, headed=False)
    if _has_numbers_on_both_sides(profile) and hints.units is None and not (hints.layout or hints.units_column):
        return _by_behaviour(profile, hints)
    headed = _top_numbers_are_headings(profile, hints)
    if headed is None:
        meanings = [
            Meaning("it is headings", hints.advice.laid_out(profile.grid)),
            Meaning("returns", hints.advice.counted(profile.column(0, headed=False))),
        ]
        return Ambiguity("the top row may be headings or returns", meanings)
    if not headed and _top_row_may_be_amounts(profile, hints):
        top = profile.turned.column(0, headed=False)
        meanings = [
            *[SELECT_THE_HEADINGS] * hints.call.is_in_a_cell,
            Meaning("it is the amounts", hints.advice.amounts_in(top)),
            Meaning("returns", hints.advice.counted(profile.column(0, headed=False))),
        ]
        return Ambiguity(f"{top.shown} may be the units or returns", meanings)
    return Sides(turned=False, headed=headed)


def _names_run_down(profile: Profile, hints: Hints) -> bool:
    grid, side, corner = profile.grid, profile.turned, profile.corner
    if grid.width < 2 or grid.height < 2 or side.top_spells_amounts:
        return False
    names_down = grid.kinds[0, 0] != NUMBER and (side.text_follows_corner or side.top_is_mostly_text)
    if profile.top_spells_amounts or not (profile.text_follows_corner or profile.top_is_mostly_text):
        return names_down or (words.means_destinations(corner) and not words.means_amounts(corner))
    # With text on both sides, one side has the destinations and the other only describes the amounts.
    if (
        not names_down
        or not profile.text_follows_corner
        or any(map(words.means_amounts, profile.text_headings.values()))
    ):
        return False
    if words.means_destinations(corner) or grid.width == 2:
        return True
    fits_top, fits_side = hints.has_amounts_for(grid.width - 1), hints.has_amounts_for(grid.height - 1)
    if fits_top != fits_side:
        return fits_top
    return grid.width > 3 and _start_with_digits(profile) and not _start_with_digits(side)


def _start_with_digits(profile: Profile) -> bool:
    return all(column.heading[:1].isdigit() for column in profile.columns()[1:])


def _has_numbers_on_both_sides(profile: Profile) -> bool:
    """Whether an unknown word in the corner has labels that are numbers beside it and under it."""
    corner, sides = profile.corner, (profile.column(0).values, profile.turned.column(0).values)
    if profile.grid.kinds[0, 0] != LABEL or words.could_be_typo(corner) or words.is_placeholder(corner):
        return False
    if words.means_amounts(corner) or words.likely_means_amounts(corner) or labels.are_years(sides[1]):
        return False
    return any(labels.evenly_spaced(values) or labels.counts(values) for values in sides)


def _by_behaviour(profile: Profile, hints: Hints) -> Sides | Ambiguity:
    """The amounts are on the side that runs in even steps, or else the one along which the figures are curves."""
    sides = {False: profile, True: profile.turned}
    fitting = [turned for turned, side in sides.items() if _could_be_amounts(side, hints.call.total)]
    if fitting != [False]:
        fitting = [turned for turned in fitting if _has_curves(sides[turned], hints)]
    if len(fitting) == 1:
        return Sides(fitting[0], headed=True)
    return Ambiguity(
        f"both the top row and the first column, beside {profile.column(0).title}, could be the amounts",
        [
            Meaning("each column is a destination", hints.advice.laid_out(profile.grid)),
            Meaning("each row is", hints.advice.laid_out(profile.turned.grid)),
        ],
    )


def _could_be_amounts(side: Profile, total: float | None) -> bool:
    values = side.column(0).values
    if not labels.evenly_spaced(values) and not labels.counts(values):
        return False
    return total is None or bool(values[values > 0].min() <= total <= values.max() * (side.grid.width - 1))


def _has_curves(side: Profile, hints: Hints) -> bool:
    behaviour = Behaviour.down(side.column(0).numbers, side.columns()[1:])
    return behaviour.is_orderly and (behaviour.rises or not hints.call.maximises)


def _top_numbers_are_headings(profile: Profile, hints: Hints) -> bool | None:
    """Numbers are headings only on good evidence. None: there is some, but not enough."""
    grid, corner = profile.grid, profile.corner
    top, below = grid.numbers[0], profile.column(0).values
    if grid.kinds[0, 0] == LABEL:
        if words.means_amounts(corner) or words.likely_means_amounts(corner) or hints.has_as_amounts(below):
            return True
        is_said = bool(hints.units_column or hints.layout)
        is_plain = labels.are_years(top[1:]) or (labels.counts(below, 3) and not labels.counts(top[1:]))
        return not words.could_be_typo(corner) and (is_said or is_plain)
    if grid.kinds[0, 0] == EMPTY:
        if hints.units is not None:
            return hints.has_as_amounts(below) and not hints.has_amounts_for(grid.height)
        if hints.layout or (labels.evenly_spaced(below) and (grid.in_file or labels.are_years(top[1:]))):
            return True
        is_ambiguous = labels.counts(below, 3) or (labels.evenly_spaced(below) and labels.evenly_spaced(top[1:]))
    else:
        is_ambiguous = labels.are_years(top) and not labels.are_years(grid.numbers[1])
        is_ambiguous = is_ambiguous or (grid.in_file and labels.counts(top, 4))
        if is_ambiguous and (hints.layout or hints.units_column):
            return bool(hints.layout)
        if is_ambiguous and hints.units is not None:
            return hints.has_amounts_for(grid.height - 1)
        if is_ambiguous and grid.in_file and labels.are_years(top):
            return True
    return None if is_ambiguous and not hints.units_column else False


def _top_row_may_be_amounts(profile: Profile, hints: Hints) -> bool:
    """Whether bare figures have even steps along the top, and curves along the other rows but not down the columns."""
    grid, steps, total = profile.grid, profile.grid.numbers[0], hints.call.total
    if hints.units is not None or hints.units_column or hints.layout or grid.height < 3:
        return False
    if not labels.evenly_spaced(steps, 3) or not labels.rising(steps) or (total is not None and total < steps[0]):
        return False
    rows = profile.turned.columns(headed=False)[1:]
    if (len(steps) == 3 and steps[0] not in (0, steps[1] / 2)) or all(labels.evenly_spaced(row.values) for row in rows):
        return False
    behaviour = Behaviour.down(steps, rows)
    return behaviour.is_smooth and bool((grid.numbers[1:] < grid.numbers[:-1]).any())


def place_amounts(profile: Profile, headed: bool, hints: Hints) -> Placed | Ambiguity:
    if hints.units_column is not None:
        if hints.units_column.casefold() == NO_COLUMN:
            return Placed((), Amounts.SAID)
        chosen = chosen_column(profile.grid, hints.units_column, "--units-column")
        return Placed(_after_row_labels(profile, chosen, headed), Amounts.SAID)
    placed = Placed((), Amounts.COUNTED)
    if profile.grid.width > 1 and profile.grid.kinds[int(headed) :, 0].any():
        placed = _by_headings(profile, hints) if headed else placed
        if hints.units is None and (column := _alternative_amounts(profile, headed, placed, hints)):
            if not placed.labels and _can_only_be_amounts(profile, column, hints):
                return Placed((0,), Amounts.STEPPED)
            return _amounts_or_returns(profile, column, placed, hints)
    return placed if hints.units is None else placed._replace(amounts=Amounts.SAID)


def _after_row_labels(profile: Profile, column: int, headed: bool) -> tuple[int, ...]:
    """Row numbers or descriptions may stand before the units."""
    first = profile.column(0)
    is_numbering = not first.heading or words.means_row_numbers(first.heading) or labels.counts(first.values, 3)
    return (0, column) if column and ((headed and is_numbering) or profile.turned.text_follows_corner) else (column,)


def _by_headings(profile: Profile, hints: Hints) -> Placed:
    first, heading, texts = profile.column(0), profile.corner, profile.text_headings
    if words.means_amounts(heading):
        return Placed((0,), Amounts.HEADED)
    for index in (index for index, text in texts.items() if words.means_amounts(text)):
        column = profile.column(index)
        if words.means_units(column.heading) or _stands_beside_row_labels(profile, column, hints):
            return Placed(_after_row_labels(profile, index, headed=True), Amounts.HEADED)
    if hints.amounts is not None and not hints.has_as_amounts(first.values):
        for column in (column for column in profile.columns()[1:] if hints.has_as_amounts(column.values)):
            is_telling = len(column.values) > 2 and not labels.counts(column.values)
            if is_telling or words.means_amounts(column.heading) or _is_stated(column, hints):
                return Placed(_after_row_labels(profile, column.index, headed=True), Amounts.SAID)
    stands_as_labels = not heading or profile.turned.text_follows_corner or words.means_row_numbers(heading)
    if stands_as_labels or (profile.grid.turned and words.means_destinations(heading)):
        return Placed(
            (0,), Amounts.NUMBERED if first.is_numbering or labels.are_serial(first.values) else Amounts.PLACED
        )
    if _costs_cover_first_column(profile, hints):
        return Placed((), Amounts.SAID)
    if words.likely_means_amounts(heading) and labels.evenly_spaced(np.sort(first.values), 2):
        return Placed((0,), Amounts.HEADED)
    if labels.counts(first.values) or (hints.has_as_amounts(first.values) and _is_no_chance(first, hints)):
        return Placed((0,), Amounts.NUMBERED)
    return Placed((), Amounts.COUNTED)


def _stands_beside_row_labels(profile: Profile, column: Column, hints: Hints) -> bool:
    """Whether a column headed as amounts has them, since the first one only numbers or describes the rows."""
    if hints.units is not None and not hints.has_as_amounts(column.values):
        return False
    side = profile.turned
    return words.means_row_numbers(profile.corner) or (side.text_follows_corner and not side.top_spells_amounts)


def _is_stated(column: Column, hints: Hints) -> bool:
    """Whether the units given are this very column, heading and all."""
    return hints.units is not None and hints.units.label(0, 0) == column.heading


def _costs_cover_first_column(profile: Profile, hints: Hints) -> bool:
    """Whether a table of costs has figures of its own for the first column, which makes it a destination."""
    grid = profile.grid
    if hints.units is None or (hints.amounts is not None and grid.height > 2):
        return False
    costs = (hints.units.transposed() if grid.turned else hints.units).trimmed()
    if costs.width != grid.width:
        return False
    return not labels.top_is_text(costs) or not np.array_equal(Column(costs, 0).values, profile.column(0).values)


def _is_no_chance(column: Column, hints: Hints) -> bool:
    """A single return may well equal the units given."""
    return len(column.values) > 1 or _is_stated(column, hints) or words.hints_at_amounts(column.heading)


def _alternative_amounts(profile: Profile, headed: bool, placed: Placed, hints: Hints) -> Column | None:
    """A column that looks like the amounts, though nothing says that it is."""
    first, *others = profile.columns(headed)
    starts_so = _starts_as_amounts_do(first, others, hints.call.total)
    if not headed:
        is_alternative = (
            starts_so
            or _is_regular(first)
            or _is_rounder(first, others)
            or _alone_fits(first, others, hints.call.total)
        )
        return first if is_alternative else None
    if placed.amounts is Amounts.HEADED:
        return None
    if words.means_row_numbers(first.heading) and first.is_figures and not labels.counts(np.sort(first.values), 1):
        return first
    # A destination may be called "Budget" too, so its heading alone does not settle it.
    for column in others if not placed.labels or not first.heading else ():
        if words.means_amounts(column.heading) and (_is_regular(column) or labels.rising(column.values)):
            return column
    if placed.labels:
        return others[0] if words.means_row_numbers(first.heading) and _steps_beside_numbers(others, hints) else None
    if starts_so or _is_regular(first) or _stands_out(profile, hints) or _is_rounder(first, others):
        return first
    is_odd = not words.alike(others[-1].heading, first.heading)
    return others[-1] if is_odd and labels.counts(others[-1].values, 4) and len(others) > 1 else None


def _starts_as_amounts_do(first: Column, others: list[Column], total: float | None) -> bool:
    """Whether it alone runs like 2, 4, 6 and then rises on, within a total that is past the rows' numbers."""

    def starts_so(values: Floats) -> bool:
        return len(values) > 3 and values[1] == 2 * values[0] and values[2] == 3 * values[0]

    if total is None or total <= len(first.numbers) or not starts_so(first.values):
        return False
    return labels.rising(first.values) and first.values[-1] <= total and not any(starts_so(it.values) for it in others)


def _is_regular(column: Column) -> bool:
    """A file's rows may come in any order."""
    if labels.evenly_spaced(column.values):
        return True
    ordered = np.sort(column.values) if column.grid.in_file else column.values
    return labels.counts(ordered, 3) or labels.evenly_spaced(ordered, 5)


def _is_rounder(first: Column, others: list[Column]) -> bool:
    """Whether it rises in round figures, such as 100, 250, 500, and no other column does."""
    if not labels.rising(first.values):
        return False
    step = _round_step(first)
    is_telling = step ** min(int(np.count_nonzero(first.values)), 4) >= _TELLING_ODDS_OF_ROUND
    return is_telling and all(OTHER_SCALE * _round_step(column) <= step for column in others)


def _round_step(column: Column) -> int:
    steps = (step for step in (1000, 500, 100, 50, 25, 10, 5) if not any(column.values[-1:] % step))
    return next((step for step in steps if not (column.values % step).any()), 1)


def _alone_fits(first: Column, others: list[Column], total: float | None) -> bool:
    """Whether it rises in whole figures far below all others, on the scale of a total past the rows' numbers."""
    values = first.values
    if total is None or total <= len(first.numbers) or len(others) < 2 or not labels.rising(values):
        return False
    is_apart = all(np.abs(other.values).max(initial=0) > 2 * OTHER_SCALE * values[-1] for other in others)
    return bool(is_apart and total >= values[1] and not (values % 1).any())


def _steps_beside_numbers(columns: list[Column], hints: Hints) -> bool:
    """Whether the first alone runs in even steps, from 0 or towards a total that is past the rows' numbers."""
    first, *others = columns
    if not others or not labels.evenly_spaced(first.values) or labels.evenly_spaced(others[0].values):
        return False
    return _starts_alone_at_0(first, others) or (hints.call.total or 0) > len(first.numbers)


def _starts_alone_at_0(column: Column, others: list[Column]) -> bool:
    return column.numbers[0] == 0 and all(other.numbers[0] != 0 for other in others)


def _stands_out(profile: Profile, hints: Hints) -> bool:
    """Uneven amounts pass for returns, unless their heading or their scale is unlike the others'."""
    grid, values, headings = profile.grid, profile.column(0).values, [column.heading for column in profile.columns()]
    if not labels.rising(values):
        return False
    if words.hints_at_amounts(headings[0]) and not words.hints_at_amounts(headings[1]):
        return True
    total = hints.call.total
    if grid.width < 3 or not (grid.in_file or grid.turned or (total is not None and total >= values[1])):
        return False
    largest = np.nan_to_num(np.abs(grid.numbers[REST, 1 : len(headings)])).max(axis=0)
    is_apart = (largest > OTHER_SCALE * values[-1]).all() or (largest * OTHER_SCALE < values[-1]).all()
    return bool(is_apart) or words.breaks_series(headings)


def _can_only_be_amounts(profile: Profile, column: Column, hints: Hints) -> bool:
    """Whether a first column in steps stands beside curves, and could not well be one of them."""
    others, values, total = profile.columns()[1:], column.values, hints.call.total
    if column.index or not column.heading or len(others) < 2 or any(map(_is_regular, others)):
        return False
    behaviour = Behaviour.down(column.numbers, others)
    if (
        labels.are_serial(values)
        or not behaviour.is_orderly
        or not behaviour.rises
        or behaviour.mixes_scales
        or not could_be_spent(column, total)
    ):
        return False
    if (labels.counts(values[:3], 3) or labels.evenly_spaced(values, 4)) and all(
        OTHER_SCALE * values.max() < other.values.min(initial=np.inf, where=other.values != 0) for other in others
    ):
        return True
    is_needed = not rows_could_reach(column, total) and (total or 0) <= values.max() * len(others)
    return (
        labels.rising(values) and labels.evenly_spaced(values[:3]) and (is_needed or _starts_alone_at_0(column, others))
    )


def _amounts_or_returns(profile: Profile, column: Column, placed: Placed, hints: Hints) -> Ambiguity:
    advice, first = hints.advice, profile.column(0, column.headed)
    meanings = [Meaning("it is the amounts", advice.amounts_in(column))]
    if placed.labels and column is not first:
        meanings.append(Meaning("a destination", advice.amounts_in(first)))
    elif not placed.labels and rows_could_reach(first, hints.call.total):
        meanings.append(Meaning("a destination", advice.counted(first)))
    others = [each for each in profile.columns(column.headed) if each.index not in (*placed.labels, column.index)]
    behaviour = Behaviour.down(column.numbers, others)
    fits, is_even = could_be_spent(column, hints.call.total), _is_regular(column)
    are_measures = words.are_measures([each.heading for each in others])
    has_names = any(each.tells_rows_apart for each in others)
    if are_measures or has_names or not (behaviour.is_orderly and behaviour.rises and fits and is_even):
        only_labels = column is first and (column.is_numbering or words.means_row_numbers(column.heading) or not fits)
        as_list = list_meanings(others if only_labels and len(others) > 1 else [column, *others], hints)[:1]
        are_curves = behaviour.rises or (behaviour.is_orderly and is_even)
        is_ragged = not column.headed and _round_step(column) == 1 and not labels.counts(column.values[:2])
        are_costs = not is_even and (are_measures or (is_ragged and would_bind(column, hints.call.total)))
        is_likeliest = has_names or column.is_numbering or not fits or not are_curves or are_costs
        place = 0 if is_likeliest else len(meanings) if is_even or column.headed else 1
        meanings[place:place] = as_list
    if not column.headed and hints.call.is_in_a_cell:
        meanings.insert(0, SELECT_THE_HEADINGS)
    return Ambiguity(f"{column.shown} may be the units or a destination's returns", meanings)


def ask_if_across(table: CurveColumns) -> Ambiguity | None:
    hints, grid = table.hints, table.profile.grid
    if table.reading.headed or table.reading.amounts is not Amounts.COUNTED or hints.layout:
        return None
    if grid.width < _FEWEST_COLUMNS or not 1 < grid.height <= _MOST_ROWS or table.starts_at_nothing:
        return None
    rows = table.profile.turned.columns(headed=False)
    top, places = rows[0], np.arange(1.0, grid.width + 1)
    below, rises = Behaviour.down(places, rows[1:]), labels.rising(top.values, grid.width)
    is_list = _leap(rows) and any(would_bind(row, hints.call.total) for row in rows)
    is_numbered = rises and top.is_numbering and not all(labels.evenly_spaced(row.values) for row in rows)
    if is_numbered or (rises and len(rows) > 2 and below.is_smooth and not below.rises):
        seen = f"{top.shown} may label the columns"
    elif is_list:
        seen = "the rows differ in scale"
    elif grid.numbers[0, 0] < 0:
        return None  # A loss at the first unit is how a curve with a set-up cost starts.
    elif (
        not table.behaviour.is_orderly and (along := Behaviour.down(places, rows)).is_smooth and along.is_surely_orderly
    ):
        seen = "the rows run like curves, and the columns do not"
    else:
        return None

    as_list = list_meanings(rows, hints)[:1] if is_list else []
    as_amounts = [Meaning("row 1 is the amounts", hints.advice.amounts_in(top))] * rises
    turn = "put TRANSPOSE around the range." if hints.call.is_in_a_cell else "put a name before each row."
    as_rows = [Meaning("each row is a destination", turn)] * (not is_numbered)
    are_curves = len(rows) > 2 and below.is_smooth and not below.mixes_scales
    is_one_of_them = below.rises and Behaviour.down(places, rows).span_of_scales < OTHER_SCALE
    as_curves = [*as_rows, *as_amounts] if is_one_of_them else [*as_amounts, *as_rows]
    likeliest, *others = [*as_curves, *as_list] if are_curves else [*as_list, *as_curves]
    as_it_is = Meaning("each column is a curve", hints.advice.counted(table.destinations[0]))
    return Ambiguity(seen, [likeliest, as_it_is, *others, *[SELECT_THE_HEADINGS] * hints.call.is_in_a_cell])


def _leap(rows: list[Column]) -> bool:
    """Whether a row is of another scale than the next, as costs and values are. One more unit hardly does that."""
    if len(rows) > _MOST_FACTS or any(len(row.values) < len(row.numbers) for row in rows):
        return False
    pairs = (sorted((np.abs(row.values) for row in pair), key=np.sum) for pair in pairwise(rows))
    return any(0 < OTHER_SCALE * small.sum() <= large.sum() for small, large in pairs)


def ask_if_strays(table: CurveColumns) -> Ambiguity | None:
    columns = [column for column in table.destinations if column.is_figures]
    if table.is_confirmed or not table.reading.headed or not columns:
        return None
    sizes = np.fmax.reduce(np.abs(table.profile.grid.numbers[1:, [column.index for column in columns]])).tolist()
    largest = max(sizes)
    strays = [column for column, size in zip(columns, sizes, strict=True) if _is_stray(column, size, largest)]
    strays = strays or columns[-1:] * _sums_up_the_rest(columns)
    if not strays or len(strays) == len(columns):
        return None
    advice, amounts = table.hints.advice, table.amounts_column
    as_it_is = advice.amounts_in(amounts) if amounts else advice.counted(columns[0])
    return Ambiguity(
        f"{strays[0].title} is unlike the other destinations",
        [Meaning("it is none", advice.without(strays)), Meaning("it is one", as_it_is)],
    )


def _is_stray(column: Column, size: float, largest: float) -> bool:
    """A destination may be called "Fixed rate", so a rate must also be of another scale."""
    if words.names_a_margin(column.heading) or words.means_only_costs(column.heading):
        return True
    is_small = OTHER_SCALE * size < largest
    return is_small and (words.names_a_rate(column.heading) or column.is_percentages)


def _sums_up_the_rest(columns: list[Column]) -> bool:
    """Whether the last has each row's best or average, and is no mere copy of another."""
    if len(columns) < 3 or len(columns[-1].values) < 3 or words.are_alike([each.heading for each in columns]):
        return False
    *others, last = (np.nan_to_num(column.numbers[:_SAMPLE]) for column in columns)
    is_best = np.array_equal(np.max(others, axis=0), last)
    is_average = (last % 1).any() and np.abs(np.mean(others, axis=0) - last).max() < 0.006 < 0.01 * np.abs(last).max()
    return bool(is_best or is_average) and not any(np.array_equal(other, last) for other in others)


def ask_if_nothing_wins(table: CurveColumns) -> Ambiguity | None:
    """Waits or losses fall as the amounts grow, yet with no row for 0, a destination that gets nothing counts 0."""
    call, advice = table.hints.call, table.hints.advice
    is_described = table.reading.headed or table.hints.amounts is not None
    if call.objective != "min" or not is_described or not table.count or not call.divides:
        return None
    if argument_grid(call.arguments.get("minimum"), "minimum") or call.arguments.get("limit"):
        return None
    least, most = np.nanmin(table.amounts, initial=np.inf), np.nanmax(table.amounts, initial=0)
    all_get_some = call.spend != "at_most" and (call.total or most) > most * (table.count - 1)
    if least == 0 or all_get_some or table.hints.kind or table.behaviour.odds_of_falling < _TELLING_ODDS_OF_FALLING:
        return None
    return Ambiguity(
        "the figures fall as the amounts grow, yet getting nothing would count 0",
        [Meaning("each must get some", advice.at_least(least)), Meaning("not", advice.at_least(0))],
    )
