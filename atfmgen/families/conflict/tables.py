"""A plan as tables."""

from __future__ import annotations

from atfmgen.blueprint.family import Records
from atfmgen.families.conflict.checker import cost_of, losses, unchanged
from atfmgen.families.conflict.instance import STEADY, ConflictInstance, Stages

# By how many of the pair are outside the sector (2.5).
_WHO_DECIDES = {0: "this sector", 1: "both sectors, by agreement", 2: "the other sector, once warned"}


def tables(instance: ConflictInstance, plan: Stages) -> dict[str, Records]:
    aircraft: Records = []
    for state, stage in zip(instance.states(plan), plan, strict=True):
        for one in state.aircraft:
            new = stage.clearances[one.name]
            aircraft.append(
                {
                    "minute": stage.minute,
                    "aircraft": one.name,
                    "speed": new.speed,
                    "speed_change": round(new.speed - one.speed, 6),
                    "level": new.level,
                    "level_change": new.level - one.level,
                    "cost": cost_of(state, one, new),
                }
            )
    outside = {one.name: one.outside for one in instance.aircraft}
    conflicts: Records = [
        loss.row() | {"decided_by": _WHO_DECIDES[outside[loss.first] + outside[loss.second]]}
        for loss in losses(instance, unchanged(instance))
    ]
    manoeuvres = [row for row in aircraft if abs(row["speed_change"]) > STEADY or row["level_change"]]
    return {"manoeuvres": manoeuvres, "conflicts_before": conflicts, "aircraft": aircraft}
