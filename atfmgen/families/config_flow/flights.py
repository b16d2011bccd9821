"""What the anytime search must know of the flights."""

from __future__ import annotations

from collections.abc import Iterator

from atfmgen.blueprint.flights import Flights, Visit
from atfmgen.families.config_flow.drafts import drafts
from atfmgen.families.config_flow.instance import FlowInstance, FlowPlan


def _delays(instance: FlowInstance, plan: FlowPlan) -> dict[str, list[int]]:
    return {
        flight.name: [t - first for t, (_, _, first) in zip(plan.reaches[flight.name], flight.timetable(), strict=True)]
        for flight in instance.flights
    }


def _visits(instance: FlowInstance) -> Iterator[Visit]:
    for flight in instance.flights:
        for place, crossing, first in flight.timetable():
            yield Visit(flight.name, f"{'landing at' if crossing is None else 'leaving'} {place}", first)


FLIGHTS = Flights(
    variables=lambda formulation: {"w[f,j,t]": "t >= tmin[f,j] + search_delay[f,ord(j,PATHS[f]) - 1]"},
    delays=_delays,
    visits=_visits,
    rates=lambda instance: (rate for flight in instance.flights for rate in (flight.ground_cost, flight.air_cost)),
    drafts=drafts,
)
