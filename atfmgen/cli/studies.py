"""The commands for studies."""

from __future__ import annotations

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import atfmgen
from atfmgen.cli import printing
from atfmgen.cli.arguments import Force

_FAILURES_SHOWN = 5
_ROWS_SHOWN = 60


def batch(
    study: Annotated[Path, Argument(metavar="STUDY.toml", help="The study.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="The folder for the runs.")] = None,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Runs at a time; by default as many as the cores allow.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run them on.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="List the runs, and start none.")] = False,
) -> None:
    """Do the runs of a study that are missing, changed or failed."""
    try:
        with printing.progress_bar() as progress:
            frame = atfmgen.batch(study, out, jobs=jobs, scheduler=scheduler, dry_run=dry_run, progress=progress)
    except KeyboardInterrupt:
        print("Interrupted. The runs that ended are saved, and the same command does the rest.", file=sys.stderr)
        raise
    runs = frame.to_dict("records")
    failed = [run for run in runs if run["state"] == "failed" and not dry_run]
    shown = runs if dry_run else failed[:_FAILURES_SHOWN]
    for run in shown:
        settings = (f"{key}={value}" for key, value in run["settings"].items())
        cells = [run["id"], run["state"], run["instance"], *settings, run["route"]]
        if run["message"]:
            cells.append(run["message"])
        print(*cells, sep="  ")
    states = ", ".join(f"{count} {state}" for state, count in Counter(run["state"] for run in runs).items())
    summary = f"{len(runs)} runs: {states}."
    if not dry_run:
        summary += f" {sum(run['ran'] for run in runs)} ran now."
    print(summary)
    raise Exit(1 if failed else 0)


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a batch, finished or not.")],
    by: Annotated[
        list[str] | None, Option(metavar="SETTING", help="Also tabulate by this setting, or by instance.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where the files go; by default DIR/report.")] = None,
    force: Force = False,
) -> None:
    """Summarise a batch, and write its tables and curves as CSV, Markdown, LaTeX and HTML."""
    from atfmgen.studies.report import document_of  # which imports pandas, so other commands must not

    found = atfmgen.report(folder, by=by)
    target = out or folder / "report"
    paths = found.write(target, force=force)
    document = document_of(found)
    routes, *outcomes = document.results
    printing.print_table(routes.header, routes.rows)
    for table in outcomes:
        print(f"\n{table.title}")
        printing.print_table(table.header, table.rows[:_ROWS_SHOWN])
        if len(table.rows) > _ROWS_SHOWN:
            print(f"... and {len(table.rows) - _ROWS_SHOWN} more rows in the files.")
    places = dict.fromkeys(path if path.parent == target else path.parent for path in paths)  # figures as one folder
    print("", *document.notes, *places, sep="\n", flush=True)
    for alarm in document.alarms:
        print(*(f"{alarm.heading}{alarm.link}{item}" for item in alarm.items), alarm.remedy, sep="\n", file=sys.stderr)
    raise Exit(1 if found.disagreements else 0)
