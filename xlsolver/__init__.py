"""Divide a quantity among destinations for the provably best return.

>>> allocate([[45, 20, 50], [70, 45, 70], [90, 75, 80]], total=5).units
(1, 3, 1)

What this module exports, the cell functions in `xlsolver.udfs` and the command line are the public interface.
"""

from xlsolver.api import allocate, evaluate, frontier, policy, schedule, stage_table, top_plans
from xlsolver.errors import InfeasibleError, InputError, LimitError
from xlsolver.model import Frontier, Plan, PolicyStep, StageTable

__all__ = [
    "Frontier",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "Plan",
    "PolicyStep",
    "StageTable",
    "allocate",
    "evaluate",
    "frontier",
    "policy",
    "schedule",
    "stage_table",
    "top_plans",
]
