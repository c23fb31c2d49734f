"""The package: the zip file that holds a workbook's parts, and the links between them (ECMA-376, part 2).

Here are the one check that a file is a workbook, and the two parts that must change along with a spill: the metadata
that a spilling cell points into with `cm`, and the calculation chain.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import unquote

from xlsolver.errors import InputError
from xlsolver.xlsx.markup import append_to_root, parse_tree, plain_xml
from xlsolver.xlsx.size_limits import check_unpacked_size

ZIP_SIGNATURE = b"PK\x03\x04"
COMPOUND_SIGNATURE = b"\xd0\xcf\x11\xe0"
SAVE_AS_XLSX = "Open it in Excel and save it as an Excel Workbook (.xlsx)."
DAMAGED = f"the workbook is damaged or was not copied whole. {SAVE_AS_XLSX}"

# The fastest level, as in Excel's own files.
_FAST_COMPRESSION = 1

_KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

SPILL_MARK = 'cm="1"'

_METADATA_PART = "metadata.xml"
_METADATA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"
SPILL_METADATA = (
    b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    b'<metadata xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    b' xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    b'<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1"'
    b' pasteAll="1" pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1"'
    b' clearComments="1" assign="1" coerce="1" cellMeta="1"/></metadataTypes>'
    b'<futureMetadata name="XLDAPR" count="1"><bk><extLst><ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}">'
    b'<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>'
    b'<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)


class Package(bytes):
    """The bytes of a workbook that passed `checked`, or that we packed. They are not checked again."""


def checked(content: bytes) -> Package:
    """Refuse what is no .xlsx or .xlsm workbook, is damaged, or is past a limit once unpacked."""
    if isinstance(content, Package):
        return content
    if content.startswith(COMPOUND_SIGNATURE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError("the workbook is encrypted. Open it in Excel and save a copy without a password.")
        raise InputError(f"this is an old .xls workbook, or one encrypted with a password. {SAVE_AS_XLSX}")
    if not content.startswith(ZIP_SIGNATURE):
        raise InputError(f"this is no .xlsx or .xlsm workbook. {SAVE_AS_XLSX}")
    with _reporting_damage(), zipfile.ZipFile(io.BytesIO(content)) as package:
        _check_kind(package.namelist())
        check_unpacked_size(package)
    return Package(content)


def pack(parts: Mapping[str, bytes]) -> Package:
    """A new package. The same parts always give the same bytes."""
    return _zipped(((zipfile.ZipInfo(name), part) for name, part in parts.items()), level=None)


class Archive:
    """Part names ignore case, as the format says."""

    CONTENT_TYPES = "[Content_Types].xml"

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(checked(content)))
        self._entries = {_key(entry.filename): entry for entry in self._zip.infolist()}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._entries

    def __iter__(self) -> Iterator[str]:
        return (entry.filename for entry in self._entries.values())

    def read(self, part: str) -> bytes:
        if part not in self:
            raise ValueError(f"it lacks {part}")
        with _reporting_damage():
            return self._zip.read(self._entries[_key(part)])

    def parts(self) -> dict[str, bytes]:
        return {part: self.read(part) for part in self}

    def replacing(self, parts: Mapping[str, bytes | None]) -> Package:
        """A package with these parts changed, added or (None) removed, and the others as they were."""
        changed = {_key(part): content for part, content in parts.items()}
        added = {_key(part): zipfile.ZipInfo(part) for part in parts if part not in self}
        entries = (self._entries | added).items()
        contents = ((old, changed[key] if key in changed else self.read(key)) for key, old in entries)
        return _zipped(((old, content) for old, content in contents if content is not None), _FAST_COMPRESSION)


def _zipped(parts: Iterable[tuple[zipfile.ZipInfo, bytes]], level: int | None) -> Package:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as package:
        for old, content in parts:
            entry = zipfile.ZipInfo(old.filename, old.date_time)
            entry.create_system, entry.external_attr = old.create_system, old.external_attr
            package.writestr(entry, content, zipfile.ZIP_DEFLATED, level)
    return Package(buffer.getbuffer())


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError) as error:
        raise InputError(DAMAGED) from error


def _check_kind(names: list[str]) -> None:
    if "xl/workbook.bin" in names:
        raise InputError(f"this is a binary workbook (.xlsb). {SAVE_AS_XLSX}")
    if "content.xml" in names:
        raise InputError("this is an OpenDocument file (.ods). Save it as an Excel Workbook (.xlsx).")
    if any(name.endswith(".iwa") for name in names):
        raise InputError("this is a Numbers file. In Numbers, choose File > Export To > Excel.")
    if "[Content_Types].xml" not in names or any(name.startswith(("word/", "ppt/")) for name in names):
        raise InputError("this is a zip archive or a document, not a workbook. Give the .xlsx or .csv itself.")


def _key(part: str) -> str:
    return part.replace("\\", "/").lower()


class Relationship(NamedTuple):
    id: str
    kind: str
    part: str


def read_relationships(archive: Archive, part: str) -> list[Relationship]:
    """The links of `part`, or of the package itself if that is empty."""
    if part_listing(part) not in archive:
        return []
    folder = posixpath.dirname(part)
    return [
        Relationship(
            link.attrib["Id"],
            posixpath.basename(link.attrib["Type"]),
            posixpath.normpath(posixpath.join(folder, unquote(link.attrib["Target"]))).lstrip("/"),
        )
        for link in parse_tree(archive.read(part_listing(part)))
    ]


def linked_parts(archive: Archive, part: str, kind: str) -> list[str]:
    links = read_relationships(archive, part)
    return [link.part for link in links if link.kind == kind and link.part in archive]


def with_relationship(archive: Archive, part: str, kind: str, target: str) -> dict[str, bytes]:
    """The changed list of the links of `part`, by its name in the package."""
    taken = {link.id for link in read_relationships(archive, part)}
    free = next(f"rId{number}" for number in range(1, len(taken) + 2) if f"rId{number}" not in taken)
    link = f'Relationship Id="{free}" Type="{_KINDS}/{kind}" Target="{target}"'
    return {part_listing(part): append_to_root(archive.read(part_listing(part)), link)}


def part_listing(part: str) -> str:
    """The name of the part that lists the links of `part`."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def without_calc_chain(archive: Archive, workbook_part: str) -> dict[str, bytes | None]:
    """The changed parts; None for the one removed.

    The chain lists every cell of an array, and a listed cell that no formula fills makes Excel report a damaged file.
    Excel rebuilds a chain that is missing.
    """
    changed: dict[str, bytes | None] = dict.fromkeys(linked_parts(archive, workbook_part, "calcChain"))
    if changed:
        for part in (archive.CONTENT_TYPES, part_listing(workbook_part)):
            mention = r"<[^<>]*[./]calcChain[^<>]*?(?:/>|>\s*</[^>]*>)"
            changed[part] = re.sub(mention, "", plain_xml(archive.read(part))).encode()
    return changed


def can_mark_spills(archive: Archive, workbook_part: str) -> bool:
    """False only if the part is there for something else, such as pictures in cells."""
    parts = linked_parts(archive, workbook_part, "sheetMetadata")
    return all(parse_tree(archive.read(part)).find("{*}cellMetadata") is not None for part in parts)


def parts_to_mark_spills(archive: Archive, workbook_part: str) -> dict[str, bytes]:
    """The new and changed parts that give `SPILL_MARK` its meaning."""
    if linked_parts(archive, workbook_part, "sheetMetadata"):
        return {}
    part = posixpath.join(posixpath.dirname(workbook_part), _METADATA_PART)
    content_types = archive.read(archive.CONTENT_TYPES)
    if _METADATA_TYPE.encode() not in content_types:
        override = f'Override PartName="/{part}" ContentType="{_METADATA_TYPE}"'
        content_types = append_to_root(content_types, override)
    return {
        part: SPILL_METADATA,
        archive.CONTENT_TYPES: content_types,
        **with_relationship(archive, workbook_part, "sheetMetadata", _METADATA_PART),
    }
