"""Putting every thing into exactly one group: multiway number partitioning and bin packing, under any rules.

`problem` states that as a list of pairs, and reads off the loads that its rules and goal put on a group. `heuristics`
find a good plan from those loads. It is proven by meeting one of the `bounds` or that of
`column_generation`, by trying all `patterns`, or by the list's linear program. `search` takes those steps in turn.
"""

from xlsolver.model.groups.problem import GroupProblem, apart, check_grouping, placed, together
from xlsolver.model.groups.search import MAX_PAIRS, MAX_THINGS, Partition, best_partition, check_size

__all__ = [
    "MAX_PAIRS",
    "MAX_THINGS",
    "GroupProblem",
    "Partition",
    "apart",
    "best_partition",
    "check_grouping",
    "check_size",
    "placed",
    "together",
]
