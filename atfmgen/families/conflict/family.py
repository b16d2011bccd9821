"""What conflict offers to the rest of the package."""

from __future__ import annotations

from typing import TYPE_CHECKING

from atfmgen.blueprint.family import Family
from atfmgen.families.conflict import (
    builder,
    checker,
    dat,
    formulations,
    importers,
    methods,
    saved,
    statements,
    tables,
)
from atfmgen.families.conflict.instance import ConflictInstance, Stages

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _plot(instance: ConflictInstance, plan: Stages, figure: Figure) -> None:
    from atfmgen.families.conflict.plot import plot  # NumPy is slow to import

    plot(instance, plan, figure)


FAMILY = Family(
    name=ConflictInstance.family,
    summary="separating aircraft in a sector by speed, level and heading (Martín-Campo 2010)",
    data_names=frozenset({"AIRCRAFT", "heading", "z"}),
    settings=builder.SETTINGS,
    read_description=statements.read_description,
    read_data=dat.read_dat,
    formulations=formulations.FORMULATIONS,
    methods=methods.METHODS,
    default_formulation="cone",
    default_method="exact",
    read_plan=formulations.read_plan,
    saved_plans=saved.FORMAT,
    check=checker.check,
    tables=tables.tables,
    plot=_plot,
    diagnose=formulations.diagnose,
    importers=importers.IMPORTERS,
)
