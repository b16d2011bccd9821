"""Sector load against the capacity in force, critical pairs where that is raised, and delays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from atfmgen.drawing.loads import AIRPORTS_NOTE, Load, LoadGrid, Row, overloaded_airports
from atfmgen.drawing.names import short_names
from atfmgen.drawing.style import lay_out, legend_below
from atfmgen.drawing.timeline import DelayTotals, stack
from atfmgen.families.adaptive_capacity.checker import traffic
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Delays, Sector

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(instance: AdaptiveInstance, plan: Delays, figure: Figure) -> None:
    flights, pairs = _sector_rows(instance, plan)
    flights += overloaded_airports(_airport_loads(instance, plan))
    grids = {"% of limit\nin force": LoadGrid("Flights in sectors (capacity + extra)", flights, instance.horizon, 24)}
    notes = [AIRPORTS_NOTE] if len(flights) > len(instance.sectors) else []
    if pairs:
        grids["% of limit"] = LoadGrid("Critical pairs in sectors (limit)", pairs, instance.horizon, 12)
        notes.append("Critical pairs are drawn only where they are limited: while a sector needs its extra capacity.")
    else:
        notes.append("No capacity is raised.")
    heights = {unit: grid.height for unit, grid in grids.items()}
    delays = ((instance.named[name].departs, ground, total - ground) for name, (ground, total) in plan.items())
    held = DelayTotals(delays, instance.horizon)
    panels = stack(figure, heights | held.heights, instance.horizon)
    keys = [key for unit, grid in grids.items() for key in grid.draw(panels[unit], unit)]
    legend_below(figure, keys + held.draw(panels), notes + held.notes)
    lay_out(figure)
    for unit, grid in grids.items():
        grid.write_counts(panels[unit])


def _sector_rows(instance: AdaptiveInstance, plan: Delays) -> tuple[list[Row], list[Row]]:
    """Those of flights, and those of critical pairs."""
    counts = traffic(instance, plan)
    names = short_names(instance.sectors)
    flights = []
    pairs = []
    for name, sector in instance.sectors.items():
        loads = {t: _load(sector, counts.flights[name, t], counts.critical[name, t]) for t in instance.periods}
        flights.append(Row(f"{names[name]} ({sector.capacity}+{sector.extra})", loads))
        crowded = [t for t in instance.periods if counts.flights[name, t] > sector.capacity]
        if crowded:
            critical = {t: Load(counts.critical[name, t], sector.critical, loads[t].raised) for t in crowded}
            pairs.append(Row(f"{names[name]} ({sector.critical})", critical))
    return flights, pairs


def _load(sector: Sector, flights: int, critical_pairs: int) -> Load:
    if flights > sector.capacity and critical_pairs <= sector.critical:
        return Load(flights, sector.capacity + sector.extra, raised=True)
    return Load(flights, sector.capacity)


def _airport_loads(instance: AdaptiveInstance, plan: Delays) -> Iterator[tuple[str, str, dict[int, Load]]]:
    departures = Counter((flight.path[0], flight.departs + plan[flight.name][0]) for flight in instance.flights)
    arrivals = Counter((flight.path[-1], flight.lands + plan[flight.name][1]) for flight in instance.flights)
    for name, airport in instance.airports.items():
        yield name, "departures", {t: Load(departures[name, t], airport.departures) for t in instance.periods}
        yield name, "arrivals", {t: Load(arrivals[name, t], airport.arrivals) for t in instance.periods}
