"""The pages of a report, worked out from the breaks that it sets."""

import re
import shutil
import subprocess
from itertools import pairwise

import numpy as np
import pytest
from openpyxl.utils.cell import range_boundaries

from tests.conftest import lacking
from tests.workbook.support import paper_workbook, returns_case, stored
from xlsolver.workbook.returns.build import make_report


def concave(destinations, amounts, total):
    return returns_case(np.sqrt(np.outer(np.arange(amounts) + 1, np.arange(destinations) + 2)).round(1), total)


@pytest.fixture(scope="module")
def reports():
    return {
        "paper": paper_workbook("live"),
        "tall stages": make_report(concave(4, 30, 110), values=True).content,
        "many destinations": make_report(concave(20, 2, 9), values=True).content,
    }


def pages(sheet):
    """The first and last column and row of each."""
    printed = [range_boundaries(area) for area in re.findall(r"!([^,]+)", sheet.print_area or "")]
    last_row = max([sheet.max_row, *(chart.anchor.to.row for chart in sheet._charts)])
    for left, top, right, bottom in printed or [(1, 1, sheet.max_column, last_row)]:
        ends = [top - 1, *(end.id for end in sheet.row_breaks.brk if top <= end.id < bottom), bottom]
        yield from ((left, right, above + 1, last) for above, last in pairwise(ends))


@pytest.mark.parametrize("name", ["paper", "tall stages", "many destinations"])
def test_no_page_has_headings_alone_and_no_chart_is_cut(reports, name):
    for sheet in (sheet for sheet in stored(reports[name]) if sheet.sheet_state == "visible"):
        charts = [(chart.anchor._from.row + 1, chart.anchor.to.row) for chart in sheet._charts]
        assert not [end.id for end in sheet.row_breaks.brk for top, bottom in charts if top <= end.id < bottom]
        for left, right, top, bottom in pages(sheet):
            shown = sheet.iter_rows(top, bottom, left + 1, right)
            has_figures = any(cell.data_type == "n" and cell.value and not cell.font.b for row in shown for cell in row)
            assert has_figures or sheet.title == "Checks" or any(top <= row <= bottom for row, _ in charts), sheet.title


def test_the_papers_stage_tables_take_two_upright_pages(reports):
    sheet = stored(reports["paper"])["Stages"]
    assert (len(list(pages(sheet))), sheet.page_setup.orientation) == (2, "portrait")
    assert sum(sheet.column_dimensions[letter].width for letter in "ABCDEFGHIJ"[: sheet.max_column]) <= 125


def test_libreoffice_needs_no_page_break_of_its_own(reports, libreoffice, tmp_path):
    if shutil.which("fc-match"):
        font = subprocess.run(["fc-match", "Calibri"], capture_output=True, text=True, check=True).stdout
        if not re.search("Calibri|Carlito", font):
            lacking("the font Calibri, or Carlito, which has its widths")
    (path := tmp_path / "tall.xlsx").write_bytes(reports["tall stages"])
    (printed,) = libreoffice([path], to="pdf")
    planned = [page for sheet in stored(path) if sheet.sheet_state == "visible" for page in pages(sheet)]
    assert len(re.findall(rb"/Type\s*/Page\b", printed.read_bytes())) == len(planned)
