"""Checking each link between a cell and the solver, and naming the command that fixes a broken one."""

import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

from pyopenvba.exceptions import PyOpenVBAError

from xlsolver.addin import probe
from xlsolver.addin.base import dll_name
from xlsolver.addin.build import read_addin
from xlsolver.addin.interpreter import running_settings
from xlsolver.addin.settings import Settings

Command = tuple[str, ...]


class Link(NamedTuple):
    name: str
    detail: str
    holds: bool = True
    fix: Command | None = None


def check_links(path: Path) -> Iterator[Link]:
    """The links in order, as far as a broken one lets the next be checked."""
    if not path.is_file():
        yield _fixed_by_installing("Add-in", f"not installed: there is no {path}")
        return
    try:
        settings, fingerprint = read_addin(path)
    except (zipfile.BadZipFile, zlib.error, KeyError, ParseError, PyOpenVBAError):
        yield _fixed_by_installing("Add-in", f"{path} is damaged, or was not made by xlsolver")
        return
    yield Link("Add-in", str(path))

    if not Path(settings.interpreter).is_file():
        yield _fixed_by_installing("Python", f"{settings.interpreter} is gone")
        return
    yield Link("Python", settings.interpreter)

    try:
        facts = probe.ask(settings)
    except probe.ProbeError as error:
        fix = _import_fix(settings, str(error))
        yield Link("xlsolver", f"does not import there: {error}", holds=False, fix=fix)
        return
    yield Link("xlsolver", "imports there")

    yield _dll_link(settings, facts)
    if fingerprint == facts.fingerprint:
        yield Link("Wrappers", "current")
    else:
        yield _fixed_by_installing("Wrappers", "made by another version of xlsolver or xlwings")


def _dll_link(settings: Settings, facts: probe.Facts) -> Link:
    version = settings.xlwings_version
    if facts.xlwings_version != version:
        detail = f"the add-in needs that of xlwings {version}, but Python now has {facts.xlwings_version}"
        return _fixed_by_installing("DLL", detail)
    names = [dll_name(bits, version) for bits in (64, 32)]
    missing = [name for name in names if not Path(settings.dll_folder, name).is_file()]
    if not missing:
        return Link("DLL", f"{' and '.join(names)} in {settings.dll_folder}")
    detail = f"no {' or '.join(missing)} in {settings.dll_folder}"
    if facts.platform in ("win32", "win-arm64"):
        advice = "Set xlsolver up afresh with the 64-bit (x64) Python, which also serves a 32-bit Excel."
        return Link("DLL", f"{detail}: xlwings ships none for this Python. {advice}", holds=False)
    fix = _pip_install(settings, "--force-reinstall", "--no-deps", f"xlwings=={version}")
    return Link("DLL", detail, holds=False, fix=fix if settings == running_settings() else _install())


def _import_fix(settings: Settings, error: str) -> Command:
    if settings != running_settings():
        return _install()
    if "No module named 'xlsolver'" in error:
        # This very Python found xlsolver only through its working folder or PYTHONPATH.
        return _pip_install(settings, str(Path(__file__).parents[2]))
    return _pip_install(settings, "--force-reinstall", f"xlwings=={settings.xlwings_version}")


def _fixed_by_installing(name: str, detail: str) -> Link:
    return Link(name, detail, holds=False, fix=_install())


def _install() -> Command:
    return (sys.executable, "-m", "xlsolver", "addin", "install")


def _pip_install(settings: Settings, *arguments: str) -> Command:
    return (settings.interpreter, "-m", "pip", "install", *arguments)
