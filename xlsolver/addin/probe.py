"""Asking the add-in's Python about itself, started the way Excel starts it.

That Python may hold another version of xlsolver, so this module keeps its name.
"""

import importlib
import json
import subprocess
import sys
import sysconfig
from typing import NamedTuple

from xlsolver.addin.base import installed_base
from xlsolver.addin.settings import PYTHON_OPTIONS, Settings
from xlsolver.addin.wrappers import fingerprint, vba_modules

SECONDS_ALLOWED = 120  # As long as the DLL waits.


class Facts(NamedTuple):
    """An older or newer xlsolver may be the one that answers, so add fields only at the end."""

    xlwings_version: str
    platform: str
    fingerprint: str


class ProbeError(Exception):
    """The last thing that a failing Python said."""


def ask(settings: Settings) -> Facts:
    code = f"{settings.startup_code}; import {__name__}; {__name__}.answer()"
    try:
        done = subprocess.run(
            [settings.interpreter, *PYTHON_OPTIONS, code],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=SECONDS_ALLOWED,
        )
    except subprocess.TimeoutExpired as error:
        raise ProbeError(f"no answer in {SECONDS_ALLOWED} seconds") from error
    except OSError as error:
        raise ProbeError(error.strerror) from error
    if done.returncode != 0:
        raise ProbeError(_last_line(done.stderr) or f"exit status {done.returncode}")
    try:
        return Facts(*json.loads(_last_line(done.stdout))[: len(Facts._fields)])
    except (ValueError, TypeError) as error:
        raise ProbeError("its answer made no sense") from error


def answer() -> None:
    if sys.platform == "win32":
        # xlwings itself imports without a word when pywin32 is broken.
        importlib.import_module("xlwings.com_server")
    base = installed_base()
    print(json.dumps(Facts(base.version, sysconfig.get_platform(), fingerprint(vba_modules(base)))))


def _last_line(output: str) -> str:
    return output.strip().rpartition("\n")[2]
