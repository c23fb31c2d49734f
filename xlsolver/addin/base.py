"""The base add-in that xlwings ships, and what ours keeps of its VBA.

Its own VBA takes settings from the active workbook and from files beside it, puts that folder on Python's
path, and offers RunPython to any formula. So only the DLL's declarations and the licence are kept.
"""

import re
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path

from pyopenvba import ExcelFile

from xlsolver.errors import InputError

SHEET = "_myaddin.conf"
DOCUMENT_MODULES = frozenset({"ThisWorkbook", "Sheet2"})
CODE_MODULES = frozenset({"xlwings", "Dictionary", "Module1"})

_DECLARATION = (
    'Declare PtrSafe Function XLPyDLLActivateAuto Lib "{dll}" (ByRef Result As Variant, '
    'Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long'
)
_SERVE = "xlwings.serve('$(CLSID)')"
_LICENCE = re.compile(r"^'xlwings is distributed under a BSD.*?SUCH DAMAGE\.", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Base:
    path: Path
    version: str
    licence: str

    def declaration(self, bits: int) -> str:
        return _DECLARATION.format(dll=dll_name(bits, self.version))


def dll_name(bits: int, version: str) -> str:
    """The DLL that an Excel of so many bits loads. Python's own bits play no part."""
    return f"xlwings{bits}-{version}.dll"


def installed_base() -> Base:
    xlwings = distribution("xlwings")
    return read_base(Path(str(xlwings.locate_file("xlwings/quickstart_addin.xlam"))), xlwings.version)


def read_base(path: Path, version: str) -> Base:
    """Check that the base starts Python the way our VBA does."""
    with ExcelFile(path) as book:
        modules = book.vba_modules()
    if modules.keys() != DOCUMENT_MODULES | CODE_MODULES:
        raise unfamiliar(version, f"has the modules {', '.join(sorted(modules))}")
    source = modules["xlwings"].replace("\r\n", "\n")
    licence = _LICENCE.search(source)
    if licence is None:
        raise unfamiliar(version, "lacks the BSD licence")
    base = Base(path, version, licence.group())
    for expected in (base.declaration(64), base.declaration(32), _SERVE):
        if expected not in source:
            raise unfamiliar(version, f"lacks `{expected}`")
    return base


def unfamiliar(version: str, difference: str) -> InputError:
    return InputError(
        f"cannot build the add-in on xlwings {version}: its base add-in {difference}. "
        "Install xlsolver again, which brings an xlwings that it knows."
    )
