import pytest

from xlsolver.errors import InputError, LimitError
from xlsolver.tables.files import InputFile, ReadOptions, read_list_file, read_returns_file, read_weights_file
from xlsolver.xlsx import size_limits

# In these samples "/" ends a line.
HEAD, ROWS = "Units,A,B,C/", "1,45,20,50/2,70,45,70/3,91,75,80/"
TABLE, BARE = HEAD + ROWS, "45,20,50/70,45,70/91,75,80/"
TURNED = "Port,1,2,3/A,45,70,91/B,20,45,75/C,50,70,80/"
RETURNS = [[45, 20, 50], [70, 45, 70], [91, 75, 80]]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.replace("/", "\n").encode())
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, **options: read_returns_file(InputFile(saved(content)), ReadOptions(**options))


@pytest.mark.parametrize(
    "content",
    [
        "sep=;/" + TABLE.replace(",", ";"),
        TABLE.replace(",", "\t").replace("/", "\r"),
        TABLE.replace(",", ", ").replace("/", "\r\n"),
        TABLE.replace("/", ",/") + ",,,,/\x1a",
        "| Units | A | B | C |/|---|---|---|---|/" + "".join(f"|{row.replace(',', '|')}|/" for row in ROWS.split("/")),
        "Exported,2024-01-01/Rows,3//" + TABLE + "/Budget,3/Source: census, 2024",
        "Returns, first half/2024/" + TABLE + "* estimated",
        TABLE.replace("Units", "台数") + "注：3号机组最大250MW",
        ",West,,East/" + TABLE,
        HEAD + "TEU,USD,USD,USD/" + ROWS,
        "Units,,A,B,,C/1,,45,20,,50/2,,70,45,,70/3,,91,75,,80",
        "Units,A,B,C,,Budget,2/1,45,20,50,,Year,2024/2,70,45,70,,,/3,91,75,80,,,",
        "Units,A,B,C,Checked by/1,45,20,50,Ann/2,70,45,70,/3,91,75,80,Ann",
        "Units,A,B,C,Average/1,45,20,50,38.33/2,70,45,70,61.67/3,91,75,80,82",
        "Units,A,B,Subtotal,C,Total/1,45,20,65,50,115/2,70,45,115,70,185/3,91,75,166,80,246",
        "A,B,C,Units/45,20,50,1/70,45,70,2/91,75,80,3",
        ",Units,A,B,C/0,1,45,20,50/1,2,70,45,70/2,3,91,75,80",
        "S.No.,Units,A,B,C/1,1,45,20,50/2,2,70,45,70/3,3,91,75,80",
        "#,Containers,A,B,C/7,1,45,20,50/8,2,70,45,70/9,3,91,75,80",
        "Case,A,B,C,Budget/Low,45,20,50,1/Mid,70,45,70,2/High,91,75,80,3",
        TABLE + "/Total,206,140,200",
        "Year,2024/,Units allocated,,/" + TURNED + "Total,115,185,246/All in USD//Total budget,3",
        TURNED.replace("Port", "").replace("/B", "//B"),
        "Hafen;Stk;Erg/" + "".join(f"{n};{r + 1};{RETURNS[r][c]},0/" for c, n in enumerate("ABC") for r in range(3)),
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(read, content):
    table, note = read(content)
    assert (table.returns.tolist(), table.names, table.units.tolist()) == (
        RETURNS,
        ("A", "B", "C"),
        [1, 2, 3],
    )
    assert "\n" not in note


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((name, "Lomé,東京,Сочи") for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("cp1252", "Málaga,A Coruña,Tromsø"),
        ("cp1252", "Ísafjörður,Þorlákshöfn,Köln"),
        ("cp1250", "Gdańsk,Łódź,Poznań"),
        ("cp1250", "Plzeň,Ústí,České Budějovice"),
        ("cp1251", "Москва,Казань,Сочи"),
        ("cp1253", "Πειραιάς,Θεσσαλονίκη,Πάτρα"),
        ("cp1254", "İzmir,Muğla,Eskişehir"),
        ("cp1255", "חיפה,אשדוד,אילת"),
        ("cp1256", "جدة,الدمام,ينبع"),
        ("cp874", "กรุงเทพ,แหลมฉบัง,สงขลา"),
        ("cp932", "東京,横浜,神戸"),
        ("cp932", "広告費（万円）,テレビ,検索"),
        ("gbk", "上海,宁波,深圳"),
        ("cp949", "부산,인천,울산"),
        ("cp950", "高雄,基隆,臺中"),
        ("mac_roman", "Köln,München,Lomé"),
    ],
)
def test_encodings(read, encoding, names):
    table, note = read(f"Units,{names}/{ROWS}".replace("/", "\r\n").encode(encoding))
    assert (table.names, table.returns.tolist()) == (tuple(names.split(",")), RETURNS)
    assert ("--encoding" in note) != encoding.startswith("utf")


def test_an_encoding_that_is_given(read):
    content = "Units,Rīga\n1,5".encode("cp1257")
    assert read(content, encoding="cp1257")[0].names == ("Rīga",)
    for encoding, message in [("utf-8", "not utf-8 text"), ("klingon", "is unknown"), ("hex", "is unknown")]:
        with pytest.raises(InputError, match=message):
            read(content, encoding=encoding)


@pytest.mark.parametrize(
    ("content", "options", "row"),
    [
        ("A;B/1.045;2.500", {}, [1045, 2500]),
        ("A;B/1.045;2.5", {}, [1.045, 2.5]),
        ("A;B/1,045;2", {}, [1.045, 2]),
        ("A\tB/1,045\t2,500", {}, [1045, 2500]),
        ("A,B/1.045,2", {}, [1.045, 2]),
        ("A\tB/1,045\t2,500", {"decimal": ","}, [1.045, 2.5]),
        ("Version;1.5//A;B/1,045;2,5", {}, [1.045, 2.5]),
    ],
)
def test_the_decimal_mark(read, content, options, row):
    assert read(content, **options)[0].returns.tolist() == [row]


@pytest.mark.parametrize(
    ("content", "question", "answer", "shape"),
    [
        (TABLE + "/" + TABLE, "2 tables: A1:D4, A6:D9. Say which with --range", {"range": "a6:$D$9"}, (3, 3)),
        (TURNED + "/" + TURNED, "2 tables", {"range": "1:4"}, (3, 3)),
        ("Units,A,,Units,A/1,4,,1,6/2,6,,2,8", "2 tables: A1:B3, D1:E3", {"range": "D:E"}, (2, 1)),
        (TABLE + "/7", "2 tables", {"range": "A1:D4"}, (3, 3)),
        (TURNED + "/D,5", "2 tables", {"range": "A1:D6"}, (3, 4)),
        ("Units,A,,/1,4,,77/2,6,,", 'D2 holds "77".*--range', {"range": "A1:B3"}, (2, 1)),
        (TABLE + "6,206,140,200", "A5:D5 is the sum.*--range A1:D5", {"range": "A1:D5"}, (4, 3)),
        ("Units,A,B,Wadarta/1,4,5,9/2,6,8,14/3,9,9,18", "D1:D4 .* is the sum", {"range": "A:C"}, (3, 2)),
        (TABLE + "Total,206,150,200", "has 150 in cell C5 .* give 140.*--range", {"range": "1:4"}, (3, 3)),
        (
            HEAD + "1,45,20,50/2,70,45/3,91,75,80",
            "row 3 has only 3 of 4.*--range A1:D4",
            {"range": "A1:D4"},
            (3, 3),
        ),
        ("Drums,A,B/5,45,20/10,70,45/25,90,75", "--units-column Drums", {"units_column": "drums"}, (3, 2)),
        ("Drums,Warri,Onne/5,450,200/10,700,450/25,900,750", "--units-column", {"units_column": "A"}, (3, 2)),
        ("Drums,Warri,Onne/2,45,20/1,70,45/3,90,75", "--units-column none", {"units_column": "none"}, (3, 3)),
        ("Hub,10,20,30/A,45,70,90/B,20,45,75", "--units-column Hub", {"units_column": "Hub"}, (3, 2)),
        ("ID,A,B/205,4,5/101,6,7", "--units-column", {"units_column": "ID"}, (2, 2)),
        (
            ",Budget,A,B/0,10,5,6/1,20,9,8/2,30,12,15",
            "(?s)--units-column Budget.*--units-column A",
            {"units_column": "B"},
            (3, 2),
        ),
        ("A,B,Budget/5,6,10/19,8,20/12,15,50", "--units-column Budget", {"units_column": "Budget"}, (3, 2)),
        (
            "Thing,Worth,Weight/A,30,2/B,40,3",
            '--goal Worth --limit "Weight <= BUDGET"',
            {"units_column": "Weight", "returns_column": "Worth"},
            (1, 2),
        ),
        (ROWS, "--units-column A", {"units_column": "1"}, (3, 3)),
        ("A\tB/784\t1.045/627\t1.306", "--decimal", {"decimal": ","}, (2, 2)),
        ("Port,Units,Cost,Profit/P,1,9,5/P,2,12,6", "--units-column", {"units_column": "Units"}, (2, 1)),
        (
            "Port,Units,Profit,Revenue/P,1,9,5/P,2,12,6",
            "--returns-column",
            {"returns_column": "Profit"},
            (2, 1),
        ),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, content, question, answer, shape):
    with pytest.raises(InputError, match=question):
        read(content)
    assert read(content, **answer)[0].returns.shape == shape


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("4o,20,50/70,45,70", 'A1 is "4o"'),
        ("45,abc,50/70,45,70", 'B1 is "abc"'),
        ("A,B,C/8g9,,/" + BARE, 'A2 .* "8g9"'),
        ("A,B,C/tbd,tbd,tbd/" + BARE, 'A2 .* "tbd"'),
        ("A,B,C/" + BARE + "oops,,", 'A5 .* "oops"'),
        (TABLE + "4o,,,", 'A5 .* "4o"'),
        (TABLE + "four,1,2,3", 'A5 .* "four"'),
        (TABLE + "4;5;6;7", 'A5 .* "4;5;6;7"'),
        (TURNED + "D,tbd,tbd,tbd", 'B5 .* "tbd"'),
        ("Units,A,B/1,4,12m/2,5,13m", 'C2 .* "12m"'),
        ('Units,A,B/1,"N1,500",N600/2,"N1,900",N800', 'C2 .* "N600"'),
        (HEAD + "1,-,2,3", "zero or no offer"),
        (HEAD + "1,#WERT!,2,3", "B2 .* is #WERT!"),
        (HEAD + "1,45,1,045,50/2,70,45,70", "row 2 has 5 cells, but row 1 has 4"),
        (HEAD + "1,45,1,045,/2,70,45,70", "row 2 has 5 cells"),
        ("45,1,045,50/70,45,70/71,4,6", "row 2 has only 3 of 4 cells"),
        (TABLE + '"4,5,6,7/5,6,7,8/', "row 5 opens a quotation mark"),
        ("Units,A,A/1,2,3", '"A" appears twice, in cell B1 and cell C1'),
        ("port,units,return/A,1,4/a,1,6/B,1,3", 'amount 1 for "A" appears twice, in cell B2 and cell B3'),
        ("port,units,return/A,1,4/,2,6/A,3,7", "A3 .* is blank"),
        ("Units;A;B/1;1,5;2.5", "B2 .* decimal comma, but cell C2"),
        ("", "the file is empty"),
        (" //,,", "it is empty"),
        (HEAD, "no table with figures"),
        (b"<html><table><tr><td>1</td></tr></table>", "web page"),
        (b"%PDF-1.7", "PDF"),
        (b'{"returns": [1,2,3]}', "neither a workbook nor a table"),
        (bytes(range(256)), "neither a workbook nor a table"),
        ("Москва,Казань,Сочи\n1,2,3".encode() + b"\xff", "line 2 has a damaged letter"),
    ],
)
def test_a_faulty_file_is_refused_by_cause_and_place(read, content, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(content)


def test_years_as_headings(read):
    for content in ("Units,2022,2023,2024/" + ROWS, ",2022,2023,2024/" + ROWS, "2022,2023,2024/" + BARE):
        table, _note = read(content)
        assert (table.names, table.returns.tolist()) == (("2022", "2023", "2024"), RETURNS)


def test_offers_with_costs_of_their_own(read):
    table, note = read("Project,Option,Cost,Revenue/P,1,10,5/P,2,12,6/Q,1,14,8/Q,2,15,9/Total,,51,28")
    assert (table.units.tolist(), table.returns.tolist()) == ([[10, 14], [12, 15]], [[5, 8], [6, 9]])
    assert 'left out the row "Total", the column "Option"' in note


def test_the_note_says_what_was_read_and_left_out(read):
    assert read("Title//Units,A,B,Total/1,4,5,9/2,6,8,14//Source: x")[1] == (
        "Read table.csv (A3:D5, commas between cells): 2 destinations (A, B); "
        'units from the column "Units" (1, 2); left out the column "Total", rows 1, 7.'
    )
    assert "short rows (3, 4) filled with blanks" in read(HEAD + "1,45,20,50/2,70,45/3,90")[1]


@pytest.mark.parametrize(
    ("content", "weights"),
    [
        ("20,15", [[20, 15]]),
        ("20/15/10", [[20], [15], [10]]),
        ("Month,Weight/1,20/2,15/3,5/Total,40", [[20], [15], [5]]),
        ("Zip,Households/10001,1200/10453,800", [[1200], [800]]),
        (b"S/N,State,Population\n1,Lagos,1200\n2,Kano,800", [[1200], [800]]),
        ("Jan,20%/Feb,15%", [[0.2], [0.15]]),
        ("Title//Company,Jan,Feb/A,1,2//B,3,4/Total,4,6//Source: x", [[1, 2], [3, 4]]),
    ],
)
def test_weights(saved, content, weights):
    assert read_weights_file(InputFile(saved(content)), ReadOptions())[0].weights.tolist() == weights


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Month,Weight/Jan,tbd/Feb,15/Mar,10", "B2"),
        ("Month,Weight/Jan,20/Feb,15/Mar,tbd", "B4"),
        ("Company,Jan,Feb/A,tbd,tbd/B,1,2", "B2"),
        ("Company,Month,Weight/A,Jan,1/A,Feb,2", "one weight a row"),
    ],
)
def test_faulty_weights(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_weights_file(InputFile(saved(content)), ReadOptions())


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("Hanke,Kulu,Tuotto/Warehouse,100,500/ERP,200,70//Store,5,6", ["Warehouse", "ERP", "Store"]),
        ("Id;Cost;NPV/1.1;2,5;70/1.2;5;20", ["1.1", "1.2"]),
    ],
)
def test_the_names_of_a_list_are_not_taken_for_a_corner_or_figures(saved, content, names):
    grid, _note = read_list_file(InputFile(saved(content)), ReadOptions())
    assert grid.transposed().top_labels()[1:] == names


def test_a_missing_file_and_a_folder(tmp_path):
    for path, message in [(tmp_path / "none.csv", "no such file"), (tmp_path, "this is a folder")]:
        with pytest.raises(InputError, match=message):
            read_returns_file(InputFile(path), ReadOptions())


@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_FILE_BYTES", "larger than the limit"), ("MAX_CELLS", "limit of 10 cells")]
)
def test_limits(read, monkeypatch, limit, message):
    monkeypatch.setattr(size_limits, limit, 10)
    with pytest.raises(LimitError, match=message):
        read(TABLE)


@pytest.mark.parametrize(
    ("text", "extent"),
    [
        ("Name\nAnn\nBo\nCy", "A1:A4"),
        ("Our squad\n\nName\nAnn\nBo\nSource: the club", "A3:A5"),
        ("Our squad\nName;Pos\nAnn;GK\n\nBo;DEF\nCy", "A2:B6"),
    ],
)
def test_a_list_needs_no_figures(saved, text, extent):
    assert read_list_file(InputFile(saved(text.encode())), ReadOptions())[0].extent() == extent


def test_the_note_on_a_list_without_headings_names_none(saved):
    _grid, note = read_list_file(InputFile(saved(b"17\n83\n94\n")), ReadOptions())
    assert note.endswith("(A1:A3): a list that spans 3 rows.")


@pytest.mark.parametrize(
    ("content", "said"),
    [(b"Units,A,B\n1,4,5\n2,6\x00,8\n", "line 3 has a control character"), (b"Units,A,B\n", "only one row of text")],
)
def test_a_damaged_or_cut_off_file_is_told_from_one_of_another_kind(saved, content, said):
    with pytest.raises(InputError, match=said):
        read_returns_file(InputFile(saved(content)), ReadOptions())
