"""Reading goals and rules, by recursive descent over the grammar in docs/rules.md. Nothing is ever run as code.

`sums` reads sums and scopes. A kind of input adds its own few words through a `Vocabulary`. What does not fit is
tried in the other `wordings` that people use.
"""

import contextlib
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from xlsolver.errors import InputError
from xlsolver.model.milp.rules import EachKind, GoalKind, Sign
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.cells.numbers import unread_letters
from xlsolver.tables.rules import wordings
from xlsolver.tables.rules.cursor import Cursor, RuleText, UnreadableError, lines_of, quoted_rule
from xlsolver.tables.rules.names import NEAREST, Names, offer_of_a_name
from xlsolver.tables.rules.sentences import (
    EachSentence,
    Goal,
    Measure,
    PhraseSentence,
    Sentence,
    SumSentence,
    Term,
)
from xlsolver.tables.rules.sums import ANY_SIGN, AVERAGE, SIGNS, Position, Side, SumReader, is_date
from xlsolver.tables.rules.vocabulary import (
    Mention,
    Phrase,
    Vocabulary,
    mention,
    mentions,
    only_place,
    take_one,
    unknown,
)

_Said = TypeVar("_Said", bound=Goal | Sentence | PhraseSentence)

_EACH_KINDS: dict[str, EachKind] = {"<=": "most", ">=": "least", "=": "exactly"}
_TURNED = {"<=": ">=", ">=": "<=", "=": "=", "<": ">", ">": "<"}
_MAX, _MIN = ("max", "maximise", "maximize"), ("min", "minimise", "minimize")
_OF_GROUPS: tuple[GoalKind, ...] = ("even", "largest", "smallest")
_DAY = re.compile(r"\d+([-/])\d+\1\d+")
_SPAN = re.compile(r"\d[\d.,]*%?[-–]\d[\d.,]*%?")
_COUNT, _TAKEN = Side((Term(once=True),)), Side((Term(),))


def read_sentences(limits: Any, vocabulary: Vocabulary, check_time: Callable[[], None] | None = None) -> list[Sentence]:
    """`limits` is None, a text with ";" between rules, a list of texts, or a range with a rule in each row."""
    return [it for it in read_with_phrases(limits, vocabulary, (), check_time) if not isinstance(it, PhraseSentence)]


def read_with_phrases(
    limits: Any, vocabulary: Vocabulary, phrases: Sequence[Phrase], check_time: Callable[[], None] | None = None
) -> list[Sentence | PhraseSentence]:
    def read_rule(cursor: Cursor) -> list[Sentence | PhraseSentence]:
        return _rule_or_phrase(cursor, vocabulary, phrases)

    # The wordings for rows that are taken or not would mislead where phrases say what becomes of a row.
    table = [it for it in wordings.RULES if it not in wordings.ON_ROWS] if phrases else wordings.RULES
    sentences = []
    for line in lines_of(limits, "limits"):
        cursor = Cursor(line, "limits", vocabulary.decimal_mark)
        while not cursor.is_done:
            if check_time:
                check_time()
            if not cursor.has(cursor.at, ";") or mentions(cursor, cursor.at, vocabulary.columns, vocabulary.rows):
                sentences += _in_any_wording(cursor, vocabulary, read_rule, table)
            cursor.take(";")
    return sentences


def read_goal(goal: Any, vocabulary: Vocabulary) -> Goal:
    """A blank is the goal "none"."""
    if not (lines := lines_of(goal, "goal")):
        return Goal("", (), maximises=False, kind="none")
    if len(lines) > 1:
        raise InputError('goal: give one goal, such as the heading of the column to make the most of, or "min Cost".')
    cursor = Cursor(lines[0], "goal", vocabulary.decimal_mark)
    found = _in_any_wording(cursor, vocabulary, lambda it: [_goal(it, vocabulary)], wordings.GOALS)
    if len(found) > 1 or not cursor.is_done:
        raise cursor.refusal("give one goal, and put the rest among the limits.")
    return found[0]


def _in_any_wording(
    cursor: Cursor, vocabulary: Vocabulary, read: Callable[[Cursor], list[_Said]], table: Sequence[wordings.Wording]
) -> list[_Said]:
    """The next rule as the grammar has it, or in a wording that can mean only one thing."""
    start = cursor.rule_start = cursor.at
    try:
        return read(cursor)
    except UnreadableError as error:
        failure, stop = error, cursor.end_of_rule(start)

    def read_text(text: str) -> list[_Said]:
        inner, said = Cursor(RuleText(text, {}), cursor.argument, cursor.decimal_mark), []
        with contextlib.suppress(UnreadableError, InputError):
            while not inner.is_done:
                inner.rule_start = inner.at
                said += read(inner)
                inner.take(";")
            is_as_typed = len(said) == 1 and inner.since(0) == inner.typed(0, inner.at)
            return [replace(said[0], text=typed)] if is_as_typed else said
        return []

    typed = cursor.typed(start, stop)
    for text in wordings.rewordings(typed, table, vocabulary, only_sure=True):
        if said := read_text(text):
            cursor.at = stop
            return said
    offers = wordings.offers(typed, table, vocabulary, lambda text: bool(read_text(text)))
    cursor.at, advice = failure.at, " or ".join(map(quoted_rule, offers))
    why = failure.why
    if offers:
        why = f"write {advice}." if failure.vague and NEAREST not in why else f"{why} Write {advice}."
    elif table is wordings.RULES and not vocabulary.pairs and why.startswith(f"there is no {vocabulary.name_word} "):
        forms = [quoted_rule(it) for it in wordings.examples(cursor, vocabulary) if read_text(it)]
        if forms and NEAREST not in why:
            why = f"{why.partition(' There are ')[0]} Rules with these names look like {' or '.join(forms)}."
    raise cursor.refusal(why)


def _goal(cursor: Cursor, vocabulary: Vocabulary) -> Goal:
    if not cursor.has(0, *_MAX, *_MIN):
        return _RuleParser(cursor, vocabulary).goal(maximises=None)
    if vocabulary.plain_goal:  # "max" alone is a whole goal, even beside a person called Max.
        with contextlib.suppress(UnreadableError):
            cursor.at = 1
            return _RuleParser(cursor, vocabulary).goal(maximises=cursor.has(0, *_MAX))
    as_named, cursor.at = None, 0
    with contextlib.suppress(UnreadableError, InputError):
        as_named = _RuleParser(cursor, vocabulary).goal(maximises=None)
    cursor.at = 1
    if as_named and not (
        mentions(cursor, 1, vocabulary.columns, vocabulary.rows) or cursor.has(1, "+", "-", "count", "taken")
    ):
        cursor.at = len(cursor.pieces)
        return as_named
    try:
        directed = _RuleParser(cursor, vocabulary).goal(maximises=cursor.has(0, *_MAX))
    except (UnreadableError, InputError):
        if as_named is None:
            raise
        cursor.at = len(cursor.pieces)
        return as_named
    if as_named:
        raise cursor.two_ways(f"{quoted(cursor.typed(0, 1))} may be part of a name. Put the name in [brackets].")
    return directed


def _rule_or_phrase(
    cursor: Cursor, vocabulary: Vocabulary, phrases: Sequence[Phrase]
) -> list[Sentence | PhraseSentence]:
    """If none fits, the reading that got furthest says why."""
    start, failures = cursor.at, []
    for phrase in (*phrases, None):
        cursor.at, reader = start, _RuleParser(cursor, vocabulary)
        try:
            return [reader.phrase(phrase)] if phrase else list(reader.rule())
        except UnreadableError as error:
            failures.append(error)
    raise max(reversed(failures), key=lambda error: error.at)


class _Subject(NamedTuple):
    """What a rule bounds. `side` is None for "each"."""

    side: Side | None
    text: str
    measure: Measure = "sum"


class _Bound(NamedTuple):
    sign: str
    side: Side
    text: str
    typed: str = ""  # if it is one number


class _RuleParser(SumReader):
    """Reads one rule or goal."""

    def goal(self, maximises: bool | None) -> Goal:
        """`maximises` is None if the goal starts with neither "max" nor "min"."""
        cursor, vocabulary, kind = self.cursor, self.vocabulary, self._kind_of_goal(maximises)
        is_plain = cursor.is_done or (cursor.has(cursor.at, "within", "per") and not self.subject("goal"))
        side = Side(vocabulary.plain_goal) if is_plain and vocabulary.plain_goal else self.sum("goal")
        if not side.terms:
            cursor.at = int(maximises is not None)
            raise self.unknown_name()
        self.scope()
        if kind in _OF_GROUPS and self.per is None and vocabulary.goal_per is None:
            side = self._with_last_per_for_the_goal(side)
        target = None
        if kind == "sum" and cursor.take("closest to"):
            kind, target = "closest", self._target() - side.constant
            self.scope()
        elif side.constant:
            raise cursor.unreadable("a number that is added to a goal changes no plan. Leave it out.")
        within = None
        while cursor.take("within"):  # The advice at the time limit is to add one, so the last counts.
            if cursor.after_number(cursor.at) is None:
                raise cursor.expected("a number")
            within = self.lone_number()
        if not cursor.is_done:
            self._refuse_letters()
            raise cursor.unreadable(
                f"a goal is a sum alone. Move {quoted(cursor.rest())} to the limits.",
                ";" not in cursor.text and not cursor.has(cursor.at, "<", ">", "<=", ">="),
            )
        if kind == "closest" and maximises is not None:
            raise cursor.unreadable('"closest to" takes no "max" or "min".')
        if within is not None and within < 0:
            raise cursor.refusal('"within" takes an amount or a percentage of 0 or more.')
        per = vocabulary.goal_per if self.per is None and kind in _OF_GROUPS else self.per
        if per is None and kind in _OF_GROUPS:
            raise cursor.unreadable(f'"{kind}" compares groups. Say which, with "per".')
        if per is not None and kind not in _OF_GROUPS:
            raise cursor.unreadable('"per" in a goal goes with "even", "min largest" or "max smallest".')
        is_share = within is not None and cursor.pieces[-1].key == "%"
        rises = kind == "smallest" or (kind == "sum" and maximises is not False)
        where = tuple(self.where)
        return Goal(cursor.since(0), side.terms, rises, kind, per, target or Fraction(0), within, is_share, where)

    def _kind_of_goal(self, maximises: bool | None) -> GoalKind:
        cursor = self.cursor
        if self.subject("goal"):
            return "sum"
        for kind, direction in zip(_OF_GROUPS, (None, False, True), strict=True):
            if cursor.take(kind):
                if maximises != direction:
                    raise cursor.unreadable('the goals for groups are "even", "min largest" and "max smallest".')
                return kind
        if self._measure() != "sum":
            raise cursor.unreadable(
                "a goal cannot be an average or a share. Give its sum, and fix the number taken with a rule such as "
                '"count = 5".'
            )
        return "sum"

    def _with_last_per_for_the_goal(self, side: Side) -> Side:
        """As in "min largest Hours + Setup once per Machine", which has no other "per"."""
        *others, last = side.terms
        self.per = last.once_per
        if self.per is None or (last.column is not None and self.is_charge(last, self.per)):
            return side
        return Side((*others, replace(last, once_per=None)), side.constant)

    def _target(self) -> Fraction:
        start = self.cursor.at
        if self.cursor.after_number(start) is None and not self.cursor.has(start, "("):
            raise self.cursor.expected("a number")
        if (side := self.sum("right")).terms:
            self.cursor.at = start
            raise self.cursor.expected("a number")
        return side.constant

    def phrase(self, phrase: Phrase) -> PhraseSentence:
        cursor, places, joiners = self.cursor, [], [", and", ",", "and"]
        for part, following in zip(phrase.parts, (*phrase.parts[1:], ""), strict=True):
            if isinstance(part, str):
                joiners += part.split("|")
                if not cursor.take(*part.split("|")):
                    raise cursor.expected(quoted(part.partition("|")[0]))
            elif isinstance(following, str) and following:
                places.append(self._name_before(part, following.split("|"), may_end=False))
            else:
                places.append(self._name_before(part, joiners * phrase.repeats, may_end=True))
                while phrase.repeats and not cursor.ends_rule(cursor.at) and cursor.take(*joiners):
                    places.append(self._name_before(part, joiners, may_end=True))
        return PhraseSentence(self._finished(), phrase.name, tuple(places))

    def _name_before(self, names: Names, words: Sequence[str], may_end: bool) -> int:
        cursor, start = self.cursor, self.cursor.at
        words_for = {id(self.rows): self.vocabulary.row_word, id(self.columns): self.vocabulary.column_word}
        what = words_for.get(id(names), "group")
        try:
            return take_one(
                cursor, names, what, lambda at: (may_end and cursor.ends_rule(at)) or cursor.has(at, *words)
            )
        except UnreadableError as error:
            error.at = start
            # A slip in the name still got as far as the phrase's words.
            stop = next((at for at in range(start + 1, cursor.end_of_rule(start)) if cursor.has(at, *words)), start)
            typed = cursor.typed(start, stop)
            is_unknown = typed and not names.has(typed) and not self.columns.has(typed)
            if is_unknown and (offer := offer_of_a_name(typed, [*names.labels, *names.aliases])):
                raise UnreadableError(stop, f"there is no {what} {quoted(typed)}.{offer}") from None
            raise

    def rule(self) -> list[Sentence]:
        """One rule, which for a range makes two sentences."""
        cursor, start = self.cursor, self.cursor.at
        named = self.subject("left")
        first = mention(cursor, lambda stop: cursor.has(stop, "needs", "or"), self.rows)
        if first and not (named and named.stop > first.stop):
            return [self._relation(first)]
        if not named and cursor.take("any number of each"):
            self._each_word()
            return [self._each("any")]
        if quota := self._quota():
            return [quota]
        if not named and cursor.has(start, *ANY_SIGN):
            return self._bounded(_Subject(_COUNT, ""))
        if self._starts_with_a_bound(named):
            return self._with_bound_first(self._bound("<="))
        subject = self._subject("left")
        if subject.side is not None and not subject.side.terms:
            cursor.at = start
            return self._with_bound_first(self._bound("<=", "left"))
        return self._bounded(subject)

    def _quota(self) -> SumSentence | None:
        """As in "20 per column"."""
        cursor, start = self.cursor, self.cursor.at
        if self.vocabulary.groupings and (stop := cursor.after_number(start)) and cursor.has(stop, "per"):
            bound = self._bound("=")
            self.scope()
            if cursor.ends_rule(cursor.at) and self.per in self.vocabulary.groupings.values():
                return self._sum_sentence(self._finished(), _Subject(_TAKEN, ""), bound)
            cursor.at, self.per, self.where = start, None, []
        return None

    def _starts_with_a_bound(self, named: Mention | None) -> bool:
        """Whether a number comes first. It may also be a name, as the ID 1 is in "1 <= count <= 2"."""
        cursor, start = self.cursor, self.cursor.at
        if (stop := cursor.after_number(start)) is None or (named and named.stop != stop):
            return False
        if (place := cursor.after(stop, *ANY_SIGN)) is None or cursor.has(stop, "between"):
            return False
        if (last := cursor.after_number(place)) is not None and self.ends_bound(last):
            return False
        if not named:
            return True
        cursor.at, trial = place, _RuleParser(cursor, self.vocabulary)
        try:
            side = trial._subject("right").side
            trial.scope()
            if not cursor.ends_rule(cursor.at) and cursor.has(cursor.at, *ANY_SIGN):
                return True
        except UnreadableError:
            return False
        finally:
            cursor.at = start
        if side is not None and not side.terms:
            return False
        if side is None or not (self.columns.has(named.typed) or any(it.row is not None for it in side.terms)):
            return True
        raise cursor.two_ways(f"write [{named.typed}] for the name, or put the number last.")

    def _subject(self, position: Position) -> _Subject:
        cursor, start = self.cursor, self.cursor.at
        named = self.subject(position)
        if self.takes_word("each", named):
            self.per = self.grouping_word()
            if self.per is None:
                self._each_word()
            return _Subject(None if self.per is None else _TAKEN, cursor.since(start))
        measure = "sum" if named else self._measure()
        self.averages = int(measure == "average")
        side = self.sum(position if measure == "sum" else "left")
        if measure != "sum" and not side.terms:
            cursor.at = start
            raise self.unknown_name()
        return _Subject(side, cursor.since(start), measure)

    def _each_word(self) -> None:
        if self.vocabulary.each_word:
            self.cursor.take(self.vocabulary.each_word)

    def _measure(self) -> Measure:
        if self.cursor.take(*AVERAGE):
            return "average"
        return "share" if self.cursor.take("share of") else "sum"

    def _bounded(self, subject: _Subject) -> list[Sentence]:
        """The rest of a rule that starts with what it bounds."""
        cursor = self.cursor
        if subject.side is None and cursor.take("in fractions"):
            return [self._each("fractions")]
        if subject.side is None and cursor.take("in steps of"):
            return [self._each("step", self._figure("="))]
        read_bound = self._figure if subject.side is None else self._bound
        early = self.scope()
        if cursor.take("between"):
            bounds = [read_bound(">=")]
            if not cursor.take("and"):
                raise cursor.expected('"and"')
            bounds.append(read_bound("<="))
            return self._range(subject, bounds, early + self.scope())
        start, sign = cursor.at, self._sign()
        is_bare = (stop := cursor.after_number(start)) is not None and self.ends_bound(stop)
        if sign is None and not is_bare and subject.side is not None:
            self._refuse_letters(stop)
            raise cursor.expected("a comparison with a number")
        if subject.side is not None and sign and not early and self._is_middle_of_a_range():
            cursor.at = cursor.rule_start
            return self._with_bound_first(self._bound("<=", "left"))
        averages, bound = self.averages, read_bound(sign or "<=")
        if subject.side and self.averages > averages:  # Both are over the same quantities, so they can be subtracted.
            difference = (*subject.side.terms, *bound.side.times(-1).terms)
            subject = subject._replace(side=subject.side._replace(terms=difference))
            bound = bound._replace(side=Side(constant=bound.side.constant))
        sides = (subject.side or Side(), bound.side)
        if cursor.has(start, "=>") and all(len(it.terms) == 1 and it.terms[0].row is not None for it in sides):
            raise cursor.two_ways(f'write "{subject.text} needs {bound.text}" or "{subject.text} >= {bound.text}".')
        if subject.side is None and cursor.take("or none"):
            if bound.sign != ">=":
                raise cursor.unreadable('"or none" goes with a least quantity, as in "each >= 5 or none".')
            return [self._each("or_none", bound)]
        if early.lower().startswith(" where") and bound.side.terms and self.per is None:
            raise cursor.unreadable(
                'a "where" holds for both sides of a rule, so it goes at the end. To compare two sets of rows, give '
                "each a column of its own."
            )
        self.scope()
        return [self._sentence(self._finished(), subject, bound)]

    def _is_middle_of_a_range(self) -> bool:
        """As "taken" is in "Least <= taken <= Most per From"."""
        cursor, start = self.cursor, self.cursor.at
        if (stop := cursor.after_number(start)) is not None and self.ends_bound(stop):
            return False
        try:
            side = _RuleParser(cursor, self.vocabulary)._subject("right").side
            return side is None or (bool(side.terms) and not cursor.ends_rule(cursor.at) and bool(self._sign()))
        except (UnreadableError, InputError):
            return False
        finally:
            cursor.at = start

    def _with_bound_first(self, first: _Bound) -> list[Sentence]:
        cursor = self.cursor
        if cursor.ends_rule(cursor.at):
            raise cursor.unreadable(f'a number alone says nothing. Name what it is for, as in "Cost <= {first.text}".')
        if (sign := self._sign()) is None:
            cursor.at = cursor.rule_start
            raise self.unknown_name()
        subject = self._subject("left")
        if subject.side is not None and not subject.side.terms:
            cursor.at = cursor.rule_start  # What stands before the sign was meant for a name, such as a year.
            raise self.unknown_name()
        bounds, scope = [first._replace(sign=_TURNED[sign])], self.scope()
        if not cursor.ends_rule(cursor.at) and (second := self._sign()):
            if second[0] != sign[0] or sign == "=":
                raise cursor.unreadable('the signs of a range must point one way, as in "300 <= Cost <= 900".')
            is_figure = subject.side is None and cursor.after_number(cursor.at) is None
            bounds.append(self._figure(second) if is_figure else self._bound(second))
            scope += self.scope()
        return self._range(subject, bounds, scope)

    def _range(self, subject: _Subject, bounds: Sequence[_Bound], scope: str) -> list[Sentence]:
        """Each sentence gets a text in the usual order, so that it can be shown and read again on its own."""
        self._finished()
        sentences = []
        for bound in bounds:
            start = f"{subject.text} {bound.sign}" if subject.text else SIGNS[_or_equal(bound.sign)][-1]
            sentences.append(self._sentence(f"{start} {bound.text}{scope}", subject, bound))
        return sentences

    def _sign(self) -> str | None:
        cursor = self.cursor
        if cursor.has(cursor.at, "<>", "!="):
            raise cursor.unreadable("a sum cannot be held apart from one number. Use <=, >= or =.")
        signs = (*SIGNS.items(), ("<", ("<",)), (">", (">",)))
        return next((sign for sign, spellings in signs if cursor.take(*spellings)), None)

    def _bound(self, sign: str, position: Position = "right") -> _Bound:
        cursor, start = self.cursor, self.cursor.at
        if cursor.ends_rule(start) and cursor.after_number(start) is None and start > cursor.rule_start:
            raise cursor.expected("a number")
        stop = cursor.after_number(start)
        if start == cursor.rule_start and position == "right":
            side = Side(constant=self.lone_number())
        else:
            side = self.sum(position)
        if not side.terms:
            self._refuse_false_arithmetic(cursor.typed(start, cursor.at), side.constant)
        return _Bound(sign, side, cursor.since(start), cursor.typed(start, stop) if stop == cursor.at else "")

    def _refuse_false_arithmetic(self, typed: str, number: Fraction) -> None:
        """A date, or a range such as 2-3, would pass for a subtraction."""
        is_day = bool(_DAY.fullmatch(typed)) and is_date(typed)
        if is_day or (_SPAN.fullmatch(typed) and number < 0):
            what = 'a date, which only a "where" can test' if is_day else "a range"
            raise self.cursor.unreadable(f"{typed} looks like {what}. For arithmetic, put spaces around the signs.")

    def _refuse_letters(self, place: int | None = None) -> None:
        """After a number, such as the "m" of "2m", which may be millions, thousands or metres."""
        cursor = self.cursor
        place = cursor.at if place is None else place
        if cursor.ends_rule(place) or not cursor.pieces[place - 1].key[0].isdigit():
            return
        stop, is_apart = place + 1, bool(cursor.gap_before(place))
        while not cursor.ends_rule(stop) and not cursor.gap_before(stop):
            stop += 1
        typed = cursor.typed(place - 1, stop)
        if (not is_apart or self.ends_bound(stop)) and (why := unread_letters(typed)):
            raise cursor.unreadable(f"in {quoted(typed)}, {why}", vague=is_apart)

    def _figure(self, sign: str) -> _Bound:
        """The bound of "each", which is a column or a number."""
        cursor, start = self.cursor, self.cursor.at
        found = mention(cursor, lambda at: self.ends_bound(at) or cursor.has(at, "or none", "and"), self.columns)
        if found and self.vocabulary.pairs and cursor.after_number(start) == found.stop:
            found = None
        if not found:
            if cursor.after_number(start) is None and not cursor.has(start, "(") and not self.subject("right"):
                raise unknown(cursor, "number or column" if self.columns.labels else "number", self.columns)
            return self._bound(sign)
        if not found.is_bracketed and cursor.after_number(start) == found.stop:
            raise cursor.two_ways(f"write [{found.typed}] for the column, or +{found.typed} for the number.")
        column = only_place(cursor, found, self.columns, "column")
        return _Bound(sign, Side((Term(column=column),)), cursor.since(start))

    def _each(self, kind: EachKind, bound: _Bound | None = None) -> EachSentence:
        self.scope()
        return self._each_sentence(self._finished(), kind, bound or _Bound("=", Side(), ""))

    def _each_sentence(self, text: str, kind: EachKind, bound: _Bound) -> EachSentence:
        cursor, (terms, number) = self.cursor, bound.side
        if self.per is not None:
            raise cursor.unreadable('"each" is for single rows. For a group, write "taken" in its place.')
        if terms and (number or terms != (Term(column=terms[0].column),) or terms[0].column is None):
            raise cursor.unreadable('"each" takes a number or one column, with no arithmetic.')
        if kind == "step" and not terms and number <= 0:
            raise cursor.unreadable("a step must be above 0.")
        column = terms[0].column if terms else None
        return EachSentence(text, kind, column, self._as_double(number), tuple(self.where), bound.typed)

    def _sentence(self, text: str, subject: _Subject, bound: _Bound) -> Sentence:
        if bound.sign in ("<", ">"):
            if subject.side != _COUNT or subject.measure != "sum" or bound.side.terms:
                raise self.cursor.unreadable("a bound may always be reached. Use <=, >= or =.")
            number = bound.side.constant
            whole = math.ceil(number) - 1 if bound.sign == "<" else math.floor(number) + 1
            bound = _Bound(f"{bound.sign}=", Side(constant=Fraction(whole)), "")
        if subject.side is None:
            return self._each_sentence(text, _EACH_KINDS[bound.sign], bound)
        return self._sum_sentence(text, subject, bound)

    def _sum_sentence(self, text: str, subject: _Subject, bound: _Bound) -> SumSentence:
        cursor, left, right, sign = self.cursor, subject.side or _TAKEN, bound.side, _or_equal(bound.sign)
        if self.per is not None and right in (_COUNT, _TAKEN) and all(term.is_plain_column for term in left.terms):
            left, right, sign = right, left, _or_equal(_TURNED[sign])  # "Supply >= taken per From"
        for name in self.numbers_as_names:
            if right.terms and all(it.row is None for it in right.terms) and not self.columns.has(name):
                raise cursor.two_ways(f"write [{name}] for the name, or put the numbers last.")
        columns = tuple(term for term in right.terms if term.is_plain_column)
        moved = [replace(it, factor=-it.factor, was_on_the_right=True) for it in right.terms if not it.is_plain_column]
        if subject.measure != "sum" and (moved or (columns and self.per is None) or left.constant):
            raise cursor.unreadable("an average or a share is compared with a number.")
        self._as_double(number := right.constant - left.constant)
        where, measure = tuple(self.where), subject.measure
        return SumSentence(text, (*left.terms, *moved), sign, number, where, self.per, columns, measure, bound.typed)

    def _as_double(self, number: Fraction) -> float:
        try:
            return float(number)
        except OverflowError:
            raise self.cursor.refusal("its bound is too large for a cell to hold.") from None

    def _relation(self, first: Mention) -> SumSentence:
        cursor, what = self.cursor, self.vocabulary.row_word
        rows = [only_place(cursor, first, self.rows, what)]
        if needs := cursor.take("needs"):
            rows.append(take_one(cursor, self.rows, what, cursor.ends_rule))
        while not needs and cursor.take("or"):
            rows.append(take_one(cursor, self.rows, what, lambda at: cursor.ends_rule(at) or cursor.has(at, "or")))
        if len(set(rows)) < len(rows):
            raise cursor.unreadable(f"it names one {what} twice.")
        terms = tuple(Term(Fraction(-1 if needs and row != rows[0] else 1), row=row, once=True) for row in rows)
        return SumSentence(self._finished(), terms, "<=", Fraction(not needs))

    def _finished(self) -> str:
        cursor = self.cursor
        if not cursor.ends_rule(cursor.at):
            self._refuse_letters()
            raise cursor.unreadable(f'{quoted(cursor.rest())} is left over. Put ";" between rules.', vague=True)
        return cursor.since(cursor.rule_start)


def _or_equal(sign: str) -> Sign:
    return "<=" if sign[0] == "<" else ">=" if sign[0] == ">" else "="
