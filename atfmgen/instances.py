"""Loading an instance from a description or a .dat file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from atfmgen.description.parser import parse, problem_name
from atfmgen.engine.datafile import data_names
from atfmgen.errors import InputError, Place
from atfmgen.families import all_families, family_named
from atfmgen.families.base import Family
from atfmgen.settings import Settings
from atfmgen.text.decoding import read_text

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Instance:
    """A checked instance of one family."""

    _family: Family[Any, Any] = field(repr=False)
    _data: Any = field(repr=False)

    @property
    def family(self) -> str:
        return self._family.name

    @property
    def sizes(self) -> dict[str, Any]:
        return dict(self._family.describe(self._data))


def load(path: PathLike, settings: Mapping[str, object] | None = None) -> Instance:
    """Read and check a description, or a .dat file in a family's data names. `settings` are as for --set."""
    path = Path(path)
    if path.suffix.lower() == ".dat":
        family = _family_of_data(path)
        known = Settings(family.settings, settings or {})
        data = family.read_data(path, known)
    else:
        text = read_text(path)
        family = family_named(problem_name(path, text))
        known = Settings(family.settings, settings or {})
        data = family.read_description(parse(path, text, family.package / "statements.lark", known))
    known.refuse_unused()
    return Instance(family, data)


def as_instance(source: Instance | PathLike, settings: Mapping[str, object] | None) -> Instance:
    if not isinstance(source, Instance):
        return load(source, settings)
    if settings:
        raise InputError("settings cannot change an instance that is already loaded.", remedy="Pass them to load().")
    return source


def _family_of_data(path: Path) -> Family[Any, Any]:
    names = data_names(path)
    family = max(all_families(), key=lambda one: (one.data_names <= names, len(one.data_names & names)))
    if missing := sorted(family.data_names - names):
        remedy = f"The nearest is {family.name}, which also needs: {', '.join(missing)}."
        raise InputError("this file's data names belong to no family.", Place(str(path), 1), remedy)
    return family
