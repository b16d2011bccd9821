"""Find a family's formulations, among its own and the user's templates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from atfmgen.blueprint.family import AnyFamily
from atfmgen.blueprint.formulation import Formulation
from atfmgen.blueprint.instance import Instance
from atfmgen.blueprint.method import Method
from atfmgen.errors import InputError, suggestion

Named = TypeVar("Named", Formulation, Method[Any])


def named(name: str, known: Sequence[Named], what: str, family: str) -> Named:
    names = [one.name for one in known]
    if name not in names:
        raise InputError(
            f'{family} has no {what} "{name}".', remedy=f"{suggestion(name, names)}It has: {', '.join(names)}."
        )
    return known[names.index(name)]


def formulations_of(family: AnyFamily, templates: Path | None) -> list[Formulation]:
    """The family's own, and one for each NAME.mod.j2 in the user's folder."""
    known = {formulation.name: formulation for formulation in family.formulations}
    if templates is not None:
        if not templates.is_dir():
            raise InputError(
                f'there is no folder "{templates}".', remedy="Give --templates the folder of your .mod.j2 files."
            )
        for path in sorted([*templates.glob("*.mod.j2"), *templates.glob(f"{family.folder}/*.mod.j2")]):
            name = path.name.removesuffix(".mod.j2")
            if re.fullmatch(r"[A-Za-z0-9][\w-]*", name):
                default = known[family.default_formulation]
                known.setdefault(name, default._replace(name=name, summary="a user's template", covers=None))
    return list(known.values())


def formulation_named(family: AnyFamily, instance: Instance, name: str | None, templates: Path | None) -> Formulation:
    """With no name, the default, or the first that can take the instance if the default cannot."""
    known = formulations_of(family, templates)
    chosen = named(name or family.default_formulation, known, "formulation", family.name)
    if reason := chosen.unfit(instance):
        fitting = [one for one in known if not one.unfit(instance)]
        if name or not fitting:
            raise InputError(f"{chosen.name} {reason}.", remedy=f"Choose from: {', '.join(f.name for f in fitting)}.")
        return fitting[0]
    return chosen
