"""References such as C5:I11, 'My sheet'!$A:$D or a defined name."""

import re
from typing import NamedTuple

from xlsolver.tables.columns import column_number

_LAST_ROW, _LAST_COLUMN = 2**31, 2**31
_REFERENCE = re.compile(
    r"(?:(?:'(?P<quoted>.+)'|(?P<sheet>[^!']+))!)?"
    r"(?P<left>[A-Z]{0,3})(?P<top>\d{0,8})(?::(?P<right>[A-Z]{0,3})(?P<bottom>\d{0,8}))?",
    re.IGNORECASE,
)


class Area(NamedTuple):
    sheet: str | None
    rows: range
    columns: range


def parse_area(text: str) -> Area | None:
    sheet, bang, cells = text.strip().removeprefix("=").rpartition("!")
    match = _REFERENCE.fullmatch(sheet + bang + cells.replace("$", ""))
    if match is None:
        return None
    left, top, right, bottom = match.group("left", "top", "right", "bottom")
    if right is None:
        right, bottom = (left, top) if left and top else ("", "")
    if not (left or top) or (bool(left), bool(top)) != (bool(right), bool(bottom)):
        return None
    rows = sorted((int(top), int(bottom))) if top else (1, _LAST_ROW)
    columns = sorted(map(column_number, (left, right))) if left else (1, _LAST_COLUMN)
    name = match["quoted"].replace("''", "'") if match["quoted"] else match["sheet"]
    return Area(name, range(rows[0], rows[1] + 1), range(columns[0], columns[1] + 1))
