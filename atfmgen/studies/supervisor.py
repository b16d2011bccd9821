"""Watch over a worker process: a run that hangs, outgrows its memory or crashes is ended with its children."""

from __future__ import annotations

import math
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO

import psutil

from atfmgen.runner.interrupts import Lifeline
from atfmgen.studies.run import INTERRUPTED, Outcome, Run

_POLL_SECONDS = 0.2


class _Process:
    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.scratch = tempfile.TemporaryDirectory(prefix="atfmgen-worker-", ignore_cleanup_errors=True)
        pinned = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), str(threads))
        self.popen = subprocess.Popen(
            [sys.executable, "-P", "-m", "atfmgen.studies.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | pinned | dict.fromkeys(("TMPDIR", "TEMP"), self.scratch.name),
            start_new_session=True,
        )
        self.lifeline = Lifeline(self.popen.pid)
        self.replies: queue.SimpleQueue[Outcome | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(self.popen.stdout,), daemon=True).start()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, pickle.UnpicklingError, OSError):
            while True:
                self.replies.put(pickle.load(pipe))
        self.replies.put(None)

    def send(self, run: Run | None) -> None:
        """None stands for Ctrl-C."""
        assert self.popen.stdin is not None
        with suppress(OSError):  # a dead worker is noticed by its replies
            pickle.dump(run, self.popen.stdin)
            self.popen.stdin.flush()

    def can_do(self, run: Run) -> bool:
        """A Dask worker outlives its batch, and the next one may allow other threads."""
        return self.popen.poll() is None and self.threads == run.limits.threads

    def _with_children(self) -> list[psutil.Process]:
        try:
            own = psutil.Process(self.popen.pid)
            return [own, *own.children(recursive=True)]
        except psutil.Error:
            return []

    def megabytes(self) -> float:
        total = 0
        for process in self._with_children():
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 2**20

    def kill(self) -> None:
        if self.popen.poll() is None:
            for process in self._with_children():
                with suppress(psutil.Error):
                    process.kill()
        self.popen.wait()
        with suppress(OSError):
            assert self.popen.stdin is not None
            self.popen.stdin.close()
        self.lifeline.close()
        self.scratch.cleanup()


class Supervisor:
    """One worker at a time, started when it is needed and replaced when it is lost."""

    def __init__(self, is_interrupted: Callable[[], bool] = lambda: False) -> None:
        self._is_interrupted = is_interrupted
        self._process: _Process | None = None
        self.stopping = threading.Event()

    def perform(self, run: Run) -> Outcome:
        if self._is_interrupted():
            return Outcome(None, INTERRUPTED)
        if self._process is None or not self._process.can_do(run):
            self.close()
            self._process = _Process(run.limits.threads)
        outcome = self._awaited(run, self._process)
        if outcome.failure not in (None, "error"):
            self.close()
        return outcome

    def _awaited(self, run: Run, process: _Process) -> Outcome:
        seconds, grace, memory, _ = run.limits
        deadline = time.monotonic() + (seconds or math.inf) + grace
        process.send(run)
        is_told = False
        while not self.stopping.is_set():
            if self._is_interrupted() and not is_told:
                process.send(None)
                is_told = True
            with suppress(queue.Empty):
                reply = process.replies.get(timeout=_POLL_SECONDS)
                if reply is None and is_told:
                    return Outcome(None, INTERRUPTED)
                return reply or Outcome(None, "crash", f"The worker ended with status {process.popen.wait()}.")
            if time.monotonic() > deadline:
                return Outcome(None, "hung", f"It was still running {grace:g} s after its time limit.")
            if memory:
                used = process.megabytes()
                if used > memory:
                    return Outcome(None, "memory", f"It used {used:.0f} MB, and the limit is {memory:g}.")
        return Outcome(None, "crash", "The batch was stopped.")

    def close(self) -> None:
        process = self._process
        self._process = None
        if process:
            process.kill()
