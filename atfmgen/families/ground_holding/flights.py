"""What the anytime search must know of the flights."""

from __future__ import annotations

from collections.abc import Iterator

from atfmgen.blueprint.flights import Draft, Flights, Visit
from atfmgen.families.ground_holding.heuristics import PRIORITIES, by_priority, first_scheduled_first_served
from atfmgen.families.ground_holding.instance import HoldingInstance, held_on_ground

_VARIABLES = {
    "vbo": {"x[f,t]": "t = r[f] + search_delay[f,0]"},
    "bs": {"x[f,t]": "t >= r[f] + search_delay[f,0]"},
    "abge": {"x[f,k]": "k = search_delay[f,0]"},
    "abge-departures": {"x[f,s,k]": "k = search_delay[f,s]"},
}


def _visits(instance: HoldingInstance) -> Iterator[Visit]:
    """A connection counts as a place that its two flights visit together."""
    limited = {(kind, place) for kind in ("departures", "entries") for place, _ in instance.limited(kind)}
    lands = {}
    for flight in instance.flights:
        lands[flight.name] = flight.arrives
        for kind, place, period in flight.stages():
            if kind == "arrivals" or (kind, place) in limited:
                yield Visit(flight.name, f"{kind} {place}", period)
    for number, (first, second, _) in enumerate(instance.connections):
        yield from (Visit(name, f"connection {number}", lands[first]) for name in (first, second))


def _drafts(instance: HoldingInstance) -> Iterator[Draft]:
    """The thesis's heuristics. They keep the capacities, and may exceed the largest delay instead."""
    least = None
    for rule in (None, *PRIORITIES) if instance.limits_only_arrivals else (None,):
        delays = by_priority(instance, rule, True) if rule else first_scheduled_first_served(instance)
        excess = sum(max(delay - instance.max_delay, 0) for delay in delays.values())
        if least is None or excess <= least.overload:
            least = Draft(held_on_ground(instance, delays), excess)
        yield least


FLIGHTS = Flights(
    variables=lambda formulation: _VARIABLES[formulation.kind],
    delays=lambda instance, plan: plan,
    visits=_visits,
    rates=lambda instance: (rate for flight in instance.flights for rate in (flight.cost, flight.air_cost)),
    drafts=_drafts,
)
