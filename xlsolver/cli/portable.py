"""`xlsolver portable`: the functions that live in a workbook, in a starter or in a workbook of the user's."""

import argparse
import sys
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

from xlsolver.atomic import write_atomically
from xlsolver.cli.printing import showing_progress
from xlsolver.errors import InputError

if TYPE_CHECKING:
    from xlsolver.workbook.portable.conversion import Conversion
    from xlsolver.workbook.portable.cross_check import Place

_MOST_LISTED = 20


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "portable",
        help="put the functions into a workbook, for Excel with no add-in",
        description="Add DP.ALLOCATE and its kin to a workbook, for Excel 365 or 2024 with nothing installed. "
        "Calls of the add-in become calls of these, where a check shows that they give the same result.",
    )
    parser.add_argument(
        "book",
        nargs="?",
        type=Path,
        metavar="BOOK",
        help="an .xlsx or .xlsm workbook (default: a starter with examples)",
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="the file to write; may be BOOK"
    )
    parser.add_argument("--force", action="store_true", help="replace OUT even if it is edited, or not xlsolver's")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    book, output = arguments.book, arguments.output
    suffix = ".xlsm" if book and book.suffix.lower() == ".xlsm" else ".xlsx"
    if output.suffix.lower() != suffix:
        raise InputError(f"{output}: the workbook's name must end in {suffix}, or Excel will not open it.")
    if book:
        _tell(_convert(book, output, arguments.force), output)
    else:
        from xlsolver.workbook.portable.starter import make_starter

        _write(output, make_starter(), arguments.force)
        print(f"Wrote {output}. Open it in Excel 365 or 2024.")
    return 0


def _convert(book: Path, output: Path, force: bool) -> "Conversion":
    from xlsolver.workbook.portable.conversion import make_portable
    from xlsolver.xlsx.size_limits import read_bytes

    try:
        content = read_bytes(book)
        with showing_progress("Reading the workbook") as progress:
            conversion = make_portable(content, progress)
    except InputError as error:
        raise InputError(f"{book}: {error}") from error
    is_in_place = output.exists() and output.samefile(book)
    if is_in_place and read_bytes(book) != content:
        raise InputError(f"{book} was saved again meanwhile, so nothing was written. Try again.")
    _write(output, conversion.content, force or is_in_place)
    return conversion


def _write(output: Path, content: bytes, force: bool) -> None:
    from xlsolver.workbook.saving import refuse_to_overwrite_work

    if output.is_file() and output.read_bytes() == content:
        return
    if not force:
        refuse_to_overwrite_work(output, [])
    write_atomically(output, content)


def _tell(conversion: "Conversion", output: Path) -> None:
    names = "The functions were up to date"
    if conversion.added or conversion.updated:
        names = f"Names added: {conversion.added}, updated: {conversion.updated}"
    left = len(conversion.left) + len(conversion.left_names)
    print(f"Wrote {output}. {names}. Formulas converted: {len(conversion.converted):,}, left to the add-in: {left:,}.")
    by_reason = defaultdict(list)
    for place, reason in conversion.left.items():
        by_reason[reason].append(place)
    for reason, places in by_reason.items():
        print(f"  Left {_listed(places)}: {reason}.")
    if conversion.given_a_step:
        print(f"  Gave {_listed(conversion.given_a_step)} a step of 1, so that the shares stay whole numbers.")
    for name in conversion.left_names:
        print(f"  Left the name {name}: only cells are converted. Change it in Formulas > Name Manager.")
    sys.stdout.flush()
    if conversion.users_names:
        print(
            f"These names are yours, or have been edited, and stay as they are: {', '.join(conversion.users_names)}. "
            f"So our {', '.join(conversion.withheld)} could not be written. Rename or delete yours, and try again.",
            file=sys.stderr,
        )
    if conversion.is_stale:
        print(f"Some stored results are out of date. Run: xlsolver recalc {output}", file=sys.stderr)


def _listed(places: "list[Place]") -> str:
    from xlsolver.xlsx.addresses import cell_name

    cells = [(sheet if sheet.isidentifier() else f"'{sheet}'") + f"!{cell_name(cell)}" for sheet, cell in places]
    return ", ".join(cells[:_MOST_LISTED]) + f" and {len(cells) - _MOST_LISTED:,} more" * (len(cells) > _MOST_LISTED)
