"""Inputs as people keep them, each with a command and its right outcome, listed by topic in `expected.json`.

`value` is the plan's worth to six digits, and `shares` a split, row by row. `message` is part of a refusal, and
`or_message` a refusal that would do in place of the answer. `note` is part of the note on how the file was read.
"""

import json
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "data" / "commands"
TOPICS = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
CASES = {f"{topic}-{number}": case for topic, cases in TOPICS.items() for number, case in enumerate(cases, start=1)}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_command_has_its_outcome(run, monkeypatch, case):
    monkeypatch.chdir(FOLDER)
    status, out, err = run(*shlex.split(case["run"]), "--json")
    if "message" in case or (status and "or_message" in case):
        assert status == 1
        assert case.get("message", case.get("or_message")) in err.partition("xlsolver: ")[2]
        return
    assert status == 0, err
    answer = json.loads(out)
    if "shares" in case:
        assert [share for row in answer["schedule"] for share in row] == case["shares"]
    else:
        assert answer["value"] == pytest.approx(case["value"], rel=1e-6)
    assert case.get("note", "") in err
