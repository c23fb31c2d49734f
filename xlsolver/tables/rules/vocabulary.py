"""What a kind of input gives the grammar to work with, and finding which of its names stands at a place in a rule."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.rules.cursor import Cursor, UnreadableError
from xlsolver.tables.rules.names import Names, offer_of_a_name
from xlsolver.tables.rules.sentences import Term

# Whether a name may stop at a place, given what comes next.
MayStop = Callable[[int], bool]

_BRACKETS = {"[": "]", '"': '"', "'": "'"}
_ENDS_OF_A_NAME = (*"<>=+*/])", "<=", ">=", "once", "needs", "or", "where", "per", "between", "closest to", "within")
_MOST_LISTED = 8


class Vocabulary:
    """The names in a table, and the few words that its kind adds to the grammar. A name wins over such a word.

    Parameters
    ----------
    rows : sequence of str, or Names
        Names that stand for a quantity. A plan's destinations are rows, with no columns.
    columns : sequence of str
        Names that stand for figures times the quantities, and that "where" and "per" take.
    values_in : callable
        The labels in a column. Without it there is no "where".
    holds_figures : callable
        Whether a column is one of numbers. It only shapes advice.
    is_one_per_group : callable
        Whether the first column has one figure in each group of the second, as "once per" needs.
    words : mapping
        Further terms, such as "cells".
    groupings : mapping
        Further words for "per" and "each", such as "row", each with the column that it stands for.
    each_word : str
        What may follow "each" in a rule on every quantity, such as "cell".
    plain_goal : tuple of Term
        What "min" or "max" alone is of.
    goal_per : int
        The column of groups for "even", "largest" and "smallest", if the goal names none.
    pairs : bool
        Whether "A to B" is a term. A name may then stand twice among the columns, for a row and for a column.
    row_word, column_word : str
        What messages call those names.
    decimal_mark : str
        That of the file which the table came from, if it shows one.
    """

    def __init__(
        self,
        rows: Sequence[str] | Names,
        columns: Sequence[str] = (),
        values_in: Callable[[int], Names] | None = None,
        *,
        holds_figures: Callable[[int], bool] = lambda _: True,
        is_one_per_group: Callable[[int, int], bool] = lambda *_: True,
        words: Mapping[str, Term] | None = None,
        groupings: Mapping[str, int] | None = None,
        each_word: str = "",
        plain_goal: tuple[Term, ...] = (),
        goal_per: int | None = None,
        pairs: bool = False,
        row_word: str = "",
        column_word: str = "column",
        decimal_mark: str | None = None,
    ) -> None:
        self.rows, self.columns = rows if isinstance(rows, Names) else Names(rows), Names(columns)
        self.values_in, self.holds_figures, self.is_one_per_group = values_in, holds_figures, is_one_per_group
        self.words, self.groupings, self.each_word = words or {}, groupings or {}, each_word
        self.plain_goal, self.goal_per, self.pairs = plain_goal, goal_per, pairs
        self.row_word, self.column_word = row_word or ("row" if columns else "destination"), column_word
        self.decimal_mark = decimal_mark

    @property
    def name_word(self) -> str:
        kinds = ((self.column_word, self.columns), (self.row_word, self.rows))
        return " or ".join(word for word, names in kinds if names.labels) or self.row_word


class Phrase(NamedTuple):
    """A rule that one kind of input adds, such as "Ann with Bo".

    Each of its `parts` is one of some names, or words with "|" between their spellings. If it `repeats`, more names
    may follow the last.
    """

    name: str
    parts: tuple[str | Names, ...]
    repeats: bool = False


class Mention(NamedTuple):
    typed: str
    stop: int
    is_bracketed: bool


def mentions(cursor: Cursor, place: int, *among: Names) -> list[Mention]:
    """The known names that start at `place`, the longest first. One that only its spacing makes so comes last."""
    longest = max(names.longest for names in among)

    def known(start: int) -> list[tuple[int, str]]:
        return [span for span in cursor.spans(start, longest) if any(names.has(span[1]) for names in among)]

    found = [Mention(typed, stop, False) for stop, typed in known(place)]
    for opening, closing in _BRACKETS.items():
        if cursor.has(place, opening):
            inside = [Mention(typed, stop + 1, True) for stop, typed in known(place + 1) if cursor.has(stop, closing)]
            found = inside + found
    if len(found) > 1:
        found.sort(key=lambda it: (not any(names.have_words_of(it.typed) for names in among), -it.stop))
    return found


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
            f"{len(others) + 1:,} {what}s are called {quoted(found.typed)}. Give each a name of its own."
        )
    cursor.at = found.stop
    return first


def unknown(cursor: Cursor, what: str, *among: Names, words: Sequence[str] = ()) -> UnreadableError:
    """For a place where no name fits. `words` are those of the rules that could stand there too."""
    if cursor.is_done or cursor.has(cursor.at, ";", "<", ">", "=", "<=", ">="):
        return cursor.expected(f"a {what}")
    typed = cursor.rest(*_ENDS_OF_A_NAME).removeprefix("[")
    for known in mentions(cursor, cursor.at, *among):
        if known.is_bracketed or len(known.typed) >= len(typed):
            cursor.at = known.stop
            if cursor.ends_rule(cursor.at):
                return cursor.unreadable(f"it ends too soon, after {quoted(known.typed)}.", vague=True)
            return cursor.unreadable(f"{quoted(cursor.rest())} cannot follow {quoted(known.typed)} here.", vague=True)
    return cursor.unreadable(lambda: f"there is no {what} {quoted(typed)}.{choices(typed, among, words)}", vague=True)


def choices(typed: str, among: Sequence[Names], words: Sequence[str] = ()) -> str:
    """The end of a message about an unknown name: the one that is near, or else the first few that there are."""
    if offer := offer_of_a_name(typed, [*words, *(it for names in among for it in (*names.labels, *names.aliases))]):
        return offer
    known = [*filter(None, dict.fromkeys(next((names.labels for names in among if names.labels), ()))), *words]
    more = f" and {len(known) - _MOST_LISTED:,} more" * (len(known) > _MOST_LISTED)
    return f" There are {', '.join(map(quoted, known[:_MOST_LISTED]))}{more}." if len(known) > 1 else ""
