"""The two workbooks of a list: one calls DPSELECT and DPCHECK, the other needs no add-in."""

from itertools import zip_longest

import numpy as np

from xlsolver.model.milp import ListProblem, Selection, best_selections
from xlsolver.workbook.alternatives import PlanCells
from xlsolver.workbook.checks import place_call
from xlsolver.workbook.choice import ChoiceFormulas, RuleFormulas
from xlsolver.workbook.findings import Findings, Preference, best_value, command_clock, find_ranking, search_under
from xlsolver.workbook.lists.book import ListBook
from xlsolver.workbook.lists.case import ListCase, copy_of
from xlsolver.workbook.lists.inputs import draw_inputs
from xlsolver.workbook.lists.plans import draw_plans
from xlsolver.workbook.lists.rule_formulas import goal_formula, standing
from xlsolver.workbook.lists.summary import draw_summary
from xlsolver.workbook.saving import Made
from xlsolver.workbook.sheets import BookKind, Progress, quietly


def make_list_template(case: ListCase, *, seconds: float | None = None, progress: Progress = quietly) -> Made:
    case, copy = copy_of(case)
    (best,) = best_selections(case.table.problem, 1, command_clock(seconds), progress)
    book = ListBook(case, copy, BookKind.TEMPLATE, Findings(best), progress)
    draw_inputs(book)
    place_call(book.checks, "The best plan", book.named["Taken"].above(), "DPSELECT(List,Goal,Limits)")
    book.call_checks("DPCHECK(List,{},Goal,Limits)", "Taken", "COUNT(Taken)>0", len(book.problem.defaults))

    # These get no check: the best plan stands even if the next best take too long.
    values, plans = draw_plans(book)
    page = book.pages[plans.sheet]
    page.spill(plans.above(), f"=DPSELECT(List,Goal,Limits,{plans.width})")
    page.let_text_run_on(plans.above().column(1))
    for value, plan in zip(values, plans.columns(), strict=True):
        page.spill(value, f'=IF(COUNT({plan})>0,INDEX(DPCHECK(List,{plan},Goal,Limits),2,2),"")')
    return book.finished(*draw_summary(book, list(map(PlanCells, values, plans.columns()))))


def make_list_report(
    case: ListCase, *, values: bool = False, seconds: float | None = None, progress: Progress = quietly
) -> Made:
    case, copy = copy_of(case)
    problem, found = case.table.problem, _find_everything(case.table.problem, seconds, progress)
    book = ListBook(case, copy, BookKind.VALUES if values else BookKind.LIVE, found, progress)
    draw_inputs(book)
    book.write(book.named["Taken"], found.best.taken)

    rules = [
        RuleFormulas(rule.text, standing(book, rule, sentence), is_written=sentence is not None)
        for rule, sentence in zip_longest((*problem.rules, *problem.defaults), book.table.sentences)
    ]
    book.write_checks(ChoiceFormulas(goal_formula(book), rules), {"List": copy.cells}, book.choice)
    advice = "Your choice may hold only numbers: 1 takes a row."
    book.checks.require("Your choice", "COUNT(Choice)=COUNTA(Choice)", advice)
    return book.finished(*draw_summary(book, _write_plans(book) if found.alternatives else []))


def _write_plans(book: ListBook) -> list[PlanCells]:
    plans = [book.found.best, *book.found.alternatives]
    worth, quantities = draw_plans(book, len(plans))
    book.write(worth, [plan.value for plan in plans])
    book.write(quantities.above(), ["Best", *(f"Number {rank}" for rank in range(2, len(plans) + 1))])
    book.write(quantities, np.transpose([plan.taken for plan in plans]).flat)
    return list(map(PlanCells, worth, quantities.columns(), (plan.taken for plan in plans)))


def _find_everything(problem: ListProblem, seconds: float | None, progress: Progress) -> Findings[Selection]:
    def best_plans(count: int) -> list[Selection]:
        # Plans that are only near the best have no order.
        return best_selections(problem, 1 if problem.within else count, command_clock(seconds), progress)

    found = find_ranking(best_plans, keeps_unproven=True)
    searches = [search_under(problem.without(rule), best_value) for rule in problem.rules]
    found.find_gains(searches, found.best.value, Preference.of(problem), seconds, progress)
    return found
