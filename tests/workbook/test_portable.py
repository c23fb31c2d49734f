"""`xlsolver portable` and `template --portable`, and recalculating what they make."""

import re
from pathlib import Path

import pytest

from tests.lambdas.calls import STARTER, calculated_anew
from tests.lambdas.engines import Formulon, Ironcalc
from tests.workbook.support import edited, paper_workbook, stored, value, values
from tests.xlsx import building
from tests.xlsx.building import Stored, block, make_book, parts_of, plain, spilling, stored_values, zipped
from xlsolver.lambdas import names
from xlsolver.lambdas.counterparts import stand_ins
from xlsolver.recalc import recalculate
from xlsolver.workbook.portable.conversion import make_portable
from xlsolver.xlsx.addresses import cell_name
from xlsolver.xlsx.book import read_book
from xlsolver.xlsx.defined_names import DefinedName, read_names, with_names

ANALYST = Path(__file__).parents[1] / "recalc" / "analyst.xlsx"
TABLE = [["Teams", "North", "South"], [1, 45, 20], [2, 70, 45], [3, 90, 75]]


def formulas_of(content):
    return {cell_name(cell): formula.text for cell, formula in read_book(content).sheets[0].formulas.items()}


def with_name(content, *name):
    book = read_book(content)
    return book.archive.replacing(with_names(book, [DefinedName(*name)]))


def test_only_the_names_and_the_calls_change(run, tmp_path):
    out = tmp_path / "out.xlsx"
    outcome = run("portable", ANALYST, "-o", out)
    assert "converted: 3, left to the add-in: 0" in outcome.out
    before, after = parts_of(ANALYST.read_bytes()), parts_of(out.read_bytes())
    sheet, workbook = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
    assert after.pop(sheet) == before.pop(sheet).replace(b"[1]!DP", b"DP.")
    assert re.sub(rb'<definedName name="_?DP\..*?</definedName>', b"", after.pop(workbook)) == before.pop(workbook)
    assert after == before
    assert stored_values(recalculate(out.read_bytes()).content) == stored_values(
        recalculate(ANALYST.read_bytes()).content
    )

    first = out.read_bytes()
    assert run("portable", ANALYST, "-o", out).status == 0
    assert "were up to date" in run("portable", out, "-o", out).out
    assert out.read_bytes() == first


def test_a_call_is_converted_only_if_it_is_shown_to_give_the_same():
    turned_table = block(zip(*TABLE, strict=True), top=7)
    dates = block([[building.styled(day, building.DATE_STYLE) for day in (45000, 45003)], [4, 5], [6, 8]], top=12)
    calls = {
        "H1": spilling("DPALLOCATE(A1:C4,2)", "H1"),
        "H2": spilling("DPEVALUATE(A1:C4,_xlfn.ANCHORARRAY(H1))", "H2"),
        "H3": plain("DPVALUE(A1:C4,3)*HOUSERATE()", 7),
        "H4": plain("DPVALUE(A1:C4,99)"),
        "H5": plain("IFERROR(DPVALUE(A7:D9),0)*0"),
        "H6": plain("DPVALUE(A12:B14,2)"),
        "H7": plain('DPVALUE(A1:C4,2,,,,,,"North <= 1")'),
        "H8": plain("DPVALUE(DPCURVE(A1:C4,0.5))"),
        "H9": plain("DPVALUE(A1:C4,HOUSERATE())"),
    }
    conversion = make_portable(
        make_book(block(TABLE) | turned_table | dates | calls, names={"Best": "DPVALUE(S!$A$1:$C$4)"})
    )
    left = {cell_name(cell): why for (_, cell), why in conversion.left.items()}
    assert [cell for cell, text in formulas_of(conversion.content).items() if "DP." in text] == ["H1", "H2", "H3", "H4"]
    reasons = [
        "would refuse it (returns:",
        "another result",
        "takes no limits",
        "DPCURVE has no",
        "could not be checked",
    ]
    assert list(left) == ["H5", "H6", "H7", "H8", "H9"]
    for why, reason in zip(left.values(), reasons, strict=True):
        assert reason in why
    assert conversion.left_names == ["Best"]


@pytest.mark.parametrize(("last_total", "is_converted"), [(3, True), ("3", False)])
def test_a_formula_that_was_filled_down_is_converted_for_all_its_cells_or_none(last_total, is_converted):
    filled = {
        "F1": Stored(None, "DPVALUE($A$1:$C$4,E1)", ' t="shared" ref="F1:F2" si="0"'),
        "F2": Stored(None, "", ' t="shared" si="0"'),
    }
    conversion = make_portable(make_book(block(TABLE) | {"E1": 2, "E2": last_total} | filled))
    assert (len(conversion.converted), len(conversion.left)) == ((2, 0) if is_converted else (0, 2))
    assert formulas_of(conversion.content)["F2"].startswith("DP.VALUE") == is_converted
    assert stored_values(recalculate(conversion.content).content)["F2"] == 90


def test_a_users_name_is_never_replaced(run, tmp_path):
    book, cells = tmp_path / "book.xlsx", block(TABLE) | {"E1": "=DPVALUE(A1:C4)", "E2": "=SUM(DPALLOCATE(A1:C4))"}
    book.write_bytes(make_book(cells, names={"dp.value": "42"}))
    outcome = run("portable", book, "-o", book)
    assert "Left S!E1: DP.VALUE would need a name that is yours" in outcome.out
    assert "dp.value" in outcome.err
    assert read_book(book.read_bytes()).names[None, "dp.value"] == "42"
    assert formulas_of(book.read_bytes()) == {"E1": "DPVALUE(A1:C4)", "E2": "SUM(DP.ALLOCATE(A1:C4))"}


def test_an_earlier_releases_names_are_updated_and_edited_ones_kept():
    older = "_xlfn.LAMBDA(_xlpm.x,ROUND(_xlpm.x,0))"
    comment = f"Older. [xlsolver {names._digest(older)}]"
    content = with_name(with_name(STARTER.read_bytes(), "_DP.Whole", older, comment), "_DP.Whole", older, comment, "1")
    assert len(stand_ins(read_book(content))) == 9
    conversion = make_portable(content)
    updated = [name for name in read_names(read_book(conversion.content)) if name.key == "_dp.whole"]
    assert (conversion.added, conversion.updated) == (0, 2)
    assert updated == [names.our_names()["_dp.whole"]._replace(sheet=sheet) for sheet in (None, "1")]

    content = with_name(STARTER.read_bytes(), "_DP.Picked", older.replace("0", "1"), comment)
    conversion = make_portable(content)
    assert (conversion.content, conversion.users_names, conversion.withheld) == (content, ["_DP.Picked"], ["DP.PICK"])


@pytest.mark.parametrize(
    ("name", "engine"), [("portable_starter.xlsx", Formulon), ("portable_template.xlsx", Ironcalc)]
)
def test_the_last_releases_workbooks_get_the_new_names_and_keep_every_result(run, shared, tmp_path, name, engine):
    old, new = shared / "released" / "b38af11" / name, tmp_path / name
    status, out, err = run("portable", old, "-o", new)
    assert (status, err) == (0, "")
    assert "updated: 0" not in out
    before, after = (read_names(read_book(path.read_bytes())) for path in (old, new))
    assert {each.key: each for each in after if "DP." in each.name} == names.our_names()
    assert [each for each in after if "DP." not in each.name] == [each for each in before if "DP." not in each.name]
    changed = parts_of(new.read_bytes()).items() - parts_of(old.read_bytes()).items()
    assert [part for part, _ in changed] == ["xl/workbook.xml"]
    assert run("recalc", new, "--check").status == 0
    assert calculated_anew(engine, new, tmp_path / "blanked.xlsx")
    assert "were up to date" in run("portable", new, "-o", new).out


def test_an_update_keeps_the_whole_shares_that_the_last_release_rounded_to(run, shared, tmp_path):
    starter = read_book((shared / "released" / "b38af11" / "portable_starter.xlsx").read_bytes())
    cells = block([[1, 100, "nearest"], [2, 100.5], [3]]) | {
        "E1": spilling("DP.SPLIT(A1:A3,B2,C1)", "E1"),
        "F1": spilling("DP.SPLIT(A1:A3,B1,C1)", "F1"),
        "G1": Stored(None, "MAX(DP.SCHEDULE($A$1:$A$3,B1,$C$1,,0))", ' t="shared" ref="G1:G2" si="0"'),
        "G2": Stored(None, "", ' t="shared" si="0"'),
        "H1": spilling('DP.SPLIT(A1:A3,B2,"exact")', "H1"),
    }
    book = read_book(make_book(cells))
    old_names = [name for name in read_names(starter) if "DP." in name.name]
    path = tmp_path / "book.xlsx"
    path.write_bytes(recalculate(book.archive.replacing(with_names(book, old_names))).content)
    before = stored_values(path.read_bytes())
    assert [before[cell] for cell in ("E1", "E2", "E3", "G2", "H1")] == [17, 34, 50, 55, 16.75]

    status, out, err = run("portable", path, "-o", path)
    assert (status, err) == (0, "")
    assert "Gave S!E1, S!G1, S!G2 a step of 1" in out
    assert formulas_of(path.read_bytes())["E1"] == "DP.SPLIT(A1:A3,B2,C1,,,1)"
    assert stored_values(recalculate(path.read_bytes()).content) == before


def test_an_edited_helper_of_the_last_release_keeps_the_helpers_that_it_was_written_for(shared):
    content = (shared / "released" / "b38af11" / "portable_starter.xlsx").read_bytes()
    before = {name.key: name for name in read_names(read_book(content))}
    for key in ("_dp.shares", "_dp.doubtsums"):
        edit = before[key]._replace(formula=before[key].formula.replace(" total", " sum"))
        conversion = make_portable(with_name(content, *edit))
        after = {name.key: name for name in read_names(read_book(conversion.content))}
        assert conversion.users_names == [edit.name]
        assert "DP.SPLIT" in conversion.withheld
        assert after[key] == edit
        assert all(after[key] == before[key] for key in ("dp.split", "_dp.divided", "_dp.onemoreeach"))


def test_an_obsolete_helper_stays_if_the_user_calls_it(shared):
    content = (shared / "released" / "b38af11" / "portable_starter.xlsx").read_bytes()
    book = read_book(make_portable(with_name(content, "Mine", "_DP.DoubtSums(1,2)", "")).content)
    assert [key for _, key in book.names if "doubt" in key] == ["_dp.doubtsums"]


def test_python_stands_in_only_for_names_that_are_unchanged():
    content = make_portable(make_book(block(TABLE) | {"E1": "=DP.VALUE(A1:C4)"})).content
    assert stored_values(recalculate(content, fast=True).content)["E1"] == 90
    worth = names.our_names()["_dp.worth"]
    doubled = with_name(content, worth.name, worth.formula.replace("SUM(", "2*SUM("), worth.comment)
    assert {"DP.VALUE", "DP.ALLOCATE"} & stand_ins(read_book(doubled)).keys() == {"DP.ALLOCATE"}
    assert stored_values(recalculate(doubled).content)["E1"] == 180
    lacking = {name: part.replace(b'name="_DP.Worth"', b'name="Other"') for name, part in parts_of(content).items()}
    assert "DP.VALUE" not in stand_ins(read_book(zipped(lacking)))


def test_the_starter_follows_an_edit_through_recalc_and_solve(run, tmp_path):
    path = edited(STARTER.read_bytes(), tmp_path / "edited.xlsx", Total=20, Budget=210)
    assert run("recalc", path)[::2] == (0, "")
    workbook = stored(path)
    assert "The best plan earns 72." in workbook["Start"]["A3"].value
    assert [cell.value for cell in workbook["List"]["D"][3:11]] == ["Taken", 0, 0, 0, 1, 0, 1, 0]
    assert "for a value of 72" in run("solve", path).out


def test_a_portable_template_has_the_papers_tables_and_no_call_of_the_add_in(run, tmp_path):
    path = tmp_path / "template.xlsx"
    assert run("template", "--portable", "-o", path).status == 0
    assert not any(re.search(rb"DP[A-Z]+\(", part) for part in parts_of(path.read_bytes()).values())
    workbook, usual = stored(path), stored(paper_workbook("template"))
    for table in (f"Table_{number}" for number in range(1, 13)):
        assert values(workbook, table) == values(usual, table)
    edited(path.read_bytes(), path, Total=3)
    assert run("recalc", path)[::2] == (0, "")
    assert sum(values(stored(path), "Policy")[0]) == 3
    assert value(stored(path), "Optimum") < value(usual, "Optimum")


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--limit", "North <= 1"], "do not cover limits"), (["--total", 200_001], "the total is too large")],
)
def test_a_template_that_they_cannot_calculate_is_refused(run, tmp_path, flags, words):
    (tmp_path / "in.csv").write_text("Units,North,South\n1,5,4\n200000,80,90\n")
    outcome = run("template", tmp_path / "in.csv", "--portable", *flags, "-o", tmp_path / "out.xlsx")
    assert outcome.status == 1
    assert words in outcome.err
    assert not (tmp_path / "out.xlsx").exists()


def test_other_work_is_not_overwritten(run, tmp_path):
    out = tmp_path / "out.xlsx"
    out.write_bytes(ANALYST.read_bytes())
    assert "--force" in run("portable", "-o", out).err
    assert out.read_bytes() == ANALYST.read_bytes()
    assert run("portable", "-o", out, "--force").status == 0
    assert len(stand_ins(read_book(out.read_bytes()))) == 9
    assert "must end in .xlsm" in run("portable", tmp_path / "macros.xlsm", "-o", out).err
