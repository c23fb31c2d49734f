"""The command line: arguments and printing only.

Each command's module has `register(commands)`, which adds its parsers and sets `run` on them: a function
from the parsed arguments to the exit status. They import what is slow to load inside `run`.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from xlsolver import __version__
from xlsolver.cli import addin, assign, books, group, portable, recalc, select, solve, split
from xlsolver.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The exit status is 0 when done, 1 for bad input or a failed check, 2 for wrong usage."""
    _print_any_name()
    words = sys.argv[1:] if argv is None else list(argv)
    arguments = _parser().parse_args(words, argparse.Namespace(words=words))  # Advice repeats the command.
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error))
    except BrokenPipeError:
        # The reader left, as `head` does. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _fail("this computer ran out of memory. Close other programs, or use a smaller table.")
    except KeyboardInterrupt:
        return _fail("stopped.")
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xlsolver", description="Divide a quantity among destinations for the provably best return."
    )
    parser.add_argument("--version", action="version", version=f"xlsolver {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (assign, books, group, portable, recalc, select, solve, split, addin):
        module.register(commands)
    return parser


def _print_any_name() -> None:
    # Redirected output on Windows uses a code page that lacks most scripts.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _fail(message: str) -> int:
    print(f"xlsolver: {message}", file=sys.stderr)
    return 1
