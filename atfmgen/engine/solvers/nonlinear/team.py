"""Several solvers at work on one problem, with one clock."""

from __future__ import annotations

import time
from collections.abc import Callable

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer, Backend
from atfmgen.engine.solvers.interface import SolverProblem
from atfmgen.engine.solvers.settings import Settings

STOPPED = (backend.INTERRUPTED, backend.TIME_LIMIT)  # after these, no other solver gets a turn


class Team:
    """`member` gives a solver by its name."""

    def __init__(self, member: Callable[[str], Backend]) -> None:
        self._member = member
        self._began = time.monotonic()
        self.stopping = False  # after Ctrl-C

    def solve(self, name: str, problem: SolverProblem, settings: Settings, is_whole: bool = False) -> Answer:
        """`is_whole` says that the solver's figures hold for the problem that the team was given."""
        if self.stopping:
            return Answer(backend.INTERRUPTED)
        if settings.time_limit is not None:
            settings = settings._replace(time_limit=max(0.0, settings.time_limit - self.seconds()))
        if not is_whole:
            settings = settings._replace(reports=False)
        member = self._member(name)
        answer = member.solve_stoppably(problem, settings, None)
        self.stopping = member.stopping
        return answer._replace(title=member.title)

    def afresh(self) -> Team:
        """The same solvers with a new clock, and not stopped."""
        return Team(self._member)

    def seconds(self) -> float:
        return time.monotonic() - self._began
