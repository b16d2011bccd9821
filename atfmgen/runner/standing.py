"""The best plan and the best bound of a whole problem, as its solve goes on."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from atfmgen.result import Milestone

_SAME = 1e-9  # a relative gain that is only a solver's rounding
# A bound may creep up all the time. So its milestones lie this far apart, or this share of the time so far.
_LEAST_STEP_SECONDS = 0.1
_LEAST_STEP_SHARE = 0.01


class Standing:
    """Any thread may use it. Only figures that hold for the whole problem belong here."""

    def __init__(self, started: float | None = None, watch: Callable[[Milestone], None] | None = None) -> None:
        self.started = time.perf_counter() if started is None else started
        self.maximize = False  # only a user's own model may
        self.objective: float | None = None  # of the best plan known, which may still be inside a solver
        self.bound: float | None = None  # likewise
        self.proven: float | None = None  # the best bound of the solves that have ended
        self.attempt: Any = None  # the least overloaded plan known, while none is legal
        self.interrupted = False
        self._kept: tuple[float, Any] | None = None
        self._history: list[Milestone] = []
        self._watch = watch
        self._is_closed = False
        self._lock = threading.RLock()

    @property
    def kept(self) -> tuple[float, Any] | None:
        """The best plan that was handed over, after its objective."""
        return self._kept

    @property
    def plan(self) -> Any:
        return self._kept[1] if self._kept else None

    @property
    def is_safe(self) -> bool:
        """Whether the best plan known has been handed over, so that the engine is not needed for it."""
        with self._lock:
            return self._kept is not None and not self.is_better(self.objective, self._kept[0])

    def interrupt(self) -> None:
        """No job that shares this has any time left. It takes no lock, since a signal's handler calls it."""
        self.interrupted = True

    def is_better(self, objective: float | None, other: float | None) -> bool:
        if objective is None or other is None:
            return objective is not None
        gain = objective - other if self.maximize else other - objective
        return gain > _SAME * max(1.0, abs(other))

    def offer(self, objective: float | None, plan: Any = None) -> None:
        """A legal plan has this objective."""
        if objective is None:
            return
        with self._lock:
            if self._is_closed:
                return
            if plan is not None and (self._kept is None or self.is_better(objective, self._kept[0])):
                self._kept = objective, plan
            if self.is_better(objective, self.objective):
                self.objective = float(objective)
                self._note()

    def prove(self, bound: float | None) -> None:
        """No plan is better than this."""
        with self._lock:
            if self._tightens(bound, self.proven):
                self.proven = bound
            self.expect(bound)

    def expect(self, bound: float | None) -> None:
        """A running solver has this bound. It is shown, but the solve's end may yet refute that of a nonlinear one."""
        with self._lock:
            if self._tightens(bound, self.bound):
                self.bound = bound
                self._note()

    def _tightens(self, bound: float | None, known: float | None) -> bool:
        if self._is_closed or bound is None or not math.isfinite(bound):
            return False
        return known is None or self.is_better(known, bound)

    def close(self) -> None:
        """Take no more figures: the solves that follow are of other problems."""
        with self._lock:
            self._is_closed = True

    def history(self, objective: float | None, bound: float | None) -> list[Milestone]:
        """The milestones up to these final figures. None claims more than they do."""
        with self._lock:
            final = Milestone(time.perf_counter() - self.started, objective, bound)
            milestones = [self._within(one, final) for one in self._history]
        history: list[Milestone] = []
        figures: tuple[float | None, ...] = (None, None)
        for one in (*milestones, final):
            if one[1:] != figures:
                history.append(one)
                figures = one[1:]
        return history

    def _within(self, one: Milestone, final: Milestone) -> Milestone:
        if one.objective is not None and not self.is_better(final.objective, one.objective):
            one = one._replace(objective=final.objective)
        if one.bound is not None and (final.bound is None or not self.is_better(one.bound, final.bound)):
            one = one._replace(bound=final.bound)
        return one

    def _note(self) -> None:
        now = Milestone(time.perf_counter() - self.started, self.objective, self.bound)
        if len(self._history) > 1:
            earlier, last = self._history[-2:]
            step = max(_LEAST_STEP_SECONDS, _LEAST_STEP_SHARE * now.seconds)
            if last.objective == earlier.objective and last.seconds - earlier.seconds < step:
                self._history.pop()
        self._history.append(now)
        if self._watch:
            self._watch(now)
