"""A piece of a formula as the first engine will get it, and reading such pieces from that engine's parse tree."""

import re
from enum import IntEnum
from typing import NamedTuple

import formualizer
from formualizer import ASTNode

from xlsolver.recalc.outcome import Uncomputable
from xlsolver.xlsx.addresses import Area
from xlsolver.xlsx.sheet import Sheet

UNREADABLE = "the first engine cannot read the formula"

_STORED_PREFIXES = re.compile(r"^(?:_xl(?:fn|ws|udf|l)\.)*", re.IGNORECASE)


class Shape(IntEnum):
    SINGLE = 1
    RANGE = 2
    """A reference that may cover several cells."""
    ARRAY = 3
    """A computed result that may hold several values."""


class Expression(NamedTuple):
    text: str
    shape: Shape = Shape.SINGLE
    constant: float | str | bool | None = None
    source: tuple[Sheet, Area] | None = None
    """The cells meant, where this is an outright reference."""
    function: str = ""
    """The function called last, where this is a call."""


OMITTED = Expression("")


def hook(name: str) -> str:
    """The name under which a Python function is known to the engine."""
    return f"XLSOLVER_{name.upper()}"


def constant(value: float | str | bool) -> Expression:
    if isinstance(value, str):
        return Expression('"' + value.replace('"', '""') + '"', constant=value)
    return Expression(repr(value).upper(), constant=value)


def call(function: str, *arguments: Expression | str) -> str:
    return f"{function}({','.join(each if isinstance(each, str) else each.text for each in arguments)})"


def one_value(expression: Expression) -> Expression:
    """Excel's implicit intersection: the cell in the formula's row or column, or an array's first value."""
    if expression.shape is Shape.SINGLE:
        return expression
    return Expression(f"@({expression.text})", function=expression.function)


def shape_of_each(*operands: Expression) -> Shape:
    """The shape of a result computed value by value."""
    return Shape.SINGLE if all(each.shape is Shape.SINGLE for each in operands) else Shape.ARRAY


def parse(formula: str) -> ASTNode:
    try:
        return formualizer.parse(f"={formula}")
    except (formualizer.ParserError, formualizer.TokenizerError):
        raise Uncomputable(UNREADABLE) from None


def spelling_of(formula: str) -> str:
    """The formula as the parser spells it, with any call in it spelled as it would be on its own."""
    try:
        return parse(formula).to_formula().removeprefix("=")
    except Uncomputable:
        return formula


def function_name(node: ASTNode) -> str:
    """The name without what Excel stores before it: `[1]!`, an add-in's path, `_xlfn.` and the like."""
    return _STORED_PREFIXES.sub("", (node.get_function_name() or "").rpartition("!")[2]).upper()


def variable_name(node: ASTNode) -> str:
    return (node.get_reference_string() or "").lower()


def literal(node: ASTNode) -> Expression:
    text = node.to_formula().removeprefix("=")
    value = node.get_literal_value()
    return Expression(text) if text.startswith("#") or value is None else constant(value)


def bracketed(expression: Expression, node: ASTNode) -> str:
    is_whole = expression.source or expression.constant is not None or node.node_type() == "Function"
    return expression.text if is_whole or expression is OMITTED else f"({expression.text})"
