import io
import sys
import threading

import pytest

from xlsolver.cli import printing


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = threading.Condition()

    def isatty(self):
        return True

    def write(self, text):
        with self.written:
            super().write(text)
            self.written.notify_all()

    def wait_for(self, text):
        with self.written:
            assert self.written.wait_for(lambda: text in self.getvalue(), timeout=30)

    def line(self):
        shown = ""
        for drawn in self.getvalue().split("\r"):
            shown = drawn + shown[len(drawn) :]
        return shown.rstrip()


def test_long_work_shows_on_one_line_that_is_gone_even_after_an_error(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(printing, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(printing, "_REFRESH_SECONDS", 0.005)
    monkeypatch.setenv("COLUMNS", "40")

    def work():
        with printing.showing_progress("A long\nstart " * 9) as say:
            terminal.wait_for("A long start")
            assert len(terminal.line()) < 40
            say("Saving")
            terminal.wait_for("Saving")
            assert terminal.line().endswith(" s] Saving")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        work()
    assert terminal.line() == ""


def test_quick_work_shows_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(printing, "_QUIET_SECONDS", 600)
    with printing.showing_progress() as say:
        say("Saving")
    assert terminal.getvalue() == ""


def test_a_pipe_gets_nothing(monkeypatch, capsys):
    monkeypatch.setattr(printing, "_QUIET_SECONDS", 0)
    with printing.showing_progress() as say:
        say("Saving")
        threading.Event().wait(0.05)
    assert capsys.readouterr().err == ""
