"""The sheet Summary, which answers the question. Its formulas only show what the other sheets work out."""

from openpyxl.worksheet.pagebreak import Break

from xlsolver.workbook.layout import looks
from xlsolver.workbook.layout.area import Area
from xlsolver.workbook.layout.book import FIRST_ROW, WARNING_SIGN, Book, Kind
from xlsolver.workbook.layout.changes import NAMED_CHANGES, describe_changes
from xlsolver.workbook.layout.charts import add_bar_chart
from xlsolver.workbook.layout.checks import warn_when_out_of_date
from xlsolver.workbook.layout.page import Page
from xlsolver.workbook.layout.results import Results, compared_labels, units_of
from xlsolver.workbook.layout.working import Working

COLUMNS = 7
CHART_ROWS = 14
LOWEST_CHART_ROWS = 9
DESTINATIONS_ON_ONE_PAGE = 10
MISSING = "–"


def draw_summary(book: Book, working: Working, results: Results, nature: str, changed: Area | None) -> Area:
    """`nature` says what is live. `changed` is TRUE once the inputs differ from those of the plain values."""
    page = book.add_page("Summary")
    page.sheet.sheet_properties.tabColor = looks.NAVY
    page.sheet.page_setup.orientation = "portrait"
    figure_width = max(13, book.value_figures.width + 1, book.unit_figures.width)
    page.widen(page.area(1), max(26, book.name_width))
    page.widen(page.area(1, 2, width=2), max(figure_width, book.name_width / 3))
    page.widen(page.area(1, 4, width=COLUMNS - 3), max(figure_width, (book.name_width + 30) / 4))
    book.head(page, "The best plan", nature)
    page.freeze(page.area(4))

    plan = _draw_plan(book, page, FIRST_ROW + 4, results.policy)
    beside_plan = plan.above().after().sized(max(plan.height + 2, LOWEST_CHART_ROWS), COLUMNS - plan.width)
    add_bar_chart(page, beside_plan, plan.column(0), plan.column(1))
    rivals = _rivals(book, results)
    words = describe_changes(book, working, rivals)
    labels = list(rivals)
    row = beside_plan.bottom + 2
    if book.count > DESTINATIONS_ON_ONE_PAGE:
        page.sheet.row_breaks.append(Break(id=row - 1))
    tiles = [("Value of the best plan", "Optimum", '"No other plan does better"')]
    if results.compared:
        title, labels = "What if", labels[3:]
        compared = _draw_rivals(book, page, row, title, compared_labels(book), rivals, words, "Optimum")
        row = compared.bottom + 2
        tiles.append(_even_split_tile(book, compared.row(0)))
    else:
        tiles.append(("Units placed", f"{plan.below().column(1)}", '"of a total of "&Total'))
    title = "The next best plans" + (" (not live)" if book.kind is Kind.LIVE else "")
    ranked = _draw_rivals(book, page, row, title, labels, rivals, words, f"{results.ranked.cell()}")
    tiles.append(_runner_up_tile(book, ranked.row(0), changed))
    if results.compared:
        tiles.append(_one_more_tile(book, compared.row(2)))
    _draw_tiles(book, page, tiles)

    if changed and book.kind is Kind.LIVE:
        warn_when_out_of_date(page, ranked, changed)
        warn_when_out_of_date(book.pages[results.ranked.sheet], results.ranked, changed)
    return ranked.below().moved(down=1).sized(height=CHART_ROWS)


def _draw_plan(book: Book, page: Page, row: int, policy: Area) -> Area:
    page.write(page.area(row), ["Who gets what"], looks.CAPTION)
    page.heighten(row, 21)
    plan = page.area(row + 2, 1, book.count, 3)
    page.write(plan.above(), ["Destination", "Units", "Return"], looks.HEADING)
    page.style(plan.above().cell(), looks.LABEL_HEADING)
    page.link(plan.column(0), book.named["Destinations"])
    page.style(plan.column(0), looks.LABEL)
    page.fit_each(plan.column(0), book.problem.names)
    for cell, source in zip(plan.column(1).through(plan), policy.column(3).through(policy), strict=True):
        page.formula(cell, _if_number(source, source, ""))
    page.figures(plan.column(1), book.unit_figures)
    page.figures(plan.column(2), book.return_figures)
    total = plan.below()
    page.formula(total.cell(), '=IF(RIGHT(TRIM(Objective),7)="product","Total, and product","Total")')
    page.style(total.cell(), looks.flush_left(looks.SUM))
    page.formula(total.column(1), _if_number("Optimum", f"ROUND(SUM({plan.column(1)}),9)"))
    page.figures(total.column(1), book.unit_figures, looks.SUM)
    page.formula(total.column(2), _if_number("Optimum", "Optimum"))
    page.figures(total.column(2), book.value_figures, looks.SUM)
    return plan


def _rivals(book: Book, results: Results) -> dict[str, tuple[Area, Area]]:
    """By label: each plan to show, and the units that it is set against."""
    rivals = {}
    if results.compared:
        for label, plan in zip(compared_labels(book), results.compared.rows(), strict=True):
            rivals[label] = (plan, book.named["Policy"])
    best, *others = results.ranked.rows()
    for rank, plan in enumerate(others, 2):
        rivals[f"Number {rank}"] = (plan, units_of(best))
    return rivals


def _draw_rivals(
    book: Book,
    page: Page,
    row: int,
    title: str,
    labels: list[str],
    rivals: dict[str, tuple[Area, Area]],
    words: dict[str, Area],
    best_value: str,
) -> Area:
    page.write(page.area(row), [title], looks.CAPTION)
    page.heighten(row, 21)
    table = page.area(row + 2, 1, len(labels), COLUMNS)
    page.write(table.above().sized(width=4), ["Plan", "Value", "Difference", "What changes"], looks.HEADING)
    page.style(table.above().cell(), looks.LABEL_HEADING)
    page.merge(table.above().column(3).through(table.above()), looks.REMARK_HEADING)
    page.write(table.column(0), labels, looks.LABEL)
    longest = sorted(book.problem.names, key=len)[-NAMED_CHANGES:]
    longest_words = ", ".join(f"{name} +{book.problem.total:g}" for name in longest) + " and 99 more"
    for line, label in zip(table.rows(), labels, strict=True):
        value = rivals[label][0].cell()
        page.formula(line.column(1), f'=IF(ISNUMBER({value}),{value},IF({value}="","{MISSING}",{value}))')
        tied = f"ABS({value}-{best_value})<=ABS({best_value})*1E-14"
        page.formula(line.column(2), _if_number(value, f"IF({tied},0,{value}-{best_value})", ""))
        remark = line.column(3).through(line)
        page.formula(remark.cell(), f"={words[label]}")
        page.merge(remark, looks.REMARK)
        page.fit(remark, [longest_words], scale=0.92)
    page.figures(table.column(1), book.value_figures)
    page.figures(table.column(2), book.value_figures)
    page.style(table.column(2), looks.FIGURE, book.value_figures.signed_code)
    return table


def _even_split_tile(book: Book, line: Area) -> tuple[str, str, str]:
    value, difference = line.column(1), line.column(2)
    worth = f'"An even split is worth "&{book.value_figures.in_words(value)}'
    note = f'IF(ISNUMBER({value}),{worth},IF(ISNUMBER(Optimum),"An even split is not on offer",""))'
    return "Gain over an even split", f"ABS({difference})", note


def _runner_up_tile(book: Book, line: Area, changed: Area | None) -> tuple[str, str, str]:
    value, difference = line.column(1), line.column(2)
    worth = (
        f'IF({difference}=0,"A tie: it too is worth ","It is worth ")&{book.value_figures.in_words(value)}'
    )
    note = f'IF(ISNUMBER({value}),{worth},IF(ISNUMBER(Optimum),"There is no other plan",""))'
    lead = f"ABS({difference})"
    if book.kind is Kind.LIVE:
        note = f'IF({changed},"{WARNING_SIGN} Out of date: the inputs have changed",{note}&" (not live)")'
        lead = f'IF({changed},"",{lead})'
    return "Lead over the next best", lead, note


def _one_more_tile(book: Book, line: Area) -> tuple[str, str, str]:
    value = line.column(1)
    worth = f'"It would be worth "&{book.value_figures.in_words(value)}'
    note = f'IF(ISNUMBER({value}),{worth},IF(ISNUMBER(Optimum),"No plan for that total",""))'
    return f"With {compared_labels(book)[-1].lower()}", f"{line.column(2)}", note


def _draw_tiles(book: Book, page: Page, tiles: list[tuple[str, str, str]]) -> None:
    spans = [(1, 1), (2, 2), (4, 2), (6, 2)] if len(tiles) == 4 else [(1, 1), (2, 2), (4, 4)]
    for (title, figure, note), (left, width) in zip(tiles, spans, strict=True):
        top, middle, bottom = page.area(FIRST_ROW, left, 3, width).rows()
        page.write(top.cell(), [title])
        page.merge(top, looks.TILE_LABEL)
        page.formula(middle.cell(), _if_number(figure, figure))
        figures = book.unit_figures if title == "Units placed" else book.value_figures
        page.merge(
            middle, looks.TILE_FIGURE, figures.signed_code if title.startswith("With") else figures.code
        )
        page.follow_edits(middle.cell(), figures)
        page.formula(bottom.cell(), f'=IF(ISNUMBER(Optimum),{note},"")')
        page.merge(bottom, looks.TILE_NOTE)
    for offset, height in enumerate((24, 34, 26, 9)):
        page.heighten(FIRST_ROW + offset, height)


def _if_number(test: object, shown: object, otherwise: str = MISSING) -> str:
    return f'=IF(ISNUMBER({test}),{shown},"{otherwise}")'
