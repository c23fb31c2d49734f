"""The goal and the rules as ordinary formulas over the reader's own choice: what DPCHECK gives, with no add-in."""

import math
from fractions import Fraction

import numpy as np

from xlsolver.model.milp import Each, Limit, Rule, Sum
from xlsolver.tables.rules.grammar import EachSentence, Sentence, SumSentence, Term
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
    goal, terms = book.problem.goal, book.table.goal.terms
    (member,) = _members(book, "Goal", terms, [goal])
    return f"=ROUND({_sum(book, terms, goal, member)},{_decimals(book, goal, Fraction(0))})"


def standing(book: ListBook, rule: Rule, sentence: Sentence | None) -> tuple[str, str, str, str] | None:
    """Terms of formulas for where the rule is tightest, what is reached there, the bound, and what is spare.

    None if the rule bounds nothing. An unwritten rule has no `sentence`.
    """
    if rule.each and rule.each.binds.any():
        column = sentence.column if isinstance(sentence, EachSentence) else None
        places, reached, bounds, spares = _each_row(book, rule.text, rule.each, column)
    elif rule.limits and isinstance(sentence, SumSentence):
        places, reached, bounds, spares = _each_limit(book, sentence, rule.limits)
    else:
        return None
    tightest = book.working_area("Tightest", 1)
    book.formula(tightest, f"=IF(COUNT({spares})=0,1,MATCH(MIN({spares}),{spares},0))")
    at, amount, bound, spare = (f"INDEX({column},{tightest})" for column in (places, reached, bounds, spares))
    return f'{at}&""', f"N({amount})", f"N({bound})", f"N({spare})"


def _each_limit(book: ListBook, sentence: SumSentence, limits: tuple[Limit, ...]) -> list[Area]:
    members = _members(book, sentence.text, sentence.terms, [limit.sum for limit in limits])
    table = book.working_area(sentence.text, len(limits), 4)
    for line, limit, member in zip(table.rows(), limits, members, strict=True):
        group, reached, bound, spare = line
        decimals = _decimals(book, limit.sum, limit.bound)
        book.write(group, [limit.group])
        book.formula(reached, f"=ROUND({_sum(book, sentence.terms, limit.sum, member)},{decimals})")
        book.write(bound, [float(limit.bound)])
        difference = {"<=": f"{bound}-{reached}", ">=": f"{reached}-{bound}", "=": f"-ABS({bound}-{reached})"}
        book.formula(spare, f"=ROUND({difference[limit.sign]},{decimals})")
    return table.columns()


def _each_row(book: ListBook, text: str, each: Each, column: int | None) -> list[Area]:
    bounds, spares = book.working_area(text, book.count, 2).columns()
    choice = book.named["Choice"]
    for row in np.flatnonzero(each.binds).tolist():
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


def _members(book: ListBook, text: str, terms: tuple[Term, ...], sums: list[Sum]) -> list[str]:
    """For each of a rule's sums, which share no row, the argument of SUMPRODUCT that keeps its own."""
    if len(sums[0].rows) == book.count or all(term.row is not None for term in terms):
        return [""] * len(sums)
    groups, numbers = book.working_area(f"Groups: {text}", book.count), np.full(book.count, np.nan)
    for number, each in enumerate(sums, 1):
        numbers[each.rows] = number
    book.write(groups, numbers)
    return [f",--({groups.pinned()}={number})" for number in range(1, len(sums) + 1)]


def _sum(book: ListBook, terms: tuple[Term, ...], total: Sum, member: str) -> str:
    kept = [term for term in terms if term.row is None or term.row in total.rows]
    return "".join(_times(term.factor) + _term(book, term, member) for term in kept).removeprefix("+") or "0"


def _times(factor: Fraction) -> str:
    return ("-" if factor < 0 else "+") + ("" if abs(factor) == 1 else f"{float(abs(factor))!r}*".upper())


def _term(book: ListBook, term: Term, member: str) -> str:
    if term.row is not None:
        taken = f"N({book.named['Choice'].row(term.row)})"
        return f"({taken}<>0)*1" if term.once else taken
    figures = "" if term.column is None else f",{book.list_column(term.column).pinned()}"
    return f"SUMPRODUCT({'--(Choice<>0)' if term.once else 'Choice'}{figures}{member})"


def _decimals(book: ListBook, total: Sum, bound: Fraction) -> int:
    per_unit, once = total.factors()
    quantities = np.array(book.found.best.taken)[total.rows]
    largest = max(abs(per_unit).max(initial=0), abs(once).max(initial=0))
    size = max(abs(float(bound)), abs(per_unit) @ quantities + abs(once) @ (quantities > 0), largest)
    return TRUSTED_DIGITS - math.ceil(math.log10(size or 1))
