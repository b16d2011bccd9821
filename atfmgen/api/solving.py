"""Solving an instance, and checking the plan."""

from __future__ import annotations

import math
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from atfmgen.api.formulations import formulation_of
from atfmgen.api.loading import PathLike, as_instance
from atfmgen.api.methods import expects_engine, select
from atfmgen.api.options import DEFAULT_SOLVER, check_solver, solver_for
from atfmgen.api.saving import refuse_taken, save_run
from atfmgen.api.template_errors import pointing_into_templates
from atfmgen.blueprint.family import AnyFamily
from atfmgen.blueprint.formulation import Formulation
from atfmgen.blueprint.instance import Instance
from atfmgen.blueprint.method import Answer, Method
from atfmgen.blueprint.verdict import same_cost
from atfmgen.errors import InputError
from atfmgen.families import family_of
from atfmgen.result import Result, with_plan
from atfmgen.runner.connection import Engine, connection_of
from atfmgen.runner.fallback import best_answer
from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import is_closed
from atfmgen.runner.oversight import CutOff
from atfmgen.runner.standing import Standing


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
) -> Result:
    """Solve an instance and check the plan. The arguments are those of `atfmgen solve`."""
    started = time.perf_counter()
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit is {time_limit}.", remedy="Give a positive number of seconds.")
    check_solver(DEFAULT_SOLVER if solver is None else solver)
    with ExitStack() as stack:
        if not isinstance(engine, Engine):
            engine = stack.enter_context(Engine(engine))
        connection = connection_of(engine)

        def start_engine(family: AnyFamily) -> None:
            if expects_engine(family, formulation, method, relax):
                stack.enter_context(connection.starting())

        loaded = as_instance(instance, settings, start_engine)
        family = family_of(loaded)
        folder = Path(templates) if templates else None
        selected = select(loaded, formulation, method, relax, options, folder)
        solver = solver_for([selected.formulation], loaded, solver)
        if out is not None:  # now, rather than after a long solve
            refuse_taken(Path(out), selected.formulation.name, loaded.source, force)
        used = selected.templates_used(loaded, folder)
        job = Job(
            family=family,
            instance=loaded,
            formulation=selected.formulation,
            options=selected.options,
            relax=relax,
            solver=solver or DEFAULT_SOLVER,
            solver_is_named=solver is not None,
            deadline=time.perf_counter() + (time_limit or math.inf),
            connection=connection,
            scratch=Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="atfmgen-"))),
            progress=progress or (lambda text: None),
            templates=folder,
            standing=Standing(started),
        )
        job.seconds["parse"] = time.perf_counter() - started
        with job.timed("method"), pointing_into_templates(family, job.formulation, job.options, folder):
            answer = best_answer(job, selected.method)
        result = _checked(_as_answered(job, selected.method, answer), job, answer)
        result = replace(result, history=job.standing.history(None if relax else result.objective, result.bound))
        if answer.status == "infeasible" and not relax and family.diagnose and selected.options["diagnose"]:
            with job.timed("diagnose"):
                result = replace(result, findings=[*result.findings, *_diagnosis_in_time(job, family.diagnose)])
    findings = list(result.findings)
    if folder and not used and not formulation:
        findings.append(f'No template in "{folder}" was used. Name yours with --formulation.')
    result = replace(
        result,
        seconds={"total": time.perf_counter() - started, **job.seconds},
        findings=findings,
        instance=loaded.source.path,
        settings=dict(loaded.source.settings),
        options={key: selected.options[key] for key in options or {}},
        time_limit=float(time_limit) if time_limit and math.isfinite(time_limit) else None,
        templates=[path.as_posix() for path in used],
        variant=selected.variant,
    )
    if out is not None:
        return save_run(Path(out), result, job.files | {"solver.log": "".join(job.log)}, loaded.source, force)
    return result


def _diagnosis_in_time(job: Job[Any], diagnose: Callable[[Job[Any]], Sequence[str]]) -> Sequence[str]:
    try:
        return _diagnosis(job, diagnose)
    except CutOff:
        return ["Time ran out before the cause was located."]


def _diagnosis(job: Job[Any], diagnose: Callable[[Job[Any]], Sequence[str]]) -> Sequence[str]:
    """A family's diagnosis blames the instance, so it must not be given what a user's rows have caused."""
    if job.templates is None:
        return diagnose(job)
    own = job.formulation
    packaged = formulation_of(job.family, own.kind, None).under(job.options)
    plain = replace(job, formulation=packaged, templates=None, files={}, measured={})
    if not own.is_own:
        return diagnose(plain)
    status = plain.solve(seconds=job.options["diagnose"]).status
    if status == "infeasible":
        return diagnose(plain)
    if status == "limit":
        return [f"The cause may lie in your own template. Solve with the packaged {own.kind} to tell."]
    return [f"The packaged {own.kind} finds a plan, so the cause lies in your own template."]


def _as_answered(job: Job[Any], method: Method[Any], answer: Answer[Any]) -> Result:
    return Result(
        family=job.family.name,
        formulation=job.formulation.name if method.formulations else None,
        method=method.name,
        status=answer.status,
        objective=answer.objective,
        bound=answer.bound,
        cuts=sum(one.cuts for one in job.rounds),
        rounds=job.rounds,
        relaxed=job.relax,
        findings=[*job.notices, *answer.findings],
        details=dict(answer.details or {}),
        **job.measured,
    )


def _checked(result: Result, job: Job[Any], answer: Answer[Any]) -> Result:
    """With the checker's verdict on the plan, if there is one."""
    if answer.plan is None:
        return result
    with job.timed("check"):
        verdict = job.family.check(job.instance, answer.plan)
        records = job.family.tables(job.instance, answer.plan)
    cost = verdict.cost
    violations = list(verdict.violations)
    if answer.status == "limit":
        violations.append(f"That attempt would cost {cost:.10g}.")
    elif not _confirms(cost, answer, job.formulation):
        violations.append(f"the checker finds a cost of {cost:.10g}, where the method reports {answer.objective}.")
    elif not violations:  # the checker's figure is free of the solver's rounding
        result = replace(result, objective=cost)
        if answer.status == "optimal" or is_closed(cost, answer.bound):
            result = replace(result, status="optimal", bound=cost)
    result = replace(
        result,
        verified=not violations,
        findings=[*result.findings, *violations, *verdict.remarks],
        details={**result.details, **(verdict.details or {})},
    )
    return with_plan(result, records, partial(job.family.plot, job.instance, answer.plan))


def _confirms(cost: float, answer: Answer[Any], formulation: Formulation) -> bool:
    if answer.objective is None:
        return False
    if answer.status == "feasible" and cost < answer.objective and formulation.adds_rows_only:
        return True  # a solver stopped early may leave slack in its cost terms
    return same_cost(cost, answer.objective)
