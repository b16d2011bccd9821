"""The instance and its plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from atfmgen.blueprint.instance import Instance


class Airport(NamedTuple):
    departures: int
    arrivals: int


class Sector(NamedTuple):
    capacity: int
    extra: int  # further flights while the capacity is raised
    critical: int  # the critical pairs allowed meanwhile


class Flight(NamedTuple):
    name: str
    path: tuple[str, ...]  # airport, sectors, airport
    crossings: tuple[int, ...]  # periods in each place; 0 at the airports
    departs: int
    max_ground: int
    max_delay: int  # of the landing
    ground_cost: float
    air_cost: float

    @property
    def lands(self) -> int:
        return self.departs + sum(self.crossings)

    def cost(self, ground: int, total: int) -> float:
        return self.ground_cost * ground + self.air_cost * (total - ground)

    def stay(self, sector: str, ground: int = 0, total: int = 0) -> tuple[int, int]:
        """The periods of entering and leaving a sector. A flight holds only in its last."""
        position = self.path.index(sector)
        enters = self.departs + sum(self.crossings[:position]) + ground
        if position == len(self.path) - 2:
            return enters, self.lands + total
        return enters, enters + self.crossings[position]

    def window(self, sector: str) -> tuple[int, int]:
        """The earliest entry and the latest exit."""
        return self.stay(sector)[0], self.stay(sector, self.max_ground, self.max_delay)[1]


class Conflict(NamedTuple):
    sector: str
    first: str
    second: str
    first_reach: int  # periods from entering the sector to the crossing point
    second_reach: int


@dataclass(frozen=True, repr=False)
class AdaptiveInstance(Instance):
    family = "adaptive-capacity"

    horizon: int
    before: int  # the thesis's Delta
    after: int  # and delta
    airports: Mapping[str, Airport]
    sectors: Mapping[str, Sector]
    flights: tuple[Flight, ...]
    conflicts: tuple[Conflict, ...]

    @property
    def periods(self) -> range:
        return range(1, self.horizon + 1)

    @cached_property
    def named(self) -> dict[str, Flight]:
        return {flight.name: flight for flight in self.flights}

    def pairs_by_sector(self) -> dict[str, list[tuple[str, str]]]:
        pairs: dict[str, list[tuple[str, str]]] = {name: [] for name in self.sectors}
        for conflict in self.conflicts:
            pairs[conflict.sector].append((conflict.first, conflict.second))
        return pairs

    def meetings(self) -> dict[tuple[str, int], int]:
        """The thesis's dynamic M: the pairs that can both be in a sector in a period."""
        count: Counter[tuple[str, int]] = Counter()
        for sector, first, second, _, _ in self.conflicts:
            starts, ends = zip(self.named[first].window(sector), self.named[second].window(sector), strict=True)
            count.update((sector, t) for t in range(max(starts), min(ends) + 1))
        return {(sector, t): count[sector, t] for sector in self.sectors for t in self.periods}

    @property
    def sizes(self) -> dict[str, int]:
        parts = ("flights", "airports", "sectors", "conflicts")
        return {part: len(getattr(self, part)) for part in parts} | {"horizon": self.horizon}


Delays = Mapping[str, tuple[int, int]]  # the plan: each flight's delay at take-off and at landing
