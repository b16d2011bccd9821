"""A report's wording, and its tables of routes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from atfmgen.studies import measures
from atfmgen.studies.reporting.curves import draw_profiles
from atfmgen.studies.reporting.histories import history_charts
from atfmgen.studies.reporting.parts import Alarm, Chart, Document, Table, cell, listing, name_of, slug
from atfmgen.studies.reporting.provenance import facts, runs_table
from atfmgen.studies.reporting.sweeps import sweeps


class _Column(NamedTuple):
    heading: str
    title: str  # of its own table, if it has one
    pattern: str  # for str.format


_COLUMNS = {
    "runs": _Column("Runs", "", "{:d}"),
    "optimal": _Column("Optimal", "", "{:d}"),
    "infeasible": _Column("Infeasible", "Infeasible instances", "{:d}"),
    "time_outs": _Column("Time-outs", "Time-outs", "{:d}"),
    "no_plan": _Column("No plan", "", "{:d}"),
    "failed": _Column("Failed", "", "{:d}"),
    "unverified": _Column("Unverified", "", "{:d}"),
    "root_detects": _Column("Root detects", "Infeasible instances that the relaxation detects", "{:.0%}"),
    "root_gap": _Column("Root gap", "Mean root gap, where the optimum is not 0", "{:.1%}"),
    "above_optimum": _Column("Above optimum", "Mean distance of a verified plan from the optimum", "{:.1%}"),
    "fractional_share": _Column("Fractional", "Integer variables that are fractional at the root", "{:.2%}"),
    "fractional_nonzero_share": _Column(
        "Fractional of non-zero", "Non-zero integer variables that are fractional at the root", "{:.2%}"
    ),
    "cuts": _Column("Cuts", "Mean number of cuts", "{:.1f}"),
    "separation_seconds": _Column("Separation s", "Mean seconds of separation", "{:.3f}"),
    "nodes": _Column("Nodes", "Mean number of nodes", "{:.1f}"),
    "seconds": _Column("Seconds", "Seconds, shifted geometric mean", "{:.2f}"),
}
_FAILURES_LISTED = 20
_ROWS_LISTED = 1000


class Study(NamedTuple):
    name: str
    text: str
    ids: Sequence[str]  # of its runs


def compose(
    studies: Sequence[Study],
    runs: pd.DataFrame,
    by: Sequence[str],
    alarms: Sequence[Alarm],
    records: Sequence[Mapping[str, Any]],
) -> Document:
    notes = _notes(runs)
    runs = runs.assign(route=_marked_routes(runs))
    prefix = slug("-".join(study.name for study in studies))
    results = [_routes_table(prefix, measures.summary(runs))]
    charts = []
    histories = []
    found = {record["id"]: record["result"] for record in records if record["result"]}
    for study in studies:
        own = runs[runs.id.isin(study.ids)]
        tables, curves = sweeps(study.name, own, by)
        histories += history_charts(study.name, own, found)
        results += [_shortened(table) for table in tables]
        charts += curves
    return Document(
        title=", ".join(study.name for study in studies),
        alarms=[alarm for alarm in alarms if alarm.items],
        notes=notes,
        results=results,
        charts=[*charts, *_profiles(prefix, runs), *histories],
        further=[*_grouped_tables(prefix, runs, by), *_failures(prefix, runs)],
        runs=runs_table(runs),
        facts=facts(records),
        texts={study.name: study.text for study in studies},
    )


def _marked_routes(runs: pd.DataFrame) -> pd.Series:
    """So that a table or a figure that is taken out of the report still says so."""
    is_own = runs.templates.notna().groupby([runs.study, runs.route]).transform("any")
    routes = runs.route.mask(is_own, runs.route + " (own)").mask(runs.variant.notna(), runs.route + " (variant)")
    return routes.mask(runs.relaxed.groupby([runs.study, runs.route]).transform("any"), routes + " (relaxation)")


def _notes(runs: pd.DataFrame) -> list[str]:
    missing = int((runs.status == "missing").sum())
    notes = []
    if missing:
        notes.append(f"UNFINISHED: {missing} runs are missing, so routes may cover different instances.")
    mishaps = f"{runs.timed_out.sum()} timed out and {(runs.status == 'failed').sum()} failed"
    notes.append(f"{len(runs) - missing} of {len(runs)} runs have ended; {mishaps}.")
    for variant, group in runs.groupby("variant", sort=False):
        routes = listing([f'"{route}"' for route in group.route.unique()])
        notes.append(f'The variant "{variant}" is another problem, judged against its own optimum: {routes}.')
    for route, templates in runs[["route", "templates"]].dropna().drop_duplicates().values:
        notes.append(f'"{route}" used your own templates: {templates}.')
    if runs.relaxed.any():
        notes.append("The objective of a relaxation is a bound, and has no plan.")
    if (runs.family == "ampl").any():
        notes.append("Nothing checks the solutions of your own models.")
    notes.append("Outcomes include plans that are not proven optimal; Proven counts those that are.")
    if not measures.counted(runs).all():
        notes.append("A mean that is followed by (2/3) is over the 2 of 3 runs that have a value.")
    shift = f"{measures.SHIFT:g} s"
    notes.append(
        f"Seconds are geometric means with a shift of {shift}. Time-outs and failures count at the time limit."
    )
    notes.append(f"Made with atfmgen {', '.join(sorted(runs.version.dropna().unique())) or '-'}.")
    return notes


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "-"
    pattern = _COLUMNS[column].pattern
    if abs(value) < 1e-7:
        return pattern.format(abs(value))  # so that no "-0" is printed
    text = pattern.format(value)
    if text.strip("-0.%"):
        return text
    # A small figure is not printed as 0.
    return f"{100 * value:.2g}%" if text.endswith("%") else f"{value:.2g}"


def _telling(frame: pd.DataFrame, column: str) -> bool:
    return column in ("runs", "seconds") or bool((frame[column].abs() > 1e-7).any())


def _routes_table(prefix: str, summary: pd.DataFrame) -> Table:
    shown = [column for column in _COLUMNS if column == "time_outs" or _telling(summary, column)]
    rows = [[row["route"], *(_cell(column, row[column]) for column in shown)] for row in summary.to_dict("records")]
    return Table(f"{prefix}-routes", "Routes", ["Route", *(_COLUMNS[column].heading for column in shown)], rows, 1)


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _ROWS_LISTED:
        return table
    title = f"{table.title} (the first {_ROWS_LISTED} of {len(table.rows)} rows; the CSV files have all runs)"
    return table._replace(title=title, rows=table.rows[:_ROWS_LISTED])


def _grouped_tables(prefix: str, runs: pd.DataFrame, by: Sequence[str]) -> list[Table]:
    if not by:
        return []
    grouped = measures.summary(runs, by)
    routes = list(runs.route.unique())
    tables = []
    for column in _COLUMNS:
        if _COLUMNS[column].title and _telling(grouped, column):
            cells: dict[tuple[str, ...], dict[str, str]] = {}
            for row in grouped.to_dict("records"):
                cells.setdefault(tuple(cell(row[key]) for key in by), {})[row["route"]] = _cell(column, row[column])
            rows = [[*group, *(own.get(route, "-") for route in routes)] for group, own in cells.items()]
            header = [*map(name_of, by), *routes]
            tables.append(Table(f"{prefix}-{column}", _COLUMNS[column].title, header, rows, len(by)))
    return tables


def _failures(prefix: str, runs: pd.DataFrame) -> list[Table]:
    failed = runs[runs.status == "failed"]
    if failed.empty:
        return []
    rows = failed[["id", "route", "failure", "message"]].head(_FAILURES_LISTED).map(cell).values.tolist()
    title = f"Failed runs ({len(rows)} of {len(failed)})"
    return [Table(f"{prefix}-failures", title, ["Run", "Route", "Cause", "Message"], rows, 4)]


def _profiles(prefix: str, runs: pd.DataFrame) -> list[Chart]:
    """One for each problem, since a variant does not race against the standard routes."""
    charts = []
    for variant, group in runs.groupby("variant", sort=False, dropna=False):
        profiles = measures.profiles(group)
        chart = Chart(f"{prefix}-profile", "Performance profile", partial(draw_profiles, profiles))
        if isinstance(variant, str):
            chart = chart._replace(
                key=f"{chart.key}-{slug(variant)}", title=f'{chart.title} of the variant "{variant}"'
            )
            if len(profiles) == 1:
                continue
        if profiles:
            charts.append(chart)
    return charts
