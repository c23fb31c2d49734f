"""The docs' examples, typed into a workbook and recalculated; and their links."""

import doctest
import re
from pathlib import Path

import pytest

from tests.xlsx.building import make_book, spilling, stored_values
from xlsolver.recalc import recalculate
from xlsolver.udfs import CELL_FUNCTIONS

PROJECT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(PROJECT).as_posix(): path.read_text(encoding="utf-8")
    for path in (*sorted(PROJECT.glob("*.md")), *sorted(PROJECT.glob("docs/**/*.md")))
}
EXAMPLE = re.compile(r"```text\n=(DP.*)\n((?:[^`\n].*\n)+)")
ROOM = 40  # Rows for each example's result, below the sample cells.


def sample_cells(page):
    """The cells of the page's tables that have column letters and row numbers."""
    cells, letters = {}, []
    for line in page.splitlines():
        first, *rest = (cell.strip() for cell in line.strip("|").split("|"))
        if line.startswith("| |"):
            letters = rest
        elif number := re.fullmatch(r"\*\*(\d+)\*\*", first):
            cells |= {letter + number[1]: typed(text) for letter, text in zip(letters, rest, strict=True) if text}
    return cells


def typed(text):
    return float(text) if re.fullmatch(r"-?[\d.]+", text) else text


def shown(value):
    return "" if value is None else value if isinstance(value, str) else f"{value:g}"


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if EXAMPLE.search(page)])
def test_the_examples_give_what_they_show(name):
    examples = EXAMPLE.findall(PAGES[name])
    tops = range(ROOM, ROOM * (len(examples) + 1), ROOM)
    formulas = {f"A{top}": spilling(formula, f"A{top}") for top, (formula, _) in zip(tops, examples, strict=True)}
    values = stored_values(recalculate(make_book(sample_cells(PAGES[name]) | formulas)).content)
    for top, (formula, lines) in zip(tops, examples, strict=True):
        rows = ([shown(values.get(f"{letter}{row}")) for letter in "ABCDEFGHIJ"] for row in range(top, top + ROOM))
        result = "\n".join("|".join(row).rstrip("|") for row in rows).strip()
        assert result == "\n".join(re.sub(r" *\| *", "|", line).rstrip("|") for line in lines.splitlines()), formula


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if "\n>>> " in page])
def test_the_python_examples_give_what_they_show(name):
    assert not doctest.testfile(str(PROJECT / name), module_relative=False, encoding="utf-8").failed


@pytest.mark.parametrize("entry", CELL_FUNCTIONS, ids=lambda entry: entry.name)
def test_the_reference_covers_every_function(entry):
    arguments = ", ".join(f"[{a.name}]" if a.optional else a.name for a in entry.arguments)
    assert f"## {entry.name}\n\n`{entry.name}({arguments})`" in PAGES["docs/functions.md"]
    assert f"\n={entry.name}(" in PAGES["docs/functions.md"]


def anchors(page):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", page)}


@pytest.mark.parametrize("name", PAGES)
def test_every_link_leads_somewhere(name):
    broken = []
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", PAGES[name]):
        target = (PROJECT / name).parent / path if path else PROJECT / name
        if not target.exists() or (anchor and anchor not in anchors(target.read_text(encoding="utf-8"))):
            broken.append(f"{path}#{anchor}")
    assert not broken
