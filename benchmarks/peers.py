"""General solvers on the same problems: a yes-or-no variable per option, run to a gap of zero.

Each gives (seconds, value). The seconds leave out building the model; the value is None without a proof.
"""

import time

import numpy as np


def highs(returns, units, total, at_most=False, seconds=60):
    """`returns` and `units` have a row per amount, or `units` is one list. NaN is not on offer."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    earned, amounts, destinations = _options(returns, units)
    count = len(earned)
    constraints = [
        LinearConstraint(coo_array((np.ones(count), (destinations, np.arange(count)))), 0, 1),
        LinearConstraint(amounts[None], 0 if at_most else total, total),
    ]
    options = {"mip_rel_gap": 0, "time_limit": seconds}
    start = time.perf_counter()
    result = milp(-earned, constraints=constraints, integrality=1, bounds=Bounds(0, 1), options=options)
    elapsed = time.perf_counter() - start
    return elapsed, float(earned[result.x > 0.5].sum()) if result.status == 0 else None


def cp_sat(returns, units, total, at_most=False, seconds=60):
    from ortools.sat.python import cp_model

    earned, amounts, destinations = _options(returns, units)
    model = cp_model.CpModel()
    taken = np.array([model.new_bool_var("") for _ in earned])
    for destination in np.unique(destinations):
        model.add_at_most_one(taken[destinations == destination].tolist())
    spent = cp_model.LinearExpr.weighted_sum(taken.tolist(), amounts.astype(int).tolist())
    model.add(spent <= total if at_most else spent == total)
    weights = earned.astype(int) if (earned == np.rint(earned)).all() else earned
    model.maximize(cp_model.LinearExpr.weighted_sum(taken.tolist(), weights.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    start = time.perf_counter()
    status = solver.solve(model)
    elapsed = time.perf_counter() - start
    if status != cp_model.OPTIMAL:
        return elapsed, None
    return elapsed, float(earned[[solver.boolean_value(option) for option in taken]].sum())


def _options(returns, units):
    returns = np.asarray(returns, dtype=float)
    amounts = np.broadcast_to(np.reshape(units, (len(returns), -1)), returns.shape)
    offered = ~np.isnan(returns)
    return returns[offered], amounts[offered].astype(float), np.nonzero(offered)[1]
