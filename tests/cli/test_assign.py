import json

import openpyxl
import pytest

from tests.xlsx.building import make_book, spilling, stored_values
from xlsolver.recalc import recalculate

PORTS = "Cost per box,Apapa,Onne,Warri,Supply\nAba,4,6,x,60\nKano,9,7,5,100\nDemand,50,40,30,\n"
RULES = ("--goal", "min", "--limit", "each row <= Supply", "--limit", "each column = Demand")
PLAN = [[50, 10, None], [0, 30, 30]]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "ports.csv").write_text(text, encoding="utf-8")
        return path

    return save


def test_the_grid_is_printed_with_each_lines_use_beside_its_limit(run, saved):
    status, out, err = run("assign", saved(PORTS), *RULES)
    assert status == 0
    assert out.startswith(
        "Best plan: a value of 620 (min)\n\n"
        "Cost per box  Apapa  Onne  Warri  Used   Limit\n"
        "Aba              50    10      -    60   <= 60\n"
        "Kano              0    30     30    60  <= 100\n"
        "Used             50    40     30\n"
        "Limit          = 50  = 40   = 30\n"
    )
    assert "2 rows (Aba, Kano) and 3 columns (Apapa, Onne, Warri); the margins Demand, Supply; 1 pair not" in err


def test_rules_on_the_same_sum_share_its_column(run, saved):
    out = run("assign", saved(PORTS), *RULES, "--limit", "count <= 2 per row; each row >= 10").out
    assert (
        "Used   Limit  Limit  Count  Limit\nAba              50    10      -    60   <= 60  >= 10      2   <= 2" in out
    )


def test_json(run, saved):
    assert json.loads(run("assign", saved(PORTS), *RULES, "--json").out) == {
        "value": 620,
        "rows": ["Aba", "Kano"],
        "columns": ["Apapa", "Onne", "Warri"],
        "plan": PLAN,
        "limits": [
            {"rule": "each row <= Supply", "reached": 60, "bound": 60},
            {"rule": "each column = Demand", "reached": 50, "bound": 50},
        ],
    }


FILES = {
    "a title and a note": f"Freight rates 2026\n\n{PORTS}\nSource: made up\n",
    "decimal commas": ";Apapa;Onne;Warri;Supply\nAba;4,0;6,0;-;60\nKano;9;7;5;100\nDemand;50;40;30;120\n",
    "tabs": PORTS.replace(",", "\t"),
    "money": ",Apapa,Onne,Warri,Supply\nAba,$4,$6,,60\nKano,$9,$7,$5,100\nDemand,50,40,30\n",
    "margins set apart": ",Apapa,Onne,Warri,,Supply\nAba,4,6,,,60\nKano,9,7,5,,100\n,,,,,\nDemand,50,40,30,,\n",
    "margins first": ",Supply,Apapa,Onne,Warri\nDemand,,50,40,30\nAba,60,4,6,\nKano,100,9,7,5\n",
    "numbers as names": ",1,2,3,Supply\n1,4,6,M,60\n2,9,7,5,100\nDemand,50,40,30,\n",
    "numbers under a corner": "Plant,1,2,3,Supply\n1,4,6,M,60\n2,9,7,5,100\nDemand,50,40,30,\n",
    "a word over the names": ",Destination,,,Supply\nSource,1,2,3,\nA,4,6,,60\nB,9,7,5,100\nDemand,50,40,30,\n",
    "Supply a row higher": ",To,,,Supply\nFrom,Apapa,Onne,Warri,\nA,4,6,,60\nB,9,7,5,100\nDemand,50,40,30,\n",
    "words on both sides": ",,To,,,\n,,Apapa,Onne,Warri,Supply\nFrom,Aba,4,6,,60\n,Kano,9,7,5,100\n,Demand,50,40,30,\n",
    "a total above the margin": PORTS.replace("Demand", "Total,13,13,5,160\nDemand"),
    "a total of everything": f"{PORTS}Total,63,53,35,160\n",
    "a total column": ",Apapa,Onne,Warri,Total,Supply\nAba,4,6,,10,60\nKano,9,7,5,21,100\nDemand,50,40,30,120,\n",
    "markdown": "| | Apapa | Onne | Warri | Supply |\n|---|---|---|---|---|\n| Aba | 4 | 6 | | 60 |\n"
    "| Kano | 9 | 7 | 5 | 100 |\n| Demand | 50 | 40 | 30 | |\n",
}


@pytest.mark.parametrize("name", FILES)
def test_files_as_people_save_them(run, saved, name):
    status, out, err = run("assign", saved(FILES[name]), *RULES, "--json")
    assert status == 0, err
    assert json.loads(out)["plan"] == PLAN
    assert ('"Total"' in err) == ("total" in name)


def test_merged_headings_in_a_workbook(run, tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    for row in (
        ["Plant", None, "Store", None, None, "Supply"],
        [None, None, 1, 2, 3],
        ["From", 1, 4, 6, None, 60],
        [None, 2, 9, 7, 5, 100],
        ["Demand", None, 50, 40, 30],
    ):
        sheet.append(row)
    for cells in ("A1:B2", "C1:E1", "F1:F2", "A3:A4", "A5:B5"):
        sheet.merge_cells(cells)
    book.save(tmp_path / "merged.xlsx")
    status, out, err = run("assign", tmp_path / "merged.xlsx", *RULES, "--json")
    assert status == 0, err
    assert json.loads(out)["plan"] == PLAN


def test_text_in_the_grid_is_refused_with_its_place(run, saved):
    status, _, err = run("assign", saved(PORTS.replace("9", "ask")), *RULES)
    assert status == 1
    assert 'ports.csv: cell B3 (row "Kano", column "Apapa") is "ask", not a number' in err


def test_a_wide_grid_is_printed_as_its_used_pairs(run, saved):
    text = "".join(f",Store {n}" for n in range(30)) + "\nAba" + ",1,3" * 15 + "\nKano" + ",2" * 30
    lines = [
        " ".join(line.split())
        for line in run("assign", saved(text), "--goal", "min", "--limit", "1 per column").out.splitlines()
    ]
    assert {"Aba to Store 0 1", "Kano to Store 1 1", "Store 29 1 = 1"} <= set(lines)
    assert sum(" to " in line for line in lines) == 30


def test_a_plan_and_its_check_through_recalc():
    rows = [[None, "Cut", "Sew"], ["Ana", None, 9], ["Bo", 8, 1]]
    cells = {f"{'ABC'[at]}{row}": cell for row, line in enumerate(rows, 1) for at, cell in enumerate(line) if cell}
    rules = '"each row = 1; each column = 1"'
    cells["E1"] = spilling(f'DPASSIGN(A1:C3,"min",{rules})', "E1")
    cells["E5"] = spilling(f'DPCHECK(A1:C3,_xlfn.ANCHORARRAY(E1),"min",{rules})', "E5")
    cells["I1"] = spilling(f"DPASSIGN(A1:C3,,{rules})", "I1")
    values = stored_values(recalculate(make_book(cells)).content)
    assert [values.get(cell) for cell in ("G1", "E2", "G2", "F3", "G3", "F6", "K2")] == ["Sew", "Ana", 1, 1, 0, 17, 1]
