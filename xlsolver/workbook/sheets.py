"""A workbook being laid out, whatever it is about, and what all its sheets have in common."""

from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import Any, TypeAlias

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import FigureFormat
from xlsolver.workbook.page import Page
from xlsolver.workbook.printing import set_up_printing
from xlsolver.xlsx.format_version import FORMAT_NAME

BANNER = Area("Checks", 3, 1)
WARNING_SIGN = "⚠"
FIRST_ROW = 5

# Takes a few words on what is being done.
Progress: TypeAlias = Callable[[str], None]


def quietly(doing: str) -> None:
    """Progress that nobody watches."""


class BookKind(Enum):
    TEMPLATE = auto()
    LIVE = auto()
    VALUES = auto()


class Sheets:
    def __init__(self, kind: BookKind, order: Sequence[str], format_version: int, progress: Progress = quietly) -> None:
        """`order` has the title of every sheet that may be added, in reading order."""
        self.kind, self._order, self.progress = kind, order, progress
        # A template may call the named functions that live in it, in place of the add-in's.
        self.is_portable = False
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.defined_names.add(DefinedName(FORMAT_NAME, attr_text=str(format_version)))
        self.pages: dict[str, Page] = {}
        self.named: dict[str, Area] = {}
        self.notes: list[str] = []
        # How the value of a plan is shown.
        self.value_figures = FigureFormat(0)
        # A formula's condition. A template has no plan while its inputs are wrong.
        self.has_plan = "ISNUMBER(Optimum)"
        # A report may hold the best plan that was found when time ran out.
        self.is_proven = True
        self._working_columns = 0

    def add_page(self, title: str, *, hidden: bool = False) -> Page:
        self.progress(f"Laying out the sheet {title}")
        self.pages[title] = page = Page(self.workbook.create_sheet(title))
        if hidden:
            page.sheet.sheet_state = "hidden"
        return page

    def head(self, page: Page, title: str, explanation: str, *, banner: bool = True) -> None:
        """The first three rows: a title, an explanation, and the answer or whatever stands in its way."""
        page.write(page.area(1), [title], styles.TITLE)
        page.heighten(1, 30)
        page.prose(page.line(2), explanation)
        if banner:
            page.formula(page.area(3), f"={BANNER}")
            self.style_banner(page)
        page.heighten(4, 6)
        page.keep_together(page.area(1, height=FIRST_ROW + 1))

    def style_banner(self, page: Page) -> None:
        page.merge(page.line(3), styles.BANNER)
        page.heighten(3, 46 if self.kind is BookKind.TEMPLATE else 32)
        page.when(page.line(3), f'LEFT($A$3,1)="{WARNING_SIGN}"', styles.WHEN_WARNING)

    def write(self, area: Area, values: Iterable[Any]) -> None:
        self.pages[area.sheet].write(area, values)

    def formula(self, cell: Area, formula: str) -> None:
        self.pages[cell.sheet].formula(cell, formula)

    def link(self, area: Area, source: Area) -> None:
        self.pages[area.sheet].link(area, source)

    def define(self, name: str, area: Area) -> None:
        self.named[name] = area
        self.workbook.defined_names.add(DefinedName(name, attr_text=area.absolute))

    @cached_property
    def working(self) -> Page:
        page = self.add_page("Working", hidden=True)
        self.head(page, "Working", "Steps on the way to the other sheets. There is nothing to change here.")
        return page

    def working_area(self, heading: str, height: int, width: int = 1) -> Area:
        """Empty cells on the hidden sheet, beside the last that were asked for, so that a spill has room below."""
        area = self.working.area(FIRST_ROW + 1, self._working_columns + 1, height, width)
        self._working_columns += width
        self.working.write(area.above().cell(), [heading], styles.HEADING)
        return area

    def finish(self) -> None:
        """Put the sheets in reading order, and set them up for printing."""
        workbook = self.workbook
        for place, title in enumerate(sorted(self.pages, key=self._order.index)):
            workbook.move_sheet(title, place - workbook.sheetnames.index(title))
            set_up_printing(self.pages[title])
        workbook.active = 0
        workbook.properties.creator = "xlsolver"
        # Every value is stored. Without the add-in, recalculating on opening would give #NAME?.
        workbook.calculation.fullCalcOnLoad = None
        workbook.calculation.calcId = 191029
