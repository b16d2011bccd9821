"""Follow one request to the engine: take its output and figures, and end it when its time is up."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from atfmgen.runner.connection import Connection
from atfmgen.runner.standing import Standing
from atfmgen.text.solver_figures import read_figures

Take = Callable[[float | None, float | None], None]  # an objective and a bound
_BREAK = "<BREAK>"  # the engine's word for Ctrl-C, which the stop file stands for
_PATIENCE_SECONDS = 0.4  # for a request that is still running when the time is up
_OVERRUN_SECONDS = 0.5  # for a solver to stop at its own limit
# For a solver's program to write its plan: at the time limit, and for a user who can press Ctrl-C again.
_PROGRAM_SECONDS = 5.0
_ATTENDED_SECONDS = 30.0


class CutOff(BaseException):
    """The time is up, and a step did not end. The job's engine may be gone; its standing holds what was found."""


class Overseen(Protocol):
    """What is needed of a job."""

    connection: Connection
    standing: Standing

    @property
    def time_left(self) -> float: ...

    @property
    def has_unread_plan(self) -> bool: ...

    def write_log(self, text: str) -> None: ...


class Oversight:
    """For statements that solve nothing. They are given up only if no plan would be lost with the engine."""

    def __init__(self, job: Overseen) -> None:
        self._job = job
        self._due = math.inf  # when the request was first seen to be out of time

    def hear(self, text: str) -> None:
        self._job.write_log(text)

    def look(self) -> None:
        if self._job.time_left <= 0 and self._overdue() > _PATIENCE_SECONDS and not self._job.has_unread_plan:
            raise CutOff

    def _overdue(self) -> float:
        self._due = min(self._due, time.perf_counter())
        return time.perf_counter() - self._due


class BuiltInOversight(Oversight):
    """For a built-in solver. It reports while it runs, and returns what it has once the stop file exists."""

    def __init__(self, job: Overseen, seconds: float, stop_file: Path, take: Take) -> None:
        super().__init__(job)
        self._seconds = seconds
        self._stop_file = stop_file
        self._take = take
        self._began: float | None = None  # the solver, after the problem was compiled
        self.has_stopped = False

    def hear(self, text: str) -> None:
        if self.has_stopped and text.startswith(_BREAK):
            return
        figures = read_figures(text)
        if figures is None:
            super().hear(text)
            return
        if self._began is None:
            self._began = time.perf_counter()
        self._take(*figures)

    def look(self) -> None:
        overruns = self._began is not None and time.perf_counter() > self._began + self._seconds + _OVERRUN_SECONDS
        if not self.has_stopped and (overruns or self._job.time_left <= 0):
            with suppress(OSError):  # then the solver's own limit must do
                self._stop_file.touch()
            self.has_stopped = True
        if self._began is None:
            super().look()


class ProgramOversight(Oversight):
    """For AMPL, and for a solver's program. Either is silent on its plans, and stops at Ctrl-C."""

    def __init__(self, job: Overseen, deadline: float) -> None:
        super().__init__(job)
        self._deadline = deadline
        self.has_stopped = False

    def look(self) -> None:
        if self._job.time_left > 0:
            return
        overdue = self._overdue()
        is_at_own_limit = time.perf_counter() >= self._deadline
        if not self.has_stopped and (overdue > _OVERRUN_SECONDS or not is_at_own_limit):
            self._job.connection.interrupt()
            self.has_stopped = True
        patience = _ATTENDED_SECONDS if self._job.standing.interrupted else _PROGRAM_SECONDS
        if overdue > patience and not self._job.has_unread_plan:
            raise CutOff
