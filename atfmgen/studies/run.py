"""One run: everything that a worker needs, with no access to the study's folder."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from atfmgen.text.packing import read_input

RECORD_FORMAT = 1
INTERRUPTED = "interrupted"  # the failure of a run that Ctrl-C stopped; it keeps its result, and is still to do


class Limits(NamedTuple):
    seconds: float | None
    grace: float  # further seconds before a run counts as hung
    memory: float | None  # MB
    threads: int


class Route(NamedTuple):
    """A way to solve an instance, as the study asks for it."""

    label: str
    formulation: str | None  # for a user's own model, its file
    method: str | None
    options: Mapping[str, Any] = {}
    solver: str = "highs"
    relax: bool = False
    engine: str = "auto"
    templates: str | None = None
    own_model: bool = False
    solver_is_named: bool = False  # if not, the engine chooses the solver of a nonlinear model
    uses_solver: bool = True
    variant: str | None = None  # the name of its problem, if that has another optimum


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=_of_bytes).encode()).hexdigest()[:20]


def _of_bytes(raw: bytes) -> list[str]:
    return ["bytes", hashlib.sha256(raw).hexdigest()]


def name_from(study_folder: Path, path: Path) -> str:
    return Path(os.path.relpath(path, study_folder)).as_posix()


@dataclass(frozen=True)
class Inputs:
    """The text of files, or the bytes of workbooks and archives, by their paths relative to the study."""

    files: Mapping[str, str | bytes]

    @property
    def texts(self) -> list[str]:
        return [content for content in self.files.values() if isinstance(content, str)]

    @classmethod
    def read(cls, paths: Iterable[Path], study_folder: Path) -> Inputs:
        return cls({name_from(study_folder, path): read_input(path) for path in paths})

    @cached_property
    def digest(self) -> str:
        return digest(self.files)


@dataclass(frozen=True)
class Run:
    instance: str
    settings: Mapping[str, Any]
    route: Route
    limits: Limits
    data: Inputs  # the instance, and what it reads
    models: Inputs  # the user's model, or those of the user's templates that it uses

    @cached_property
    def case(self) -> str:
        """Shared by the runs that solve one instance."""
        return digest([self.instance, self.data.digest, self.settings])

    @cached_property
    def id(self) -> str:
        """Folders made by earlier releases are found by this, so what goes into it must not change."""
        route = self.route
        asked = [route.formulation, route.method, route.options, route.solver, route.relax, route.engine]
        seconds = None if self.limits.seconds is None else float(self.limits.seconds)
        return digest([self.case, self.models.digest, asked, seconds, self.limits.threads])

    def summary(self) -> dict[str, Any]:
        return {"id": self.id, "instance": self.instance, "settings": dict(self.settings), "route": self.route.label}


class Outcome(NamedTuple):
    result: Mapping[str, Any] | None  # the result record
    failure: str | None = None  # error, hung, memory, crash or interrupted
    message: str = ""
    files: Mapping[str, bytes] = {}
    provenance: Mapping[str, Any] = {}  # the versions and the machine
