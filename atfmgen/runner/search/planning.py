"""The search for plans: quick ones, a dive if those fail, and neighbourhoods."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

from atfmgen.blueprint.flights import Draft, Flights
from atfmgen.runner.job import Job
from atfmgen.runner.search.contacts import Contacts
from atfmgen.runner.search.diving import dive
from atfmgen.runner.search.improving import Neighbourhoods
from atfmgen.runner.search.ledger import Ledger
from atfmgen.runner.search.model import FlightModel
from atfmgen.runner.search.progress import Gain

_FIRST_TURN_SECONDS = 2.0
_TURN_GROWTH = 1.5
_DIVE = 600.0  # seconds at most
_LOSERS_SHARE = 0.25  # of a turn, for the way that did not make the last gain


class Planner:
    """Drafts and neighbourhoods take turns, and the one that made the last gain gets the longer ones."""

    def __init__(self, job: Job[Any], flights: Flights) -> None:
        self._job = job
        self._flights = flights
        self._ledger = Ledger(job, flights)
        self._drafts: Iterator[Draft] | None = flights.drafts(job.instance)
        self._draft: Draft | None = None
        self._leader = "drafts"
        self._can_dive = True
        self._started = time.perf_counter()
        self._gained = self._started

    def gains(self, stall: float = math.inf) -> Iterator[Gain]:
        """Until the time is up, or it has gained nothing for `stall` seconds and for half of its time."""
        turn = _FIRST_TURN_SECONDS
        while not self._is_over():
            yield from self._turn("drafts", self._take_draft, turn)
            if self._job.standing.kept:
                yield from self._turn("neighbourhoods", self._improve, turn)
            elif self._can_dive:
                seconds = turn if self._drafts else math.inf
                yield from self._turn("the dive", partial(self._dive, seconds), turn)
            elif not self._drafts:
                return
            if time.perf_counter() - self._gained > max(stall, self._gained - self._started):
                return
            turn *= _TURN_GROWTH

    def _is_over(self) -> bool:
        return self._job.time_left <= 0 or self._ledger.is_settled()

    def _turn(self, way: str, step: Callable[[], bool], seconds: float) -> Iterator[Gain]:
        """Repeat a step while it says that it can be."""
        standing = self._job.standing
        started = time.perf_counter()
        can_go_on = True
        while can_go_on and not self._is_over():
            before = (standing.kept, standing.bound, self._draft)
            can_go_on = step()
            if standing.kept is not before[0]:
                self._leader = way
                self._gained = time.perf_counter()
                yield Gain(way, standing.kept, standing.bound)
            elif not standing.kept and self._draft is not before[2] and self._draft and self._draft.overload:
                self._gained = time.perf_counter()
                yield Gain(way, None, standing.bound, self._draft)
            elif standing.bound != before[1]:
                yield Gain(way, None, standing.bound)
            if time.perf_counter() - started > (seconds if way == self._leader else seconds * _LOSERS_SHARE):
                return

    def _take_draft(self) -> bool:
        draft = next(self._drafts, None) if self._drafts else None
        if draft is None:
            self._drafts = None
            self._leader = "neighbourhoods"
            return False
        is_new = draft is not self._draft
        self._draft = draft
        if is_new and not draft.overload:
            if self._job.templates is None:
                self._ledger.offer(draft.plan)
            else:
                self._offer_through_model(draft.plan)
        return True

    def _offer_through_model(self, plan: Any) -> None:
        """No draft knows a user's rows. Once they reject one, no more are made."""
        self._model.hold(plan)
        solved = self._job.solve(holds="neither")
        self._neighbourhoods.forget()
        if solved.objective is None:
            self._drafts = None
        else:
            self._ledger.offer(self._job.family.read_plan(self._job), solved.objective)

    def _dive(self, seconds: float) -> bool:
        self._model.release()
        self._neighbourhoods.forget()
        relaxed = self._job.solve(relax=True, seconds=seconds)
        self._can_dive = relaxed.status == "limit"
        if relaxed.objective is not None:
            dive(self._job, self._model, self._contacts, self._ledger, min(3 * seconds, self._job.time_left, _DIVE))
        return False

    def _improve(self) -> bool:
        self._neighbourhoods.try_one()
        return True

    @cached_property
    def _model(self) -> FlightModel:
        self._job.load()
        return FlightModel(self._job, self._flights)

    @cached_property
    def _contacts(self) -> Contacts:
        return Contacts(self._flights.visits(self._job.instance))

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self._job, self._flights, self._model, self._contacts)
