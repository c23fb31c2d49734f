"""Grids beside HiGHS alone, CP-SAT and SciPy's linear_sum_assignment. Prints Markdown, and stops if optima differ.

python -m benchmarks.grids [plain] [hard]
"""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

import xlsolver
from benchmarks.solver import clock, heading, require, row, show, timed, times
from xlsolver.udfs import DPASSIGN

PEER_SECONDS = 20
NO_PROOF = f"no proof in {PEER_SECONDS} s"


class Case(NamedTuple):
    """The least cost, with each column given its `demand` and each row's `weights` within its `supply`."""

    costs: np.ndarray
    supply: np.ndarray
    demand: np.ndarray
    weights: np.ndarray | None = None  # of one unit in each column
    fixed: np.ndarray | None = None  # for each row that is used

    def arguments(self):
        """As Excel hands them over."""
        goal, supply = "min", "each row <= Supply"
        beside, below = {"Supply": self.supply}, {"Demand": self.demand}
        if self.weights is not None:
            below["Hours"], supply = self.weights, "Hours <= Supply per row"
        if self.fixed is not None:
            beside["Fixed"], goal = self.fixed, "min cells + Fixed once"
        body = np.column_stack([self.costs, *beside.values()]).astype(float).tolist()
        grid = [
            [None, *(f"Store {column + 1}" for column in range(len(self.demand))), *beside],
            *([f"Plant {place + 1}", *figures] for place, figures in enumerate(body)),
            *([name, *map(float, figures), *[None] * len(beside)] for name, figures in below.items()),
        ]
        return grid, goal, f"{supply}; each column = Demand"


def assignment(size):
    ones = np.ones(size, int)
    return Case(np.random.default_rng(size).integers(1, 1000, (size, size)), ones, ones)


def transport(size, scale=100):
    rng = np.random.default_rng(size)
    plants, stores = rng.random((2, size, 2))
    costs = np.rint(1000 * np.linalg.norm(plants[:, None] - stores, axis=2)).astype(int)
    demand = rng.integers(scale // 10, scale, size)
    return Case(costs, rng.permutation(demand) + scale // 20, demand)


def generalised_assignment(people, jobs):
    rng = np.random.default_rng(jobs)
    hours = rng.integers(5, 26, jobs)
    available = np.full(people, int(1.1 * hours.sum() / people))
    return Case(rng.integers(10, 51, (people, jobs)), available, np.ones(jobs, int), weights=hours)


def facility_location(sites, customers):
    rng = np.random.default_rng(customers)
    costs = np.rint(100 * np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((customers, 2)), axis=2)).astype(int)
    return Case(costs, np.full(sites, customers // 3), np.ones(customers, int), fixed=rng.integers(100, 300, sites))


def highs_alone(case):
    """Seconds and value, without building the model. A plain case is given as the linear program that it is."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import diags_array, eye_array, hstack, kron, vstack

    height, width = case.costs.shape
    weights = np.ones(width) if case.weights is None else case.weights
    rows, columns = kron(eye_array(height), weights[None]), kron(np.ones((1, height)), eye_array(width))
    costs, caps, most = case.costs.ravel(), case.supply, np.inf
    if case.fixed is not None:
        links = hstack([eye_array(costs.size), -kron(eye_array(height), case.demand[:, None])])
        rows = vstack([hstack([rows, -diags_array(case.supply.astype(float))]), links])
        columns, caps = hstack([columns, np.zeros((width, height))]), 0
        costs, most = np.append(costs, case.fixed), np.append(np.full(costs.size, np.inf), np.ones(height))
    is_plain = case.weights is None and case.fixed is None
    seconds, result = timed(
        milp,
        costs,
        constraints=[LinearConstraint(rows, -np.inf, caps), LinearConstraint(columns, case.demand, case.demand)],
        integrality=int(not is_plain),
        bounds=Bounds(0, most),
        options={"mip_rel_gap": 0, "time_limit": PEER_SECONDS, "presolve": not is_plain},
    )
    return seconds, int(costs @ np.rint(result.x).astype(int)) if result.status == 0 else None


def cp_sat(case):
    from ortools.sat.python import cp_model

    model, weighted = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    sent = np.array([[model.new_int_var(0, most, "") for most in case.demand.tolist()] for _ in case.supply])
    weights = [1] * len(case.demand) if case.weights is None else case.weights.tolist()
    cost = weighted(sent.ravel().tolist(), case.costs.ravel().tolist())
    for place, supply in enumerate(case.supply.tolist()):
        is_used = 1 if case.fixed is None else model.new_bool_var("")
        model.add(weighted(sent[place].tolist(), weights) <= supply * is_used)
        if case.fixed is not None:
            cost += int(case.fixed[place]) * is_used
            for cell, most in zip(sent[place], case.demand.tolist(), strict=True):
                model.add(cell <= most * is_used)
    for cells, demand in zip(sent.T, case.demand.tolist(), strict=True):
        model.add(cp_model.LinearExpr.sum(cells.tolist()) == demand)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = PEER_SECONDS
    start = clock()
    status = solver.solve(model)
    return clock() - start, round(solver.objective_value) if status == cp_model.OPTIMAL else None


def hungarian(case):
    from scipy.optimize import linear_sum_assignment

    seconds, pairs = timed(linear_sum_assignment, case.costs)
    return seconds, int(case.costs[pairs].sum())


def _solved(case):
    arguments = case.arguments()
    try:
        seconds, best = timed(xlsolver.assign, *arguments, seconds=PEER_SECONDS)
    except xlsolver.TimeLimitError:
        return None, None, ""
    if sys.platform != "linux":
        return seconds, best.value, ""
    # The peak of this process alone. `getrusage` would count that of the process which started it.
    with open("/proc/self/status", encoding="ascii") as status:
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    return seconds, best.value, f"{peak / 1000:,.0f} MB"


def compare(name, case, *peers):
    """xlsolver runs in a process of its own, whose peak memory includes Python and HiGHS."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        seconds, value, memory = fresh.submit(_solved, case).result()
    cells = []
    for peer in peers:
        taken, found = peer(case)
        require(None in (found, value) or found == value, name)
        ratio = f", {times(taken / seconds)}" if seconds else ""
        cells.append(NO_PROOF if found is None else show(taken) + ratio)
    row(name, show(seconds) if seconds else NO_PROOF, memory, *cells)


def plain():
    heading("Transport and assignment", "Grid", "xlsolver", "Memory", "HiGHS alone", "CP-SAT", "linear_sum_assignment")
    for size in (100, 500):
        compare(f"assignment, {size} x {size}", assignment(size), highs_alone, cp_sat, hungarian)
        compare(f"transport, {size} x {size}", transport(size), highs_alone, cp_sat)
        compare(f"transport in millions, {size} x {size}", transport(size, 10_000_000), highs_alone, cp_sat)
    products = np.outer(*[np.arange(1, 201)] * 2)
    compare(
        "assignment, costs i x j, 200 x 200", assignment(200)._replace(costs=products), highs_alone, cp_sat, hungarian
    )
    start, result = time.perf_counter(), DPASSIGN(*transport(500).arguments())
    require(not isinstance(result, str), f"DPASSIGN at 500 x 500: {result}")
    print(f"\nAll of DPASSIGN on the transport grid of 500 x 500: {show(time.perf_counter() - start)} by the clock.")


def hard():
    heading("Weights and fixed charges", "Grid", "xlsolver", "Memory", "HiGHS alone", "CP-SAT")
    for size in ((5, 40), (10, 100), (20, 200)):
        compare("generalised assignment, {} x {}".format(*size), generalised_assignment(*size), highs_alone, cp_sat)
    for size in ((10, 50), (30, 100), (50, 200)):
        compare("facility location, {} x {}".format(*size), facility_location(*size), highs_alone, cp_sat)


if __name__ == "__main__":
    for section in (plain, hard):
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            section()
