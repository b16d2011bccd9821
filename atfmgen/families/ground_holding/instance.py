"""The instance and its plan."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from atfmgen.blueprint.instance import Instance

UNLIMITED = 10**9
Limits = Mapping[str, tuple[int, ...]]  # for each place, a capacity in each period


class Flight(NamedTuple):
    name: str
    destination: str
    arrives: int
    cost: float  # of a period held on the ground
    air_cost: float
    airline: str = ""
    origin: str = ""
    departs: int = 0  # 0 if there is no origin
    entries: tuple[tuple[str, int], ...] = ()  # each sector, and the period of entering it

    def stages(self) -> Iterator[tuple[str, str, int]]:
        """The kind of capacity, the place and the period of the take-off, each entry and the landing."""
        yield "departures", self.origin, self.departs
        yield from (("entries", *entry) for entry in self.entries)
        yield "arrivals", self.destination, self.arrives


class Connection(NamedTuple):
    first: str
    second: str
    slack: int


@dataclass(frozen=True, repr=False)
class HoldingInstance(Instance):
    family = "ground-holding"

    horizon: int  # later periods have no limits
    max_delay: int
    arrivals: Limits  # these two have every airport
    departures: Limits
    entries: Limits  # of sectors
    flights: tuple[Flight, ...]
    connections: tuple[Connection, ...]

    def limit(self, kind: str, place: str, period: int) -> int:
        limits: Limits = getattr(self, kind)
        return limits[place][period - 1] if 1 <= period <= self.horizon else UNLIMITED

    def limited(self, kind: str) -> Iterator[tuple[str, tuple[int | str, ...]]]:
        """The places that have some limit, with "." for a period that has none."""
        limits: Limits = getattr(self, kind)
        for place, row in limits.items():
            if min(row) < UNLIMITED:
                yield place, tuple("." if limit == UNLIMITED else limit for limit in row)

    @cached_property
    def limits_only_arrivals(self) -> bool:
        return not any(self.limited("departures")) and not any(self.limited("entries"))

    @property
    def sizes(self) -> dict[str, int]:
        counts = {"flights": len(self.flights), "connections": len(self.connections), "airports": len(self.arrivals)}
        return counts | {"sectors": len(self.entries), "horizon": self.horizon, "max_delay": self.max_delay}


Delays = Mapping[str, tuple[int, ...]]  # the plan: each flight's delay at each of its stages


def held_on_ground(instance: HoldingInstance, delays: Mapping[str, int]) -> Delays:
    return {f.name: (delays.get(f.name, 0),) * (len(f.entries) + 2) for f in instance.flights}
