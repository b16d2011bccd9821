"""The Taylor iteration (3.3.4) with exact steps or searches, and the nonlinear model solved as it is."""

from __future__ import annotations

from collections.abc import Sequence

from atfmgen.blueprint.method import Answer, Method
from atfmgen.families.trajectory.instance import Accelerations, TrajectoryInstance
from atfmgen.families.trajectory.iteration import iterate
from atfmgen.families.trajectory.searches import search_methods
from atfmgen.runner.job import Job


def _with_exact_steps(job: Job[TrajectoryInstance]) -> Answer[Accelerations]:
    return iterate(job, lambda: job.solve(holds="neither"))


METHODS: Sequence[Method[Job[TrajectoryInstance]]] = (
    Method("taylor", "the Taylor iteration with exact steps", _with_exact_steps, relaxes=True),
    *search_methods(iterate, []),
    Method("direct", "the nonlinear model, by a global solver", _with_exact_steps, formulation="vctp-nonlinear"),
)
