"""Dates as Excel's day numbers, so that a rule can compare them however they were typed or stored."""

import datetime
import math
import re
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.tables.cells.grid import Floats, Grid
from xlsolver.tables.cells.kinds import LABEL, Cell, quoted
from xlsolver.tables.cells.words import words_of

_DAY_ZERO = datetime.datetime(1899, 12, 30)  # Right from March 1900: Excel counts a 29 February in that year.
_TIME = r"(?:[ T](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[AP]M)?)?"
_IN_FIGURES = re.compile(rf"(?P<a>\d{{1,4}})(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{{1,4}})\.?{_TIME}", re.I)
# English, German, French, Spanish, Italian, Portuguese and Dutch. Any start of three letters or more will do.
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_LONGEST = 40


class _Days(NamedTuple):
    """A cell's day number under each order; NaN where it is no date in that order."""

    day_first: float
    month_first: float


_NO_DATE = _Days(math.nan, math.nan)


def dates_in(column: Grid, heading: str = "") -> Floats:
    """The day number of each cell of one column, NaN where it is no date. One order holds for the whole column."""
    rows = np.flatnonzero(column.kinds[:, 0] == LABEL)
    cells = [column.cell(row, 0) for row in rows]
    known = {cell: _days(cell) for cell in set(cells)}
    day_first, month_first = np.full((2, column.height), np.nan)
    day_first[rows], month_first[rows] = np.array([known[cell] for cell in cells]).reshape(-1, 2).T
    needs_day_first = np.isnan(month_first) & ~np.isnan(day_first)
    needs_month_first = np.isnan(day_first) & ~np.isnan(month_first)
    if needs_day_first.any() != needs_month_first.any():
        return np.asarray(day_first if needs_day_first.any() else month_first)
    for row in np.flatnonzero(np.abs(day_first - month_first) > 0)[:1]:
        raise column.error(f"{column.place(row, 0, heading)} is {_either_order(column.label(row, 0))}")
    return np.asarray(np.fmax(day_first, month_first))


def read_date(text: str) -> float | None:
    """The day number of a date that stands alone, as in a rule. None if it is no date."""
    days = _days(text)
    if abs(days.day_first - days.month_first) > 0:
        raise InputError(f"the date is {_either_order(text)}")
    return next((day for day in days if not math.isnan(day)), None)


def _either_order(text: str) -> str:
    return f"{quoted(text)}, where the day or the month may come first. Write dates as in 2026-12-31."


def _days(cell: Cell) -> _Days:
    if isinstance(cell, datetime.date):
        moment = cell if isinstance(cell, datetime.datetime) else datetime.datetime.combine(cell, datetime.time())
        day = (moment.replace(tzinfo=None) - _DAY_ZERO) / datetime.timedelta(days=1)
        return _Days(day, day)
    if not isinstance(cell, str) or len(text := " ".join(cell.split())) > _LONGEST:
        return _NO_DATE
    if match := _IN_FIGURES.fullmatch(text):
        return _in_figures(match)
    return _with_month_name(text)


def _in_figures(match: re.Match[str]) -> _Days:
    first, second, third = match["a"], match["b"], match["c"]
    hour = int(match["hour"] or 0)
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].upper() == "PM")
    time = (hour * 3600 + int(match["minute"] or 0) * 60 + float(match["second"] or 0)) / 86_400
    if len(first) == 4:
        return _Days(*[_day_number(first, int(second), int(third)) + time] * 2)
    day_first, month_first = _day_number(third, int(second), int(first)), _day_number(third, int(first), int(second))
    # Those who write a date with points put the day first.
    return _Days(day_first + time, (day_first if match["mark"] == "." else month_first) + time)


def _with_month_name(text: str) -> _Days:
    """As in "5 Mar 2026", "05-Mar-26", "5. März 2026" or "March 5th, 2026"."""
    parts = [re.sub(r"(?<=\d)(?:st|nd|rd|th|er)$", "", word) for word in words_of(text) if word != "de"]
    months, figures = [_MONTHS[part] for part in parts if part in _MONTHS], [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(months) != 1 or len(figures) != 2:
        return _NO_DATE
    day, year = figures[::-1] if len(figures[0]) == 4 else figures
    return _Days(*[_day_number(year, months[0], int(day))] * 2)


def _day_number(year: str, month: int, day: int) -> float:
    if len(year) not in (2, 4):
        return math.nan
    # As Excel does, take 00 to 29 for this century.
    century = 0 if len(year) == 4 else 2000 if int(year) < 30 else 1900
    try:
        return float((datetime.datetime(century + int(year), month, day) - _DAY_ZERO).days)
    except (ValueError, OverflowError):
        return math.nan
