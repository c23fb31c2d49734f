"""Naming a smallest set of rules that no plan can meet: a minimum irreducible infeasible subset, found by the
implicit hitting set method."""

from collections.abc import Callable, Sequence

import numpy as np

from xlsolver.errors import InfeasibleError, LimitError
from xlsolver.model.milp.clock import Clock
from xlsolver.model.milp.exact import wholes
from xlsolver.model.milp.program import Program, Rows
from xlsolver.model.milp.rules import Rule
from xlsolver.model.milp.solver import solve

# Given some of the rules: those of the others that a plan which meets them breaks, or None if no plan meets them.
Trial = Callable[[list[Rule]], list[Rule] | None]


def smallest_conflict(rules: Sequence[Rule], trial: Trial, clock: Clock) -> list[Rule] | None:
    """For rules that are known to conflict. None if the time runs out first.

    A set that conflicts holds at least one of the rules that any plan breaks. So try the smallest set that does so
    for every plan seen. Either it conflicts, or it yields one more plan.
    """
    places = {rule: place for place, rule in enumerate(rules)}
    each_plan: list[Rows] = []
    suspects: list[Rule] = []
    try:
        while len(suspects) < len(rules) and (broken := trial(suspects)) is not None:
            clock.tell("There is no plan. Finding the rules that conflict")
            clock.check()
            each_plan.append(Rows.one(np.array([places[rule] for rule in broken]), wholes([-1] * len(broken)), -1))
            ones = np.ones(len(rules), np.int64)
            hitting_set = Program(-np.ones(len(rules)), True, 0 * ones, ones, Rows.joined(each_plan))
            (fewest,) = solve(hitting_set, clock.silent())
            suspects = [rules[place] for place in np.flatnonzero(fewest.values).tolist()]
    except LimitError:
        return None
    return suspects


def no_plan_meets(conflict: Sequence[Rule] | None, given: str) -> InfeasibleError:
    """`given` ends the sentence with what else holds, such as the total."""
    if conflict is None:
        return InfeasibleError(
            f"no feasible plan: the rules cannot all hold{given}. Time ran out before it was known which conflict."
        )
    *others, last = (f'"{rule.text}"' for rule in conflict)
    if not others:
        return InfeasibleError(f"no feasible plan: the rule {last} cannot hold{given}. Loosen it.")
    return InfeasibleError(
        f"no feasible plan: the rules {', '.join(others)} and {last} cannot {'all' if others[1:] else 'both'} "
        f"hold{given}. Loosen one of them."
    )
