"""The two workbooks of a grouping: one calls DPGROUP and DPCHECK, the other needs no add-in."""

from dataclasses import replace

import numpy as np

from xlsolver.model.groups import best_partition
from xlsolver.tables.groups.checking import check_own_grouping
from xlsolver.tables.groups.reading import GroupTable
from xlsolver.tables.groups.results import Grouping, best_grouping
from xlsolver.workbook.checks import place_call
from xlsolver.workbook.choice import ChoiceFormulas, RuleFormulas
from xlsolver.workbook.findings import Findings, Preference, command_clock, find_best, search_under
from xlsolver.workbook.groups.book import GroupBook
from xlsolver.workbook.groups.case import GroupCase, copy_of
from xlsolver.workbook.groups.inputs import draw_inputs
from xlsolver.workbook.groups.summary import draw_summary
from xlsolver.workbook.pair_formulas import PairFormulas
from xlsolver.workbook.saving import Made
from xlsolver.workbook.sheets import BookKind, Progress, quietly

# Ordinary formulas check a choice with a cell for each pair of a row and a group.
MOST_LIVE_PAIRS = 20_000


def make_group_template(case: GroupCase, *, seconds: float | None = None, progress: Progress = quietly) -> Made:
    case, copies = copy_of(case)
    best = best_grouping(case.table, command_clock(seconds), progress)
    book = GroupBook(case, copies, BookKind.TEMPLATE, Findings(best), progress)
    draw_inputs(book)
    place_call(book.checks, "The best plan", book.named["Plan"].above(), "DPGROUP(List,Groups,Goal,Limits)")
    # With its heading, a plan is known for a grouping whatever the goal and the rules say.
    plan = book.named["Plan"].above().through(book.named["Plan"])
    call = "DPCHECK(List,{},Goal,Limits,Groups)"
    book.call_checks(call, plan.absolute, "COUNTA(Plan)>0", unwritten=1, obstacle=_unknown_group(book))
    return book.finished(*draw_summary(book))


def make_group_report(
    case: GroupCase, *, values: bool = False, seconds: float | None = None, progress: Progress = quietly
) -> Made:
    case, copies = copy_of(case)
    found = _find_everything(case.table, seconds, progress)
    if not values and len(found.best.plan) * len(found.best.groups) > MOST_LIVE_PAIRS:
        found.notes.append(f"This report holds plain values, as rows times groups come to over {MOST_LIVE_PAIRS:,}.")
        values = True
    book = GroupBook(case, copies, BookKind.VALUES if values else BookKind.LIVE, found, progress)
    draw_inputs(book)
    book.write(book.named["Plan"], book.plan)
    inputs = {"List": book.things.cells, "Groups": book.groups.cells if book.groups else case.table.count}
    own = check_own_grouping(case.table, [[group] for group in book.choice]) if values else _formulas(book)
    book.write_checks(own, inputs, book.choice)
    return book.finished(*draw_summary(book))


def _unknown_group(book: GroupBook) -> str:
    """For a template: a cell with a message once the reader's choice names a group that is not there."""
    if book.groups:
        is_unknown = f'COUNTIF({book.group_numbers(book.named["Choice"])},">0")<COUNTA(Choice)'
    else:
        is_unknown = "IF(ISNUMBER(Groups),MAX(Choice)>Groups,FALSE)"
    cell = book.working_area("Your choice names an unknown group", 1)
    message = "Your choice names a group that is not among the groups. Retype it on the sheet List to have it checked."
    book.formula(cell, f'=IF({is_unknown},"{message}","")')
    return str(cell.pinned())


def _formulas(book: GroupBook) -> ChoiceFormulas:
    count, numbers = len(book.grouping.groups), book.group_numbers(book.named["Choice"])
    known = "those on the sheet Groups" if book.groups else f"1 to {count}"
    is_known = f'COUNTIF({numbers},">0")=COUNTA(Choice)'
    book.checks.require("Your choice", is_known, f"Your choice names a group that is not one of {known}.")
    pairs = book.working_area("1 for each row's group", numbers.height, count)
    for line, number in zip(pairs.rows(), numbers, strict=True):
        for group, cell in enumerate(line, 1):
            book.formula(cell, f"=IF({number.pinned('$', '')}={group},1,0)")
    problem = book.table.problem.unfold(count)
    formulas = PairFormulas(book, pairs, np.eye(count)[book.grouping.places()])
    first = f'IFERROR({book.list_column(0).at(f"MATCH(0,{numbers},0)")}&"","")'
    placed = RuleFormulas("each in one group", (first, "0", "1", f"MIN({numbers},1)-1"), is_written=False)
    return ChoiceFormulas(formulas.of_goal(problem), [*map(formulas.of_rule, problem.rules), placed])


def _find_everything(table: GroupTable, seconds: float | None, progress: Progress) -> Findings[Grouping]:
    def best_value(eased: GroupTable, share: float) -> float | None:
        return best_partition(eased.problem, share).value

    found = find_best(lambda: best_grouping(table, command_clock(seconds), progress))
    others = (tuple(other for other in table.sentences if other is not rule) for rule in table.sentences)
    searches = [search_under(replace(table, sentences=sentences), best_value) for sentences in others]
    found.find_gains(
        searches, found.best.value, Preference.of(table.problem.unfold(len(found.best.groups))), seconds, progress
    )
    return found
