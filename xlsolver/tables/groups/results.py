"""A grouping's answer: in Python, as cells, and as each group's totals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlsolver.model.groups import Partition, best_partition, check_grouping
from xlsolver.model.milp import Outcome, Progress, Seconds
from xlsolver.model.milp.clock import proven_as
from xlsolver.model.milp.exact import Figures, wholes
from xlsolver.model.milp.rules import as_number
from xlsolver.model.values import Ints, tidy
from xlsolver.tables.groups.reading import GroupPairs, GroupTable
from xlsolver.tables.results import Rows
from xlsolver.tables.rules.meaning import sum_of
from xlsolver.tables.rules.sentences import SumSentence, Term

HEADING = "Group"


class Member(NamedTuple):
    """A row of the list, and its group: a name, or a number from 1. A blank row or a total has None."""

    name: str
    group: str | int | None


@dataclass(frozen=True)
class Grouping:
    """A plan that puts every row of a list into one group.

    Attributes
    ----------
    value : float or None
        The goal's value, or None if there is no goal.
    plan : tuple of Member
        The `name` and the `group` of each row.
    limits : tuple of Outcome
        How the plan stands to each rule.
    groups : tuple of str or int
        All the groups in order, with any that are empty.
    bound : float or None
        A value that no plan can beat. It is given if the goal has `within`, or if the time ran out.
    """

    value: float | None
    plan: tuple[Member, ...]
    limits: tuple[Outcome, ...]
    groups: tuple[str | int, ...]
    bound: float | None = None

    @property
    def members(self) -> dict[str | int, list[str]]:
        """The names of the rows in each group."""
        members: dict[str | int, list[str]] = {group: [] for group in self.groups}
        for name, group in self.plan:
            if group is not None:
                members[group].append(name)
        return members

    def places(self) -> Ints:
        """For each row that is in a group, the place of that group in `groups`."""
        place_of = {group: place for place, group in enumerate(self.groups)}
        return np.array([place_of[group] for _, group in self.plan if group is not None], np.int64)


class Totals(NamedTuple):
    """One `column` of the list, or for None the count, added up in each group. A capacity may be None."""

    heading: str
    column: int | None
    totals: list[float]
    capacities: list[float | None]


def best_grouping(table: GroupTable, seconds: Seconds = None, progress: Progress | None = None) -> Grouping:
    """At the time limit, the error's `plan` is a `Grouping`."""
    with proven_as(lambda partition: _grouping(table, partition)):
        return _grouping(table, best_partition(table.problem, seconds, progress))


def _grouping(table: GroupTable, partition: Partition) -> Grouping:
    places, count, value, bound = partition
    groups = tuple(table.group_names(count)) if table.groups else tuple(range(1, count + 1))
    of_row = dict(zip(table.rows.tolist(), places.tolist(), strict=True))
    plan = (Member(name, groups[of_row[row]] if row in of_row else None) for row, name in enumerate(table.things.names))
    return Grouping(value, tuple(plan), check_grouping(table.problem, places, count).limits, groups, bound)


def grouping_rows(table: GroupTable, grouping: Grouping) -> Rows:
    """One column, lined up with the list."""
    cells: Rows = [[float(group) if isinstance(group, int) else group or ""] for _, group in grouping.plan]
    return [[HEADING], *cells] if table.things.has_headings else cells


def group_totals(table: GroupTable, grouping: Grouping) -> list[Totals]:
    """The count, then each column that the goal or a rule adds up. A capacity is an upper bound on just that."""
    count, places = len(grouping.groups), grouping.places()
    pairs, rules = GroupPairs(table, count), table.problem.unfold(count).rules
    taken, totals = Figures(wholes(places[pairs.thing_of] == pairs.group_of), 1), []
    for column in (None, *table.things.numbers):
        own = [(Term(column=column),), (Term(column=column, once=True),)]
        bounds: dict[str, float] = {}
        for sentence, rule in zip(table.sentences, rules, strict=True):
            if not isinstance(sentence, SumSentence) or sentence.terms not in own or sentence.measure != "sum":
                continue
            if sentence.per == table.per_group and sentence.sign != ">=" and not sentence.where:
                bounds |= {it.group: tidy(min(float(it.bound), bounds.get(it.group, np.inf))) for it in rule.limits}
        parts = sum_of(own[0], len(pairs), pairs).split(pairs.group_of, count)
        heading = "Count" if column is None else table.things.headings[column]
        sums = [as_number(part.at(taken)) for part in parts]
        totals.append(Totals(heading, column, sums, list(map(bounds.get, pairs.labels))))
    return totals
