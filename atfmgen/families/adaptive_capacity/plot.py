"""When capacities are raised, and critical pairs against their limits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from atfmgen.families.adaptive_capacity.checker import traffic
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Delays

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(instance: AdaptiveInstance, plan: Delays, figure: Figure) -> None:
    from matplotlib.patches import Rectangle

    counts = traffic(instance, plan)
    sectors = instance.sectors
    panels = (
        (
            "Flights (capacity in brackets); framed where it is raised",
            counts.flights,
            [s.capacity for s in sectors.values()],
        ),
        (
            "Critical pairs (limit in brackets), which count in the frames",
            counts.critical,
            [s.critical for s in sectors.values()],
        ),
    )
    extent = (0.5, instance.horizon + 0.5, len(sectors) - 0.5, -0.5)
    for axes, (title, count, limits) in zip(figure.subplots(2, 1, sharex=True), panels, strict=True):
        grid = np.array([[count[name, t] for t in instance.periods] for name in sectors])
        shares = 100 * grid / np.maximum(limits, 1)[:, None]
        image = axes.imshow(shares, cmap="YlOrRd", vmin=0, vmax=200, aspect="auto", extent=extent, interpolation="none")
        for row, (name, sector) in enumerate(sectors.items()):
            for t in instance.periods:
                if counts.flights[name, t] > sector.capacity:
                    axes.add_patch(
                        Rectangle((t - 0.5, row - 0.5), 1, 1, fill=False, edgecolor="tab:blue", linewidth=1.5)
                    )
                    axes.text(t, row, str(count[name, t]), ha="center", va="center", fontsize=7)
        labels = [f"{name} ({limit})" for name, limit in zip(sectors, limits, strict=True)]
        axes.set_yticks(range(len(sectors)), labels, fontsize=7)
        axes.set(title=title, xlabel="period")
        axes.label_outer()
        figure.colorbar(image, ax=axes, label="% of the limit", pad=0.01)
