"""The best plan and the bound against time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from atfmgen.drawing.style import BLUE, PAGE_WIDTH, legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

History = Sequence[tuple[float, float | None, float | None]]  # seconds, objective and bound
_HEIGHT = 2.8  # inches
_FAR = 3.0  # times the last plan's distance from the lowest figure


def draw_steps(axes: Axes, history: History, end: float, colour: str, marker: str = "o") -> None:
    """Each figure holds until the next, and the last until the end."""
    plans = [(seconds, objective) for seconds, objective, _ in history if objective is not None]
    bounds = [(seconds, bound) for seconds, _, bound in history if bound is not None]
    if plans:
        gains = [place for place, (_, cost) in enumerate(plans) if place == 0 or cost != plans[place - 1][1]]
        points = zip(*plans, (end, plans[-1][1]), strict=True)
        axes.plot(*points, drawstyle="steps-post", color=colour, marker=marker, markevery=gains)
    if bounds:
        points = zip(*bounds, (end, bounds[-1][1]), strict=True)
        axes.plot(*points, drawstyle="steps-post", color=colour, linestyle=":", marker="|", markevery=[0])


def finish_axes(axes: Axes, histories: Sequence[History]) -> list[str]:
    """Returns a note if first plans were left off, which would flatten all the rest."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_xlim(left=0)
    axes.set(xlabel="seconds", ylabel="objective")
    figures = [figure for history in histories for _, *both in history for figure in both if figure is not None]
    finals = [figure for history in histories for figure in history[-1][1:] if figure is not None]
    lowest = min(figures)
    top = max(finals) + _FAR * max(max(finals) - lowest, abs(max(finals)))
    if max(figures) <= top or top == lowest:
        return []
    axes.set_ylim(lowest - 0.05 * (top - lowest), top)
    return ["Early figures far above the last are off the scale."]


def line_keys(colour: str) -> list[Line2D]:
    from matplotlib.lines import Line2D

    return [Line2D([], [], color=colour, label="best plan"), Line2D([], [], color=colour, linestyle=":", label="bound")]


def draw_history(history: History, end: float, figure: Figure) -> None:
    figure.set_size_inches(PAGE_WIDTH, _HEIGHT)
    axes = figure.subplots()
    draw_steps(axes, history, end, BLUE)
    legend_below(figure, line_keys(BLUE), finish_axes(axes, [history]))
