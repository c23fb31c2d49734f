"""The model that Excel's Solver or OpenSolver saved on a sheet, read as a linear model.

It is stored in hidden names that belong to the sheet: `solver_adj` for the changing cells, `solver_opt` and
`solver_typ` for the objective, and `solver_lhsN`, `solver_relN` and `solver_rhsN` for constraints 1 to `solver_num`.
Constraints that were deleted stay behind under higher numbers.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum
from itertools import islice
from math import isfinite
from typing import NamedTuple

from xlsolver.model.milp.clock import Clock
from xlsolver.recalc.outcome import Place, Uncomputable
from xlsolver.recalc.solver.evaluation import Evaluator, Unsure, refusal
from xlsolver.recalc.solver.linear import Cells, Linear, ModelError, NotLinear, Result, Scalar
from xlsolver.xlsx.addresses import Area, Cell, cell_name, place_name, quoted
from xlsolver.xlsx.book import Book
from xlsolver.xlsx.sheet import Sheet
from xlsolver.xlsx.values import CellError, Value, shown

MAX_CHANGING_CELLS = 100_000
MAX_CONSTRAINED_CELLS = 1_000_000
_USUAL_PRECISION = 1e-6
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?%?", re.IGNORECASE)
_ALL_WHOLE = "the option that changing cells are integers"
_REPAIR = "Correct it in Excel's Solver dialog."


class Relation(IntEnum):
    AT_MOST = 1
    EQUAL = 2
    AT_LEAST = 3
    INTEGER = 4
    BINARY = 5
    ALL_DIFFERENT = 6


class Aim(IntEnum):
    MAXIMUM = 1
    MINIMUM = 2
    TARGET = 3


_SIGNS = {Relation.AT_MOST: "<=", Relation.EQUAL: "=", Relation.AT_LEAST: ">="}


class Constraint(NamedTuple):
    """One line of Solver's dialog, with both sides for each of its `cells`. Integer and binary have no right side."""

    text: str
    relation: Relation
    cells: list[str]
    left: list[Linear]
    right: list[Linear]


@dataclass(frozen=True)
class SolverModel:
    """Variable j is the changing cell `changing[j]`, by its sheet's name. A target is among the constraints."""

    changing: list[tuple[str, Cell]]
    names: list[str]  # of the changing cells, as messages give them
    objective_cell: str  # empty if there is none
    objective: Linear
    aim: Aim
    constraints: list[Constraint]
    not_negative: list[int]  # by Solver's option, for want of a lower bound of their own
    precision: float  # by how much a stored plan may miss a constraint
    ignores_integers: bool
    warnings: tuple[str, ...] = ()  # of what was saved and is left out

    def stored_plan(self, book: Book) -> list[Value | None]:
        sheets = {sheet.name: sheet for sheet in book.sheets}
        return [sheets[name].values.get(cell) for name, cell in self.changing]


def has_model(book: Book, sheet: Sheet) -> bool:
    """Many sheets have Solver's options saved, and no changing cells."""
    return bool(book.names.get((sheet.name, "solver_adj")))


class ModelReader:
    """With no `unsure`, the changing cells count as constants, and the model shows the workbook's stored values."""

    def __init__(self, book: Book, sheet_name: str, clock: Clock, unsure: Unsure | None = None) -> None:
        self._book, self._sheet = book, next(sheet for sheet in book.sheets if sheet.name == sheet_name)
        self.evaluator = Evaluator(book, clock)
        given = self._changing_cells()
        self._hidden = _hidden_by_merging(given)
        self.changing = [place for place in given if place not in self._hidden]
        if not self.changing:
            raise ModelError(f"the changing cell {Cells.one(*given[0])} lies hidden inside merged cells. {_REPAIR}")
        self._variables = {place: index for index, place in enumerate(self.changing)}
        self._bounded: set[int] = set()
        self._cell_count = 0
        if unsure:
            self.evaluator = Evaluator(book, clock, self.changing, unsure)

    def model(self) -> SolverModel:
        numbers = range(1, int(self._number("num", 0)) + 1)
        relations = [self._choice(f"rel{number}", Relation, None) for number in numbers]
        if Relation.ALL_DIFFERENT in relations:
            cells = self._text(self._setting(f"lhs{relations.index(Relation.ALL_DIFFERENT) + 1}"))
            raise ModelError(f'the constraint on {cells} is "all different", which is not linear.')
        aim = Aim(self._choice("typ", Aim, Aim.MAXIMUM))
        cell, objective = self._objective()
        constraints = [self._constraint(number, Relation(relation)) for number, relation in enumerate(relations, 1)]
        if aim is Aim.TARGET and objective is not None:
            target = self._number("val", 0)
            text = f"{cell} = {shown(target)} (the target)"
            constraints.append(Constraint(text, Relation.EQUAL, [cell], [objective], [Linear({}, target)]))
        names = [self._name(*place) for place in self.changing]
        if self._number("int", 0) == 1:  # LibreOffice's option
            cells_as_read = self._side([Cells.one(*place) for place in self.changing], _ALL_WHOLE)
            constraints.append(Constraint(_ALL_WHOLE, Relation.INTEGER, names, cells_as_read, []))
        is_not_negative = self._number("neg", 1) == 1
        return SolverModel(
            [(sheet.name, cell) for sheet, cell in self.changing],
            names,
            cell,
            objective or Linear({}),
            aim,
            constraints,
            [index for index in range(len(self.changing)) if is_not_negative and index not in self._bounded],
            abs(self._number("pre", _USUAL_PRECISION)),
            self._number("rlx", 2) == 1,
            tuple(self._left_out()),
        )

    def _left_out(self) -> Iterator[str]:
        for place in islice(self._hidden, 1):
            yield f"the changing cell {self._name(*place)} lies hidden inside merged cells, so it is not changed"
        if further := self._setting("adj1"):
            yield f"further changing cells are saved under solver_adj1 ({self._text(further)}), which is not read"

    def _changing_cells(self) -> list[Place]:
        ranges = self._ranges("adj", "the changing cells")
        if sum(cells.area.size for cells in ranges) > MAX_CHANGING_CELLS:
            raise ModelError(f"it has more than the limit of {MAX_CHANGING_CELLS:,} changing cells.")
        places = list(dict.fromkeys((sheet, cell) for sheet, area in ranges for cell in area.cells()))
        in_arrays = {
            (sheet, cell)
            for sheet in {each.sheet for each in ranges}
            for area in sheet.arrays.values()
            for cell in area.cells()
        }
        if taken := [place for place in places if place[1] in place[0].formulas or place in in_arrays]:
            others = f" and {len(taken) - 1:,} more hold formulas" if taken[1:] else " holds a formula"
            raise ModelError(f"the changing cell {Cells.one(*taken[0])}{others}, which solving would overwrite.")
        return places

    def _objective(self) -> tuple[str, Linear | None]:
        if not self._setting("opt"):
            return "", None
        cells, *others = self._ranges("opt", "the objective")
        if others or (cells.area.size > 1 and cells.area not in cells.sheet.merged):
            raise ModelError(f"the objective {self._text(self._setting('opt'))} is more than one cell. {_REPAIR}")
        first = Cells.one(cells.sheet, cells.area[:2])
        (value,) = self.evaluator.values(first)
        name = self._name(cells.sheet, cells.area[:2])
        return name, None if value is None else _as_linear(value, f"the objective {first}")

    def _constraint(self, number: int, relation: Relation) -> Constraint:
        ranges = self._ranges(f"lhs{number}", f"the left side of constraint {number}")
        self._cell_count += sum(cells.area.size for cells in ranges)
        if self._cell_count > MAX_CONSTRAINED_CELLS:
            raise ModelError(f"its constraints cover more than the limit of {MAX_CONSTRAINED_CELLS:,} cells.")
        places = [(sheet, cell) for sheet, area in ranges for cell in area.cells()]
        formula = self._setting(f"rhs{number}")
        right_text = f"{_SIGNS[relation]} {self._text(formula)}" if relation in _SIGNS else f"= {relation.name.lower()}"
        text, names = f"{self._text(self._setting(f'lhs{number}'))} {right_text}", [self._name(*at) for at in places]
        left = self._side(ranges, text)
        if relation not in _SIGNS:
            if outside := [at for at in places if at not in self._variables and at not in self._hidden]:
                cell = self._name(*outside[0])
                raise ModelError(f"the constraint {text} covers {cell}, which is no changing cell. {_REPAIR}")
            return Constraint(text, relation, names, left, [])
        with self._reading(formula, f"the right side of constraint {number}"):
            given = self.evaluator.areas(formula, self._sheet)
            right = self._side(given, text)
        if len(right) not in (1, len(left)):
            count = f"{len(left):,} cells" if left[1:] else "one cell"
            raise ModelError(
                f"the constraint {text} has {count} on the left and {len(right):,} on the right. {_REPAIR}"
            )
        right *= len(left) // len(right)
        if relation is Relation.AT_LEAST and (
            _NUMBER.fullmatch(formula) or (isinstance(given[0], Cells) and "(" not in _unquoted(formula))
        ):
            bounds = zip(places, right, strict=True)
            self._bounded.update(
                self._variables[at] for at, bound in bounds if at in self._variables and not bound.terms
            )
        return Constraint(text, relation, names, left, right)

    def _side(self, results: Sequence[Result], constraint: str) -> list[Linear]:
        side = []
        for result in results:
            for index, value in enumerate(self.evaluator.values(result)):
                if isinstance(value, (Linear, float)):
                    side.append(value if isinstance(value, Linear) else Linear({}, value))
                    continue
                subject = "the right side"
                if isinstance(result, Cells):
                    row, column = divmod(index, result.area.width)
                    subject = str(Cells(result.sheet, Area.at((result.area.top + row, result.area.left + column))))
                side.append(_as_linear(value, f"{subject}, in the constraint {constraint},"))
        return side

    def _ranges(self, key: str, subject: str) -> list[Cells]:
        with self._reading(formula := self._setting(key), subject):
            results = self.evaluator.areas(formula, self._sheet)
        ranges = [result for result in results if isinstance(result, Cells)]
        if len(ranges) < len(results):
            raise ModelError(f"{subject} ({formula}) should be cells of this workbook. {_REPAIR}")
        return ranges

    @contextmanager
    def _reading(self, formula: str, subject: str) -> Iterator[None]:
        if not formula:
            raise ModelError(f"{subject} is missing. {_REPAIR}")
        if "#REF!" in _unquoted(formula):
            raise ModelError(f"in {subject} ({formula}), cells have been deleted. {_REPAIR}")
        try:
            yield
        except (NotLinear, Uncomputable) as error:
            raise refusal(f"{subject} ({self._text(formula)})", error) from None

    def _setting(self, key: str) -> str:
        return self._book.names.get((self._sheet.name, f"solver_{key}"), "").strip()

    def _number(self, key: str, default: float | None) -> float:
        """Some versions of Solver store a setting as text, with the user's decimal mark."""
        text = self._setting(key).strip('"')
        text = {"TRUE": "1", "FALSE": "2"}.get(text, text.replace(",", ".") if key == "pre" else text)
        if not text and default is not None:
            return default
        if not _NUMBER.fullmatch(text) or not isfinite(number := float(text.removesuffix("%"))):
            raise ModelError(
                f"its saved setting solver_{key} is {text or 'missing'}, and should be a number. {_REPAIR}"
            )
        return number / 100 if text.endswith("%") else number

    def _choice(self, key: str, kind: type[IntEnum], default: int | None) -> int:
        if (number := self._number(key, default)) not in set(kind):
            raise ModelError(f"its saved setting solver_{key} is {number:g}, which Solver does not use. {_REPAIR}")
        return int(number)

    def _name(self, sheet: Sheet, cell: Cell) -> str:
        return cell_name(cell) if sheet is self._sheet else place_name(sheet.name, cell_name(cell))

    def _text(self, formula: str) -> str:
        """Without the model's own sheet, and without dollar signs."""
        own = "|".join(map(re.escape, (quoted(self._sheet.name), self._sheet.name)))
        return re.sub(rf"(?<![\w.'])(?:{own})!|\$(?=[A-Z]{{1,3}}\$?\d|\d)", "", formula)


def _hidden_by_merging(places: list[Place]) -> dict[Place, None]:
    """Merged cells show their first cell only. A figure in any other would count in the totals, unseen."""
    covered = {
        (sheet, cell)
        for sheet in {sheet for sheet, _ in places}
        for area in sheet.merged
        for cell in islice(area.cells(), 1, MAX_CHANGING_CELLS)
    }
    return dict.fromkeys(filter(covered.__contains__, places))


def _unquoted(formula: str) -> str:
    """Without its texts and quoted sheet names, which may hold any sign."""
    return re.sub("'[^']*'|\"[^\"]*\"", "", formula)


def _as_linear(value: Scalar, subject: str) -> Linear:
    """An empty cell is 0, and so is one that looks empty."""
    if isinstance(value, Linear):
        return value
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()) and "%" not in value:
        value = float(value)
    if isinstance(value, CellError) or (isinstance(value, str) and value.strip()):
        raise ModelError(f"{subject} gives {shown(value)}, and should give a number.")
    return Linear({}, 0.0 if value is None or isinstance(value, str) else float(value))
