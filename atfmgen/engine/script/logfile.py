"""`option log_file`: a copy of what a session prints, and of the statements that it reads."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from atfmgen.engine.console import Console
from atfmgen.errors import AtfmgenError


class LoggingConsole(Console):
    """Passes everything on to the real console. `write_file` takes a name, whether to append, and a text."""

    def __init__(
        self, console: Console, options: Callable[[], Mapping[str, str]], write_file: Callable[[str, bool, str], None]
    ) -> None:
        self.serves_amplpy = console.serves_amplpy
        self._console = console
        self._options = options
        self._write_file = write_file
        self._begun: set[str] = set()  # `reset` and `close` close a log, and must not empty it

    def write(self, kind: str, text: str) -> None:
        self._console.write(kind, text)
        self.log(text)

    def warn(self, error: AtfmgenError) -> None:
        self._console.warn(error)
        self.log(f"Warning: {error}\n")

    def caution(self, error: AtfmgenError) -> None:
        level = self._options().get("Cautions")
        if level == "2":
            raise error
        if level != "0":
            self._console.caution(error)
            self.log(f"Warning: {error}\n")

    def report(self, error: AtfmgenError) -> None:
        self._console.report(error)
        self.log(f"{error}\n")

    def presolve(self, text: str) -> None:
        self._console.presolve(text)
        self.log(text)

    def log(self, text: str) -> None:
        name = self._options().get("log_file")
        if name and name != "-":
            self._write_file(name, name in self._begun, text)
            self._begun.add(name)
