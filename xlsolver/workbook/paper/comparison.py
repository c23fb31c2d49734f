"""Each difference between the printed tables and the computed ones, with its cause, and the manual's page on them.

Tables 6-12 are computed from the printed Table 5, so that the rounding of Table 3 hides no slip. A printed
figure that differs is a slip if it does not follow from the printed figures that it rests on.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from xlsolver.model import Problem, best_plan, make_problem, plan_value, schedule_of, stage_of
from xlsolver.workbook.paper.printed import MONTHS, paper_case, paper_weights, printed, printed_returns

LAST_STAGE_TABLE = 6
FIRST_STAGE_TABLE = 11


class Cause(Enum):
    ROUNDING = "rounding"
    SLIP = "a slip"
    EARLIER_SLIP = "the result of an earlier slip"


MARKS = {Cause.ROUNDING: "≈", Cause.SLIP: "!", Cause.EARLIER_SLIP: "→"}
MEANINGS = {
    Cause.ROUNDING: "a share that is 1 away from the computed one",
    Cause.SLIP: "does not follow from the printed figures that it rests on",
    Cause.EARLIER_SLIP: "follows rightly from printed figures that are off",
}


@dataclass(frozen=True)
class ComparedFigure:
    place: str
    printed: float
    computed: float
    cause: Cause | None
    """None where the two agree."""


@dataclass(frozen=True)
class ComparedTable:
    number: int
    subject: str
    corner: str
    headings: list[str]
    rows: dict[str, list[ComparedFigure | None]]
    """By each row's label. None where the table has no figure."""

    def differences(self) -> Iterator[ComparedFigure]:
        return (entry for row in self.rows.values() for entry in row if entry and entry.cause)


def compare_tables() -> list[ComparedTable]:
    """Tables 3 and 6-12."""
    problem = make_problem(printed_returns(), names=printed()["ports"])
    stages = [_compare_stage(problem, number) for number in range(LAST_STAGE_TABLE, FIRST_STAGE_TABLE + 1)]
    return [_compare_schedule(), *stages, _compare_outcome(problem)]


def tally(tables: Sequence[ComparedTable]) -> dict[Cause, int]:
    causes = [entry.cause for table in tables for entry in table.differences()]
    return {cause: causes.count(cause) for cause in Cause}


def conclusions(tables: Sequence[ComparedTable]) -> list[str]:
    """What the differences come to, in a few paragraphs."""
    ports, policy = printed()["ports"], printed()["policy"]
    best = best_plan(make_problem(printed_returns()))
    real_worth = plan_value(printed_returns(), policy["units"])
    changes = [row for row in zip(ports, best.units, policy["units"], strict=True) if row[1] != row[2]]
    changes.sort(key=lambda change: -change[1])
    advice = " and ".join(f"{port} {_units_in_words(units)}" for port, units, _ in changes)
    is_reversed = [change[1] for change in changes] == [change[2] for change in reversed(changes)]
    sums = [
        entry
        for table in tables
        for row in table.rows.values()
        for entry in row
        if entry and entry.place.startswith("f(")
    ]
    slips = sum(entry.cause is Cause.SLIP for entry in sums)
    differing = sum(entry.cause is not None for entry in sums)
    rounded = tally(tables)[Cause.ROUNDING]
    sameness = "the same" if best_plan(paper_case().problem).units == best.units else "another"
    return [
        f"xlsolver owes its method to this paper. The printed tables have {slips} slips of addition, "
        f"which carry forward: {differing} of the {len(sums)} entries in Tables 7-11 differ "
        "from the computed ones.",
        f"They change the advice. The paper prints the plan {_plan(policy['units'])} as worth "
        f"{policy['value']:,}. On its own Table 5 the printed plan is worth {real_worth:,.0f}, and the best "
        f"plan is {_plan(best.units)}, worth {best.value:,.0f}. The optimum gives {advice}, "
        f"{'the reverse of' if is_reversed else 'unlike'} the paper's advice.",
        f"Table 3 differs in {rounded} cells, by rounding alone: xlsolver rounds by largest remainder, so "
        f"that each row adds up to its containers. That leads to {sameness} best plan. Tables 6-12 are "
        "computed here from the printed Table 5, so that rounding hides no slip.",
        "The paper uses its schedule of containers as the returns of the ports. A planner should put real "
        "returns there: what each number of units would earn at each port.",
    ]


def credit() -> str:
    return f"The printed figures are from {printed()['source']}. The computed ones and the marks are xlsolver's."


def _entry(place: str, shown: float, computed: float, *, by_its_own_steps: float) -> ComparedFigure:
    if shown == computed:
        return ComparedFigure(place, shown, computed, None)
    return ComparedFigure(place, shown, computed, Cause.EARLIER_SLIP if shown == by_its_own_steps else Cause.SLIP)


def _compare_schedule() -> ComparedTable:
    weights = paper_weights()
    labels = [f"{size}, {company}" for size in weights.sizes for company in weights.companies]
    rows: dict[str, list[ComparedFigure | None]] = {label: [] for label in labels}
    for label, *figures in zip(labels, printed()["table_3"], weights.schedule(), strict=True):
        for month, shown, computed in zip(MONTHS, *figures, strict=True):
            cause = Cause.ROUNDING if abs(shown - computed) <= 1 else Cause.SLIP
            rows[label].append(
                ComparedFigure(f"{label}, {month}", shown, computed, None if shown == computed else cause)
            )
    return ComparedTable(3, "the schedule", "Size, company", list(MONTHS), rows)


def _compare_stage(problem: Problem, number: int) -> ComparedTable:
    shown = printed()[f"table_{number}"]
    stage = shown["stage"]
    computed = stage_of(problem, stage)
    returns = [row[stage - 1] for row in printed_returns()]
    amounts = range(0 if computed.is_last else len(returns))
    rows: dict[str, list[ComparedFigure | None]] = {}
    for s in range(len(returns)):
        row: list[ComparedFigure | None] = [None] * len(amounts)
        best, choice = returns[s], s
        if not computed.is_last:
            sums, later = shown["rows"][s], printed()[f"table_{number - 1}"]["best"]
            for y, value in enumerate(sums):
                row[y] = _entry(
                    f"f({s}, {y})", value, computed.values[s, y], by_its_own_steps=returns[y] + later[s - y]
                )
            best, choice = max(sums), sums.index(max(sums))
        row.append(_entry(f"f* at S = {s}", shown["best"][s], computed.best[s], by_its_own_steps=best))
        row.append(_entry(f"y* at S = {s}", shown["choice"][s], computed.choice[s], by_its_own_steps=choice))
        rows[str(s)] = row
    headings = [*(f"y = {y}" for y in amounts), "f*", "y*"]
    return ComparedTable(number, f"stage {stage}, {problem.names[stage - 1]}", "S", headings, rows)


def _compare_outcome(problem: Problem) -> ComparedTable:
    policy, best = printed()["policy"], best_plan(problem)
    shares = schedule_of(best.units, best.value, weighting="direct")
    own_shares = schedule_of(policy["units"], policy["value"], weighting="direct", method="nearest")
    units_row: list[ComparedFigure | None] = []
    shares_row: list[ComparedFigure | None] = []
    left = int(problem.total)
    for index, port in enumerate(problem.names):
        choice = printed()[f"table_{FIRST_STAGE_TABLE - index}"]["choice"][left]
        left -= choice
        units, share = policy["units"][index], printed()["table_12"][index]
        units_row.append(_entry(f"units of {port}", units, best.units[index], by_its_own_steps=choice))
        shares_row.append(_entry(f"share of {port}", share, shares[index], by_its_own_steps=own_shares[index]))
    rows = {"Units": units_row, "Share": shares_row}
    return ComparedTable(12, "the policy, and its value shared out", "", list(problem.names), rows)


def _plan(units: Sequence[float]) -> str:
    return f"({', '.join(f'{amount:g}' for amount in units)})"


def _units_in_words(units: float) -> str:
    return {0: "none", 1: "one unit", 2: "two units"}.get(int(units), f"{units:g} units")


def paper_page() -> str:
    tables = compare_tables()
    legend = [[MARKS[cause], cause.value, MEANINGS[cause], str(count)] for cause, count in tally(tables).items()]
    blocks = [
        "<!-- Written by `python workbook_templates/rebuild.py`. -->",
        "# The paper beside the computed tables",
        credit(),
        *conclusions(tables),
        "`xlsolver report -o report.xlsx` has the same comparison on its sheet Paper.",
        "## How to read the tables",
        "Where the two agree, a cell has one figure. Where they differ, it has a mark, the printed figure, "
        "and the computed one in bold.",
        _table(["Mark", "Class", "Meaning", "Figures"], legend, "---"),
    ]
    for table in tables:
        blocks += [f"## Table {table.number}: {table.subject}", _compared(table)]
    return "\n\n".join(blocks).replace("f*", r"f\*").replace("y*", r"y\*") + "\n"


def _compared(table: ComparedTable) -> str:
    rows = ([label, *map(_cell, entries)] for label, entries in table.rows.items())
    return _table([table.corner, *table.headings], rows, "---:")


def _cell(entry: ComparedFigure | None) -> str:
    if entry is None:
        return ""
    shown = f"{entry.printed:,.0f}"
    return f"{MARKS[entry.cause]} {shown} / **{entry.computed:,.0f}**" if entry.cause else shown


def _table(headings: list[str], rows: Iterable[list[str]], rule: str) -> str:
    rules = ["---", *[rule] * (len(headings) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rules, *rows])
