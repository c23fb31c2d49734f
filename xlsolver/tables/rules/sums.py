"""The parts that goals and rules are made of: a sum, and the "where" and "per" that say which rows it is over.

Both are read by recursive descent. A name may hold spaces, signs and the grammar's own words, so there is no separate
step that cuts the text into tokens: at each place, the longest name after which the rule can go on is meant, and a
word of the grammar only where no name fits.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Literal, NamedTuple

from xlsolver.errors import InputError
from xlsolver.model.milp.exact import exact
from xlsolver.model.milp.rules import Sign
from xlsolver.tables.cells.dates import read_date
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.rules.cursor import Cursor, UnreadableError
from xlsolver.tables.rules.names import Names, key_of, nearest
from xlsolver.tables.rules.sentences import Comparison, Term, Where
from xlsolver.tables.rules.vocabulary import (
    Mention,
    Vocabulary,
    choices,
    mention,
    mentions,
    only_place,
    take_one,
    unknown,
)

# A bare number is first of all a name on the left of a rule and in a goal, and a number on the right.
Position = Literal["left", "right", "goal"]

SIGNS: dict[Sign, tuple[str, ...]] = {
    "<=": ("<=", "=<", "at most"),
    ">=": (">=", "=>", "at least"),
    "=": ("==", "=", "exactly"),
}
ANY_SIGN = (*(spelling for spellings in SIGNS.values() for spelling in spellings), "<", ">", "<>", "between")
SCOPES = ("where", "per")
ENDS_OF_A_GOAL = ("closest to", "within")
AVERAGE = ("average of", "average", "avg", "mean of", "mean")
MEANINGS = {"count": "the number taken", "taken": "the quantities added up", "each": "every quantity"}

_AFTER_A_NAME = ("+", "-", "*", "/", ")", "once", *ANY_SIGN, *SCOPES)
_COMPARISONS: dict[Comparison, tuple[str, ...]] = {
    "<>": ("<>", "!=", "is not", "not in", "not"),
    "<=": (*SIGNS["<="], "is at most", "on or before"),
    ">=": (*SIGNS[">="], "is at least", "on or after"),
    "<": ("<", "is under", "is below", "is before", "under", "below", "before"),
    ">": (">", "is over", "is above", "is after", "over", "above", "after"),
    "=": ("==", "=", "is", "in"),
}
_ANY_COMPARISON = ("between", *(spelling for spellings in _COMPARISONS.values() for spelling in spellings))
_YES_AND_NO = (
    {"yes", "y", "true", "x", "ja", "j", "oui", "si", "sí", "sim", "wahr", "vrai", "1", "✓", "✔"},
    {"no", "n", "false", "nein", "non", "não", "nee", "falsch", "faux", "0"},
)
_ONE_COLUMN_FOR_OR = (
    '"or" joins values of one column, as in "where Pos = GK or DEF". For anything more, mark the rows in a new column.'
)
_DEEPEST = 20
# Past these, products leave the range of a double.
_LARGEST_FACTOR, _SMALLEST_FACTOR = 10**100, Fraction(1, 10**100)


class Side(NamedTuple):
    """A sum of terms, plus a number."""

    terms: tuple[Term, ...] = ()
    constant: Fraction = Fraction(0)

    def times(self, factor: Fraction | int) -> "Side":
        return Side(tuple(replace(term, factor=term.factor * factor) for term in self.terms), self.constant * factor)


class SumReader:
    """Reads within one rule or goal, and keeps its `where` and `per`."""

    def __init__(self, cursor: Cursor, vocabulary: Vocabulary) -> None:
        self.cursor, self.vocabulary = cursor, vocabulary
        self.rows, self.columns = vocabulary.rows, vocabulary.columns
        self.where: list[Where] = []
        self.per: int | None = None
        self.numbers_as_names: list[str] = []
        self.averages = 0  # how often the word has stood so far, in a rule that starts with it
        self._depth = 0

    def sum(self, position: Position) -> Side:
        cursor, start = self.cursor, self.cursor.at
        if position == "right" and (stop := cursor.after_number(start)) is not None and self.ends_bound(stop):
            return Side(constant=self.lone_number())
        terms, constant, strays = list[Term](), Fraction(0), list[int]()
        while True:
            is_joined = cursor.at > start or not self.subject(position)
            sign = -1 if is_joined and cursor.take("-") else 1
            if sign > 0 and not (is_joined and cursor.take("+")) and cursor.at > start:
                break
            place = cursor.at
            part = self._product(position).times(sign)
            if abs(constant) > 1 and not part.terms and self._is_lone_percentage(place):
                raise cursor.two_ways("a percentage is a plain number here. To add 10% of 500, write 500 * 1.1.")
            terms, constant = [*terms, *part.terms], constant + part.constant
            strays += [place] * (not part.terms)
            if cursor.ends_rule(cursor.at) if position == "right" else self._is_bare_bound(cursor.at, position):
                break
        if strays and terms and position != "right" and self.numbers_as_names:
            cursor.at = strays[0]  # Among names such as 1 and 2, a 7 is a name too.
            raise self.unknown_name()
        if any(it.factor and not _SMALLEST_FACTOR <= abs(it.factor) <= _LARGEST_FACTOR for it in terms):
            raise cursor.refusal("a name can be multiplied only by a number between 1e-100 and 1e100.")
        return Side(tuple(terms), constant)

    def _is_lone_percentage(self, start: int) -> bool:
        cursor = self.cursor
        return cursor.after_number(start) == cursor.at and cursor.pieces[cursor.at - 1].key == "%"

    def lone_number(self) -> Fraction:
        return exact(self.cursor.number() or 0)

    def _product(self, position: Position) -> Side:
        cursor, start = self.cursor, self.cursor.at
        stop = cursor.after_number(start)
        product = self._factor(position, position == "right" or (stop is not None and cursor.has(stop, "*")))
        while not (position == "right" and cursor.ends_rule(cursor.at)):
            is_percentage = not product.terms and cursor.pieces[cursor.at - 1].key == "%"
            if not (divides := cursor.take("/")) and not cursor.take("*", *["of"] * is_percentage):
                break
            middle = cursor.at
            other = self._factor(position, position == "right" or divides or bool(product.terms))
            if other.terms and divides:
                top, bottom = cursor.typed(start, middle - 1), cursor.typed(middle, cursor.at)
                raise cursor.unreadable(
                    f'a goal cannot divide by a sum. Write the goal "{top}" with a limit such as "{bottom} <= 100", '
                    "or work the ratio out for each row in a new column."
                    if position == "goal"
                    else f'a bound on a ratio is multiplied out, as in "{top} >= 0.5 * {bottom}".',
                    vague=True,
                )
            if other.terms and product.terms:
                raise cursor.unreadable("only a number can multiply a name. Work the product out in a new column.")
            if divides and not other.constant:
                raise cursor.refusal("it divides by 0.")
            if other.terms:
                product = other.times(product.constant)
            else:
                product = product.times(1 / other.constant if divides else other.constant)
            sizes = (product.constant, *(term.factor for term in product.terms))
            if any(max(map(abs, size.as_integer_ratio())).bit_length() > 1000 for size in sizes):
                raise cursor.refusal("its numbers are too large or too small to work with.")
        return self._counted_once(product, position) if product.terms and cursor.take("once") else product

    def _counted_once(self, product: Side, position: Position) -> Side:
        cursor, start, per = self.cursor, self.cursor.at, None
        if not cursor.ends_rule(start) and cursor.take("per"):
            per = self._grouping(_AFTER_A_NAME + ENDS_OF_A_GOAL)
            # Just before the sign, "per" may also be the whole rule's: "Cost once per Team <= 9".
            is_last = position == "left" and not cursor.has(cursor.at, "+", "-", ")")
            if is_last and not all(self.is_charge(term, per) for term in product.terms):
                cursor.at, per = start, None
        return Side(tuple(replace(term, once=True, once_per=per) for term in product.terms), product.constant)

    def is_charge(self, term: Term, per: int) -> bool:
        """Whether the term could be counted once for each of these groups."""
        return term.once if term.column is None else self.vocabulary.is_one_per_group(term.column, per)

    def _factor(self, position: Position, prefers_number: bool) -> Side:
        cursor, start = self.cursor, self.cursor.at
        stop, named = cursor.after_number(start), self.subject(position)
        prefers_number &= not self.vocabulary.pairs
        if named and named.stop == stop and named.typed[-1].isalpha():  # A race called "5k".
            prefers_number = False
        if stop is not None and (not named or (prefers_number and named.stop <= stop)):
            return Side(constant=self._number(position, named if named and named.stop == stop else None))
        if self.takes_word("count", named):
            return Side((Term(once=True),))
        if self.takes_word("taken", named):
            return Side((Term(),))
        if named:
            self.numbers_as_names += [named.typed] * (named.stop == stop and not self.vocabulary.pairs)
            return Side((self._named_term(named, position),))
        for word, term in self.vocabulary.words.items():
            if cursor.take(f"{word}()", word):
                return Side((term,))
        if term_of_a_kind := self._term_of_a_kind(position):
            return Side((term_of_a_kind,))
        is_total = cursor.take("sum of", "total of", "sum", "total")
        if not is_total and self.averages and cursor.take(*AVERAGE):
            is_total, self.averages = True, self.averages + 1
        if not is_total and not cursor.has(start, "("):
            raise self.unknown_name()
        if (depth := self._depth) == _DEEPEST:
            raise cursor.refusal("it has too many brackets within brackets.")
        self._depth += 1
        if not is_total and cursor.take("("):
            inner = self.sum(position)
            if not cursor.take(")"):
                raise cursor.expected('a ")"')
        elif not (inner := self._factor(position, prefers_number=False)).terms:
            cursor.at = start
            raise self.unknown_name()
        self._depth = depth
        return inner

    def _number(self, position: Position, named: Mention | None) -> Fraction:
        cursor, start = self.cursor, self.cursor.at
        number = self.lone_number()
        typed, is_right = cursor.typed(start, cursor.at), position == "right"
        is_factor = cursor.has(max(start - 1, 0), "*") or cursor.has(cursor.at, "*", *ANY_SIGN)
        if number < 0 and typed.startswith("(") and "-" not in typed and (is_right or not is_factor):
            raise cursor.two_ways(f"{typed} may be a negative number. Write it without the brackets.")
        # In "3 <= 2 * 4" or "2026 <= 1.1 * 2025", a name may well be meant. The first of a product is none.
        may_be_name = named and (self.numbers_as_names or self.columns.has(typed))
        if is_right and may_be_name and not cursor.has(cursor.at, "*", "/"):
            raise cursor.two_ways(f"{typed} is a number and a name. Write [{typed}] for the name, or one number.")
        return number

    def _named_term(self, named: Mention, position: Position) -> Term:
        cursor, vocabulary = self.cursor, self.vocabulary
        as_column, as_row = self.columns.called(named.typed), self.rows.called(named.typed)
        if vocabulary.pairs and cursor.has(named.stop, "to"):
            cursor.at = named.stop + 1
            if (second := self.subject(position, numbers_too=True)) is None:
                raise self.unknown_name()
            cursor.at = second.stop
            return Term(column=as_column[0], to=self.columns.called(second.typed)[-1])
        if vocabulary.pairs and len(as_column) == 2:
            cursor.at = named.stop
            return Term(column=as_column[0], is_either=True)
        if as_column and as_row:
            name = named.typed
            raise cursor.two_ways(f"{quoted(name)} names a column and a row. Write column [{name}] or row [{name}].")
        if as_column:
            return Term(column=only_place(cursor, named, self.columns, vocabulary.column_word))
        return Term(row=only_place(cursor, named, self.rows, vocabulary.row_word))

    def _term_of_a_kind(self, position: Position) -> Term | None:
        """A name after "column" or "row"."""
        cursor, start, pairs = self.cursor, self.cursor.at, self.vocabulary.pairs
        if (is_column := cursor.take("column")) or cursor.take("row"):
            names, what = (self.columns, "column") if is_column else (self.columns if pairs else self.rows, "row")
            if pairs and (named := self.subject(position, numbers_too=True)):
                cursor.at = named.stop
                return Term(column=names.called(named.typed)[-is_column])
            if cursor.has(cursor.at, "["):
                place = take_one(cursor, names, what, lambda _: True)
                return Term(column=place) if is_column else Term(row=place)
        cursor.at = start
        return None

    def unknown_name(self) -> UnreadableError:
        cursor, words = self.cursor, ("count", "taken", *self.vocabulary.words)
        after = cursor.after(cursor.at, *AVERAGE, "share of")
        if after and cursor.at > cursor.rule_start and mentions(cursor, after, self.columns, self.rows):
            return cursor.unreadable("an average or a share comes first in a rule, and is compared with a number.")
        return unknown(cursor, self.vocabulary.name_word, self.columns, self.rows, words=words)

    def subject(self, position: Position, numbers_too: bool = False) -> Mention | None:
        """The column or row that a term here would name. In a grid, a bare number is one only where it must be."""
        cursor = self.cursor
        found = mentions(cursor, cursor.at, self.columns, self.rows)
        if self.vocabulary.pairs and not numbers_too:
            found = [it for it in found if it.stop != cursor.after_number(cursor.at) or cursor.has(it.stop, "to")]
        if not found:
            return None
        followers = (
            *_AFTER_A_NAME,
            *{"left": (), "right": ("and",), "goal": ENDS_OF_A_GOAL}[position],
            *["to"] * self.vocabulary.pairs,
        )
        for it in found:
            if cursor.has(it.stop, *followers) or (position != "left" and cursor.ends_rule(it.stop)):
                return it
            # "Year 1", with its bound left out, must not pass for a year of at most 1.
            if it is found[0] and self._is_bare_bound(it.stop, position):
                return it
        ending = [it for it in found[:1] if cursor.ends_rule(it.stop)]
        return (
            ending[0] if ending and not mention(cursor, lambda at: cursor.has(at, "needs", "or"), self.rows) else None
        )

    def takes_word(self, word: str, named: Mention | None) -> bool:
        """Whether this word of the rules comes next, rather than a name that begins with it."""
        cursor = self.cursor
        if cursor.take(f"{word}()"):
            return True
        if (stop := cursor.after(cursor.at, word)) is None or (named and named.stop > stop):
            return False
        if named and named.stop == stop:
            raise cursor.two_ways(f"write [{named.typed}] for the name, or {word}() for {MEANINGS[word]}.")
        return cursor.take(word)

    def _is_bare_bound(self, place: int, position: Position) -> bool:
        cursor = self.cursor
        if position != "left" or not cursor.gap_before(place):
            return False
        if cursor.has(place, "+", "-") and cursor.gap_before(place + 1):
            return False
        return (stop := cursor.after_number(place)) is not None and self.ends_bound(stop)

    def ends_bound(self, place: int) -> bool:
        return self.cursor.ends_rule(place) or self.cursor.has(place, *SCOPES)

    def scope(self) -> str:
        """Reads any "where" and "per" that come next. Gives their text, with a space before it."""
        cursor, start = self.cursor, self.cursor.at
        # A new line that starts with a name such as "Per diem" is a new rule.
        while cursor.has(cursor.at, *SCOPES, "and") and not (cursor.ends_rule(cursor.at) and self.subject("left")):
            if cursor.has(cursor.at, *SCOPES) and not self.columns.labels:
                raise cursor.unreadable('"where" and "per" need the columns of a list. Name the destinations instead.')
            if self.per is None and cursor.take("per"):
                self.per = self._grouping(("and", *ANY_SIGN, *ENDS_OF_A_GOAL))
            elif self._is_second_grouping():
                raise cursor.unreadable(
                    '"per" takes one column. For each pair of values, join the two in a new column.'
                )
            elif cursor.take("where") or (self.where and cursor.take("and")):
                self._condition()
            else:
                break
        return f" {cursor.since(start)}".rstrip()

    def _is_second_grouping(self) -> bool:
        cursor = self.cursor
        after = cursor.after(cursor.at, "per", "and") if self.per is not None else None
        return after is not None and any(self.ends_bound(it.stop) for it in mentions(cursor, after, self.columns))

    def _grouping(self, followers: tuple[str, ...]) -> int:
        cursor, vocabulary = self.cursor, self.vocabulary
        columns = self.columns if vocabulary.values_in else Names(())
        if found := mention(cursor, lambda at: self.ends_bound(at) or cursor.has(at, *followers), columns):
            return only_place(cursor, found, columns, "column")
        if (column := self.grouping_word()) is not None:
            return column
        if not vocabulary.values_in:
            raise cursor.expected(" or ".join(map(quoted, vocabulary.groupings)))
        raise unknown(cursor, "column", columns, words=tuple(vocabulary.groupings))

    def grouping_word(self) -> int | None:
        groupings = self.vocabulary.groupings.items()
        return next((column for word, column in groupings if self.cursor.take(f"{word}()", word)), None)

    def _condition(self) -> None:
        cursor, values_in = self.cursor, self.vocabulary.values_in
        if values_in is None:
            raise cursor.unreadable('"where" needs the columns of a list. Name the rows or columns instead.')
        # With columns "Made" and "Made in", "Made in = X" is about the second, and so is the longest that fits.
        column = take_one(cursor, self.columns, "column", lambda place: cursor.has(place, *_ANY_COMPARISON))
        labels = values_in(column)
        if cursor.take("is between", "between"):
            low = self._value(column, labels, is_ordered=True)
            if not cursor.take("and"):
                raise cursor.expected('"and"')
            self.where += [Where(column, (low,), ">="), Where(column, (self._value(column, labels, True),), "<=")]
            return
        comparison = next(it for it, spellings in _COMPARISONS.items() if self._takes_comparison(spellings, labels))
        if comparison not in ("=", "<>"):
            self.where.append(Where(column, (self._value(column, labels, is_ordered=True),), comparison))
            if not cursor.ends_rule(cursor.at) and cursor.has(cursor.at, "or") and not cursor.has(cursor.at, "or none"):
                raise cursor.unreadable(_ONE_COLUMN_FOR_OR)
            return
        is_bracketed = not mentions(cursor, cursor.at, labels) and cursor.take("(")
        values = [self._value(column, labels, is_ordered=False)]
        while not cursor.ends_rule(cursor.at) and cursor.take(", or", "or", ","):
            again = mention(cursor, lambda place: cursor.has(place, *_ANY_COMPARISON), self.columns)
            if again and not mention(cursor, self._ends_value, labels):
                if self.columns.called(again.typed) != [column] or comparison != "=" or not cursor.has(again.stop, "="):
                    raise cursor.unreadable(_ONE_COLUMN_FOR_OR)
                cursor.at = again.stop + 1
            values.append(self._value(column, labels, is_ordered=False))
        if is_bracketed and not cursor.take(")"):
            raise cursor.expected('a ")"')
        self.where.append(Where(column, tuple(values), comparison))

    def _takes_comparison(self, spellings: tuple[str, ...], labels: Names) -> bool:
        """In "Status is Not started" and "Band = <5", the value holds what looks like more of the comparison."""
        cursor = self.cursor
        plain = cursor.after(cursor.at, "==", "=", "is")
        is_value_next = plain is not None and any(self._ends_value(it.stop) for it in mentions(cursor, plain, labels))
        return ("=" in spellings or not is_value_next) and cursor.take(*spellings)

    def _ends_value(self, place: int) -> bool:
        return self.ends_bound(place) or self.cursor.has(place, "and", "or", ",", ")", *ANY_SIGN, *ENDS_OF_A_GOAL)

    def _value(self, column: int, labels: Names, is_ordered: bool) -> str | float:
        cursor, start = self.cursor, self.cursor.at
        found, stop = mention(cursor, self._ends_value, labels), cursor.after_number(start)
        is_number = stop is not None and self._ends_value(stop)
        if found and not (is_ordered and is_number and found.stop == stop):
            cursor.at = found.stop
            return labels.labels[labels.called(found.typed)[0]]
        for end, typed in cursor.spans(start, len("September 30, 2025")):
            if is_date(bare := typed.strip("\"'")) and self._ends_value(end):
                cursor.at = end
                return bare
        if is_number:
            return cursor.number() or 0.0
        if cursor.ends_rule(start):
            raise cursor.expected("a value")
        while not self._ends_value(cursor.at) or cursor.at == start:
            cursor.at += 1
        typed = cursor.typed(start, cursor.at).strip("[]\"'")
        if key_of(typed) in ("", "blank", "empty") and not is_ordered:
            return ""
        if self.columns.has(typed):
            raise cursor.unreadable('"where" compares a column with a value. Compare two columns in a new column.')
        if _may_be_absent(typed, labels) or (is_ordered and not self.vocabulary.holds_figures(column)):
            return typed
        heading = self.columns.labels[column]
        raise cursor.unreadable(
            lambda: f"there is no row whose {heading} is {quoted(typed)}.{choices(typed, [labels])}", vague=True
        )


def _may_be_absent(typed: str, labels: Names) -> bool:
    """Whether a value that no row has is one that rows could get, rather than a slip, which would go unnoticed."""
    key, keys = key_of(typed), labels.places.keys()
    for words, opposites in (_YES_AND_NO, _YES_AND_NO[::-1]):
        if key in words:
            return not keys or (words.isdisjoint(keys) and not opposites.isdisjoint(keys))
    return len(keys) <= 1 and nearest(typed, keys) is None


def is_date(text: str) -> bool:
    """Also if its day and month may be either way round."""
    try:
        return read_date(text) is not None
    except InputError:
        return True
