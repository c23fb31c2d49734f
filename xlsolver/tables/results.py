"""The model's answers for a table of returns as rows of cells: floats, headings, and "" where there is nothing."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsolver.model import Frontier, Plan, PolicyStep, Sensitivity, StageTable
from xlsolver.model.curves import Curves, fill, on_shared_amounts
from xlsolver.tables.cells.grid import Floats
from xlsolver.tables.returns import ReturnsTable, reads_plainly
from xlsolver.tables.returns.profile import TOTALS_HEADING, UNITS_HEADING

Rows = list[list[float | str]]

_BLOCK_CELLS = 1 << 16


def figure_rows(*columns: ArrayLike) -> Rows:
    """Lists and tables side by side. They are converted in blocks, so that no second copy is held."""
    arrays = [np.asarray(column) for column in columns]
    tables = [array.reshape(len(array), -1) for array in arrays]
    step = max(1, _BLOCK_CELLS // sum(table.shape[1] for table in tables))
    # Most cells of a large result are small whole numbers. One shared float for each saves 24 bytes a cell.
    whole = np.arange(min(_BLOCK_CELLS, sum(table.size for table in tables)), dtype=np.float64).astype(object)
    rows: Rows = []
    for start in range(0, len(tables[0]), step):
        block = np.hstack([table[start : start + step] for table in tables], dtype=np.float64)
        rows += _cells(block, whole).tolist()
    return rows


def _cells(block: Floats, whole: NDArray[np.object_]) -> NDArray[np.object_]:
    blank = np.isnan(block)
    indexes = np.where(blank, 0, block).clip(0, len(whole) - 1).astype(np.intp)
    cells = whole[indexes]
    others = (indexes != block) & ~blank
    cells[others] = block[others]
    cells[blank] = ""
    return cells


def policy_rows(steps: Sequence[PolicyStep]) -> Rows:
    rows: Rows = [["Stage", "Destination", "Available", "Allocated", "Return"]]
    for stage, destination, available, allocated, earned in steps:
        rows.append([float(stage), destination, float(available), float(allocated), float(earned)])
    return rows


def stage_rows(table: StageTable) -> Rows:
    if table.is_last:
        return [["S", "f*", "y*"], *figure_rows(table.states, table.best, table.choice)]
    headings: list[float | str] = ["S", *table.amounts.tolist(), "f*", "y*"]
    return [headings, *figure_rows(table.states, table.values, table.best, table.choice)]


def top_rows(plans: Sequence[Plan]) -> Rows:
    ranks, values = np.arange(1, len(plans) + 1), [float(plan.value) for plan in plans]
    units = np.array([plan.units for plan in plans], np.float64)
    return [["Rank", "Value", *plans[0].destinations], *figure_rows(ranks, values, units)]


def frontier_rows(frontier: Frontier) -> Rows:
    figures = figure_rows(frontier.totals, frontier.values, frontier.gains, frontier.units)
    return [["Total", "Value", "Gain", *frontier.destinations], *figures]


def sensitivity_rows(sensitivity: Sensitivity) -> Rows:
    return [["Units", *sensitivity.destinations], *figure_rows(sensitivity.amounts, sensitivity.losses)]


def curves_of(
    points: ReturnsTable, step: float | None = None, method: str | None = None, kind: str | None = None
) -> Curves:
    return fill(points.returns, step, units=points.units, method=method, kind=kind, names=points.names)


def curve_rows(curves: Curves) -> Rows:
    shared = on_shared_amounts(curves)
    rows: Rows = [[UNITS_HEADING, *shared.destinations], *figure_rows(shared.units, shared.returns)]
    if not reads_plainly(rows):
        rows[0][0] = TOTALS_HEADING
    return rows
