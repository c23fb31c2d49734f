"""A live report: the sheets filled with formulas that Excel 2016 and LibreOffice know.

The formulas follow the paper: equation 1 and its rounding for Tables 3 and 12, equation 7 for the stage tables, where
an impossible entry holds "", and equation 8 for the walk through them. Each table is guarded by the checks that come
before it. Arithmetic on whole ranges happens only inside SUMPRODUCT, which needs no array entry in any spreadsheet.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlsolver.model import SPENDS, WEIGHTINGS
from xlsolver.model.values import TIE
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.returns.book import ReturnsBook, input_sheets
from xlsolver.workbook.returns.case import Case
from xlsolver.workbook.returns.frame import Frame, draw_frame, watch_inputs
from xlsolver.workbook.returns.plans import units_of
from xlsolver.workbook.returns.plotted import FrontierCells
from xlsolver.workbook.returns.returns import point_inputs
from xlsolver.workbook.returns.stages import StageSize, draw_stages, stage_headings
from xlsolver.workbook.returns.values import NO_PLAN, NOT_ON_OFFER, Answers, write_ranking
from xlsolver.workbook.returns.what_fits import (
    LARGEST_LIVE_SUM,
    LIVE_METHODS,
    LIVE_OBJECTIVES,
    MOST_LIVE_CONTAINERS,
    StageExtent,
    live_grid,
    steps_in_total,
)
from xlsolver.workbook.sheets import BookKind, Progress

REMAKE = "save this file and run xlsolver report on it."


def lay_out_live(case: Case, progress: Progress) -> ReturnsBook:
    answers = Answers(case, progress)
    book = ReturnsBook(case, BookKind.LIVE, answers.best, progress)
    grid = live_grid(case.problem)
    frame = draw_frame(book)
    changes = watch_inputs(book, frame.checks)
    rounding = check_weights(frame) if case.weights else None
    if rounding:
        fill_schedule(frame, rounding)
    if case.points:
        check_points(frame, [changes.counts[name] for name in point_inputs(case.points)])
    settings = check_problem(frame, grid, changes.counts["Units"])
    recursion = fill_stages(frame, grid, settings)
    policy = PolicyWriter(frame, grid, settings, recursion)
    policy.fill_best_plan()
    if rounding:
        fill_table_12(frame, rounding)

    assert frame.results.compared
    even, less, more = frame.results.compared.rows()
    policy.fill_even_split(even)
    policy.fill_neighbour(less, -1)
    policy.fill_neighbour(more, +1)
    write_ranking(book, frame.results.ranked, answers.found)

    book.notes += answers.found.notes
    sheets = "sheet Inputs" if case.points else input_sheets(book)
    nature = (
        f"Live, for totals up to {grid.largest_total:,.12g}: change the yellow cells on the {sheets}, "
        "and everything follows that is not marked as not live."
    )
    frontier = FrontierCells(recursion.stages[0].column(0), recursion.stages[0].column(-2))
    frame.finish_report(nature, changes.any, frontier, answers.firmness(book.notes))
    return book


@dataclass(frozen=True)
class Rounding:
    method: Area
    weighting: Area


@dataclass(frozen=True)
class SettingCells:
    total: Area
    steps: Area
    objective: Area
    spend: Area


def check_weights(frame: Frame) -> Rounding:
    checks = frame.checks
    method, weighting = frame.book.working_cells("Settings of the schedule", "Method", "Weighting")
    _check_option(frame, method, "Method", LIVE_METHODS)
    _check_option(frame, weighting, "Weighting", WEIGHTINGS)
    _check_numbers(frame, "Table_1", "Table 1 on the sheet Inputs")
    checks.require(
        "No weight of 0 under inverse weighting",
        f'OR({weighting}="direct",MIN(Table_1)>0)',
        "Table 1 has a weight of 0, which inverse weighting cannot divide by. Leave it blank instead.",
    )
    checks.require(
        "Containers",
        f"AND(COUNT(Containers)=COLUMNS(Containers),MIN(Containers)>=0,MAX(Containers)<={MOST_LIVE_CONTAINERS})",
        f"Each number of containers on the sheet Inputs must be a number from 0 to {MOST_LIVE_CONTAINERS:,}.",
    )
    checks.require(
        "Whole containers",
        f'OR({method}<>"largest_remainder",SUMPRODUCT(Containers-INT(Containers))=0)',
        "largest_remainder needs whole numbers of containers. Round them, or set Method to nearest or exact.",
    )
    return Rounding(method, weighting)


def check_points(frame: Frame, changes: Sequence[Area]) -> None:
    frame.checks.require(
        "The points are unchanged",
        f"SUM({','.join(map(str, changes))})=0",
        f"The points, Step, Curve or Kind have changed, and the returns do not follow them. To use them, {REMAKE}",
    )


def check_problem(frame: Frame, grid: StageExtent, units_changed: Area) -> SettingCells:
    book, checks = frame.book, frame.checks
    labels = ["Total", f"Total, in steps of {grid.unit:g}", "Objective", "Spend"]
    settings = SettingCells(*frame.book.working_cells("Settings", *labels))
    book.formula(settings.total, '=IFERROR(IF(Total="",MAX(Units),Total),"")')
    book.formula(settings.steps, f'=IFERROR(INT({settings.total}/{grid.unit!r}+1E-10),"")')
    _check_option(frame, settings.objective, "Objective", LIVE_OBJECTIVES)
    _check_option(frame, settings.spend, "Spend", SPENDS)
    checks.require(
        "Units", f"{units_changed}=0", f"The amounts on the sheet Returns have changed. To use them, {REMAKE}"
    )
    _check_numbers(frame, "Total", "Total on the sheet Inputs")
    _check_numbers(frame, "Minimum", "Minimum on the sheet Inputs")
    _check_numbers(frame, "Maximum", "Maximum on the sheet Inputs")
    _check_numbers(frame, "Returns", "The table on the sheet Returns", signed=True)
    checks.require(
        "Every return has an amount",
        'AND(COUNT(Returns)>0,SUMPRODUCT((Units="")*(Returns<>""))=0)',
        "The table on the sheet Returns is empty, or has a return in a row without an amount.",
    )
    checks.require(
        "Returns add up exactly",
        f"{book.count}*MAX(MAX(Returns),-MIN(Returns))<{LARGEST_LIVE_SUM:E}",
        "A return is too large to add exactly. Give returns in thousands, or a blank to rule one out.",
    )
    checks.require(
        "Total is within the tables",
        f"{settings.steps}<={grid.reach}",
        f"This report covers a Total of up to {grid.largest_total:,.12g}. For a larger one, {REMAKE}",
    )
    checks.require(
        "Total can be placed",
        f'OR({settings.spend}="at_most",ABS({settings.total}/{grid.unit!r}-{settings.steps})<1E-10)',
        f"No plan adds up to Total, since the amounts go in steps of {grid.unit:,.12g}. "
        "Change Total, or set Spend to at_most.",
    )
    return settings


def _check_option(frame: Frame, cell: Area, name: str, words: Sequence[str]) -> None:
    """Spell the option in `cell` as the model does. A blank takes the first of `words`."""
    spelt = f'SUBSTITUTE(SUBSTITUTE(LOWER(TRIM({name}))," ","_"),"-","_")'
    frame.book.formula(cell, f'=IFERROR(IF(TRIM({name})="","{words[0]}",{spelt}),"")')
    known = ",".join(f'{cell}="{word}"' for word in words)
    message = f"{name} on the sheet Inputs must be {', '.join(words[:-1])} or {words[-1]}."
    if name in ("Method", "Objective"):
        message += f" The others are not live: for one of them, {REMAKE}"
    frame.checks.require(name, f"OR({known})", message)


def _check_numbers(frame: Frame, name: str, place: str, *, signed: bool = False) -> None:
    frame.checks.require(
        f"{name} holds numbers",
        f"COUNT({name})+COUNTBLANK({name})=ROWS({name})*COLUMNS({name})",
        f"{place} holds text or an error, marked in red. Type a number there, or leave it blank.",
    )
    if not signed:
        frame.checks.require(f"{name} is not negative", f"MIN({name})>=0", f"{place} holds a negative number.")


def fill_schedule(frame: Frame, rounding: Rounding) -> None:
    book, checks = frame.book, frame.checks
    weights, sums, schedule = book.named["Table_1"], book.named["Table_2"], book.named["Table_3"]
    shares = frame.book.working_table("Table 3 before rounding (equation 1)", [None] * schedule.height, schedule.width)
    book.link(shares.before(), schedule.before())
    unshared = frame.book.working_table("Companies whose weights are all 0", ["Yes (1) or no (0)"], weights.height)
    for flag, k, weight_sum in zip(unshared, weights.rows(), sums.column(0), strict=True):
        book.formula(flag, f"=IF(AND(COUNT({k})>0,{weight_sum}=0),1,0)")
    checks.require(
        "Each company has a weight",
        f"OR(SUM({unshared})=0,MAX(Containers)=0)",
        "A company's weights in Table 1 are all 0, so there is nothing to divide its containers by.",
    )
    totals = []
    for row, line in enumerate(shares.rows()):
        size, company = divmod(row, weights.height)
        total, weight_sum = sums.cell(company, size + 1), sums.cell(company)
        totals.append(total)
        for share, k in zip(line, weights.row(company), strict=True):
            claim = f'IF({rounding.weighting}="direct",{k},1/{k})'
            book.formula(share, f'=IF({checks.failed},"",IF({k}="","",IF({total}=0,0,{total}*{claim}/{weight_sum})))')
    _round(frame, "Table 3", schedule, shares, totals, f"{rounding.method}")


def fill_table_12(frame: Frame, rounding: Rounding) -> None:
    book = frame.book
    shares = frame.book.working_table("Table 12 before rounding", ["Share"], book.count)
    for share, units in zip(shares, book.named["Policy"], strict=True):
        book.formula(share, f'=IF(ISNUMBER(Optimum),IF({units}=0,0,Optimum*{units}/SUM(Policy)),"")')
    (method,) = frame.book.working_cells("Table 12: rounding", "Method")
    book.formula(method, f'=IF(ISNUMBER(Optimum),IF(Optimum=INT(Optimum),{rounding.method},"exact"),"")')
    _round(frame, "Table 12", book.named["Table_12"], shares, [book.named["Optimum"]], f"{method}")


def _round(frame: Frame, title: str, table: Area, shares: Area, totals: Sequence[Area], method: str) -> None:
    """Largest remainder rounds down, then gives what is left over to the largest remainders, one each."""
    book, labels = frame.book, [None] * table.height
    remainders = frame.book.working_table(f"{title}: remainders", labels, table.width)
    margins = frame.book.working_table(f"{title}: by row", labels, 2, ["Noise", "Left over"])
    for block in (remainders, margins):
        book.link(block.before(), shares.before())
    for row, total in enumerate(totals):
        line = remainders.row(row)
        noise, left_over = margins.row(row)
        # Remainders closer than the rounding error of the shares are equal, and the earlier one wins.
        book.formula(noise, f"=ABS(N({total}))*4E-15+1E-12")
        book.formula(left_over, f"=ROUND(SUM({line}),0)")
        for cell, share, remainder in zip(table.row(row), shares.row(row), line, strict=True):
            book.formula(remainder, f'=IF({share}="","",{share}-INT({share}+{noise}))')
            # Text counts as larger than any number, so "<2" keeps a blank month out.
            ahead = f"SUMPRODUCT(({line}>{remainder}+{noise})*({line}<2))"
            if remainder.left > line.left:
                earlier = line.through(remainder.before())
                ahead += f"+SUMPRODUCT(({earlier}>={remainder}-{noise})*({earlier}<={remainder}+{noise}))"
            largest_remainder = f"INT({share}+{noise})+IF({ahead}<{left_over},1,0)"
            rounded = f'IF({method}="nearest",ROUND({share}+{noise},0),{largest_remainder})'
            book.formula(cell, f'=IF({share}="","",IF({method}="exact",{share},{rounded}))')


@dataclass(frozen=True)
class Ties:
    """Two values tie when they differ by no more than `share` of the best, plus `noise`."""

    share: Area
    noise: Area

    def slack(self, best: Area) -> str:
        return f"(ABS({best})*{self.share}+{self.noise})"


@dataclass(frozen=True)
class RecursionFormulas:
    offers: Area
    """R(y) within the bounds: a row per destination, under a row of the amounts y."""
    stages: list[Area]
    ties: Ties


def first_within(amounts: Area, values: object, target: Area, slack: object) -> str:
    """The smallest of `amounts` whose value is near `target`. Text counts as larger than any number."""
    is_far = f"(({values}<{target}-{slack})+({values}>{target}+{slack}))"
    return f"SUMPRODUCT(MIN({amounts}+1E+99*{is_far}))"


def fill_stages(frame: Frame, grid: StageExtent, settings: SettingCells) -> RecursionFormulas:
    book = frame.book
    offers = _draw_offers(frame, grid)
    rows, room = steps_in_total(book.problem) + 1, len(grid.states)
    widths = [len(grid.amounts)] * (book.count - 1) + [0]
    stages = draw_stages(book, [StageSize(rows, width, room, width) for width in widths], frame.results.policy)
    recursion = RecursionFormulas(offers, stages, _draw_ties(frame, offers))
    states = stages[-1].column(0)
    for steps, (cell, state) in enumerate(zip(states, grid.states.tolist(), strict=True)):
        book.formula(cell, f'=IF({frame.checks.failed},"",IF({steps}<={settings.steps}+1,{state:.15g},""))')
    for body in stages:
        book.write(body.above(), stage_headings(grid.amounts[: body.width - 3].tolist()))
    for destination in range(book.count - 1):
        _fill_stage(frame, grid, settings, recursion, destination)
    _fill_last_stage(frame, grid, settings, recursion)
    return recursion


def _draw_offers(frame: Frame, grid: StageExtent) -> Area:
    book = frame.book
    title = "R(y): the returns on offer within the bounds, by amount"
    offers = frame.book.working_table(title, [None] * book.count, len(grid.amounts), grid.amounts.tolist())
    book.link(offers.before(), book.named["Destinations"])
    row_of = {steps: row for row, steps in enumerate(grid.step.count(book.problem.units).tolist())}
    for destination, line in enumerate(offers.rows()):
        low, high = (book.named[name].column(destination).pinned() for name in ("Minimum", "Maximum"))
        for cell, y, steps in zip(line, offers.above(), grid.step.count(grid.amounts), strict=True):
            # Without a return for 0 units, a destination may still get nothing, for a return of 0.
            earned = "0"
            if steps in row_of:
                given = book.named["Returns"].cell(row_of[steps], destination)
                earned = f'IF(ISNUMBER({given}),{given},"")' if steps else f"N({given})"
            is_allowed = f'AND({y}>=N({low}),OR({high}="",{y}<={high}))'
            book.formula(cell, f'=IF({frame.checks.failed},"",IF({is_allowed},{earned},""))')
    return offers


def _draw_ties(frame: Frame, offers: Area) -> Ties:
    """The model's rule: whole numbers compare exactly, and up to six decimals add up without noise."""
    book = frame.book
    title = "Each return on offer: whole (0), of up to six decimals (1), or longer (2)"
    kinds = frame.book.working_table(title, [None] * offers.height, offers.width)
    book.link(kinds.before(), offers.before())
    for kind, r in zip(kinds, offers, strict=True):
        book.formula(kind, f'=IF({r}="",0,IF({r}=INT({r}),0,IF(ABS({r}-ROUND({r},6))<=ABS({r})*1E-15,1,2)))')
    ties = Ties(*frame.book.working_cells("When values tie", "Within this share of the best", "Plus this much"))
    book.formula(ties.share, f"=IF(MAX({kinds})=0,0,{TIE:.0E})")
    book.formula(ties.noise, f"=IF(MAX({kinds})=1,1E-7,0)")
    return ties


def _fill_stage(
    frame: Frame, grid: StageExtent, settings: SettingCells, recursion: RecursionFormulas, destination: int
) -> None:
    book, body = frame.book, recursion.stages[destination]
    page = book.pages[body.sheet]
    onward = recursion.stages[destination + 1].column(-2)
    sums = body.column(1).sized(width=len(grid.amounts))
    amounts, returns = sums.above().pinned(), sums.above().above()
    page.link(body.column(0), recursion.stages[-1].column(0))
    page.write(returns.before(), ["R(y)"], styles.ASIDE)
    page.link(returns, recursion.offers.row(destination))
    page.figures(returns, book.return_figures, styles.ASIDE)
    steps_taken = grid.step.count(grid.amounts).astype(np.int64).tolist()
    options = [(earned.pinned("", "$"), taken) for earned, taken in zip(returns, steps_taken, strict=True)]
    for steps, line in enumerate(sums.rows()):
        state, best, choice = line.before().pinned("$", ""), line.after(), line.after().after()
        for cell, (earned, taken) in zip(line, options, strict=True):
            if taken <= steps:
                later = onward.row(steps - taken).pinned("$", "")
                page.formula(cell, f'=IF(COUNT({state},{earned},{later})=3,{earned}+{later},"")')
        page.formula(best, f'=IF(COUNT({line})=0,"",{_best_of(line, settings)})')
        page.formula(choice, f'=IF({best}="","",{first_within(amounts, line, best, recursion.ties.slack(best))})')


def _fill_last_stage(frame: Frame, grid: StageExtent, settings: SettingCells, recursion: RecursionFormulas) -> None:
    book, takes_all = frame.book, f'{settings.spend}="all"'
    for (state, best, choice), available in zip(recursion.stages[-1].rows(), grid.states, strict=True):
        fitting = int(np.searchsorted(grid.amounts, available, side="right"))
        amounts = recursion.offers.above().sized(width=fitting).pinned()
        returns = recursion.offers.row(-1).sized(width=fitting).pinned()
        exactly = returns.column(-1).pinned() if grid.amounts[fitting - 1] == available else '""'
        up_to = f'IF(COUNT({returns})=0,"",{_best_of(returns, settings)})'
        book.formula(best, f'=IF({state}="","",IF({takes_all},{exactly},{up_to}))')
        first_best = first_within(amounts, returns, best, recursion.ties.slack(best))
        book.formula(choice, f'=IF({best}="","",IF({takes_all},{state},{first_best}))')


def _best_of(values: Area, settings: SettingCells) -> str:
    return f'IF({settings.objective}="min",MIN({values}),MAX({values}))'


WALK_ROWS = ("Row of the stage table", "Still to earn", "Units", "Return")


@dataclass(frozen=True)
class PolicyWriter:
    frame: Frame
    grid: StageExtent
    settings: SettingCells
    recursion: RecursionFormulas

    def fill_best_plan(self) -> None:
        book, checks, offers = self.frame.book, self.frame.checks, self.recursion.offers
        optimum, policy = book.named["Optimum"], self.frame.results.policy
        book.formula(optimum, f'=IF({checks.failed},"{NO_PLAN}",{self._best_value(0)})')
        rows, _, units, returns = self._walk("The walk of the optimal policy", optimum, 0).rows()
        book.link(book.named["Policy"], units)
        book.link(policy.column(3), units)
        book.link(policy.column(4), returns)
        for available, row in zip(policy.column(2), rows, strict=True):
            left = f"ROUND({self.settings.total}-({rows.cell()}-{row})*{self.grid.unit!r},12)"
            book.formula(available, f'=IF({row}="","",{left})')

        counts = self.frame.book.working_table("Amounts on offer within the bounds", ["Count"], book.count)
        for count, line in zip(counts, offers.rows(), strict=True):
            book.formula(count, f"=COUNT({line})")
        name = f"INDEX(Destinations,1,MATCH(0,{counts},0))"
        unmet = f'"No plan: no amount on offer at "&{name}&" meets its Minimum and Maximum within Total."'
        checks.report("Each destination has an amount", f'IF({checks.failed},"",IF(MIN({counts})=0,{unmet},""))')
        checks.require(
            "Some plan meets Total",
            "ISNUMBER(Optimum)",
            "No plan meets Total with the amounts on offer and the bounds. Change Total, loosen Minimum or "
            "Maximum, or set Spend to at_most.",
        )

    def fill_neighbour(self, plan: Area, way: int) -> None:
        """The best plan for one step less (-1) or more (+1)."""
        book, value = self.frame.book, plan.cell()
        is_asked = f"AND(ISNUMBER(Optimum),N({self.settings.steps}){way:+}>=0)"
        book.formula(value, f'=IF({is_asked},{self._best_value(way)},"{NO_PLAN}")')
        walk = self._walk(f"The walk for one step {'more' if way > 0 else 'less'}", value, way)
        book.link(units_of(plan), walk.row(2))

    def fill_even_split(self, plan: Area) -> None:
        book, steps, offers = self.frame.book, self.settings.steps, self.recursion.offers
        units, returns = self.frame.book.working_table("The even split", ["Units", "Return"], book.count).rows()
        step = self.grid.step
        for place, (amount, earned) in enumerate(zip(units, returns, strict=True)):
            count = f"(INT({steps}/{book.count})+IF({place}<MOD({steps},{book.count}),1,0))"
            book.formula(amount, f'=IF(ISNUMBER(Optimum),{count}*{step.numerator}/{step.denominator},"")')
            book.formula(earned, f'=IF({amount}="","",IFERROR({self._return_of(place, amount)},""))')
            book.formula(units_of(plan).column(place), f'=IF(ISNUMBER({plan.cell()}),{amount},"")')
        otherwise = f'IF(ISNUMBER(Optimum),"{NOT_ON_OFFER}","{NO_PLAN}")'
        book.formula(plan.cell(), f"=IF(COUNT({returns})={offers.height},SUM({returns}),{otherwise})")

    def _best_value(self, way: int) -> str:
        best = f"INDEX({self.recursion.stages[0].column(-2)},{self.settings.steps}+{1 + way})"
        return f'IF(ISNUMBER({best}),{best},"{NO_PLAN}")'

    def _return_of(self, destination: int, amount: Area) -> str:
        offers = self.recursion.offers
        # A little is added so that an amount such as 1/3 is found however it was rounded.
        place = f"MATCH({amount}+{self.grid.unit / 2!r},{offers.above()},1)"
        is_listed = f"ABS(INDEX({offers.above()},1,{place})-{amount})<{self.grid.unit / 2!r}"
        return f'IF({is_listed},INDEX({offers.row(destination)},1,{place}),"")'

    def _walk(self, title: str, value: Area, way: int) -> Area:
        book = self.frame.book
        walk = self.frame.book.working_table(title, WALK_ROWS, book.count)
        for destination, column in enumerate(walk.columns()):
            row, wanted, units, earned = column
            if destination:
                last_row, last_wanted, last_units, last_earned = column.before()
                start = (
                    f"{last_row}-ROUND({last_units}/{self.grid.unit!r},0)",
                    f"{last_wanted}-{last_earned}",
                )
            else:
                start = (f"{self.settings.steps}+{1 + way}", f"{value}")
            terms = (
                *start,
                self._choice(destination, row, wanted, value),
                self._return_of(destination, units),
            )
            for cell, term in zip((row, wanted, units, earned), terms, strict=True):
                book.formula(cell, f'=IF(ISNUMBER({value}),{term},"")')
        return walk

    def _choice(self, destination: int, row: Area, wanted: Area, value: Area) -> str:
        """y*, unless a smaller amount leads to a plan that ties with the best as a whole."""
        body, offers = self.recursion.stages[destination], self.recursion.offers
        choice, slack = f"INDEX({body.column(-1)},{row})", self.recursion.ties.slack(value)
        if body is self.recursion.stages[-1]:
            tying = first_within(offers.above(), offers.row(-1), wanted, slack)
            return f'IF({self.settings.spend}="all",{choice},MIN({choice},{tying}))'
        sums = body.column(1).sized(width=offers.width)
        return f"MIN({choice},{first_within(sums.above(), f'INDEX({sums},{row},0)', wanted, slack)})"
