import os
import re
import sys

import pytest

from tests.recalc.checking import ANALYST, TEAMS
from tests.recalc.solver.models import WORKSHOP, WORKSHOP_MODEL, saved
from tests.test_docs import PAGES, sample_cells
from tests.xlsx.building import block, make_book, plain, stored_values
from xlsolver import process
from xlsolver.cli.recalc_worker import Worker
from xlsolver.recalc import recalculate

STALE = make_book({"A1": 2, "B1": plain("A1*3", 5)})
CURRENT = make_book({"A1": 2, "B1": plain("A1*3", 6)})


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def put(folder, books):
    for name, content in books.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)


def test_check_then_recalculate_then_nothing_to_do(run, folder):
    put(folder, {"plan.xlsx": ANALYST.read_bytes()})
    book = folder / "plan.xlsx"
    status, out, _ = run("recalc", "plan.xlsx", "--check")
    assert (status, book.read_bytes()) == (1, ANALYST.read_bytes())
    assert "plan.xlsx: 6 stale values\n  Plan!G3 holds 3, and should hold 5\n" in out
    status, out, err = run("recalc", "plan.xlsx")
    assert (status, out) == (0, "plan.xlsx: 6 values updated\n")
    assert "warning: Plan!G4: stored value kept, because it calls HOUSERATE" in err
    assert stored_values(book.read_bytes())["B12"] == 212.5
    os.utime(book, (1e9, 1e9))
    assert run("recalc", "plan.xlsx")[:2] == run("recalc", "plan.xlsx", "--check")[:2] == (0, "plan.xlsx: up to date\n")
    assert book.stat().st_mtime == 1e9


def test_many_books_by_wildcard(run, folder):
    problem = make_book(TEAMS | {"F1": "=DPVALUE(A1:D6,-1)"})
    books = {
        "a.xlsx": STALE[:300],
        "b.xlsx": STALE,
        "c.xlsx": CURRENT,
        "d.xlsx": problem,
        "~$b.xlsx": b"lock",
    }
    put(folder / "[2024]", books)
    status, out, err = run("recalc", "[2024]/*.xlsx", "[2024]/b.xlsx", "none*.xlsx")
    assert status == 1
    assert out.endswith("5 workbooks: 2 updated, 1 up to date, 2 failed; 1 with errors in cells.\n")
    assert "a.xlsx: the workbook is damaged" in err
    assert "d.xlsx: S!F1: #DP! total" in err
    assert "none*.xlsx: there is no such file" in err
    assert "\r" not in err
    assert stored_values((folder / "[2024]/b.xlsx").read_bytes())["B1"] == 6


def test_output_to_a_file_or_a_folder(run, folder):
    put(folder, {"a.xlsx": STALE, "b.xlsx": CURRENT})
    (folder / "out").mkdir()
    assert run("recalc", "a.xlsx", "-o", "new.xlsx", "--fast").status == 0
    assert run("recalc", "a.xlsx", "b.xlsx", "-o", "out", "--fast").status == 0
    for name in ("new.xlsx", "out/a.xlsx", "out/b.xlsx"):
        assert stored_values((folder / name).read_bytes())["B1"] == 6
    assert (folder / "a.xlsx").read_bytes() == STALE


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("a.xlsx b.xlsx -o c.xlsx", "must be a folder"),
        ("a.xlsx in/a.xlsx -o .", "named a.xlsx"),
        ("a.xlsm -o b.xlsx", "must end in .xlsm"),
        ("a.xlsx -o b.xlsx --check", "not allowed"),
    ],
)
def test_wrong_usage(run, folder, arguments, cause):
    status, _, err = run("recalc", *arguments.split())
    assert status == 2
    assert cause in err


def test_a_crash_costs_one_book_and_the_bar_shows_on_a_terminal(run, folder, monkeypatch):
    put(folder, {"a.xlsx": STALE, "b.xlsx": STALE})
    dies_once = "import os; os.path.exists('died') or (os.mkdir('died'), os._exit(9)); "
    monkeypatch.setattr(process, "_START", dies_once + process._START)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    status, out, err = run("recalc", "*.xlsx", "--fast")
    assert (status, (folder / "a.xlsx").read_bytes()) == (1, STALE)
    assert "a.xlsx: the calculation engine crashed" in err
    assert "] 1/2\r" in err
    assert "1 updated, 1 failed" in out


def test_a_locked_book_stays_whole(run, folder, monkeypatch):
    def refuse(*_):
        raise PermissionError

    put(folder, {"a.xlsx": STALE})
    monkeypatch.setattr(os, "replace", refuse)
    status, _, err = run("recalc", "a.xlsx", "--fast")
    assert status == 1
    assert "open in Excel" in err
    assert [path.read_bytes() for path in folder.iterdir()] == [STALE]


def test_a_book_saved_meanwhile_is_not_overwritten(run, folder, monkeypatch):
    in_the_worker = Worker.recalculate

    def save_meanwhile(self, content, *options):
        put(folder, {"a.xlsx": CURRENT})
        return in_the_worker(self, content, *options)

    put(folder, {"a.xlsx": STALE})
    monkeypatch.setattr(Worker, "recalculate", save_meanwhile)
    assert "saved again" in run("recalc", "a.xlsx", "--fast").err
    assert (folder / "a.xlsx").read_bytes() == CURRENT


def test_a_module_beside_the_book_is_not_run(run, folder, monkeypatch):
    put(folder, {"a.xlsx": STALE, "formualizer.py": b"raise SystemExit(1)"})
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    assert run("recalc", "a.xlsx").status == 0


def test_a_dispute_gives_the_place_and_both_figures_and_fast_skips_it(run, folder):
    put(folder, {"a.xlsx": make_book({"A1": plain("FLOOR(0.3,0.1)", 0.3)})})
    status, out, err = run("recalc", "a.xlsx", "--check")
    assert (status, out) == (0, "a.xlsx: no value is shown to be stale\n")
    assert err == "a.xlsx: warning: S!A1 (0.2 against 0.3): stored value kept, because the two engines differ.\n"
    assert run("recalc", "a.xlsx", "--check", "--fast").status == 1


def test_many_warnings_make_a_short_summary(run, folder):
    functions = ["GCD", "LCM", "BITAND", "BITOR", "BITXOR", "COMBINA", "DELTA", "GESTEP", "BESSELI", "BESSELJ", "IMSUM"]
    put(folder, {"a.xlsx": make_book(block([[f"={name}({row},2)" for name in functions] for row in range(1, 101)]))})
    lines = run("recalc", "a.xlsx").err.splitlines()
    assert len(lines) == 9
    assert "and 95 more: written unconfirmed, because it calls GCD" in lines[0]
    assert lines[-1].endswith("and 295 more: written unconfirmed, for other reasons.")


def test_a_plan_from_old_figures_is_warned_of_every_time(run, folder):
    put(folder, {"plan.xlsx": make_book(TEAMS | {"B2": plain("HOUSERATE()", 45), "F1": "=DPVALUE(A1:D6)"})})
    for _ in range(2):
        status, _, err = run("recalc", "plan.xlsx")
        assert status == 0
        assert "warning: S!F1: the result may be wrong, because it rests on S!B2, which could not be computed." in err


def workshop(tables, chairs, names=WORKSHOP_MODEL):
    return recalculate(make_book(WORKSHOP | {"A1": tables, "B1": chairs}, names=names), fast=True).content


def test_check_then_solve_then_nothing_to_do(run, folder):
    books = {"a.xlsx": workshop(5, 0), "b.xlsm": workshop(6, -1), "c.xlsx": workshop(0, 0, saved("A1:B1", "max C1"))}
    put(folder, books | {"d.xlsx": CURRENT})
    assert run("recalc", "*.xls?").status == 0
    status, out, _ = run("recalc", "a.xlsx", "b.xlsm", "--check", "--solver")
    assert status == 1
    assert (
        "a.xlsx: S: a better plan beats the stored one by 30. The objective C1 is 150, and the maximum is 180." in out
    )
    assert "b.xlsm: S: the stored plan breaks 2 constraints\n  C2:C3 <= D2:D3: C2 is 11, which is 1 too high\n" in out
    assert {name: (folder / name).read_bytes() for name in books} == books

    status, out, err = run("recalc", "*.xls?", "--solver", "--seconds", "100")
    assert status == 1
    assert "a.xlsx: S: solved. The objective C1 was 150, and is now 180, the maximum.\n" in out
    assert out.endswith("4 workbooks: 2 updated, 2 up to date; 1 with a model that was not solved.\n")
    assert "c.xlsx: S: not solved: it is unbounded" in err
    assert "d.xlsx: warning: no sheet has a saved Solver model." in err
    assert stored_values((folder / "b.xlsm").read_bytes())["C1"] == 180

    os.utime("a.xlsx", (1e9, 1e9))
    status, out, _ = run("recalc", "a.xlsx", "--solver", "--sheet", "S")
    assert (status, os.stat("a.xlsx").st_mtime) == (0, 1e9)
    assert "the stored plan is already the best" in out


def test_a_model_that_is_not_proven_in_time_is_left(run, folder):
    put(folder, {"a.xlsx": workshop(5, 0)})
    status, _, err = run("recalc", "a.xlsx", "--solver", "--seconds", "1e-9", "-o", "b.xlsx")
    assert (status, (folder / "b.xlsx").read_bytes()) == (1, (folder / "a.xlsx").read_bytes())
    assert "not solved: no plan was proven the best within the time limit" in err


@pytest.mark.parametrize("flags", ["--sheet S", "--seconds 5", "--solver --seconds 0", "--solver --seconds nan"])
def test_the_flags_of_a_model_are_checked(run, flags):
    status, _, err = run("recalc", "a.xlsx", *flags.split())
    assert (status, "--s" in err.splitlines()[-1]) == (2, True)


def test_the_manuals_saved_model_gives_what_it_shows(run, folder):
    page = PAGES["docs/from-solver.md"]
    names = saved("B2:C2", "max D2", "D3:D4 <= E3:E4", sheet="Plan", position=1)
    put(folder, {"workshop.xlsx": recalculate(make_book({}, others={"Plan": sample_cells(page)}, names=names)).content})
    examples = re.findall(r"\$ xlsolver (.*)\n([^`]*)", page)
    assert len(examples) == 2
    assert [run(*command.split()).out for command, _ in examples] == [shown for _, shown in examples]
