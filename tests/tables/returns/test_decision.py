"""What is read with no question, and what is never read without one."""

from pathlib import Path

import pytest

from tests.tables.returns.following import Command, cells_of
from xlsolver.tables import Call
from xlsolver.tables.cells.grid import range_grid
from xlsolver.tables.returns import decide
from xlsolver.tables.returns.profile import Hints, profile_of
from xlsolver.tables.returns.reading import Amounts, ColumnPairs, CurvesReading, Offers
from xlsolver.udfs import DPCURVE, DPSPLIT, DPVALUE

TABLE_5 = cells_of("|".join((Path(__file__).parents[1] / "inputs" / "clean.csv").read_text().splitlines()))
POINTS = "100,300,50,200|200,500,100,320|300,600,150,380"
PAIRS = [
    f"TV spend,TV revenue,Radio spend,Radio revenue|{POINTS}",
    f"Spend,TV,Spend,Radio|{POINTS}",
    "TV spend,TV sales,Web spend,Web sales,By|100,300,50,200,Ann|200,500,100,320,Ann|300,600,150,380,Bo",
    f"TV,,Radio,|Spend,Revenue,Spend,Revenue|{POINTS}",
    "TV spend,TV revenue,,Radio spend,Radio revenue|100,300,,50,200|200,500,,100,320|300,600,,150,380",
    "Spend TV,Spend Radio,Revenue TV,Revenue Radio|100,50,300,200|200,100,500,320|300,150,600,380",
    "TV spend,100,200,300|TV revenue,300,500,600|Radio spend,50,100,150|Radio revenue,200,320,380",
]


@pytest.fixture(params=["file", "range"])
def solve(request, run, tmp_path):
    def from_a_file(text, *call):
        return Command(run, tmp_path / "t.csv", text).ask(*call)

    def from_a_range(text, total=None, spend=None, objective=None):
        return DPVALUE(cells_of(text), total, objective=objective, spend=spend)

    return from_a_file if request.param == "file" else from_a_range


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("Units,A,B|1,4,5|2,6,9", CurvesReading(turned=False, headed=True, labels=(0,), amounts=Amounts.HEADED)),
        ("Port,1,2|A,4,6|B,5,9", CurvesReading(turned=True, headed=True, labels=(0,), amounts=Amounts.NUMBERED)),
        ("4,5|6,9", CurvesReading(turned=False, headed=False, labels=(), amounts=Amounts.COUNTED)),
        ("Project,NPV,Cost|A,4,6|B,5,9", Offers(False, True, 0, amount=2, earned=1, evidence="their headings")),
        (PAIRS[0], ColumnPairs(False, 1, ("TV", "Radio"), ((0, 1), (2, 3)), evidence="headings that pair up")),
    ],
)
def test_the_decision_is_a_plain_value(text, reading):
    hints = Hints(Call())
    assert decide(profile_of(range_grid(cells_of(text), "returns"), hints)[0], hints) == reading


@pytest.mark.parametrize("corner", ["Units", "Fässer", "Container", "No.", None])
@pytest.mark.parametrize("call", [{}, {"total": 6}, {"total": 6, "spend": "at_most"}])
def test_the_papers_irregular_table_needs_no_question(corner, call):
    table = [[corner, *TABLE_5[0][1:]], *TABLE_5[1:]]
    without_units = [row[1:] for row in table]
    for cells in (table, without_units, without_units[1:], list(zip(*table, strict=True))):
        assert DPVALUE(cells, **call) == 6321


@pytest.mark.parametrize(
    ("text", "call", "value"),
    [
        ("Ärzte,Bonn,Köln|1,4,3|2,6,6|3,9,8|4,11,10", (5,), 15),
        ("Spots,Urban,Rural,Suburb|1,400,6,50|2,700,8,90|3,900,10,110", (4,), 950),
        ("Millions,Sales,Marketing,Support|1,4,3,5|2,6,6,7|3,9,8,10", (3,), 12),
        ("Budget,Growth,Income,Value|100,9,5,7|200,17,10,13", (200,), 17),
        ("Budget,Profit (North),Profit (South)|100,9,5|200,17,10", (200,), 17),
        ("Units,Fixed rate,Index fund,Budget|1,45,20,30|2,70,45,50", (2,), 75),
        ("Kisten,Plant 1 day,Plant 1 night,Plant 2 day,Plant 2 night|1,4,5,6,7|2,6,9,8,9|3,9,11,12,10", (), 18),
        ("Workers,Job A,Job B|1,10,12|2,6,7|3,4,5", (4, None, "min"), 13),
        ("Units,A,B,C|1,5,5,5|2,5,5,5|3,5,5,5", (3,), 15),
        ("Units,Profit|1,5|2,9|3,12", (3,), 12),
        ("Fass,10,20,30|1,40,24,32|2,54,47,46|3,78,63,70", (3,), 96),
        ("Plant,Proposal,Cost,Revenue|P,Small,1,5|P,Big,2,6|Q,Small,2,8|Q,Mid,3,9|Q,Big,4,12", (5, "at_most"), 17),
        ("Project,Cost,NPV,IRR,Owner|A,250,50,12%,Ann|B,300,30,8%,Bob|C,650,195,20%,Ann", (950, "at_most"), 245),
        ("Project,Cost,Impact|A,250,72|B,300,65|C,650,91|D,40,60", (600, "at_most"), 197),
        ("Project,Cost,NPV (m)|A,2500,0.5|B,3000,0.25|C,6500,2", (9000, "at_most"), 2.5),
        ("Name,Cost,NPV|Warehouse,100,50|ERP,200,70|Van,140,45", (250, "at_most"), 95),
        ("Project,A,B,C|Investment,250,300,650|NPV,50,30,195", (950, "at_most"), 245),
        (",A,B,C|,45,20,50|,70,45,70|,90,75,80|Total,205,,200", (5,), 170),
        ("Ward,1 nurse,2 nurses,3 nurses|East,9,15,18|West,8,16,19", (3,), 25),
        ("店舗,1人,2人,3人|渋谷,18,33,44|新宿,22,38,47|池袋,12,27,41", (3,), 56),
        ("Kamiony,Tabor,Mesto|0,0,0|2,900,400|4,1500,1100|6,1800,1900", (6,), 2000),
        ("Litry,Pole,Sad|50,310,205|100,520,330|150,640,385", (150,), 725),
        ("Stickstoff,Bach,Breite|0,41,38|2,55,47|4,63,58", (4,), 102),
        ("Rayon,1,2,3,5|Vins,310,690,1120,1400|Bio,510,820,960,1010", (4,), 1630),
        ("Código,Loja,Paletes,Lucro|101,Centro,1,850|101,Centro,2,1500|102,Lapa,2,1720|102,Lapa,3,2000", (3,), 2570),
        ("Units,Leeds,York,Notes|1,900,650,|2,1650,1200,an estimate", (2,), 1650),
        *((text, (300,), 820) for text in PAIRS),
    ],
)
def test_read_with_no_question(solve, text, call, value):
    assert solve(text, *call) == value


@pytest.mark.parametrize(
    ("text", "call"),
    [
        ("Project,Department,Cost,NPV|101,IT,250,50|102,IT,300,90|103,Ops,40,20|104,Ops,650,100", (900, "at_most")),
        ("Region,Grant,Amount,Score|N,Arts,100,30|N,Sport,200,35|S,Youth,100,28|S,Parks,200,50", (500, "at_most")),
        ("Department,Cost,NPV|IT,250,50|IT,300,90|Ops,650,100|Ops,40,20|HR,150,42", (1000, "at_most")),
        ("Esine,Massa,Arvo|1,2,3|2,3,4|3,4,5|4,5,6", (5,)),
        ("货物,重量,价值|1,5,30|2,9,44|3,12,70|4,4,15", (20, "at_most")),
        ("Container,Mass,Freight|1,5,300|2,9,440|3,12,700|4,4,150", (15, "at_most")),
        ("Sira,Ad,Bedel,Getiri|1,Dock,2,5|2,Crane,3,6|3,Yard,4,9|4,Gate,5,12", (8, "at_most")),
        (",Shelf,Turnover|101,50,16|104,70,22|107,40,12|112,30,8", (140, "at_most")),
        ("Invoice,Amount,Discount|1001,1500,30|1007,900,27|1012,1200,12|1019,700,21", (3000, "at_most")),
        ("Budget,Reach,Risk|40,2000,1|150,4200,2|250,5000,3|300,3000,2|650,19500,5", (1000, "at_most")),
        ("Job,Days,Price|Roof,12,9000|Wall,20,14000|Door,6,3000", (30, "at_most")),
        ("Item,Quantity,Weight,Value|Map,1,9,150|Rope,2,153,200|Tin,3,68,45", (200, "at_most")),
        ("Project,Cost 2025,Revenue 2025,Cost 2026,Revenue 2026|A,100,150,80,200|B,200,260,90,210", (250, "at_most")),
        ("A,2,3|B,3,4|C,4,5|D,5,6|E,1,3|F,6,7", (10, "at_most")),
        ("12,2,380,15200|15,3,450,19800|21,5,1100,41000|27,6,900,39500|33,8,1700,66000", (14,)),
        ("Custo,Retorno,Obra|10,14,Cais|20,31,Gelo|30,39,Guincho|40,62,Câmara|50,70,Lota", (90, "at_most")),
        ("Piatto,Categoria,Costo,Margine|Pane,Antipasti,40,90|Riso,Primi,80,210|Pasta,Primi,95,220", (150, "at_most")),
        ("2,31|3,47|1,14|5,60", (6, "at_most")),
        ("45,20|70,45|90,75", (3000, "at_most")),
        ("Projet,Coût,Gain|A,250,0.2|B,300,0.1|C,650,0.3", (1000, "at_most")),
        ("Canal,Presupuesto,Retorno|TV,5000,3.2|Web,3000,6.1|Radio,4000,2.4", (9000, "at_most")),
        ("Project,Cost,Return|A,20000,12|B,15000,9|C,10000,16", (30000, "at_most")),
        ("Supplier,Units,Price|Acme,200,45|Bolt,150,70|Cog,100,15", (300, "all", "min")),
        ("Quantity,Acme,Bolt|100,12,11.5|200,11,11|300,10.2,10.6", (300, "all", "min")),
        ("Amount,Bank A,Bank B|1000,2%,2.2%|2000,2.5%,2.3%|3000,2.8%,2.6%", (3000,)),
        ("Budget,Search,Social,Video|1000,4.1,3.2,2.0|2000,3.6,3.3,2.1|3000,3.0,2.9,1.9", (3000,)),
        ("Workers,Farm A,Farm B|1,10,8|2,14,12|3,9,10|4,5,6|5,2,1", (4,)),
        ("Units,Extra profit A,Extra profit B|1,30,40|2,55,30|3,50,22", (3,)),
        ("Port,Units,Return|A,1,50|A,2,35|A,3,20|B,1,40|B,2,30|B,3,22", (3,)),
        ("Spend,TV revenue,TV ROAS,Web revenue,Web ROAS|100,300,3,200,2|200,500,2.5,320,1.6", (200,)),
        ("x1,y1,x2,y2|100,300,40,200|200,500,100,320|350,600,150,380", (300,)),
        ("Units,Leeds,York,Best|1,45,20,45|2,70,45,70|3,90,95,95", (3,)),
        (POINTS, (300,)),
        ("Units,A,B,C|1,45,20,50|2,70,45,70|3,90,75,80|6,205,,200", (6,)),
        ("Year,North,South|2021,50,20|2022,90,45|2023,120,80", (100,)),
        ("Sude,Pils,Bock|2,4.1,5.2|4,7.7,8.3|6,10.2,9|10,14.5,", (12,)),
        ("Inv.-Nr.,Preis,Nutzen|101,12,30|102,18,41|103,25,48|104,31,77|105,40,85", (105,)),
        ("Parti,Maliyet,Kâr,Adet|10,35,14,200|20,22,10,120|30,48,21,310|40,17,5,90|50,30,13,160", (100, "at_most")),
        ("Party,Votes|A,5000|B,3000|C,1200", (24,)),
    ],
)
def test_asked_about(solve, text, call):
    assert "If " in str(solve(text, *call))


def test_points_in_pairs_are_filled_in(run, tmp_path):
    assert DPCURVE(cells_of(PAIRS[0]), 75) == [
        ["Units", "TV", "Radio"],
        [0, 0, 0],
        [75, 225, 260],
        [150, 400, 380],
        [225, 525, ""],
        [300, 600, ""],
    ]
    table = Command(run, tmp_path / "t.csv", PAIRS[0])
    assert table.follow(f'xlsolver solve "{table.path}" --total 225 --step 75 --json') == 660


def test_bare_amounts_that_start_evenly_are_asked_about():
    assert "may be the units" in DPVALUE(cells_of("1,90,70|2,170,130|3,240,185|5,330,270|8,400,340"), 9)


@pytest.mark.parametrize(
    "text",
    [
        "Ward,Kod,Lits,Infirmiers|Medical,10,40,31|Children,20,25,28|Births,30,35,22",
        "Byt,Plocha m2|101,54.5|102,72|201,38.5|202,85",
        "Jäsen,Liittymisvuosi,Kilot|Aho,2011,1200|Koski,2018,800.5|Laine,2004,2999.5",
    ],
)
def test_codes_and_years_are_not_split_like_weights(text):
    assert "unlike columns" in DPSPLIT(cells_of(text), 200)
