"""A batch's folder as frames, and as CSV, Markdown, LaTeX and HTML."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from atfmgen.api.loading import PathLike
from atfmgen.emit.csvtext import csv_text
from atfmgen.emit.folder import write_files
from atfmgen.errors import InputError, suggestion
from atfmgen.studies import documents, measures
from atfmgen.studies.store import Store


@dataclass(frozen=True)
class Report:
    """docs/studies.md describes the columns."""

    runs: pd.DataFrame
    summary: pd.DataFrame  # a row for each route
    grouped: pd.DataFrame  # and for each route in each group
    disagreements: Sequence[str]
    _document: documents.Document = field(repr=False)

    def write(self, out: PathLike, *, force: bool = False) -> list[Path]:
        """Save runs.csv, summary.csv, grouped.csv, report.md, report.tex and report.html."""
        frames = {"runs.csv": self.runs, "summary.csv": self.summary, "grouped.csv": self.grouped}
        files = {name: _as_csv(frame) for name, frame in frames.items()}
        files |= documents.rendered(self._document, measures.profiles(self.runs))
        return write_files(Path(out), files, force)


def _as_csv(frame: pd.DataFrame) -> str:
    rows = frame.astype(object).where(frame.notna(), None).values
    return csv_text(dict(zip(frame.columns, row, strict=True)) for row in rows)


def document_of(report: Report) -> documents.Document:
    """Its wording and formatted tables, which the command line prints."""
    return report._document  # noqa: SLF001


def report(folder: PathLike, *, by: Sequence[str] | None = None) -> Report:
    """Summarise the studies in a batch's folder, finished or not. `by` names settings, or "instance", to group by."""
    store = Store(Path(folder))
    manifests = dict(store.manifests())
    if not manifests:
        raise InputError(f'"{folder}" holds no study.', remedy="Give the folder that `atfmgen batch` had as --out.")
    listed = {run["id"]: run for manifest in manifests.values() for run in manifest["runs"]}
    runs = measures.runs_frame(store, listed.values())
    columns = {"instance": "instance"} | {
        name.removeprefix("settings."): name for name in runs.columns if name.startswith("settings.")
    }
    keys = list(dict.fromkeys(by or (key for manifest in manifests.values() for key in manifest["by"])))
    for key in keys:
        if key not in columns:
            raise InputError(
                f'cannot group by "{key}".', remedy=f"{suggestion(key, columns)}Choose from: {', '.join(columns)}."
            )
    groups = [columns[key] for key in keys]
    summary = measures.summary(runs)
    grouped = measures.summary(runs, groups)
    disagreements = measures.disagreements(runs)
    document = documents.compose(", ".join(manifests), runs, summary, grouped, groups, disagreements)
    return Report(runs, summary, grouped, disagreements, document)
