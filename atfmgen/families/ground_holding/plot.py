"""Demand, landings and capacity at the most delayed airports, and delay by airport and airline."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from atfmgen.families.ground_holding.checker import movements
from atfmgen.families.ground_holding.instance import UNLIMITED, Delays, HoldingInstance
from atfmgen.families.ground_holding.tables import tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AIRPORTS = 4
_BARS = 15


def plot(instance: HoldingInstance, plan: Delays, figure: Figure) -> None:
    totals = tables(instance, plan)
    counts = movements(instance, plan)
    demand = Counter((flight.destination, flight.arrives) for flight in instance.flights)
    shown = [row["airport"] for row in totals["airports"][:_AIRPORTS]]
    periods = range(1, max([instance.horizon, *(period for _, _, period in counts)]) + 1)
    grid = figure.add_gridspec(1, 2, width_ratios=(3, 1))
    left, right = (figure.add_subfigure(cell) for cell in (grid[0], grid[1]))
    edges = np.arange(len(periods) + 1) + 0.5
    for axes, name in zip(left.subplots(len(shown) or 1, sharex=True, squeeze=False)[:, 0], shown, strict=False):
        limits = np.array([instance.limit("arrivals", name, t) for t in periods], float)
        axes.bar(periods, [counts["arrivals", name, t] for t in periods], color="lightsteelblue", label="landings")
        axes.stairs(
            [demand[name, t] for t in periods], edges, color="black", linewidth=0.8, baseline=None, label="scheduled"
        )
        axes.stairs(np.where(limits < UNLIMITED, limits, np.nan), edges, baseline=None, color="red", label="capacity")
        axes.set(ylabel=name, xlabel="period")
        axes.label_outer()
    left.legend(*left.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    keys = [key for key in ("airport", "airline") if totals[f"{key}s"]]
    for axes, key in zip(right.subplots(len(keys) or 1, squeeze=False)[:, 0], keys, strict=False):
        rows = totals[f"{key}s"][:_BARS][::-1]
        axes.barh([row[key] for row in rows], [row["delay"] for row in rows], color="steelblue")
        axes.set(title=f"Delay by {key}", xlabel="periods")
