"""Runs of a user's own .mod and .dat files."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from atfmgen.blueprint.formulation import Formulation
from atfmgen.blueprint.options import SOLVER_OPTIONS
from atfmgen.emit.csvtext import csv_text
from atfmgen.emit.folder import write_atomically
from atfmgen.emit.render import token
from atfmgen.emit.solver_keywords import Request, solver_options
from atfmgen.errors import InputError
from atfmgen.result import Result
from atfmgen.runner.connection import Connection
from atfmgen.runner.fallback import with_course
from atfmgen.runner.interrupts import on_first_interrupt
from atfmgen.runner.job import BOUND_SUFFIXES, Job
from atfmgen.runner.outcomes import Solved, with_bounds
from atfmgen.runner.oversight import CutOff
from atfmgen.runner.replies import is_maximized
from atfmgen.runner.solver_call import SolverRefused
from atfmgen.runner.standing import Standing
from atfmgen.settings import Settings
from atfmgen.studies.run import Run
from atfmgen.studies.solvers import solver_settings
from atfmgen.text.decoding import read_text
from atfmgen.text.literals import quote

_INCLUDED = re.compile(
    r"""(?m)(?:^|;)[ \t]*(?:include|model|data|commands)[ \t]+(?:'([^'\n]+)'|"([^"\n]+)"|([^\s;(#]+))"""
)


def included_files(folder: Path, name: str) -> list[Path]:
    """A file, and those that it names in include, model, data and commands statements."""
    found = [folder / name]
    for path in found:
        named = (folder / "".join(parts) for parts in _INCLUDED.findall(re.sub(r"#.*", "", read_text(path))))
        found += [one for one in dict.fromkeys(named) if one not in found and one.is_file()]
    return found


def check_model(texts: Iterable[str], name: str, settings: Iterable[str], options: Mapping[str, Any]) -> None:
    Settings(SOLVER_OPTIONS, options, "option")
    declared = set(re.findall(r"\bparam\s+(\w+)", "\n".join(texts)))
    for key in settings:
        if key != "seed" and key not in declared:
            raise InputError(f'{name} has no parameter "{key}".', remedy="Settings give values to scalar parameters.")


def solve_own(run: Run, folder: Path, out: Path, connection: Connection) -> Result:
    """The relaxation, then the model itself. `folder` stands for the study's own."""
    started = time.perf_counter()
    route = run.route
    options = Settings(SOLVER_OPTIONS, solver_settings(route, run.limits), "option").values()
    script = [f"reset; option randseed {token(run.settings.get('seed', 1))};"]
    script += [f"model {quote(route.formulation or '')};", f"data {quote(run.instance)};", "model;"]
    for key, value in run.settings.items():
        if key != "seed":
            written = quote(value) if isinstance(value, str) else token(value)
            script.append(f"let {key} := {written};")
    job: Job[None] = Job(
        family=None,  # type: ignore[arg-type]  # only loading and reading a plan need one
        instance=None,
        formulation=Formulation(route.formulation or "", "", ""),
        options=options,
        relax=route.relax,
        solver=route.solver,
        deadline=started + (run.limits.seconds or math.inf),
        connection=connection,
        scratch=out,
        progress=lambda text: None,
        files={"solve.run": ""},
        own_model=True,
        standing=Standing(started),
        solver_is_named=route.solver_is_named,
    )
    limits = solver_options(route.solver, options, Request())
    ending = [
        f"option solver {quote(route.solver)};",
        limits,
        f"option relax_integrality {int(route.relax)};",
        "solve;\n",
    ]
    write_atomically(
        out / "solve.run", "\n".join(["# Run this in the copy of the study's folder, under inputs.", *script, *ending])
    )

    def load() -> None:
        with job.timed("load"):
            job.run("\n".join([f"reset options; cd {quote(folder.as_posix())};", *script, BOUND_SUFFIXES]))
            job.run(job.solver_choice())  # last, since the user's files may choose another

    engine = connection.name
    with on_first_interrupt(job.standing.interrupt):
        try:
            solved = _solve(job, load)
            job.run(f"cd {quote(Path.cwd().as_posix())};")
        except CutOff:
            solved = Solved("limit", None, job.standing.proven)
        finally:
            write_atomically(out / "solver.log", "".join(job.log))
    job.dismiss_solvers()
    result = Result(
        family="ampl",
        formulation=route.formulation,
        method="exact",
        **solved._asdict(),
        engine=engine,
        relaxed=route.relax,
        findings=job.notices,
        **job.measured,
    )
    result = with_course(result, job.standing, job.time_left <= 0)
    return replace(result, seconds={"total": time.perf_counter() - started, **job.seconds})


def _solve(job: Job[None], load: Callable[[], None]) -> Solved:
    load()
    if not job.value("_nobjs"):
        raise InputError(f"{job.formulation.name} has no objective.", remedy="Add one, if only: minimize none: 0;")
    job.formulation = job.formulation._replace(objective=job.value("_objname[1]"))
    job.standing.maximize = is_maximized(job.connection, job.formulation.objective)
    root = _root(job)
    if root:
        job.measured |= {"root_status": root.status, "root_bound": root.bound}
    if root and (job.relax or root.objective is None):
        solved = root
    else:
        if job.is_local:  # the relaxation's point would change which optimum is found
            load()
        solved = with_bounds(job.solve(), [job.standing.proven], job.standing.maximize)
    if solved.objective is not None:
        rows = job.connection.rows(("{j in 1.._nvars: _var[j] <> 0} (_varname[j], _var[j])",))
        write_atomically(job.scratch / "solution.csv", csv_text({"variable": name, "value": v} for _, name, v in rows))
    return solved


def _root(job: Job[None]) -> Solved | None:
    """None if the solver cannot take the relaxation: a product of binaries is linear only while they are whole."""
    logged = len(job.log)
    try:
        return job.solve(relax=True)
    except SolverRefused:
        if job.relax:
            raise
        del job.log[logged:]  # the refusal, which would read as a finding about the model itself
        return None
