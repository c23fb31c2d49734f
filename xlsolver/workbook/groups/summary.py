"""The sheet Summary of a grouping: each group's totals as bars against its capacity, and its members in words."""

from collections.abc import Sequence

from xlsolver.tables.groups.results import Totals
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.charts import add_bar_chart
from xlsolver.workbook.figures import FigureFormat, figures_for, widest
from xlsolver.workbook.groups.book import GroupBook
from xlsolver.workbook.list_sheet import entries_in
from xlsolver.workbook.page import Page
from xlsolver.workbook.sheets import BookKind
from xlsolver.workbook.summary import Tile, draw_tiles

MOST_TOTALS = 3
# More groups get bars in their cells, since a page's end would cut a chart. They also come after the limits.
MOST_CHARTED = 25
FEWEST_CHART_ROWS = 7
BAR_HEIGHT = 20
MOST_NAMED = 40
WIDEST_HEADING = 22


def draw_summary(book: GroupBook) -> tuple[Area, str]:
    """Returns the area of its tables, and a formula's term for a sentence on the plan."""
    shown = _totals_to_show(book.totals)
    width = min(max(max(_figures(it).width, widest(it.heading.split()) + 3) for it in shown), WIDEST_HEADING)
    name_width = book.groups.name_width if book.groups else 0
    page, top = book.start_summary("grouping", [name_width, 0, width, width, 17, 17, 17])
    numbers = book.group_numbers(book.named["Plan"])
    names, counts = _groups(book, numbers)

    place, is_long = top, book.room > MOST_CHARTED
    if is_long:
        place, limits = book.draw_limits(page, place)
    for totals in shown:
        place = _draw_totals(book, page, place, totals, numbers, names, counts)
    place = _draw_members(book, page, place, numbers, names, counts)
    if not is_long:
        place, limits = book.draw_limits(page, place)

    used, rows, whole = book.working_area("Groups used", 1), len(book.plan), FigureFormat(0)
    book.formula(used, f'=IF({book.has_plan},COUNTIF({counts},">0"),"")')
    offered = f'IF(COUNT(Groups)+{int(bool(book.groups))}=0,"as few as will do","of "&COUNT({counts})&" in all")'
    sizes = f'IF(MIN({counts})=MAX({counts}),"",MIN({counts})&" to ")&MAX({counts})&" in a group"'
    tiles = [
        Tile("Groups used", str(used), whole, offered),
        Tile("Rows placed", f'IF({book.has_plan},{rows},"")', whole, sizes),
    ]
    draw_tiles(book, [book.value_tile(), *tiles, *limits])
    place = book.draw_notes(page, place)
    return top.through(place.above()), f'"It puts the {rows:,} rows into "&{used}&IF({used}=1," group."," groups.")'


def _totals_to_show(totals: Sequence[Totals]) -> list[Totals]:
    """Every table has the count. It gets bars of its own only if nothing else is added up."""
    count, *columns = totals
    return sorted(columns, key=lambda it: not _has_capacity(it))[:MOST_TOTALS] or [count]


def _has_capacity(totals: Totals) -> bool:
    return any(capacity is not None for capacity in totals.capacities)


def _figures(totals: Totals) -> FigureFormat:
    return figures_for([*totals.totals, *filter(None, totals.capacities)])


def _groups(book: GroupBook, numbers: Area) -> tuple[Area, Area]:
    """Each group's name and its count of rows. Both are "" in the room for further groups."""
    names, counts = book.working_area("The groups", book.room, 2).columns()
    there_are = "IF(ISNUMBER(Groups),Groups,MAX(Plan))" if book.kind is BookKind.TEMPLATE else str(book.room)
    for number, (name, count) in enumerate(zip(names, counts, strict=True), 1):
        if book.groups:
            book.formula(name, f'={entries_in(book.named["Groups"], 0).row(number - 1)}&""')
        else:
            book.formula(name, f'=IF({number}<={there_are},"Group {number}","")')
        book.formula(count, f'=IF(AND({book.has_plan},{name}<>""),COUNTIF({numbers.pinned()},{number}),"")')
    if book.kind is BookKind.TEMPLATE and not book.groups:
        advice = "To lay it out anew, save this file and run xlsolver template on it."
        message = f"There are more groups than the {book.room} that the first sheet has room for. {advice}"
        book.checks.require("Room for the groups", f"{there_are}<={book.room}", message)
    return names, counts


def _draw_totals(
    book: GroupBook, page: Page, place: Area, totals: Totals, numbers: Area, names: Area, counts: Area
) -> Area:
    """Draw from the row `place` down, and return the next free row."""
    capacities = _capacities(book, totals) if _has_capacity(totals) else None
    is_count = totals.column is None
    page.title(place.top, f"{'Rows' if is_count else totals.heading} in each group")
    headings = ["Group", "Rows", *[totals.heading] * (not is_count), *["Capacity"] * bool(capacities)]
    table = page.area(place.top + 2, 1, book.room, len(headings))
    loads, limits = table.column(2 - is_count), table.column(-1) if capacities else None
    _head(page, table, headings)
    page.link(table.column(0), names)
    page.link(table.column(1), counts)
    page.figures(table.column(1), FigureFormat(0))
    page.figures(loads.through(table), _figures(totals))
    for number, (load, count) in enumerate(zip(loads, table.column(1), strict=True), 1):
        if totals.column is not None:
            figures = book.list_column(totals.column).pinned()
            page.formula(load, f'=IF({count}="","",ROUND(SUMIF({numbers.pinned()},{number},{figures}),9))')
        if capacities:
            page.formula(load.after(), f'=IF({count}="","",{capacities[number - 1]})')

    if book.room > MOST_CHARTED or min(totals.totals) < 0:
        _draw_bars_in_cells(page, table, loads, limits)
        return place.moved(down=table.height + 3)
    for line in table.rows():
        page.heighten(line.top, BAR_HEIGHT)
    beside = table.above().after().sized(max(table.height + 2, FEWEST_CHART_ROWS), place.width - table.width)
    page.keep_together(place.through(beside))
    title = f"{totals.heading}{', against the capacity in grey' * bool(capacities)}"
    add_bar_chart(page, beside, title, table.column(0), loads, limits)
    return place.moved(down=beside.height + 2)


def _draw_bars_in_cells(page: Page, table: Area, loads: Area, limits: Area | None) -> None:
    if limits is None:
        page.draw_bars(loads)
        return
    shares = table.after()
    page.write(shares.above(), ["Used"], styles.HEADING)
    for share, load, limit in zip(shares, loads, limits, strict=True):
        page.formula(share, f'=IF(N({limit})>0,{load}/{limit},"")')
    page.style(shares, styles.FIGURE, "0%")
    page.draw_bars(shares, full=1)


def _capacities(book: GroupBook, totals: Totals) -> list[str] | None:
    """A formula's term for each group. A template's rules can change, so there it holds only while one says so."""
    if book.kind is not BookKind.TEMPLATE:
        cells = book.working_area("Capacity", book.room)
        book.write(cells, totals.capacities)
        return [f'IF({cell}="","",{cell})' for cell in cells]
    columns = book.groups.columns if book.groups else []
    source = next((column for column, cells in enumerate(columns) if cells == totals.capacities), None)
    if source is None and len(set(totals.capacities)) > 1:
        return None
    subject = '"count"' if totals.column is None else str(book.list_column(totals.column).above())
    opening = f'SUBSTITUTE({subject}," ","")&"="'
    bounds = book.working_area("Capacity by each rule", book.checked_rules.height)
    for cell, line in zip(bounds, book.checked_rules.rows(), strict=True):
        rule, bound = f'SUBSTITUTE({line.cell()}," ","")', line.column(2)
        for sign in ("<=", "≤", "atmost"):
            rule = f'SUBSTITUTE({rule},"{sign}","=")'
        rest = f"MID({rule},LEN({opening})+1,255)"
        if source is None:
            is_the_bound = f"ISNUMBER(VALUE(LEFT({rest},1)))"
        else:
            heading = f'SUBSTITUTE({book.named["Groups"].cell(0, source)}," ","")&"pergroup"'
            is_the_bound = f"LEFT({rest},LEN({heading}))={heading}"
        holds = f'LEFT({rule},LEN({opening}))={opening},ISERROR(SEARCH(" where ",{line.cell()})),{is_the_bound}'
        book.formula(cell, f'=IFERROR(IF(AND({holds}),{bound},""),"")')
    if source is None:
        return [f'IF(COUNT({bounds})=0,"",MIN({bounds}))'] * book.room
    return [f'IF(OR(COUNT({bounds})=0,{cell}=""),"",{cell})' for cell in entries_in(book.named["Groups"], source)]


def _draw_members(book: GroupBook, page: Page, place: Area, numbers: Area, names: Area, counts: Area) -> Area:
    """Each row of the list adds its name to the words of the last row before it in the same group."""
    keys, words = book.working_area("Members so far", numbers.height, 2).columns()
    base = numbers.height + 1
    for key, so_far, group, name in zip(keys, words, numbers, book.list_column(0), strict=True):
        book.formula(key, f"={group}*{base}+COUNTIF({numbers.through(group)},{group})")
        before, order = keys.above().through(key.above()), f"MOD({key},{base})"
        earlier = f"INDEX({before.after()},MATCH({key}-1,{before},0))"
        book.formula(so_far, f'=IF({order}=1,{name}&"",IF({order}>{MOST_NAMED},"",{earlier}&", "&{name}))')

    page.title(place.top, "The members of each group")
    table = place.moved(down=2).sized(height=book.room)
    _head(page, table.column(0), ["Group"])
    page.write(table.above().column(1), ["Members"])
    page.merge(table.above().column(1).through(table.above()), styles.REMARK_HEADING)
    page.link(table.column(0), names)
    members = [members[:MOST_NAMED] for members in book.grouping.members.values()]
    longest = max(members, key=lambda names: len(", ".join(names)))
    for number, (line, count) in enumerate(zip(table.rows(), counts, strict=True), 1):
        cell, last = line.column(1), f"{number * base}+MIN({count},{MOST_NAMED})"
        more = f'IF({count}>{MOST_NAMED}," and "&({count}-{MOST_NAMED})&" more, on the sheet List","")'
        listed = f"INDEX({words.pinned()},MATCH({last},{keys.pinned()},0))&{more}"
        page.formula(cell, f'=IF({count}="","",IF({count}=0,"Empty",{listed}))')
        page.merge(cell.through(line), styles.INDENTED_LABEL)
        known = longest if book.kind is BookKind.TEMPLATE else members[number - 1]
        page.fit(
            cell.through(line), [", ".join(known) + " and 99 more, on the sheet List" * (len(known) == MOST_NAMED)]
        )
    return table.below().below()


def _head(page: Page, table: Area, headings: Sequence[str]) -> None:
    page.write(table.above(), headings, styles.HEADING)
    page.fit_each(table.above(), headings)
    page.style(table.above().cell(), styles.LABEL_HEADING)
    page.style(table.column(0), styles.LABEL)
