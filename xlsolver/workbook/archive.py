"""A workbook's parts, out of and into their zip file."""

import io
import zipfile
import zlib
from collections.abc import Mapping

from xlsolver.errors import InputError
from xlsolver.tables.file_limits import DAMAGED, check_package


def unpack(content: bytes) -> dict[str, bytes]:
    check_package(content)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as package:
            return {name: package.read(name) for name in package.namelist()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(DAMAGED) from error


def pack(parts: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return content.getvalue()
