"""What a reference means: cells, a defined name, or part of a table.

The engine loses tables and most kinds of name, so it is given plain addresses only.
"""

import re
from functools import cached_property

from xlsolver.recalc.engine import labels_of
from xlsolver.recalc.expression import Expression, Shape
from xlsolver.recalc.outcome import OutOfReach, Place, Uncomputable
from xlsolver.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Cell, column_letters, in_order, quoted, unquoted
from xlsolver.xlsx.book import Book
from xlsolver.xlsx.sheet import Pattern, Sheet

_QUALIFIED = re.compile(r"(?:('(?:[^']|'')+'|(?:\[[^\]]*\])?[^'!\[]*)!)?(.*)", re.DOTALL)
_TEXT_OR_NAME = re.compile(
    r""""[^"]*"|'[^']*'|(?<![\w.!$])([\w.\\]+)(?![\w.(!])(\[(?:'.|[^\[\]']|\[(?:'.|[^\]'])*\])*\])?"""
)
UNDEFINED = "which the workbook does not define"
_THIS_WORKBOOK = "[0]"


class References:
    def __init__(self, book: Book) -> None:
        self._names = book.names
        self._labels = labels_of(book.sheets)
        self._sheets = {sheet.name.lower(): sheet for sheet in book.sheets}
        self._tables = {table.name.lower(): (sheet, table) for sheet in book.sheets for table in sheet.tables}

    def definition(self, reference: str, place: Place) -> str | None:
        """The formula that a defined name stands for at `place`, if `reference` is one."""
        qualifier, name = _split(reference)
        sheet = self._sheets.get(qualifier.lower()) if qualifier else place[0]
        if sheet is None and qualifier != _THIS_WORKBOOK:
            return None
        for scope in (sheet.name if sheet else None, None):
            if formula := self._names.get((scope, name.lower())):
                return Pattern.of(formula, (1, 1)).at(place[1])
        return None

    def resolve(self, reference: str, place: Place) -> list[Expression]:
        """The cells meant: one range, or one for each sheet of `Jan:Dec!A1`."""
        qualifier, target = _split(reference)
        if qualifier != _THIS_WORKBOOK and "[" in qualifier:
            raise OutOfReach("it reads another workbook")
        name, bracket, items = target.partition("[")
        if name.lower() in self._tables:
            sheet, table = self._tables[name.lower()]
            if address := table.address_of(bracket + items, place[1][0]):
                return [self._on(sheet, address, place[0])]
            raise Uncomputable(f"the table {table.name} has no part {bracket + items}")
        try:
            Area.parse(target)
        except ValueError:
            raise Uncomputable(f"it uses the name {reference}, {UNDEFINED}") from None
        return [self._on(sheet, target, place[0]) for sheet in (self._span(qualifier) if qualifier else [place[0]])]

    def indirect(self, text: str, place: Place) -> Expression | None:
        """The cells meant by a text given to INDIRECT. None where Excel gives #REF!."""
        definition = self.definition(text, place)
        if _split(definition or text)[0].count("[") or "(" in (definition or "").rpartition("!")[2]:
            raise Uncomputable("it gives INDIRECT another workbook, or a name that is a formula")
        try:
            (cells,) = self.resolve(definition or text, place)
        except (Uncomputable, ValueError):
            return None
        return cells

    def written_out(self, formula: str, place: Place) -> str:
        """With addresses for parts of tables and names that move with the cell, which the second engine misplaces."""

        def address(match: re.Match[str]) -> str:
            name, items = (match[1] or "").lower(), match[2] or ""
            if name in self._tables and (cells := self._tables[name][1].address_of(items, place[1][0])):
                return f"{quoted(self._tables[name][0].name)}!{cells}"
            return f"({self.definition(name, place) or name})" if name in self._relative_names else match[0]

        return _TEXT_OR_NAME.sub(address, formula) if self._tables or self._relative_names else formula

    @cached_property
    def _relative_names(self) -> set[str]:
        return {name for (_, name), text in self._names.items() if Pattern.of(text, (1, 1)).offsets}

    def _on(self, sheet: Sheet, address: str, own_sheet: Sheet) -> Expression:
        address = re.sub(r"^(\$?[A-Z]+\$?\d+):\1$", r"\1", address)
        # The engine is four times quicker with a copied formula that does not name its own sheet.
        text = address if sheet is own_sheet else f"{self._labels[sheet]}!{address}"
        return Expression(text, Shape.RANGE if ":" in address else Shape.SINGLE, source=(sheet, Area.parse(address)))

    def _span(self, qualifier: str) -> list[Sheet]:
        order = list(self._sheets)
        try:
            ends = [order.index(name.lower()) for name in qualifier.split(":")]
        except ValueError:
            raise OutOfReach(f"it refers to {qualifier}, which is no sheet of this workbook") from None
        return list(self._sheets.values())[min(ends) : max(ends) + 1]


def ending_at(expression: Expression, corner: Cell) -> Expression:
    """Whole columns or rows as a range that ends at `corner`. Anything else is returned as it is."""
    if expression.source is None:
        return expression
    sheet, area = expression.source
    qualifier, mark, address = expression.text.rpartition("!")
    first, _, last = address.partition(":")
    if area.height == LAST_ROW and not first[-1].isdigit():
        address = f"{first}$1:{last}${corner[0]}"
    elif area.width == LAST_COLUMN and first.lstrip("$").isdigit():
        address = f"$A{first}:${column_letters(corner[1])}{last}"
    else:
        return expression
    return expression._replace(text=f"{qualifier}{mark}{address}", source=(sheet, Area.parse(address)))


def in_line_with(cells: Expression, cell: Cell) -> Expression:
    """Implicit intersection with one column or row, spelled out, since the engine's own turns a blank into 0."""
    assert cells.source
    (qualifier, mark, address), area = cells.text.rpartition("!"), cells.source[1]
    first, last = in_order(address).split(":")
    if area.width == 1:
        axis, target = "ROW", f"{first.rstrip('$0123456789')}{cell[0]}"
    else:
        axis, target = "COLUMN", column_letters(cell[1]) + re.sub(r"\$?[A-Za-z]+", "", first)
    if first[-1].isdigit() and not first.lstrip("$").isdigit():
        outside = f"OR({axis}()<{axis}({first}),{axis}()>{axis}({last}))"
        return Expression(f"IF({outside},#VALUE!,{qualifier}{mark}{target})")
    return Expression(f"{qualifier}{mark}{target}")


def _split(reference: str) -> tuple[str, str]:
    match = _QUALIFIED.fullmatch(reference)
    assert match, "the pattern matches any text"
    return unquoted(match[1] or ""), match[2]
