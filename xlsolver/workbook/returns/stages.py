"""The sheet Stages: a table of equation 7 for each destination, from the last back to the first.

A report's small tables stand one below the other, as in the paper. Large ones stand side by side, under headings
that stay in view. So do a template's, whose rows need the whole sheet to grow into.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.page import Page
from xlsolver.workbook.printing import FEWEST_LAST_ROWS, PAGE_WIDTH, print_in_strips, print_only
from xlsolver.workbook.returns.book import ReturnsBook
from xlsolver.workbook.sheets import FIRST_ROW, BookKind

# The title, the explanation, what is available, R(y) and the headings.
ROWS_ABOVE_A_BODY = 5
FIRST_BODY_ROW = FIRST_ROW + ROWS_ABOVE_A_BODY
SPARE_ROWS_IN_VIEW = 2
MOST_STACKED_ROWS = 36
# In digits' widths.
USUAL_STACKED_WIDTH = 120
UPRIGHT_PAGE_WIDTH = 150
ROWS_ON_A_TURNED_PAGE = 44
PAPER_STAGES = 6
HIGHLIGHTED_ROWS = 5000
# A factor that lifts an amount just clear of floating-point noise.
NEARLY = "1.000000001"
READING_GUIDE = (
    "S is what is left to divide, y what this destination gets, f* the row's best value, y* its amount. "
    "Each row's best entry is bold; the entries on the path of the optimal policy are boxed."
)


@dataclass(frozen=True)
class StageSize:
    """The rows and the columns of y that a table has now, and those to keep free for edits."""

    rows: int
    amounts: int
    room_for_rows: int
    room_for_amounts: int


def leave_stages_out(book: ReturnsBook, reason: str) -> None:
    book.notes.append(f"The stage tables are left out: {reason}")


def stage_headings(amounts: list[float]) -> list[str | float]:
    return ["S", *amounts, "f*", "y*"]


def draw_stages(book: ReturnsBook, sizes: Sequence[StageSize], policy: Area) -> list[Area]:
    """Defines `Stage_1`.. and returns each body, from stage 1 on: S, f(S, y) for each y, f*, y*."""
    page = book.add_page("Stages")
    bodies = _place_stages(book, page, sizes[::-1])[::-1]
    guide = READING_GUIDE + (" A grey row lies one step past the total." if book.kind is BookKind.LIVE else "")
    book.head(page, "Stage tables", guide)
    for stage, (body, size) in enumerate(zip(bodies, sizes, strict=True), 1):
        if book.kind is BookKind.LIVE:
            state, total = body.cell().address("$"), _available(bodies[0]).address("$", "$")
            page.when(body, f"IF(COUNT({state},{total})=2,{state}>{total}*{NEARLY})", styles.WHEN_ASIDE)
        _draw_table(book, page, stage, body, policy.cell(stage - 1, 2), is_alone=bodies[0].left == 1)
        figures = body.moved(right=1).sized(size.rows, size.amounts + 2)
        book.define(f"Stage_{stage}", figures)
        if number := _table_number(book, stage):
            book.define(f"Table_{number}", figures)
    return bodies


def _table_number(book: ReturnsBook, stage: int) -> int | None:
    return 12 - stage if book.case.weights and book.count == PAPER_STAGES else None


def _available(body: Area) -> Area:
    """The cell above a table that holds the S at which the policy reaches it."""
    return body.cell(0, 2).moved(down=-3)


def _draw_table(book: ReturnsBook, page: Page, stage: int, body: Area, available: Area, is_alone: bool) -> None:
    """`is_alone` says that no other table stands beside it."""
    across = page.line(body.top) if is_alone else body.row(0)
    title, explanation = (across.moved(down=offset) for offset in (-5, -4))
    if book.kind is not BookKind.LIVE or (is_alone and stage == book.count):
        page.heighten(body.top - 2, 4)
    number = _table_number(book, stage)
    opening = f"Table {number}. " * bool(number) + f"Stage {stage}: "
    page.formula(title.cell(), f'="{opening}"&{book.named["Destinations"].column(stage - 1)}')
    page.merge(title, styles.WRAPPED_CAPTION)
    page.fit(title, [opening + book.problem.names[stage - 1]], scale=1.2)
    page.heighten(title.top, 21)
    if stage == book.count:
        page.prose(explanation, "The last takes what is left, or under at_most its best amount up to that.")
    else:
        page.prose(explanation, f"Equation 7: f(S, y) = R(y) + f* of stage {stage + 1} at S − y.")
    page.write(_available(body).moved(right=-2), ["Available here:"], styles.flush_left(styles.ASIDE))
    page.formula(_available(body), f'=IF(ISNUMBER({available}),{available},"")')
    page.figures(_available(body), book.unit_figures, styles.ASIDE)

    page.style(body.above(), styles.HEADING, f'"y = "{book.unit_figures.code}')
    page.style(body.column(0), styles.STATE, book.unit_figures.code)
    values = body.column(1).through(body)
    page.style(values, styles.PLAIN, book.value_figures.code)
    if book.kind is BookKind.TEMPLATE:
        page.format_columns(body.column(0), book.unit_figures)
        page.format_columns(values, book.value_figures)
        values = values.sized(height=HIGHLIGHTED_ROWS)
    else:
        page.style(body.column(-1), styles.PLAIN, book.unit_figures.code)
    _highlight(book, page, values, _available(body))


def _highlight(book: ReturnsBook, page: Page, values: Area, available: Area) -> None:
    """Rules that find f* and y* by counting headings, since a template's tables change their width."""
    cell = values.cell().address()
    state, next_state = (values.before().cell().moved(down).address("$") for down in (0, 1))
    headings = values.above().address("$", "$")
    place = f"COLUMN({cell})-COLUMN({state})"
    amount = values.above().cell().address("", "$")
    choice = f"INDEX({values.row(0).address('$')},COUNTA({headings}))"
    is_best = f"OR(COUNTA({headings})=2,{amount}={choice})"
    limit = f"{available.address('$', '$')}*{NEARLY}"
    is_reached = f'IFERROR(AND({state}<={limit},OR({next_state}="",{next_state}>{limit})),FALSE)'
    page.when(values, f"AND(ISNUMBER({cell}),{is_best},{is_reached})", styles.WHEN_CHOSEN)
    if book.kind is BookKind.TEMPLATE and book.value_figures.code != book.unit_figures.code:
        page.when(values, f"AND(ISNUMBER({cell}),{place}=COUNTA({headings}))", styles.WHEN_CHOICE)
    page.when(values, f"AND(ISNUMBER({cell}),{place}>COUNTA({headings})-2)", styles.WHEN_OUTCOME)
    page.when(values, f"AND(ISNUMBER({cell}),{is_best})", styles.WHEN_BEST)
    page.follow_edits(values, book.value_figures)


def _place_stages(book: ReturnsBook, page: Page, sizes: Sequence[StageSize]) -> list[Area]:
    """A body for each of `sizes`, in their order, with its columns widened: S, f(S, y) for each y, f*, y*."""
    width = max(book.value_figures.width, book.unit_figures.width + 1)
    columns = max(size.room_for_amounts for size in sizes) + 3
    is_small = max(size.rows for size in sizes) <= MOST_STACKED_ROWS and columns * width <= UPRIGHT_PAGE_WIDTH
    if is_small and book.kind is not BookKind.TEMPLATE:
        page.widen(page.area(1, width=columns), max(width, min(USUAL_STACKED_WIDTH // columns, 14)))
        return _one_below_the_other(page, sizes)
    return _side_by_side(book, page, sizes, width)


def _one_below_the_other(page: Page, sizes: Sequence[StageSize]) -> list[Area]:
    bodies, top = [], FIRST_ROW
    for size in sizes:
        body = page.area(top + ROWS_ABOVE_A_BODY, 1, size.room_for_rows, size.room_for_amounts + 3)
        page.keep_together(page.area(top).through(body.below()))
        _fold_spare_rows(page, body, size.rows)
        bodies.append(body)
        top = body.bottom + 2
    page.freeze(page.area(FIRST_ROW - 1))
    page.sheet.page_setup.orientation = "portrait"
    return bodies


def _side_by_side(book: ReturnsBook, page: Page, sizes: Sequence[StageSize], width: int) -> list[Area]:
    bodies, left = [], 1
    for size in sizes:
        body = page.area(FIRST_BODY_ROW, left, size.room_for_rows, size.room_for_amounts + 3)
        page.widen(body, max(width, (book.name_width / 2 + 22) / body.width))
        # The gap is the one column more that a template needs once its amounts no longer include 0.
        page.widen(body.after(), width if book.kind is BookKind.TEMPLATE else 3)
        _fold_spare_rows(page, body, size.rows)
        bodies.append(body)
        left = body.right + 2
    page.freeze(page.area(FIRST_BODY_ROW, 2))
    _print_each_whole(book, page, bodies, sizes[-1].rows)
    return bodies


def _fold_spare_rows(page: Page, body: Area, rows: int) -> None:
    """Rows that wait for a larger total would print as empty pages. A line below says when they are in use."""
    page.keep_together(body.row(max(0, rows - FEWEST_LAST_ROWS)).through(body.below()))
    if body.height <= rows + SPARE_ROWS_IN_VIEW:
        return
    spare = body.row(rows + SPARE_ROWS_IN_VIEW).through(body)
    page.fold(spare)
    hint = "More rows are folded away here. To show them, click the 2 at the top left of the sheet."
    page.formula(body.below().cell(), f'=IF({spare.cell()}="","","{hint}")', styles.HINT)


def _print_each_whole(book: ReturnsBook, page: Page, bodies: list[Area], rows: int) -> None:
    """No table is parted sideways, however small that makes the widest."""
    page.repeat_in_print(page.area(FIRST_ROW, height=ROWS_ABOVE_A_BODY))
    # The last stage has only three columns, too few for a page or for the lines above it.
    tables = [bodies[0].through(bodies[:2][-1]), *bodies[2:]]
    widest = max(map(page.width_of, tables))
    is_upright = rows > ROWS_ON_A_TURNED_PAGE and page.width_of(bodies[-1]) <= UPRIGHT_PAGE_WIDTH
    room = max(widest, UPRIGHT_PAGE_WIDTH if is_upright else PAGE_WIDTH)
    groups = tables[:1]
    for table in tables[1:]:
        if page.width_of(groups[-1].through(table)) > room:
            groups.append(table)
        else:
            groups[-1] = groups[-1].through(table)
    print_in_strips(page, groups, "portrait" if is_upright else "landscape")
    if book.kind is not BookKind.TEMPLATE:
        ends = {body.right: body.top + count - 1 for body, count in zip(bodies, _rows_with_plans(book), strict=True)}
        print_only(page, [page.area(1, it.left, min(ends[it.right], it.bottom + 1), it.width) for it in groups])


def _rows_with_plans(book: ReturnsBook) -> list[int]:
    """From the last stage back. Past all that a stage and those after it can take, its rows are empty or alike."""
    problem = book.problem
    amounts = np.broadcast_to(problem.units.reshape(len(problem.returns), -1), problem.returns.shape)
    most = amounts.max(axis=0, initial=0, where=~np.isnan(problem.returns) & ~(amounts > problem.maximum))
    return [round(amount / book.step) + 1 for amount in most[::-1].cumsum().tolist()]
