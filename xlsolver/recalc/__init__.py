"""Recalculating a workbook without Excel.

Each formula is rewritten so that the first engine treats it as Excel would (`translation`, gathered in a `program`),
and a `run` evaluates the workbook. Results that differ from the stored values (`changes`) are computed again on a
second engine, and `cross_check` decides which are written. On top of that, `solver` solves saved Solver models.
"""

from collections.abc import Mapping

from xlsolver.recalc.changes import changes_to
from xlsolver.recalc.cross_check import CrossCheck
from xlsolver.recalc.engine import reporting_failure
from xlsolver.recalc.outcome import VOLATILE_RESULT, Caution, CellProblem, Place, Recalculation, has_value
from xlsolver.recalc.program import marked
from xlsolver.recalc.run import Run
from xlsolver.xlsx.addresses import Cell, cell_name, place_name
from xlsolver.xlsx.archive import Package
from xlsolver.xlsx.book import read_book, write_book

__all__ = ["Recalculation", "calculated_as_ours", "recalculate"]


def recalculate(content: bytes, fast: bool = False, negligible: float = 0.0) -> Recalculation:
    """Compute the formulas of a workbook.

    Parameters
    ----------
    content
        An .xlsx or .xlsm file. A bad file raises InputError.
    fast
        Take the first engine's results with no cross-check.
    negligible
        The engines also agree if their numbers are at most this far apart, however small the numbers are.
    """
    book = read_book(content)
    with reporting_failure():
        check = CrossCheck(book, fast, negligible)
    run, stale, unconfirmed = check.run, check.stale, check.unconfirmed
    changes = {sheet: new for sheet in book.sheets if (new := changes_to(run, sheet, stale[sheet])).values}

    def reading_order(place: Place) -> tuple[int, Cell]:
        return book.sheets.index(place[0]), place[1]

    def cautions(reasons: Mapping[Place, object]) -> list[Caution]:
        return [
            Caution(at[0].name, cell_name(at[1]), str(reasons[at]), has_value(at), check.figures.get(at, ""))
            for at in sorted(filter(reasons.get, reasons), key=reading_order)
        ]

    problems = [
        CellProblem(sheet.name, cell_name(cell), message)
        for sheet, cell in sorted(run.problems, key=reading_order)
        for message in run.problems[sheet, cell]
    ]
    held = {**check.kept, **check.refused}
    # Some programs store 0 for every formula, in place of a result.
    sources = unconfirmed | {at: str(why) for at, why in held.items() if why and at[0].values.get(at[1]) == 0}
    reasons = dict.fromkeys(run.downstream(sources), "it follows from an unreliable value") | sources
    unreliable = {(at[0].name, cell): why for at, why in reasons.items() for cell in run.area_of(at).cells()}
    written = write_book(book, changes) if changes else content
    uncomputed = sorted((at for at, why in held.items() if str(why) not in ("", VOLATILE_RESULT)), key=reading_order)
    unfounded = _resting_on(run, sorted(unconfirmed, key=reading_order), "which is unconfirmed")
    unfounded |= _resting_on(run, uncomputed, "which could not be computed")
    return Recalculation(
        written, stale, problems, cautions(held), cautions(unconfirmed), unreliable, check.failure, cautions(unfounded)
    )


def calculated_as_ours(draft: bytes) -> bytes:
    """A new workbook of ours, with its results stored and its formulas marked as needing no cross-check."""
    return recalculate(marked(read_book(Package(draft)))).content


def _resting_on(run: Run, sources: list[Place], which: str) -> dict[Place, str]:
    """A plan looks as sure as ever when it is made from old figures, so it gets a warning of its own."""
    origins = run.origins(sources) if run.program.calls else {}
    return {
        place: f"it rests on {place_name(sheet.name, cell_name(cell))}, {which}"
        for place, (sheet, cell) in origins.items()
        if run.program.translation(place).calls_ours and place not in run.kept
    }
