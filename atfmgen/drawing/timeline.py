"""Panels that are stacked over one axis of periods."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from atfmgen.drawing.names import short_names
from atfmgen.drawing.style import BLUE, ORANGE, PAGE_WIDTH, title, whole_ticks

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

NO_DELAY = "No flight is delayed."

LOW_PANEL = 0.75  # inches
_TITLE_HEIGHT = 0.3
_MARGIN_HEIGHT = 0.6
_NAME_HEIGHT = 0.125


def stack(figure: Figure, heights: Mapping[str, float], horizon: int) -> dict[str, Axes]:
    """A panel for each name, of about that many inches."""
    figure.set_size_inches(PAGE_WIDTH, sum(heights.values()) + _TITLE_HEIGHT * len(heights) + _MARGIN_HEIGHT)
    column = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=list(heights.values()))[:, 0]
    period_axis(column[-1], horizon)
    return dict(zip(heights, column, strict=True))


def period_axis(axes: Axes, last: int) -> None:
    axes.set(xlabel="period", xlim=(0.5, last + 0.5))
    whole_ticks(axes.xaxis)


def period_edges(periods: range) -> list[float]:
    return [t - 0.5 for t in range(periods.start, periods.stop + 1)]


class Spells:
    """A line for each value of `key`, with a bar from each spell's period `from` to its period `to`."""

    def __init__(self, title: str, spells: Iterable[Mapping[str, Any]], key: str, most_names: int = 32) -> None:
        self._bars: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for spell in spells:
            self._bars[spell[key]].append((spell["from"] - 0.5, spell["to"] - spell["from"] + 1))
        lines = len(self._bars)
        self._step = math.ceil(lines / most_names)
        self._title = title if self._step == 1 else f"{title}: {lines:,}, with one in {self._step} named"
        self.height = max(0.3, _NAME_HEIGHT * min(lines, most_names))  # inches

    def draw(self, axes: Axes) -> None:
        for line, bars in enumerate(self._bars.values()):
            axes.broken_barh(bars, (line - 0.4, 0.8), color=BLUE, linewidth=0.2)
        names = list(short_names(self._bars).values())
        axes.set_yticks(range(0, len(names), self._step), names[:: self._step])
        axes.set_ylim(len(names) - 0.5, -0.5)
        title(axes, self._title)


class DelayTotals:
    """From each flight's scheduled take-off, ground delay and air delay. Time gained against the rules is no delay."""

    def __init__(self, flights: Iterable[tuple[int, int, int]], horizon: int) -> None:
        self._ground = [0] * horizon
        self._air = [0] * horizon
        for departs, ground, air in flights:
            self._ground[departs - 1] += max(ground, 0)
            self._air[departs - 1] += max(air, 0)
        delayed = any(self._ground) or any(self._air)
        self.heights = {"delays": LOW_PANEL} if delayed else {}  # for `stack`
        self.notes = [] if delayed else [NO_DELAY]

    def draw(self, panels: Mapping[str, Axes]) -> list[Artist]:
        """In its panel, if it asked for one. Returns the keys for the legend."""
        if not self.heights:
            return []
        axes = panels["delays"]
        edges = period_edges(range(1, len(self._ground) + 1))
        keys: list[Artist] = []
        if any(self._ground):
            keys.append(axes.stairs(self._ground, edges, fill=True, color=BLUE, label="held on the ground"))
        if any(self._air):
            total = [ground + air for ground, air in zip(self._ground, self._air, strict=True)]
            keys.append(
                axes.stairs(total, edges, baseline=self._ground, fill=True, color=ORANGE, label="held in the air")
            )
        axes.set_ylabel("periods")
        title(axes, "Total delay, by scheduled take-off")
        whole_ticks(axes.yaxis)
        return keys
