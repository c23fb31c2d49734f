"""Cells to type in: they look different from results, and Excel checks what is typed."""

from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl.worksheet.datavalidation import DataValidation

from xlsolver.workbook.layout import looks
from xlsolver.workbook.layout.area import Area
from xlsolver.workbook.layout.figures import Figures
from xlsolver.workbook.layout.looks import Look
from xlsolver.workbook.layout.page import Page

TEXT_FORMAT = "@"


def enter_numbers(page: Page, area: Area, numbers: Iterable[Any], figures: Figures, *, signed: bool = False) -> None:
    page.write(area, numbers)
    page.figures(area, figures, looks.INPUT)
    cell = area.cell().address()
    # Pasting gets past validation.
    page.when(area, f"OR(ISTEXT({cell}),ISERROR({cell}),ISLOGICAL({cell}))", looks.WHEN_WARNING)
    rule = DataValidation("decimal", operator="greaterThanOrEqual", formula1="-1E+300" if signed else "0")
    _validate(page, area, rule, "Type a number." if signed else "Type a number, 0 or more.")


def enter_names(page: Page, area: Area, names: Iterable[str], look: Look = looks.HEADING_INPUT) -> None:
    page.write(area, names)
    page.style(area, look, TEXT_FORMAT)
    rule = DataValidation("textLength", operator="between", formula1="1", formula2="255")
    _validate(page, area, rule, "Type a name of up to 255 characters.")


def enter_option(page: Page, cell: Area, word: str, choices: Sequence[str]) -> None:
    page.write(cell, [word], looks.INPUT)
    rule = DataValidation("list", formula1=f'"{",".join(choices)}"')
    _validate(page, cell, rule, f"Choose one of: {', '.join(choices)}.")


def _validate(page: Page, area: Area, rule: DataValidation, advice: str) -> None:
    rule.allow_blank = rule.showErrorMessage = True
    rule.errorTitle, rule.error = "xlsolver", advice
    rule.add(area.address())
    page.sheet.add_data_validation(rule)
