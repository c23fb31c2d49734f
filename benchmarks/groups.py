"""Groupings beside HiGHS alone and CP-SAT. Prints Markdown, and stops if proven optima differ.

python -m benchmarks.groups [targets] [limits]
"""

import math
import multiprocessing
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

import xlsolver
from benchmarks.solver import heading, require, row, show

SECONDS, SEEDS, CAPACITY = 10, 5, 24_000


class Case(NamedTuple):
    """Even groups, or with no `groups` the fewest within the capacity. Weights are drawn from `low` to `high`."""

    things: int
    groups: int | None
    low: int
    high: int
    same_size: bool = False

    def __str__(self):
        into = (
            "the fewest trucks" if self.groups is None else f"{self.groups} even teams{' of one size' * self.same_size}"
        )
        return f"{self.things:,} into {into}, from {self.low:,} to {self.high:,}"

    def weights(self, seed):
        return np.random.default_rng(seed).integers(self.low, self.high + 1, self.things)


TARGETS = (
    Case(40, 4, 1_000, 2_500),
    Case(40, 4, 1_000, 2_500, same_size=True),
    Case(200, 10, 1_000, 2_500, same_size=True),
    Case(100, None, 2_000, 16_000),
    Case(100, None, 5_400, 15_800),
)
LIMITS = (
    Case(20, 4, 1_000, 2_500, same_size=True),
    Case(30, 10, 1_000, 2_500),
    Case(60, 20, 1_000, 2_500),
    Case(60, 10, 1_000, 1_000_000),
    Case(40, 4, 10_000, 5_000_000),
    Case(2_000, 100, 1_000, 2_500, same_size=True),
    Case(500, None, 2_000, 16_000),
)


def ours(case, seed):
    """The seconds, with reading, and the value if it was proven."""
    table = {"Name": [f"Lot {place}" for place in range(case.things)], "Weight": case.weights(seed)}
    goal, limits = "min groups", f"Weight <= {CAPACITY} per group"
    if case.groups:
        goal, limits = "even Weight", f"count = {case.things // case.groups} per group" * case.same_size
    start = time.perf_counter()
    try:
        value = xlsolver.group(table, case.groups, goal, limits, seconds=SECONDS).value
    except xlsolver.TimeLimitError:
        value = None
    return time.perf_counter() - start, value


def textbook(case, seed):
    """Costs, upper bounds, and rows with their two sides. There is a variable for each pair, then those of the goal."""
    from scipy.sparse import bmat, eye, kron

    weights = case.weights(seed)
    count = case.groups or math.ceil(1.25 * weights.sum() / CAPACITY) + 1
    in_one, loads = kron(eye(case.things), np.ones((1, count))), kron(weights[None], eye(count))
    if case.groups is None:
        blocks, sides = [[in_one, None], [loads, -CAPACITY * eye(count)]], [(1, 1), (-np.inf, 0)]
        costs, highs = np.ones(count), np.ones(count)
    else:
        largest, smallest = (-np.outer(np.ones(count), end) for end in ([1, 0], [0, 1]))
        blocks, sides = [[in_one, None], [loads, largest], [loads, smallest]], [(1, 1), (-np.inf, 0), (0, np.inf)]
        costs, highs = np.array([1, -1]), np.full(2, weights.sum())
    if case.same_size:
        blocks.append([kron(np.ones((1, case.things)), eye(count)), None])
        sides.append((case.things // count,) * 2)
    pairs, ends = np.ones(case.things * count), np.repeat(sides, [block[0].shape[0] for block in blocks], axis=0)
    return np.append(0 * pairs, costs), np.append(pairs, highs), bmat(blocks, format="csr"), *ends.T


def highs(case, seed):
    from scipy.optimize import Bounds, LinearConstraint, milp

    costs, most, *rows = textbook(case, seed)
    start, options = time.perf_counter(), {"mip_rel_gap": 0, "time_limit": SECONDS}
    result = milp(costs, constraints=LinearConstraint(*rows), integrality=1, bounds=Bounds(0, most), options=options)
    return time.perf_counter() - start, round(result.fun) if result.status == 0 else None


def cp_sat(case, seed):
    from ortools.sat.python import cp_model

    costs, most, matrix, lows, highs = textbook(case, seed)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    variables = np.array([model.new_int_var(0, int(high), "") for high in most])
    for entries, *ends in zip(matrix, lows, highs, strict=True):
        total = cp_model.LinearExpr.weighted_sum(variables[entries.indices].tolist(), entries.data.astype(int).tolist())
        model.add_linear_constraint(total, *np.clip(ends, -(2**40), 2**40).astype(np.int64).tolist())
    model.minimize(cp_model.LinearExpr.weighted_sum(variables.tolist(), costs.astype(int).tolist()))
    solver.parameters.max_time_in_seconds, start = SECONDS, time.perf_counter()
    status = solver.solve(model)
    return time.perf_counter() - start, round(solver.objective_value) if status == cp_model.OPTIMAL else None


def summary(results):
    proven = [seconds for seconds, value in results if value is not None]
    spread = f", median {show(statistics.median(proven))}, most {show(max(proven))}" if proven else ""
    return f"{len(proven)} of {len(results)}{spread}"


def targets():
    heading(f"Proven within {SECONDS} s", "Case", "xlsolver", "HiGHS alone", "CP-SAT")
    # OR-Tools brings a HiGHS of its own, which cannot be loaded beside ours.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        for case in TARGETS:
            own, peers = (
                [ours(case, seed) for seed in range(SEEDS)],
                [highs(case, 0), apart.submit(cp_sat, case, 0).result()],
            )
            require(len({value for _, value in (own[0], *peers)} - {None}) <= 1, case)
            row(case, summary(own), *("no proof" if value is None else show(seconds) for seconds, value in peers))


def limits():
    heading("Where it stops", "Case", f"Proven within {SECONDS} s")
    for case in LIMITS:
        row(case, summary([ours(case, seed) for seed in range(SEEDS)]))


if __name__ == "__main__":
    for part in sys.argv[1:] or ["targets", "limits"]:
        {"targets": targets, "limits": limits}[part]()
