"""What the anytime search must know of the flights."""

from __future__ import annotations

from collections.abc import Iterator

from atfmgen.blueprint.flights import Draft, Flights, Visit
from atfmgen.blueprint.formulation import Formulation
from atfmgen.families.adaptive_capacity.choices import choices_of, delays_of
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance
from atfmgen.runner.search.annealing import anneal
from atfmgen.runner.search.bookings import Choices

COMPACT_KINDS = ("compact", "split")


def _variables(formulation: Formulation) -> dict[str, str]:
    if formulation.kind in COMPACT_KINDS:
        return {
            "airborne[f,t]": "t >= dt[f] + search_delay[f,0]",
            "landed[f,t]": "t >= Tmin[f,last(PATH[f])] + search_delay[f,1]",
        }
    return {"x[f,j,t]": "t >= Tmin[f,j] + search_delay[f,if j = last(PATH[f]) then 1 else 0]"}


def _visits(instance: AdaptiveInstance) -> Iterator[Visit]:
    for flight in instance.flights:
        yield Visit(flight.name, f"leaving {flight.path[0]}", flight.departs)
        yield from (Visit(flight.name, f"in {sector}", flight.stay(sector)[0]) for sector in flight.path[1:-1])
        yield Visit(flight.name, f"landing at {flight.path[-1]}", flight.lands)


def drafts(instance: AdaptiveInstance, choices: Choices | None = None) -> Iterator[Draft]:
    delays = {flight.name: delays_of(flight) for flight in instance.flights}
    last = None
    for best in anneal(choices or choices_of(instance)):
        if best is not last:
            last = best
            plan = {name: own[number] for (name, own), number in zip(delays.items(), best.chosen, strict=True)}
            draft = Draft(plan, best.overload)
        yield draft


FLIGHTS = Flights(
    variables=_variables,
    delays=lambda instance, plan: plan,
    visits=_visits,
    rates=lambda instance: (rate for flight in instance.flights for rate in (flight.ground_cost, flight.air_cost)),
    drafts=drafts,
)
