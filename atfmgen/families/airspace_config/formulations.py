"""The formulation, and reading a scheme back from it."""

from __future__ import annotations

from atfmgen.blueprint.formulation import Formulation
from atfmgen.families.airspace_config.instance import ConfigInstance, Scheme
from atfmgen.runner.job import Job

_INTEGERS = (("{(t,c) in NODES}", "x[t,c]"), ("{(t,c) in NODES}", "s[t,c]"))
FORMULATIONS = (Formulation("ilp", "the integer program of 2.2.2", "cost", _INTEGERS),)


def read_plan(job: Job[ConfigInstance]) -> Scheme:
    active = {t: c for t, c, _ in job.rows("{(t,c) in NODES: x[t,c] > 0.5} x[t,c]")}
    return tuple(active.get(t, "") for t in range(1, job.instance.horizon + 1))
