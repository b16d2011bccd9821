"""The formulations, and reading a plan back from any of them."""

from __future__ import annotations

from collections.abc import Sequence

from atfmgen.blueprint.formulation import Covers, Formulation
from atfmgen.blueprint.options import OPTIONAL_COVERS
from atfmgen.families.adaptive_capacity.checker import excesses
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Delays
from atfmgen.runner.job import Job
from atfmgen.runner.overload import least_overload

_THESIS_INTEGERS = (
    ("{f in FLIGHTS, j in PATH[f], t in Tmin[f,j]..Tmax[f,j]}", "x[f,j,t]"),
    ("{(j,t,f) in PRESENT}", "y[j,t,f]"),
    ("{(j,t,f,g) in MEETINGS}", "c[j,t,f,g]"),
    ("{j in SECTORS, t in TIMES}", "q[j,t]"),
)
_ENTRY_INTEGERS = ("{(j,t,f,g) in SEEN, stage in 0..1: j <> start[f]}", "left_start[j,t,f,g,stage]")
_OWN_INTEGERS = (
    ("{f in FLIGHTS, t in dt[f]..lfdt[f] - 1}", "airborne[f,t]"),
    ("{f in FLIGHTS, t in Tmin[f,last(PATH[f])]..lfat[f] - 1}", "landed[f,t]"),
    ("{(j,t) in WATCHED}", "q[j,t]"),
)
_THESIS = {
    "base": "the reference model (3.2.4)",
    "pa-sv": "base with exact occupancies and shorter conflict rows (4.1, 4.2)",
    "pa-bigm": "base with a large constant for each period (4.3)",
    "pa-gen": "pa-sv and pa-bigm together",
    "nv-static": "conflicts told from entry times (5.3), with one large constant a sector",
    "nv-dynamic": "conflicts told from entry times (5.3), with a large constant for each period",
}


def _unfit_for_entry_times(instance: AdaptiveInstance) -> str | None:
    if (instance.before, instance.after) != (1, 1):
        return "is derived for delta = Delta = 1 only"
    for sector, first, second, *reaches in instance.conflicts:
        for flight, reach in zip((instance.named[first], instance.named[second]), reaches, strict=True):
            if not 0 < reach < flight.crossings[flight.path.index(sector)]:
                return f"needs each crossing strictly inside its sector, and that of {flight.name} in {sector} is not"
    return None


def _of_thesis(name: str, summary: str) -> Formulation:
    plain = Formulation(name, summary, "cost", _THESIS_INTEGERS, Covers("j,t", "f,g"), [OPTIONAL_COVERS])
    if name.startswith("nv-"):
        return plain._replace(integers=(*_THESIS_INTEGERS, _ENTRY_INTEGERS), unfit=_unfit_for_entry_times)
    return plain


FORMULATIONS = (
    *(_of_thesis(*named) for named in _THESIS.items()),
    Formulation("compact", "take-off and landing as the only steps, and one row a pair", "cost", _OWN_INTEGERS),
    Formulation("split", "compact, with each occupancy split on the raised capacity", "cost", _OWN_INTEGERS),
)


def read_plan(job: Job[AdaptiveInstance]) -> Delays:
    rows = job.rows("{f in FLIGHTS} (ground_delay[f], air_delay[f])") if job.instance.flights else []
    return {name: (round(ground), round(ground + air)) for name, ground, air in rows}


def diagnose(job: Job[AdaptiveInstance]) -> Sequence[str]:
    return least_overload(job, excesses)
