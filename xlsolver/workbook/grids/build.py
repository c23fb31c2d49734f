"""The two workbooks of a grid: one calls DPASSIGN and DPCHECK, the other needs no add-in."""

from xlsolver.model.grids import Assignment, GridProblem, best_assignment
from xlsolver.workbook.checks import place_call
from xlsolver.workbook.choice import ChoiceFormulas
from xlsolver.workbook.findings import Findings, Preference, best_value, command_clock, find_best, search_under
from xlsolver.workbook.grids.book import GridBook
from xlsolver.workbook.grids.case import GridCase, cells_of, copy_of
from xlsolver.workbook.grids.inputs import draw_inputs
from xlsolver.workbook.grids.plan import draw_plan, draw_trial, link_names, with_names
from xlsolver.workbook.grids.summary import draw_summary
from xlsolver.workbook.pair_formulas import PairFormulas
from xlsolver.workbook.saving import Made
from xlsolver.workbook.sheets import BookKind, Progress, quietly

# The unwritten rules, as DPCHECK words them, by their places among a list's. A cell has no cap of 1.
UNWRITTEN = {1: "each cell in steps of 1", 2: "each cell >= 0", 3: "not allowed"}


def make_grid_template(case: GridCase, *, seconds: float | None = None, progress: Progress = quietly) -> Made:
    case = copy_of(case)
    best = best_assignment(case.table.problem, command_clock(seconds), progress)
    book = _draw_sheets(GridBook(case, BookKind.TEMPLATE, Findings(best), progress))
    plan, choice = with_names(book.named["Plan"]), with_names(book.named["Choice"])
    place_call(book.checks, "The best plan", plan, "DPASSIGN(Grid,Goal,Limits)")
    book.call_checks("DPCHECK(Grid,{},Goal,Limits)", plan.absolute, "COUNT(Plan)>0", len(UNWRITTEN), choice.absolute)
    return book.finished(*draw_summary(book))


def make_grid_report(
    case: GridCase, *, values: bool = False, seconds: float | None = None, progress: Progress = quietly
) -> Made:
    case = copy_of(case)
    problem, found = case.table.problem, _find_everything(case.table.problem, seconds, progress)
    book = _draw_sheets(GridBook(case, BookKind.VALUES if values else BookKind.LIVE, found, progress))
    plan = book.named["Plan"]
    link_names(book, book.pages[plan.sheet], plan)
    book.write(plan, (quantity for row in found.best.plan for quantity in row))

    names = book.cells.before(), book.cells.above()
    formulas = PairFormulas(book, book.named["Choice"], book.quantities, names, (book.cells, book.table.cells))
    rules = [formulas.of_rule(rule) for rule in problem.written.rules]
    rules += [formulas.of_rule(problem.pairs.defaults[place], unwritten) for place, unwritten in UNWRITTEN.items()]
    book.write_checks(
        ChoiceFormulas(formulas.of_goal(problem.written), rules), {"Grid": cells_of(book.table)}, book.choice
    )
    book.checks.require("Your choice", "COUNT(Choice)=COUNTA(Choice)", "Your choice may hold only numbers.")
    return book.finished(*draw_summary(book))


def _draw_sheets(book: GridBook) -> GridBook:
    draw_inputs(book)
    draw_plan(book)
    draw_trial(book)
    return book


def _find_everything(problem: GridProblem, seconds: float | None, progress: Progress) -> Findings[Assignment]:
    found = find_best(lambda: best_assignment(problem, command_clock(seconds), progress))
    searches = [search_under(problem.pairs.without(rule), best_value) for rule in problem.written.rules]
    found.find_gains(searches, found.best.value, Preference.of(problem.written), seconds, progress)
    return found
