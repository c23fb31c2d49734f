"""From a laid-out workbook to its file, with a value stored for every formula and every chart.

A workbook carries a digest of its own parts as a document property, which any edit makes wrong. That tells an
untouched workbook of ours, which may be replaced, from someone's work, which may not.
"""

import hashlib
import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from openpyxl import load_workbook
from openpyxl.packaging.custom import StringProperty

from xlsolver.errors import InputError
from xlsolver.model.milp import TimeLimitError
from xlsolver.recalc import calculated_as_ours
from xlsolver.workbook.area import Area
from xlsolver.workbook.sheets import BANNER, WARNING_SIGN, BookKind, Sheets
from xlsolver.xlsx import addresses
from xlsolver.xlsx.archive import Archive, pack
from xlsolver.xlsx.size_limits import read_bytes

PROPERTIES = "docProps/custom.xml"
UNSEALED = b"sha256:" + b"0" * 64
SEAL = re.compile(rb"sha256:[0-9a-f]{64}")

# What warns of changed inputs stays live in a report of values.
WATCHING_SHEETS = ("Checks", "Snapshot")
FORMULA = re.compile(rb"<f>(?!Checks!)[^<]*</f>")
CHART_SOURCE = re.compile(r"<(num|str)Ref><f>([^<]*)</f></(?:num|str)Ref>")
# openpyxl calls an empty cell a number, which ironcalc then reads as 0.
TYPE_OF_A_BLANK = re.compile(rb' t="n"(?= ?/>|></c>)')
STYLES = "xl/styles.xml"
FONT = re.compile(rb"(?<=<font>).*?(?=</font>)")
FONT_PARTS = (b"b", b"i", b"strike", b"u", b"vertAlign", b"sz", b"color", b"name", b"family", b"charset", b"scheme")


class Made(NamedTuple):
    content: bytes
    best: Any
    """The plan, of whatever kind the workbook is."""
    notes: list[str]
    """What the workbook leaves out, or holds as plain values."""
    out_of_time: TimeLimitError | None = None
    """Why the plan is not proven the best, if it is not."""
    goal: str = ""


def finish(book: Sheets) -> bytes:
    book.progress("Writing the sheets")
    book.finish()
    book.workbook.custom_doc_props.append(StringProperty("xlsolver_digest", UNSEALED.decode()))  # type: ignore[attr-defined]
    draft = io.BytesIO()
    book.workbook.save(draft)
    book.progress("Calculating the formulas")
    content = calculated_as_ours(draft.getvalue())
    book.progress("Storing the results")
    parts = Archive(content).parts()
    if book.kind is BookKind.VALUES:
        for sheet in book.workbook.worksheets:
            if sheet.title not in WATCHING_SHEETS:
                name = sheet.path.lstrip("/")
                parts[name] = FORMULA.sub(b"", parts[name])
    parts |= {sheet.path[1:]: TYPE_OF_A_BLANK.sub(b"", parts[sheet.path[1:]]) for sheet in book.workbook.worksheets}
    parts[STYLES] = FONT.sub(_in_excels_order, parts[STYLES])
    charts = {name: part.decode() for name, part in parts.items() if name.startswith("xl/charts/")}
    sources = {found[2]: _area(found[2]) for chart in charts.values() for found in CHART_SOURCE.finditer(chart)}
    sheets = _read_down_to(content, [*[BANNER] * (BANNER.sheet in book.pages), *sources.values()])
    if BANNER.sheet in sheets and (banner := str(_cells(sheets, BANNER)[0].value)).startswith(WARNING_SIGN):
        book.notes.append(f"The workbook shows this warning:{banner.removeprefix(WARNING_SIGN)}")
    plotted = {reference: _cells(sheets, area) for reference, area in sources.items()}
    parts |= _with_stored_points(charts, plotted)
    return pack(parts | {PROPERTIES: SEAL.sub(_seal_of(parts), parts[PROPERTIES])})


def refuse_to_overwrite_work(output: Path, inputs: Iterable[Path]) -> None:
    if not output.is_file():
        return
    advice = "Choose another name with -o, or add --force to replace it."
    if any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is this command's input. {advice}")
    found, expected = _seals(output)
    if found is None:
        raise InputError(f"{output} exists, and xlsolver did not make it. {advice}")
    if found != expected:
        raise InputError(f"{output} has been edited or saved since xlsolver made it. {advice}")


def _seals(path: Path) -> tuple[bytes | None, bytes | None]:
    """The seal that the file carries, and the one that its parts have now."""
    try:
        parts = Archive(read_bytes(path)).parts()
    except InputError:
        return None, None
    found = SEAL.search(parts.get(PROPERTIES, b""))
    return (found[0], _seal_of(parts)) if found else (None, None)


def _seal_of(parts: Mapping[str, bytes]) -> bytes:
    digest = hashlib.sha256()
    for name in sorted(parts):
        content = SEAL.sub(UNSEALED, parts[name]) if name == PROPERTIES else parts[name]
        digest.update(name.encode() + hashlib.sha256(content).digest())
    return b"sha256:" + digest.hexdigest().encode()


def _in_excels_order(font: re.Match[bytes]) -> bytes:
    """The standard lets a font's parts come in any order, but validators built on Microsoft's SDK do not."""
    parts = re.finditer(rb"<(\w+)[^>]*/>", font[0])
    return b"".join(part[0] for part in sorted(parts, key=lambda part: FONT_PARTS.index(part[1])))


def _with_stored_points(charts: Mapping[str, str], plotted: Mapping[str, list[Any]]) -> dict[str, bytes]:
    """Previews draw a chart from the copy of its cells that it carries."""

    def store(found: re.Match[str]) -> str:
        kind, reference = found.groups()
        cells = plotted[reference]
        code = f"<formatCode>{escape(cells[0].number_format)}</formatCode>" if kind == "num" else ""
        points = "".join(
            f'<pt idx="{index}"><v>{escape(str(cell.value))}</v></pt>'
            for index, cell in enumerate(cells)
            if cell.value is not None and (kind == "str" or cell.data_type == "n")
        )
        cache = f'<{kind}Cache>{code}<ptCount val="{len(cells)}"/>{points}</{kind}Cache>'
        return f"<{kind}Ref><f>{reference}</f>{cache}</{kind}Ref>"

    return {name: CHART_SOURCE.sub(store, chart).encode() for name, chart in charts.items()}


def _cells(sheets: Mapping[str, list[Any]], area: Area) -> list[Any]:
    return [sheets[cell.sheet][cell.top - 1][cell.left - 1] for cell in area]


def _area(reference: str) -> Area:
    sheet, address = reference.split("!")
    top, left, bottom, right = addresses.Area.parse(address)
    return Area(sheet, top, left).through(Area(sheet, bottom, right))


def _read_down_to(content: bytes, areas: Iterable[Area]) -> dict[str, list[Any]]:
    """Each sheet's rows of cells, as far as any of `areas` reaches."""
    bottoms = {area.sheet: area.bottom for area in sorted(areas, key=lambda area: area.bottom)}
    workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {
        sheet: list(workbook[sheet].iter_rows(min_row=1, min_col=1, max_row=bottom))
        for sheet, bottom in bottoms.items()
    }
