"""A whole workbook: its sheets and defined names, read from a package and written back to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ExpatError

from xlsolver.errors import InputError
from xlsolver.xlsx.archive import Archive, linked_parts, parts_to_mark_spills, read_relationships, without_calc_chain
from xlsolver.xlsx.markup import parse_tree
from xlsolver.xlsx.sheet import Sheet, read_table, spell_out_table_references
from xlsolver.xlsx.sheet_reader import ValueTables, read_cells
from xlsolver.xlsx.sheet_writer import SheetChanges, write_values
from xlsolver.xlsx.sheet_xml import SheetXml
from xlsolver.xlsx.size_limits import check_cell_count
from xlsolver.xlsx.values import decode_text, read_date_styles, read_shared_strings

_EPOCH_1900 = datetime(1899, 12, 30)  # Right from March 1900: Excel counts a 29 February in that year.
_EPOCH_1904 = datetime(1904, 1, 1)
_DAMAGE = (ValueError, LookupError, RuntimeError, ExpatError, ParseError)


@dataclass
class Book:
    archive: Archive
    part: str
    sheets: list[Sheet]
    names: dict[tuple[str | None, str], str]
    """Each definition, by its sheet (None for the whole workbook) and its name in lower case."""
    epoch: datetime
    rounds_as_displayed: bool

    @property
    def counts_from_1904(self) -> bool:
        return self.epoch == _EPOCH_1904


def read_book(content: bytes) -> Book:
    with _reporting_damage():
        return _read(Archive(content))


def write_book(book: Book, changes: dict[Sheet, SheetChanges]) -> bytes:
    parts: dict[str, bytes | None] = {sheet.part: write_values(sheet.xml, new) for sheet, new in changes.items()}
    spills = [(sheet.arrays[cell], area) for sheet, new in changes.items() for cell, area in new.spills.items()]
    with _reporting_damage():
        archive = book.archive
        if any(old != new for old, new in spills) and (removal := without_calc_chain(archive, book.part)):
            archive = Archive(archive.replacing(removal))
        return archive.replacing(parts | parts_to_mark_spills(archive, book.part) if spills else parts)


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the workbook is damaged ({error}). Open it in Excel and save it again.") from error


def _read(archive: Archive) -> Book:
    part = next(iter(linked_parts(archive, "", "officeDocument")), "")
    root = parse_tree(archive.read(part)) if part.endswith(".xml") else None
    if root is None or root.find("{*}sheets") is None:
        raise InputError("this is no .xlsx or .xlsm workbook. In Excel, save it as one of those.")
    in_1904 = any(each.get("date1904") in ("1", "true") for each in root.iterfind("{*}workbookPr"))
    epoch = _EPOCH_1904 if in_1904 else _EPOCH_1900
    tabs = root.findall("{*}sheets/{*}sheet")
    rounds = any(each.get("fullPrecision") in ("0", "false") for each in root.iterfind("{*}calcPr"))
    book = Book(archive, part, _worksheets(archive, part, tabs), _names(root, tabs), epoch, rounds)
    _read_sheets(book)
    return book


def _worksheets(archive: Archive, part: str, tabs: list[Element]) -> list[Sheet]:
    links = {link.id: link for link in read_relationships(archive, part)}
    return [
        Sheet(decode_text(tab.attrib["name"]), links[link_id].part, SheetXml(archive.read(links[link_id].part)))
        for tab in tabs
        for attribute, link_id in tab.items()
        if attribute.endswith("}id") and link_id and links[link_id].kind == "worksheet"
    ]


def _names(root: Element, tabs: list[Element]) -> dict[tuple[str | None, str], str]:
    names = {}
    for name in root.iterfind("{*}definedNames/{*}definedName"):
        tab = name.get("localSheetId")
        scope = None if tab is None else decode_text(tabs[int(tab)].attrib["name"])
        names[scope, name.attrib["name"].lower()] = decode_text(name.text or "").removeprefix("=")
    return names


def _read_sheets(book: Book) -> None:
    def linked(part: str, kind: str) -> list[bytes]:
        return [book.archive.read(target) for target in linked_parts(book.archive, part, kind)]

    tables = ValueTables(
        [text for part in linked(book.part, "sharedStrings") for text in read_shared_strings(part)],
        {style for part in linked(book.part, "styles") for style in read_date_styles(part)},
        book.epoch,
    )
    for sheet in book.sheets:
        read_cells(sheet, tables)
        sheet.tables = [read_table(part) for part in linked(sheet.part, "table")]
    if any(sheet.tables for sheet in book.sheets):
        for sheet in book.sheets:
            spell_out_table_references(sheet)
    check_cell_count(sum(area.size for sheet in book.sheets for area in sheet.arrays.values()))
