"""A job's model as flights, which can be given a plan, fixed and freed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from atfmgen.blueprint.flights import Flights
from atfmgen.emit.render import token
from atfmgen.runner.covers import TOLERANCE
from atfmgen.runner.job import Job

_EVERY = "{f in FLIGHTS, "


def set_data(name: str, members: Iterable[Any]) -> str:
    return f"reset data {name}; data; set {name} := {' '.join(map(token, members))}; model;"


class FlightModel:
    """Adds its own declarations to the model, which must not be loaded again meanwhile."""

    def __init__(self, job: Job[Any], flights: Flights) -> None:
        self._job = job
        self._flights = flights
        self._conditions = flights.variables(job.formulation)
        integers = job.formulation.integers
        self.own = [(indexing, member) for indexing, member in integers if member in self._conditions]
        self.shared = [(indexing, member) for indexing, member in integers if member not in self._conditions]
        job.run(
            "set search_free default {}; param search_stages default 0;"
            "param search_delay {FLIGHTS, 0..search_stages} default 0;"
        )

    def give(self, plan: Any) -> None:
        """Give the flights' variables a plan's values."""
        self._assign("let", plan)

    def hold(self, plan: Any) -> None:
        """Fix every flight as in a plan. A solve then finds the other variables' values."""
        self._assign("fix", plan)
        self._job.run("".join(map(_unfixing, self.shared)))

    def hold_rounded(self) -> None:
        self._job.run("".join(map(_fixing_rounded, self.own)))

    def free(self, names: Iterable[str], with_shared: bool = True) -> None:
        statements = [set_data("search_free", names)]
        statements += [f"unfix {_of_free(indexing)} {member};" for indexing, member in self.own]
        statements += map(_unfixing if with_shared else _fixing_rounded, self.shared)
        self._job.run("".join(statements))

    def hold_free(self) -> None:
        """Fix the flights that were last freed, where they now are."""
        self._job.run("".join(_fixing_rounded((_of_free(indexing), member)) for indexing, member in self.own))

    def release(self) -> None:
        self._job.run("".join(map(_unfixing, (*self.own, *self.shared))))

    def start_from(self, plan: Any) -> None:
        """Give all variables a plan's values, as the next solve's start."""
        self.hold(plan)
        self._job.solve(holds="neither")
        self.release()

    def fractional(self, indexing: str, member: str) -> list[tuple[Any, ...]]:
        """The subscripts and then the value of each."""
        return self._job.rows(f"{indexing[:-1]}: abs({member} - round({member})) > {TOLERANCE}}} {member}")

    def _assign(self, command: str, plan: Any) -> None:
        delays = self._flights.delays(self._job.instance, plan)
        stages = max(map(len, delays.values()), default=0)
        late = ((name, stage, delay) for name, own in delays.items() for stage, delay in enumerate(own) if delay)
        statements = [
            f"reset data search_delay; let search_stages := {stages};",
            f"data; param search_delay := {' '.join(map(token, late))}; model;",
        ]
        for indexing, member in self.own:
            statements.append(f"{command} {indexing} {member} := if {self._conditions[member]} then 1;")
        self._job.run("".join(statements))


def _fixing_rounded(variable: tuple[str, str]) -> str:
    indexing, member = variable
    return f"fix {indexing} {member} := round({member});"


def _unfixing(variable: tuple[str, str]) -> str:
    return f"unfix {' '.join(variable)};"


def _of_free(indexing: str) -> str:
    """An indexing that does not begin with the flights is sliced by f."""
    rest = indexing.removeprefix(_EVERY).removeprefix("{")
    return f"{{f in search_free, {rest}"
