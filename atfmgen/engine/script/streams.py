"""The console, and the files that commands write to and read from, which stay open until they are closed."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import TextIO

from atfmgen.engine.console import Console
from atfmgen.engine.paths import cannot_write, existing, for_writing
from atfmgen.engine.script.cursor import Cursor
from atfmgen.engine.script.logfile import LoggingConsole
from atfmgen.errors import InputError

Writer = Callable[[str], None]


class Streams:
    def __init__(self, console: Console, options: Callable[[], dict[str, str]]) -> None:
        self.console = LoggingConsole(console, options, self._write_log)
        self._options = options
        self._files: dict[str, TextIO] = {}
        self._writers: dict[tuple[str, bool], Writer] = {}  # of open files, since a loop may name one in each pass
        self.inputs: dict[str, Cursor] = {}  # where `read` stands in each file
        self.solver_output: Writer | None = None

    def write_solver_log(self, text: str) -> None:
        if self.solver_output:
            self.solver_output(text)
        else:
            self.console.write("solve", text)

    def _write_log(self, name: str, append: bool, text: str) -> None:
        try:
            self.writer(name, append, "log")(text)
        except InputError:
            self._options()["log_file"] = ""  # or the error could not be shown
            raise
        if self._options().get("log_file_flush") == "1":
            self.flush()

    def writer(self, name: str, append: bool, kind: str) -> Writer:
        if name in ("-", "/dev/stdout", "/dev/tty"):
            return partial(self.console.write, kind)
        if (name, append) in self._writers:
            return self._writers[name, append]
        path = self._path(name)

        def write(text: str) -> None:
            try:
                if path not in self._files:
                    self._files[path] = open(path, "a" if append else "w", encoding="utf-8")  # noqa: SIM115
                self._files[path].write(text)
            except (OSError, ValueError) as error:
                raise cannot_write(name, error) from None

        write("")
        self._writers[name, append] = write
        return write

    def forget_names(self) -> None:
        """After a change of folder, a name may mean another file."""
        self._writers.clear()

    def _path(self, name: str) -> str:
        path = os.path.abspath(name)
        return path if path in self._files else os.path.abspath(for_writing(name))

    def flush(self) -> None:
        for path, file in list(self._files.items()):
            try:
                file.flush()
            except OSError:
                self.close(path)

    def close(self, name: str) -> None:
        self.forget_names()
        self.inputs.pop(os.path.abspath(existing(name)), None)
        path = self._path(name)
        try:
            if path in self._files:
                self._files.pop(path).close()
        except OSError as error:
            raise cannot_write(name, error) from None

    def close_all(self) -> None:
        for path in [*self._files, *self.inputs]:
            self.close(path)
