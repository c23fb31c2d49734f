"""A workbook that `template` or `report` made, read back as input by its defined names.

A name does not grow to take in what is typed near it. So whatever stands outside the names is read too. A rule or a row
of figures there is refused. Anything else, such as a remark or a total, is named in the note on how the file was read.
People annotate their workbooks, so the further an entry is from the cells for its kind, the more it must look the part.
"""

import contextlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.values import Floats
from xlsolver.tables.cells.kinds import EMPTY, Cell, as_label, quoted
from xlsolver.tables.files import InputFile, ReadOptions, named, read_own_book
from xlsolver.tables.files.locate import listed, named_sheet
from xlsolver.tables.files.named import NamedCells
from xlsolver.tables.files.note import BY_NAMES, note
from xlsolver.tables.files.workbook import InputWorkbook, defines
from xlsolver.xlsx.addresses import Reference, column_letters
from xlsolver.xlsx.archive import Package
from xlsolver.xlsx.format_version import FORMAT_NAME

# The sheets with a table of rules, where someone may add one, and the hidden ones that those tables draw on.
SHEETS_THAT_SHOW_RULES = ("Summary", "Choice")
HIDDEN_SHEETS = ("Working", "Snapshot")
# Our own labels and captions among the inputs, in every release.
OUR_LABELS = re.compile(r"Rule \d+|Goal|Groups|Limits|One rule to a row, such as .*|Units: what each option takes")
COMPARISON = re.compile(r"[<>=≤≥≠]")
RULE_WORDS = re.compile(r"[<>=≤≥≠]|\b(needs|or|most|least|exactly|between|each|per|with|apart|together|in)\b", re.I)
# What was meant as a rule, or as the sign of one that runs over several cells, though it cannot be read.
BOUND = re.compile(r"(?:[<>]=|[≤≥=]|(?<![-=])[<>])\s*\W?\d")
SIGN = re.compile(r"[<>]?=|[≤≥]")
MOST_TEXTS_TRIED = 100
# In rows or columns: an entry is near a block with up to three empty ones between them.
NEAR = 4
# In every release, the cells for rules are in the second column, after their labels.
RULE_COLUMN = 2
COMMANDS = {"list": ("a list", "select"), "grid": ("a grid", "assign"), "groups": ("a grouping", "group")}


class StrayEntry(NamedTuple):
    sheet: str
    row: int
    column: int
    cell: Cell
    is_typed: bool

    def __str__(self) -> str:
        return f"{self.sheet}!{column_letters(self.column)}{self.row}"

    @property
    def figure(self) -> float | None:
        """Its number, unless a formula gave it."""
        return float(self.cell) if self.is_typed and isinstance(self.cell, int | float) else None


def kind_of_workbook(file: InputFile, reading: ReadOptions) -> str | None:
    """What a workbook of ours is about: "returns", "groups", "grid" or "list".

    None for any other file, and where a flag points at another table in it.
    """
    if reading.sheet or reading.range or not isinstance(content := file.content, Package):
        return None
    if not defines(content, FORMAT_NAME):
        return None
    kinds = {"Returns": "returns", "Groups": "groups", "Grid": "grid", "List": "list"}
    return next((kind for name, kind in kinds.items() if defines(content, name)), None)


def open_saved(file: InputFile, reading: ReadOptions, kind: str) -> "SavedWorkbook | None":
    """None unless `file` is one of our workbooks of that `kind`. One of another kind is refused."""
    found = kind_of_workbook(file, reading)
    if found is None or (found == "returns" != kind) or (book := read_own_book(file, reading)) is None:
        return None
    if found != kind:
        what, command = COMMANDS[found]
        raise InputError(
            f"{file.path}: this is the workbook of {what}. Run xlsolver {command} on it, or xlsolver report for a "
            "report. To read one of its tables in another way, give --sheet and --range."
        )
    return SavedWorkbook(file.path, book)


@dataclass(frozen=True)
class SavedWorkbook:
    path: Path
    book: InputWorkbook

    def has(self, name: str) -> bool:
        return name in self.book.names

    def cells(self, name: str) -> NamedCells:
        return named.named_cells(self.book, name)

    def note(self, found: str) -> str:
        """The line that says how the file was read."""
        return note(self.path, [BY_NAMES, *self.book.sheets[0].how_read], [found], [])

    def whole_table(self, name: str, noun: str) -> NamedCells:
        """The cells of a table with its headings, which nothing may touch below or on the right."""
        cells = self.cells(name)
        for edge in (cells.below(), cells.after()):
            for row, column in np.argwhere(edge.grid.kinds != EMPTY)[:1]:
                raise InputError(
                    f"{self.path}: {edge.place(row, column)} is just outside the {noun}, and would be ignored. "
                    f"Insert a row or column inside the {noun}, and move it there."
                )
        return cells

    def limits(self) -> list[list[Cell]]:
        cells = self.cells("Limits")
        if any(as_label(cell) for cell in cells.below().rows[0]):
            raise InputError(
                f"{cells.below().place(0, 0)} is just below the limits, and would be ignored. "
                "Insert a row between the rules, and move it there."
            )
        return cells.rows

    def goal_and_limits(self, goal: str | None, limits: Sequence[str] | None) -> tuple[Any, Any]:
        """The flags, or else the workbook's own cells."""
        return self.cells("Goal").rows if goal is None else goal, limits or self.limits()

    def closing_note(
        self,
        found: str,
        outside: Sequence[StrayEntry],
        limits: Sequence[str] | None,
        read_rule: Callable[[str], object],
    ) -> str:
        """The note on a workbook with a goal and limits, once they are read. `limits` is the flag."""
        said = self.note(f"{found}, with its goal and limits") + " --limit replaces all of its own limits." * bool(
            limits
        )
        return said + self.account_for(outside, None if limits else read_rule)

    def entries(self, title: str) -> Iterator[StrayEntry]:
        if not any(sheet.name == title for sheet in self.book.sheets):
            return
        sheet = named_sheet(self.book, title)
        for row, cells in sheet.rows.items():
            for column, cell in enumerate(cells, 1):
                if cell is not None and (text := as_label(cell)) and not OUR_LABELS.fullmatch(text):
                    yield StrayEntry(title, row, column, cell, (row, column) not in sheet.formulas)

    def entries_around(
        self, name: str, *beside: str, has_headings: bool = True, grows_across: bool = True
    ) -> list[StrayEntry]:
        """What stands on a table's sheet outside it and the names `beside` it. A further row of figures is refused.

        So is a further column, if the table `grows_across`: a list's would count only once a rule named it.
        """
        table, areas = self.cells(name), [self.cells(each).area for each in (name, *beside)]
        top, stop = table.area.rows.start - (not has_headings), max(area.rows.stop for area in areas)
        ours = Reference(table.area.sheet, range(top, stop), range(1, max(area.columns.stop for area in areas)))
        outside = [entry for entry in self.entries(ours.sheet or "") if not covers(ours, entry)]
        outside = [entry for entry in outside if entry.column > 1 or entry.row > 3]
        # The portable starter has its other inputs, and its results, on the same sheet.
        others = [self.cells(each).area for each in ("Minimum", "Maximum", "Total") if self.has(each)]
        if starts := [area.rows.start for area in others if area.sheet == ours.sheet]:
            between = range(stop, min((start for start in starts if start >= stop), default=stop))
            outside = [entry for entry in outside if entry.row in between and entry.column in ours.columns]
        rows, columns = defaultdict[int, dict[int, StrayEntry]](dict), defaultdict[int, dict[int, StrayEntry]](dict)
        for entry in outside:
            if entry.column in ours.columns:
                rows[entry.row][entry.column] = entry
            elif entry.row in ours.rows and grows_across:
                columns[entry.column][entry.row] = entry
        by_column = dict(zip(table.area.columns, table.numbers[has_headings:].T, strict=True))
        for row, line in rows.items():
            # A further row of returns would start with its amount, and so one that starts with words is a remark.
            is_remark = beside and 1 in line and as_label(line[1].cell)[:2].isalpha()
            if not is_remark and _extends_table(line, by_column, is_near(row, ours.rows)):
                raise self.stray_figures("row", next(iter(line.values())))
        by_row = dict(zip(table.area.rows, table.numbers, strict=True))
        for column, line in columns.items():
            if _extends_table(line, by_row, is_near(column, ours.columns)):
                raise self.stray_figures("column", next(iter(line.values())))
        return [] if starts else outside

    def stray_figures(self, line: str, first: StrayEntry) -> InputError:
        return InputError(
            f"{self.path}: the {line} of figures at {first} is outside the table, and would be ignored. "
            f"Insert a {line} inside the table and move it there, or else move it to a sheet of your own."
        )

    def entries_around_limits(self) -> list[StrayEntry]:
        """What stands near the cells for rules: anywhere on a sheet of rules, or else in their part of the sheet."""
        if not self.has("Limits"):
            return []
        inputs = [self.cells(name).area for name in ("Limits", "Goal", "Groups") if self.has(name)]
        limits = inputs[0]
        entries = [it for it in self.entries(limits.sheet or "") if not any(covers(area, it) for area in inputs)]
        if self.has("Goal"):
            return [entry for entry in entries if entry.column > 1 or entry.row >= inputs[1].rows.start]
        first = max(self.cells(name).area.rows.stop for name in ("Spend", "Weighting", "Kind") if self.has(name))
        # The caption, its explanation and the names stand between the rules and the bounds.
        return [entry for entry in entries if first <= entry.row < self.cells("Minimum").area.rows.start - 3]

    def account_for(self, outside: Sequence[StrayEntry], read_rule: Callable[[str], object] | None) -> str:
        """Refuse a rule outside the cells for rules, and return a sentence on the other entries that do not count.

        `outside` has those around the tables. `read_rule` raises an `InputError` unless its text is a rule. It is
        None if a flag replaces the workbook's rules.
        """
        near_limits = self.entries_around_limits()
        if read_rule:
            for entry in self._stray_rules(near_limits, outside, read_rule):
                advice = "Move it into a yellow cell for a rule, and insert a row between them if none is free."
                raise InputError(
                    f"{self.path}: the rule {quoted(as_label(entry.cell))} in {entry} is outside the limits, and would "
                    f"be ignored. {advice if self.has('Limits') else 'Give it with --limit, and clear that cell.'}"
                )
        ignored = [f"{entry} ({quoted(as_label(entry.cell))})" for entry in dict.fromkeys((*near_limits, *outside))]
        return f" Ignored, being outside the yellow cells: {listed(ignored)}." if ignored else ""

    def _stray_rules(
        self, near_limits: Sequence[StrayEntry], outside: Sequence[StrayEntry], read_rule: Callable[[str], object]
    ) -> Iterator[StrayEntry]:
        for entry in near_limits:
            text = as_label(entry.cell)
            if SIGN.fullmatch(text) or (BOUND.search(text) and self._adjoins_limits(entry)):
                yield entry
        shown = [it for title in SHEETS_THAT_SHOW_RULES for it in self.entries(title) if it.column <= RULE_COLUMN]
        shown = [it for it in (*shown, *self.entries("Inputs")) if it.is_typed and RULE_WORDS.search(as_label(it.cell))]
        # The results repeat the rules as they are, and as they were when the workbook was made.
        ours = {entry.cell for title in HIDDEN_SHEETS for entry in self.entries(title)} if shown else set()
        for name in filter(self.has, ("Limits", "Goal", "Destinations", "List", "Grid")):
            ours |= {cell for row in self.cells(name).rows for cell in row}
        texts = [entry for entry in (*near_limits, *outside, *shown) if self._may_be_a_rule(entry)]
        for entry in [entry for entry in texts if entry.cell not in ours][:MOST_TEXTS_TRIED]:
            with contextlib.suppress(InputError):
                read_rule(as_label(entry.cell))
                yield entry

    def _adjoins_limits(self, entry: StrayEntry) -> bool:
        limits = self.cells("Limits").area if self.has("Limits") else None
        if limits is None or limits.sheet != entry.sheet:
            return False
        return entry.column <= RULE_COLUMN and is_near(entry.row, limits.rows)

    def _may_be_a_rule(self, entry: StrayEntry) -> bool:
        """Many a remark can be read as one, such as "Cloud move 2027" or, beside a row, "at least 2"."""
        if not isinstance(entry.cell, str):
            return False
        signs = RULE_WORDS if entry.column <= RULE_COLUMN else COMPARISON
        return bool(signs.search(entry.cell)) or self._adjoins_limits(entry)


def covers(area: Reference, entry: StrayEntry) -> bool:
    return area.sheet == entry.sheet and entry.row in area.rows and entry.column in area.columns


def is_near(line: int, block: range) -> bool:
    return block.start - NEAR <= line < block.stop + NEAR


def _extends_table(line: Mapping[int, StrayEntry], table: Mapping[int, Floats], is_close: bool) -> bool:
    """Whether a row outside the table looks like one more of its rows. For columns, read the other way round.

    `table` has the numbers of each column, and `line` the row's entries, both by column. Close to the table a part of
    a row is enough. Further off it needs a figure wherever the table's rows all have one.
    """
    figures = {place: own for place, numbers in table.items() if (own := numbers[~np.isnan(numbers)]).size}
    typed = {place: it.figure for place, it in line.items() if it.figure is not None and place in figures}
    if len(line) < 2 or not typed:
        return False
    for summary in (np.sum, np.mean):
        if all(np.isclose(figure, summary(figures[place])) for place, figure in typed.items()):
            return False
    full = [place for place, own in figures.items() if own.size == table[place].size]
    is_named = min(line) <= min(table)
    return (is_close and (is_named or len(typed) > 1)) or all(place in line for place in full)
