"""Finding the rows and cells in a worksheet's text, for reading and writing alike."""

import re
from collections.abc import Iterator

from xlsolver.workbook.package.addresses import LAST_COLUMN, LAST_ROW, Area, column_number
from xlsolver.workbook.package.markup import attributes, plain_xml, prefix_of

_ROW_NUMBER = re.compile(r"""\sr\s*=\s*["'](\d+)""")


class SheetXml:
    def __init__(self, content: bytes) -> None:
        xml = plain_xml(content)
        self.prefix = prefix_of(xml)
        self.prefix_pattern = p = re.escape(self.prefix)
        opening = re.search(rf"<{p}sheetData\b[^>]*>", xml)
        if opening is None:
            raise ValueError("a worksheet has no place for cells")
        self.text = xml
        self.start = opening.end()
        self.end = max(self.start, xml.rfind(f"</{self.prefix}sheetData"))
        self._row = re.compile(rf"<{p}row\b([^>]*?)(?:/>|>(.*?)</{p}row\s*>)", re.DOTALL)
        self._cell = re.compile(
            rf"""<{p}c\b(?:[ ]r="([A-Z]+)\d+")?([^>/]*)(?:/>|>\s*
                (?:<{p}f\b([^>/]*)(?:/>|>([^<]*)</{p}f\s*>)\s*)?
                (?:<{p}v\b[^>/]*/?>([^<]*)(?:</{p}v\s*>)?)?
                (.*?)</{p}c\s*>)""",
            re.DOTALL | re.VERBOSE,
        )

    @property
    def before_cells(self) -> str:
        return self.text[: self.start]

    @property
    def after_cells(self) -> str:
        return self.text[self.end :]

    def rows(self) -> Iterator[tuple[int, re.Match[str]]]:
        """Each row's number and match, whose groups are its attributes and its content."""
        row = 0
        for match in self._row.finditer(self.text, self.start, self.end):
            number = _ROW_NUMBER.search(match[1])
            row = int(number[1]) if number else row + 1
            if not 1 <= row <= LAST_ROW:
                raise ValueError(f"row {row} lies outside the sheet")
            yield row, match

    def cells(self, row: re.Match[str]) -> Iterator[tuple[int, re.Match[str]]]:
        """Each cell's column and match.

        The groups are the letters of an address spelled the usual way, the other attributes, the formula's
        attributes and text, the stored value, and whatever follows that.
        """
        column = 0
        for match in self._cell.finditer(self.text, *row.span(2)):
            if match[1]:
                column = column_number(match[1])
            else:
                address = attributes(match[2]).get("r")
                column = Area.parse(address).left if address else column + 1
            if column > LAST_COLUMN:
                raise ValueError(f"column {column} lies outside the sheet")
            yield column, match
