"""A table of weights, which may have labels on both sides, and the totals, bounds and holdings that go with it.

Bounds and holdings are a range that lines up with the weights, or the heading of a column beside them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.values import is_list
from xlsolver.tables.advice import Advice, Ambiguity, Meaning, advice_for
from xlsolver.tables.arguments import Call, Slots, argument_grid, lined_up_list, lined_up_table
from xlsolver.tables.cells import frames, labels, words
from xlsolver.tables.cells.column import Column, chosen_column
from xlsolver.tables.cells.grid import ALL, REST, Floats, Grid, Mask, range_grid, with_decimal_mark
from xlsolver.tables.cells.kinds import EMPTY, FAULT, LABEL, quoted
from xlsolver.tables.cells.labels import described_remarks, drop_serial_column, refuse_unheaded, remark_columns
from xlsolver.tables.returns.behaviour import Behaviour
from xlsolver.tables.totals import drop_total_rows, drop_totals

PER_ENTRY = ("minimum", "maximum", "held")

_MOST_FACTS = 8
_OTHER_SCALE = 20


@dataclass(frozen=True, eq=False)
class WeightsTable:
    weights: Floats
    row_names: tuple[str, ...] | None
    column_names: tuple[str, ...] | None
    rows: Slots = field(repr=False)
    columns: Slots = field(repr=False)
    left_out: tuple[str, ...] = ()
    defaults: dict[str, Any] = field(default_factory=dict)  # the arguments that a workbook of ours holds
    beside: dict[str, Floats] = field(default_factory=dict)  # the arguments that were given by a heading
    spare: tuple[int, int] = (0, 0)  # the blank rows and columns at the range's end


def read_weights(cells: Any, call: Call | None = None) -> WeightsTable:
    """Read a range (a list of rows) or a pandas frame. `call` may name columns, and a split may ask what is meant."""
    if not frames.is_frame(cells):
        return weights_in(range_grid(cells, "weights"), call)
    grid = range_grid(frames.frame_rows(cells), "weights")
    return weights_in(grid, call, is_frame=True, has_index=frames.has_index(cells))


def weights_in(
    whole: Grid,
    call: Call | None,
    *,
    is_frame: bool = False,
    has_index: bool = False,
    has_range: bool = False,
    column: str | None = None,
) -> WeightsTable:
    grid = whole.trimmed()
    if not grid.kinds.size:
        raise grid.error("the range is empty. Select the weights.")
    spare = whole.height - grid.height, whole.width - grid.width
    left_out: list[str] = []
    if not is_frame:
        grid = labels.drop_margins(grid)
    grid = with_decimal_mark(grid)
    beside = _named_columns(grid, call)
    if column:
        chosen = chosen_column(grid, column, "--column")
        grid = _with_names_alone(grid, chosen, list(beside.values()), left_out, has_range)
    elif beside:
        grid = _without(list(beside.values()))
    grid = drop_totals(grid, left_out, has_range)
    with_remarks = drop_serial_column(grid, left_out)
    remarks = remark_columns(with_remarks)
    grid = with_remarks.without_columns(remarks)
    headed = is_frame or _top_is_labels(grid)
    labelled = has_index or _top_is_labels(grid.transposed())
    if headed:
        refuse_unheaded(grid)
    rows, columns = REST if headed else ALL, REST if labelled else ALL
    row_names = _names(grid.part(rows).transposed(), "Row") if labelled else None
    # Beside a group such as a region, another column may name the rows. If none does, the rows are pairs.
    are_grouped = bool(row_names and len(set(row_names)) < len(row_names) and grid.width == 2 < with_remarks.width)
    naming = [at for at in remarks if Column(with_remarks, at, headed).tells_rows_apart][:1]
    if are_grouped and not (naming and call and call.splits_one_total):
        raise grid.error("this lists one weight a row. Give a table: a row for each total, a column for each share.")
    if naming and (are_grouped or not labelled):
        row_names = _names(with_remarks.part(rows, naming).transposed(), "Row")
        remarks.remove(*naming)
    left_out += described_remarks(with_remarks, remarks)
    column_names = _names(grid.part(ALL, columns), "Column") if headed else None
    body = grid.part(rows, columns)
    weights = body.figures(column_names)
    if np.isnan(weights).all():
        raise grid.error("the table has no weights, only labels.")
    if call and call.splits_one_total and not beside:
        figures = [Column(grid, index, headed) for index in range(labelled, grid.width)]
        if ambiguity := _unlike_columns(figures, advice_for(call, has_index), call.arguments.get("held") is None):
            raise ambiguity.error(whole, call.is_in_a_cell)
    return WeightsTable(
        weights,
        row_names,
        column_names,
        Slots(body.row_origins, whole.height, row_names),
        Slots(body.column_origins, whole.width, column_names),
        tuple(left_out),
        beside={
            argument: _figures_beside(body, each, argument, (row_names, column_names))
            for argument, each in beside.items()
        },
        spare=spare,
    )


def _unlike_columns(columns: list[Column], advice: Advice, may_schedule: bool) -> Ambiguity | None:
    """Columns that share a total measure one thing, as months do. A code, a count and a percentage do not."""
    if not 2 <= len(columns) <= _MOST_FACTS or len(columns[0].numbers) < 2:
        return None
    headings, first = [column.heading for column in columns], columns[0]
    if not all(column.is_figures for column in columns) or (all(headings) and words.are_alike(headings)):
        return None
    is_code = labels.are_serial(first.values) or (first.is_numbering and len(first.values) > 2)
    is_rate = [words.names_a_rate(column.heading) or column.is_percentages for column in columns]
    mixes_scales = Behaviour.down(np.ones(len(first.numbers)), columns).mixes_scales
    if first.headed:
        in_tens = [labels.evenly_spaced(column.values) and not (column.values % 10).any() for column in columns]
        # Two columns under unrelated headings are more often a code and a weight than two weights.
        has_codes = len(columns) == 2 or (in_tens[0] and not any(in_tens[1:])) or (is_code and first.position == 1)
        are_unlike = has_codes or mixes_scales or any(is_rate) != all(is_rate)
    else:
        are_unlike = mixes_scales and (is_code or first.index > 0)
    if not are_unlike:
        return None
    weights = [column for column in columns if not (is_code and column is first)]
    meanings = [
        Meaning(f"by {column.title}", advice.only(column, [other for other in columns if other is not column]))
        for column in weights
    ]
    if may_schedule:
        meanings.insert(1, Meaning("row by row", advice.row_by_row()))
    return Ambiguity(f"each row would be divided among unlike columns, {first.title} and {columns[1].title}", meanings)


def _named_columns(grid: Grid, call: Call | None) -> dict[str, Column]:
    """The columns that the call gives by their headings. Where the list runs across, they are rows."""
    given = {argument: _heading(call.arguments.get(argument), argument) for argument in PER_ENTRY} if call else {}
    headings = {argument: heading for argument, heading in given.items() if heading}
    if not headings:
        return {}
    for side in (grid, grid.transposed()):
        places = {label.casefold(): index for index, label in enumerate(side.top_labels())}
        if all(heading.casefold() in places for heading in headings.values()):
            for heading in headings.values():
                if [label.casefold() for label in side.top_labels()].count(heading.casefold()) > 1:
                    raise grid.error(f"the heading {quoted(heading)} appears twice. Give each a heading of its own.")
            return {argument: Column(side, places[heading.casefold()]) for argument, heading in headings.items()}
    if grid.in_file:
        return {name: Column(grid, chosen_column(grid, heading, f"--{name}")) for name, heading in headings.items()}
    known = {label.casefold() for label in grid.top_labels()}
    argument, heading = next(each for each in headings.items() if each[1].casefold() not in known)
    raise InputError(f"{argument}: the value is {quoted(heading)}, not a number or a heading within weights.")


def _heading(value: Any, argument: str) -> str | None:
    grid = argument_grid(value, argument)
    is_one_text = grid is not None and grid.trimmed().kinds.size == 1 and grid.kinds[0, 0] == LABEL
    return grid.label(0, 0) if grid and is_one_text else None


def _without(named: list[Column]) -> Grid:
    """The table without these columns, unless no figures would be left: demand may be both the weight and the cap."""
    side, indexes = named[0].grid, sorted({column.index for column in named})
    has_others = any(Column(side, index).is_figures for index in range(side.width) if index not in indexes)
    rest = side.without_columns(indexes) if has_others else side
    return rest.transposed() if rest.turned else rest


def _figures_beside(body: Grid, column: Column, argument: str, names: Sequence[tuple[str, ...] | None]) -> Floats:
    """A named column's figures in the rows that the weights kept."""
    side = column.grid
    weights = body.transposed() if side.turned else body
    if weights.width > 1:
        choices = ", ".join(map(quoted, (names[not side.turned] or ())[:_MOST_FACTS]))
        remedy = "Name one with --column" if body.in_file and not side.turned else "Leave out the others"
        raise body.error(
            f"with {body.argument(argument)} from {column.title}, one {side.column_word} must have the weights, "
            f"but there are {weights.width}: {choices}. {remedy}."
        )
    figures = side.part(np.isin(side.row_origins, weights.row_origins), [column.index]).figures([column.heading])
    return figures.T if side.turned else figures


def _with_names_alone(grid: Grid, weights: int, beside: list[Column], left_out: list[str], has_range: bool) -> Grid:
    """The column of weights, after the first column of text if there is one."""
    others = [Column(grid, index, labels.top_is_text(grid, 1)) for index in range(grid.width) if index != weights]
    used = [column.index for column in beside]
    names = [column for column in others if column.is_text][:1]
    left_out += [column.title for column in others if column not in names and column.index not in used]
    # The label of a subtotal may stand in any column of text.
    texts = [column.index for column in others if column.is_text]
    table = drop_total_rows(grid.part(ALL, [*texts, weights]), left_out, has_range)
    return table.part(ALL, [0, -1] if texts else [0])


def _top_is_labels(grid: Grid) -> bool:
    """Text is; numbers are, where the corner or their run shows it."""
    if grid.height < 2:
        return False
    if grid.width == 1:
        return labels.top_is_text(grid)
    if labels.top_is_text(grid, 1) or labels.top_is_mostly_text(grid):
        return True
    corner, values = grid.label(0, 0), labels.present(grid.numbers[0, REST])
    other_side_is_text = labels.top_is_text(grid.transposed(), 1)
    if grid.kinds[0, 0] == EMPTY:
        below = labels.present(grid.numbers[REST, 0])
        return len(values) > 0 and (
            other_side_is_text or all(labels.counts(v, 3) or labels.are_years(v) for v in (values, below))
        )
    if grid.kinds[0, 0] != LABEL:
        return False
    if words.is_corner(corner) or words.means_row_numbers(corner) or labels.are_years(values):
        return True
    if labels.counts(values) and words.breaks_series(grid.transposed().top_labels()) and grid.turned:
        return True
    is_far_smaller = len(values) > 2 and _OTHER_SCALE * values.max() < np.nan_to_num(grid.numbers[REST]).max()
    is_numbering = (len(values) > 3 or is_far_smaller) and labels.counts(values - values[0] + values[0] % 1)
    if is_numbering and other_side_is_text and not words.alike(corner, grid.label(1, 0)):
        raise grid.error(
            f"the {grid.row_word} {quoted(corner)} counts up by one, so it may be labels or weights. "
            f"If it is labels, empty the cell {quoted(corner)}; if not, put labels before it."
        )
    return False


def _names(grid: Grid, default: str) -> tuple[str, ...]:
    grid.part(slice(1)).refuse(grid.kinds[:1] == FAULT)
    return labels.numbered_where_blank(grid.top_labels(), default)


def read_totals(value: Any, table: WeightsTable) -> Floats | None:
    """One total for all rows, or one for each row or column. For one list, a total for each split, as they lie."""
    grid = argument_grid(value, "total")
    if grid is None:
        return None
    slots = _fitting(grid, table.rows, table.columns)
    if 1 in table.weights.shape and (totals := _totals_across(grid, table)) is not None:
        return totals
    if slots is table.columns and table.weights.shape[0] == table.weights.shape[1] > 1:
        raise grid.error(
            "these are named after the columns, but with as many rows as columns each row is divided. "
            "Give TRANSPOSE of the weights."
        )
    totals = lined_up_list(grid, slots).figures()
    return totals.reshape(-1, 1) if table.weights.shape[1] == 1 and is_list(totals) else totals


def _totals_across(whole: Grid, table: WeightsTable) -> Floats | None:
    """Totals that run across one list of weights, without their labels."""
    grid, (height, width) = whole.trimmed(), table.weights.shape
    is_column = width == 1 and (height > 1 or grid.height == 1)
    line, entries = (grid, table.rows) if is_column else (grid.transposed(), table.columns)
    if entries.are_named_by(grid) or entries.are_named_by(grid.transposed()):
        return None
    if line.height == 2 and labels.top_is_text(line):
        line = line.part(REST)
    if line.height > 1:
        return None
    if line.width > 1 and line.kinds[0, 0] == LABEL and not words.could_be_typo(line.label(0, 0)):
        line = line.part(ALL, REST)
    # A table of which only the first row is filled in is still a table, with a total for each of its rows.
    spare, length = table.spare[is_column], whole.width if is_column else whole.height
    before = grid.width - line.width if is_column else grid.height - line.width
    if spare and length - before - int(line.kinds[0, 0] == EMPTY) == spare + 1:
        return None
    return line.figures() if is_column else line.figures().T


def read_per_entry(value: Any, argument: str, table: WeightsTable) -> Floats | None:
    """Bounds or holdings: one for all, one for each entry that shares a total, or a table like the weights."""
    if argument in table.beside:
        return table.beside[argument]
    grid = argument_grid(value, argument)
    if grid is None:
        return None
    if table.weights.shape[1] == 1:
        figures = lined_up_list(grid, table.rows).figures()
        return figures.reshape(-1, 1) if is_list(figures) else figures
    if 1 not in grid.kinds.shape and 1 not in table.weights.shape:
        return lined_up_table(grid, table.rows, table.columns)
    return lined_up_list(grid, _fitting(grid, table.columns, table.rows)).figures()


def _fitting(grid: Grid, usual: Slots, other: Slots) -> Slots:
    """The side of the table that a list goes with, by its names or else its length."""
    for slots in (usual, other):
        if slots.are_named_by(grid) or slots.are_named_by(grid.transposed()):
            return slots
    if 1 not in grid.kinds.shape:
        return usual
    filled = ~np.isnan(grid.numbers.ravel())
    entries = len(filled) - int(grid.kinds[0, 0] == LABEL)
    if usual.pick(filled) is None:
        return other if entries == len(other.positions) != len(usual.positions) or _lines_up(filled, other) else usual
    # Blanks at the end do not count as padding where the list is just as long as the other side.
    is_exact = entries == len(usual.positions) or _lines_up(filled, usual)
    return other if entries == len(other.positions) and not is_exact else usual


def _lines_up(filled: Mask, slots: Slots) -> bool:
    """Whether a list runs along the whole of the table's range, labels included."""
    return len(filled) == slots.length and not filled[: slots.positions[0]].any()
