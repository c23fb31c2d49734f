"""A workbook that xlsolver made from weights, read back as input.

Only its input cells count. Its tables may be out of date, or #NAME? where it was saved without the add-in.
"""

import io
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from xlsolver.errors import InputError
from xlsolver.model import METHODS, WEIGHTINGS
from xlsolver.model.values import option_word
from xlsolver.tables.arguments import argument_grid, read_word
from xlsolver.tables.cells import Cell, as_label
from xlsolver.tables.files import ReadOptions, read_named_inputs
from xlsolver.workbook.case import Weights

NEEDED_NAMES = (
    *(
        "Total",
        "Minimum",
        "Maximum",
        "Objective",
        "Spend",
        "Destinations",
        "Containers",
        "Method",
        "Weighting",
    ),
    *("Table_3", "Table_4", "Returns", "Units"),
)


@dataclass(frozen=True)
class EarlierWorkbook:
    path: Path
    cells: dict[str, list[list[Cell]]]

    def weights(self, except_for: Collection[str]) -> Weights:
        """`except_for` names the inputs that flags replace, whose cells may then hold anything."""
        labels = self._labels("Table_1.left"), self._labels("Table_1.above")
        sizes = self._labels("Containers.above")
        counts = np.zeros(len(sizes)) if "containers" in except_for else self.numbers("Containers")[0]
        # Inserting a month's column may have inserted an empty one among the sizes too.
        kept = [place for place, size in enumerate(sizes) if size or not np.isnan(counts[place])]
        options: dict[str, Any] = {
            name.lower(): option_word(self._word(name), name, words) or words[0]
            for name, words in (("Method", METHODS), ("Weighting", WEIGHTINGS))
            if name.lower() not in except_for
        }
        containers, sizes = tuple(counts[kept].tolist()), tuple(sizes[place] for place in kept)
        return Weights(self.numbers("Table_1"), *labels, containers, sizes, **options)

    def arguments(self, except_for: Collection[str]) -> dict[str, Any]:
        """The problem's arguments, ready for `make_problem`."""
        labels = enumerate(self._labels("Destinations"), 1)
        arguments: dict[str, Any] = {"names": [label or f"Destination {number}" for number, label in labels]}
        for name in ("Total", "Minimum", "Maximum", "Objective", "Spend"):
            if name.lower() not in except_for:
                arguments[name.lower()] = self._word(name) if name in ("Objective", "Spend") else self.numbers(name)
        return arguments

    def has_typed_returns(self) -> bool:
        """Whether someone put figures of their own in Table 3, 4 or 5, as a planner may."""
        nothing, *returns = self.cells["Returns"]
        if any(entry != 0 for entry in nothing):
            return True
        workbook = load_workbook(io.BytesIO(self.path.read_bytes()), read_only=True, keep_links=False)
        entries = {name: _entries(workbook, name) for name in ("Table_3", "Table_4", "Returns")}
        following = entries["Table_4"] + entries["Returns"][len(nothing) :]
        if not any(map(_is_formula, following)):
            return returns != self.cells["Table_3"]
        # In a template, Table 3 is a spill, whose cells hold no formulas.
        if not hasattr(entries["Table_3"][0], "ref"):
            following += entries["Table_3"]
        return not all(map(_is_formula, following))

    def numbers(self, name: str) -> NDArray[np.float64]:
        grid = argument_grid(self.cells[name], name)
        shape = len(self.cells[name]), len(self.cells[name][0])
        return np.full(shape, np.nan) if grid is None else grid.figures()

    def _word(self, name: str) -> str | None:
        return read_word(self.cells[name], name)

    def _labels(self, name: str) -> tuple[str, ...]:
        return tuple(as_label(cell) for row in self.cells[name] for cell in row)


def open_earlier(path: Path, reading: ReadOptions) -> EarlierWorkbook | None:
    """None unless `path` is a workbook of ours with weights, and no flag points at another table in it."""
    cells = None if reading.sheet or reading.range else read_named_inputs(path, reading)
    if not cells or "Table_1" not in cells:
        return None
    for name in NEEDED_NAMES:
        if name not in cells:
            raise InputError(f"{path}: the defined name {name} is missing. Restore it in Formulas > Name Manager.")
    return EarlierWorkbook(path, cells)


def _entries(workbook: Any, name: str) -> list[Any]:
    ((sheet, address),) = workbook.defined_names[name].destinations
    left, top, right, bottom = range_boundaries(address)
    rows = workbook[sheet].iter_rows(top, bottom, left, right, values_only=True)
    return [entry for row in rows for entry in row]


def _is_formula(entry: object) -> bool:
    return isinstance(entry, str) and entry.startswith("=")
