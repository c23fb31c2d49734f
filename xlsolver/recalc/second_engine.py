"""The second engine, formulon. It runs in a process of its own: one crash would spoil it for every later workbook."""

import atexit
import contextlib
import faulthandler
import re
import threading
from collections.abc import Callable
from datetime import datetime
from functools import cache, partial
from typing import Any

from xlsolver.process import Crashed, Process

# The engine cannot be interrupted. It gets many times what a workbook of the size usually takes.
_SECONDS, _SECONDS_PER_MEGABYTE = 120, 30
_NEEDS_MORE_THAN_CELLS = re.compile(
    "CUBE.*|WEBSERVICE|RTD|STOCKHISTORY|IMAGE|INFO|GETPIVOTDATA|PHONETIC|PY|TRANSLATE|DETECTLANGUAGE|COPILOT|CALL|REGISTER.ID"
)

_process, _one_at_a_time = Process(), threading.Lock()
atexit.register(_process.close)


class SecondEngineError(Exception):
    """The message says why, in words that follow "because"."""


def respelled(formula: str) -> str:
    """The engine knows a LAMBDA's optional parameter only as it is typed."""
    return re.sub(r"_xlop\.([\w.]+)", r"[_xlpm.\1]", formula) if "_xlop." in formula else formula


def calculated(package: bytes) -> bytes:
    """The workbook as the engine saves it, which is far quicker than asking for its values."""
    return _ask(_calculate, package)


@cache
def known_functions() -> set[str]:
    return {name for name in _ask(_functions).decode().split() if not _NEEDS_MORE_THAN_CELLS.fullmatch(name)}


def _ask(function: Callable[..., bytes | str], *arguments: bytes) -> bytes:
    with _one_at_a_time:
        try:
            answer = _process.call(function, *arguments)
        except Crashed:
            answer = "it crashed, or took too long"
        if isinstance(answer, str):
            _process.close()
            raise SecondEngineError(f"the second engine failed ({answer})")
    return answer


def _calculate(package: bytes) -> bytes | str:
    faulthandler.dump_traceback_later(_SECONDS + _SECONDS_PER_MEGABYTE * len(package) / 1e6, exit=True)
    try:
        with _formulon().Workbook.load(package) as workbook:
            workbook.set_pinned_now(*datetime.now().timetuple()[:6])  # Its own clock knows no time zone.
            workbook.recalc()
            return bytes(workbook.save())
    except Exception as error:
        return str(error).partition("\n")[0][:200] or type(error).__name__
    finally:
        faulthandler.cancel_dump_traceback_later()


def _functions() -> bytes:
    engine = _formulon().Workbook
    return " ".join(map(engine.function_name_at, range(engine.function_count()))).encode()


@cache
def _formulon() -> Any:
    """Compiling the engine takes seconds. wasmtime can keep the result, but formulon has no setting for that."""
    import formulon
    import wasmtime

    with contextlib.suppress(wasmtime.WasmtimeError):  # The user may have no folder for caches.
        config = wasmtime.Config()
        config.cache = True
        wasmtime.Engine = partial(wasmtime.Engine, config)  # type: ignore[assignment, misc]
    return formulon
