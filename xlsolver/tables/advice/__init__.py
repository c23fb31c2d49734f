"""What to say where a table has two meanings: what was seen, and the formula or command for each."""

from xlsolver.tables.advice.ambiguity import SELECT_THE_HEADINGS, Advice, Ambiguity, Meaning
from xlsolver.tables.advice.command import CommandAdvice
from xlsolver.tables.advice.formula import FormulaAdvice
from xlsolver.tables.advice.python import PythonAdvice
from xlsolver.tables.arguments import Call

__all__ = ["SELECT_THE_HEADINGS", "Advice", "Ambiguity", "Meaning", "advice_for"]


def advice_for(call: Call, has_index: bool) -> Advice:
    if call.words:
        return CommandAdvice(call)
    return FormulaAdvice(call) if call.is_in_a_cell else PythonAdvice(call, has_index)
