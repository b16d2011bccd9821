"""Do runs on this machine, and yield each with its outcome as it ends."""

from __future__ import annotations

import queue
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from itertools import islice, takewhile

from atfmgen.runner.interrupts import on_first_interrupt
from atfmgen.studies.run import INTERRUPTED, Outcome, Run
from atfmgen.studies.supervisor import Supervisor

Outcomes = Generator[tuple[Run, Outcome], None, None]
_idle: queue.SimpleQueue[Supervisor] = queue.SimpleQueue()  # on a Dask worker, kept between its tasks


@contextmanager
def _borrowed(idle: queue.SimpleQueue[Supervisor]) -> Generator[Supervisor, None, None]:
    try:
        supervisor = idle.get_nowait()
    except queue.Empty:
        supervisor = Supervisor()
    try:
        yield supervisor
    finally:
        idle.put(supervisor)


def perform(run: Run, idle: queue.SimpleQueue[Supervisor] | None = None) -> Outcome:
    with _borrowed(_idle if idle is None else idle) as supervisor:
        return supervisor.perform(run)


def locally(runs: Iterable[Run], jobs: int) -> Outcomes:
    """After Ctrl-C, it yields what the running ones have found, and then raises KeyboardInterrupt."""
    presses: list[bool] = []
    outcomes = _in_workers(takewhile(lambda run: not presses, runs), jobs, lambda: bool(presses))
    with on_first_interrupt(lambda: presses.append(True)), closing(outcomes):
        for run, outcome in outcomes:
            if outcome.result or outcome.failure != INTERRUPTED:
                yield run, outcome
    if presses:
        raise KeyboardInterrupt


def _in_workers(runs: Iterable[Run], jobs: int, is_interrupted: Callable[[], bool]) -> Outcomes:
    idle: queue.SimpleQueue[Supervisor] = queue.SimpleQueue()
    supervisors = [Supervisor(is_interrupted) for _ in range(jobs)]
    waiting = iter(runs)
    for supervisor in supervisors:
        idle.put(supervisor)
    running: dict[Future[Outcome], Run] = {}
    pool = ThreadPoolExecutor(jobs)
    try:
        while True:
            # One run in reserve for each worker, so that none waits while an outcome is written.
            for run in islice(waiting, 2 * jobs - len(running)):
                running[pool.submit(perform, run, idle)] = run
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for supervisor in supervisors:
            supervisor.stopping.set()
        pool.shutdown(cancel_futures=True)
        for supervisor in supervisors:
            supervisor.close()
