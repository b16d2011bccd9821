"""Solve with the conflict rows of only those sectors and periods that some plan has broken."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable

from atfmgen.blueprint.method import Answer
from atfmgen.families.adaptive_capacity.checker import overloads, traffic
from atfmgen.families.adaptive_capacity.flights import FLIGHTS
from atfmgen.families.adaptive_capacity.greedy import greedy_plan
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Delays
from atfmgen.runner.exact import answer
from atfmgen.runner.job import Job
from atfmgen.runner.search.ledger import Ledger
from atfmgen.runner.search.model import FlightModel, set_data

_SHARE_OF_TIME = 0.25
_LEAST_SECONDS = 10
NO_PLAN = "No plan was found, though one may exist."


def watch(job: Job[AdaptiveInstance], places: Iterable[tuple[str, int]]) -> None:
    job.run(set_data("WATCHED", sorted(places)))


def start_from(job: Job[AdaptiveInstance], model: FlightModel, plan: Delays | None) -> None:
    """Give the integer variables a plan's values; the solver completes the rest."""
    if plan is not None:
        model.give(plan)
        job.run("let {(j,t) in WATCHED} q[j,t] := if sum {(j,t,f) in PRESENT} inside[j,t,f] > CapSect[j] + 0.5 then 1;")


def solve_lazily(job: Job[AdaptiveInstance], from_best: bool, repairs: bool) -> Answer[Delays]:
    """Each solve is a relaxation, so an optimum that passes the checker is the instance's.

    Under a time limit, a solve gets only part of the time left while rows are still being added. With `repairs`, every
    plan that it finds is then made legal, so that the limit leaves one. `from_best` starts it from the best legal plan.
    """
    instance = job.instance
    ledger = Ledger(job, FLIGHTS)
    model = FlightModel(job, FLIGHTS)
    watched = set[tuple[str, int]]()
    share = _SHARE_OF_TIME
    ledger.prove(0.0)
    while job.time_left > 0:
        watch(job, watched)
        if from_best or share == 1:
            start_from(job, model, job.standing.plan)
        solved = job.solve(seconds=max(share * job.time_left, _LEAST_SECONDS), holds="bound")
        found = answer(job, solved, job.standing.proven)._replace(details={"watched_sector_periods": len(watched)})
        if found.status == "infeasible":
            return found
        broken = set()
        if found.plan is not None:
            broken = {place for place, *_ in overloads(instance, traffic(instance, found.plan))}
            if not broken - watched and found.status == "optimal":
                return found
            if not broken:
                ledger.offer(found.plan)
            elif repairs and math.isfinite(job.deadline):
                _repair(job, ledger, found.plan)
        if ledger.is_settled() or (share == 1 and not broken - watched):
            break
        share = _SHARE_OF_TIME if broken - watched else 1
        watched |= broken
    details = {"watched_sector_periods": len(watched)}
    if job.standing.kept is None:
        return Answer("limit", details=details, findings=[NO_PLAN] if repairs else [])
    return Answer("feasible", job.standing.kept[0], None, job.standing.plan, details)


def _repair(job: Job[AdaptiveInstance], ledger: Ledger, plan: Delays) -> None:
    until = time.perf_counter() + _SHARE_OF_TIME * job.time_left
    legal = greedy_plan(job.instance, plan, lambda: job.time_left > 0 and time.perf_counter() < until)
    if legal is not None:
        ledger.offer(legal)
