"""`xlsolver addin ...` on a temporary folder laid out like a Windows profile."""

import dataclasses
import os
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from xlsolver.addin import install, interpreter, probe, wrappers
from xlsolver.addin.build import build_addin, read_addin
from xlsolver.addin.interpreter import running_settings
from xlsolver.addin.quoting import pasteable
from xlsolver.udfs import CELL_FUNCTIONS

XLWINGS = version("xlwings")
INSTALL = "-m xlsolver addin install"


@pytest.fixture
def dlls(tmp_path, monkeypatch):
    folder = tmp_path / "dlls"
    folder.mkdir()
    for bits in (32, 64):
        (folder / f"xlwings{bits}-{XLWINGS}.dll").touch()
    monkeypatch.setattr(interpreter, "_dll_folder", lambda version: folder)
    return folder


@pytest.fixture
def target(tmp_path, monkeypatch, dlls):
    """Where the add-in belongs."""
    roaming = tmp_path / "Users" / "Zoë Müller" / "AppData" / "Roaming"
    roaming.mkdir(parents=True)
    monkeypatch.setenv("APPDATA", str(roaming))
    monkeypatch.setattr(install, "on_windows", lambda: True)
    return roaming / "Microsoft" / "Excel" / "XLSTART" / "xlsolver.xlam"


def put(target, **changes):
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(build_addin(dataclasses.replace(running_settings(), **changes)))


def failure(run):
    """The one link that fails, and the command offered for it."""
    status, out, _ = run("addin", "status")
    assert status == 1
    (line,) = [line for line in out.splitlines() if line.startswith("FAILED")]
    return line, out.splitlines()[-1]


def test_install_can_be_repeated_and_remove_undoes_it(run, target):
    status, out, _ = run("addin", "install")
    assert status == 0
    links = [line.split()[1] for line in out.splitlines() if line.startswith("ok")]
    assert links == ["Add-in", "Python", "xlsolver", "DLL", "Wrappers"]
    assert os.path.samefile(read_addin(target)[0].interpreter, sys.executable)

    first = target.read_bytes()
    stock = target.with_name("xlwings.xlam")
    stock.write_bytes(b"the stock add-in")
    assert run("addin", "install").status == 0
    assert target.read_bytes() == first

    assert run("addin", "remove") == (0, f"Removed {target}\n", "")
    assert {path: path.read_bytes() for path in target.parent.iterdir()} == {stock: b"the stock add-in"}
    assert run("addin", "remove") == (0, "The add-in is not installed: nothing to remove.\n", "")


@pytest.mark.parametrize(("action", "owner", "step"), [("install", os, "replace"), ("remove", Path, "unlink")])
def test_a_file_that_excel_holds_is_left_whole(run, target, monkeypatch, action, owner, step):
    def locked(*arguments):
        raise PermissionError(13, "The process cannot access the file")

    put(target, xlwings_version="0.1")
    old = target.read_bytes()
    monkeypatch.setattr(owner, step, locked)
    status, _, err = run("addin", action)
    assert status == 1
    assert "Close Excel" in err
    assert {path: path.read_bytes() for path in target.parent.iterdir()} == {target: old}


def test_status_when_not_installed(run, target):
    link, fix = failure(run)
    assert "not installed" in link
    assert fix.endswith(INSTALL)
    assert sys.executable in fix


@pytest.mark.parametrize("damage", ["empty", "cut short", "overwritten", "another add-in"])
def test_status_of_a_damaged_file(run, target, damage):
    put(target)
    content = target.read_bytes()
    middle = len(content) // 2
    damaged = {
        "empty": b"",
        "cut short": content[:middle],
        "overwritten": content[:middle] + bytes(500) + content[middle + 500 :],
        "another add-in": probe.installed_base().path.read_bytes(),
    }
    target.write_bytes(damaged[damage])
    link, fix = failure(run)
    assert "damaged" in link
    assert fix.endswith(INSTALL)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"interpreter": "C:\\moved\\python.exe"}, "C:\\moved\\python.exe is gone"),
        ({"interpreter": __file__}, "does not import there"),
        ({"startup_code": "import sys"}, "No module named 'xlsolver'"),
        ({"xlwings_version": "0.30.0"}, f"xlwings 0.30.0, but Python now has {XLWINGS}"),
        ({"dll_folder": "elsewhere"}, f"no xlwings64-{XLWINGS}.dll or xlwings32-{XLWINGS}.dll in elsewhere"),
    ],
)
def test_installing_again_repairs_outdated_settings(run, target, changes, expected):
    put(target, **changes)
    link, fix = failure(run)
    assert expected in link
    assert fix.endswith(INSTALL)


def test_installing_again_repairs_outdated_wrappers(run, target, monkeypatch):
    current = wrappers.vba_modules
    with monkeypatch.context() as older:
        older.setattr(wrappers, "vba_modules", lambda base: current(base, CELL_FUNCTIONS[:-1]))
        put(target)
    link, fix = failure(run)
    assert "Wrappers" in link
    assert fix.endswith(INSTALL)
    assert run("addin", "install").status == 0


def test_install_reports_a_missing_dll(run, target, dlls):
    (dlls / f"xlwings32-{XLWINGS}.dll").unlink()
    status, out, _ = run("addin", "install")
    assert status == 1
    assert f"no xlwings32-{XLWINGS}.dll in {dlls}" in out
    assert out.endswith(f"-m pip install --force-reinstall --no-deps xlwings=={XLWINGS}\n")


def test_a_32_bit_python_is_told_that_it_has_no_dll(run, target, monkeypatch):
    put(target, dll_folder="nowhere")
    monkeypatch.setattr(probe, "ask", lambda settings: probe.Facts(XLWINGS, "win32", read_addin(target)[1]))
    assert "64-bit (x64) Python" in failure(run)[0]


@pytest.mark.parametrize(
    ("code", "package"),
    [("import sys", str(Path(install.__file__).parents[2])), ("import win32api", f"xlwings=={XLWINGS}")],
    ids=["xlsolver", "pywin32"],
)
def test_pip_repairs_a_package_that_this_python_lacks(run, target, monkeypatch, code, package):
    monkeypatch.setattr(interpreter, "startup_code", lambda: code)
    put(target)
    link, fix = failure(run)
    assert "does not import there: ModuleNotFoundError" in link
    assert "-m pip install" in fix
    assert package in fix


def test_a_python_from_the_store_is_refused(run, target, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12")
    status, _, err = run("addin", "install")
    assert status == 1
    assert "python.org" in err
    assert not target.exists()


@pytest.mark.parametrize("action", ["install", "remove", "status"])
@pytest.mark.parametrize("platform", ["darwin", "linux"])
def test_other_systems_are_pointed_to_report_and_recalc(run, monkeypatch, tmp_path, action, platform):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.setattr(sys, "platform", platform)
    status, _, err = run("addin", action)
    assert status == 1
    assert all(words in err for words in ("Excel for Windows", "xlsolver report", "xlsolver recalc"))
    assert list(tmp_path.iterdir()) == []


def test_build_works_on_any_system(run, tmp_path):
    assert run("addin", "build", "-o", tmp_path / "xlsolver.xlam").status == 0
    assert read_addin(tmp_path / "xlsolver.xlam")[0] == running_settings()


def test_build_does_not_write_over_a_workbook(run, tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(b"my work")
    status, _, err = run("addin", "build", "-o", tmp_path / "plan.xlsx")
    assert status == 1
    assert "must end in .xlam" in err
    assert (tmp_path / "plan.xlsx").read_bytes() == b"my work"


def test_a_command_is_written_for_each_shell_only_where_they_differ():
    assert pasteable([r"C:\Zoë\python.exe", "-m", "pip"]) == {
        "Command Prompt or PowerShell": r"C:\Zoë\python.exe -m pip"
    }
    assert pasteable([r"C:\O'Neil & $Co\python.exe", "-m", "pip"]) == {
        "Command Prompt": r""""C:\O'Neil & $Co\python.exe" -m pip""",
        "PowerShell": r"& 'C:\O''Neil & $Co\python.exe' -m pip",
    }
