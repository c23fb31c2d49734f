"""The one language of goals and rules, for lists, grids, groups and limits on a plan.

`grammar` and `sums` read the text into `sentences`, moving a `cursor` and looking `names` up in the `vocabulary` of
the table. `wordings` has the other ways to put a rule. `meaning` turns sentences into the model's values, and
`misreadings` refuses those that beside the figures cannot be what was meant.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

from xlsolver.errors import InputError
from xlsolver.model.milp import Rule
from xlsolver.model.values import Floats
from xlsolver.tables.rules.cursor import quoted_rule
from xlsolver.tables.rules.grammar import read_sentences
from xlsolver.tables.rules.meaning import rule_of
from xlsolver.tables.rules.misreadings import refuse_misreadings
from xlsolver.tables.rules.sentences import EachSentence
from xlsolver.tables.rules.vocabulary import Vocabulary

# One text with ";" between rules, or a rule in each entry.
Limits: TypeAlias = str | Sequence[Any] | None


def read_plan_limits(
    limits: Any, names: Sequence[str], units: Floats | None = None, decimal_mark: str | None = None
) -> tuple[Rule, ...]:
    """Rules that name destinations. `units` are the amounts on offer, which show whether 40% can be one of them."""
    if limits is None:
        return ()
    sentences = read_sentences(limits, Vocabulary(names, decimal_mark=decimal_mark))
    for sentence in sentences:
        if isinstance(sentence, EachSentence) and sentence.kind == "fractions":
            raise InputError(
                f"limits: {quoted_rule(sentence.text)} is for a list. A destination gets one of the table's amounts, "
                "so give finer amounts instead."
            )
    refuse_misreadings(sentences, None, units)
    return tuple(rule_of(sentence, len(names)) for sentence in sentences)
