"""The input of `solve`, `template` and `report`: the same flags, read the same way."""

import argparse
import sys
from typing import TYPE_CHECKING

from xlsolver.cli import flags
from xlsolver.cli.printing import showing_progress
from xlsolver.model.milp.clock import Clock

if TYPE_CHECKING:
    from xlsolver.tables.files import InputFile
    from xlsolver.workbook.returns.case import Case

SCHEDULE_FLAGS = ("containers", "method", "weighting")
CURVE_FLAGS = ("step", "curve", "kind")


def add_case_flags(parser: argparse.ArgumentParser) -> None:
    flags.add_problem_flags(parser)
    flags.add_limit_flags(parser)
    flags.add_curve_flags(parser)
    flags.add_reading_flags(parser)


def read_and_tell(arguments: argparse.Namespace, file: "InputFile | None") -> "Case":
    """The case that the flags and `file` state. How it was read goes to standard error."""
    from xlsolver.workbook.returns.request import Request, read_case

    has_weights = hasattr(arguments, "weights")
    request = Request(
        file,
        weights=arguments.weights if has_weights else None,
        problem=flags.problem_arguments(arguments),
        schedule=flags.given(arguments, SCHEDULE_FLAGS) if has_weights else {},
        curve=flags.given(arguments, CURVE_FLAGS),
        reading=flags.reading_options(arguments),
        limits=arguments.limit,
        seconds=arguments.seconds,
        clock=Clock(arguments.seconds, caller="command"),
    )
    with showing_progress("Reading the input"):
        case = read_case(request)
    print(flags.with_lists_repeated(case.note, request.schedule | request.problem), file=sys.stderr)
    return case
