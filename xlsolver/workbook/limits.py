"""The input cells that hold a workbook's limits, a rule in each."""

from collections.abc import Sequence

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.checks import Checks
from xlsolver.workbook.page import Page
from xlsolver.workbook.sheets import Sheets

SPARE_ROWS = 3


def draw_limit_cells(book: Sheets, page: Page, row: int, rules: Sequence[str], examples: str) -> Area:
    """Draw from `row` down, and define `Limits`. `examples` has a few rules to show how they are written."""
    page.caption(row, "Limits", f"One rule to a row, such as {examples}. For more, insert rows between these.")
    cells = page.area(row + 2, 2, height=len(rules) + SPARE_ROWS)
    page.write(cells.before(), [f"Rule {number}" for number in range(1, cells.height + 1)], styles.LABEL)
    for cell, rule in zip(cells, [*rules, *[""] * SPARE_ROWS], strict=True):
        page.prose(cell.through(page.line(cell.top)), rule, styles.LABEL_INPUT)
    page.keep_together(page.area(row).through(cells))
    book.define("Limits", cells)
    return cells


def require_limits_inside(checks: Checks) -> None:
    checks.require(
        "Rules below Limits",
        f"COUNTA({checks.book.named['Limits'].below()})=0",
        "There is a rule just below the limits, which no result includes. Insert a row between the rules for it.",
    )
