"""The template and the report of a table of returns."""

from xlsolver.workbook.paper.printed import is_paper_case
from xlsolver.workbook.paper.sheet import draw_paper
from xlsolver.workbook.returns.case import Case
from xlsolver.workbook.returns.live import lay_out_live
from xlsolver.workbook.returns.template import lay_out_template
from xlsolver.workbook.returns.values import lay_out_values
from xlsolver.workbook.returns.what_fits import check_fits_a_workbook, why_not_live
from xlsolver.workbook.saving import Made, finish
from xlsolver.workbook.sheets import Progress, quietly


def make_template(case: Case, *, progress: Progress = quietly) -> Made:
    check_fits_a_workbook(case)
    book = lay_out_template(case, progress)
    return Made(finish(book), book.best, book.notes)


def make_report(case: Case, *, values: bool = False, progress: Progress = quietly) -> Made:
    check_fits_a_workbook(case)
    reason = "it was made with --values." if values else why_not_live(case)
    book = lay_out_values(case, reason, progress) if reason else lay_out_live(case, progress)
    if is_paper_case(case):
        draw_paper(book)
    return Made(finish(book), book.best, book.notes)
