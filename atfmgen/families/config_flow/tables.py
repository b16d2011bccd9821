"""A plan as tables."""

from __future__ import annotations

from itertools import groupby

from atfmgen.blueprint.family import Records
from atfmgen.families.config_flow.checker import delays, loads
from atfmgen.families.config_flow.instance import FlowInstance, FlowPlan


def spells(plan: FlowPlan) -> Records:
    runs = [(name, [t for t, _ in run]) for name, run in groupby(enumerate(plan.configurations, 1), lambda p: p[1])]
    return [{"configuration": name, "from": periods[0], "to": periods[-1]} for name, periods in runs]


def tables(instance: FlowInstance, plan: FlowPlan) -> dict[str, Records]:
    flights: Records = []
    for flight in instance.flights:
        ground, air = delays(flight, plan)
        times = {"takes_off": plan.reaches[flight.name][0], "lands": plan.reaches[flight.name][-1]}
        held = {"ground_delay": ground, "air_delay": air, "cost": flight.ground_cost * ground + flight.air_cost * air}
        flights.append({"flight": flight.name, "from": flight.path[0], "to": flight.path[-1], **times, **held})
    load = loads(instance, plan)
    return {
        "flights": sorted(flights, key=lambda row: -row["cost"]),
        "configurations": spells(plan),
        "routes": [
            {"flight": flight.name, "place": place, "period": period}
            for flight in instance.flights
            for place, period in zip(flight.path, plan.reaches[flight.name], strict=True)
        ],
        "loads": [
            {"period": t, "sector": h, "load": load[h][t - 1], "capacity": instance.collapsed[h].capacity[t - 1]}
            for t, active in enumerate(plan.configurations, 1)
            for h in instance.configurations[active]
        ],
    }
