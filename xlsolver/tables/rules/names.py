"""Looking names up whatever their capitals and spacing, and finding the name that a slip was meant for."""

import copy
import difflib
import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence

from xlsolver.tables.cells.kinds import quoted

# A number with its marks, a run of letters, or one sign. A name in a rule begins and ends where these do.
PIECE = re.compile(r"\d+(?:[.,]\d+)*|[^\W\d]+|\S")

NEAREST = "The nearest name is"

_IDLE_SPACE = re.compile(r"(?<!\d) | (?!\d)")
_TO_PLAIN = str.maketrans(
    dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("≤≦⩽", "<=")
    | dict.fromkeys("≥≧⩾", ">=")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"×": "*", "÷": "/", "≠": "<>"}
)
_LEAST_LIKENESS = 0.75


@functools.lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """What all spellings of a name share. "1 2" stays apart from "12"."""
    plain = text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_TO_PLAIN)
    return _IDLE_SPACE.sub("", " ".join(plain.casefold().split()))


class Names:
    """`labels` has a name for each place. A place may have a second one, in `aliases`."""

    def __init__(self, labels: Sequence[str], aliases: Sequence[str] = ()) -> None:
        self.labels, self.aliases = labels, aliases
        self.places: dict[str, list[int]] = {}
        for names in (labels, aliases):
            for place, key in enumerate(map(key_of, names)):
                if key:
                    self.places.setdefault(key, []).append(place)
        self.longest = max(map(len, self.places), default=0)

    def with_aliases(self, others: "Names", reserved: Iterable[str]) -> "Names":
        """`others` has the same places. Only a name that is new, and stands there once, becomes an alias."""
        both, taken = copy.copy(self), {*self.places, *map(key_of, reserved)}
        new = {key: places for key, places in others.places.items() if len(places) == 1 and key not in taken}
        both.places, both.longest = self.places | new, max(self.longest, others.longest)
        both.aliases = aliases = [""] * len(self.labels)
        for (place,) in new.values():
            aliases[place] = others.labels[place]
        return both

    def has(self, typed: str) -> bool:
        return key_of(typed) in self.places

    def called(self, typed: str) -> list[int]:
        """Where names differ only in capitals or spacing, the one that is spelled just so is meant."""
        places = self.places.get(key_of(typed), [])
        return [place for place in places if " ".join(typed.split()) in self._names_of(place)] or places

    def have_words_of(self, typed: str) -> bool:
        """False of "C or D" where the name is "Cord"."""
        return any(_words(name) == _words(typed) for place in self.called(typed)[:2] for name in self._names_of(place))

    def _names_of(self, place: int) -> tuple[str, ...]:
        return self.labels[place], *self.aliases[place : place + 1]


def nearest(typed: str, labels: Iterable[str]) -> str | None:
    """A name that is a slip away from what was typed, or the only one that starts with it or holds its words."""
    by_key, key = {key_of(label): label for label in labels if label}, key_of(typed)
    letters, words = sorted(key), set(_words(typed))
    swapped = [other for other in by_key if len(other) == len(key) > 2 and sorted(other) == letters]
    close = difflib.get_close_matches(key, swapped, 1) or difflib.get_close_matches(key, by_key, 1, _LEAST_LIKENESS)
    if not close and len(key) > 2:
        close = [it for it in by_key if it.startswith(key) or (key in it and words <= set(_words(by_key[it])))]
        close = close or [it for it in by_key if len(it) > 2 and key.startswith(it) and len(words) == 1]
    return by_key[close[0]] if len(close) == 1 else None


def offer_of_a_name(typed: str, labels: Iterable[str]) -> str:
    """A sentence to end a message with, or nothing."""
    close = nearest(typed, labels)
    return "" if close is None else f" {NEAREST} {quoted(close)}."


def _words(text: str) -> list[str]:
    return list(map(key_of, PIECE.findall(text)))
