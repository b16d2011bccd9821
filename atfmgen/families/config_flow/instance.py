"""The instance and its plan. Periods count from 1; a profile has a value for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from typing import Any, NamedTuple

from atfmgen.blueprint.instance import Instance

Profile = tuple[int, ...]


class Airport(NamedTuple):
    departures: Profile
    arrivals: Profile


class Collapsed(NamedTuple):
    sectors: tuple[str, ...]
    capacity: Profile


class Flight(NamedTuple):
    name: str
    path: tuple[str, ...]  # airport, sectors, airport
    crossings: tuple[int, ...]  # the least periods in each place but the last; 0 at the first
    departs: int
    max_delay: int
    ground_cost: float
    air_cost: float

    @property
    def lands(self) -> int:
        return self.departs + sum(self.crossings)

    def timetable(self) -> Iterator[tuple[Any, Any, Any]]:
        """Each place, the periods to cross it (None for the last), and the period of reaching it on time."""
        return zip_longest(self.path, self.crossings, accumulate(self.crossings, initial=self.departs))

    def stays(self) -> list[tuple[str, int]]:
        """Each sector and period in which it is inside, if it is on time."""
        return [(place, t) for place, periods, first in self.timetable() for t in range(first, first + (periods or 0))]


@dataclass(frozen=True, repr=False)
class FlowInstance(Instance):
    family = "config-flow"

    horizon: int
    tau: int
    sectors: tuple[str, ...]
    airports: Mapping[str, Airport]
    collapsed: Mapping[str, Collapsed]
    configurations: Mapping[str, tuple[str, ...]]
    flights: tuple[Flight, ...]
    hold_outside: bool = True  # a flight may take off, and enter its first sector later

    @property
    def periods(self) -> range:
        return range(1, self.horizon + 1)

    def by_period(self, places: Mapping[str, Any], profile: str) -> dict[tuple[str, int], int]:
        return {(name, t): getattr(place, profile)[t - 1] for name, place in places.items() for t in self.periods}

    def largest_excess(self) -> dict[tuple[str, int], int]:
        """The thesis's C: the crossings that can be under way in a collapsed sector, less its capacity."""
        possible = Counter(
            (sector, t)
            for flight in self.flights
            for sector, crossing, first in flight.timetable()
            if crossing
            for t in range(first, first + crossing + flight.max_delay)
        )
        return {
            (name, t): sum(possible[sector, t] for sector in collapsed.sectors) - collapsed.capacity[t - 1]
            for name, collapsed in self.collapsed.items()
            for t in self.periods
        }

    @property
    def sizes(self) -> dict[str, int]:
        parts = ("flights", "airports", "sectors", "collapsed", "configurations")
        return {part: len(getattr(self, part)) for part in parts} | {"horizon": self.horizon, "tau": self.tau}


class FlowPlan(NamedTuple):
    reaches: Mapping[str, tuple[int, ...]]  # for each flight, the period in which it reaches each place of its path
    configurations: tuple[str, ...]  # the active one in each period
