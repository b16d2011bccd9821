"""The instance and its plan."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from atfmgen.blueprint.instance import Instance


@dataclass(frozen=True, repr=False)
class ConfigInstance(Instance):
    """What varies in time is listed by period, from 0."""

    family = "airspace-config"

    permanence: int  # tp
    quiescence: int  # tq
    penalty: float  # for each open sector in each period
    sectors: Mapping[str, tuple[str, ...]]  # each configuration's, where they are known
    open_count: Mapping[str, int]
    excess: tuple[Mapping[str, float], ...]  # of the available configurations
    successors: tuple[Mapping[str, tuple[str, ...]], ...]  # for all periods but the last; only available ones

    @property
    def horizon(self) -> int:
        return len(self.excess)

    @cached_property
    def costs(self) -> tuple[Mapping[str, float], ...]:
        if not self.penalty:
            return self.excess
        return tuple({c: e + self.penalty * self.open_count[c] for c, e in row.items()} for row in self.excess)

    def until(self, horizon: int) -> ConfigInstance:
        return replace(self, excess=self.excess[:horizon], successors=self.successors[: horizon - 1])

    @property
    def sizes(self) -> dict[str, int]:
        arcs = sum(len(targets) for row in self.successors for targets in row.values())
        nodes = sum(map(len, self.excess))
        return {"configurations": len(self.sectors), "nodes": nodes, "arcs": arcs, "horizon": self.horizon}


Scheme = tuple[str, ...]  # the plan: the active configuration in each period
