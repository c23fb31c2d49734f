"""The comparison as a page of the manual, in Markdown."""

from collections.abc import Iterable

from xlsolver.workbook.paper.comparison import (
    MARKS,
    MEANINGS,
    ComparedTable,
    Entry,
    compare_tables,
    credit,
    tally,
    verdict,
)


def paper_page() -> str:
    tables = compare_tables()
    legend = [[MARKS[cause], cause.value, MEANINGS[cause], str(count)] for cause, count in tally(tables).items()]
    blocks = [
        "<!-- Written by `python workbook_templates/rebuild.py`. -->",
        "# The paper beside the computed tables",
        credit(),
        *verdict(tables),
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


def _cell(entry: Entry | None) -> str:
    if entry is None:
        return ""
    shown = f"{entry.printed:,.0f}"
    return f"{MARKS[entry.cause]} {shown} / **{entry.computed:,.0f}**" if entry.cause else shown


def _table(headings: list[str], rows: Iterable[list[str]], rule: str) -> str:
    rules = ["---", *[rule] * (len(headings) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rules, *rows])
