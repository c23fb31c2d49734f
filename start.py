"""Set xlsolver up in .venv beside this file, then run it. This needs only Python 3.10 or later.

python start.py report -o report.xlsx     any xlsolver command
python start.py test                      the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent
ENVIRONMENT = PROJECT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extras: str) -> None:
    """Install once, and again when the project has moved or its dependencies have changed."""
    wanted = hashlib.sha256((PROJECT / "pyproject.toml").read_bytes() + os.fsencode(PROJECT)).hexdigest()
    receipt = ENVIRONMENT / f"installed{extras}"
    if PYTHON.exists() and receipt.exists() and receipt.read_text(encoding="ascii") == wanted:
        return
    print(f"Setting up xlsolver in {ENVIRONMENT}. This takes a minute, the first time only.", file=sys.stderr)
    # Until one set-up has succeeded, the environment may be that of an unfit Python.
    if not (PYTHON.exists() and any(ENVIRONMENT.glob("installed*"))):
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"]
    link_by_relative_path()  # The link of an earlier set-up could keep pip from starting.
    subprocess.run([PYTHON, *install], cwd=PROJECT, stdout=sys.stderr, check=True)
    link_by_relative_path()
    receipt.write_text(wanted, encoding="ascii")


def link_by_relative_path() -> None:
    """pip links to the project in UTF-8, which Python up to 3.12.3 reads in the system's code page.

    A relative path has no letters to garble, whatever the folder is called.
    """
    for link in ENVIRONMENT.glob("**/site-packages/*xlsolver.pth"):
        link.write_text(os.path.relpath(PROJECT, link.parent) + "\n", encoding="ascii")


def why_unfit() -> str:
    """Some of the packages are built for none of these Pythons, and pip would only say that it failed."""
    if sys.version_info < (3, 10):  # noqa: UP036 - pip has not checked it yet
        return "xlsolver needs Python 3.10 or later, from https://www.python.org/downloads/"
    kind = {"win32": "32-bit", "win-arm64": "ARM64"}.get(sysconfig.get_platform())
    if kind:
        return (
            f'xlsolver cannot be set up on this {kind} Python. Get the "Windows installer (64-bit)" from '
            "https://www.python.org/downloads/windows/ and run this again with that Python. "
            "It serves a 32-bit Excel too, and runs on ARM computers with Windows 11."
        )
    return ""


def main(arguments: "list[str]") -> int:
    if why_unfit():
        sys.exit(why_unfit())
    testing = arguments[:1] == ["test"]
    try:
        set_up("[test]" if testing else "")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(
            f"Setting up failed: {error}\nIt needs the internet, and the right to write in {PROJECT}. If the lines "
            "above say that a package could not be found or built, try an earlier version of Python."
        )
    if testing:
        side_by_side = ["--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
        return subprocess.call([PYTHON, "-m", "pytest", *side_by_side, *arguments[1:]], cwd=PROJECT)
    # Isolated, so that no file in the current folder can stand in for a module.
    return subprocess.call([PYTHON, "-I", "-m", "xlsolver", *(arguments or ["--help"])])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(1)
