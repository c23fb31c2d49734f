"""The first engine, formualizer, behind the few operations that recalculation needs."""

import signal
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from math import isfinite
from typing import Any

import formualizer
from formualizer import Workbook

from xlsolver.errors import InputError
from xlsolver.recalc.outcome import Place
from xlsolver.xlsx.addresses import Area, Cell, cell_name
from xlsolver.xlsx.bare import bare_package, number_rows
from xlsolver.xlsx.sheet import Sheet
from xlsolver.xlsx.values import NAME_ERROR, NUMBER_ERROR, VALUE_ERROR, CellError, Value

Grid = list[list[Any]]
Constants = Iterable[tuple[Cell, Value]]

UNKNOWN = CellError("#UNKNOWN")
"""Stands for a value that could not be computed. It is never written."""
CIRCULAR = CellError("#CIRCULAR")
SPILL_ERROR = CellError("#SPILL!")
EMPTY_ARRAY = CellError("#CALC!")
NOT_AVAILABLE = CellError("#N/A")

_ERRORS = {
    "Null": CellError("#NULL!"),
    "Div": CellError("#DIV/0!"),
    "Value": VALUE_ERROR,
    "Ref": CellError("#REF!"),
    "Name": NAME_ERROR,
    "Num": NUMBER_ERROR,
    "Na": NOT_AVAILABLE,
    "Spill": SPILL_ERROR,
    "Calc": EMPTY_ARRAY,
    "Circ": CIRCULAR,
    "NImpl": UNKNOWN,
}
LARGEST_SPILL = 10_000
"""The engine gives #SPILL! for more cells than this, and has no setting for it."""
_NO_BUDGET = 2**31 - 1
_BAND_ROWS = 4096
_KINDS = {error: kind for kind, error in _ERRORS.items()}


def labels_of(sheets: Iterable[Sheet]) -> dict[Sheet, str]:
    """The sheets' names in the engine, which would mix up a user's "sheet1" with a "Sheet1" of its own."""
    return {sheet: f"Sheet{number}" for number, sheet in enumerate(sheets, 1)}


def new_workbook(package: bytes, counts_from_1904: bool) -> Workbook:
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False  # The hooks tell cells apart by the order of their calls.
    settings.cycle_detection = "runtime"  # As in Excel, a branch that is not taken closes no circle.
    settings.date_system = "1904" if counts_from_1904 else "1900"
    mode = formualizer.WorkbookMode.Interactive  # It builds the dependency graph once, and not after each formula.
    config = formualizer.WorkbookConfig(mode=mode, eval_config=settings, enable_changelog=False)
    workbook = Workbook.from_bytes(package, config=config) if package else Workbook(config=config)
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
    return grid[row][column] if row < len(grid) and column < len(grid[0]) else to_engine(NOT_AVAILABLE)


class Engine:
    """A workbook inside the engine."""

    def __init__(self, constants: Mapping[Sheet, Constants], counts_from_1904: bool) -> None:
        """The engine reads numbers from a file several times faster than it takes them one by one."""
        self._labels = labels_of(constants)
        self._sheets = {label: sheet for sheet, label in self._labels.items()}
        rest: dict[str, dict[Cell, Value]] = {label: {} for label in self._sheets}
        rows = {Sheet(label): number_rows(_numbers(constants[self._sheets[label]], rest[label])) for label in rest}
        self._workbook = new_workbook(bare_package(rows, {}, counts_from_1904), counts_from_1904)
        for label, values in rest.items():
            self.set_values(self._sheets[label], {cell: to_engine(value) for cell, value in values.items()})

    def set_formulas(self, sheet: Sheet, formulas: Mapping[Cell, str]) -> None:
        for area, run in _runs(formulas):
            self._workbook.set_formulas_batch(self._labels[sheet], *area[:2], [[formulas[cell]] for cell in run])

    def set_value(self, place: Place, value: Value | None) -> None:
        self._workbook.set_value(self._labels[place[0]], *place[1], to_engine(value))

    def set_values(self, sheet: Sheet, values: Mapping[Cell, Any]) -> None:
        """They are in the engine's own form."""
        for area, run in _runs(values):
            self._workbook.set_values_batch(self._labels[sheet], *area[:2], [[values[cell]] for cell in run])

    def register(self, hooks: Mapping[str, Callable[..., Any]]) -> None:
        for name, function in hooks.items():
            self._workbook.register_function(name, function)

    def value_once(self, place: Place, formula: str) -> Any:
        """What a formula gives in a cell, which is then emptied."""
        self._workbook.set_formula(self._labels[place[0]], *place[1], formula)
        self._workbook.evaluate_all()
        value = self._workbook.get_value(self._labels[place[0]], *place[1])
        self.set_value(place, None)
        return value

    def evaluate(self, hooks: Mapping[str, Callable[..., Any]], attempts: int) -> bool:
        """Whether the values settled.

        Spills and computed references show what depends on what only as they are computed. The engine follows
        a chain of them for a few links and stops. Each further attempt goes on from there.
        """
        self.register(hooks)
        try:
            with _deferring_ctrl_c(self._workbook.cancel):
                return any(self._settles() for _ in range(attempts))
        finally:
            # Python's collector cannot see into the engine, so a hook left there would keep all alive.
            for name in hooks:
                self._workbook.unregister_function(name)

    def _settles(self) -> bool:
        try:
            self._workbook.evaluate_all()
        except formualizer.ExcelEvaluationError as error:
            if "did not converge" not in str(error):
                raise
            return False
        return True

    def results(self, sheet: Sheet, cells: Iterable[Cell]) -> dict[Cell, Value]:
        """A formula that gives a blank shows 0."""
        # Kept in the order given: later passes over a million cells are quicker in the order of the file.
        results: dict[Cell, Value] = dict.fromkeys(cells, 0.0)
        label = self._labels[sheet]
        for area, run in _runs(results):
            rows = self._workbook.sheet(label).get_values(formualizer.RangeAddress(label, *area))
            column = [value if type(value) is float and isfinite(value) else result_of(value) for (value,) in rows]
            results.update(zip(run, column, strict=True))
        return results

    def dependents(self, place: Place) -> Iterator[Place]:
        """The formulas that refer to a cell, or to what it spills."""
        address = f"{self._labels[place[0]]}!{cell_name(place[1])}"
        for dependent in self._workbook.dependents(address, max_results=_NO_BUDGET, max_work=_NO_BUDGET).dependents:
            label, _, cell = dependent.cell.rpartition("!")
            yield self._sheets[label.strip("'")], Area.parse(cell)[:2]


def _numbers(constants: Constants, rest: dict[Cell, Value]) -> Iterator[tuple[Cell, float]]:
    """`rest` gets every value that is no number, and one number in each band of each column.

    Until a band has been written to, the engine pays for the whole band each time it reads a range in it.
    """
    bands: dict[int, int] = {}
    for cell, value in constants:
        if type(value) is not float:
            rest[cell] = value
            continue
        if bands.get(cell[1]) != (band := cell[0] // _BAND_ROWS):
            bands[cell[1]], rest[cell] = band, value
        yield cell, value


def result_of(value: Any) -> Value:
    """The engine lets through nan and inf, where Excel has a number or one of several errors."""
    result = from_engine(value)
    return 0.0 if result is None else UNKNOWN if type(result) is float and not isfinite(result) else result


def _runs(cells: Iterable[Cell]) -> Iterator[tuple[Area, list[Cell]]]:
    """Unbroken runs of cells down a column, which is how the engine stores them."""
    columns = defaultdict(list)
    for cell in cells:
        columns[cell[1]].append(cell)
    for _, column in sorted(columns.items()):
        column.sort()
        is_unbroken = column[-1][0] - column[0][0] == len(column) - 1
        breaks = [] if is_unbroken else [i for i in range(1, len(column)) if column[i][0] > column[i - 1][0] + 1]
        for start, end in pairwise([0, *breaks, len(column)]):
            yield Area.at(column[start], end - start), column[start:end]


@contextmanager
def _deferring_ctrl_c(cancel: Callable[[], None]) -> Iterator[None]:
    """Raised inside a hook, KeyboardInterrupt would become a #VALUE! and the engine would carry on."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed = threading.Event()

    def on_ctrl_c(*_: object) -> None:
        pressed.set()
        cancel()

    signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if pressed.is_set():
            raise KeyboardInterrupt
