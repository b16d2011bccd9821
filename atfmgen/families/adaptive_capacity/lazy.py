"""Solve with the conflict rows of only those sectors and periods that some plan has broken."""

from __future__ import annotations

import math
import time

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


def start_from(job: Job[AdaptiveInstance], model: FlightModel, plan: Delays | None) -> None:
    """Give the integer variables a plan's values; the solver completes the rest."""
    if plan is not None:
        model.give(plan)
        job.run("let {(j,t) in WATCHED} q[j,t] := if sum {(j,t,f) in PRESENT} inside[j,t,f] > CapSect[j] + 0.5 then 1;")


class Lazy:
    """Each solve is a relaxation, so an optimum that passes the checker is the instance's."""

    def __init__(self, job: Job[AdaptiveInstance]) -> None:
        self._job = job
        self._ledger = Ledger(job, FLIGHTS)
        self._model = FlightModel(job, FLIGHTS)
        self._watched = set[tuple[str, int]]()
        self._unwatched = set[tuple[str, int]]()  # that the last plan broke

    def while_easy(self, most_watched: int, seconds: float) -> Answer[Delays] | None:
        """The answer, if it needs so few places watched, and so many seconds for a solve."""
        while len(self._watched | self._unwatched) <= most_watched:
            found = self._round(seconds, from_best=False)
            if self._is_final(found):
                return found
            if found.status != "optimal" or self._ledger.is_settled():
                break
        return None

    def to_the_end(self, from_best: bool, repairs: bool) -> Answer[Delays]:
        """Under a time limit, a solve gets only part of the time left while rows are still being added.

        With `repairs`, every plan that it finds is then made legal, so that the limit leaves one.
        `from_best` starts each solve from the best legal plan.
        """
        job = self._job
        share = _SHARE_OF_TIME
        while job.time_left > 0 and not self._ledger.is_settled():
            found = self._round(max(share * job.time_left, _LEAST_SECONDS), from_best or share == 1)
            if self._is_final(found):
                return found
            if found.plan is not None and self._unwatched and repairs and math.isfinite(job.deadline):
                self._repair(found.plan)
            if share == 1 and not self._unwatched:
                break
            share = _SHARE_OF_TIME if self._unwatched else 1
        self._ledger.prove(0.0)
        details = {"watched_sector_periods": len(self._watched)}
        if job.standing.kept is None:
            return Answer("limit", details=details, findings=[NO_PLAN] if repairs else [])
        return Answer("feasible", job.standing.kept[0], None, job.standing.plan, details)

    def _round(self, seconds: float, from_best: bool) -> Answer[Delays]:
        job = self._job
        self._watched |= self._unwatched
        self._unwatched = set()
        job.run(set_data("WATCHED", sorted(self._watched)))
        if from_best:
            start_from(job, self._model, job.standing.plan)
        found = answer(job, job.solve(seconds=seconds, holds="bound"), job.standing.proven)
        if found.plan is not None:
            broken = {place for place, *_ in overloads(job.instance, traffic(job.instance, found.plan))}
            self._unwatched = broken - self._watched
            if not broken:
                self._ledger.offer(found.plan)
            job.disown_point()
        return found._replace(details={"watched_sector_periods": len(self._watched)})

    def _is_final(self, found: Answer[Delays]) -> bool:
        return found.status == "infeasible" or (found.status == "optimal" and not self._unwatched)

    def _repair(self, plan: Delays) -> None:
        job = self._job
        until = time.perf_counter() + _SHARE_OF_TIME * job.time_left
        legal = greedy_plan(job.instance, plan, lambda: job.time_left > 0 and time.perf_counter() < until)
        if legal is not None:
            self._ledger.offer(legal)
