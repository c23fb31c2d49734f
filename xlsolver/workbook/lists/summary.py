"""The sheet Summary of a list. Its formulas only show what the other sheets hold.

The first sheet's table of the list's rows: those that are taken, and then those that are left.
"""

import math
from typing import NamedTuple

from xlsolver.tables.cells.kinds import as_label
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.figures import Figures, widest
from xlsolver.workbook.lists.book import Gain, ListBook
from xlsolver.workbook.lists.case import grouping_columns
from xlsolver.workbook.lists.choice import HEADINGS, format_rules, widest_figure
from xlsolver.workbook.lists.plans import draw_next_best
from xlsolver.workbook.page import Page, draw_notes
from xlsolver.workbook.returns import summary
from xlsolver.workbook.returns.summary import COLUMNS, Tile
from xlsolver.workbook.sheets import BANNER, FIRST_ROW, WARNING_SIGN, Kind

FIGURE_COLUMNS = 5
WIDEST_COLUMN = 22


def shown_columns(book: ListBook) -> list[int]:
    """Those that the goal and the rules use come first, if there are too many."""
    goal = [term.column for term in book.table.goal.terms]
    wanted = dict.fromkeys([*goal, *book.table.figures, *grouping_columns(book.table), *range(len(book.columns))])
    return sorted([column for column in wanted if column][:FIGURE_COLUMNS])


def widen_for_columns(book: ListBook, page: Page) -> None:
    for place, column in enumerate(shown_columns(book), 3):
        figures = book.figures_in(column)
        needed = figures.width if figures else widest(map(as_label, book.columns[column])) + 3
        page.widen(page.area(1, place), min(max(needed, widest(book.headings[column].split()) + 3), WIDEST_COLUMN))


def draw_taken(book: ListBook, page: Page, place: Area, taken_count: Area) -> Area:
    """Draw from the row `place` down, and return the table. Two of its rows are headings, and the second moves."""
    page.title(place.top, "What is taken, and what is left")
    columns = shown_columns(book)
    table = place.moved(down=2).sized(height=book.count + 2)
    headings, sources = table.above(), _sources(book, taken_count)
    page.style(headings, styles.HEADING)
    page.style(table, styles.FIGURE)
    page.write(headings.column(1), ["How many"])
    page.figures(table.column(1), book.quantity_figures)
    shown = {0: table.column(0)} | {column: table.column(place) for place, column in enumerate(columns, 2)}
    for column, area in shown.items():
        page.link(area.above(), book.list_column(column).above())
        page.fit(area.above(), [book.headings[column]], scale=1.06)
        if figures := book.figures_in(column):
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
            otherwise = '""' if column else f'IF(ISNUMBER(Optimum),{section},"")'
            page.formula(cell, f'=IF({source}=0,{otherwise},IF({entry}="","",{entry}))')
            if row >= 0 and not book.figures_in(column):
                page.fit(cell, [as_label(book.columns[column][row])])
        quantity = f"INDEX(Taken,{source})"
        page.formula(line.column(1), f'=IF({source}=0,"",IF(N({quantity})>0,{quantity},""))')
        if row < 0:
            page.keep_together(line.sized(height=2))

    name, quantity = table.cell().address("$"), table.cell(0, 1).address("$")
    left = f'"Left: "&({book.count}-COUNT({table.column(1).address("$", "$")}))'
    page.when(table, f"OR(ROW({name})={table.top},{name}={left})", styles.WHEN_BEST)
    page.when(table, f'AND({quantity}="",ROW({name})>{table.top},{name}<>{left})', styles.WHEN_LEFT)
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
        book.formula(source, f"=IF(ISNUMBER(Optimum),{row},0)")
    return sources


BINDS, NO_ROOM = "Binds", "No room"
LONGEST_OPENING_LIST = 20


class Results(NamedTuple):
    """`rules` has DPCHECK's rows for the best plan. `values` and `plans` have a column for each of the best plans."""

    rules: Area
    values: Area
    plans: Area


def draw_summary(book: ListBook, results: Results, nature: str, out_of_date: Area | None = None) -> Area:
    """Returns the cell that counts the rows taken."""
    page = book.add_page("Summary")
    page.sheet.sheet_properties.tabColor = styles.NAVY
    page.sheet.page_setup.orientation = "portrait"
    longest_rule = widest(rule.text for rule in book.problem.rules) + 3
    page.widen(page.area(1), max(28, book.name_width, min(longest_rule, 40)))
    page.widen(page.area(1, 2, width=COLUMNS - 1), max(13, widest_figure(book)))
    page.widen(page.area(1, COLUMNS - 1), 16)
    widen_for_columns(book, page)
    book.head(page, "The best choice", nature)
    page.freeze(page.area(4))

    taken_count, numbers = book.working_area("Rows taken", 1), book.working_area("Number", book.count)
    book.formula(taken_count, '=COUNTIF(Taken,">0")')
    book.write(numbers, range(1, book.count + 1))

    # A long list would bury what follows it, so then it comes last.
    list_comes_first = book.count <= LONGEST_OPENING_LIST
    place = top = page.area(FIRST_ROW + len(summary.ROW_HEIGHTS), width=COLUMNS)
    if list_comes_first:
        place = draw_taken(book, page, place, taken_count).below().below()
    limits = _draw_limits(book, page, place, results.rules)
    place = limits.below().below()
    shown = [_value_tile(book), _taken_tile(book, taken_count), _limits_tile(book, limits)]
    if results.plans.width > 1:
        next_best = draw_next_best(book, page, place, results.values, results.plans, numbers)
        shown.append(summary.runner_up_tile(book.value_figures, next_best.row(0), None))
        place = next_best.below().below()
    summary.draw_tiles(page, shown)
    place = draw_notes(page, place, [book.reading_note, *book.notes])
    if not list_comes_first:
        heading = draw_taken(book, page, place, taken_count).above()
        page.repeat_in_print(heading)
        place = place.moved(down=book.count + 4)
    if out_of_date:
        is_stale = f'LEFT({BANNER.address("$", "$")},1)="{WARNING_SIGN}"'
        page.when(page.area(FIRST_ROW + 1, width=COLUMNS), is_stale, styles.WHEN_STALE)
        page.when(top.through(place.above()), is_stale, styles.WHEN_STALE)
    return taken_count


def _draw_limits(book: ListBook, page: Page, place: Area, rules: Area) -> Area:
    is_report = book.kind is not Kind.TEMPLATE
    page.title(place.top, "How much of each limit is used")
    explanation = "A rule for several rows or groups shows where it is tightest."
    page.prose(place.below(), explanation + " A rule binds if the best plan would be better without it." * is_report)
    table = place.moved(down=3).sized(height=rules.height)
    page.write(table.above(), [*HEADINGS, "Used", "Gain without it" * is_report, ""], styles.HEADING)
    page.style(table.above().cell(), styles.LABEL_HEADING)
    format_rules(book, page, table)
    gains = iter(book.found.gains)
    for line, source in zip(table.rows(), rules.rows(), strict=True):
        rule, reached, bound, spare, used, gain, verdict = line
        for cell, origin in zip(line.sized(width=len(HEADINGS)), source, strict=True):
            page.formula(cell, f'=IF(ISNUMBER(Optimum),IF({origin}="","",{origin}),"")')
        # A template's rules can change, so the kind of rule is told from its row.
        is_a_floor = f'LEN({rule})>LEN(SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({rule},">",""),"≥","")," steps ",""))'
        is_a_ceiling = f"AND(NOT({is_a_floor}),{bound}>0,{reached}>=0,ABS({bound}-{reached}-{spare})<={bound}*1E-9)"
        page.formula(used, f'=IF(ISNUMBER({bound}),IF({is_a_ceiling},{reached}/{bound},""),"")')
        page.sheet[used.address()].number_format = "0%"
        found = next(gains, None)
        page.write(gain, [found and _shown(book, found)])
        page.sheet[gain.address()].number_format = book.value_figures.code
        if found and found.amount > 0:
            page.write(verdict, [BINDS])
        else:
            page.formula(verdict, f'=IF(N({used})=1,"{NO_ROOM}","")')
    page.draw_bars(table.column(4), full=1)
    marked = f'{table.cell(0, -1).address("$")}="{BINDS if is_report else NO_ROOM}"'
    page.when(table.column(-1), marked, styles.WHEN_CHOSEN)
    page.keep_together(place.through(table))
    return table


def _shown(book: ListBook, gain: Gain) -> float | str:
    if gain.amount == math.inf:
        return "No end"
    return gain.amount if gain.is_proven else f"≥ {book.value_figures.spelt(gain.amount)}"


def _value_tile(book: ListBook) -> Tile:
    return Tile("Value of the best plan", "Optimum", book.value_figures, 'Goal&": no other plan does better"')


def _taken_tile(book: ListBook, taken_count: Area) -> Tile:
    return Tile("Taken", f'IF(ISNUMBER(Optimum),{taken_count},"")', Figures(0), f'"of {book.count:,} in the list"')


def _limits_tile(book: ListBook, limits: Area) -> Tile:
    title, word = ("Limits with no room", NO_ROOM) if book.kind is Kind.TEMPLATE else ("Limits that bind", BINDS)
    count = f'IF(ISNUMBER(Optimum),COUNTIF({limits.column(-1)},"{word}"),"")'
    return Tile(title, count, Figures(0), f'"of "&COUNT({limits.column(1)})&" in all"')
