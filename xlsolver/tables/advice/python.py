"""Advice for a Python program: the call as it was made, with what settles the question. Its table stands as `frame`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlsolver.tables.arguments import Call
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.grid import Grid
from xlsolver.tables.cells.numbers import show_number

_DEFAULTS = ("max", "linear", "largest_remainder")


@dataclass(frozen=True)
class PythonAdvice:
    call: Call
    has_index: bool  # which is then the table's first column

    def select(self, goal: Column, rules: Sequence[str]) -> str:
        turned = f"{self._indexed}.T.rename_axis({goal.grid.label(0, 0) or 'Name'!r}).reset_index()"
        frame = turned if goal.grid.turned else "frame"
        return f"xlsolver.select({frame}, {self.call.goal(goal.heading)!r}, {list(rules)!r})"

    def offers(self, destination: Column | None, amount: Column, earned: Column, kind: str | None = None) -> str:
        costs, values = self._line(amount), self._line(earned)
        if destination:
            columns = f"'Destination': {self._line(destination)}, 'Units': {costs}, 'Return': {values}"
            return self._again(f"pandas.DataFrame({{{columns}}})")
        values = f"{values} * {costs}" if kind == "per_unit" else values
        return self._again(f"[{values}]", units=f"[{costs}]", **self._budget)

    def apart(self, earned: Column, are_rates: bool) -> str:
        costs = "numpy.ravel(units)"
        return self._again(f"[{self._line(earned)}{f' * {costs}' * are_rates}]", units=f"[{costs}]", **self._budget)

    def pairs(self, amounts: Sequence[Column], earnings: Sequence[Column]) -> str:
        return self._again(self._lines(earnings), units=f"{self._lines(amounts)}.to_numpy()", **self._budget)

    def amounts_in(self, column: Column) -> str:
        if column.grid.turned:
            frame = "frame" if self.has_index else self._indexed
            return self._again(f"{frame}.T.to_numpy()", units=f"{frame}.columns.astype(float)")
        if self.has_index and column.position == 1:
            return self._again("frame.rename_axis('Units').reset_index()")
        return self._again("frame", units=self._lines([column]))

    def counted(self, first: Column) -> str:
        return self._again(f"{self._indexed}.T.to_numpy()" if first.grid.turned else "frame.to_numpy()")

    def one_curve(self, grid: Grid) -> str:
        return 'head the amounts "Units".'

    def with_units(self, grid: Grid) -> str:
        return f"give units=, the amount of each {grid.row_word}."

    def laid_out(self, grid: Grid) -> str:
        corner = repr("Destination" if grid.turned else "Units")
        return self._again(f"{self._indexed}.rename_axis({corner}).reset_index()")

    def without(self, columns: Sequence[Column]) -> str:
        headings = [column.grid.cell(0, column.index) for column in columns]
        if columns[0].grid.turned:
            return self._again(f"{self._indexed}.drop(index={headings!r})")
        return self._again(f"frame.drop(columns={headings!r})")

    def kind(self, kind: str) -> str:
        if self.call.function == "curve":
            return self._again("frame", kind=repr(kind))
        units = ", units=units" * (self.call.arguments.get("units") is not None)
        return self._again(f"xlsolver.curve(frame, kind={kind!r}{units})", units="")

    def at_least(self, amount: float) -> str:
        return self._again("frame", minimum=show_number(amount))

    def spending(self, spend: str) -> str:
        return self._again("frame", total=self.call.shown_total, spend=repr(spend))

    def split(self) -> str:
        return f"xlsolver.split(frame, {self.call.shown_total})"

    def only(self, weights: Column, others: Sequence[Column]) -> str:
        return self.without(others)

    def row_by_row(self) -> str:
        return self._again("frame", weighting="'direct'").replace(self.call.function, "schedule", 1)

    @property
    def _indexed(self) -> str:
        return "frame" if self.has_index else "frame.set_index(frame.columns[0])"

    @property
    def _budget(self) -> dict[str, str]:
        """What a table of costs cannot do without."""
        if not self.call.divides:
            return {}
        return {"total": self.call.shown_total, "spend": repr(self.call.spend or "at_most")}

    def _line(self, column: Column) -> str:
        if column.grid.turned:
            return f"{self._indexed}.iloc[{column.position - 2}].to_numpy()"
        if self.has_index and column.position == 1:
            return "frame.index"
        if not column.heading:
            return f"frame.iloc[:, {column.position - 1 - self.has_index}].to_numpy()"
        return f"frame[{column.grid.cell(0, column.index)!r}].to_numpy()"

    def _lines(self, columns: Sequence[Column]) -> str:
        if columns[0].grid.turned:
            return f"{self._indexed}.iloc[{[column.position - 2 for column in columns]}].T"
        return f"frame.iloc[:, {[column.position - 1 - self.has_index for column in columns]}]"

    def _again(self, table: str, **changed: str) -> str:
        typed = {name: _typed(name, value) for name, value in list(self.call.arguments.items())[1:]}
        named = [f"{name}={text}" for name, text in (typed | changed).items() if text]
        return f"xlsolver.{self.call.function}({', '.join([table, *named])})"


def _typed(name: str, value: Any) -> str:
    """A list or an array stands as the name of its argument."""
    if value is None or (isinstance(value, str) and value in _DEFAULTS):
        return ""
    return repr(value) if type(value) in (str, int, float) else name
