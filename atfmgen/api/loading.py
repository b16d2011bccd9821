"""Loading an instance from a description or a .dat file."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from atfmgen.blueprint.family import AnyFamily
from atfmgen.blueprint.instance import Instance, Source
from atfmgen.description.parser import parse, problem_name
from atfmgen.engine.datafile import data_names
from atfmgen.errors import InputError, Place
from atfmgen.families import all_families, family_named, family_of, package_of
from atfmgen.settings import Settings
from atfmgen.text.decoding import read_text, recording_reads

PathLike = str | os.PathLike[str]
_OnFamily = Callable[[AnyFamily], None]


def load(path: PathLike, settings: Mapping[str, object] | None = None) -> Instance:
    """Read and check a description, or a .dat file in a family's data names. `settings` are as for --set."""
    return _load(Path(path), settings, _ignore)


def _ignore(family: AnyFamily) -> None:
    pass


def _load(path: Path, settings: Mapping[str, object] | None, on_family: _OnFamily) -> Instance:
    read = _load_data if path.suffix.lower() == ".dat" else _load_description
    with recording_reads() as names:
        instance = read(path, settings or {}, on_family)
    given = Settings(family_of(instance).settings, settings or {})
    files = tuple(Path(name).absolute() for name in dict.fromkeys(names))
    return replace(instance, source=Source(path.as_posix(), {key: given[key] for key in settings or {}}, files))


def _load_data(path: Path, overrides: Mapping[str, object], on_family: _OnFamily) -> Instance:
    family = _family_of_data(path)
    on_family(family)
    settings = Settings(family.settings, overrides)
    instance: Instance = family.read_data(path, settings)
    settings.refuse_unused()
    return instance


def _load_description(path: Path, overrides: Mapping[str, object], on_family: _OnFamily) -> Instance:
    text = read_text(path)
    family = family_named(problem_name(path, text))
    on_family(family)
    settings = Settings(family.settings, overrides)
    description = parse(path, text, package_of(family) / "statements.lark", settings)
    instance: Instance = family.read_description(description)
    settings.refuse_unused()
    return instance


def as_instance(
    source: Instance | PathLike, settings: Mapping[str, object] | None, on_family: _OnFamily = _ignore
) -> Instance:
    """`on_family` is called as soon as the family is known, before the slow part of reading."""
    if not isinstance(source, Instance):
        return _load(Path(source), settings, on_family)
    if settings:
        raise InputError("settings cannot change an instance that is already loaded.", remedy="Pass them to load().")
    on_family(family_of(source))
    return source


def _family_of_data(path: Path) -> AnyFamily:
    names = data_names(path)
    family = max(all_families(), key=lambda one: (one.data_names <= names, len(one.data_names & names)))
    if missing := sorted(family.data_names - names):
        remedy = f"The nearest is {family.name}, which also needs: {', '.join(missing)}."
        raise InputError("this file's data names belong to no family.", Place(str(path), 1), remedy)
    return family
