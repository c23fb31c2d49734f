"""What makes a Python function a cell function: its help, its messages, and what xlwings needs to call it.

xlwings itself is not imported. Loading it is slow, and arranges to meddle with every open Excel when Python exits.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from xlsolver.errors import InputError

ERROR_PREFIX = "#DP! "
CATEGORY = "xlsolver"
# Excel shows a bare #VALUE! for an array from VBA that holds a longer text. It counts in UTF-16.
LONGEST_TEXT = 255

Range = Any
Result = float | list[list[Any]] | str
Function = Callable[..., Result]


class Argument(NamedTuple):
    name: str
    help: str
    optional: bool


class CellFunction(NamedTuple):
    name: str
    function: Function
    description: str
    arguments: tuple[Argument, ...]


class Declarations:
    """A decorator that lists what it declares. A function's docstring is its description in Excel."""

    def __init__(self, usual_help: Mapping[str, str]) -> None:
        self.usual_help = usual_help
        self.functions: list[CellFunction] = []

    def __call__(self, **own_help: str) -> Callable[[Function], Function]:
        def declare(compute: Function) -> Function:
            function, helps = _fit_for_a_cell(compute), {**self.usual_help, **own_help}
            function.__doc__ = description = " ".join((compute.__doc__ or "").split())
            arguments = tuple(
                Argument(name, helps[name], parameter.default is None)
                for name, parameter in inspect.signature(compute).parameters.items()
            )
            self.functions.append(CellFunction(compute.__name__, function, description, arguments))
            vars(function)["__xlfunc__"] = _as_xlwings_declares(self.functions[-1])
            return function

        return declare


def _fit_for_a_cell(compute: Function) -> Function:
    """It never raises, and gives no text that Excel would refuse."""
    signature = inspect.signature(compute)

    @functools.wraps(compute)
    def function(*arguments: Range, **named: Range) -> Result:
        try:
            signature.bind(*arguments, **named)
        except TypeError as error:
            return f"{ERROR_PREFIX}{compute.__name__}({', '.join(signature.parameters)}): {error}."
        try:
            result = compute(*arguments, **named)
        except InputError as error:
            return f"{ERROR_PREFIX}{error}"
        except MemoryError:
            return f"{ERROR_PREFIX}the computer ran out of memory. Use a smaller table or coarser amounts."
        except Exception as error:
            return f"{ERROR_PREFIX}a fault in xlsolver itself; please report it. {type(error).__name__}: {error}"
        if isinstance(result, list):
            _shorten_labels(result)
        return result

    # xlwings would take the type hints for converters.
    function.__annotations__ = {}
    return function


def _shorten_labels(rows: list[list[Any]]) -> None:
    """Labels stand in the headings, or fill a column. The figures, which may be millions, are not looked at."""
    rows[0][:] = map(_shortened, rows[0])
    for column in [place for row in rows[1:2] for place, cell in enumerate(row) if cell and isinstance(cell, str)]:
        for row in rows:
            row[column] = _shortened(row[column])


def _shortened(cell: Any) -> Any:
    if isinstance(cell, str) and len(units := cell.encode("utf-16-le", "surrogatepass")) > 2 * LONGEST_TEXT:
        return units[: 2 * (LONGEST_TEXT - 3)].decode("utf-16-le", "ignore") + "..."
    return cell


def _as_xlwings_declares(function: CellFunction) -> dict[str, Any]:
    """What `xw.func` and `xw.arg` leave on a function. A test holds it equal to theirs."""
    # Without ndim a single row arrives flat; without err_to_str #N/A arrives as a blank.
    arguments = [
        {"name": name, "pos": place, "vba": None, "doc": text, "vararg": False}
        | {"options": {"ndim": 2, "err_to_str": True}}
        | ({"optional": None} if optional else {})
        for place, (name, text, optional) in enumerate(function.arguments)
    ]
    return {
        "name": function.name,
        "sub": False,
        "args": arguments,
        "argmap": {argument["name"]: argument for argument in arguments},
        "ret": {"doc": function.description, "options": {}},
        "category": CATEGORY,
        "call_in_wizard": False,
        "volatile": False,
        "async_mode": None,
    }
