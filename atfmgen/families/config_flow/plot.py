"""Sector load against capacity, the active configuration, and delays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from atfmgen.drawing.loads import AIRPORTS_NOTE, Load, LoadGrid, Row, overloaded_airports
from atfmgen.drawing.names import short_names
from atfmgen.drawing.style import lay_out, legend_below
from atfmgen.drawing.timeline import DelayTotals, Spells, stack
from atfmgen.families.config_flow.checker import delays, loads
from atfmgen.families.config_flow.instance import FlowInstance, FlowPlan
from atfmgen.families.config_flow.tables import spells

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(instance: FlowInstance, plan: FlowPlan, figure: Figure) -> None:
    sectors = _open_sectors(instance, plan)
    rows = [*sectors, *overloaded_airports(_airport_loads(instance, plan))]
    grid = LoadGrid("Flights in open collapsed sectors", rows, instance.horizon)
    active = Spells("Active configurations", spells(plan), "configuration", most_names=10)
    held = DelayTotals(((flight.departs, *delays(flight, plan)) for flight in instance.flights), instance.horizon)
    heights = {"loads": grid.height, "configurations": active.height}
    panels = stack(figure, heights | held.heights, instance.horizon)
    keys = grid.draw(panels["loads"], "% of\ncapacity")
    active.draw(panels["configurations"])
    notes = []
    if any(len(row.loads) < instance.horizon for row in sectors):
        notes.append("A sector is white while it is not open.")
    if len(sectors) < len(instance.collapsed):
        notes.append(f"Never open: {len(instance.collapsed) - len(sectors):,} of {len(instance.collapsed):,} sectors.")
    if len(rows) > len(sectors):
        notes.append(AIRPORTS_NOTE)
    legend_below(figure, keys + held.draw(panels), notes + held.notes)
    lay_out(figure)
    grid.write_counts(panels["loads"])


def _open_sectors(instance: FlowInstance, plan: FlowPlan) -> list[Row]:
    inside = loads(instance, plan)
    rows = {name: Row(label, {}) for name, label in short_names(instance.collapsed).items()}
    for t, configuration in enumerate(plan.configurations, 1):
        for name in instance.configurations[configuration]:
            rows[name].loads[t] = Load(inside[name][t - 1], instance.collapsed[name].capacity[t - 1])
    return [row for row in rows.values() if row.loads]


def _airport_loads(instance: FlowInstance, plan: FlowPlan) -> Iterator[tuple[str, str, dict[int, Load]]]:
    for end, kind in ((0, "departures"), (-1, "arrivals")):
        counts = Counter((flight.path[end], plan.reaches[flight.name][end]) for flight in instance.flights)
        for name, airport in instance.airports.items():
            yield name, kind, {t: Load(counts[name, t], limit) for t, limit in enumerate(getattr(airport, kind), 1)}
