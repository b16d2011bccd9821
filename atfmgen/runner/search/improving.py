"""Improve a plan by solving again for a neighbourhood of flights, with all the others fixed."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

from atfmgen.blueprint.flights import Flights
from atfmgen.runner.job import Job
from atfmgen.runner.search.contacts import Contacts
from atfmgen.runner.search.ledger import Ledger
from atfmgen.runner.search.model import FlightModel

_FIRST_SIZE = 60  # flights
_LEAST_SIZE = 8
_GROWTH = 1.25
_FIRST_SECONDS = 1.5  # for one neighbourhood
_PATIENCE = 1.02  # that time grows so with each fruitless round, until a neighbourhood is the whole problem


@dataclass
class Scope:
    """Of one kind of neighbourhood. It grows while its rounds are quick, and shrinks when one is not solved."""

    frees_shared: bool  # the integer variables that belong to no flight, such as configurations
    size: float = _FIRST_SIZE
    seconds: float = _FIRST_SECONDS

    def adapt(self, is_solved: bool, has_gained: bool, seconds: float, most: int) -> None:
        if not is_solved:
            self.size = max(self.size / _GROWTH, _LEAST_SIZE)
        elif seconds < self.seconds / 2:
            self.size = min(self.size * _GROWTH, most)
        if not has_gained:
            self.seconds *= _PATIENCE


class Neighbourhoods:
    """Between rounds the model holds a plan as good as the standing's, with every flight fixed."""

    def __init__(self, job: Job[Any], flights: Flights, model: FlightModel, contacts: Contacts, ledger: Ledger) -> None:
        self._job = job
        self._flights = flights
        self._model = model
        self._contacts = contacts
        self._ledger = ledger
        self._cost: float | None = None  # of the plan that the model holds
        self._delayed: list[str] = []

    def try_one(self, scope: Scope) -> None:
        job = self._job
        assert job.standing.kept is not None
        best, plan = job.standing.kept
        if job.standing.is_better(best, self._cost):
            self._model.hold(plan)
            job.solve(holds="neither")
            self._take(best, plan)
        free = self._contacts.neighbourhood(self._delayed, round(scope.size))
        self._model.free(free, scope.frees_shared)
        started = time.perf_counter()
        solved = job.solve(seconds=scope.seconds, gap=0, holds="neither")
        seconds = time.perf_counter() - started
        if scope.frees_shared and len(free) == len(self._contacts.names):
            self._ledger.prove(solved.bound)
        has_gained = job.standing.is_better(solved.objective, best)
        if solved.objective is None or job.standing.is_better(best, solved.objective):
            self._cost = None
        else:  # an equally good plan is taken too, since the next gain may be nearer to it
            plan = job.family.read_plan(job)
            if has_gained:
                self._ledger.offer(plan, solved.objective)
            self._model.hold_free()
            self._take(solved.objective, plan)
        scope.adapt(solved.status == "optimal", has_gained, seconds, len(self._contacts.names))

    def forget(self) -> None:
        """The model has been given other values."""
        self._cost = None

    def _take(self, cost: float, plan: Any) -> None:
        self._cost = cost
        self._delayed = [name for name, own in self._flights.delays(self._job.instance, plan).items() if any(own)]
