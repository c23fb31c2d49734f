"""What was left out of a list or taken for granted, in sentences for a command's note and a report's first sheet."""

import numpy as np

from xlsolver.model.milp import Selection, held_back_by_default
from xlsolver.model.values import Mask
from xlsolver.tables.cells.kinds import EMPTY, LABEL, quoted
from xlsolver.tables.files.locate import listed
from xlsolver.tables.lists.columns import grouping_columns_of
from xlsolver.tables.lists.reading import ListTable
from xlsolver.tables.rules.cursor import quoted_rule
from xlsolver.tables.rules.meaning import covered_by
from xlsolver.tables.rules.sentences import EachSentence, Goal, Sentence, SumSentence, Term
from xlsolver.tables.rules.sums import is_date


def left_out(table: ListTable) -> list[str]:
    totals = [quoted(_label_of_total(table, row)) for row in np.flatnonzero(table.is_total).tolist()]
    said = [f"Left out as a total: {listed(totals)}."] if totals else []
    if (unoffered := table.is_thing & ~table.problem.offered).any():
        said.append(f"Left out with a blank goal: {_named(table, unoffered)}.")
    return said


def assumptions(table: ListTable, selection: Selection) -> list[str]:
    """Whatever this plan may rest on that the list does not say."""
    said = [*_blank_figures(table, np.array(selection.taken) != 0), *_blank_groups(table), *_idle_rules(table)]
    said += _readings_that_the_figures_chose(table)
    if max(selection.taken) > 1:
        said += _counts_that_limit_nothing(table)
    for where in (where for it in _said(table) for where in it.where if where.comparison not in ("=", "<>")):
        if isinstance(value := where.values[0], str) and not is_date(value):
            said.append(f"{table.headings[where.column]} is compared with {quoted(value)} in alphabetical order.")
    if rows := held_back_by_default(table.problem, selection):
        is_held = np.isin(np.arange(table.body.height), rows)
        said.append(
            f"Only the default of at most 1 of each holds back {_named(table, is_held)}. To allow more, add "
            'the rule "any number of each", or one such as "each <= 10".'
        )
    return said


def _blank_figures(table: ListTable, is_taken: Mask) -> list[str]:
    blanks: dict[int, Mask] = {}
    for it in _said(table):
        for term in () if isinstance(it, EachSentence) else it.terms:
            if term.column is not None and term.once_per is None:
                rows = np.isnan(table.figures[term.column]) & is_taken & _covered(table, it)
                blanks[term.column] = blanks.get(term.column, rows) | rows
    return [
        f"Taken with a blank {table.headings[column]}, which counts as 0: {_named(table, rows)}."
        for column, rows in blanks.items()
        if rows.any()
    ]


def _blank_groups(table: ListTable) -> list[str]:
    """A column with one value, such as an x, marks some rows and is meant to leave the others blank."""
    pers = {column for it in _said(table) for column in grouping_columns_of(it)}
    return [
        f"In no group, since {table.headings[column]} is blank: {_named(table, rows)}."
        for column in table.grouping_columns
        if (rows := (table.body.kinds[:, column] == EMPTY) & table.problem.offered).any()
        and (column in pers or len(table.columns.grouping(column).labels) > 1)
    ]


def _idle_rules(table: ListTable) -> list[str]:
    said = []
    for sentence, rule in zip(table.sentences, table.problem.rules, strict=True):
        covered = _covered(table, sentence) & table.problem.offered
        if not covered.any():
            said.append(f"The rule {quoted_rule(sentence.text)} covers no row.")
        elif isinstance(sentence, SumSentence) and sentence.per is not None:
            bounded, labels = {limit.group for limit in rule.limits}, table.columns.grouping(sentence.per).labels
            # A group with no row under an "at most" meets it anyway.
            if (sentence.bound_columns or sentence.sign != "<=") and (
                free := [it for it in labels if it not in bounded]
            ):
                said.append(f"The rule {quoted_rule(sentence.text)} asks nothing of {listed(list(map(quoted, free)))}.")
    return said


def _readings_that_the_figures_chose(table: ListTable) -> list[str]:
    """With one figure in each group, these columns would have been a charge or a bound for the group."""
    said = []
    for sentence in table.sentences:
        if isinstance(sentence, SumSentence) and sentence.per is not None:
            rule, group = quoted_rule(sentence.text), table.headings[sentence.per]
            if " once per " in sentence.text.lower() and all(it.once_per is None for it in sentence.terms):
                said.append(f"The rule {rule} holds for each {group} on its own, and counts each taken row once.")
            said += [
                f"In {rule}, {table.headings[it.column or 0]} is added up over what is taken, since it has several "
                f"figures in one {group}."
                for it in sentence.terms
                if it.was_on_the_right and it.is_plain_column
            ]
    return said


def _counts_that_limit_nothing(table: ListTable) -> list[str]:
    """Such as "at most 40 per Kind" beside three rows, which was surely meant for the quantities."""
    return [
        f'The rule {quoted_rule(rule.text)} limits nothing, since it counts rows. For quantities, write "taken".'
        for sentence, rule in zip(table.sentences, table.problem.rules, strict=True)
        if isinstance(sentence, SumSentence)
        and (sentence.terms, sentence.sign, sentence.measure) == ((Term(once=True),), "<=", "sum")
        and rule.limits
        and all(limit.bound > len(limit.sum.rows) for limit in rule.limits)
    ]


def _said(table: ListTable) -> list[Goal | Sentence]:
    return [table.goal, *table.sentences]


def _covered(table: ListTable, sentence: Goal | Sentence) -> Mask:
    return covered_by(sentence.where, table.body.height, table.columns)


def _label_of_total(table: ListTable, row: int) -> str:
    """It may stand in any column, and after the name of a group."""
    texts = [table.body.label(row, column) for column in np.flatnonzero(table.body.kinds[row] == LABEL)[:2]]
    return " ".join(texts) or table.problem.names[row]


def _named(table: ListTable, rows: Mask) -> str:
    """By the words beside an ID or a group, where there are some."""
    words, names = table.columns.values_in(table.telling_columns[-1]).labels, table.problem.names
    return listed([quoted(words[row] or names[row]) for row in np.flatnonzero(rows).tolist()])
