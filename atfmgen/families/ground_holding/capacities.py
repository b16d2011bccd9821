"""Arrival capacities by the thesis's rule (4.3): the least under which the heuristic still finds a legal plan."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from atfmgen.families.ground_holding.heuristics import by_priority
from atfmgen.families.ground_holding.instance import HoldingInstance


def least_capacities(instance: HoldingInstance, airports: Collection[str]) -> tuple[dict[str, int], list[str]]:
    """Each airport's capacity, found with all others unlimited; and those then raised so that all hold together."""
    demand = Counter((flight.destination, flight.arrives) for flight in instance.flights)
    peaks = {name: max(demand[name, t] for t in range(1, instance.horizon + 1)) for name in airports}
    found = {}
    for name, peak in peaks.items():
        part = _affected_by(instance, name)
        found[name] = max(peak, 1)
        while found[name] > 1 and not _overrun(part, {name: found[name] - 1}):
            found[name] -= 1
    alone = dict(found)
    while late := _overrun(instance, found) & found.keys():
        for name in late:
            found[name] += 1
    return found, [name for name in found if found[name] > alone[name]]


def _overrun(instance: HoldingInstance, capacities: Mapping[str, int]) -> set[str]:
    """The airports where the heuristic exceeds the largest delay by more than the flight inherited."""
    arrivals = {**instance.arrivals, **{name: (k,) * instance.horizon for name, k in capacities.items()}}
    delays = by_priority(replace(instance, arrivals=arrivals), "H", swaps=True)
    passed_on = {second for first, second, slack in instance.connections if delays[first] - slack >= delays[second]}
    return {f.destination for f in instance.flights if delays[f.name] > instance.max_delay and f.name not in passed_on}


def _affected_by(instance: HoldingInstance, airport: str) -> HoldingInstance:
    """Only the flights into an airport, and those that can inherit their delay."""
    following = defaultdict(list)
    for first, second, slack in instance.connections:
        following[first].append((second, slack))
    reach = [(flight.name, instance.max_delay) for flight in instance.flights if flight.destination == airport]
    for name, delay in reach:
        reach += [(second, delay - slack) for second, slack in following[name] if slack < delay]
    kept = dict(reach)
    connections = tuple(one for one in instance.connections if one.first in kept and one.second in kept)
    return replace(instance, flights=tuple(f for f in instance.flights if f.name in kept), connections=connections)
