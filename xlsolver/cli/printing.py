"""What a command shows on a terminal: aligned tables, figures, and one line that says what long work is doing."""

import shutil
import sys
import threading
import time
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

_SMALL = 100
_QUIET_SECONDS = 1.5
_REFRESH_SECONDS = 0.25
Entry = str | float | None


class _Line:
    def __init__(self, text: str) -> None:
        self.text, self.done = text, threading.Event()

    def say(self, text: str) -> None:
        self.text = text

    def draw_until_done(self) -> None:
        start, pause, width = time.monotonic(), _QUIET_SECONDS, 0
        while not self.done.wait(pause):
            # A line that wraps cannot be drawn over.
            room = shutil.get_terminal_size().columns - 1
            shown = f"[{time.monotonic() - start:.0f} s] {' '.join(self.text.split())}"[:room]
            _draw(shown.ljust(min(width, room)))
            pause, width = _REFRESH_SECONDS, len(shown)
        if width:
            _draw(" " * width + "\r")


@contextmanager
def showing_progress(doing: str = "Working") -> Iterator[Callable[[str], None]]:
    """Gives a function that takes what is being done now. Print results after the block, when the line is gone.

    Nothing shows for quick work, or where standard error is a file or a pipe.
    """
    line = _Line(doing)
    if not (sys.stderr and sys.stderr.isatty()):
        yield line.say
        return
    # A thread keeps the seconds running while the work itself has nothing new to say.
    drawer = threading.Thread(target=line.draw_until_done, daemon=True)
    drawer.start()
    try:
        yield line.say
    finally:
        line.done.set()
        drawer.join()


def aligned(headings: Sequence[str], rows: Sequence[Sequence[Entry]]) -> str:
    """Names to the left, then figures to the right."""
    texts = [[_text(entry) for entry in row] for row in (headings, *rows)]
    widths = [max(map(_width, column)) for column in zip(*texts, strict=True)]
    lines = []
    for name, *figures in texts:
        padded = (" " * (width - _width(text)) + text for text, width in zip(figures, widths[1:], strict=True))
        lines.append("  ".join([name + " " * (widths[0] - _width(name)), *padded]).rstrip())
    return "\n".join(lines)


def _text(entry: Entry) -> str:
    if isinstance(entry, str):
        return "".join(letter for letter in entry if unicodedata.category(letter) != "Cc")
    return "" if entry is None else figure(entry)


def _width(text: str) -> int:
    """In a terminal, a Chinese character takes two places and an accent none."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def figure(number: float) -> str:
    if not isinstance(number, int) and abs(number) >= 1e10:
        return f"{round(number, 2):,.15g}"  # Twelve digits would lose the cents.
    return f"{number:,}" if isinstance(number, int) else f"{number + 0.0:,.12g}"


def announced(value: float) -> str:
    """A plan's value for a sentence: to the cent, or to six digits if it is small. Tables and JSON have it in full."""
    rounded = round(value, 2) if abs(value) >= _SMALL else float(f"{value:.6g}")
    return figure(value if isinstance(value, int) else rounded)


def _draw(text: str) -> None:
    # Spaces, since older Windows consoles print the code for erasing a line as it is.
    print(f"\r{text}", end="", file=sys.stderr, flush=True)
