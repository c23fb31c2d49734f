"""What a cell holds, whether it comes from Excel, a file or Python: a number, a label, a blank or an error.

Many cells are sorted by kind at close to the speed of `numpy.array`. Floats, ints and blanks are converted in bulk.
Only the others are taken one by one, since NumPy would read True, "1_0" or an error code as a number.
"""

import datetime
import functools
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from types import NoneType
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlsolver.model.values import Floats
from xlsolver.tables.cells.numbers import PLAIN_NUMBER, Readings, read_number, show_number, unread_letters

Cell = Any

EMPTY: Final = 0
NUMBER: Final = 1
LABEL: Final = 2  # text or a date: a name in a heading, an error among the figures
NO_OFFER: Final = 3  # "n/a": a blank that someone typed
FAULT: Final = 4  # an error, a boolean or an infinity: wrong anywhere

MISSING_ARGUMENT = -2147352572
# COM hands Excel's error number n (2000 and up) over as the integer 0x800A0000 + n.
_COM_ERROR_BASE = -2146828288
COM_ERRORS = range(_COM_ERROR_BASE + 2000, _COM_ERROR_BASE + 2100)
_ERROR_NAMES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
# A CSV file has the errors in the language of the Excel that saved it; "Err:502" is LibreOffice's.
_ERROR_TEXT = re.compile(r"#[^\sa-z]+[!?]|#(?:N/[ADB]|NV|Н/Д|GETTING_DATA|#+|DP! .*)|Err:\d+", re.DOTALL)
_NOT_A_NUMBER = Readings(math.nan, math.nan)
_LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Uncomputed:
    """Stands for a formula whose value is neither stored in the file nor computable here."""

    reason: str = ""  # why the value at hand cannot be trusted


def classify(cell: Cell) -> tuple[int, Readings]:
    """A cell's kind, and its value if it is a number."""
    if isinstance(cell, str):
        readings = read_number(cell)
        return (NUMBER, readings) if readings else (_kind_of_text(cell), _NOT_A_NUMBER)
    if cell is None:
        return EMPTY, _NOT_A_NUMBER
    if isinstance(cell, datetime.date | datetime.time):
        return LABEL, _NOT_A_NUMBER
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal) or _is_com_error(cell):
        return FAULT, _NOT_A_NUMBER
    try:
        value = float(cell)
    except (OverflowError, ValueError):
        return FAULT, _NOT_A_NUMBER
    if math.isfinite(value):
        return (EMPTY, _NOT_A_NUMBER) if _is_missing(cell) else (NUMBER, Readings(value, value))
    return EMPTY if math.isnan(value) else FAULT, _NOT_A_NUMBER


def _kind_of_text(text: str) -> int:
    bare = text.strip().strip("\u200b\ufeff")
    if not bare:
        return EMPTY
    if bare.lower() in ("n/a", "n.a."):
        return NO_OFFER
    return FAULT if _ERROR_TEXT.fullmatch(bare) else LABEL


def _is_com_error(cell: Cell) -> bool:
    return isinstance(cell, int) and cell in COM_ERRORS


def _is_missing(cell: Cell) -> bool:
    return isinstance(cell, int) and cell == MISSING_ARGUMENT


def as_label(cell: Cell) -> str:
    """A cell as a name: on one line, a year without ".0", a date without midnight."""
    if isinstance(cell, str):
        return " ".join(unicodedata.normalize("NFC", cell).split())
    if cell is None:
        return ""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else show_number(cell)
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'


def complaint(cell: Cell) -> str:
    """Why a cell cannot be used: the end of a sentence that begins with its place."""
    if isinstance(cell, Uncomputed):
        trusted = f" that can be trusted, because {cell.reason}" if cell.reason else ""
        return f"is a formula with no stored value{trusted}. Open the workbook in Excel and save it."
    if _is_com_error(cell):
        return f"is {_ERROR_NAMES.get(cell - _COM_ERROR_BASE, 'an error')}"
    if isinstance(cell, bool | np.bool_):
        return f"is {str(cell).upper()}, not a number"
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return f"is a date or time ({as_label(cell)}), not a number. Format the cell as a number."
    if isinstance(cell, numbers.Real | Decimal):
        return "is infinite or too large a number"
    text = as_label(cell)
    if _kind_of_text(text) == FAULT:
        return f"is {text}"
    if text in ("-", "–", "—", "－", "−"):
        return f'is "{text}", which may mean zero or no offer. Type 0, or leave it blank.'
    if re.fullmatch(r"[a-z][./] ?[a-z]\.?", text, re.IGNORECASE):
        return f"is {quoted(text)}, not a number. If it is not on offer, leave it blank."
    if advice := unread_letters(text):
        return f"is {quoted(text)}, not a number: {advice}"
    return f"is {quoted(text)}, not a number"


# Small enough to stay in the processor's cache between the passes.
_BLOCK = 4096
_ALL_FLOATS, _ALL_INTS = [float] * _BLOCK, [int] * _BLOCK


class Sorted(NamedTuple):
    kinds: NDArray[np.uint8]
    numbers: Floats
    with_comma: Floats | None  # the numbers if the decimal mark is a comma, where that differs


def sort_cells(cells: list[Cell]) -> Sorted:
    numbers = np.empty(len(cells))
    others: list[int] = []
    for start in range(0, len(cells), _BLOCK):
        block = cells[start : start + _BLOCK]
        others += [start + index for index in _convert(block, numbers[start : start + _BLOCK])]
    others += _suspect_numbers(numbers)
    kinds = (~np.isnan(numbers)).astype(np.uint8) * np.uint8(NUMBER)
    if not others:
        return Sorted(kinds, numbers, None)
    found = np.fromiter(_classified(map(cells.__getitem__, others)), (np.float64, 3), len(others))
    kinds[others], numbers[others], comma = found.T
    if np.array_equal(numbers[others], comma, equal_nan=True):
        return Sorted(kinds, numbers, None)
    with_comma = numbers.copy()
    with_comma[others] = comma
    return Sorted(kinds, numbers, with_comma)


def _classified(cells: Iterable[Cell]) -> Iterator[tuple[int, float, float]]:
    """Each cell's kind, and its value with a decimal point and with a decimal comma."""
    classify_text = functools.lru_cache(_BLOCK)(classify)
    for cell in cells:
        if type(cell) is str and PLAIN_NUMBER.fullmatch(cell):  # most of a CSV file
            value = float(cell)
            yield NUMBER, value, math.nan if "." in cell else value
        else:
            kind, readings = classify_text(cell) if type(cell) is str else classify(cell)
            yield kind, *readings


def _convert(block: list[Cell], numbers: Floats) -> list[int]:
    """Fill `numbers` from the plain cells, and return where the other cells are."""
    types = list(map(type, block))
    others = [] if types in (_ALL_FLOATS, _ALL_INTS) else _other_types(types)
    for index in others:
        block[index] = None
    try:
        numbers[:] = np.fromiter(block, np.float64, len(block))
    except OverflowError:
        numbers[:] = np.nan
        return list(range(len(block)))
    return others


def _addresses(types: list[type]) -> NDArray[np.uintp]:
    """An array of objects holds their addresses, which compare far faster than the objects do."""
    return np.frombuffer(np.fromiter(types, object, len(types)).tobytes(), np.uintp)


_FLOAT, _INT, _NONE = _addresses([float, int, NoneType])


def _other_types(types: list[type]) -> list[int]:
    found = _addresses(types)
    return list(map(int, np.flatnonzero((found != _FLOAT) & (found != _INT) & (found != _NONE))))


def _suspect_numbers(numbers: Floats) -> list[int]:
    """Infinities, and values that would be COM's codes if they were ints."""
    like_codes = (numbers >= MISSING_ARGUMENT) & (numbers < COM_ERRORS.stop)
    return list(map(int, np.flatnonzero(like_codes | np.isinf(numbers))))
