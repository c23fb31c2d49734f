"""The mathematics: the resource allocation problem, and the algorithms that solve it.

`problem` states it, and `recursion` solves it by the paper's dynamic program (equations 7 and 8). `knapsack` gets the
same plans far faster, as a multiple-choice knapsack problem. `milp` takes further limits, as a mixed-integer linear
program. `schedule` is equation 1 and apportionment.
"""

from xlsolver.model.answers import best_plan, best_plans, frontier_of, policy_steps, stage_of, stage_shape, stages_of
from xlsolver.model.knapsack.frontier import Frontier
from xlsolver.model.plans import Plan, PolicyStep, plan_value
from xlsolver.model.problem import OBJECTIVES, SPENDS, Problem, make_problem
from xlsolver.model.recursion import StageTable
from xlsolver.model.schedule.apportionment import METHODS
from xlsolver.model.schedule.scheduler import WEIGHTINGS, schedule_of
from xlsolver.model.sensitivity import Sensitivity, sensitivity_of

__all__ = [
    "METHODS",
    "OBJECTIVES",
    "SPENDS",
    "WEIGHTINGS",
    "Frontier",
    "Plan",
    "PolicyStep",
    "Problem",
    "Sensitivity",
    "StageTable",
    "best_plan",
    "best_plans",
    "frontier_of",
    "make_problem",
    "plan_value",
    "policy_steps",
    "schedule_of",
    "sensitivity_of",
    "stage_of",
    "stage_shape",
    "stages_of",
]
