"""The line that says how a file was read."""

from collections.abc import Sequence
from pathlib import Path

from xlsolver.tables.cells.grid import FileSource, Floats, Grid
from xlsolver.tables.cells.labels import present, top_is_mostly_text, top_is_text
from xlsolver.tables.cells.numbers import show_number
from xlsolver.tables.files.locate import MOST_LISTED, Located, listed
from xlsolver.tables.returns import ReturnsTable
from xlsolver.tables.weights.reading import WeightsTable
from xlsolver.xlsx.addresses import column_letters

BY_NAMES = "an xlsolver workbook, by its defined names"


def note(path: Path, how_read: list[str], found: list[str], left_out: list[str]) -> str:
    parts = [*found, f"left out {listed(left_out)}"] if left_out else found
    return f"Read {path.name} ({', '.join(how_read)}): {'; '.join(parts)}."


def describe_returns(table: ReturnsTable) -> list[str]:
    destinations = counted(table.returns.shape[1], "destination", table.names)
    return [destinations, f"{table.layout}{_describe_units(table.units)}"]


def _describe_units(units: Floats | None) -> str:
    if units is None:
        return ""
    amounts = sorted(set(present(units).tolist()))
    if len(amounts) <= MOST_LISTED:
        return f" ({', '.join(map(show_number, amounts))})"
    return f" ({', '.join(map(show_number, amounts[:3]))}, ..., {show_number(amounts[-1])})"


def describe_list(grid: Grid) -> str:
    if not top_is_text(grid) and not top_is_mostly_text(grid):
        return f"a list that spans {counted(grid.height, grid.row_word)}"
    return f"a list of {counted(grid.height - 1, grid.row_word)} under {listed(list(filter(None, grid.top_labels())))}"


def describe_weights(table: WeightsTable) -> list[str]:
    height, width = table.weights.shape
    return [f"weights in {counted(height, 'row', table.row_names)} and {counted(width, 'column', table.column_names)}"]


def hidden_in(found: Located) -> list[str]:
    """The table's hidden rows and columns, each with the label that it starts with."""
    sheet, table = found.sheet, found.table
    assert isinstance(table.source, FileSource)
    sides = (
        ("row", table.transposed(), table.source.row_numbers, sheet.hidden_rows, str),
        ("column", table, table.source.column_numbers, sheet.hidden_columns, column_letters),
    )
    parts = []
    for word, side, numbers, hidden, spell in sides:
        lines = [
            f"{spell(numbers[origin])} ({label})" if (label := side.label(0, line)) else spell(numbers[origin])
            for line, origin in enumerate(side.column_origins if hidden else ())
            if numbers[origin] in hidden
        ]
        if lines:
            subject = f"{word}s {listed(lines)} count" if len(lines) > 1 else f"{word} {lines[0]} counts"
            parts.append(f"the hidden {subject} like any other")
    return [*parts, "--no-hidden leaves out what is hidden"] if parts else []


def counted(count: int, noun: str, names: Sequence[str] | None = None) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}" + (f" ({listed(names)})" if names else "")
