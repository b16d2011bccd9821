"""A report's wording and tables, and their escaping for each format."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
from markupsafe import Markup, escape

from atfmgen.emit.render import render
from atfmgen.studies.measures import SHIFT


class _Column(NamedTuple):
    heading: str
    title: str  # of its own table, if it has one
    pattern: str  # for str.format


_COLUMNS = {
    "runs": _Column("Runs", "", "{:d}"),
    "optimal": _Column("Optimal", "", "{:d}"),
    "infeasible": _Column("Infeasible", "Infeasible instances", "{:d}"),
    "time_outs": _Column("Time-outs", "Time-outs", "{:d}"),
    "failed": _Column("Failed", "", "{:d}"),
    "unverified": _Column("Unverified", "", "{:d}"),
    "root_detects": _Column("Root detects", "Infeasible instances that the relaxation detects", "{:.0%}"),
    "root_gap": _Column("Root gap", "Mean root gap, where the optimum is not 0", "{:.1%}"),
    "above_optimum": _Column("Above optimum", "Mean distance of a verified plan from the optimum", "{:.1%}"),
    "fractional_share": _Column("Fractional", "Integer variables that are fractional at the root", "{:.2%}"),
    "cuts": _Column("Cuts", "Mean number of cuts", "{:.1f}"),
    "separation_seconds": _Column("Separation s", "Mean seconds of separation", "{:.3f}"),
    "nodes": _Column("Nodes", "Mean number of nodes", "{:.1f}"),
    "seconds": _Column("Seconds", "Seconds, shifted geometric mean", "{:.2f}"),
}
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}"}
_LATEX |= {">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
_LATEX |= {character: "\\" + character for character in "&%$#_{}"}
_FAILURES_LISTED = 20


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int  # how many columns name the row


class Document(NamedTuple):
    title: str
    alarms: Sequence[str]
    notes: list[str]
    tables: list[Table]


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "-"
    if abs(value) < 1e-7:
        value = abs(value)  # so that no "-0" is printed
    return _COLUMNS[column].pattern.format(value)


def _telling(frame: pd.DataFrame, column: str) -> bool:
    return column in ("runs", "seconds") or bool((frame[column].abs() > 1e-7).any())


def compose(
    title: str,
    runs: pd.DataFrame,
    summary: pd.DataFrame,
    grouped: pd.DataFrame,
    by: Sequence[str],
    alarms: Sequence[str],
) -> Document:
    tables = [_routes_table(summary)]
    for column in _COLUMNS:
        if by and _COLUMNS[column].title and _telling(grouped, column):
            tables.append(_grouped_table(grouped, column, by, list(summary.route)))
    failed = runs[runs.status == "failed"]
    if len(failed):
        rows = failed[["id", "route", "failure", "message"]].head(_FAILURES_LISTED).astype(str).values.tolist()
        header = ["Run", "Route", "Cause", "Message"]
        tables.append(Table(f"Failed runs ({len(rows)} of {len(failed)})", header, rows, 4))
    return Document(title, alarms, _notes(runs, len(failed)), tables)


def _notes(runs: pd.DataFrame, failed: int) -> list[str]:
    missing = int((runs.status == "missing").sum())
    notes = []
    if missing:
        notes.append(f"UNFINISHED: {missing} runs are missing, so routes may cover different instances.")
    mishaps = f"{runs.timed_out.sum()} timed out and {failed} failed"
    notes.append(f"{len(runs) - missing} of {len(runs)} runs have ended; {mishaps}.")
    notes.append(
        f"Seconds are geometric means with a shift of {SHIFT:g} s. Time-outs and failures count at the time limit."
    )
    notes.append(f"Made with atfmgen {', '.join(sorted(runs.version.dropna().unique())) or '-'}.")
    return notes


def _routes_table(summary: pd.DataFrame) -> Table:
    shown = [column for column in _COLUMNS if column == "time_outs" or _telling(summary, column)]
    rows = [[row["route"], *(_cell(column, row[column]) for column in shown)] for row in summary.to_dict("records")]
    return Table("Routes", ["Route", *(_COLUMNS[column].heading for column in shown)], rows, 1)


def _grouped_table(grouped: pd.DataFrame, column: str, by: Sequence[str], routes: Sequence[str]) -> Table:
    cells: dict[tuple[str, ...], dict[str, str]] = {}
    for row in grouped.to_dict("records"):
        group = tuple(str(row[key]) for key in by)
        cells.setdefault(group, {})[row["route"]] = _cell(column, row[column])
    rows = [[*group, *(own.get(route, "-") for route in routes)] for group, own in cells.items()]
    header = [*(key.removeprefix("settings.") for key in by), *routes]
    return Table(_COLUMNS[column].title, header, rows, len(by))


def _profile_picture(profiles: Mapping[str, Sequence[float]]) -> Markup:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    widest = 1.3 * max(ratio for ratios in profiles.values() for ratio in ratios if math.isfinite(ratio))
    with rc_context({"text.parse_math": False, "svg.hashsalt": "atfmgen"}):
        figure = Figure(figsize=(8, 4), layout="constrained")
        axes = figure.subplots()
        lines = []
        for ratios in profiles.values():
            finite = [ratio for ratio in ratios if math.isfinite(ratio)]
            shares = [100 * count / len(ratios) for count in (*range(len(finite) + 1), len(finite))]
            lines += axes.step([1, *finite, widest], shares, where="post")
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(
            xlim=(1, widest), ylim=(0, 102), xlabel="within this factor of the fastest", ylabel="% of instances proven"
        )
        figure.legend(lines, list(profiles), loc="outside right upper")
        picture = io.StringIO()
        figure.savefig(picture, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type", "Format")))
    return Markup(re.sub(r"(?s)<!--.*?-->", "", "<svg" + picture.getvalue().partition("<svg")[2]))


def rendered(document: Document, profiles: Mapping[str, Sequence[float]]) -> dict[str, str]:
    def plain(text: str) -> str:
        return "".join(character if character.isprintable() else " " for character in text)

    escapes = {
        "md": lambda text: re.sub(r"[\\`*_\[\]<>|&$~#!]", r"\\\g<0>", plain(text)),
        "tex": lambda text: "".join(_LATEX.get(character, character) for character in plain(text)),
        "html": escape,
    }
    picture = _profile_picture(profiles) if profiles else None
    return {
        f"report.{kind}": render(f"report/report.{kind}.j2", document=document, text=text, picture=picture)
        for kind, text in escapes.items()
    }
