"""The options that apply to a solve, and the solver's name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from atfmgen.blueprint.formulation import Formulation
from atfmgen.blueprint.options import COVER_OPTIONS, SCRIPT_COVER_OPTIONS, SOLVER_OPTIONS
from atfmgen.errors import InputError
from atfmgen.settings import Setting, Settings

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
    return defaults | Settings(known, given or {}, "option").values()


def check_solver(solver: str) -> None:
    if not re.fullmatch(r"(.*[/\\])?[A-Za-z]\w*(\.exe)?", solver) or not solver.isprintable():
        raise InputError(f'"{solver}" is not the name of a solver.', remedy="Choose highs, scip, cplex or gurobi.")
