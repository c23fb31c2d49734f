"""Functions that need more than prepared arguments: a shape worked out, or another way round to Excel's result."""

from collections.abc import Callable
from typing import NamedTuple

from xlsolver.recalc.expression import OMITTED, Expression, Shape, call, constant, hook
from xlsolver.recalc.outcome import Uncomputable
from xlsolver.recalc.workarounds import MATCHES_NOTHING


class Application(NamedTuple):
    function: str
    arguments: list[Expression]
    result: Expression
    """The call as it would otherwise go to the engine."""
    in_array: bool
    with_arguments: Callable[[list[Expression]], Expression]


# Calls on single values, written another way. {0} is the first argument, and {call} the call itself.
_OWED = "FV({0},{1}-1,PMT({0},{2},{3},{4},{5}),{3},{5})"
_INTEREST = f"IF(OR({{1}}<1,{{1}}>={{2}}+1),#NUM!,IF(AND({{1}}=1,{{5}}),0,{_OWED}*{{0}}/(1+{{0}}*({{5}}<>0))))"
_REWRITTEN = {
    "POWER": "IF(AND({0}=0,{1}=0),#NUM!,{call})",
    "PV": "IF(AND({0}=-1,{1}>0),#DIV/0!,{call})",
    "IPMT": _INTEREST,
    "PPMT": f"(PMT({{0}},{{2}},{{3}},{{4}},{{5}})-{_INTEREST})",
    "EOMONTH": "EOMONTH(IF({0}=0,1,{0}),{1})",
    "REPLACE": "IF({1}-LEN({0})>0,CONCATENATE({0},{3}),{call})",
    "HYPERLINK": "{last}",
    "TEXT": f'IF(AND(ISNUMBER({{0}}),{{1}}="General"),{hook("general")}({{0}}),{{call}})',
    **dict.fromkeys(("POISSON", "POISSON.DIST"), "IF(AND({1}=0,{0}>=0),IF(OR({0}<1,{2}),1,0),{call})"),
}


def _rewritten(use: Application) -> Expression:
    if use.result.shape is not Shape.SINGLE:
        return use.result
    given = ["0" if each is OMITTED else f"({each.text})" for each in use.arguments]
    return Expression(_REWRITTEN[use.function].format(*given, *"00", call=use.result.text, last=given[-1]))


def _with_shape(result: Expression, shape: Shape) -> Expression:
    return result._replace(shape=max(result.shape, shape))


def _index(use: Application) -> Expression:
    table, *positions = use.arguments
    is_block = table.source is not None and min(table.source[1].height, table.source[1].width) > 1
    if any(each is OMITTED or each.constant == 0 for each in positions) or (is_block and len(positions) == 1):
        return _with_shape(use.result, table.shape)
    # A position that comes out as 0 gives a whole row or column too, which a plain formula must not spill.
    is_never_zero = all(each.constant or each.function in ("MATCH", "XMATCH") for each in positions)
    return use.result if use.in_array or is_never_zero else _with_shape(use.result, Shape.RANGE)


def _offset(use: Application) -> Expression:
    if use.result.shape is Shape.ARRAY:
        raise Uncomputable("it gives OFFSET an array of positions")
    is_one_cell = use.arguments[0].shape is Shape.SINGLE and len(use.arguments) == 3
    result, (start, *moves) = use.result, use.arguments
    if start.source and len(moves) > 1:  # The hook notes which cells are read, and gives back the rows to move by.
        sheet, area = start.source
        given = zip([*moves, OMITTED, OMITTED], (0, 0, area.height, area.width), strict=False)
        figures = (str(default) if move is OMITTED else move for move, default in given)
        rows = call(hook("offset"), constant(sheet.name), call("ROW", start), call("COLUMN", start), *figures)
        result = use.with_arguments([start, Expression(rows), *moves[1:]])
    return result if is_one_cell else _with_shape(result, Shape.RANGE)


def _indirect(use: Application) -> Expression:
    if use.arguments[0].shape is not Shape.SINGLE or any(style.constant != 1 for style in use.arguments[1:]):
        raise Uncomputable("it gives INDIRECT an array, or an address in the R1C1 style")
    return Expression(call("INDIRECT", call(hook("indirect"), use.arguments[0])), Shape.RANGE)


def _position(use: Application) -> Expression:
    """The engine gives only the first row or column of a range."""
    if not (use.in_array and use.arguments) or use.arguments[0].shape is Shape.SINGLE:
        return use.result
    count = call(f"{use.function}S", use.arguments[0])
    size = (count, "1") if use.function == "ROW" else ("1", count)
    return Expression(call("SEQUENCE", *size, use.result), Shape.ARRAY)


def _extent(use: Application) -> Expression:
    """The engine takes ROWS(A$1:A5) in cell A5 for a circular reference."""
    cells = use.arguments[0]
    if cells.source is None or cells.shape is Shape.SINGLE:
        return use.result
    first, last = (call(use.function[:-1], corner) for corner in cells.text.rpartition("!")[2].split(":"))
    return Expression(f"(ABS({last}-{first})+1)")


def _lookup(use: Application) -> Expression:
    """The engine finds a 0 for a blank cell, where an exact search of Excel's finds nothing."""
    sought, modes = use.arguments[0], use.arguments[2 if use.function == "MATCH" else 3 :]
    if sought.source is None or sought.shape is not Shape.SINGLE or not modes or modes[0].constant:
        return use.result
    return use.result._replace(
        text=call("IF", f"AND(ISBLANK({sought.text}),NOT({modes[0].text or 0}))", "NA()", use.result)
    )


def _vector_lookup(use: Application) -> Expression:
    """The engine's LOOKUP lands on trailing blanks, which its MATCH passes over."""
    if len(use.arguments) < 3 or use.result.shape is Shape.ARRAY or use.arguments[1].shape is Shape.ARRAY:
        return use.result
    sought, keys, results = use.arguments
    return Expression(call("INDEX", results, call("MATCH", sought, keys)))


def _any_order_lookup(use: Application) -> Expression:
    """The engine finds the nearest key in a sorted list only, so it is asked for that very key, in a plain search."""
    if use.arguments[0] is OMITTED:
        raise Uncomputable(f"it gives {use.function} nothing to look for, which the engines take for 0")
    arguments, result, at = list(use.arguments), use.result, 4 if use.function == "XLOOKUP" else 2
    if len(arguments) > at and (mode := arguments[at]) is not OMITTED and mode.constant not in (0, 2):
        arguments[0] = Expression(call(hook("nearest_key"), *arguments[:2], mode), arguments[0].shape)
        arguments[at] = Expression(f"IF(ABS({mode.text})=1,0,{mode.text})", mode.shape)
        arguments[at + 1 :] = [Expression(f"SIGN({order.text})", order.shape) for order in arguments[at + 1 :]]
        result = use.with_arguments(arguments)
    sizes = {each.source and (each.source[1].height, each.source[1].width) for each in arguments[1:3]}
    return result if use.function == "XMATCH" or (len(sizes) == 1 and all(sizes)) else _with_shape(result, Shape.ARRAY)


def _count(use: Application) -> Expression:
    """The engine counts no error, and for several criteria no blank past the last cell in use."""
    ranges, criteria = use.arguments[::2], use.arguments[1::2]
    if use.result.shape is not Shape.SINGLE:
        return use.result
    if len(ranges) == 1:
        count, errors = call("COUNTIF", *use.arguments), call(hook("count_errors"), *use.arguments)
        return Expression(count if criteria[0].constant else call("IF", call("ISERROR", *criteria), errors, count))
    seen = call("COUNTIFS", *(f"{cells.text},{constant(f'<>{MATCHES_NOTHING}').text}" for cells in ranges))
    unseen = f"ROWS({ranges[0].text})*COLUMNS({ranges[0].text})-{seen}"
    return Expression(f"({use.result.text}+IF({call(hook('match_blanks'), *criteria)},{unseen},0))")


def _mode(use: Application) -> Expression:
    return Expression(call(hook("first_mode"), *use.arguments))


def _matrix_product(use: Application) -> Expression:
    left, right = use.arguments
    return Expression(call(hook("matrix_product"), left, right), Shape.ARRAY)


def _rate_of_return(use: Application) -> Expression:
    flows, *rest = use.arguments
    return use.with_arguments([Expression(call(hook("cash_flows"), flows), Shape.ARRAY), *rest])


def _take(use: Application) -> Expression:
    """Asked for more than there is, Excel takes all, and the engine fails."""
    table, *counts = use.arguments
    sizes = (call("ROWS", table), call("COLUMNS", table))
    bounded = (f"MEDIAN(-{size},{size},{count.text})" for size, count in zip(sizes, counts, strict=False))
    return Expression(call("TAKE", table, *bounded), Shape.ARRAY)


def _filter(use: Application) -> Expression:
    """The engine filters rows only, so columns are turned into rows and back."""
    table, keep, *rest = use.arguments
    turned = call("FILTER", call("TRANSPOSE", table), call("TRANSPOSE", keep), *rest)
    return Expression(call("IF", f"COLUMNS({keep.text})>1", call("TRANSPOSE", turned), use.result), Shape.ARRAY)


SPECIAL_CASES: dict[str, Callable[[Application], Expression]] = {
    name: special_case
    for names, special_case in {
        " ".join(_REWRITTEN): _rewritten,
        "INDEX": _index,
        "OFFSET": _offset,
        "INDIRECT": _indirect,
        "ROW COLUMN": _position,
        "ROWS COLUMNS": _extent,
        "MATCH VLOOKUP HLOOKUP": _lookup,
        "LOOKUP": _vector_lookup,
        "XLOOKUP XMATCH": _any_order_lookup,
        "COUNTIF COUNTIFS": _count,
        "MODE MODE.SNGL": _mode,
        "MMULT": _matrix_product,
        "IRR MIRR": _rate_of_return,
        "TAKE": _take,
        "FILTER": _filter,
    }.items()
    for name in names.split()
}
