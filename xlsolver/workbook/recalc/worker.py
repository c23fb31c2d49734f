"""Recalculating in a process of its own, so that a crash of the engine costs one workbook and no more."""

import contextlib
import pickle
import subprocess
import sys

from xlsolver.errors import InputError
from xlsolver.workbook.recalc import Recalculation, recalculate

# Python would import from the current folder, where a file sent with a workbook could replace a module.
_START = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as worker; worker.serve()"


class Worker:
    """One process serves workbook after workbook, and is replaced if it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def recalculate(self, content: bytes) -> Recalculation:
        self._process = process = self._process or subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(content, process.stdin)
            process.stdin.flush()
            answer: Recalculation | InputError = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            raise InputError(
                "the calculation engine crashed or ran out of memory. Recalculate this workbook in Excel."
            ) from None
        if isinstance(answer, InputError):
            raise answer
        return answer

    def close(self) -> None:
        if self._process:
            with contextlib.suppress(OSError), self._process as process:
                process.kill()
            self._process = None


def serve() -> None:
    """Answer until the other end closes."""
    while sys.stdin.buffer.peek(1):  # type: ignore[attr-defined]
        answer: Recalculation | InputError
        try:
            answer = recalculate(pickle.load(sys.stdin.buffer))
        except InputError as error:
            answer = error
        except MemoryError:
            raise
        except Exception as error:
            answer = InputError(f"a fault in xlsolver itself; please report it. {error!r}")
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()
