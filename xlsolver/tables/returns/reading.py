"""The ways to read a table of returns (`CurvesReading`, `Offers`, `ColumnPairs`), and reading it by one of them.

Nothing is guessed here. Columns count from 0, in the table as it is after any turning.
"""

from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

import numpy as np

from xlsolver.tables.arguments import Slots, lined_up_list, lined_up_table
from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.grid import ALL, REST, Floats, Grid, Indexes, Mask, any_in_rows
from xlsolver.tables.cells.kinds import EMPTY, FAULT, LABEL, quoted
from xlsolver.tables.cells.labels import described_remarks, refuse_unheaded
from xlsolver.tables.cells.numbers import read_number, show_number

# Past this, a row for every amount that anyone offers would be mostly blanks.
_LARGEST_SHARED_TABLE = 4_000_000


class Amounts(Enum):
    """How the amounts of a table of curves are known, from the firmest evidence to the weakest."""

    SAID = "the call says so"
    HEADED = "their heading is a word for amounts"
    PLACED = "they stand where labels do"
    STEPPED = "they run in steps beside curves, and can be no destination's returns"
    NUMBERED = "the first column counts by one"
    COUNTED = "there are none, so the rows are counted"


@dataclass(frozen=True)
class CurvesReading:
    """A row per amount and a column per destination."""

    turned: bool
    headed: bool
    labels: tuple[int, ...]  # the columns that are no destinations; the last has the amounts, unless they are given
    amounts: Amounts
    remarks: tuple[int, ...] = ()  # a file's columns of text, which go before the table is turned


@dataclass(frozen=True)
class Offers:
    """A row per offer. Where no destination has two, this is a list of things to take or leave."""

    turned: bool
    headed: bool
    destination: int | None  # None: each row is one
    amount: int
    earned: int
    evidence: str


@dataclass(frozen=True)
class ColumnPairs:
    """A column of amounts and a column of returns for each destination."""

    turned: bool
    heading_rows: int
    names: tuple[str, ...]
    columns: tuple[tuple[int, int], ...]
    evidence: str


Reading = CurvesReading | Offers | ColumnPairs


@dataclass(frozen=True, eq=False)
class ReturnsTable:
    """`returns` has a row per amount and a column per destination, however the cells were laid out."""

    returns: Floats
    names: tuple[str, ...] | None
    units: Floats | None
    turned: bool  # the destinations ran down
    slots: Slots = field(repr=False)  # where the destinations stood, to line up bounds and plans
    layout: str = ""  # these two are for the note on how a file was read
    left_out: tuple[str, ...] = ()
    defaults: dict[str, Any] = field(default_factory=dict)  # the arguments that a workbook of ours holds
    decimal_mark: str | None = None  # the table's, which its rules follow


def read_curves(grid: Grid, reading: CurvesReading, whole: Grid, given_units: Grid | None) -> ReturnsTable:
    """`whole` is the range before anything was dropped, by which other ranges are lined up."""
    left_out = described_remarks(grid, reading.remarks)
    grid = grid.without_columns(reading.remarks)
    if reading.turned:
        grid, whole = grid.transposed(), whole.transposed()
    if reading.headed:
        refuse_unheaded(grid)
    labelling, rows = list(reading.labels), REST if reading.headed else ALL
    table = grid.without_columns(labelling)
    names = _names(table) if reading.headed else None
    body = table.part(rows)
    if np.isnan(returns := body.figures(names)).all():
        raise grid.error("the table has no returns. It needs a row of figures for each amount.")

    units, layout = None, "units counted from the rows"
    kept = any_in_rows(grid.kinds[rows]) if labelling else ALL
    destinations = Slots(body.column_origins, whole.width, names)
    if given_units is not None:
        if labelling:
            grid.part(rows, labelling).refuse(grid.kinds[rows, labelling] == FAULT)
        amounts = Slots(body.row_origins[kept], whole.height)
        units, layout = _lined_up(given_units, amounts, destinations, grid.turned), "units as given"
    elif labelling:
        column, heading = grid.part(rows, labelling[-1:]), grid.label(0, labelling[-1]) if reading.headed else ""
        units = _amounts_of(column, heading, needed=any_in_rows(~np.isnan(returns)))
        _refuse_repeats(column, units)
        kept = ~np.isnan(units)
        units, line = units[kept], grid.column_word
        layout = f"units from the {line} {quoted(heading)}" if heading else f"units from the first {line}"
    return ReturnsTable(returns[kept], names, units, grid.turned, destinations, layout, tuple(left_out))


def _names(table: Grid) -> tuple[str, ...]:
    return labels.numbered_where_blank(labels.top_names(table, "destination"), "Destination")


def _lined_up(given: Grid, amounts: Slots, destinations: Slots, turned: bool) -> Floats:
    if 1 not in given.kinds.shape:
        # Costs are laid out like the returns, unless their labels or their shape say otherwise.
        return lined_up_table(given.transposed() if turned else given, amounts, destinations)
    if len(amounts.positions) == 1 and labels.present(given.numbers).size > 1:
        # One offer each, to take or leave: the list has the cost of each destination.
        return lined_up_list(given, destinations).figures()
    return lined_up_list(given, amounts).figures().ravel()


def _amounts_of(column: Grid, heading: str, needed: Mask) -> Floats:
    """The amounts in a column without its heading. `needed` marks the rows that must have one."""
    name = heading or "Units"
    amounts = column.numbers[:, 0].copy()
    rows = np.flatnonzero(column.kinds[:, 0] == LABEL)
    texts = [column.label(row, 0) for row in rows]
    series = labels.spelt_amounts(texts)
    amounts[rows] = list(map(_spelt_amount, texts)) if series is None else series
    unread = (column.kinds == LABEL) & np.isnan(amounts)[:, None]
    column.refuse(unread | (column.kinds == FAULT), [name])
    for row in np.flatnonzero(needed & np.isnan(amounts))[:1]:
        raise column.error(
            f"{column.place(row, 0, name)} has no amount, but there are returns beside it. "
            f"Give its amount, or leave that {column.row_word} out."
        )
    for row in np.flatnonzero(amounts < 0)[:1]:
        raise column.error(
            f"{column.place(row, 0, name)} is {show_number(amounts[row])}: an amount cannot be negative."
        )
    return amounts


def _spelt_amount(label: str) -> float:
    readings = read_number(words.amount_in(label) or "")
    return np.nan if readings is None else readings.point


def _refuse_repeats(column: Grid, amounts: Floats, whose: str = "") -> None:
    order = np.argsort(amounts, kind="stable")
    for position in np.flatnonzero(np.diff(amounts[order]) == 0)[:1]:
        first, second = order[position : position + 2]
        places = [column.place(row, 0) if column.in_file else f"{column.row_word} {row + 1}" for row in (first, second)]
        raise column.error(
            f"the amount {show_number(amounts[first])}{whose} appears twice, "
            f"in {' and '.join(places)}. Keep one of them."
        )


def read_offers(grid: Grid, reading: Offers) -> ReturnsTable:
    grid = grid.transposed() if reading.turned else grid
    if reading.headed:
        refuse_unheaded(grid)
    columns = [Column(grid, index, reading.headed) for index in range(grid.width)]
    amount, earned = columns[reading.amount], columns[reading.earned]
    used = [index for index in (reading.destination, reading.amount, reading.earned) if index is not None]
    body = grid.part(REST if reading.headed else ALL)
    body = body.part(body.part(ALL, used).filled_rows())
    if reading.destination is None:
        names = tuple(f"{grid.row_word.capitalize()} {number}" for number in range(1, body.height + 1))
        owners = np.arange(body.height)
    else:
        names, owners = _destinations(body.part(ALL, [reading.destination]), columns[reading.destination].heading)
    figures = body.part(ALL, [earned.index]).figures([earned.heading])[:, 0]
    amounts = _amounts_of(body.part(ALL, [amount.index]), amount.heading, np.ones(body.height, bool))
    for owner in _owners_of_repeats(owners, amounts)[:1]:
        rows = owners == owner
        _refuse_repeats(body.part(rows, [amount.index]), amounts[rows], f" for {quoted(names[owner])}")
    returns, units = _tabled(owners, amounts, figures, len(names), amount.heading)
    return ReturnsTable(
        returns,
        names,
        units,
        not reading.turned,
        Slots(np.arange(len(names)), len(names), names),
        f"one offer a {grid.row_word}, returns from {earned.title}, units from {amount.title}",
        _left_out(grid, columns, used),
    )


def _destinations(column: Grid, heading: str) -> tuple[tuple[str, ...], Indexes]:
    """The names in order of appearance, and the number of each row's. Capitals make no difference."""
    column.refuse(column.kinds == FAULT, [heading])
    for row in np.flatnonzero(column.kinds[:, 0] == EMPTY)[:1]:
        place = column.place(row, 0, heading)
        raise column.error(f"{place} is blank. Name the destination in every {column.row_word}.")
    names = column.transposed().top_labels()
    spellings: dict[str, str] = {}
    for name in names:
        spellings.setdefault(name.casefold(), name)
    numbers = {key: number for number, key in enumerate(spellings)}
    return tuple(spellings.values()), np.array([numbers[name.casefold()] for name in names], np.intp)


def _owners_of_repeats(owners: Indexes, amounts: Floats) -> Indexes:
    order = np.lexsort((amounts, owners))
    repeated: Indexes = owners[order][1:][(np.diff(owners[order]) == 0) & (np.diff(amounts[order]) == 0)]
    return repeated


def _tabled(owners: Indexes, amounts: Floats, figures: Floats, count: int, heading: str) -> tuple[Floats, Floats]:
    """The returns and their units: one list of amounts for all, or a table of costs, for which no total is assumed."""
    shared = np.unique(amounts)
    cells = len(shared) * count
    are_costs = words.means_costs(heading) or len(amounts) == count or cells > _LARGEST_SHARED_TABLE
    if cells == len(amounts) or not are_costs:
        returns = np.full((len(shared), count), np.nan)
        returns[np.searchsorted(shared, amounts), owners] = figures
        return returns, shared
    order = np.argsort(owners, kind="stable")
    rows = np.arange(len(owners)) - np.searchsorted(owners[order], owners[order])
    costs, returns = np.full((2, rows.max() + 1, count), np.nan)
    costs[rows, owners[order]], returns[rows, owners[order]] = amounts[order], figures[order]
    return returns, costs


def _left_out(grid: Grid, columns: list[Column], used: list[int]) -> tuple[str, ...]:
    unused = [column for column in columns if column.index not in used]
    return tuple(f"the {grid.column_word} {column.title}" if column.heading else column.title for column in unused)


def read_pairs(grid: Grid, reading: ColumnPairs) -> ReturnsTable:
    grid = grid.transposed() if reading.turned else grid
    body = grid.part(slice(reading.heading_rows, None))
    headed = grid.part(slice(max(reading.heading_rows - 1, 0), None))
    columns = [Column(headed, index, reading.heading_rows > 0) for index in range(grid.width)]
    points = []
    for owner, (name, (amount, earned)) in enumerate(zip(reading.names, reading.columns, strict=True)):
        figures = body.part(ALL, [earned]).figures([columns[earned].heading])[:, 0]
        offered = ~np.isnan(figures)
        amounts = _amounts_of(body.part(ALL, [amount]), columns[amount].heading, offered)
        _refuse_repeats(body.part(offered, [amount]), amounts[offered], f" for {quoted(name)}")
        points.append((np.full(offered.sum(), owner), amounts[offered], figures[offered]))
    owners, amounts, figures = map(np.concatenate, zip(*points, strict=True))
    first_amount, first_earned = (columns[index] for index in reading.columns[0])
    returns, units = _tabled(owners, amounts, figures, len(reading.names), first_amount.heading)
    layout = f"a pair of {grid.column_word}s each, such as returns from {first_earned.title}"
    slots = Slots(np.arange(len(reading.names)), len(reading.names), reading.names)
    table = ReturnsTable(returns, reading.names, units, reading.turned, slots, f"{layout} for {first_amount.title}")
    return replace(table, left_out=_left_out(grid, columns, [index for pair in reading.columns for index in pair]))
