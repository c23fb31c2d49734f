"""When a destination's name is only a name.

A destination may be called "Investment", "Store" or "Cost". Where the first column is amounts and every other column
behaves as a curve, one such word is no evidence of another layout. It takes a second heading, or the figures, to agree.
"""

from dataclasses import replace

from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column
from xlsolver.tables.returns.behaviour import OTHER_SCALE, Behaviour, could_be_spent, spread, would_bind
from xlsolver.tables.returns.pairs import groups_in
from xlsolver.tables.returns.profile import Hints, Profile


def has_curves_beside_amounts(profile: Profile, hints: Hints) -> bool:
    """Whether the table has that shape, and nothing but a name speaks against it."""
    if min(profile.grid.kinds.shape) < 3 or not profile.text_follows_corner:
        return False
    amounts, *others = profile.columns()
    if not _are_amounts(amounts) or not all(column.is_figures for column in others):
        return False
    behaviour = Behaviour.down(amounts.numbers, others)
    if not behaviour.is_orderly or not (behaviour.rises or not hints.call.maximises):
        return False
    total = hints.call.total
    if total is not None and total > amounts.values.max() * (profile.grid.width - 1):
        return False
    return not (
        _headings_agree(profile, others)
        or _may_be_a_list(amounts, others, total)
        or any(_figures_bear_out(column, amounts, others, total) for column in others)
    )


def with_neutral_names(profile: Profile) -> Profile:
    """The same table, with the destinations under names that mean nothing and form no series."""
    grid = profile.grid
    cells = list(grid.source.cells)
    for index in range(1, grid.width):
        row, column = grid.origin(0, index)
        cells[row * grid.source.width + column] = "qz" + "".join(chr(ord("a") + int(digit)) for digit in str(index))
    return Profile(replace(grid, source=replace(grid.source, cells=cells)))


def _are_amounts(column: Column) -> bool:
    heading, values = column.heading, column.values
    if len(values) < len(column.numbers) or not labels.rising(values, 2):
        return False
    if words.means_amounts(heading):
        return labels.evenly_spaced(values, 2) or not words.means_only_costs(heading)
    numbers_things = words.means_row_numbers(heading) or words.means_destinations(heading)
    return labels.evenly_spaced(values, 2) and not numbers_things and not words.means_periods(heading)


def _headings_agree(profile: Profile, others: list[Column]) -> bool:
    """As "Cost" and "NPV" do, or "TV spend, TV revenue, Radio spend, Radio revenue", or "ROI North, ROI South"."""
    headings = [column.heading for column in others]
    if any(map(words.means_only_costs, headings)) and any(map(words.means_only_returns, headings)):
        return True
    signs = (words.names_a_margin, words.may_name_a_margin, words.names_a_rate, words.names_a_price)
    if 2 * sum(any(sign(heading) for sign in signs) for heading in headings) > len(headings):
        return True
    groups = groups_in(profile)
    return groups is not None and groups.are_headed_alike and groups.lead is None


def _may_be_a_list(amounts: Column, others: list[Column], total: float | None) -> bool:
    """Whether 1, 2, 3 may number things, of which one column has the costs and another the values."""
    spent = [column for column in others if words.means_spent(column.heading)]
    earned = [column for column in others if words.means_returns(column.heading) and column not in spent]
    if not amounts.is_numbering or words.is_the_units_heading(amounts.heading) or not spent or not earned:
        return False
    are_all_measures = len(spent) + len(earned) == len(others)
    if total is None:
        is_named = words.means_amounts(amounts.heading) or words.likely_means_amounts(amounts.heading)
        return are_all_measures and not is_named
    are_surely_curves = not are_all_measures and all(labels.rising(each.values, 2) for each in others)
    return not are_surely_curves and any(would_bind(column, total) for column in spent)


def _figures_bear_out(column: Column, amounts: Column, others: list[Column], total: float | None) -> bool:
    """Whether its figures are what its heading says: rates, what the amounts cost, or the amounts themselves."""
    heading, values = column.heading, column.values
    if words.names_a_rate(heading) or words.names_a_margin(heading):
        return bool(OTHER_SCALE * abs(values).max() < max(abs(other.values).max() for other in others))
    if words.means_only_costs(heading):
        return [other for other in others if _is_in_proportion(other, amounts)] == [column]
    if words.means_amounts(amounts.heading) or not words.means_amounts(heading) or not could_be_spent(column, total):
        return False
    if words.likely_means_amounts(amounts.heading) and not words.means_units(heading):
        return False
    is_round = not (values % 5).any() and all((other.values % 5).any() for other in others if other is not column)
    return labels.evenly_spaced(values) or is_round or (column.index == 1 and words.means_units(heading))


def _is_in_proportion(column: Column, amounts: Column) -> bool:
    bought = amounts.numbers > 0
    return spread(labels.present(column.numbers[bought] / amounts.numbers[bought])) < 1 + 1e-9
