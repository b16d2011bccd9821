"""Sector load against capacity, the active configuration, and delays."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from atfmgen.families.config_flow.checker import delays, loads
from atfmgen.families.config_flow.instance import FlowInstance, FlowPlan
from atfmgen.families.config_flow.tables import spells

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LABELS = 30


def plot(instance: FlowInstance, plan: FlowPlan, figure: Figure) -> None:
    top, middle, bottom = figure.subplots(3, 1, sharex=True, height_ratios=(5, 1, 2))
    names = list(instance.collapsed)
    load = loads(instance, plan)
    shares = np.full((len(names), instance.horizon), np.nan)
    labelled = len(names) <= _MOST_LABELS and instance.horizon <= 2 * _MOST_LABELS
    for t, active in enumerate(plan.configurations):
        for name in instance.configurations[active]:
            row = names.index(name)
            count = load[name][t]
            capacity = instance.collapsed[name].capacity[t]
            shares[row, t] = count / capacity if capacity else 1.0
            if labelled:
                colour = "white" if shares[row, t] > 0.7 else "black"
                top.text(t + 1, row, str(count), ha="center", va="center", fontsize=7, color=colour)
    extent = (0.5, instance.horizon + 0.5, len(names) - 0.5, -0.5)
    image = top.imshow(
        100 * shares, cmap="YlOrRd", vmin=0, vmax=100, aspect="auto", extent=extent, interpolation="none"
    )
    step = math.ceil(len(names) / _MOST_LABELS)
    top.set_yticks(range(0, len(names), step), names[::step])
    top.set_title("Flights in each open collapsed sector")
    figure.colorbar(image, ax=top, label="load, % of capacity", pad=0.01)

    configurations = list(instance.configurations)
    for spell in spells(plan):
        row = configurations.index(spell["configuration"])
        middle.barh(row, spell["to"] - spell["from"] + 1, left=spell["from"] - 0.5, color="tab:blue")
    middle.set_yticks(range(len(configurations)), configurations)
    middle.set_ylim(len(configurations) - 0.5, -0.5)
    middle.set_title("Active configuration")

    held = np.zeros((2, instance.horizon))
    for flight in instance.flights:
        held[:, flight.departs - 1] += delays(flight, plan)
    bottom.bar(instance.periods, held[0], label="on the ground", color="tab:blue")
    bottom.bar(instance.periods, held[1], bottom=held[0], label="in the air", color="tab:orange")
    bottom.set(title="Delay, by scheduled take-off", xlabel="period", ylabel="periods", ylim=(0, held.sum(0).max() + 1))
    bottom.locator_params(integer=True)
    bottom.legend()
