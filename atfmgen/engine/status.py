"""The built-in parameters that commands set: results of solves and shells, and their times."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from atfmgen.text.literals import Value

CLOCKS = ("elapsed_time", "user_time", "system_time", "time")
_SPANS = ("solve", "shell")


class Status(dict[str, Value]):
    def __init__(self) -> None:
        super().__init__(initial_status())
        self._started = time.perf_counter()

    def reset(self) -> None:
        """The total times go on."""
        for name, value in initial_status().items():
            if not name.startswith("_total_"):
                self[name] = value

    @contextmanager
    def timing(self, span: str) -> Iterator[None]:
        before = _readings()
        try:
            yield
        finally:  # a solve that Ctrl-C stops has taken its time too
            for (last, total), start, end in zip(_timers(span), before, _readings(), strict=True):
                self[last] = end - start
                self[total] = float(self[total]) + end - start

    def own_time(self, clock: str) -> float:
        """The time since the start; or the processor time, without that of solves and shells."""
        reading = _readings()[CLOCKS.index(clock)]
        if clock == "elapsed_time":
            return reading - self._started
        return reading - sum(float(self[f"_total_{span}_{clock}"]) for span in _SPANS)


def initial_status() -> dict[str, Value]:
    status: dict[str, Value] = {
        "solve_result": "?",
        "solve_message": "",
        "solve_result_num": -1.0,
        "solve_exitcode": -1.0,
        "shell_exitcode": 0.0,
        "_presolve_messages": "",
        "_solver_nvars": 0.0,
        "_solver_ncons": 0.0,
    }
    for span in _SPANS:
        for last, total in _timers(span):
            status[last] = status[total] = 0.0
    return status


@cache
def _timers(span: str) -> list[tuple[str, str]]:
    """For each of CLOCKS, the names of the last such span's time and of their total."""
    return [(f"_{span}_{clock}", f"_total_{span}_{clock}") for clock in CLOCKS]


def _readings() -> tuple[float, float, float, float]:
    """The readings that CLOCKS names."""
    times = os.times()
    user = times.user + times.children_user
    system = times.system + times.children_system
    return time.perf_counter(), user, system, user + system
