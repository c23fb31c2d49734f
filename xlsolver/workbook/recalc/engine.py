"""The formualizer engine, behind the few operations that recalculation needs."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import formualizer

from xlsolver.errors import InputError
from xlsolver.workbook.package.addresses import Cell
from xlsolver.workbook.package.values import CellError, Value

Grid = list[list[Any]]

UNKNOWN = CellError("#UNKNOWN")
"""Stands for a value that could not be computed. It is never written."""
CIRCULAR = CellError("#CIRCULAR")
SPILL_ERROR = CellError("#SPILL!")
EMPTY_ARRAY = CellError("#CALC!")

_ERRORS = {
    "Null": CellError("#NULL!"),
    "Div": CellError("#DIV/0!"),
    "Value": CellError("#VALUE!"),
    "Ref": CellError("#REF!"),
    "Name": CellError("#NAME?"),
    "Num": CellError("#NUM!"),
    "Na": CellError("#N/A"),
    "Spill": SPILL_ERROR,
    "Calc": EMPTY_ARRAY,
    "Circ": CIRCULAR,
    "NImpl": UNKNOWN,
}
_KINDS = {error: kind for kind, error in _ERRORS.items()}


def new_workbook(counts_from_1904: bool) -> formualizer.Workbook:
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False  # The hooks tell cells apart by the order of their calls.
    settings.cycle_detection = "runtime"  # As in Excel, a branch that is not taken closes no circle.
    settings.date_system = "1904" if counts_from_1904 else "1900"
    # This mode builds the dependency graph once, and not after each formula.
    mode = formualizer.WorkbookMode.Interactive
    config = formualizer.WorkbookConfig(mode=mode, eval_config=settings, enable_changelog=False)
    workbook = formualizer.Workbook(config=config)
    workbook.set_temporal_egress("serial")
    return workbook


@contextmanager
def reporting_failure() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A Rust panic is no Exception, and its class cannot be imported.
        is_panic = type(error).__name__ == "PanicException"
        if is_panic or isinstance(error, (formualizer.ExcelEvaluationError, RuntimeError)):
            raise InputError(f"the calculation engine failed ({error}). Recalculate it in Excel.") from error
        raise


def to_engine(value: Value | None) -> Any:
    return {"type": "Error", "kind": _KINDS.get(value, "Value")} if isinstance(value, CellError) else value


def from_engine(value: Any) -> Value | None:
    if isinstance(value, dict):
        return _ERRORS.get(value.get("kind", ""), UNKNOWN)
    return float(value) if type(value) is int else value


def grid_of(value: Any) -> Grid:
    return value if isinstance(value, list) else [[value]]


def spread(grid: Grid, row: int, column: int) -> Any:
    """An array's value in a larger area, from 0: a single row or column repeats; #N/A fills the rest."""
    row, column = row if len(grid) > 1 else 0, column if len(grid[0]) > 1 else 0
    return grid[row][column] if row < len(grid) and column < len(grid[0]) else to_engine(_ERRORS["Na"])


def load(set_batch: Callable[[str, int, int, Grid], None], sheet: str, cells: Mapping[Cell, Any]) -> None:
    for row, column, block in _columns(cells):
        set_batch(sheet, row, column, block)


def _columns(cells: Mapping[Cell, Any]) -> Iterator[tuple[int, int, Grid]]:
    """Unbroken runs of cells down a column, which is how the engine stores them."""
    rows_by_column = defaultdict(list)
    for row, column in cells:
        rows_by_column[column].append(row)
    for column, rows in sorted(rows_by_column.items()):
        rows.sort()
        starts = [index for index, row in enumerate(rows) if index == 0 or rows[index - 1] != row - 1]
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
            yield rows[start], column, [[cells[row, column]] for row in rows[start:end]]
