"""`recalc` on workbooks that Excel calculated: python benchmarks/recalc_accuracy.py FOLDER [--fast] [--engines]

Each book is recalculated as Excel saved it, with its stored results removed, and with each of them made stale.
With --engines, the two candidates for the second engine are run alone on the books with no stored results.
"""

import argparse
import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from xlsolver.errors import InputError
from xlsolver.process import Crashed, Process
from xlsolver.recalc import recalculate
from xlsolver.recalc.second_engine import SecondEngineError, calculated
from xlsolver.xlsx.addresses import Area, Cell
from xlsolver.xlsx.book import Book, read_book, write_book
from xlsolver.xlsx.sheet_writer import SheetChanges
from xlsolver.xlsx.values import Value, storable

Results = dict[tuple[str, Cell], Value]
STALE = -987654.321


def results_in(book: Book) -> Results:
    """What is stored for each formula, and in the other cells of its array."""
    return {
        (sheet.name, cell): sheet.values[cell]
        for sheet in book.sheets
        for anchor in sheet.formulas
        for cell in sheet.arrays.get(anchor, Area.at(anchor)).cells()
        if cell in sheet.values
    }


def with_results(book: Book, value: Value | None) -> bytes:
    changes = {sheet.name: SheetChanges() for sheet in book.sheets}
    for sheet, cell in results_in(book):
        changes[sheet].values[cell] = value
    return write_book(book, {sheet: changes[sheet.name] for sheet in book.sheets})


def is_right(found: Value | None, excels: Value) -> bool:
    if isinstance(found, float) and isinstance(excels, float):
        return math.isclose(found, excels, rel_tol=1e-9, abs_tol=1e-12)
    return found is not None and type(found) is type(excels) and storable(found) == storable(excels)


def outcomes(content: bytes, fast: bool = False, also_stale: bool = True) -> Iterator[tuple[str, tuple[str, Cell]]]:
    """What became of each of Excel's results, in the three trials."""
    book = read_book(content)
    excels = results_in(book)
    yield from (("results", place) for place in excels)
    for sheet, cells in recalculate(content, fast).differences.items():
        yield from (("as saved: changed", (sheet.name, cell)) for cell in cells)
    fresh = recalculate(with_results(book, None), fast)
    found = results_in(read_book(fresh.content))
    for place, value in excels.items():
        wrong = "wrong, with a warning" if place in fresh.unreliable else "wrong, with no warning"
        fate = "found again" if is_right(found.get(place), value) else wrong if place in found else "left empty"
        yield f"removed: {fate}", place
    if not also_stale:
        return
    found = results_in(read_book(recalculate(with_results(book, STALE), fast).content))
    for place, value in excels.items():
        yield f"stale: {'brought up to date' if is_right(found.get(place), value) else 'not'}", place


def by_ironcalc(content: bytes) -> bytes | None:
    import ironcalc

    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.xlsx"), Path(folder, "out.xlsx")
        source.write_bytes(content)
        model = ironcalc.load_from_xlsx(str(source), "en", "UTC")
        model.evaluate()
        model.save_to_xlsx(str(target))
        return target.read_bytes()


def engine_outcomes(content: bytes, engines: dict[str, Callable[[bytes], bytes]]) -> Iterator[str]:
    book = read_book(content)
    excels, bare = results_in(book), with_results(book, None)
    yield from ["results"] * len(excels)
    for name, engine in engines.items():
        try:
            found = {(s.name, cell): v for s in read_book(engine(bare)).sheets for cell, v in s.values.items()}
        except (Crashed, SecondEngineError, InputError):
            yield f"{name}: books that failed"
        else:
            yield from (f"{name}: found again" for at, value in excels.items() if is_right(found.get(at), value))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--fast", action="store_true")
    parser.add_argument("--engines", action="store_true")
    arguments = parser.parse_args()
    from recalc_accuracy import by_ironcalc  # By a name that the other process can import.

    apart = Process()
    engines = {"formulon": calculated, "ironcalc": lambda content: apart.call(by_ironcalc, content)}
    counts: Counter[str] = Counter()
    paths = sorted(arguments.folder.rglob("*.xls[xm]"))
    for content in map(Path.read_bytes, paths):
        if arguments.engines:
            counts.update(engine_outcomes(content, engines))
        else:
            counts.update(outcome for outcome, _ in outcomes(content, arguments.fast))
    apart.close()
    print(f"{len(paths)} workbooks")
    for outcome, count in sorted(counts.items()):
        print(f"{outcome:35}{count:9,}{count / counts['results']:9.2%}")


if __name__ == "__main__":
    main()
