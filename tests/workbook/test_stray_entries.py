"""What is typed outside a workbook's yellow cells is refused or named, by the commands and by the sheets."""

import json
from pathlib import Path

import pytest

from tests.workbook.support import banner, edited, opened, stored, value
from xlsolver.recalc import recalculate

PROJECTS = "Project,Team,Cost,NPV\nERP,IT,500,110\nCRM,IT,400,100\nDepot,Sales,300,60\nWeb,Sales,200,30\n"
RETURNS = "Units,North,South\n0,0,0\n1,45,20\n2,70,45\n"
NEW_ROW = ["New", "Ops", 100, 500]


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    from xlsolver.cli import main

    folder = tmp_path_factory.mktemp("books")
    (folder / "list.csv").write_text(PROJECTS)
    (folder / "returns.csv").write_text(RETURNS)
    commands = {
        "list": ["report", "list.csv", "--goal", "NPV", "--limit", "Cost <= 1000"],
        "limited": ["template", "returns.csv", "--limit", "North <= 2"],
        "live": ["report", "returns.csv"],
    }
    for name, (command, source, *flags) in commands.items():
        assert main([command, str(folder / source), *flags, "-o", str(folder / f"{name}.xlsx")]) == 0
    return folder


def type_in(workbook, place, entries):
    sheet, address = place.split("!")
    for offset, entry in enumerate(entries):
        workbook[sheet][address].offset(0, offset).value = entry


def typed(source, path, place, entries):
    """Save `source` with a row of `entries` from `place` on, and recalculate it."""
    workbook = opened(source)
    type_in(workbook, place, entries)
    workbook.save(path)
    path.write_bytes(recalculate(path.read_bytes()).content)
    return path


def solved(run, name, path):
    return run("select" if name == "list" else "solve", path, "--json")


@pytest.mark.parametrize(
    ("name", "place", "entries"),
    [
        *(("list", f"Rules!{cell}", ["ERP = 0"]) for cell in ("B8", "B16", "A13")),
        ("list", "Rules!A30", ["CRM needs Depot"]),
        ("list", "Rules!B17", ["Cots <= 5"]),
        ("list", "List!J7", ["ERP = 0"]),
        ("list", "List!D30", NEW_ROW),
        ("list", "List!D11", ["New", None, None, 500]),
        ("list", "List!D11", NEW_ROW),
        ("list", "List!D4", NEW_ROW),
        ("limited", "Inputs!B8", ["South >= 1"]),
        ("limited", "Returns!A10", [3, 90, 75]),
        ("live", "Inputs!B16", ["South >= 1"]),
        ("live", "Inputs!B15", [1, 1]),
        ("live", "Returns!A4", [3, 90, 75]),
    ],
)
def test_a_rule_or_a_row_out_of_place_is_refused_and_warned_of(books, run, tmp_path, name, place, entries):
    path = typed(books / f"{name}.xlsx", tmp_path / "typed.xlsx", place, entries)
    outcome = solved(run, name, path)
    assert (outcome.status, place in outcome.err) == (1, True), outcome.err
    assert banner(stored(path)).startswith(f"⚠ An entry on the sheet {place.split('!')[0]}")
    if name == "list":
        assert "meets every rule" not in stored(path)["List"]["A3"].value


@pytest.mark.parametrize("place", ["Summary!A60", "Choice!A9"])
def test_a_rule_among_the_results_is_refused(books, run, tmp_path, place):
    outcome = run("select", typed(books / "list.xlsx", tmp_path / "typed.xlsx", place, ["ERP = 0"]))
    assert (outcome.status, place in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("name", "place", "entries", "worth"),
    [
        ("list", "List!D12", ["Source: the finance team"], 210),
        ("list", "List!D11", ["Total", None, 1400, "=AVERAGE(G6:G9)"], 210),
        ("live", "Returns!F7", [12], 70),
    ],
)
def test_a_remark_or_a_total_is_named_and_takes_no_result_away(books, run, tmp_path, name, place, entries, worth):
    path = typed(books / f"{name}.xlsx", tmp_path / "typed.xlsx", place, entries)
    outcome = solved(run, name, path)
    assert (json.loads(outcome.out)["value"], value(stored(path), "Optimum")) == (worth, worth)
    assert f"outside the yellow cells: {place}" in outcome.err


@pytest.mark.parametrize(
    ("name", "remarks"),
    [
        (
            "b38af11/capital_budget_report",
            {
                "Rules!C11": ["was <= 1200 last year"],
                "Rules!C12": ["Year 2 2027"],
                "Rules!A21": ["Agreed with finance -> see the mail"],
                "Rules!A22": ["NPV = net present value"],
                "List!K7": ["at least 2"],
                "List!K8": ["Cloud move 2027"],
                "List!E19": ["Discount rate", 0.08],
                "List!D23": ["Budget", None, None, 1400, 1300, 900],
                "Summary!J10": ["NPV = 3655"],
            },
        ),
        (
            "1551e8e/returns_template",
            {"Returns!A15": ["Last year", 30, 20, 10, 60], "Inputs!A20": ["Last year", 30, 20, 10, 60]},
        ),
    ],
)
def test_remarks_in_a_released_workbook_change_nothing(run, shared, tmp_path, name, remarks):
    source, command = shared / "released" / f"{name}.xlsx", "select" if "capital" in name else "solve"
    workbook = opened(source)
    for place, entries in remarks.items():
        type_in(workbook, place, entries)
    workbook.save(tmp_path / "annotated.xlsx")
    outcome = run(command, tmp_path / "annotated.xlsx", "--json")
    assert (outcome.status, "Ignored, being outside" in outcome.err) == (0, True), outcome.err
    assert outcome.out == run(command, source, "--json").out


def test_nothing_of_a_released_workbook_is_taken_for_a_stray_entry(run, shared):
    paths = list(shared.glob("released/*/*.xlsx"))
    assert len(paths) > 10
    for path in paths:
        outcome = run("select" if "List" in opened(path, read_only=True).defined_names else "solve", path)
        assert (outcome.status, "Ignored" in outcome.err) == (0, False), outcome.err


def test_libreoffice_warns_only_of_entries_that_are_there(books, libreoffice, tmp_path):
    """Its COUNTA miscounts a range that starts past the last column in use, as the column after a wide list does."""
    wide = Path(__file__).parents[2] / "workbook_templates" / "capital_budget_report.xlsx"
    fresh = [edited(path, tmp_path / path.name) for path in (wide, books / "list.xlsx", books / "live.xlsx")]
    late = edited(typed(books / "list.xlsx", tmp_path / "late.xlsx", "List!D12", NEW_ROW), tmp_path / "late.xlsx")
    *untouched, warned = (banner(stored(path)) for path in libreoffice([*fresh, late]))
    assert all(text.startswith("The best plan is worth") for text in untouched)
    assert warned.startswith("⚠ An entry on the sheet List")
