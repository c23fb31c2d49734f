"""The sheet Summary of a list. Its formulas only show what the other sheets hold."""

from collections.abc import Sequence

from xlsolver.tables.cells.kinds import as_label
from xlsolver.workbook import styles
from xlsolver.workbook.alternatives import NEXT_BEST, Entries, PlanCells, draw_next_best, runner_up_tile
from xlsolver.workbook.area import Area
from xlsolver.workbook.choice import IS_RANKED_BY_VALUE
from xlsolver.workbook.figures import FigureFormat, widest
from xlsolver.workbook.lists.book import ListBook
from xlsolver.workbook.page import Page
from xlsolver.workbook.summary import Tile, draw_tiles

FIGURE_COLUMNS = 5
WIDEST_COLUMN = 22
LONGEST_OPENING_LIST = 20


def draw_summary(book: ListBook, ranking: Sequence[PlanCells]) -> tuple[Area, str]:
    """Returns the area of its tables, and a formula's term for a sentence on the plan."""
    page, top = book.start_summary("choice", _widths(book))
    taken_count = book.working_area("Rows taken", 1)
    book.formula(taken_count, '=COUNTIF(Taken,">0")')

    # A long list would bury what follows it, so then it comes last.
    list_comes_first = book.count <= LONGEST_OPENING_LIST
    place = _draw_taken(book, page, top, taken_count).below().below() if list_comes_first else top
    place, limits = book.draw_limits(page, place, book.found.best.shadow_prices)
    tiles = [book.value_tile(), _taken_tile(book, taken_count), *limits]
    if len(ranking) > 1:
        entries = Entries(book.problem.names, book.list_column(0), book.quantity_figures, are_swapped=True)
        title = "Other plans that meet the rules" if book.problem.goal_kind == "none" else NEXT_BEST
        next_best = draw_next_best(book, page, place, entries, ranking, title)
        if book.problem.goal_kind not in ("none", "closest"):
            tiles.append(runner_up_tile(book, next_best.row(0), shows_lead=IS_RANKED_BY_VALUE))
        place = next_best.below().below()
    draw_tiles(book, tiles)
    place = book.draw_notes(page, place)
    if not list_comes_first:
        place = _draw_taken(book, page, place, taken_count).below()
    return top.through(place.above()), f'"It takes "&{taken_count}&" of the {book.count:,} rows."'


def _shown_columns(book: ListBook) -> list[int]:
    """Those that the goal and the rules use come first, if there are too many."""
    goal = [term.column for term in book.table.goal.terms]
    wanted = dict.fromkeys([*goal, *book.table.figures, *book.table.grouping_columns, *range(len(book.columns))])
    return sorted([column for column in wanted if column][:FIGURE_COLUMNS])


def _widths(book: ListBook) -> list[float]:
    widths = [book.copy.name_width, book.quantity_figures.width]
    for column in _shown_columns(book):
        figures = book.copy.figures_in(column)
        needed = figures.width if figures else widest(map(as_label, book.columns[column])) + 3
        widths.append(min(max(needed, widest(book.copy.headings[column].split()) + 3), WIDEST_COLUMN))
    return widths


def _draw_taken(book: ListBook, page: Page, place: Area, taken_count: Area) -> Area:
    """Draw from the row `place` down, and return the table. Two of its rows are headings, and the second moves."""
    page.title(place.top, "What is taken, and what is left")
    columns = _shown_columns(book)
    table = place.moved(down=2).sized(height=book.count + 2)
    headings, sources = table.above(), _sources(book, taken_count)
    page.style(headings, styles.HEADING)
    page.style(table, styles.FIGURE)
    page.write(headings.column(1), ["How many"])
    page.figures(table.column(1), book.quantity_figures)
    shown = {0: table.column(0)} | {column: table.column(place) for place, column in enumerate(columns, 2)}
    for column, area in shown.items():
        page.link(area.above(), book.list_column(column).above())
        page.fit(area.above(), [book.copy.headings[column]], scale=1.06)
        if figures := book.copy.figures_in(column):
            page.figures(area, figures)
        else:
            page.style(area, styles.INDENTED_LABEL if column else styles.LABEL)
            page.style(area.above(), styles.REMARK_HEADING if column else styles.LABEL_HEADING)

    order = sorted(range(book.count), key=lambda row: not book.found.best.taken[row])
    order.insert(sum(map(bool, book.found.best.taken)), -1)
    for line, source, row in zip(table.rows(), sources, [-1, *order], strict=True):
        section = f'"Taken: "&{taken_count}' if line.top == table.top else f'"Left: "&({book.count}-{taken_count})'
        for column, area in shown.items():
            entry, cell = f"INDEX({book.list_column(column).pinned()},{source})", area.row(line.top - table.top)
            otherwise = '""' if column else f'IF({book.has_plan},{section},"")'
            page.formula(cell, f'=IF({source}=0,{otherwise},IF({entry}="","",{entry}))')
            if row >= 0 and not book.copy.figures_in(column):
                page.fit(cell, [as_label(book.columns[column][row])])
        quantity = f"INDEX(Taken,{source})"
        page.formula(line.column(1), f'=IF({source}=0,"",IF(N({quantity})>0,{quantity},""))')
        if row < 0:
            page.keep_together(line.sized(height=2))

    name, quantity = table.cell().address("$"), table.cell(0, 1).address("$")
    left = f'"Left: "&({book.count}-COUNT({table.column(1).address("$", "$")}))'
    page.when(table, f"OR(ROW({name})={table.top},{name}={left})", styles.WHEN_BEST)
    page.when(table, f'AND({quantity}="",ROW({name})>{table.top},{name}<>{left})', styles.WHEN_LEFT)
    if book.count > LONGEST_OPENING_LIST:
        page.repeat_in_print(headings)
    return table


def _sources(book: ListBook, taken_count: Area) -> Area:
    """For each row of the table, the number of the list's row that it shows, or 0."""
    taken, left = book.working_area("Taken and left so far", book.count, 2).columns()
    for number, (quantity, so_far) in enumerate(zip(book.named["Taken"], taken, strict=True), 1):
        book.formula(so_far, f"=N({so_far.above()})+IF(ISNUMBER({quantity}),IF({quantity}>0,1,0),0)")
        book.formula(so_far.after(), f"={number}-{so_far}")
    sources = book.working_area("Row to show", book.count + 2)
    count = taken_count.pinned()
    for place, source in enumerate(sources):
        among_taken, among_left = f"MATCH({place},{taken.pinned()},0)", f"MATCH({place - 1}-{count},{left.pinned()},0)"
        row = f"IF({place}<={count},{among_taken},IF({place - 1}={count},0,{among_left}))" if place else "0"
        book.formula(source, f"=IF({book.has_plan},{row},0)")
    return sources


def _taken_tile(book: ListBook, taken_count: Area) -> Tile:
    return Tile("Taken", f'IF({book.has_plan},{taken_count},"")', FigureFormat(0), f'"of {book.count:,} in the list"')
