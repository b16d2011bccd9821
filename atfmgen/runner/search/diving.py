"""From a solved relaxation to a plan: round up a few variables, solve again, and end with a small integer program."""

from __future__ import annotations

import time
from typing import Any

from atfmgen.blueprint.flights import Flights
from atfmgen.runner.job import Job
from atfmgen.runner.search.contacts import Contacts
from atfmgen.runner.search.ledger import Ledger
from atfmgen.runner.search.model import FlightModel, set_data

_SHARE_ROUNDED = 10  # one in so many fractional variables is rounded up at once
_FEW_FLIGHTS = 150  # so many fractional ones are left to the integer program
_LEAST_FREE = 60
_WIDENING = 3


def dive_for_a_start(job: Job[Any], flights: Flights, seconds: float) -> None:
    """Dive, and leave the best plan known in the model."""
    model = FlightModel(job, flights)
    ledger = Ledger(job, flights)
    if not ledger.is_settled():
        dive(job, model, Contacts(flights.visits(job.instance)), ledger, seconds)
    if job.standing.kept and job.time_left > 0:
        model.start_from(job.standing.plan)


def dive(job: Job[Any], model: FlightModel, contacts: Contacts, ledger: Ledger, seconds: float) -> None:
    """The ledger gets its plan, if it finds one. The model is left with nothing fixed."""
    until = time.perf_counter() + seconds
    _Rounding(job, model, until - seconds / 3).run()
    if job.time_left <= 0:
        return
    fractional = list(dict.fromkeys(row[0] for one in model.own for row in model.fractional(*one)))
    model.release()
    model.hold_rounded()
    size = max(_WIDENING * len(fractional), _LEAST_FREE)
    while True:
        model.free(contacts.around(fractional, size))
        solved = job.solve(seconds=until - time.perf_counter(), holds="neither")
        if solved.status != "infeasible" or size >= len(contacts.names):
            break
        size *= _WIDENING
    if solved.objective is not None:
        ledger.offer(job.family.read_plan(job), solved.objective)
    model.release()


class _Rounding:
    """Shared variables come first: with those whole, a flow model's relaxation is nearly whole too."""

    def __init__(self, job: Job[Any], model: FlightModel, until: float) -> None:
        self._job = job
        self._model = model
        self._until = until

    def run(self) -> None:
        for variable in (*self._model.shared, *self._model.own):
            member = variable[1]
            subscripts = member[member.index("[") + 1 : -1]
            each = f"{{({subscripts}) in search_rounded}} {member}"
            self._job.run(f"set search_rounded dimen {subscripts.count(',') + 1} default {{}};")
            is_solved = True
            while is_solved and (rows := self._pending(variable)):
                is_solved = self._step(each, [row[:-1] for row in sorted(rows, key=lambda row: -row[-1])])
            self._job.run("delete search_rounded;")
            if not is_solved:
                return

    def _pending(self, variable: tuple[str, str]) -> list[tuple[Any, ...]]:
        rows = self._model.fractional(*variable)
        if variable in self._model.own and len({row[0] for row in rows}) <= _FEW_FLIGHTS:
            return []
        return rows

    def _step(self, each: str, largest_first: list[tuple[Any, ...]]) -> bool:
        """Round up as many as leave the relaxation a solution, or else round the first down."""
        count = max(len(largest_first) // _SHARE_ROUNDED, 1)
        status = "infeasible"
        while status == "infeasible" and count:
            status = self._solve_with(each, largest_first[:count], 1)
            count //= 2
        if status == "infeasible":
            status = self._solve_with(each, largest_first[:1], 0)
        return status in ("optimal", "feasible")

    def _solve_with(self, each: str, members: list[tuple[Any, ...]], value: int) -> str:
        self._job.run(f"{set_data('search_rounded', members)} fix {each} := {value};")
        status = self._job.solve(relax=True, seconds=self._until - time.perf_counter(), holds="neither").status
        if status == "infeasible":
            self._job.run(f"unfix {each};")
        return status
