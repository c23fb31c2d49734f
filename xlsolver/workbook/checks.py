"""The sheet Checks: what keeps a workbook from showing a wrong or outdated answer in silence.

A template's calls of cell functions are placed from here too, since each has a check that repeats its message.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from xlsolver.lambdas.calls import with_portable_calls
from xlsolver.udfs import ERROR_PREFIX
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.page import Page
from xlsolver.workbook.sheets import BANNER, FIRST_ROW, WARNING_SIGN, Sheets

NO_ADD_IN = "Excel lacks the add-in: run xlsolver addin install (Windows)"
NO_LAMBDA = "this Excel has no LAMBDA: use Excel 365 or 2024"
# How far past the last cell of a sheet of inputs a new entry is noticed.
GUARDED_ROWS, GUARDED_COLUMNS = 1000, 50


class Changes(NamedTuple):
    any: Area
    """TRUE once any input differs from its copy."""
    counts: dict[str, Area]
    """By the input's name: above 0 once it does."""
    copies: dict[str, Area]


class Checks:
    """A list of tests of the inputs. The first that fails puts its message at the top of every sheet."""

    def __init__(self, book: Sheets) -> None:
        self.book = book
        self._page = page = book.add_page(BANNER.sheet)
        self._last = page.area(FIRST_ROW, width=3)
        for column, width in zip(self._last.columns(), (36, 110, 16), strict=True):
            page.widen(column, width)
        explanation = (
            "The first problem found here shows at the top of every sheet. Intermediate steps are on hidden sheets: "
            "to see them, right-click a tab and choose Unhide."
        )
        book.head(page, "Checks", explanation, banner=False)
        page.write(self._last, ["Check", "Problem, if any", "Problems so far"], styles.LABEL_HEADING)
        page.style(self._last.column(2), styles.HEADING)
        page.freeze(self._last.below())
        self._guarded: dict[str, tuple[str, Sequence[Area]]] = {}

    @property
    def failed(self) -> str:
        """A formula's condition: whether any check so far has failed."""
        return f"{self._last.column(2).pinned()}>0"

    def require(self, label: str, condition: str, message: str) -> None:
        """A check that fails unless `condition` holds, as it does not on an error."""
        self.report(label, f'IF(IFERROR({condition},FALSE),"","{message}")')

    def report(self, label: str, problem: str) -> None:
        """A check whose formula gives a message, or "" when all is well."""
        page = self._page
        self._last = line = self._last.below()
        count = line.column(2)
        page.write(line.cell(), [label], styles.LABEL)
        page.formula(line.column(1), f"={problem}", styles.LABEL)
        page.formula(count, f'=N({count.above()})+IF({line.column(1)}="",0,1)', styles.FIGURE)

    def guard(self, sheet: str, message: str, *varying: Area) -> None:
        """Show `message` once anything is typed on `sheet` outside its defined names and the `varying` areas."""
        self._guarded[sheet] = message, varying

    def guard_table(self, name: str, noun: str, *varying: Area) -> None:
        sheet = self.book.named[name].sheet
        message = (
            f"An entry on the sheet {sheet} does not count: it is just outside {noun}, or further off. Insert a row "
            f"or column inside {noun} for it, or move it to a sheet of your own."
        )
        self.guard(sheet, message, *varying)

    def watch(self, inputs: Mapping[str, Any], computed: Collection[str] = ()) -> Changes:
        """Keep a hidden copy of the `inputs`, given by their defined names, to tell when they change.

        Those that are `computed` by formulas may differ from their copy in the last digits.
        """
        page = self.book.add_page("Snapshot", hidden=True)
        page.write(page.area(1), ["The inputs when this report was made. Beside each: whether it has changed."])
        row = 2
        counts, copies = {}, {}
        for name, values in inputs.items():
            now = self.book.named[name]
            copies[name] = then = page.area(row, 3, now.height, now.width)
            page.write(page.area(row), [name])
            page.write(then, np.asarray(values, dtype=object).flat)
            differs = f"--({name}<>{then})"
            if name in computed:
                noise = f"MAX({then})*1E-12"
                differs = f'({name}<>"")*(({name}<{then}-{noise})+({name}>{then}+{noise}))'
            blanks_differ = f'--(({name}="")<>({then}=""))'
            counts[name] = page.area(row, 2)
            page.formula(counts[name], f"=IFERROR(SUMPRODUCT({differs})+SUMPRODUCT({blanks_differ}),1)")
            row = then.bottom + 1
        changed = self._page.area(1, 3)
        self._page.write(changed.before(), ["Inputs changed since this report was made:"], styles.ASIDE)
        self._page.formula(changed, f"=SUM({page.area(2, 2, row - 2)})>0", styles.ASIDE)
        return Changes(changed, counts, copies)

    def finish(self, answer: str) -> None:
        """`answer` is a formula's term for the sentence that shows while no check fails."""
        # These come last, so that a remark beside a table draws a warning but takes no result away.
        for sheet, (message, varying) in self._guarded.items():
            self._require_no_new_entries(self.book.pages[sheet], message, varying)
        listed = self._page.area(FIRST_ROW + 1).through(self._last)
        problem = f'"{WARNING_SIGN} "&INDEX({listed.column(1)},MATCH(1,{listed.column(2)},0))'
        self._page.formula(BANNER, f"=IF({self.failed},{problem},{answer})")
        self.book.style_banner(self._page)

    def _require_no_new_entries(self, page: Page, message: str, varying: Sequence[Area]) -> None:
        """The entries are counted over the whole sheet, which also takes in a row that was inserted next to a table.

        The ranges start in column A: LibreOffice miscounts one that starts past the last column in use.
        """
        sheet = page.sheet
        names = {area: name for name, area in self.book.named.items() if area.sheet == sheet.title}
        ours = {**names, **{area: str(area) for area in varying}}
        width, height = sheet.max_column + GUARDED_COLUMNS, sheet.max_row + GUARDED_ROWS
        regions = page.area(1, 1, BANNER.top - 1, width), page.area(BANNER.top + 1, 1, height, width)
        labels = sum(
            cell.row != BANNER.top and not any(area.covers(cell.row, cell.column) for area in ours)
            for row in sheet.iter_rows()
            for cell in row
            if cell.value is not None
        )
        entries = f"COUNTA({regions[0]},{regions[1]})-COUNTA({','.join(ours.values())})"
        self.require(f"Other entries on {sheet.title}", f"{entries}<={labels}", message)


def warn_when_out_of_date(page: Page, plans: Area, changed: Area, row: int = 0, otherwise: str = '""') -> None:
    """Once the inputs have `changed`, strike out `plans` and say why, on `row` or else just below them.

    Until then that row shows the formula's term `otherwise`.
    """
    warning = page.line(row or plans.bottom + 1)
    advice = "Out of date: the inputs have changed. For new figures, save this file and run xlsolver report on it."
    page.formula(warning.cell(), f'=IF({changed},"{WARNING_SIGN} {advice}",{otherwise})')
    page.merge(warning, styles.NOTE)
    page.heighten(warning.top, 20)
    is_shown = f'LEFT({warning.cell().address("$", "$")},1)="{WARNING_SIGN}"'
    page.when(warning, is_shown, styles.WHEN_WARNING)
    page.when(plans, is_shown, styles.WHEN_STALE)
    page.keep_together(warning.above().through(warning))


def place_call(checks: Checks, label: str, place: Area, call: str, when: str = "") -> None:
    """Bad input gives an error in the first cell and a message beside it, which the checks repeat in full."""
    anchor, call = place.cell(), with_portable_calls(call) if checks.book.is_portable else call
    page, message = checks.book.pages[place.sheet], anchor.after()
    page.spill(anchor, f'=IF({when},{call},"")' if when else f"={call}")
    page.let_text_run_on(message)
    otherwise = (
        f'"{label} has no result. If it shows #NAME?, {NO_LAMBDA if checks.book.is_portable else NO_ADD_IN}, '
        'or save, close and run xlsolver recalc on this file."'
    )
    if place.width == 1:
        # Where nothing spills, as in Excel 2019, the message has no cell. The check then asks for it.
        otherwise = f"IFERROR(MID(INDEX({call},1,2),{len(ERROR_PREFIX) + 1},1000),{otherwise})"
    has_message = f'IFERROR(LEFT({message},{len(ERROR_PREFIX)})="{ERROR_PREFIX}",FALSE)'
    words = f"IF({has_message},MID({message},{len(ERROR_PREFIX) + 1},1000),{otherwise})"
    checks.report(label, f'IF(ISERROR({anchor}),{words},"")')
