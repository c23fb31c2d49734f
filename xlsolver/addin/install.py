"""Putting the add-in into the user's XLSTART folder, which Excel trusts and loads at every start."""

import os
import sys
from pathlib import Path

from xlsolver.addin.build import build_addin
from xlsolver.addin.interpreter import running_settings
from xlsolver.atomic import write_atomically
from xlsolver.errors import InputError


def on_windows() -> bool:
    return sys.platform == "win32"


def addin_path() -> Path:
    """Where the add-in is, or would be."""
    if not on_windows():
        raise InputError(
            "cell functions made with xlwings need Excel for Windows. On this system, `xlsolver report` "
            "makes a workbook that needs no add-in, and `xlsolver recalc` recalculates one that uses them."
        )
    if "\\WindowsApps\\" in sys.base_prefix:
        raise InputError(
            "this Python comes from the Microsoft Store, and Windows hides what it writes to your profile "
            "from Excel. Install Python from python.org, and set xlsolver up afresh with that one."
        )
    roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    return Path(roaming, "Microsoft", "Excel", "XLSTART", "xlsolver.xlam")


def install(path: Path) -> None:
    content = build_addin(running_settings())
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)


def remove(path: Path) -> bool:
    """False if there was nothing to remove."""
    try:
        path.unlink()
    except FileNotFoundError:
        return False
    except PermissionError as error:
        raise InputError(
            f"cannot remove {path}: Excel has it open. Close Excel and try again. Nothing was changed."
        ) from error
    return True
