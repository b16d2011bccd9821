"""What a script has declared, set and solved."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from atfmgen.engine.built_ins.names import install
from atfmgen.engine.console import Console
from atfmgen.engine.data.scanner import Vocabulary
from atfmgen.engine.entities.model import Model
from atfmgen.engine.options import initial_options
from atfmgen.engine.solving.view import SolverView
from atfmgen.engine.status import Status
from atfmgen.errors import AtfmgenError

if TYPE_CHECKING:  # slow to import, and many scripts need neither
    from random import Random

    from atfmgen.engine.solvers.pool import SolverPool

_COLLECTION_SECONDS = 1.0  # of CPU time between two searches for old models, each of which takes milliseconds


class Workspace:
    """It is also the binder's `Scope`."""

    def __init__(self, console: Console, solver_log: Callable[[str], None]) -> None:
        self._console = console
        self._solver_log = solver_log
        self._solvers: SolverPool | None = None
        self.initial_options = initial_options()
        self.status = Status()
        self.revision = 0  # counts the changes that outdate compiled commands
        self.loop_cells: dict[Any, Any] = {}  # where compiled loops keep each parameter, until the next revision
        self._is_looking_ahead = False
        self._collected = time.process_time()
        self._start_model(dict(self.initial_options))

    def _start_model(self, options: dict[str, str]) -> None:
        self.vocabulary = Vocabulary()
        self.model = Model(options, self._console.warn)
        self.view = SolverView(self.model)
        install(self.model, self.view, self.status)

    def reset(self) -> None:
        """Forget the model and its data. The options stay."""
        for entity in self.model.entities.values():
            entity.close()
        self.status.reset()
        self._start_model(self.options)
        self.outdate_commands()
        if self._solvers is not None:
            self._solvers.clear()
        self._free_old_models()

    def _free_old_models(self) -> None:
        """A model refers to itself, and Python counts objects, not their arrays: unasked, it lets gigabytes pile up."""
        if time.process_time() - self._collected >= _COLLECTION_SECONDS:
            gc.collect()
            self._collected = time.process_time()

    def outdate_commands(self) -> None:
        """After a change of declarations, each command is compiled again when it is next reached."""
        self.revision += 1
        self.loop_cells = {}

    @property
    def options(self) -> dict[str, str]:
        """Those of the current problem."""
        return self.model.options

    @cached_property
    def random(self) -> Random:
        from random import Random

        return Random(1)

    @property
    def solvers(self) -> SolverPool:
        if self._solvers is None:
            from atfmgen.engine.solvers.pool import SolverPool

            self._solvers = SolverPool(self._notice, self._solver_log)
        return self._solvers

    def caution(self, error: AtfmgenError) -> None:
        if self._is_looking_ahead:
            raise error
        self._console.caution(error)

    @contextmanager
    def looking_ahead(self) -> Iterator[None]:
        """While a statement is bound before it is reached, a warning stops that, to be given at its proper time."""
        self._is_looking_ahead = True
        try:
            yield
        finally:
            self._is_looking_ahead = False

    def _notice(self, text: str) -> None:
        self._console.warn(AtfmgenError(text))
