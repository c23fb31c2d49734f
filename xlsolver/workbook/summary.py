"""What every workbook's first sheet has: its heading, the large figures at the top, and the notes."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import FigureFormat
from xlsolver.workbook.page import Page
from xlsolver.workbook.sheets import BANNER, FIRST_ROW, WARNING_SIGN, Sheets

COLUMNS = 7
MISSING = "–"
TILE_HEIGHTS = (24, 34, 26, 9)
# By the number of tiles: how many columns each spans.
SPANS = {2: (3, 4), 3: (2, 3, 2), 4: (1, 2, 2, 2)}


class Tile(NamedTuple):
    """`figure` and `note` are terms of formulas."""

    title: str
    figure: str
    figures: FigureFormat
    note: str


def start_summary(book: Sheets, title: str, explanation: str, widths: Sequence[float]) -> tuple[Page, Area]:
    """Add the sheet, with room for the tiles. Returns it with its first free row."""
    page = book.add_page("Summary")
    page.sheet.sheet_properties.tabColor = styles.NAVY
    page.sheet.page_setup.orientation = "portrait"
    for column, width in enumerate(widths, 1):
        page.widen(page.area(1, column), width)
    book.head(page, title, explanation)
    page.freeze(page.area(4))
    for row, height in enumerate(TILE_HEIGHTS, FIRST_ROW):
        page.heighten(row, height)
    return page, page.area(FIRST_ROW + len(TILE_HEIGHTS), width=len(widths))


def draw_tiles(book: Sheets, tiles: Sequence[Tile], columns: int = COLUMNS) -> None:
    page, spans = book.pages["Summary"], list(SPANS[len(tiles)])
    for extra in range(columns - COLUMNS):
        spans[-1 - extra % (len(spans) - 1)] += 1
    for tile, left, width in zip(tiles, accumulate(spans, initial=1), spans, strict=False):
        top, middle, bottom = page.area(FIRST_ROW, left, 3, width).rows()
        page.write(top.cell(), [tile.title])
        page.merge(top, styles.TILE_LABEL)
        page.formula(middle.cell(), if_number(tile.figure, tile.figure))
        page.merge(middle, styles.TILE_FIGURE, tile.figures.code)
        page.follow_edits(middle.cell(), tile.figures)
        page.formula(bottom.cell(), f'=IF({book.has_plan},{tile.note},"")')
        page.merge(bottom, styles.TILE_NOTE)


def draw_notes(page: Page, place: Area, texts: Iterable[str]) -> Area:
    """Draw from the row `place` down, as wide as it is, and return the next free row."""
    notes = list(filter(None, texts))
    if not notes:
        return place
    page.title(place.top, "Notes")
    lines = place.below().sized(height=len(notes))
    for line, note in zip(lines.rows(), notes, strict=True):
        page.prose(line, note)
    page.keep_together(place.through(lines))
    return lines.below().below()


def strike_out_on_warning(page: Page, results: Area) -> None:
    """For a sheet of plain values, which stay as they were whatever the top of the sheet warns of."""
    is_stale = f'LEFT({BANNER.address("$", "$")},1)="{WARNING_SIGN}"'
    for area in (page.area(FIRST_ROW + 1, width=results.width), results):
        page.when(area, is_stale, styles.WHEN_STALE)


def if_number(test: object, shown: object, otherwise: str = MISSING) -> str:
    return f'=IF(ISNUMBER({test}),{shown},"{otherwise}")'
