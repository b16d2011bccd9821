"""Draw how the plans and the bounds of a study's runs moved."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from atfmgen.drawing.history import History, draw_steps, finish_axes, line_keys
from atfmgen.studies.measures import prefixed
from atfmgen.studies.reporting.curves import LEGEND_LINE, MOST_PANELS, curve_style, finish, values_of, wrapped
from atfmgen.studies.reporting.parts import Chart, slug

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Results = Mapping[str, Mapping[str, Any]]  # by the run's id


def history_charts(study: str, runs: pd.DataFrame, results: Results) -> list[Chart]:
    """A panel for each of the instances that took longest. Records of earlier releases have no history."""
    known = runs[[bool(results.get(run_id, {}).get("history")) for run_id in runs.id]]
    if known.empty:
        return []
    known = known.assign(end=[results[run_id]["seconds"]["total"] for run_id in known.id])
    longest = known.groupby("case", sort=False).end.max()
    title = f"Best plan and bound against time in {study}"
    if len(longest) > MOST_PANELS:
        title += f": the {MOST_PANELS} of {len(longest)} instances that took longest"
    shown = known[known.case.isin(longest.nlargest(MOST_PANELS).index)]
    names = [column for column in ["instance", *prefixed(runs, "settings.")] if runs[column].nunique() > 1]
    return [Chart(f"{slug(study)}-history", title, partial(_draw, shown, names or ["instance"], results))]


def _history(result: Mapping[str, Any]) -> History:
    return [(one["seconds"], one["objective"], one["bound"]) for one in result["history"]]


def _draw(runs: pd.DataFrame, names: list[str], results: Results, figure: Figure) -> None:
    from matplotlib.lines import Line2D

    styles = {route: curve_style(number) for number, route in enumerate(runs.route.unique())}
    columns = min(runs.case.nunique(), 2)
    rows = math.ceil(runs.case.nunique() / columns)
    notes = []
    for place, (_, case) in enumerate(runs.groupby("case", sort=False), 1):
        axes = figure.add_subplot(rows, columns, place)
        histories = [_history(results[run_id]) for run_id in case.id]
        for history, route, end in zip(histories, case.route, case.end, strict=True):
            draw_steps(axes, history, end, styles[route]["color"], styles[route]["marker"])
        notes += finish_axes(axes, histories)
        first = case.iloc[0].dropna().to_dict()
        axes.set_title(wrapped(values_of(first, [name for name in names if name in first]), 70 // columns))
    keys = [
        Line2D(
            [], [], label=wrapped(route, LEGEND_LINE), color=style["color"], marker=style["marker"], linestyle="none"
        )
        for route, style in styles.items()
    ]
    finish(figure, [*keys, *line_keys("grey")], notes[:1], 1.0 + 1.6 * rows)
