"""A rectangle of cells, which reads as its own reference inside a formula's f-string."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from xlsolver.xlsx.addresses import column_letters


@dataclass(frozen=True)
class Area:
    """`top` and `left` count from 1, as on the sheet. Offsets count from 0, or back from -1."""

    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1
    marks: tuple[str, str] = field(default=("", ""), compare=False)

    def __str__(self) -> str:
        return f"{self.sheet}!{self.address(*self.marks)}"

    def __iter__(self) -> Iterator["Area"]:
        """Its cells, row by row."""
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield Area(self.sheet, row, column)

    @property
    def bottom(self) -> int:
        return self.top + self.height - 1

    @property
    def right(self) -> int:
        return self.left + self.width - 1

    @property
    def absolute(self) -> str:
        return str(self.pinned())

    def pinned(self, column_mark: str = "$", row_mark: str = "$") -> "Area":
        """The same cells, written with "$". Formulas that are copies of each other recalculate faster."""
        return replace(self, marks=(column_mark, row_mark))

    def address(self, column_mark: str = "", row_mark: str = "") -> str:
        """The reference without its sheet. A mark of "$" fixes the columns or the rows."""
        first = f"{column_mark}{column_letters(self.left)}{row_mark}{self.top}"
        last = f"{column_mark}{column_letters(self.right)}{row_mark}{self.bottom}"
        return first if first == last else f"{first}:{last}"

    def covers(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def at(self, position: object) -> str:
        """A formula's term for the entry at `position`, counted from 1, of this row or column."""
        return f"INDEX({self},1,{position})" if self.width > 1 else f"INDEX({self},{position})"

    def cell(self, row: int = 0, column: int = 0) -> "Area":
        return self.row(row).column(column)

    def row(self, offset: int) -> "Area":
        return self.moved(down=range(self.height)[offset]).sized(height=1)

    def column(self, offset: int) -> "Area":
        return self.moved(right=range(self.width)[offset]).sized(width=1)

    def rows(self) -> list["Area"]:
        return [self.row(offset) for offset in range(self.height)]

    def columns(self) -> list["Area"]:
        return [self.column(offset) for offset in range(self.width)]

    def above(self) -> "Area":
        return self.row(0).moved(down=-1)

    def below(self) -> "Area":
        return self.row(-1).moved(down=1)

    def before(self) -> "Area":
        return self.column(0).moved(right=-1)

    def after(self) -> "Area":
        return self.column(-1).moved(right=1)

    def moved(self, down: int = 0, right: int = 0) -> "Area":
        return Area(self.sheet, self.top + down, self.left + right, self.height, self.width)

    def sized(self, height: int | None = None, width: int | None = None) -> "Area":
        return Area(self.sheet, self.top, self.left, height or self.height, width or self.width)

    def through(self, last: "Area") -> "Area":
        """From this area's first cell to the last cell of `last`."""
        return self.sized(last.bottom - self.top + 1, last.right - self.left + 1)
