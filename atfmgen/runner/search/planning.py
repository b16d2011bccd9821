"""The search for plans: quick ones, a dive if those fail, and neighbourhoods."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from atfmgen.blueprint.flights import Draft, Flights
from atfmgen.runner.job import Job
from atfmgen.runner.search.contacts import Contacts
from atfmgen.runner.search.diving import dive
from atfmgen.runner.search.improving import Neighbourhoods, Scope
from atfmgen.runner.search.ledger import Ledger
from atfmgen.runner.search.model import FlightModel
from atfmgen.runner.search.progress import Gain

_CREDIT_SECONDS = 2.0  # with which each way starts
_DRAFTS_FIRST = 0.25  # no model is loaded or solved until they are so weary
_FIRST_DIVE_SECONDS = 3.0  # for its relaxation, and twice as long at each further try
_DIVE_SECONDS = 60.0  # after the relaxation


@dataclass
class _Way:
    """Of finding plans."""

    name: str
    step: Callable[[], None]
    is_open: Callable[[], bool]
    fruitful: float = 0.0  # the seconds that it had had by its last gain
    barren: float = 0.0  # and since

    @property
    def weariness(self) -> float:
        return self.barren / (self.fruitful + _CREDIT_SECONDS)


class Planner:
    """Each step goes to the way that has been barren for the least time, relative to its fruitful time."""

    def __init__(self, job: Job[Any], flights: Flights) -> None:
        self._job = job
        self._flights = flights
        self._ledger = Ledger(job, flights)
        self._ledger.prove(0.0)
        self._drafts: Iterator[Draft] | None = flights.drafts(job.instance)
        self._draft: Draft | None = None
        self._dive_seconds: float | None = _FIRST_DIVE_SECONDS  # None once it is done

    def gains(self, stall: float = math.inf) -> Iterator[Gain]:
        """Until the time is up, or each way has been barren for `stall` times its fruitful time."""
        standing = self._job.standing
        drafting = _Way("drafts", self._take_draft, lambda: self._drafts is not None)

        def can_use_model() -> bool:
            return drafting.weariness > _DRAFTS_FIRST or not drafting.is_open()

        def can_dive() -> bool:
            return can_use_model() and self._dive_seconds is not None and not standing.kept

        ways = [drafting, _Way("the dive", self._dive, can_dive)]
        formulation = self._job.formulation
        has_shared = len(formulation.integers) > len(self._flights.variables(formulation))
        for scope in (Scope(False), Scope(True)) if has_shared else (Scope(True),):
            step = partial(self._improve, scope)
            ways.append(_Way("neighbourhoods", step, lambda: can_use_model() and standing.kept is not None))
        while self._job.time_left > 0 and not self._ledger.is_settled():
            way = min((one for one in ways if one.is_open()), key=lambda one: one.weariness, default=None)
            if way is None or way.weariness > stall:
                return
            yield from self._take_step(way)

    def _take_step(self, way: _Way) -> Iterator[Gain]:
        standing = self._job.standing
        offered = self._ledger.offered
        draft = self._draft
        bound = standing.proven
        started = time.perf_counter()
        way.step()
        way.barren += time.perf_counter() - started
        plan = None if self._ledger.offered is offered else self._ledger.offered
        new_draft = None if self._draft is draft else self._draft
        attempt = new_draft if new_draft and new_draft.overload and not standing.kept else None
        if plan or new_draft:  # a draft that is still behind the proof's plan may soon pass it
            way.fruitful += way.barren
            way.barren = 0.0
        if plan or attempt or standing.proven != bound:
            yield Gain(way.name, plan, standing.proven, attempt)

    def _take_draft(self) -> None:
        draft = next(self._drafts, None) if self._drafts else None
        if draft is None:
            self._drafts = None
        elif draft is not self._draft:
            self._draft = draft
            if not draft.overload and self._job.templates is None:
                self._ledger.offer(draft.plan)
            elif not draft.overload:
                self._offer_through_model(draft.plan)

    def _offer_through_model(self, plan: Any) -> None:
        """No draft knows a user's rows. Once they reject one, no more are made."""
        self._model.hold(plan)
        solved = self._job.solve(holds="neither")
        self._neighbourhoods.forget()
        if solved.objective is None:
            self._drafts = None
        else:
            self._ledger.offer(self._job.family.read_plan(self._job), solved.objective)

    def _dive(self) -> None:
        assert self._dive_seconds
        self._model.release()
        self._neighbourhoods.forget()
        relaxed = self._job.solve(relax=True, seconds=self._dive_seconds if self._drafts else math.inf)
        self._dive_seconds = 2 * self._dive_seconds if relaxed.status == "limit" else None
        if relaxed.objective is not None:
            dive(self._job, self._model, self._contacts, self._ledger, min(self._job.time_left, _DIVE_SECONDS))

    def _improve(self, scope: Scope) -> None:
        self._neighbourhoods.try_one(scope)

    @cached_property
    def _model(self) -> FlightModel:
        self._job.load()
        return FlightModel(self._job, self._flights)

    @cached_property
    def _contacts(self) -> Contacts:
        return Contacts(self._flights.visits(self._job.instance))

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self._job, self._flights, self._model, self._contacts, self._ledger)
