"""Quick plans: the configurations that the schedule overloads least, and ground delays under those."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from atfmgen.blueprint.flights import Draft
from atfmgen.families.config_flow.instance import Flight, FlowInstance, FlowPlan
from atfmgen.runner.search.annealing import drafts_of
from atfmgen.runner.search.bookings import Choice, Choices, Slot, Use

_TIGHTNESS = 0.9  # a load above this share of a capacity counts a little too, since delays will add to it
_TIGHTNESS_WEIGHT = 0.01


def drafts(instance: FlowInstance) -> Iterator[Draft]:
    configurations = _least_overloaded(instance)
    on_time = [tuple(first for _, _, first in flight.timetable()) for flight in instance.flights]

    def plan_of(delays: Sequence[int]) -> FlowPlan:
        rows = zip(instance.flights, on_time, delays, strict=True)
        reaches = {flight.name: tuple(t + delay for t in times) if delay else times for flight, times, delay in rows}
        return FlowPlan(reaches, configurations)

    yield from drafts_of(_choices(instance, configurations), plan_of)


def _stays(flight: Flight) -> Iterator[tuple[str, int, int]]:
    """Each sector, with the periods of entering and leaving it on time."""
    return ((sector, first, first + crossing) for sector, crossing, first in flight.timetable() if crossing)


def _least_overloaded(instance: FlowInstance) -> tuple[str, ...]:
    """By dynamic programming, backwards: a configuration that is switched on lasts tau periods, or to the end."""
    inside = Counter((j, t) for flight in instance.flights for j, *stay in _stays(flight) for t in range(*stay))
    strain = {}
    for name, (sectors, capacities) in instance.collapsed.items():
        for t, capacity in enumerate(capacities, 1):
            load = sum(inside[sector, t] for sector in sectors)
            strain[name, t] = max(load - capacity, 0) + _TIGHTNESS_WEIGHT * max(load - _TIGHTNESS * capacity, 0)
    end = instance.horizon + 1
    best: dict[int, tuple[float, str, int]] = {end: (0.0, "", end)}  # from a period: the strain, what is on, until when
    strains = {
        m: [sum(strain[h, t] for h in own) for t in instance.periods] for m, own in instance.configurations.items()
    }
    for start in reversed(instance.periods):
        best[start] = (math.inf, "", end)
        for name, by_period in strains.items():
            total = 0.0
            for stop in range(start + 1, min(start + 2 * instance.tau, end) + 1):  # a longer spell is two in a row
                total += by_period[stop - 2]
                if stop - start >= instance.tau or stop == end:
                    best[start] = min(best[start], (total + best[stop][0], name, stop))
    chosen: list[str] = []
    while len(chosen) < instance.horizon:
        _, name, stop = best[len(chosen) + 1]
        chosen += [name] * (stop - 1 - len(chosen))
    return tuple(chosen)


def _choices(instance: FlowInstance, configurations: Sequence[str]) -> Choices:
    """A flight's choices are its ground delays, in order."""
    slots: list[Slot] = []

    def use_of(capacity: int) -> Use:
        slots.append(Slot(capacity))
        return Use(len(slots) - 1)

    excess = instance.largest_excess()
    in_sector: dict[str, dict[int, list[Use]]] = {sector: {} for sector in instance.sectors}
    for t, configuration in enumerate(configurations, 1):
        for name in instance.configurations[configuration]:
            if excess[name, t] > 0:
                use = use_of(instance.collapsed[name].capacity[t - 1])
                for sector in instance.collapsed[name].sectors:
                    in_sector[sector].setdefault(t, []).append(use)
    take_offs = {name: list(map(use_of, airport.departures)) for name, airport in instance.airports.items()}
    landings = {name: list(map(use_of, airport.arrivals)) for name, airport in instance.airports.items()}
    flights = []
    for flight in instance.flights:
        crowded = [(in_sector[j], t) for j, *stay in _stays(flight) if in_sector[j] for t in range(*stay)]
        lands = flight.lands
        own = []
        for delay in range(flight.max_delay + 1):
            uses = [take_offs[flight.path[0]][flight.departs + delay - 1], landings[flight.path[-1]][lands + delay - 1]]
            uses += [use for by_period, t in crowded for use in by_period.get(t + delay, ())]
            own.append(Choice(flight.ground_cost * delay, uses))
        flights.append(own)
    return Choices(slots, flights)
