"""From what a rule says to the model's rule, with the figures of the columns that it names."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from xlsolver.model.milp import Each, Limit, Rule, Sum
from xlsolver.model.milp.exact import Figures, wholes
from xlsolver.model.values import Floats, Ints, Mask
from xlsolver.tables.rules.grammar import EachSentence, Sentence, Term, Where
from xlsolver.tables.rules.names import Names, key_of


class Columns(Protocol):
    """The columns of a list. A plan's rules name none."""

    @property
    def things(self) -> Mask:
        """The rows that are neither blank nor totals."""

    @property
    def offered(self) -> Mask: ...

    def figures(self, column: int) -> Floats:
        """NaN for a blank."""

    def exact_figures(self, column: int) -> Figures: ...

    def values_in(self, column: int) -> Names: ...


def rule_of(sentence: Sentence, size: int, columns: Columns | None = None) -> Rule:
    covered = _covered(sentence.where, size, columns)
    if isinstance(sentence, EachSentence):
        figures = np.full(size, sentence.number)
        if columns:
            figures = figures if sentence.column is None else columns.figures(sentence.column)
            covered &= columns.offered
        return Rule(sentence.text, each=Each(sentence.kind, figures, covered))
    whole = sum_of(sentence.terms, size, columns)
    if not columns or sentence.per is None:
        return Rule(sentence.text, (Limit(whole.part(covered[whole.rows]), sentence.sign, sentence.bound),))
    entry_of = np.full(size, -1)
    entry_of[whole.rows] = np.arange(len(whole.rows))
    values, limits = columns.values_in(sentence.per), []
    covered = covered & columns.things
    for rows in map(np.array, values.places.values()):
        if len(rows := rows[covered[rows]]):
            entries = entry_of[rows]
            limits.append(
                Limit(whole.part(entries[entries >= 0]), sentence.sign, sentence.bound, values.labels[rows[0]])
            )
    return Rule(sentence.text, tuple(limits))


def sum_of(terms: Sequence[Term], size: int, columns: Columns | None) -> Sum:
    named = [term.row for term in terms if term.row is not None]
    rows: Ints = np.unique(named) if len(named) == len(terms) else np.arange(size)
    figures = {term.column: columns.exact_figures(term.column) for term in terms if columns and term.column is not None}
    common = math.lcm(*(term.factor.denominator for term in terms)) * math.lcm(
        *(it.denominator for it in figures.values())
    )
    per_unit, once = wholes(np.zeros((2, len(rows))))
    for term in terms:
        numerators = once if term.once else per_unit
        if term.column is not None:
            numerators += figures[term.column].numerators * int(term.factor * common / figures[term.column].denominator)
        else:
            numerators[slice(None) if term.row is None else rows.searchsorted(term.row)] += int(term.factor * common)
    return Sum(rows, per_unit, once, common)


def _covered(conditions: Sequence[Where], size: int, columns: Columns | None) -> Mask:
    covered = np.ones(size, bool)
    for where in conditions:
        assert columns is not None
        covered &= np.isin(np.arange(size), columns.values_in(where.column).places[key_of(where.value)])
    return covered
