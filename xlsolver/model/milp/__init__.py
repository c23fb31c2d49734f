"""The best plan under several limits at once, for a list or for a table of returns.

`rules` holds the rules as plain values, and `checking` holds a plan to them in exact arithmetic. `selections` and
`plans` turn a problem into a `program` of whole numbers. One limit goes to our own search (`one_limit`). For more,
`prices` and `rounds` rule out most options, and `proof` has HiGHS search the rest. Large quantities are first made
small, by `patterns`, `shells` and `lattice`.
"""

from xlsolver.model.milp.allocations import best_plans_within, sensitivity_within
from xlsolver.model.milp.clock import DEFAULT_SECONDS, Progress, TimeLimitError
from xlsolver.model.milp.rules import (
    FRACTION_TOLERANCE,
    NO_SUM,
    Charge,
    Check,
    Each,
    Limit,
    ListProblem,
    Outcome,
    Rule,
    Sum,
    Within,
    check_each_limit,
    check_rules,
    check_selection,
)
from xlsolver.model.milp.selections import Selection, ShadowPrice, best_selections, held_back_by_default
from xlsolver.model.milp.unbounded import UnboundedError

__all__ = [
    "DEFAULT_SECONDS",
    "FRACTION_TOLERANCE",
    "NO_SUM",
    "Charge",
    "Check",
    "Each",
    "Limit",
    "ListProblem",
    "Outcome",
    "Progress",
    "Rule",
    "Selection",
    "ShadowPrice",
    "Sum",
    "TimeLimitError",
    "UnboundedError",
    "Within",
    "best_plans_within",
    "best_selections",
    "check_each_limit",
    "check_rules",
    "check_selection",
    "held_back_by_default",
    "sensitivity_within",
]
