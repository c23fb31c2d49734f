"""Which of a run's results differ from the stored values."""

import math

from xlsolver.workbook.package.addresses import Cell, cell_name
from xlsolver.workbook.package.sheet import Kind, Sheet
from xlsolver.workbook.package.sheet_writer import SheetChanges
from xlsolver.workbook.package.values import Value, storable
from xlsolver.workbook.recalc.outcome import Stale
from xlsolver.workbook.recalc.run import Run

# Two programs that add the same numbers in another order differ in the last digits.
_SAME_NUMBER = 1e-13
_EXACT_WHOLE_NUMBERS = 1e15


def find_changes(run: Run, sheet: Sheet) -> tuple[SheetChanges, list[Stale]]:
    space = run.spaces[sheet]
    held = {cell for kept_sheet, cell in run.kept if kept_sheet is sheet}
    arrays = {anchor: space.areas[anchor] for anchor in space.stored_areas if anchor not in held}
    results: dict[Cell, Value | None] = {
        cell: None
        for anchor in arrays
        for cell in space.stored_areas[anchor].cells()
        if cell not in sheet.formulas
    }
    for cells in (sheet.formulas, *(area.cells() for area in arrays.values())):
        results.update({cell: storable(run.value(sheet, cell)) for cell in cells if cell not in held})
    changes = SheetChanges(
        {cell: new for cell, new in results.items() if not _same(sheet.values.get(cell), new)}
    )
    stale = [
        Stale(sheet.name, cell_name(cell), sheet.values.get(cell), changes.values[cell])
        for cell in sorted(changes.values)
    ]
    for anchor, area in arrays.items():
        is_as_stored = area == space.stored_areas[anchor] and sheet.formulas[anchor].kind is Kind.SPILLING
        if run.program.spills((sheet, anchor)) and not is_as_stored:
            changes.spills[anchor] = area
            changes.values[anchor] = results[anchor]
    return changes, stale


def _same(stored: Value | None, computed: Value | None) -> bool:
    if type(stored) is not type(computed):
        return False
    if stored == computed:
        return True
    if not (isinstance(stored, float) and isinstance(computed, float)):
        return stored is not None and storable(stored) == computed
    if stored.is_integer() and computed.is_integer() and abs(stored) < _EXACT_WHOLE_NUMBERS:
        return False
    return math.isclose(stored, computed, rel_tol=_SAME_NUMBER)
