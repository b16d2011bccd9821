"""Do a study's runs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from atfmgen.api.loading import PathLike
from atfmgen.errors import InputError
from atfmgen.runner.cores import usable_cores
from atfmgen.studies.cluster import on_cluster
from atfmgen.studies.earlier import recognised
from atfmgen.studies.executors import locally
from atfmgen.studies.expansion import runs_of
from atfmgen.studies.solvers import check_solvers
from atfmgen.studies.staleness import fingerprint
from atfmgen.studies.store import Store
from atfmgen.studies.studyfile import read_study

if TYPE_CHECKING:
    from pandas import DataFrame


def batch(
    study: PathLike,
    out: PathLike | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    dry_run: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> DataFrame:
    """Do the runs that `out` lacks, and list all: id, instance, settings, route, state, ran and message.

    A state is done, failed or missing. `progress` gets the number of runs that have ended, and the number to do.
    """
    if out is None and not dry_run:
        raise InputError("a batch needs a folder for its runs.", remedy="Give --out DIR, or --dry-run.")
    if jobs is not None and (jobs < 1 or scheduler):
        raise InputError(f"cannot use {jobs} jobs.", remedy="Give 1 or more; with --scheduler, its workers decide.")
    source = read_study(Path(study))
    wanted = runs_of(source)
    store = Store(Path(out)) if out is not None else None
    runs = recognised(store, wanted) if store else wanted
    rows = {
        run.id: run.summary() | {"state": store.state(run) if store else "missing", "ran": False, "message": ""}
        for run in runs
    }
    due = [run for run in runs if rows[run.id]["state"] != "done"]
    check_solvers(source, due, here=not scheduler)
    if store and not dry_run:
        store.announce(source, runs, fingerprint(source, wanted, store.folder))
        tell = progress or (lambda ended, total: None)
        waiting = (run for run in due if store.state(run) != "done")  # another batch may do some meanwhile
        workers = jobs or max(1, usable_cores() // runs[0].limits.threads)
        tell(0, len(due))
        outcomes = on_cluster(waiting, scheduler) if scheduler else locally(waiting, workers)
        with closing(outcomes):
            for ended, (run, outcome) in enumerate(outcomes, 1):
                store.save(run, outcome)
                rows[run.id] |= {"ran": True, "message": outcome.message}
                tell(ended, len(due))
        for run in due:
            rows[run.id]["state"] = store.state(run)
    from pandas import DataFrame

    return DataFrame(rows.values())
