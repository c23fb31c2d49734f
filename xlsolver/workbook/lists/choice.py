"""The sheet Choice: what the reader's own choice is worth, and which rules it breaks."""

from itertools import zip_longest

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.checks import Checks
from xlsolver.workbook.limits import HEADINGS, format_outcomes, width_for
from xlsolver.workbook.lists.book import ListBook
from xlsolver.workbook.lists.rule_formulas import goal_formula, standing
from xlsolver.workbook.sheets import BANNER, FIRST_ROW, WARNING_SIGN, Kind

RULE_WIDTH = 50


def draw_choice(book: ListBook, room: int) -> Area:
    """Returns a place shaped like DPCHECK's result, with `room` for rules below the headings and the goal."""
    page = book.add_page("Choice")
    table = page.area(FIRST_ROW, height=room + 2, width=len(HEADINGS) + 1)
    headings, goal, rules = table.row(0), table.row(1), table.moved(down=2).sized(height=room or 1)
    page.widen(table.column(0), RULE_WIDTH)
    page.widen(table.moved(right=1).sized(width=4), max(14, book.value_figures.width, width_for(book.check.limits)))
    follows = "your choice on the sheet List, and the list's figures"
    nature = {Kind.TEMPLATE: f"It follows {follows}.", Kind.LIVE: f"Ordinary formulas, which follow {follows}."}
    book.head(page, "Your own choice", nature.get(book.kind, "Plain values, for the choice on the sheet List."))
    page.write(headings.column(-1), ["Result"])
    page.style(headings, styles.HEADING)
    page.style(headings.cell(), styles.LABEL_HEADING)
    page.style(goal.cell(), styles.LABEL)
    page.figures(goal.moved(right=1).sized(width=4), book.value_figures)
    format_outcomes(page, rules, book.check.limits)
    for line in rules.rows():
        spare = line.column(3)
        page.formula(line.column(-1), f'=IF(ISNUMBER({spare}),IF({spare}<0,"Broken","Met"),"")')
    page.when(rules, f"N({rules.cell(0, 3).address('$')})<0", styles.WHEN_WARNING)
    page.repeat_in_print(headings)
    return table.sized(width=len(HEADINGS))


def fill_with_formulas(book: ListBook, table: Area) -> None:
    """As in DPCHECK's result, an unwritten rule shows only while it is broken."""
    problem = book.problem
    book.write(table.row(0), HEADINGS)
    book.write(table.cell(1), [problem.goal_text])
    book.formula(table.cell(1, 1), goal_formula(book))
    rules = zip_longest((*problem.rules, *problem.defaults), book.table.sentences)
    for line, (rule, sentence) in zip(table.rows()[2:], rules, strict=True):
        if (terms := standing(book, rule, sentence)) is None:
            book.write(line.sized(width=2), [rule.text, 0] if sentence else [None, None])
            continue
        text, at = book.working_area("Rule", 2)
        book.write(text, [rule.text])
        book.formula(at, f"={terms[0]}")
        for cell, term in zip(line, (f'{text}&IF({at}="",""," ("&{at}&")")', *terms[1:]), strict=True):
            book.formula(cell, f"={term}" if sentence else f'=IF({terms[-1]}<0,{term},"")')


def tell_result(book: ListBook, checks: Checks, table: Area) -> None:
    """Put the result at the top of the sheets where the choice is typed and checked, unless something is amiss."""
    value, rules = table.cell(1, 1), table.moved(down=2).sized(height=table.height - 2)
    results, words = rules.after(), book.value_figures.in_words
    broken, gap = book.working_area("Your choice: broken rules, and the gap", 2)
    book.formula(broken, f'=COUNTIF({results},"Broken")')
    book.formula(gap, f"=IF(ABS({value}-Optimum)<=ABS(Optimum)*1E-13,0,ABS({value}-Optimum))")
    first = f'INDEX({rules.column(0)},MATCH("Broken",{results},0))'
    breaks = f'", but breaks "&IF({broken}=1,"a rule: ",{broken}&" rules. The first: ")&{first}'
    holds = f'IF({gap}=0,", as good as the best plan",", which is "&{words(gap)}&" worse than the best plan")'
    worth = f'"Your choice is worth "&{words(value)}'
    sentence = f'IF({broken}>0,"{WARNING_SIGN} "&{worth}&{breaks},{worth}&{holds}&". It meets every rule.")'
    for sheet in ("List", "Choice"):
        book.formula(book.pages[sheet].area(BANNER.top), f"=IF({checks.failed},{BANNER},{sentence})")
