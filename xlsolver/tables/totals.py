"""The rows of a list that only add up, or average, the others. To choose one would be to choose them all.

Leaving out the rows and columns that only add up, or average, the others.
"""

import math
from collections.abc import Sequence

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.values import Floats, Mask
from xlsolver.tables.cells import words
from xlsolver.tables.cells.grid import ALL, REST, Grid
from xlsolver.tables.cells.kinds import LABEL, quoted
from xlsolver.tables.cells.numbers import show_number

# A file holds figures as they were shown, so a true total may be off by their rounding.
_MOST_ROUNDING = 0.02
# A total within this share of the sum is out of date; one further off is a destination called "Total".
_STALE = 0.1
_SAMPLE = 50
_MOST_TOTALS = 1000


def drop_totals(grid: Grid, left_out: list[str]) -> Grid:
    """The grid without its totals, which are added to `left_out`."""
    for _ in range(2):
        totals = _total_columns(grid)
        left_out += [f"the {grid.column_word} {quoted(heading)}" for heading in totals.values()]
        rest = grid.without_columns(list(totals))
        # A label that stood apart leaves blank lines behind.
        filled = rest.filled_rows()
        if totals and len(filled) and grid.kinds[: filled[0]].any():
            rest = rest.part(slice(filled[0], None))
        grid = rest.transposed()
    return grid.trimmed() if grid.kinds.any() else grid


def refuse_unnamed_totals(table: Grid) -> None:
    """The last row or column may add up the others under no heading, or under one in any language."""
    for grid in (table, table.transposed()):
        if grid.width > 2 and not words.means_total(grid.label(0, -1)) and _last_is_a_sum(grid):
            raise _unnamed_total(grid)


def _unnamed_total(grid: Grid) -> InputError:
    line, last = grid.column_word, grid.part(ALL, [-1])
    if grid.in_file:
        return grid.error(
            f"{last.extent()} is the sum of the other {line}s. If it is a total, give "
            f"--range {grid.part(ALL, slice(-1)).extent()}; if not, give --range {grid.extent()}."
        )
    heading = "".join(f", {quoted(text)}," for text in last.top_texts().values())
    return grid.error(
        f"the last {line}{heading} is the sum of the other {line}s. "
        f"If it is a total, leave it out; if not, move that {line} from the end."
    )


def _last_is_a_sum(grid: Grid) -> bool:
    """Whether it is, beyond chance. The first row and column may be labels, and the sum may have gaps."""
    if _last_row_denies_it(grid.numbers[:_SAMPLE][-1]):
        return False
    sample = np.where(np.isnan(grid.numbers[:_SAMPLE]), 0, grid.numbers[:_SAMPLE])
    for first_row, first_column in ((0, 0), (0, 1), (1, 0), (1, 1)):
        body = sample[first_row:, first_column:]
        body = body[body[:, -1] != 0]
        terms, stated = body[:, :-1], body[:, -1]
        if not len(body) or not math.isclose(terms[-1].sum(), stated[-1], rel_tol=1e-9):
            continue
        summed = np.count_nonzero(terms, axis=1).max()
        digits = sum(len(f"{abs(figure):.6g}".replace(".", "").strip("0")) for figure in stated)
        if grid.in_file:
            is_telling = (len(stated) >= 3 and summed >= 2) or (digits >= 3 and summed >= 3)
        else:  # A range was selected with more care, and small figures add up by chance.
            is_telling = (digits >= 6 and summed >= 2) or (digits >= 4 and summed >= 3)
        # Where returns are in proportion to the amounts, 1 and 2 units add up to 3 by themselves.
        if is_telling and np.allclose(terms.sum(axis=1), stated, rtol=1e-9, atol=0) and not _in_proportion(terms):
            return True
    return False


def _last_row_denies_it(row: Floats) -> bool:
    """The quick answer for nearly every table."""
    later, stated = float(np.nansum(row[1:-1])), float(row[-1])
    sums = (later, later + float(row[0]))
    return abs(stated) > 0 and not any(math.isclose(each, stated, rel_tol=1e-6) for each in sums)


def _in_proportion(terms: Floats) -> bool:
    return len(terms) > 1 and bool(np.linalg.matrix_rank(terms[:, :_SAMPLE]) < 2)


def _total_columns(grid: Grid) -> dict[int, str]:
    """The columns that are totals, with their labels."""
    headings = {column: heading for column, heading in grid.top_texts().items() if words.sums_up(heading)}
    # "Total North, Total South, Total East" are the destinations themselves.
    if len(headings) > _MOST_TOTALS or grid.height < 2 or len(headings) >= grid.width - 1 > 1:
        return {}
    if grid.width > 2:
        last = grid.width - 1
        texts = np.flatnonzero(grid.kinds[:, last] == LABEL)
        apart = (grid.label(row, last) for row in texts[texts > 0]) if len(texts) <= 2 else ()
        if label := next(filter(words.is_only_total, apart), None):
            headings.setdefault(last, label)
    if not headings:
        return {}
    body = grid.part(REST)
    others = np.ones(grid.width, bool)
    others[list(headings)] = False
    return {c: heading for c, heading in sorted(headings.items()) if _adds_up(body, c, others, heading)}


def _adds_up(body: Grid, column: int, others: Mask, heading: str) -> bool:
    stated = body.numbers[:, column]
    given = ~np.isnan(stated)
    if not given.any():
        return column > 0 and not body.kinds[:, column].any()  # a total that was never filled in
    stale = None
    is_partly_right = False
    for summed in _possible_terms(column, others):
        terms = body.numbers[:, summed]
        sums, sizes = np.nansum(terms, axis=1), np.nansum(np.abs(terms), axis=1)
        if words.means_average(heading):
            counts = np.maximum((~np.isnan(terms)).sum(axis=1), 1)
            sums, sizes = sums / counts, sizes / counts
        gaps = np.abs(stated - sums)
        right = gaps <= np.minimum(_rounding(terms, stated), _MOST_ROUNDING * sizes) + 1e-9 * sizes
        if right[given].all():
            return True
        telling, near = given & (sizes > 0), gaps <= _STALE * sizes
        if summed.sum() < 2:
            continue
        # Under a list's rates or scores stands their average, or a figure of another kind.
        is_partly_right |= not (near & ~right).any() and 2 * (right & telling).sum() >= max(telling.sum(), 1)
        # A total of the rows that a filter shows is no sum of them all, yet more than most.
        is_large = words.is_only_total(heading) and (stated >= np.nan_to_num(terms).max(axis=1))[given].all()
        if stale is None and (is_large or 2 * near[telling].sum() > telling.sum()):
            stale = sums, int(np.flatnonzero(given & ~right)[0])
    if stale is not None and not is_partly_right:
        _refuse(body, column, heading, *stale)
    return is_partly_right


def _possible_terms(column: int, others: Mask) -> list[Mask]:
    """All other columns, or those since the last subtotal. The first of all may be labels."""
    positions = np.arange(len(others))
    earlier_totals = positions[:column][~others[:column]]
    group = others & (positions < column) & (positions > earlier_totals.max(initial=-1))
    choices = [others & (positions > 0), others, group & (positions > 0), group]
    return [choice for choice in choices if choice.any()]


def _rounding(terms: Floats, stated: Floats) -> float:
    shown = np.nan_to_num(np.column_stack([terms, stated]))
    decimals = next((d for d in range(7) if np.allclose(shown, shown.round(d), rtol=1e-12, atol=0)), 7)
    return float(shown.shape[1] * 0.5 * 10.0**-decimals)


def _refuse(body: Grid, column: int, heading: str, sums: Floats, row: int) -> None:
    # A typo among the terms is the likelier cause, and the more useful one to name.
    body.part([row], REST).figures()
    raise body.error(
        f"{body.place(row, column, heading)} is {show_number(body.numbers[row, column])}, but the figures it "
        f"stands for give {show_number(sums[row])}. Correct it, or leave that {body.column_word} out"
        + (" with --range." if body.in_file else " of the range.")
    )


# A file holds figures as they were shown, so a true total may be off by their rounding.
_ROUNDING = 0.005
_MOST_TOTALS_SELECTION_TOTALS = 1_000
# With fewer figures than this behind it, a sum may be chance.
_TELLING_TERMS = 8


def total_rows(body: Grid, names: Sequence[str], columns: Sequence[Floats]) -> Mask:
    """`columns` are those that the goal and the rules add up."""
    is_total = np.zeros(body.height, bool)
    figures = np.column_stack([*columns, np.full(body.height, np.nan)])
    filled = np.flatnonzero(~np.isnan(figures).all(axis=1))
    labels = {row: label for row in range(body.height) if words.sums_up(label := names[row] or _first_text(body, row))}
    group_start = 0
    for row, label in labels.items() if len(labels) <= _MOST_TOTALS_SELECTION_TOTALS else ():
        others = filled[(filled != row) & ~is_total[filled]]
        above, unlabelled = others[others < row], others[~np.isin(others, list(labels))]
        choices = [figures[rows] for rows in (above, above[above >= group_start], unlabelled) if len(rows)]
        is_bare = words.is_only_total(label) or words.means_average(label)
        if np.isnan(figures[row]).all():
            is_total[row] = is_bare
        elif any(_sums_up(figures[row], terms, words.means_average(label), is_bare) for terms in choices):
            is_total[row], group_start = True, row + 1
        elif is_bare and len(unlabelled) > 1 and not (figures[row] < np.fmax.reduce(figures[unlabelled])).any():
            raise body.error(
                f"the {body.row_word} {quoted(label)} looks like a total, but is not the sum of the others. "
                "Leave it out of the list, or give it another name."
            )
    *others, last = filled[~is_total[filled]].tolist() or [0]
    if len(others) > 1 and _is_sum(figures, last, others)[~np.isnan(figures[last])].all():
        is_total[last] = _is_unlabelled_total(body, names[last], last, others)
    return is_total


def _first_text(body: Grid, row: int) -> str:
    return next((body.label(row, column) for column in np.flatnonzero(body.kinds[row] == LABEL)), "")


def _sums_up(stated: Floats, terms: Floats, is_average: bool, is_bare: bool) -> bool:
    """Under rates and scores, a row that is plainly called "Total" may hold something else."""
    given = ~np.isnan(stated)
    counts = np.maximum((~np.isnan(terms)).sum(axis=0), 1) if is_average else 1
    sums, sizes = np.nansum(terms, axis=0) / counts, np.nansum(np.abs(terms), axis=0) / counts
    agrees = np.abs(stated - sums) <= _ROUNDING * sizes
    if is_bare and len(terms) > 1 and (agrees & (sizes > 0)).any():
        return True
    return (is_bare or len(terms) > 1) and bool(agrees[given].all())


def _is_sum(figures: Floats, row: int, others: list[int]) -> Mask:
    return np.asarray(np.isclose(figures[row], np.nansum(figures[others], axis=0), rtol=1e-9, atol=0))


def _is_unlabelled_total(body: Grid, name: str, last: int, others: list[int]) -> bool:
    """For a last row that is the sum of the others. Its name may be "Total" in a language that we do not know."""
    terms = body.numbers[others][:, _is_sum(body.numbers, last, others)]
    if name and (terms > 0).sum() >= _TELLING_TERMS:
        raise body.error(
            f"the last {body.row_word}, {quoted(name)}, is the sum of the others. If it is a total, call it "
            '"Total" or leave it out. If not, move it from the end.'
        )
    return not name and bool((terms > 0).any())
