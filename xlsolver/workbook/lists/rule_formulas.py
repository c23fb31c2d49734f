"""The goal and the rules as ordinary formulas over the reader's own choice: what DPCHECK gives, with no add-in."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from xlsolver.model.milp import FRACTION_TOLERANCE, Each, Limit, Rule, Sum
from xlsolver.model.milp.rules import continuous_rows
from xlsolver.model.values import Ints
from xlsolver.tables.rules.sentences import EachSentence, Sentence, SumSentence, Term
from xlsolver.workbook.area import Area
from xlsolver.workbook.lists.book import ListBook

# Excel adds to about 15 digits. Rounding to one fewer leaves nothing of its error, and every cent of a budget.
TRUSTED_DIGITS = 14
_SPARE_UNDER = {
    "most": "{bound}-{taken}",
    "least": "{taken}-{bound}",
    "exactly": "-ABS({taken}-{bound})",
    "or_none": "{taken}-{bound}",
    "step": "-ABS({taken}-{bound}*ROUND({taken}/{bound},0))",
}


def goal_formula(book: ListBook) -> str:
    problem, terms = book.problem, book.table.goal.terms
    if problem.goal_kind == "none":
        return '=""'
    parts = problem.goal_groups or (problem.goal,)
    sums, decimals = _Sums(book, "Goal", [part.rows for part in parts]).of(terms), _decimals(_size(book, parts))
    if not problem.goal_groups:
        return f"=ROUND({sums[0]},{decimals})"
    groups = book.working_area("Goal: each group", len(sums))
    for cell, total in zip(groups.rows(), sums, strict=True):
        book.formula(cell, f"={total}")
    worst = {"largest": f"MAX({groups})", "smallest": f"MIN({groups})", "even": f"MAX({groups})-MIN({groups})"}
    return f"=ROUND({worst[problem.goal_kind]},{decimals})"


def standing(book: ListBook, rule: Rule, sentence: Sentence | None) -> tuple[str, str, str, str] | None:
    """Terms of formulas for where the rule is tightest, what is reached there, the bound, and what is spare.

    None if the rule bounds nothing. An unwritten rule has no `sentence`.
    """
    if rule.each and rule.each.applies.any():
        column = sentence.column if isinstance(sentence, EachSentence) else None
        places, reached, bounds, spares = _each_row(book, rule.text, rule.each, column)
    elif rule.limits and isinstance(sentence, SumSentence):
        places, reached, bounds, spares = _each_limit(book, sentence, rule.limits)
    else:
        return None
    tightest = book.working_area("Tightest", 1)
    book.formula(tightest, f"=IF(COUNT({spares})=0,1,MATCH(MIN({spares}),{spares},0))")
    at, amount, bound, spare = (f"INDEX({column},{tightest})" for column in (places, reached, bounds, spares))
    if any(limit.over for limit in rule.limits):
        # Of nothing there is no average and no share.
        at, bound, spare = (f'IF(COUNT({spares})=0,"",{term})' for term in (at, bound, spare))
        return f'{at}&""', f"N({amount})", bound, spare
    return f'{at}&""', f"N({amount})", f"N({bound})", f"N({spare})"


def _each_limit(book: ListBook, sentence: SumSentence, limits: tuple[Limit, ...]) -> list[Area]:
    """A ratio is held to its bound as the solver holds it: multiplied out."""
    is_average = sentence.measure == "average"
    own = [[it.sum, *filter(None, (it.right, it.over if is_average else None))] for it in limits]
    sums = _Sums(book, sentence.text, [np.unique(np.concatenate([it.rows for it in parts])) for parts in own])
    left = [term for term in sentence.terms if not term.was_on_the_right]
    right = [replace(term, factor=-term.factor) for term in sentence.terms if term.was_on_the_right]
    lefts, rights, wholes = sums.of(left), sums.of(right), sums.of([Term()]) if is_average else []
    if sentence.measure == "share":
        shared, is_of_rows = book.working_area("The whole", 1), any(term.row is not None for term in left)
        everything = _Sums(book, sentence.text, [np.arange(book.count)])
        book.formula(shared, f"={everything.of([Term()] if is_of_rows else left)[0]}")
        wholes = [f"{shared}"] * len(limits)

    continuous = continuous_rows(book.problem.rules, book.count)
    table = book.working_area(sentence.text, len(limits), 6 if wholes else 4)
    for place, (line, limit) in enumerate(zip(table.rows(), limits, strict=True)):
        group, reached, bound, spare, *ratio = line
        size = _size(book, own[place], limit.bound if limit.over is None else Fraction(0))
        if limit.over is not None:
            size = max(size, abs(float(limit.bound)) * _size(book, [limit.over]))
        decimals, total, end = _decimals(size), f"{reached}", f"{bound}"
        book.write(group, [limit.group])
        added = _own_bounds(book, sentence, sums.rows[place], limit.group) + f"+{rights[place]}" * bool(right)
        if added:
            book.formula(bound, f"=ROUND({_number(sentence.bound)}{added},{TRUSTED_DIGITS if ratio else decimals})")
        else:
            book.write(bound, [float(limit.bound)])
        book.formula(ratio[0] if ratio else reached, f"=ROUND({lefts[place]},{decimals})")
        if ratio:
            total, end = f"{ratio[0]}", f"{bound}*{ratio[1]}"
            book.formula(ratio[1], f"=ROUND({wholes[place]},{_decimals(_size(book, [limit.over or limit.sum]))})")
            book.formula(reached, f"=IF({ratio[1]}=0,{total},{total}/{ratio[1]})")
        difference = {"<=": f"{end}-{total}", ">=": f"{total}-{end}", "=": f"-ABS({end}-{total})"}[limit.sign]
        left_over = f"ROUND({difference},{decimals})"
        if continuous[limit.linear.sum.rows[limit.linear.sum.per_unit != 0]].any():
            tolerance = f"{_number(FRACTION_TOLERANCE)}*MAX(ABS({total}),ABS({end}),{_number(size)})"
            left_over = f"IF(ABS({difference})<={tolerance},0,{left_over})"
        if ratio:
            left_over = f'IF({ratio[1]}<>0,{left_over}/ABS({ratio[1]}),IF({left_over}<0,{left_over},""))'
        book.formula(spare, f"={left_over}")
    return table.columns()[:4]


def _own_bounds(book: ListBook, sentence: SumSentence, rows: Ints, group: str) -> str:
    """The terms by which a group's bound follows its figures in the list."""
    if sentence.per is None or not sentence.bound_columns:
        return ""
    labels, of_row = book.table.columns.grouping(sentence.per)
    rows = np.append(rows, np.flatnonzero(of_row == labels.index(group)))
    return "".join(_times(term.factor) + _figure_among(book, term.column, rows) for term in sentence.bound_columns)


def _each_row(book: ListBook, text: str, each: Each, column: int | None) -> list[Area]:
    bounds, spares = book.working_area(text, book.count, 2).columns()
    choice = book.named["Choice"]
    for row in np.flatnonzero(each.applies).tolist():
        bound, taken = bounds.row(row), f"N({choice.row(row)})"
        if column is not None and isinstance(book.columns[column][row], float):
            book.formula(bound, f"={book.list_column(column).row(row)}")
        else:
            book.write(bound, [each.figures[row]])
        # In a sum of steps of 0.01, the error grows with the quantity.
        decimals = f"{TRUSTED_DIGITS}-LEN(INT(ABS({taken})))" if each.kind == "step" else "9"
        spare = f"ROUND({_SPARE_UNDER[each.kind].format(bound=bound, taken=taken)},{decimals})"
        is_met_by_none = each.kind in ("or_none", "step")
        book.formula(spares.row(row), f'=IF({taken}=0,"",{spare})' if is_met_by_none else f"={spare}")
    return [book.list_column(0), choice, bounds, spares]


class _Sums:
    """Writes sums over each of some sets of `rows`, which do not overlap."""

    def __init__(self, book: ListBook, text: str, rows: Sequence[Ints]) -> None:
        self.book, self.text, self.rows = book, text, rows
        self._groups: Area | None = None

    def of(self, terms: Sequence[Term]) -> list[str]:
        parts = [[_times(term.factor) + it if it else "" for it in self._term(term)] for term in terms]
        return ["".join(it[place] for it in parts).removeprefix("+") or "0" for place in range(len(self.rows))]

    def _term(self, term: Term) -> list[str]:
        book = self.book
        if term.row is not None:
            taken = f"N({book.named['Choice'].row(term.row)})"
            return [(f"({taken}<>0)*1" if term.once else taken) * (term.row in rows) for rows in self.rows]
        if term.once_per is not None:
            return self._charges(term.column, term.once_per)
        start = "--(Choice<>0)" if term.once else "Choice"
        start += "" if term.column is None else f",{book.list_column(term.column).pinned()}"
        if len(self.rows[0]) == book.count:
            return [f"SUMPRODUCT({start})"] + [""] * (len(self.rows) - 1)
        self._groups = self._groups or self._numbered(self.rows)
        return [f"SUMPRODUCT({start},--({self._groups.pinned()}={place + 1}))" for place in range(len(self.rows))]

    def _charges(self, column: int | None, per: int) -> list[str]:
        """A line for each group in each set of rows, with its figure if any of them is taken."""
        book, of_row = self.book, self.book.table.columns.grouping(per).of_row
        sets = [[rows[of_row[rows] == it] for it in np.unique(of_row[rows]) if it >= 0] for rows in self.rows]
        if not (members := [rows for own in sets for rows in own]):
            return [""] * len(sets)
        numbers, lines = self._numbered(members), book.working_area(f"Charges: {self.text}", len(members))
        for number, (line, rows) in enumerate(zip(lines.rows(), members, strict=True), start=1):
            figure = _figure_among(book, column, np.flatnonzero(of_row == of_row[rows[0]]))
            book.formula(line, f"=IF(SUMPRODUCT(--(Choice<>0),--({numbers.pinned()}={number}))>0,{figure},0)")
        starts = np.cumsum([0, *map(len, sets)]).tolist()
        return [
            f"SUM({lines.moved(down=start).sized(height=len(own))})" if own else ""
            for start, own in zip(starts, sets, strict=False)
        ]

    def _numbered(self, sets: Sequence[Ints]) -> Area:
        """A column that lines up with the list, and has the number of each row's set."""
        area, numbers = (
            self.book.working_area(f"Groups: {self.text}", self.book.count),
            np.full(self.book.count, np.nan),
        )
        for number, rows in enumerate(sets, start=1):
            numbers[rows] = number
        self.book.write(area, numbers)
        return area


def _figure_among(book: ListBook, column: int | None, rows: Ints) -> str:
    """A group's one figure, from the first of these rows that has it."""
    if column is None:
        return "1"
    row = rows[np.argmin(np.isnan(book.table.figures[column][rows]))]
    return f"N({book.list_column(column).row(int(row))})"


def _times(factor: Fraction) -> str:
    return ("-" if factor < 0 else "+") + ("" if abs(factor) == 1 else f"{_number(abs(factor))}*")


def _number(number: Fraction | float) -> str:
    return repr(float(number)).upper()


def _size(book: ListBook, sums: Sequence[Sum], bound: Fraction = Fraction(0)) -> float:
    """How large the figures get on the way to these sums, for a choice that is like the best."""
    sizes, best = [abs(float(bound))], np.array(book.found.best.taken)
    for total in sums:
        (per_unit, once), quantities = map(abs, total.factors()), best[total.rows]
        charges = sum(abs(charge.amounts).sum() / total.denominator for charge in total.charges)
        sizes += [per_unit @ quantities + once @ (quantities > 0) + charges, *np.maximum(per_unit, once).tolist()]
    return float(max(sizes))


def _decimals(size: float) -> int:
    return TRUSTED_DIGITS - math.ceil(math.log10(size or 1))
