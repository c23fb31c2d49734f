"""Calling the named LAMBDAs of a workbook in two independent engines, as a user's cells would.

An argument is as for the Python counterparts: a list of rows, a single value, or None for one that is skipped.
"""

from importlib.util import find_spec

from tests.conftest import lacking
from xlsolver.recalc.second_engine import _formulon, respelled
from xlsolver.xlsx.addresses import Area

formulon = _formulon()  # With its compiled code kept between runs.
GAP = 2
NOT_AVAILABLE = "#N/A"


def laid_out(name, arguments):
    """The formula of a call, the cells that it refers to, and the first free column."""
    texts, cells, column = [], {}, 1
    for argument in arguments:
        if isinstance(argument, list):
            area = Area(1, column, len(argument), column + len(argument[0]) - 1)
            cells |= {
                (row, left): entry
                for row, entries in enumerate(argument, 1)
                for left, entry in enumerate(entries, column)
                if entry is not None
            }
            texts.append(str(area))
            column = area.right + GAP
        else:
            texts.append("" if argument is None else f'"{argument}"' if isinstance(argument, str) else repr(argument))
    return f"={name}({','.join(texts).rstrip(',')})", cells, column


class Formulon:
    def __init__(self, path):
        self.book = formulon.Workbook.load(path.read_bytes())
        for name in list(self.book.iter_defined_names()):
            if "_xlop." in name.formula:
                self.book.set_defined_name(name.name, respelled(name.formula))
        self.book.add_sheet("Trial")
        self.sheet = self.book.sheet_count() - 1

    def call(self, name, *arguments):
        formula, cells, column = laid_out(name, arguments)
        for (row, left), entry in cells.items():
            place = self.sheet, row - 1, left - 1
            if entry == NOT_AVAILABLE:
                self.book.set_error(*place, formulon.ErrorCode.NA)
            else:
                setters = {bool: self.book.set_bool, str: self.book.set_text}
                setters.get(type(entry), self.book.set_number)(*place, entry)
        result = self.book.evaluate_formula_array(self.sheet, 0, column - 1, formula)
        for row, left in cells:
            self.book.set_blank(self.sheet, row - 1, left - 1)
        return [list(map(self._plain, row)) for row in result]

    def calculate(self):
        """Calculates the workbook, and gives a function from a sheet's number and a cell to its value."""
        self.book.recalc()
        return lambda sheet, row, column: self._plain(self.book.get_value(sheet, row - 1, column - 1))

    @staticmethod
    def _plain(value):
        plain = value.to_python()
        if not isinstance(plain, formulon.Value):
            return plain
        return "#VALUE!" if plain.error_code == formulon.ErrorCode.VALUE else f"error {plain.error_code}"


class Ironcalc:
    def __init__(self, path):
        self.path = path
        model = self._load()
        # It calculates every sheet each time, so only the names are kept.
        model.add_sheet("Trial")
        while len(model.get_worksheets_properties()) > 1:
            model.delete_sheet(0)
        self.model = model

    def call(self, name, *arguments):
        model = self.model
        formula, cells, column = laid_out(name, arguments)
        for (row, left), entry in cells.items():
            if entry == NOT_AVAILABLE:
                model.set_user_input(0, row, left, "=NA()")
            else:
                setters = {bool: model.update_cell_with_bool, str: model.update_cell_with_text}
                setters.get(type(entry), model.update_cell_with_number)(0, row, left, entry)
        model.set_user_input(0, 1, column, formula)
        model.evaluate()
        filled = (cell for _, *cell in model.get_all_cells() if model.get_cell_value(0, *cell) is not None)
        bottom, right = map(max, zip(*(cell for cell in filled if cell[1] >= column), strict=True))
        rows = [
            [model.get_cell_value(0, row, left) for left in range(column, right + 1)] for row in range(1, bottom + 1)
        ]
        model.range_clear_all(0, 1, 1, max([bottom, *(row for row, _ in cells)]), right)
        return rows

    def calculate(self):
        model = self._load()
        model.evaluate()
        return model.get_cell_value

    def _load(self):
        if not find_spec("ironcalc"):  # It has no wheel for some systems.
            lacking("ironcalc")
        import ironcalc

        return ironcalc.load_from_xlsx(str(self.path), "en", "UTC")
