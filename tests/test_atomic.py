import errno
import os
import sys

import pytest

from xlsolver.atomic import write_atomically
from xlsolver.errors import InputError


@pytest.mark.parametrize(
    ("call", "fault", "raised", "message"),
    [
        ("fsync", OSError(errno.ENOSPC, "No space left on device"), InputError, "No space left"),
        ("replace", PermissionError(), InputError, "Close Excel"),
        ("replace", KeyboardInterrupt("stop"), KeyboardInterrupt, "stop"),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, call, fault, raised, message):
    def fail(*_):
        raise fault

    book = tmp_path / "book.xlsx"
    book.write_bytes(b"old")
    monkeypatch.setattr(os, call, fail)
    with pytest.raises(raised, match=message):
        write_atomically(book, b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("book.xlsx", b"old")]


@pytest.mark.skipif(sys.platform == "win32", reason="links and modes are POSIX's")
def test_links_and_permissions_survive(tmp_path):
    book, link = tmp_path / "book.xlsx", tmp_path / "link.xlsx"
    book.write_bytes(b"old")
    book.chmod(0o640)
    link.symlink_to(book)
    write_atomically(link, b"new")
    assert (link.is_symlink(), book.read_bytes(), book.stat().st_mode & 0o777) == (True, b"new", 0o640)


@pytest.mark.parametrize(("name", "message"), [(".", "is a folder"), ("absent/book.xlsx", "does not exist")])
def test_a_place_that_cannot_hold_a_file(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_atomically(tmp_path / name, b"new")
