"""The process that does runs in turn, on engines that it keeps. Runs and outcomes are pickled on its pipes."""

from __future__ import annotations

import _thread
import os
import pickle
import platform
import queue
import signal
import tempfile
import threading
import traceback
import warnings
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from atfmgen.api.solving import solve
from atfmgen.emit.folder import write_atomically
from atfmgen.errors import AtfmgenError, Notice
from atfmgen.result import Result
from atfmgen.runner.connection import Engine, EngineLost, connection_of
from atfmgen.studies.own_models import solve_own
from atfmgen.studies.run import INTERRUPTED, Outcome, Run
from atfmgen.studies.solvers import solver_settings
from atfmgen.version import VERSION


@cache
def _provenance() -> dict[str, Any]:
    versions = {"atfmgen": VERSION, "python": platform.python_version()}
    versions |= {name: version(name) for name in ("amplpy", "highspy", "numpy", "pounce-solver", "pyscipopt")}
    machine = {"host": platform.node(), "system": platform.platform(), "processor": platform.machine()}
    return {"versions": versions, "machine": machine | {"cores": os.cpu_count()}}


def _solved(run: Run, out: Path, engine: Engine) -> Result:
    files = {**run.data.files, **run.models.files}
    route = run.route
    # The study's folder stands deep enough in the copy for paths that begin with "../" to stay inside it.
    depth = max(Path(name).parts.count("..") for name in files)
    folder = out.joinpath("inputs", *["study"] * depth)
    for name, text in files.items():
        write_atomically(Path(os.path.normpath(folder / name)), text)
    folder.mkdir(parents=True, exist_ok=True)
    if route.uses_solver:
        connection_of(engine).start()  # so that the first run's time does not include it
    if route.own_model:
        return solve_own(run, folder, out, connection_of(engine))
    return solve(
        folder / run.instance,
        formulation=route.formulation,
        method=route.method,
        relax=route.relax,
        settings=run.settings,
        options=solver_settings(route, run.limits) if route.uses_solver else route.options,
        solver=route.solver if route.solver_is_named else None,
        engine=engine,
        time_limit=run.limits.seconds,
        out=out,
        templates=folder / route.templates if route.templates and run.models.files else None,
    )


def _in_study_terms(result: Result, run: Run) -> Result:
    """With the study's names for its files, not those of the copies."""
    templates = [] if run.route.own_model else list(run.models.files)
    named = replace(result, instance=run.instance, settings=dict(run.settings), templates=templates)
    return replace(named, time_limit=run.limits.seconds, variant=run.route.variant)


def _outcome(result: Result | None, run: Run) -> Outcome:
    record = _in_study_terms(result, run).as_dict() if result else None
    if result is None or result.interrupted:
        return Outcome(record, INTERRUPTED, "Ctrl-C stopped it.")
    return Outcome(record)


def perform(run: Run, engine: Engine) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="atfmgen-run-", ignore_cleanup_errors=True) as scratch:
        out = Path(scratch)
        try:
            outcome = _outcome(_solved(run, out, engine), run)
        except KeyboardInterrupt as stop:
            outcome = _outcome(vars(stop).get("result"), run)
        except AtfmgenError as error:
            failure = "crash" if isinstance(error, EngineLost) else "error"
            outcome = Outcome(None, failure, str(error).replace(f"{out}{os.sep}", ""))
        except MemoryError:
            outcome = Outcome(None, "memory", "The machine ran out of memory.")
        except Exception:  # a fault of ours must not end the other runs
            engine.close()
            outcome = Outcome(None, "crash", traceback.format_exc())
        kept = (path for path in out.rglob("*") if path.is_file() and path not in _left_out(out))
        return outcome._replace(
            files={p.relative_to(out).as_posix(): p.read_bytes() for p in kept}, provenance=_provenance()
        )


def _left_out(out: Path) -> tuple[Path, ...]:
    return out / "result.json", out / ".atfmgen-files.json"  # the record holds the result


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever else prints must not reach the pipe
    warnings.simplefilter("ignore", Notice)  # the batch gave them once, when it read the instance
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    runs: queue.SimpleQueue[Run | None] = queue.SimpleQueue()
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        threading.Thread(target=_listen, args=(runs,), daemon=True).start()
        engine_of = cache(lambda kind: stack.enter_context(Engine(kind)))
        while run := runs.get():
            pickle.dump(perform(run, engine_of(run.route.engine)), replies)
            replies.flush()


def _listen(runs: queue.SimpleQueue[Run | None]) -> None:
    """A request that is no run stands for Ctrl-C, and is the last."""
    with suppress(EOFError), open(0, "rb") as requests:
        while run := pickle.load(requests):
            runs.put(run)
        _thread.interrupt_main()
    runs.put(None)


if __name__ == "__main__":
    main()
