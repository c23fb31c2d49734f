"""Reading a grouping: a list, its groups, and a goal and rules in the list's language with a few phrases more.

The rules see one list with a row for each pair of a thing and a group. Its columns are those of the things, then
those of the groups, and last the group itself, which "per group" names.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.groups import MAX_PAIRS, MAX_THINGS, GroupProblem, apart, check_size, placed, together
from xlsolver.model.milp import Clock, ListProblem, Rule
from xlsolver.model.milp.exact import Figures
from xlsolver.model.values import Floats, Ints, Mask, whole_number
from xlsolver.tables.arguments import read_number_argument
from xlsolver.tables.cells import frames
from xlsolver.tables.cells.grid import Grid, range_grid
from xlsolver.tables.cells.kinds import NO_OFFER, NUMBER, quoted
from xlsolver.tables.lists.columns import ListColumns, terms_of
from xlsolver.tables.lists.reading import read_list
from xlsolver.tables.rules.cursor import quoted_rule
from xlsolver.tables.rules.grammar import read_goal, read_with_phrases
from xlsolver.tables.rules.meaning import RowGroups, covered_by, problem_of, rule_of
from xlsolver.tables.rules.misreadings import OtherMarkError, refuse_misreadings
from xlsolver.tables.rules.names import Names, key_of
from xlsolver.tables.rules.sentences import EachSentence, Goal, PhraseSentence, Sentence, SumSentence, Term, Where
from xlsolver.tables.rules.vocabulary import Phrase, Vocabulary

_NO_GOAL = Goal("", (), maximises=False, kind="none")
_WORDS_FOR_A_GROUP = ("group", "team", "truck", "container", "bin", "table", "machine")
_GOALS = 'Give a goal such as "even {0}", "min largest {0}" or "min groups".'


@dataclass(frozen=True, eq=False)
class GroupTable:
    """A grouping as it was read.

    `groups` is their own list, if they have one. `count` is None if there are to be as many as the plan needs.
    """

    things: ListColumns
    groups: ListColumns | None
    count: int | None
    goal: Goal = _NO_GOAL
    sentences: tuple[SumSentence | PhraseSentence, ...] = ()

    @property
    def width(self) -> int:
        """The number of the groups' first column."""
        return len(self.things.headings)

    @property
    def per_group(self) -> int:
        """The number of the column that "per group" stands for."""
        return self.width + (len(self.groups.headings) if self.groups else 0)

    @property
    def rows(self) -> Ints:
        """The list's rows that go into a group: all but blank ones and totals."""
        return np.flatnonzero(self.things.things)

    @property
    def group_rows(self) -> Ints:
        return np.flatnonzero(self.groups.things) if self.groups else np.arange(self.count or 0)

    @property
    def sums(self) -> list[Goal | SumSentence]:
        return [self.goal, *(it for it in self.sentences if isinstance(it, SumSentence))]

    @property
    def used_columns(self) -> list[int]:
        """Those of the list that the goal and the rules name."""
        by = (it.places[0] for it in self.sentences if isinstance(it, PhraseSentence) and it.phrase.endswith("by"))
        named = {*self.things.numbers, *by, *(where.column for it in self.sums for where in it.where)}
        return sorted(column for column in named if column < self.width)

    def group_names(self, count: int) -> list[str]:
        if self.groups is None:
            return [str(number) for number in range(1, count + 1)]
        return [self.groups.names[row] for row in self.group_rows.tolist()]

    @cached_property
    def problem(self) -> GroupProblem:
        names = [self.things.names[row] for row in self.rows.tolist()]
        return GroupProblem(names, None if self.count is None else _kinds(self, self.count), self._unfold)

    def _unfold(self, count: int) -> ListProblem:
        pairs = GroupPairs(self, count)
        rules = [
            _phrase_rule(it, pairs) if isinstance(it, PhraseSentence) else rule_of(it, len(pairs), pairs)
            for it in self.sentences
        ]
        return problem_of(pairs, pairs, self.goal, rules)


def read_grouping(table: Any, groups: Any, goal: Any, limits: Any = None, clock: Clock | None = None) -> GroupTable:
    """`table` is a range, a grid from a file, a frame, or a dict of columns. `groups` is one too, or a number."""
    return read_list(table, goal, limits, lambda things: _read(things, _read_groups(groups), goal, limits, clock))


def _read_groups(groups: Any) -> ListColumns | int | None:
    if frames.is_frame(groups) or isinstance(groups, Mapping):
        groups = frames.frame_rows(groups) if frames.is_frame(groups) else _rows_of_columns(groups)
    if groups is None:
        return None
    if isinstance(groups, str) and "," in groups and any(map(str.isalpha, groups)):
        groups = [[name.strip() for name in groups.split(",")]]
    grid = (groups if isinstance(groups, Grid) else range_grid(groups, "groups")).trimmed()
    if grid.kinds.size <= 1:
        number = read_number_argument(groups, "groups")
        return None if number is None else whole_number(number, "groups", MAX_PAIRS)
    if grid.height == 1:
        return ListColumns(grid.transposed(), has_headings=False)
    first, second = (re.sub(r"\d+|\b\w$", "#", grid.label(row, 0)) for row in (0, 1))
    is_in_series = "#" in first and first == second  # "Team 1" above "Team 2" is no heading.
    is_heading = is_in_series or grid.in_file or {*first.casefold().split()} & {"name", *_WORDS_FOR_A_GROUP}
    if grid.kinds.shape == (2, 1) and not is_heading:
        raise InputError(
            f"groups: with {quoted(grid.label(0, 0))} as the heading, there would be one group only. "
            'Put a heading such as "Group" above the names.'
        )
    return ListColumns(grid, has_headings=not (is_in_series and (grid.width == 1 or NUMBER in grid.kinds[0, 1:])))


def _rows_of_columns(columns: Mapping[Any, Any]) -> list[list[Any]]:
    try:
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]
    except (TypeError, ValueError):
        raise InputError("groups: give each heading a list of entries, all of one length.") from None


def _read(
    things: ListColumns, groups: ListColumns | int | None, goal: Any, limits: Any, clock: Clock | None, **settings: Any
) -> GroupTable:
    table = GroupTable(things, *((groups, None) if isinstance(groups, ListColumns) else (None, groups)))
    if len(table.rows) > 2 * MAX_THINGS:  # Too many, whichever of them are totals.
        check_size(len(table.rows), 1)
    vocabulary = _vocabulary(table, settings)
    aim = _goal_of_groups(read_goal(goal, vocabulary), table)
    typed = read_with_phrases(limits, vocabulary, _phrases(table, vocabulary), clock.check if clock else None)
    table = replace(table, goal=aim, sentences=tuple(_rule_of_groups(it, table) for it in typed))
    _read_figures(table)
    _refuse_named_totals(table)
    if table.groups:
        table = replace(table, count=len(table.group_rows))
        _refuse_namesakes(table.group_names(0))
    elif table.count is None and not _is_fewest_groups(aim, table):
        raise InputError('groups: say how many groups there are. Only the goal "min groups" can do without.')
    check_size(len(table.rows), table.count or 1)
    pairs, sums = GroupPairs(table, table.count or 1), [it for it in table.sentences if isinstance(it, SumSentence)]
    try:
        refuse_misreadings(sums, pairs)
    except OtherMarkError:
        if vocabulary.decimal_mark is None:
            raise
        return _read(things, groups, goal, limits, clock, decimal_mark=None)
    for sentence in sums:
        if sentence.sign != "<=" and sentence.bound > 0 and not covered_by(sentence.where, len(pairs), pairs).any():
            raise InputError(f'limits: {quoted_rule(sentence.text)} cannot hold, since no row meets its "where".')
    return table


def _groups_used(table: GroupTable) -> Term:
    return Term(once=True, once_per=table.per_group)


def _is_fewest_groups(goal: Goal, table: GroupTable) -> bool:
    return (goal.kind, goal.terms) == ("sum", (_groups_used(table),)) and not (goal.maximises or goal.where)


def _vocabulary(table: GroupTable, settings: Mapping[str, Any]) -> Vocabulary:
    """A heading that both lists have is the things'. The groups' is that heading after the word "group"."""
    things, groups, own = table.things, table.groups, Names(table.things.headings)
    headings = [f"group {it}" if own.has(it) else it for it in (groups.headings if groups else ())]
    words, groupings = {"groups": _groups_used(table)}, dict.fromkeys(_WORDS_FOR_A_GROUP, table.per_group)
    vocabulary = things.vocabulary(headings, words=words, groupings=groupings, goal_per=table.per_group, **settings)
    if groups:
        vocabulary.values_in = lambda it: (
            things.values_in(it) if it < table.width else groups.values_in(it - table.width)
        )
    return vocabulary


def _phrases(table: GroupTable, vocabulary: Vocabulary) -> list[Phrase]:
    rows, columns = vocabulary.rows, vocabulary.columns
    labels = table.groups.names if table.groups else table.group_names(table.count or 0)
    groups = Names(labels, [f"group {label}" for label in labels])
    return [
        Phrase("together by", ("together by", columns)),
        Phrase("apart by", ("apart by", columns)),
        Phrase("with", (rows, "with|together with", rows), repeats=True),
        Phrase("apart", (rows, "apart from|not with", rows), repeats=True),
        Phrase("with", (rows, "and", rows, "together|in the same group")),
        Phrase("apart", (rows, "and", rows, "apart|not together|in different groups")),
        Phrase("in", (rows, "in", groups)),
        Phrase("not in", (rows, "not in", groups)),
    ]


def _per(column: int | None, table: GroupTable) -> int | None:
    """The groups' names stand for the group, and so does a column "Group" in the list, such as an earlier plan."""
    if column is None or column > table.width:
        return column
    return table.per_group if column == table.width or key_of(table.things.headings[column]) == "group" else column


def _terms(terms: Sequence[Term], table: GroupTable) -> tuple[Term, ...]:
    """A column of the groups that is counted "once" is counted once for each group."""
    return tuple(
        replace(term, once_per=table.per_group)
        if term.once and term.once_per is None and _is_of_groups(term, table)
        else replace(term, once_per=_per(term.once_per, table))
        for term in (_namesake(it, table) if it.once else it for it in terms)
    )


def _is_of_groups(term: Term, table: GroupTable) -> bool:
    return term.column is not None and term.column >= table.width


def _depends_on_the_groups(said: Goal | SumSentence, table: GroupTable) -> bool:
    columns = [said.per, *(it.column for it in said.where), *(it.once_per for it in said.terms)]
    return any(column is not None and column >= table.width for column in columns)


def _refuse_repeated_charge(said: Goal | SumSentence, table: GroupTable, argument: str) -> None:
    for term in said.terms:
        if table.groups and term.is_plain_column and _is_of_groups(term, table):
            heading = table.groups.headings[(term.column or 0) - table.width]
            raise InputError(
                f"{argument}: {quoted_rule(said.text)} counts {heading} again for each row of the list. For one figure "
                f'for each group that is used, write "{heading} once". For a bound on each group, add "per group".'
            )


def _refuse_sum_of_one_row(said: Goal | SumSentence, table: GroupTable, argument: str) -> None:
    """That says nothing, and it is how a list that runs across reads."""
    rows = [term.row for term in said.terms]
    if said.per == table.per_group and not said.where and len(rows) == 1 and rows[0] is not None:
        body = table.things.body
        way = "give --layout the way that it runs, down or across" if body.in_file else "put TRANSPOSE around the range"
        raise InputError(
            f"{argument}: {quoted_rule(said.text)} adds up {quoted(table.things.names[rows[0]])}, which is read as one "
            f"of the things to group. If it is a heading of the list, {way}."
        )


def _goal_of_groups(goal: Goal, table: GroupTable) -> Goal:
    goal = replace(goal, terms=_terms(goal.terms, table), per=_per(goal.per, table))
    _refuse_repeated_charge(goal, table, "goal")
    _refuse_sum_of_one_row(goal, table, "goal")
    if goal.kind != "none" and not _depends_on_the_groups(goal, table):
        column = next((term.column for term in goal.terms if term.column is not None), None)
        example = _GOALS.format("count" if column is None else table.things.headings[column])
        raise InputError(f"goal: {quoted_rule(goal.text)} is the same however the rows are grouped. {example}")
    return goal


def _rule_of_groups(sentence: Sentence | PhraseSentence, table: GroupTable) -> SumSentence | PhraseSentence:
    text = quoted_rule(sentence.text)
    if isinstance(sentence, PhraseSentence):
        if sentence.phrase.endswith("by") and sentence.places[0] >= table.width:
            raise InputError(f"limits: {text} needs a column of the list, not one of the groups.")
        if sentence.phrase in ("with", "apart") and len(set(sentence.places)) < len(sentence.places):
            raise InputError(f"limits: {text} names one row twice.")
        return sentence
    if isinstance(sentence, EachSentence):
        raise InputError(
            f"limits: {text} is about quantities, but every row goes whole into one group. For the size of the "
            'groups, write a rule such as "count <= 5 per group".'
        )
    sentence = _with_bounds_on_the_right(replace(sentence, per=_per(sentence.per, table)), table)
    _refuse_repeated_charge(sentence, table, "limits")
    _refuse_sum_of_one_row(sentence, table, "limits")
    if _depends_on_the_groups(sentence, table):
        return sentence
    advice = f'Write "{sentence.text} per group".'
    if sentence.per is not None:
        by = table.things.headings[sentence.per]
        advice = f'Write "per group", with a "where" for one {by}. Or write "together by {by}" or "apart by {by}".'
    elif all(term.row is not None for term in sentence.terms):
        advice = 'Rows are tied to each other by "with" and "apart from", and to a group by "in".'
    raise InputError(f"limits: {text} is the same however the rows are grouped. {advice}")


def _with_bounds_on_the_right(sentence: SumSentence, table: GroupTable) -> SumSentence:
    """On whichever side it was typed, a column of the things is a sum, and one of the groups is a bound."""
    right = [_namesake(term, table) for term in sentence.bound_columns]
    if (
        sentence.per is not None
        and right
        and all(it.is_plain_column and _is_of_groups(it, table) for it in sentence.terms)
    ):
        sign = sentence.sign if sentence.sign == "=" else "<=" if sentence.sign == ">=" else ">="
        sentence, right = replace(sentence, terms=tuple(right), sign=sign, bound=-sentence.bound), list(sentence.terms)
    bounds = tuple(term for term in right if _is_of_groups(term, table) and sentence.per is not None)
    moved = [replace(term, factor=-term.factor, was_on_the_right=True) for term in right if term not in bounds]
    return replace(sentence, terms=_terms([*sentence.terms, *moved], table), bound_columns=bounds)


def _namesake(term: Term, table: GroupTable) -> Term:
    """A heading that both lists have is the groups' in a bound and before "once", as in "Weight <= Weight"."""
    if table.groups is None or term.column is None or term.column >= table.width:
        return term
    places = Names(table.groups.headings).called(table.things.headings[term.column])
    return replace(term, column=table.width + places[0]) if places else term


def _read_figures(table: GroupTable) -> None:
    """Each list reads the columns that are named as if they were summed, so that it finds its totals by them. No row
    is off offer for a blank, as it would be for the goal of a selection."""
    terms = [term for said in table.sums for term in terms_of(said)]
    wheres = [where for said in table.sums for where in said.where]
    by = [it.places[0] for it in table.sentences if isinstance(it, PhraseSentence) and it.phrase.endswith("by")]
    for columns, first, last in ((table.things, 0, table.width), (table.groups, table.width, table.per_group)):
        if columns:
            summed = [it.column - first for it in terms if it.column is not None and first <= it.column < last]
            own = [replace(it, column=it.column - first) for it in wheres if first <= it.column < last]
            own += [Where(column, ("",)) for column in by if not first]
            _refuse_withdrawn(columns, summed)
            columns.read(
                _NO_GOAL, [SumSentence("", tuple(Term(column=it) for it in summed), "<=", Fraction(0), tuple(own))]
            )


def _refuse_named_totals(table: GroupTable) -> None:
    for sentence in table.sentences:
        if isinstance(sentence, PhraseSentence) and not sentence.phrase.endswith("by"):
            is_placed = sentence.phrase.endswith("in")
            named = [(table.things, row) for row in sentence.places[: 1 if is_placed else None]]
            for columns, row in [*named, *[(table.groups, sentence.places[-1])] * is_placed]:
                if columns and not columns.things[row]:
                    name = quoted(columns.names[row])
                    raise InputError(f"limits: {quoted_rule(sentence.text)} names {name}, which is a total.")


def _refuse_withdrawn(columns: ListColumns, summed: Sequence[int]) -> None:
    """In a selection, "n/a" takes a row off offer. Here no row can be left over, and a blank would count as 0."""
    body = columns.body
    for row, place in np.argwhere(body.kinds[:, summed] == NO_OFFER)[:1].tolist():
        cell, label = body.place(row, summed[place], columns.headings[summed[place]]), body.label(row, summed[place])
        raise body.error(f"{cell} is {quoted(label)}. Give its figure, or take the {body.row_word} out of the list.")


def _refuse_namesakes(names: Sequence[str]) -> None:
    for places in Names(names).places.values():
        if len(places) > 1:
            raise InputError(
                f"groups: {len(places):,} are called {quoted(names[places[0]])}. Give each a name of its own."
            )


class GroupPairs(Sequence[str]):
    """The names and the columns of the list of pairs, for `count` groups."""

    def __init__(self, table: GroupTable, count: int) -> None:
        self.table, self.groups, self.rows = table, table.group_names(count), table.rows
        self.thing_of, self.group_of = np.divmod(np.arange(len(self.rows) * count), count)
        self.things = self.offered = np.ones(len(self.thing_of), bool)

    def __len__(self) -> int:
        return len(self.thing_of)

    def __getitem__(self, pair: Any) -> Any:
        return f"{self.table.things.names[self.rows[self.thing_of[pair]]]} in {self.groups[self.group_of[pair]]}"

    @property
    def labels(self) -> Sequence[str]:
        """Where a rule is tightest, a bare number would not be understood as a group."""
        return self.groups if self.table.groups else [f"group {name}" for name in self.groups]

    def _source(self, column: int) -> tuple[ListColumns, int, Ints]:
        """The list that has the column, its number there, and each pair's row there."""
        table = self.table
        if table.groups is None or column < table.width:
            return table.things, column, self.rows[self.thing_of]
        return table.groups, column - table.width, table.group_rows[self.group_of]

    def heading(self, column: int) -> str:
        if column == self.table.per_group:
            return "group"
        columns, own, _ = self._source(column)
        return columns.heading(own)

    def figures(self, column: int) -> Floats:
        columns, own, rows = self._source(column)
        return columns.figures(own)[rows]

    def exact_figures(self, column: int) -> Figures:
        columns, own, rows = self._source(column)
        numerators, denominator = columns.exact_figures(own)
        return Figures(numerators[rows], denominator)

    def grouping(self, column: int) -> RowGroups:
        if column == self.table.per_group:
            return RowGroups(self.labels, self.group_of)
        columns, own, rows = self._source(column)
        labels, of_row = columns.grouping(own)
        return RowGroups(labels, of_row[rows])

    def meeting(self, where: Where) -> Mask:
        columns, own, rows = self._source(where.column)
        return columns.meeting(replace(where, column=own))[rows]

    def rows_named(self, row: int) -> Ints:
        return np.flatnonzero(self.rows[self.thing_of] == row)


def _phrase_rule(sentence: PhraseSentence, pairs: GroupPairs) -> Rule:
    table, text, (first, *others) = pairs.table, sentence.text, np.searchsorted(pairs.rows, sentence.places).tolist()
    if sentence.phrase.endswith("in"):
        group = int(np.searchsorted(table.group_rows, sentence.places[1]))
        return placed(text, first, group, len(pairs.groups), is_in=sentence.phrase == "in")
    if sentence.phrase.endswith("by"):
        labels, of_row = table.things.grouping(sentence.places[0])
        sets = [np.flatnonzero(of_row[pairs.rows] == label) for label in range(len(labels))]
    else:
        sets = [np.array([first, other]) for other in others]
    return (apart if sentence.phrase.startswith("apart") else together)(text, sets, pairs.labels)


def _kinds(table: GroupTable, count: int) -> Ints:
    """Groups are identical unless the goal or a rule tells them apart."""
    pairs, marks = GroupPairs(table, count), list[Any]([np.zeros(count)])
    for said in table.sums:
        terms = terms_of(said)
        marks += [pairs.figures(it.column or 0)[:count] for it in terms if _is_of_groups(it, table)]
        marks += [pairs.meeting(where)[:count] for where in said.where if where.column >= table.width]
        for per in (said.per, *(term.once_per for term in terms)):
            if per is not None and table.width <= per < table.per_group:
                marks.append(pairs.grouping(per).of_row[:count])
    for sentence in table.sentences:
        if isinstance(sentence, PhraseSentence) and sentence.phrase.endswith("in"):
            marks.append(table.group_rows == sentence.places[1])
    return np.unique(np.nan_to_num(np.array(marks, np.float64), nan=np.inf), axis=1, return_inverse=True)[1].ravel()
