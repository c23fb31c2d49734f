"""What the user can say about a file, to settle what it leaves open."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None
    range: str | None = None
    units_column: str | None = None
    decimal: str | None = None  # "." or ","
    returns_column: str | None = None
    encoding: str | None = None
    # Gives a workbook back with the values of its formulas filled in.
    recalculate: Callable[[bytes], bytes] | None = None
