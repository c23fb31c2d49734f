"""A bare .xlsx of a workbook's numbers. The engine reads one several times faster than it takes values."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from html import escape

from xlsolver.workbook.package.addresses import Cell, column_letters
from xlsolver.workbook.package.values import Value

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"


def numbers_package(sheets: Mapping[str, Mapping[Cell, Value]], counts_from_1904: bool) -> bytes:
    """Values of other kinds are left out."""
    tabs = "".join(
        f'<sheet name="{escape(name)}" sheetId="{number}" r:id="rId{number}"/>' for number, name in enumerate(sheets, 1)
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"/>',
        "_rels/.rels": _links("officeDocument", ["xl/workbook.xml"]),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}">'
        f'<workbookPr date1904="{counts_from_1904:d}"/><sheets>{tabs}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _links("worksheet", [f"{index}.xml" for index in range(len(sheets))]),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as package:
        for name, content in parts.items():
            package.writestr(name, content)
        for index, values in enumerate(sheets.values()):
            rows = "".join(_rows(values))
            package.writestr(f"xl/{index}.xml", f'<worksheet xmlns="{_MAIN}"><sheetData>{rows}</sheetData></worksheet>')
    return buffer.getvalue()


def _links(kind: str, targets: list[str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{target}"/>'
        for number, target in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _rows(values: Mapping[Cell, Value]) -> Iterator[str]:
    last_row = last_column = 0
    for (row, column), value in values.items():
        if type(value) is not float:
            continue
        if row != last_row:
            yield f'</row><row r="{row}">' if last_row else f'<row r="{row}">'
            last_row, last_column = row, -1
        address = "" if column == last_column + 1 else f' r="{column_letters(column)}{row}"'
        yield f"<c{address}><v>{value!r}</v></c>"
        last_column = column
    yield "</row>" if last_row else ""
