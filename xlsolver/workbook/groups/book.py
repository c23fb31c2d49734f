"""The workbook of a grouping being laid out: its case, its findings, and the formats that suit them."""

from xlsolver.model.groups import check_grouping
from xlsolver.tables.groups.results import Grouping, group_totals
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import figures_for
from xlsolver.workbook.findings import Findings
from xlsolver.workbook.groups.case import CopiedLists, GroupCase
from xlsolver.workbook.list_sheet import entries_in
from xlsolver.workbook.rules import RulesBook
from xlsolver.workbook.sheets import BookKind, Progress
from xlsolver.xlsx.format_version import FORMAT_VERSION

# A template's first sheet has room for this many more numbered groups than its plan uses.
SPARE_GROUPS = 3


class GroupBook(RulesBook):
    """`case` was read from the cells of `copies`."""

    def __init__(
        self, case: GroupCase, copies: CopiedLists, kind: BookKind, found: Findings[Grouping], progress: Progress
    ) -> None:
        self.table, self.grouping = table, grouping = case.table, found.best
        check = check_grouping(table.problem, grouping.places(), len(grouping.groups))
        rules = [sentence.text for sentence in table.sentences]
        super().__init__(kind, FORMAT_VERSION, progress, rules, found, check, case.note)
        self.things, self.groups = copies
        self.totals = group_totals(table, grouping)
        self.room = len(grouping.groups) + SPARE_GROUPS * (kind is BookKind.TEMPLATE and not self.groups)
        self.plan = [group for _, group in grouping.plan]
        # A choice is kept only as long as the groups that it names are.
        by_label = {str(group): group for group in grouping.groups} | {"": None}
        is_kept = case.choice is not None and set(case.choice) <= by_label.keys()
        self.choice = [by_label[label] for label in case.choice or ()] if is_kept else self.plan
        self.value_figures = figures_for([grouping.value or 0, grouping.bound or 0])

    def list_column(self, column: int) -> Area:
        return entries_in(self.named["List"], column)

    def group_numbers(self, plan: Area) -> Area:
        """Cells with the place of each row's group among the groups, from 1. It is 0 for a row that is in none."""
        numbers, places = self.working_area("The group's number", plan.height), self.working_area("Place", self.room)
        self.write(places, range(1, self.room + 1))
        groups = (entries_in(self.named["Groups"], 0) if self.groups else places).pinned()
        for cell, group in zip(numbers, plan, strict=True):
            self.formula(cell, f"=IFERROR(SUMPRODUCT((TRIM({groups})=TRIM({group}))*{places.pinned()}),0)")
        return numbers
