"""The families of problems. Each is a package here with a FAMILY in its module `family`."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path

from atfmgen.blueprint.family import AnyFamily
from atfmgen.blueprint.instance import Instance
from atfmgen.errors import suggestion
from atfmgen.settings import Word


def family_names() -> list[str]:
    return sorted(path.parent.name.replace("_", "-") for path in Path(__file__).parent.glob("*/family.py"))


def family_named(name: Word) -> AnyFamily:
    names = family_names()
    if name.text not in names:
        raise name.error(
            f'there is no problem "{name.text}".', f"{suggestion(name.text, names)}Choose from: {', '.join(names)}."
        )
    return _imported(name.text)


def family_of(instance: Instance) -> AnyFamily:
    return _imported(instance.family)


def all_families() -> list[AnyFamily]:
    return [_imported(name) for name in family_names()]


def package_of(family: AnyFamily) -> Path:
    """The folder with its grammar and its example."""
    return Path(__file__).parent / family.folder


def _imported(name: str) -> AnyFamily:
    family: AnyFamily = import_module(f"{__name__}.{name.replace('-', '_')}.family").FAMILY
    return family
