import ast
import dataclasses
import os
import re
import site
import subprocess
import sys
from importlib.metadata import version

import pytest

from xlsolver.addin import interpreter, probe
from xlsolver.addin.interpreter import command_line_spelling, running_settings, startup_code
from xlsolver.addin.settings import PYTHON_OPTIONS
from xlsolver.errors import InputError

DLL = f"xlwings64-{version('xlwings')}.dll"


def started(expression, environment=None):
    """The value of an expression in a Python started as the add-in starts it."""
    code = f"{startup_code()}; print(ascii({expression}))"
    output = subprocess.check_output([sys.executable, *PYTHON_OPTIONS, code], text=True, env=environment)
    return ast.literal_eval(output)


def test_files_beside_a_workbook_shadow_no_module(tmp_path, monkeypatch):
    for name in ("xlsolver", "xlwings", "numpy", "json", "linecache", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text("import os; os._exit(7)", encoding="ascii")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert subprocess.run([sys.executable, "-c", "import xlwings"]).returncode == 7

    folder, path = started("(os.getcwd(), sys.path)")
    assert os.path.samefile(folder, sys.prefix)
    assert not {"", str(tmp_path)} & set(path)


def test_the_users_own_packages_are_found_whatever_their_folder_is_called(tmp_path, monkeypatch):
    packages = tmp_path / "Zoë O'Neil $(x) 山田 😀"
    monkeypatch.setattr(site, "ENABLE_USER_SITE", True)
    monkeypatch.setattr(site, "USER_SITE", str(packages))
    monkeypatch.setattr(sys, "path", [*sys.path, str(packages)])
    assert startup_code().isascii()
    assert not re.search(r'"|\$\(', startup_code())
    assert started("site.getusersitepackages()") == str(packages)


def test_a_temporary_folder_outside_the_code_page_is_restored(tmp_path, monkeypatch):
    (tmp_path / "Иван").mkdir()
    monkeypatch.setenv("TMP", str(tmp_path / "Иван"))
    mangled = os.environ | {"TMP": str(tmp_path / "????")}
    assert started("os.environ['TMP']", mangled) == str(tmp_path / "Иван")


def test_a_conda_environment_gets_its_libraries_on_the_path(tmp_path, monkeypatch):
    (tmp_path / "conda-meta").mkdir()
    libraries = os.path.realpath(os.path.join(sys.prefix, "Library", "bin"))
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert libraries in started("[os.path.realpath(each) for each in os.getenv('PATH').split(os.pathsep)]")


@pytest.mark.parametrize("root", ["venv", "user", "python"])
def test_the_dll_is_found_wherever_pip_put_it(tmp_path, monkeypatch, root):
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "venv"))
    monkeypatch.setattr(site, "USER_BASE", str(tmp_path / "user"))
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path / "python"))
    (tmp_path / root).mkdir()
    (tmp_path / root / DLL).touch()
    assert running_settings().dll_folder == str(tmp_path / root)


def test_a_path_outside_the_code_page_goes_by_its_short_name(monkeypatch):
    path, short = r"C:\Users\Иван\python.exe", r"C:\Users\5C3A~1\python.exe"
    with pytest.raises(InputError, match="code page lacks its letters"):
        command_line_spelling(path, "cp1252")
    monkeypatch.setattr(interpreter, "_short_name", {path: short}.get)
    assert command_line_spelling(path, "cp1252") == short
    assert command_line_spelling(path, "cp1251") == path


@pytest.mark.parametrize(("path", "message"), [("a$(b)", "for a variable"), ("a" * 1900, "too long")])
def test_a_path_that_the_dll_would_mangle_is_refused(monkeypatch, path, message):
    monkeypatch.setattr(sys, "executable", path)
    with pytest.raises(InputError, match=message):
        running_settings()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise SystemExit(3)", "exit status 3"),
        ("raise SystemExit", "made no sense"),
        ("import time; time.sleep(60)", "no answer in 2 seconds"),
    ],
)
def test_a_python_that_gives_no_answer_is_reported(monkeypatch, code, message):
    monkeypatch.setattr(probe, "SECONDS_ALLOWED", 2 if "sleep" in code else 60)
    with pytest.raises(probe.ProbeError, match=message):
        probe.ask(dataclasses.replace(running_settings(), startup_code=code))
