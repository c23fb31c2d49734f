"""`xlsolver template` and `xlsolver report`: the two workbooks, for each kind of problem."""

import argparse
import contextlib
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlsolver.atomic import write_atomically
from xlsolver.cli import cases, flags
from xlsolver.cli.printing import announced, showing_progress
from xlsolver.errors import InfeasibleError, InputError, LimitError

if TYPE_CHECKING:
    from xlsolver.tables.files import InputFile
    from xlsolver.workbook.saving import Made

_ONLY_FOR_RETURNS = (
    *("total", "units", "minimum", "maximum", "objective", "spend", "units_column", "returns_column"),
    *cases.SCHEDULE_FLAGS,
    *cases.CURVE_FLAGS,
)
_CALLED = {"list": "a list", "grid": "a grid", "groups": "a list to put into groups"}
_GOAL_OF_A_GRID = re.compile(r"\s*(min|max)(imi[sz]e)?\s*(within\b.*)?", re.IGNORECASE)
_WORDS_OF_A_GRID = re.compile(r"\b(each|per) +(row|column|cell)\b|\bcells\b", re.IGNORECASE)
_WORDS_OF_GROUPS = re.compile(r"\bgroups\b|\bper +group\b", re.IGNORECASE)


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
        help="a table of returns, a list or a grid (CSV, TSV, .xlsx, .xlsm), or a workbook made by template or "
        "report (default: the paper's case)",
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
    group = parser.add_argument_group("a list, a grid or groups")
    group.add_argument("--goal", metavar="GOAL", help='such as NPV or "min Cost"; for a grid, min or max')
    kinds = group.add_mutually_exclusive_group()
    kinds.add_argument("--groups", metavar="N|FILE", help="put the list's rows into this many groups, or into these")
    kinds.add_argument("--grid", action="store_true", help="INPUT is a grid, if the goal and the rules do not show it")
    kinds.add_argument("--list", action="store_true", help="INPUT is a list, though there is no goal")
    cases.add_case_flags(parser)
    # These were short for --goal and --limit before the flags above came.
    parser.add_argument("--g", dest="goal", help=argparse.SUPPRESS)
    parser.add_argument("--li", dest="limit", action="append", help=argparse.SUPPRESS)
    parser.set_defaults(run=_make, usage_error=parser.error)
    return parser


def _make(arguments: argparse.Namespace) -> int:
    _check_usage(arguments)
    from xlsolver.tables.files import InputFile
    from xlsolver.workbook.saving import refuse_to_overwrite_work

    output: Path = arguments.output
    if output.suffix.lower() != ".xlsx":
        raise InputError(f"{output}: the workbook's name must end in .xlsx, or Excel will not open it.")

    def protect_output() -> None:
        if not arguments.force:
            refuse_to_overwrite_work(output, filter(None, (arguments.input, arguments.weights)))

    protect_output()
    file = arguments.input and InputFile(arguments.input)
    kind = _kind_of_problem(arguments, file) if file else "returns"
    try:
        made = _from_returns(arguments, file) if kind == "returns" else _from_rules(arguments, file, kind)
    except (InfeasibleError, LimitError):
        raise
    except InputError as error:
        if file and (advice := _other_kind(arguments, file, kind)):
            raise InputError(f"{error}\n{advice}") from error
        raise
    # A large workbook takes long enough for someone to save an edit meanwhile.
    protect_output()
    write_atomically(output, made.content)
    for remark in made.notes:
        print(remark, file=sys.stderr)
    if made.out_of_time:
        print(f"Wrote {output}, with the best plan that was found. It is marked as not proven.")
        raise made.out_of_time
    gap = " That is the gap between its largest sum and its smallest." * made.goal.lower().startswith("even ")
    print(f"Wrote {output}. {_worth(made.best.value, getattr(made.best, 'bound', None))}{gap}")
    return 0


def _worth(value: float | None, bound: float | None) -> str:
    if value is None:
        return "Its plan meets every rule."
    if bound is None or bound == value:
        return f"The best plan is worth {announced(value)}."
    return f"Its plan is worth {announced(value)}, and no plan can beat {announced(bound)}."


def _kind_of_problem(arguments: argparse.Namespace, file: "InputFile") -> str:
    """Whatever can be read as a list with a goal is one, as it was before there were grids and groups."""
    from xlsolver.workbook.lists.case import read_list_case
    from xlsolver.workbook.saved import kind_of_workbook

    flagged = {"groups": arguments.groups is not None, "grid": arguments.grid, "list": arguments.list}
    goal, reading = arguments.goal, flags.reading_options(arguments)
    if kind := next((kind for kind, is_given in flagged.items() if is_given), None):
        return kind
    if (kind := kind_of_workbook(file, reading)) and (kind != "returns" or goal is None):
        return kind
    said = "\n".join([goal or "", *(arguments.limit or ())])
    if goal is None:
        return "grid" if re.search(r"(?i)\beach +(row|column|cell)\b", said) else "returns"
    if _GOAL_OF_A_GRID.fullmatch(goal) or _WORDS_OF_A_GRID.search(said):
        kind = "grid"
    elif _WORDS_OF_GROUPS.search(said):
        kind = "groups"
    else:
        return "list"
    with contextlib.suppress(InputError):
        read_list_case(file, reading, goal, arguments.limit)
        return "list"
    return kind


def _other_kind(arguments: argparse.Namespace, file: "InputFile", kind: str) -> str:
    """After an error: the flag under which the goal and the rules could be read, if the kind was only a guess."""
    from xlsolver.workbook.groups.case import read_group_case
    from xlsolver.workbook.lists.case import read_list_case

    reading, goal, limits = flags.reading_options(arguments), arguments.goal, arguments.limit

    def can(read: Callable[..., object], *more: Any) -> bool:
        try:
            read(file, reading, *more, goal, limits)
        except InputError:
            return False
        return True

    is_guess = not arguments.list and not flags.given(arguments, _ONLY_FOR_RETURNS)
    if is_guess and kind == "returns" and limits and can(read_list_case):
        return "If it is a list, give --goal, or else --list for any plan that meets the rules."
    if is_guess and kind == "list" and not can(read_list_case) and can(read_group_case, "2"):
        return "To put the rows into groups, say how many, as in --groups 2."
    return ""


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


def _from_rules(arguments: argparse.Namespace, file: "InputFile", kind: str) -> "Made":
    from xlsolver.workbook.grids.build import make_grid_report, make_grid_template
    from xlsolver.workbook.grids.case import read_grid_case
    from xlsolver.workbook.groups.build import make_group_report, make_group_template
    from xlsolver.workbook.groups.case import read_group_case
    from xlsolver.workbook.lists.build import make_list_report, make_list_template
    from xlsolver.workbook.lists.case import read_list_case

    for flag in flags.given(arguments, _ONLY_FOR_RETURNS):
        arguments.usage_error(
            f"--{flag.replace('_', '-')} is for a table of returns, and this is {_CALLED[kind]}. "
            'State a limit as a rule: --limit "Cost <= 1000"'
        )
    if not arguments.is_report and arguments.portable:
        whose = "a grid's" if kind == "grid" else "a list's"
        raise InputError(f"the portable functions do not cover {whose} rules. Leave out --portable, or make a report.")
    makers: dict[str, tuple[Callable[..., Any], Callable[..., Made], Callable[..., Made]]] = {
        "list": (read_list_case, make_list_report, make_list_template),
        "grid": (read_grid_case, make_grid_report, make_grid_template),
        "groups": (partial(read_group_case, groups=arguments.groups), make_group_report, make_group_template),
    }
    read, make_report, make_template = makers[kind]
    with showing_progress("Reading the input"):
        case = read(file, flags.reading_options(arguments), goal=arguments.goal, limits=arguments.limit)
    print(case.note, file=sys.stderr)
    with showing_progress("Finding the best plan") as progress:
        if arguments.is_report:
            return make_report(case, values=arguments.values, seconds=arguments.seconds, progress=progress)
        return make_template(case, seconds=arguments.seconds, progress=progress)


def _check_usage(arguments: argparse.Namespace) -> None:
    for flag in ("goal", "groups", "grid", "list"):
        if getattr(arguments, flag) not in (None, False) and not arguments.input:
            arguments.usage_error(f"--{flag} needs a {'grid' if flag == 'grid' else 'list'} as INPUT")
    if arguments.input and arguments.weights:
        arguments.usage_error("give INPUT or --weights, not both")
    if arguments.weights and not arguments.containers:
        arguments.usage_error("--weights needs --containers, as in --containers 6200,7500")
    reading = flags.given(arguments, flags.READING_FLAGS)
    if reading and not (arguments.input or arguments.weights):
        arguments.usage_error(f"--{next(iter(reading)).replace('_', '-')} says how to read a file, but none is given")
