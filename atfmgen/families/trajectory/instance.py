"""The instance and its plan. Distances are in NM, speeds in knots, and accelerations in knots a minute."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from atfmgen.blueprint.instance import Instance


class Aircraft(NamedTuple):
    name: str
    departs: int  # a time point, from 0
    speed: float  # at departure
    min_speed: float
    max_speed: float
    min_acceleration: float
    max_acceleration: float
    radius: float
    faster_cost: float
    slower_cost: float
    distance_cost: float
    points: tuple[complex, ...]  # the planned position at each time point, from departure to arrival

    @property
    def arrives(self) -> int:
        return self.departs + len(self.points) - 1


@dataclass(frozen=True, repr=False)
class TrajectoryInstance(Instance):
    family = "trajectory"

    minutes: tuple[float, ...]  # the length of each period; period t ends at time point t
    weights: tuple[float, float]  # of acceleration, and of distance from the planned position
    cutoff: float  # pairs that are planned further apart are left out
    div: float  # an aircraft stays within this fraction of a period's flight from its planned position
    aircraft: tuple[Aircraft, ...]

    @property
    def sizes(self) -> dict[str, int]:
        points = sum(len(one.points) for one in self.aircraft)
        return {"aircraft": len(self.aircraft), "points": points, "horizon": len(self.minutes)}


Accelerations = Mapping[str, tuple[float, ...]]  # the plan: each aircraft's, in each period of its flight
