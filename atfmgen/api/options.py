"""The options that apply to a solve, and the solver's name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from atfmgen.blueprint.formulation import Formulation
from atfmgen.blueprint.instance import Instance
from atfmgen.blueprint.options import (
    COVER_OPTIONS,
    OPTIONAL_COVERS,
    SCRIPT_COVER_OPTIONS,
    SOLVER_OPTIONS,
    THESIS_COVER_LIMITS,
)
from atfmgen.errors import InputError, suggestion
from atfmgen.runner.solvers import find_program
from atfmgen.settings import Setting, Settings
from atfmgen.text.solver_names import GLOBAL, KNOWN, LINEAR, is_path, known_name

DEFAULT_SOLVER = "highs"
DIAGNOSE = Setting("diagnose", float, 10.0, "the seconds spent finding where an infeasible instance fails; 0 skips it")


def option_values(
    formulations: Sequence[Formulation], applicable: Sequence[Setting], given: Mapping[str, object] | None
) -> dict[str, Any]:
    """Every option's value. The user may give those of the formulations, and the `applicable` ones."""
    known = list(applicable)
    for formulation in formulations:
        known += SOLVER_OPTIONS
        if formulation.covers:
            known += COVER_OPTIONS
        known += formulation.options
    defaults = {option.name: option.default for option in (*SOLVER_OPTIONS, *COVER_OPTIONS, *SCRIPT_COVER_OPTIONS)}
    options = Settings(known, given or {}, "option")
    if OPTIONAL_COVERS in known and options[OPTIONAL_COVERS.name] == "thesis":
        if options.override("more-cuts", 0):
            raise InputError("covers=thesis adds one cut a round.", remedy="Leave more-cuts out, or use covers=plain.")
        for name, limit in THESIS_COVER_LIMITS.items():
            options.assume(name, limit)
    return defaults | options.values()


def solver_for(formulations: Sequence[Formulation], instance: Instance, solver: str | None) -> str | None:
    """The solver that was named, or that a nonlinear model needs. None leaves the default.

    Under AMPL a linear solver would take such a model in piecewise-linear form, and call that optimum optimal.
    """
    nonlinear = [one.name for one in formulations if one.needs_global_solver(instance)]
    if not nonlinear:
        return solver
    if solver is None:
        return GLOBAL[0]
    if known_name(solver) not in (*GLOBAL, None):
        message = f'{nonlinear[0]} is nonlinear on this instance, and "{solver}" is no global solver of such models.'
        raise InputError(message, remedy=f"Name no solver, or choose from: {', '.join(GLOBAL)}.")
    return solver


def check_solver(solver: str) -> None:
    """Refuse a name that no machine is likely to know. Whether the solver is installed is not asked here."""
    choices = f"Choose from: {', '.join(LINEAR)}."
    if not re.fullmatch(r"(.*[/\\])?[A-Za-z]\w*(\.exe)?", solver) or not solver.isprintable():
        raise InputError(f'"{solver}" is not the name of a solver.', remedy=choices)
    if not (known_name(solver) or is_path(solver) or find_program(solver)):
        remedy = f"{suggestion(solver, KNOWN)}{choices} For a solver program of your own, give its path."
        raise InputError(f'there is no solver "{solver}".', remedy=remedy)
