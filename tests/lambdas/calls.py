"""Seeded calls of the portable functions, and how their results compare with the Python counterparts'."""

import math
import re
from pathlib import Path

from tests.xlsx.building import parts_of, zipped
from xlsolver.lambdas.calls import calls_in
from xlsolver.lambdas.counterparts import python_counterparts
from xlsolver.udfs import ERROR_PREFIX
from xlsolver.xlsx.book import read_book

STARTER = Path(__file__).parents[2] / "workbook_templates" / "portable_starter.xlsx"
COUNTERPARTS = python_counterparts()
PLACES = ["North", "South", "East", "Apapa", "Tin Can", "Onne", "Zürich", "Web shop"]
HEADINGS = [
    *(PLACES, PLACES, PLACES, list("ABCDEFGH"), [f"Team {number}" for number in range(1, 9)]),
    *(["Weight", "Value"], ["Cost", "NPV", "Risk"], ["NPV", "Year 1", "Year 2", "Year 3"], ["Gewicht", "Wert"]),
    *(["TV spend", "TV sales", "Radio spend", "Radio sales"], ["Alpha x", "Alpha y", "Beta x", "Beta y"]),
    *(["North", "South", "Total"], ["North", "Average"], ["North", "Units", "South"], ["Zeta", "Project", "Profit"]),
    *(["ROI A", "ROI B"], ["North %", "South %"], ["Marginal A", "Marginal B"], ["North cost", "South cost"]),
    *(
        [2021, 2022, 2023],
        ["5 kr", "7 kr", "9 kr"],
        ["North", None, "South"],
        ["North", "North"],
        ["Jan", "Feb", "Mar"],
    ),
    *(["North", "South", "ROI %"], ["North", "Marginal", "South"]),
    *(["1 unit", "2 units", "3 units"], ["Größe", "Erlös"], ["Container Terminal", "Airport", "Depot"]),
]
TELLING = [
    *("Investment", "Budget", "Cost", "Value", "Profit", "NPV", "Sales", "Store", "Project", "Quantity", "Units"),
    *("Weight", "ROI", "Marginal", "Price", "Hours", "Total Energies", "All stores", "Average", "Income", "Extra"),
]
CORNERS = [
    *("Units", "Units", "Budget (k$)", "No. of containers", "Quantité", "Teams", None, None, "Drums", "Item", "S/N"),
    *("Marketing budget", "Units / Port", "Cost", "Year", "Units (total returns)", "(k$) Spend", "Количество"),
]


def python_gives(name, *arguments):
    """As rows of cells, as the add-in would show them."""
    result = COUNTERPARTS[name](*arguments)
    return [["#VALUE!", result]] if isinstance(result, str) else result if isinstance(result, list) else [[result]]


def examples(path):
    """For each spilling call in a workbook: its sheet, area and formula, and the rows that Python stored."""
    return [
        (sheet.name, area, sheet.formulas[cell].text, sheet.results_of(cell))
        for sheet in read_book(path.read_bytes()).sheets
        for cell, area in sheet.arrays.items()
        if calls_in(sheet.formulas[cell].text, COUNTERPARTS)
    ]


def calculated_anew(engine, path, copy):
    """Holds that the engine gives each call's stored result, and returns the functions that were called."""
    # Without those results, so that the engine cannot just repeat them.
    parts = parts_of(path.read_bytes())
    blanked = {name: re.sub(rb"(DP\.[^<]*</f>)<v>[^<]*</v>", rb"\1", part) for name, part in parts.items()}
    assert blanked != parts
    copy.write_bytes(zipped(blanked))
    value_in = engine(copy).calculate()
    titles = [sheet.name for sheet in read_book(path.read_bytes()).sheets]
    for title, area, formula, expected in examples(path):
        columns = range(area.left, area.right + 1)
        rows = [[value_in(titles.index(title), row, at) for at in columns] for row in range(area.top, area.bottom + 1)]
        assert not is_refusal(expected)
        assert agree(rows, expected), formula
    return {formula.partition("(")[0] for _, _, formula, _ in examples(path)}


def is_refusal(rows):
    return len(rows) == 1 and len(rows[0]) == 2 and rows[0][0] == "#VALUE!" and str(rows[0][1]).startswith(ERROR_PREFIX)


def agree(rows, expected):
    if is_refusal(expected):
        return is_refusal(rows)
    return list(map(len, rows)) == list(map(len, expected)) and all(
        cell == other if isinstance(cell, str) or isinstance(other, str) else math.isclose(cell, other, rel_tol=1e-11)
        for row, others in zip(rows, expected, strict=True)
        for cell, other in zip(row, others, strict=True)
    )


def plain_plan(rng):
    """A call on a table whose layout is unambiguous. Small figures make ties common."""
    height, width = rng.randint(2, 6), rng.randint(2, 4)
    step, scale = rng.choice([1, 1, 10, 0.5, 0.1, 0.25, 1 / 3]), rng.choice([1, 1, 0.1, 0.01, 1 / 3, 1e9])
    amounts = [size * step for size in sorted(rng.sample(range(rng.randint(0, 1), height + 3), height))]
    objective = rng.choice([None, None, "max", "min", "MIN", "max_product", "min product"])
    lowest = 1 if "product" in str(objective) else -2
    if lowest > 0:
        scale = rng.choice([1, 0.1])
    figures = [[rng.randint(lowest, 6) * scale if rng.random() < 0.88 else None for _ in range(width)] for _ in amounts]
    total = rng.choice([None, *[rng.randint(0, 2 * height + 4) * step] * 5, 3.5 * step])
    if rng.random() < 0.5:
        returns, units = [["Units (total returns)", *PLACES[:width]], *map(_labelled, amounts, figures)], None
    else:
        returns, units = [["Units", *PLACES[:width]], *map(_labelled, amounts, figures)], [[size] for size in amounts]
    minimum, maximum = _bound(rng, width, 2, step), _bound(rng, width, height + 4, step)
    spend = rng.choice([None, "all", "at_most", "at most"])
    name = rng.choice(["DP.ALLOCATE", "DP.VALUE", "DP.POLICY", "DP.STAGE", "DP.FRONTIER", "DP.EVALUATE"])
    if name == "DP.EVALUATE":
        return name, returns, [[rng.choice([*amounts, None]) for _ in range(width)]], units, objective
    stage = [rng.randint(1, width)] * (name == "DP.STAGE")
    return name, returns, *stage, total, units, minimum, maximum, objective, spend


def ordinary_plan(rng):
    """Rising curves as people lay them out: with or without headings, a units column, units or costs."""
    height, width = rng.randint(3, 7), rng.randint(2, 5)
    figures = list(map(list, zip(*(_curve(rng, height) for _ in range(width)), strict=True)))
    amounts = sorted(rng.sample(range(1, 12), height))
    names, units, spend = PLACES[:width], None, rng.choice([None, "at_most"])
    match rng.randrange(7):
        case 0:
            returns = figures
        case 1:
            returns = [names, *[[0] * width] * rng.randint(0, 1), *figures]
        case 2:
            returns = [
                [rng.choice(["Units", "Budget (k$)", "Quantité", None]), *names],
                *map(_labelled, amounts, figures),
            ]
        case 3:
            returns = [[rng.choice(["Teams", "Containers"]), *names], *map(_labelled, range(1, height + 1), figures)]
        case 4:
            returns, units = figures, rng.choice([[amounts], [[size] for size in amounts]])
        case 5:
            returns, units = [names, *figures, [None] * width], [["Units"], *([size] for size in amounts), [None]]
        case _:
            returns, units, spend = (
                figures,
                [[size + rng.randint(0, 1) / 2 for _ in names] for size in amounts],
                "at_most",
            )
    return rng.choice(["DP.ALLOCATE", "DP.POLICY"]), returns, rng.randint(1, height * 2), units, None, None, None, spend


def awkward_plan(rng):
    """Lists, rates, totals, labels and pairs, among tables that only look like them."""
    names = rng.choice(HEADINGS)
    width, height = (rng.randint(1, 6) if len(names) == 8 else len(names)), rng.randint(1, 7)
    alike = rng.choice([None, _curve, _curve, _falling, _scattered, _ratios])
    columns = [(alike or rng.choice([_curve, _falling, _scattered, _labels]))(rng, height) for _ in range(width)]
    figures = [[cell if rng.random() < 0.97 else None for cell in row] for row in zip(*columns, strict=True)]
    if rng.random() < 0.15:
        figures[0] = [0] * width
    if width > 2 and rng.random() < 0.1:
        figures = [[*row[:-1], sum(filter(None, row[:-1]))] for row in figures]
    if width > 2 and rng.random() < 0.05:
        figures = [[*row[:-1], max(filter(None, row[:-1]), default=0)] for row in figures]
    if rng.random() < 0.07:
        figures[-1] = [sum(filter(None, column[:-1])) for column in zip(*figures, strict=True)]
    amounts, rows = _labels(rng, height), [names[:width], *figures]
    if rng.random() < 0.6:
        rows = list(map(_labelled, [rng.choice(CORNERS), *amounts], rows))
    rows = rows[rng.random() < 0.25 :]
    if rng.random() < 0.08:
        rows = list(map(list, zip(*rows, strict=True)))
    if rng.random() < 0.1:
        rows = rng.choice(
            [[*rows, [None] * len(rows[0])], [[None] * len(rows[0]), *rows], [[*row, None] for row in rows]]
        )
    units = rng.choice([None] * 5 + [[[size] for size in amounts], [_labels(rng, height)]])
    total = rng.choice([None, height, height + 2, 3 * height, 30, 100, 1000, max(amounts)])
    maximum = rng.choice([None] * 6 + [[[rng.choice([None, 2, 50]) for _ in range(width + rng.randint(0, 1))]]])
    objective, spend = rng.choice([None, None, None, "min"]), rng.choice([None, "at_most", "at_most"])
    if rng.random() < 0.1:
        return "DP.EVALUATE", rows, [[rng.choice([1, *amounts]) for _ in range(width)]], units
    return rng.choice(["DP.POLICY", "DP.POLICY", "DP.ALLOCATE"]), rows, total, units, None, maximum, objective, spend


def named_plan(rng):
    """Curves beside amounts, or a list that is sorted by cost, under names that are words for something else."""
    height, width = rng.randint(2, 6), rng.randint(2, 4)
    names = PLACES[:width]
    for place, word in zip(rng.sample(range(width), rng.choice([1, 1, 2])), rng.sample(TELLING, 2), strict=False):
        names[place] = word
    corner, step = rng.choice([("Teams", 1), ("Units", 1), ("Budget", 10), ("Units", 10), ("Lot", 1), ("ID", 1)])
    amounts = [step * row for row in range(1, height + 1)]
    columns = [rng.choice([*[_curve] * 12, _ratios, _labels, _scattered])(rng, height) for _ in names]
    total = rng.choice([None, *[step * rng.randint(1, height * width)] * 5, 100])
    rows = [[corner, *names], *map(list, zip(amounts, *columns, strict=True))]
    return "DP.POLICY", rows, total, None, None, None, None, rng.choice([None, "at_most"])


def plain_split(rng):
    height, width = rng.choice([(1, rng.randint(2, 7)), (rng.randint(2, 6), 1), (2, 5), (5, 2)])
    scale, is_direct = rng.choice([1, 1, 0.1, 0.05, 1 / 7, 1000]), rng.random() < 0.5
    sizes = rng.choice([range(1 - is_direct, 5), range(1, 60)])
    weights = [
        [rng.choice(sizes) * scale if rng.random() < 0.93 else None for _ in range(width)] for _ in range(height)
    ]
    if rng.random() < 0.4:
        weights = [["Firm", *PLACES[:width]], *map(_labelled, "ABCDEF", weights)]
    method = rng.choice([None, None, "Hare", "D'Hondt", "dhondt", "Sainte-Laguë", "webster", "nearest", "exact"])
    total = rng.choice([rng.randint(0, 12), rng.randint(10, 99), rng.randint(1, 10**7)])
    entries = height if width == 1 else width
    bounds = _bound(rng, entries, 3, 1), _bound(rng, entries, total, 1)
    if min(height, width) > 1 and rng.random() < 0.5:
        total, bounds = [[total + more for more in range(rng.choice([height, width]))]], (_bound(rng, 1, 2, 1), None)
    if is_direct:
        return "DP.SPLIT", weights, total, method, *bounds
    return "DP.SCHEDULE", weights, total, method, rng.choice([None, "inverse", "direct"]), *bounds


def money_split(rng):
    """Cents, packs, refunds, holdings, several totals, and bounds by their heading."""
    count, step = rng.randint(2, 6), rng.choice([None, None, None, 0.01, 0.05, 0.25, 12, 1 / 3])
    unit, most = step or rng.choice([1, 0.01, 0.01, 0.001]), rng.choice([12, 100, 10**4, 10**9])
    sizes, scale = rng.choice([range(1, 4), range(1, 300)]), rng.choice([1, 0.01])
    weights = [rng.choice(sizes) * scale if place < 2 or rng.random() < 0.9 else None for place in range(count)]
    if math.isclose(weights[-1] or 0, sum(filter(None, weights[:-1]))):  # It would be asked about, as a total.
        weights[-1] += scale
    totals = [rng.randint(most // 2, most) * unit for _ in range(rng.choice([1, 1, 1, 2, count]))]
    method = rng.choice([None, None, None, "dhondt", "sainte_lague", "nearest", "exact"])

    def some(largest):
        return [rng.choice([None, round(rng.uniform(0, largest) * unit, rng.choice([0, 2]))]) for _ in weights]

    beside = {"Least": some(most / 3 / count), "Cap": [None, *some(most)[1:]], "On hand": some(most)}
    beside = {heading: figures for heading, figures in beside.items() if rng.random() < 0.4}
    if "On hand" not in beside and rng.random() < 0.3:
        totals[0] *= -1
    layout = rng.choice(["down", "across", "by heading"])
    if layout == "by heading":
        table = [["Store", *beside, "Demand"], *map(list, zip(PLACES, *beside.values(), weights, strict=False))]
        given = {heading: heading.lower() for heading in beside}
    else:
        lay = (lambda line: [line]) if layout == "across" else (lambda line: [[entry] for entry in line])
        table, given = lay(weights), {heading: lay(figures) for heading, figures in beside.items()}
    total = totals[0] if len(totals) == 1 else [[each] for each in totals] if layout == "across" else [totals]
    bounds = given.get("Least"), given.get("Cap")
    if "On hand" in given or rng.random() < 0.7:
        return "DP.SPLIT", table, total, method, *bounds, step, given.get("On hand")
    return "DP.SCHEDULE", table, total, method, None, *bounds, step


def awkward_split(rng):
    height, width = rng.randint(1, 5), rng.randint(1, 4)
    rows = list(
        map(list, zip(*(rng.choice([_scattered, _scattered, _labels])(rng, height) for _ in range(width)), strict=True))
    )
    if rng.random() < 0.15:
        rows.append(list(map(sum, zip(*rows, strict=True))))
    if rng.random() < 0.5:
        rows = list(map(_labelled, rng.choice([PLACES, [*PLACES[: len(rows) - 1], "Total"], _labels(rng, 6)]), rows))
    if rng.random() < 0.6:
        top = [rng.choice([*CORNERS, "Party", "Month"]), *rng.choice([*HEADINGS, _labels(rng, 5)]), *PLACES[3:]]
        rows.insert(0, top[: len(rows[0])])
    if rng.random() < 0.3:
        rows = list(map(list, zip(*rows, strict=True)))
    return "DP.SPLIT", rows, rng.choice([100, 100, [[10, 20]], [[10], [20], [30]]]), None, _bound(rng, width, 2, 1)


def plain_pick(rng):
    length, cost_scale, value_scale = rng.randint(1, 9), rng.choice([1, 0.1, 0.01, 1e6]), rng.choice([1, 0.1, 1 / 3])
    most = rng.choice([4, 400])
    values = [
        rng.randint(-1, most) * value_scale if place == 0 or rng.random() < 0.9 else None for place in range(length)
    ]
    costs = [round(rng.randint(0, most) * cost_scale, 2) if rng.random() < 0.95 else None for _ in range(length)]
    if rng.random() < 0.3:
        values, costs = ["NPV", *values], ["Cost", *costs]
    lines = [[line] if length > 6 else [[entry] for entry in line] for line in (values, costs)]
    return "DP.PICK", *lines, round(rng.randint(0, most * length // 2) * cost_scale, 2)


def _labelled(label, row):
    return [label, *row]


def _bound(rng, count, most, step):
    each = [rng.choice([None, rng.randint(0, most) * step]) for _ in range(count)]
    return rng.choice([None, None, None, None, rng.randint(0, most) * step, [each], [[entry] for entry in each]])


def _curve(rng, height):
    return sorted(rng.sample(range(3, 200), height))


def _falling(rng, height):
    return sorted(rng.sample(range(rng.choice([1, 70]), 100), height), reverse=True)


def _scattered(rng, height):
    scale = rng.choice([1, 1, 1, 30])
    return [rng.randint(1, 20) * scale for _ in range(height)]


def _ratios(rng, height):
    return [rng.randint(1, rng.choice([9, 60])) / 10 for _ in range(height)]


def _labels(rng, height):
    """Amounts, row numbers or years."""
    start, step = rng.choice([(1, 1), (1, 1), (1, 1), (0, 1), (10, 10), (0, 50), (101, 1), (2020, 1)])
    uneven = [[100, 250, 500, 1000, 2000, 3000, 5000], [1, 2, 5, 8, 12, 20, 31], [4, 1, 7, 3, 9, 2, 5]]
    uneven.append([101, 104, 112, 113, 120, 131, 140])
    return rng.choice([list(range(start, start + step * height, step))] * 6 + uneven)[:height]
