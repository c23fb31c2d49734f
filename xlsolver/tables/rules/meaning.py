"""From what a goal or a rule says to the model's values, with the figures of the columns that it names."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.milp import NO_SUM, Each, Limit, ListProblem, Rule, Sum, Within
from xlsolver.model.milp.exact import Figures, exact, exact_figures, wholes
from xlsolver.model.values import Floats, Ints, Mask, show
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.rules.cursor import quoted_rule
from xlsolver.tables.rules.sentences import EachSentence, Goal, Sentence, SumSentence, Term, Where


class RowGroups(NamedTuple):
    """The name of each group, and each row's group, which is -1 for none."""

    labels: Sequence[str]
    of_row: Ints


class Columns(Protocol):
    """The columns of a list, or of a grid or a grouping that is unfolded into one. A plan's rules name none."""

    @property
    def things(self) -> Mask:
        """The rows that are neither blank nor totals."""

    @property
    def offered(self) -> Mask: ...

    def heading(self, column: int) -> str: ...

    def figures(self, column: int) -> Floats:
        """NaN for a blank."""

    def exact_figures(self, column: int) -> Figures: ...

    def grouping(self, column: int) -> RowGroups: ...

    def meeting(self, where: Where) -> Mask: ...

    def rows_named(self, row: int) -> Ints:
        """What a term's `row` stands for, in rising order."""


def problem_of(
    names: Sequence[str], columns: Columns, goal: Goal, rules: Sequence[Rule], noun: str = "row"
) -> ListProblem:
    """`noun` is what messages call a row."""
    whole = sum_of(goal.terms, len(names), columns, f"goal: {quoted_rule(goal.text)}")
    covered = covered_by(goal.where, len(names), columns)
    total = whole.part(covered[whole.rows]) if goal.where else whole
    groups = () if goal.per is None else tuple(_split(total, covered, columns.grouping(goal.per)).values())
    if goal.per is not None and not groups:
        raise InputError(f"goal: {quoted_rule(goal.text)} has no groups, since {columns.heading(goal.per)} is blank.")
    within = None if goal.within is None else Within(float(goal.within), goal.within_is_share)
    return ListProblem(
        names,
        columns.offered,
        total,
        goal.text,
        goal.maximises,
        tuple(rules),
        goal.kind,
        groups,
        goal.target,
        within,
        noun,
    )


def rule_of(sentence: Sentence, size: int, columns: Columns | None = None) -> Rule:
    covered = covered_by(sentence.where, size, columns)
    if isinstance(sentence, EachSentence):
        return Rule(sentence.text, each=_each(sentence, covered, columns))
    if sentence.per is None:
        sentence = as_sums(sentence)
    left = sum_of([term for term in sentence.terms if not term.was_on_the_right], size, columns, _place(sentence))
    right = None
    if moved := [replace(term, factor=-term.factor) for term in sentence.terms if term.was_on_the_right]:
        right = sum_of(moved, size, columns, _place(sentence))
    quantities = Sum.of(np.arange(size)) if sentence.measure != "sum" else None
    is_of_rows = any(term.row is not None for term in sentence.terms)
    shared = None if sentence.measure != "share" else quantities if is_of_rows else left
    sums = [left, right, quantities if sentence.measure == "average" else None]
    if sentence.where:
        sums = [terms and terms.part(covered[terms.rows]) for terms in sums]
    if not columns or sentence.per is None:
        limit = Limit(sums[0] or NO_SUM, sentence.sign, sentence.bound, "", sums[1], shared or sums[2])
        return Rule(sentence.text, (limit,), lifts=_lifted(sentence) if columns else ())
    grouping = columns.grouping(sentence.per)
    lefts, rights, overs = (_split(terms, covered, grouping) if terms else {} for terms in sums)
    bounds = _bounds_of_groups(sentence, covered, columns, sentence.per)
    limits = (
        Limit(part, sentence.sign, bound, grouping.labels[group], rights.get(group), shared or overs.get(group))
        for group, part in lefts.items()
        if (bound := bounds[group]) is not None
    )
    return Rule(sentence.text, tuple(limits))


def as_sums(sentence: SumSentence) -> SumSentence:
    """With the columns on the right as sums like any other."""
    moved = (replace(term, factor=-term.factor, was_on_the_right=True) for term in sentence.bound_columns)
    return replace(sentence, terms=(*sentence.terms, *moved), bound_columns=())


def sum_of(terms: Sequence[Term], size: int, columns: Columns | None, place: str = "goal") -> Sum:
    """`place` starts a message."""
    factors: dict[Term, Fraction] = {}
    for term in terms:
        alike = Term(column=term.column, row=term.row, once=term.once, once_per=term.once_per)
        factors[alike] = factors.get(alike, Fraction(0)) + term.factor
    sums = [_sum_of_one(term, size, columns, place) for term in factors]
    sums = [it if factor == 1 else it.times(factor) for it, factor in zip(sums, factors.values(), strict=True)]
    while len(sums) > 1:  # In pairs, so that thousands of names take no time.
        sums = [*(a.plus(b) for a, b in zip(sums[::2], sums[1::2], strict=False)), *sums[len(sums) // 2 * 2 :]]
    return sums[0] if sums else NO_SUM


def covered_by(conditions: Sequence[Where], size: int, columns: Columns | None) -> Mask:
    covered = np.ones(size, bool)
    for where in conditions:
        assert columns is not None
        covered &= columns.meeting(where)
    return covered


def group_ranges(columns: Columns, column: int, per: int, covered: Mask | None = None) -> tuple[Floats, Floats]:
    """The least and the greatest figure of a column in each group. Both are NaN where it has only blanks."""
    grouping = columns.grouping(per)
    rows = np.flatnonzero((grouping.of_row >= 0) & (True if covered is None else covered))
    least, greatest = np.full((2, len(grouping.labels)), np.nan)
    np.fmin.at(least, grouping.of_row[rows], figures := columns.figures(column)[rows])
    np.fmax.at(greatest, grouping.of_row[rows], figures)
    return least, greatest


def _place(sentence: Sentence) -> str:
    return f"limits: {quoted_rule(sentence.text)}"


def _each(sentence: EachSentence, covered: Mask, columns: Columns | None) -> Each:
    if columns:
        covered = covered & columns.offered
    if sentence.kind == "any" or sentence.kind == "fractions":
        return Each.lifting(sentence.kind, covered)
    if columns and sentence.column is not None:
        return Each(sentence.kind, np.where(columns.offered, columns.figures(sentence.column), np.nan), covered)
    return Each(sentence.kind, np.full(len(covered), sentence.number), covered)


def _sum_of_one(term: Term, size: int, columns: Columns | None, place: str) -> Sum:
    rows = np.arange(size) if term.row is None else columns.rows_named(term.row) if columns else np.array([term.row])
    if columns and term.once_per is not None:
        grouping = columns.grouping(term.once_per)
        amounts = Figures(wholes(np.ones(len(grouping.labels))), 1)
        if term.column is not None:
            amounts = exact_figures(_figure_of_each_group(columns, term.column, term.once_per, None, place))
        return Sum.once_per_group(rows, grouping.of_row[rows], amounts)
    return Sum.of(rows, columns.exact_figures(term.column) if columns and term.column is not None else None, term.once)


def _split(terms: Sum, covered: Mask, grouping: RowGroups) -> dict[int, Sum]:
    """By group. One whose rows a "where" has all ruled out is no group."""
    count, groups = len(grouping.labels), grouping.of_row
    in_all, in_covered = (np.bincount(some[some >= 0], minlength=count) for some in (groups, groups[covered]))
    return {
        group: part for group, part in enumerate(terms.split(groups, count)) if in_covered[group] or not in_all[group]
    }


def _bounds_of_groups(sentence: SumSentence, covered: Mask, columns: Columns, per: int) -> list[Fraction | None]:
    """A group whose figure is blank has no bound."""
    bounds: list[Fraction | None] = [sentence.bound] * len(columns.grouping(per).labels)
    for term in sentence.bound_columns:
        assert term.column is not None
        figures = _figure_of_each_group(columns, term.column, per, covered, _place(sentence)).tolist()
        bounds = [
            None if bound is None or np.isnan(figure) else bound + term.factor * exact(figure)
            for bound, figure in zip(bounds, figures, strict=True)
        ]
    return bounds


def _figure_of_each_group(columns: Columns, column: int, per: int, covered: Mask | None, place: str) -> Floats:
    """It may stand in every row of the group, or in just one, which a "where" may have ruled out."""
    least, greatest = group_ranges(columns, column, per)
    if covered is not None and not covered.all():
        own = group_ranges(columns, column, per, covered)
        is_kept = np.isnan(own[0]) & (least == greatest)
        least, greatest = np.where(is_kept, least, own[0]), np.where(is_kept, greatest, own[1])
    for group in np.flatnonzero(least < greatest)[:1]:
        raise InputError(
            f"{place} needs one figure of {quoted(columns.heading(column))} for each {columns.heading(per)}, but "
            f"{quoted(columns.grouping(per).labels[group])} has {show(least[group])} and {show(greatest[group])}."
        )
    return least


def _lifted(sentence: SumSentence) -> tuple[int, ...]:
    """The row that a rule such as "Chairs <= 40" allows more than 1 of."""
    term, *others = sentence.terms
    if others or term.row is None or term.once or not term.factor or sentence.measure != "sum" or sentence.where:
        return ()
    return (term.row,) * (sentence.bound / term.factor > 1)
