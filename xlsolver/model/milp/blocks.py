"""Dantzig-Wolfe reformulation (1960) of a list with a few budgets and many small rules.

A rule such as "at most 2 per Department" or "A needs B" ties a few variables into a block. If every way to fill a block
is listed, the block becomes one choice among those options, and its rules are gone. Only the linking rows are left,
which may be few enough for the beam search. The relaxation is closer too, since it mixes only whole ways.
"""

from dataclasses import dataclass

import numpy as np

from xlsolver.model.milp.exact import wholes
from xlsolver.model.milp.program import Program, Rows, choice_starts
from xlsolver.model.size_limits import MAX_EXACT
from xlsolver.model.values import Ints, Mask

_MOST_WAYS = 400
# A row with more than this share of the variables links the blocks.
_LINKING_SHARE = 0.4


@dataclass(frozen=True, eq=False)
class Blocks:
    """`program` has a choice for each block. A block has its variables, and a row of their values for each option."""

    program: Program
    variables: list[Ints]
    ways: list[Ints]

    def plan(self, options: Ints) -> Ints:
        assert self.program.choices is not None
        plan = np.zeros(sum(map(len, self.variables)), np.int64)
        chosen = np.flatnonzero(options) - choice_starts(self.program.choices)
        for variables, ways, way in zip(self.variables, self.ways, chosen.tolist(), strict=True):
            plan[variables] = ways[way]
        return plan

    def options(self, plan: Ints) -> Ints:
        matches = [(ways == plan[own]).all(axis=1) for own, ways in zip(self.variables, self.ways, strict=True)]
        return np.concatenate(matches).astype(np.int64)


def linking_rows(part: Program) -> Mask:
    return np.diff(part.rows.starts) > _LINKING_SHARE * len(part)


def in_blocks(part: Program) -> Blocks | None:
    """The same plans as those of `part`, whose variables count from 0. None if a block has too many ways, or none."""
    rows, links = part.rows, linking_rows(part)
    reaches = np.append(rows.across(np.add, np.abs(rows.floats) * part.high[rows.column]), abs(part.scores) @ part.high)
    if part.choices is not None or part.high.max() > _MOST_WAYS or reaches.max() > MAX_EXACT / 4:
        return None
    local = rows.only(~links)
    labels = _components(local, len(part))
    order = np.argsort(labels, kind="stable")
    variables = np.split(order, choice_starts(labels[order])[1:])
    entries = np.argsort(labels[local.column], kind="stable")
    ends = np.searchsorted(labels[local.column[entries]], [labels[own[0]] for own in variables[1:]])
    ways = []
    for own, used in zip(variables, np.split(entries, ends), strict=True):
        if len(own) > _MOST_WAYS or (found := _ways(local, used, own, part.high[own])) is None:
            return None
        ways.append(found)

    linking = rows.only(links)
    table = np.zeros((len(linking) + 1, len(part)))
    table[linking.row, linking.column], table[-1] = linking.floats, part.scores
    table = np.hstack([table[:, own] @ some.T for own, some in zip(variables, ways, strict=True)])
    row, column = np.nonzero(table[:-1])
    ones = np.ones(table.shape[1], np.int64)
    choices = np.repeat(np.arange(len(ways)), np.array(list(map(len, ways)), np.intp))
    linking = Rows(row, column, wholes(table[row, column]), linking.bound)
    return Blocks(Program(table[-1], part.integral, 0 * ones, ones, linking, choices), variables, ways)


def _components(rows: Rows, size: int) -> Ints:
    """For each variable, the first of those that the rows tie it to."""
    labels = np.arange(size)
    while True:
        lowered = labels.copy()
        np.minimum.at(lowered, rows.column, rows.across(np.minimum, labels[rows.column])[rows.row])
        if (lowered == labels).all():
            return labels
        labels = lowered[lowered]


def _ways(rows: Rows, entries: Ints, variables: Ints, high: Ints) -> Ints | None:
    """Every set of values for these variables that meets their rows, of which these are the entries."""
    if not len(entries):
        return np.arange(high[0] + 1)[:, None]
    own, places = np.unique(rows.row[entries], return_inverse=True)
    factors = np.zeros((len(variables), len(own)))
    factors[np.searchsorted(variables, rows.column[entries]), places] = rows.floats[entries]
    least = np.minimum(factors, 0) * high[:, None]
    ways, room = np.zeros((1, 0), np.int64), (rows.float_bounds[own] - least.sum(axis=0))[None]
    for factor, freed, most in zip(factors, least, high.tolist(), strict=True):
        left = room[:, None] + freed - np.arange(most + 1)[:, None] * factor
        earlier, values = np.nonzero((left >= 0).all(axis=2))
        if not 0 < len(earlier) <= _MOST_WAYS:
            return None
        ways, room = np.column_stack([ways[earlier], values]), left[earlier, values]
    return ways
