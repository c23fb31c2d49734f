"""Grids against a list of every plan, and against SciPy."""

import itertools
import re

import numpy as np
import pytest

import xlsolver
from benchmarks import grids
from xlsolver import InfeasibleError, InputError

MOST = 2  # in one cell, which keeps the list of every plan short


class Case:
    """A random grid with margins. Each rule and goal is a text, and what it means for an array of plans."""

    def __init__(self, seed):
        rng = self.rng = np.random.default_rng(seed)
        height, width = [(2, 2), (2, 3), (3, 2), (2, 4), (1, 3), (3, 3)][seed % 6]
        self.allowed = rng.random((height, width)) > rng.choice([0, 0.3])
        self.allowed[0, 0] = True
        self.cells = np.where(self.allowed, rng.integers(-3, 20, (height, width)) / rng.choice([1, 4]), 0)
        self.per_row = {"Supply": rng.integers(1, 5, height), "Hours": rng.integers(1, 6, height)}
        self.per_column = {"Demand": rng.integers(0, 3, width), "Fixed": rng.integers(0, 15, width)}
        ranges = [range(MOST + 1 if allowed else 1) for allowed in self.allowed.ravel()]
        self.plans = np.array(list(itertools.product(*ranges))).reshape(-1, height, width)

    def rules(self):
        x, (supply, hours), (demand, _) = self.plans, self.per_row.values(), self.per_column.values()
        rows, columns, loads = x.sum(axis=2), x.sum(axis=1), (x * self.cells).sum(axis=1)
        return {
            "each row <= Supply": (rows <= supply).all(axis=1),
            "each row = 1": (rows == 1).all(axis=1),
            "each column = Demand": (columns == demand).all(axis=1),
            "each column >= Demand": (columns >= demand).all(axis=1),
            "2 per column": (columns == 2).all(axis=1),
            "each cell <= 1": (x <= 1).all(axis=(1, 2)),
            "Hours <= 3 * Demand + 2 per column": ((x * hours[:, None]).sum(axis=1) <= 3 * demand + 2).all(axis=1),
            "cells <= 15 per column": (loads <= 15).all(axis=1),
            "count <= 1 per row": ((x > 0).sum(axis=2) <= 1).all(axis=1),
            "columns used <= 2": (columns > 0).sum(axis=1) <= 2,
            "R1 to C2 >= 1": x[:, 0, 1] >= 1,
            "C1 + C2 <= 2": columns[:, 0] + columns[:, 1] <= 2,
            "R1 >= 2 * C1": rows[:, 0] >= 2 * columns[:, 0],
        }

    def goals(self):
        x, hours, fixed = self.plans, self.per_row["Hours"], self.per_column["Fixed"]
        loads, used = (x * self.cells).sum(axis=1), x.sum(axis=1) > 0
        return {
            "min": (loads.sum(axis=1), min),
            "max": (loads.sum(axis=1), max),
            "min cells + Fixed once": (loads.sum(axis=1) + used @ fixed, min),
            "max cells - Fixed once - Hours once": (loads.sum(axis=1) - used @ fixed - x.any(axis=2) @ hours, max),
            "even cells per column": (np.ptp(loads, axis=1), min),
            "min largest cells per column": (loads.max(axis=1), min),
            "max smallest taken per row": (x.sum(axis=2).min(axis=1), max),
        }

    def grid(self, texts):
        """With the margins that these use."""
        beside, below = (
            {name: figures.tolist() for name, figures in margins.items() if name in texts}
            for margins in (self.per_row, self.per_column)
        )
        cells = np.where(self.allowed, self.cells, None).tolist()
        return [
            [None, *(f"C{place + 1}" for place in range(len(cells[0]))), *beside],
            *([f"R{row + 1}", *line, *(it[row] for it in beside.values())] for row, line in enumerate(cells)),
            *([name, *figures, *[None] * len(beside)] for name, figures in below.items()),
        ]


def test_the_plan_is_the_best_of_every_plan_and_the_check_agrees():
    solved = refused = 0
    for seed in range(180):
        case = Case(seed)
        rules, goals = case.rules(), case.goals()
        chosen, goal = case.rng.choice(list(rules), 3, replace=False).tolist(), str(case.rng.choice(list(goals)))
        limits, (values, pick) = [*chosen, f"each cell <= {MOST}"], goals[goal]
        grid, holds = case.grid(" ".join([goal, *chosen])), np.all([rules[text] for text in chosen], axis=0)
        own = case.rng.integers(len(holds))
        check = xlsolver.check(grid, case.plans[own].tolist(), goal, limits)
        assert (check.value, check.holds) == (values[own], holds[own]), (seed, goal, limits)
        if not holds.any():
            with pytest.raises(InfeasibleError):
                xlsolver.assign(grid, goal, limits)
            refused += 1
            continue
        best = xlsolver.assign(grid, goal, limits)
        (place,) = np.flatnonzero((case.plans == best.quantities()).all(axis=(1, 2)))
        assert holds[place], (seed, goal, limits)
        assert best.value == values[place] == pick(values[holds]), (seed, goal, limits)
        assert np.array_equal(np.equal(best.plan, None), ~case.allowed)
        solved += 1
    assert min(solved, refused) > 30


@pytest.mark.parametrize(
    ("case", "peer"),
    [
        (grids.assignment(40), grids.hungarian),
        (grids.transport(30), grids.highs_alone),
        (grids.transport(30, 10_000_000), grids.highs_alone),
        (grids.generalised_assignment(4, 15), grids.highs_alone),
        (grids.facility_location(6, 20), grids.highs_alone),
    ],
)
def test_larger_grids_agree_with_scipy(case, peer, monkeypatch):
    monkeypatch.setattr(grids, "timed", lambda work, *given, **named: (0, work(*given, **named)))
    assert xlsolver.assign(*case.arguments()).value == peer(case)[1]


def ports(supply=(60, 100), demand=(50, 40), aba=(4, 6), kano=(9, 7)):
    return [
        [None, "Apapa", "Onne", "Supply"],
        ["Aba", *aba, supply[0]],
        ["Kano", *kano, supply[1]],
        ["Demand", *demand, None],
    ]


TRANSPORT = "each row <= Supply; each column = Demand"


@pytest.mark.parametrize(
    ("grid", "limits", "message"),
    [
        (
            ports(supply=(60, 20)),
            TRANSPORT,
            r"columns need 90 in all .*Demand.* rows allow only 80 .*Supply.* 10 short",
        ),
        (ports(), "each row = Supply; each column = Demand", "rows need 160 in all .* columns allow only 90"),
        (ports(aba=(4, None), kano=(9, "x")), TRANSPORT, 'column "Onne" has no allowed cell, but needs 40'),
        (ports(aba=(None, None)), "each row = Supply; each column >= Demand", 'row "Aba" has no allowed cell'),
        (
            ports(demand=(70, 40), kano=(None, 7)),
            TRANSPORT,
            'column "Apapa" must have 70 .* only the row "Aba", with 60',
        ),
        (ports(), f"{TRANSPORT}; each cell <= 20", '"each column = Demand" and "each cell <= 20" cannot both hold'),
        (ports(aba=(4, None)), f"{TRANSPORT}; Aba to Onne >= 1", '"Aba to Onne" is not allowed'),
        (ports(demand=(50.5, 40)), TRANSPORT, "each cell in fractions"),
        (ports(demand=(50.5, 40), kano=(9, None)), TRANSPORT, "cannot hold. Loosen"),
        (ports(aba=(4, None)), f"{TRANSPORT}; each cell <= 30", 'given that "Aba to Onne" is not allowed'),
        (ports(aba=(None, None)), f"{TRANSPORT}; count >= 1 per row", 'row "Aba" has no allowed cell'),
        (
            ports(supply=(6, 4), demand=(10, 5)),
            "each row = 2; Supply <= Demand per column",
            "rows need 20 of Supply in all .* columns allow only 15 .* 5 short",
        ),
    ],
)
def test_a_grid_with_no_plan_is_explained_by_its_rows_and_columns(grid, limits, message):
    with pytest.raises(InfeasibleError, match=message):
        xlsolver.assign(grid, "min", limits)


def test_whenever_blanks_leave_no_plan_the_lines_that_fall_short_are_named():
    rng, explained = np.random.default_rng(3), 0
    for _ in range(80):
        allowed, supply, demand = rng.random((5, 6)) < 0.4, rng.integers(1, 5, 5), rng.integers(1, 3, 6)
        sets = (np.array(chosen) for chosen in itertools.product((False, True), repeat=6))
        is_short = any(demand[some].sum() > supply[allowed[:, some].any(axis=1)].sum() for some in sets)
        arguments = grids.Case(np.where(allowed, 1.0, np.nan), supply, demand).arguments()
        if not is_short:
            assert xlsolver.assign(*arguments).value == demand.sum()
            continue
        with pytest.raises(InfeasibleError, match=r"no allowed cell|in all|can use only") as refusal:
            xlsolver.assign(*arguments)
        if "can use only" in (message := str(refusal.value)) and "more" not in message:
            stores, plants = ([int(n) - 1 for n in re.findall(rf"{word} (\d)", message)] for word in ("Store", "Plant"))
            assert np.flatnonzero(allowed[:, stores].any(axis=1)).tolist() == plants
            assert demand[stores].sum() > supply[plants].sum()
            explained += 1
    assert explained > 5


def test_a_row_with_no_allowed_cell_gets_nothing_if_it_needs_nothing():
    assert xlsolver.assign(ports(aba=(None, None)), "min", TRANSPORT).plan == [[None, None], [50, 40]]


def test_a_gain_without_end_names_its_cell():
    with pytest.raises(InputError, match="Kano to"):
        xlsolver.assign([row[:3] for row in ports()[:3]], "max", "Aba <= 5")


def test_fractions():
    best = xlsolver.assign(ports(demand=(50.5, 40)), "min", f"{TRANSPORT}; each in fractions")
    assert (best.value, best.plan) == (472.5, [[50.5, 9.5], [0, 30.5]])


def test_within_gives_a_bound_on_the_best():
    grid, goal, limits = (case := grids.facility_location(6, 20)).arguments()
    near, least = xlsolver.assign(grid, f"{goal} within 10%", limits), grids.highs_alone(case)[1]
    assert near.bound <= least <= near.value <= 1.1 * near.bound


def test_without_a_goal_any_plan_will_do():
    best = xlsolver.assign(ports(), None, TRANSPORT)
    assert (best.value, best.quantities().sum(axis=0).tolist()) == (None, [50, 40])


def test_the_time_limit():
    with pytest.raises(xlsolver.TimeLimitError, match="seconds="):
        xlsolver.assign(*grids.generalised_assignment(10, 100).arguments(), seconds=1e-6)
