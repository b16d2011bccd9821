"""Where runs are done: on this machine, or on a Dask cluster. Either yields each run with its outcome as it ends."""

from __future__ import annotations

import queue
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any

from atfmgen.errors import AtfmgenError, InputError
from atfmgen.studies.run import Outcome, Run
from atfmgen.studies.supervisor import Supervisor

Outcomes = Generator[tuple[Run, Outcome], None, None]
_idle: queue.SimpleQueue[Supervisor] = queue.SimpleQueue()  # on a Dask worker, kept between its tasks
_CONNECT_SECONDS = 20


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
    idle: queue.SimpleQueue[Supervisor] = queue.SimpleQueue()
    supervisors = [Supervisor() for _ in range(jobs)]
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


def on_cluster(runs: Iterable[Run], address: str) -> Outcomes:
    """A run carries its files there and back, so the machines need no folder in common."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask.", remedy='Install the extra: pip install ".[dask]"') from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise AtfmgenError(f"cannot reach the scheduler {address}: {error}", remedy="Check that it runs.") from None
    running: dict[Any, Run] = {}
    waiting = iter(runs)
    with client:
        while True:
            room = 8 + 2 * sum(client.nthreads().values()) - len(running)
            for run in islice(waiting, max(room, 0)):
                running[client.submit(perform, run, pure=False)] = run
            if not running:
                return
            try:
                done = dask.wait(list(running), return_when="FIRST_COMPLETED").done
            except Exception as error:  # Dask's own, of several types
                raise AtfmgenError(f"the scheduler was lost: {error}", remedy="Run the batch again to go on.") from None
            for future in done:
                failure = future.exception()
                outcome = Outcome(None, "crash", repr(failure)) if failure else future.result()
                yield running.pop(future), outcome
