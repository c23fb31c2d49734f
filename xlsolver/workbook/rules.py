"""What the workbooks of a list, a grid and a grouping share: a goal and limits in words, on the sheet Rules.

Each kind draws its own inputs and its plan, and has the same parts around them: a check of the best plan, which the
first sheet draws on, and a check of a plan of the reader's own. A template calls DPCHECK for both. A report has plain
values for the first, and ordinary formulas for the second.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import Any

from xlsolver.model.milp import Check, ShadowPrice
from xlsolver.tables.lists.results import check_rows
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.checks import Checks, place_call
from xlsolver.workbook.choice import IS_EXACT, ChoiceFormulas, draw_choice, fill_with_formulas, result_in_words
from xlsolver.workbook.figures import figures_for, widest
from xlsolver.workbook.findings import Findings
from xlsolver.workbook.limits import (
    HEADINGS,
    draw_limit_cells,
    draw_limit_use,
    draw_shadow_prices,
    guard_limits,
    limits_tile,
    width_for,
)
from xlsolver.workbook.page import Page
from xlsolver.workbook.saving import Made, finish
from xlsolver.workbook.sheets import BANNER, FIRST_ROW, WARNING_SIGN, BookKind, Progress, Sheets
from xlsolver.workbook.summary import Tile, draw_notes, start_summary, strike_out_on_warning

SHEET_ORDER = ("Summary", "Plan", "List", "Grid", "Groups", "Rules", "Trial", "Choice", "Plans", "Checks")
UNFOLLOWED = "This report holds plain values. After a change, save it and run xlsolver report on it."
WIDEST_RULE = 40
UNPROVEN = "Time ran out, so this plan is not proven the best. It"


class RulesBook(Sheets):
    """`found.best` has the plan's `value` and `bound`, and `check` is the check of that plan.

    `reading_note` says how the input was read, and `assumed` has a sentence on each thing that it left unsaid.
    """

    def __init__(
        self,
        kind: BookKind,
        format_version: int,
        progress: Progress,
        rules: Sequence[str],
        found: Findings[Any],
        check: Check,
        reading_note: str,
        assumed: Sequence[str] = (),
    ) -> None:
        super().__init__(kind, (*SHEET_ORDER, "Working", "Snapshot"), format_version, progress)
        self.rules, self.found, self.check, self.reading_note = rules, found, check, reading_note
        self.notes += [*assumed, *found.notes]
        self.is_proven = not found.out_of_time
        # A template's goal can change, so its words are chosen by formulas.
        self.has_gap = kind is not BookKind.TEMPLATE and found.best.bound not in (None, found.best.value)
        self.value_figures = figures_for([plan.value or 0 for plan in (found.best, *found.alternatives)])
        self._input_sheets = ["Rules"]
        self._obstacle = ""

    @cached_property
    def checks(self) -> Checks:
        return Checks(self)

    def draw_rules(self, explanation: str, goals: str, examples: str, more: Mapping[str, Any] = {}) -> None:
        """`goals` says how a goal is written. `more` has further inputs, a cell for each, by their defined names."""
        page = self.add_page("Rules")
        page.sheet.sheet_properties.tabColor = styles.GOLD
        page.widen(page.area(1), 12)
        page.widen(page.area(1, 2), 92)
        self.head(page, "The goal and the limits", explanation)
        page.caption(FIRST_ROW, "Goal", goals)
        cell = page.area(FIRST_ROW + 1, 2)
        for name, entry in {"Goal": self.check.goal, **more}.items():
            cell = cell.below()
            page.write(cell.before(), [name], styles.LABEL)
            page.write(cell, [entry], styles.LABEL_INPUT)
            page.fit(cell, [str(entry)])
            self.define(name, cell)
        draw_limit_cells(self, page, cell.top + 2, self.rules, examples)
        guard_limits(self.checks)
        self._require_same_size("Limits")

    def guard_table(self, name: str, noun: str, *varying: Area) -> None:
        """Warn once the table of inputs changes size, or anything is typed outside it."""
        self._input_sheets.insert(-1, self.named[name].sheet)
        self.checks.guard_table(name, noun, *varying)
        self._require_same_size(name)

    def call_checks(
        self, call: str, plan: str, when: str, unwritten: int, choice: str = "Choice", obstacle: str = ""
    ) -> None:
        """For a template. `call` is that of DPCHECK, with {} for the plan, and `when` says that there is a plan.

        The formula's term `obstacle` gives the reason why the reader's choice cannot be checked, or "". An edit to the
        problem may cause that, and so it shows only beside the choice.
        """
        room = self.named["Limits"].height
        checked = self._place_for_the_best(room)
        place_call(self.checks, "The limits", checked, call.format(plan), when)
        self.checks.require("A row for each rule", f'{checked.below().cell()}=""', "Give each rule a row of its own.")
        self._own = draw_choice(self, room + unwritten, self.check.limits)
        self._obstacle = obstacle
        place_call(self.checks, "Your choice", self._own, call.format(choice), obstacle and f'{obstacle}=""')

    def write_checks(self, own: ChoiceFormulas | Check, inputs: Mapping[str, Any], choice: Any) -> None:
        """For a report. `own` checks the reader's `choice`, and `inputs` has the tables by their defined names."""
        self._write_check(self._place_for_the_best(len(self.rules)), self.check)
        if isinstance(own, Check):
            self._own = draw_choice(self, len(own.limits), own.limits)
            self._write_check(self._own, own)
        else:
            self._own = draw_choice(self, len(own.rules), self.check.limits)
            fill_with_formulas(self, self._own, self.check.goal, own)
        limits = [*self.rules, *[None] * (self.named["Limits"].height - len(self.rules))]
        watched = {**inputs, "Goal": self.check.goal, "Limits": limits}
        changed = self.checks.watch(watched | ({"Choice": choice} if self.kind is BookKind.VALUES else {})).any
        advice = "For the new best plan, save this file and run xlsolver report on it."
        self.checks.require("The inputs", f"NOT({changed})", f"Out of date: the inputs have changed. {advice}")

    def start_summary(self, noun: str, widths: Sequence[float]) -> tuple[Page, Area]:
        """`noun` is the word for a plan. `widths` are those of the kind's own tables, which the limits may widen."""
        figure = max(13, self.value_figures.width, width_for(self.check.limits))
        needed = [max(28, min(widest(self.rules) + 3, WIDEST_RULE)), *[figure] * 4, max(16, figure), figure]
        widths = list(map(max, zip_longest(widths, needed, fillvalue=0)))
        title = f"A {noun} near the best" if self.has_gap else f"The best {noun}"
        title = title if self.is_proven else f"The best {noun} found in time"
        return start_summary(self, title, self._nature(), widths)

    def value_tile(self) -> Tile:
        bound = self.found.best.bound
        if self.has_gap:
            unproven = "" if self.is_proven else "not proven, but "
            proof = f'": {unproven}no plan can beat {self.value_figures.spelt(bound)}"'
        else:
            proof = f'IF({IS_EXACT},": no other plan does better",": proven to be that near")'
            proof = proof if self.is_proven or bound is not None else '": not proven the best"'
        note = f'IF(ISNUMBER(Optimum),Goal&{proof},"No goal: any plan that meets the rules")'
        title = "Value of the best plan" if self.is_proven and not self.has_gap else "Value of the plan"
        return Tile(title, "Optimum", self.value_figures, note)

    @property
    def checked_rules(self) -> Area:
        """DPCHECK's rows for the rules, for the best plan."""
        return self._best.cell(2).through(self._best)

    def draw_limits(self, page: Page, place: Area, prices: Sequence[ShadowPrice] = ()) -> tuple[Area, list[Tile]]:
        """Draw from the row `place` down. Returns the next free row, and the tile that counts the limits, if any."""
        if not self.rules and self.kind is not BookKind.TEMPLATE:
            return place, []
        table = draw_limit_use(self, page, place, self.checked_rules, self.check.limits, self.found.gains)
        place = place.moved(down=table.bottom + 2 - place.top)
        if self.kind is not BookKind.TEMPLATE and prices:
            place = draw_shadow_prices(page, place, prices, self.check.limits).below().below()
        return place, [limits_tile(self, table, bool(self.found.gains))]

    def draw_notes(self, page: Page, place: Area) -> Area:
        return draw_notes(page, place, [self.reading_note, *self.notes])

    def finished(self, results: Area, sentence: str) -> Made:
        """`results` are the first sheet's tables. The formula's term `sentence` tells of the plan, after its value."""
        if self.kind is not BookKind.TEMPLATE:
            strike_out_on_warning(self.pages["Summary"], results)
        worth = self.value_figures.in_words("Optimum")
        plan = f'IF({IS_EXACT},"The best plan","This plan, near the best,")' if self.is_proven else f'"{UNPROVEN}"'
        value = f'{plan}&IF(LEFT(Goal,5)="even "," has a gap of "," is worth ")&{worth}'
        self.checks.finish(f'IF(ISNUMBER(Optimum),{value},"This plan meets every rule")&". "&{sentence}')
        if self.kind is not BookKind.VALUES:
            words = result_in_words(self, self._own)
            if self._obstacle:
                words = f'IF({self._obstacle}="",{words},"{WARNING_SIGN} "&{self._obstacle})'
            result = f"=IF({self.checks.failed},{BANNER},{words})"
            for sheet in (self.named["Choice"].sheet, "Choice"):
                self.formula(self.pages[sheet].area(BANNER.top), result)
        return Made(finish(self), self.found.best, self.notes, self.found.out_of_time, self.check.goal)

    def _nature(self) -> str:
        if self.kind is BookKind.TEMPLATE:
            *others, last = self._input_sheets
            sheets = f"{', '.join(others)} and {last}"
            return f"Change the yellow cells on the sheets {sheets}, and everything follows, in Excel with the add-in."
        if self.kind is BookKind.VALUES:
            return "Plain values: nothing here follows an edit."
        sheet = self.named["Choice"].sheet
        return f"The plan is not live. Try a choice of your own on the sheet {sheet}, where ordinary formulas check it."

    def _place_for_the_best(self, room: int) -> Area:
        """For DPCHECK's result: headings, the goal, and `room` for rules."""
        self._best = self.working_area("The best plan, checked", max(room, 1) + 2, len(HEADINGS))
        self.define("Optimum", self._best.cell(1, 1))
        is_checked = self.working_area("There is a plan", 1)
        self.formula(is_checked, f'=IFERROR({self._best.cell()}="{HEADINGS[0]}",FALSE)')
        self.has_plan = str(is_checked.pinned())
        return self._best

    def _write_check(self, table: Area, check: Check) -> None:
        for line, cells in zip(table.rows(), check_rows(check), strict=False):
            self.write(line, cells)

    def _require_same_size(self, name: str) -> None:
        table, command = self.named[name], "template" if self.kind is BookKind.TEMPLATE else "report"
        # A list may gain a column, which moves no result.
        rows = f"ROWS({name})={table.height}"
        self.checks.require(
            f"The size of {name}",
            f"AND({rows},COLUMNS({name})={table.width})" if name == "Grid" else rows,
            f"{name} has changed size, so the other sheets are out of step. To lay them out anew, save this file and "
            f"run xlsolver {command} on it.",
        )
