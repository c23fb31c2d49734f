"""What `recalc --solver` costs, and whether saved models reach their known optima from emptied changing cells.

    python benchmarks/recalc_solver.py [FOLDER] [--seconds N]

FOLDER has workbooks with Solver models, and an expected.json that lists each `file`, `sheet` and `optimum`.
Without it, only the reading of generated transport models is timed.
All times are processor seconds. Timing whole commands needs Linux.
"""

import argparse
import io
import json
import math
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import openpyxl
from openpyxl.workbook.defined_name import DefinedName

from xlsolver.model.milp.clock import Clock
from xlsolver.recalc import recalculate
from xlsolver.recalc.solver import solve_models
from xlsolver.recalc.solver.linear import ModelError
from xlsolver.recalc.solver.recalculated import Recalculated
from xlsolver.recalc.solver.saved_model import ModelReader, has_model
from xlsolver.xlsx.addresses import Area
from xlsolver.xlsx.book import read_book, write_book
from xlsolver.xlsx.sheet_writer import SheetChanges


def emptied(content: bytes) -> bytes:
    """With nothing in the changing cells, which are found without the code that is measured."""
    book, changes = read_book(content), {}
    for sheet in book.sheets:
        if has_model(book, sheet):
            areas = (Area.parse(area.rpartition("!")[2]) for area in book.names[sheet.name, "solver_adj"].split(","))
            changes[sheet] = SheetChanges(
                {cell: None for area in areas for cell in area.cells() if cell in sheet.values}
            )
    return write_book(book, changes)


def transport(side: int) -> bytes:
    """A row for each lane, with a formula for its cost, and a SUMIF for each end."""
    book = openpyxl.Workbook()
    sheet, last = book.active, side * side
    for row in range(1, last + 1):
        source, sink = divmod(row - 1, side)
        sheet.append([f"From {source}", f"To {sink}", row * 37 % 101 / 7, None, f"=ROUND(C{row},2)*D{row}"])
    for row in range(1, side + 1):
        sheet[f"G{row}"], sheet[f"H{row}"] = f'=SUMIF(A:A,"From {row - 1}",D:D)', f'=SUMIF(B:B,"To {row - 1}",D:D)'
    sheet["J1"] = "=SUM(E:E)"
    names = {"adj": f"Sheet!$D$1:$D${last}", "opt": "Sheet!$J$1", "typ": "2", "num": "1"}
    for key, text in (names | {"lhs1": f"Sheet!$G$1:$H${side}", "rel1": "2", "rhs1": "10"}).items():
        sheet.defined_names[f"solver_{key}"] = DefinedName(f"solver_{key}", attr_text=text)
    book.save(file := io.BytesIO())
    return file.getvalue()


def reading_time(content: bytes, sheet: str) -> float:
    workbook = Recalculated(recalculate(content, fast=True), fast=True)
    start = time.process_time()
    try:
        ModelReader(workbook.book, sheet, Clock(), workbook).model()
    except ModelError:
        return math.nan
    return time.process_time() - start


def command_time(content: bytes, *flags: str) -> float:
    """Over all of the command's processes."""
    from recalc import measure  # The benchmark beside this one.

    with tempfile.TemporaryDirectory() as folder:
        (book := Path(folder, "book.xlsx")).write_bytes(content)
        return measure([sys.executable, "-m", "xlsolver", "recalc", str(book), *flags]).cpu_seconds


def saved_models(folder: Path, seconds: float) -> None:
    cases = json.loads((folder / "expected.json").read_text())
    print(f"\n{'Model':56}{'Cells':>6}{'Read':>7}  From emptied changing cells")
    for case in cases:
        content = emptied((folder / case["file"]).read_bytes())
        (report,) = solve_models(content, case["sheet"], seconds)[1]
        outcome = report.refusal[:60] or report.after
        if case["optimum"] is not None:
            is_reached = not report.refusal and math.isclose(float(report.after), case["optimum"], abs_tol=1e-6)
            outcome += ", the optimum" if is_reached else f", NOT the optimum of {case['optimum']}"
        name = f"{case['file']}: {case['sheet']}"
        print(f"{name:56}{case['changing_cells']:6}{reading_time(content, case['sheet']):7.2f}  {outcome}", flush=True)
    books = [(folder / name).read_bytes() for name in sorted({it["file"] for it in cases if it["optimum"] is not None})]
    blank = [recalculate(emptied(content)).content for content in books]
    for state, contents in (("as saved", books), ("emptied and up to date", blank)):
        plain = [command_time(content) for content in contents]
        extra = [command_time(content, "--solver") - base for content, base in zip(contents, plain, strict=True)]
        print(
            f"{len(books)} books {state}: recalc takes {median(plain):.2f} s, "
            f"and --solver {median(extra):.2f} s more (medians), or {max(extra):.2f} s more at most",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    for side in (25, 50, 100):
        print(
            f"A transport model of {side**2:,} changing cells is read in {reading_time(transport(side), 'Sheet'):.2f} s"
        )
    if arguments.folder:
        saved_models(arguments.folder, arguments.seconds)


if __name__ == "__main__":
    main()
