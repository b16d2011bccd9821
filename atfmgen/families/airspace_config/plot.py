"""The day's opening scheme, and its excess demand."""

from __future__ import annotations

from typing import TYPE_CHECKING

from atfmgen.families.airspace_config.instance import ConfigInstance, Scheme
from atfmgen.families.airspace_config.tables import tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(instance: ConfigInstance, plan: Scheme, figure: Figure) -> None:
    from matplotlib.ticker import MaxNLocator

    records = tables(instance, plan)
    if records["sectors"]:
        key = "sector"
        rows = records["sectors"]
    else:
        key = "configuration"
        rows = records["scheme"]
    opening, counts, excess = figure.subplots(3, 1, sharex=True, height_ratios=(5, 1, 2))
    lines = {name: line for line, name in enumerate(dict.fromkeys(row[key] for row in rows))}
    spans = [row["to"] - row["from"] + 1 for row in rows]
    opening.barh([lines[row[key]] for row in rows], spans, left=[row["from"] - 0.5 for row in rows], color="steelblue")
    opening.set_yticks(range(len(lines)), list(lines), fontsize=max(3, min(9, 330 // len(lines))))
    opening.set(title=f"Open {key}s", ylim=(len(lines) - 0.5, -0.5))
    periods = records["periods"]
    edges = [t + 0.5 for t in range(len(plan) + 1)]
    counts.stairs([row["open_sectors"] or 0 for row in periods], edges, color="steelblue", fill=True)
    counts.set(ylabel="sectors")
    counts.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    excess.stairs([row["excess"] for row in periods], edges, color="firebrick", label="this scheme")
    excess.stairs(
        [row["least_excess"] for row in periods], edges, color="lightgrey", fill=True, label="least available"
    )
    excess.set(xlabel="period", ylabel="excess demand")
    excess.legend()
