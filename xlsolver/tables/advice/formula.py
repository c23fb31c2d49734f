"""Advice for a cell: the formula as it was typed, with what settles the question.

A function gets the values of a range and not its address, so a range stands as the name of its argument.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlsolver.tables.arguments import NO_TOTAL, Call, argument_grid
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.grid import Grid
from xlsolver.tables.cells.kinds import LABEL, NUMBER, quoted
from xlsolver.tables.cells.labels import counts, present
from xlsolver.tables.cells.numbers import show_number
from xlsolver.tables.cells.words import means_amounts

_OFFER_HEADINGS = '{"Name","Units","Return"}'
_USUAL_ARGUMENTS = ("returns", "total", "units", "minimum", "maximum", "objective", "spend")


@dataclass(frozen=True)
class FormulaAdvice:
    call: Call

    def select(self, goal: Column, rules: Sequence[str]) -> str:
        table = f"TRANSPOSE({self._table})" if goal.grid.turned else self._table
        return f"=DPSELECT({table},{_text(self.call.goal(goal.heading))},{_text('; '.join(rules))})"

    def offers(self, destination: Column | None, amount: Column, earned: Column, kind: str | None = None) -> str:
        if destination:
            chosen = self._chosen([destination, amount, earned])
            return self._again(f"VSTACK({_OFFER_HEADINGS},{f'DROP({chosen},1)' if amount.headed else chosen})")
        if not self._takes_units:
            return self.kind(kind) if kind else "use DPSELECT."
        values, costs = self._as_row(earned), self._as_row(amount)
        return self._again(f"{values}*{costs}" if kind == "per_unit" else values, units=costs, **self._budget)

    def apart(self, earned: Column, are_rates: bool) -> str:
        units = argument_grid(self.call.arguments.get("units"), "units")
        assert units is not None
        units = units if units.width == 1 else units.transposed()
        costs = self._as_row(Column(units, 0, headed=units.kinds[0, 0] == LABEL), "units")
        return self._again(self._as_row(earned) + f"*{costs}" * are_rates, units=costs, **self._budget)

    def pairs(self, amounts: Sequence[Column], earnings: Sequence[Column]) -> str:
        if not self._takes_units:
            return 'head each column of amounts "Units".'
        returns, units = self._chosen(earnings), self._chosen(amounts)
        above = int(amounts[0].grid.row_origins[int(amounts[0].headed)])
        if above > 1 or len({column.heading for column in earnings}) < len(earnings):
            drop = f"{'0,' * amounts[0].grid.turned}{above}"
            returns, units = (f"DROP({text},{drop})" if above else text for text in (returns, units))
        return self._again(returns, units=units, **self._budget)

    def amounts_in(self, column: Column) -> str:
        if not self._takes_units:
            return f'head that {column.grid.column_word} "Units".'
        if column.headed:
            return self._again(self._table, units=self._line(column))
        if column.grid.turned:
            return self._again(f"TRANSPOSE(DROP({self._table},{column.position}))", units=self._line(column))
        return self._again(f"DROP({self._table},0,{column.position})", units=self._line(column))

    def counted(self, first: Column) -> str:
        if not self._takes_units:
            return f'put the amounts in a first {first.grid.column_word} headed "Units".'
        start = ",1,0" * (not first.grid.numbers[int(first.headed)].any())
        return self._again(self._table, units=f"SEQUENCE({len(first.numbers)}{start})")

    def one_curve(self, grid: Grid) -> str:
        return 'head the amounts "Units".'

    def with_units(self, grid: Grid) -> str:
        return f"give units, the amount of each {grid.row_word}."

    def laid_out(self, grid: Grid) -> str:
        if grid.kinds[0, 0] == NUMBER:
            return self.counted(Column(grid, 0))
        if not self._takes_units:
            return f'type "{"Destination" if grid.turned else "Units"}" in the corner.'
        table = f"TRANSPOSE({self._table})" if grid.turned else self._table
        return self._again(table, units=self._line(Column(grid, 0)))

    def without(self, columns: Sequence[Column]) -> str:
        grid, left_out = columns[0].grid, {column.index for column in columns}
        return self._again(self._chosen([Column(grid, index) for index in range(grid.width) if index not in left_out]))

    def kind(self, kind: str) -> str:
        if self.call.function == "DPCURVE":
            return self._again(self._table, kind=_text(kind))
        if kind == "per_unit" and self._are_bare_figures:
            return self._again(f"{self._table}*units")
        if heading := self._heading_of_units():
            formula = self._again(f"DPCURVE({self._table},,,{_text(kind)})", units="")
            return f'retype {quoted(heading)} as "Units", then: {formula}'
        if points := self._with_its_units():
            return self._again(f"DPCURVE({points},,,{_text(kind)})", units="")
        return f'head the amounts "Units", and give DPCURVE(table,,,{_text(kind)}).'

    @property
    def _table_and_units(self) -> list[Grid | None]:
        return [argument_grid(self.call.arguments.get(name), name) for name in (self._table, "units")]

    @property
    def _are_bare_figures(self) -> bool:
        """Whether the table and a column of units are numbers throughout, row for row, and so can be multiplied."""
        table, units = self._table_and_units
        if table is None or units is None or units.kinds.shape != (table.height, 1) or self._own_units():
            return False
        return bool((table.kinds == NUMBER).all() and (units.kinds == NUMBER).all())

    def _own_units(self) -> Column | None:
        """The table's headed column, or its top row, that is also given as the units."""
        table, units = self._table_and_units
        if table is None or units is None:
            return None
        lines = (*(Column(table, index) for index in range(table.width)), Column(table.transposed(), 0))
        return next((line for line in lines if np.array_equal(line.values, present(units.numbers))), None)

    def _heading_of_units(self) -> str:
        """Theirs, if DPCURVE would not know them by it."""
        own = self._own_units()
        is_known = own is None or means_amounts(own.heading) or (own.index == 0 and counts(own.values))
        return "" if own is None or is_known else own.heading

    def _with_its_units(self) -> str | None:
        """The table as DPCURVE needs it, which takes no units apart."""
        table, units = self._table_and_units
        if table is None or units is None or self._own_units():
            return self._table
        if units.width > 1 or table.height - units.height not in (0, 1):
            return None
        if units.kinds[0, 0] == LABEL:
            return f'HSTACK(VSTACK("Units",DROP(units,1)),{self._table})'
        if table.height > units.height:
            return f'HSTACK(VSTACK("Units",units),{self._table})'
        return f'VSTACK(HSTACK("Units",SEQUENCE(1,{table.width})),HSTACK(units,{self._table}))'

    def at_least(self, amount: float) -> str:
        return self._again(self._table, minimum=show_number(amount))

    def spending(self, spend: str) -> str:
        return self._again(self._table, **self._budget | {"spend": _text(spend)})

    def split(self) -> str:
        return f"=DPSPLIT({self._table},{self.call.shown_total})"

    def only(self, weights: Column, others: Sequence[Column]) -> str:
        return self.without(others)

    def row_by_row(self) -> str:
        total, method, *bounds = map(self._typed, self._names[1:])
        return f"=DPSCHEDULE({','.join([self._table, total, method, _text('direct'), *bounds]).rstrip(',')})"

    @property
    def _names(self) -> list[str]:
        usual = ("points", "step", "method", "kind") if self.call.function == "DPCURVE" else _USUAL_ARGUMENTS
        return list(self.call.arguments or usual)

    @property
    def _table(self) -> str:
        return self._names[0]

    @property
    def _takes_units(self) -> bool:
        return "units" in self._names

    @property
    def _budget(self) -> dict[str, str]:
        """What a table of costs cannot do without."""
        total = {"total": NO_TOTAL} if self.call.total is None else {}
        return total | {"spend": _text(self.call.spend or "at_most")}

    def _line(self, column: Column) -> str:
        place = f"{column.position},0" if column.grid.turned else f"0,{column.position}"
        return f"INDEX({self._table},{place})"

    def _as_row(self, column: Column, table: str | None = None) -> str:
        """Its figures alone, side by side, as one offer for each of several destinations."""
        grid, text = column.grid, table or self._table
        is_whole = len(grid.source.cells) == grid.source.width or grid.source.width == 1
        text = text if is_whole else self._line(column)
        if above := int(grid.row_origins[0]) + column.headed:
            text = f"DROP({text},{'0,' * grid.turned}{above})"
        return text if grid.turned else f"TRANSPOSE({text})"

    def _chosen(self, columns: Sequence[Column]) -> str:
        function = "CHOOSEROWS" if columns[0].grid.turned else "CHOOSECOLS"
        return f"{function}({self._table},{','.join(str(column.position) for column in columns)})"

    def _again(self, table: str, **changed: str) -> str:
        texts = [table, *(changed[name] if name in changed else self._typed(name) for name in self._names[1:])]
        return f"={self.call.function}({','.join(texts).rstrip(',')})"

    def _typed(self, name: str) -> str:
        grid = argument_grid(self.call.arguments.get(name), name)
        if grid is None or grid.kinds.size > 1:
            return "" if grid is None else name
        return show_number(grid.numbers[0, 0]) if grid.kinds[0, 0] == NUMBER else _text(grid.label(0, 0))


def _text(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
