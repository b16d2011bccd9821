"""Sequences of configurations that the schedule overloads little."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from random import Random

from atfmgen.families.config_flow.instance import FlowInstance

Strains = Mapping[tuple[str, int], float]  # by collapsed sector and period
_TIGHTNESS = 0.9  # a load above this share of a capacity counts a little too, since delays will add to it
_TIGHTNESS_WEIGHT = 0.01


def strains_on_time(instance: FlowInstance) -> Strains:
    inside = Counter(stay for flight in instance.flights for stay in flight.stays())
    strains = {}
    for name, (sectors, capacities) in instance.collapsed.items():
        for t, capacity in enumerate(capacities, 1):
            load = sum(inside[sector, t] for sector in sectors)
            if load > _TIGHTNESS * capacity:
                strains[name, t] = max(load - capacity, 0) + _TIGHTNESS_WEIGHT * (load - _TIGHTNESS * capacity)
    return strains


def shaken(strains: Strains, spread: float, random: Random) -> Strains:
    return {slot: strain * random.lognormvariate(0, spread) for slot, strain in strains.items()}


def least_strained(instance: FlowInstance, strains: Strains) -> tuple[str, ...]:
    """By dynamic programming, backwards: a configuration that is switched on lasts tau periods, or to the end."""
    end = instance.horizon + 1
    by_period = {name: [0.0] * end for name in instance.configurations}
    for name, own in instance.configurations.items():
        members = set(own)
        for (collapsed, t), strain in strains.items():
            if collapsed in members:
                by_period[name][t] += strain
    best = {end: (0.0, "", end)}  # from each period on: the strain, what is switched on, and until when
    for start in reversed(instance.periods):
        best[start] = (math.inf, "", end)
        for name, own_strains in by_period.items():
            total = 0.0
            for stop in range(start + 1, min(start + 2 * instance.tau, end) + 1):  # a longer spell is two in a row
                total += own_strains[stop - 1]
                if stop - start >= instance.tau or stop == end:
                    best[start] = min(best[start], (total + best[stop][0], name, stop))
    chosen: list[str] = []
    while len(chosen) < instance.horizon:
        _, name, stop = best[len(chosen) + 1]
        chosen += [name] * (stop - 1 - len(chosen))
    return tuple(chosen)
