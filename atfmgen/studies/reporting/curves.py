"""Draw a measure against a setting, and the performance profile."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import pandas as pd

from atfmgen.drawing.style import CURVES, PAGE_WIDTH, legend_below, whole_ticks
from atfmgen.studies.reporting.parts import cell, name_of
from atfmgen.text.wording import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

MOST_PANELS = 6
_WIDTH = 0.75 * PAGE_WIDTH  # the text of a LaTeX article
_HEIGHTS = {1: 2.6, 2: 4.0, 3: 5.0}  # inches, by the rows of panels
LEGEND_LINE = 60  # characters
_MOST_TICKS = 12
_SPREAD = 7.0  # points over which curves are set side by side, since exact routes would hide each other


def curve_style(number: int) -> dict[str, Any]:
    """After the first round, the colours meet other dashes and markers."""
    colour = CURVES[number % len(CURVES)]["color"]
    return {**CURVES[(number + number // len(CURVES)) % len(CURVES)], "color": colour}


def wrapped(text: str, width: int) -> str:
    return "\n".join(textwrap.wrap(plain(text), width))


def values_of(row: Mapping[Any, Any], columns: Sequence[str]) -> str:
    return ", ".join(row[one] if one == "instance" else f"{name_of(one)} = {cell(row[one])}" for one in columns)


def finish(figure: Figure, keys: Sequence[Line2D], notes: Sequence[str], height: float) -> None:
    """Add the legend, and make room for it."""
    figure.set_size_inches(_WIDTH, height)
    legend_below(figure, keys, notes)
    legend = figure.legends[0].get_window_extent()
    figure.set_size_inches(max(_WIDTH, legend.width / figure.dpi + 0.1), height + legend.height / figure.dpi)


def draw_curves(frame: pd.DataFrame, measure: str, axis: str, others: Sequence[str], figure: Figure) -> None:
    """`frame` has outcomes by the axis and the others, whose values get a panel each, or a curve each if few."""
    from matplotlib.lines import Line2D

    frame = frame.assign(panel=[values_of(row, others) for row in frame.to_dict("records")], curve=frame.route)
    if others and frame.route.nunique() * frame.panel.nunique() <= len(CURVES):
        frame = frame.assign(curve=frame.route + ", " + frame.panel, panel="")
    values = list(frame[axis].unique())
    numeric = not any(isinstance(value, str) for value in values) and all(map(math.isfinite, values))
    frame["x"] = frame[axis].astype(float) if numeric else frame[axis].map(values.index)
    drawn = frame[frame[measure].notna()]
    curves = list(frame.curve.unique())
    styles = {curve: curve_style(number) for number, curve in enumerate(curves)}
    spread = _SPREAD
    if not numeric:  # nothing lies between two words
        spread = min(_SPREAD * len(curves), 100 / len(values))
        styles = {curve: style | {"linestyle": "none"} for curve, style in styles.items()}
    panels = frame.panel.unique()
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    for place, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        for curve, points in frame[frame.panel == panel].groupby("curve", sort=False):
            shift = spread * (curves.index(curve) - (len(curves) - 1) / 2) / max(len(curves) - 1, 2)
            _draw_curve(axes, points.sort_values("x"), measure, styles[curve], shift)
        _mark_axis(axes, values, numeric, 60 // columns)
        _mark_measure(axes, drawn[measure][drawn.panel == panel].tolist(), measure)
        axes.set_title(wrapped(panel, 70 // columns))
        axes.set_xlabel(wrapped(name_of(axis), 70 // columns))
        if (place - 1) % columns == 0:
            axes.set_ylabel(name_of(measure))
    keys = []
    for curve in curves:
        label = curve if (drawn.curve == curve).any() else f"{curve} (no value)"
        keys.append(Line2D([], [], label=wrapped(label, LEGEND_LINE), **styles[curve]))
    finish(figure, keys, _notes(frame, measure), _HEIGHTS.get(rows, 1.6 * rows))


def _notes(points: pd.DataFrame, measure: str) -> list[str]:
    notes = {
        "Hollow: not all are proven optimal.": _hollow(points, measure),
        "A fraction gives the share of the runs that have a value.": _partial(points, measure),
        "A point is absent where no run has a value.": points[measure].isna(),
    }
    return [note for note, applies in notes.items() if applies.any()]


def _hollow(points: pd.DataFrame, measure: str) -> pd.Series:
    return (points.proven < points.objective_count) & points[measure].notna() & (measure != "seconds")


def _counts(points: pd.DataFrame, measure: str) -> pd.Series:
    return points.runs - points.missing if measure == "seconds" else points[f"{measure}_count"]


def _partial(points: pd.DataFrame, measure: str) -> pd.Series:
    return (_counts(points, measure) < points.runs) & points[measure].notna()


def _draw_curve(axes: Axes, points: pd.DataFrame, measure: str, style: Mapping[str, Any], shift: float) -> None:
    """A point with no value leaves a gap."""
    from matplotlib.collections import LineCollection
    from matplotlib.transforms import offset_copy

    shifted = offset_copy(axes.transData, axes.get_figure(), shift, 0, "points")  # type: ignore[arg-type]
    axes.plot(points.x, points[measure], transform=shifted, **style)
    hollow = points[_hollow(points, measure)]
    axes.plot(hollow.x, hollow[measure], transform=shifted, **{**style, "linestyle": "none", "markerfacecolor": "w"})
    spread = points[f"{measure}_sd"].fillna(0) if f"{measure}_sd" in points else 0
    ends = (points[measure] - spread, points[measure] + spread)
    bars = LineCollection([[(x, low), (x, high)] for x, low, high in zip(points.x, *ends, strict=True)])
    bars.set(transform=shifted, color=style["color"], linewidth=0.6, zorder=1)
    axes.add_collection(bars, autolim=False)
    for end in ends:  # shifted artists do not count towards the axes' limits
        axes.update_datalim(list(zip(points.x, end, strict=True)))
    for point in points.assign(found=_counts(points, measure))[_partial(points, measure)].to_dict("records"):
        share = f"{point['found']}/{point['runs']}"
        at = (point["x"], point[measure])
        axes.annotate(share, at, (shift + 3, 3), textcoords="offset points", size="small", color=style["color"])


def _spans_decades(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) >= 100 * min(values)


def _mark_measure(axes: Axes, values: Sequence[float], measure: str) -> None:
    if not values:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "no run has a value", transform=axes.transAxes, ha="center")
    elif measure == "seconds" and _spans_decades(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    elif all(value % 1 == 0 for value in values):
        whole_ticks(axes.yaxis)


def _mark_axis(axes: Axes, values: Sequence[Any], numeric: bool, room: int) -> None:
    """`room` is the number of characters that fit side by side."""
    axes.spines[["top", "right"]].set_visible(False)
    if numeric:
        axes.update_datalim([(value, 0) for value in values], updatey=False)
        steps = [after - before for before, after in pairwise(sorted(values))]
        if _spans_decades(values):
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
        elif min(steps) / sum(steps) > (max(len(cell(value)) for value in values) + 1) / room:
            axes.set_xticks(values, [cell(value) for value in values])
        elif all(value % 1 == 0 for value in values):
            whole_ticks(axes.xaxis)
        axes.autoscale_view()
        return
    step = math.ceil(len(values) / _MOST_TICKS)
    names = [cell(value) for value in values[::step]]
    crowded = (max(map(len, names)) + 2) * len(names) > room
    axes.set_xticks(
        range(0, len(values), step),
        [wrapped(name, max(room // 2, 24)) for name in names],
        rotation=90 if crowded else 0,
    )
    axes.autoscale_view()
    axes.set_xlim(-0.5, len(values) - 0.5)


def draw_profiles(profiles: Mapping[str, Sequence[float]], figure: Figure) -> None:
    widest = 1.3 * max(ratio for ratios in profiles.values() for ratio in ratios if math.isfinite(ratio))
    axes = figure.subplots()
    lines = []
    for number, (route, ratios) in enumerate(profiles.items()):
        finite = [ratio for ratio in ratios if math.isfinite(ratio)]
        shares = [100 * count / len(ratios) for count in (*range(len(finite) + 1), len(finite))]
        style: dict[str, Any] = curve_style(number) | {"marker": "", "label": wrapped(route, LEGEND_LINE)}
        lines += axes.step([1, *finite, widest], shares, where="post", **style)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(
        xlim=(1, widest), ylim=(0, 102), xlabel="within this factor of the fastest", ylabel="% of instances proven"
    )
    finish(figure, lines, [], _HEIGHTS[1])
