"""`xlsolver recalc`: bring the stored values of workbooks up to date without Excel, and solve their saved models."""

import argparse
import contextlib
import glob
import math
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from xlsolver.atomic import write_atomically
from xlsolver.errors import InputError
from xlsolver.xlsx.addresses import place_name
from xlsolver.xlsx.values import shown

if TYPE_CHECKING:
    from xlsolver.cli.recalc_worker import Report, SolverOptions, Worker
    from xlsolver.recalc.outcome import Caution, ModelReport

_EXCEL_LOCK_PREFIX = "~$"
_MOST_LISTED = 5
_MOST_REASONS = 8
_BAR_WIDTH = 24

_UPDATED, _CURRENT, _STALE, _FAILED = "updated", "up to date", "stale", "failed"
_WITH_PROBLEMS = "with errors in cells"
_UNSOLVED, _NOT_BEST = "with a model that was not solved", "with a stored plan that is not the best"
_FAULTS = (_WITH_PROBLEMS, _UNSOLVED, _NOT_BEST)


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "recalc",
        help="recalculate workbooks without Excel",
        description="Compute the formulas of .xlsx and .xlsm workbooks, xlsolver's functions included, and "
        "store the results. Nothing else in a workbook changes, but for the changing cells that --solver fills.",
    )
    parser.add_argument("books", nargs="+", metavar="BOOK", help="a workbook, or a pattern such as *.xlsx")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="write here and not in place; a folder for several books",
    )
    mode.add_argument("--check", action="store_true", help="write nothing; exit with 1 if a stored value is stale")
    parser.add_argument(
        "--fast", action="store_true", help="skip the second engine: quicker, but a right value may get a wrong one"
    )
    group = parser.add_argument_group("models saved by Excel's Solver")
    group.add_argument(
        "--solver", action="store_true", help="solve each sheet's linear model; with --check, judge its stored plan"
    )
    group.add_argument("--seconds", type=_seconds, metavar="N", help="the time limit for each model (default: 60)")
    group.add_argument("--sheet", metavar="NAME", help="solve this sheet's model only")
    parser.set_defaults(run=partial(_run, parser))


def _seconds(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < (seconds := float(text)) < math.inf:
            return seconds
    raise argparse.ArgumentTypeError(f"give a number of seconds above 0, not {text}")


def _run(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    from xlsolver.cli.recalc_worker import SolverOptions, Worker

    if not arguments.solver and (arguments.seconds or arguments.sheet is not None):
        parser.error("--seconds and --sheet go with --solver")
    solver = SolverOptions(arguments.sheet, arguments.seconds, arguments.check) if arguments.solver else None
    books = _expand(arguments.books)
    targets = _targets(parser, books, arguments.output)
    counts: Counter[str] = Counter()
    with contextlib.closing(Worker()) as worker:
        for done, (book, target) in enumerate(zip(books, targets, strict=True)):
            try:
                with _progress(done, len(books)):
                    result, changed = _recalculate(
                        worker, book, None if arguments.check else target, arguments.fast, solver
                    )
            except InputError as error:
                print(f"xlsolver: {book}: {error}", file=sys.stderr)
                counts[_FAILED] += 1
                continue
            if solver:
                counts.update(_report_models(book, result.models, arguments.check))
            if arguments.check:
                counts[_report_check(book, result)] += 1
            else:
                counts[_report_update(book, target, result, changed)] += 1
            for warning in _warnings(result):
                print(f"{book}: warning: {warning}.", file=sys.stderr)
            for sheet, cell, message in result.problems:
                print(f"{book}: {place_name(sheet, cell)}: {message}", file=sys.stderr)
            counts[_WITH_PROBLEMS] += bool(result.problems)
    if len(books) > 1:
        states = (_UPDATED, _CURRENT, _STALE, _FAILED)
        summary = ", ".join(f"{counts[state]} {state}" for state in states if counts[state])
        problems = "".join(f"; {counts[fault]} {fault}" for fault in _FAULTS if counts[fault])
        print(f"{len(books)} workbooks: {summary}{problems}.")
    return int(any(counts[state] for state in (_STALE, _FAILED, *_FAULTS)))


def _expand(names: list[str]) -> list[Path]:
    """Windows leaves wildcards to the program. A pattern that matches nothing fails like a missing file."""
    books: dict[str, Path] = {}
    for name in names:
        pattern = os.path.expanduser(name).replace("[", "[[]")
        matches = [] if os.path.lexists(name) else sorted(glob.glob(pattern, recursive=True))
        for path in matches or [name]:
            books.setdefault(os.path.normcase(os.path.realpath(path)), Path(path))
    found = list(books.values())
    return [book for book in found if not book.name.startswith(_EXCEL_LOCK_PREFIX)] or found


def _targets(parser: argparse.ArgumentParser, books: list[Path], output: Path | None) -> list[Path]:
    if output is None:
        return books
    if output.is_dir():
        for name, count in Counter(book.name.lower() for book in books).items():
            if count > 1:
                parser.error(f"{count} of the workbooks are named {name}, so they cannot all go to {output}")
        return [output / book.name for book in books]
    if len(books) > 1:
        parser.error(f"with several workbooks, -o must be a folder that exists, and {output} is none")
    suffix = books[0].suffix.lower()
    if suffix in (".xlsx", ".xlsm") and output.suffix.lower() != suffix:
        parser.error(f"{output} must end in {suffix}, as {books[0]} does, or Excel will not open it")
    return [output]


def _recalculate(
    worker: "Worker", book: Path, target: Path | None, fast: bool, solver: "SolverOptions | None"
) -> tuple["Report", bool]:
    from xlsolver.xlsx.size_limits import read_bytes

    content = read_bytes(book)
    result = worker.recalculate(content, fast, solver)
    changed = result.content != content
    if target and (changed or target != book):
        if target == book and read_bytes(book) != content:
            raise InputError("it was saved again during the recalculation, so nothing was written. Try again.")
        write_atomically(target, result.content)
    return result, changed


@contextlib.contextmanager
def _progress(done: int, total: int) -> Iterator[None]:
    is_shown = total > 1 and sys.stderr.isatty()
    bar = f"[{'#' * (_BAR_WIDTH * done // total):{_BAR_WIDTH}}] {done}/{total}"
    if is_shown:
        print(bar, end="\r", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        if is_shown:
            print(" " * len(bar), end="\r", file=sys.stderr, flush=True)


def _report_update(book: Path, target: Path, report: "Report", changed: bool) -> str:
    state = f"{_counted(report.stale_count, 'value')} updated" if changed else _unchanged(report)
    print(f"{book}: {state}" + (f", written to {target}" if target != book else ""), flush=True)
    return _UPDATED if changed else _CURRENT


def _report_check(book: Path, report: "Report") -> str:
    count = report.stale_count
    print(f"{book}: {_counted(count, 'stale value') if count else _unchanged(report)}")
    for sheet, cell, stored, computed in report.first_stale:
        print(f"  {place_name(sheet, cell)} holds {shown(stored)}, and should hold {shown(computed)}")
    if count > len(report.first_stale):
        print(f"  and {count - len(report.first_stale):,} more")
    sys.stdout.flush()
    return _STALE if count else _CURRENT


def _report_models(book: Path, models: "list[ModelReport]", check: bool) -> set[str]:
    if not models:
        print(f"{book}: warning: no sheet has a saved Solver model.", file=sys.stderr)
    faults = set()
    for model in models:
        subject = f"{book}: {model.sheet}:"
        if check and model.breaches:
            print(f"{subject} the stored plan breaks {_counted(len(model.breaches), 'constraint')}")
            print(*(f"  {line}" for line in model.breaches), sep="\n", flush=True)
        if model.refusal:
            print(f"{subject} not solved: {model.refusal}", file=sys.stderr)
            faults.add(_UNSOLVED)
        else:
            print(subject, _judgement(model) if check else _solution(model), flush=True)
            faults |= {_NOT_BEST} if check and model.is_changed else set()
        for warning in model.warnings:
            print(f"{subject} warning: {warning}.", file=sys.stderr)
    return faults


def _solution(model: "ModelReport") -> str:
    if not model.is_changed:
        return _judgement(model)
    if not model.objective:
        return "solved. The new plan meets every constraint."
    broke = f" with a plan that broke {_counted(len(model.breaches), 'constraint')}" if model.breaches else ""
    return (
        f"solved. The objective {model.objective} was {model.before}{broke}, and is now {model.after}, the {model.aim}."
    )


def _judgement(model: "ModelReport") -> str:
    if not model.objective:
        return (
            "a plan that meets every constraint exists."
            if model.is_changed
            else "the stored plan meets every constraint."
        )
    objective = f"The objective {model.objective} is {model.before}"
    if not model.is_changed:
        return f"the stored plan is already the best. {objective}, the {model.aim}."
    if model.gain:
        return f"a better plan beats the stored one by {model.gain}. {objective}, and the {model.aim} is {model.after}."
    return f"solving would change the stored plan. {objective}, and the {model.aim} is {model.after}."


def _unchanged(report: "Report") -> str:
    is_disputed = report.failure or any(each.figures for each in report.kept)
    return "no value is shown to be stale" if is_disputed else _CURRENT


def _warnings(report: "Report") -> Iterator[str]:
    """A line for each reason, the gravest first. Only so many are shown."""
    if report.failure:
        yield f"{report.failure}, so values may still be stale. Use Excel, or trust one engine with --fast"
    resting: dict[str, list[Caution]] = defaultdict(list)
    for each in report.unfounded:
        resting[each.reason].append(each)
    for reason, cautions in list(resting.items())[:_MOST_REASONS]:
        yield f"{_places(cautions)}: the result may be wrong, because {reason}"
    if rest := [each for cautions in list(resting.values())[_MOST_REASONS:] for each in cautions]:
        yield f"{_places(rest)}: the result may be wrong, because it rests on other such values"
    groups: dict[tuple[str, str], list[Caution]] = defaultdict(list)
    for each in report.kept:
        groups["stored value kept" if each.has_value else "left without a value", each.reason].append(each)
    for each in report.unconfirmed:
        groups["written unconfirmed", each.reason].append(each)
    ranked = sorted(groups, key=lambda key: (not any(each.figures for each in groups[key]), -len(groups[key])))
    for fate, reason in ranked[:_MOST_REASONS]:
        cause = "the second engine failed" if reason == report.failure else reason
        yield f"{_places(groups[fate, reason])}: {fate}, because {cause}"
    others: dict[str, list[Caution]] = defaultdict(list)
    for fate, reason in ranked[_MOST_REASONS:]:
        others[fate] += groups[fate, reason]
    for fate, cautions in others.items():
        yield f"{_places(cautions)}: {fate}, for other reasons"


def _places(cautions: "list[Caution]") -> str:
    listed = (
        place_name(each.sheet, each.cell) + (each.figures and f" ({each.figures})") for each in cautions[:_MOST_LISTED]
    )
    return ", ".join(listed) + (f" and {len(cautions) - _MOST_LISTED:,} more" if len(cautions) > _MOST_LISTED else "")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
