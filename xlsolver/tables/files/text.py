"""CSV, TSV and Excel's other text formats: their encoding, their separator, and rows that lost or gained a cell."""

import codecs
import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator

from xlsolver.errors import InputError
from xlsolver.tables.cells.grid import FileSource, Grid
from xlsolver.tables.cells.kinds import NUMBER, Cell, quoted
from xlsolver.tables.cells.numbers import read_number
from xlsolver.tables.files.sheet import InputSheet
from xlsolver.xlsx.archive import SAVE_AS_XLSX
from xlsolver.xlsx.size_limits import check_cell_count

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cp1252"
_CODE_PAGES = (
    *(f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 949)),
    *("gb18030", "big5hkscs", "mac_roman", "cp850", "cp866"),
)
# What Central European, Baltic and Turkish letters turn into when they are read as Western ones.
_RARE_IN_THE_WEST = re.compile(r"[ðþýÐÞÝŸ]|õ(?!e)|[ìòùÈ]\w|[^\W\x00-\x7f]{3}")
_ICELANDIC = re.compile(r"(?s)(?=.*[ðþ]).*[áíóú]", re.IGNORECASE)
_JAPANESE, _KANA = "cp932", re.compile("[ぁ-ヺー]{3}")
_SAMPLE_BYTES = 20_000

# A comma may be part of a number, so it is the last choice where they do equally well.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[^\w\r\n]*(?:\r\n?|\n)', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(?:<(?:!doctype|\?xml|html|head|body|table|meta|div|style)\b|MIME-Version:)", re.IGNORECASE)
_SAMPLE_LETTERS = 100_000
_SAMPLE_ROWS = 200
_FEW_CONTROLS = 3  # With more, the file is no text.


def decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed. A wrong guess garbles names, never figures."""
    known = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    known = known or _utf16_without_mark(content)
    if known:
        return _decode_as(content, known), None
    try:
        return content.decode("utf-8"), None
    except UnicodeDecodeError as error:
        _refuse_damaged_utf8(content, error.start)
        guess = _code_page(content)
        return _decode_as(content, guess), guess


def _utf16_without_mark(content: bytes) -> str | None:
    """A table is mostly digits, each of which has a zero as its other byte."""
    even, odd = content[:_SAMPLE_BYTES:2], content[1:_SAMPLE_BYTES:2]
    if 2 * odd.count(0) > len(odd) > 10 * even.count(0):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) > 10 * odd.count(0) else None


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except LookupError:
        raise InputError(f'--encoding: "{encoding}" is unknown. Try utf-8, cp1252 or cp1251.') from None
    except UnicodeError:
        raise InputError(
            f"the file is not {encoding} text. Name its encoding with --encoding, or save it as CSV UTF-8."
        ) from None


def _refuse_damaged_utf8(content: bytes, position: int) -> None:
    text = content.decode("utf-8", "replace")
    broken, whole = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    if whole >= 10 and 10 * broken <= whole:
        raise InputError(
            f"the file is UTF-8, but line {len(content[: position + 1].splitlines())} has a damaged letter. "
            "Retype it, or name another encoding with --encoding."
        )


def _code_page(content: bytes) -> str:
    # Only the words with other letters tell anything, and a table has few of them.
    fields = dict.fromkeys(field for field in re.split(rb'[\r\n\t,;"]', content[: 10**6]) if not field.isascii())
    sample = b" ".join(fields)
    readings = {page: text for page in _CODE_PAGES if (text := _try_decoding(sample, page)) is not None}
    if _KANA.search(readings.get(_JAPANESE, "")):
        return _JAPANESE
    plausible = [page for page, text in readings.items() if _reads_as_words(text)] or list(readings)
    if _WESTERN in plausible and not _RARE_IN_THE_WEST.search(readings[_WESTERN]):
        return _WESTERN
    if len(plausible) > 1 and _WESTERN in plausible and not _ICELANDIC.match(readings[_WESTERN]):
        plausible.remove(_WESTERN)
    import chardet  # Slow to load, and seldom needed.

    found = chardet.detect(sample[:_SAMPLE_BYTES], include_encodings=plausible, no_match_encoding=plausible[0])
    return codecs.lookup(found["encoding"] or plausible[0]).name


def _try_decoding(sample: bytes, page: str) -> str | None:
    try:
        return sample.decode(page)
    except UnicodeDecodeError:
        return None


def _reads_as_words(text: str) -> bool:
    """No word has a symbol inside, mixes alphabets, has a capital after a small letter, or is all accents."""
    for word in re.findall(r"[^\s\x00-\x40\x5b-\x60\x7b-\x7f’‘“”«»–—]+", text):
        if word.isascii() or not any(map(str.isalpha, word)) or re.fullmatch(r"[kKM][€£¥]|[nN][°º]|m[²³]", word):
            continue
        if any(unicodedata.category(letter)[0] not in "LM" for letter in word):
            return False
        alphabets = {unicodedata.name(letter, "?").split()[0] for letter in word if letter.isalpha()}
        if "LATIN" in alphabets and alphabets & {"CYRILLIC", "GREEK", "HEBREW", "ARABIC", "THAI"}:
            return False
        if alphabets == {"LATIN"} and len(word) > 2 and not any(map(str.isascii, word)):
            return False
        if any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in itertools.pairwise(word)):
            return False
    return True


def read_text(content: bytes, encoding: str | None) -> InputSheet:
    if content.startswith(b"%PDF"):
        raise InputError("this is a PDF. Copy the table into Excel and save it as .xlsx or .csv.")
    text, guessed = decode(content, encoding)
    text = text.rstrip("\x1a")  # the end-of-file mark of old DOS programs
    _refuse_other_formats(text)
    if declared := _SEP_LINE.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _figures_found(text[:_SAMPLE_LETTERS], candidate))
    check_cell_count(text.count(separator) + max(text.count("\n"), text.count("\r")))
    how_read = [f"{_SEPARATORS.get(separator, quoted(separator))} between cells"] if separator in text else []
    if guessed:
        how_read.append(f"encoding guessed as {guessed} (if names look wrong, use --encoding)")
    return InputSheet(None, dict(_numbered_rows(text, separator)), separator=separator, how_read=how_read)


def _refuse_other_formats(text: str) -> None:
    if _MARKUP.match(text):
        raise InputError(f"this is a web page or an XML file, whatever its name says. {SAVE_AS_XLSX}")
    controls = list(itertools.islice(re.finditer(r"[\x00-\x08]", text), _FEW_CONTROLS + 1))
    if 0 < len(controls) <= _FEW_CONTROLS and controls[0].start() > text.find("\n") > 0:
        line = text.count("\n", 0, controls[0].start()) + 1
        raise InputError(f"line {line} has a control character, so the file may be damaged. Retype that line.")
    if re.match(r'\s*(?:\{\s*"|\[\s*[\[{]|\{\\rtf)', text) or controls:
        raise InputError("this is neither a workbook nor a table in text. Save the table as .xlsx or .csv.")


def _figures_found(sample: str, separator: str) -> tuple[int, int]:
    """How much of the text a separator turns into numbers, then how many rows it splits."""
    rows = list(itertools.islice(_reader(sample, separator), _SAMPLE_ROWS))
    letters = sum(len(field) + 1 for row in rows for field in row if read_number(field))
    return letters, sum(len(row) > 1 for row in rows)


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _numbered_rows(text: str, separator: str) -> Iterator[tuple[int, list[Cell]]]:
    number = 0
    try:
        for number, row in enumerate(_reader(text, separator), start=1):
            if any(row):
                yield number, row
    except csv.Error:
        raise _unclosed_quote(number + 1) from None
    # A quotation mark that is never closed swallows the rest of the file.
    if number and re.search(r"[\r\n]", "".join(row[-1:])) and not text.rstrip().endswith('"'):
        raise _unclosed_quote(number)


def _unclosed_quote(row: int) -> InputError:
    return InputError(f'row {row} opens a quotation mark (") that is never closed. Close or remove it.')


def refuse_split_numbers(sheet: InputSheet, table: Grid) -> None:
    """An unquoted 1,045 is two cells, which shifts the rest of its row."""
    if sheet.separator != ",":
        return
    (first, expected), *others = _field_counts(sheet, table).items()
    only_padded = all(count > expected and not any(sheet.rows[n][expected:]) for n, count in others)
    for number, count in others if not only_padded else ():
        pairs = map(",".join, itertools.pairwise(sheet.rows[number])) if count > expected else ()
        if any(re.fullmatch(r"\D*\d{1,3},\d{3}(?:\.\d+)?\D*", pair) for pair in pairs):
            raise InputError(
                f"row {number} has {count} cells, but row {first} has {expected}. "
                'If a number in it has a comma, put it in quotation marks ("1,045"); '
                "if not, give the table with --range."
            )


def _field_counts(sheet: InputSheet, table: Grid) -> dict[int, int]:
    assert isinstance(table.source, FileSource)
    numbers = (table.source.row_numbers[origin] for origin in table.row_origins)
    return {number: len(sheet.rows[number]) for number in numbers}


def short_rows(sheet: InputSheet, table: Grid, anywhere: bool) -> list[int]:
    """The rows that stop before the table's last column. Unless it tapers, they may have lost a cell."""
    if sheet.separator is None or not (table.kinds == NUMBER).any():
        return []
    assert isinstance(table.source, FileSource)
    last_with_figures = table.column_origins[(table.kinds == NUMBER).any(axis=0)][-1]
    width = table.source.column_numbers[last_with_figures]
    counts = {number: min(count, width) for number, count in _field_counts(sheet, table).items()}
    # Without headings, nothing says how long a row should be.
    has_headings = not (table.kinds[0] == NUMBER).all()
    lengths = list(counts.values())
    for (number, count), following in zip(counts.items(), [*lengths[1:], 0], strict=True):
        if count < (following if has_headings else width) and not anywhere:
            raise InputError(
                f"row {number} has only {count} of {width} cells, so one may be lost. Add what is missing, "
                f"or give --range {table.extent()} to read the end of the row as blanks."
            )
    return [number for number, count in counts.items() if count < width]
