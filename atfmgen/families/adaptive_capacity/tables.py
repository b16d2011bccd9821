"""A plan as tables."""

from __future__ import annotations

from atfmgen.blueprint.family import Records
from atfmgen.families.adaptive_capacity.checker import traffic
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Delays


def tables(instance: AdaptiveInstance, plan: Delays) -> dict[str, Records]:
    flights: Records = []
    for flight in instance.flights:
        ground, total = plan[flight.name]
        flights.append(
            {
                "flight": flight.name,
                "takes_off": flight.departs + ground,
                "lands": flight.lands + total,
                "ground_delay": ground,
                "air_delay": total - ground,
                "cost": flight.cost(ground, total),
            }
        )
    counts = traffic(instance, plan)
    loads: Records = [
        {
            "sector": name,
            "period": t,
            "load": counts.flights[name, t],
            "capacity": sector.capacity,
            "critical_pairs": counts.critical[name, t],
            "critical_limit": sector.critical,
        }
        for name, sector in instance.sectors.items()
        for t in instance.periods
    ]
    raised = [row for row in loads if row["load"] > row["capacity"]]
    return {"flights": sorted(flights, key=lambda row: -row["cost"]), "raised": raised, "loads": loads}
