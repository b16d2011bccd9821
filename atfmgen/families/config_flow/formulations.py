"""The formulations, and reading a plan back from any of them."""

from __future__ import annotations

from collections.abc import Sequence

from atfmgen.blueprint.formulation import Covers, Formulation
from atfmgen.families.config_flow.checker import overloads
from atfmgen.families.config_flow.instance import FlowInstance, FlowPlan
from atfmgen.runner.job import Job
from atfmgen.runner.overload import least_overload

_INTEGERS = (
    ("{f in FLIGHTS, j in PATHS[f], t in tmin[f,j]..tmax[f,j]}", "w[f,j,t]"),
    ("{m in MAPS, t in TIMES}", "y[m,t]"),
)
_COVERS = Covers("m,h,t", "j,f")

FORMULATIONS = (
    Formulation("f0", "the original model, with the large constants (5.8)", "cost", _INTEGERS),
    Formulation("f1", "f0 with the smallest constants (5.9)", "cost", _INTEGERS),
    Formulation("f2", "f1 with limits on elementary sectors (5.11)", "cost", _INTEGERS),
    Formulation("f3", "f1 with cover cuts", "cost", _INTEGERS, _COVERS),
    Formulation("f4", "f2 with cover cuts: the thesis's final model", "cost", _INTEGERS, _COVERS),
    Formulation(
        "lifted", "lifted covers over all configurations of a sector", "cost", _INTEGERS, Covers("h,t", "f", True)
    ),
    Formulation("hull", "each flight split among the configurations", "cost", _INTEGERS),
)


def read_plan(job: Job[FlowInstance]) -> FlowPlan:
    late = {(f, j): round(n) for f, j, n in job.rows("{f in FLIGHTS, j in PATHS[f]: late[f,j] > 0.5} late[f,j]")}
    active = {t: m for m, t, _ in job.rows("{m in MAPS, t in TIMES: y[m,t] > 0.5} y[m,t]")}
    reaches = {
        flight.name: tuple(first + late.get((flight.name, place), 0) for place, _, first in flight.timetable())
        for flight in job.instance.flights
    }
    return FlowPlan(reaches, tuple(active.get(t, "") for t in job.instance.periods))


def diagnose(job: Job[FlowInstance]) -> Sequence[str]:
    return least_overload(job, overloads)
