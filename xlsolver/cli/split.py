"""`xlsolver split` and `xlsolver schedule`: a total divided by the weights in a file, printed."""

import argparse
import json
import re
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from xlsolver import model
from xlsolver.cli import flags
from xlsolver.cli.printing import aligned, figure
from xlsolver.errors import InputError
from xlsolver.model.schedule.scheduler import divides_columns
from xlsolver.model.values import Floats, tidy
from xlsolver.tables import WeightsTable
from xlsolver.tables.weights.reading import PER_ENTRY

Figures = list[list[float | None]]

_FOR_EACH = "one for all, one each as in 1,,2 (blank: none), or a column's heading"
_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}(,\d{3})+(\.\d+)?")
_LIKE_CENTS = re.compile(r"-?\d+,\d\d?")
_MOST_DECIMALS = 9


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    split = flags.add_file_command(
        commands, "split", "divide a total in proportion to weights, such as seats by votes or a bill by use"
    )
    split.set_defaults(weighting="direct")
    schedule = flags.add_file_command(
        commands, "schedule", "divide a total so that a larger weight gets LESS (for more, use split)"
    )
    for parser in (split, schedule):
        text = "what to divide: one number, several for a split of each, or one for each row or column of a table"
        parser.add_argument("--total", type=_totals, required=True, metavar="N", help=text)
        parser.add_argument("--column", metavar="COLUMN", help="the one column of weights, by heading or letter")
        flags.add_schedule_flags(parser, weighting=parser.get_default("weighting") or "inverse")
        for flag, side in (("--minimum", "smallest"), ("--maximum", "largest")):
            parser.add_argument(flag, type=_figures_or_column, metavar="LIST", help=f"the {side} share: {_FOR_EACH}")
        text = "shares are multiples of N, such as 0.01 or a pack of 12 (default: 1 for a whole total, else a cent)"
        parser.add_argument("--step", type=flags.number, metavar="N", help=text)
        flags.add_reading_flags(parser, returns=False)
        parser.set_defaults(run=_divide, held=None)
        # It was short for --sheet before there was a --step.
        parser.add_argument("--s", dest="sheet", help=argparse.SUPPRESS)
        # Before Python 3.14, "-5,-6" would be taken for a flag.
        parser._negative_number_matcher = re.compile(r"-\.?\d")
    text = "the column with what each has already; the shares are then what to add"
    split.add_argument("--held", type=_holdings, metavar="COLUMN", help=text)
    split.add_argument("--h", "--he", "--hel", action="help", dest="help", help=argparse.SUPPRESS)


def _totals(text: str) -> list[float | None]:
    if re.fullmatch(r"-?\d+,0\d", text):
        point = text.replace(",", ".")
        raise argparse.ArgumentTypeError(f'in "{text}" a comma separates totals. Write cents with a point: {point}.')
    return flags.number_list(text)


def _figures_or_column(text: str) -> list[float | None] | str:
    try:
        return flags.number_list(text)
    except argparse.ArgumentTypeError:
        if any(map(str.isalpha, text)):
            return text
        raise


def _holdings(text: str) -> list[float | None] | str:
    held = _figures_or_column(text)
    if isinstance(held, list) and len(held) == 1:
        raise argparse.ArgumentTypeError(f'"{text}" is one number. Give the column by its heading, or by its letter.')
    return held


def _divide(arguments: argparse.Namespace) -> int:
    from xlsolver.tables.files import InputFile, read_weights_file

    given = flags.given(arguments, ("total", "method", "weighting", "step", *PER_ENTRY))
    table, note = read_weights_file(InputFile(arguments.file), flags.reading_options(arguments))
    options: dict[str, Any] = table.defaults | given | table.beside
    for flag in PER_ENTRY:
        if isinstance(options.get(flag), str):
            raise InputError(f'--{flag}: the weights of this workbook have no column "{options[flag]}". Give numbers.')
    note += _how_it_is_divided(table, arguments, options.get("weighting"))
    print(flags.with_lists_repeated(note, given), file=sys.stderr)
    shares = model.schedule_of(table.weights, row_names=table.row_names, column_names=table.column_names, **options)

    by_column = divides_columns(table.weights.shape, arguments.total)
    # One list of weights is repeated for each total, which then labels its row or column.
    totals = [str(tidy(total or 0)) for total in arguments.total]
    rows = table.row_names if len(shares) == len(table.weights) else totals
    columns = table.column_names if shares.shape[1] == table.weights.shape[1] else totals
    tables = {"schedule": _figures(shares)}
    if "held" in options:
        held = np.nan_to_num(np.array(options["held"], float)).reshape((-1, 1) if by_column else (1, -1))
        has = _figures(np.broadcast_to(held, shares.shape))
        ends = [list(map(_sum, zip(*pair, strict=True))) for pair in zip(has, tables["schedule"], strict=True)]
        tables |= {"held": has, "ends_with": [list(row) for row in ends]}
    if arguments.json:
        print(json.dumps({**tables, "rows": rows, "columns": columns}))
    else:
        print(_text(tables, rows, columns, by_column, in_cents=arguments.step in (None, 0.01, 0.05)))
    return 0


def _how_it_is_divided(table: WeightsTable, arguments: argparse.Namespace, weighting: str | None) -> str:
    note = "".join(f' --{flag} is read from "{getattr(arguments, flag)}".' for flag in table.beside)
    if len(arguments.total) > 1 and 1 in table.weights.shape:
        note += " Each total is divided on its own."
        typed = ",".join(str(tidy(total or 0)) for total in arguments.total)
        if _LIKE_THOUSANDS.fullmatch(typed):
            note += f" If you meant one total, write it as {typed.replace(',', '')}."
        elif _LIKE_CENTS.fullmatch(typed):
            note += f" If you meant one total, write it as {typed.replace(',', '.')}."
    elif len(arguments.total) > 1:
        side = "column" if divides_columns(table.weights.shape, arguments.total) else "row"
        note += f" Each {side} has a total of its own."
    elif 1 not in table.weights.shape and arguments.weighting:
        note += " Each row shares the whole total among its columns. To go by one column, give --column."
    return note + " A larger weight gets less; xlsolver split gives it more." * (weighting is None)


def _figures(table: Floats) -> Figures:
    return [[None if np.isnan(entry) else tidy(entry) for entry in row] for row in table.tolist()]


def _text(
    tables: dict[str, Figures],
    rows: Sequence[str] | None,
    columns: Sequence[str] | None,
    by_column: bool,
    in_cents: bool,
) -> str:
    shares = tables["schedule"]
    height, width = len(shares), len(shares[0])
    names = rows or [f"Row {number}" for number in range(1, height + 1)]
    headings = ["Share"] if width == 1 else columns or [str(number) for number in range(1, width + 1)]
    if "held" not in tables:
        return _with_totals("", names, headings, shares, by_column or width == 1, in_cents)
    parts = {"Has": tables["held"], "Gets": shares, "Ends with": tables["ends_with"]}
    if width == 1:
        joined = [[entry for (entry,) in row] for row in zip(*parts.values(), strict=True)]
        return _with_totals("", names, list(parts), joined, True, in_cents)
    if height == 1:
        return _with_totals("", list(parts), headings, [row for (row,) in parts.values()], False, in_cents)
    return "\n\n".join(_with_totals(title, names, headings, part, by_column, in_cents) for title, part in parts.items())


def _with_totals(
    title: str, names: Sequence[str], headings: Sequence[str], figures: Figures, below: bool, in_cents: bool
) -> str:
    if below:
        names, figures = [*names, "Total"], [*figures, list(map(_sum, zip(*figures, strict=True)))]
    else:
        headings, figures = [*headings, "Total"], [[*row, _sum(row)] for row in figures]
    # Money lines up as 0.50 under 0.25.
    decimals = max(len(f"{Decimal(repr(entry or 0)):f}".partition(".")[2]) for row in figures for entry in row)
    decimals += decimals == 1 and in_cents

    def shown(entry: float | None) -> str:
        return "" if entry is None else f"{entry:,.{decimals}f}" if 0 < decimals <= _MOST_DECIMALS else figure(entry)

    return aligned((title, *headings), [(name, *map(shown, row)) for name, row in zip(names, figures, strict=True)])


def _sum(figures: Iterable[float | None]) -> float:
    """In decimal, so that 0.1 and 0.2 make 0.3."""
    return tidy(float(sum(Decimal(repr(entry or 0)) for entry in figures)))
