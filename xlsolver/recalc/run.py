"""One evaluation of a workbook on the first engine, with some formulas held at their stored values.

The engine calls back into Python (the hooks) for our own functions, for the workarounds, and to learn where an array
may spill. Afterwards `find_faults` tells which formulas got no result.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, compress, filterfalse
from operator import not_
from types import NoneType
from typing import Any

from xlsolver.recalc import workarounds
from xlsolver.recalc.engine import (
    CIRCULAR,
    EMPTY_ARRAY,
    LARGEST_SPILL,
    SPILL_ERROR,
    UNKNOWN,
    Engine,
    Grid,
    grid_of,
    result_of,
    spread,
    to_engine,
)
from xlsolver.recalc.expression import call, hook
from xlsolver.recalc.outcome import Answer, MissingInput, OutOfReach, Place, Uncomputable, has_value
from xlsolver.recalc.program import TranslatedBook
from xlsolver.recalc.workarounds import Hook
from xlsolver.xlsx.addresses import Area, Cell, cell_name, in_order
from xlsolver.xlsx.sheet import Sheet, rows_of
from xlsolver.xlsx.values import CellError, Value

_MOST_ATTEMPTS = 100
_UNPLACED = Uncomputable("the first engine fails on its array")


class Run:
    """The engine may compute a cell again once a spill that it reads is known. The last time counts."""

    def __init__(self, program: TranslatedBook, kept: Collection[Place], imposed: Mapping[Place, Answer]) -> None:
        book = program.book
        self.program = program
        self.kept = kept
        self.problems: dict[Place, list[str]] = defaultdict(list)
        self.returned: dict[Place, dict[str, Answer]] = defaultdict(dict)
        """The results of our functions within larger formulas, by the spelling of the call."""
        self.given_up: dict[Place, Uncomputable] = {}
        self.held: dict[Sheet, set[Cell]] = {sheet: set() for sheet in book.sheets}
        for sheet, cell in kept:
            self.held[sheet].add(cell)
        self.spaces = {sheet: self._space(sheet) for sheet in book.sheets}
        self._imposed = imposed
        self._places: list[Place] = []
        self._current: Place
        self._times_begun: Counter[Place] = Counter()
        self._large: dict[Place, Grid] = {}  # the arrays that the engine cannot spill
        self._laid_out: dict[Place, Grid] = {}  # the same, as its cells hold them
        self._computed_references: dict[Place, list[tuple[Sheet, Area]]] = defaultdict(list)
        self._failure: Exception | None = None
        self.engine = self._evaluated()
        self.results = {sheet: self.engine.results(sheet, self._computed(sheet)) for sheet in book.sheets}

    def area_of(self, place: Place) -> Area:
        return self.spaces[place[0]].areas.get(place[1]) or Area.at(place[1])

    def answer(self, place: Place) -> Answer:
        return rows_of(self.results[place[0]], self.area_of(place))

    def downstream(self, sources: Iterable[Place], passes_on: Callable[[Place], bool] = bool) -> set[Place]:
        """The formulas that are computed from `sources`, in any number of steps."""
        return set(self._readers(sources, passes_on))

    def origins(self, sources: Collection[Place]) -> dict[Place, Place]:
        """The same and those reached through OFFSET or INDIRECT, each with a source that it is computed from."""
        found = self._readers(sources)
        new = {place: place for place in sources} | found
        while new and self._computed_references:
            reached = {
                reader: origin
                for reader, references in self._computed_references.items()
                if reader not in found
                for sheet, area in references
                for place, origin in new.items()
                if place[0] is sheet and area.overlaps(self.area_of(place))
            }
            after = {place: reached[first] for place, first in self._readers(reached).items() if place not in found}
            new = after | reached
            found |= new
        return found

    def _readers(self, sources: Iterable[Place], passes_on: Callable[[Place], bool] = bool) -> dict[Place, Place]:
        """Each with the nearest of the sources that it is computed from."""
        found: dict[Place, Place] = {}
        wave = list(sources)
        for place in wave:
            cells = ((place[0], cell) for cell in self.area_of(place).cells())
            readers = {reader for each in cells for reader in self.engine.dependents(each) if reader not in found}
            readers.discard(place)
            found.update(dict.fromkeys(readers, found.get(place, place)))
            wave += filter(passes_on, readers)
        return found

    def first_of(self, places: set[Place]) -> set[Place]:
        return places - self.downstream(places) or places

    def _space(self, sheet: Sheet) -> "ArraySpace":
        anchors = sheet.arrays.keys() - self.held[sheet]
        return ArraySpace(sheet, {anchor for anchor in anchors if self.program.spills((sheet, anchor))})

    def _computed(self, sheet: Sheet) -> Iterator[Cell]:
        held = self.held[sheet]
        areas = [area for anchor, area in self.spaces[sheet].areas.items() if anchor not in held]
        spilled = (cell for area in areas for cell in area.cells() if cell not in sheet.formulas)
        return chain((cell for cell in sheet.formulas if cell not in held), spilled)

    def _evaluated(self) -> Engine:
        book = self.program.book
        formulas = {sheet: self._formulas(sheet) for sheet in book.sheets}
        engine = Engine({each: self._constants(each, formulas[each]) for each in formulas}, book.counts_from_1904)
        for sheet in book.sheets:
            engine.set_formulas(sheet, formulas.pop(sheet))
        attempts = min(len(self._places), _MOST_ATTEMPTS) + 2
        settled = False
        for _ in range(attempts):
            is_computed = engine.evaluate(self._hooks(), attempts)
            if self._failure or not is_computed or (settled := not self._lay_out_large_arrays(engine)):
                break
        if self._failure:
            raise self._failure
        if not settled:
            self._give_up_on_the_unsettled()
        return engine

    def _lay_out_large_arrays(self, engine: Engine) -> bool:
        """As values beside their formulas. Whether any changed, so that what reads them must be computed again."""
        changed = {place: grid for place, grid in self._large.items() if grid != self._laid_out.get(place)}
        for (sheet, anchor), grid in changed.items():
            old = self._laid_out.get((sheet, anchor), [[None]])
            values = dict.fromkeys(Area.at(anchor, len(old), len(old[0])).cells())
            values.update(zip(Area.at(anchor, len(grid), len(grid[0])).cells(), chain(*grid), strict=True))
            del values[anchor]
            engine.set_values(sheet, values)
        self._laid_out |= changed
        return bool(changed)

    def _to_spill(self, grid: Grid) -> Any:
        if len(grid) * len(grid[0]) <= LARGEST_SPILL and self._current not in self._large:
            return grid
        self._large[self._current] = grid
        return grid[0][0]

    def _large_array(self, sheet_name: str, row: float, column: float, first: Any) -> Any:
        """For `B9#`. FALSE if the array is not a large one. `first` is passed so that the engine computes it first."""
        anchor = int(row), int(column)
        grids = (grid for at, grid in self._large.items() if (at[0].name, at[1]) == (sheet_name, anchor))
        return next((grid for grid in grids if grid != [[None]]), False)

    def _give_up_on_the_unsettled(self) -> None:
        """The cells that were computed most often are the ones that never settled."""
        times = {at: n for at, n in self._times_begun.items() if at not in self.kept and at not in self._imposed}
        if not times:
            raise RuntimeError("the values do not settle")
        most = max(times.values())
        unsettled = (place for place, count in times.items() if 2 * count > most)
        self.given_up.update(dict.fromkeys(unsettled, OutOfReach("it does not settle, as in a circular reference")))

    def _formulas(self, sheet: Sheet) -> dict[Cell, str]:
        formulas = {}
        for translation, cells in self.program.copies[sheet]:
            text_at = _in_order(translation.pattern.down(cells[0][1]), cells)
            if cells[0] in sheet.arrays or translation.may_report:
                wrapper = hook("array") if cells[0] in sheet.arrays else "IF"
                for cell in cells:
                    formulas[cell] = f"={call(wrapper, self._announcing((sheet, cell)), text_at(cell[0]))}"
            else:
                formulas.update({cell: f"={text_at(cell[0])}" for cell in cells})
        for place in (place for place in self._imposed if place[0] is sheet):
            given = call(hook("given"), begin := self._announcing(place))
            formulas[place[1]] = f"={call(hook('array'), begin, given)}" if place[1] in sheet.arrays else f"=@{given}"
        for cell in self.held[sheet]:
            formulas.pop(cell, None)
            area = sheet.arrays.get(cell)
            if area and cell in sheet.values and not _has_formulas_inside(sheet, cell, area):
                # Spilled anew, so that `B9#` finds it.
                formulas[cell] = f"={call(hook('given'), self._announcing((sheet, cell)))}"
        return formulas

    def _constants(self, sheet: Sheet, formulas: Mapping[Cell, str]) -> Iterable[tuple[Cell, Value]]:
        held, values = self.held[sheet], sheet.values
        areas = (sheet.arrays[anchor] for anchor in sheet.arrays.keys() & formulas.keys())
        computed = {cell for area in areas for cell in area.cells() if cell not in held}
        computed.update(filter(values.__contains__, formulas))
        stored = compress(values.items(), map(not_, map(computed.__contains__, values))) if computed else values.items()
        return chain(stored, ((cell, UNKNOWN) for cell in held if cell not in values))

    def _announcing(self, place: Place) -> str:
        """A call that tells the hooks which cell is being computed."""
        self._places.append(place)
        return call(hook("begin"), str(len(self._places) - 1))

    def _hooks(self) -> dict[str, Hook]:
        def guard(function: Hook) -> Hook:
            return partial(self._guarded, function)

        hooks: dict[str, Hook] = {
            "begin": self._begin,
            "large_array": self._large_array,
            "is_large": lambda *anchor: bool(self._large_array(*anchor)),
            "array": guard(self._place_array),
            "given": guard(self._given),
            "cell_function": guard(self._cell_function),
            "offset": guard(self._offset),
            "indirect": guard(self._indirect),
            **workarounds.hooks(self.program.book, guard),
        }
        return {hook(name): function for name, function in hooks.items()}

    def _guarded(self, function: Hook, *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except Uncomputable as reason:
            self.given_up[self._current] = reason.with_traceback(None)
        except Exception as failure:  # The engine would turn it into a #VALUE! and say nothing.
            self._failure = failure
        return to_engine(UNKNOWN)

    def _begin(self, index: float) -> bool:
        self._current = self._places[int(index)]
        self._times_begun[self._current] += 1
        self.problems.pop(self._current, None)
        self._computed_references.pop(self._current, None)
        self.given_up.pop(self._current, None)
        # Some errors end a formula at once, and then its array is never placed.
        sheet, cell = self._current
        if self._current in self._large:
            self._large[self._current] = [[None]]
        if cell in sheet.arrays and cell not in self.held[sheet]:
            if self.program.spills(self._current):
                self.spaces[sheet].claim(cell, Area.at(cell))
            elif sheet.arrays[cell].size > 1:
                self.given_up[self._current] = _UNPLACED
        return True

    def _cell_function(self, index: float, *values: Any) -> Any:
        (sheet, cell), function = self._current, self.program.calls[int(index)]
        result, message = function.run(values, self.program.book.epoch)
        if not self.program.translations[sheet][cell].is_our_formula:
            self.returned[self._current][function.spelling] = [list(map(result_of, row)) for row in grid_of(result)]
        if message and message not in self.problems[self._current]:
            self.problems[self._current].append(message)
        return result

    def _given(self, _begun: bool) -> Any:
        sheet, cell = self._current
        grid = [list(map(to_engine, row)) for row in self._imposed.get(self._current) or sheet.results_of(cell)]
        return self._to_spill(grid) if cell in self.held[sheet] else grid

    def _indirect(self, text: Any) -> Any:
        if not isinstance(text, str):
            return text
        cells = self.program.references.indirect(text, self._current)
        if cells and cells.source:
            self._computed_references[self._current].append(cells.source)
        return in_order(cells.text) if cells else ""

    def _offset(self, sheet_name: str, *figures: Any) -> Any:
        if all(type(each) in (int, float, NoneType) for each in figures):
            row, column, down, across, height, width = (int(each or 0) for each in figures)
            sheet = next(sheet for sheet in self.program.book.sheets if sheet.name == sheet_name)
            area = Area.at((row, column)).offset(down, across, height, width)
            self._computed_references[self._current].append((sheet, area))
        return figures[2] or 0

    def _place_array(self, _begun: bool, result: Any) -> Any:
        sheet, anchor = self._current
        grid = grid_of(result if result not in ([], [[]]) else to_engine(EMPTY_ARRAY))
        if not self.program.spills(self._current):
            area = sheet.arrays[anchor]
            if _has_formulas_inside(sheet, anchor, area):
                raise OutOfReach("another formula stands inside its array")
            if self.given_up.get(self._current) is _UNPLACED:
                del self.given_up[self._current]
            return self._to_spill([[spread(grid, i, j) for j in range(area.width)] for i in range(area.height)])
        area = Area.at(anchor, len(grid), len(grid[0]))
        obstacle = self.spaces[sheet].obstacle(anchor, area)
        self.spaces[sheet].claim(anchor, Area.at(anchor) if obstacle else area)
        if not obstacle:
            return self._to_spill(grid)
        if self._current in self.problems and area.size == 2:
            return grid[0][0]  # Only the message of a #DP! result has no room.
        size = f"{area.height:,} by {area.width:,} cells"
        self.problems[self._current].append(f"#SPILL! The result needs {size}, but {obstacle}.")
        return to_engine(SPILL_ERROR)


class ArraySpace:
    """The cells that arrays fill during one run, and what stands in their way."""

    def __init__(self, sheet: Sheet, spilling: Collection[Cell]) -> None:
        self._sheet = sheet
        self.areas: dict[Cell, Area] = {}
        self._owners: dict[Cell, Cell] = {}
        self._old_owners = {cell: anchor for anchor in spilling for cell in sheet.arrays[anchor].cells()}
        for anchor, area in sheet.arrays.items():
            self.claim(anchor, Area.at(anchor) if anchor in spilling else area)

    def formula_of(self, cell: Cell) -> Cell:
        """Whose result the cell holds, or held before."""
        return cell if cell in self._sheet.formulas else self._owners.get(cell) or self._old_owners[cell]

    def claim(self, anchor: Cell, area: Area) -> None:
        if anchor in self.areas:
            for cell in self.areas[anchor].cells():
                self._owners.pop(cell, None)
        self.areas[anchor] = area
        self._owners.update(dict.fromkeys(area.cells(), anchor))

    def obstacle(self, anchor: Cell, area: Area) -> str | None:
        """What keeps the formula at `anchor` from spilling over `area`."""
        sheet = self._sheet
        if area.size == 1:
            return None
        if not area.is_on_sheet:
            return "the sheet ends first"
        for merged in filter(area.overlaps, sheet.merged):
            return f"{merged} is merged"
        for table in sheet.tables:
            if area.overlaps(table.area):
                return f"the table {table.name} is in the way"
        for cell in area.cells():
            is_typed = cell in sheet.formulas or (cell in sheet.values and cell not in self._old_owners)
            if cell != anchor and (is_typed or self._owners.get(cell, anchor) != anchor):
                return f"{cell_name(cell)} is not empty"
        return None


def find_faults(run: Run) -> dict[Place, Uncomputable]:
    """The formulas with no result. Only those where a fault starts: what follows is computed from stored values."""
    circles = dict.fromkeys(_circular(run), OutOfReach("it is part of a circular reference"))
    unknown = Uncomputable("the first engine cannot compute it")
    return run.given_up | circles | _without_inputs(run) or dict.fromkeys(
        run.first_of(set(_giving(run, UNKNOWN))), unknown
    )


def _has_formulas_inside(sheet: Sheet, anchor: Cell, area: Area) -> bool:
    """Excel allows none in an array's area, but a script can put one there."""
    return any(cell != anchor and cell in sheet.formulas for cell in area.cells())


def _in_order(text_at: Callable[[int], str], cells: list[Cell]) -> Callable[[int], str]:
    """The engine fails on a range that runs backwards. If any copy of a formula has one, the first or last has."""
    ends = {text_at(cells[0][0]), text_at(cells[-1][0])}
    return text_at if all(in_order(text) == text for text in ends) else lambda row: in_order(text_at(row))


def _giving(run: Run, error: CellError) -> Iterator[Place]:
    for sheet, results in run.results.items():
        cells = [cell for cell, value in results.items() if type(value) is CellError and value == error]
        yield from ((sheet, run.spaces[sheet].formula_of(cell)) for cell in cells)


def _without_inputs(run: Run) -> dict[Place, Uncomputable]:
    """Followed through the references, since IFERROR or COUNT would hide a missing value."""
    readers = run.downstream(filterfalse(has_value, run.kept), passes_on=lambda place: not has_value(place))
    return dict.fromkeys(readers, MissingInput("it reads a cell that has no stored value and could not be computed"))


def _circular(run: Run) -> set[Place]:
    """The error reaches the cells after a circle too. Those are peeled off, from the last one back."""
    marked = set(_giving(run, CIRCULAR))
    inputs: dict[Place, list[Place]] = {place: [] for place in marked}
    reader_counts: Counter[Place] = Counter()
    for place in marked:
        for reader in marked.intersection(run.engine.dependents(place)):
            inputs[reader].append(place)
            reader_counts[place] += 1
    ends = [place for place in marked if not reader_counts[place]]
    for place in ends:
        for source in inputs[place]:
            reader_counts[source] -= 1
            if not reader_counts[source]:
                ends.append(source)
    # A circle that closes through INDIRECT or OFFSET does not show in the references.
    return marked.difference(ends) or marked
