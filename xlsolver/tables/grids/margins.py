"""Telling a grid's margins, such as Supply and Demand, from the rows and columns that get quantities.

The rules decide: a name is a margin where a rule uses it as one, or adds it to the cells as a cost for each unit. What
the other lines look like only leads to a question, since a forgotten margin would pass for one more destination.
"""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.grids import OTHER_SIDE, Side
from xlsolver.model.values import Floats, Ints
from xlsolver.tables.cells import words
from xlsolver.tables.cells.kinds import EMPTY, FAULT, LABEL, quoted
from xlsolver.tables.grids.layout import GridLayout
from xlsolver.tables.rules.names import key_of
from xlsolver.tables.totals import total_rows

_MARGIN_WORDS = frozenset(
    words.words_of(
        """supply supplies demand demands capacity capacities available availability required requirement requirements
        need needs needed limit limits stock inventory quota budget minimum maximum hours fixed setup opening
        weight volume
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
# A task, a shift or a store may be called so too.
_PERHAPS_TASK = re.compile(r"stock|inventory|budget|setup|opening")
_PER_UNIT_WORDS = frozenset(
    words.words_of("cost costs price revenue profit wage hours minutes time weight volume size")
)
_BESIDE_PER_UNIT_WORDS = _BESIDE_MARGIN_WORDS | frozenset(
    words.words_of("per variable handling holding purchase selling sales labour labor material hourly needed required")
)
_PAID_ONCE = re.compile(r"\b(?:fix|fixed|setup|opening)\b")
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


class InSum(NamedTuple):
    """A name in a sum over the whole grid. `place` starts a message."""

    place: str
    rule: str
    factor: Fraction
    is_beside_cells: bool


@dataclass
class Uses:
    """How the goal and the rules use the lines."""

    margins: dict[Line, str] = field(default_factory=dict)  # with the first rule that uses each
    summed: set[Line] = field(default_factory=set)  # the margins that are more than bounds
    named: set[Line] = field(default_factory=set)  # as quantities beyond doubt, as in "Aba to Onne" or "Aba >= 0"
    in_sums: list[tuple[Line, InSum]] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Division:
    """`kept` has the places of the rows, and of the columns, that get quantities. NaN in `cells` is not allowed."""

    kept: Mapping[Side, Ints]
    cells: Floats
    margins: Mapping[Line, Margin]
    left_out: list[str]


def divide(layout: GridLayout, uses: Uses) -> Division:
    per_unit = _margins_in_sums(layout, uses)
    margins, summed = per_unit | uses.margins, uses.summed | set(per_unit)
    named, kept = uses.named | {line for line, _ in uses.in_sums}, _without(layout, margins)
    for side in (side for side, places in kept.items() if not places):
        raise layout.body.error(f"the rules use every {side} as a margin, so none is left to get quantities.")
    left_out, questions = list[str](), list[list[InputError]]()
    for side in OTHER_SIDE:
        questions.append([])
        left_out += _drop_totals(layout, side, kept, named, questions[-1])
    for line, rule in reversed(margins.items()):  # Of two that meet, the later is the likelier slip.
        _refuse_false_margin(layout, line, rule, kept, margins, line in summed)
    for side in reversed(OTHER_SIDE):
        _refuse_unused_margins(layout, side, kept, margins, named)
    for question in chain(*questions):  # Last, since a margin is the likelier cause.
        raise question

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


def _called(layout: GridLayout, line: Line) -> str:
    return f"{line.side} {quoted(layout.names(line.side)[line.place])}"


def _without(layout: GridLayout, margins: Mapping[Line, str]) -> dict[Side, list[int]]:
    return {side: [at for at in range(len(layout.names(side))) if (side, at) not in margins] for side in OTHER_SIDE}


def _plain_name(layout: GridLayout, line: Line) -> str:
    return " ".join(words.words_of(layout.names(line.side)[line.place]))


def _margins_in_sums(layout: GridLayout, uses: Uses) -> dict[Line, str]:
    """The figures for each unit, as in "min cells + Unit cost". Other names in a sum stand for quantities, but one
    that was more likely meant for its figures gets a question."""
    found, kept = dict[Line, str](), _without(layout, uses.margins)
    for line, use in uses.in_sums:
        name = _plain_name(layout, line)
        is_per_unit = _is_called_per_unit(name) or (use.is_beside_cells and name == "production")
        if not (is_per_unit or (use.is_beside_cells and abs(use.factor) == 1)):
            continue
        if line in uses.margins or line in uses.named or _own_bound(layout, line, kept, uses.margins):
            continue
        if not (is_per_unit and use.is_beside_cells):
            raise _figures_or_quantities(layout, line, use)
        found[line] = use.rule
    return found


def _figures_or_quantities(layout: GridLayout, line: Line, use: InSum) -> InputError:
    name, across = layout.names(line.side)[line.place], OTHER_SIDE[line.side]
    if use.is_beside_cells or use.place == "goal":
        other = f"To count its figures once for each {across} that is used, write {quoted(f'{name} once')}."
    else:
        other = f'For a limit on each {line.side}, end the rule with "per {line.side}".'
    return InputError(
        f"{use.place}: in {quoted(use.rule)}, the {_called(layout, line)} may be a margin. {other} To count its "
        f"figures for every unit in the grid, add the rule {quoted(f'{name} >= 0 per {across}')}. If it should get "
        f"quantities, add the rule {quoted(f'{name} >= 0')}."
    )


def _own_bound(
    layout: GridLayout, line: Line, kept: Mapping[Side, list[int]], margins: Mapping[Line, str]
) -> list[str]:
    """The margins in which this line has a figure as the others do, as a plant has a Supply and Demand has none."""
    (side, at), across, found = line, OTHER_SIDE[line.side], []
    numbers, others = layout.lines(side).numbers, [it for it in kept[side] if it != at]
    for crossing in (margin.place for margin in margins if margin.side == across):
        corner, bounds = numbers[at, crossing], numbers[others, crossing]
        is_like_the_others = corner != 0 and np.nanmin(bounds, initial=np.inf) / 4 <= corner
        if is_like_the_others and not _is_grand_total(corner, bounds, numbers[at, kept[across]]):
            found.append(layout.names(across)[crossing])
    return found


def _totals(layout: GridLayout, side: Side, kept: Mapping[Side, list[int]], with_margins: bool) -> list[int]:
    """The kept lines that add up the others. A total under the margins may have added those up too."""
    names, across = layout.names(side), OTHER_SIDE[side]
    places = list(range(len(names))) if with_margins else kept[side]
    columns = list(layout.lines(side).numbers[np.ix_(places, kept[across])].T)
    is_total = total_rows(layout.named_lines(side).part(places), [names[at] for at in places], columns)
    return [at for at in compress(places, is_total) if at in kept[side]]


def _drop_totals(
    layout: GridLayout, side: Side, kept: dict[Side, list[int]], named: set[Line], questions: list[InputError]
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
    layout: GridLayout, side: Side, kept: Mapping[Side, list[int]], margins: Mapping[Line, str], named: set[Line]
) -> None:
    names, places = layout.names(side), kept[side]
    for at in (at for at in places if not names[at]):
        first = int(np.argmax(layout.lines(side).kinds[at] != 0))
        raise layout.body.error(
            f"the {side} with {layout.lines(side).place(at, first)} has no name. Give it one, or leave it out."
        )
    for at in (at for at in places if at < layout.outside[side] and (side, at) not in named):
        raise _unused(layout, Line(side, at), "stands outside the names, as a margin may")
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


def _is_called_per_unit(name: str) -> bool:
    said = set(words.words_of(name))
    return bool(said & _PER_UNIT_WORDS) and said - _PER_UNIT_WORDS <= _BESIDE_PER_UNIT_WORDS


def _sign_of_margin(layout: GridLayout, line: Line, kept: Mapping[Side, list[int]], margins: Mapping[Line, str]) -> str:
    """What sets the first or last line apart: its name, its figures, or its corner. "" if it is like the others."""
    (side, at), across = line, OTHER_SIDE[line.side]
    name, lines, others = layout.names(side)[at], layout.lines(side), [it for it in kept[side] if it != at]
    plain_name = _plain_name(layout, line)
    is_a_task = _PERHAPS_TASK.fullmatch(plain_name) and _own_bound(layout, line, kept, margins)
    if _is_called_margin(name) and not is_a_task:
        return _LIKE_A_MARGIN
    own, rest = lines.numbers[at, kept[across]], lines.numbers[np.ix_(others, kept[across])]
    if np.isnan(own).all() or np.isnan(rest).all():
        return ""
    stands_out = _stands_out(own, rest)
    if stands_out and (words.sums_up(name) or _PERHAPS_MARGIN.fullmatch(plain_name)):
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


def _unused(layout: GridLayout, line: Line, why: str) -> InputError:
    name, leave = layout.names(line.side)[line.place], "with --range" if layout.body.in_file else "of the range"
    use = f"a rule, such as {quoted(f'each {OTHER_SIDE[line.side]} <= {name}')}"
    if _PAID_ONCE.search(_plain_name(layout, line)):
        use = f"the goal, as in {quoted(f'min cells + {name} once')}"
    elif _is_called_per_unit(name):
        use += f" or {quoted(f'{name} <= 40 per {line.side}')}"
    return layout.body.error(
        f"the {_called(layout, line)} {why}, but no rule uses it. Use it in {use}, or leave it out {leave}. "
        f"If it should get quantities, add the rule {quoted(f'{name} >= 0')}."
    )


def _refuse_false_margin(
    layout: GridLayout,
    line: Line,
    rule: str,
    kept: Mapping[Side, list[int]],
    margins: Mapping[Line, str],
    is_summed: bool,
) -> None:
    """A rule such as "Aba <= 10 per column" makes a margin of Aba, which has a supply and was hardly meant for one."""
    side, across, name = line.side, OTHER_SIDE[line.side], layout.names(line.side)[line.place]
    if _is_called_margin(name) or words.sums_up(name) or _is_called_per_unit(name):
        return
    for margin in (it for it in _own_bound(layout, line, kept, margins) if is_summed or _is_called_margin(it)):
        partner = layout.names(across)[kept[across][0]]
        pair = f"{name} to {partner}" if side == "row" else f"{partner} to {name}"
        raise layout.body.error(
            f"{quoted(rule)} uses the {_called(layout, line)} as a margin, yet it has a figure for {quoted(margin)} "
            f"as the other {side}s do. If it is a margin, clear that figure. To limit its quantities, write a rule "
            f'such as {quoted(f"{name} <= 10")} or {quoted(f"{pair} <= 10")}, or join two {side}s with "or" or "needs".'
        )
