"""A running engine: its model, options and open files."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from atfmgen.engine.commands.streams import Streams
from atfmgen.engine.console import Console
from atfmgen.engine.data.scanner import Vocabulary
from atfmgen.engine.entities import built_ins, libraries
from atfmgen.engine.entities.model import Model
from atfmgen.engine.failures import Failures
from atfmgen.engine.language import calls, expressions, sets  # noqa: F401  (they register the binding rules)
from atfmgen.engine.language.nodes import Dummy
from atfmgen.engine.logfile import LoggingConsole
from atfmgen.engine.options import initial_options
from atfmgen.engine.reading import Reader
from atfmgen.engine.syntax.tree import Source
from atfmgen.errors import AtfmgenError, InputError, Place
from atfmgen.text.limits import NESTING

if TYPE_CHECKING:
    from random import Random

    from atfmgen.engine.solvers.pool import SolverPool

_FRAMES_PER_LEVEL = 20


class Session:
    def __init__(self, console: Console | None = None) -> None:
        self.console = LoggingConsole(console or Console(), lambda: self.options, self._write_log)
        self.failures = Failures(self.console.report)
        self.initial_options = initial_options()
        self.status = built_ins.initial_status()
        self.started = built_ins.clocks()[0]
        self.streams = Streams(self)
        self.vocabulary = Vocabulary()
        self.reader = Reader(self)
        self.unread = 0  # where the last text stopped being read, so that an incomplete statement can be resumed
        self.data_mode = False
        self.allowed: frozenset[str] | None = None  # the only commands that may run, if any are barred
        self.solves = True  # --check passes over solve commands
        self.tracing = False  # option cmdtrace
        self.generation = 0  # counts the changes that outdate compiled commands
        self.model = self._new_model(dict(self.initial_options))
        sys.setrecursionlimit(max(sys.getrecursionlimit(), NESTING.value * _FRAMES_PER_LEVEL))

    @property
    def options(self) -> dict[str, str]:
        """Those of the current problem."""
        return self.model.problem.options

    @cached_property
    def random(self) -> Random:
        from random import Random

        return Random(1)

    @cached_property
    def solvers(self) -> SolverPool:
        from atfmgen.engine.solvers.pool import SolverPool

        return SolverPool(lambda text: self.console.warn(AtfmgenError(text)), lambda text: self.streams.log(text))

    def _new_model(self, options: dict[str, str]) -> Model:
        model = Model(options, lambda error: self.console.warn(error))
        built_ins.install(self, model)
        libraries.install(model, self.status)
        return model

    def reset(self) -> None:
        for entity in self.model.entities.values():
            entity.close()
        self.streams.close_all()
        self.status.update({name: v for name, v in built_ins.initial_status().items() if "_total_" not in name})
        self.vocabulary = Vocabulary()
        self.model = self._new_model(self.options)
        self.generation += 1
        if "solvers" in self.__dict__:
            self.solvers.clear()

    @contextmanager
    def timing(self, span: str) -> Iterator[None]:
        before = built_ins.clocks()
        yield
        for (last, total), start, end in zip(built_ins.timers(span), before, built_ins.clocks(), strict=True):
            self.status[last] = end - start
            self.status[total] = float(self.status[total]) + end - start

    def run_text(self, text: str, name: str = "-") -> None:
        try:
            self.reader.run(Source(name, text))
        finally:
            self.streams.flush()

    def run_file(
        self, path: str, data: bool = False, asked_at: Place | None = None, dummies: Mapping[str, Dummy] | None = None
    ) -> None:
        """Read a file in model or data mode, and go back to model mode."""
        source = self.reader.source(path, asked_at)
        self.data_mode = data
        try:
            self.reader.run(source, dummies)
        finally:
            self.data_mode = False
            self.streams.flush()

    def _write_log(self, name: str, append: bool, text: str) -> None:
        try:
            self.streams.writer(name, append, "log")(text)
        except InputError:
            self.options["log_file"] = ""  # or the error could not be shown
            raise
        if self.options.get("log_file_flush") == "1":
            self.streams.flush()
