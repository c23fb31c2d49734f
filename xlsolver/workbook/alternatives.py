"""The first sheet's tables of other plans, such as the next best: what each is worth, and what it changes.

The changes are put into words by formulas, so that they follow a template's results.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlsolver.model.values import Floats
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import FigureFormat
from xlsolver.workbook.page import Page
from xlsolver.workbook.sheets import WARNING_SIGN, Sheets
from xlsolver.workbook.summary import MISSING, Tile, if_number

NEXT_BEST = "The next best plans"


class PlanCells(NamedTuple):
    value: Area
    quantities: Area
    known: Sequence[float] | None = None
    """The quantities, where they are plain values."""


@dataclass(frozen=True)
class Entries:
    """What a plan has a quantity for. `cells` holds the `names`, in a row or a column as the quantities are.

    Things that are taken or left are swapped: "Adds ERP. Drops CRM." Amounts change: "Apapa +1, Warri −1".
    """

    names: Sequence[str]
    cells: Area
    figures: FigureFormat
    are_swapped: bool = False

    @property
    def most_named(self) -> int:
        return 4 if self.are_swapped else 3


def draw_next_best(
    book: Sheets, page: Page, place: Area, entries: Entries, ranking: Sequence[PlanCells], title: str = NEXT_BEST
) -> Area:
    best, *others = ranking
    numbered = {f"Number {rank}": plan for rank, plan in enumerate(others, 2)}
    return draw_alternatives(book, page, place, title, entries, best, numbered)


def draw_alternatives(
    book: Sheets, page: Page, place: Area, title: str, entries: Entries, best: PlanCells, others: dict[str, PlanCells]
) -> Area:
    """Draw from the row `place` down, and return the table: labels, values, differences and words."""
    page.title(place.top, title)
    table = place.moved(down=2).sized(height=len(others))
    headings = table.above()
    page.write(headings.sized(width=4), ["Plan", "Value", "Difference", "What changes"], styles.HEADING)
    page.style(headings.cell(), styles.LABEL_HEADING)
    page.merge(headings.column(3).through(headings), styles.REMARK_HEADING)
    page.write(table.column(0), others, styles.LABEL)

    positions = book.working_area("Positions", entries.cells.height, entries.cells.width)
    book.write(positions, range(1, len(entries.names) + 1))
    for line, plan in zip(table.rows(), others.values(), strict=True):
        value, remark = plan.value, line.column(3).through(line)
        page.formula(line.column(1), f'=IF(ISERROR({value}),"{MISSING}",IF({value}="","{MISSING}",{value}))')
        difference = f"IF(ABS({value}-{best.value})<=ABS({best.value})*1E-14,0,{value}-{best.value})"
        page.formula(line.column(2), if_number(value, difference, ""))
        page.formula(remark.cell(), f"={_Comparison(book, entries, positions, plan, best).in_words()}")
        page.merge(remark, styles.REMARK)
        page.fit(remark, [_longest_words(entries, plan, best)], scale=0.92)
    page.figures(table.column(1), book.value_figures)
    page.figures(table.column(2), book.value_figures.with_sign())
    page.keep_together(place.through(table))
    return table


def runner_up_tile(book: Sheets, line: Area, out_of_date: Area | None = None, shows_lead: str = "") -> Tile:
    """`line` is the first of the next best plans. `shows_lead` is a condition for a difference to be a lead."""
    value, lead = line.column(1), f"ABS({line.column(2)})"
    opening = f'IF({line.column(2)}=0,"A tie: it too is worth ","It is worth ")'
    note = worth_of(book, line, opening, f'IF({value}="{MISSING}","There is no other plan","Not found: "&{value})')
    if shows_lead:
        lead, note = f'IF({shows_lead},{lead},"")', f'IF(ISNUMBER(Optimum),{note},"")'
    if out_of_date:
        note = f'IF({out_of_date},"{WARNING_SIGN} Out of date",{note}&" (not live)")'
        lead = f'IF({out_of_date},"",{lead})'
    return Tile("Lead over the next best", lead, book.value_figures, note)


def worth_of(book: Sheets, line: Area, opening: str, otherwise: str) -> str:
    """A formula's term for words on the value in a `line` of a table of alternatives."""
    value = line.column(1)
    return f"IF(ISNUMBER({value}),{opening}&{book.value_figures.in_words(value)},{otherwise})"


@dataclass(frozen=True)
class _Comparison:
    book: Sheets
    entries: Entries
    positions: Area
    plan: PlanCells
    best: PlanCells

    def in_words(self) -> str:
        if not self.entries.are_swapped:
            count, changes = self._listed("<>", self._amount)
            return f'IF({count}=0,"The same plan",{changes})'
        sides = {"Adds": self._listed(">", self._swap), "Drops": self._listed("<", self._swap)}
        sentences = [f'IF({listed}="","","{verb} "&{listed}&". ")' for verb, (_, listed) in sides.items()]
        return f"TRIM({'&'.join(sentences)})"

    def _listed(self, sign: str, phrase: Callable[[str, str], str]) -> tuple[Area, Area]:
        """Cells that count the entries whose quantity stands in that relation to the best's, and name the first few."""
        book, own, best = self.book, self.plan.quantities, self.best.quantities
        most = self.entries.most_named
        count, *found, words = book.working_area("How a plan differs from the best", most + 2)
        differs = f"({own}{sign}{best})"
        are_known = f"COUNT({own},{best})={2 * len(self.entries.names)}"
        book.formula(count, f'=IF({are_known},SUMPRODUCT(--{differs}),"")')
        terms = []
        for order, position in enumerate(found):
            passed = f"(1-{differs})" + (f"+({self.positions}<={position.above()})" if order else "")
            book.formula(position, f'=IF(N({count})>{order},SUMPRODUCT(MIN({self.positions}+1E+9*({passed}))),"")')
            change = f"ROUND({own.at(position)}-{best.at(position)},9)"
            separator = '", "&' if order else ""
            terms.append(f'IF({position}="","",{separator}{phrase(self.entries.cells.at(position), change)})')
        terms.append(f'IF(N({count})>{most}," and "&({count}-{most})&" more","")')
        book.formula(words, f"={'&'.join(terms)}")
        return count, words

    def _amount(self, name: str, change: str) -> str:
        return f'{name}&IF({change}>0," +"," −")&{self._size(change)}'

    def _swap(self, name: str, change: str) -> str:
        return f'IF(ABS({change})=1,"",{self._size(change)}&" × ")&{name}'

    def _size(self, change: str) -> str:
        return f"IF(ABS({change})<1000,ABS({change}),FIXED(ABS({change}),{self.entries.figures.decimals or 0}))"


def _longest_words(entries: Entries, plan: PlanCells, best: PlanCells) -> str:
    """To size a row by. Where the plans are not known beforehand, the longest names stand in."""
    if plan.known is None or best.known is None:
        return (
            ", ".join(f"{name} +99" for name in sorted(entries.names, key=len)[-entries.most_named :]) + " and 99 more"
        )
    changes: Floats = np.subtract(plan.known, best.known)
    words = ["Adds, drops"] * entries.are_swapped
    for is_listed in (changes > 0, changes < 0) if entries.are_swapped else (changes != 0,):
        listed = np.flatnonzero(is_listed)
        for entry in listed[: entries.most_named]:
            is_bare = entries.are_swapped and abs(changes[entry]) == 1
            words.append(entries.names[entry] + ("" if is_bare else f" × {abs(changes[entry]):,g}"))
        words += ["and 99 more"] * (len(listed) > entries.most_named)
    return ", ".join(words)
