"""What a solve works on, and where it reports."""

from __future__ import annotations

from typing import NamedTuple

from atfmgen.engine.console import Console
from atfmgen.engine.entities.model import Model
from atfmgen.engine.solving.view import SolverView
from atfmgen.engine.status import Status


class SolveContext(NamedTuple):
    model: Model
    view: SolverView
    status: Status
    console: Console
    typed: bool  # the command comes from a prompt or from amplpy, not from a file

    @property
    def options(self) -> dict[str, str]:
        return self.model.options
