"""What a recalculation reports."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from xlsolver.xlsx.addresses import Cell, cell_name
from xlsolver.xlsx.sheet import Sheet
from xlsolver.xlsx.values import Value

Place = tuple[Sheet, Cell]
Answer = list[list[Value]]
"""All that one formula gives: a single value, or the rows of its array."""

VOLATILE_RESULT = "it gives a new value every time, as NOW and RAND do"


def has_value(place: Place) -> bool:
    return place[1] in place[0].values


class Uncomputable(Exception):
    """The first engine gives no result for a formula. The message says why, in words that follow "because"."""


class OutOfReach(Uncomputable):
    """Nor can the second engine give one."""


class MissingInput(Uncomputable):
    """It follows from a cell that has no value so far."""


class Stale(NamedTuple):
    sheet: str
    cell: str
    stored: Value | None
    computed: Value | None


class CellProblem(NamedTuple):
    sheet: str
    cell: str
    message: str


class Caution(NamedTuple):
    """A formula whose value is not vouched for."""

    sheet: str
    cell: str
    reason: str
    has_value: bool
    figures: str = ""  # the two that differ


@dataclass(frozen=True)
class Recalculation:
    content: bytes  # the very bytes given, if nothing had to change
    differences: Mapping[Sheet, Mapping[Cell, Value | None]]  # the new values, where one was missing or out of date
    problems: list[CellProblem]  # the #DP! results, and spills with no room
    kept: list[Caution]  # formulas that were left as they were
    unconfirmed: list[Caution]  # formulas that had no stored value, and now have one engine's
    unreliable: Mapping[tuple[str, Cell], str]  # by sheet name: the unconfirmed, a kept 0, and what follows from them
    failure: str  # why the second engine gave no answer, if it was needed
    unfounded: list[Caution]  # results of our functions that rest on a value which is kept or unconfirmed

    @cached_property
    def stale(self) -> list[Stale]:
        return list(self.each_stale())

    def each_stale(self) -> Iterator[Stale]:
        for sheet, values in self.differences.items():
            yield from (Stale(sheet.name, cell_name(at), sheet.values.get(at), values[at]) for at in sorted(values))


@dataclass
class ModelReport:
    """What became of one sheet's Solver model. The figures are as they are to be shown."""

    sheet: str
    refusal: str = ""  # why it was not solved
    is_changed: bool = False  # the stored plan gives way to another
    objective: str = ""  # its cell, if it depends on the changing cells
    aim: str = ""  # maximum, minimum or target
    before: str = ""
    after: str = ""
    gain: str = ""  # over a stored plan that meets the constraints
    breaches: list[str] = field(default_factory=list)  # the constraints that the stored plan breaks
    warnings: list[str] = field(default_factory=list)

    def refuse(self, reason: str) -> None:
        self.refusal, self.is_changed = reason, False
