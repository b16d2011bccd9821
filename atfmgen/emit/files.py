"""The .mod, .dat and .run files of an instance."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from atfmgen.blueprint.family import AnyFamily
from atfmgen.blueprint.formulation import Formulation
from atfmgen.emit.render import render
from atfmgen.text.literals import quote
from atfmgen.text.solver_names import program_name

DATA_FILE = "instance.dat"


def solver_options(solver: str, options: Mapping[str, Any], seconds: float = math.inf, more: Sequence[str] = ()) -> str:
    """The AMPL statement that passes our limits to the solver."""
    words = [f"mipgap={options['gap']:g}", "bestbound=1"]
    if options["threads"]:
        words.append(f"threads={options['threads']}")
    words += more
    if math.isfinite(seconds):
        words.append(f"timelim={max(seconds, 0.001):.3f}")
    return f"option {program_name(solver)}_options {quote(' '.join(words))};"


def model_files(
    family: AnyFamily,
    instance: object,
    formulations: Sequence[Formulation],
    options: Mapping[str, Any],
    solver: str,
    templates: Path | None,
) -> dict[str, str]:
    """Each file's name and text. A model never depends on the instance, so that it reads any data file."""
    files = {DATA_FILE: render(f"{family.folder}/instance.dat.j2", templates, instance=instance)}
    for formulation in formulations:
        context = {"formulation": formulation, "options": options}
        files[f"{formulation.name}.mod"] = render(f"{family.folder}/{formulation.name}.mod.j2", templates, **context)
        script = {"data_file": DATA_FILE, "solver": solver, "solver_options": solver_options(solver, options)}
        files[f"{formulation.name}.run"] = render(f"{family.folder}/solve.run.j2", templates, **context, **script)
    return files
