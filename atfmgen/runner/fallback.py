"""Run a method, and complete its answer from the job's standing."""

from __future__ import annotations

from typing import Any

from atfmgen.blueprint.method import Answer, Method
from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import Solved, with_bounds
from atfmgen.runner.oversight import CutOff


def best_answer(job: Job[Any], method: Method[Job[Any]]) -> Answer[Any]:
    """With the best plan and the best bound that were found, also by a method that was cut off."""
    standing = job.standing
    try:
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
    solved = with_bounds(Solved(answer.status, answer.objective, answer.bound), [standing.bound])
    return answer._replace(status=solved.status, bound=solved.bound)
