"""A stored formula, rewritten into one that the engine computes as Excel would."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from formualizer import ASTNode

from xlsolver.cell_function import Function
from xlsolver.recalc import workarounds
from xlsolver.recalc.catalogue import FUNCTIONS, Parameter, Takes
from xlsolver.recalc.cell_functions import CellFunctionCall
from xlsolver.recalc.expression import (
    OMITTED,
    UNREADABLE,
    Expression,
    Shape,
    bracketed,
    call,
    constant,
    function_name,
    hook,
    literal,
    one_value,
    parse,
    shape_of_each,
    variable_name,
)
from xlsolver.recalc.outcome import Place, Uncomputable
from xlsolver.recalc.references import References, ending_at, in_line_with
from xlsolver.recalc.special_cases import SPECIAL_CASES, Application
from xlsolver.recalc.workarounds import BY_VALUE, SKIPPED, WHOLE
from xlsolver.xlsx.addresses import LAST_COLUMN, LAST_ROW, Cell

# Names that use other names twice over would otherwise grow without end.
_MOST_STEPS = 50_000
_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_SAME_PRECEDENCE = ({"+", "-"}, {"*", "/"}, {"&"})


@dataclass(frozen=True)
class _Scope:
    in_array: bool
    """Whether a range stands for all its values, or for the one in the formula's row or column."""
    variables: Mapping[str, Expression] = field(default_factory=dict)

    @property
    def as_array(self) -> "_Scope":
        return self if self.in_array else replace(self, in_array=True)


class Translator:
    """Translates one formula, and notes what it calls."""

    def __init__(
        self,
        references: References,
        ours: Mapping[str, Function],
        place: Place,
        corner: Cell,
        calls: list[CellFunctionCall],
    ) -> None:
        self._references = references
        self._ours = ours
        self._place = place
        self._corner = corner
        self._calls = calls
        self._steps = 0
        self.functions: set[str] = set()
        self.ends_at_corner = self.has_arrays = self.intersects = self.asks_position = self.has_checks = False
        self.reads_filtered_rows = False

    def translate(self, formula: str, in_array: bool) -> Expression:
        try:
            root, scope = parse(formula), _Scope(in_array)
            result = self._expression(root, scope)
            if result.shape is Shape.SINGLE and (term := self._last_term(root, scope)):
                return Expression(call(hook("cancelled"), result, term))
        except RecursionError:
            raise Uncomputable("the formula nests too deeply, or a name refers to itself") from None
        except (IndexError, ValueError):  # A function has fewer arguments than Excel would accept.
            raise Uncomputable(UNREADABLE) from None
        self.intersects |= result.shape is Shape.RANGE
        return result if in_array else one_value(result)

    def translate_part(self, formula: str, in_array: bool) -> Expression:
        """For a piece from within a formula, which may give an array even if the formula is a plain one."""
        return self._expression(parse(formula), _Scope(in_array))

    def _last_term(self, root: ASTNode, scope: _Scope) -> str | None:
        """Where the formula ends in a sum, a figure of the size of its terms."""
        if root.node_type() == "BinaryOp" and root.get_operator() in ("+", "-"):
            term = root.children()[1]
            return self._operand(term, scope).text
        if function_name(root) == "SUM" and all(each.node_type() == "Reference" for each in root.children()):
            return self._built_in("MAX", root.children(), scope).text
        return None

    def _expression(self, node: ASTNode, scope: _Scope) -> Expression:
        match node.node_type():
            case "Omitted":
                result = OMITTED
            case "Literal":
                result = literal(node)
            case "Array":
                result = Expression(node.to_formula().removeprefix("="), Shape.ARRAY)
            case "Reference":
                result = _only(self._reference(node, scope))
            case "UnaryOp":
                result = self._unary(node, scope)
            case "BinaryOp":
                result = self._binary(node, scope)
            case "Function":
                result = self._function(node, scope)
            case _:
                result = self._lambda(node.children()[0], node.children()[1:], scope)
        self._steps += 1
        self.has_arrays |= result.shape is Shape.ARRAY
        if max(self._steps, len(result.text)) > _MOST_STEPS:
            raise Uncomputable("the formula is too long once its names are written out")
        return result

    def _reference(self, node: ASTNode, scope: _Scope) -> list[Expression]:
        text = node.get_reference_string() or ""
        if text.lower() in scope.variables:
            return [scope.variables[text.lower()]]
        if definition := self._references.definition(text, self._place):
            return self._areas(parse(definition), _Scope(in_array=True))
        return self._references.resolve(text, self._place)

    def _areas(self, node: ASTNode, scope: _Scope) -> list[Expression]:
        """One expression, or the several ranges of a union or of a reference across sheets."""
        if node.node_type() == "Reference":
            return self._reference(node, scope)
        if node.get_operator() == ",":
            return [area for child in node.children() for area in self._areas(child, scope)]
        return [self._expression(node, scope)]

    def _operand(self, node: ASTNode, scope: _Scope) -> Expression:
        return self._values(self._expression(node, scope), scope)

    def _values(self, expression: Expression, scope: _Scope) -> Expression:
        if expression.shape is not Shape.RANGE:
            return expression
        if scope.in_array:
            return self._in_use(expression)
        self.intersects = True
        is_line = expression.source and 1 in (expression.source[1].height, expression.source[1].width)
        return in_line_with(expression, self._place[1]) if is_line else one_value(expression)

    def _in_use(self, expression: Expression) -> Expression:
        """The engine cuts each whole column at its own last value, so two of them would not line up."""
        bounded = ending_at(expression, self._corner)
        self.ends_at_corner |= bounded is not expression
        return bounded

    def _unary(self, node: ASTNode, scope: _Scope) -> Expression:
        operator, (child,) = node.get_operator(), node.children()
        if operator == "#":
            return _spill_of(self._expression(child, scope))
        if operator == "@":
            return one_value(self._expression(child, scope))
        operand = self._operand(child, scope)
        text = bracketed(operand, child)
        return Expression(f"{text}%" if operator == "%" else f"{operator}{text}", shape_of_each(operand))

    def _binary(self, node: ASTNode, scope: _Scope) -> Expression:
        operator, (first, second) = node.get_operator() or "", node.children()
        if operator in (",", " "):
            raise Uncomputable("it joins or intersects ranges")
        if operator == ":":
            ends = (self._expression(end, scope).text for end in (first, second))
            return Expression("({}):({})".format(*ends), Shape.RANGE)
        left, right = self._operand(first, scope), self._operand(second, scope)
        is_ragged = _differ_in_size(left, right)
        continues = first.node_type() == "BinaryOp" and any(
            {operator, first.get_operator()} <= level for level in _SAME_PRECEDENCE
        )
        if operator == "&":
            left = left if continues else _prepared(left, workarounds.as_text)
            right = _prepared(right, workarounds.as_text)
        elif operator in _COMPARISONS and not _tests_for_ascii_text(operator, left, right):
            left, right = (_prepared(side, workarounds.comparable) for side in (left, right))
        if is_ragged:
            return _applied_to_each(operator, [(Takes.ONE, left), (Takes.ONE, right)])
        if operator == "^" and shape_of_each(left, right) is Shape.SINGLE and not (left.constant or right.constant):
            return self._applied("POWER", [(Takes.ONE, left), (Takes.ONE, right)], scope)
        text = f"{left.text if continues else bracketed(left, first)}{operator}{bracketed(right, second)}"
        return Expression(text, shape_of_each(left, right))

    def _function(self, node: ASTNode, scope: _Scope) -> Expression:
        name, arguments = function_name(node), node.children()
        stored_name = node.get_function_name() or ""
        is_excels = not re.search(r"!|_xll\.", stored_name)
        if is_excels and name in ("TRUE", "FALSE"):
            return constant(name == "TRUE")
        if is_excels and name in FUNCTIONS:
            return self._built_in(name, arguments, scope)
        if name == "ANCHORARRAY":
            return _spill_of(self._expression(arguments[0], scope))
        if name == "SINGLE":
            return one_value(self._expression(arguments[0], scope))
        if name == "LET":
            return self._let(arguments, scope.as_array)
        if name in self._ours:
            self.functions.add(name)
            given = [self._expression(argument, scope.as_array) for argument in arguments]
            self._calls.append(CellFunctionCall(name, self._ours[name], given, node.to_formula().removeprefix("=")))
            return Expression(
                call(hook("cell_function"), str(len(self._calls) - 1), *given), Shape.ARRAY, function=name
            )
        if definition := self._references.definition(stored_name, self._place):
            return self._lambda(parse(definition), arguments, scope)
        raise Uncomputable(f"it calls {name}: a macro, another add-in or a function that the first engine lacks")

    def _let(self, arguments: list[ASTNode], scope: _Scope) -> Expression:
        for name, value in zip(arguments[:-1:2], arguments[1::2], strict=True):
            bound = {variable_name(name): self._bound(value, scope)}
            scope = replace(scope, variables={**scope.variables, **bound})
        return self._bound(arguments[-1], scope)

    def _lambda(self, function: ASTNode, arguments: list[ASTNode], scope: _Scope) -> Expression:
        if function_name(function) != "LAMBDA":
            raise Uncomputable(UNREADABLE)
        *names, body = function.children()
        values = [self._bound(argument, scope.as_array) for argument in arguments]
        variables = dict(zip(map(variable_name, names), values, strict=True))
        return self._bound(body, _Scope(True, {**scope.variables, **variables}))

    def _bound(self, node: ASTNode, scope: _Scope) -> Expression:
        result = self._expression(node, scope)
        return result._replace(text=bracketed(result, node))

    def _built_in(self, name: str, nodes: list[ASTNode], scope: _Scope) -> Expression:
        self.functions.add(name)
        self.asks_position |= name in ("ROW", "COLUMN") and not nodes
        given = list(self._arguments(name, nodes, scope))
        if name in ("SUBTOTAL", "AGGREGATE"):
            given = [
                (takes, self._visible(name, given[0][1], each) if takes is Takes.ARRAY else each)
                for takes, each in given
            ]
        return self._applied(name, given, scope)

    def _visible(self, function: str, kind: Expression, cells: Expression) -> Expression:
        """What a subtotal counts of `cells`. The engine knows nothing of hidden rows."""
        sheet = (cells.source or self._place)[0]
        if not sheet.hidden_rows:
            return cells
        if function != "SUBTOTAL" or not cells.source or not isinstance(kind.constant, float):
            raise Uncomputable(f"it uses {function} on a sheet with hidden or filtered rows")
        self.reads_filtered_rows |= sheet.is_filtered
        if not sheet.hides_rows_from_subtotal(kind.constant):
            return cells
        corner = (call(axis, cells) for axis in ("ROW", "COLUMN"))
        return Expression(call(hook("visible"), constant(sheet.name), *corner, cells), Shape.ARRAY)

    def _applied(self, name: str, given: list[tuple[Takes, Expression]], scope: _Scope) -> Expression:
        def with_arguments(arguments: list[Expression]) -> Expression:
            return _call(name, [(takes, new) for (takes, _), new in zip(given, arguments, strict=True)])._replace(
                function=name
            )

        arguments = [argument for _, argument in given]
        use = Application(name, arguments, with_arguments(arguments), scope.in_array, with_arguments)
        return SPECIAL_CASES[name](use) if name in SPECIAL_CASES else use.result

    def _arguments(self, name: str, nodes: list[ASTNode], scope: _Scope) -> Iterator[tuple[Takes, Expression]]:
        function = FUNCTIONS[name]
        for position, node in enumerate(nodes):
            parameter = function.parameter(position)
            if parameter is None:
                raise Uncomputable(f"it gives {name} an argument that the first engine lacks")
            areas = self._areas(node, scope.as_array if parameter.takes is Takes.ARRAY else scope)
            takes_any_number = function.repeated == (parameter,) and parameter.takes is Takes.CELLS
            for area in areas if takes_any_number else [_only(areas)]:
                yield parameter.takes, self._argument(area, parameter, scope)

    def _argument(self, argument: Expression, parameter: Parameter, scope: _Scope) -> Expression:
        if argument is OMITTED:
            return Expression(parameter.default) if parameter.default else OMITTED
        if parameter.takes in (Takes.ONE, Takes.EACH):
            argument = self._values(argument, scope)
        elif parameter.counts_blanks:
            argument = ending_at(argument, (LAST_ROW, LAST_COLUMN))
        elif parameter.takes in (Takes.ARRAY, Takes.BRANCH):
            argument = self._in_use(argument)
        self.has_checks |= parameter.prepare in workarounds.CHECKS and argument.constant is None
        return _prepared(argument, parameter.prepare) if parameter.prepare else argument


def _call(name: str, given: list[tuple[Takes, Expression]]) -> Expression:
    gives = FUNCTIONS[name].gives
    if any(takes is Takes.ONE and argument.shape is not Shape.SINGLE for takes, argument in given):
        if gives is not Shape.ARRAY:
            return _applied_to_each(name, given)
        given = [(takes, one_value(each) if takes is Takes.ONE else each) for takes, each in given]
    each = [argument for takes, argument in given if takes is Takes.EACH]
    branches = [argument.shape for takes, argument in given if takes is Takes.BRANCH]
    return Expression(call(name, *(argument for _, argument in given)), max(gives, shape_of_each(*each), *branches))


def _differ_in_size(*operands: Expression) -> bool:
    """Excel fills the shorter range up with #N/A, where the engine gives one error for all."""
    areas = [each.source[1] for each in operands if each.source]
    return len({area.height for area in areas} - {1}) > 1 or len({area.width for area in areas} - {1}) > 1


def _only(areas: list[Expression]) -> Expression:
    if len(areas) > 1:
        raise Uncomputable("it passes several ranges as one")
    return areas[0]


def _tests_for_ascii_text(operator: str, *sides: Expression) -> bool:
    """The engine gets such a test as A1="" right without help."""
    texts = [side.constant for side in sides if isinstance(side.constant, str)]
    return operator in ("=", "<>") and any(text.isascii() for text in texts)


def _prepared(expression: Expression, prepare: workarounds.Preparation) -> Expression:
    if expression.constant is not None:
        return constant(prepare(expression.constant))
    return Expression(call(hook(prepare.__name__), expression), shape_of_each(expression))


def _spill_of(anchor: Expression) -> Expression:
    """`B9#`. The engine knows no spill of a single cell, nor one that was too large for it."""
    spill, otherwise = call("ANCHORARRAY", anchor), anchor.text
    if anchor.source:
        where = (constant(anchor.source[0].name), call("ROW", anchor), call("COLUMN", anchor), anchor)
        otherwise = call("IF", call(hook("is_large"), *where), call(hook("large_array"), *where), anchor)
    return Expression(call("IF", call("ISREF", spill), spill, otherwise), Shape.RANGE)


def _applied_to_each(function: str, given: list[tuple[Takes, Expression]]) -> Expression:
    """`function` may be an operator too."""
    roles = "".join(
        SKIPPED if argument is OMITTED else BY_VALUE if takes in (Takes.ONE, Takes.BRANCH) else WHOLE
        for takes, argument in given
    )
    arguments = [argument for _, argument in given]
    return Expression(call(hook("each"), constant(function), constant(roles), *arguments), Shape.ARRAY)
