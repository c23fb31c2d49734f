"""Rebuild the ready-made workbooks, the paper's sample inputs and docs/paper.md.

    python workbook_templates/rebuild.py

A file whose content has not changed is left alone.
"""

import csv
import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from openpyxl import load_workbook

from xlsolver.atomic import write_atomically
from xlsolver.tables.files import InputFile, ReadOptions
from xlsolver.workbook.grids.build import make_grid_report, make_grid_template
from xlsolver.workbook.grids.case import read_grid_case
from xlsolver.workbook.groups.build import make_group_report, make_group_template
from xlsolver.workbook.groups.case import read_group_case
from xlsolver.workbook.lists.build import make_list_report, make_list_template
from xlsolver.workbook.lists.case import read_list_case
from xlsolver.workbook.paper.comparison import paper_page
from xlsolver.workbook.paper.printed import paper_case, paper_weights, printed, printed_returns
from xlsolver.workbook.portable.starter import make_starter
from xlsolver.workbook.returns.build import make_report, make_template
from xlsolver.workbook.returns.request import Request, read_case

HERE = Path(__file__).resolve().parent
# No example has a tie among its best plans, which another version of HiGHS might break another way.
CAPITAL_LIMITS = [
    *("Year 1 <= 1400", "Year 2 <= 1300", "Year 3 <= 900"),
    *("count >= 1 per Department", "CRM needs ERP", "Own data centre or Cloud move"),
]
CONTAINER_NOTE = (
    "The six ports, and the 6,200 containers of 20ft and 7,500 of 40ft, are from Amuji and others (2022). "
    "The TEU caps, the margins and the demands are made up."
)
CONTAINER_LIMITS = [
    *("taken = 6200 where Size = 20ft", "taken = 7500 where Size = 40ft", "each <= Demand (made up)"),
    *(
        f"TEU <= {cap} where Port = {port}"
        for port, cap in zip(printed()["ports"], (3400, 5000, 4200, 5400, 2400, 1800), strict=True)
    ),
]
SHIPPING_NOTE = (
    "The three forwarders, the six ports and the 13,700 containers in all are from Amuji and others (2022). "
    "The costs, and each supply and demand, are made up."
)
SHIPPING_LIMITS = ["each row <= Supply", "each column = Demand"]
STUFFING_NOTE = "All figures are made up. Weight and Payload are in kilograms, Volume and Space in cubic metres."
STUFFING_LIMITS = ["Weight <= Payload per group", "Volume <= Space per group", "Cocoa beans apart from Rubber bales"]


def fresh_files() -> dict[Path, bytes]:
    weights = paper_weights()
    weight_rows = [[company, *row] for company, row in zip(weights.companies, printed()["table_1"], strict=True)]
    return_rows = [[units, *row] for units, row in enumerate(printed_returns())]
    budget = read_case(Request(InputFile(HERE / "budget_returns.csv"), problem={"total": 120}))
    capital = read_list_case(InputFile(HERE / "capital_projects.csv"), ReadOptions(), "NPV", CAPITAL_LIMITS)
    ports = read_list_case(InputFile(HERE / "port_containers.csv"), ReadOptions(), "Margin (made up)", CONTAINER_LIMITS)
    shipping = read_grid_case(InputFile(HERE / "forwarders_to_ports.csv"), ReadOptions(), "min", SHIPPING_LIMITS)
    lots, containers = InputFile(HERE / "cargo_lots.csv"), str(HERE / "cargo_containers.csv")
    stuffing = read_group_case(lots, ReadOptions(), containers, "min Freight once", STUFFING_LIMITS)
    return {
        HERE / "forwarders_to_ports_template.xlsx": make_grid_template(replace(shipping, note=SHIPPING_NOTE)).content,
        HERE / "forwarders_to_ports_report.xlsx": make_grid_report(replace(shipping, note=SHIPPING_NOTE)).content,
        HERE / "container_stuffing_template.xlsx": make_group_template(replace(stuffing, note=STUFFING_NOTE)).content,
        HERE / "container_stuffing_report.xlsx": make_group_report(replace(stuffing, note=STUFFING_NOTE)).content,
        HERE / "portable_starter.xlsx": make_starter(),
        HERE / "capital_budget_template.xlsx": make_list_template(capital).content,
        HERE / "capital_budget_report.xlsx": make_list_report(capital).content,
        HERE / "port_containers_template.xlsx": make_list_template(replace(ports, note=CONTAINER_NOTE)).content,
        HERE / "port_containers_report.xlsx": make_list_report(replace(ports, note=CONTAINER_NOTE)).content,
        HERE / "paper_template.xlsx": make_template(paper_case()).content,
        HERE / "paper_report.xlsx": make_report(paper_case()).content,
        HERE / "returns_template.xlsx": make_template(budget).content,
        HERE / "paper_weights.csv": as_csv([["Company", *weights.months], *weight_rows]),
        HERE / "paper_returns.csv": as_csv([["Units", *printed()["ports"]], *return_rows]),
        HERE.parent / "docs" / "paper.md": paper_page().encode(),
    }


def as_csv(rows: list[list[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def is_stale(path: Path, fresh: bytes) -> bool:
    if not path.exists():
        return True
    if path.suffix == ".xlsx":
        return list(substance(path.read_bytes())) != list(substance(fresh))
    return path.read_bytes().splitlines() != fresh.splitlines()


def substance(content: bytes) -> Iterator[object]:
    """What a workbook holds and how it looks, apart from dates and the way that a library spells its XML."""
    formulas, values = (load_workbook(io.BytesIO(content), data_only=stored) for stored in (False, True))
    yield {name: defined.attr_text for name, defined in formulas.defined_names.items()}
    for sheet in formulas:
        yield sheet.title, sheet.sheet_state, sheet.freeze_panes, sorted(map(str, sheet.merged_cells.ranges))
        yield sheet.page_setup.orientation, sheet.page_setup.scale, sheet.print_title_rows
        yield {letter: column.width for letter, column in sheet.column_dimensions.items()}
        yield {number: row.height for number, row in sheet.row_dimensions.items()}
        yield [(str(rule.sqref), rule.formula1) for rule in sheet.data_validations.dataValidation]
        yield [(str(area.sqref), rule.formula) for area in sheet.conditional_formatting for rule in area.rules]
        yield [repr((chart.title, chart.series, chart.anchor)) for chart in sheet._charts]
        for row in sheet.iter_rows():
            for cell in row:
                stored = values[sheet.title][cell.coordinate].value
                shown = f"{stored:.10f}" if isinstance(stored, int | float) else stored
                look = cell.number_format, cell.font.sz, cell.font.b, cell.fill.fgColor.rgb
                yield getattr(cell.value, "text", cell.value), shown, look


if __name__ == "__main__":
    for path, content in fresh_files().items():
        if is_stale(path, content):
            write_atomically(path, content)
            print(f"Rebuilt {path.relative_to(HERE.parent)}")
