"""A long sheet is read by whole rows where it can be. That must make no difference."""

import io
import random

import openpyxl
import pytest

from tests.xlsx.building import DATE_STYLE, MAIN, make_book, stored_values
from xlsolver.errors import InputError
from xlsolver.recalc import recalculate
from xlsolver.xlsx import sheet_xml
from xlsolver.xlsx.addresses import cell_name
from xlsolver.xlsx.book import read_book

ROWS = 1500
STRINGS = "<si><t>Lagos</t></si><si><t>A &amp; B</t></si>"
SPELLINGS = [
    "><v>{number}</v></c>",
    ' t="n"><v>{number}</v></c>',
    ' s="2"><v>{number}</v></c>',
    f' s="{DATE_STYLE}"><v>45000</v></c>',
    f' s="{DATE_STYLE}"/>',
    ' t="s"><v>{bit}</v></c>',
    ' t="b"><v>{bit}</v></c>',
    ' t="e"><v>#N/A</v></c>',
    ' t="inlineStr"><is><t>é &amp;lt; {row}_x000D_</t></is></c>',
    "><f>A{row}*2</f><v>{number}</v></c>",
    "><f>=A{row}&gt;2</f><v></v></c>",
    "><f>A{row}+1</f><v /></c>",
    ' t="str"><f>"&amp;lt;"</f><v/></c>',
    '><f t="shared" si="{bit}"/><v>{number}</v></c>',
    '><f t="shared" ref="A1:Z9" si="{bit}">A{row}</f><v>{number}</v></c>',
    ' cm="1"><f t="array" ref="{address}">A{row}</f><v>{number}</v></c>',
    "><v>1e999</v></c>",
    ">\n<v>{number}</v></c>",
]


def long_sheet(rows):
    return f'<worksheet xmlns="{MAIN}"><sheetData>{"".join(rows)}</sheetData></worksheet>'


def random_rows(rng):
    usual = rng.choices(SPELLINGS[:-3], k=6)
    for row in range(1, ROWS + 1):
        if rng.random() < 0.01:
            continue
        cells = ""
        for letter, spelling in zip("ABCEFZ", usual, strict=True):
            spelling = rng.choice(SPELLINGS) if rng.random() < 0.002 else spelling
            address = f"{letter}{row}"
            content = spelling.format(number=rng.uniform(-9, 9), bit=rng.randrange(2), row=row, address=address)
            cells += f'<c r="{address}"{content}' if rng.random() > 0.03 else ""
        odd_tag = rng.choice([f' r="{row}" hidden="1"', ""])
        yield f"<row{odd_tag}>{cells}</row>" if rng.random() < 0.004 else f'<row r="{row}" spans="1:26">{cells}</row>'


def all_that_is_read(sheet):
    values = [(cell, type(value), value) for cell, value in sheet.values.items()]
    places = sheet.xml.row_starts, sheet.xml.formula_starts
    return values, list(sheet.formulas.items()), sheet.arrays, sheet.dates, sheet.hidden_rows, places


def rows_read_at_once(sheet):
    return sum(len(stretch.rows) for stretch in sheet.xml.checked_stretches())


@pytest.mark.parametrize("seed", range(30))
def test_whole_rows_read_as_single_cells_do(seed, monkeypatch):
    monkeypatch.setattr(sheet_xml, "_COMPILING_COSTS_ROWS", 10)
    content = make_book(long_sheet(random_rows(random.Random(seed))), strings=STRINGS)
    quick = read_book(content).sheets[0]
    assert rows_read_at_once(quick) > 100
    monkeypatch.setattr(sheet_xml, "_FEWEST_ROWS", ROWS + 1)
    slow = read_book(content).sheets[0]
    assert rows_read_at_once(slow) == 0
    assert all_that_is_read(quick) == all_that_is_read(slow)


def test_a_long_sheet_recalculates():
    book = openpyxl.Workbook()
    rows = range(1, 5001)
    for row in rows:
        book.active.append([f"é{row}", row / 8, None if row % 7 == 0 else 3, f"=SUM(B{row}:C{row})", f'=A{row}&"<"'])
    buffer = io.BytesIO()
    book.save(buffer)
    content = recalculate(buffer.getvalue()).content
    stored = stored_values(content)
    assert [stored[f"D{row}"] for row in rows] == [row / 8 + (3 if row % 7 else 0) for row in rows]
    assert [stored[f"E{row}"] for row in rows] == [f"é{row}<" for row in rows]
    sheet = read_book(content).sheets[0]
    assert rows_read_at_once(sheet) > 4000
    assert {cell_name(cell): value for cell, value in sheet.values.items()} == stored


@pytest.mark.parametrize(
    ("content", "cause"),
    [("<v>x</v></c>", "cell A1400 of S"), ("<v>1</v>", "mismatched tag"), ("<v>1</v></c></c>", "mismatched tag")],
)
def test_damage_among_repeated_rows_is_found(content, cause):
    rows = (f'<row r="{n}"><c r="A{n}">{content if n == 1400 else "<v>1</v></c>"}</row>' for n in range(1, ROWS))
    with pytest.raises(InputError, match=f"damaged.*{cause}"):
        read_book(make_book(long_sheet(rows)))
