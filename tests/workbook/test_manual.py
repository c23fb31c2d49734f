"""The commands on the manual's pages about workbooks, run in their order."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["workbooks.md", "list-workbooks.md"])
def test_the_commands_print_what_the_page_shows(run, tmp_path, monkeypatch, page):
    shutil.copytree(PROJECT / "workbook_templates", tmp_path / "workbook_templates")
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"\n\$ xlsolver (.*)\n(.*\n)", (PROJECT / "docs" / page).read_text(encoding="utf-8"))
    assert examples
    for command, printed in examples:
        assert run(*shlex.split(command)).out == printed
