"""The text of rules: taking it from cells, moving through its words, signs and numbers, and saying where it stops
making sense."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from xlsolver.errors import InputError, LimitError
from xlsolver.model.milp.exact import exact
from xlsolver.tables.cells import frames
from xlsolver.tables.cells.grid import COMMA, POINT, range_grid
from xlsolver.tables.cells.kinds import EMPTY, FAULT, NUMBER, quoted
from xlsolver.tables.cells.numbers import read_number, show_number
from xlsolver.tables.rules.names import PIECE, key_of

MAX_RULES = 10_000
MAX_RULE_LENGTH = 32_767  # what a cell holds
MAX_TEXT_LENGTH = 500_000

_LONGEST_NUMBER = 12
_LONGEST_QUOTE = 120
# Digits, or what is short enough to be a sign, a currency or a multiplier.
_IN_A_NUMBER = re.compile(r"\d.*|[^*<=>]{1,4}")
_BETWEEN_RULES = re.compile(r"[;\n]")


class RuleText(NamedTuple):
    """`numbers` has what stood in cells of their own: by where each starts in the text, its end and its value."""

    text: str
    numbers: dict[int, tuple[int, float]]


def lines_of(given: Any, argument: str) -> list[RuleText]:
    """From one text, a list of texts, or a range whose rows are each read as one text."""
    rows = _rows(given)
    _check_size([cell for row in rows for cell in row if isinstance(cell, str)], argument)
    grid, lines = range_grid(rows, argument), []
    for row in grid.filled_rows():
        text, numbers = "", {}
        for column in np.flatnonzero(grid.kinds[row] != EMPTY):
            cell, kind = grid.cell(row, column), grid.kinds[row, column]
            if kind == FAULT and not isinstance(cell, bool):
                grid.refuse(
                    (grid.kinds == FAULT) & (grid.row_origins == row)[:, None] & (grid.column_origins == column)
                )
            if isinstance(cell, str):
                words = cell
            elif kind == NUMBER:
                words = _digits(value := float(cell))
                numbers[len(text)] = len(text) + len(words), value
            else:
                words = grid.label(row, column)
            text += f"{words} "
        lines.append(RuleText(text, numbers))
    rules = [rule.strip() for line in lines for rule in _BETWEEN_RULES.split(line.text) if rule.strip()]
    _check_size(rules, argument)
    if len(rules) > MAX_RULES:
        raise LimitError(
            f"{argument}: there are {len(rules):,} rules, where the limit is {MAX_RULES:,}. "
            'One rule with "per" or "each" can stand for many.'
        )
    return lines


def _check_size(texts: list[str], argument: str) -> None:
    if (length := sum(map(len, texts))) > MAX_TEXT_LENGTH:
        raise LimitError(f"{argument}: the text has {length:,} characters, where the limit is {MAX_TEXT_LENGTH:,}.")
    for rule in (rule for text in texts if len(text) > MAX_RULE_LENGTH for rule in _BETWEEN_RULES.split(text)):
        if len(rule) > MAX_RULE_LENGTH:
            raise LimitError(
                f"{argument}: {quoted(rule)} has {len(rule):,} characters, where the limit is {MAX_RULE_LENGTH:,}. "
                "Put its figures in a column, and name that."
            )


def _rows(given: Any) -> list[list[Any]]:
    if frames.is_frame(given):
        return frames.frame_rows(given)[1:]
    given = given.tolist() if hasattr(given, "tolist") else given
    rows = [
        row if isinstance(row, list | tuple) else [row]
        for row in (given if isinstance(given, list | tuple) else [given])
    ]
    width = max(map(len, rows), default=0)
    return [[*row, *[None] * (width - len(row))] for row in rows]


def _digits(number: float) -> str:
    """As few as stand for the same figure, so that a rule can be read again from its text."""
    short = show_number(number)
    return short if exact(float(short)) == exact(number) else repr(number)


class UnreadableError(Exception):
    """The grammar stopped at the place `at`.

    Another reading may still succeed, so a reason that takes a search is given as a function. One that is `vague`
    gives way to the offer of a rule that would work.
    """

    def __init__(self, at: int, why: str | Callable[[], str], vague: bool = False) -> None:
        self.at, self._why, self.vague = at, why, vague

    @property
    def why(self) -> str:
        return self._why if isinstance(self._why, str) else self._why()


class _Piece(NamedTuple):
    start: int
    end: int
    key: str
    value: float | None  # of a number that had a cell of its own


class Cursor:
    """Places are counted in pieces. Methods that take one only look; those that take none move on."""

    def __init__(self, line: RuleText, argument: str, decimal_mark: str | None = None) -> None:
        self.text, self.argument, self.decimal_mark = line.text, argument, decimal_mark
        self.pieces = list(_pieces(line))
        self.at = self.rule_start = 0
        self._number_stops: dict[int, int | None] = {}
        self._respelt: dict[int, tuple[int, str]] = {}

    @property
    def is_done(self) -> bool:
        return self.at == len(self.pieces)

    def typed(self, start: int, stop: int) -> str:
        return " ".join(self.text[self.pieces[start].start : self.pieces[stop - 1].end].split()) if stop > start else ""

    def since(self, start: int) -> str:
        """As typed, except for numbers that only the file's decimal mark settled. So it means the same anywhere."""
        parts = []
        for place in sorted(place for place in self._respelt if start <= place < self.at):
            stop, digits = self._respelt[place]
            parts += [self.typed(start, place), " " * bool(self.gap_before(place)), digits]
            parts.append(" " * bool(self.gap_before(stop)))
            start = stop
        return " ".join("".join([*parts, self.typed(start, self.at)]).split())

    def gap_before(self, place: int) -> str:
        return self.text[self.pieces[place - 1].end : self.pieces[place].start] if 0 < place < len(self.pieces) else ""

    def spans(self, start: int, longest: int) -> Iterator[tuple[int, str]]:
        """Each place where a name of up to `longest` characters could stop, and the text up to there."""
        length = 0
        for stop in range(start, len(self.pieces)):
            if (length := length + len(self.pieces[stop].key)) > longest:
                return
            yield stop + 1, self.typed(start, stop + 1)

    def after(self, place: int, *phrases: str) -> int | None:
        """Where the first of these phrases that stands at `place` ends."""
        if place == len(self.pieces):
            return None
        first = self.pieces[place].key[0]
        for phrase in phrases:
            if phrase[0] == first:
                wanted, seen, stop = phrase.replace(" ", ""), "", place
                while stop < len(self.pieces) and wanted.startswith(seen := seen + self.pieces[stop].key):
                    stop += 1
                    if seen == wanted:
                        return stop
        return None

    def has(self, place: int, *phrases: str) -> bool:
        return self.after(place, *phrases) is not None

    def take(self, *phrases: str) -> bool:
        stop = self.after(self.at, *phrases)
        self.at = self.at if stop is None else stop
        return stop is not None

    def ends_rule(self, place: int) -> bool:
        return place == len(self.pieces) or self.pieces[place].key == ";" or "\n" in self.gap_before(place)

    def end_of_rule(self, place: int) -> int:
        stop = max(place, min(self.rule_start + 1, len(self.pieces)))
        while not self.ends_rule(stop):
            stop += 1
        return stop

    def after_number(self, place: int) -> int | None:
        """Where the number at `place` ends, with its sign, currency, thousands and multiplier."""
        if place not in self._number_stops:
            self._number_stops[place] = self._longest_number(place)
        return self._number_stops[place]

    def _longest_number(self, place: int) -> int | None:
        found = None
        for stop in range(place + 1, min(place + _LONGEST_NUMBER, len(self.pieces)) + 1):
            piece = self.pieces[stop - 1]
            if piece.value is not None or (stop > place + 1 and self.ends_rule(stop - 1)):
                return stop if stop == place + 1 else found
            if not _IN_A_NUMBER.fullmatch(piece.key):
                break
            if piece.key not in ("-", "+", ",") and read_number(self.typed(place, stop)):
                found = stop
        return found

    def number(self) -> float | None:
        if (stop := self.after_number(self.at)) is None:
            return None
        start, self.at = self.at, stop
        value = self.pieces[start].value
        return self._value_of(start, stop) if value is None else value

    def _value_of(self, start: int, stop: int) -> float:
        """Excel joins 1.234 to a text as "1,234" in much of the world, but never with a 0 at the end."""
        typed = self.typed(start, stop)
        point, comma = read_number(typed) or (math.nan, math.nan)
        if not math.isfinite(point):
            return comma
        if not math.isfinite(comma) or comma == point:
            return point
        is_dollars, ends_in_zero = re.search(r"[$£]", typed), re.search(r"[.,]\d\d0", typed)
        if self.decimal_mark == COMMA and ",000" not in typed and not is_dollars:
            value = comma
        elif self.decimal_mark == POINT and "," in typed:
            value = point
        elif not ends_in_zero if "." in typed else is_dollars or ends_in_zero:
            return point
        else:
            raise self.two_ways(
                f"the mark in {typed} may set off thousands or decimals. Write {show_number(point)} or "
                f"{show_number(comma)}, or give the number a cell of its own."
            )
        self._respelt[start] = stop, f"{show_number(value * 100)}%" if "%" in typed else _digits(value)
        return value

    def rest(self, *stops: str) -> str:
        """What stands from here to the end of the rule, or to one of these phrases."""
        stop = min(self.at + 1, len(self.pieces))
        while not self.ends_rule(stop) and not self.has(stop, *stops):
            stop += 1
        return self.typed(self.at, stop)

    def unreadable(self, why: str | Callable[[], str], vague: bool = False) -> UnreadableError:
        return UnreadableError(self.at, why, vague)

    def expected(self, what: str) -> UnreadableError:
        if self.is_done or self.has(self.at, ";"):
            return self.unreadable(f"{what} is missing at its end.", vague=True)
        return self.unreadable(f"{what} should stand where {quoted(self.rest())} does.", vague=True)

    def refusal(self, why: str) -> InputError:
        return InputError(f"{self.argument}: {self._quoted_rule()} cannot be read: {why}")

    def two_ways(self, why: str) -> InputError:
        return InputError(f"{self.argument}: {self._quoted_rule()} can be read in two ways: {why}")

    def _quoted_rule(self) -> str:
        return quoted_rule(self.typed(self.rule_start, self.end_of_rule(self.at)))


def quoted_rule(text: str) -> str:
    return f'"{text[:_LONGEST_QUOTE]}{"..." * (len(text) > _LONGEST_QUOTE)}"'


def _pieces(line: RuleText) -> Iterator[_Piece]:
    position = 0
    while found := PIECE.search(line.text, position):
        position, value = line.numbers.get(found.start(), (found.end(), None))
        if key := key_of(line.text[found.start() : position]):
            yield _Piece(found.start(), position, key, value)
