"""The sheets Policy and Plans: the best plan, and the plans that it is compared with."""

from dataclasses import dataclass

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.findings import RANKED_PLANS
from xlsolver.workbook.page import Page
from xlsolver.workbook.returns.book import ReturnsBook
from xlsolver.workbook.sheets import FIRST_ROW, BookKind

POLICY_HEADINGS = ("Stage", "Destination", "Available", "Allocated", "Return")
BREAKS_A_LIMIT = "breaks a limit"


@dataclass(frozen=True)
class Results:
    """Places without their headings. A plan's row is its value, then the units of each destination."""

    policy: Area
    ranked: Area | None
    """A portable template has none."""
    compared: Area | None
    """The even split, one step less, one step more, and under limits the plan without them. A template has none."""


def draw_results(book: ReturnsBook) -> Results:
    """Defines `Optimum`, `Policy` and, after a schedule, `Table_12`."""
    policy = _draw_policy(book)
    page = book.add_page("Plans")
    page.widen(page.area(1), max(20, book.unit_figures.width + 11))
    page.widen(page.area(1, 2), max(13, book.value_figures.width))
    width = max(book.heading_width, book.unit_figures.width, book.value_figures.width * bool(book.case.weights))
    page.widen(page.area(1, 3, width=book.count), width)
    book.head(page, "Plans", "The units of each destination under the best plan, and under the others in full.")
    page.freeze(page.area(4, 2))

    explanation = "The optimum's value, and the units that reach it."
    last = _draw_plans(book, page, FIRST_ROW, "The best plan", explanation, ["Optimum", "Units"])
    book.define("Optimum", last.cell())
    book.define("Policy", units_of(last.row(1)))
    if book.case.weights:
        explanation = "The optimum's value, shared among the destinations in proportion to their units."
        last = _draw_plans(book, page, last.bottom + 2, "Table 12. The value shared out", explanation, ["Share"])
        page.formula(last.cell(), '=IF(ISNUMBER(Optimum),Optimum,"")')
        page.figures(units_of(last), book.value_figures)
        book.define("Table_12", units_of(last))

    compared = None
    if book.kind is not BookKind.TEMPLATE:
        explanation = (
            "The even split is as even as the amounts allow, earlier destinations taking what is left over. "
            "The next two are the best plans for a smaller and a larger total."
        )
        compared = last = _draw_plans(
            book, page, last.bottom + 2, "Plans to compare", explanation, compared_labels(book)
        )

    if book.is_portable:
        return Results(policy, None, compared)
    explanation = "Equally good plans are ordered by their units at the first destination, then the second."
    title = "The best plans in order" + (" (not live)" if book.kind is BookKind.LIVE else "")
    ranked = _draw_plans(book, page, last.bottom + 2, title, explanation, [None] * RANKED_PLANS, "Rank")
    return Results(policy, ranked, compared)


def units_of(plans: Area) -> Area:
    return plans.column(1).through(plans)


def compared_labels(book: ReturnsBook) -> list[str]:
    step = "One unit" if book.step == 1 else f"{book.step:,.9g} units"
    return ["Even split", f"{step} less", f"{step} more", *["Without the limits"] * bool(book.case.rules)]


def _draw_policy(book: ReturnsBook) -> Area:
    page = book.add_page("Policy")
    table = page.area(FIRST_ROW + 1, 1, book.count, len(POLICY_HEADINGS))
    page.widen(table.column(1), max(book.name_width, 16))
    page.widen(table.column(2).through(table), max(12, book.unit_figures.width, book.return_figures.width))
    explanation = "Equation 8: from the first destination on, each takes its best amount y* of what is available."
    if book.case.rules:
        explanation = "From the first destination on: what is still available, and what the best plan gives it."
    book.head(page, "The optimal policy", explanation)
    page.freeze(table)
    page.repeat_in_print(table.above())
    page.style(table.above(), styles.HEADING)
    page.style(table.above().column(1), styles.REMARK_HEADING)
    page.style(table.column(0), styles.FIGURE)
    page.style(table.column(1), styles.INDENTED_LABEL)
    page.fit_each(table.column(1), book.problem.names)
    page.figures(table.column(2).sized(width=2), book.unit_figures)
    page.figures(table.column(4), book.return_figures)
    if book.kind is not BookKind.TEMPLATE:
        page.write(table.above(), POLICY_HEADINGS)
        page.write(table.column(0), range(1, book.count + 1))
        page.link(table.column(1), book.named["Destinations"])
    return table


def _draw_plans(
    book: ReturnsBook,
    page: Page,
    row: int,
    title: str,
    explanation: str,
    labels: list[str] | list[None],
    corner: str | None = None,
) -> Area:
    page.caption(row, title, explanation)
    plans = page.area(row + 3, 2, len(labels), book.count + 1)
    page.style(plans.above().before(), styles.LABEL_HEADING)
    page.style(plans.above(), styles.HEADING)
    page.fit_each(units_of(plans).above(), book.problem.names)
    # DPTOP brings its own headings.
    if not (corner and book.kind is BookKind.TEMPLATE):
        page.write(plans.above().before().sized(width=2), [corner, "Value"])
        page.link(units_of(plans).above(), book.named["Destinations"])
    page.write(plans.before(), labels, styles.LABEL)
    page.figures(plans.column(0), book.value_figures)
    page.figures(units_of(plans), book.unit_figures)
    page.keep_together(page.area(row).through(plans))
    return plans
