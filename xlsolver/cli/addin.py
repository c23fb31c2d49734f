"""xlsolver addin: install, remove, status and build."""

import argparse
import sys
from pathlib import Path

from xlsolver.atomic import write_atomically
from xlsolver.errors import InputError


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    summary = "set up the Excel add-in, so that =DPALLOCATE() works in any workbook (Windows)"
    parser = commands.add_parser("addin", help=summary, description=summary)
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    for name, run, purpose in (
        ("install", _install, "build the add-in for this Python and put it where Excel loads it"),
        ("remove", _remove, "take the add-in out of Excel"),
        ("status", _status, "check the add-in, and say what fixes each fault"),
        ("build", _build, "write the add-in for this Python to a file, without installing it"),
    ):
        actions.add_parser(name, help=purpose, description=purpose).set_defaults(run=run)
    actions.choices["build"].add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT.xlam", help="the file to write"
    )


def _install(arguments: argparse.Namespace) -> int:
    from xlsolver.addin.install import addin_path, install

    install(addin_path())
    status = _status(arguments)
    if status == 0:
        print("Installed. Start Excel (restart it if it is open) and type =DPALLOCATE( in any workbook.")
    return status


def _remove(arguments: argparse.Namespace) -> int:
    from xlsolver.addin.install import addin_path, remove

    path = addin_path()
    print(f"Removed {path}" if remove(path) else "The add-in is not installed: nothing to remove.")
    return 0


def _status(arguments: argparse.Namespace) -> int:
    from xlsolver.addin.install import addin_path
    from xlsolver.addin.quoting import pasteable
    from xlsolver.addin.status import check_links

    links = list(check_links(addin_path()))
    for link in links:
        print(f"{'ok' if link.holds else 'FAILED':<8}{link.name:<10}{link.detail}")
    for fix in dict.fromkeys(link.fix for link in links if link.fix):
        for shell, command in pasteable(fix).items():
            print(f"\nTo fix it, close Excel and run this in {shell}:\n  {command}")
    return 0 if all(link.holds for link in links) else 1


def _build(arguments: argparse.Namespace) -> int:
    from xlsolver.addin.build import build_addin
    from xlsolver.addin.install import on_windows
    from xlsolver.addin.interpreter import running_settings

    output: Path = arguments.output
    if output.suffix.lower() != ".xlam":
        raise InputError(f"{output}: the name of an add-in must end in .xlam.")
    settings = running_settings()
    write_atomically(output, build_addin(settings))
    print(f"Wrote {output}, which starts {settings.interpreter}")
    if not on_windows():
        print("To use the functions in Excel, run `xlsolver addin install` on Windows.", file=sys.stderr)
    return 0
