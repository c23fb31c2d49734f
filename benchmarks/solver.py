"""The solver beside HiGHS, CP-SAT and the plain recursion. Prints Markdown, and stops if any optima differ.

python -m benchmarks.solver [SECTION...]
"""

import math
import os
import platform
import sys
import time
import tracemalloc
from functools import partial
from statistics import geometric_mean

import numpy as np

import xlsolver
from benchmarks.peers import cp_sat, highs
from benchmarks.problems import RELATIONS, SHAPES, SYMMETRIC, curves, projects
from xlsolver.model import SPENDS, make_problem
from xlsolver.model.recursion import plain_plan
from xlsolver.tables import read_returns
from xlsolver.udfs import DPALLOCATE

SIZES = [(50, 200, 3000), (100, 1000, 30_000), (200, 1000, 50_000), (6, 13_700, 13_700)]
PEER_SECONDS = 20

# Processor time leaves out other programs' work, but Windows counts it only in steps of 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.process_time


def timed(work, *arguments, **named):
    """The least of up to 9 runs, stopping once they have taken a second in all."""
    seconds = []
    while len(seconds) < 9 and sum(seconds) < 1:
        start = clock()
        result = work(*arguments, **named)
        seconds.append(clock() - start)
    return min(seconds), result


def peak_megabytes(work, **arguments):
    tracemalloc.start()
    work(**arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:,.0f} MB" if peak >= 5e5 else "under 1 MB"


def show(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def times(ratio):
    return f"{ratio:,.0f}x" if ratio >= 10 else f"{ratio:.2g}x"


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def label(size):
    return "{:,} x {:,}, total {:,}".format(*size)


def every_shape(size):
    destinations, amounts, total = size
    for shape in SHAPES:
        for whole in (True, False):
            returns = curves(shape, destinations, amounts, whole)
            name = f"{shape}, {'whole' if whole else 'decimal'}"
            yield name, {"returns": returns, "total": total, "units": np.arange(1, amounts + 1)}


def require(agree, name):
    if not agree:
        sys.exit(f"The results differ on: {name}")


def peer_time(peer, arguments, value, name):
    at_most = arguments.get("spend") == "at_most"
    seconds, theirs = peer(arguments["returns"], arguments["units"], arguments["total"], at_most, PEER_SECONDS)
    require(theirs is None or math.isclose(theirs, value, rel_tol=1e-9), name)
    return seconds, show(seconds) if theirs is not None else f"no proof in {PEER_SECONDS} s"


def beside_peers():
    heading(f"Beside general solvers: {label(SIZES[0])}", "Returns", "xlsolver", "HiGHS", "CP-SAT", "Faster by")
    ratios = []
    for name, arguments in every_shape(SIZES[0]):
        seconds, best = timed(xlsolver.allocate, **arguments)
        theirs = [peer_time(peer, arguments, best.value, name) for peer in (highs, cp_sat)]
        ratios.append(min(theirs)[0] / seconds)
        row(name, show(seconds), *(shown for _, shown in theirs), times(ratios[-1]))
    row("**Geometric mean**", "", "", "", f"**{times(geometric_mean(ratios))}**")


def against_plain(name, arguments):
    seconds, best = timed(xlsolver.allocate, **arguments)
    plain_seconds, plain = timed(lambda: plain_plan(make_problem(**arguments)))
    require(best == plain, name)
    return plain_seconds / seconds, f"{show(seconds)}, {times(plain_seconds / seconds)}"


def beside_plain():
    heading("Beside the plain recursion: time, and how much faster", "Returns", *map(label, SIZES))
    ratios = []
    for cases in zip(*map(every_shape, SIZES), strict=True):
        results = [against_plain(*case) for case in cases]
        ratios.append([ratio for ratio, _ in results])
        row(cases[0][0], *(shown for _, shown in results))
    row(
        "**Geometric mean**",
        *(f"**{times(geometric_mean(column))}**" for column in zip(*ratios, strict=True)),
    )


def symmetric_destinations():
    # One unit more than a round total, which no plan can spend without loss.
    sizes = [(destinations, amounts, total + 1) for destinations, amounts, total in SIZES]
    heading('The same curve everywhere: "all"; "at_most"', "Returns", *map(label, sizes))
    ratios = []
    for name, curve in SYMMETRIC.items():
        cells = []
        for destinations, amounts, total in sizes:
            units = np.arange(1, amounts + 1)
            given = {"returns": np.tile(curve(units)[:, None], destinations), "total": total, "units": units}
            cells.append([against_plain(name, given | {"spend": spend}) for spend in SPENDS])
        ratios.append([geometric_mean(ratio for ratio, _ in cell) for cell in cells])
        row(name, *("; ".join(shown for _, shown in cell) for cell in cells))
    row("**Geometric mean**", *(f"**{times(geometric_mean(column))}**" for column in zip(*ratios, strict=True)))
    print(f"\nOver all sizes: {times(geometric_mean(np.ravel(ratios)))}")


def sensitivity():
    heading("Sensitivity, in plain recursions", "Size", "Time", '"all"', '"at_most"')
    for size in [(6, 8, 8), *SIZES]:
        costs = []
        for spend in SPENDS:
            given = dict(every_shape(size))["S-shaped, decimal"] | {"spend": spend}
            seconds, found = timed(xlsolver.sensitivity, **given)
            plain_seconds, plain = timed(lambda given=given: plain_plan(make_problem(**given)))
            require(found.plan == plain, label(size))
            costs.append(f"{seconds / plain_seconds:.1f}")
        row(label(size), show(seconds), *costs)
    size = (1000, 1000, 300_000)
    seconds, found = timed(unless_refused, xlsolver.sensitivity, **next(every_shape(size))[1])
    row(label(size), show(seconds) if found else f"refused in {show(seconds)}", "", "")


def unless_refused(work, **arguments):
    try:
        return work(**arguments)
    except xlsolver.LimitError:
        return None


def long_lists():
    highest = [1000, 100_000, 100_000_000]
    heading('100,000 take-or-leave projects, "at_most"', "Returns", *(f"Costs up to {high:,}" for high in highest))
    for relation in RELATIONS:
        cells = []
        for high in highest:
            arguments = projects(relation, 100_000, (1, high))
            seconds, best = timed(unless_refused, xlsolver.allocate, **arguments)
            memory = peak_megabytes(partial(unless_refused, xlsolver.allocate), **arguments)
            cells.append(f"{'' if best else 'refused in '}{show(seconds)}, {memory}")
        row(relation, *cells)


def take_or_leave():
    heading(
        '500 take-or-leave projects, "at_most"',
        "Costs",
        "Returns",
        "Best plan",
        "Memory",
        "100 best",
        "HiGHS",
    )
    for costs, total in [((1, 1000), None), ((1000, 100_000), None), ((100_000, 100_100), 25_000_000)]:
        for relation in ("unrelated", "tied", "equal"):
            arguments = projects(relation, 500, costs, total)
            seconds, best = timed(xlsolver.allocate, **arguments)
            top_seconds, plans = timed(xlsolver.top_plans, count=100, **arguments)
            require(plans[0] == best, relation)
            _, theirs = peer_time(highs, arguments, best.value, relation)
            memory = peak_megabytes(xlsolver.allocate, **arguments)
            row("{:,}-{:,}".format(*costs), relation, show(seconds), memory, show(top_seconds), theirs)


def what_if():
    heading(
        "What-if questions: geometric mean over the shapes (slowest)",
        "Size",
        "100 best plans",
        "Frontier",
        "Own plan",
    )
    for size in SIZES:
        seconds = []
        for name, arguments in every_shape(size):
            best = xlsolver.allocate(**arguments)
            top_seconds, plans = timed(xlsolver.top_plans, count=100, **arguments)
            frontier_seconds, frontier = timed(xlsolver.frontier, **arguments)
            own_seconds, value = timed(xlsolver.evaluate, arguments["returns"], best.units, arguments["units"])
            require(plans[0] == best and tuple(frontier.units[-1]) == best.units and value == best.value, name)
            seconds.append((top_seconds, frontier_seconds, own_seconds))
        row(
            label(size),
            *(f"{show(geometric_mean(each))} ({show(max(each))})" for each in zip(*seconds, strict=True)),
        )


def growth():
    heading("Ten times the size", "Size", "Geometric mean", "Slowest", "Memory of the slowest")
    for size in [
        (100, 1000, 30_000),
        (1000, 1000, 300_000),
        (100, 10_000, 300_000),
        (6, 13_700, 13_700),
        (6, 137_000, 137_000),
    ]:
        seconds = {name: timed(xlsolver.allocate, **arguments)[0] for name, arguments in every_shape(size)}
        slowest = max(seconds, key=seconds.get)
        memory = peak_megabytes(xlsolver.allocate, **next(case for name, case in every_shape(size) if name == slowest))
        row(
            label(size),
            show(geometric_mean(seconds.values())),
            f"{show(seconds[slowest])} ({slowest})",
            memory,
        )


def reading():
    heading("A range of 200,000 cells", "Range", "numpy.array", "Reading", "Ratio", "All of DPALLOCATE")
    bare = curves("concave", 200, 1000, whole=False).tolist()
    gaps = [[None if (r + c) % 10 == 0 else cell for c, cell in enumerate(cells)] for r, cells in enumerate(bare)]
    names = ["Units", *(f"Port {number}" for number in range(200))]
    labelled = [names, *([float(amount), *cells] for amount, cells in enumerate(bare, start=1))]
    for name, cells, figures in [
        ("numbers", bare, bare),
        ("a tenth blank", gaps, gaps),
        ("with labels", labelled, bare),
    ]:
        array_seconds, _ = timed(np.array, figures, dtype=float)
        read_seconds, _ = timed(read_returns, cells)
        all_seconds, plan = timed(DPALLOCATE, cells, 50_000.0)
        require(plan == [list(xlsolver.allocate(figures, 50_000).units)], name)
        row(
            name,
            show(array_seconds),
            show(read_seconds),
            times(read_seconds / array_seconds),
            show(all_seconds),
        )


SECTIONS = {
    section.__name__: section
    for section in (
        beside_peers,
        beside_plain,
        symmetric_destinations,
        sensitivity,
        take_or_leave,
        long_lists,
        what_if,
        growth,
        reading,
    )
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(SECTIONS):
        sys.exit(f"The sections are: {', '.join(SECTIONS)}")
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, NumPy {np.__version__}"
    )
    for chosen in sys.argv[1:] or SECTIONS:
        SECTIONS[chosen]()
