"""The zip file that holds a workbook's parts."""

import io
import zipfile
from collections.abc import Mapping

from xlsolver.tables.file_limits import check_package

# The fastest level, as in Excel's own files.
_COMPRESSION_LEVEL = 1


class Archive:
    """Part names ignore case, as the format says."""

    CONTENT_TYPES = "[Content_Types].xml"

    def __init__(self, content: bytes) -> None:
        check_package(content)
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._entries = {_key(entry.filename): entry for entry in self._zip.infolist()}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._entries

    def read(self, part: str) -> bytes:
        if part not in self:
            raise ValueError(f"it lacks {part}")
        return self._zip.read(self._entries[_key(part)])

    def replacing(self, parts: Mapping[str, bytes | None]) -> bytes:
        """A package with these parts changed, added or (None) removed, and the others as they were."""
        changed = {_key(part): content for part, content in parts.items()}
        added = {_key(part): zipfile.ZipInfo(part) for part in parts if part not in self}
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as package:
            for key, old in (self._entries | added).items():
                entry = zipfile.ZipInfo(old.filename, old.date_time)
                entry.create_system, entry.external_attr = old.create_system, old.external_attr
                content = changed[key] if key in changed else self._zip.read(old)
                if content is not None:
                    package.writestr(entry, content, zipfile.ZIP_DEFLATED, _COMPRESSION_LEVEL)
        return buffer.getvalue()


def _key(part: str) -> str:
    return part.replace("\\", "/").lower()
