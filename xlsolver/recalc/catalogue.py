"""The Excel functions that the first engine is trusted with, and how each takes its arguments."""

import re
from enum import Enum, auto
from typing import NamedTuple

from xlsolver.recalc import workarounds
from xlsolver.recalc.expression import Shape


class Takes(Enum):
    ONE = auto()
    """One value. Given an array, the function is applied to each of its values."""
    EACH = auto()
    """The same, where the engine goes through an array by itself."""
    BRANCH = auto()
    """Whatever the function may hand on as its result."""
    CELLS = auto()
    """A range or an array. In a plain formula, operators inside it still work on single values."""
    ARRAY = auto()
    """A range or an array, computed as an array formula would."""


class Parameter(NamedTuple):
    takes: Takes
    prepare: workarounds.Preparation | None = None
    counts_blanks: bool = False
    """A whole column means all its rows here, not just those in use."""
    default: str = ""
    """Put in for a skipped argument, which the engine would take for 0."""


class Function(NamedTuple):
    parameters: tuple[Parameter, ...]
    repeated: tuple[Parameter, ...]
    gives: Shape

    def parameter(self, position: int) -> Parameter | None:
        if position < len(self.parameters):
            return self.parameters[position]
        return self.repeated[(position - len(self.parameters)) % len(self.repeated)] if self.repeated else None


FUNCTIONS: dict[str, Function] = {}

VOLATILE = {"NOW", "RAND", "RANDARRAY", "RANDBETWEEN"}

# Two programs that add the same numbers in another order differ in the last digits.
SAME_NUMBER = 1e-13


def _declare(
    names: str, *parameters: Parameter, repeated: tuple[Parameter, ...] = (), gives: Shape = Shape.SINGLE
) -> None:
    FUNCTIONS.update(dict.fromkeys(names.split(), Function(parameters, repeated, gives)))


def _one(prepare: workarounds.Preparation) -> Parameter:
    return Parameter(Takes.ONE, prepare)


def _default(text: str) -> Parameter:
    return Parameter(Takes.ONE, default=text)


ONE = Parameter(Takes.ONE)
EACH = Parameter(Takes.EACH)
BRANCH = Parameter(Takes.BRANCH)
CELLS = Parameter(Takes.CELLS)
ARRAY = Parameter(Takes.ARRAY)
ALL_CELLS = Parameter(Takes.CELLS, counts_blanks=True)
TEXT = _one(workarounds.as_text)
TEXTS = Parameter(Takes.CELLS, workarounds.as_text)
DATE = _one(workarounds.date_number)
CRITERION = _one(workarounds.criterion)

# Arithmetic
_declare("PI NA TODAY NOW RAND")
_declare("ABS SIGN SQRT EXP LN LOG10 FACT EVEN ODD SIN COS TAN ASIN ACOS ATAN SINH COSH TANH", ONE)
_declare("DEGREES RADIANS", ONE)
_declare("INT", _one(workarounds.to_15_digits))
_declare("ROUND ROUNDUP ROUNDDOWN TRUNC MROUND MOD QUOTIENT POWER LOG ATAN2 COMBIN PERMUT RANDBETWEEN", ONE, ONE)
_declare("CEILING FLOOR CEILING.MATH FLOOR.MATH", _one(workarounds.to_15_digits), ONE)

# Totals and statistics
_declare("SUM SUMSQ PRODUCT COUNT COUNTA AVERAGE AVERAGEA MIN MINA MAX MAXA MEDIAN", repeated=(CELLS,))
_declare("STDEV STDEVP STDEV.S STDEV.P VAR VARP VAR.S VAR.P AVEDEV DEVSQ", repeated=(CELLS,))
_declare("GEOMEAN HARMEAN SKEW KURT", repeated=(CELLS,))
_declare("SUMPRODUCT", repeated=(Parameter(Takes.ARRAY, workarounds.factor),))
_declare("MODE MODE.SNGL", repeated=(ARRAY,))
_declare("COUNTBLANK", ALL_CELLS)
_declare("SUBTOTAL", ONE, repeated=(ARRAY,))
_declare("AGGREGATE", ONE, ONE, repeated=(ARRAY,))
_declare("COUNTIF COUNTIFS", repeated=(CELLS, CRITERION))
_declare("SUMIF AVERAGEIF", CELLS, CRITERION, CELLS)
_declare("SUMIFS AVERAGEIFS MAXIFS MINIFS", CELLS, repeated=(CELLS, CRITERION))
_declare("LARGE SMALL TRIMMEAN PERCENTRANK PERCENTILE PERCENTILE.INC PERCENTILE.EXC", CELLS, ONE)
_declare("QUARTILE QUARTILE.INC QUARTILE.EXC", CELLS, ONE)
_declare("RANK RANK.EQ RANK.AVG", ONE, CELLS, ONE)
_declare("CORREL PEARSON RSQ SLOPE INTERCEPT COVAR COVARIANCE.S SUMXMY2", ARRAY, ARRAY)
_declare("FORECAST FORECAST.LINEAR", ONE, ARRAY, ARRAY)
_declare("NORMSDIST NORMSINV NORM.S.INV NORM.S.DIST NORMDIST NORM.DIST NORMINV NORM.INV", repeated=(ONE,))
_declare("STANDARDIZE POISSON POISSON.DIST EXPON.DIST", repeated=(ONE,))

# Logic
_declare("IF", EACH, BRANCH, BRANCH)
_declare("IFERROR IFNA", EACH, EACH)
_declare("CHOOSE", ONE, repeated=(BRANCH,))
_declare("IFS", repeated=(ONE, BRANCH))
_declare("SWITCH", ONE, repeated=(BRANCH,))
_declare("AND OR XOR", repeated=(CELLS,))
_declare("NOT ISBLANK ISNUMBER ISTEXT ISNONTEXT ISLOGICAL ISERROR ISERR ISNA ISEVEN ISODD N T", ONE)
_declare("ERROR.TYPE", _one(workarounds.classic_error))

# Lookups and references
_declare("VLOOKUP HLOOKUP", ONE, CELLS, ONE, ONE)
_declare("MATCH", ONE, CELLS, Parameter(Takes.ONE, workarounds.as_number, default="0"))
_declare("LOOKUP", ONE, ARRAY, ARRAY)
_declare("INDEX", Parameter(Takes.ARRAY, counts_blanks=True), ONE, ONE)
_declare("OFFSET", ALL_CELLS, ONE, ONE, ONE, ONE)
_declare("INDIRECT", ONE, ONE, gives=Shape.RANGE)
_declare("ROW COLUMN ROWS COLUMNS", ALL_CELLS)
_declare("ADDRESS", ONE, ONE, _default("1"))
_declare("HYPERLINK", ONE, ONE)
_declare("XLOOKUP", ONE, ARRAY, ARRAY, ONE, ONE, _default("1"))
_declare("XMATCH", ONE, ARRAY, ONE, _default("1"))

# Arrays
_declare("TRANSPOSE TOCOL TOROW", ARRAY, gives=Shape.ARRAY)
_declare("MMULT", ARRAY, ARRAY, gives=Shape.ARRAY)
_declare("FILTER", ARRAY, ARRAY, ONE, gives=Shape.ARRAY)
_declare("SORT", ARRAY, _default("1"), _default("1"), ONE, gives=Shape.ARRAY)
_declare("SORTBY", ARRAY, repeated=(ARRAY, _default("1")), gives=Shape.ARRAY)
_declare("UNIQUE", ARRAY, ONE, ONE, gives=Shape.ARRAY)
_declare("RANDARRAY", *[_default("1")] * 2, ONE, _default("1"), ONE, gives=Shape.ARRAY)
_declare("SEQUENCE", *[_default("1")] * 4, gives=Shape.ARRAY)
_declare("TAKE", ARRAY, _default("1048576"), _default("16384"), gives=Shape.ARRAY)
_declare("DROP", ARRAY, ONE, ONE, gives=Shape.ARRAY)
_declare("CHOOSECOLS CHOOSEROWS", ARRAY, repeated=(ONE,), gives=Shape.ARRAY)
_declare("HSTACK VSTACK", repeated=(ARRAY,), gives=Shape.ARRAY)

# Text
_declare("LEN CLEAN UNICODE UPPER LOWER PROPER TRIM", TEXT)
_declare("CHAR CODE", _one(workarounds.ascii_code))
_declare("UNICHAR", ONE)
_declare("LEFT RIGHT REPT", TEXT, ONE)
_declare("MID", TEXT, ONE, ONE)
_declare("FIND SEARCH", TEXT, TEXT, _default("1"))
_declare("EXACT TEXTBEFORE TEXTAFTER", TEXT, TEXT)
_declare("SUBSTITUTE", TEXT, TEXT, TEXT, ONE)
_declare("REPLACE", TEXT, ONE, ONE, TEXT)
_declare("CONCATENATE", repeated=(TEXT,))
_declare("CONCAT", repeated=(TEXTS,))
_declare("TEXTJOIN", TEXT, ONE, repeated=(TEXTS,))
_declare("TEXT", ONE, _one(workarounds.known_format))
_declare("FIXED", ONE, _default("2"), ONE)
_declare("VALUE DATEVALUE TIMEVALUE", _one(workarounds.number_text))

# Dates
_declare("DATE TIME", ONE, ONE, ONE)
_declare("YEAR MONTH DAY HOUR MINUTE SECOND ISOWEEKNUM", DATE)
_declare("WEEKDAY WEEKNUM EDATE EOMONTH", DATE, ONE)
_declare("DAYS DAYS360 DATEDIF YEARFRAC", DATE, DATE, ONE)
_declare("NETWORKDAYS WORKDAY", DATE, DATE, CELLS)
_declare("NETWORKDAYS.INTL WORKDAY.INTL", DATE, DATE, _default("1"), CELLS)

# Finance
_declare("PMT FV PV NPER IPMT PPMT", *[ONE] * 6)
_declare("SLN SYD EFFECT NOMINAL RRI", *[ONE] * 4)
_declare("RATE", *[ONE] * 5, _default("0.1"))
_declare("NPV", ONE, repeated=(CELLS,))
_declare("IRR", ARRAY, _default("0.1"))
_declare("MIRR", ARRAY, ONE, ONE)
_declare("XNPV", ONE, ARRAY, ARRAY)
_declare("XIRR", ARRAY, ARRAY, _default("0.1"))

# Excel finds these by iteration, and those from a series or with its own rounding.
PRECISION = dict.fromkeys(("IRR", "XIRR", "RATE"), 1e-6) | {
    name: 1e-10
    for name in FUNCTIONS
    if re.match("NORM|POISSON|EXPON|STDEV|VAR|SKEW|KURT|.?PMT|.V$|NPER|FORECAST", name)
}
