"""A plan as tables."""

from __future__ import annotations

from atfmgen.blueprint.family import Records
from atfmgen.families.adaptive_capacity.checker import traffic
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Delays


def tables(instance: AdaptiveInstance, plan: Delays) -> dict[str, Records]:
    flights: Records = [
        {"flight": f.name, "takes_off": f.departs + ground, "lands": f.lands + total}
        | {
            "ground_delay": ground,
            "air_delay": total - ground,
            "cost": f.ground_cost * ground + f.air_cost * (total - ground),
        }
        for f in instance.flights
        for ground, total in [plan[f.name]]
    ]
    counts = traffic(instance, plan)
    loads: Records = [
        {"sector": name, "period": t, "load": counts.flights[name, t], "capacity": sector.capacity}
        | {"critical_pairs": counts.critical[name, t], "critical_limit": sector.critical}
        for name, sector in instance.sectors.items()
        for t in instance.periods
    ]
    raised = [row for row in loads if row["load"] > row["capacity"]]
    return {"flights": sorted(flights, key=lambda row: -row["cost"]), "raised": raised, "loads": loads}
