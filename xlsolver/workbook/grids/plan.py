"""The sheets Plan and Trial: the best plan as a shaded grid, and a grid for a plan of the reader's own.

Each has the totals of its rows and columns, beside their limits. A template's rules can change, so it shows the
grid's margins there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlsolver.model.grids import Side, line_uses
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import FigureFormat, figures_for, widest
from xlsolver.workbook.grids.book import GridBook
from xlsolver.workbook.page import Page, enter_numbers
from xlsolver.workbook.rules import UNFOLLOWED
from xlsolver.workbook.sheets import FIRST_ROW, BookKind

LIMIT_WORDS = {"<=": "At most", ">=": "At least", "=": "Exactly"}
KEY = "The darker a cell, the larger its quantity. A grey cell is a pair that is not allowed."


class Edge(NamedTuple):
    """A column beside a plan, or a row below it: plain `numbers`, those of a margin on the sheet Grid, or totals."""

    heading: str
    figures: FigureFormat
    numbers: Sequence[float | None] | None = None
    source: Area | None = None


def draw_plan(book: GridBook) -> None:
    """Defines `Plan`, and leaves it empty with its names."""
    page = book.add_page("Plan")
    plan = page.area(FIRST_ROW + 1, 2, book.height, book.width)
    edges = edges_of(book)
    _widen(book, page, edges)
    book.head(page, "The plan", f"How much each row sends to each column. {KEY}")
    book.define("Plan", plan)
    draw_shaded(book, page, plan, edges)
    page.freeze(plan)
    page.repeat_in_print(plan.above())


def draw_trial(book: GridBook) -> None:
    """Defines `Choice`."""
    page = book.add_page("Trial")
    choice = page.area(FIRST_ROW + 1, 2, book.height, book.width)
    edges = _margins(book)
    _widen(book, page, edges)
    explanation = "Type quantities of your own. The line below, and the sheet Choice, follow."
    book.head(page, "A plan of your own", UNFOLLOWED if book.kind is BookKind.VALUES else explanation)
    book.define("Choice", choice)
    link_names(book, page, choice)
    _draw_frame(book, page, choice, edges)
    enter_numbers(page, choice, book.choice.flat, book.quantity_figures)
    barred = [choice.cell(row, column) for row, column in np.argwhere(~book.problem.allowed).tolist()]
    page.style_each(barred, styles.BARRED)
    page.freeze(choice)
    page.repeat_in_print(choice.above())


def draw_shaded(book: GridBook, page: Page, plan: Area, edges: dict[Side, list[Edge]]) -> Area:
    """Style an empty `plan`, with room for its names, and draw its edges. Returns the area of it all."""
    page.figures(plan, book.quantity_figures, styles.BOXED)
    first = plan.cell().address()
    page.when(plan, f'{first}=""', styles.WHEN_BARRED)
    page.when(plan, f"AND(ISNUMBER({first}),{first}=0)", styles.WHEN_NOTHING)
    page.shade(plan)
    return _draw_frame(book, page, plan, edges)


def link_names(book: GridBook, page: Page, plan: Area) -> None:
    page.link(plan.above(), book.cells.above())
    page.link(plan.before(), book.cells.before())


def with_names(plan: Area) -> Area:
    return plan.above().before().through(plan)


def edges_of(book: GridBook) -> dict[Side, list[Edge]]:
    """In a report: each rule's limit for every row or column, after what it adds up if that is not the quantities."""
    if book.kind is BookKind.TEMPLATE:
        return _margins(book)
    edges, last = _totals(book), dict[Side, str]()
    plain = {book.rules[rule.place] for rule in book.problem.line_rules if rule.is_plain}
    for use in sorted(line_uses(book.problem, book.quantities), key=lambda use: use.rule not in plain):
        lines = [(LIMIT_WORDS[use.sign], use.bounds)]
        if use.rule not in plain and last.get(use.per) != use.subject:
            lines.insert(0, (use.subject, use.reached))
        last[use.per] = use.subject
        edges[use.per] += [Edge(name, figures_for([it or 0 for it in numbers]), numbers) for name, numbers in lines]
    return edges


def widths_of(book: GridBook, edges: dict[Side, list[Edge]]) -> list[float]:
    inner = max(book.heading_width, *(edge.figures.width for edge in edges["column"]))
    outer = (max(edge.figures.width, widest(edge.heading.split()) + 3, 10) for edge in edges["row"])
    return [book.name_width, *[inner] * book.width, *outer]


def _totals(book: GridBook) -> dict[Side, list[Edge]]:
    largest = max(book.quantities.sum(axis=0).max(), book.quantities.sum(axis=1).max())
    total = Edge("Total", figures_for(book.quantities, largest))
    return {"row": [total], "column": [total]}


def _margins(book: GridBook) -> dict[Side, list[Edge]]:
    edges = _totals(book)
    for name, per, numbers in book.table.margins:
        before = len(edges[per]) - 1
        source = book.cells.after().moved(right=before) if per == "row" else book.cells.below().moved(down=before)
        edges[per].append(Edge(name, figures_for(numbers), source=source))
    return edges


def _widen(book: GridBook, page: Page, edges: dict[Side, list[Edge]]) -> None:
    for column, width in enumerate(widths_of(book, edges), 1):
        page.widen(page.area(1, column), width)


def _draw_frame(book: GridBook, page: Page, plan: Area, edges: dict[Side, list[Edge]]) -> Area:
    page.style(plan.above().before().through(plan.above()), styles.HEADING)
    page.fit_each(plan.above(), book.problem.columns)
    page.style(plan.before(), styles.LABEL)
    page.fit_each(plan.before(), book.problem.rows)
    for place, edge in enumerate(edges["row"]):
        column = plan.after().moved(right=place)
        _draw_edge(page, edge, column.above(), column, plan.rows())
        page.style(column.above(), styles.HEADING)
        page.fit_each(column.above(), [edge.heading])
    for place, edge in enumerate(edges["column"]):
        row = plan.below().moved(down=place)
        _draw_edge(page, edge, row.before(), row, plan.columns())
        page.style(row.before(), styles.flush_left(styles.FIGURE if place else styles.SUM))
    total = plan.below().after()
    page.formula(total, f"=ROUND(SUM({plan.below()}),9)")
    page.figures(total, book.quantity_figures, styles.SUM)
    page.widen(total, book.quantity_figures.width)
    whole = with_names(plan).sized(plan.height + 1 + len(edges["column"]), plan.width + 1 + len(edges["row"]))
    page.keep_together(plan.row(-1).through(whole))
    return whole


def _draw_edge(page: Page, edge: Edge, heading: Area, cells: Area, lines: Sequence[Area]) -> None:
    style = styles.FIGURE
    if edge.source:
        page.link(heading, edge.source.above() if heading.left == cells.left else edge.source.before())
        page.link(cells, edge.source)
    else:
        page.write(heading, [edge.heading])
    if edge.numbers is not None:
        page.write(cells, edge.numbers)
    elif not edge.source:
        style = styles.ROW_HEADING if heading.left == cells.left else styles.SUM
        for cell, line in zip(cells, lines, strict=True):
            page.formula(cell, f'=IF(COUNT({line})=0,"",ROUND(SUM({line}),9))')
    page.figures(cells, edge.figures, style)
