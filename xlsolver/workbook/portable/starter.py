"""The starter workbook: the portable functions, each at work on an example that can be typed over."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from openpyxl.styles import Font
from openpyxl.worksheet.datavalidation import DataValidation

from xlsolver.lambdas.names import parameters_of
from xlsolver.model.schedule.apportionment import METHODS
from xlsolver.udfs import ERROR_PREFIX
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.charts import add_bar_chart
from xlsolver.workbook.figures import FigureFormat
from xlsolver.workbook.page import Page
from xlsolver.workbook.portable.template import finish_with_names
from xlsolver.workbook.sheets import WARNING_SIGN, BookKind, Sheets
from xlsolver.workbook.styles import Style
from xlsolver.xlsx.format_version import SECOND_FORMAT

SHEETS = ("Start", "Steps", "Totals", "List", "Bill", "Stock", "Shares", "Functions")
WHOLE, TENTHS, CENTS = FigureFormat(0), FigureFormat(1), FigureFormat(2)
CODE = Style(Font(name="Consolas", family=3, size=10, color=styles.BLUE), styles.HINT.alignment)
WRAPPED_CODE = replace(styles.LABEL, font=CODE.font)
ANSWER = replace(styles.CHOSEN, font=styles.CAPTION.font)
ROW_LABEL = replace(styles.LABEL, font=styles.ROW_HEADING.font)

RETURNS: list[list[Any]] = [
    ["Budget", "Search", "Social", "Radio", "Events", "Print"],
    [10, 42, 30, 12, 5, 21],
    [20, 71, 56, 30, 18, 37],
    [30, 92, 75, 58, 52, 48],
    [40, 106, 88, 84, 101, 55],
    [50, 115, 96, 99, 124, 59],
    [60, 120, 101, 107, 135, 61],
]
PROJECTS: list[list[Any]] = [
    ["Project", "Value", "Cost"],
    ["New warehouse", 620, 480],
    ["Web shop", 410, 250],
    ["Solar roof", 300, 220],
    ["Second shift", 270, 150],
    ["Fleet renewal", 390, 340],
    ["Staff training", 120, 60],
    ["Call centre", 230, 190],
]
REGIONS: list[list[Any]] = [
    ["Region", "People"],
    ["North", 47_000],
    ["South", 31_500],
    ["East", 15_800],
    ["West", 9_200],
]
PORTS: list[list[Any]] = [["Port", "Delay"], ["Harbour", 20], ["Estuary", 12], ["Island", 15], ["Lagoon", 30]]
RECEIPT: list[list[Any]] = [["Item", "Amount"], ["Food", 14.99], ["Home", 9.99], ["Pets", 12.38], ["Other", 2.5]]
STORES: list[list[Any]] = [
    ["Store", "Sold a day", "On hand"],
    ["North", 20, 80],
    ["South", 16, 20],
    ["East", 20, 260],
    ["West", 30, 50],
    ["Mall", 14, 120],
    ["Quay", 10, 0],
]
# What each function gives, and a known answer. It refers to no cell, so the sheet can be copied to another workbook.
GUIDE = {
    "DP.ALLOCATE": ("The best plan", "INDEX(DP.ALLOCATE({5,3;8,9;9,11},3),1,2)=2"),
    "DP.VALUE": ("What the best plan is worth", "DP.VALUE({5,3;8,9;9,11},3)=14"),
    "DP.POLICY": ("The best plan, step by step", "INDEX(DP.POLICY({5,3;8,9;9,11},3),3,5)=9"),
    "DP.STAGE": ("The working for one destination", "INDEX(DP.STAGE({5,3;8,9;9,11},1),5,6)=14"),
    "DP.FRONTIER": ("The best plan for every total", "INDEX(DP.FRONTIER({5,3;8,9;9,11}),5,2)=14"),
    "DP.EVALUATE": ("What your own plan is worth", "DP.EVALUATE({5,3;8,9;9,11},{2,1})=11"),
    "DP.PICK": ("Which rows of a list to take", "SUM(DP.PICK({6,5,4},{5,3,3},6)*{6,5,4})=9"),
    "DP.SPLIT": ("Shares: a larger weight gets more", "INDEX(DP.SPLIT({3,1},14,,,,2,{0,2}),1,1)=12"),
    "DP.SCHEDULE": ("Shares: a larger weight gets less", "INDEX(DP.SCHEDULE({3,1},8),1,1)=2"),
}
UNTESTED = "not yet tested"
ARGUMENTS = {
    "returns": "A row for each amount and a column for each destination. It may have a row of names, and a first "
    "column of amounts headed Units, Budget or the like. A blank is not on offer.",
    "total": "What there is to divide. If skipped: the largest amount.",
    "units": "The amount of each row, if returns has no such column. If skipped: 1, 2, 3 and so on.",
    "minimum, maximum": "Bounds: one number for all, or one for each. A blank is no bound.",
    "objective": '"max" (if skipped) or "min".',
    "spend": '"all" (if skipped) uses the total exactly. "at_most" may leave some over.',
    "method": '"largest_remainder" (if skipped), "dhondt", "sainte_lague", "nearest" or "exact".',
    "step": "What the shares are multiples of, such as 0.01 or 12. If skipped: 1 for a whole total, else a cent.",
    "held": "What each has already. The shares are then what to add.",
}
PROBLEM = "Total,,Minimum,Maximum,Objective,Spend"


def make_starter() -> bytes:
    book = Sheets(BookKind.TEMPLATE, SHEETS, SECOND_FORMAT)
    _draw_start(book)
    _draw_steps(book)
    _draw_totals(book)
    _draw_list(book)
    _draw_bill(book)
    _draw_stock(book)
    _draw_shares(book)
    _draw_guide(book)
    return finish_with_names(book)


def _draw_start(book: Sheets) -> None:
    page = _page(
        book,
        "Start",
        "Divide a budget for the best return",
        "If Excel shows Enable Editing, click it first. Then type over the yellow cells, and the plan follows. "
        "There is nothing to install, but it needs Excel 365 or 2024: the sheet Functions tests whether yours will do. "
        "All figures are made up.",
        [17, *[11] * 5, 2, 56],
    )
    page.sheet.sheet_properties.tabColor = styles.NAVY
    page.title(4, "What each amount would earn")
    table = _inputs(page, 5, RETURNS)
    names = table.row(0).moved(right=1).sized(width=table.width - 1)
    lines = (names.moved(down=table.height + offset) for offset in range(1, 20))
    minimum, maximum, total = next(lines), next(lines), next(lines).cell()
    _line(page, minimum, "At least", styles.INPUT)
    _line(page, maximum, "At most", styles.INPUT, [None, None, 30, None, None])
    _line(page, total, "Total to divide", styles.INPUT, [120])
    objective, spend = total.moved(right=2), total.moved(right=4)
    _choice(page, objective, "Objective", ["max", "min"], styles.ROW_HEADING)
    _choice(page, spend, "Spend", ["all", "at_most"], styles.ROW_HEADING)
    _, title, headings, plan, value, _, own_title, own, own_value = (next(lines) for _ in range(9))

    page.title(title.top, "The best plan")
    page.style(headings.before().through(headings), styles.HEADING)
    page.link(headings, names)
    _line(page, plan, "Give each", ANSWER)
    _line(page, value.cell(), "It earns", ANSWER)
    page.title(own_title.top, "A plan of your own")
    _line(page, own, "Give each", styles.INPUT, [30, 30, 20, 20, 20])
    _line(page, own_value.cell(), "It earns", styles.CHOSEN)
    for place, call in (
        (plan, f"=DP.ALLOCATE(Earnings,{PROBLEM})"),
        (value, f"=DP.VALUE(Earnings,{PROBLEM})"),
        (own_value, "=DP.EVALUATE(Earnings,Own_plan)"),
    ):
        page.heighten(place.top, 22)
        _place(page, place.cell(), call, shown_in=place.after().after())
    page.formula(page.area(3), _banner(value.cell(), own_value.cell()))
    book.style_banner(page)
    add_bar_chart(page, page.area(4, names.right + 2, title.top - 3), "The best plan", names, plan)
    _notes(
        page,
        own_value.bottom + 2,
        "Next",
        "Earnings, Total and the like are names for the yellow cells. In a formula of your own, just select the cells.",
        "For more amounts or destinations, insert rows or columns inside the table.",
        "Steps and Totals show the working behind this plan. List chooses among projects. Bill splits money to the "
        "cent, Stock tops up stores, and Shares allots seats. Functions says how to use all of this in a workbook "
        "of your own.",
    )
    _define(book, Earnings=table, Total=total, Minimum=minimum, Maximum=maximum, Own_plan=own)
    _define(book, Objective=objective, Spend=spend)
    # By these names, xlsolver solve and report read the sheet.
    returns = table.cell(1, 1).through(table)
    _define(book, Returns=returns, Units=returns.before(), Destinations=names)


def _banner(best: Area, own: Area) -> str:
    """The answer in words, or the whole of a message that stands in its way."""
    lead = f'({best}-{own})*IF(Objective="min",-1,1)'
    gain = f'IF({lead}>0,", which beats your own by "&ROUND({lead},2),"")'
    answer = f'"The best plan earns "&ROUND({best},2)&IFERROR({gain},"")&". No other within these limits does better."'
    message = f'IF({best.after()}="","This needs Excel 365 or 2024.",MID({best.after()},{len(ERROR_PREFIX) + 1},1000))'
    return f'=IF(ISNUMBER({best}),{answer},"{WARNING_SIGN} "&{message})'


def _draw_steps(book: Sheets) -> None:
    page = _page(book, "Steps", "How the plan is found", "This follows the sheet Start.", [12] * 10)
    page.caption(4, "Step by step", "What is still available when each destination's turn comes, and what it gets.")
    policy = _result(page, page.area(7, height=6, width=5), f"=DP.POLICY(Earnings,{PROBLEM})")
    top = policy.bottom + 6  # Room for more destinations.
    page.caption(
        top,
        "The working for one destination",
        "With S still available, each entry is the return on the amount at the top, plus the best that the later "
        "destinations make of the rest. f* is the row's best entry, and y* its amount.",
    )
    stage = page.area(top + 2, 2)
    _line(page, stage, "Destination", styles.INPUT, [1])
    book.define("Stage", stage)
    _result(page, page.area(top + 4, height=14, width=10), f"=DP.STAGE(Earnings,Stage,{PROBLEM})")


def _draw_totals(book: Sheets) -> None:
    explanation = "This follows the sheet Start. Gain is what each further step of the budget adds."
    page = _page(book, "Totals", "The best plan for every total", explanation, [13] * 8)
    table = _result(page, page.area(5, height=13, width=8), f"=DP.FRONTIER(Earnings,{PROBLEM})")
    page.draw_bars(table.column(2).moved(down=1))


def _draw_list(book: Sheets) -> None:
    explanation = "Which projects give the most value within the budget? Each is taken whole, or not at all."
    page = _page(book, "List", "Choose from a list", explanation, [24, 12, 12, 12, 3, 38])
    table = _inputs(page, 4, PROJECTS)
    taken, budget = table.after(), page.area(table.bottom + 2, 2)
    _line(page, budget, "Budget", styles.INPUT, [1000])
    _define(book, Values=table.column(1), Costs=table.column(2), Budget=budget)
    _beside(page, taken, "=DP.PICK(Values,Costs,Budget)")
    page.style(taken.cell(), styles.HEADING)
    page.let_text_run_on(taken.cell().after())
    page.when(taken, f"{taken.cell().address()}=1", styles.WHEN_CHOSEN)
    for offset, (label, column) in enumerate((("Value taken", 1), ("Cost taken", 2)), 1):
        _line(page, budget.moved(down=offset), label, styles.CHOSEN)
        page.formula(budget.moved(down=offset), f"=SUMPRODUCT({table.column(column)},{taken})")


def _draw_bill(book: Sheets) -> None:
    explanation = "Tax, a tip or a discount, shared by what each item cost. The shares add up to it, to the cent."
    page = _page(book, "Bill", "Split a bill to the cent", explanation, [24, 14, 14, 3, 52])
    table = _inputs(page, 4, RECEIPT, CENTS)
    amounts, total = table.cell(1, 1).through(table), page.area(table.bottom + 2, 2)
    _line(page, total, "To be shared", styles.INPUT, [1.26], CENTS)
    _define(book, Amounts=amounts, To_share=total)
    page.write(amounts.after().above(), ["Share"], styles.HEADING)
    _beside(page, amounts.after(), "=DP.SPLIT(Amounts,To_share,,,,0.01)", styles.CHOSEN, CENTS)
    _line(page, total.below(), "The shares add up to", styles.CHOSEN, figures=CENTS)
    page.formula(total.below(), f"=SUM({amounts.after()})")
    page.prose(page.line(total.top + 3), "For a refund, type a negative sum. For more items, insert rows in the table.")


def _draw_stock(book: Sheets) -> None:
    explanation = "What to send to each store, so that their stock lasts as nearly the same time as it can."
    page = _page(book, "Stock", "Top up to equal days of cover", explanation, [20, *[12] * 5, 3, 52])
    table = _inputs(page, 4, STORES)
    sold, on_hand = (table.column(column).moved(down=1).sized(height=table.height - 1) for column in (1, 2))
    before, after, sent = (on_hand.moved(right=offset) for offset in (1, 2, 3))
    delivery = page.area(table.bottom + 2, 2)
    _line(page, delivery, "Delivery to share", styles.INPUT, [360])
    _line(page, delivery.below(), "Units in a pack", styles.INPUT, [6])
    _define(book, Sold=sold, On_hand=on_hand, Delivery=delivery, Pack=delivery.below())
    page.write(before.above().sized(width=3), ["Days now", "Days after", "Send"], styles.HEADING)
    page.figures(before.through(after), TENTHS)
    for now, then, rate, stock, added in zip(before, after, sold, on_hand, sent, strict=True):
        page.formula(now, f'=IFERROR({stock}/{rate},"")')
        page.formula(then, f'=IFERROR(({stock}+{added})/{rate},"")')
    _beside(page, sent, "=DP.SPLIT(Sold,Delivery,,,,Pack,On_hand)", styles.CHOSEN)
    page.prose(page.line(delivery.top + 3), "A store that has more than its part gets nothing, and gives nothing up.")


def _draw_shares(book: Sheets) -> None:
    explanation = "Whole shares that always add up to the total, which rounding each on its own does not give."
    page = _page(book, "Shares", "Divide in proportion", explanation, [24, 18, 12, 3, 52])
    examples = (
        ("DP.SPLIT", "A larger weight gets more", REGIONS, "Seats", 25),
        ("DP.SCHEDULE", "A larger weight gets less", PORTS, "Containers", 6200),
    )
    for top, (function, title, rows, shared, quantity) in zip((4, 14), examples, strict=True):
        page.title(top, title)
        table = _inputs(page, top + 1, rows)
        weights, total = table.cell(1, 1).through(table), page.area(table.bottom + 2, 2)
        _line(page, total, f"{shared} in all", styles.INPUT, [quantity])
        _choice(page, total.below(), "Method", METHODS, ROW_LABEL)
        page.write(weights.after().above(), [shared], styles.HEADING)
        named = {rows[0][1]: weights, shared: total, f"{shared}_method": total.below()}
        _define(book, **named)
        _beside(page, weights.after(), f"={function}({','.join(named)})", styles.CHOSEN)


def _draw_guide(book: Sheets) -> None:
    page = _page(
        book,
        "Functions",
        "The functions",
        "To have them in a workbook of your own, copy this sheet into it: right-click the tab, choose Move or Copy, "
        "and tick Create a copy. Or build on this workbook. Arguments in brackets may be skipped.",
        [34, 64, 16],
    )
    # Excel shows stored results until a cell changes, so only what follows an entry says anything about this Excel.
    switch = page.area(4, 3)
    page.prose(page.area(4, width=2), "To test your Excel: enable editing, then type x in the yellow cell.", ROW_LABEL)
    page.style(switch, styles.INPUT)
    page.write(page.area(6, width=3), ["Gives", "Type", "Self-check"], styles.LABEL_HEADING)
    for row, (function, (gives, holds)) in enumerate(GUIDE.items(), 7):
        page.write(page.area(row), [gives], styles.LABEL)
        page.write(page.area(row, 2), [f"={function}({', '.join(parameters_of(function))})"], WRAPPED_CODE)
        page.style(page.area(row, 3), styles.LABEL)
        page.spill(page.area(row, 3), f'=IF({switch}="","{UNTESTED}",IF(IFERROR({holds},FALSE),"works","fails"))')
        page.heighten(row, 30)
    top = 8 + len(GUIDE)
    page.title(top, "Arguments")
    for row, (argument, meaning) in enumerate(ARGUMENTS.items(), top + 1):
        page.write(page.area(row), [argument], WRAPPED_CODE)
        page.prose(page.area(row, 2, width=2), meaning, styles.LABEL)
    _notes(
        page,
        top + len(ARGUMENTS) + 2,
        "Good to know",
        "A result spreads over the cells beside and below its formula, so leave them empty.",
        "What a function cannot answer gives #VALUE!, with the reason in the next cell.",
        "The names that start with _DP. are the functions' own parts. Leave them as they are.",
    )


def _define(book: Sheets, /, **areas: Area) -> None:
    for name, area in areas.items():
        book.define(name, area)


def _page(book: Sheets, name: str, title: str, explanation: str, widths: Sequence[int]) -> Page:
    page = book.add_page(name)
    for column, width in enumerate(widths, 1):
        page.widen(page.area(1, column), width)
    page.write(page.area(1), [title], styles.TITLE)
    page.heighten(1, 30)
    page.prose(page.line(2), explanation)
    page.heighten(3, 8)
    return page


def _inputs(page: Page, top: int, rows: Sequence[Sequence[Any]], figures: FigureFormat = WHOLE) -> Area:
    table = page.area(top, height=len(rows), width=len(rows[0]))
    page.write(table, (cell for row in rows for cell in row))
    page.figures(table, figures, styles.INPUT)
    page.style(table.row(0), styles.HEADING_INPUT)
    if isinstance(rows[1][0], str):
        page.style(table.column(0), styles.LABEL_INPUT)
        page.style(table.cell(), styles.LABEL_HEADING_INPUT)
    return table


def _line(
    page: Page, area: Area, label: str, style: Style, values: Sequence[Any] | None = None, figures: FigureFormat = WHOLE
) -> None:
    page.write(area.before(), [label], ROW_LABEL)
    page.figures(area, figures, style)
    if values:
        page.write(area, values)


def _choice(page: Page, cell: Area, label: str, words: Sequence[str], label_style: Style) -> None:
    page.write(cell.before(), [label], label_style)
    page.write(cell, words[:1], styles.INPUT)
    page.sheet.add_data_validation(DataValidation(type="list", formula1=f'"{",".join(words)}"', sqref=cell.address()))


def _place(page: Page, anchor: Area, call: str, shown_in: Area) -> None:
    """The formula, and its text for the reader to see."""
    page.spill(anchor, call)
    page.let_text_run_on(anchor.after())
    page.write(shown_in, [call], CODE)


def _result(page: Page, table: Area, call: str) -> Area:
    page.figures(table, WHOLE)
    page.style(table.row(0), styles.HEADING)
    page.heighten(table.top - 1, 22)
    _place(page, table.cell(), call, shown_in=table.cell().above())
    return table


def _beside(page: Page, column: Area, call: str, style: Style = styles.FIGURE, figures: FigureFormat = WHOLE) -> None:
    page.figures(column, figures, style)
    _place(page, column.cell(), call, shown_in=column.cell(1).moved(right=2))


def _notes(page: Page, top: int, title: str, *notes: str) -> None:
    page.title(top, title)
    for row, note in enumerate(notes, top + 1):
        page.prose(page.line(row), note)
