"""The trajectories with their conflicts, and the speeds and leads that resolve them."""

from __future__ import annotations

from itertools import accumulate
from typing import TYPE_CHECKING

from atfmgen.families.trajectory.checker import as_planned, fly, losses
from atfmgen.families.trajectory.instance import Accelerations, TrajectoryInstance

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(instance: TrajectoryInstance, plan: Accelerations, figure: Figure) -> None:
    from matplotlib.patches import Circle

    figure.set_size_inches(12, 6.5)
    panels = figure.subplot_mosaic("ms;ml")
    flights = fly(instance, plan)
    clock = list(accumulate(instance.minutes, initial=0.0))
    moved = 0
    for flight in flights:
        one = flight.aircraft
        colour = "lightgrey"
        layer = 1
        if max(map(abs, flight.accelerations)) > 1e-4:
            colour = f"C{moved}"
            layer = 2
            moved += 1
            panels["s"].plot(clock[one.departs : one.arrives + 1], flight.speeds, color=colour)
            panels["l"].plot(clock[one.departs : one.arrives + 1], flight.leads, color=colour)
            middle = one.points[len(one.points) // 3]
            panels["m"].annotate(one.name, (middle.real, middle.imag), color=colour, fontsize=8)
        track = [point.real for point in one.points], [point.imag for point in one.points]
        panels["m"].plot(*track, ".-", color=colour, linewidth=0.9, markersize=3, zorder=layer)
    before = list(losses(instance, as_planned(instance)))
    after = list(losses(instance, flights))
    for loss in before:
        panels["m"].add_patch(
            Circle((loss.place.real, loss.place.imag), loss.needed, fill=False, color="red", zorder=3)
        )
    panels["m"].plot([loss.place.real for loss in after], [loss.place.imag for loss in after], "kx", zorder=4)
    title = f"{len(before)} conflicts as planned (circles), {len(after)} left (crosses)"
    panels["m"].set(title=title, xlabel="NM", aspect="equal")
    panels["s"].set(title="Aircraft that manoeuvre", ylabel="knots")
    panels["l"].set(xlabel="minute", ylabel="NM ahead of plan")
