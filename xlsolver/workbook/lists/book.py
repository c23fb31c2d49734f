"""The workbook of a list being laid out: its case, its findings, and the formats that suit them."""

import numpy as np

from xlsolver.model.milp import (
    Selection,
    check_selection,
)
from xlsolver.tables.cells.kinds import as_label
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import Figures, figures_for, widest
from xlsolver.workbook.findings import Findings
from xlsolver.workbook.formats import format_for
from xlsolver.workbook.lists.case import ListCopy, grouping_columns
from xlsolver.workbook.rules import RulesBook
from xlsolver.workbook.sheets import Kind, Progress


class ListBook(RulesBook):
    def __init__(self, copy: ListCopy, kind: Kind, found: Findings[Selection], progress: Progress) -> None:
        self.table, self.problem = table, problem = copy.table, copy.table.problem
        rules, check = [rule.text for rule in problem.rules], check_selection(problem, found.best.taken)
        named = [as_label(cell) for column in (0, *grouping_columns(table)) for cell in copy.columns[column]]
        version = format_for(problem.rules, [*table.headings, *named], problem.goal_text)
        super().__init__(kind, version, progress, rules, found, check, [copy.note])
        self.headings, self.columns, self.count = table.headings, copy.columns, table.body.height
        self.choice = found.best.taken if copy.choice is None else tuple(copy.choice.tolist())

        self.quantity_figures = figures_for(found.best.taken)
        values = [plan.value or 0 for plan in (found.best, *found.alternatives)]
        self.value_figures = figures_for([*values, *np.concatenate(self.problem.goal.factors())])
        self.name_width = min(widest([*self.problem.names, self.headings[0]]) * 1.06 + 3, 48)

    def figures_in(self, column: int) -> Figures | None:
        """None for a column that is mostly text."""
        cells = [cell for cell in self.columns[column] if cell is not None]
        numbers = [cell for cell in cells if isinstance(cell, float)]
        is_text = column == 0 or (2 * len(numbers) < len(cells) and column not in self.table.figures)
        return None if is_text else figures_for(numbers)

    def list_column(self, column: int) -> Area:
        """Its cells on the sheet List, without the heading."""
        return self.named["List"].column(column).moved(down=1).sized(height=self.count)
