"""The sheet Choice: what a plan of the reader's own is worth, and which rules it breaks."""

from collections.abc import Sequence
from typing import NamedTuple

from xlsolver.model.milp import Outcome
from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.limits import HEADINGS, format_outcomes, width_for
from xlsolver.workbook.sheets import FIRST_ROW, WARNING_SIGN, BookKind, Sheets

RULE_WIDTH = 50
# A template's goal can change, so these are terms of formulas.
IS_EXACT = 'ISERROR(SEARCH(" within ",Goal))'
# For other goals, a difference in value is not what separates a worse plan from a better one.
IS_RANKED_BY_VALUE = f'AND({IS_EXACT},ISERROR(SEARCH(" closest to ",Goal)))'


class RuleFormulas(NamedTuple):
    """`terms` are for where the rule is tightest, what is reached there, the bound, and what is spare.

    They are None if the rule bounds nothing.
    """

    text: str
    terms: tuple[str, str, str, str] | None
    is_written: bool = True


class ChoiceFormulas(NamedTuple):
    value: str
    rules: Sequence[RuleFormulas]


def draw_choice(book: Sheets, room: int, outcomes: Sequence[Outcome]) -> Area:
    """Returns a place shaped like DPCHECK's result, with `room` for rules below the headings and the goal.

    The best plan's `outcomes` show what figures to expect.
    """
    page = book.add_page("Choice")
    table = page.area(FIRST_ROW, height=room + 2, width=len(HEADINGS) + 1)
    headings, goal, rules = table.row(0), table.row(1), table.moved(down=2).sized(height=room or 1)
    page.widen(table.column(0), RULE_WIDTH)
    page.widen(table.moved(right=1).sized(width=4), max(14, book.value_figures.width, width_for(outcomes)))
    own = f"your choice on the sheet {book.named['Choice'].sheet}"
    nature = {BookKind.TEMPLATE: f"It follows {own}.", BookKind.LIVE: f"Ordinary formulas, which follow {own}."}
    book.head(page, "Your own choice", nature.get(book.kind, f"Plain values, for {own}."))
    page.write(headings.column(-1), ["Result"])
    page.style(headings, styles.HEADING)
    page.style(headings.cell(), styles.LABEL_HEADING)
    page.style(goal.cell(), styles.LABEL)
    page.figures(goal.moved(right=1).sized(width=4), book.value_figures)
    format_outcomes(book, page, rules, outcomes)
    for line in rules.rows():
        spare = line.column(3)
        page.formula(line.column(-1), f'=IF(ISNUMBER({spare}),IF({spare}<0,"Broken","Met"),"")')
    page.when(rules, f"N({rules.cell(0, 3).address('$')})<0", styles.WHEN_WARNING)
    page.repeat_in_print(headings)
    return table.sized(width=len(HEADINGS))


def fill_with_formulas(book: Sheets, table: Area, goal: str, formulas: ChoiceFormulas) -> None:
    """As in DPCHECK's result, an unwritten rule shows only while it is broken."""
    book.write(table.row(0), HEADINGS)
    book.write(table.cell(1), [goal])
    book.formula(table.cell(1, 1), formulas.value)
    for line, (rule, terms, is_written) in zip(table.rows()[2:], formulas.rules, strict=True):
        if terms is None:
            book.write(line.sized(width=2), [rule, 0] if is_written else [None, None])
            continue
        text, at = book.working_area("Rule", 2)
        book.write(text, [rule])
        book.formula(at, f"={terms[0]}")
        for cell, term in zip(line, (f'{text}&IF({at}="",""," ("&{at}&")")', *terms[1:]), strict=True):
            book.formula(cell, f"={term}" if is_written else f'=IF(N({terms[-1]})<0,{term},"")')


def result_in_words(book: Sheets, table: Area) -> str:
    """A formula's term for the sentence on the choice that `table` checks."""
    value, rules = table.cell(1, 1), table.moved(down=2).sized(height=max(table.height - 2, 1))
    results, words = rules.after(), book.value_figures.in_words
    broken, gap = book.working_area("Your choice: broken rules, and the gap", 2)
    book.formula(broken, f'=COUNTIF({results},"Broken")')
    difference = f"ABS({value}-Optimum)"
    book.formula(gap, f"=IF(COUNT({value},Optimum)=2,IF({difference}<=ABS(Optimum)*1E-13,0,{difference}),0)")
    first = f'INDEX({rules.column(0)},MATCH("Broken",{results},0))'
    breaks = f'"breaks "&IF({broken}=1,"a rule: ",{broken}&" rules. The first: ")&{first}'
    compared = f'", and the plan on the first sheet "&{words("Optimum")}'
    if book.is_proven:
        ranked = f'IF({gap}=0,", as good as the best plan",", which is "&{words(gap)}&" worse than the best plan")'
        compared = f"IF({IS_RANKED_BY_VALUE},{ranked},{compared})"
    worth = f'"Your choice is worth "&{words(value)}'
    opening = f'IF(ISNUMBER({value}),{worth}&", but ","Your choice ")'
    holds = f'IF(ISNUMBER({value}),{worth}&{compared}&". It","Your choice")'
    return f'IF({broken}>0,"{WARNING_SIGN} "&{opening}&{breaks},{holds}&" meets every rule.")'
