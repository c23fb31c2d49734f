"""Reduced-cost fixing and growing cores (Balas and Zemel 1980; Pisinger 1995).

A core is the variables of least reduced cost, with all the others fixed at their anchors. Every plan outside it falls
short of the Lagrangian bound by at least the least reduced cost that was left out. If the best plan in the core is
within that gap, it is the best of all. If not, its score says exactly which variables still matter, and those are the
last core. Each core goes to the method that suits it: subset sum, the beam search, or HiGHS's branch and cut.

Among options, the relaxation may mix two that lie far apart on a curve, across a stretch where it is not concave. Such
a choice is split first, as a special ordered set is (Beale and Tomlin 1970), since each half has a far closer bound.
"""

import heapq
import math
from dataclasses import replace

import numpy as np

from xlsolver.model.milp.beam_search import BeamSearch, has_few_rows, suits_beam_search
from xlsolver.model.milp.blocks import Blocks, in_blocks, linking_rows
from xlsolver.model.milp.branch_and_bound import branch_and_cut
from xlsolver.model.milp.incumbent import Incumbent
from xlsolver.model.milp.program import Program
from xlsolver.model.milp.relaxation import Relaxation, Relaxer, relaxation_afresh
from xlsolver.model.milp.subset_sum import SubsetSum, suits_subset_sum
from xlsolver.model.values import Ints

_FIRST_WIDTH = 30
_WIDENING = 3
# A core that cannot be the last is only there to find a good plan.
_TRIAL_NODES, _TRIAL_BEAM = 500, 400
# The beam's width and its most work, in turn. A better plan from the narrow beam makes for a smaller core.
_BEAMS = ((3000, 2e6), (16_000, math.inf))
_MANY_ROWS, _MOST_FOR_ONE_SEARCH = 30, 5000
_TRIAL_NODES_AMONG_OPTIONS = _EASY_NODES = 3000
_SMALL_LIST, _SMALL_TABLE = 64, 500
_MOST_TRIALS = 5
_MOST_SPLITS = 300
_GOLDEN = (math.sqrt(5) - 1) / 2


def search_cores(incumbent: Incumbent, program: Program, relaxation: Relaxation) -> None:
    """`program` is the region to search, and `relaxation` is its own."""
    cores, beams = _Cores(program, relaxation), iter(_BEAMS)
    incumbent.limit(relaxation.bound)
    width = cores.basic + _FIRST_WIDTH + len(incumbent.earlier)
    is_flat = cores.is_flat and not incumbent.keeps_ties
    if is_flat:
        width = len(cores.order)
    while not incumbent.is_done and relaxation.bound >= max(incumbent.needed, program.lowest_score()):
        incumbent.clock.check()
        incumbent.report()
        # A better plan than the incumbent falls short of the bound by no more than this.
        room = relaxation.bound - incumbent.needed
        that_matter = min(int(np.searchsorted(cores.gaps, room, side="right")), len(cores.order))
        wider = cores.basic + _WIDENING * (width - cores.basic)
        if that_matter <= (width if incumbent.plan is None else wider):
            if _search_core(incumbent, cores.core(that_matter, room), next(beams, _BEAMS[-1]), is_flat):
                break
            width = max(width, that_matter)
        else:
            with incumbent.beside(outside := relaxation.bound - cores.gaps[width]):
                is_exhausted = _search_core(incumbent, cores.core(width, cores.gaps[width]), None)
            if is_exhausted and outside < incumbent.needed:
                break
            width = wider
    if not incumbent.is_done:
        incumbent.limit(-math.inf)


def keeps_ties(incumbent: Incumbent, program: Program) -> bool:
    """Whether a program is so small that any method will do. Which of several equally good plans comes first depends on
    the method, and saved workbooks hold the plans of HiGHS on growing cores, so such programs stay with that."""
    # Indicators, which seldom score, may double a list's variables.
    size = max(float(np.count_nonzero(program.scores)), len(program) / 2)
    is_small = size <= _SMALL_LIST if program.choices is None else len(program) <= _SMALL_TABLE
    if not is_small or incumbent.within is not None or incumbent.plan is not None:
        return False
    return not suits_subset_sum(program)


def search_keeping_ties(incumbent: Incumbent, program: Program) -> None:
    relaxation, incumbent.keeps_ties = relaxation_afresh(program, incumbent.clock), True
    try:
        search_cores(incumbent, program, relaxation)
    finally:
        incumbent.keeps_ties = False
        for plan in relaxation.rounded_plans(program):
            incumbent.offer(plan)


def try_cores(incumbent: Incumbent, program: Program, relaxation: Relaxation) -> None:
    """A short search for a better plan, which proves nothing."""
    cores, misses = _Cores(program, relaxation), 0
    with incumbent.beside(math.inf):
        for trial in range(1, _MOST_TRIALS + 1):
            before, width = incumbent.score, cores.basic + _FIRST_WIDTH + 10 * trial
            _search_core(incumbent, cores.core(width, relaxation.bound - incumbent.needed), None)
            if (misses := misses + (incumbent.score == before)) == 2 or incumbent.is_done or not incumbent.clock.left:
                return


def search_options(incumbent: Incumbent, relaxer: Relaxer, relaxation: Relaxation) -> None:
    """As `search_cores`, for a program of choices. The regions are taken in the order of their bounds."""
    program, splits = relaxer.program, 0
    regions, lowest = [(-relaxation.bound, 0, program.high, relaxation)], program.lowest_score()
    while regions and -regions[0][0] >= max(incumbent.needed, lowest):
        incumbent.limit(-regions[0][0])
        if incumbent.is_done:
            return
        incumbent.clock.check()
        _, _, high, relaxation = heapq.heappop(regions)
        halves = _halves(program, high, relaxation) if splits < _MOST_SPLITS else []
        for half in halves:
            splits, solved = splits + 1, relaxer.solve(half)
            heapq.heappush(regions, (-solved.bound, splits, half, solved))
        if not halves:
            with incumbent.beside(-regions[0][0] if regions else -math.inf):
                search_cores(incumbent, replace(program, high=high), relaxation)
    if not incumbent.is_done:
        incumbent.limit(-math.inf)


class _Cores:
    def __init__(self, program: Program, relaxation: Relaxation) -> None:
        self.program, self.relaxation = program, relaxation
        movable = np.flatnonzero(program.low < program.high)
        in_use = np.abs(relaxation.values - relaxation.anchors)[movable] > 1e-9
        # Among equal reduced costs, an even scatter gives a core more to work with than the first few would.
        costs = np.where(relaxation.reduced_costs > 1e-11 * abs(relaxation.bound), relaxation.reduced_costs, 0)
        self.order = movable[np.lexsort((movable * _GOLDEN % 1, costs[movable], ~in_use))]
        # The least reduced cost among the variables from each place in that order on.
        self.gaps = np.append(np.minimum.accumulate(relaxation.reduced_costs[self.order][::-1])[::-1], np.inf)
        # Each row with a dual has a basic variable, with which the others in the row must change places.
        self.basic = int(np.count_nonzero(relaxation.duals)) if program.choices is None else 2 * int(in_use.sum())
        # A puzzle of many rows, such as a packing or a roster, whose reduced costs cannot tell its variables apart.
        self.is_flat = bool(
            len(program.rows) > _MANY_ROWS
            and len(movable) <= _MOST_FOR_ONE_SEARCH
            and np.count_nonzero(costs[movable]) < len(movable) / 5
        )

    def core(self, width: int, gap: float) -> Program:
        """With only the first variables free, each as far from its anchor as `gap` allows."""
        program, anchors, free = self.program, self.relaxation.anchors, self.order[:width]
        reach = np.zeros(len(program), np.int64)
        costs, spans = self.relaxation.reduced_costs[free], (program.high - program.low)[free]
        with np.errstate(over="ignore"):
            steps = np.divide(gap, costs, out=np.full(len(free), np.inf), where=costs > 0)
        reach[free] = np.clip(steps, 1, spans)
        low, high = np.maximum(program.low, anchors - reach), np.minimum(program.high, anchors + reach)
        return replace(program, low=low, high=high)


def _search_core(incumbent: Incumbent, core: Program, beam: tuple[int, float] | None, is_flat: bool = False) -> bool:
    """Whether it is proven to hold nothing better. Without a `beam`, this is a trial, and little effort is spent."""
    if (opened := core.open_part()) is None:
        return True
    part, kept = opened
    if not len(part):
        incumbent.offer(core.low)
        return True
    if incumbent.keeps_ties:
        nodes = _TRIAL_NODES if part.choices is None else _TRIAL_NODES_AMONG_OPTIONS
        is_exhausted = branch_and_cut(incumbent, core, part, kept, nodes if beam is None else _EASY_NODES, False)
        # A program that turns out to be hard after all goes on by the faster methods.
        incumbent.keeps_ties = is_exhausted or beam is None
        return is_exhausted
    if (subset_sum := SubsetSum.of(part)) is not None and subset_sum.fits(beam is None):
        subset_sum.search(incumbent, core.low, kept)
        return True
    width, work = beam or (_TRIAL_BEAM, 0)
    # Sparse rows have a structure that HiGHS's cuts make more of, so only dense ones are worth a long beam search.
    is_linking = linking_rows(part)
    is_dense = part.choices is not None or 2 * is_linking.sum() > len(is_linking)
    if suits_beam_search(part) and (work < math.inf or is_dense):
        return BeamSearch(incumbent, core.low, part, kept).search(width, work)
    blocks = in_blocks(part) if has_few_rows(part.rows.only(is_linking), len(part)) else None
    if blocks is not None and suits_beam_search(blocks.program):
        return _search_blocks(incumbent, core, kept, blocks, width, work)
    return branch_and_cut(incumbent, core, part, kept, _TRIAL_NODES if beam is None else None, is_flat)


def _search_blocks(incumbent: Incumbent, core: Program, kept: Ints, blocks: Blocks, width: int, work: float) -> bool:
    program, base = blocks.program, core.score(core.low)
    earlier = [blocks.options((plan - core.low)[kept]) for plan in incumbent.earlier if core.allows(plan)]
    inner = incumbent.proxy(program, lambda score: base + score, earlier)
    inner.needed = incumbent.needed - base
    is_exhausted = BeamSearch(inner, program.low, program, np.arange(len(program))).search(width, work)
    if inner.plan is not None:
        plan = core.low.copy()
        plan[kept] += blocks.plan(inner.plan)
        incumbent.offer(plan)
    incumbent.limit(-math.inf if is_exhausted else base + inner.bound)
    return is_exhausted


def _halves(program: Program, high: Ints, relaxation: Relaxation) -> list[Ints]:
    """The upper bounds of two regions, between which a choice is split. None are given if no choice calls for it."""
    assert program.choices is not None
    choices, costs, used = program.choices, relaxation.reduced_costs, np.flatnonzero(relaxation.values > 1e-6)
    splits = []
    for place in np.flatnonzero((np.diff(choices[used]) == 0) & (np.diff(used) > 3)).tolist():
        first, last = used[place : place + 2]
        peak = first + int(np.argmax(costs[first:last]))
        # On a smooth curve, an option's neighbours are nearly as good. Elsewhere, a split gains little.
        if costs[last - 1] < costs[peak] / 20 or costs[first + 1] < costs[peak] / 20:
            splits.append((costs[peak] * relaxation.values[[first, last]].min(), peak))
    if not splits:
        return []
    peak = max(splits)[1]
    is_own, is_above = choices == choices[peak], np.arange(len(high)) > peak
    return [np.where(is_own & is_above, 0, high), np.where(is_own & ~is_above, 0, high)]
