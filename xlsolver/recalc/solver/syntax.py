"""Formulas as trees that serve every copy of a formula, and which cells may depend on the changing cells.

Names, tables, LET and LAMBDA are written out as a tree is made, so that only references, values and calls remain.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from formualizer import ASTNode

from xlsolver.recalc.cell_functions import functions_of
from xlsolver.recalc.expression import UNREADABLE, constant, function_name, literal, parse, variable_name
from xlsolver.recalc.outcome import Place, Uncomputable
from xlsolver.recalc.references import References
from xlsolver.recalc.solver.linear import Cells, Grid, Linear, Result, Scalar
from xlsolver.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Cell, column_letters, column_number, quoted
from xlsolver.xlsx.book import Book
from xlsolver.xlsx.sheet import FormulaKind, Pattern, Sheet, strips
from xlsolver.xlsx.values import CellError

_CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)(\d+))?")
_MOST_NODES = 50_000
_COMPUTED_REFERENCES = {"OFFSET", "INDIRECT", ":"}
POSITIONS = {"ROW", "COLUMN", "ROWS", "COLUMNS"}
_FEW_CELLS = 32


class ReferenceNode(NamedTuple):
    """`edges` are top, left, bottom and right. Those that are `relative` count from the formula's cell."""

    sheet: Sheet
    edges: tuple[int, ...]
    relative: tuple[bool, ...]

    def at(self, cell: Cell) -> Cells:
        (top, left, bottom, right), relative = self.edges, self.relative
        top = (top + cell[0] - 1) % LAST_ROW + 1 if relative[0] else top
        left = (left + cell[1] - 1) % LAST_COLUMN + 1 if relative[1] else left
        bottom = (bottom + cell[0] - 1) % LAST_ROW + 1 if relative[2] else bottom
        right = (right + cell[1] - 1) % LAST_COLUMN + 1 if relative[3] else right
        return Cells(self.sheet, Area(min(top, bottom), min(left, right), max(top, bottom), max(left, right)))


class Given(NamedTuple):
    """A value in the formula, or one that is worked out already. None is a skipped argument."""

    value: Result


class CallNode(NamedTuple):
    """A function or an operator. `+` and `,` take any number of arguments, and `-` takes one.

    LET has only its last argument left, which it computes as an array formula would.
    """

    name: str
    arguments: tuple["Node", ...]


Node = ReferenceNode | Given | CallNode
SKIPPED = Given(None)


def tree_of(formula: str, place: Place, references: References, ours: Collection[str] = ()) -> Node:
    """A call of one of `ours` stays a call, even where the workbook defines the function as a LAMBDA."""
    try:
        return _Builder(references, place, ours).node(parse(formula), {})
    except RecursionError:
        raise Uncomputable("the formula nests too deeply, or a name refers to itself") from None
    except (IndexError, ValueError):
        raise Uncomputable(UNREADABLE) from None


def formula_of(node: Node, cell: Cell) -> str:
    """The tree as text, with the references that it has at `cell`."""
    if not isinstance(node, CallNode):
        return _spelled(node.at(cell) if isinstance(node, ReferenceNode) else node.value)
    name, arguments = node.name, [formula_of(argument, cell) for argument in node.arguments]
    if name[0].isalpha():
        return f"{name}({','.join(arguments)})"
    if len(arguments) == 1:
        return f"({arguments[0]}{name})" if name in "%#" else f"({name}{arguments[0]})"
    return f"({name.join(arguments)})"


def references_in(node: Node, cell: Cell) -> Iterator[Cells | None]:
    """The cells whose values the formula may read. None stands for those that only computing it will tell."""
    waiting = [node]
    for each in waiting:
        if isinstance(each, ReferenceNode):
            yield each.at(cell)
        elif isinstance(each, CallNode):
            if each.name in _COMPUTED_REFERENCES:
                yield None
            waiting += (it for it in each.arguments if isinstance(it, CallNode) or each.name not in POSITIONS)
        elif isinstance(each.value, Cells):
            yield each.value


class Precedents:
    """Tells the cells that may vary with the `sources` from those that are sure not to.

    This is reachability in the graph of references, which is explored only as far as it is asked about. A large range
    is split in halves at round rows, as in a segment tree, so that ranges which overlap share their parts.
    """

    def __init__(self, book: Book, references: References, sources: Mapping[Sheet, Collection[Cell]]) -> None:
        self._references, self._sources, self._ours = references, sources, functions_of(book)
        self._varies: dict[Cells, bool] = {}
        self._sheets: dict[Sheet, _SheetIndex] = {}

    def tree(self, place: Place) -> Node:
        sheet, cell = place
        index = self._index(sheet)
        if sheet.formulas[cell].kind is FormulaKind.DATA_TABLE:
            raise Uncomputable("it is a what-if data table")
        pattern = index.patterns[cell]
        if pattern not in index.trees:
            index.trees[pattern] = tree_of(pattern.at(cell), place, self._references, self._ours)
        return index.trees[pattern]

    def formula_cell(self, sheet: Sheet, cell: Cell) -> Cell | None:
        """Where the formula stands whose result the cell holds."""
        return cell if cell in sheet.formulas else self._index(sheet).anchors.get(cell)

    def may_vary(self, cells: Cells) -> bool:
        if cells not in self._varies:
            self._explore(cells)
        return self._varies[cells]

    def _explore(self, start: Cells) -> None:
        varies, readers = self._varies, defaultdict(list)
        varies[start] = False
        waiting, varying = [start], []
        for cells in waiting:
            for each in self._inputs(cells):
                if each is None or varies.get(each):
                    varying.append(cells)
                    break
                readers[each].append(cells)
                if each not in varies:
                    varies[each] = False
                    waiting.append(each)
        for cells in varying:
            varies[cells] = True
            varying += readers.pop(cells, ())

    def _inputs(self, cells: Cells) -> Iterator[Cells | None]:
        sheet, area = cells
        cell = area[:2]
        if cell != area[2:]:
            yield from self._parts(cells)
        elif cell in self._sources.get(sheet, ()):
            yield None
        elif cell in sheet.formulas:
            try:
                yield from references_in(self.tree((sheet, cell)), cell)
            except Uncomputable:
                yield None
        elif anchor := self._index(sheet).anchors.get(cell):
            yield Cells.one(sheet, anchor)

    def _parts(self, cells: Cells) -> Iterator[Cells]:
        sheet, area = cells
        index = self._index(sheet)
        for column in index.columns[bisect_left(index.columns, area.left) : bisect_right(index.columns, area.right)]:
            rows = index.rows[column]
            first, end = bisect_left(rows, area.top), bisect_right(rows, area.bottom)
            if end - first <= _FEW_CELLS:
                yield from (Cells.one(sheet, (row, column)) for row in rows[first:end])
            else:
                top, bottom = rows[first], rows[end - 1]
                shift = (top ^ bottom).bit_length() - 1
                middle = bottom >> shift << shift
                yield Cells(sheet, Area(top, column, middle - 1, column))
                yield Cells(sheet, Area(middle, column, bottom, column))

    def _index(self, sheet: Sheet) -> "_SheetIndex":
        if sheet not in self._sheets:
            self._sheets[sheet] = _SheetIndex(sheet, self._sources.get(sheet, ()))
        return self._sheets[sheet]


class _SheetIndex:
    """`rows` has, for each of the `columns`, the cells that are no typed constants."""

    def __init__(self, sheet: Sheet, sources: Collection[Cell]) -> None:
        self.patterns = {cell: strip.pattern for strip in strips(sheet) for cell in strip.cells}
        self.trees: dict[Pattern, Node] = {}
        self.anchors = {cell: anchor for anchor, area in sheet.arrays.items() for cell in area.cells()}
        self.rows: dict[int, list[int]] = defaultdict(list)
        for row, column in sorted({*sheet.formulas, *self.anchors, *sources}):
            self.rows[column].append(row)
        self.columns = sorted(self.rows)


_Variables = Mapping[str, tuple[Node, int]]
"""What each variable of a LET or a LAMBDA stands for, and how many nodes that has."""


class _Builder:
    def __init__(self, references: References, place: Place, ours: Collection[str]) -> None:
        self._references, self._place, self._ours = references, place, ours
        self._count = 0

    def node(self, parsed: ASTNode, variables: _Variables) -> Node:
        self._count += 1
        if self._count > _MOST_NODES:
            raise Uncomputable("the formula is too long once its names are written out")
        match parsed.node_type():
            case "Reference":
                return self._reference(parsed.get_reference_string() or "", variables)
            case "Omitted":
                return SKIPPED
            case "Literal":
                return Given(_literal(parsed))
            case "Array":
                values, width = list(map(_literal, parsed.children())), len(parsed.to_dict()["rows"][0])
                return Given([values[start : start + width] for start in range(0, len(values), width)])
            case "UnaryOp":
                sign, operand = parsed.get_operator() or "", self.node(parsed.children()[0], variables)
                return operand if sign == "+" else CallNode(sign, (operand,))
            case "BinaryOp":
                return self._binary(parsed, variables)
            case "Function":
                return self._function(parsed, variables)
            case _:
                return self._lambda(parsed.children()[0], parsed.children()[1:], variables)

    def _reference(self, text: str, variables: _Variables) -> Node:
        if text.lower() in variables:
            node, size = variables[text.lower()]
            self._count += size
            return node
        if definition := self._references.definition(text, self._place):
            return _as_array(self.node(parse(definition), {}))
        found = self._references.resolve(text, self._place)
        areas = tuple(self._cells(each.source[0], each.text.rpartition("!")[2]) for each in found if each.source)
        return areas[0] if len(areas) == 1 else CallNode(",", areas)

    def _cells(self, sheet: Sheet, address: str) -> ReferenceNode:
        corners = address.split(":")
        edges, relative = [], []
        for corner, ends in ((corners[0], (1, 1)), (corners[-1], (LAST_ROW, LAST_COLUMN))):
            match = _CORNER.fullmatch(corner)
            assert match, "the address was read before"
            column_mark, letters, row_mark, digits = match.groups("")
            given = (int(digits or 0), row_mark), (column_number(letters), column_mark)
            for (number, mark), own, end in zip(given, self._place[1], ends, strict=True):
                relative.append(bool(number and not mark))
                edges.append(number - own if relative[-1] else number or end)
        return ReferenceNode(sheet, tuple(edges), tuple(relative))

    def _binary(self, parsed: ASTNode, variables: _Variables) -> Node:
        sign, (first, second) = parsed.get_operator() or "", parsed.children()
        left, right = self.node(first, variables), self.node(second, variables)
        if sign == "-":
            sign, right = "+", CallNode("-", (right,))
        if sign in "+," and isinstance(left, CallNode) and left.name == sign:
            return CallNode(sign, (*left.arguments, right))
        return CallNode(sign, (left, right))

    def _function(self, parsed: ASTNode, variables: _Variables) -> Node:
        name, arguments = function_name(parsed), parsed.children()
        if name in ("TRUE", "FALSE"):
            return Given(name == "TRUE")
        if name == "LET":
            for variable, value in zip(arguments[:-1:2], arguments[1::2], strict=True):
                variables = {**variables, variable_name(variable): self._bound(value, variables)}
            return _as_array(self.node(arguments[-1], variables))
        definition = self._references.definition(parsed.get_function_name() or "", self._place)
        if definition and "LAMBDA(" in definition.upper() and name not in self._ours:
            return self._lambda(parse(definition), arguments, variables)
        if name == "LAMBDA":  # Passed to MAP or its kin: its own variables are no references.
            variables = {**variables, **{variable_name(each): (SKIPPED, 1) for each in arguments[:-1]}}
        name = {"ANCHORARRAY": "#", "SINGLE": "@"}.get(name, name)
        return CallNode(name, tuple([self.node(argument, variables) for argument in arguments]))

    def _lambda(self, function: ASTNode, arguments: list[ASTNode], variables: _Variables) -> Node:
        if function_name(function) != "LAMBDA":
            raise Uncomputable(UNREADABLE)
        *names, body = function.children()
        values = [self._bound(argument, variables) for argument in arguments]
        return _as_array(self.node(body, {**variables, **dict(zip(map(variable_name, names), values, strict=True))}))

    def _bound(self, parsed: ASTNode, variables: _Variables) -> tuple[Node, int]:
        before = self._count
        return self.node(parsed, variables), self._count - before


def _as_array(node: Node) -> Node:
    return CallNode("LET", (node,)) if isinstance(node, CallNode) and node.name != "," else node


def _literal(parsed: ASTNode) -> Scalar:
    if parsed.node_type() == "UnaryOp":
        return float(parsed.to_formula().removeprefix("="))
    value = literal(parsed)
    if value.constant is None:
        return CellError(value.text)
    return float(value.constant) if type(value.constant) is int else value.constant


def _spelled(value: Result) -> str:
    if isinstance(value, Cells):
        top, left, bottom, right = area = value.area
        columns = f"{column_letters(left)}:{column_letters(right)}"
        address = columns if area.height == LAST_ROW else f"{top}:{bottom}" if area.width == LAST_COLUMN else area
        return f"{quoted(value.sheet.name)}!{address}"
    if isinstance(value, list):
        return _array_constant(value)
    assert not isinstance(value, Linear), "only constants go to the engine"
    return "" if value is None else str(value) if isinstance(value, CellError) else constant(value).text


def _array_constant(grid: Grid) -> str:
    return "{" + ";".join(",".join(_spelled(value) or '""' for value in row) for row in grid) + "}"
