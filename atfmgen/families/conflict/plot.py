"""Tracks, safety discs and manoeuvres, before and after the first resolution."""

from __future__ import annotations

import cmath
from collections.abc import Mapping
from typing import TYPE_CHECKING

from atfmgen.families.conflict.checker import losses, unchanged
from atfmgen.families.conflict.instance import STEADY, Clearance, ConflictInstance, Stages

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMED = 30  # with more aircraft than this, only manoeuvres are labelled


def plot(instance: ConflictInstance, plan: Stages, figure: Figure) -> None:
    from matplotlib.lines import Line2D

    figure.set_size_inches(12, 6.5)
    meetings = sorted(loss.minute for loss in losses(instance, unchanged(instance)))
    minutes = min(max(3.0, 1.3 * meetings[len(meetings) // 2] if meetings else 0), 60)
    before, after = figure.subplots(1, 2, sharex=True, sharey=True)
    _draw(before, "Before", instance, unchanged(instance), minutes)
    _draw(after, "After", instance, plan[0].clearances, minutes)
    levels = sorted({one.level for one in instance.aircraft} | {new.level for new in plan[0].clearances.values()})
    keys = [Line2D([], [], color=f"C{level}", label=f"level {level}") for level in levels]
    keys.append(Line2D([], [], color="black", marker="x", linestyle="", label="loss of separation"))
    figure.legend(
        handles=keys, loc="outside lower center", ncols=min(len(keys), 8), title=f"Tracks of {minutes:.0f} minutes"
    )


def _draw(
    axes: Axes, title: str, instance: ConflictInstance, clearances: Mapping[str, Clearance], minutes: float
) -> None:
    from matplotlib.patches import Circle

    named = {one.name: one for one in instance.aircraft}

    def position(name: str, minute: float) -> complex:
        return complex(named[name].x, named[name].y) + cmath.rect(
            clearances[name].speed * minute / 60, named[name].heading
        )

    for one in instance.aircraft:
        speed, level = clearances[one.name]
        end = position(one.name, minutes)
        axes.plot(
            [one.x, end.real],
            [one.y, end.imag],
            color=f"C{level}",
            linewidth=0.8,
            linestyle=":" if one.outside else "-",
        )
        axes.add_patch(Circle((one.x, one.y), one.radius, color=f"C{level}", alpha=0.45))
        changes = []
        if abs(speed - one.speed) > STEADY:
            changes.append(f"{speed - one.speed:+.1f} kt")
        if level != one.level:
            changes.append(f"level {level - one.level:+d}")
        if changes or len(named) <= _NAMED:
            label = "\n".join([one.name, *changes])
            weight = "bold" if changes else "normal"
            axes.annotate(label, (one.x, one.y), (4, 4), textcoords="offset points", fontsize=7, weight=weight)
    found = list(losses(instance, clearances))
    points = [loss.place for loss in found if loss.minute <= 2 * minutes]
    axes.plot([point.real for point in points], [point.imag for point in points], "kx")
    axes.set(title=f"{title}: {len(found)} conflicts", xlabel="NM", aspect="equal")
