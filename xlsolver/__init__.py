"""Divide a quantity among destinations for the provably best return.

>>> allocate([[45, 20, 50], [70, 45, 70], [90, 75, 80]], total=5).units
(1, 3, 1)

What this module exports, the cell functions in `xlsolver.udfs` and the command line are the public interface.
"""

from xlsolver.api import (
    allocate,
    assign,
    check,
    curve,
    evaluate,
    frontier,
    group,
    policy,
    schedule,
    select,
    sensitivity,
    split,
    stage_table,
    top_plans,
)
from xlsolver.errors import InfeasibleError, InputError, LimitError
from xlsolver.model import Frontier, Plan, PolicyStep, Sensitivity, StageTable
from xlsolver.model.curves import Curves
from xlsolver.model.grids import Assignment
from xlsolver.model.milp import Check, Outcome, Selection, TimeLimitError
from xlsolver.tables.groups.results import Grouping

__version__ = "0.3.0"

__all__ = [
    "Assignment",
    "Check",
    "Curves",
    "Frontier",
    "Grouping",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "Outcome",
    "Plan",
    "PolicyStep",
    "Selection",
    "Sensitivity",
    "StageTable",
    "TimeLimitError",
    "allocate",
    "assign",
    "check",
    "curve",
    "evaluate",
    "frontier",
    "group",
    "policy",
    "schedule",
    "select",
    "sensitivity",
    "split",
    "stage_table",
    "top_plans",
]
