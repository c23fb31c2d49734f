"""Reading goals and rules.

goal   = ["max" | "min"] sum
rule   = sum scope [sign] number scope  |  row "needs" row  |  row "or" row {"or" row}
       | "each" (sign figure ["or none"] | "in steps of" figure) scope
       | number sign (sum | "each") scope [sign number scope]
sum    = ["-"] term {("+" | "-") term}
term   = [number "*"] (column | row | "count" | "taken") ["*" number] ["once"]
scope  = {"where" column "=" value {"and" column "=" value} | "per" column}
figure = column | number

What a goal or a rule says, with its names turned into positions. Rows and columns count from 0.
"""

import contextlib
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from xlsolver.errors import InputError
from xlsolver.model.milp.exact import exact
from xlsolver.model.milp.rules import EachKind, Sign
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.rules.cursor import (
    Cursor,
    Mention,
    Vocabulary,
    lines_of,
    mention,
    mentions,
    only_place,
    take_one,
    unknown,
)


@dataclass(frozen=True)
class Term:
    """`factor` times the quantities, added up: each times its figure in `column`, or that of one `row`, or all as
    they are. With `once`, a row that is taken counts as a quantity of 1. So `count` is all of them, once."""

    factor: Fraction = Fraction(1)
    column: int | None = None
    row: int | None = None
    once: bool = False


@dataclass(frozen=True)
class Where:
    column: int
    value: str  # as the column first spells it


@dataclass(frozen=True)
class Goal:
    text: str
    terms: tuple[Term, ...]
    maximises: bool


@dataclass(frozen=True)
class SumSentence:
    """Over the rows that meet every `where`, and for each value in the column `per`. "needs" and "or" are sums too."""

    text: str
    terms: tuple[Term, ...]
    sign: Sign
    bound: Fraction
    where: tuple[Where, ...] = ()
    per: int | None = None


@dataclass(frozen=True)
class EachSentence:
    """Its figure is in `column`, or else is `number` for every row."""

    text: str
    kind: EachKind
    column: int | None
    number: float
    where: tuple[Where, ...] = ()


Sentence = SumSentence | EachSentence


_SIGNS: dict[Sign, tuple[str, ...]] = {
    "<=": ("<=", "=<", "at most"),
    ">=": (">=", "=>", "at least"),
    "=": ("==", "=", "exactly"),
}
_ANY_SIGN = (*(spelling for spellings in _SIGNS.values() for spelling in spellings), "<", ">")
_EACH_KINDS: dict[Sign, EachKind] = {"<=": "most", ">=": "least", "=": "exactly"}
_TURNED: dict[Sign, Sign] = {"<=": ">=", ">=": "<=", "=": "="}
_MAX, _MIN = ("max", "maximise", "maximize"), ("min", "minimise", "minimize")
_SCOPES = ("where", "per")
_MEANINGS = {"count": "the number taken", "taken": "the quantities added up", "each": "every quantity"}


def read_sentences(limits: Any, vocabulary: Vocabulary) -> list[Sentence]:
    sentences = []
    for line in lines_of(limits, "limits"):
        cursor = Cursor(line, "limits")
        while not cursor.is_done:
            if mentions(cursor, cursor.at, vocabulary.columns, vocabulary.rows) or not cursor.take(";"):
                sentences += _Reader(cursor, vocabulary).rules()
                cursor.take(";")
    return sentences


def read_goal(goal: Any, vocabulary: Vocabulary) -> Goal:
    lines = list(lines_of(goal, "goal"))
    if len(lines) != 1:
        raise InputError('goal: give one goal, such as the heading of the column to make the most of, or "min Cost".')
    cursor = Cursor(lines[0], "goal")
    reader, as_named = _Reader(cursor, vocabulary), None
    if not cursor.has(0, *_MAX, *_MIN):
        return reader.goal(maximises=True)
    with contextlib.suppress(InputError):
        as_named = reader.goal(maximises=True)
    cursor.at = 1
    try:
        directed = reader.goal(maximises=cursor.has(0, *_MAX))
    except InputError:
        if as_named is None:
            raise
        return as_named
    if as_named:
        raise cursor.two_ways(f"{quoted(cursor.typed(0, 1))} may be part of a name. Put the name in [brackets].")
    return directed


class _Reader:
    """Reads one rule or goal."""

    def __init__(self, cursor: Cursor, vocabulary: Vocabulary) -> None:
        self.cursor, self.vocabulary = cursor, vocabulary
        self.rows, self.columns, self.row_word = vocabulary.rows, vocabulary.columns, vocabulary.row_word
        self.where: list[Where] = []
        self.per: int | None = None
        cursor.rule_start = cursor.at

    def goal(self, maximises: bool) -> Goal:
        terms = self._sum(is_goal=True)
        if not self.cursor.is_done:
            raise self.cursor.unreadable(f"a goal is a sum alone. Move {quoted(self.cursor.rest())} to the limits.")
        return Goal(self._text(), terms, maximises)

    def rules(self) -> list[Sentence]:
        """One rule, which for a range makes two sentences."""
        cursor = self.cursor
        stop = cursor.after_number(cursor.at)
        subject = None if stop is None else cursor.after(stop, *_ANY_SIGN)
        if subject is None or self._subject(is_goal=False) or self._is_lone_number(subject):
            return [self._rule()]
        return self._with_bound_first()

    def _is_lone_number(self, place: int) -> bool:
        """Then what stands before the sign was meant for a name, such as a year."""
        return (stop := self.cursor.after_number(place)) is not None and self._ends_bound(stop)

    def _with_bound_first(self) -> list[Sentence]:
        """Each sentence gets the text of the usual order, so that it can be shown and read again on its own."""
        cursor = self.cursor
        number, typed = cursor.number() or 0.0, self._text()
        first, start = self._sign() or "<=", cursor.at
        bounds = [(_TURNED[first], number, typed)]
        is_each = self._takes_word("each", self._subject(is_goal=False))
        terms = () if is_each else self._sum(is_goal=False)
        subject, scope = cursor.typed(start, cursor.at), self._typed_scope()
        if not cursor.ends_rule(cursor.at) and (second := self._sign()):
            if second != first or first == "=":
                raise cursor.unreadable('the signs of a range must point one way, as in "300 <= Cost <= 900".')
            start = cursor.at
            bounds.append((second, self._bound(), cursor.typed(start, cursor.at)))
            scope += self._typed_scope()
        self._finished()
        sentences, where = list[Sentence](), tuple(self.where)
        for sign, number, typed in bounds:
            text = f"{subject} {sign} {typed}{scope}"
            if is_each:
                self._refuse_groups()
                sentences.append(EachSentence(text, _EACH_KINDS[sign], None, number, where))
            else:
                sentences.append(SumSentence(text, terms, sign, exact(number), where, self.per))
        return sentences

    def _typed_scope(self) -> str:
        start = self.cursor.at
        self._scope()
        return f" {self.cursor.typed(start, self.cursor.at)}".rstrip()

    def _refuse_groups(self) -> None:
        if self.per is not None:
            raise self.cursor.unreadable('"each" is for single rows. For a group, write "taken" in its place.')

    def _rule(self) -> Sentence:
        cursor = self.cursor
        first = mention(cursor, lambda stop: cursor.has(stop, "needs", "or"), self.rows)
        named = self._subject(is_goal=False)
        if first and not (named and named.stop > first.stop):
            return self._relation(first)
        if self._takes_word("each", named):
            return self._each()
        terms = self._sum(is_goal=False)
        self._scope()
        sign, bound = self._sign() or "<=", self._bound()
        self._scope()
        return SumSentence(self._finished(), terms, sign, exact(bound), tuple(self.where), self.per)

    def _relation(self, first: Mention) -> SumSentence:
        cursor = self.cursor
        rows = [only_place(cursor, first, self.rows, self.row_word)]
        if needs := cursor.take("needs"):
            rows.append(take_one(cursor, self.rows, self.row_word, cursor.ends_rule))
        while not needs and cursor.take("or"):
            rows.append(
                take_one(cursor, self.rows, self.row_word, lambda at: cursor.ends_rule(at) or cursor.has(at, "or"))
            )
        if len(set(rows)) < len(rows):
            raise cursor.unreadable(f"it names one {self.row_word} twice.")
        terms = tuple(Term(Fraction(-1 if needs and row != rows[0] else 1), row=row, once=True) for row in rows)
        return SumSentence(self._finished(), terms, "<=", Fraction(not needs))

    def _each(self) -> EachSentence:
        cursor = self.cursor
        kind: EachKind = "step" if cursor.take("in steps of") else _EACH_KINDS[self._sign() or "<="]
        found = mention(cursor, lambda stop: self._ends_bound(stop) or cursor.has(stop, "or none"), self.columns)
        if found and not found.is_bracketed and cursor.after_number(cursor.at) == found.stop:
            raise cursor.two_ways(f"write [{found.typed}] for the column, or +{found.typed} for the number.")
        column = None if found is None else only_place(cursor, found, self.columns, "column")
        if (number := 0.0 if found else cursor.number()) is None:
            raise unknown(cursor, "number or column" if self.columns.labels else "number", self.columns)
        if cursor.take("or none"):
            if kind != "least":
                raise cursor.unreadable('"or none" goes with a least quantity, as in "each >= 5 or none".')
            kind = "or_none"
        if kind == "step" and not found and number <= 0:
            raise cursor.unreadable("a step must be above 0.")
        self._scope()
        self._refuse_groups()
        return EachSentence(self._finished(), kind, column, number, tuple(self.where))

    def _sum(self, is_goal: bool) -> tuple[Term, ...]:
        cursor, terms = self.cursor, list[Term]()
        while True:
            is_joined = bool(terms) or not self._subject(is_goal)
            sign = -1 if is_joined and cursor.take("-") else 1
            if sign > 0 and not (is_joined and cursor.take("+")) and terms:
                return tuple(terms)
            term = self._term(is_goal)
            terms.append(replace(term, factor=sign * term.factor))
            if not is_goal and self._is_bare_bound(cursor.at):
                return tuple(terms)

    def _term(self, is_goal: bool) -> Term:
        cursor, factor = self.cursor, Fraction(1)
        stop, named = cursor.after_number(cursor.at), self._subject(is_goal)
        if stop is not None and cursor.has(stop, "*") and not (named and named.stop > stop):
            factor = exact(cursor.number() or 0)
            cursor.take("*")
            named = self._subject(is_goal)
        if self._takes_word("count", named):
            term = Term(once=True)
        else:
            term = Term() if self._takes_word("taken", named) else self._named_term(named, is_goal)
        if cursor.take("*"):
            if (number := cursor.number()) is None:
                raise cursor.unreadable("only a number can multiply a name. Work the product out in a new column.")
            factor *= exact(number)
        return replace(term, factor=factor, once=cursor.take("once") or term.once)

    def _named_term(self, named: Mention | None, is_goal: bool) -> Term:
        cursor = self.cursor
        if named is None:
            if cursor.take("column"):
                if cursor.has(cursor.at, "["):
                    return Term(column=take_one(cursor, self.columns, "column", lambda _: True))
                cursor.at -= 1
            elif cursor.take("row"):
                if cursor.has(cursor.at, "["):
                    return Term(row=take_one(cursor, self.rows, "row", lambda _: True))
                cursor.at -= 1
            if cursor.at == cursor.rule_start and (stop := cursor.after_number(cursor.at)) and cursor.ends_rule(stop):
                raise cursor.unreadable(
                    f'a number alone says nothing. Name what it is for, as in "Cost <= {cursor.rest()}".'
                )
            what = "column or row" if self.columns.labels else self.row_word
            raise unknown(cursor, what, self.columns, self.rows, words=tuple(_MEANINGS))
        as_column, as_row = self.columns.called(named.typed), self.rows.called(named.typed)
        if as_column and as_row:
            name = named.typed
            raise cursor.two_ways(f"{quoted(name)} names a column and a row. Write column [{name}] or row [{name}].")
        if as_column:
            return Term(column=only_place(cursor, named, self.columns, "column"))
        return Term(row=only_place(cursor, named, self.rows, self.row_word))

    def _subject(self, is_goal: bool) -> Mention | None:
        """The column or row that a term here would name."""
        cursor = self.cursor
        found = mentions(cursor, cursor.at, self.columns, self.rows)
        for it in found:
            if cursor.has(it.stop, "+", "-", "*", "once", *_ANY_SIGN, *_SCOPES) or (
                is_goal and cursor.ends_rule(it.stop)
            ):
                return it
            # "Year 1", with its bound left out, must not pass for a year of at most 1.
            if it is found[0] and not is_goal and self._is_bare_bound(it.stop):
                return it
        ending = [it for it in found[:1] if cursor.ends_rule(it.stop)]
        return (
            ending[0] if ending and not mention(cursor, lambda at: cursor.has(at, "needs", "or"), self.rows) else None
        )

    def _takes_word(self, word: str, named: Mention | None) -> bool:
        """Whether this word of the rules comes next, rather than a name that begins with it."""
        cursor = self.cursor
        if cursor.take(f"{word}()"):
            return True
        if (stop := cursor.after(cursor.at, word)) is None or (named and named.stop > stop):
            return False
        if named and named.stop == stop:
            raise cursor.two_ways(f"write [{named.typed}] for the name, or {word}() for {_MEANINGS[word]}.")
        return cursor.take(word)

    def _sign(self) -> Sign | None:
        cursor = self.cursor
        for sign, spellings in _SIGNS.items():
            if cursor.take(*spellings):
                return sign
        if cursor.has(cursor.at, "<", ">"):
            raise cursor.unreadable("a bound may always be reached. Use <=, >= or =.")
        return None

    def _bound(self) -> float:
        cursor = self.cursor
        stop = cursor.after_number(cursor.at)
        if stop is not None and self._ends_bound(stop):
            return cursor.number() or 0.0
        if stop is None and mentions(cursor, cursor.at, self.columns, self.rows):
            raise cursor.unreadable('the bound must be a number. Bring names to the left, as in "A - B <= 0".')
        if stop is not None and cursor.has(stop, "and", ","):
            raise cursor.unreadable('put ";" between rules.')
        raise cursor.expected("one number")

    def _is_bare_bound(self, place: int) -> bool:
        cursor = self.cursor
        if not cursor.gap_before(place) or (cursor.has(place, "+", "-") and cursor.gap_before(place + 1)):
            return False
        return (stop := cursor.after_number(place)) is not None and self._ends_bound(stop)

    def _ends_bound(self, place: int) -> bool:
        return self.cursor.ends_rule(place) or self.cursor.has(place, *_SCOPES)

    def _scope(self) -> None:
        cursor = self.cursor

        def may_stop(place: int) -> bool:
            return self._ends_bound(place) or cursor.has(place, "and", *_ANY_SIGN)

        # A new line that starts with a name such as "Per diem" is a new rule.
        while not (cursor.ends_rule(cursor.at) and self._subject(is_goal=False)):
            if cursor.has(cursor.at, *_SCOPES) and not self.columns.labels:
                raise cursor.unreadable('"where" and "per" need the columns of a list. Name the destinations instead.')
            if self.per is None and cursor.take("per"):
                self.per = take_one(cursor, self.columns, "column", may_stop)
            elif cursor.take("where") or (self.where and cursor.take("and")):
                column = take_one(cursor, self.columns, "column", lambda place: cursor.has(place, "="))
                cursor.take("==", "=")
                values = self.vocabulary.values_in(column)
                if (found := mention(cursor, may_stop, values)) is None:
                    raise unknown(cursor, f"row whose {self.columns.labels[column]} is", values)
                cursor.at = found.stop
                self.where.append(Where(column, values.labels[values.called(found.typed)[0]]))
            else:
                return

    def _finished(self) -> str:
        if not self.cursor.ends_rule(self.cursor.at):
            raise self.cursor.unreadable(f'{quoted(self.cursor.rest())} is left over. Put ";" between rules.')
        return self._text()

    def _text(self) -> str:
        return self.cursor.typed(self.cursor.rule_start, self.cursor.at)
