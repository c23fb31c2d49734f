"""Recalculating for the command line, in a process of its own."""

from itertools import islice
from typing import NamedTuple

from xlsolver.errors import InputError
from xlsolver.process import Crashed, Process
from xlsolver.recalc import recalculate
from xlsolver.recalc.outcome import Caution, CellProblem, ModelReport, Stale

_CRASHED = "the calculation engine crashed or ran out of memory. Recalculate this workbook in Excel."
_STALE_EXAMPLES = 20


class SolverOptions(NamedTuple):
    sheet: str | None
    seconds: float | None
    check: bool


class Report(NamedTuple):
    """What the command line shows of a recalculation. A million stale cells would be slow to send."""

    content: bytes
    stale_count: int
    first_stale: list[Stale]
    problems: list[CellProblem]
    kept: list[Caution]
    unconfirmed: list[Caution]
    failure: str
    unfounded: list[Caution]
    models: list[ModelReport]


class Worker(Process):
    def recalculate(self, content: bytes, fast: bool, solver: SolverOptions | None = None) -> Report:
        try:
            answer = self.call(_answer, content, fast, solver)
        except Crashed:
            answer = _CRASHED
        if isinstance(answer, str):
            raise InputError(answer)
        return answer


def _answer(content: bytes, fast: bool, solver: SolverOptions | None) -> Report | str:
    try:
        if solver:
            from xlsolver.recalc.solver import solve_models  # It loads NumPy and HiGHS.

            result, models = solve_models(content, *solver, fast=fast)
        else:
            result, models = recalculate(content, fast), []
    except InputError as error:
        return str(error)
    except MemoryError:
        return _CRASHED
    except Exception as error:
        return f"a fault in xlsolver itself; please report it. {error!r}"
    count, first = sum(map(len, result.differences.values())), list(islice(result.each_stale(), _STALE_EXAMPLES))
    return Report(
        result.content,
        count,
        first,
        result.problems,
        result.kept,
        result.unconfirmed,
        result.failure,
        result.unfounded,
        models,
    )
