"""Rules that the grammar reads, but that beside the table's figures cannot be what was meant.

Each would give a confident plan for another problem, so each gets a message with the rule that was probably meant.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.milp.rules import Sign
from xlsolver.model.values import Floats, Mask, show
from xlsolver.tables.cells.numbers import has_multiplier, read_number, scale_in, show_number
from xlsolver.tables.rules.cursor import quoted_rule
from xlsolver.tables.rules.meaning import Columns, as_sums, covered_by, group_ranges
from xlsolver.tables.rules.sentences import EachSentence, Sentence, SumSentence, Term, Where

# A bound that is this many times smaller than a usual figure is in another unit.
_TELLING_RATIO = 20
# Beside a total of this many units, a bound of a few percent is on their average.
_MANY_UNITS = 10
_MOST_CONDITIONS_PAIRED = 10
_TURNED: dict[Sign, Sign] = {"<=": ">=", ">=": "<=", "=": "="}


class OtherMarkError(InputError):
    """A bound makes sense only if its point or comma is read the other way."""


def settled(sentence: Sentence, columns: Columns) -> Sentence:
    """With the columns on its right told apart: a bound for each group stays, and a sum joins the terms."""
    if isinstance(sentence, EachSentence) or not sentence.bound_columns:
        return sentence
    covered = covered_by(sentence.where, len(columns.things), columns) & columns.things
    is_of_quantities = all(term.column is None for term in sentence.terms)
    if sentence.per is None:
        _refuse_bounds_added_up(sentence, columns, covered)
        return as_sums(sentence)
    groups = columns.grouping(sentence.per).of_row[covered]
    if np.bincount(groups[groups >= 0]).max(initial=0) <= 1:
        covered = columns.things  # One row in each group cannot show whether a column varies.
    varying = [_varies_in_most_groups(columns, it, sentence.per, covered) for it in sentence.bound_columns]
    if not any(varying) or sentence.measure != "sum" or (is_of_quantities and sentence.terms[0].row is None):
        return sentence
    left = sentence.terms
    if all(varying) and len(left) == 1 and left[0].is_plain_column and not sentence.bound:
        least, greatest = group_ranges(columns, left[0].column or 0, sentence.per, covered)
        if not (least < greatest).any() and (least > 1).any():  # "Budget >= Cost per Team"
            return replace(sentence, terms=sentence.bound_columns, bound_columns=left, sign=_TURNED[sentence.sign])
    sums, bounds = (
        [it for it, is_sum in zip(sentence.bound_columns, varying, strict=True) if is_sum == kind]
        for kind in (True, False)
    )
    return replace(as_sums(replace(sentence, bound_columns=tuple(sums))), bound_columns=tuple(bounds))


def _refuse_bounds_added_up(sentence: SumSentence, columns: Columns, covered: Mask) -> None:
    """Without "per", a column on the right is a sum, even if it holds each row's bound."""
    (left, *more_left), (right, *more_right) = sentence.terms, sentence.bound_columns
    figures, heading = columns.figures(right.column or 0)[covered], columns.heading(right.column or 0)
    if replace(left, row=None) == Term() and right.factor == 1 and not more_left and not more_right:
        each = f"each {sentence.sign} {heading}"
        advice = (
            f'For a bound on each row, write "{each}". For one on each group, add "per" and the column of groups.'
            if left.row is None
            else f'For the row\'s own {heading}, write its number, or "{each}" with a "where" for that row.'
        )
        raise _refusal(sentence, f"adds up {heading} over all that is taken. {advice}")
    if len(figures) > 1 and len(distinct := np.unique(figures[~np.isnan(figures)])) == 1 and distinct[0] > 1:
        raise _refusal(
            sentence,
            f"counts {heading} again for each unit taken. If {show(distinct[0])} is the bound, write that number "
            f"in its place. If not, subtract {heading} on the left.",
        )


def _varies_in_most_groups(columns: Columns, term: Term, per: int, covered: Mask) -> bool:
    """If it does in only some, it is rather a bound with a slip in it."""
    grouping, column = columns.grouping(per), term.column or 0
    least, greatest = group_ranges(columns, column, per, covered)
    groups = grouping.of_row[covered & ~np.isnan(columns.figures(column))]
    has_several = np.bincount(groups[groups >= 0], minlength=len(least)) > 1
    varying = int((least < greatest).sum())
    return 2 * varying > int(has_several.sum())


def refuse_misreadings(sentences: Sequence[Sentence], columns: Columns | None, amounts: Floats | None = None) -> None:
    """`amounts` are those that a plan's destinations may get, if there are no `columns`."""
    each_rules = [it for it in sentences if isinstance(it, EachSentence)]
    sums = [it for it in sentences if isinstance(it, SumSentence)]
    totals = [float(it.bound) for it in sums if it.terms == (Term(),) and it.measure == "sum" and not it.bound_columns]
    if columns is None:
        has_fractions = amounts is None or bool(np.nanmax(amounts, initial=0) <= 1)
        is_whole = False
    else:
        is_whole = not any(
            it.kind == "fractions" or (it.kind == "step" and not _is_whole_step(it)) for it in each_rules
        )
        has_percent_steps = any(it.kind == "step" and "%" in it.typed_bound for it in each_rules)
        has_fractions = not is_whole and (has_percent_steps or max(totals, default=0) <= 1)
    is_one_of_each = not each_rules and all(it.terms[0].row is None or it.bound <= 1 for it in sums)
    for sentence in sentences:
        _refuse_contradictions(sentence, columns)
        if isinstance(sentence, SumSentence):
            _refuse_idle_ratio(sentence)
        if "%" in sentence.typed_bound:
            _refuse_percentage(sentence, columns, has_fractions, is_whole, max(totals, default=0))
        elif columns and isinstance(sentence, SumSentence):
            _refuse_other_mark(sentence, columns, is_one_of_each)
            _refuse_second_multiplier(sentence, columns)


def _is_whole_step(sentence: EachSentence) -> bool:
    return sentence.column is None and sentence.number % 1 == 0


def _refuse_contradictions(sentence: Sentence, columns: Columns | None) -> None:
    for first, second in combinations(sentence.where[:_MOST_CONDITIONS_PAIRED], 2):
        if columns and first.column == second.column and _exclude_each_other(first, second, columns):
            heading, values = columns.heading(first.column), (*first.values, *second.values)
            either = " or ".join(it if isinstance(it, str) else show_number(it) for it in values)
            advice = f' For either, write "where {heading} = {either}".' * (
                first.comparison == second.comparison == "="
            )
            raise _refusal(sentence, f"covers no row, since no {heading} can meet both conditions.{advice}")


def _exclude_each_other(first: Where, second: Where, columns: Columns) -> bool:
    if (columns.meeting(first) & columns.meeting(second)).any():
        return False
    signs = {
        first.comparison[0] if first.comparison != "<>" else "",
        second.comparison[0] if second.comparison != "<>" else "",
    }
    if signs != {"<", ">"}:
        return "=" in signs and (signs == {"="} or bool(columns.meeting(first).any() and columns.meeting(second).any()))
    # A range that no row happens to lie in is sound. One whose ends are the wrong way round leaves no row outside both.
    below, above = (first, second) if first.comparison[0] == "<" else (second, first)
    low, high = above.values[0], below.values[0]
    if isinstance(low, float) and isinstance(high, float):
        return low > high
    return bool(
        (columns.meeting(replace(below, comparison=">")) & columns.meeting(replace(above, comparison="<"))).any()
    )


def _refuse_idle_ratio(sentence: SumSentence) -> None:
    if sentence.measure == "average" and all(term.column is None for term in sentence.terms):
        raise _refusal(sentence, 'needs a column to take the average of. For a part of the total, write "share of".')
    if sentence.measure == "share":
        if not sentence.where and sentence.per is None and all(term.row is None for term in sentence.terms):
            raise _refusal(sentence, 'is always 100%. Say whose share it is, with "where" or "per".')
        if sentence.bound > 1 and sentence.typed_bound and "%" not in sentence.typed_bound:
            raise _refusal(sentence, f"needs a percentage, such as {sentence.typed_bound}%.")
    left = [replace(term, factor=term.factor**0) for term in sentence.terms if not term.was_on_the_right]
    right = [replace(it, factor=it.factor**0, was_on_the_right=False) for it in sentence.terms if it.was_on_the_right]
    if left == right and (sentence.where or sentence.per is not None):
        raise _refusal(
            sentence, 'compares a sum with itself, since "where" and "per" hold for both sides. Start with "share of".'
        )


def _refuse_percentage(
    sentence: Sentence, columns: Columns | None, has_fractions: bool, is_whole: bool, total: float
) -> None:
    typed = sentence.typed_bound
    if isinstance(sentence, EachSentence):
        if sentence.kind != "step" and sentence.number % 1 and not has_fractions:
            as_share, number = quoted_rule(f"share of {sentence.text}"), show(sentence.number)
            raise _refusal(sentence, f"is {number} of one unit. For a part of the total, write {as_share}.")
        return
    bound, named = float(sentence.bound), [term.column for term in sentence.terms if term.column is not None]
    if sentence.measure == "share" or not bound or (not named and sentence.bound.denominator == 1):
        return
    has_subject = not re.match("at (most|least)|exactly|[<>=≤≥]", sentence.text, re.IGNORECASE)
    as_share = quoted_rule(f"share of {'' if has_subject else 'count '}{sentence.text}")
    if not columns or not named:
        if not has_fractions or all(term.once for term in sentence.terms):
            fractions = ' If the quantities are parts of 1, add "each in fractions".' * is_whole
            raise _refusal(
                sentence, f"is {show(bound)} of one unit. For a part of the total, write {as_share}.{fractions}"
            )
        return
    figures, heading = _figures(columns, named[0]), columns.heading(named[0])
    usual = float(np.median(figures)) if len(figures) else 0
    is_always_whole = is_whole and sentence.measure == "sum" and not (figures % 1).any() and len(named) == 1
    if (usual > 1 and abs(bound) < usual / 2) or (is_always_whole and bound % 1):
        advice = f"If {heading} is in percent already, write {show_number(bound * 100)} for {typed}."
        if sentence.measure == "sum":
            scope = "" if sentence.where or sentence.per is not None else ', with a "where" or a "per"'
            advice = f"For a part of the total, write {as_share}{scope}. {advice}"
        raise _refusal(
            sentence, f"compares {heading}, with figures such as {show(usual)}, with {show(bound)}. {advice}"
        )
    is_of_units = sentence.measure == "sum" and not any(term.once for term in sentence.terms)
    if is_of_units and total >= _MANY_UNITS and len(figures) and figures.min() <= bound <= figures.max():
        average = quoted_rule(f"average {sentence.text}")
        advice = f"For a blend, write {average}. For the sum, write {show_number(bound)} in place of {typed}."
        raise _refusal(sentence, f"adds up {heading} over {show(total)} units. {advice}")


def _refuse_other_mark(sentence: SumSentence, columns: Columns, is_one_of_each: bool) -> None:
    """In "Kosten <= 2.825" the mark may set off thousands, whatever the file's own figures show."""
    typed, (term, *others) = sentence.typed_bound, sentence.terms
    if (
        others
        or term.column is None
        or not re.search(r"[.,]\d{3}(?!\d)", typed)
        or not (readings := read_number(typed))
    ):
        return
    (small, large), figures = sorted(map(abs, readings)), _figures(columns, term.column)
    if not small < large or not len(figures):
        return
    if float(abs(sentence.bound)) == small:
        is_implausible = figures.min() > small * (1 if "," in typed else _TELLING_RATIO)
    else:
        is_implausible = "." in typed and is_one_of_each and large > _TELLING_RATIO * figures.sum()
    if is_implausible:
        raise OtherMarkError(
            f"limits: {quoted_rule(sentence.text)} can be read in two ways: the mark in {typed} may set off thousands "
            f"or decimals. Write {show_number(large)} or {small:.4f}."
        )


def _refuse_second_multiplier(sentence: SumSentence, columns: Columns) -> None:
    """Under the heading "Cost (k€)", a bound of 900k is most likely 900."""
    column = sentence.terms[0].column
    if column is None or not has_multiplier(sentence.typed_bound):
        return
    heading, bound = columns.heading(column), float(sentence.bound)
    if (scale := scale_in(heading)) > 1 and abs(bound) > _TELLING_RATIO * _figures(columns, column).max(initial=0):
        raise _refusal(
            sentence,
            f"has a multiplier, and so has the heading {heading}. In that column's own unit, write "
            f"{show_number(bound / scale)}, or {show_number(bound)} if you mean that many.",
        )


def _figures(columns: Columns, column: int) -> Floats:
    """The sizes of those that are on offer, and are not 0."""
    figures = np.abs(columns.figures(column)[columns.offered])
    return figures[figures > 0]


def _refusal(sentence: Sentence, why: str) -> InputError:
    return InputError(f"limits: {quoted_rule(sentence.text)} {why}")
