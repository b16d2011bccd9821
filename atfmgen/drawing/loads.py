"""A grid of places by periods, shaded by the share of each limit that is used."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from atfmgen.drawing.names import short_names
from atfmgen.drawing.style import ORANGE, OVERLOADED, RED, SMALL, title

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

AIRPORTS_NOTE = "An airport is drawn only if it is overloaded."

_ROW_HEIGHT = 0.15  # inches
_DIGIT_WIDTH = 0.64  # of the font's size
_DARK = 55  # per cent; above it a count is written in white
_SQUARE = ((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5))
_RAISED: dict[str, Any] = {"facecolor": "none", "edgecolor": ORANGE, "linewidth": 1.0, "label": "capacity raised"}
_CLOSED: dict[str, Any] = {
    "facecolor": "none",
    "edgecolor": "grey",
    "linewidth": 0,
    "hatch": "////",
    "label": "no capacity",
}


class Load(NamedTuple):
    used: int
    limit: int  # the one in force
    raised: bool = False

    @property
    def percent(self) -> float:
        if not self.limit:
            return math.inf if self.used else 0.0
        return 100 * self.used / self.limit


class Row(NamedTuple):
    label: str
    loads: dict[int, Load]  # by period; one in which no limit applies is left out


def overloaded_airports(airports: Iterable[tuple[str, str, dict[int, Load]]]) -> list[Row]:
    """From each airport's name, kind of movement and loads: a row for each that exceeds a limit."""
    over = [one for one in airports if any(load.used > load.limit for load in one[2].values())]
    names = short_names(name for name, _, _ in over)
    return [Row(f"{names[name]} {kind}", loads) for name, kind, loads in over]


class LoadGrid:
    """Of more rows than fit, it keeps the overloaded and then the busiest, in their order."""

    def __init__(self, title: str, rows: list[Row], horizon: int, most: int = 30) -> None:
        ranked = sorted(range(len(rows)), key=lambda k: _pressure(rows[k]), reverse=True)
        self._rows = [rows[k] for k in sorted(ranked[:most])]
        self._title = title if len(rows) <= most else f"{title}: the {most} busiest of {len(rows):,}"
        self._horizon = horizon
        self._cells = [
            (line, period, load)
            for line, row in enumerate(self._rows)
            for period, load in row.loads.items()
            if 1 <= period <= horizon
        ]

    @property
    def height(self) -> float:
        """In inches."""
        return max(0.75, _ROW_HEIGHT * len(self._rows))

    def draw(self, axes: Axes, unit: str) -> list[Artist]:
        """Returns the keys for the legend."""
        import numpy as np
        from matplotlib import colormaps
        from matplotlib.colors import ListedColormap

        percents = np.full((len(self._rows), self._horizon), np.nan)
        for line, period, load in self._cells:
            percents[line, period - 1] = min(load.percent, 200)  # the image would leave out an infinity
        # The palest blue is left out, to tell an empty place from one that has no limit.
        shades = ListedColormap(colormaps["Blues"](np.linspace(0.12, 1, 200))).with_extremes(over=RED)
        extent = (0.5, self._horizon + 0.5, len(self._rows) - 0.5, -0.5)
        image = axes.imshow(
            percents, cmap=shades, vmin=0, vmax=100, aspect="auto", extent=extent, interpolation="nearest"
        )
        axes.figure.colorbar(image, ax=axes, label=unit, pad=0.01, aspect=9 * self.height, ticks=(0, 50, 100))
        axes.set_yticks(range(len(self._rows)), [row.label for row in self._rows])
        axes.set_autoscale_on(False)
        title(axes, self._title)
        return self._mark(axes)

    def _mark(self, axes: Axes) -> list[Artist]:
        from matplotlib.collections import PolyCollection
        from matplotlib.patheffects import withStroke

        labels = axes.get_yticklabels()
        closed = []
        raised = []
        over = []
        for line, period, load in self._cells:
            square = [(period + across, line + down) for across, down in _SQUARE]
            if load.used > load.limit:
                over.append(square)
                labels[line].set(color=RED, weight="bold")  # a narrow cell is easily missed
            elif load.raised:
                raised.append(square)
            elif not load.limit:
                closed.append(square)
        cased = _RAISED | {"path_effects": [withStroke(linewidth=2.2, foreground="black")]}  # to be seen in grey
        kinds = ((closed, _CLOSED), (raised, cased), (over, OVERLOADED))
        return [axes.add_collection(PolyCollection(squares, **style)) for squares, style in kinds if squares]

    def write_counts(self, axes: Axes) -> None:
        """In the cells, if they fit. The figure must be laid out."""
        from atfmgen.drawing.counts import Count

        cell_width = 72 * axes.bbox.width / axes.figure.dpi / self._horizon
        digits = max((len(str(load.used)) for _, _, load in self._cells), default=0)
        if digits * _DIGIT_WIDTH * SMALL + 1 > cell_width:
            return
        for line, period, load in self._cells:
            text = Count(period, line, str(load.used), ha="center", va="center_baseline", size=SMALL, in_layout=False)
            axes.add_artist(text)
            if load.used > load.limit or not load.limit:  # on hatching
                text.set_bbox({"facecolor": "white", "linewidth": 0, "pad": 0.3})
            elif load.percent > _DARK:
                text.set_color("white")


def _pressure(row: Row) -> tuple[bool, bool, float, float]:
    loads = row.loads.values()
    percents = [load.percent for load in loads]
    peak = max(percents, default=0.0)
    return peak > 100, any(load.raised for load in loads), peak, sum(percents)
