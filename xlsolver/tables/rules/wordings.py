"""Other ways in which people put a goal or a rule, each with what it comes to in the grammar.

They are tried only on what the grammar cannot read, so a user's own names always win. A wording that is `sure` can
mean only one thing, and is read. Any other is only offered, in the message. Either way the result must pass the
grammar, so no advice is given that would be refused in its turn.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from xlsolver.tables.rules.cursor import Cursor
from xlsolver.tables.rules.names import Names, key_of, nearest
from xlsolver.tables.rules.vocabulary import Vocabulary, mentions

_LONGEST_REWORDED = 300
_MOST_TRIED = 200
_MOST_STEPS = 4
_MOST_OFFERED = 2
_MOST_WORDS = 30

_NUMBER_WORDS = "zero|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve"
_THINGS = ("item", "row", "thing")
_FIGURE = r"[-$€£]? ?\d(?:[\d.,]*\d)?(?: ?%|k\b)?"
_SIGN = r"<=|>=|=<|=>|==|=|≤|≥|at most|at least|exactly"
_MUST = r"(?:must|should|shall|has to|have to|needs? to|is to)"
_MAY = rf"(?:{_MUST}|may|can)"
_MUST_NOT = r"(?:(?:must|should|shall|may|can|does|do|is|are) ?(?:not|never|n['’]t)|can['’]t|not to|not|never)"
_TAKE = r"(?:include|take|choose|select|pick|use|keep|buy|do|have|fund|force|require|lock)"
_TAKEN = r"(?:included|taken|chosen|selected|picked|used|kept|bought|done|funded|in(?: the \w+)?)"
_LEAVE = r"(?:exclude|drop|omit|skip|remove|ban|avoid|leave out|without|no|not|never|none of|neither)"
_LEFT = r"(?:excluded|dropped|omitted|left out|out|unavailable|injured|banned)"
_EACH = r"(?:(?:each|every|any)(?: one| single)?|a single|the same|one|1)"
_NEEDS = r"(?:needs?|requires?|depends on|implies|only if|only with)"
_IF_TAKEN = rf"(?: (?:is|{_MUST} be) {_TAKEN})?"
_SCOPE = r"(?P<scope>(?: (?:where|per) .+)?)"
_BETWEEN_NAMES = re.compile(r" ?, ?(?:and |or )?| (?:and|or|nor|&) ", re.IGNORECASE)
_SIGN_OF = {"at most": "<=", "≤": "<=", "=<": "<=", "at least": ">=", "≥": ">=", "=>": ">=", "exactly": "=", "==": "="}
_OPPOSITE = {"<=": ">", ">=": "<", "=": "<>", "<": ">=", ">": "<="}


class _Match:
    """The parts of a wording that was found, and the table's names that they may be."""

    def __init__(self, found: re.Match[str], vocabulary: Vocabulary, only_sure: bool) -> None:
        self.found, self.vocabulary, self.only_sure = found, vocabulary, only_sure

    def __getitem__(self, part: str) -> str:
        return self.found[part] or ""

    @property
    def sign(self) -> str:
        return _SIGN_OF.get(self["sign"].lower(), self["sign"])

    def rows(self, part: str, unless: str = "") -> list[str]:
        """The rows that are listed there. A list that is joined by the word `unless` means something else."""
        text, rows = self[part], self.vocabulary.rows
        if rows.has(text):
            return [text]
        if unless and re.search(rf" {unless} ", text, re.IGNORECASE):
            raise LookupError
        return [self._name(name, rows) for name in _BETWEEN_NAMES.split(text)]

    def row(self, part: str) -> str:
        return self._name(self[part], self.vocabulary.rows)

    def column(self, part: str, of_figures: bool) -> str:
        columns = self.vocabulary.columns
        name = next((it for it in _singulars(self[part]) if columns.has(it)), None) or self._name(self[part], columns)
        place = columns.called(name.strip("[]\"'"))[0]
        if self.vocabulary.holds_figures(place) != of_figures or not (place or of_figures):
            raise LookupError
        return columns.labels[place]

    def condition(self, part: str, comparison: str = "=") -> str:
        return self.where_stands(self[part], comparison)

    def where_stands(self, text: str, comparison: str = "=") -> str:
        """Where a value such as "GK", or "position GK", stands in the table: "Pos = GK"."""
        vocabulary, values = self.vocabulary, _BETWEEN_NAMES.split(text.replace("+", ","))
        first, _, rest = text.partition(" ")
        for column in range(len(vocabulary.columns.labels)) if vocabulary.values_in else ():
            if vocabulary.values_in and not vocabulary.holds_figures(column):
                labels = vocabulary.values_in(column)
                for names in ([text], values, *[[rest]] * (column in vocabulary.columns.called(first))):
                    known = [next(filter(labels.has, _singulars(name)), "") for name in names]
                    if all(known):
                        return f"{vocabulary.columns.labels[column]} {comparison} {' or '.join(known)}"
        raise LookupError

    def word_for_yes(self, part: str) -> str:
        """In the column that is named there."""
        vocabulary = self.vocabulary
        if not vocabulary.values_in:
            raise LookupError
        labels = vocabulary.values_in(vocabulary.columns.called(self[part])[0])
        for word in filter(labels.has, ("Yes", "TRUE", "Y", "x", "1")):
            return word
        raise LookupError

    def things(self, part: str) -> str:
        """Nothing, if this is a word for the rows at large: the first heading, or perhaps any unknown plural."""
        words, vocabulary = self[part], self.vocabulary
        if self.is_word_for_rows(part):
            return ""
        if not self.only_sure and re.fullmatch(r"[^\W\d]+s|people|staff", words):
            try:
                self.condition(part)
            except LookupError:
                if nearest(words, [*vocabulary.columns.labels, *vocabulary.rows.labels]) is None:
                    return ""
        raise LookupError

    def is_word_for_rows(self, part: str) -> bool:
        vocabulary = self.vocabulary
        first = [it for it in vocabulary.columns.labels[:1] if not vocabulary.holds_figures(0)]
        words = {*_THINGS, *map(key_of, first)} - vocabulary.groupings.keys()
        return not words.isdisjoint(map(key_of, _singulars(self[part])))

    def in_a_grid(self, text: str) -> str:
        if not self.vocabulary.pairs:
            raise LookupError
        return text

    def each_row(self) -> str:
        """The first heading, if "per" with it makes each row a group of its own."""
        names = [key_of(it) for it in self.vocabulary.rows.labels if it]
        if not self.vocabulary.values_in or self.vocabulary.groupings or len(set(names)) < len(names):
            raise LookupError
        return self.vocabulary.columns.labels[0]

    def _name(self, typed: str, names: Names) -> str:
        bare = typed.strip("[]\"'")
        if names.has(typed) or names.has(bare):
            return typed
        if self.only_sure or (close := nearest(bare, [*names.labels, *names.aliases])) is None:
            raise LookupError
        return close


def _singulars(word: str) -> list[str]:
    return [word, word.removesuffix("s"), word.removesuffix("es"), re.sub("ies$", "y", word), word.removesuffix("'s")]


class Wording(NamedTuple):
    """What `pattern` finds gives way to a template, or to what a function gives. That raises LookupError if the
    parts are not the names that it needs."""

    pattern: str
    becomes: str | Callable[[_Match], str]
    sure: bool


def _sure(pattern: str, becomes: str | Callable[[_Match], str]) -> Wording:
    return Wording(pattern, becomes, sure=True)


def _offer(pattern: str, becomes: str | Callable[[_Match], str]) -> Wording:
    return Wording(pattern, becomes, sure=False)


def _counted(rows: Sequence[str]) -> str:
    return " + ".join(f"{row} once" for row in rows)


def _all_taken(rows: Sequence[str]) -> str:
    return f"{_counted(rows)} >= {len(rows)}"


def _none_taken(rows: Sequence[str]) -> str:
    return f"{' + '.join(rows)} = 0"


def _needs(match: _Match) -> str:
    firsts = (
        match.rows("a", unless="and") if re.match(r"if .+ or ", match.found[0], re.IGNORECASE) else [match.row("a")]
    )
    if re.search(" or ", match["b"], re.IGNORECASE):
        return "; ".join(f"{first} once <= {_counted(match.rows('b', unless='and'))}" for first in firsts)
    return "; ".join(f"{first} needs {row}" for first in firsts for row in match.rows("b"))


def _apart(match: _Match) -> str:
    return f"{match.row('a')} or {match.row('b')}"


def _together(match: _Match) -> str:
    return f"{match.row('a')} once = {match.row('b')} once"


def _some_of(match: _Match) -> str:
    """A number that is past the count of the rows is of their quantities."""
    if len(rows := match.rows("rows")) < 2 or "%" in match["n"]:
        raise LookupError
    is_of_rows = match["n"].isdigit() and int(match["n"]) + (match.sign == "<=") <= len(rows)
    return f"{_counted(rows) if is_of_rows else ' + '.join(rows)} {match.sign} {match['n']}"


def _left_out(match: _Match) -> str:
    """In "cannot have Ann and Bo", one of them may be allowed."""
    is_negation = re.match(rf"no |{_MUST_NOT} ", match.found[0], re.IGNORECASE)
    return _none_taken(match.rows("rows", unless="and" if is_negation and match.only_sure else ""))


def _count_of(match: _Match, subject: str = "count") -> str:
    return f"{subject} {match.sign} {match['n']} where {match.condition('what')}{match['scope']}"


def _per(match: _Match) -> str:
    """Not "Age >= 20 for each player", which is only about those who are taken, nor "at least 2 from one team"."""
    is_of_all = re.search(r"\b(each|every|by)\b", match.found[0], re.IGNORECASE) and not match.is_word_for_rows("what")
    if not is_of_all and not re.search("<|≤|at most", match.found.string, re.IGNORECASE):
        raise LookupError
    return f" per {match['what']}"


def _with_each_grouping(match: _Match) -> str:
    vocabulary = match.vocabulary
    columns = [
        it for place, it in enumerate(vocabulary.columns.labels) if place and not vocabulary.holds_figures(place)
    ]
    return f"{match['goal']} per {[*vocabulary.groupings, *columns][0]}"


def _first_figures(match: _Match) -> str:
    vocabulary = match.vocabulary
    return [it for place, it in enumerate(vocabulary.columns.labels) if vocabulary.holds_figures(place)][-1] + " "


def _counts_of(match: _Match) -> str:
    """As in "1 GK, 4 DEF"."""
    parts = [re.fullmatch(r"(\d+) (.+)", part) for part in _BETWEEN_NAMES.split(match["parts"])]
    return "; ".join(f"count = {part[1]} where {match.where_stands(part[2])}" for part in parts if part)


def _no_row_past(match: _Match) -> str:
    return f"taken = 0 where {match.column('what', of_figures=True)} {_OPPOSITE[match.sign]} {match['n']}"


def _share_of_each(match: _Match) -> str:
    if match.vocabulary.columns.labels:
        return f"share of taken {match.sign} {match['n']} per {match.each_row()}{match['scope']}"
    return "; ".join(f"share of [{name}] {match.sign} {match['n']}" for name in match.vocabulary.rows.labels)


def _times(match: _Match) -> str:
    """Not in "Hours <= 40 hours" or "at most 40 Hours", nor before a column of text."""
    text, vocabulary = match.found.string, match.vocabulary
    word = re.split(r"\W", text[match.found.end() :])[0]
    if key_of(word) in key_of(text[: match.found.start()]) or not re.search(rf"\S ?(?:{_SIGN}|[<>])", text):
        raise LookupError
    if not all(map(vocabulary.holds_figures, vocabulary.columns.called(word))):
        raise LookupError
    return " * "


def _or_equal(match: _Match) -> str:
    """Of whole quantities, "Ann > 0" asks for 1."""
    names, sign = re.split("[-+]", match.found.string[: match.found.start()]), match["sign"]
    if not all(match.vocabulary.rows.has(name) or key_of(name) == "taken" for name in names):
        return f"{sign}={match['rest']}"
    bound, step = match["rest"].strip(), 1 if sign == ">" else -1
    return f"{sign}= {int(bound) + step}" if bound.isdecimal() else f"{sign}= {bound} {'+' if step > 0 else '-'} 1"


def _each_destination(match: _Match) -> str:
    if match.vocabulary.columns.labels:
        raise LookupError
    return f"each {match.sign} {match['n']}"


_BOUND = rf"(?P<sign>{_SIGN}) ?(?P<n>{_FIGURE})"
_NEXT_IS_FIGURE = rf"(?= ?{_FIGURE})"
_PERCENT = _sure(r"(?<=\d) ?per ?cent\b", "%")

ON_ROWS = (
    # Rows that must be taken, or left out.
    _sure(rf"^(?:{_MUST} |always )?{_TAKE} (?P<rows>\D.*)$", lambda it: _all_taken(it.rows("rows", unless="or"))),
    _sure(
        rf"^(?P<rows>.+?) (?:(?:must|should|has to|have to|needs? to)(?: always)? be |is |are )?"
        rf"(?:{_TAKEN}|required|mandatory)$",
        lambda it: _all_taken(it.rows("rows", unless="or")),
    ),
    _offer(rf"^(?:no|not|never|{_MUST_NOT} {_TAKE}) (?P<a>.+?) and (?P<b>.+)$", _apart),
    _sure(rf"^(?:{_LEAVE}|{_MUST_NOT} {_TAKE}) (?P<rows>.+)$", _left_out),
    _sure(
        rf"^(?P<rows>.+?) (?:{_MUST_NOT} (?:be )?(?:{_TAKEN}|available)|(?:must be |should be |is |are )?{_LEFT})$",
        lambda it: _none_taken(it.rows("rows", unless="(?:or|and)" if "not" in it.found[0].lower() else "or")),
    ),
    _offer(rf"^(?:{_LEAVE}|{_MUST_NOT} {_TAKE}) (?P<what>.+)$", lambda it: f"taken = 0 where {it.condition('what')}"),
    _offer(
        rf"^(?:{_LEAVE}|{_MUST_NOT} {_TAKE})(?: \w+)?? (?:where )?(?P<what>.+[=<>].+)$", r"taken = 0 where \g<what>"
    ),
    _offer(r"^only (?:from |in )?(?P<what>.+)$", lambda it: f"taken = 0 where {it.condition('what', '<>')}"),
    _offer(r"^(?:only |where )*(?P<column>[^=<>]+?) ?= ?(?P<what>\D.*)$", r"taken = 0 where \g<column> <> \g<what>"),
    _offer(
        r"^(?:only |where )*(?P<column>[^=<>]+?) ?(?:<>|!=) ?(?P<what>\D.*)$", r"taken = 0 where \g<column> = \g<what>"
    ),
    _offer(rf"^(?:{_TAKE} )?all (?:of )?(?:the )?(?P<what>.+)$", lambda it: f"each >= 1 where {it.condition('what')}"),
    _offer(rf"^(?:{_MUST} )?{_TAKE} (?P<rows>.+ or .+)$", lambda it: f"{_counted(it.rows('rows'))} >= 1"),
    _offer(rf"^(?P<rows>.+ or .+?) {_MUST} be {_TAKEN}$", lambda it: f"{_counted(it.rows('rows'))} >= 1"),
    _offer(rf"^(?P<rows>.+?) {_MUST_NOT} be {_TAKEN}$", lambda it: _none_taken(it.rows("rows"))),
    _offer(rf"^(?:{_MUST} )?{_TAKE} (?P<rows>\d+)$", lambda it: _all_taken([it.row("rows")])),
    _offer(r"^(?:always )?(?P<rows>[^=<>]+)$", lambda it: _all_taken(it.rows("rows", unless="or"))),
    # Rows that go together, or do not.
    _sure(rf"^(?P<a>.+?) {_NEEDS} (?P<b>.+?){_IF_TAKEN}$", _needs),
    _sure(rf"^if (?P<a>.+?){_IF_TAKEN}(?:,? then|,) (?:also |{_TAKE} )*(?P<b>.+?){_IF_TAKEN}(?: too)?$", _needs),
    _sure(rf"^(?:{_TAKE} )?(?P<b>.+?)(?: {_MUST} be {_TAKEN})? if (?P<a>.+?){_IF_TAKEN}$", _needs),
    _sure(
        rf"^if (?:both )?(?P<a>.+? and .+?)(?: are {_TAKEN})?(?:,? then|,) (?:also |{_TAKE} )*(?P<b>.+?){_IF_TAKEN}$",
        lambda it: f"{_counted(rows := it.rows('a', unless='or'))} - {it.row('b')} once <= {len(rows) - 1}",
    ),
    _sure(r"^(?P<a>.+?) ?(?:->|→) ?(?P<b>.+)$", _needs),
    _sure(r"^(?:no|not) (?P<a>.+?) (?:without|unless) (?P<b>.+)$", _needs),
    _sure(rf"^if (?P<a>.+?){_IF_TAKEN}(?:,? then|,) {_LEAVE} (?P<b>.+)$", _apart),
    _sure(rf"^(?P<a>.+?) (?:excludes|conflicts with|apart from|{_MUST_NOT} (?:be |go )?with) (?P<b>.+)$", _apart),
    _sure(rf"^(?:not|never|{_MUST_NOT} {_TAKE}) both (?P<a>.+?) and (?P<b>.+)$", _apart),
    _sure(
        rf"^(?P<a>.+?) (?:and|or) (?P<b>.+?),? (?:(?:are )?mutually exclusive|(?:but )?not both|"
        rf"{_MUST_NOT} (?:both be {_TAKEN}|(?:be |go )?(?:{_TAKEN} )?together))$",
        _apart,
    ),
    _sure(
        rf"^(?P<a>.+?) and (?P<b>.+?),? (?:(?:{_MUST} )?(?:be |go )?(?:{_TAKEN} )?together|both or neither)$", _together
    ),
    _sure(r"^both (?P<a>.+?) and (?P<b>.+?),? or neither$", _together),
    _offer(r"^(?P<a>.+?) (?:together )?with (?P<b>.+)$", _together),
    _sure(r"^(?P<a>.+?) xor (?P<b>.+)$", lambda it: f"{_counted([it.row('a'), it.row('b')])} = 1"),
    _offer(r"^(?P<a>.+?) ?= ?(?:yes|true)$", lambda it: _all_taken([it.row("a")])),
    _offer(r"^(?P<a>.+?) ?= ?(?:no|false)$", lambda it: _none_taken([it.row("a")])),
    _offer(r"^either (?P<rows>.+)$", lambda it: f"{_counted(it.rows('rows'))} = 1"),
    _offer(r"^(?:either |only 1 of )(?P<rows>.+)$", lambda it: " or ".join(it.rows("rows"))),
    _sure(rf"^{_BOUND} (?:of|from|among|out of):? \(?(?P<rows>.+?)\)?$", _some_of),
)

RULES = (
    # What is no part of the rule.
    _sure(r"[.!]$|^[=•] ?(?=[^\W\d])", ""),
    _sure(r"^(?P<mark>['\"])(?P<rule>[^'\"]+)(?P=mark)$", r"\g<rule>"),
    _offer(r"^(?:\d+[.)]|[^:<>=]+:) (?=.*[<>=])| (?:\([^\d()]+\)|#.*)$", ""),
    _sure(r"\bsumproduct(?= ?\()", "sum"),
    # Other words for the signs.
    _sure(rf"\b(?P<n>{_NUMBER_WORDS})\b", lambda it: str(_NUMBER_WORDS.split("|").index(it["n"].lower()))),
    _PERCENT,
    _sure(
        rf"\b(?:{_MUST_NOT} (?:exceed|(?:be|go) (?:over|above|more than|greater than|higher than))|"
        r"(?:no|not) (?:more|greater|higher) than|less than or equal to|up to|(?:capped at|limited to))(?= )",
        "at most",
    ),
    _sure(
        rf"\b(?:{_MUST_NOT} (?:be|go|fall) (?:under|below|less than|lower than)|"
        r"(?:no|not) (?:less|fewer|lower) than|(?:greater|more) than or equal to)(?= )",
        "at least",
    ),
    _sure(rf"\b(?:an? |at )?max(?:imum|\.)?(?: of|:)?{_NEXT_IS_FIGURE}", "at most"),
    _sure(rf"\b(?:an? |at )?min(?:imum|\.)?(?: of|:)?{_NEXT_IS_FIGURE}", "at least"),
    _sure(rf"(?<![\w.,])(?P<n>{_FIGURE}) (?:or (?:less|fewer)|at most|max(?:imum)?)\b", r"at most \g<n>"),
    _sure(rf"(?<![\w.,])(?P<n>{_FIGURE}) (?:or more|at least|min(?:imum)?)\b", r"at least \g<n>"),
    _sure(
        rf" (?:is|are|{_MAY} (?:be|stay|total))(?= (?:{_SIGN}|between|from|under|below|over|above|\w+ than|[<>]))", ""
    ),
    _sure(rf" (?:(?:is |{_MUST} be )?equal to|equals|is|must (?:be|equal)){_NEXT_IS_FIGURE}", " ="),
    _sure(r"\b(?:(?:less|fewer|lower) than|under|below)(?= )", "<"),
    _sure(r"\b(?:(?:more|greater|higher) than|over|above)(?= )", ">"),
    _sure(rf"(?:\bfrom |^|(?<= ))(?P<a>{_FIGURE}) to (?P<b>{_FIGURE})", r"between \g<a> and \g<b>"),
    _sure(rf"^(?:{_MAY} )?{_TAKE} (?=at most|at least|exactly|between|[<>])", ""),
    _sure(r"^(?:the|limit:?|subject to) ", ""),
    _sure(r"(?<=\d) ?[x·] |(?<=\d)x(?=\d)", " * "),
    _offer(
        rf"^(?P<what>[^<>=]+?) ?(?P<sign>{_SIGN}|[<>]) ?(?P<day>\d+[-/.]\d+[-/.]\d+)$",
        lambda it: f"taken = 0 where {it['what']} {_OPPOSITE[it.sign]} {it['day']}",
    ),
    _offer(r"(?:^| ?[<>]?= ?| between | )(?P<a>\d[\d.,]*%?)[-–](?P<b>\d[\d.,]*%?)(?= |$)", r" between \g<a> and \g<b>"),
    _offer(r"(?<![<=])(?P<sign>[<>])(?![=>])(?P<rest>.*?)(?= where | per |[<>]|$)", _or_equal),
    _offer(
        rf"^(?:max|maximum|limit|cap) (?P<what>.+?)(?: of|:| to| at| ?=| ?<=)? ?(?P<n>{_FIGURE}){_SCOPE}$",
        r"\g<what> <= \g<n>\g<scope>",
    ),
    _offer(
        rf"^(?:min|minimum) (?P<what>.+?)(?: of|:| ?=| ?>=)? ?(?P<n>{_FIGURE}){_SCOPE}$", r"\g<what> >= \g<n>\g<scope>"
    ),
    _offer(rf"(?: (?:budget|limit|cap))(?: of|:| ?=| ?<=)?{_NEXT_IS_FIGURE}|(?::| within){_NEXT_IS_FIGURE}", " <="),
    # Other words for "per" and "where".
    _sure(rf" (?:(?:for|in|from|of|on|at|within) {_EACH}|by|per each) (?P<what>\S+)", _per),
    _offer(rf"^(?P<what>.+?) ?{_BOUND} (?:for|of|on) {_EACH}(?: \w+)?$", _no_row_past),
    _sure(r"^(?:for|in) (?:each|every) (?P<group>[^,:]+)[,:] (?P<rule>.+)$", r"\g<rule> per \g<group>"),
    _sure(r" (?:if|when|for|with|in|among)(?= [^=<>]+[=<>])", " where"),
    _offer(r" (?:in|for|from|on|of|where) (?:the )?(?P<what>[^=<>]+)$", lambda it: f" where {it.condition('what')}"),
    _offer(
        rf"^(?P<sum>.+?)(?: (?:in|for|from|on|of) (?:the )?| ?\()(?P<what>[^()]+?)\)? ?{_BOUND}{_SCOPE}$",
        lambda it: _count_of(it, it["sum"]),
    ),
    _offer(rf"^(?P<what>.+) (?P<sum>[^\s<>=]+) ?{_BOUND}{_SCOPE}$", lambda it: _count_of(it, it["sum"])),
    _sure(
        rf"(?P<word> where| and) (?P<n>{_FIGURE}) ?<(?P<equal>=?) ?(?P<what>[^<>=]+?)(?= ?<)",
        r"\g<word> \g<what> >\g<equal> \g<n> and \g<what>",
    ),
    _sure(r"(?P<first> where (?P<what>[^<>=]+?) ?[<>][^<>]+ and) (?=[<>])", r"\g<first> \g<what> "),
    _offer(r" where (?P<what>[^=<>]+)$", lambda it: f" where {it['what']} = {it.word_for_yes('what')}"),
    _offer(r" where not (?P<what>[^=<>]+)$", lambda it: f" where {it['what']} <> {it.word_for_yes('what')}"),
    _offer(r"(?P<start> where [^=]+= ?.+) and (?P<value>[^=<>]+)$", r"\g<start> or \g<value>"),
    *ON_ROWS,
    # How many.
    _sure(rf"^{_BOUND} (?:of )?each{_SCOPE}$", lambda it: f"each {it.sign} {it['n']}{it['scope']}"),
    _offer(rf"^{_BOUND} (?:in (?:all|total)|units)$", r"taken \g<sign> \g<n>"),
    _offer(rf"^{_BOUND} per \w+$", _each_destination),
    _offer(rf"^(?P<what>.+?) ?{_BOUND} each$", _no_row_past),
    _sure(rf"^{_BOUND} (?:units of |of )?(?P<what>.+)$", lambda it: f"{it.row('what')} {it.sign} {it['n']}"),
    _sure(
        rf"^{_BOUND} (?P<what>.+?){_SCOPE}$", lambda it: f"count {it.sign} {it['n']}{it.things('what')}{it['scope']}"
    ),
    _sure(
        rf"^(?:number|count) of (?P<what>[^=<>]+?)(?: {_TAKEN})?(?= ?(?:{_SIGN}|between|[<>]))",
        lambda it: f"count{it.things('what')}",
    ),
    _offer(
        rf"^{_BOUND} (?:of |in )?(?P<what>.+?){_SCOPE}$",
        lambda it: f"{it.column('what', of_figures=True)} {it.sign} {it['n']}{it['scope']}",
    ),
    _offer(
        rf"^{_BOUND} (?:\w+ )??(?:from |in |of )?(?P<what>.+?)(?: \w+s)??{_SCOPE}$",
        lambda it: _count_of(it, "share of count" if "%" in it["n"] else "count"),
    ),
    _offer(
        rf"^{_BOUND} (?:different |distinct )?(?P<what>.+)$",
        lambda it: f"count once per {it.column('what', of_figures=False)} {it.sign} {it['n']}",
    ),
    _offer(
        rf"^(?:(?:count|countif|number|sum|total)(?: of)? ?)?\(?(?:[^=<>()]+[=,] ?)??"
        rf"\"?(?P<what>[^=<>()\"]+?)\"?\)?(?: count)? ?{_BOUND}{_SCOPE}$",
        _count_of,
    ),
    _sure(rf"(?<=^count )(?P<bound>{_BOUND}) (?P<what>\w+)", lambda it: it["bound"] + it.things("what")),
    _offer(r"^(?:exactly )?(?P<parts>\d+ [^,]+(?:(?:,| and|, and) \d+ [^,]+)+)$", _counts_of),
    _offer(rf"^countifs? ?\([^,]+, ?\"?(?P<what>.+?)\"?\) ?{_BOUND}{_SCOPE}$", _count_of),
    _offer(rf"^(?:max|min|largest|smallest|highest|lowest) ?\(?(?P<what>[^()]+?)\)? ?{_BOUND}$", _no_row_past),
    _offer(r"^count ?\((?P<what>[^()]+)\)", lambda it: f"count{it.things('what')}"),
    _offer(
        r"^count ?\((?:distinct )?(?P<what>[^()]+)\)",
        lambda it: f"count once per {it.column('what', of_figures=False)}",
    ),
    _offer(rf"^(?:{_TAKE} |only )?(?={_FIGURE}(?: \D|$))", "exactly "),
    _offer(rf"^(?:{_TAKE} |only )?(?={_FIGURE} \D)", "at most "),
    _offer(
        rf"^(?:each|every) (?P<what>.+?)(?: has| gets| needs)? ?{_BOUND}(?: \w+)?$",
        lambda it: f"count {it.sign} {it['n']} per {it.column('what', of_figures=False)}",
    ),
    _offer(rf"^(?:each|every|all) (?P<what>.+?) ?{_BOUND}$", _no_row_past),
    _offer(r"^each(?=.* per )", "taken"),
    _offer(
        rf"^each ?(?P<bound>(?:{_SIGN})(?:(?!taken|total| where ).)+[-+*/](?:(?!taken|total| where ).)+){_SCOPE}$",
        lambda it: f"taken {it['bound']} per {it.each_row()}{it['scope']}; any number of each{it['scope']}",
    ),
    _offer(
        r"^(?:(?:sum|total) of (?:each |every )?|every |all )?"
        r"(?P<line>row|column|group)s?(?: sums?| totals?)?(?= ?[<>=])",
        r"each \g<line>",
    ),
    # A grid's cells, rows and columns.
    _sure(r"(?<=\S) ?(?:->|→) ?(?=.*[<>=])", lambda it: it.in_a_grid(" to ")),
    _sure(r"^from (?=.+ to )", lambda it: it.in_a_grid("")),
    _sure(r"^(?:no|not|exclude) (?P<cell>[^<>=]+ to [^<>=]+)$", lambda it: it.in_a_grid(f"{it['cell']} = 0")),
    _sure(r"(?:(?<=\beach )|(?<=\bper ))col\b", lambda it: it.in_a_grid("column")),
    _sure(
        rf"^each (?P<line>row|column) ?(?:>=|at least) ?(?P<n>{_FIGURE}) or none$",
        lambda it: it.in_a_grid(f"each {it['line']} >= {it['n']} * {it['line']}s used"),
    ),
    _sure(
        r"^(?P<rule>each (?:row|column) ?(?:>=|at least) ?[^\W\d][^-+*/]*) or none$",
        lambda it: it.in_a_grid(f"{it['rule']} once"),
    ),
    # Shares and ratios.
    _sure(r"^share of each (?P<line>row|column) ?(?P<bound>[<>=].+)$", r"share of taken \g<bound> per \g<line>"),
    _sure(rf"^share of each ?{_BOUND}{_SCOPE}$", _share_of_each),
    _sure(rf"^each ?{_BOUND}(?<=%) of (?:the )?(?:taken|total|all)(?: taken)?{_SCOPE}$", _share_of_each),
    _offer(
        rf"^(?P<sum>.+?)(?P<early> where .+?)? ?{_BOUND}(?<=%) ?(?:of|\*) (?:the )?(?:total|all|budget)\b.*?{_SCOPE}$",
        r"share of \g<sum> \g<sign> \g<n>\g<early>\g<scope>",
    ),
    _offer(
        rf"^(?P<sum>.+?)(?P<early> where .+?) ?{_BOUND}(?<=%) ?(?:of|\*) (?P=sum)$",
        r"share of \g<sum> \g<sign> \g<n>\g<early>",
    ),
    _offer(r"^(?:share|percent|percentage|proportion|%)(?: of)? (?!of )", "share of "),
    _offer(rf"^share of (?P<what>.+?) ?{_BOUND}{_SCOPE}$", lambda it: _count_of(it, "share of taken")),
    _offer(rf"^(?P<a>[^/]+?) ?/ ?(?P<b>[^/]+?) ?{_BOUND}{_SCOPE}$", r"\g<a> \g<sign> \g<n> * \g<b>\g<scope>"),
    _offer(r"(?<=\d) ?(?=[^\W\d])(?!per |where |and |or |k\b)", _times),
    _sure(r"\btwice(?: as many as| the)? ", "2 * "),
    # What the quantities may be.
    _sure(
        r"^(?:allow |each (?:is |can be |may be )?)?(?:in )?(?:fractions?|fractional|continuous|decimals?|divisible)"
        rf"(?: quantities| amounts)?(?: (?:are )?allowed)?{_SCOPE}$",
        r"each in fractions\g<scope>",
    ),
    _sure(
        r"^(?:each (?:is )?)?(?:unlimited|any (?:number|amount|quantity))(?: quantities| amounts| of each)?"
        rf"{_SCOPE}$",
        r"any number of each\g<scope>",
    ),
    _sure(r"^(?:each (?:is |in )?)?(?:integers?|whole(?: numbers?| units)?)(?: only)?$", "each in steps of 1"),
    _sure(r"^(?:each (?:is )?)?binary$", "each <= 1"),
    _sure(r"\b(?:in |a )?(?:multiples?|packs|batches|lots|increments) of\b", "in steps of"),
    _sure(r"^(?=in steps of)", "each "),
    _sure(r"\bor (?:0|nothing)\b", "or none"),
    _offer(r"^any number of (?P<what>.+)$", lambda it: f"any number of each where {it.condition('what')}"),
    _offer(
        r"^(?P<what>.+?) (?P<demand>in fractions|in steps of .+|(?:>=|at least) .+ or none)$",
        lambda it: f"each {it['demand']} where {it.condition('what')}; any number of each where {it.condition('what')}",
    ),
    # Two rules as one.
    _offer(r",? and |, ", "; "),
)

GOALS = (
    _sure(r"[.!]$| (?:the|of)(?= [^\W\d])|^the ", ""),
    _PERCENT,
    _sure(r"(?<=[\d%]) (?:of|from) (?:the )?(?:best|optimum|optimal|optimality)(?: plan| value)?$", ""),
    _offer(rf" within {_FIGURE} of(?= {_FIGURE}$)", " closest to"),
    _sure(r"^(?:min|minimi[sz]e) (?:max|maximum|highest|biggest|worst)\b|^minimax\b", "min largest"),
    _sure(r"^(?:max|maximi[sz]e) (?:min|minimum|lowest|least|weakest)\b|^maximin\b", "max smallest"),
    _sure(r"^(?:maximum|highest|most|greatest|largest|biggest|max:)(?= )", "max"),
    _sure(r"^(?:minimum|lowest|least|smallest|fewest|cheapest|min:)(?= )", "min"),
    _sure(r"^(?P<sum>.+?),? (?P<way>max|min)(?:imum|imi[sz]ed)?$", r"\g<way> \g<sum>"),
    _sure(r"^as many as possible$", "max count"),
    _sure(r"^(?:as few as possible|fewest)$", "min count"),
    _sure(r"^(?P<way>max|min) (?:number |count )?(?P<what>.+)$", lambda it: f"{it['way']} count{it.things('what')}"),
    _sure(r" (?:as (?:close|near) as possible|nearest|close|near|closest)(?: to)?(?= \W?\d)", " closest to"),
    _sure(r"^(?:balanced?|equal|equali[sz]e|level|even out)(?= )", "even"),
    _sure(
        rf" (?:(?:for|in|from|on) {_EACH}|by|across|between|among) (?P<what>.+?)(?P<rest> within .+)?$",
        lambda it: f" per {it.column('what', of_figures=False)}{it['rest']}",
    ),
    _sure(r",? (?:to within|\(?gap|tolerance)(?= \d)|,(?= within)", lambda it: "" if it.found[0] == "," else " within"),
    _offer(rf" ?(?:=|equals?|equal to|matches|target|~|≈){_NEXT_IS_FIGURE} ?", " closest to "),
    _offer(r"^(?:max|min) (?=.* closest to)", ""),
    _offer(
        r"^(?:max |largest |smallest |max largest )?(?=.* per (?P<what>.+))",
        lambda it: "max smallest " * bool(it["what"] in it.vocabulary.groupings or it.column("what", of_figures=False)),
    ),
    _offer(r"^(?P<goal>(?:even|min largest|max smallest) .+)$", _with_each_grouping),
    _offer(r"^(?=closest to)", _first_figures),
    _offer(r" ?(?:\+/-|±)", " within"),
    _offer(r"^(?:min |largest |smallest |min smallest )(?=.* per )", "min largest "),
    _offer(r"^(?:max |min )?(?=even )", ""),
    _offer(r"(?:average|avg|mean)(?: of)? | ?[<>].*$", ""),
    _offer(r"^best ", "max "),
    _offer(r"^best ", "min "),
)


def rewordings(text: str, table: Sequence[Wording], vocabulary: Vocabulary, only_sure: bool) -> Iterator[str]:
    """What the text may come to, by one change, then by two, and so on."""
    return (text for level in _levels(text, table, vocabulary, only_sure) for text in level)


def offers(text: str, table: Sequence[Wording], vocabulary: Vocabulary, is_read: Callable[[str], bool]) -> list[str]:
    """The nearest forms that the grammar reads."""
    for level in _levels(text, table, vocabulary, only_sure=False):
        if found := list(filter(is_read, level)):
            return found[:_MOST_OFFERED]
    return []


def examples(cursor: Cursor, vocabulary: Vocabulary) -> list[str]:
    """Rules with the names and the number that stand among the unknown words at the cursor."""
    rows, columns, number, place = list[str](), list[int](), "", cursor.at
    while (place == cursor.at or not cursor.ends_rule(place)) and place < len(cursor.pieces):
        if cursor.has(place, "<", ">", "=", "<=", ">=", "+", "*", "where", "per") or place - cursor.at > _MOST_WORDS:
            break
        if stop := cursor.after_number(place):
            number, place = cursor.typed(place, stop), stop
        elif found := mentions(cursor, place, vocabulary.columns, vocabulary.rows):
            name, place = found[0].typed, found[0].stop
            columns += vocabulary.columns.called(name)[:1]
            rows += [name] * vocabulary.rows.has(name)
        else:
            place += 1
    if len(rows) > 1:
        return [f"{rows[0]} needs {rows[1]}", f"{rows[0]} or {rows[1]}", f"{rows[0]} + {rows[1]} >= 1"]
    forms = [f"{row} {bound}" for row in rows for bound in (f">= {number or 1}", "= 0")]
    for column in columns[:2]:
        name = vocabulary.columns.labels[column]
        if vocabulary.holds_figures(column):
            forms += [f"{name} <= {number or 100}", f"count <= 1 where {name} > {number or 100}"]
        elif column:
            forms.append(f"count <= {number or 1} per {name}")
    return forms


def _levels(text: str, table: Sequence[Wording], vocabulary: Vocabulary, only_sure: bool) -> Iterator[list[str]]:
    """A breadth-first search."""
    seen, level = {text}, [text] * (len(text) <= _LONGEST_REWORDED)
    for _ in range(_MOST_STEPS):
        changed = (new for old in level for it in table for new in _changed(old, it, vocabulary, only_sure))
        level = [new for new in dict.fromkeys(changed) if new not in seen][: max(_MOST_TRIED - len(seen), 0)]
        seen.update(level)
        yield level


def _changed(text: str, wording: Wording, vocabulary: Vocabulary, only_sure: bool) -> Iterator[str]:
    for found in re.finditer(wording.pattern, text, re.IGNORECASE) if wording.sure or not only_sure else ():
        try:
            becomes = wording.becomes
            new = found.expand(becomes) if isinstance(becomes, str) else becomes(_Match(found, vocabulary, only_sure))
        except LookupError:
            continue
        if changed := " ".join(f"{text[: found.start()]}{new}{text[found.end() :]}".split()):
            yield changed
