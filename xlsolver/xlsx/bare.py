"""Bare workbooks, for a formula engine to load: cells, names and tables, with no styles and no stored results."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

from xlsolver.xlsx.addresses import Cell, cell_name, column_letters
from xlsolver.xlsx.archive import SPILL_MARK, SPILL_METADATA
from xlsolver.xlsx.sheet import FormulaKind, Sheet, Table
from xlsolver.xlsx.values import Value, encode_text, spell

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml"

Names = Mapping[tuple[str | None, str], str]


def bare_package(sheets: Mapping[Sheet, Iterable[str]], names: Names, counts_from_1904: bool) -> bytes:
    """Each sheet comes with its rows, from `number_rows` or `cell_rows`."""
    kinds = {"workbook.xml": "sheet.main", "metadata.xml": "sheetMetadata"}
    links = [("worksheet", f"worksheets/sheet{number}.xml") for number in range(1, len(sheets) + 1)]
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as package:

        def add(name: str, pieces: Iterable[str]) -> None:
            with io.TextIOWrapper(package.open(zipfile.ZipInfo(name), "w"), "utf-8", newline="") as part:
                part.writelines(pieces)

        for (_, part), (sheet, rows) in zip(links, sheets.items(), strict=True):
            tables = {f"tables/table{len(kinds) + index}.xml": table for index, table in enumerate(sheet.tables)}
            for number, (name, table) in enumerate(tables.items(), len(kinds)):
                add(f"xl/{name}", _table(table, number))
            kinds |= {part: "worksheet", **dict.fromkeys(tables, "table")}
            add(f"xl/{part}", _worksheet(sheet, rows))
            add(f"xl/{part.replace('/', '/_rels/')}.rels", _links([("table", f"../{name}") for name in tables]))
        add("xl/workbook.xml", _workbook([sheet.name for sheet in sheets], names, counts_from_1904))
        add("xl/metadata.xml", [SPILL_METADATA.decode()])
        add("xl/_rels/workbook.xml.rels", _links([*links, ("sheetMetadata", "metadata.xml")]))
        add("_rels/.rels", _links([("officeDocument", "xl/workbook.xml")]))
        types = (f'<Override PartName="/xl/{part}" ContentType="{_TYPES}.{kind}+xml"/>' for part, kind in kinds.items())
        add("[Content_Types].xml", [f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">', *types, "</Types>"])
    return buffer.getvalue()


def number_rows(numbers: Iterable[tuple[Cell, float]]) -> Iterator[str]:
    """The quick way, for numbers alone, given row by row."""
    last_row = last_column = 0
    for (row, column), number in numbers:
        if row != last_row:
            yield f'</row><row r="{row}">' if last_row else f'<row r="{row}">'
            last_row, last_column = row, -1
        address = "" if column == last_column + 1 else f' r="{column_letters(column)}{row}"'
        yield f"<c{address}><v>{number!r}</v></c>"
        last_column = column
    yield "</row>" if last_row else ""


def cell_rows(sheet: Sheet) -> Iterator[str]:
    """The sheet's formulas, and its values where it has no formula."""
    cells = defaultdict(list)
    for cell in sorted(sheet.values.keys() | sheet.formulas.keys()):
        cells[cell[0]].append(cell)
    for row in sorted(cells.keys() | sheet.hidden_rows):
        yield f'<row r="{row}" hidden="1">' if row in sheet.hidden_rows else f'<row r="{row}">'
        for cell in cells[row]:
            yield _formula(sheet, cell) if cell in sheet.formulas else _constant(cell, sheet.values[cell])
        yield "</row>"


def _constant(cell: Cell, value: Value) -> str:
    kind, text = spell(value)
    if isinstance(value, str):
        return f'<c r="{cell_name(cell)}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    return f'<c r="{cell_name(cell)}"{kind}><v>{text}</v></c>'


def _formula(sheet: Sheet, cell: Cell) -> str:
    text, _, kind = sheet.formulas[cell]
    mark = f" {SPILL_MARK}" if kind is FormulaKind.SPILLING else ""
    array = "" if kind is FormulaKind.PLAIN else f' t="array" ref="{sheet.arrays[cell]}"'
    return f'<c r="{cell_name(cell)}"{mark}><f{array}>{_text(text)}</f></c>'


def _worksheet(sheet: Sheet, rows: Iterable[str]) -> Iterator[str]:
    yield f'<worksheet xmlns="{_MAIN}" xmlns:r="{_LINKS}"><sheetData>'
    yield from rows
    yield "</sheetData>"
    yield _listed("mergeCells", (f'<mergeCell ref="{area}"/>' for area in sheet.merged))
    yield _listed("tableParts", (f'<tablePart r:id="rId{index + 1}"/>' for index in range(len(sheet.tables))))
    yield "</worksheet>"


def _table(table: Table, number: int) -> Iterator[str]:
    name = _text(table.name)
    yield f'<table xmlns="{_MAIN}" id="{number}" name="{name}" displayName="{name}" ref="{table.area}"'
    yield f' headerRowCount="{table.heading_rows}" totalsRowCount="{table.total_rows}">'
    columns = (f'<tableColumn id="{n}" name="{_text(column)}"/>' for n, column in enumerate(table.columns, 1))
    yield _listed("tableColumns", columns) + "</table>"


def _workbook(sheets: Sequence[str], names: Names, counts_from_1904: bool) -> Iterator[str]:
    scopes = {None: ""} | {sheet: f' localSheetId="{index}"' for index, sheet in enumerate(sheets)}
    tabs = (f'<sheet name="{_text(sheet)}" sheetId="{n}" r:id="rId{n}"/>' for n, sheet in enumerate(sheets, 1))
    definitions = (
        f'<definedName name="{_text(name)}"{scopes[sheet]}>{_text(formula)}</definedName>'
        for (sheet, name), formula in names.items()
        if sheet in scopes
    )
    yield f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><workbookPr date1904="{counts_from_1904:d}"/>'
    yield _listed("sheets", tabs) + _listed("definedNames", definitions) + "</workbook>"


def _links(links: Sequence[tuple[str, str]]) -> Iterator[str]:
    yield f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    for number, (kind, target) in enumerate(links, 1):
        yield f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{target}"/>'
    yield "</Relationships>"


def _listed(tag: str, elements: Iterable[str]) -> str:
    content = "".join(elements)
    return content and f"<{tag}>{content}</{tag}>"


def _text(text: str) -> str:
    return escape(encode_text(text))
