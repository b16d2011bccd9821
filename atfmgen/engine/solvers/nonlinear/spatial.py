"""SCIP as a global solver. It reads a .nl file, in a process that is kept for the next solve."""

from __future__ import annotations

import atexit
import json
import math
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from atfmgen.engine.solvers import backend, scip_terms
from atfmgen.engine.solvers.backend import Answer, Backend
from atfmgen.engine.solvers.interface import SolverProblem
from atfmgen.engine.solvers.nl.program import temporary_stub
from atfmgen.engine.solvers.nl.writer import write_nl
from atfmgen.engine.solvers.nonlinear import effort, scip_worker
from atfmgen.engine.solvers.nonlinear.lowering import lowered
from atfmgen.engine.solvers.settings import Settings

_GRACE_SECONDS = 5.0  # after a time limit or Ctrl-C, until the process is killed
_EMPTY_GRACE_SECONDS = 0.3  # if it is known to have no solution
# Where terms cancel as SCIP multiplies out a product, a residue such as 1e-18 is left. SCIP then scales that row up as
# far as this value. At its own 1e15, rounding errors exceed the tolerance, and it cuts off optima.
_LARGEST_COEFFICIENT = 1e9


class SpatialScip(Backend):
    title = "SCIP"

    def solve_stoppably(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        with temporary_stub() as stub:
            layout = write_nl(lowered(problem), stub + ".nl")
            job = {
                "stub": stub,
                "width": len(layout.columns),
                "parameters": _parameters(problem, settings),
                "iterations": effort.SIMPLEX_ITERATIONS if settings.brief else None,
                "verbose": settings.verbose,
                "reports": settings.reports,
            }
            found = self._run(job, settings)
        self.title = found.get("title", self.title)
        code = scip_terms.CODES.get(found["status"], backend.FAILURE)
        if self.stopping:
            code = backend.INTERRUPTED
        elif code == backend.INTERRUPTED:
            code = backend.ITERATION_LIMIT
        answer = Answer(code, iterations=found.get("iterations", 0), nodes=found.get("nodes"), title=self.title)
        if "values" in found:
            answer = answer._replace(values=layout.column_values(np.array(found["values"]))[: len(problem.cost)])
        if code == backend.FAILURE:
            return answer._replace(detail=f"SCIP reports: {found['status']}")
        return answer._replace(bound=found.get("bound"))

    def _run(self, job: dict[str, Any], settings: Settings) -> dict[str, Any]:
        worker = _idle.pop() if _idle else _Worker()
        if worker.ended:  # while it was idle
            worker.close()
            worker = _Worker()
        self.best = Answer(backend.INTERRUPTED)

        def hear(line: str) -> None:
            text, has_figures, figures = line.partition(scip_worker.FIGURES)
            if has_figures:
                objective, bound = json.loads(figures)
                self.best = self.best._replace(objective=objective, bound=bound)
            if text and settings.verbose:
                self.log(text)

        patience = math.inf if settings.time_limit is None else 1.1 * settings.time_limit + _GRACE_SECONDS
        if settings.brief:
            patience = min(patience, effort.SECONDS + _GRACE_SECONDS)
        done = False
        try:
            try:
                worker.send(json.dumps(job))
                done = worker.wait(patience, hear, lambda: self.look(settings))
            except KeyboardInterrupt:
                self.stopping = True
                worker.send(scip_worker.STOP)
                has_nothing = settings.reports and self.best.objective is None
                grace = _EMPTY_GRACE_SECONDS if has_nothing else _GRACE_SECONDS
                # SCIP forgets a request that comes before it has begun.
                done = worker.wait(grace, hear, lambda: worker.send(scip_worker.STOP))
        finally:
            crashed = worker.ended
            if done:
                _idle.append(worker)
            else:
                worker.close()
        if not done:
            if crashed:
                return {"status": f"its process ended. {worker.last_words}"}
            return {"status": "timelimit", "bound": self.best.bound}
        with open(job["stub"] + scip_worker.ANSWER_ENDING, encoding="utf-8") as file:
            return dict(json.load(file))


def _parameters(problem: SolverProblem, settings: Settings) -> dict[str, float]:
    parameters = scip_terms.parameters(settings) | scip_terms.targets(settings, 1.0)
    parameters["limits/gap"] = max(settings.gap, backend.SPATIAL_GAP)
    parameters.setdefault("limits/absgap", backend.SPATIAL_GAP)
    parameters["numerics/hugeval"] = _LARGEST_COEFFICIENT
    if problem.nonlinear is not None and len(problem.nonlinear.exclusions):
        parameters["misc/allowstrongdualreds"] = False  # with ordered sets, these can cut off every optimum
    if settings.brief:
        parameters |= effort.PARAMETERS
        for name, most in (("limits/nodes", effort.NODES), ("limits/time", effort.SECONDS)):
            parameters[name] = min(parameters.get(name, most), most)
    return parameters


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", scip_worker.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=tempfile.gettempdir(),
            encoding="utf-8",
            errors="replace",
            start_new_session=True,  # Ctrl-C reaches it through us only
        )
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self.ended = False
        self.last_words = ""
        threading.Thread(target=self._collect, daemon=True).start()
        atexit.register(self.close)

    def _collect(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as output:
            for line in output:
                self._lines.put(line)
        self.ended = True
        self._lines.put("")

    def send(self, line: str) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # `wait` finds that it has ended
            print(line, file=self._process.stdin, flush=True)

    def wait(self, seconds: float, hear: Callable[[str], None], look: Callable[[], None]) -> bool:
        """Whether the job is done within this time. `hear` gets each line, and `look` is called now and then."""
        looked = time.monotonic()
        deadline = looked + seconds
        while time.monotonic() < deadline:
            if time.monotonic() >= looked + backend.POLL_SECONDS:
                looked = time.monotonic()
                look()
            try:
                line = self._lines.get(timeout=backend.POLL_SECONDS)  # on Windows an endless wait is deaf to Ctrl-C
            except queue.Empty:
                continue
            if not line or scip_worker.DONE in line:
                return bool(line)
            if scip_worker.FIGURES not in line:
                self.last_words = line.strip()
            hear(line)
        return False

    def close(self) -> None:
        assert self._process.stdin is not None
        atexit.unregister(self.close)
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()


_idle: list[_Worker] = []
