"""Run a method within its time, and complete its answer from the job's standing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from atfmgen.blueprint.method import Answer, Method
from atfmgen.result import Result
from atfmgen.runner.cutting import cutting_off
from atfmgen.runner.interrupts import STOPPING
from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import Solved, with_bounds
from atfmgen.runner.oversight import CutOff
from atfmgen.runner.standing import Standing


@contextmanager
def within_time(job: Job[Any]) -> Iterator[None]:
    """Raises CutOff in code that goes on when the job's time is up."""
    told = False

    def is_due() -> bool:
        nonlocal told
        if job.standing.interrupted and not told:  # here, since a signal's handler must not run a user's code
            told = True
            job.progress(STOPPING)
        return job.is_expendable

    with cutting_off(is_due):
        yield


def best_answer(job: Job[Any], method: Method[Job[Any]]) -> Answer[Any]:
    """With the best plan and the best bound that were found, also by a method that was cut off."""
    standing = job.standing
    try:
        with within_time(job):
            answer = method.run(job)
    except CutOff:
        answer = Answer("limit")
    standing.close()
    if answer.status in ("optimal", "infeasible"):
        return answer
    if standing.kept and not job.relax:
        objective, plan = standing.kept
        if answer.status == "limit" or (job.time_left <= 0 and standing.is_better(objective, answer.objective)):
            answer = answer._replace(status="feasible", objective=objective, plan=plan)
    solved = with_bounds(Solved(answer.status, answer.objective, answer.bound), [standing.proven])
    return answer._replace(status=solved.status, bound=solved.bound)


def with_course(result: Result, standing: Standing, is_cut_short: bool) -> Result:
    """With its history, and what ended it. `is_cut_short` says that no time was left when the method ended."""
    is_open = result.status in ("feasible", "limit")
    return replace(
        result,
        history=standing.history(None if result.relaxed else result.objective, result.bound),
        interrupted=standing.interrupted,
        timed_out=is_open and is_cut_short and not standing.interrupted,
    )
