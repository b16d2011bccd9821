"""A batch's folder as frames, and as CSV, Markdown, LaTeX and HTML."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from atfmgen.api.loading import PathLike
from atfmgen.emit.csvtext import csv_text
from atfmgen.emit.folder import Content, write_files
from atfmgen.errors import InputError, suggestion
from atfmgen.studies import measures
from atfmgen.studies.own_templates import Usage, usages
from atfmgen.studies.reporting.documents import Study, compose
from atfmgen.studies.reporting.formats import rendered
from atfmgen.studies.reporting.outcomes import SEED, outcomes
from atfmgen.studies.reporting.parts import Alarm, Document
from atfmgen.studies.staleness import changed_inputs
from atfmgen.studies.store import Store, state_of

_DISAGREEING = "If a formulation is meant to have another optimum, list it under variants in the study."
_CHANGED = "These results are of the inputs as they were. Run the batch again to renew them."
_MISREAD = "These runs did not solve what their templates say. Correct those, and run the batch again."
_STOOD_IN = "The routes bear the name of the solver that ran. Run the batch again to get the one asked for."


@dataclass(frozen=True)
class Report:
    """docs/reports.md describes the columns."""

    runs: pd.DataFrame
    summary: pd.DataFrame  # a row for each route
    grouped: pd.DataFrame  # and for each route in each group
    disagreements: Sequence[str]
    outcomes: pd.DataFrame  # and for each route on each problem, over its seeds
    changed: Sequence[str]  # a sentence for each input that is no longer as it was
    _document: Document = field(repr=False)

    def write(self, out: PathLike, *, force: bool = False) -> list[Path]:
        """Save the frames as CSV, report.md, report.tex, report.html and the figures."""
        frames = {"runs.csv": self.runs, "summary.csv": self.summary, "grouped.csv": self.grouped}
        files: dict[str, Content] = {name: _as_csv(frame) for name, frame in frames.items()}
        files |= rendered(self._document)
        files["outcomes.csv"] = _as_csv(self.outcomes)
        return write_files(Path(out), files, force)


def _as_csv(frame: pd.DataFrame) -> str:
    rows = frame.astype(object).where(frame.notna(), None).values
    return csv_text(dict(zip(frame.columns, row, strict=True)) for row in rows)


def document_of(report: Report) -> Document:
    """Its wording and formatted tables, which the command line prints."""
    return report._document  # noqa: SLF001


def report(folder: PathLike, *, by: Sequence[str] | None = None) -> Report:
    """Summarise the studies in a batch's folder, finished or not. `by` names settings, or "instance", to group by."""
    store = Store(Path(folder))
    manifests = dict(store.manifests())
    if not manifests:
        raise InputError(f'"{folder}" holds no study.', remedy="Give the folder that `atfmgen batch` had as --out.")
    listed = {run["id"]: run | {"study": name} for name, manifest in manifests.items() for run in manifest["runs"]}
    saved = {run_id: store.record(run_id) for run_id in listed}
    records = {run_id: None if state_of(record) == "missing" else record for run_id, record in saved.items()}
    runs, stand_ins = measures.runs_frame(list(listed.values()), records)
    by_run = usages(store, records)
    used = [by_run.get(run_id, Usage()) for run_id in runs.id]
    runs["templates"] = [", ".join(one.templates) or None for one in used]
    faults = [f'"{route}": {one.fault}' for route, one in zip(runs.route, used, strict=True) if one.fault]
    groups = _columns_of(by or [key for manifest in manifests.values() for key in manifest["by"]], runs)
    disagreements = measures.disagreements(runs)
    changed = changed_inputs(store)
    alarms = [
        Alarm("EXACT RUNS DISAGREE", disagreements, _DISAGREEING, " on "),
        Alarm("INPUTS HAVE CHANGED", changed, _CHANGED),
        Alarm("ANOTHER SOLVER RAN", stand_ins, _STOOD_IN),
        Alarm("A TEMPLATE WAS MISREAD", list(dict.fromkeys(faults)), _MISREAD),
    ]
    studies = [
        Study(name, manifest.get("study", ""), [run["id"] for run in manifest["runs"]])
        for name, manifest in manifests.items()
    ]
    problem = ["study", "instance", *(key for key in measures.prefixed(runs, "settings.") if key != SEED)]
    return Report(
        runs=runs,
        summary=measures.summary(runs),
        grouped=measures.summary(runs, groups),
        disagreements=disagreements,
        outcomes=outcomes(runs, problem),
        changed=changed,
        _document=compose(studies, runs, groups, alarms, [record for record in records.values() if record]),
    )


def _columns_of(by: Sequence[str], runs: pd.DataFrame) -> list[str]:
    columns = {"instance": "instance"} | {
        name.removeprefix("settings."): name for name in runs.columns if name.startswith("settings.")
    }
    for key in by:
        if key not in columns:
            raise InputError(
                f'cannot group by "{key}".', remedy=f"{suggestion(key, columns)}Choose from: {', '.join(columns)}."
            )
    return [columns[key] for key in dict.fromkeys(by)]
