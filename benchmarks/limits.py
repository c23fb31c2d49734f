"""Several limits at once, beside HiGHS alone and CP-SAT. Prints Markdown, and stops if any optima differ.

python -m benchmarks.limits [SECTION...]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

import numpy as np

from benchmarks.problems import SHAPES, curves
from benchmarks.solver import heading, row, show, times
from xlsolver.model import best_plan, make_problem
from xlsolver.model.milp import TimeLimitError, best_plans_within, best_selections
from xlsolver.tables.lists.reading import read_selection
from xlsolver.tables.rules import read_plan_limits

SECONDS = float(os.environ.get("BENCHMARK_SECONDS", 20))


class Peer(NamedTuple):
    """The highest `values` @ x, for whole x from 0 to `most`. A limit is (columns, factors, low or None, high)."""

    values: np.ndarray
    most: np.ndarray
    limits: list


def highs(values, most, limits):
    import highspy

    solver, columns = highspy.Highs(), np.arange(len(values), dtype=np.int32)
    for option in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": SECONDS}.items():
        solver.setOptionValue(*option)
    solver.addVars(len(values), np.zeros(len(values)), most.astype(float))
    solver.changeColsCost(len(values), columns, -values.astype(float))
    solver.changeColsIntegrality(len(values), columns, np.ones(len(values), np.uint8))
    for used, factors, low, high in limits:
        solver.addRow(-np.inf if low is None else low, high, len(used), used.astype(np.int32), factors.astype(float))
    start = time.process_time()
    solver.run()
    seconds, is_proven = time.process_time() - start, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return seconds, float(values @ np.rint(solver.getSolution().col_value)) if is_proven else None


def cp_sat(values, most, limits):
    from ortools.sat.python import cp_model

    model, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    taken = np.array([model.new_int_var(0, int(bound), "") for bound in most])
    for used, factors, low, high in limits:
        reached = total(taken[used].tolist(), factors.astype(int).tolist())
        model.add_linear_constraint(reached, cp_model.INT_MIN if low is None else int(low), int(high))
    model.maximize(total(taken.tolist(), (values if (values % 1).any() else values.astype(int)).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 1
    start = time.process_time()
    is_proven = solver.solve(model) == cp_model.OPTIMAL
    return time.process_time() - start, float(values @ list(map(solver.value, taken))) if is_proven else None


def ours(work):
    start = time.process_time()
    try:
        value = work().value
    except TimeLimitError:
        value = None
    return time.process_time() - start, value


def compare(name, work, peer, scale=1):
    """Prints a row, and gives how many times faster than HiGHS alone we are. `scale` is the peer's to our values."""
    seconds, value = ours(work)
    results = [(seconds, value and value * scale), *(solver(*peer) for solver in PEERS)]
    proven = [value for _, value in results if value is not None]
    if proven and not np.allclose(proven, proven[0], rtol=1e-9, atol=0):
        sys.exit(f"{name}: the optima differ: {proven}")
    ratio = results[1][0] / seconds if PEERS else 1
    cells = ("no proof in " * (value is None) + show(seconds) for seconds, value in results)
    row(name, *cells, "" if value is None or not PEERS else "over " * (results[1][1] is None) + times(ratio))
    return ratio


def curves_case(shape, whole, seed=0):
    """Two overlapping groups of destinations may each take 80% of what they would without a limit."""
    returns, total = curves(shape, 50, 200, whole, seed), 3000
    rng, free = (
        np.random.default_rng(seed),
        np.array(best_plan(make_problem(returns, total, units=range(1, 201))).units),
    )
    groups = [np.isin(np.arange(50), rng.choice(50, 25, replace=False)) * rng.integers(1, top, 50) for top in (2, 4)]
    bounds = [int(0.8 * factors @ free) for factors in groups]
    limits = [
        " + ".join(f"{factor} * Destination {place + 1}" for place, factor in enumerate(factors) if factor)
        + f" <= {bound}"
        for factors, bound in zip(groups, bounds, strict=True)
    ]

    def work():
        problem = make_problem(returns, total, units=range(1, 201))
        return best_plans_within(problem, read_plan_limits(limits, problem.names), seconds=SECONDS)[0]

    options, amounts, destinations = np.arange(returns.size), np.arange(1, 201).repeat(50), np.tile(np.arange(50), 200)
    rows = [(options[place::50], np.ones(200), None, 1) for place in range(50)] + [(options, amounts, total, total)]
    rows += [(options, it[destinations] * amounts, None, bound) for it, bound in zip(groups, bounds, strict=True)]
    return work, Peer(returns.ravel(), np.ones(returns.size), rows)


def list_case(size, budgets, groups=False, tied=False, cents=False, most=1, seed=0):
    """Each budget is 30% of all its costs. A `tied` value is its project's mean cost and up to half as much again.

    With `groups`, there is a department for every 5 projects, which may have 2, and 1 project in 20 needs another.
    """
    rng, top = np.random.default_rng(seed), 10**9 if cents else 1000
    costs = rng.integers(top // 100, top, (budgets, size))
    values = (costs.mean(axis=0) + rng.uniform(0, top / 2, size) if tied else rng.uniform(1, top, size)).astype(
        np.int64
    )
    pieces, scale = rng.integers(most // 2 + 1, most + 1, size), 100 if cents else 1
    bounds, everything, departments = costs @ pieces * 3 // 10, np.arange(size), rng.integers(0, size // 5 + 1, size)
    table = {"Project": [f"P{place}" for place in everything], "NPV": values / scale, "Department": departments}
    table |= {"Pieces": pieces} | {f"Year {year}": column / scale for year, column in enumerate(costs)}
    limits = [[f"Year {year}", "<=", bound / scale] for year, bound in enumerate(bounds)] + ["each <= Pieces"] * (
        most > 1
    )
    rows = [(everything, column, None, bound) for column, bound in zip(costs, bounds, strict=True)]
    if groups:
        pairs = rng.permutation(size)[: size // 20 * 2].reshape(-1, 2)
        limits += ["count <= 2 per Department", *(f"P{first} needs P{second}" for first, second in pairs)]
        members = [np.flatnonzero(departments == department) for department in np.unique(departments)]
        rows += [(used, np.ones(len(used)), None, 2) for used in members]
        rows += [(pair, np.array([1, -1]), None, 0) for pair in pairs]

    def work():
        return best_selections(read_selection(table, "NPV", limits).problem, seconds=SECONDS)[0]

    return work, Peer(values, pieces, rows), scale


def plans():
    heading("50 x 200 with two more limits", "Returns", *COLUMNS)
    ratios = [
        compare(f"{shape}, {'whole' if whole else 'decimal'}", *curves_case(shape, whole))
        for shape in SHAPES
        for whole in (True, False)
    ]
    print(f"\nGeometric mean: {times(geometric_mean(ratios))}. Least: {times(min(ratios))}.")


def lists():
    heading("Lists: the slowest of five seeds", "List", *COLUMNS)
    for size, budgets, groups in ((50, 5, False), (500, 3, True)):
        for values, options in VALUES.items():
            cases = [list_case(size, budgets, groups, **options, seed=seed) for seed in range(5)]
            seconds = [ours(work)[0] for work, *_ in cases]
            name = f"{size} projects, {budgets} budgets{', groups' * groups}; {values} (median {show(median(seconds))})"
            compare(name, *cases[np.argmax(seconds)])
    compare("50 goods, millions of each, 3 budgets", *list_case(50, 3, most=5_000_000))


def reach():
    heading("Where it stops", "List", *COLUMNS)
    for size, budgets in ((10_000, 2), (1000, 5), (100, 10), (250, 10)):
        compare(f"{size:,} projects, {budgets} budgets; unrelated", *list_case(size, budgets))
    for size, budgets in ((100, 5), (250, 5)):
        compare(f"{size:,} projects, {budgets} budgets; tied to costs", *list_case(size, budgets, tied=True))


def long_lists():
    """The whole command, from a file. Peak memory needs Linux or macOS."""
    heading("100,000 rows under one limit", "Figures", "Time", "Peak memory")
    rng = np.random.default_rng(0)
    for name, top, scale, most in (
        ("whole", 1000, 1, 1),
        ("to the cent", 10**7, 100, 1),
        ("up to 10 of each", 1000, 1, 10),
        ("up to 5,000,000 of each", 1000, 1, 5_000_000),
    ):
        costs, values = rng.integers(1, top, (2, 100_000)) / scale
        lines = (
            f"Item {place},{cost:.10g},{value:.10g}\n"
            for place, (cost, value) in enumerate(zip(costs, values, strict=True))
        )
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "list.csv")).write_text("Item,Cost,Value\n" + "".join(lines))
            limits = f"Cost <= {costs.sum() * most // 3:.0f}; each <= {most}"
            command = [sys.executable, "-m", "xlsolver", "select", path, "--goal", "Value", "--limit", limits, "--json"]
            _, status, usage = os.wait4(
                subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).pid, 0
            )
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        row(name, "no proof" if status else show(usage.ru_utime + usage.ru_stime), f"{megabytes:,.0f} MB")


VALUES = {"unrelated": {}, "tied to costs": {"tied": True}, "millions, to the cent": {"cents": True}}
PEERS = (highs, cp_sat)
COLUMNS = ("xlsolver", "HiGHS alone", "CP-SAT", "Faster than HiGHS by")
SECTIONS = {section.__name__: section for section in (plans, lists, reach, long_lists)}

if __name__ == "__main__":
    ours(list_case(10, 2)[0])  # Loading HiGHS is no part of any one case.
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
