"""The one thing a style says about a value: whether it is a date."""

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from xlsolver.workbook.package.markup import parse_tree


def read_date_styles(content: bytes) -> set[str]:
    """The styles that show a number as a date, as a cell's `s` attribute names them."""
    styles = parse_tree(content)
    formats = dict(BUILTIN_FORMATS)
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        formats[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
    return {
        str(index)
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if is_date_format(formats.get(int(style.get("numFmtId", 0)), ""))
    }
