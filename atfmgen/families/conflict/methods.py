"""The methods that find a plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from atfmgen.blueprint.method import Answer, Method
from atfmgen.families.conflict.instance import ConflictInstance, Stage, Stages
from atfmgen.runner.exact import EXACT, INTEGER, answer
from atfmgen.runner.job import Job
from atfmgen.settings import Setting

_ROLLING_OPTIONS = (
    Setting("stages", int, 5, "how many times to solve", minimum=1),
    Setting("minutes", float, 2.0, "the time between two solves"),
)


def _exact(job: Job[ConflictInstance]) -> Answer[Stages]:
    """A relaxation that is not convex may take as long as the problem itself, so it is solved only on request."""
    method = INTEGER if job.instance.is_nonlinear and not job.relax else EXACT
    return method.run(job)


def _rolling(job: Job[ConflictInstance]) -> Answer[Stages]:
    """Each stage is optimal given the earlier ones, which does not make their sum optimal."""
    stages: list[Stage] = []
    cost = 0.0
    step = job
    minutes = job.options["minutes"]
    while step.instance.aircraft and len(stages) < job.options["stages"]:
        found = answer(step, step.solve(holds="neither"))
        minute = len(stages) * minutes
        if found.plan is None or found.objective is None:
            if not stages:
                return found
            cause = "has no resolution" if found.status == "infeasible" else "ran out of time"
            return Answer("limit", findings=[f"The stage at minute {minute:g} {cause}."])
        stages.append(found.plan[0]._replace(minute=minute))
        cost += found.objective
        step = replace(job, instance=step.instance.after(stages[-1], minutes), files={})
    return Answer("feasible", cost, None, tuple(stages), {"stages": len(stages)})


METHODS: Sequence[Method[Job[ConflictInstance]]] = (
    EXACT._replace(run=_exact),
    Method(
        "rolling",
        "solves again as time advances, counting manoeuvres (2.3.6)",
        _rolling,
        _ROLLING_OPTIONS,
        variant="rolling",
    ),
)
