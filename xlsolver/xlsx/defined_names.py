"""Defined names with their comments: reading them, and writing some with all else left as it was."""

import re
from collections.abc import Collection, Iterable, Iterator
from html import escape
from typing import NamedTuple

from xlsolver.xlsx.book import Book
from xlsolver.xlsx.markup import attributes, plain_xml, prefix_of, unescape
from xlsolver.xlsx.values import decode_text


class DefinedName(NamedTuple):
    name: str
    formula: str
    comment: str
    sheet: str | None = None
    """The number of the sheet whose own name it is."""

    @property
    def key(self) -> str:
        return self.name.lower()


def read_names(book: Book) -> list[DefinedName]:
    return [name for name, _ in _elements(plain_xml(book.archive.read(book.part)))]


def with_names(book: Book, names: Iterable[DefinedName], without: Collection[str] = ()) -> dict[str, bytes]:
    """The changed part, in which these names are added, or take the place of those so called. `without` has the keys
    of names to delete.
    """
    xml = plain_xml(book.archive.read(book.part))
    written = {(name.sheet, name.key): _element(name, prefix_of(xml)) for name in names}
    for name, found in reversed(list(_elements(xml))):
        if (name.sheet, name.key) in written:
            xml = xml[: found.start()] + written.pop((name.sheet, name.key)) + xml[found.end() :]
        elif name.key in without:
            xml = xml[: found.start()] + xml[found.end() :]
    return {book.part: _with_elements(xml, "".join(written.values())).encode()}


def _element(name: DefinedName, p: str) -> str:
    scope = "" if name.sheet is None else f' localSheetId="{name.sheet}"'
    tag = f'<{p}definedName name="{escape(name.name)}" comment="{escape(name.comment)}"{scope}>'
    return f"{tag}{escape(name.formula, quote=False)}</{p}definedName>"


def _elements(xml: str) -> Iterator[tuple[DefinedName, re.Match[str]]]:
    p = re.escape(prefix_of(xml))
    element = rf"""<{p}definedName(\s(?:"[^"]*"|'[^']*'|[^>"'/])*)(?:/>|>([^<]*)</{p}definedName\s*>)"""
    for found in re.finditer(element, xml):
        given = attributes(found[1])
        name, formula, comment = (
            decode_text(unescape(text)) for text in (given["name"], found[2] or "", given.get("comment", ""))
        )
        yield DefinedName(name, formula.removeprefix("="), comment, given.get("localSheetId")), found


def _with_elements(xml: str, elements: str) -> str:
    if not elements:
        return xml
    p = prefix_of(xml)

    def last_end_of(tags: str) -> re.Match[str] | None:
        ends = re.finditer(rf"</{re.escape(p)}(?:{tags})\s*>|<{re.escape(p)}(?:{tags})\b[^>]*/>", xml)
        return max(ends, key=re.Match.start, default=None)

    if end := last_end_of("definedNames"):
        opening = "" if end[0].startswith("</") else f"<{p}definedNames>"
        return f"{xml[: end.start()]}{opening}{elements}</{p}definedNames>{xml[end.end() :]}"
    # The format fixes the order of a workbook's elements.
    end = last_end_of("sheets|functionGroups|externalReferences")
    assert end, "a workbook that was read has sheets"
    return f"{xml[: end.end()]}<{p}definedNames>{elements}</{p}definedNames>{xml[end.end() :]}"
