"""Going on after an error, as far as `option eexit` lets a script."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from atfmgen.engine.faults import EvaluationError, WriteError
from atfmgen.engine.options import number_option
from atfmgen.errors import AtfmgenError, DataError, InputError

# A command that fails in one of these ways leaves the model as it was written. Any other error ends the script.
_SURVIVABLE = (EvaluationError, DataError, WriteError)


class BailingOut(Exception):
    """A statement has made as many errors as `eexit` allows."""


class Failures:
    """Counts a session's errors. Until `go_on` is set, each is raised, as amplpy and the readers of data need."""

    def __init__(self, report: Callable[[AtfmgenError], None]) -> None:
        self.go_on = False
        self.total = 0
        self._report = report
        self._in_statement = 0

    def start_statement(self) -> None:
        """Of the outermost input: a loop counts as one statement, and so does a file that it reads."""
        self._in_statement = 0

    def survive(self, error: AtfmgenError, options: Mapping[str, str]) -> bool:
        """Report the error if the script may go on after it."""
        if not self.go_on or not isinstance(error, _SURVIVABLE):
            return False
        self._report(error)
        self.total += 1
        self._in_statement += 1
        limit = number_option(options, "eexit")
        if 0 < limit <= self.total:
            raise InputError(f"Bailing out after {self.total} warnings.")
        if 0 < -limit <= self._in_statement:
            self._report(InputError(f"Bailing out after {self._in_statement} warnings."))
            raise BailingOut
        return True
