"""start.py, with a pip that needs no network."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize(("platform", "kind"), [("win32", "32-bit"), ("win-arm64", "ARM64")])
def test_an_unfit_python_is_told_which_to_get_before_any_set_up(monkeypatch, tmp_path, platform, kind):
    start = runpy.run_path(shutil.copy(PROJECT / "start.py", tmp_path))
    monkeypatch.setattr(sysconfig, "get_platform", lambda: platform)
    with pytest.raises(SystemExit, match=rf"this {kind} Python.*Windows installer \(64-bit\)"):
        start["main"](["--version"])
    assert not start["ENVIRONMENT"].exists()


@pytest.mark.parametrize(
    ("platform", "python", "is_installed"),
    [("win32", "3.15", False), ("win32", "3.14", True), ("darwin", "3.15", True)],
)
def test_ironcalc_is_left_out_where_it_has_no_wheel(platform, python, is_installed):
    (requirement,) = re.findall(r'"(ironcalc.*)"', (PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    assert (
        Requirement(requirement).marker.evaluate({"sys_platform": platform, "python_version": python}) is is_installed
    )


def test_a_folder_with_accents_under_a_legacy_locale(monkeypatch, tmp_path):
    folder = tmp_path / "José 山田"
    (folder / "xlsolver").mkdir(parents=True)
    (folder / "xlsolver" / "__init__.py").write_text('__version__ = "1.0"', encoding="ascii")
    for name in ("start.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(PROJECT / name, folder)
    start = runpy.run_path(str(folder / "start.py"))

    def install_offline(command, **options):
        (packages,) = {path.resolve() for path in start["ENVIRONMENT"].glob("**/site-packages")}
        offline = ["--no-deps", "--no-build-isolation", "--no-index", "--target", packages]
        assert subprocess.call([sys.executable, *command[1:], *offline], cwd=folder) == 0
        (link,) = packages.glob("*xlsolver.pth")
        assert not link.read_bytes().isascii(), "pip no longer writes the link that start.py fixes"

    with monkeypatch.context() as patch:
        patch.setattr(venv, "create", lambda path, symlinks, **_: venv.EnvBuilder(symlinks=symlinks).create(path))
        patch.setattr(subprocess, "run", install_offline)
        start["set_up"]("")
    code = "import os, sys, xlsolver; sys.exit(not os.path.samefile(xlsolver.__path__[0], 'xlsolver'))"
    assert subprocess.call([start["PYTHON"], "-I", "-c", code], cwd=folder, env=os.environ | {"LC_ALL": "C"}) == 0
