"""Writing values into a worksheet. Only the cells named change, and of those only the value."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from xlsolver.workbook.package.addresses import Area, Cell, cell_name
from xlsolver.workbook.package.markup import attributes, without
from xlsolver.workbook.package.metadata import SPILL_MARK
from xlsolver.workbook.package.sheet_xml import SheetXml
from xlsolver.workbook.package.values import Value, spell


@dataclass
class SheetChanges:
    values: dict[Cell, Value | None] = field(default_factory=dict)
    """None empties a cell and leaves its style."""
    spills: dict[Cell, Area] = field(default_factory=dict)
    """Array formulas to store as spilling over a new area. Each must be among `values` too."""


def write_values(content: bytes, changes: SheetChanges) -> bytes:
    return _Writer(SheetXml(content), changes).write().encode()


class _Writer:
    def __init__(self, xml: SheetXml, changes: SheetChanges) -> None:
        self.xml = xml
        self.prefix = xml.prefix
        self.changes = changes
        self.added: list[Cell] = []
        columns = re.findall(rf"<{xml.prefix_pattern}col\s([^>]*)>", xml.before_cells)
        self.styled_columns = [column for column in map(attributes, columns) if "style" in column]
        self.inline_text = re.compile(rf"<{xml.prefix_pattern}is\b(?:\s*/>|.*is\s*>)", re.DOTALL)

    def write(self) -> str:
        columns_by_row = defaultdict(list)
        for row, column in self.changes.values:
            columns_by_row[row].append(column)
        existing = {row: match for row, match in self.xml.rows() if row in columns_by_row}
        missing = sorted(columns_by_row.keys() - existing.keys(), reverse=True)
        pieces, position = [], self.xml.start
        for row, match in self.xml.rows() if missing else existing.items():
            pieces.append(self.xml.text[position : match.start()])
            while missing and missing[-1] < row:
                pieces.append(self._new_row(missing[-1], columns_by_row[missing.pop()]))
            pieces.append(self._row(row, match, columns_by_row[row]) if row in existing else match[0])
            position = match.end()
        pieces.append(self.xml.text[position : self.xml.end])
        pieces.extend(self._new_row(row, columns_by_row[row]) for row in reversed(missing))
        before, after = self._with_dimension(self.xml.before_cells), self.xml.after_cells
        if before.endswith("/>"):
            before, after = f"{before[:-2]}>", f"</{self.prefix}sheetData>{after}"
        return "".join([before, *pieces, after])

    def _new_row(self, row: int, columns: list[int]) -> str:
        cells = "".join(self._new_cell((row, column), "") for column in sorted(columns))
        return f'<{self.prefix}row r="{row}">{cells}</{self.prefix}row>' if cells else ""

    def _row(self, row: int, row_match: re.Match[str], columns: list[int]) -> str:
        tag = row_match[1]
        cells, end = {}, row_match.start(2)
        for column, match in self.xml.cells(row_match):
            cells[column] = (
                self._cell((row, column), match) if (row, column) in self.changes.values else match[0]
            )
            end = match.end()
        # A cell with no address follows its neighbour directly, so no new cell can come between the two.
        added = {column: self._new_cell((row, column), tag) for column in columns if column not in cells}
        if added:
            cells, tag = dict(sorted((cells | added).items())), without(tag, "spans")
        rest = self.xml.text[end : row_match.end(2)]
        return f"<{self.prefix}row{tag}>{''.join(cells.values())}{rest}</{self.prefix}row>"

    def _cell(self, cell: Cell, match: re.Match[str]) -> str:
        letters, tag, formula_tag, formula_text, _, rest = match.groups()
        # `vm` points to details of the old value, such as which of the newer errors it was.
        tag = without(tag, "t", "vm")
        if cell in self.changes.spills:
            formula_tag = f'{without(formula_tag, "ref")} ref="{self.changes.spills[cell]}"'
            tag = tag if "cm" in attributes(tag) else f"{tag} {SPILL_MARK}"
        if formula_text:
            formula = f"<{self.prefix}f{formula_tag}>{formula_text}</{self.prefix}f>"
        elif formula_tag and self.changes.values[cell] is not None:
            formula = f"<{self.prefix}f{formula_tag}/>"
        else:
            formula = ""
        address = f' r="{letters}{cell[0]}"' if letters else ""
        return self._spelled(cell, address + tag, formula, self.inline_text.sub("", rest) if rest else "")

    def _new_cell(self, cell: Cell, row_tag: str) -> str:
        if self.changes.values[cell] is None:
            return ""
        self.added.append(cell)
        return self._spelled(cell, f' r="{cell_name(cell)}"{self._inherited_style(cell[1], row_tag)}', "", "")

    def _spelled(self, cell: Cell, tag: str, formula: str, rest: str) -> str:
        value, p = self.changes.values[cell], self.prefix
        if value is None:
            return f"<{p}c{tag}>{formula}{rest}</{p}c>" if formula or rest else f"<{p}c{tag}/>"
        kind, text = spell(value)
        space = "" if text == text.strip() else ' xml:space="preserve"'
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

    def _with_dimension(self, head: str) -> str:
        """Streaming readers, pandas among them, may stop at the stated dimension."""
        stated = re.search(r"""dimension\s+ref=["']([A-Z]+\d+(?::[A-Z]+\d+)?)["']""", head)
        if not stated or not self.added:
            return head
        old = Area.parse(stated[1])
        rows, columns = zip((old.top, old.left), (old.bottom, old.right), *self.added, strict=True)
        new = Area(min(rows), min(columns), max(rows), max(columns))
        return f"{head[: stated.start(1)]}{new}{head[stated.end(1) :]}"
