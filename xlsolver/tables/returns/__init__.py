"""A table of returns, from a range, a frame or a file. This is the one place where a table's layout is guessed.

1. `profile` notes what each row and column holds.
2. `decide` finds the one reading that the evidence supports, or an ambiguity that gives the way to each meaning.
3. `reading` reads the cells by that reading.

The readings are tried from the most particular to the most general: `pairs`, `offers`, then `curves`. Curves are no
fallback: they must stand up against the signs of a list (`lists`) and of figures that are no totals (`rates`).
`names` keeps a destination's name alone from counting as such a sign.
"""

from dataclasses import replace
from typing import Any

from xlsolver.errors import InputError
from xlsolver.tables.advice import Ambiguity
from xlsolver.tables.arguments import Call, argument_grid, read_word
from xlsolver.tables.cells import frames
from xlsolver.tables.cells.grid import Grid, range_grid
from xlsolver.tables.cells.labels import remark_columns
from xlsolver.tables.returns.behaviour import CurveColumns
from xlsolver.tables.returns.curves import (
    ask_if_across,
    ask_if_nothing_wins,
    ask_if_strays,
    find_sides,
    place_amounts,
)
from xlsolver.tables.returns.lists import ask_if_list, ask_if_unlabelled
from xlsolver.tables.returns.names import has_curves_beside_amounts, with_neutral_names
from xlsolver.tables.returns.offers import as_offers, ask_how_to_spend
from xlsolver.tables.returns.pairs import as_pairs
from xlsolver.tables.returns.profile import Hints, Profile, profile_of
from xlsolver.tables.returns.rates import ask_if_rates
from xlsolver.tables.returns.reading import (
    Amounts,
    ColumnPairs,
    CurvesReading,
    Offers,
    Reading,
    ReturnsTable,
    read_curves,
    read_offers,
    read_pairs,
)

__all__ = ["ReturnsTable", "read_points", "read_returns", "reads_plainly", "returns_in"]


def read_returns(cells: Any, units: Any = None, call: Call | None = None) -> ReturnsTable:
    """Read a range (a list of rows) or a pandas frame. `units` is a list, a table of costs, or None."""
    call = call or Call()
    return _read(cells, "returns", Hints(call, argument_grid(units, "units"), kind=call.arguments.get("kind")))


def _read(cells: Any, argument: str, hints: Hints) -> ReturnsTable:
    if frames.is_frame(cells):
        cells, hints = frames.frame_rows(cells), replace(hints, is_frame=True, has_index=frames.has_index(cells))
    return returns_in(range_grid(cells, argument), hints)


def read_points(cells: Any, kind: Any = None, call: Call | None = None) -> ReturnsTable:
    """The same, for figures that `kind` may say are totals, rates or marginal returns."""
    return _read(cells, "points", Hints(call or Call("DPCURVE"), kind=read_word(kind, "kind")))


def reads_plainly(cells: Any) -> bool:
    """Whether the first column would be taken for the amounts and every other for a destination, with no question."""
    try:
        table = read_returns(cells)
    except InputError:
        return False
    return not table.turned and table.returns.shape == (len(cells) - 1, len(cells[0]) - 1)


def returns_in(whole: Grid, hints: Hints) -> ReturnsTable:
    profile, totals = profile_of(whole, hints)
    match reading := decide(profile, hints):
        case CurvesReading():
            table = read_curves(profile.grid, reading, whole, hints.units)
        case Offers():
            table = read_offers(profile.grid, reading)
        case ColumnPairs():
            table = read_pairs(profile.grid, reading)
        case ambiguity:
            raise ambiguity.error(whole, hints.call.is_in_a_cell)
    has_costs = table.units is not None and table.units.ndim == 2
    if has_costs and not isinstance(reading, CurvesReading) and (unsaid := ask_how_to_spend(profile, reading, hints)):
        raise unsaid.error(whole, hints.call.is_in_a_cell)
    return replace(table, left_out=(*totals, *table.left_out), decimal_mark=profile.grid.decimal_mark)


def decide(profile: Profile, hints: Hints) -> Reading | Ambiguity:
    if hints.vouches_for(profile.grid):
        return CurvesReading(turned=False, headed=True, labels=(0,), amounts=Amounts.SAID)
    reading = _first_supported(profile, hints)
    if _has_amounts_first(reading) or hints.layout or hints.units_column or hints.returns_column:
        return reading
    for side in (profile, profile.turned):
        if has_curves_beside_amounts(side, hints):
            neutral = with_neutral_names(side)
            by_figures = _first_supported(neutral if side is profile else neutral.turned, hints)
            if _has_amounts_first(by_figures):
                return by_figures
    return reading


def _first_supported(profile: Profile, hints: Hints) -> Reading | Ambiguity:
    return as_pairs(profile, hints) or as_offers(profile, hints) or _as_curves(profile, hints)


def _as_curves(whole: Profile, hints: Hints) -> CurvesReading | Ambiguity:
    remarks = tuple(remark_columns(whole.grid))
    profile = Profile(whole.grid.without_columns(remarks)) if remarks else whole
    sides = find_sides(profile, hints)
    if isinstance(sides, Ambiguity):
        return sides
    profile = profile.turned if sides.turned else profile
    placed = place_amounts(profile, sides.headed, hints)
    if isinstance(placed, Ambiguity):
        return placed
    reading = CurvesReading(sides.turned, sides.headed, *placed, remarks)
    table = CurveColumns(profile, reading, hints, [whole.column(index) for index in remarks])
    questions = (
        ask_if_unlabelled,
        ask_if_list,
        ask_if_strays,
        _ask_if_not_totals,
        ask_if_across,
        ask_if_nothing_wins,
    )
    return next(filter(None, (ask(table) for ask in questions)), reading)


def _ask_if_not_totals(table: CurveColumns) -> Ambiguity | None:
    headings = [column.heading for column in table.destinations]
    if table.reading.headed and len(table.amounts) == 1 and table.reading.labels:
        headings = table.profile.column(0).texts()  # One offer each, under a label such as "Return %".
    amounts = table.amounts_column.heading if table.amounts_column else ""
    return ask_if_rates(table.behaviour, headings, amounts, table.hints)


def _has_amounts_first(reading: Reading | Ambiguity) -> bool:
    return isinstance(reading, CurvesReading) and reading.labels == (0,)
