"""The mathematics: the resource allocation problem, and the algorithms that solve it.

"The paper" is Amuji et al. (2022), doi:10.14254/jsdtl.2022.7-2.5.

    problem      one total to divide among destinations, each with its own returns
    answers      the way in: the best plans, the stage tables and the value function
    recursion    Bellman's recursion, as the paper has it (equations 7 and 8)
    knapsack     the same plans far faster, as a multiple-choice knapsack problem
    sensitivity  the best plan through every option
    curves       linear and monotone cubic interpolation of returns
    milp         several limits, as a mixed-integer linear program
    grids        the transportation and assignment problems
    groups       number partitioning and bin packing
    schedule     apportionment in proportion to weights (the paper's equation 1)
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
