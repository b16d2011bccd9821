"""A batch's folder. A run's folder appears whole, by one rename, so neither a kill nor a second batch can tear it."""

from __future__ import annotations

import json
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
from atfmgen.studies.run import RECORD_FORMAT, Outcome, Run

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
    if record is None:
        return "missing"
    if record["failure"]:
        return "failed"
    return "done"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def record(self, run_id: str) -> dict[str, Any] | None:
        return _read(self.folder / "runs" / run_id / "record.json", "failure", "result", "limits")

    def state(self, run_id: str) -> str:
        return state_of(self.record(run_id))

    def announce(self, name: str, text: str, by: Sequence[str], runs: Sequence[Run]) -> None:
        """Say which runs the study now consists of, and sweep away what a killed batch left half written."""
        listed = [run.summary() | {"case": run.case} for run in runs]
        manifest = {"format": RECORD_FORMAT, "study": text, "by": list(by), "runs": listed}
        write_atomically(self.folder / "studies" / f"{name}.json", json.dumps(manifest))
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
            self._publish(draft, run.id)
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

    def _publish(self, draft: Path, run_id: str) -> None:
        target = self.folder / "runs" / run_id
        target.parent.mkdir(exist_ok=True)
        if self.state(run_id) == "done":  # another batch was quicker
            return
        with suppress(FileNotFoundError):
            target.rename(draft / "failed")
        try:
            (draft / "new").rename(target)
        except OSError:
            if self.record(run_id) is None:
                raise
