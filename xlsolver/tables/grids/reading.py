"""Reading a grid with its goal and rules.

The rules are read first, by names alone, since they say which names are margins. Their terms are then put in the
words of the list of pairs: a margin is a column of that list, and any other name is some of its rows.
"""

import copy
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from xlsolver.errors import InputError
from xlsolver.model.grids import OTHER_SIDE, GridProblem, LineRule, Side
from xlsolver.model.values import Floats
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.grids.layout import GridLayout, layout_of
from xlsolver.tables.grids.margins import Division, InSum, Line, Margin, Uses, divide
from xlsolver.tables.grids.pairs import CELLS, COLUMN, GROUPINGS, ROW, SIDES, GridPairs
from xlsolver.tables.rules.cursor import lines_of
from xlsolver.tables.rules.grammar import read_goal, read_with_phrases
from xlsolver.tables.rules.meaning import as_sums, problem_of, rule_of
from xlsolver.tables.rules.misreadings import refuse_misreadings
from xlsolver.tables.rules.names import Names, key_of
from xlsolver.tables.rules.sentences import EachSentence, Goal, PhraseSentence, Sentence, SumSentence, Term
from xlsolver.tables.rules.vocabulary import Phrase, Vocabulary

_WORDS = {
    "cells": Term(column=CELLS),
    "rows used": Term(once=True, once_per=ROW),
    "columns used": Term(once=True, once_per=COLUMN),
}
_GOAL_ON_FIGURES = re.compile(
    r"(?:min|max)\w* +(?:total +)?(costs?|time|minutes|hours|distance|profit|revenue|score|points)\b(?!.*cells)",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class GridTable:
    """A grid as it was read. `goal` and `sentences`, one for each rule, speak of the list of `pairs`."""

    problem: GridProblem
    corner: str
    pairs: GridPairs
    goal: Goal
    sentences: tuple[Sentence, ...]
    left_out: list[str]

    @property
    def cells(self) -> Floats:
        """NaN is a pair that is not allowed."""
        return self.pairs.cells

    @property
    def margins(self) -> tuple[Margin, ...]:
        return tuple(margin for _, margin in sorted(self.pairs.margins.items()))


def read_grid(table: Any, goal: Any, limits: Any = None) -> GridTable:
    """`table` is a range, a grid from a file, or a frame."""
    layout = layout_of(table)
    names = _Names(layout)
    aim = names.settled_goal(read_goal(goal, _for_goal(names.vocabulary, goal)))
    lines = names.vocabulary.columns
    phrases = (Phrase("needs", (lines, "needs", lines)), Phrase("or", (lines, "or", lines), repeats=True))
    sentences = [names.settled(sentence) for sentence in read_with_phrases(limits, names.vocabulary, phrases)]
    division = divide(layout, names.uses)

    rows, columns = (tuple(layout.names(side)[place] for place in division.kept[side]) for side in OTHER_SIDE)
    pairs = GridPairs(rows, columns, division.cells, {names.number(line): it for line, it in division.margins.items()})
    unfolding = _Unfolding(names, division, pairs)
    aim = replace(aim, terms=unfolding.terms(aim.terms, f"goal: {quoted(aim.text)}"))
    sentences = [
        replace(it, terms=unfolding.terms(it.terms, _place(it))) if isinstance(it, SumSentence) else it
        for it in sentences
    ]
    refuse_misreadings(sentences, pairs)
    rules = [replace(rule_of(sentence, pairs.cells.size, pairs), lifts=()) for sentence in sentences]
    written = problem_of(pairs.names, pairs, aim, rules, noun="cell")
    problem = GridProblem(written, rows, columns, pairs.labels, tuple(_line_rules(sentences, pairs)))
    return GridTable(problem, layout.corner, pairs, aim, tuple(sentences), division.left_out)


def _for_goal(vocabulary: Vocabulary, goal: Any) -> Vocabulary:
    """In "min cost", the word stands for the grid's own figures, unless a row or column has it in its name."""
    found = next((_GOAL_ON_FIGURES.match(line.text.strip()) for line in lines_of(goal, "goal")), None)
    if not found or any(key_of(found[1]).removesuffix("s") in key_of(name) for name in vocabulary.columns.labels):
        return vocabulary
    vocabulary = copy.copy(vocabulary)
    vocabulary.words = {**_WORDS, found[1].lower(): _WORDS["cells"]}
    return vocabulary


class _Use(NamedTuple):
    """Where a name stands: in a sum or as its bound, which may be `per` row or column."""

    argument: str
    text: str
    role: Literal["sum", "bound"]
    per: Side | None
    has_cells: bool = False

    def error(self, message: str) -> InputError:
        return InputError(f"{self.argument}: in {quoted(self.text)}, {message}")


class _Names:
    """Settles which row or column each name in a rule is, and keeps account of which are margins."""

    def __init__(self, layout: GridLayout) -> None:
        self.layout = layout
        self.vocabulary = Vocabulary(
            (),
            (*layout.rows, *layout.columns),
            is_one_per_group=lambda column, per: column != CELLS and self.line(column).side != SIDES[per],
            words=_WORDS,
            groupings={str(side): column for side, column in GROUPINGS.items()},
            each_word="cell",
            plain_goal=(Term(column=CELLS),),
            pairs=True,
            column_word="row or column",
            decimal_mark=layout.body.decimal_mark,
        )
        self.vocabulary.columns = _with_short_names(self.vocabulary.columns.labels)
        self.uses = Uses()

    def line(self, number: int) -> Line:
        height = len(self.layout.rows)
        return Line("row", number) if number < height else Line("column", number - height)

    def number(self, line: Line) -> int:
        return line.place + len(self.layout.rows) * (line.side == "column")

    def name(self, number: int) -> str:
        return quoted(self.vocabulary.columns.labels[number])

    def settled_goal(self, goal: Goal) -> Goal:
        use = _Use("goal", goal.text, "sum", None if goal.per is None else SIDES[goal.per], _has_cells(goal.terms))
        return replace(goal, terms=tuple(self._term(term, use) for term in goal.terms))

    def settled(self, sentence: Sentence | PhraseSentence) -> Sentence:
        if isinstance(sentence, PhraseSentence):
            return self._relation(sentence)
        if isinstance(sentence, EachSentence):
            bound = self._term(Term(column=sentence.column), _Use("limits", sentence.text, "bound", None))
            return replace(sentence, column=bound.column)
        sentence = as_sums(sentence) if sentence.per is None else sentence
        per = None if sentence.per is None else SIDES[sentence.per]
        use = _Use("limits", sentence.text, "sum", per, _has_cells(sentence.terms))
        terms = tuple(self._term(term, use) for term in sentence.terms)
        limits_nothing = len(terms) == 1 and sentence.sign == ">=" and not sentence.bound
        if limits_nothing and not per and not use.has_cells:  # "Stock >= 0" says that Stock gets quantities.
            self.uses.named |= {self.line(it.column) for it in terms if it.column is not None and not it.once}
        self._refuse_bound_on_the_left(terms, use)
        bounds = tuple(self._term(term, use._replace(role="bound")) for term in sentence.bound_columns)
        return replace(sentence, terms=terms, bound_columns=bounds)

    def _relation(self, phrase: PhraseSentence) -> SumSentence:
        """As in "North needs East" and "North or East", where each name is 1 if its line gets anything."""
        use, needs = _Use("limits", phrase.text, "sum", None), phrase.phrase == "needs"
        if len(set(phrase.places)) < len(phrase.places):
            raise use.error("one name stands twice.")
        self.uses.named |= set(map(self.line, phrase.places))
        terms = tuple(
            Term(Fraction(-1 if needs and at else 1), number, once=True, once_per=GROUPINGS[self.line(number).side])
            for at, number in enumerate(phrase.places)
        )
        return SumSentence(phrase.text, terms, "<=", Fraction(not needs))

    def _term(self, term: Term, use: _Use) -> Term:
        if term.column is None or (term.column == CELLS and not (use.role == "bound" and use.per)):
            return term
        if term.column == CELLS:
            raise use.error('"cells" is a sum, so it must stand on the left.')
        if term.to is not None:
            self.uses.named |= {self._only(term.column, use), self._only(term.to, use)}
            return term
        number = self._one_of_two(term, use) if term.is_either else term.column
        line = self._only(number, use)
        if use.role == "bound" and line.side == use.per:
            raise use.error(
                f"{self.name(number)} is a {line.side}, so it has a figure for each {OTHER_SIDE[line.side]}. It can "
                f'be the bound of "each {OTHER_SIDE[line.side]}", but not of "each {line.side}". '
                "To add it up, put it on the left."
            )
        if use.role == "bound" or use.per or term.once:
            self.uses.margins.setdefault(line, use.text)
            self.uses.summed |= {line} if use.role == "sum" else set()
        else:
            self.uses.in_sums.append((line, InSum(use.argument, use.text, term.factor, use.has_cells)))
        once_per = GROUPINGS[OTHER_SIDE[line.side]] if term.once and term.once_per is None else term.once_per
        return replace(term, column=number, once_per=once_per, is_either=False)

    def _one_of_two(self, term: Term, use: _Use) -> int:
        """A row and a column may both be called Total, or Hours. Only one of them can bound each row."""
        assert term.column is not None
        name = self.vocabulary.columns.labels[term.column]
        numbers = self.vocabulary.columns.places[key_of(name)]
        if len({self.line(number).side for number in numbers}) == 1:
            return term.column
        if use.per is None:
            raise use.error(f"{quoted(name)} names a row and a column. Write row {name} or column {name}.")
        side = OTHER_SIDE[use.per] if use.role == "bound" else use.per
        return numbers[-(side == "column")]

    def _only(self, number: int, use: _Use) -> Line:
        line, names = self.line(number), self.vocabulary.columns
        if (count := sum(self.line(other).side == line.side for other in names.called(names.labels[number]))) > 1:
            raise use.error(f"{count:,} {line.side}s are called {self.name(number)}. Give each a name of its own.")
        return line

    def _refuse_bound_on_the_left(self, terms: Sequence[Term], use: _Use) -> None:
        """In "Supply >= taken per row", Supply would be multiplied by the quantities, and so limit nothing."""
        left = [term for term in terms if not term.was_on_the_right]
        number = left[0].column if len(left) == 1 < len(terms) and left[0].is_plain_column else None
        if use.per and number is not None and number != CELLS and self.line(number).side != use.per:
            raise use.error(
                f"{self.name(number)} would be multiplied by the quantities. If it is the limit, put it on the right."
            )


def _has_cells(terms: Sequence[Term]) -> bool:
    return any(term.column == CELLS for term in terms)


def _with_short_names(labels: Sequence[str]) -> Names:
    """A rule may say Supply for "Supply (tons)", if no other name is called so."""
    short = [re.sub(r" ?(\([^()]*\)|\[[^][]*\]|:)$", "", label) for label in labels]
    uses = Counter(map(key_of, short))
    return Names(
        labels, [it if it != label and uses[key_of(it)] == 1 else "" for it, label in zip(short, labels, strict=True)]
    )


class _Unfolding(NamedTuple):
    names: _Names
    division: Division
    pairs: GridPairs

    def terms(self, terms: Sequence[Term], place: str) -> tuple[Term, ...]:
        return tuple(self._term(term, place) for term in terms)

    def _term(self, term: Term, place: str) -> Term:
        if term.column in (None, CELLS) or (term.to is None and term.column in self.pairs.margins):
            return term
        numbers = [number for number in (term.column, term.to) if number is not None]
        lines = [self.names.line(number) for number in numbers]
        for number in (number for number in numbers if number in self.pairs.margins):
            raise InputError(f"{place} names no cell, since {self.names.name(number)} is a margin.")
        places = {side: int(self.division.kept[side].searchsorted(at)) for side, at in lines}
        if len(places) < len(lines):
            both = " and ".join(map(self.names.name, numbers))
            raise InputError(f"{place} needs a row and a column, but {both} are both {lines[0].side}s.")
        return replace(term, column=None, to=None, row=self.pairs.number_of(places.get("row"), places.get("column")))


def _place(sentence: Sentence) -> str:
    return f"limits: {quoted(sentence.text)}"


def _line_rules(sentences: Sequence[Sentence], pairs: GridPairs) -> Iterator[LineRule]:
    for place, sentence in enumerate(sentences):
        if isinstance(sentence, SumSentence) and sentence.per is not None:
            first, *others = sentence.terms
            is_simple = not others and first.factor == 1 and first.row is None and first.once_per is None
            if not is_simple or sentence.measure != "sum":
                subject = f"Rule {place + 1}"
            elif first.column is None:
                subject = "Count" if first.once else "Used"
            else:
                subject = "Cells" if first.column == CELLS else pairs.heading(first.column)
            per, is_sum = SIDES[sentence.per], sentence.measure == "sum"
            is_weighted = is_sum and sentence.terms == (Term(column=first.column),)
            margin = pairs.margins.get(first.column) if is_weighted and first.column is not None else None
            weights = margin.figures if margin and margin.per != per else None
            yield LineRule(place, per, subject, is_sum and sentence.terms == (Term(),), weights)
