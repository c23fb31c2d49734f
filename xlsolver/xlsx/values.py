"""What a cell can hold, and how the file spells it: numbers, errors, text, and the styles that make a date."""

import re
from dataclasses import dataclass
from html import escape
from math import isfinite

from xlsolver.xlsx.markup import parse_tree, plain_xml, prefix_of, unescape

_LONGEST_TEXT = 32_767
_CLASSIC_ERRORS = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"}

_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")

# A phonetic run (rPh) is a reading aid shown above the text, and no part of it.
_RUN = re.compile(r"<(?:[\w.-]+:)?(?:rPh\b.*?rPh\s*>|t(?:\s[^>]*)?(?<!/)>([^<]*))", re.DOTALL)

_BUILT_IN_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(50, 59)}
_LITERAL_PARTS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General', re.IGNORECASE)


@dataclass(frozen=True)
class CellError:
    code: str

    def __str__(self) -> str:
        return self.code


Value = float | str | bool | CellError

VALUE_ERROR = CellError("#VALUE!")
NUMBER_ERROR = CellError("#NUM!")
NAME_ERROR = CellError("#NAME?")


def storable(value: Value) -> Value:
    """No cell holds an infinite number or too long a text. Excel stores newer errors, such as #SPILL!, as #VALUE!."""
    if isinstance(value, float):
        return value if isfinite(value) else NUMBER_ERROR
    if isinstance(value, str):
        return value if len(value) <= _LONGEST_TEXT else VALUE_ERROR
    return VALUE_ERROR if isinstance(value, CellError) and value.code not in _CLASSIC_ERRORS else value


def decode_text(text: str) -> str:
    """Undo the `_x000D_` escapes by which the format carries characters that XML cannot."""
    if "_x" not in text:
        return text
    code_units = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
    return code_units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def shown(value: Value | None) -> str:
    """A value as a message gives it."""
    if isinstance(value, float):
        return f"{value:.15g}"
    return "nothing" if value is None else repr(value) if isinstance(value, str) else str(value).upper()


def encode_text(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def spell_number(number: float) -> str:
    return repr(number + 0.0).removesuffix(".0")  # Adding zero turns -0 into 0.


def spell(value: Value) -> tuple[str, str]:
    """The cell's type attribute, and the XML content of its `v` element."""
    value = storable(value)
    if isinstance(value, float):
        return "", spell_number(value)
    if isinstance(value, bool):
        return ' t="b"', str(int(value))
    if isinstance(value, str):
        return ' t="str"', escape(encode_text(value), quote=False)
    return ' t="e"', str(value)


def read_shared_strings(content: bytes) -> list[str]:
    xml = plain_xml(content)
    return [rich_text(item) for item in re.split(rf"<{re.escape(prefix_of(xml))}si\b", xml)[1:]]


def rich_text(xml: str) -> str:
    return decode_text(unescape("".join(_RUN.findall(xml))))


def read_date_styles(content: bytes) -> set[str]:
    """The styles that show a number as a date, as a cell's `s` attribute names them."""
    styles = parse_tree(content)
    is_date = dict.fromkeys(_BUILT_IN_DATE_FORMATS, True)
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = _LITERAL_PARTS.sub("", custom.get("formatCode", ""))
        is_date[int(custom.attrib["numFmtId"])] = bool(re.search("[dmy]", code, re.IGNORECASE))
    formats = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index) for index, number in enumerate(formats) if is_date.get(number)}
