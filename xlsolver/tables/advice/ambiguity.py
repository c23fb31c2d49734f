"""A table that has two meanings, and what any way of advising on it must offer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from xlsolver.errors import InfeasibleError, InputError
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.grid import Grid

# Excel shows 255 characters of a message, of which its prefix and the argument's name take some.
_LONGEST_IN_A_CELL = 240
_SHORTEST_SEEN = 40


class Meaning(NamedTuple):
    case: str  # follows "If"
    remedy: str


SELECT_THE_HEADINGS = Meaning("it has headings", "select them too.")


@dataclass(frozen=True)
class Ambiguity:
    seen: str
    meanings: Sequence[Meaning]  # the likeliest first
    is_infeasible: bool = False  # as it stands, the table has no plan

    def error(self, grid: Grid, in_a_cell: bool) -> InputError:
        error = grid.error(self._in_brief() if in_a_cell else self._in_lines())
        return InfeasibleError(*error.args) if self.is_infeasible else error

    def _in_lines(self) -> str:
        """A command stands on a line of its own, to be copied."""
        return "\n".join([f"{self.seen}.", *(f"If {case}:\n  {remedy}" for case, remedy in self.meanings)])

    def _in_brief(self) -> str:
        """A formula that is cut short is of no use, so the less likely meanings go first, then the account."""
        ways = [f" If {case}: {remedy}" for case, remedy in self.meanings]
        while (
            len(ways) > 1
            and len("".join(ways)) + (len(self.seen) if ways[2:] else _SHORTEST_SEEN) >= _LONGEST_IN_A_CELL
        ):
            ways.pop()
        room = max(_LONGEST_IN_A_CELL - len("".join(ways)) - 1, _SHORTEST_SEEN)
        seen = self.seen if len(self.seen) <= room else f"{self.seen[: room - 2]}.."
        return f"{seen}.{''.join(ways)}"


class Advice(Protocol):
    """Each method gives the call that reads the table in one way."""

    def select(self, goal: Column, rules: Sequence[str]) -> str:
        """As a list, under rules that name its headings."""

    def offers(self, destination: Column | None, amount: Column, earned: Column, kind: str | None = None) -> str:
        """With one offer a row. Without a destination, each row is taken or left."""

    def apart(self, earned: Column, are_rates: bool) -> str:
        """As a list whose costs are the units given."""

    def pairs(self, amounts: Sequence[Column], earnings: Sequence[Column]) -> str:
        """With a column of amounts and one of returns for each destination."""

    def amounts_in(self, column: Column) -> str:
        """As curves, with the amounts in this column."""

    def counted(self, first: Column) -> str:
        """As curves, every column a destination, and the rows 1, 2, 3... units."""

    def one_curve(self, grid: Grid) -> str:
        """As the curve of a single destination."""

    def with_units(self, grid: Grid) -> str:
        """As curves, with amounts that the table does not have."""

    def laid_out(self, grid: Grid) -> str:
        """As curves, with the numbers in this grid's top row as the destinations' names."""

    def without(self, columns: Sequence[Column]) -> str:
        """As curves, with these columns left out."""

    def kind(self, kind: str) -> str:
        """With figures that are totals, marginal returns or rates."""

    def at_least(self, amount: float) -> str:
        """With this minimum for every destination."""

    def spending(self, spend: str) -> str:
        """With a total, and this word on how it is spent."""

    def split(self) -> str:
        """As weights."""

    def only(self, weights: Column, others: Sequence[Column]) -> str:
        """As a split by this column alone."""

    def row_by_row(self) -> str:
        """As a split of each row among its columns."""
