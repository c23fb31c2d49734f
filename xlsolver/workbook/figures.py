"""Number formats and column widths that suit the data."""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

NARROWEST_COLUMN = 8
SIGNIFICANT_DIGITS = 4


@dataclass(frozen=True)
class FigureFormat:
    """One kind of number: its decimals (None for scientific notation) and the column width it needs."""

    decimals: int | None
    width: int = NARROWEST_COLUMN
    shows_sign: bool = False
    is_percentage: bool = False

    @property
    def code(self) -> str:
        plain = "0.0000E+00" if self.decimals is None else ("#,##0." + "0" * self.decimals).rstrip(".")
        plain += "%" * self.is_percentage
        return f"+{plain};-{plain};0" if self.shows_sign else plain

    def with_sign(self) -> "FigureFormat":
        return replace(self, shows_sign=True)

    def spelt(self, number: float) -> str:
        """`number` for a sentence that does not follow edits."""
        rounded = None if self.decimals is None else round(number, self.decimals)
        return f"{number:.4g}" if not rounded else f"{rounded:,.15g}"

    def in_words(self, number: object) -> str:
        """A formula's term for `number` inside a sentence. TEXT would depend on the reader's language."""
        if self.decimals is None:
            return f"{number}"
        fixed = f"FIXED({number},IF({number}=INT({number}),0,{self.decimals or 2}))"
        return f"IF(ABS({number})<1E+15,{fixed},{number})"


def figures_for(numbers: ArrayLike, largest: float = 0.0, *, is_sample: bool = False) -> FigureFormat:
    """The format for `numbers`, wide enough for `largest` too, with room for an edit to add digits.

    `is_sample` says that others of their kind may have more decimals.
    """
    sizes = np.abs(np.asarray(numbers, dtype=float)).ravel()
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not sizes.size:
        return FigureFormat(0)
    largest = max(largest, float(sizes.max()))
    if largest >= 1e15 or sizes.max() < 1e-6:
        return FigureFormat(None, 13)
    most = max(2, SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(np.median(sizes))))
    enough = (places for places in range(most) if np.allclose(sizes, sizes.round(places), rtol=1e-14, atol=0))
    decimals = min(most if is_sample else next(enough, most), 12)
    return FigureFormat(decimals, max(NARROWEST_COLUMN, len(f"{largest:,.{decimals or 2}f}") + 2))


def percentages_for(numbers: ArrayLike) -> FigureFormat:
    return replace(figures_for(np.asarray(numbers, dtype=float) * 100), is_percentage=True)


def text_width(text: str) -> float:
    """About how many digits' widths `text` takes up."""
    return sum(_letter_width(letter) for letter in text)


def widest(texts: Iterable[str]) -> float:
    return max(map(text_width, texts), default=0)


def lines_needed(text: str, width: float) -> int:
    """How many lines `text` takes when wrapped at spaces. Excel does not size rows for formulas or merges."""
    lines, used = 1, 0.0
    for word in text.split():
        length = text_width(word)
        if used and used + length > width:
            lines, used = lines + 1, 0
        whole_lines, rest = divmod(used + length, width)
        lines, used = lines + int(whole_lines), rest + _letter_width(" ")
    return lines + text.count("\n")


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 2.1
    if letter in " .,:;'()iljtfr":
        return 0.6
    return 1.6 if letter in "MWmw@%" else 1.2 if letter.isupper() else 1.0
