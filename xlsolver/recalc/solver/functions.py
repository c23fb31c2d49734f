"""The Excel functions through which a changing cell can pass and stay linear.

They add up values with constant weights, or pick and rearrange values by constant positions and conditions.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial, reduce
from itertools import chain
from typing import TYPE_CHECKING

from xlsolver.recalc import workarounds
from xlsolver.recalc.engine import NOT_AVAILABLE
from xlsolver.recalc.outcome import Uncomputable
from xlsolver.recalc.solver.linear import (
    DIVISION_ERROR,
    OPERATORS,
    REFERENCE_ERROR,
    Cells,
    Grid,
    Linear,
    NotLinear,
    Number,
    Operand,
    Result,
    Scalar,
    add,
    as_grid,
    as_number,
    broadcast,
    divide,
    multiply,
    power,
    weighted_sum,
)
from xlsolver.recalc.solver.syntax import POSITIONS, SKIPPED, CallNode, Given, Node, tree_of
from xlsolver.xlsx.addresses import Area
from xlsolver.xlsx.values import NAME_ERROR, VALUE_ERROR, CellError, Value

if TYPE_CHECKING:
    from xlsolver.recalc.solver.evaluation import Scope

Arguments = Sequence[Node]

# A changing cell is always a number, so these give one answer for every plan.
ASKS_ONLY_THE_TYPE = {"COUNT", "COUNTA", "COUNTBLANK", "ISBLANK", "ISNUMBER", "ISTEXT", "ISNONTEXT", "ISLOGICAL"}
ASKS_ONLY_THE_TYPE |= {"ISERROR", "ISERR", "ISNA"}
# These are computed here even from constants: they take or give references, where the engine would give values.
ON_REFERENCES = {"INDEX", "OFFSET", "INDIRECT", "IF", "CHOOSE", "LET", ":", " ", "#", "@", *POSITIONS}

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=|)(.*)", re.DOTALL)
_DECIMAL = r" *[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)? *"
_READS_AS_NUMBER = re.compile(rf"{_DECIMAL}|\d{{4}}-\d\d-\d\d|\d\d?:[\d:]+")
_BEFORE_OR_AFTER = re.compile(r"([<>]=?)(\d{4}-\d\d-\d\d)")
_WILDCARD = re.compile(r"~[*?~]|.", re.DOTALL)


def _fixed(value: Scalar, name: str) -> float | CellError:
    """A position, a rate or a condition."""
    if isinstance(number := as_number(value), Linear):
        raise NotLinear(f"uses {name} with a position, a rate or a condition that depends on the changing cells")
    return number


def _one(scope: "Scope", result: Result) -> Scalar:
    return as_grid(scope.values(result))[0][0]


def _padded(arguments: Arguments, count: int) -> list[Node]:
    return [*arguments, *[SKIPPED] * (count - len(arguments))]


# Sums


def _numbers(scope: "Scope", arguments: Arguments) -> Iterator[Number]:
    """Text, TRUE and blanks count only where they are typed as arguments."""
    evaluator = scope.evaluator
    for result in chain.from_iterable(map(scope.areas, arguments)):
        if isinstance(result, Cells):
            values: Iterator[Scalar] = map(partial(evaluator.value, result.sheet), evaluator.in_use(result))
        else:
            values = chain(*result) if isinstance(result, list) else iter([as_number(result)])
        yield from (value for value in values if isinstance(value, (float, Linear, CellError)))


def _total(numbers: Sequence[Number], is_average: bool) -> Number:
    total = weighted_sum([(1.0, number) for number in numbers])
    return divide(total, float(len(numbers))) if is_average else total


def _sum(scope: "Scope", name: str, arguments: Arguments) -> Result:
    return _total(list(_numbers(scope, arguments)), name == "AVERAGE")


def _product(scope: "Scope", name: str, arguments: Arguments) -> Result:
    return reduce(multiply, list(_numbers(scope, arguments)) or [0.0])


def _extreme(scope: "Scope", name: str, arguments: Arguments) -> Result:
    """The largest of one value is that value."""
    numbers = list(_numbers(scope, arguments))
    return numbers[0] if len(numbers) == 1 else scope.constant(CallNode(name, tuple(arguments)))


def _sum_product(scope: "Scope", name: str, arguments: Arguments) -> Result:
    grids = [as_grid(scope.as_array.operand(argument)) for argument in arguments]
    if len({(len(grid), len(grid[0])) for grid in grids}) > 1:
        errors = (grid[0][0] for grid in grids if isinstance(grid[0][0], CellError))
        return next(errors, VALUE_ERROR)
    return weighted_sum(map(_weight_and_value, zip(*(chain(*grid) for grid in grids), strict=True)))


def _weight_and_value(factors: Sequence[Scalar]) -> tuple[float, Number]:
    weight, others = 1.0, []
    for factor in factors:
        if isinstance(factor, (Linear, CellError)):
            others.append(factor)
        else:
            weight *= factor if isinstance(factor, float) else 0.0
    if not weight:
        return 0.0, next((each for each in others if isinstance(each, CellError)), 0.0)
    product: Number = others[0] if others else 1.0
    return weight, reduce(multiply, others[1:], product)


def _matrix_product(scope: "Scope", name: str, arguments: Arguments) -> Result:
    left, right = (as_grid(scope.as_array.operand(argument)) for argument in arguments)
    others = [value for value in chain(*left, *right) if not isinstance(value, (float, Linear))]
    if others or len(left[0]) != len(right):
        return next((value for value in others if isinstance(value, CellError)), VALUE_ERROR)
    columns = list(zip(*right, strict=True))
    return [[weighted_sum(map(_weight_and_value, zip(row, each, strict=True))) for each in columns] for row in left]


def _subtotal(scope: "Scope", name: str, arguments: Arguments) -> Result:
    """AGGREGATE's options say whether to pass over hidden rows (1), errors (2) and no other subtotals (4)."""
    count = 1 if name == "SUBTOTAL" else 2
    kind, *options = (_fixed(_one(scope, scope.result(argument)), name) for argument in arguments[:count])
    if isinstance(kind, CellError) or kind % 100 not in (1, 9):
        is_count = kind in (2, 3, 102, 103)
        return scope.constant(CallNode(name, tuple(arguments)), asks_only_the_type=is_count)
    option = int(options[0]) if options and isinstance(options[0], float) else 0
    numbers: list[Number] = []
    for cells in chain.from_iterable(map(scope.as_array.areas, arguments[count:])):
        if not isinstance(cells, Cells):
            return cells if isinstance(cells, CellError) else VALUE_ERROR
        sheet = cells.sheet
        hides = option & 1 if options else sheet.hides_rows_from_subtotal(kind)
        for cell in scope.evaluator.in_use(cells):
            if not ((hides and cell[0] in sheet.hidden_rows) or (not option & 4 and sheet.is_subtotal(cell))):
                value = scope.evaluator.value(sheet, cell)
                if isinstance(value, (float, Linear)) or (isinstance(value, CellError) and not option & 2):
                    numbers.append(value)
    return _total(numbers, kind % 100 == 1)


def _conditional_sum(scope: "Scope", name: str, arguments: Arguments) -> Result:
    if not name.endswith("S"):
        tested, criterion, summed = _padded(arguments, 3)
        arguments = [tested if summed is SKIPPED else summed, tested, criterion]
    ranges = [scope.result(argument) for argument in (arguments[0], *arguments[1::2])]
    cells = [each for each in ranges if isinstance(each, Cells)]
    if len(cells) < len(ranges):
        return next((each for each in ranges if isinstance(each, CellError)), VALUE_ERROR)
    evaluator, (sheet, area), size = scope.evaluator, cells[0], (cells[1].area.height, cells[1].area.width)
    if name.endswith("S") and any((each.area.height, each.area.width) != size for each in cells):
        return VALUE_ERROR

    def total(*criteria: Scalar) -> Scalar:
        masks = []
        for each, one in zip(cells[1:], criteria, strict=True):
            if isinstance(one, Linear) or (type(_comparison(one)[1]) is float and evaluator.holds_variables(each)):
                raise NotLinear(f"uses {name} with a condition that depends on the changing cells")
            masks.append(evaluator.matching(each, _test(one)))
        chosen = sorted(masks[0].intersection(*masks[1:]))
        values = (evaluator.value(sheet, (area.top + row, area.left + column)) for row, column in chosen)
        return _total([each for each in values if isinstance(each, (float, Linear, CellError))], "AVERAGE" in name)

    criteria = (broadcast(partial(_with_date_as_number, scope), scope.operand(each)) for each in arguments[2::2])
    return broadcast(total, *criteria)


def _with_date_as_number(scope: "Scope", criterion: Scalar) -> Scalar:
    if isinstance(criterion, str) and (match := _BEFORE_OR_AFTER.fullmatch(criterion)):
        day = scope.constant(CallNode("DATEVALUE", (Given(match[2]),)))
        return f"{match[1]}{day}" if isinstance(day, float) else criterion
    return criterion


@lru_cache(maxsize=1024, typed=True)
def _comparison(criterion: Value | None) -> tuple[str, Value]:
    """The sign of a criterion of SUMIF, and the value that it compares with."""
    sign, sought = "", 0.0 if criterion is None else criterion
    if isinstance(sought, str):
        match = _CRITERION.fullmatch(workarounds.criterion(sought))
        assert match, "the pattern matches any text"
        sign, text = match.groups()
        number = as_number(text) if _READS_AS_NUMBER.fullmatch(text) else VALUE_ERROR
        sought = number if isinstance(number, float) else {"TRUE": True, "FALSE": False}.get(text.upper(), text)
    return sign, sought


@lru_cache(maxsize=1024, typed=True)
def _test(criterion: Value | None) -> Callable[[Scalar], bool]:
    """Whether a cell meets a criterion of SUMIF."""
    sign, sought = _comparison(criterion)
    if sign not in ("", "=", "<>"):
        return lambda value: type(value) is type(sought) and OPERATORS[sign](value, sought) is True
    pieces = ({"*": ".*", "?": "."}.get(piece) or re.escape(piece[-1]) for piece in _WILDCARD.findall(str(sought)))
    pattern = re.compile(re.sub(r"(\.\*)+", ".*", "".join(pieces)), re.IGNORECASE | re.DOTALL)

    def is_equal(value: Scalar) -> bool:
        if sought == "":
            return value is None or (value == "" and not sign)
        if isinstance(sought, str):
            return isinstance(value, str) and bool(pattern.fullmatch(value))
        if type(sought) is float and isinstance(value, str) and sign != "<>":
            return bool(re.fullmatch(_DECIMAL, value)) and float(value) == sought
        return type(value) is type(sought) and workarounds.comparable(value) == workarounds.comparable(sought)

    return (lambda value: not is_equal(value)) if sign == "<>" else is_equal


# Money over time


def _present_value(scope: "Scope", name: str, arguments: Arguments) -> Result:
    rate = _fixed(_one(scope, scope.result(arguments[0])), name)
    flows = list(_numbers(scope, arguments[1:2] if name == "XNPV" else arguments[1:]))
    periods = [float(period) for period in range(1, len(flows) + 1)]
    if name == "XNPV":
        days = [_fixed(day, name) for day in _numbers(scope, arguments[2:])]
        if len(whole := [day // 1 for day in days if isinstance(day, float)]) != len(flows):
            return VALUE_ERROR
        periods = [(day - whole[0]) / 365 for day in whole]
    if rate == -1:
        return DIVISION_ERROR
    return add(*(divide(flow, power(add(1.0, rate), period)) for flow, period in zip(flows, periods, strict=True)))


def _annuity(scope: "Scope", name: str, arguments: Arguments) -> Result:
    """Each is linear in its two sums of money, so the engine's result for a sum of 1 is that sum's factor."""
    first = {"IPMT": 3, "PPMT": 3, "SLN": 0, "SYD": 0}.get(name, 2)
    nodes = _padded(arguments, first + 2)
    terms = []
    for index, units in ((first, (1.0, 0.0)), (first + 1, (0.0, 1.0))):
        factor = scope.constant(CallNode(name, (*nodes[:first], *map(Given, units), *nodes[first + 2 :])))
        terms.append(broadcast(multiply, factor, scope.operand(nodes[index])))
    return broadcast(add, *terms)


# Conditions


def _if(scope: "Scope", name: str, arguments: Arguments) -> Result:
    condition, *branches = (*arguments, Given(False))[:3]
    branches = [Given(0.0) if branch is SKIPPED else branch for branch in branches]

    def index(value: Scalar) -> Scalar:
        truth = (
            {"TRUE": 1.0, "FALSE": 0.0}.get(value.upper(), VALUE_ERROR)
            if isinstance(value, str)
            else _fixed(value, name)
        )
        return truth if isinstance(truth, CellError) else 1.0 if truth else 2.0

    return _chosen(scope, name, broadcast(index, scope.operand(condition)), branches)


def _choose(scope: "Scope", name: str, arguments: Arguments) -> Result:
    return _chosen(scope, name, scope.operand(arguments[0]), arguments[1:])


def _chosen(scope: "Scope", name: str, index: Operand, branches: Arguments) -> Result:
    """A branch that is not taken is not looked at."""

    def position(value: Scalar) -> int | CellError:
        number = _fixed(value, name)
        return (
            number
            if isinstance(number, CellError)
            else int(number) - 1
            if 1 <= number < len(branches) + 1
            else VALUE_ERROR
        )

    def pick(value: Scalar, *options: Scalar) -> Scalar:
        return at if isinstance(at := position(value), CellError) else options[at]

    if not isinstance(index, list):
        return at if isinstance(at := position(index), CellError) else scope.result(branches[at])
    taken = set(map(position, chain(*index)))
    return broadcast(pick, index, *(scope.operand(it) if at in taken else None for at, it in enumerate(branches)))


def _first_that_holds(scope: "Scope", name: str, arguments: Arguments) -> Result:
    """IFS and SWITCH, as the nested IFs that they stand for."""
    cases = arguments[1:] if name == "SWITCH" else arguments
    nested = cases[-1] if len(cases) % 2 else Given(NOT_AVAILABLE)
    for test, value in reversed(list(zip(cases[::2], cases[1::2], strict=False))):
        nested = CallNode("IF", (CallNode("=", (arguments[0], test)) if name == "SWITCH" else test, value, nested))
    return scope.result(nested)


def _if_error(scope: "Scope", name: str, arguments: Arguments) -> Result:
    def is_caught(value: Scalar) -> bool:
        return isinstance(value, CellError) and (name == "IFERROR" or value == NOT_AVAILABLE)

    tried = scope.operand(arguments[0])
    if not any(map(is_caught, chain(*as_grid(tried)))):
        return tried
    return broadcast(lambda value, other: other if is_caught(value) else value, tried, scope.operand(arguments[1]))


def _of_each(function: Callable[..., Scalar]) -> Callable[["Scope", str, Arguments], Result]:
    return lambda scope, name, arguments: broadcast(function, *map(scope.operand, arguments))


def _number_or_zero(value: Scalar) -> Scalar:
    return 0.0 if isinstance(value, str) else as_number(value)


# Positions and lookups


def _size(table: Result) -> tuple[int, int]:
    return (
        (table.area.height, table.area.width)
        if isinstance(table, Cells)
        else (len(grid := as_grid(table)), len(grid[0]))
    )


def _part(table: Result, row: int, column: int) -> Result:
    """Counted from 1, and 0 for all."""
    height, width = _size(table)
    if min(row, column) < 0:
        return VALUE_ERROR
    if row > height or column > width:
        return REFERENCE_ERROR
    top, left = max(row - 1, 0), max(column - 1, 0)
    height, width = 1 if row else height, 1 if column else width
    if isinstance(table, Cells):
        return Cells(table.sheet, Area.at((table.area.top + top, table.area.left + left), height, width))
    part = [values[left : left + width] for values in as_grid(table)[top : top + height]]
    return part[0][0] if height == width == 1 else part


def _at_positions(scope: "Scope", name: str, find: Callable[..., Result], *positions: Operand) -> Result:
    """`find` takes whole numbers. For arrays of positions, it gives one value for each."""

    def found(*values: Scalar) -> Result:
        numbers = [_fixed(value, name) for value in values]
        whole = [int(workarounds.to_15_digits(number)) for number in numbers if isinstance(number, float)]
        return find(*whole) if len(whole) == len(numbers) else next(it for it in numbers if isinstance(it, CellError))

    grids = list(map(as_grid, positions))
    if all(len(grid) == len(grid[0]) == 1 for grid in grids):
        return found(*(grid[0][0] for grid in grids))
    return broadcast(lambda *values: _one(scope.as_array, found(*values)), *positions)


def _index(scope: "Scope", name: str, arguments: Arguments) -> Result:
    tables = scope.as_array.areas(arguments[0])

    def find(row: int, column: int = 0, area: int = 1) -> Result:
        if not 1 <= area <= len(tables):
            return REFERENCE_ERROR
        if isinstance(table := tables[area - 1], CellError):
            return table
        is_along_a_row = len(arguments) == 2 and _size(table)[0] == 1
        return _part(table, 0, row) if is_along_a_row else _part(table, row, column)

    return _at_positions(scope, name, find, *map(scope.operand, arguments[1:4]))


def _offset(scope: "Scope", name: str, arguments: Arguments) -> Result:
    if not isinstance(start := scope.result(arguments[0]), Cells):
        return start if isinstance(start, CellError) else VALUE_ERROR
    sheet, area = start

    def find(rows: int, columns: int, height: int, width: int) -> Result:
        moved = area.offset(rows, columns, height, width)
        return (
            Cells(sheet, moved) if min(moved.top, moved.left, moved.size) > 0 and moved.is_on_sheet else REFERENCE_ERROR
        )

    defaults = (0.0, 0.0, float(area.height), float(area.width))
    given = zip(_padded(arguments, 5)[1:], defaults, strict=True)
    positions = [default if node is SKIPPED else scope.operand(node) for node, default in given]
    if any(isinstance(each, list) and _size(each) != (1, 1) for each in positions):
        raise Uncomputable("it gives OFFSET an array of positions")
    return _at_positions(scope, name, find, *positions)


def _indirect(scope: "Scope", name: str, arguments: Arguments) -> Result:
    text, *style = (_one(scope, scope.result(argument)) for argument in arguments)
    if Linear in map(type, (text, *style)):
        raise NotLinear("uses INDIRECT on a value that depends on the changing cells")
    if not all(style):
        raise Uncomputable("it gives INDIRECT an address in the R1C1 style")
    place, references = (scope.sheet, scope.cell), scope.evaluator.references
    if not isinstance(text, str) or not references.indirect(text, place):
        return text if isinstance(text, CellError) else REFERENCE_ERROR
    return scope.result(tree_of(text, place, references))


def _position(scope: "Scope", name: str, arguments: Arguments) -> Result:
    cells = scope.result(arguments[0]) if arguments else Cells.one(scope.sheet, scope.cell)
    if not isinstance(cells, Cells):
        return cells if isinstance(cells, CellError) else VALUE_ERROR
    area = cells.area if arguments else scope.sheet.arrays.get(scope.cell, cells.area)
    first, last = (area.top, area.bottom) if name == "ROW" else (area.left, area.right)
    if first == last or not scope.in_array:
        return float(first)
    numbers: list[Scalar] = list(map(float, range(first, last + 1)))
    return [[number] for number in numbers] if name == "ROW" else [numbers]


def _extent(scope: "Scope", name: str, arguments: Arguments) -> Result:
    table = scope.as_array.result(arguments[0])
    return table if isinstance(table, CellError) else float(_size(table)[name == "COLUMNS"])


def _match(scope: "Scope", name: str, arguments: Arguments, within: str = "") -> Operand:
    """A search for text passes over numbers, so a column of labels may have the model's figures further down."""
    sought, _, *modes = arguments
    is_by_text = all(isinstance(value, str) for value in chain(*as_grid(scope.operand(sought))))
    given = [_one(scope, scope.result(mode)) for mode in modes]
    has_fixed_mode = Linear not in map(type, given) if name == "MATCH" else not any(given)
    return scope.constant(CallNode(name, tuple(arguments)), within, asks_only_the_type=is_by_text and has_fixed_mode)


def _table_lookup(scope: "Scope", name: str, arguments: Arguments) -> Result:
    sought, _, line, is_sorted = (*arguments, Given(True))[:4]
    if isinstance(table := scope.result(arguments[1]), CellError):
        return table
    is_vertical = name == "VLOOKUP"
    keys = _part(table, 0, 1) if is_vertical else _part(table, 1, 0)
    if isinstance(mode := _fixed(_one(scope, scope.result(is_sorted)), name), CellError):
        return mode
    found = _match(scope, "MATCH", (sought, Given(keys), Given(float(bool(mode)))), name)

    def find(key: int, line: int) -> Result:
        return VALUE_ERROR if line < 1 else _part(table, key, line) if is_vertical else _part(table, line, key)

    return _at_positions(scope, name, find, found, scope.operand(line))


def _vector_lookup(scope: "Scope", name: str, arguments: Arguments) -> Result:
    keys = scope.as_array.result(arguments[1])
    height, width = _size(keys)
    if len(arguments) == 2:
        lines = Given(float(min(height, width)))
        return _table_lookup(scope, "HLOOKUP" if width > height else "VLOOKUP", (arguments[0], Given(keys), lines))
    results = scope.as_array.result(arguments[2])
    if name == "LOOKUP":
        found, (height, width) = _match(scope, "MATCH", (arguments[0], Given(keys)), name), _size(results)
    else:
        found = _match(scope, "XMATCH", (arguments[0], Given(keys), *arguments[4:]), name)

    def find(position: int) -> Result:
        return (
            _part(results, position, 0)
            if width == 1 and (height > 1 or _size(results)[0] == 1)
            else _part(results, 0, position)
        )

    result = _at_positions(scope, name, find, found)
    if (otherwise := _padded(arguments, 4)[3]) is SKIPPED or NOT_AVAILABLE not in chain(*as_grid(found)):
        return result
    is_missing = broadcast(lambda position: position == NOT_AVAILABLE, found)
    return _if(scope, name, (Given(is_missing), otherwise, Given(result)))


def _transpose(scope: "Scope", name: str, arguments: Arguments) -> Result:
    return [list(column) for column in zip(*as_grid(scope.as_array.operand(arguments[0])), strict=True)]


def _rearranged(scope: "Scope", name: str, arguments: Arguments) -> Result:
    """The engine rearranges the numbers of the positions, which then give way to the values."""
    if name in ("TOCOL", "TOROW") and _padded(arguments, 2)[1] not in (SKIPPED, Given(0.0)):
        return scope.constant(CallNode(name, tuple(arguments)))
    count = len(arguments) if name.endswith("STACK") else 1
    values: list[Scalar] = []
    numbered: list[Node] = []
    for grid in (as_grid(scope.as_array.operand(argument)) for argument in arguments[:count]):
        numbered.append(CallNode("SEQUENCE", tuple(Given(float(each)) for each in (*_size(grid), len(values)))))
        values += chain(*grid)
    rest = arguments[count:]
    if name == "FILTER" and len(rest) == 2:
        rest, values = (rest[0], Given(float(len(values)))), [*values, _one(scope, scope.result(rest[1]))]
    positions = scope.as_array.constant(CallNode(name, (*numbered, *rest)))
    result: Grid = [[values[int(at)] if isinstance(at, float) else at for at in row] for row in as_grid(positions)]
    return result


# Operators on references


def _span(scope: "Scope", name: str, arguments: Arguments) -> Result:
    """`:` gives the range that covers two, and a space gives what they have in common."""
    first, second = map(scope.result, arguments)
    if not (isinstance(first, Cells) and isinstance(second, Cells) and first.sheet is second.sheet):
        return next((each for each in (first, second) if isinstance(each, CellError)), VALUE_ERROR)
    if name == " " and not first.area.overlaps(second.area):
        return CellError("#NULL!")
    start, end = (min, max) if name == ":" else (max, min)
    return Cells(
        first.sheet, Area(*map(start, first.area[:2], second.area[:2]), *map(end, first.area[2:], second.area[2:]))
    )


def _spill(scope: "Scope", name: str, arguments: Arguments) -> Result:
    anchor = scope.result(arguments[0])
    return (
        Cells(anchor.sheet, anchor.sheet.arrays.get(anchor.area[:2], anchor.area))
        if isinstance(anchor, Cells)
        else NAME_ERROR
    )


LINEAR_FUNCTIONS: dict[str, Callable[["Scope", str, Arguments], Result]] = {
    name: function
    for names, function in {
        "SUM,AVERAGE": _sum,
        "PRODUCT": _product,
        "MAX,MIN": _extreme,
        "SUMPRODUCT": _sum_product,
        "MMULT": _matrix_product,
        "SUBTOTAL,AGGREGATE": _subtotal,
        "SUMIF,SUMIFS,AVERAGEIF,AVERAGEIFS": _conditional_sum,
        "NPV,XNPV": _present_value,
        "PV,FV,PMT,IPMT,PPMT,SLN,SYD": _annuity,
        "IF": _if,
        "CHOOSE": _choose,
        "IFS,SWITCH": _first_that_holds,
        "IFERROR,IFNA": _if_error,
        "POWER": _of_each(power),
        "N": _of_each(_number_or_zero),
        "VALUE": _of_each(as_number),
        "INDEX": _index,
        "OFFSET": _offset,
        "INDIRECT": _indirect,
        "ROW,COLUMN": _position,
        "ROWS,COLUMNS": _extent,
        "MATCH,XMATCH": _match,
        "VLOOKUP,HLOOKUP": _table_lookup,
        "LOOKUP,XLOOKUP": _vector_lookup,
        "TRANSPOSE": _transpose,
        "FILTER,SORTBY,TAKE,DROP,CHOOSECOLS,CHOOSEROWS,HSTACK,VSTACK,TOCOL,TOROW": _rearranged,
        ":, ": _span,
        "#": _spill,
    }.items()
    for name in names.split(",")
}
LINEAR_FUNCTIONS["LET"] = lambda scope, name, arguments: scope.as_array.result(arguments[0])
LINEAR_FUNCTIONS["@"] = lambda scope, name, arguments: _one(scope._replace(in_array=False), scope.result(arguments[0]))
