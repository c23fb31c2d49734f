"""The lowest format version that covers a workbook's goal and rules.

A release of the second format must refuse a workbook whose rules it would not read as this one does. So only what fits
that release's grammar, kept here as a pattern, stays in the second format. Anything else gets the third.
"""

import re
from collections.abc import Iterable, Sequence

from xlsolver.model.milp import Rule
from xlsolver.xlsx.format_version import FORMAT_VERSION, SECOND_FORMAT

# The patterns are for texts without spaces, in which this stands for each of the user's names.
_NAME = "§"
_NUMBER = r"[-+]?\d+(\.\d+)?"
_TERM = rf"({_NUMBER}\*)?(§|count|taken)(\*{_NUMBER})?(once)?"
_SUM = rf"-?{_TERM}([-+]{_TERM})*"
_SIGN = "(<=|>=|=|≤|≥|atmost|atleast|exactly)"
_WHERE = "(where§=§(and§=§)*)?"
_SCOPE = f"{_WHERE}(per§)?{_WHERE}"
_GOAL = re.compile(f"(max|min)?{_SUM}")
_RULE = re.compile(
    rf"{_SUM}{_SCOPE}{_SIGN}{_NUMBER}{_SCOPE}|§needs§|§(or§)+|each({_SIGN}|instepsof)(§|{_NUMBER})(ornone)?{_WHERE}"
)


def format_for(rules: Sequence[Rule], names: Iterable[str], goal: str | None = None) -> int:
    """`names` are those by which that release knows the rows, the columns and their values."""
    texts = [(_RULE, rule.text.casefold()) for rule in rules] + ([] if goal is None else [(_GOAL, goal.casefold())])
    said = "\n".join(text for _, text in texts)
    mentioned = sorted({name for name in map(str.casefold, names) if name and name in said}, key=len, reverse=True)
    any_name = re.compile(rf"\[[^]]*\]|(?<![\w.])({'|'.join(map(re.escape, mentioned)) or _NAME})(?![\w.])")
    fits = all(pattern.fullmatch("".join(any_name.sub(_NAME, text).split())) for pattern, text in texts)
    # "Chairs <= 40" fits the grammar, but did not allow more than one chair.
    return SECOND_FORMAT if fits and not any(rule.lifts for rule in rules) else FORMAT_VERSION
