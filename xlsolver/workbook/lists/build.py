"""The two workbooks of a list: one calls DPSELECT and DPCHECK, the other needs no add-in."""

from dataclasses import replace

import numpy as np

from xlsolver.model.milp import ListProblem, Rule, Selection, best_selections
from xlsolver.tables.lists.results import check_rows
from xlsolver.workbook.alternatives import PlanCells
from xlsolver.workbook.area import Area
from xlsolver.workbook.checks import Checks, place_call
from xlsolver.workbook.findings import Findings, Search, find_ranking, without
from xlsolver.workbook.limits import HEADINGS
from xlsolver.workbook.lists import choice
from xlsolver.workbook.lists.book import ListBook
from xlsolver.workbook.lists.case import ListCase, copy_of
from xlsolver.workbook.lists.inputs import draw_list, draw_rules, inputs_of, require_same_shape
from xlsolver.workbook.lists.plans import draw_plans
from xlsolver.workbook.lists.summary import Results, draw_summary
from xlsolver.workbook.saving import Made, finish
from xlsolver.workbook.sheets import Kind, Progress, quietly

TEMPLATE = "Change the yellow cells on the sheets List and Rules, and everything follows, in Excel with the add-in."
REPORT = "The best plan is not live. Try a choice of your own on the sheet List, where ordinary formulas check it."
VALUES = "Plain values: nothing here follows an edit."


def make_list_template(case: ListCase, *, seconds: float | None = None, progress: Progress = quietly) -> Made:
    copy = copy_of(case)
    book = ListBook(
        copy, Kind.TEMPLATE, Findings(best_selections(copy.table.problem, 1, seconds, progress)[0]), progress
    )
    checks = _draw_inputs(book)
    room = book.named["Limits"].height
    place_call(checks, "The best plan", book.named["Taken"].above(), "DPSELECT(List,Goal,Limits)")
    standing = _standing_of_the_best(book, room)
    place_call(checks, "The limits", standing, "DPCHECK(List,Taken,Goal,Limits)", when="COUNT(Taken)>0")
    checks.require("A row for each rule", f'{standing.below().cell()}=""', "Give each rule a row of its own.")
    own = choice.draw_choice(book, room + len(book.problem.defaults))
    place_call(checks, "Your choice", own, "DPCHECK(List,Choice,Goal,Limits)")

    # These get no check: the best plan stands even if the next best take too long.
    values, plans = draw_plans(book)
    book.pages[plans.sheet].spill(plans.above(), f"=DPSELECT(List,Goal,Limits,{plans.width})")
    book.pages[plans.sheet].let_text_run_on(plans.above().column(1))
    for value, plan in zip(values, plans.columns(), strict=True):
        worth = f"INDEX(DPCHECK(List,{plan},Goal,Limits),2,2)"
        book.pages[plans.sheet].spill(value, f'=IF(COUNT({plan})>0,{worth},"")')
    ranking = [PlanCells(value, plan) for value, plan in zip(values, plans.columns(), strict=True)]
    return _finish(book, checks, own, Results(_rules_in(standing), ranking), TEMPLATE)


def make_list_report(
    case: ListCase, *, values: bool = False, seconds: float | None = None, progress: Progress = quietly
) -> Made:
    copy = copy_of(case)
    problem, found = copy.table.problem, _find_everything(copy.table.problem, seconds, progress)
    book = ListBook(copy, Kind.VALUES if values else Kind.LIVE, found, progress)
    checks = _draw_inputs(book)
    book.write(book.named["Taken"], found.best.taken)
    standing = _standing_of_the_best(book, len(problem.rules))
    for line, cells in zip(standing.rows(), check_rows(book.check), strict=False):
        book.write(line, cells)

    plans = [found.best, *found.alternatives]
    worth, quantities = draw_plans(book, len(plans))
    book.write(worth, [plan.value for plan in plans])
    book.write(quantities.above(), ["Best", *(f"Number {rank + 2}" for rank in range(len(found.alternatives)))])
    book.write(quantities, np.transpose([plan.taken for plan in plans]).flat)

    own = choice.draw_choice(book, len(problem.rules) + len(problem.defaults))
    choice.fill_with_formulas(book, own)
    changed = checks.watch(inputs_of(book) | ({"Choice": book.choice} if values else {})).any
    advice = "For the new best plan, save this file and run xlsolver report on it."
    checks.require("The inputs", f"NOT({changed})", f"Out of date: the inputs have changed. {advice}")
    checks.require("Your choice", "COUNT(Choice)=COUNTA(Choice)", "Your choice may hold only numbers: 1 takes a row.")
    ranking = zip(worth, quantities.columns(), (plan.taken for plan in plans), strict=True)
    results = Results(_rules_in(standing), [PlanCells(*plan) for plan in ranking])
    return _finish(book, checks, own, results, VALUES if values else REPORT, changed)


def _find_everything(problem: ListProblem, seconds: float | None, progress: Progress) -> Findings[Selection]:
    def search_without(rule: Rule) -> Search | None:
        if (rules := without(rule, problem.rules)) is None:
            return None
        return lambda share: best_selections(replace(problem, rules=rules), 1, share)[0].value

    found = find_ranking(lambda count: best_selections(problem, count, seconds, progress))
    found.find_gains(list(map(search_without, problem.rules)), found.best.value, problem.maximises, seconds, progress)
    return found


def _draw_inputs(book: ListBook) -> Checks:
    draw_list(book)
    draw_rules(book)
    checks = Checks(book)
    require_same_shape(book, checks)
    return checks


def _standing_of_the_best(book: ListBook, room: int) -> Area:
    """The place for DPCHECK's result: headings, the goal, and `room` for rules."""
    standing = book.working_area("The best plan, checked", max(room, 1) + 2, len(HEADINGS))
    book.define("Optimum", standing.cell(1, 1))
    return standing


def _rules_in(standing: Area) -> Area:
    return standing.cell(2).through(standing)


def _finish(
    book: ListBook, checks: Checks, own: Area, results: Results, nature: str, changed: Area | None = None
) -> Made:
    taken_count = draw_summary(book, results, nature, changed)
    worth = book.value_figures.in_words("Optimum")
    checks.finish(f'"The best plan is worth "&{worth}&". It takes "&{taken_count}&" of the {book.count:,} rows."')
    if book.kind is not Kind.VALUES:
        choice.tell_result(book, checks, own)
    return Made(finish(book), book.found.best, book.notes)
