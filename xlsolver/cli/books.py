"""`xlsolver template` and `xlsolver report`: the two workbooks."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from xlsolver.atomic import write_atomically
from xlsolver.cli import cases, flags
from xlsolver.cli.printing import announced, showing_progress
from xlsolver.cli.select import GOAL_HELP
from xlsolver.errors import InputError

if TYPE_CHECKING:
    from xlsolver.tables.files import InputFile
    from xlsolver.workbook.saving import Made

_NOT_FOR_A_LIST = (
    *("total", "units", "minimum", "maximum", "objective", "spend", "units_column", "returns_column"),
    *cases.SCHEDULE_FLAGS,
    *cases.CURVE_FLAGS,
)


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    template = _add_command(commands, "template", "make a workbook whose cells call the DP functions")
    template.add_argument(
        "--portable", action="store_true", help="call functions that live in the workbook, and need no add-in"
    )
    template.set_defaults(is_report=False)
    report = _add_command(commands, "report", "make a workbook to pass on, which needs no add-in")
    report.add_argument("--values", action="store_true", help="write plain values in place of live formulas")
    report.set_defaults(is_report=True)


def _add_command(
    commands: "argparse._SubParsersAction[argparse.ArgumentParser]", name: str, summary: str
) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
    parser.add_argument(
        "input",
        nargs="?",
        type=Path,
        metavar="INPUT",
        help="a table of returns or a list (CSV, TSV, .xlsx, .xlsm), or a workbook made by template or report "
        "(default: the paper's case)",
    )
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.xlsx", help="the file to write")
    parser.add_argument(
        "--force",
        action="store_true",
        help="replace OUT.xlsx even if it is the input, edited, or not xlsolver's",
    )
    parser.add_argument("--weights", type=Path, metavar="FILE", help="start from a table of weights, not INPUT")
    parser.add_argument(
        "--containers",
        type=flags.number_list,
        metavar="LIST",
        help="how many of each size, such as 6200,7500",
    )
    # This was short for --containers before --curve came.
    parser.add_argument("--c", dest="containers", type=flags.number_list, help=argparse.SUPPRESS)
    flags.add_schedule_flags(parser)
    parser.add_argument("--goal", metavar="SUM", help=f"INPUT is a list, and this is {GOAL_HELP}")
    cases.add_case_flags(parser)
    parser.set_defaults(run=_make, usage_error=parser.error)
    return parser


def _make(arguments: argparse.Namespace) -> int:
    _check_usage(arguments)
    from xlsolver.tables.files import InputFile
    from xlsolver.workbook.lists.case import is_workbook_of_a_list
    from xlsolver.workbook.saving import refuse_to_overwrite_work

    output: Path = arguments.output
    if output.suffix.lower() != ".xlsx":
        raise InputError(f"{output}: the workbook's name must end in .xlsx, or Excel will not open it.")

    def protect_output() -> None:
        if not arguments.force:
            refuse_to_overwrite_work(output, filter(None, (arguments.input, arguments.weights)))

    protect_output()
    file = arguments.input and InputFile(arguments.input)
    is_list = file and (arguments.goal is not None or is_workbook_of_a_list(file, flags.reading_options(arguments)))
    made = _from_list(arguments, file) if is_list else _from_returns(arguments, file)
    # A large workbook takes long enough for someone to save an edit meanwhile.
    protect_output()
    write_atomically(output, made.content)
    for remark in made.notes:
        print(remark, file=sys.stderr)
    if made.out_of_time:
        print(f"Wrote {output}, with the best plan that was found. It is marked as not proven.")
        raise made.out_of_time
    print(f"Wrote {output}. {_worth(made.best.value, getattr(made.best, 'bound', None))}")
    return 0


def _worth(value: float | None, bound: float | None) -> str:
    if value is None:
        return "Its plan meets every rule."
    if bound is None or bound == value:
        return f"The best plan is worth {announced(value)}."
    return f"Its plan is worth {announced(value)}, and no plan can beat {announced(bound)}."


def _from_returns(arguments: argparse.Namespace, file: "InputFile | None") -> "Made":
    from xlsolver.workbook.returns.build import make_report, make_template

    case = cases.read_and_tell(arguments, file)
    with showing_progress("Finding the best plan") as progress:
        if arguments.is_report:
            return make_report(case, values=arguments.values, progress=progress)
        if arguments.portable:
            from xlsolver.workbook.portable.template import make_portable_template

            return make_portable_template(case, progress=progress)
        return make_template(case, progress=progress)


def _from_list(arguments: argparse.Namespace, file: "InputFile") -> "Made":
    from xlsolver.workbook.lists.build import make_list_report, make_list_template
    from xlsolver.workbook.lists.case import read_list_case

    for flag in flags.given(arguments, _NOT_FOR_A_LIST):
        advice = 'State a limit as a rule: --limit "Cost <= 1000"'
        arguments.usage_error(f"--{flag.replace('_', '-')} is for a table of returns, and this is a list. {advice}")
    if not arguments.is_report and arguments.portable:
        raise InputError("the portable functions do not cover a list's rules. Leave out --portable, or make a report.")
    case = read_list_case(file, flags.reading_options(arguments), arguments.goal, arguments.limit)
    print(case.note, file=sys.stderr)
    with showing_progress("Finding the best plan") as progress:
        if arguments.is_report:
            return make_list_report(case, values=arguments.values, seconds=arguments.seconds, progress=progress)
        return make_list_template(case, seconds=arguments.seconds, progress=progress)


def _check_usage(arguments: argparse.Namespace) -> None:
    if arguments.goal is not None and not arguments.input:
        arguments.usage_error("--goal needs a list as INPUT")
    if arguments.input and arguments.weights:
        arguments.usage_error("give INPUT or --weights, not both")
    if arguments.weights and not arguments.containers:
        arguments.usage_error("--weights needs --containers, as in --containers 6200,7500")
    reading = flags.given(arguments, flags.READING_FLAGS)
    if reading and not (arguments.input or arguments.weights):
        arguments.usage_error(f"--{next(iter(reading)).replace('_', '-')} says how to read a file, but none is given")
