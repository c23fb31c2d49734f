"""What Excel asks of a file, and what a reader sees of it, for every kind of workbook."""

import re
import zipfile
from functools import cache
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
from openpyxl.formula import Tokenizer

from tests.workbook import support
from tests.workbook.support import MAKERS, cells, errors, paper_workbook, returns_case, texts, values
from xlsolver.recalc import recalculate
from xlsolver.workbook.figures import figures_for
from xlsolver.workbook.paper.printed import paper_case

AWKWARD_NAMES = ["=1+1", "@home", "#N/A", "A&B <x>", '"quoted"', "Summary!A1", "北京" * 40]
CASES = {
    "paper": paper_case(),
    "awkward": returns_case(np.arange(21).reshape(3, 7) * 1234.5 - 9000, 5, names=AWKWARD_NAMES),
}
# No test here changes a workbook, so each is loaded once.
opened, stored = cache(support.opened), cache(support.stored)
# All are in Excel 2007, so none needs a prefix in the file.
OLD_FUNCTIONS = {
    *("ABS", "AND", "COLUMN", "COLUMNS", "COUNT", "COUNTA", "COUNTBLANK", "FIXED", "IF", "IFERROR", "INDEX"),
    *("INT", "ISERROR", "ISLOGICAL", "ISNUMBER", "ISTEXT", "LEFT", "LOWER", "MATCH", "MAX", "MID", "MIN"),
    *("MOD", "N", "NOT", "OR", "RIGHT", "ROUND", "ROWS", "SUBSTITUTE", "SUM", "SUMPRODUCT", "TRIM"),
}
MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"


@pytest.fixture(scope="module")
def made():
    awkward = {("awkward", kind): make(CASES["awkward"]).content for kind, make in MAKERS.items()}
    return awkward | {("paper", kind): paper_workbook(kind) for kind in MAKERS}


@pytest.fixture(params=[(case, kind) for case in CASES for kind in MAKERS], ids="-".join)
def which(request):
    return request.param


def parts(content, folder):
    package = zipfile.ZipFile(BytesIO(content))
    names = [name for name in package.namelist() if re.fullmatch(rf"xl/{folder}/\w+\.xml", name)]
    return [ElementTree.fromstring(package.read(name)) for name in names]


def test_every_formula_has_its_value_stored(made, which):
    result = recalculate(made[which])
    assert result.stale == result.kept == result.problems == errors(stored(made[which])) == []
    every_cell = [cell for sheet in parts(made[which], "worksheets") for cell in sheet.iter(f"{MAIN}c")]
    with_formulas = [cell for cell in every_cell if cell.find(f"{MAIN}f") is not None]
    assert with_formulas
    assert all(cell.findtext(f"{MAIN}v") or cell.get("t") == "str" for cell in with_formulas)


def test_formulas_stay_within_what_excel_2016_takes(made, which):
    functions = set()
    for sheet in parts(made[which], "worksheets"):
        rules = [rule.text for rule in sheet.iter(f"{MAIN}formula")]
        assert not any("!" in rule for rule in rules), "a conditional format may not reach another sheet"
        for formula in [*rules, *(found.text for found in sheet.iter(f"{MAIN}f"))]:
            tokens = Tokenizer(f"={formula}").items
            assert len(formula) <= 8192
            assert all(len(token.value) <= 257 for token in tokens if token.subtype == "TEXT")
            functions |= {token.value[:-1] for token in tokens if (token.type, token.subtype) == ("FUNC", "OPEN")}
        for rule in sheet.iter(f"{MAIN}dataValidation"):
            assert len(rule.get("errorTitle")) <= 32
            assert max(len(rule.get("error")), len(rule.findtext(f"{MAIN}formula1"))) <= 255
    others = functions - OLD_FUNCTIONS
    assert all(name.startswith("DP") for name in others) if which[1] == "template" else not others


def test_inputs_look_different_and_are_validated(made, which):
    workbook = opened(made[which])
    names = ["Total", "Objective", "Spend", "Minimum", "Maximum", "Destinations"]
    names += ["Table_1", "Containers", "Method", "Weighting"] if which[0] == "paper" else ["Returns"]
    inputs = [cell for name in names for row in cells(workbook, name) for cell in row]
    (colour,) = {cell.fill.fgColor.rgb for cell in inputs}
    assert colour != cells(workbook, "Policy")[0][0].fill.fgColor.rgb
    for cell in inputs:
        assert any(cell.coordinate in rule.sqref for rule in cell.parent.data_validations.dataValidation)


def test_charts_show_their_axes_and_carry_the_values_of_their_cells(made, which):
    workbook, charts = stored(made[which]), parts(made[which], "charts")
    assert len(charts) == (1 if which[1] == "template" else 2 + len(CASES[which[0]].problem.names))
    for chart in charts:
        assert [axis.get("val") for axis in chart.iter(f"{CHART}delete")] == ["0", "0"]
        for source in [*chart.iter(f"{CHART}numRef"), *chart.iter(f"{CHART}strRef")]:
            sheet, address = source.findtext(f"{CHART}f").replace("$", "").split("!")
            expected = [cell.value for cell in np.ravel(workbook[sheet][address])]
            read = float if source.tag.endswith("numRef") else str
            assert [read(point.text) for point in source.iter(f"{CHART}v")] == expected


@pytest.mark.parametrize("kind", MAKERS)
def test_names_stay_text(made, kind):
    content = made["awkward", kind]
    assert {cell.data_type for cell in cells(opened(content), "Destinations")[0]} == {"s"}
    assert values(stored(content), "Destinations") == [AWKWARD_NAMES]
    assert set(AWKWARD_NAMES) <= set(texts(stored(content)["Summary"]))
    formulas = [found.text for sheet in parts(content, "worksheets") for found in sheet.iter(f"{MAIN}f")]
    assert not any(re.search(r"\b1\+1|home", formula) for formula in formulas)


def test_every_number_fits_its_column(made, which):
    for sheet in stored(made[which]):
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            decimals = re.match(r"#,##0\.?(0*)", cell.number_format)
            if decimals and isinstance(cell.value, int | float):
                shown = f"{cell.value:,.{len(decimals[1])}f}"
                assert len(shown) < sheet.column_dimensions[cell.column_letter].width, (
                    sheet.title,
                    cell.coordinate,
                )


def test_libreoffice_opens_them_and_finds_the_same_answers(made, libreoffice, tmp_path):
    reports = [which for which in made if which[1] != "template"]
    paths = [tmp_path / f"{'-'.join(which)}.xlsx" for which in reports]
    for path, which in zip(paths, reports, strict=True):
        support.edited(made[which], path, charts=which == ("awkward", "live"))
    for path, which in zip(libreoffice(paths), reports, strict=True):
        assert texts(stored(path)["Summary"]) == texts(stored(made[which])["Summary"])


@pytest.mark.parametrize(
    ("numbers", "code"),
    [
        ([784, 1045], "#,##0"),
        ([0.5, 12], "#,##0.0"),
        ([1234.56, 0.1 + 0.2], "#,##0.00"),
        ([1000 / 3], "#,##0.00"),
        ([0.001 / 3], "#,##0.0000000"),
        ([1e18], "0.0000E+00"),
    ],
)
def test_number_formats_suit_the_data(numbers, code):
    assert figures_for(numbers).code == code
