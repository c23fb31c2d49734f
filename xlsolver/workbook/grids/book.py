"""The workbook of a grid being laid out: its case, its findings, and the formats that suit them."""

import numpy as np

from xlsolver.model.grids import Assignment, check_assignment
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import figures_for, widest
from xlsolver.workbook.findings import Findings
from xlsolver.workbook.grids.case import GridCase
from xlsolver.workbook.rules import RulesBook
from xlsolver.workbook.sheets import BookKind, Progress
from xlsolver.xlsx.format_version import FORMAT_VERSION

WIDEST_NAME = 40
WIDEST_HEADING = 18


class GridBook(RulesBook):
    def __init__(self, case: GridCase, kind: BookKind, found: Findings[Assignment], progress: Progress) -> None:
        self.table, self.problem = table, problem = case.table, case.table.problem
        self.quantities = found.best.quantities()
        rules, check = [rule.text for rule in problem.written.rules], check_assignment(problem, self.quantities)
        super().__init__(kind, FORMAT_VERSION, progress, rules, found, check, case.note)
        self.height, self.width = table.cells.shape
        choice = self.quantities if case.choice is None else case.choice
        self.choice = np.where(problem.allowed | (choice != 0), choice, np.nan)

        self.quantity_figures = figures_for(self.quantities, self.quantities.sum())
        margins = [margin.name for margin in table.margins]
        self.name_width = min(max(14, widest([table.corner, *problem.rows, *margins]) * 1.06 + 3), WIDEST_NAME)
        words = [word for name in (*problem.columns, *margins) for word in name.split()]
        self.heading_width = min(max(widest(words), widest(problem.columns) / 2) * 1.06 + 2, WIDEST_HEADING)

    @property
    def cells(self) -> Area:
        """The pairs' own figures on the sheet Grid."""
        return self.named["Grid"].cell(1, 1).sized(self.height, self.width)
