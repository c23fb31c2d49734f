"""One evaluation of a workbook on the engine, with some formulas held at their stored values."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import formualizer

from xlsolver.workbook.package.addresses import Area, Cell, cell_name, quoted, unquoted
from xlsolver.workbook.package.sheet import Sheet
from xlsolver.workbook.package.values import CellError, Value
from xlsolver.workbook.recalc import preparations
from xlsolver.workbook.recalc.arrays import ArraySpace, has_formulas_inside
from xlsolver.workbook.recalc.engine import (
    EMPTY_ARRAY,
    SPILL_ERROR,
    UNKNOWN,
    Grid,
    from_engine,
    grid_of,
    load,
    new_workbook,
    spread,
    to_engine,
)
from xlsolver.workbook.recalc.expression import call, hook
from xlsolver.workbook.recalc.lifting import apply_to_each
from xlsolver.workbook.recalc.outcome import Place, Uncomputable
from xlsolver.workbook.recalc.program import Program

_NO_BUDGET = 2**31 - 1


class Run:
    """The engine may compute a cell again once a spill that it reads is known. The last time counts."""

    def __init__(self, program: Program, kept: Mapping[Place, str]) -> None:
        self.program = program
        self.kept = kept
        self.problems: dict[Place, list[str]] = defaultdict(list)
        self.given_up: dict[Place, str] = {}
        self.spaces: dict[Sheet, ArraySpace] = {}
        self._book = program.book
        self._sheets = {sheet.name: sheet for sheet in self._book.sheets}
        self._places: list[Place] = []
        self._current: Place
        self._failure: BaseException | None = None
        self._workbook = new_workbook(self._book.counts_from_1904)
        self._register_hooks()
        for sheet in self._book.sheets:
            self._workbook.add_sheet(sheet.name)
        for sheet in self._book.sheets:
            self._load(sheet)
        self._evaluate()

    def value(self, sheet: Sheet, cell: Cell) -> Value:
        value = from_engine(self._workbook.get_value(sheet.name, *cell))
        return 0.0 if value is None else value

    def dependents(self, place: Place) -> list[Place]:
        """The formulas that refer to a cell, or to what it spills."""
        report = self._workbook.dependents(_address(place), max_results=_NO_BUDGET, max_work=_NO_BUDGET)
        addresses = (dependent.cell.rpartition("!") for dependent in report.dependents)
        return [(self._sheets[unquoted(sheet)], Area.parse(cell)[:2]) for sheet, _, cell in addresses]

    def single_inputs(self, place: Place) -> Iterator[Value | None]:
        """The values of the cells that a formula names one by one."""
        for precedent in self._workbook.precedents(_address(place)).precedents:
            if precedent.reference.kind == formualizer.ReferenceKind.Cell and precedent.reference.address:
                yield from_engine(self._workbook.inspect_cell(precedent.reference.address).cell.value)

    def _load(self, sheet: Sheet) -> None:
        translations = self.program.translations[sheet]
        arrays = {cell: formula.area for cell, formula in sheet.formulas.items() if formula.area}
        held = {cell for kept_sheet, cell in self.kept if kept_sheet is sheet}
        spilling = {cell for cell in arrays.keys() - held if self.program.spills((sheet, cell))}
        self.spaces[sheet] = ArraySpace(sheet, spilling)
        formulas = {
            cell: f"={self._watched(sheet, cell) if each.may_report else each.pattern.at(cell)}"
            for cell, each in translations.items()
            if cell not in held and cell not in arrays
        }
        values = {cell: value for cell, value in sheet.values.items() if cell not in formulas}
        for anchor, area in arrays.items():
            if anchor not in held:
                formulas[anchor] = f"={self._watched(sheet, anchor, 'array')}"
            elif anchor in sheet.values and not has_formulas_inside(sheet, anchor, area):
                # Spilled anew, so that `B9#` finds it.
                formulas[anchor] = f"={call(hook('stored'), self._begin_call((sheet, anchor)))}"
            else:
                continue
            for cell in area.cells():
                if cell == anchor or cell not in held:
                    values.pop(cell, None)
        values.update(dict.fromkeys(held - sheet.values.keys(), UNKNOWN))
        errors = {cell: to_engine(value) for cell, value in values.items() if type(value) is CellError}
        load(self._workbook.set_values_batch, sheet.name, values | errors)
        load(self._workbook.set_formulas_batch, sheet.name, formulas)

    def _watched(self, sheet: Sheet, cell: Cell, ending: str = "") -> str:
        """A formula that first tells the hooks which cell it is."""
        text = self.program.translations[sheet][cell].pattern.at(cell)
        return call(hook(ending) if ending else "IF", self._begin_call((sheet, cell)), text)

    def _begin_call(self, place: Place) -> str:
        self._places.append(place)
        return call(hook("begin"), str(len(self._places) - 1))

    def _evaluate(self) -> None:
        # The engine follows a chain of spills for a few links, then stops. Asked again, it goes on.
        for attempts_left in reversed(range(len(self._places) + 1)):
            try:
                self._workbook.evaluate_all()
                return
            except formualizer.ExcelEvaluationError as error:
                if not attempts_left or "did not converge" not in str(error):
                    raise
            finally:
                if self._failure:
                    raise self._failure

    def _register_hooks(self) -> None:
        hooks: dict[str, Callable[..., Any]] = {
            "begin": self._begin,
            "array": self._place_array,
            "stored": self._stored_array,
            "cell_function": self._cell_function,
            "give_up": _give_up,
            "one_spelling": preparations.one_spelling,
            "cancelled": preparations.cancelled,
            "each": partial(apply_to_each, self._book.counts_from_1904),
        }
        for prepare in (*preparations.ADJUSTMENTS, *preparations.CHECKS):
            hooks[prepare.__name__] = partial(_prepare_each, prepare)
        for name, function in hooks.items():
            self._workbook.register_function(hook(name), partial(self._guarded, function))

    def _guarded(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except Uncomputable as reason:
            self.given_up[self._current] = str(reason)
        except BaseException as failure:  # The engine would turn even Ctrl+C into a #VALUE! and carry on.
            self._failure = failure
            self._workbook.cancel()
        return to_engine(UNKNOWN)

    def _begin(self, index: float) -> bool:
        self._current = self._places[int(index)]
        self.problems.pop(self._current, None)
        self.given_up.pop(self._current, None)
        return True

    def _cell_function(self, index: float, *values: Any) -> Any:
        result, message = self.program.calls[int(index)].run(values, self._book.epoch)
        if message and message not in self.problems[self._current]:
            self.problems[self._current].append(message)
        return result

    def _stored_array(self, _begun: bool) -> Grid:
        sheet, anchor = self._current
        area = self.spaces[sheet].stored_areas[anchor]
        rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
        return [[to_engine(sheet.values.get((row, column))) for column in columns] for row in rows]

    def _place_array(self, _begun: bool, result: Any) -> Any:
        sheet, anchor = self._current
        space = self.spaces[sheet]
        grid = grid_of(result if result not in ([], [[]]) else to_engine(EMPTY_ARRAY))
        if not self.program.spills(self._current):
            area = space.stored_areas[anchor]
            if has_formulas_inside(sheet, anchor, area):
                raise Uncomputable("another formula stands inside its array")
            return [[spread(grid, row, column) for column in range(area.width)] for row in range(area.height)]
        area = Area.at(anchor, len(grid), len(grid[0]))
        obstacle = space.obstacle(anchor, area)
        space.claim(anchor, Area.at(anchor) if obstacle else area)
        if not obstacle:
            return grid
        if self._current in self.problems and area.size == 2:
            return grid[0][0]  # Only the message of a #DP! result has no room.
        size = f"{area.height:,} by {area.width:,} cells"
        self.problems[self._current].append(f"#SPILL! The result needs {size}, but {obstacle}.")
        return to_engine(SPILL_ERROR)


def _address(place: Place) -> str:
    return f"{quoted(place[0].name)}!{cell_name(place[1])}"


def _give_up(reason: str) -> None:
    raise Uncomputable(reason)


def _prepare_each(prepare: preparations.Preparation, value: Any) -> Any:
    return [list(map(prepare, row)) for row in value] if type(value) is list else prepare(value)
