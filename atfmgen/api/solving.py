"""Solving an instance, and checking the plan."""

from __future__ import annotations

import math
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from atfmgen.api.answering import result_of
from atfmgen.api.loading import PathLike, as_instance
from atfmgen.api.methods import expects_engine, select
from atfmgen.api.options import DEFAULT_SOLVER, check_solver, solver_for
from atfmgen.api.saving import refuse_taken, save_run
from atfmgen.blueprint.family import AnyFamily
from atfmgen.blueprint.instance import Instance
from atfmgen.errors import InputError
from atfmgen.families import family_of
from atfmgen.result import Milestone, Result
from atfmgen.runner.connection import Engine, connection_of
from atfmgen.runner.cutting import cutting_off
from atfmgen.runner.interrupts import interrupt_with, on_first_interrupt, resultless_interrupts
from atfmgen.runner.job import Job
from atfmgen.runner.oversight import CutOff
from atfmgen.runner.standing import Standing

_CLOSING_SECONDS = 6e-5  # for each flight: to read its plan back, to check it, and to save it
_LATE_SECONDS = 0.5  # so much of that may come after the limit


def solve(
    instance: Instance | PathLike,
    *,
    formulation: str | None = None,
    method: str | None = None,
    relax: bool = False,
    settings: Mapping[str, object] | None = None,
    options: Mapping[str, object] | None = None,
    solver: str | None = None,
    engine: Engine | str = "auto",
    time_limit: float | None = None,
    out: PathLike | None = None,
    force: bool = False,
    templates: PathLike | None = None,
    progress: Callable[[str], None] | None = None,
    watch: Callable[[Milestone], None] | None = None,
    log: Callable[[str], None] | None = None,
    started: float | None = None,
) -> Result:
    """Solve an instance and check the plan. The arguments are those of `atfmgen solve`.

    After Ctrl-C the best plan is checked and saved, and is then the `result` of the KeyboardInterrupt.
    """
    called = time.perf_counter()
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit is {time_limit}.", remedy="Give a positive number of seconds.")
    limit = float(time_limit) if time_limit and math.isfinite(time_limit) else None
    deadline = (called if started is None else started) + (limit or math.inf)
    check_solver(DEFAULT_SOLVER if solver is None else solver)
    standing = Standing(called, watch)
    with ExitStack() as stack:
        stack.enter_context(resultless_interrupts())
        if not isinstance(engine, Engine):
            engine = stack.enter_context(Engine(engine))
        connection = connection_of(engine)

        def start_engine(family: AnyFamily) -> None:
            if expects_engine(family, formulation, method, relax):
                stack.enter_context(connection.starting())

        try:
            with cutting_off(lambda: time.perf_counter() > deadline):
                loaded = as_instance(instance, settings, start_engine)
        except CutOff:
            unread = Result(family="", formulation=formulation, method=method or "", status="limit", relaxed=relax)
            return _as_unread(unread, limit, time.perf_counter() - called)
        folder = Path(templates) if templates else None
        selected = select(loaded, formulation, method, relax, options, folder)
        solver = solver_for([selected.formulation], loaded, solver)
        if out is not None:  # now, rather than after a long solve
            refuse_taken(Path(out), selected.formulation.name, loaded.source, force)
        used = selected.templates_used(loaded, folder)
        stack.enter_context(on_first_interrupt(standing.interrupt))
        job = Job(
            family=family_of(loaded),
            instance=loaded,
            formulation=selected.formulation,
            options=selected.options,
            relax=relax,
            solver=solver or DEFAULT_SOLVER,
            solver_is_named=solver is not None,
            deadline=deadline - min(_reserve(loaded), (limit or 0) / 2),
            connection=connection,
            scratch=Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="atfmgen-"))),
            progress=progress or (lambda text: None),
            templates=folder,
            standing=standing,
            echo=log,
        )
        job.seconds["parse"] = time.perf_counter() - called
        result = result_of(job, selected.method)
        findings = list(result.findings)
        if folder and not used and not formulation:
            findings.append(f'No template in "{folder}" was used. Name yours with --formulation.')
        result = replace(
            result,
            seconds={"total": time.perf_counter() - called, **job.seconds},
            findings=findings,
            instance=loaded.source.path,
            settings=dict(loaded.source.settings),
            options={key: selected.options[key] for key in options or {}},
            time_limit=limit,
            templates=[path.as_posix() for path in used],
            variant=selected.variant,
        )
        if out is not None:
            result = save_run(Path(out), result, job.files | {"solver.log": "".join(job.log)}, loaded.source, force)
    if standing.interrupted:
        raise interrupt_with(result)
    return result


def _reserve(instance: Instance) -> float:
    """The seconds by which the method must end before the time limit."""
    return max(0.0, _CLOSING_SECONDS * instance.sizes.get("flights", 0) - _LATE_SECONDS)


def _as_unread(result: Result, limit: float | None, seconds: float) -> Result:
    finding = "Time ran out while the instance was being read, so nothing was solved or saved."
    return replace(result, findings=[finding], time_limit=limit, timed_out=True, seconds={"total": seconds})
