"""Telling labels from figures: headings, amounts and years, and the remarks that a file may have beside its table.

The tests run along the top row of a grid. Transpose the grid for its first column.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from xlsolver.tables.cells import words
from xlsolver.tables.cells.grid import REST, Floats, Grid, Indexes
from xlsolver.tables.cells.kinds import EMPTY, FAULT, LABEL, NUMBER, quoted

_YEARS = (1900, 2100)
# East Asian counting words follow with no space, as those for months and serial numbers do too.
_SPELT = re.compile(r"(\d+(?:\.\d\d?)?)(?: |(?=[人名台个個件箱辆명개대]$))([^\W\d]+)")
_IN_THOUSANDS = re.compile(r"\d+ ?[kK]")


def top_is_text(grid: Grid, start: int = 0) -> bool:
    """Whether the top row, from column `start` on, holds labels and no number."""
    kinds = grid.kinds[0, start:]
    labels = start + np.flatnonzero(kinds == LABEL)
    if (kinds == NUMBER).any():
        return False
    return any(not words.could_be_typo(grid.label(0, column)) for column in labels) or _alike(grid, labels.tolist())


def _alike(grid: Grid, columns: list[int]) -> bool:
    """Codes such as 1A, 1B, 2A fill a row; typos hardly do."""
    return len(columns) >= 2 and len(columns) >= grid.width - 1


def top_is_mostly_text(grid: Grid) -> bool:
    """Names with a number among them, such as North, South, 2024. A run of years may outnumber the names."""
    numbers = present(grid.numbers[0])
    needed = 2 if are_years(numbers) else max(2, len(numbers) + 1)
    if (grid.kinds[0] == LABEL).sum() < needed:
        return False
    return bool(sum(not words.could_be_typo(text) for text in grid.top_texts().values()) >= needed)


def top_names(grid: Grid, what: str) -> list[str]:
    """The top row as names, each used once. A blank stays ""."""
    grid.part(slice(1)).refuse(grid.kinds[:1] == FAULT)
    names = grid.top_labels()
    seen: dict[str, int] = {}
    for column, name in enumerate(names):
        first = seen.setdefault(name, column)
        if name and first != column:
            raise grid.error(
                f"the name {quoted(name)} appears twice, in {grid.place(0, first)} and "
                f"{grid.place(0, column)}. Give each {what} a name of its own."
            )
    return names


def numbered_where_blank(names: Iterable[str], word: str) -> tuple[str, ...]:
    return tuple(name or f"{word} {number}" for number, name in enumerate(names, start=1))


def drop_margins(grid: Grid) -> Grid:
    """Without the blank rows and columns before the labels. Those before bare figures keep their place.

    The labels on the edges that this leaves may look like figures, as "4K" does. They are marked as labels.
    """
    for _ in range(2):
        if not grid.kinds[0].any():
            inner = grid.part(slice(grid.filled_rows()[0], None))
            corner = inner.label(0, int(np.flatnonzero(inner.kinds[0])[0]))
            if top_is_text(inner) or words.is_corner(corner):
                grid = inner if not grid.turned or _labels_rows(inner, corner) else grid
        grid = grid.transposed()
    return _with_names_like_4k(grid)


def _with_names_like_4k(grid: Grid) -> Grid:
    """The grid with "4K" and "401k" as names, where they fill its top row or first column and stand nowhere else."""
    for _ in range(2):
        if min(grid.kinds.shape) > 1 and _top_has_names_like_4k(grid):
            kinds, numbers = grid.kinds.copy(), grid.numbers.copy()
            with_comma = None if grid.with_comma is None else grid.with_comma.copy()
            kinds[0, kinds[0] == NUMBER], numbers[0] = LABEL, np.nan
            if with_comma is not None:
                with_comma[0] = np.nan
            grid = replace(grid, kinds=kinds, numbers=numbers, with_comma=with_comma)
        grid = grid.transposed()
    return grid


def _top_has_names_like_4k(grid: Grid) -> bool:
    columns = np.flatnonzero(grid.kinds[0] == NUMBER)
    if not len(columns) or not all(_IN_THOUSANDS.fullmatch(grid.label(0, column)) for column in columns):
        return False
    if words.means_amounts(corner := grid.label(0, 0)):
        return False
    if (grid.kinds[1:, 0] == LABEL).any():
        # With names on the other side too, they may be the amounts, or the first of the figures.
        is_measure = not corner or words.means_spent(corner) or words.means_returns(corner)
        if is_measure or len(columns) < 2 or any(grid.label(0, column).endswith("k") for column in columns):
            return False
    below = np.argwhere(grid.kinds[1:] == NUMBER)
    return not any(_IN_THOUSANDS.fullmatch(grid.label(row + 1, column)) for row, column in below)


def _labels_rows(column: Grid, corner: str) -> bool:
    return words.is_corner(corner) or (column.kinds[0] == LABEL).sum() > 1


def present(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def counts(values: Floats, at_least: int = 2) -> bool:
    """Whether the values run 0, 1, 2.. or 1, 2, 3.."""
    return len(values) >= at_least and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def evenly_spaced(values: Floats, at_least: int = 3) -> bool:
    """Whether the values could be amounts in equal steps, up or down."""
    if len(values) < at_least or values.min() < 0:
        return False
    steps = np.diff(values)
    return bool(steps[0] != 0 and (np.abs(steps - steps[0]) <= 1e-9 * abs(steps[0])).all())


def rising(values: Floats, at_least: int = 3) -> bool:
    return len(values) >= at_least and bool(values[0] >= 0 and (np.diff(values) > 0).all())


def spelt_amounts(texts: Sequence[str]) -> Floats | None:
    """The figures of labels such as "1 nurse", "2 nurses", "4 nurses": three or more, rising, of one word."""
    if len(texts) < 3 or not all(parts := [_SPELT.fullmatch(text) for text in texts]):
        return None
    figures, nouns = zip(*(part.groups() for part in parts if part), strict=True)
    values = np.array(figures, dtype=float)
    is_one_word = len({noun[:4].casefold() for noun in nouns}) == 1 and not words.means_periods(nouns[0])
    return values if is_one_word and rising(values) and not _YEARS[0] <= values[0] <= _YEARS[1] else None


def are_serial(values: Floats) -> bool:
    """Whether they are like the codes 101, 104, 112: whole, close together, and not round."""
    is_close = len(values) > 2 and values.min() >= 100 and values.max() < 1.5 * values.min()
    return bool(is_close and not (values % 1).any() and (values % (5 if values.min() < 1000 else 50)).any())


def is_year(value: float) -> bool:
    return bool(_YEARS[0] <= value <= _YEARS[1] and value % 1 == 0)


def are_years(values: Floats) -> bool:
    return len(values) > 1 and is_year(values[0]) and bool((np.diff(values) == 1).all())


def remark_columns(grid: Grid) -> list[int]:
    """The columns of plain text, other than the first. In a range, they must be headed as remarks."""
    if grid.height < 2:
        return []
    if not grid.in_file:
        headed = [column for column, text in grid.top_texts().items() if column and words.means_remarks(text)]
        return [column for column in headed if set(grid.kinds[REST, column].tolist()) - {EMPTY} == {LABEL}]
    kinds = grid.kinds[REST]
    has_no_figures = ~((kinds == NUMBER) | (kinds == FAULT)).any(axis=0) & (grid.kinds[0] != NUMBER)
    return [
        column
        for column in np.flatnonzero(has_no_figures).tolist()
        if column and _is_remark(grid, column, np.flatnonzero(kinds[:, column] == LABEL) + 1)
    ]


def _is_remark(grid: Grid, column: int, rows: Indexes) -> bool:
    if words.means_remarks(grid.label(0, column)):
        return True
    # Figures that are missing ("tbd", "-") or in a form that cannot be read ("12m") are refused, not dropped.
    texts = [grid.label(row, column) for row in rows]
    if any(map(words.starts_like_number, texts)):
        return False
    return any(any(map(str.isalpha, text)) and not words.is_placeholder(text) for text in texts)


def described_remarks(grid: Grid, columns: Sequence[int]) -> list[str]:
    return [
        f"the text column {quoted(heading)}"
        if (heading := grid.label(0, column))
        else f"the text in {grid.part(columns=[column]).extent()}"
        for column in columns
    ]


def drop_serial_column(grid: Grid, left_out: list[str]) -> Grid:
    """Without a file's column of row numbers that stands before the rows' names. It is added to `left_out`."""
    if not grid.in_file or grid.height < 2 or grid.width < 3 or not words.means_row_numbers(grid.label(0, 0)):
        return grid
    if not (grid.kinds[REST, 1] == LABEL).all() or not _is_remark(grid, 1, np.arange(1, grid.height)):
        return grid
    left_out.append(f"the column {quoted(grid.label(0, 0))}")
    return grid.without_columns([0])


def refuse_unheaded(grid: Grid) -> None:
    """In a file, a figure past the headings is a stray, or half of a number that a separator has split."""
    if not grid.in_file:
        return
    unheaded = (grid.kinds == NUMBER) & (grid.kinds[0] == EMPTY)
    unheaded[:, 0] = False
    for row, column in np.argwhere(unheaded)[:1]:
        raise grid.error(
            f"{grid.place(row, column)} holds {quoted(grid.label(row, column))}, "
            f"but its {grid.column_word} has no heading. Give it one, or give the table alone with --range."
        )
