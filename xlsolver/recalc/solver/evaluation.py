"""Evaluating a workbook's formulas on affine expressions in the changing cells, each formula once.

A cell that cannot depend on a changing cell is a constant, and keeps the value that recalculation stored. A constant
part of a formula, such as the ROUND in `ROUND(B2,2)*C2`, is put to the first engine. So only the steps through which
a changing cell may pass and stay linear are computed here and in `functions`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple, Protocol, TypeVar

from xlsolver.model.milp.clock import Clock
from xlsolver.recalc import workarounds
from xlsolver.recalc.catalogue import VOLATILE
from xlsolver.recalc.engine import CIRCULAR, UNKNOWN, Engine, from_engine, result_of, to_engine
from xlsolver.recalc.expression import UNREADABLE, call, hook
from xlsolver.recalc.outcome import VOLATILE_RESULT, Place, Uncomputable
from xlsolver.recalc.references import References
from xlsolver.recalc.solver.functions import ASKS_ONLY_THE_TYPE, LINEAR_FUNCTIONS, ON_REFERENCES
from xlsolver.recalc.solver.linear import (
    OPERATORS,
    Cells,
    Grid,
    Linear,
    ModelError,
    NotLinear,
    Operand,
    Result,
    Scalar,
    as_grid,
    broadcast,
    element,
)
from xlsolver.recalc.solver.syntax import (
    CallNode,
    Given,
    Node,
    Precedents,
    ReferenceNode,
    formula_of,
    references_in,
    tree_of,
)
from xlsolver.recalc.translation import Translator
from xlsolver.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from xlsolver.xlsx.book import Book
from xlsolver.xlsx.sheet import FormulaKind, Sheet
from xlsolver.xlsx.size_limits import MAX_CELLS
from xlsolver.xlsx.values import VALUE_ERROR, Value

Answer = TypeVar("Answer")

# Python's stack holds only so many formulas that wait for one another.
_MOST_NESTED_CELLS = 8


class Unsure(Protocol):
    """The formulas whose stored values recalculation did not vouch for."""

    @property
    def places(self) -> Sequence[Place]: ...

    def accept(self, place: Place) -> None:
        """Raises `Uncomputable` if the stored value cannot serve as a constant."""


class _Postponed(Exception):
    """A formula is to be computed from the top of the stack, and those that wait for it are then begun again."""


class Evaluator:
    """With no `unsure`, every cell is taken at its stored value."""

    def __init__(self, book: Book, clock: Clock, changing: Sequence[Place] = (), unsure: Unsure | None = None) -> None:
        self.book, self.references, self._clock, self._unsure = book, References(book), clock, unsure
        self.computed: list[Place] = []
        """The formulas that were evaluated, and not taken at their stored values."""
        self._known: dict[Sheet, dict[Cell, Scalar | ModelError]] = {sheet: {} for sheet in book.sheets}
        self._unsure_places = set(unsure.places if unsure else ())
        sources: dict[Sheet, set[Cell]] = {sheet: set() for sheet in book.sheets}
        for sheet, cell in (*changing, *self._unsure_places):
            sources[sheet].add(cell)
        self._precedents = Precedents(book, self.references, sources)
        self._changing = changing
        self._waiting: dict[Place, None] = {}
        self._depth = 0
        self._by_value: dict[Cells, Mapping[tuple[type, Value | None], list[Cell]]] = {}
        self._matches: dict[tuple[Cells, object], frozenset[Cell]] = {}
        self.calculator = _Calculator(book, self.references, self.corner)
        for index, place in enumerate(changing):
            self._remember(place, Linear({index: 1.0}))

    @cached_property
    def corner(self) -> Cell:
        """Where whole columns and rows end."""
        cells = [cell for sheet in self.book.sheets for cells in (sheet.values, sheet.formulas) for cell in cells]
        rows, columns = zip((1, 1), *cells, *(cell for _, cell in self._changing), strict=True)
        return max(rows), max(columns)

    def areas(self, formula: str, sheet: Sheet) -> list[Result]:
        """What a formula that stands in no cell gives: one result, or the several ranges of a union."""
        spare = min(self.corner[0] + 1, LAST_ROW), min(self.corner[1] + 1, LAST_COLUMN)
        tree = tree_of(formula, (sheet, spare), self.references)
        return self._completed(lambda: Scope(self, sheet, spare, True).areas(tree))

    def values(self, result: Result) -> list[Scalar]:
        return self._completed(lambda: [value for row in self.grid(result) for value in row])

    def may_vary(self, cells: Cells | None) -> bool:
        return self._unsure is not None and (cells is None or self._precedents.may_vary(cells))

    def value(self, sheet: Sheet, cell: Cell) -> Scalar:
        known = self._known[sheet]
        if cell not in known:
            anchor = self._precedents.formula_cell(sheet, cell) if self._unsure else None
            if anchor is None or not self.may_vary(Cells.one(sheet, anchor)):
                return sheet.values.get(cell)
            if (sheet, anchor) in self._waiting:
                raise ModelError(f"{Cells.one(sheet, anchor)} is part of a circular reference.")
            self._waiting[sheet, anchor] = None
            if self._depth >= _MOST_NESTED_CELLS:
                raise _Postponed
            self._compute((sheet, anchor))
        if isinstance(value := known[cell], ModelError):
            raise ModelError(*value.args)
        return value

    def grid(self, result: Result) -> Grid:
        if not isinstance(result, Cells):
            return as_grid(result)
        sheet, (top, left, bottom, right) = result
        rows = range(top, (self.corner[0] if result.area.height == LAST_ROW else bottom) + 1)
        columns = range(left, (self.corner[1] if result.area.width == LAST_COLUMN else right) + 1)
        if len(rows) * len(columns) > MAX_CELLS:
            raise Uncomputable(f"it works on an array of more than {MAX_CELLS:,} cells")
        value = partial(self.value, sheet) if self.may_vary(result) else sheet.values.get
        return [[value((row, column)) for column in columns] for row in rows]

    def in_use(self, cells: Cells) -> Iterator[Cell]:
        """Those of the cells that may hold something."""
        top, left, bottom, right = cells.area
        return Area(top, left, min(bottom, self.corner[0]), min(right, self.corner[1])).cells()

    def varies(self, result: Result) -> bool:
        if not isinstance(result, Cells):
            return any(Linear in map(type, row) for row in as_grid(result))
        values = (self.value(result.sheet, cell) for cell in self.in_use(result))
        return self.may_vary(result) and Linear in set(map(type, values))

    def holds_variables(self, cells: Cells) -> bool:
        """As `varies`, for a range that is asked about again and again."""
        return (Linear, 0.0) in self._positions(cells)

    def matching(self, cells: Cells, test: Callable[[Scalar], bool]) -> frozenset[Cell]:
        """The positions, from 0, of the cells that pass the test. One that varies is tested as 0."""
        if (cells, test) not in self._matches:
            groups = (group for (_, value), group in self._positions(cells).items() if test(value))
            self._matches[cells, test] = frozenset(chain.from_iterable(groups))
        return self._matches[cells, test]

    def _positions(self, cells: Cells) -> Mapping[tuple[type, Value | None], list[Cell]]:
        if cells not in self._by_value:
            positions = defaultdict(list)
            for row, values in enumerate(self.grid(cells)):
                for column, value in enumerate(values):
                    positions[type(value), 0.0 if isinstance(value, Linear) else value].append((row, column))
            self._by_value[cells] = positions
        return self._by_value[cells]

    def _completed(self, work: Callable[[], Answer]) -> Answer:
        while True:
            try:
                while self._waiting:
                    self._compute(next(reversed(self._waiting)))
                return work()
            except _Postponed:
                pass

    def _compute(self, place: Place) -> None:
        self._clock.check()
        sheet, anchor = place
        area, name = sheet.arrays.get(anchor) or Area.at(anchor), Cells.one(*place)
        results: Grid | ModelError
        self._depth += 1
        try:
            results = self._results(place)
        except ModelError as error:
            results = ModelError(*error.args)
        except (NotLinear, Uncomputable) as error:
            results = refusal(str(name), error)
        except RecursionError:
            results = ModelError(f"the formula in {name} nests too deeply.")
        finally:
            self._depth -= 1
        del self._waiting[place]
        for row, column in area.cells():
            if isinstance(results, ModelError):
                self._known[sheet][row, column] = results
            else:
                value = element(results, row - area.top, column - area.left)
                self._remember((sheet, (row, column)), 0.0 if value is None else value)

    def _results(self, place: Place) -> Grid:
        sheet, cell = place
        tree = self._precedents.tree(place)
        if self._unsure and place in self._unsure_places and not self._reads_what_varies(tree, cell):
            self._unsure.accept(place)
            return [list(row) for row in sheet.results_of(cell)]
        results = as_grid(Scope(self, sheet, cell, sheet.formulas[cell].kind is not FormulaKind.PLAIN).operand(tree))
        self.computed.append(place)
        return results

    def _reads_what_varies(self, tree: Node, cell: Cell) -> bool:
        return any(cells is None or self.varies(cells) for cells in references_in(tree, cell))

    def _remember(self, place: Place, value: Value | Linear) -> None:
        self._known[place[0]][place[1]] = value
        self.calculator.replacements[place] = value.constant if isinstance(value, Linear) else value


def refusal(subject: str, error: NotLinear | Uncomputable) -> ModelError:
    if isinstance(error, Uncomputable):
        return ModelError(f"the model rests on {subject}, which could not be computed, because {error}.")
    within = f", in {error.function}" if error.function and error.function not in str(error).split() else ""
    return ModelError(f"{subject} is not linear: it {error}{within}.")


class Scope(NamedTuple):
    """Where a formula stands, and whether a range stands for all its values or for the one in line with the cell."""

    evaluator: Evaluator
    sheet: Sheet
    cell: Cell
    in_array: bool

    @property
    def as_array(self) -> "Scope":
        return Scope(self.evaluator, self.sheet, self.cell, True)

    def result(self, node: Node) -> Result:
        if isinstance(node, ReferenceNode):
            return node.at(self.cell)
        if isinstance(node, Given):
            return node.value
        name, arguments = node
        if name in OPERATORS:
            return broadcast(OPERATORS[name], *[self.operand(argument) for argument in arguments])
        try:
            if name in ON_REFERENCES or (name in LINEAR_FUNCTIONS and self._may_vary(node)):
                return LINEAR_FUNCTIONS[name](self, name, arguments)
            return self.constant(node)
        except NotLinear as error:
            error.function = error.function or (name if name[0].isalpha() and name != "LET" else "")
            raise
        except (IndexError, ValueError) as error:
            if type(error) not in (IndexError, ValueError):
                raise
            raise Uncomputable(UNREADABLE) from None  # A function has fewer arguments than Excel would accept.

    def operand(self, node: Node) -> Operand:
        return self.values(self.result(node))

    def values(self, result: Result) -> Operand:
        if not isinstance(result, Cells):
            return result
        sheet, (top, left, bottom, right) = result
        if top == bottom and left == right:
            return self.evaluator.value(sheet, (top, left))
        if self.in_array:
            return self.evaluator.grid(result)
        cell = top if top == bottom else self.cell[0], left if left == right else self.cell[1]
        return self.evaluator.value(sheet, cell) if result.area.holds(cell) else VALUE_ERROR

    def areas(self, node: Node) -> list[Result]:
        if isinstance(node, CallNode) and node.name == ",":
            return [area for argument in node.arguments for area in self.areas(argument)]
        return [self.result(node)]

    def constant(self, node: CallNode, within: str = "", asks_only_the_type: bool = False) -> Operand:
        """A call that is linear only if its arguments are constants. `within` is the function that it serves."""
        node = CallNode(node.name, tuple(map(self._for_calculator, node.arguments)))
        if self._may_vary(node):
            results = [area for argument in node.arguments for area in self.as_array.areas(argument)]
            varies = True in set(map(self.evaluator.varies, results))
            if varies and not (asks_only_the_type or node.name in ASKS_ONLY_THE_TYPE):
                raise NotLinear(f"uses {within or node.name} on a value that depends on the changing cells")
        return self.evaluator.calculator.value(formula_of(node, self.cell), (self.sheet, self.cell), self.in_array)

    def _for_calculator(self, node: Node) -> Node:
        """The calculator follows no computed references, and takes ROWS of its own cell for circular."""
        if not isinstance(node, CallNode):
            return node
        if node.name in ("#", "INDIRECT", "OFFSET", "ROWS", "COLUMNS"):
            return Given(self.result(node))
        return CallNode(node.name, tuple(map(self._for_calculator, node.arguments)))

    def _may_vary(self, node: Node) -> bool:
        return any(map(self.evaluator.may_vary, references_in(node, self.cell)))


class _Calculator:
    """The first engine with values alone, which computes one piece of a formula at a time, in the formula's cell.

    With its `replacements`, it holds the workbook as it is when every changing cell is 0.
    """

    def __init__(self, book: Book, references: References, corner: Cell) -> None:
        self._book, self._references, self._corner = book, references, corner
        self.replacements: dict[Place, Value] = {}
        self._answers: dict[tuple[str, bool], Operand] = {}
        self._given: list[Any] = []
        self._failures: list[Uncomputable] = []

    def value(self, formula: str, place: Place, in_array: bool) -> Operand:
        if (formula, in_array) in self._answers:
            return self._answers[formula, in_array]
        translator = Translator(self._references, {}, place, self._corner, [])
        text = call(hook("answer"), translator.translate_part(formula, in_array))
        if translator.functions & VOLATILE:
            raise Uncomputable(VOLATILE_RESULT)
        while self.replacements:
            self._engine.set_value(*self.replacements.popitem())
        self._given.clear()
        self._failures.clear()
        error = self._engine.value_once(place, f"={text}")  # Some errors end a formula before the hook is called.
        if self._failures:
            raise self._failures[0]
        given = self._given[-1] if self._given else error
        answer: Operand = [list(map(_scalar, row)) for row in given] if isinstance(given, list) else _scalar(given)
        if not (translator.intersects or translator.asks_position or "@" in text):
            self._answers[formula, in_array] = answer
        return answer

    @cached_property
    def _engine(self) -> Engine:
        # The hooks hold no reference to this object, or the engine, which Python cannot see into, would keep it alive.
        given, failures = self._given, self._failures

        def guarded(function: workarounds.Hook, *arguments: Any) -> Any:
            try:
                return function(*arguments)
            except Uncomputable as reason:
                failures.append(reason.with_traceback(None))
                return to_engine(UNKNOWN)

        hooks: Mapping[str, workarounds.Hook] = {
            "answer": given.append,
            **workarounds.hooks(self._book, lambda function: partial(guarded, function)),
        }
        engine = Engine({sheet: sheet.values.items() for sheet in self._book.sheets}, self._book.counts_from_1904)
        engine.register({hook(name): function for name, function in hooks.items()})
        return engine


def _scalar(value: Any) -> Scalar:
    if result_of(value) in (UNKNOWN, CIRCULAR):
        raise Uncomputable("the first engine cannot compute a part of it")
    return from_engine(value)
