"""What a recalculation reports."""

from dataclasses import dataclass
from typing import NamedTuple

from xlsolver.workbook.package.addresses import Cell
from xlsolver.workbook.package.sheet import Sheet
from xlsolver.workbook.package.values import Value

Place = tuple[Sheet, Cell]


class Uncomputable(Exception):
    """A formula's stored value has to stand. The message says why, in words that follow "because"."""


class Stale(NamedTuple):
    sheet: str
    cell: str
    stored: Value | None
    computed: Value | None


class Problem(NamedTuple):
    sheet: str
    cell: str
    message: str


class Kept(NamedTuple):
    sheet: str
    cell: str
    reason: str
    has_value: bool


@dataclass(frozen=True)
class Recalculation:
    content: bytes
    """The new package: the very bytes given, if nothing had to change."""
    stale: list[Stale]
    """Cells whose stored value was missing or out of date."""
    problems: list[Problem]
    """The #DP! results, and spills with no room."""
    kept: list[Kept]
    """Formulas that were not computed."""
