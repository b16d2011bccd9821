"""Find a family's method, with the formulation and the options that it works with."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from atfmgen.api.formulations import formulation_named, refuse_unknown
from atfmgen.api.options import DIAGNOSE, option_values
from atfmgen.blueprint.family import AnyFamily
from atfmgen.blueprint.formulation import Formulation
from atfmgen.blueprint.instance import Instance
from atfmgen.blueprint.method import Method
from atfmgen.emit.files import own_files
from atfmgen.errors import InputError
from atfmgen.families import family_of


class Selection(NamedTuple):
    """What the user's names and the family's defaults come to."""

    formulation: Formulation
    method: Method[Any]
    options: dict[str, Any]

    @property
    def variant(self) -> str | None:
        """The name of its problem, if that has another optimum than the family's."""
        names = [self.formulation.variant if self.method.formulations else None, self.method.variant]
        return " ".join(filter(None, names)) or None

    def templates_used(self, instance: Instance, folder: Path | None) -> list[Path]:
        if folder is None or not self.method.formulations:
            return []
        return own_files(family_of(instance), instance, self.formulation, self.options, folder)


def _default_method(family: AnyFamily, formulation_name: str | None, relax: bool) -> str:
    if (formulation_name or relax) and any(one.name == "exact" for one in family.methods):
        return "exact"
    return family.default_method


def expects_engine(family: AnyFamily, formulation_name: str | None, method_name: str | None, relax: bool) -> bool:
    """Whether the method will work on a formulation, as far as is known before the instance is read."""
    name = method_name or _default_method(family, formulation_name, relax)
    return any(one.name == name and one.formulations for one in family.methods)


def select(
    instance: Instance,
    formulation_name: str | None,
    method_name: str | None,
    relax: bool,
    options: Mapping[str, object] | None,
    templates: Path | None,
) -> Selection:
    family = family_of(instance)
    default = _default_method(family, formulation_name, relax)
    if formulation_name and not method_name:
        default = next(iter(formulation_named(family, instance, formulation_name, templates).methods), default)
    methods = {one.name: one for one in family.methods}
    refuse_unknown(method_name or default, list(methods), "method", family.name)
    method = methods[method_name or default]
    if formulation_name and not method.formulations:
        raise InputError(f"the method {method.name} uses no formulation.", remedy="Leave out one of the two.")
    if relax and not method.relaxes:
        raise InputError(f"the method {method.name} has no relaxation.", remedy="Leave out --relax or --method.")
    folder = templates if method.formulations else None
    formulation = formulation_named(family, instance, formulation_name or method.formulation, folder)
    if method.formulations and formulation.methods and method.name not in formulation.methods:
        remedy = f"Choose from: {', '.join(formulation.methods)}."
        raise InputError(f"the method {method.name} cannot solve {formulation.name}.", remedy=remedy)
    applicable = list(method.options)
    if family.diagnose:
        applicable.append(DIAGNOSE)
    used = [formulation] if method.formulations else []
    values = {option.name: option.default for option in formulation.options}
    values |= option_values(used, applicable, options)
    return Selection(formulation.under(values), method, values)
