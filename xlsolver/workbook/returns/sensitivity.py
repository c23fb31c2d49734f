"""The sheet Sensitivity: a heat map of what it costs to insist on any one amount at any one destination."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlsolver.model import Sensitivity
from xlsolver.model.values import Floats
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.checks import warn_when_out_of_date
from xlsolver.workbook.page import Page
from xlsolver.workbook.returns.book import ReturnsBook
from xlsolver.workbook.sheets import FIRST_ROW

MOST_ENTRIES = 20_000
MOST_AMOUNTS = 500
NO_PLAN = "–"
# For each shade, the share of the losses that are at least that dark.
SHARES_UP_TO = (0.1, 0.25, 0.5, 1)


class Firmness(NamedTuple):
    sensitivity: Sensitivity
    is_whole: bool
    """If not, it holds only what the margins need."""


def draw_sensitivity(book: ReturnsBook, sensitivity: Sensitivity, out_of_date: Area | None) -> None:
    """`out_of_date` is for a live report, where this sheet is the exception."""
    # Amounts past the last that any plan takes would be rows of dashes.
    rows = int(np.flatnonzero(~np.isnan(sensitivity.losses).all(axis=1))[-1]) + 1
    amounts, losses = sensitivity.amounts[:rows], sensitivity.losses[:rows]
    if rows - 1 > MOST_AMOUNTS or losses.size > MOST_ENTRIES:
        book.notes.append(
            f"The sheet Sensitivity is left out: it would have {rows - 1:,} amounts and {losses.size:,} entries, "
            f"and the limits are {MOST_AMOUNTS} and {MOST_ENTRIES:,}."
        )
        return
    page = book.add_page("Sensitivity")
    page.widen(page.area(1), max(10, book.unit_figures.width, book.value_figures.width))
    page.widen(page.area(1, 2, width=book.count), max(book.heading_width, book.value_figures.width, 11))
    explanation = (
        "How much worse the best plan is if a destination must take an amount. The darker, the closer the call."
    )
    if not book.problem.multiplies:
        explanation += " It is also how far that one return must improve before the plan takes it."
    book.head(page, "Sensitivity (not live)", explanation)

    edges = _band_edges(losses)
    table = page.area(FIRST_ROW + 1 + bool(out_of_date), 2, *losses.shape)
    page.write(table.above().before(), ["Units"], styles.HEADING)
    book.head_with_names(page, table.above())
    page.write(table.before(), amounts)
    page.figures(table.before(), book.unit_figures, styles.ROW_HEADING)
    page.write(table, (NO_PLAN if np.isnan(loss) else loss for loss in losses.flat))
    is_chosen = amounts[:, None] == np.array(sensitivity.plan.units)
    shades = np.where(is_chosen, -1, np.where(np.isnan(losses), -2, np.searchsorted(edges, losses)))
    for shade, style in {-1: styles.CHOSEN, -2: styles.NO_HEAT, **dict(enumerate(styles.HEAT))}.items():
        cells = [table.cell(row, column) for row, column in np.argwhere(shades == shade).tolist()]
        page.style_each(cells, style, book.value_figures.code)
    page.repeat_in_print(table.above())
    page.freeze(table)
    if out_of_date:
        warn_when_out_of_date(page, table, out_of_date, row=FIRST_ROW)
    _draw_key(book, page, table.bottom + 2, edges)


def _band_edges(losses: Floats) -> Floats:
    """The largest loss of each shade."""
    positive = losses[losses > 0]
    return np.unique(np.quantile(positive, SHARES_UP_TO, method="lower")) if positive.size else np.zeros(1)


def _draw_key(book: ReturnsBook, page: Page, row: int, edges: Floats) -> None:
    spelt = [book.value_figures.spelt(edge) for edge in edges.tolist()]
    meanings = ["The best plan", f"Up to {spelt[0]} worse", *(f"Over {a}, up to {b}" for a, b in pairwise(spelt))]
    key = page.area(row, height=len(meanings) + 1)
    for cell, style in zip(key, [styles.CHOSEN, *styles.HEAT[: len(edges)], styles.NO_HEAT], strict=True):
        page.style(cell, style)
    page.write(key.row(-1), [NO_PLAN])
    page.write(key.after(), [*meanings, "No plan gives it that amount"], styles.KEY)
    page.keep_together(key.row(0).moved(down=-3).through(key))
