import math

import pytest

from atfmgen.engine.commands import looping
from atfmgen.engine.console import Console
from atfmgen.engine.loops import statements
from atfmgen.engine.session import Session


class Transcript(Console):
    """Output, warnings and errors, in their order."""

    def __init__(self):
        self.entries = []

    def write(self, kind, text):
        self.entries += [("text", line) for line in text.splitlines() if kind != "solve"]

    def warn(self, error):
        self.entries.append(("warning", str(error)))

    def report(self, error):
        self.entries.append(("error", str(error)))


@pytest.fixture
def transcript(monkeypatch, tmp_path):
    """Runs a script that goes on after errors, with its loops compiled after `hot` passes. Counts the compilations."""
    monkeypatch.chdir(tmp_path)
    compiled = statements.compiled

    def counted(*arguments):
        function = compiled(*arguments)
        run.compilations += function is not None
        return function

    def run(text, hot=math.inf):
        monkeypatch.setattr(looping, "HOT", hot)
        console = Transcript()
        run.session = Session(console)
        run.session.failures.go_on = True
        run.session.run_text(text, "test.run")
        return console.entries

    run.compilations = 0
    monkeypatch.setattr(statements, "compiled", counted)
    return run
