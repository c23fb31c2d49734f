"""The one reader of rules, for lists and for plans. Nothing in a rule is ever run as code.

`lines` takes the text from the cells, `grammar` reads it into `sentences` with a `cursor` and a `vocabulary` of
`names`, and `meaning` turns those into the model's rules.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

from xlsolver.model.milp import Rule
from xlsolver.tables.rules.cursor import Vocabulary
from xlsolver.tables.rules.grammar import read_sentences
from xlsolver.tables.rules.meaning import rule_of

# One text with ";" between rules, or a rule in each entry.
Limits: TypeAlias = str | Sequence[Any] | None


def read_plan_limits(limits: Any, names: Sequence[str]) -> tuple[Rule, ...]:
    """Rules that name destinations. `limits` is None, a text, a list of texts, or a range with a rule per row."""
    if limits is None:
        return ()
    return tuple(rule_of(sentence, len(names)) for sentence in read_sentences(limits, Vocabulary(names)))
