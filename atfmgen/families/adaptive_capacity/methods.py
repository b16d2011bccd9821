"""The methods that find an optimum."""

from __future__ import annotations

import math
from collections.abc import Sequence

from atfmgen.blueprint.method import Answer, Method
from atfmgen.emit.render import token
from atfmgen.errors import InputError
from atfmgen.families.adaptive_capacity.checker import overloads, traffic
from atfmgen.families.adaptive_capacity.greedy import greedy_plan
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Delays
from atfmgen.runner.covers import TOLERANCE
from atfmgen.runner.exact import EXACT, answer, relaxation, solve_exactly
from atfmgen.runner.job import Job
from atfmgen.settings import Setting

_SHARE_OF_TIME = 0.25
_LEAST_SECONDS = 10
_START = Setting("start", str, "none", "whether a greedy plan is the solver's start", choices=("none", "greedy"))


def _exact(job: Job[AdaptiveInstance]) -> Answer[Delays]:
    if job.options["start"] == "none" or job.relax:
        return solve_exactly(job)
    _require_compact(job, "a greedy start")
    relaxed = relaxation(job)
    if relaxed.objective is None:
        return Answer(*relaxed)
    _offer(job, greedy_plan(job.instance, None, job.deadline))
    return answer(job, job.solve())


def _lazy(job: Job[AdaptiveInstance]) -> Answer[Delays]:
    """Each solve is a relaxation, so an optimum that passes the checker is the instance's.

    Under a time limit, a solve gets only part of the time left while rows are still being added, and every plan that it
    finds is repaired, so that the limit leaves a legal one.
    """
    if job.formulation.is_own:  # its rows may concern what is not yet watched, and no repair knows them
        return _exact(job)._replace(findings=[f"{job.formulation.name} is your own, so it was solved as by exact."])
    _require_compact(job, "the method lazy")
    instance = job.instance
    watched = set[tuple[str, int]]()
    bound = 0.0
    share = _SHARE_OF_TIME
    best = _priced(instance, greedy_plan(instance, None, job.deadline) if job.options["start"] == "greedy" else None)
    while job.time_left > 0:
        job.run(f"reset data WATCHED; data; set WATCHED := {' '.join(map(token, sorted(watched)))}; model;")
        if job.options["start"] == "greedy" or share == 1:
            _offer(job, best.plan)
        found = answer(job, job.solve(seconds=max(share * job.time_left, _LEAST_SECONDS), holds="bound"), bound)
        found = found._replace(details={"watched_sector_periods": len(watched)})
        bound = max(bound, found.bound or 0.0)
        broken = set()
        if found.plan:
            broken = {place for place, *_ in overloads(instance, traffic(instance, found.plan))}
        within_gap = found.objective is not None and found.objective - bound <= job.options["gap"] * found.objective
        if found.status == "infeasible" or ((found.status == "optimal" or within_gap) and not broken - watched):
            return found
        if found.plan is not None and math.isfinite(job.deadline):
            repair_until = job.deadline - (1 - _SHARE_OF_TIME) * job.time_left
            legal = _priced(instance, greedy_plan(instance, found.plan, repair_until) if broken else found.plan)
            best = min(best, legal, key=lambda one: math.inf if one.objective is None else one.objective)
        if share == 1 and not broken - watched:
            break
        share = _SHARE_OF_TIME if broken - watched else 1
        watched |= broken
    closed = best.objective is not None and best.objective <= bound + TOLERANCE
    status = "optimal" if closed else best.status
    return best._replace(status=status, bound=bound, details={"watched_sector_periods": len(watched)})


def _priced(instance: AdaptiveInstance, plan: Delays | None) -> Answer[Delays]:
    if plan is None:
        return Answer("limit", findings=["No plan was found, though one may exist."])
    costs = []
    for flight in instance.flights:
        ground, total = plan[flight.name]
        costs.append(flight.ground_cost * ground + flight.air_cost * (total - ground))
    cost = sum(costs)
    return Answer("feasible", cost, None, plan)


def _greedy(job: Job[AdaptiveInstance]) -> Answer[Delays]:
    return _priced(job.instance, greedy_plan(job.instance, None, job.deadline))


def _require_compact(job: Job[AdaptiveInstance], what: str) -> None:
    if job.formulation.kind not in ("compact", "split") or not job.formulation.integers:
        raise InputError(f"{what} works with compact and split only.", remedy="Choose one of those formulations.")


def _offer(job: Job[AdaptiveInstance], plan: Delays | None) -> None:
    """Give the integer variables a plan's values; the solver completes the rest."""
    if plan is None:
        return
    delays = " ".join(token((name, late)) for name, late in plan.items())
    job.run(
        "param offered {FLIGHTS}; param offered_all {FLIGHTS};"
        f"data; param: offered offered_all := {delays}; model;"
        "let {f in FLIGHTS, t in dt[f]..lfdt[f] - 1} airborne[f,t] := if t >= dt[f] + offered[f] then 1;"
        "let {f in FLIGHTS, t in Tmin[f,last(PATH[f])]..lfat[f] - 1}"
        " landed[f,t] := if t >= Tmin[f,last(PATH[f])] + offered_all[f] then 1;"
        "let {(j,t) in WATCHED} q[j,t] := if sum {(j,t,f) in PRESENT} inside[j,t,f] > CapSect[j] + 0.5 then 1;"
        "delete offered, offered_all;"
    )


METHODS: Sequence[Method[Job[AdaptiveInstance]]] = (
    EXACT._replace(run=_exact, options=[_START]),
    Method("lazy", "adds a sector and period's conflict rows only once they are broken", _lazy, [_START]),
    Method(
        "greedy",
        "each flight in turn takes the least ground delay that fits; the rest is repaired",
        _greedy,
        formulations=False,
    ),
)
