"""Finding the calls of our functions in a stored formula, and converting the add-in's to portable ones."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from xlsolver.lambdas.counterparts import portable_name
from xlsolver.lambdas.names import parameters_of
from xlsolver.udfs import CELL_FUNCTIONS

ADD_IN_FUNCTIONS = frozenset(each.name for each in CELL_FUNCTIONS)
_QUOTED = r"""(?:'[^']*')+"""
# Before an add-in's function, Excel stores its file, or a mark that it was unknown.
_TOKEN = re.compile(
    rf"""(?P<prefix>(?:\[\d+\]|{_QUOTED}|[\w.]+)!)?(?:_xl(?:udf|l)\.)?(?P<function>[\w.]+)\(
        | "[^"]*" | {_QUOTED} | \[(?:'.|[^\]'])*\] | [\w.]+ | [(){{}},]""",
    re.VERBOSE | re.IGNORECASE,
)


class StoredCall(NamedTuple):
    function: str
    start: int
    arguments_start: int
    end: int
    arguments: int
    is_prefixed: bool


def calls_in(formula: str, functions: Collection[str]) -> list[StoredCall]:
    """The calls of these functions, from the left."""
    return sorted((call for call in _all_calls(formula) if call.function in functions), key=lambda call: call.start)


def add_in_calls(formula: str, defined: Collection[str] = ()) -> list[StoredCall]:
    """A bare name that the workbook has `defined` is the user's own."""
    if "DP" not in formula.upper():
        return []
    calls = calls_in(formula, ADD_IN_FUNCTIONS)
    return [call for call in calls if call.is_prefixed or call.function.lower() not in defined]


def with_portable_calls(formula: str, defined: Collection[str] = ()) -> str:
    """With each call of the add-in as a call of the portable function, where there is one."""
    for call in reversed(add_in_calls(formula, defined)):
        if portable := portable_name(call.function):
            formula = f"{formula[: call.start]}{portable}({formula[call.arguments_start :]}"
    return formula


def with_whole_step(formula: str, functions: Collection[str]) -> str:
    """With a step of 1 in each call of these functions that has a method, and no step."""
    for call in sorted(calls_in(formula, functions), key=lambda call: -call.end):
        parameters = [name.strip("[]") for name in parameters_of(call.function)]
        if parameters.index("method") < call.arguments <= (place := parameters.index("step")):
            formula = f"{formula[: call.end - 1]}{',' * (place + 1 - call.arguments)}1{formula[call.end - 1 :]}"
    return formula


def _all_calls(formula: str) -> Iterator[StoredCall]:
    opened: list[tuple[re.Match[str], list[int]]] = []
    for token in _TOKEN.finditer(formula):
        if token["function"] or token[0] in "({":
            opened.append((token, []))
        elif token[0] == "," and opened:
            opened[-1][1].append(token.start())
        elif token[0] in ")}" and opened:
            opening, commas = opened.pop()
            if function := opening["function"]:
                is_prefixed = bool(opening["prefix"])
                yield StoredCall(
                    function.upper(), opening.start(), opening.end(), token.end(), len(commas) + 1, is_prefixed
                )
