"""A batch's folder. A run's folder appears whole, by one rename, so neither a kill nor a second batch can tear it."""

from __future__ import annotations

import json
import os
import shutil
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from atfmgen.emit.folder import write_atomically
from atfmgen.errors import AtfmgenError, InputError, Place
from atfmgen.studies.run import INTERRUPTED, RECORD_FORMAT, Outcome, Run
from atfmgen.studies.studyfile import StudyFile
from atfmgen.text.solver_names import stood_in

_ABANDONED_SECONDS = 3600


def _read(path: Path, *keys: str) -> dict[str, Any] | None:
    """None for a file that is missing or damaged."""
    try:
        content = json.loads(path.read_bytes())
        newer = content["format"] > RECORD_FORMAT
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if newer:
        raise InputError("this was written by a newer release.", Place(str(path)), "Upgrade atfmgen.")
    return dict(content) if all(key in content for key in keys) else None


def state_of(record: Mapping[str, Any] | None) -> str:
    if record is None or record["failure"] == INTERRUPTED:
        return "missing"
    if record["failure"]:
        return "failed"
    return "done"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def folder_of(self, run_id: str) -> Path:
        return self.folder / "runs" / run_id

    def copy_of_study(self, run_id: str, instance: str) -> Path:
        """Where a run keeps its copy of the study's folder."""
        folder = self.folder_of(run_id) / "inputs"
        while not Path(os.path.normpath(folder / instance)).is_file() and (folder / "study").is_dir():
            folder /= "study"
        return folder

    def run_ids(self) -> list[str]:
        return sorted(path.name for path in self.folder.glob("runs/*"))

    def record(self, run_id: str) -> dict[str, Any] | None:
        return _read(self.folder_of(run_id) / "record.json", "failure", "result", "limits")

    def state(self, run: Run) -> str:
        """A run that another solver did in the place of the one named is still missing."""
        record = self.record(run.id)
        ran = record["result"].get("solver") if record and record["result"] else None
        if run.route.solver_is_named and stood_in(run.route.solver, ran):
            return "missing"
        return state_of(record)

    def announce(self, study: StudyFile, runs: Sequence[Run], sources: Mapping[str, Any]) -> None:
        """Say which runs the study now consists of, and sweep away what a killed batch left half written."""
        listed = [run.summary() | {"case": run.case, "variant": run.route.variant} for run in runs]
        by = study.several(study.table("report"), "by", str)
        manifest = {"format": RECORD_FORMAT, "study": study.text, "by": by, **sources, "runs": listed}
        write_atomically(self.folder / "studies" / f"{study.path.stem}.json", json.dumps(manifest))
        for draft in self.folder.glob("drafts/*"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(draft)

    def manifests(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for path in sorted(self.folder.glob("studies/*.json")):
            manifest = _read(path, "runs", "by")
            if manifest is None:
                raise InputError("this list of runs is damaged.", Place(str(path)), "Run the batch again to renew it.")
            yield path.stem, manifest

    def save(self, run: Run, outcome: Outcome) -> None:
        asked = {key: value for key, value in run.route._asdict().items() if key != "label"}
        record = {"format": RECORD_FORMAT, **run.summary(), "seed": run.settings.get("seed"), "asked": asked}
        record |= {
            "limits": run.limits._asdict(),
            "ended": datetime.now(UTC).isoformat(timespec="seconds"),
            **outcome.provenance,
        }
        record |= {"failure": outcome.failure, "message": outcome.message, "result": outcome.result}
        draft = self.folder / "drafts" / uuid.uuid4().hex
        try:
            self._write(draft / "new", {**outcome.files, "record.json": json.dumps(record, indent=1).encode()})
            self._publish(draft, run)
        except OSError as error:
            remedy = "Finished runs are safe. Free some space or check the folder, then run the batch again."
            raise AtfmgenError(f'cannot write a run to "{self.folder}": {error.strerror}.', remedy=remedy) from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    @staticmethod
    def _write(folder: Path, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)

    def _publish(self, draft: Path, run: Run) -> None:
        target = self.folder_of(run.id)
        target.parent.mkdir(exist_ok=True)
        if self.state(run) == "done":  # another batch was quicker
            return
        with suppress(FileNotFoundError):
            target.rename(draft / "failed")
        try:
            (draft / "new").rename(target)
        except OSError:
            if self.record(run.id) is None:
                raise
