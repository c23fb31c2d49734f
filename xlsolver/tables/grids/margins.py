"""Telling a grid's margins, such as Supply and Demand, from the rows and columns that get quantities.

The rules decide: a name is a margin where a rule uses it as one. What the other lines look like only ever leads to
a question, since a margin that the user forgot would pass for one more destination.
"""

import contextlib
import re
from collections.abc import Mapping, Set
from dataclasses import dataclass
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.grids import OTHER_SIDE, Side
from xlsolver.model.values import Floats, Ints
from xlsolver.tables.cells import words
from xlsolver.tables.cells.kinds import EMPTY, FAULT, LABEL, quoted
from xlsolver.tables.grids.layout import Layout
from xlsolver.tables.rules.names import key_of
from xlsolver.tables.totals import total_rows

_MARGIN_WORDS = frozenset(
    words.words_of(
        """supply supplies demand demands capacity capacities available availability required requirement requirements
        need needs needed limit limits stock inventory quota budget minimum maximum hours fixed setup opening
        angebot nachfrage bedarf kapazität kapazitaet vorrat fixkosten offre demande capacité besoin besoins
        disponibilité oferta demanda capacidad capacidade disponibilidad offerta domanda aanbod vraag podaż popyt
        запасы потребности спрос предложение arz talep kapasite 供给 供应 需求 产量 销量 供給 需要 공급 수요"""
    )
)
_BESIDE_MARGIN_WORDS = words.FILLERS | frozenset(
    words.words_of(
        """max min cost costs charge time unit units tons tonnes qty quantity amount staff workers people daily weekly
        monthly annual yearly day week month year plant factory warehouse store customer market production storage"""
    )
)
# A person or a place may be called so too.
_PERHAPS_MARGIN = re.compile(r"max|min|fix|cap|cost|size|weight|time|output|production|orders?|seats|qty|quantity")
# Beside fewer figures than this, any other may stand out by chance.
_FEWEST_INNER = 4
_NO_LIMIT = {key_of(text) for text in ("∞", "inf", "unlimited", "no limit")}
_LIKE_A_MARGIN = "looks like a margin"


class Line(NamedTuple):
    """A row or a column of the layout."""

    side: Side
    place: int


class Margin(NamedTuple):
    """A figure `per` row, as the column Supply has, or per column. NaN is a blank."""

    name: str
    per: Side
    figures: Floats


@dataclass(frozen=True, eq=False)
class Division:
    """`kept` has the places of the rows, and of the columns, that get quantities. NaN in `cells` is not allowed."""

    kept: Mapping[Side, Ints]
    cells: Floats
    margins: Mapping[Line, Margin]
    left_out: list[str]


def divide(layout: Layout, margins: Mapping[Line, str], summed: Set[Line], named: Set[Line]) -> Division:
    """`margins` has the first rule that uses each. Those that are not `summed` are only bounds. `named` are the
    other lines that a rule names."""
    kept = {side: [at for at in range(len(layout.names(side))) if (side, at) not in margins] for side in OTHER_SIDE}
    for side in (side for side, places in kept.items() if not places):
        raise layout.body.error(f"the rules use every {side} as a margin, so none is left to get quantities.")
    left_out, questions = list[str](), list[list[InputError]]()
    for side in OTHER_SIDE:
        questions.append([])
        left_out += _drop_totals(layout, side, kept, named, questions[-1])
    for side in reversed(OTHER_SIDE):
        _refuse_unused_margins(layout, side, kept, margins, named)
    for question in chain(*questions):  # Last, since a margin is the likelier cause.
        raise question
    for line, rule in margins.items():
        _refuse_false_margin(layout, line, rule, kept, margins)

    body, rows, columns = layout.body, np.array(kept["row"]), np.array(kept["column"])
    in_rows, in_columns = np.isin(np.arange(body.height), rows)[:, None], np.isin(np.arange(body.width), columns)
    is_wrong = (body.kinds == LABEL) | (body.kinds == FAULT)
    layout.refuse(is_wrong & ~layout.is_marked & in_rows & in_columns, "If the pair is not allowed, leave it blank.")
    found = {}
    for line in margins:
        across = OTHER_SIDE[line.side]
        in_margin = np.arange(len(layout.names(line.side))) == line.place
        is_faulty = is_wrong & (in_margin[:, None] & in_columns if line.side == "row" else in_rows & in_margin)
        for row, column in np.argwhere(is_faulty) if line not in summed else ():
            is_faulty[row, column] = key_of(body.label(row, column)) not in _NO_LIMIT
        layout.refuse(is_faulty)
        figures = layout.lines(line.side).numbers[line.place, kept[across]]
        if np.isnan(figures).all():
            raise body.error(f"the {_called(layout, line)} has no figures, but {quoted(margins[line])} uses it.")
        found[line] = Margin(layout.names(line.side)[line.place], across, figures)
    cells = body.numbers[np.ix_(rows, columns)]
    if np.isnan(cells).all():
        raise body.error("no pair is allowed, since every cell is blank. Give each allowed pair its cost or gain.")
    return Division({"row": rows, "column": columns}, cells, found, left_out)


def _called(layout: Layout, line: Line) -> str:
    return f"{line.side} {quoted(layout.names(line.side)[line.place])}"


def _totals(layout: Layout, side: Side, kept: Mapping[Side, list[int]], with_margins: bool) -> list[int]:
    """The kept lines that add up the others. A total under the margins may have added those up too."""
    names, across = layout.names(side), OTHER_SIDE[side]
    places = list(range(len(names))) if with_margins else kept[side]
    columns = list(layout.lines(side).numbers[np.ix_(places, kept[across])].T)
    is_total = total_rows(layout.named_lines(side).part(places), [names[at] for at in places], columns)
    return [at for at in compress(places, is_total) if at in kept[side]]


def _drop_totals(
    layout: Layout, side: Side, kept: dict[Side, list[int]], named: Set[Line], questions: list[InputError]
) -> list[str]:
    """A file's totals are left out, since the note on how it was read can say so. A cell cannot."""
    totals: list[int] = []
    try:
        totals = _totals(layout, side, kept, with_margins=False)
    except InputError as question:
        questions += [question] * ((side, kept[side][-1]) not in named)
    if not totals and len(kept[side]) < len(layout.names(side)) and words.sums_up(layout.names(side)[kept[side][-1]]):
        with contextlib.suppress(InputError):
            if totals := _totals(layout, side, kept, with_margins=True):
                questions.clear()
    totals = [at for at in totals if (side, at) not in named]
    if totals and (not layout.body.in_file or totals == kept[side]):
        raise _unused(layout, Line(side, totals[-1]), "looks like a total")
    kept[side] = [at for at in kept[side] if at not in totals]
    return [f"the {_called(layout, Line(side, at))}" for at in totals]


def _refuse_unused_margins(
    layout: Layout, side: Side, kept: Mapping[Side, list[int]], margins: Mapping[Line, str], named: Set[Line]
) -> None:
    names, places = layout.names(side), kept[side]
    for at in (at for at in places if not names[at]):
        first = int(np.argmax(layout.lines(side).kinds[at] != 0))
        raise layout.body.error(
            f"the {side} with {layout.lines(side).place(at, first)} has no name. Give it one, or leave it out."
        )
    for at in (at for at in places if (side, at) not in named and len(places) > 1):
        if words.is_only_total(names[at]) or words.means_average(names[at]):
            raise _unused(layout, Line(side, at), "looks like a total or a margin")
    is_a_series = len(places) > 2 and words.are_alike([names[at] for at in places])
    for line in (Line(side, at) for at in (places[-1], places[0]) if len(places) > 1 and not is_a_series):
        if line not in named and (why := _sign_of_margin(layout, line, kept, margins)):
            raise _unused(layout, line, why)
    for margin in (line for line in margins if line.side == side and places[0] < line.place < places[-1]):
        before, after = [at for at in places if at < margin.place], [at for at in places if at > margin.place]
        beyond = after if len(after) <= len(before) else before
        for at in [at for at in beyond if (side, at) not in named][:1] * (len(beyond) <= 2):
            why = f"lies beyond the margin {quoted(names[margin.place])}, away from the other {side}s"
            raise _unused(layout, Line(side, at), why)


def _is_called_margin(name: str) -> bool:
    said = set(words.words_of(name))
    return bool(said & _MARGIN_WORDS) and said - _MARGIN_WORDS <= _BESIDE_MARGIN_WORDS


def _sign_of_margin(layout: Layout, line: Line, kept: Mapping[Side, list[int]], margins: Mapping[Line, str]) -> str:
    """What sets the first or last line apart: its name, its figures, or its corner. "" if it is like the others."""
    (side, at), across = line, OTHER_SIDE[line.side]
    name, lines, others = layout.names(side)[at], layout.lines(side), [it for it in kept[side] if it != at]
    if _is_called_margin(name):
        return _LIKE_A_MARGIN
    own, rest = lines.numbers[at, kept[across]], lines.numbers[np.ix_(others, kept[across])]
    if np.isnan(own).all() or np.isnan(rest).all():
        return ""
    stands_out = _stands_out(own, rest)
    if stands_out and (words.sums_up(name) or _PERHAPS_MARGIN.fullmatch(" ".join(words.words_of(name)))):
        return _LIKE_A_MARGIN

    # Two margins meet in a cell that is blank, or that has their grand total.
    is_last, is_side_bare = at == kept[side][-1], all(margin.side != side for margin in margins)
    for crossing in (margin.place for margin in margins if margin.side == across):
        heading, corner, bounds = (
            layout.names(across)[crossing],
            lines.numbers[at, crossing],
            lines.numbers[others, crossing],
        )
        if lines.kinds[at, crossing] == EMPTY and not np.isnan(bounds).any():
            if stands_out or (is_side_bare and (is_last or len(others) > 1)):
                return f"{_LIKE_A_MARGIN}, since it alone has no figure for {quoted(heading)}"
        elif (stands_out or is_side_bare) and len(others) > 1 and _is_grand_total(corner, bounds, own):
            return f"{_LIKE_A_MARGIN}, since its figure for {quoted(heading)} is a total"
    inner = rest[:, :-1]
    if margins or not is_last or not np.isnan(own[-1]) or inner.size < _FEWEST_INNER or np.isnan(inner).any():
        return ""
    return _LIKE_A_MARGIN if _stands_out(own[:-1], inner) and _stands_out(rest[:, -1], inner) else ""


def _stands_out(own: Floats, rest: Floats) -> bool:
    """Whether most of these figures are far larger, or far smaller, than all the rest."""
    own, rest = np.abs(own[~np.isnan(own)]), np.abs(rest[~np.isnan(rest)])
    return bool(len(own) and len(rest) and not rest.min() / 2 <= np.median(own) <= 2 * rest.max())


def _is_grand_total(corner: float, *margins: Floats) -> bool:
    return any(np.isclose(corner, np.nansum(figures)) for figures in margins)


def _unused(layout: Layout, line: Line, why: str) -> InputError:
    name, leave = layout.names(line.side)[line.place], "with --range" if layout.body.in_file else "of the range"
    return layout.body.error(
        f"the {_called(layout, line)} {why}, but no rule uses it. Use it in a rule, such as "
        f"{quoted(f'each {OTHER_SIDE[line.side]} <= {name}')}, or leave it out {leave}. "
        f"If it should get quantities, add the rule {quoted(f'{name} >= 0')}."
    )


def _refuse_false_margin(
    layout: Layout, line: Line, rule: str, kept: Mapping[Side, list[int]], margins: Mapping[Line, str]
) -> None:
    """ "Aba <= 10 per column" makes a margin of Aba. A row with a supply of its own was hardly meant for one."""
    (side, at), across = line, OTHER_SIDE[line.side]
    name, numbers = layout.names(side)[at], layout.lines(side).numbers
    if _is_called_margin(name) or words.sums_up(name):
        return
    for other in (margin for margin in margins if margin.side == across):
        corner, bounds = numbers[at, other.place], numbers[kept[side], other.place]
        is_like_the_others = corner != 0 and np.nanmin(bounds, initial=np.inf) / 4 <= corner
        if is_like_the_others and not _is_grand_total(corner, bounds, numbers[at, kept[across]]):
            partner = layout.names(across)[kept[across][0]]
            pair = f"{name} to {partner}" if side == "row" else f"{partner} to {name}"
            if _is_called_margin(other_name := layout.names(across)[other.place]):
                raise layout.body.error(
                    f"{quoted(rule)} uses the {_called(layout, line)} as a margin, yet it has a figure for "
                    f"{quoted(other_name)} as the other {side}s do. If it is a margin, clear that figure. To limit "
                    f"its quantities, write a rule for each cell, such as {quoted(f'{pair} <= 10')}."
                )
