"""A template whose calls are the portable functions."""

from openpyxl.workbook.defined_name import DefinedName

from xlsolver.errors import InputError
from xlsolver.lambdas.names import our_names
from xlsolver.workbook.portable.cross_check import differences
from xlsolver.workbook.returns.case import Case
from xlsolver.workbook.returns.template import lay_out_template
from xlsolver.workbook.returns.what_fits import check_fits_a_workbook
from xlsolver.workbook.saving import Made, finish
from xlsolver.workbook.sheets import Progress, Sheets, quietly
from xlsolver.xlsx.addresses import cell_name
from xlsolver.xlsx.book import read_book

INSTEAD = "Leave out --portable, or make a report, which needs no add-in either."


def make_portable_template(case: Case, *, progress: Progress = quietly) -> Made:
    if case.rules or case.points:
        lacking = "limits" if case.rules else "curves from points or rates"
        raise InputError(f"the portable functions do not cover {lacking}. {INSTEAD}")
    check_fits_a_workbook(case)
    book = lay_out_template(case, progress, portable=True)
    content = finish_with_names(book)
    made = read_book(content)
    formulas = {(sheet.name, cell): each.text for sheet in made.sheets for cell, each in sheet.formulas.items()}
    for (title, cell), why in differences(made, formulas, progress).items():
        raise InputError(f"this template cannot be portable. In {title}!{cell_name(cell)}, {why}. {INSTEAD}")
    return Made(content, book.best, book.notes)


def finish_with_names(book: Sheets) -> bytes:
    for name in our_names().values():
        book.workbook.defined_names.add(DefinedName(name.name, attr_text=name.formula, comment=name.comment))
    return finish(book)
