"""Paper, scale and page breaks. Every break is set here, since a spreadsheet's own would fall anywhere."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Literal, TypeAlias

from openpyxl.utils.cell import range_boundaries
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from xlsolver.workbook.area import Area
from xlsolver.workbook.page import Page

Orientation: TypeAlias = Literal["portrait", "landscape"]

# In digits' widths: what fits across an upright page, and across a turned one at the smallest scale.
PORTRAIT_WIDTH = 125
PAGE_WIDTH = 225
SMALLEST_SCALE = 58
# What is sure to fit at full size, where the spreadsheet does not do the fitting.
STRIP_WIDTHS = {"portrait": 88, "landscape": 126}
POINTS_IN_A_DIGIT = 5.25
# In points, within the margins. Each is the lesser of A4 and US Letter, except where more room means larger type.
PRINTED_SIZES = {"portrait": (540, 698), "landscape": (770, 500)}
# A sheet that is this much too long for one page is shrunk to fit it.
MOST_OVERRUN = 1.2
FEWEST_LAST_ROWS = 3
# In points: what titles and wrapped lines add to a sheet that is not yet drawn.
TALLER_HEADINGS = 90


def set_up_printing(page: Page) -> None:
    sheet = page.sheet
    sheet.page_setup.orientation = _orientation(page)
    sheet.page_setup.paperSize = 9  # A4
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.page_margins.top, sheet.page_margins.bottom, sheet.page_margins.footer = 0.6, 0.7, 0.35
    if sheet.oddFooter is not None:
        sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&A", "Page &P of &N"
    is_one_page = False
    if _fits_across(page):
        is_one_page = not sheet.row_breaks and ends_on_first_page(page, page.sheet.max_row, MOST_OVERRUN)
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.fitToHeight = int(is_one_page)
    else:
        sheet.page_setup.scale = sheet.page_setup.scale or SMALLEST_SCALE
        if not sheet.col_breaks:
            sheet.print_title_cols = "A:A"
    if not is_one_page:
        sheet.row_breaks.brk = [Break(id=row) for row in _last_rows_of_pages(page)]


def print_in_strips(page: Page, strips: Sequence[Area], orientation: Orientation) -> None:
    """Start a page at the first column of each of `strips`, at a scale that fits the widest."""
    sheet = page.sheet
    widest = max(page.width_of(strip.through(strip.after())) for strip in strips)
    sheet.page_setup.orientation = orientation
    to_fit_down = (
        100 * PRINTED_SIZES[orientation][1] / (page.height_of(page.area(1).through(strips[-1])) + TALLER_HEADINGS)
    )
    scale = min(100 * STRIP_WIDTHS[orientation] / widest, max(to_fit_down, SMALLEST_SCALE), 100)
    sheet.page_setup.scale = max(int(scale), 10)
    sheet.col_breaks.brk = [Break(id=strip.left - 1) for strip in strips[1:]]


def print_only(page: Page, areas: Sequence[Area]) -> None:
    page.sheet.print_area = [area.address() for area in areas]


def ends_on_first_page(page: Page, row: int, overrun: float = 1.0) -> bool:
    return page.height_of(page.area(1, height=row)) <= overrun * _room(page)


def _width(page: Page) -> float:
    return page.width_of(page.area(1, width=page.sheet.max_column))


def _fits_across(page: Page) -> bool:
    return _width(page) <= PAGE_WIDTH and not page.sheet.col_breaks


def _orientation(page: Page) -> Orientation:
    is_upright = page.sheet.page_setup.orientation == "portrait" or _width(page) <= PORTRAIT_WIDTH
    return "portrait" if is_upright else "landscape"


def _room(page: Page) -> float:
    """How many points of rows a page takes, at the sheet's scale."""
    across, down = PRINTED_SIZES[_orientation(page)]
    if _fits_across(page):
        return down / min(1, across / (POINTS_IN_A_DIGIT * _width(page)))
    return down * 100 / (page.sheet.page_setup.scale or SMALLEST_SCALE)


def _last_rows_of_pages(page: Page) -> Iterator[int]:
    """Each page runs to a break that was asked for, or else as far as it can without parting what is kept together."""
    end, room = page.sheet.max_row, _room(page)
    bottoms = [0.0, *accumulate(page.height_of(row) for row in page.area(1, height=end).rows())]
    asked = sorted(int(each.id or 0) for each in page.sheet.row_breaks.brk)
    kept = [*page.kept_together, page.area(max(1, end - FEWEST_LAST_ROWS + 1), height=FEWEST_LAST_ROWS)]
    titles_end, titles_height = _repeated_titles(page)
    last = 0
    while True:
        free = room - titles_height * (last >= titles_end)
        furthest = max(last + 1, bisect_right(bottoms, bottoms[last] + free) - 1)
        forced = next((row for row in asked if last < row <= furthest), None)
        if not forced and furthest >= end:
            return
        # What could never fit on a page has to be parted.
        whole = [area for area in kept if area.top <= furthest and area.bottom > last and page.height_of(area) <= free]
        clean = (row for row in range(furthest, last, -1) if not any(area.top <= row < area.bottom for area in whole))
        last = forced or next(clean, furthest)
        yield last


def _repeated_titles(page: Page) -> tuple[int, float]:
    """The last of the rows that are printed again on each later page, and their height."""
    if not page.sheet.print_title_rows:
        return 0, 0
    _, top, _, bottom = range_boundaries(page.sheet.print_title_rows)
    assert top
    assert bottom
    return bottom, page.height_of(page.area(top, height=bottom - top + 1))
