"""The flags that several commands share."""

import argparse
import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlsolver.errors import InputError
from xlsolver.model import METHODS, OBJECTIVES, SPENDS, WEIGHTINGS
from xlsolver.model.curves import CURVE_METHODS, KINDS
from xlsolver.model.schedule.apportionment import method_word
from xlsolver.model.values import option_word
from xlsolver.tables.arguments import Call
from xlsolver.tables.cells.grid import COMMA, POINT
from xlsolver.tables.cells.numbers import read_number, show_number, unread_letters
from xlsolver.tables.returns.profile import ACROSS, DOWN, LAYOUTS

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from xlsolver.recalc.outcome import Recalculation
    from xlsolver.tables.files import ReadOptions

READING_FLAGS = ("sheet", "range", "units_column", "returns_column", "layout", "decimal", "encoding", "no_hidden")
_PROBLEM_FLAGS = ("total", "units", "minimum", "maximum", "objective", "spend")
_DECIMAL_MARKS = {"point": POINT, "dot": POINT, POINT: POINT, "comma": COMMA, COMMA: COMMA}


def number(text: str) -> float:
    """An argparse type. "6,200" is refused, since a comma in a flag separates entries."""
    if "," in text:
        raise argparse.ArgumentTypeError(
            f'"{text}" has a comma, which separates entries. Give one number, such as 6200 or 2.5.'
        )
    if re.fullmatch(r"[1-9]\d{0,2}\.\d00", text.strip()):
        raise argparse.ArgumentTypeError(
            f'"{text}" may be meant as thousands. Write {text.replace(".", "")} or {show_number(float(text))}.'
        )
    readings = read_number(text.strip())
    if readings is None or not math.isfinite(readings.point):
        raise argparse.ArgumentTypeError(
            f'"{text}" is not a number' + (f": {advice}" if (advice := unread_letters(text)) else "")
        )
    return readings.point


def number_list(text: str) -> list[float | None]:
    """An argparse type: "1,,2" is 1, a blank and 2."""
    entries = [entry.strip() for entry in text.split(",")]
    for entry in entries[1:]:
        if len(entry) == 3 and entry.isdecimal() and entry.startswith("0"):
            raise argparse.ArgumentTypeError(
                f'in "{text}" a comma separates entries. Write thousands without one, as in 1000.'
            )
    return [number(entry) if entry else None for entry in entries]


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f'"{text}" is not above 0')
    return value


def _word_of(words: "Sequence[str]") -> "Callable[[str], str | None]":
    return _usage_checked(lambda text, argument: option_word(text, argument, words))


def _usage_checked(read: "Callable[[str, str], str | None]") -> "Callable[[str], str | None]":
    def word(text: str) -> str | None:
        try:
            return read(text, "")
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error).removeprefix(": ")) from None

    return word


def _decimal_mark(text: str) -> str:
    if text.lower() not in _DECIMAL_MARKS:
        raise argparse.ArgumentTypeError(f'"{text}" is not an option. Use "point" or "comma".')
    return _DECIMAL_MARKS[text.lower()]


def add_file_command(
    commands: "argparse._SubParsersAction[argparse.ArgumentParser]", name: str, summary: str
) -> argparse.ArgumentParser:
    """A command that reads one file and prints its answer."""
    parser = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
    parser.add_argument("file", type=Path, metavar="FILE", help="a CSV, TSV, .xlsx or .xlsm file")
    parser.add_argument("--json", action="store_true", help="print JSON, for another program")
    return parser


def add_reading_flags(parser: argparse.ArgumentParser, returns: bool = True, layout: bool = False) -> None:
    """Without `returns`, the flags that only a table of returns needs are left out. `layout` is for a list."""
    group = parser.add_argument_group("how to read the file (needed only when a message asks)")
    group.add_argument("--sheet", metavar="NAME", help="the worksheet, by name or number")
    group.add_argument(
        "--range", metavar="CELLS", help="the table with its headings: B3:H9, a table's name or a defined name"
    )
    if returns:
        group.add_argument(
            "--units-column", metavar="COLUMN", help='the column of amounts, by heading or letter, or "none"'
        )
        group.add_argument("--returns-column", metavar="COLUMN", help="with one offer a row: the column of returns")
        text = "across (a column for each destination), down (a row each), pairs (two columns each), or list"
        group.add_argument("--layout", type=_word_of(LAYOUTS), metavar="WORD", help=text)
    elif layout:
        text = "down (the default: a row for each thing) or across (a column each)"
        group.add_argument("--layout", type=_word_of((DOWN, ACROSS)), metavar="WORD", help=text)
    group.add_argument("--decimal", type=_decimal_mark, metavar="MARK", help="the decimal mark: point or comma")
    group.add_argument("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1251")
    text = "leave out hidden and filtered rows and columns"
    group.add_argument("--no-hidden", action="store_true", default=None, help=text)
    parser.set_defaults(command=parser.prog.split()[-1])


def reading_options(arguments: argparse.Namespace) -> "ReadOptions":
    from xlsolver.tables.files import ReadOptions

    said = {flag: value for flag in (*READING_FLAGS, "kind", "column") if (value := getattr(arguments, flag, None))}
    call = Call(arguments.command, vars(arguments), tuple(arguments.words))
    return ReadOptions(**said, call=call, recalculate=_recalculate)


def _recalculate(content: bytes) -> "Recalculation":
    from xlsolver.recalc import recalculate

    return recalculate(content)


def add_problem_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the problem")
    group.add_argument(
        "--total", type=number, metavar="N", help="what there is to divide (default: the largest amount)"
    )
    group.add_argument("--units", type=number_list, metavar="LIST", help="the amount of each row, such as 10,20,30")
    add_bound_flags(group, "a destination's units")
    group.add_argument("--objective", type=_word_of(OBJECTIVES), metavar="WORD", help=_choices(OBJECTIVES))
    group.add_argument(
        "--spend", type=_word_of(SPENDS), metavar="WORD", help=f"how much of the total: {_choices(SPENDS)}"
    )


def add_bound_flags(group: "argparse._ActionsContainer", what: str) -> None:
    for flag, side in (("--minimum", "lower"), ("--maximum", "upper")):
        text = f"{side} bound on {what}: one for all, or one each as in 1,,2 (blank: none)"
        group.add_argument(flag, type=number_list, metavar="LIST", help=text)


def add_limit_flags(parser: argparse.ArgumentParser, example: str = "North + South <= 8") -> None:
    """`limit` is a list of texts, or None."""
    group = parser.add_argument_group("further limits")
    group.add_argument(
        "--limit", action="append", metavar="RULE", help=f'a rule such as "{example}"; give the flag once for each'
    )
    group.add_argument(
        "--seconds", type=positive, metavar="N", help="the time limit for reading and solving (default: 60)"
    )


def add_curve_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("points, rates and marginal returns")
    group.add_argument("--step", type=positive, metavar="N", help="estimate the returns at every multiple of N")
    group.add_argument(
        "--curve", type=_word_of(CURVE_METHODS), metavar="WORD", help=f"between the points: {_choices(CURVE_METHODS)}"
    )
    group.add_argument(
        "--kind",
        type=_word_of(KINDS),
        metavar="WORD",
        help="what the figures are: total, marginal (what each further row adds) or per_unit (a rate, such as ROAS)",
    )


def add_schedule_flags(parser: argparse.ArgumentParser, weighting: str = "inverse") -> None:
    """`weighting` is the one that holds if none is given."""
    parser.add_argument(
        "--method",
        type=_usage_checked(method_word),
        metavar="WORD",
        help=f"how shares are rounded: {_choices(METHODS)}; or Hare, Hamilton, Jefferson, Webster",
    )
    parser.add_argument(
        "--weighting",
        type=_word_of(WEIGHTINGS),
        metavar="WORD",
        help=f"direct (a larger weight gets more) or inverse (it gets less); the default is {weighting}",
    )


def _choices(words: "Sequence[str]") -> str:
    return ", ".join([f"{words[0]} (the default)", *words[1:]])


def problem_arguments(arguments: argparse.Namespace) -> dict[str, Any]:
    """The problem's flags that were given, ready for `make_problem`."""
    return given(arguments, _PROBLEM_FLAGS)


def given(arguments: argparse.Namespace, flags: "Sequence[str]") -> dict[str, Any]:
    return {flag: value for flag in flags if (value := getattr(arguments, flag)) is not None}


def with_lists_repeated(note: str, flags: dict[str, Any]) -> str:
    """The note on how a file was read, followed by each list's entries, in case "1,200" was meant as one."""
    lists = [
        f"--{flag} has {len(entries)} entries: " + " | ".join("blank" if e is None else show_number(e) for e in entries)
        for flag, entries in flags.items()
        if isinstance(entries, list) and len(entries) > 1
    ]
    return f"{note} {'; '.join(lists)}." if lists else note
