"""Steps that the first engine gets wrong in everyday use, done in Python by Excel's rules.

An adjustment makes the engine see a value as Excel does. A replacement computes a step in the engine's place. A check
raises Uncomputable where Excel's result depends on the computer that it runs on: both engines assume an American
Windows, so that their agreement would prove nothing.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from itertools import product
from operator import mul
from typing import Any

from xlsolver.recalc.engine import NOT_AVAILABLE, Grid, grid_of, new_workbook, spread, to_engine
from xlsolver.recalc.expression import call
from xlsolver.recalc.outcome import Uncomputable
from xlsolver.xlsx.addresses import cell_name
from xlsolver.xlsx.book import Book
from xlsolver.xlsx.values import VALUE_ERROR

Preparation = Callable[[Any], Any]
Hook = Callable[..., Any]

MATCHES_NOTHING = "\ue000\ue001"
_LONGEST_PLAIN_NUMBER = 21

_PLAIN_NUMBER = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*", re.IGNORECASE)
_ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d|\d\d?:\d\d(:\d\d)?")
_LOCAL_NUMBER = re.compile(r"[^A-Za-z*?]*\d[^A-Za-z*?]*")
_ENGLISH_FORMAT = re.compile(r'(?:"[^"]*"|AM/PM|General|E(?=[-+])|[ymdhs\d_]|[^\w"])*', re.IGNORECASE)

_CANCELLATION = 2e-15
_ORDER = {float: 0, str: 1, bool: 2}
_GENERAL_WIDTH = 11

# How `apply_to_each` takes an argument.
BY_VALUE, WHOLE, SKIPPED = "ews"


def to_15_digits(value: Any) -> Any:
    """Excel compares and cuts off numbers at 15 digits, so that 0.1 + 0.2 equals 0.3."""
    return float(f"{value:.15g}") if type(value) is float and not value.is_integer() else value


def comparable(value: Any) -> Any:
    """The engine ignores case in ASCII letters only, and would put é after z."""
    return unicodedata.normalize("NFD", value.lower()) if type(value) is str else to_15_digits(value)


def factor(value: Any) -> Any:
    """Excel's SUMPRODUCT takes text and TRUE for 0."""
    return 0.0 if type(value) is str or type(value) is bool else value


def as_number(value: Any) -> Any:
    """The engine takes FALSE or a blank in place of a mode for no mode at all."""
    return float(bool(value)) if value is None or type(value) is bool else value


def as_text(value: Any) -> Any:
    """Excel writes 15 digits of a number, where the engine would write 17."""
    if type(value) is not float:
        return str(value).upper() if type(value) is bool else value
    short = f"{value + 0.0:.15g}"
    plain = format(Decimal(short), "f") if "e" in short else short
    return plain if len(plain.lstrip("-")) <= _LONGEST_PLAIN_NUMBER else short.upper()


def criterion(value: Any) -> Any:
    if value in ("<", "<=", ">", ">="):
        return MATCHES_NOTHING
    operand = value.lstrip("<>=") if isinstance(value, str) else ""
    if re.fullmatch(r"#(N/A|NAME\?|[A-Z/0]+!)", operand, re.IGNORECASE):
        raise Uncomputable("it spells an error as text, which depends on Excel's language")
    if _LOCAL_NUMBER.fullmatch(operand) and re.search(r"[%,/:$€£¥]", operand):
        _refuse_unless(_ISO_MOMENT.fullmatch(operand))
    return value


def number_text(value: Any) -> Any:
    if isinstance(value, str) and re.search(r"\d", value):
        _refuse_unless(_PLAIN_NUMBER.fullmatch(value.removesuffix("%")) or _ISO_MOMENT.fullmatch(value))
    return 0.0 if value is None else value


def date_number(value: Any) -> Any:
    _refuse_unless(not (isinstance(value, str) and re.search(r"\d", value)))
    return value


def known_format(value: Any) -> Any:
    if isinstance(value, str) and not _ENGLISH_FORMAT.fullmatch(value):
        raise Uncomputable("it gives TEXT a format that may depend on Excel's regional settings")
    return value


def ascii_code(value: Any) -> Any:
    if (isinstance(value, float) and 128 <= value < 256) or (isinstance(value, str) and not value[:1].isascii()):
        raise Uncomputable("it uses CHAR or CODE above 127, where Windows and macOS differ")
    return value


def classic_error(value: Any) -> Any:
    if isinstance(value, dict) and value["kind"] == "Value":
        raise Uncomputable("it asks for the type of a #VALUE!, as which a file stores every newer error")
    return value


def _refuse_unless(is_plain: object) -> None:
    if not is_plain:
        raise Uncomputable("it reads a number or a date from text, which depends on Excel's regional settings")


def _values(*arrays: Any) -> list[Any]:
    return [value for array in arrays for row in grid_of(array) for value in row]


def cancelled(total: Any, term: Any) -> Any:
    """Excel gives 0 for a formula whose last step is a sum that cancels all but rounding noise."""
    is_noise = type(total) is float and type(term) is float and abs(total) < abs(term) * _CANCELLATION
    return 0.0 if is_noise and not total.is_integer() else total


def cash_flows(array: Any) -> Any:
    """A blank or a text is no period with nothing paid: it is no period."""
    return [[value] for value in _values(array) if type(value) in (float, dict)] or [[0.0]]


def first_mode(*arrays: Any) -> Any:
    values = _values(*arrays)
    commonest = Counter(value for value in values if type(value) is float).most_common(1)
    mode = commonest[0][0] if commonest and commonest[0][1] > 1 else to_engine(NOT_AVAILABLE)
    return next((value for value in values if type(value) is dict), mode)


def nearest_key(sought: Any, keys: Any, mode: Any) -> Any:
    """What an exact search must look for, to find the next larger (mode 1) or smaller (-1) key in any order."""
    if type(sought) is list:
        return [[nearest_key(value, keys, mode) for value in row] for row in sought]
    if mode not in (1, -1) or type(sought) not in _ORDER:
        return sought
    alike = {(_ORDER[type(key)], comparable(key)): key for key in _values(keys) if type(key) in _ORDER}
    bound = (_ORDER[type(sought)], comparable(sought))
    beyond = [key for key in alike if (key >= bound if mode == 1 else key <= bound)]
    return alike[min(beyond) if mode == 1 else max(beyond)] if beyond else sought


def match_blanks(*criteria: Any) -> bool:
    return all(each in ("", "=") or (type(each) is str and re.match("<>.", each)) for each in criteria)


def count_errors(array: Any, error: Any) -> float:
    return float(sum(type(value) is dict and value["kind"] == error["kind"] for value in _values(array)))


def general(number: float) -> str:
    """The format General: as many digits as fit."""
    size, sign = abs(number), "-" * (number < 0)
    plain = f"{size:.{max(0, _GENERAL_WIDTH - 1 - len(str(int(size))))}f}"
    plain = plain.rstrip("0").rstrip(".") if "." in plain else plain
    if len(plain) <= _GENERAL_WIDTH and (size >= 1e-4 or float(plain) == size):
        return sign + plain
    return sign + re.sub(r"\.?0*E", "E", f"{size:.5E}")


def matrix_product(left: Any, right: Any) -> Any:
    """MMULT, which takes numbers only: a blank or a text is an error."""
    rows, columns = grid_of(left), list(zip(*grid_of(right), strict=True))
    others = [value for value in _values(left, right) if type(value) not in (float, int)]
    if others or len(rows[0]) != len(columns[0]):
        return next((value for value in others if type(value) is dict), to_engine(VALUE_ERROR))
    return [[float(sum(map(mul, row, column))) for column in columns] for row in rows]


def visible(book: Book, name: str, top: float, left: float, array: Any) -> Any:
    """The values of a range that SUBTOTAL counts when it leaves out hidden rows."""
    sheet = next(sheet for sheet in book.sheets if sheet.name == name)
    return [
        [
            None if row in sheet.hidden_rows or sheet.is_subtotal((row, column)) else value
            for column, value in enumerate(values, int(left))
        ]
        for row, values in enumerate(grid_of(array), int(top))
    ]


def apply_to_each(counts_from_1904: bool, function: str, roles: str, *arguments: Any) -> Grid:
    """A function of one value applied to each value of an array, as in SUMPRODUCT(--ISNUMBER(A1:A9)).

    The engine would silently use the first value only. So each value gets a formula of its own, in a workbook that
    lives for this one call.
    """
    grids = [grid_of(argument) for argument in arguments]
    arrays = [grid for role, grid in zip(roles, grids, strict=True) if role == BY_VALUE]
    height, width = max(len(grid) for grid in arrays), max(len(grid[0]) for grid in arrays)
    positions = list(product(range(height), range(width)))
    workbook = new_workbook(b"", counts_from_1904)
    references = []
    for index, (role, grid) in enumerate(zip(roles, grids, strict=True)):
        sheet = f"Argument_{index}"
        workbook.add_sheet(sheet)
        if role == BY_VALUE:
            workbook.set_values_batch(sheet, 1, 1, [[spread(grid, *position)] for position in positions])
            references.append(f"{sheet}!A{{row}}")
        elif role == WHOLE:
            workbook.set_values_batch(sheet, 1, 1, grid)
            references.append(f"{sheet}!A1:{cell_name((len(grid), len(grid[0])))}")
        else:
            references.append("")
    formula = f"=@{call(function, *references)}" if function[0].isalpha() else f"={function.join(references)}"
    rows = range(1, len(positions) + 1)
    workbook.add_sheet("Results")
    workbook.set_formulas_batch("Results", 1, 1, [[formula.format(row=row)] for row in rows])
    workbook.evaluate_all()
    results = [workbook.get_value("Results", row, 1) for row in rows]
    return [results[start : start + width] for start in range(0, len(results), width)]


_ADJUSTMENTS: tuple[Preparation, ...] = (to_15_digits, comparable, factor, as_number, as_text)
CHECKS: tuple[Preparation, ...] = (criterion, number_text, date_number, known_format, ascii_code, classic_error)
_REPLACEMENTS: tuple[Hook, ...] = (
    cancelled,
    cash_flows,
    first_mode,
    nearest_key,
    match_blanks,
    count_errors,
    general,
    matrix_product,
)


def hooks(book: Book, guard: Callable[[Hook], Hook]) -> dict[str, Hook]:
    """The workarounds, by the names under which a translation calls them. Those that may raise pass through `guard`."""
    return {
        **{function.__name__: function for function in _REPLACEMENTS},
        **{adjust.__name__: _for_each(adjust) for adjust in _ADJUSTMENTS},
        **{check.__name__: guard(_for_each(check)) for check in CHECKS},
        "each": guard(partial(apply_to_each, book.counts_from_1904)),
        "visible": guard(partial(visible, book)),
    }


def _for_each(prepare: Preparation) -> Preparation:
    return lambda value: [list(map(prepare, row)) for row in value] if type(value) is list else prepare(value)
