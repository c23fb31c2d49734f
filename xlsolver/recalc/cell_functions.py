"""Calls to the functions of `xlsolver.udfs`, with arguments and results as the add-in passes them."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from typing import Any

from xlsolver.cell_function import ERROR_PREFIX, Function
from xlsolver.lambdas.counterparts import stand_ins
from xlsolver.recalc.engine import Grid, from_engine, grid_of, to_engine
from xlsolver.recalc.expression import OMITTED, Expression
from xlsolver.recalc.outcome import OutOfReach
from xlsolver.udfs import CELL_FUNCTIONS
from xlsolver.xlsx.addresses import Area
from xlsolver.xlsx.book import Book
from xlsolver.xlsx.sheet import Sheet
from xlsolver.xlsx.values import VALUE_ERROR, CellError

_LAST_DATE_SERIAL = 2_957_003


def functions_of(book: Book) -> Mapping[str, Function]:
    """The add-in's functions, and Python's counterparts of the portable ones that the workbook holds unchanged."""
    shadowed = {name for sheet, name in book.names if sheet}
    names = {name: formula for (_, name), formula in book.names.items() if name not in shadowed}
    return {each.name: each.function for each in CELL_FUNCTIONS if each.name.lower() not in names} | stand_ins(book)


@cache
def _parameters(function: Function) -> list[inspect.Parameter]:
    return list(inspect.signature(function).parameters.values())


@dataclass(frozen=True)
class CellFunctionCall:
    name: str
    function: Function
    arguments: list[Expression]
    spelling: str
    """The call as it stands in its formula."""

    def __post_init__(self) -> None:
        if len(self.arguments) > len(_parameters(self.function)):
            raise OutOfReach(f"it gives {self.name} too many arguments")

    def run(self, values: tuple[Any, ...], epoch: datetime) -> tuple[Any, str | None]:
        """The result for the engine, and its message if it is a #DP! result."""
        # The engine passes a skipped argument as 0, so which were skipped is known from the formula alone.
        given = [
            None if argument is OMITTED else _as_delivered(value, argument.source, epoch)
            for argument, value in zip(self.arguments, values, strict=True)
        ]
        result = self.function(*given, *[None] * (len(_parameters(self.function)) - len(given)))
        if isinstance(result, str) and result.startswith(ERROR_PREFIX):
            return [[to_engine(VALUE_ERROR), result]], result
        return result, None


def _as_delivered(value: Any, source: tuple[Sheet, Area] | None, epoch: datetime) -> Any:
    grid: Grid = [[each if type(each) is float else _plain(each) for each in row] for row in grid_of(value)]
    if source and source[0].dates:
        sheet, area = source
        for row, values in enumerate(grid, area.top):
            for offset, each in enumerate(values):
                is_date = (row, area.left + offset) in sheet.dates
                if is_date and type(each) is float and 0 <= each <= _LAST_DATE_SERIAL:
                    values[offset] = epoch + timedelta(days=each)
    return grid if isinstance(value, list) else grid[0][0]


def _plain(value: Any) -> Any:
    stored = from_engine(value)
    return stored.code if isinstance(stored, CellError) else stored
