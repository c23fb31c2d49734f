"""The add-in's settings, and its sheet that holds them. Unlike VBA source, a sheet can hold any alphabet."""

import re
from dataclasses import astuple, dataclass
from xml.etree import ElementTree
from xml.sax.saxutils import escape

SHEET = "xlsolver.conf"
SHEET_PART = "xl/worksheets/sheet1.xml"
UDF_MODULE = "xlsolver.udfs"
# -I keeps PYTHONPATH and the working folder, often the workbook's, off Python's path. -S leaves the search
# for packages to the startup code, which alone can add the user's own folder of them under -I.
PYTHON_OPTIONS = ("-I", "-S", "-c")

_KEYS = ("Interpreter_Win", "Startup Code", "DLL Folder", "xlwings Version", "UDF Modules")
RANGE = f"A1:B{len(_KEYS)}"

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
# Excel reads _x0041_ as the letter A, unless its first underscore is itself written that way.
_UNDERSCORE = "_x005F_"
_OPENS_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Settings:
    interpreter: str
    startup_code: str
    dll_folder: str
    xlwings_version: str
    udf_module: str = UDF_MODULE


def sheet_data(settings: Settings) -> str:
    """The sheet's <sheetData>: a key and its value on each row."""
    rows = (
        f'<row r="{row}">{_text_cell(f"A{row}", key)}{_text_cell(f"B{row}", value)}</row>'
        for row, (key, value) in enumerate(zip(_KEYS, astuple(settings), strict=True), start=1)
    )
    return f"<sheetData>{''.join(rows)}</sheetData>"


def read_settings(sheet: bytes) -> Settings:
    """The reverse of `sheet_data`. Raises KeyError for a sheet that it did not write."""
    cells = ElementTree.fromstring(sheet).iter(f"{_MAIN}t")
    texts = [(cell.text or "").replace(_UNDERSCORE, "_") for cell in cells]
    values = dict(zip(texts[::2], texts[1::2], strict=False))
    return Settings(*(values[key] for key in _KEYS))


def _text_cell(reference: str, text: str) -> str:
    stored = escape(_OPENS_AN_ESCAPE.sub(_UNDERSCORE, text))
    return f'<c r="{reference}" t="inlineStr"><is><t xml:space="preserve">{stored}</t></is></c>'
