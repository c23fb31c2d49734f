"""Writing values, or the text of formulas, into a worksheet. All else in it stays as it was spelled."""

import heapq
import io
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from html import escape
from itertools import chain
from math import isfinite
from operator import itemgetter

from xlsolver.xlsx.addresses import Area, Cell, cell_name
from xlsolver.xlsx.archive import SPILL_MARK
from xlsolver.xlsx.markup import attributes, without
from xlsolver.xlsx.sheet_xml import SheetXml, column_of
from xlsolver.xlsx.values import Value, encode_text, spell, spell_number

# Nearly every change is a new number for a formula spelled like this, so that case has a short cut.
_USUAL_FORMULA = re.compile(r'<c r="\w+"(?: s="\d+")?><f[^<]*(?:</f>|)(<v>[^<]*</v>|<v ?/>|)</c>')

_Patch = tuple[int, int, str]
"""Where a piece of the text starts and ends, and what takes its place."""

_FORMULA_TEXT = 4  # the group of a cell's match


@dataclass
class SheetChanges:
    values: dict[Cell, Value | None] = field(default_factory=dict)
    """None empties a cell and leaves its style."""
    spills: dict[Cell, Area] = field(default_factory=dict)
    """Array formulas to store as spilling over a new area. Each must be among `values` too."""


def write_values(xml: SheetXml, changes: SheetChanges) -> bytes:
    written = io.BytesIO()  # Piece by piece: whole copies of a large sheet cost more than the patching.
    position = 0
    for start, end, text in _Writer(xml, changes).patches():
        written.write((xml.text[position:start] + text).encode())
        position = end
    written.write(xml.text[position:].encode())
    return written.getvalue()


def write_formulas(xml: SheetXml, formulas: Mapping[Cell, str]) -> bytes:
    """Of a shared formula, give the first cell: the others have no text of their own."""
    pieces, position = [], 0
    for cell in sorted(formulas, key=xml.formula_starts.__getitem__):
        start, end = xml.match_at(xml.formula_starts[cell]).span(_FORMULA_TEXT)
        pieces += [xml.text[position:start], escape(encode_text(formulas[cell]), quote=False)]
        position = end
    return "".join([*pieces, xml.text[position:]]).encode()


class _Writer:
    def __init__(self, xml: SheetXml, changes: SheetChanges) -> None:
        self.xml = xml
        self.prefix = xml.prefix
        self.changes = changes
        self.added: list[Cell] = []
        columns = re.findall(rf"<{xml.prefix_pattern}col\s([^>]*)>", xml.before_cells)
        self.styled_columns = [column for column in map(attributes, columns) if "style" in column]
        self.inline_text = re.compile(rf"<{xml.prefix_pattern}is\b(?:\s*/>|.*is\s*>)", re.DOTALL)

    def patches(self) -> Iterator[_Patch]:
        """In the order of the text."""
        values = self.changes.values
        formulas, columns_by_row = [], defaultdict(list)
        for start, cell, value in zip(map(self.xml.formula_starts.get, values), values, values.values(), strict=True):
            if start is None:
                columns_by_row[cell[0]].append(cell[1])
            else:
                formulas.append((start, cell, value))
        # Those that start at one place come in the order in which they must stand, and the sort keeps it.
        others = sorted(chain(self._rows(columns_by_row), self._dimension()), key=itemgetter(0))
        return heapq.merge(others, self._formula_cells(sorted(formulas, key=itemgetter(0))), key=itemgetter(0))

    def _formula_cells(self, formulas: list[tuple[int, Cell, Value | None]]) -> Iterator[_Patch]:
        text, spills = self.xml.text, self.changes.spills
        for start, cell, value in formulas:
            usual = cell not in spills and _USUAL_FORMULA.match(text, start)
            if usual and type(value) is float and isfinite(value):
                yield usual.start(1), usual.end(1), f"<v>{spell_number(value)}</v>"
            else:
                match = self.xml.match_at(start)
                yield start, match.end(), self._cell(cell, match)

    def _rows(self, columns_by_row: dict[int, list[int]]) -> Iterator[_Patch]:
        xml, p = self.xml, self.prefix
        is_empty_tag = xml.before_cells.endswith("/>")
        if is_empty_tag:
            yield xml.start - 2, xml.start, ">"
        rows = sorted(xml.row_starts)
        for row, columns in sorted(columns_by_row.items()):
            if row in xml.row_starts:
                yield from self._row(row, sorted(columns))
            elif cells := "".join(self._new_cell((row, column), "") for column in sorted(columns)):
                following = bisect(rows, row)
                start = xml.row_starts[rows[following]] if following < len(rows) else xml.end
                yield start, start, f'<{p}row r="{row}">{cells}</{p}row>'
        if is_empty_tag:
            yield xml.end, xml.end, f"</{p}sheetData>"

    def _row(self, row: int, columns: list[int]) -> Iterator[_Patch]:
        elements = self.xml.elements(self.xml.row_starts[row])
        opening = next(elements)
        tag, column = opening[7], 0
        existing = {0: opening}
        for match in elements:
            if match[7] is not None:
                break
            column = column_of(match[1], match[2], column)
            existing[column] = match
        if not existing.keys() >= set(columns):
            yield *opening.span(), f"<{self.prefix}row{without(tag, 'spans').removesuffix('/')}>"
        taken = sorted(existing)
        for column in columns:
            if column in existing:
                yield *existing[column].span(), self._cell((row, column), existing[column])
            else:
                # A cell with no address follows its neighbour directly, so no new cell comes between the two.
                yield self._after(existing[taken[bisect(taken, column) - 1]], self._new_cell((row, column), tag))
        if tag.endswith("/"):
            yield self._after(opening, f"</{self.prefix}row>")

    def _after(self, match: re.Match[str], text: str) -> _Patch:
        return match.end(), match.end(), text

    def _cell(self, cell: Cell, match: re.Match[str]) -> str:
        letters, tag, formula_tag, formula_text, _, rest, _ = match.groups()
        value, p = self.changes.values[cell], self.prefix
        # `vm` points to details of the old value, such as which of the newer errors it was.
        tag = tag and without(tag, "t", "vm")
        if cell in self.changes.spills:
            formula_tag = f'{without(formula_tag, "ref")} ref="{self.changes.spills[cell]}"'
            tag = tag if "cm" in attributes(tag) else f"{tag} {SPILL_MARK}"
        if formula_text:
            formula = f"<{p}f{formula_tag}>{formula_text}</{p}f>"
        else:
            formula = f"<{p}f{formula_tag}/>" if formula_tag and (value is not None or "shared" in formula_tag) else ""
        tag = f' r="{letters}{cell[0]}"{tag}' if letters else tag
        return self._spelled(value, tag, formula, self.inline_text.sub("", rest) if rest else "")

    def _new_cell(self, cell: Cell, row_tag: str) -> str:
        value = self.changes.values[cell]
        if value is None:
            return ""
        self.added.append(cell)
        return self._spelled(value, f' r="{cell_name(cell)}"{self._inherited_style(cell[1], row_tag)}', "", "")

    def _spelled(self, value: Value | None, tag: str, formula: str, rest: str) -> str:
        p = self.prefix
        if value is None:
            return f"<{p}c{tag}>{formula}{rest}</{p}c>" if formula or rest else f"<{p}c{tag}/>"
        kind, text = spell(value)
        space = ' xml:space="preserve"' if kind and text != text.strip() else ""
        return f"<{p}c{tag}{kind}>{formula}<{p}v{space}>{text}</{p}v>{rest}</{p}c>"

    def _inherited_style(self, column: int, row_tag: str) -> str:
        """A cell that is not stored shows its row's or column's style, and must go on doing so."""
        row = attributes(row_tag)
        if row.get("customFormat") in ("1", "true") and "s" in row:
            return f' s="{row["s"]}"'
        for styled in self.styled_columns:
            if int(styled["min"]) <= column <= int(styled["max"]):
                return f' s="{styled["style"]}"'
        return ""

    def _dimension(self) -> Iterator[_Patch]:
        """Streaming readers may stop at the stated dimension."""
        stated = re.search(r"""dimension\s+ref=["']([A-Z]+\d+(?::[A-Z]+\d+)?)["']""", self.xml.before_cells)
        if stated and self.added:
            old = Area.parse(stated[1])
            rows, columns = zip((old.top, old.left), (old.bottom, old.right), *self.added, strict=True)
            yield *stated.span(1), str(Area(min(rows), min(columns), max(rows), max(columns)))
