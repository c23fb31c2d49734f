"""Writing a file so that a crash, a full disk or a lock leaves the old one whole."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from xlsolver.errors import InputError


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside `path`, then swap the finished file in. A link is followed, and permissions are kept."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only. Choose another name.")
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is no ordinary file. Choose another name.")
    draft = target.with_name(f".xlsolver-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            # Some network and removable drives have no permissions to copy.
            with contextlib.suppress(OSError):
                shutil.copymode(target, draft)
        os.replace(draft, target)
    except PermissionError as error:
        raise InputError(
            f"cannot write {path}: it is open in Excel, or you may not write there. "
            "Close Excel and try again. Nothing was changed."
        ) from error
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}. Nothing was changed.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
