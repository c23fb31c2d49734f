"""Which of a table's names stands at a place in a rule.

The text of the rules, from one text, a list of texts, or a range with a rule per row.

Moving through the text of rules: its words, signs and numbers, and the message where it stops making sense.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.milp.exact import exact
from xlsolver.tables.cells import frames
from xlsolver.tables.cells.grid import range_grid
from xlsolver.tables.cells.kinds import EMPTY, FAULT, NUMBER, quoted
from xlsolver.tables.cells.numbers import read_number, show_number
from xlsolver.tables.rules.names import PIECE, Names, key_of, nearest


class Line(NamedTuple):
    """`numbers` has what stood in cells of their own: by where each starts in the text, its end and its value."""

    text: str
    numbers: dict[int, tuple[int, float]]


def lines_of(given: Any, argument: str) -> Iterator[Line]:
    grid = range_grid(_rows(given), argument)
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
        yield Line(text, numbers)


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


_LONGEST_NUMBER = 12
_LONGEST_QUOTE = 120
# Digits, or what is short enough to be a sign or a currency.
_IN_A_NUMBER = re.compile(r"\d.*|[^*<=>]{1,4}")


class _Piece(NamedTuple):
    start: int
    end: int
    key: str
    value: float | None  # of a number that had a cell of its own


class Cursor:
    """Places are counted in pieces. Methods that take one only look; those that take none move on."""

    def __init__(self, line: Line, argument: str) -> None:
        self.text, self.argument = line.text, argument
        self.pieces = list(_pieces(line))
        self.at = self.rule_start = 0

    @property
    def is_done(self) -> bool:
        return self.at == len(self.pieces)

    def typed(self, start: int, stop: int) -> str:
        return " ".join(self.text[self.pieces[start].start : self.pieces[stop - 1].end].split()) if stop > start else ""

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
        for phrase in (phrase for phrase in phrases if phrase[0] == self.pieces[place].key[0]):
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
        return place == len(self.pieces) or self.has(place, ";") or "\n" in self.gap_before(place)

    def after_number(self, place: int) -> int | None:
        """Where the number at `place` ends, with its sign, currency and thousands."""
        found = None
        for stop in range(place + 1, min(place + _LONGEST_NUMBER, len(self.pieces)) + 1):
            piece = self.pieces[stop - 1]
            if piece.value is not None or (stop > place + 1 and self.ends_rule(stop - 1)):
                return stop if stop == place + 1 else found
            if not _IN_A_NUMBER.fullmatch(piece.key):
                break
            if piece.key not in ("-", ",") and read_number(self.typed(place, stop)):
                found = stop
        return found

    def number(self) -> float | None:
        if (stop := self.after_number(self.at)) is None:
            return None
        typed, value = self.typed(self.at, stop), self.pieces[self.at].value
        self.at = stop
        return self._value_of(typed) if value is None else value

    def _value_of(self, typed: str) -> float:
        """Excel joins 1.234 to a text as "1,234" in much of the world, but never with a 0 at the end."""
        point, comma = read_number(typed) or (math.nan, math.nan)
        if not math.isfinite(point):
            return comma
        ends_in_zero = bool(re.search(r"[.,]\d\d0", typed))
        is_doubtful = ends_in_zero if "." in typed else not ends_in_zero and not re.search(r"[$£]", typed)
        if math.isfinite(comma) and comma != point and is_doubtful:
            raise self.two_ways(
                f"the mark in {typed} may set off thousands or decimals. Write {show_number(point)} or "
                f"{show_number(comma)}, or give the number a cell of its own."
            )
        return point

    def rest(self, *stops: str) -> str:
        """What stands from here to the end of the rule, or to one of these phrases."""
        stop = min(self.at + 1, len(self.pieces))
        while not self.ends_rule(stop) and not self.has(stop, *stops):
            stop += 1
        return self.typed(self.at, stop)

    def unreadable(self, why: str) -> InputError:
        return InputError(f"{self.argument}: {self._quoted_rule()} cannot be read: {why}")

    def expected(self, what: str) -> InputError:
        if self.is_done or self.has(self.at, ";"):
            return self.unreadable(f"{what} is missing at its end.")
        return self.unreadable(f"{what} should stand where {quoted(self.rest())} does.")

    def two_ways(self, why: str) -> InputError:
        return InputError(f"{self.argument}: {self._quoted_rule()} can be read in two ways: {why}")

    def _quoted_rule(self) -> str:
        stop = max(self.at, min(self.rule_start + 1, len(self.pieces)))
        while not self.ends_rule(stop):
            stop += 1
        rule = self.typed(self.rule_start, stop)
        return f'"{rule[:_LONGEST_QUOTE]}{"..." * (len(rule) > _LONGEST_QUOTE)}"'


def _pieces(line: Line) -> Iterator[_Piece]:
    position = 0
    while found := PIECE.search(line.text, position):
        position, value = line.numbers.get(found.start(), (found.end(), None))
        if key := key_of(line.text[found.start() : position]):
            yield _Piece(found.start(), position, key, value)


# Whether a name may stop at a place, given what comes next.
MayStop = Callable[[int], bool]

_BRACKETS = {"[": "]", '"': '"', "'": "'"}
_ENDS_OF_A_NAME = ("<", ">", "=", "<=", ">=", "+", "*", "]", "once", "needs", "or", "where", "per")


class Vocabulary:
    """A plan's destinations are rows, with no columns. `values_in` gives the labels in a column."""

    def __init__(
        self, rows: Sequence[str], columns: Sequence[str] = (), values_in: Callable[[int], Names] | None = None
    ) -> None:
        self.rows, self.columns = Names(rows), Names(columns)
        self.values_in = values_in or (lambda _: Names(()))
        self.row_word = "row" if columns else "destination"


class Mention(NamedTuple):
    typed: str
    stop: int
    is_bracketed: bool


def mentions(cursor: Cursor, place: int, *among: Names) -> list[Mention]:
    """The known names that start at `place`, the longest first. One that only its spacing makes so comes last."""
    longest = max(names.longest for names in among)

    def known(start: int) -> list[tuple[int, str]]:
        return [span for span in cursor.spans(start, longest) if any(names.called(span[1]) for names in among)]

    found = [Mention(typed, stop, False) for stop, typed in known(place)]
    for opening, closing in _BRACKETS.items():
        if cursor.has(place, opening):
            inside = [Mention(typed, stop + 1, True) for stop, typed in known(place + 1) if cursor.has(stop, closing)]
            found = inside + found
    return sorted(found, key=lambda it: (not any(names.have_words_of(it.typed) for names in among), -it.stop))


def mention(cursor: Cursor, may_stop: MayStop, *among: Names) -> Mention | None:
    """The longest name here after which the rule can go on."""
    return next((it for it in mentions(cursor, cursor.at, *among) if may_stop(it.stop)), None)


def take_one(cursor: Cursor, names: Names, what: str, may_stop: MayStop) -> int:
    """The position of the row or column that is named next."""
    if (found := mention(cursor, may_stop, names)) is None:
        raise unknown(cursor, what, names)
    return only_place(cursor, found, names, what)


def only_place(cursor: Cursor, found: Mention, names: Names, what: str) -> int:
    first, *others = names.called(found.typed)
    if others:
        raise cursor.two_ways(
            f"{len(others) + 1:,} {what}s are called {quoted(names.labels[first])}. Give each a name of its own."
        )
    cursor.at = found.stop
    return first


def unknown(cursor: Cursor, what: str, *among: Names, words: Sequence[str] = ()) -> InputError:
    """For a place where no name fits. `words` are those of the rules that could stand there too."""
    if cursor.is_done or cursor.has(cursor.at, ";", "<", ">", "=", "<=", ">="):
        return cursor.expected(f"a {what}")
    typed = cursor.rest(*_ENDS_OF_A_NAME).removeprefix("[")
    for known in mentions(cursor, cursor.at, *among):
        if known.is_bracketed or len(known.typed) >= len(typed):
            cursor.at = known.stop
            if cursor.ends_rule(cursor.at):
                return cursor.unreadable(f"it ends too soon, after {quoted(known.typed)}.")
            return cursor.unreadable(f"{quoted(cursor.rest())} cannot follow {quoted(known.typed)} here.")
    close = nearest(typed, [*words, *(label for names in among for label in names.labels)])
    offer = "" if close is None else f" The nearest name is {quoted(close)}."
    return cursor.unreadable(f"there is no {what} {quoted(typed)}.{offer}")
