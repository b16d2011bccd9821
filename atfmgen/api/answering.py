"""From a job to its result: run the method, check the plan, and explain an infeasibility."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from atfmgen.api.formulations import formulation_of
from atfmgen.api.template_errors import pointing_into_templates
from atfmgen.blueprint.formulation import Formulation
from atfmgen.blueprint.method import Answer, Method
from atfmgen.blueprint.verdict import same_cost
from atfmgen.result import Result, with_plan
from atfmgen.runner.fallback import best_answer, with_course, within_time
from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import is_closed
from atfmgen.runner.oversight import CutOff


def result_of(job: Job[Any], method: Method[Job[Any]]) -> Result:
    family = job.family
    with job.timed("method"), pointing_into_templates(family, job.formulation, job.options, job.templates):
        answer = best_answer(job, method)
    is_cut_short = job.time_left <= 0
    result = _checked(_as_answered(job, method, answer), job, answer)
    if answer.status == "infeasible" and not job.relax and family.diagnose and job.options["diagnose"]:
        with job.timed("diagnose"):
            result = replace(result, findings=[*result.findings, *_diagnosis_in_time(job, family.diagnose)])
    job.dismiss_solvers()
    return with_course(result, job.standing, is_cut_short)


def _diagnosis_in_time(job: Job[Any], diagnose: Callable[[Job[Any]], Sequence[str]]) -> Sequence[str]:
    try:
        with within_time(job):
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
