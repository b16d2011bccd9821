"""A second process that searches for plans, while the job's own works on the bound.

The two exchange pickles over its standard input and output. It ends when its input does.
"""

from __future__ import annotations

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any, NamedTuple

from atfmgen.blueprint.flights import Flights
from atfmgen.errors import AtfmgenError
from atfmgen.runner.connection import Connection
from atfmgen.runner.job import Job
from atfmgen.runner.oversight import CutOff
from atfmgen.runner.search.ledger import Ledger
from atfmgen.runner.search.progress import Gain, Progress
from atfmgen.runner.standing import Standing

_HEAD_START_SECONDS = 1.0  # from the model's loading. A proof that ends sooner needs no partner
_POLL_SECONDS = 0.05
_PROGRAM = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer);"
    "from atfmgen.runner.search.partner import serve; serve()"
)


class _Order(NamedTuple):
    fields: dict[str, Any]  # of the job
    flights: Flights
    engine: str
    seconds: float


class Partner:
    """Within its `with`, its plans reach the job's standing. It stops the job once that is settled."""

    def __init__(self, job: Job[Any], flights: Flights, progress: Progress) -> None:
        self._job = job
        self._flights = flights
        self._progress = progress
        self._done = threading.Event()
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._received: object = None

    def __enter__(self) -> Partner:
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._done.set()
            if self._process:
                self._process.kill()  # its engine's lifeline ends that
        self._watcher.join()
        if self._process:
            self._listener.join()
            with suppress(OSError):  # what it left unread cannot be flushed
                self._process.communicate()

    def _watch(self) -> None:
        while "load" not in self._job.seconds:
            if self._done.wait(_POLL_SECONDS):
                return
        if self._done.wait(_HEAD_START_SECONDS):
            return
        try:
            self._start()
            ledger = Ledger(self._job, self._flights)
            ledger.prove(0.0)
            sent = None
            while not self._done.wait(_POLL_SECONDS):
                if ledger.is_settled():
                    self._job.stop()
                kept = self._job.standing.kept
                if kept is not sent and kept is not self._received and self._listener.is_alive():
                    self._send(pickle.dumps(kept))
                    sent = kept
        except OSError as error:
            self._fail(f"it could not be started: {error.strerror}.")

    def _start(self) -> None:
        import cloudpickle  # a family holds lambdas

        job = self._job
        names = ("family", "instance", "formulation", "options", "relax", "solver", "solver_is_named", "templates")
        fields = {name: getattr(job, name) for name in names} | {"scratch": job.scratch / "partner"}
        with self._lock:
            if self._done.is_set():
                return
            fields["scratch"].mkdir()
            command = [sys.executable, "-P", "-c", _PROGRAM]
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, process_group=0
            )
            self._listener.start()
        order = _Order(fields, self._flights, job.measured["engine"], job.time_left)
        self._send(pickle.dumps(sys.path) + cloudpickle.dumps(order))

    def _send(self, message: bytes) -> None:
        assert self._process and self._process.stdin
        with suppress(OSError):  # the end of its output tells
            self._process.stdin.write(message)
            self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process and self._process.stdout
        try:
            message = pickle.load(self._process.stdout)
            while isinstance(message, Gain):
                self._progress.take(message)
                if message.kept and self._job.standing.plan is message.kept[1]:
                    self._received = self._job.standing.kept
                message = pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            message = "its process died, most often for want of memory."
        if message:
            self._fail(message)

    def _fail(self, cause: str) -> None:
        if not self._done.is_set() and not self._job.standing.interrupted:
            self._progress.findings.append(f"The search for plans on a second core ended early: {cause}")


def serve() -> None:
    """The partner's side. Its last message is the cause of its failure, or an empty one."""
    from atfmgen.runner.search.planning import Planner

    order: _Order = pickle.load(sys.stdin.buffer)
    job = Job(
        **order.fields,
        deadline=time.perf_counter() + order.seconds,
        connection=Connection(order.engine),
        progress=lambda text: None,
        standing=Standing(),
    )
    threading.Thread(target=_take_plans, args=(job, sys.stdin.buffer), daemon=True).start()
    cause = ""
    try:
        for gain in Planner(quiet(job), order.flights).gains():
            _tell(gain)
    except CutOff:
        pass
    except AtfmgenError as error:
        cause = error.message
    except Exception as error:  # the proof goes on without it
        cause = repr(error)
    _tell(cause)
    job.connection.close()
    os._exit(0)  # the other thread holds the input's lock


def quiet(job: Job[Any], seconds: float = math.inf) -> Job[Any]:
    """A copy whose many small solves stay out of the job's log and record."""
    return replace(
        job,
        options={**job.options, "log": 0},
        deadline=min(job.deadline, time.perf_counter() + seconds),
        progress=lambda text: None,
        echo=None,
        files={},
        log=[],
        measured={},
        seconds=defaultdict(float),
    )


def _take_plans(job: Job[Any], pipe: IO[bytes]) -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            job.standing.offer(*pickle.load(pipe))
    os._exit(0)


def _tell(message: object) -> None:
    sys.stdout.buffer.write(pickle.dumps(message))
    sys.stdout.buffer.flush()
