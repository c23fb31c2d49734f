"""Writing a command so that it works when pasted into either of Windows' shells."""

import re
from collections.abc import Sequence

_NEEDS_NO_QUOTES = re.compile(r"[\w.:\\/=~-]+")
# PowerShell takes typographic single quotes for quotes too.
_SINGLE_QUOTE = re.compile("['‘’‚‛]")


def pasteable(command: Sequence[str]) -> dict[str, str]:
    """The command by the name of its shell: one entry where both take the same text."""
    if all(map(_NEEDS_NO_QUOTES.fullmatch, command)):
        return {"Command Prompt or PowerShell": " ".join(command)}
    return {
        "Command Prompt": " ".join(map(_for_command_prompt, command)),
        "PowerShell": " ".join(["&", *map(_for_powershell, command)]),
    }


def _for_command_prompt(word: str) -> str:
    return word if _NEEDS_NO_QUOTES.fullmatch(word) else f'"{word}"'


def _for_powershell(word: str) -> str:
    return word if _NEEDS_NO_QUOTES.fullmatch(word) else "'" + _SINGLE_QUOTE.sub(r"\g<0>\g<0>", word) + "'"
