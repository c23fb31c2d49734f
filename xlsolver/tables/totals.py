"""The rows that only add up the others: subtotals, totals and averages. To choose one would be to choose them all.

Lists, weights, returns and grids all find them here. For columns, turn the table. The evidence, from the firmest:

1. The workbook says so: the totals row of an Excel table, or a SUM or SUBTOTAL of the row's neighbours.
   In a list, so does a row of other formulas over its columns. In a table of periods, that may be a forecast.
2. A label in any column is a word for a total, and the figures bear it out.
3. The figures add up beyond chance, whatever the label (`subtotals`).

The last two are repeated on the rows that remain, so that a total of subtotals is found in its turn. A row that
may or may not be a total is asked about. Beside a list's last total, its average, largest and so on go with it.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.tables.cells import words
from xlsolver.tables.cells.grid import ALL, FileSource, Floats, Grid, Indexes, Mask, any_in_rows
from xlsolver.tables.cells.kinds import LABEL, NUMBER, quoted
from xlsolver.tables.cells.numbers import show_number
from xlsolver.tables.subtotals import CERTAIN, FigureRows, SubtotalRun, runs_of_sums, surprise_of, tolerance

# A total within this share of the sum is out of date. One further off may be a thing called "Total".
_STALE = 0.1
# A total that is called one may be off by this share, as when its terms were rounded for show.
_NEAR = 0.005
_MOST_COLUMNS, _MOST_LABEL_COLUMNS = 50, 8
_CERTAIN_IF_BARE = CERTAIN + 0.5
_MOST_LEVELS = 6
_LONGEST_FOOTER, _FEWEST_SUMMED = 6, 3
_LONGEST_GROUP = 5_000


def total_rows(body: Grid, names: Sequence[str], columns: Sequence[Floats]) -> Mask:
    """Which rows of a list are totals. `body` has no headings, and `columns` are the figures that are used."""
    figures = np.column_stack(columns[:_MOST_COLUMNS]) if len(columns) else _unnumbered(body)
    finder = _Finder(body, figures, first=0)
    if isinstance(source := body.source, FileSource) and source.summary_rows and not body.turned:
        finder.is_total |= np.isin(np.take(source.row_numbers, body.row_origins), list(source.summary_rows))
    if any(label.is_plain for label in finder.labels.values()):
        # Under a score, a total has an average, so it may add up only in a column that is not used.
        finder.is_total |= _Finder(body, _unnumbered(body), first=0).plain_totals()
    finder.mark_footer()  # An average above the total would keep it from adding up.
    runs = finder.search(may_leave_out=np.ones(body.height, bool))
    finder.mark_footer()
    for run in (run for run in runs if not finder.is_total[run.totals].all()):
        row = run.totals[-1]
        raise body.error(
            f"{row_called(body, row, names[row])} is the sum of {_terms_of(body, run)}. If it is a total, "
            f'call it "Total" or leave it out. If not, move it to second place in the list.'
        )
    finder.refuse_stale()
    return finder.is_total


def drop_totals(grid: Grid, left_out: list[str], has_range: bool = False) -> Grid:
    """A table without its total rows and columns, which are added to `left_out`. It may have labels on two sides.

    With `has_range`, the user has marked the table off, so figures alone make no total.
    """
    for _ in range(2):
        grid = drop_total_rows(grid.transposed(), left_out, has_range)
    return grid.trimmed() if grid.kinds.any() else grid


def drop_total_rows(grid: Grid, left_out: list[str], has_range: bool = False) -> Grid:
    """The same for its rows alone."""
    if grid.height < 2 or not grid.width:
        return grid
    # The first column may be amounts or years, which a total does not add up.
    figures = grid.numbers[:, int(grid.width > 1) : _MOST_COLUMNS]
    finder = _Finder(grid, figures, first=1)
    # A result in cells has no note that would say what was left out, and a row with an amount claims to be an offer.
    may_leave_out = (grid.kinds[:, 0] != NUMBER) & grid.in_file
    for run in finder.search(may_leave_out, heeds_figures=not has_range and _may_have_a_sum(grid)):
        raise _unnamed_total(grid, run)
    finder.refuse_stale()
    if not finder.is_total.any():
        return grid
    for row in np.flatnonzero(finder.is_total).tolist():
        label = finder.labels[row].text if row in finder.labels else grid.label(row, 0)
        place = f"the total in {grid.part([row]).extent()}" if grid.in_file else "a total"
        left_out.append(f"the {grid.row_word} {quoted(label)}" if label else place)
    rest = grid.part(~finder.is_total)
    # A label that stood apart leaves blank columns behind.
    filled = rest.filled_columns()
    if len(filled) and grid.kinds[:, : filled[0]].any():
        rest = rest.part(ALL, slice(filled[0], None))
    return rest


def _may_have_a_sum(grid: Grid) -> bool:
    """The quick answer for most tables. Where each row has its amount, only the last can be a total."""
    if not (grid.kinds[1:, 0] == NUMBER).all() or (grid.kinds[1:, 1:2] == LABEL).any():
        return True
    terms, stated = grid.numbers[1:-1, 1:_MOST_COLUMNS], grid.numbers[-1, 1:_MOST_COLUMNS]
    is_too_small = np.abs(stated) < (1 - _STALE) * np.abs(np.nansum(terms, axis=0))
    return bool(2 * is_too_small.sum() <= len(stated))


class _Wording(IntEnum):
    AVERAGE = 0
    PARTLY = 1  # "IT total", but also "Total station"
    ONLY = 2  # "Grand total"


class _Label(NamedTuple):
    text: str
    wording: _Wording
    is_name: bool  # the row has no other name of its own

    @property
    def is_plain(self) -> bool:
        return self.wording is _Wording.ONLY and self.is_name


class _Finder:
    """The totals among a grid's rows. Those before the row `first` may be headings that are numbers."""

    def __init__(self, grid: Grid, figures: Floats, first: int) -> None:
        self.grid, self.figures, self.first = grid, figures, first
        self.has_figures = any_in_rows(~np.isnan(figures))
        if first and _starts_with_labels(grid):
            self.has_figures[0] = False
        self.labels = _labels(grid, self.has_figures, first)
        self.is_total = _marked(grid)

    def search(self, may_leave_out: Mask, heeds_figures: bool = True) -> list[SubtotalRun]:
        """Mark the totals, and return the sums to ask about. Figures alone settle only the rows of `may_leave_out`."""
        runs: list[SubtotalRun] = []
        for _ in range(_MOST_LEVELS):
            for row, label in self.labels.items():
                self.is_total[row] = self.is_total[row] or self._is_borne_out(row, label)
            runs = runs_of_sums(self._remaining(), self.first) if heeds_figures else []
            runs = [run for run in runs if not self._is_no_total(run)]
            certain = [run for run in runs if run.evidence >= CERTAIN and may_leave_out[run.totals].all()]
            if not certain:
                break
            for run in certain:
                self.is_total[run.totals] = True
        return [run for run in runs if not self.is_total[run.totals].all()]

    def plain_totals(self) -> Mask:
        """The rows that are called nothing but a total, and add up several others."""
        for row, label in self.labels.items():
            if label.is_plain and self.has_figures[row] and not words.may_name_a_thing(label.text):
                self.is_total[row] |= any(self._adds_up(row, label, span) for span in self._spans(row) if len(span) > 1)
        return self.is_total

    def mark_footer(self) -> None:
        """Mark the last rows, if one is the sum of all the things and each other a statistic of them."""
        rows = np.flatnonzero(self.has_figures)
        for length in range(2, min(_LONGEST_FOOTER, len(rows) - _FEWEST_SUMMED) + 1):
            above, footer = rows[:-length], rows[-length:]
            terms, stated = self.figures[above[~self.is_total[above]]], self.figures[footer]
            is_sum = ~(np.abs(stated - np.nansum(terms, axis=0)) > tolerance(terms, stated)).any(axis=1)
            if len(terms) < _FEWEST_SUMMED or is_sum.sum() != 1:
                continue
            # With few or small figures, a thing is too often the largest or the average by chance.
            label, total = self.labels.get(int(footer[is_sum][0])), stated[is_sum][0]
            given = ~np.isnan(total)
            if (label and label.is_plain) or (given.sum() > 1 and surprise_of(terms[:, given], total[given]) > CERTAIN):
                self.is_total[footer] |= all(_is_statistic(terms, row) for row in stated[~is_sum])

    def refuse_stale(self) -> None:
        """Ask about a row that is called a total, and is nearly one or larger than any other."""
        for row, label in self.labels.items():
            if self.is_total[row] or label.wording is _Wording.AVERAGE or not self.has_figures[row]:
                continue
            stated, spans = self.figures[row], [span for span in self._spans(row) if len(span) > 1]
            for span in spans if not words.may_name_a_thing(label.text) else filter(self._are_all_others, spans):
                sums, sizes = self._sums(span)
                telling = ~np.isnan(stated) & (sizes > 0)
                if 2 * (np.abs(stated - sums) <= _STALE * sizes)[telling].sum() > telling.sum():
                    raise self._stale(row, label, span)
            # The total of the rows that a filter shows is no sum of them all. Excel filters no columns.
            if spans and label.is_plain and not self.grid.turned:
                others = np.fmax.reduce(self.figures[self._unlabelled()], initial=-np.inf)
                if not (stated < others).any() and not words.may_name_a_thing(label.text):
                    raise self._stale(row, label, spans[0])

    def _is_no_total(self, run: SubtotalRun) -> bool:
        """A table's lone sum that is not its last line is a fact of its own, as in Revenue, Cost, Profit.

        A range is selected with more care than a file, so there a last line with no label needs firm figures too.
        """
        grid, row = self.grid, run.totals[0]
        if not self.first or len(run.totals) > 1:
            return False
        if self.has_figures[row + 1 :].any():
            return grid.turned or not grid.in_file
        return not grid.in_file and grid.kinds[row, 0] != LABEL and run.evidence < _CERTAIN_IF_BARE

    def _are_all_others(self, span: Indexes) -> bool:
        return len(span) >= len(self._unlabelled())

    def _remaining(self) -> FigureRows:
        rows = np.flatnonzero(self.has_figures & ~self.is_total)
        follows_total = np.zeros(len(rows) + 1, bool)
        follows_total[rows.searchsorted(np.flatnonzero(self.is_total))] = True
        return FigureRows(self.grid, rows, self.figures[rows], follows_total[:-1])

    def _unlabelled(self) -> Indexes:
        is_term = self.has_figures & ~self.is_total
        is_term[list(self.labels)] = False
        return np.flatnonzero(is_term)

    def _spans(self, row: int) -> list[Indexes]:
        """What a labelled row may add up: all above it, the group above, all others, or the group below."""
        is_term = self.has_figures & ~self.is_total
        above = np.flatnonzero(is_term[:row])
        start = int(np.flatnonzero(self.is_total[:row]).max(initial=-1))
        stop = next((other for other in self.labels if other > row), self.grid.height)
        below = row + 1 + np.flatnonzero(is_term[row + 1 : stop])
        spans = [above, above[above > start], self._unlabelled(), below]
        spans += [span[span >= self.first] for span in spans if len(span) and span[0] < self.first]
        return [span for span in spans if len(span)]

    def _sums(self, span: Indexes) -> tuple[Floats, Floats]:
        terms = np.nan_to_num(self.figures[span])
        return terms.sum(axis=0), np.abs(terms).sum(axis=0)

    def _is_borne_out(self, row: int, label: _Label) -> bool:
        if not self.has_figures[row]:  # a total that was never filled in
            is_alone = np.count_nonzero(self.grid.kinds[row]) == 1
            return row >= self.first and label.is_name and (is_alone or label.wording is not _Wording.PARTLY)
        if label.wording is _Wording.AVERAGE:
            return self._is_average(row)
        if not self.first and not words.may_name_a_thing(label.text) and self._closes_the_list(row, label):
            return True
        return self._ends_a_group(row, label) or any(self._adds_up(row, label, span) for span in self._spans(row))

    def _closes_the_list(self, row: int, label: _Label) -> bool:
        """After all the things: "Total" with their average score, or "Total with VAT" under "Total"."""
        things = self._unlabelled()
        if len(things) < _FEWEST_SUMMED or things[-1] > row:
            return False
        if self.is_total[row - 1] and (self.figures[row] >= self.figures[row - 1]).any():
            return True
        return label.is_plain and self._is_average(row)

    def _ends_a_group(self, row: int, label: _Label) -> bool:
        """Whether it is the sum of the last few rows. The rows before those may have had no subtotal."""
        if len(self.labels) == 1 and label.wording is _Wording.ONLY and not self.has_figures[row + 1 :].any():
            return False  # It claims to be the total of all.
        start = max(row - _LONGEST_GROUP, 0)
        upwards = (start + np.flatnonzero(self.has_figures[start:row] & ~self.is_total[start:row]))[::-1]
        stated = self.figures[row]
        key = int(np.nanargmax(np.abs(stated)))
        gaps = np.abs(np.nancumsum(self.figures[upwards, key]) - stated[key])
        return len(gaps) > 0 and self._adds_up(row, label, upwards[: gaps.argmin() + 1], in_all=True)

    def _adds_up(self, row: int, label: _Label, span: Indexes, in_all: bool = False) -> bool:
        stated, (sums, sizes) = self.figures[row], self._sums(span)
        given, gaps = ~np.isnan(stated), np.abs(stated - sums)
        is_exact = in_all or len(span) == 1
        agrees = gaps <= np.maximum(tolerance(self.figures[span], stated), 0 if is_exact else _NEAR * sizes)
        if len(span) == 1:
            # Two rows are often equal, so more must speak for the subtotal of a single row.
            is_likely = (label.is_plain and not words.may_name_a_thing(label.text)) or len(self.labels) > 1
            return bool(agrees[given].all() and abs(span[0] - row) <= 2 and (is_likely or given.sum() > 1))
        if agrees[given].all() or in_all:
            return bool(agrees[given].all())
        # Under rates and scores, a total has their average or a figure of another kind. A near miss is a fault.
        telling = given & (sizes > 0)
        if self.first and (~agrees & (gaps <= _STALE * sizes)).any():
            return False
        # A table's rows are all of one kind, so its column of totals has no such excuse.
        may_differ = label.is_plain and not (self.first and self.grid.turned)
        return bool((agrees & telling).any() and (may_differ or 2 * (agrees & telling).sum() >= telling.sum()))

    def _is_average(self, row: int) -> bool:
        """An average stands after its terms, or before them all. Between them, it is an option like "Low"."""
        others = self._unlabelled()
        start = max(
            (other for other in self.labels if other < row and (others > other)[others < row].any()), default=-1
        )
        spans = [others[(others > start) & (others < row)]] if len(self.labels) > 1 else []
        if not (others > row).any() or ((others < row).sum() <= self.first and len(others) > 2):
            spans += [others, others[others >= self.first]]
        stated = self.figures[row]
        for terms in (self.figures[span] for span in spans if len(span) > 1):
            counts = np.maximum((~np.isnan(terms)).sum(axis=0), 1)
            means, sizes = np.nansum(terms, axis=0) / counts, np.nansum(np.abs(terms), axis=0) / counts
            gaps, rounding = np.abs(stated - means), tolerance(stated[None], stated)
            if (gaps <= np.maximum(rounding, _NEAR * sizes)).any() and not (gaps > _STALE * sizes).any():
                return True
        return False

    def _stale(self, row: int, label: _Label, span: Indexes) -> InputError:
        grid, stated, (sums, _) = self.grid, self.figures[row], self._sums(span)
        column = int(np.nanargmax(np.abs(stated - sums)))
        place = ""
        for index in np.flatnonzero(grid.numbers[row] == stated[column])[-1:]:
            if self.first:
                # A typo among the terms is the likelier cause, and the more useful one to name.
                grid.part(slice(1, None), [index]).figures()
            place = f" in {grid.place(row, index)}" if grid.in_file else ""
        return grid.error(
            f"the {grid.row_word} {quoted(label.text)} looks like a total, but has {show_number(stated[column])}"
            f"{place} where the figures it stands for give {show_number(sums[column])}. Correct it, give it another "
            f"name, or leave that {grid.row_word} out{' with --range' * grid.in_file}."
        )


def _is_statistic(terms: Floats, stated: Floats) -> bool:
    """Whether a row has the average, the median, the least, the largest or the count of each column."""
    given = ~np.isnan(stated) & ~np.isnan(terms).all(axis=0)
    terms, stated = terms[:, given], stated[given]
    rounding = tolerance(stated[None], stated)
    exact = (np.nanmedian(terms, axis=0), np.nanmin(terms, axis=0), np.nanmax(terms, axis=0), np.isfinite(terms).sum(0))
    is_average = (np.abs(stated - np.nanmean(terms, axis=0)) <= rounding).all()
    return bool(given.any() and (is_average or any(np.allclose(stated, each, rtol=1e-12) for each in exact)))


def _starts_with_labels(grid: Grid) -> bool:
    """Whether the first row's figures are plainly amounts or years, which are no terms of a total."""
    corner = grid.label(0, 0)
    if not corner:
        return bool((grid.kinds[1:, 0] == LABEL).any())
    return words.means_amounts(corner) or words.likely_means_amounts(corner)


def _marked(grid: Grid) -> Mask:
    """The rows in which the workbook has a sum of the rows around."""
    source = grid.source
    if not isinstance(source, FileSource) or not (cells := source.sums_across if grid.turned else source.sums_down):
        return np.zeros(grid.height, bool)
    numbers = (source.row_numbers, source.column_numbers)[:: -1 if grid.turned else 1]
    columns = set(np.take(numbers[1], grid.column_origins).tolist())
    rows = [row for row, column in (cell[:: -1 if grid.turned else 1] for cell in cells) if column in columns]
    return np.isin(np.take(numbers[0], grid.row_origins), rows)


def _labels(grid: Grid, has_figures: Mask, first: int) -> dict[int, _Label]:
    """The rows that have a word for a total or an average, in order."""
    found: dict[int, _Label] = {}
    is_text = grid.kinds == LABEL
    has_text = is_text[first:].any(axis=0)
    has_text[0] |= is_text[0, 0]
    for column in np.flatnonzero(has_text)[:_MOST_LABEL_COLUMNS]:
        rows = np.flatnonzero(is_text[:, column])
        rows = rows[(rows >= first) & has_figures[rows]] if column else rows
        texts = grid.labels(rows, column)
        summing = set(filter(words.sums_up, set(texts)))
        for row, text in zip(rows.tolist(), texts, strict=True) if summing else ():
            if text in summing and row not in found and not (column and words.may_name_a_thing(text)):
                wording = _Wording.ONLY if words.is_only_total(text) else _Wording.PARTLY
                is_name = not column or not _has_own_name(grid, row)
                found[row] = _Label(text, _Wording.AVERAGE if words.means_average(text) else wording, is_name)
    # "Total North, Total South, Total East" are the things themselves.
    partly = [row for row, label in found.items() if label.wording is _Wording.PARTLY]
    if len(partly) > 1 and len(found) >= has_figures[first:].sum():
        found = {row: label for row, label in found.items() if label.wording is not _Wording.PARTLY}
    return dict(sorted(found.items()))


def _has_own_name(grid: Grid, row: int) -> bool:
    """False where the first column is blank, or repeats the name of a group."""
    return bool(grid.kinds[row, 0]) and (row == 0 or grid.label(row, 0) != grid.label(row - 1, 0))


def _unnumbered(body: Grid) -> Floats:
    """Where only rows are counted, any figures show the totals, but for the rows' own numbers."""
    return body.numbers[:, 1:_MOST_COLUMNS] if body.width > 1 else body.numbers


def row_called(grid: Grid, row: int, name: str) -> str:
    """A row by its first words and its place, since a total's label may stand in any column."""
    texts = (grid.label(row, column) for column in np.flatnonzero(grid.kinds[row] == LABEL))
    name = " ".join(list(texts)[:2]) or name
    place = grid.part([row]).extent() if grid.in_file else f"{grid.row_word} {row + 1}"
    return f"{quoted(name)} ({place})" if name else place


def _terms_of(grid: Grid, run: SubtotalRun) -> str:
    return f"the {grid.row_word}s {'after' if run.is_ahead else 'before'} it"


def _unnamed_total(grid: Grid, run: SubtotalRun) -> InputError:
    row, line = run.totals[-1], grid.row_word
    is_last = row == grid.height - 1 and len(run.totals) == 1
    if grid.in_file:
        label = f" ({quoted(grid.label(row, 0))})" * bool(grid.kinds[row, 0] == LABEL)
        remedy = f"give --range {grid.part(slice(-1)).extent()}" if is_last else 'call it "Total"'
        terms = f"the other {line}s" if is_last else _terms_of(grid, run)
        return grid.error(
            f"{grid.part([row]).extent()}{label} is the sum of {terms}. "
            f"If it is a total, {remedy}; if not, give --range {grid.extent()}."
        )
    label = f", {quoted(grid.label(row, 0))}," * bool(grid.kinds[row, 0] == LABEL)
    if is_last:
        return grid.error(
            f"the last {line}{label} is the sum of the other {line}s. "
            f"If it is a total, leave it out; if not, move that {line} to second place."
        )
    return grid.error(
        f"{line} {grid.row_origins[row] + 1}{label} is the sum of {_terms_of(grid, run)}. "
        f'If it is a total, call it "Total"; if not, move that {line} to second place.'
    )
