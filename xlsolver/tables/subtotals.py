"""Totals that only their figures show: rows that are the sum of the rows next to them, beyond chance.

A difference of prefix sums finds every row that equals the sum of a group just above it. Small lists have such rows
by chance, so each gets a weight of evidence: the logarithm, to base 10, of the odds for a total (Good 1950). Figures
with many digits add to it, and so do a blank where the other rows have an entry, and a label that recurs.

Subtotals come in runs, each group starting where the last one ended. The best runs are found by dynamic programming,
as in weighted interval scheduling, with a cost for starting or ending anywhere but at the ends of the list.
"""

import itertools
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsolver.tables.cells.grid import Floats, Grid, Indexes, Mask
from xlsolver.tables.cells.kinds import LABEL, NUMBER
from xlsolver.tables.cells.words import words_of

# The evidence from which a row is asked about, and from which it is taken for a total.
LIKELY, CERTAIN = 0.7, 2.5

# What speaks against a total before its figures are seen.
_EACH_TOTAL = 1.0
_SKIPPED_ROWS = 1.5  # one or two rows lie between two groups, as the total of a higher level does
_STARTS_MIDWAY = 2.0  # and the logarithm of the number of places where it might have started
_ENDS_MIDWAY = 2.0
_ONLY_TWO_TERMS = 0.7  # and twice that with only one column of figures
_STANDS_AHEAD = 1.5  # of its terms, as in a pivot table
_SINGLE_ROW = 0.3
# What its other cells say.
_UNNAMED, _HAS_A_BLANK, _LABEL_RECURS, _FOLLOWS_A_TOTAL = 4.0, 1.5, 1.5, 1.5
_NAMED_IN_SERIES, _USED_FIGURE_DIFFERS, _OTHER_FIGURE_DIFFERS = 2.0, 1.5, 0.7

_HOPELESS = -4.0
_MOST_ROUNDING = 0.02
_SAME_RATIO = 0.05
_FLOAT_ERROR = 1e-13
_MOST_IF_ONE_DIFFERS = 3.0
_SAME_SHAPE = 0.002
_FURTHER_COLUMN = 0.4  # a figure is seldom even near the sum of the others
_SAMPLE, _MOST_COLUMNS, _KEY_COLUMNS = 30, 50, 3
_QUICK_COLUMNS = 6
_NEIGHBOURS = np.arange(-3, 3)
_CODE = re.compile(r"\d+|\b[A-Za-z]\b")


class SubtotalRun(NamedTuple):
    totals: list[int]  # rows of the grid
    evidence: float
    is_ahead: bool  # each stands before its terms


@dataclass(frozen=True, eq=False)
class FigureRows:
    """The rows of a grid that have figures and are not known to be totals."""

    grid: Grid
    indexes: Indexes
    figures: Floats  # in the columns that are used
    follows_total: Mask

    def backwards(self, first: int) -> "FigureRows":
        """From the last row up to the grid's row `first`."""
        kept = np.flatnonzero(self.indexes >= first)[::-1]
        return FigureRows(self.grid, self.indexes[kept], self.figures[kept], np.roll(self.follows_total[kept], 1))

    def spans(self, start: int, total: int) -> list[Indexes]:
        """The grid's rows of a group; and with those among them that have figures in unused columns only, if any."""
        group, row = self.indexes[start:total], self.indexes[total]
        step = 1 if group[0] < row else -1
        before = self.indexes[start - 1] if start else -1 if step > 0 else self.grid.height
        whole = np.arange(before + step, row, step)
        return [group, whole] if len(whole) > len(group) else [group]

    @cached_property
    def prefix_sums(self) -> Floats:
        return np.concatenate([np.zeros((1, self.figures.shape[1])), np.nancumsum(self.figures, axis=0)])


def runs_of_sums(rows: FigureRows, first: int) -> list[SubtotalRun]:
    """The runs that are at least likely, the best first, with no row in two. Rows before `first` may be headings."""
    with np.errstate(all="ignore"):
        if len(rows.indexes) < 3 or (len(rows.indexes) <= _SAMPLE and not _has_a_near_sum(rows)):
            return []
        runs = _runs(rows, first, is_ahead=False)
        if not any(run.evidence >= CERTAIN for run in runs):
            runs += _runs(rows.backwards(first), 0, is_ahead=True)
    return sorted(runs, key=lambda run: -run.evidence)


def _has_a_near_sum(rows: FigureRows) -> bool:
    """The quick answer for a small table: whether any row is near the sum of some rows before or after it."""
    some = slice(None, None, rows.figures.shape[1] // _QUICK_COLUMNS + 1)
    sums, stated = rows.prefix_sums[:, some], rows.figures[:, None, some]
    is_before = np.tri(len(stated), len(sums), dtype=bool)[:, :, None]
    spans = np.where(is_before, sums[:-1, None] - sums, sums - sums[1:, None])
    is_far = np.abs(spans - stated) > _MOST_ROUNDING * np.abs(stated)
    return bool((2 * is_far.sum(axis=2) <= (~np.isnan(stated)).sum(axis=2)).any())


def tolerance(terms: Floats, stated: Floats) -> Floats:
    """How far each column's total may be from its sum. A file holds figures as they were shown, which is rounded."""
    sizes = np.nansum(np.abs(terms), axis=0)
    rounding = (len(terms) + 1) / 2 * _last_digit(np.vstack([terms[:_SAMPLE], stated]))
    return np.asarray(np.minimum(rounding, _MOST_ROUNDING * sizes) + _FLOAT_ERROR * sizes)


def _last_digit(figures: Floats) -> Floats:
    """For each column: 1 if its figures are whole, 0.1 if they have one decimal, and so on."""
    units = 10.0 ** -np.arange(8)
    scaled = np.nan_to_num(figures)[None] / units[:, None, None]
    is_whole = (np.abs(scaled - scaled.round()) <= 1e-12 * np.abs(scaled)).all(axis=1)
    is_whole[-1] = True
    return np.asarray(units[is_whole.argmax(axis=0)])


class _Link(NamedTuple):
    """A subtotal, and the best run that it ends."""

    start: int
    total: int
    evidence: float
    own_words: frozenset[str]
    figures: frozenset[bytes]  # of the last few totals, since a pattern that repeats is evidence only once
    terms: int
    has_sum: bool  # some group has more than one row
    before: "_Link | None"


def _runs(rows: FigureRows, first: int, is_ahead: bool) -> list[SubtotalRun]:
    count = len(rows.indexes)
    groups = _groups(rows) if count > 2 else []
    if not groups:
        return []
    edges = {0, count, *np.flatnonzero(rows.follows_total).tolist()} | ({1} if rows.indexes[0] < first else set())
    midway = _STARTS_MIDWAY + math.log10(count)
    digits = np.log10(np.maximum(np.nan_to_num(np.abs(rows.figures)) / _last_digit(rows.figures[:_SAMPLE]), 1)).sum(1)
    best: dict[int, _Link] = {}
    for total, start in groups:
        # Each way to come to this group: the run before it, if any, and what that costs.
        ways = [(best[start - gap], _SKIPPED_ROWS * (gap > 1)) for gap in (1, 2, 3) if start - gap in best]
        opening = 0 if start in edges else _SKIPPED_ROWS if edges & {start - 1, start - 2} else midway
        if not ways and opening == midway and (total - start == 1 or digits[total] < midway):
            continue
        if (group := _Group.of(rows, start, total)) is None:
            continue
        links = [*itertools.starmap(group.link, ways), group.link(None, opening + _STANDS_AHEAD * is_ahead)]
        link = max([*links, *filter(None, [best.get(total)])], key=lambda each: each.evidence)
        if link.evidence > _HOPELESS:
            best[total] = link

    runs, taken = [], np.zeros(count, bool)
    weighed = [(_closing_evidence(rows, link, edges), link) for link in best.values()]
    for evidence, link in sorted(weighed, key=lambda pair: -pair[0]):
        if (
            evidence >= LIKELY
            and not taken[link.total]
            and not taken[(chain := _chain(link))[0].start : link.total].any()
        ):
            taken[chain[0].start : link.total + 1] = True
            runs.append(SubtotalRun([int(rows.indexes[each.total]) for each in chain], evidence, is_ahead))
    return runs


def _groups(rows: FigureRows) -> list[tuple[int, int]]:
    """Each row that nearly equals the sum of the rows just before it in some column, with the first of those rows."""
    count, figures = len(rows.indexes), rows.figures
    has_sizes = np.flatnonzero(np.nan_to_num(figures[-_SAMPLE:]).any(axis=0))
    found, places = [], np.arange(count)[:, None]
    for column in dict.fromkeys([*has_sizes[: _KEY_COLUMNS - 1], *has_sizes[-1:]]):
        sums, stated = rows.prefix_sums[:, column], figures[:, column]
        order, wanted = sums.argsort(kind="stable"), sums[:-1] - stated
        starts = order[(np.searchsorted(sums[order], wanted)[:, None] + _NEIGHBOURS).clip(0, count)]
        starts = np.column_stack([starts, np.zeros(count, np.intp)])
        is_near = np.abs(sums[starts] - wanted[:, None]) < _MOST_ROUNDING * np.abs(stated)[:, None]
        totals, tried = np.nonzero(is_near & (starts < places))
        found.append(totals * count + starts[totals, tried])
    if not any(map(len, found)):
        return []
    totals, starts = np.divmod(np.unique(np.concatenate(found)), count)
    sums, stated = rows.prefix_sums[totals] - rows.prefix_sums[starts], figures[totals]
    lengths = (totals - starts)[:, None]
    slack = (lengths > 1) * (lengths + 1) / 2 * _last_digit(figures[:_SAMPLE]) + 1e-9 * np.abs(rows.prefix_sums[totals])
    agrees, given = np.abs(sums - stated) <= slack, ~np.isnan(stated)
    kept = np.where(lengths[:, 0] > 1, 2 * agrees.sum(axis=1) >= given.sum(axis=1), (agrees == given).all(axis=1))
    return list(zip(totals[kept].tolist(), starts[kept].tolist(), strict=True))


def _chain(link: _Link) -> list[_Link]:
    chain = [link]
    while chain[-1].before:
        chain.append(chain[-1].before)
    return chain[::-1]


def _closing_evidence(rows: FigureRows, link: _Link, edges: set[int]) -> float:
    """A run's evidence, given where it ends. The row after it may be the total of its subtotals."""
    evidence, after = link.evidence, link.total + 1
    if link.terms == 2:
        has_one_figure = np.count_nonzero(rows.grid.kinds[rows.indexes[link.total]] == NUMBER) == 1
        evidence -= _ONLY_TWO_TERMS * (1 + has_one_figure)
    if link.before and after not in edges and edges & {after + 1, after + 2}:
        subtotals, stated = rows.figures[[each.total for each in _chain(link)]], rows.figures[after]
        agrees = np.abs(np.nansum(subtotals, axis=0) - stated) <= tolerance(subtotals, stated)
        if agrees.any() and 2 * agrees.sum() >= (~np.isnan(stated)).sum():
            return evidence + _EACH_TOTAL + surprise_of(subtotals[:, agrees], stated[agrees])
    if not link.has_sum:
        # Among other subtotals, a row that repeats the last but leaves a cell blank may be that of a single row.
        is_among_totals = link.evidence >= 0 and rows.follows_total.any()
        return LIKELY if is_among_totals or (after in edges and _repeats_each_row(rows, _chain(link))) else -math.inf
    return evidence - (0 if after in edges else _SKIPPED_ROWS if edges & {after + 1, after + 2} else _ENDS_MIDWAY)


def _repeats_each_row(rows: FigureRows, chain: list[_Link]) -> bool:
    """Whether every other row repeats the last under a label that recurs. "Cap red, Cap blue" has two that do."""
    if len(chain) < 2 or 2 * len(chain) < len(rows.indexes) - 1:
        return False
    terms = [set(words_of(_texts(rows.grid, rows.indexes[link.start]))) for link in chain]
    return bool(frozenset.intersection(*(link.own_words for link in chain))) and not set.intersection(*terms)


class _Group(NamedTuple):
    """Rows, and the one after them that may be their sum."""

    start: int
    total: int
    by_figures: float
    by_cells: float
    own_words: frozenset[str]  # those of the total's labels that none of its terms has
    figures: bytes

    @classmethod
    def of(cls, rows: FigureRows, start: int, total: int) -> "_Group | None":
        terms, stated = rows.figures[start:total], rows.figures[total]
        agrees = np.abs(np.nansum(terms, axis=0) - stated) <= tolerance(terms, stated)
        differs = ~agrees & ~np.isnan(stated)
        # Under a rate or a score, a total may have the average.
        is_between = (np.fmin.reduce(terms) <= stated) & (stated <= np.fmax.reduce(terms))
        if (differs & ~is_between).any() or not np.nan_to_num(stated[agrees]).any():
            return None
        grid, row, sample = rows.grid, rows.indexes[total], rows.indexes[start:total][:_SAMPLE]
        own = grid.numbers[row, :_MOST_COLUMNS]

        def adding_up(span: Indexes) -> Mask:
            cells = grid.numbers[span, :_MOST_COLUMNS]
            return np.asarray(np.abs(np.nansum(cells, axis=0) - own) <= tolerance(cells, own))

        span, adds_up = max(((it, adding_up(it)) for it in rows.spans(start, total)), key=lambda pair: pair[1].sum())
        others, used = grid.numbers[span, :_MOST_COLUMNS], np.zeros((len(span), len(stated)))
        used[np.isin(span, rows.indexes[start:total])] = terms
        unused_differing = max((~adds_up & ~np.isnan(own)).sum() - differs.sum(), 0)
        by_figures = surprise_of(
            np.hstack([used[:, agrees], others[:, adds_up]]), np.append(stated[agrees], own[adds_up])
        )
        by_figures = min(by_figures, _MOST_IF_ONE_DIFFERS + _USED_FIGURE_DIFFERS) if differs.any() else by_figures
        by_figures -= _USED_FIGURE_DIFFERS * differs.sum() + _OTHER_FIGURE_DIFFERS * min(unused_differing, 3)

        name, *names = (_texts(grid, each) for each in (row, *sample))
        has_a_blank = (grid.kinds[sample].all(axis=0) & (grid.kinds[row] == 0)).any()
        by_cells = _UNNAMED if all(names) and not name else _HAS_A_BLANK * has_a_blank
        by_cells += _FOLLOWS_A_TOTAL * bool(rows.follows_total[total] and total - start > 1)
        if name and name not in names and {_CODE.sub("", each) for each in names} == {_CODE.sub("", name)}:
            if _CODE.sub("", name).strip():
                return None  # "Item 3" after "Item 1" and "Item 2" is a thing.
            by_cells -= _NAMED_IN_SERIES
        own_words = frozenset(words_of(name)) - set(itertools.chain.from_iterable(map(words_of, names)))
        return cls(start, total, by_figures, by_cells, own_words, stated.tobytes())

    def link(self, before: _Link | None, cost: float) -> _Link:
        length, seen = self.total - self.start, before.figures if before else frozenset()
        by_cells = self.by_cells + _LABEL_RECURS * bool(before and before.own_words & self.own_words)
        if length == 1:  # Equal rows are common, so they do little but carry a run on.
            evidence = min(by_cells - _SINGLE_ROW, _EACH_TOTAL if before and before.has_sum else 0)
        else:
            evidence = by_cells + (self.figures not in seen) * self.by_figures - _EACH_TOTAL
        return _Link(
            self.start,
            self.total,
            evidence - cost + (before.evidence if before else 0),
            self.own_words,
            (seen if len(seen) < _SAMPLE else frozenset()) | {self.figures},
            length + (before.terms if before else 0),
            length > 1 or bool(before and before.has_sum),
            before,
        )


def _texts(grid: Grid, row: int) -> str:
    return " ".join(grid.label(row, column) for column in np.flatnonzero(grid.kinds[row] == LABEL)[:_KEY_COLUMNS])


def surprise_of(terms: Floats, stated: Floats) -> float:
    """The logarithm of the odds against these columns adding up by chance. Columns in proportion count once."""
    terms = np.nan_to_num(terms)
    units, slack = _last_digit(np.vstack([terms[:_SAMPLE], stated])), tolerance(terms, stated)
    shapes: list[Floats] = []
    surprise, most_terms = 0.0, 0
    for column, total, unit, rounding in zip(terms.T, stated.tolist(), units, slack, strict=True):
        figures = np.append(column[column != 0][:_SAMPLE], total)
        is_exact = math.isclose(column.sum(), total, rel_tol=_FLOAT_ERROR)
        likeness = _SAME_SHAPE if is_exact else _MOST_ROUNDING
        if len(figures) < 3 or not total or any(np.abs(column / total - it).max() < likeness for it in shapes):
            continue
        if _is_geometric(np.append(column[-3:], total)):
            continue
        shapes.append(column / total)
        most_terms = max(most_terms, len(figures) - 1)
        step = _common_step(figures, unit) if is_exact else 2 * rounding + unit
        # Shares that make up a whole, of which the last is a half, are nothing rare.
        if not math.isclose(total, 50) and not math.isclose(total, 0.5):
            surprise += max(math.log10(abs(total) / step), 0) + _FURTHER_COLUMN * (len(shapes) > 1)
    # A thing is seldom as large as many others together.
    return surprise + (0, 0, 0, 0, 0.8, 1.4, 2.0)[min(most_terms, 6)] * (surprise > 0)


def _common_step(figures: Floats, unit: float) -> float:
    """The largest figure of which all are multiples. For computed figures it may be no decimal, such as a seventh."""
    if unit > 1e-7:
        return math.gcd(*map(round, figures / unit)) * unit
    shares = [Fraction(share).limit_denominator(10**6) for share in (figures / figures[-1]).tolist()]
    return abs(float(figures[-1])) / min(math.lcm(*(share.denominator for share in shares)), 10**7)


def _is_geometric(figures: Floats) -> bool:
    """In 1, 2, 4, 8... and in 3, 5, 8, 13... each figure is nearly or exactly the sum of those before it."""
    if not figures.all():
        return False
    ratios = figures[1:] / figures[:-1]
    return bool(np.ptp(ratios) < _SAME_RATIO * ratios.min())
