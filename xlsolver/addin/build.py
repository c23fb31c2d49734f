"""Making xlsolver.xlam from xlwings' base add-in, and reading one back."""

import io
import re
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB
from pyopenvba.vba import VBAModuleKind

from xlsolver.addin import base, settings, wrappers
from xlsolver.addin.base import Base
from xlsolver.addin.settings import Settings

VBA_PART = "xl/vbaProject.bin"


def build_addin(chosen: Settings) -> bytes:
    start = base.installed_base()
    package = _with_code(start, wrappers.vba_modules(start))
    edits = [
        ("xl/workbook.xml", re.escape(f'name="{base.SHEET}"'), f'name="{settings.SHEET}"'),
        (settings.SHEET_PART, "<dimension [^>]*>", f'<dimension ref="{settings.RANGE}"/>'),
        (settings.SHEET_PART, "<cols>.*</sheetData>", settings.sheet_data(chosen)),
    ]
    built = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as old, zipfile.ZipFile(built, "w") as new:
        parts = {name: old.read(name) for name in old.namelist()}
        for name, pattern, replacement in edits:
            pieces = re.split(pattern.encode(), parts.get(name, b""))
            if len(pieces) != 2:
                raise base.unfamiliar(start.version, f"has another {name}")
            parts[name] = replacement.encode().join(pieces)
        parts[VBA_PART] = _with_tidy_window_list(parts[VBA_PART])
        for entry in old.infolist():
            new.writestr(entry, parts[entry.filename])
    return built.getvalue()


def read_addin(path: Path) -> tuple[Settings, str]:
    """The settings of a built add-in, and the fingerprint of its code."""
    with zipfile.ZipFile(path) as package:
        found = settings.read_settings(package.read(settings.SHEET_PART))
    with ExcelFile(path) as book:
        code = {module.name: module.body for module in book.vba_project().modules}
    return found, wrappers.fingerprint(code)


def _with_code(start: Base, modules: Mapping[str, str]) -> bytes:
    with ExcelFile(start.path) as book, tempfile.TemporaryDirectory() as folder:
        project = book.vba_project()
        for name in sorted(base.CODE_MODULES):
            project.delete_module(name)
        # Setting a module drops its compiled code, which Excel might otherwise prefer to the source.
        for name in sorted(base.DOCUMENT_MODULES):
            book.set_module(name, modules.get(name, ""))
        for name in wrappers.CLASS_MODULES:
            project.add_module(name, modules[name], kind=VBAModuleKind.other)
        project.add_module(wrappers.STANDARD_MODULE, modules[wrappers.STANDARD_MODULE])
        saved = Path(folder, "draft.xlam")
        book.save(saved)
        return saved.read_bytes()


def _with_tidy_window_list(vba_project: bytes) -> bytes:
    """The base ends its list of editor windows with a blank line, which the format forbids before ours."""
    storage = CFB.from_bytes(vba_project)
    head, heading, windows = storage.get_stream("PROJECT").partition(b"[Workspace]")
    storage.write_stream("PROJECT", head + heading + windows.replace(b"\r\n\r\n", b"\r\n"))
    return storage.to_bytes()
