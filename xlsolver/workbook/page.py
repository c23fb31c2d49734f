"""Writing on one sheet: results, prose, and cells to type in.

Text and formulas have separate ways in, so a user's text never becomes a formula. Cells to type in differ in colour
from results, and Excel checks what is typed there.
"""

import math
import re
from collections.abc import Iterable, Sequence
from copy import copy
from typing import Any

from openpyxl.formatting.rule import ColorScale, DataBar, FormatObject, Rule
from openpyxl.styles import Alignment, Color
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.worksheet import Worksheet

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import FigureFormat, lines_needed
from xlsolver.workbook.styles import Style
from xlsolver.xlsx.addresses import column_letters

DEFAULT_WIDTH = 10
PROSE_WIDTH = 104
LINE_HEIGHT = 15
TALLEST_ROW = 409
# An explanation, the headings, and the first row of figures.
ROWS_UNDER_A_TITLE = 3
TEXT_FORMAT = "@"

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WITH_DECIMALS = DifferentialStyle(numFmt=NumberFormat(4, "#,##0.00"))
_PERCENTAGE = DifferentialStyle(numFmt=NumberFormat(10, "0.00%"))
_SCIENTIFIC = DifferentialStyle(numFmt=NumberFormat(11, "0.00E+00"))


class Page:
    """Set the columns' widths first: the heights of wrapped rows are worked out from them."""

    def __init__(self, sheet: Worksheet) -> None:
        self.sheet = sheet
        self._widths: dict[int, float] = {}
        self._styles: dict[tuple[int, str], tuple[Style, Any]] = {}
        self.kept_together: list[Area] = []
        sheet.sheet_view.showGridLines = False
        sheet.sheet_format.defaultColWidth = DEFAULT_WIDTH

    def area(self, top: int, left: int = 1, height: int = 1, width: int = 1) -> Area:
        return Area(self.sheet.title, top, left, height, width)

    def write(self, area: Area, values: Iterable[Any], style: Style | None = None) -> None:
        """Put texts and numbers in `area`, row by row. None and NaN leave a cell blank."""
        for cell, value in zip(self._cells(area), values, strict=True):
            if isinstance(value, str):
                cell.value = _NOT_IN_XML.sub(" ", value) or None
                cell.data_type = "s"
            elif value is not None and not math.isnan(value):
                cell.value = float(value)
        if style:
            self.style(area, style)

    def formula(self, cell: Area, formula: str, style: Style | None = None) -> None:
        self.sheet.cell(cell.top, cell.left, self._local(formula))
        if style:
            self.style(cell, style)

    def link(self, area: Area, source: Area) -> None:
        """Show `source` in `area`, cell for cell. A plain reference would show a blank as 0."""
        for cell, origin in zip(area, source, strict=True):
            self.formula(cell, f'=IF({origin}="","",{origin})')

    def spill(self, area: Area, formula: str) -> None:
        """A formula whose result spreads from the first cell of `area`. Recalculation gives it its size."""
        anchor = area.cell().address()
        self.sheet[anchor] = ArrayFormula(anchor, self._local(formula))

    def style(self, area: Area, style: Style, code: str = "General") -> None:
        self._style_cells(self._cells(area), style, code)

    def style_each(self, cells: Sequence[Area], style: Style, code: str = "General") -> None:
        """For cells that lie scattered."""
        if cells:
            self._style_cells([self.sheet.cell(cell.top, cell.left) for cell in cells], style, code)

    def _style_cells(self, cells: list[Any], style: Style, code: str) -> None:
        # Copying a style is many times faster than setting each part again. The style is kept, so that its id is too.
        if (id(style), code) not in self._styles:
            first = cells[0]
            first.font, first.alignment = style.font, style.alignment
            first.fill, first.border = style.fill, style.border
            first.number_format = code
            self._styles[id(style), code] = style, copy(first._style)
        _, style = self._styles[id(style), code]
        for cell in cells:
            cell._style = copy(style)

    def figures(self, area: Area, figures: FigureFormat, style: Style = styles.FIGURE) -> None:
        self.style(area, style, figures.code)
        self.follow_edits(area, figures)

    def format_columns(self, area: Area, figures: FigureFormat) -> None:
        """Rows that a spill adds below `area` take the format of their column."""
        for column in range(area.left, area.right + 1):
            self.sheet.column_dimensions[column_letters(column)].number_format = figures.code

    def follow_edits(self, area: Area, figures: FigureFormat) -> None:
        """Keep a later edit from hiding its decimals in a whole-number format, or from showing ####."""
        cell = area.cell().address()
        if figures.decimals is not None:
            self.when(area, f"IF(ISNUMBER({cell}),ABS({cell})>=1E+15)", _SCIENTIFIC)
        if figures.decimals == 0:
            shown, style = (f"{cell}*100", _PERCENTAGE) if figures.is_percentage else (cell, _WITH_DECIMALS)
            self.when(area, f"IF(ISNUMBER({cell}),ROUND({shown},9)<>ROUND({shown},0))", style)

    def when(self, area: Area, condition: str, style: DifferentialStyle) -> None:
        """A conditional format. `condition` is written for the first cell, and stays on this sheet."""
        self.sheet.conditional_formatting.add(area.address(), Rule("expression", dxf=style, formula=[condition]))

    def draw_bars(self, area: Area, full: float | None = None) -> None:
        """A bar behind each figure, as long as its share of `full`, or else of the largest."""
        ends = [FormatObject("num", 0), FormatObject("max") if full is None else FormatObject("num", full)]
        bar = DataBar(minLength=0, maxLength=100, cfvo=ends, color=styles.SKY)
        self.sheet.conditional_formatting.add(area.address(), Rule("dataBar", dataBar=bar))

    def shade(self, area: Area) -> None:
        """From white for 0 to blue for the largest figure, which stays light enough to read on."""
        ends = [FormatObject("num", 0), FormatObject("max")]
        scale = ColorScale(cfvo=ends, color=[Color("FFFFFFFF"), Color(f"FF{styles.DEEP_SKY}")])
        self.sheet.conditional_formatting.add(area.address(), Rule("colorScale", colorScale=scale))

    def let_text_run_on(self, cell: Area) -> None:
        """Let a long text run on to the right, while what fits stays flush right: "* " pads with spaces."""
        (target,) = self._cells(cell)
        if target.alignment.horizontal != "left":
            code = target.number_format
            target.number_format = f"* {code};* -{code};* {code};* @"
        target.alignment = Alignment("left", "center", indent=target.alignment.indent)

    def merge(self, area: Area, style: Style, code: str = "General") -> None:
        if area != area.cell():
            self.sheet.merge_cells(area.address())
        self.style(area, style, code)

    def line(self, row: int) -> Area:
        """As many cells from the left of `row` as a line of prose takes."""
        area = self.area(row)
        while self.width_of(area) < PROSE_WIDTH:
            area = area.sized(width=area.width + 1)
        return area

    def prose(self, area: Area, text: str, style: Style = styles.NOTE) -> None:
        self.write(area.cell(), [text])
        self.merge(area, style)
        self.fit(area, [text], (style.font.size or 11) / 11)

    def title(self, row: int, title: str, column: int = 1) -> None:
        self.write(self.area(row, column), [title], styles.CAPTION)
        self.heighten(row, 21)
        self.keep_together(self.area(row, column, height=ROWS_UNDER_A_TITLE + 1))

    def caption(self, row: int, title: str, explanation: str) -> None:
        """A table's title, with its explanation on the row below."""
        self.title(row, title)
        self.prose(self.line(row + 1), explanation)

    def fit(self, area: Area, texts: Iterable[str], scale: float = 1.0) -> None:
        """Make the row of `area` tall enough for any of `texts` to wrap within the width of `area`."""
        room = (self.width_of(area) - 1) / scale
        self.heighten(area.top, LINE_HEIGHT * max(lines_needed(text, room) for text in texts) + 2)

    def fit_each(self, area: Area, texts: Iterable[str]) -> None:
        for cell, text in zip(area, texts, strict=True):
            self.fit(cell, [text], scale=1.06)

    def heighten(self, row: int, points: float) -> None:
        dimension = self.sheet.row_dimensions[row]
        dimension.height = min(max(points, dimension.height or 0), TALLEST_ROW)

    def widen(self, area: Area, width: float) -> None:
        for column in range(area.left, area.right + 1):
            self._widths[column] = max(math.ceil(width), self._widths.get(column, 0))
            self.sheet.column_dimensions[column_letters(column)].width = self._widths[column]

    def width_of(self, area: Area) -> float:
        return sum(self._widths.get(column, DEFAULT_WIDTH) for column in range(area.left, area.right + 1))

    def height_of(self, area: Area) -> float:
        rows = map(self.sheet.row_dimensions.get, range(area.top, area.bottom + 1))
        return sum(LINE_HEIGHT if row is None else 0 if row.hidden else row.height or LINE_HEIGHT for row in rows)

    def keep_together(self, area: Area) -> None:
        """Print the rows of `area` on one page, if they fit on one."""
        self.kept_together.append(area)

    def reserve(self, area: Area) -> None:
        """Count `area` among what is printed, and keep it on one page. A chart takes up room but fills no cell."""
        self.keep_together(area)
        self.sheet.cell(area.bottom, area.right)

    def repeat_in_print(self, headings: Area) -> None:
        self.sheet.print_title_rows = f"{headings.top}:{headings.bottom}"

    def fold(self, area: Area) -> None:
        """Hide the rows of `area` in a group that the reader can open."""
        self.sheet.row_dimensions.group(area.top, area.bottom, hidden=True)
        self.sheet.row_dimensions[area.bottom + 1].collapsed = True
        self.sheet.sheet_format.outlineLevelRow = 1

    def freeze(self, first_scrolling: Area) -> None:
        self.sheet.freeze_panes = first_scrolling.cell().address()

    def _local(self, formula: str) -> str:
        return formula.replace(f"{self.sheet.title}!", "")

    def _cells(self, area: Area) -> list[Any]:
        rows = self.sheet.iter_rows(area.top, area.bottom, area.left, area.right)
        return [cell for row in rows for cell in row]


def enter_numbers(
    page: Page, area: Area, numbers: Iterable[Any], figures: FigureFormat, *, signed: bool = False
) -> None:
    page.write(area, numbers)
    page.figures(area, figures, styles.INPUT)
    cell = area.cell().address()
    # Pasting gets past validation.
    page.when(area, f"OR(ISTEXT({cell}),ISERROR({cell}),ISLOGICAL({cell}))", styles.WHEN_WARNING)
    rule = DataValidation("decimal", operator="greaterThanOrEqual", formula1="-1E+300" if signed else "0")
    _validate(page, area, rule, "Type a number." if signed else "Type a number, 0 or more.")


def enter_names(page: Page, area: Area, names: Iterable[str], style: Style = styles.HEADING_INPUT) -> None:
    page.write(area, names)
    page.style(area, style, TEXT_FORMAT)
    rule = DataValidation("textLength", operator="between", formula1="1", formula2="255")
    _validate(page, area, rule, "Type a name of up to 255 characters.")


def enter_option(page: Page, cell: Area, word: str, choices: Sequence[str]) -> None:
    page.write(cell, [word], styles.INPUT)
    rule = DataValidation("list", formula1=f'"{",".join(choices)}"')
    _validate(page, cell, rule, f"Choose one of: {', '.join(choices)}.")


def _validate(page: Page, area: Area, rule: DataValidation, advice: str) -> None:
    rule.allow_blank = rule.showErrorMessage = True
    rule.errorTitle, rule.error = "xlsolver", advice
    rule.add(area.address())
    page.sheet.add_data_validation(rule)
