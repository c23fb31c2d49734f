"""Plans under several limits at once, by mixed-integer linear programming.

`rules` holds goals and rules as plain values, and checks a plan against them exactly. `formulation` turns a list
into a `program`, and `allocations` does so for a table of returns. `solver` picks the method for a program, and has
HiGHS do the branching. `selections` is the way in for lists, grids and groups: it adds what `one_limit`,
`unbounded`, `shadow_prices` and `conflicts` know.
"""

from xlsolver.model.milp.allocations import best_plans_within, sensitivity_within
from xlsolver.model.milp.clock import DEFAULT_SECONDS, Clock, Progress, Seconds, TimeLimitError, Within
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
    check_each_limit,
    check_rules,
    check_selection,
)
from xlsolver.model.milp.selections import Selection, UnboundedError, best_selections, held_back_by_default
from xlsolver.model.milp.shadow_prices import ShadowPrice

__all__ = [
    "DEFAULT_SECONDS",
    "FRACTION_TOLERANCE",
    "NO_SUM",
    "Charge",
    "Check",
    "Clock",
    "Each",
    "Limit",
    "ListProblem",
    "Outcome",
    "Progress",
    "Rule",
    "Seconds",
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
