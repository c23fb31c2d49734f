"""The workbook of a list being laid out: its case, its findings, and the formats that suit them."""

import numpy as np

from xlsolver.model.milp import Selection, check_selection
from xlsolver.tables.cells.kinds import as_label
from xlsolver.tables.lists.assumptions import assumptions
from xlsolver.workbook.area import Area
from xlsolver.workbook.copied_list import CopiedList
from xlsolver.workbook.figures import figures_for
from xlsolver.workbook.findings import Findings
from xlsolver.workbook.formats import format_for
from xlsolver.workbook.list_sheet import entries_in
from xlsolver.workbook.lists.case import ListCase
from xlsolver.workbook.rules import RulesBook
from xlsolver.workbook.sheets import BookKind, Progress


class ListBook(RulesBook):
    """`case` was read from the cells of `copy`."""

    def __init__(
        self, case: ListCase, copy: CopiedList, kind: BookKind, found: Findings[Selection], progress: Progress
    ) -> None:
        self.table, self.problem = table, problem = case.table, case.table.problem
        rules, check = [rule.text for rule in problem.rules], check_selection(problem, found.best.taken)
        named = [as_label(cell) for column in (0, *table.grouping_columns) for cell in copy.columns[column]]
        version = format_for(problem.rules, [*table.headings, *named], problem.goal_text)
        super().__init__(kind, version, progress, rules, found, check, case.note, assumptions(table, found.best))
        self.copy, self.columns, self.count = copy, copy.columns, table.body.height
        self.choice = found.best.taken if case.choice is None else tuple(case.choice.tolist())

        self.quantity_figures = figures_for(found.best.taken)
        values = [plan.value or 0 for plan in (found.best, *found.alternatives)]
        self.value_figures = figures_for([*values, *np.concatenate(problem.goal.factors())])

    def list_column(self, column: int) -> Area:
        """Its cells on the sheet List, without the heading."""
        return entries_in(self.named["List"], column)
