"""Several limits at once, beside HiGHS alone and CP-SAT. Prints Markdown, and stops if any optima differ.

python -m benchmarks.limits [SECTION...] [--seeds N] [--seconds N] [--no-cp-sat] [--only TEXT]
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

import xlsolver
from benchmarks import families as list_families
from benchmarks.problems import SHAPES, curves
from benchmarks.solver import heading, row, show, times
from xlsolver.model import best_plan, make_problem
from xlsolver.model.milp import TimeLimitError, best_plans_within
from xlsolver.tables.rules import read_plan_limits

SECONDS = 10.0
# Nobody notices a difference below this.
LEAST_SECONDS = 0.05


class Peer(NamedTuple):
    """The highest `values` @ x, for whole x from 0 to `most`. A limit is (columns, factors, low, high), with None
    for no bound."""

    values: np.ndarray
    most: np.ndarray
    limits: list


class Case(NamedTuple):
    """`work` takes a time limit. `scale` turns the value of its plan into the peer's."""

    work: object
    peer: Peer
    scale: float = 1


class Run(NamedTuple):
    """Processor time, and the value if it was proven."""

    seconds: float
    value: float | None


def highs(values, most, limits, seconds=60):
    import highspy

    solver, columns = highspy.Highs(), np.arange(len(values), dtype=np.int32)
    for option in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": float(seconds)}.items():
        solver.setOptionValue(*option)
    solver.addVars(len(values), np.zeros(len(values)), most.astype(float))
    solver.changeColsCost(len(values), columns, -values.astype(float))
    solver.changeColsIntegrality(len(values), columns, np.ones(len(values), np.uint8))
    for used, factors, low, high in limits:
        sides = -np.inf if low is None else low, np.inf if high is None else high
        solver.addRow(*sides, len(used), used.astype(np.int32), factors.astype(float))
    start = time.process_time()
    solver.run()
    seconds, is_proven = time.process_time() - start, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Run(seconds, float(values @ np.rint(solver.getSolution().col_value)) if is_proven else None)


def cp_sat(values, most, limits, seconds):
    from ortools.sat.python import cp_model

    model, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    taken = np.array([model.new_int_var(0, int(bound), "") for bound in most])
    for used, factors, low, high in limits:
        sides = cp_model.INT_MIN if low is None else int(low), cp_model.INT_MAX if high is None else int(high)
        model.add_linear_constraint(total(taken[used].tolist(), factors.astype(int).tolist()), *sides)
    model.maximize(total(taken.tolist(), (values if (values % 1).any() else values.astype(int)).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    start = time.process_time()
    is_proven = solver.solve(model) == cp_model.OPTIMAL
    return Run(time.process_time() - start, float(values @ list(map(solver.value, taken))) if is_proven else None)


def ours(case, seconds):
    start = time.process_time()
    try:
        value = case.work(seconds).value * case.scale
    except TimeLimitError:
        value = None
    return Run(time.process_time() - start, value)


def compare(title, makers, options):
    """A row for each maker of cases, with the geometric mean over the seeds.

    A case that neither we nor HiGHS proved says nothing about speed, and is left out of the ratios.
    """
    peers = {"HiGHS alone": highs} | ({} if options.no_cp_sat else {"CP-SAT": cp_sat})
    heading(title, "Case", "xlsolver", *peers, "Faster than HiGHS by")
    ratios, missed = [], []
    for name, make in makers.items():
        if options.only not in name:
            continue
        runs = []
        for seed in range(options.seeds):
            case = make(seed=seed)
            runs.append([ours(case, options.seconds), *(it(*case.peer, options.seconds) for it in peers.values())])
            proven = [run.value for run in runs[-1] if run.value is not None]
            if proven and not np.allclose(proven, proven[0], rtol=1e-9, atol=0):
                sys.exit(f"{name}, seed {seed}: the optima differ: {runs[-1]}")
        missed += [name for own, alone, *_ in runs if own.value is None and alone.value is not None]
        own_ratios = [
            max(alone.seconds, LEAST_SECONDS) / max(own.seconds, LEAST_SECONDS)
            for own, alone, *_ in runs
            if own.value is not None or alone.value is not None
        ]
        row(name, *map(summary, zip(*runs, strict=True)), times(geometric_mean(own_ratios)) if own_ratios else "")
        ratios += own_ratios
    if ratios:
        print(f"\nGeometric mean of {len(ratios)} cases: {times(geometric_mean(ratios))}. Least: {times(min(ratios))}.")
    print(f"Proven by HiGHS alone and not by xlsolver: {', '.join(missed) or 'none'}.")


def summary(runs):
    unproven = sum(run.value is None for run in runs)
    seconds = show(math.exp(np.mean([math.log(max(run.seconds, 1e-4)) for run in runs])))
    return seconds + f" ({unproven} unproven)" * bool(unproven)


def family_case(name, seed):
    _, table, goal, limits, model, _ = list_families.case(name, seed)
    sign = 1 if model.maximises else -1
    rows = [(np.array(list(terms), int), np.array(list(terms.values())), *sides) for terms, *sides in model.rows]
    peer = Peer(sign * np.array(model.costs), np.array(model.most), rows)
    return Case(lambda seconds: xlsolver.select(table, goal, limits, seconds=seconds), peer, sign * model.scale)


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

    def work(seconds):
        problem = make_problem(returns, total, units=range(1, 201))
        return best_plans_within(problem, read_plan_limits(limits, problem.names), seconds=seconds)[0]

    options, amounts, destinations = np.arange(returns.size), np.arange(1, 201).repeat(50), np.tile(np.arange(50), 200)
    rows = [(options[place::50], np.ones(200), None, 1) for place in range(50)] + [(options, amounts, total, total)]
    rows += [(options, it[destinations] * amounts, None, bound) for it, bound in zip(groups, bounds, strict=True)]
    return Case(work, Peer(returns.ravel(), np.ones(returns.size), rows))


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

    def work(seconds):
        return xlsolver.select(table, "NPV", limits, seconds=seconds)

    return Case(work, Peer(values, pieces, rows), scale)


def families(options):
    compare("Lists that analysts bring", {name: partial(family_case, name) for name in list_families.NAMES}, options)


def plans(options):
    makers = {
        f"{shape}, {'whole' if whole else 'decimal'}": partial(curves_case, shape, whole)
        for shape in SHAPES
        for whole in (True, False)
    }
    compare("Curves of 50 x 200 with two more limits", makers, options)


def reach(options):
    makers = {
        f"500 projects, 3 budgets, groups; {values}": partial(list_case, 500, 3, groups=True, **kind)
        for values, kind in {"unrelated": {}, "tied": {"tied": True}, "to the cent": {"cents": True}}.items()
    }
    makers["50 goods, millions of each, 3 budgets"] = partial(list_case, 50, 3, most=5_000_000)
    for size, budgets, tied in ((10_000, 2, 0), (100, 10, 0), (100, 5, 1), (1000, 5, 0), (250, 10, 0), (250, 5, 1)):
        name = f"{size:,} projects, {budgets} budgets; {'tied' if tied else 'unrelated'}"
        makers[name] = partial(list_case, size, budgets, tied=tied)
    compare("Where it stops", makers, options)


def long_lists(_):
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


SECTIONS = {section.__name__: section for section in (families, plans, reach, long_lists)}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=SECONDS, help="for each solver on each case, by the clock")
    parser.add_argument("--no-cp-sat", action="store_true", help="it takes about half of the time")
    parser.add_argument("--only", default="", metavar="TEXT", help="the cases with this in their names")
    options = parser.parse_args()
    ours(list_case(10, 2), SECONDS)  # Loading HiGHS is no part of any one case.
    for section in options.sections or SECTIONS:
        SECTIONS[section](options)


if __name__ == "__main__":
    main()
