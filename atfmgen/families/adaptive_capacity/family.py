"""What adaptive-capacity offers to the rest of the package."""

from atfmgen.blueprint.family import Family
from atfmgen.families.adaptive_capacity import (
    builder,
    checker,
    dat,
    formulations,
    methods,
    plot,
    saved,
    statements,
    tables,
)
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance

FAMILY = Family(
    name=AdaptiveInstance.family,
    summary="delays, with sector capacities that may be raised while few pairs are critical (Mosca 2023)",
    data_names=frozenset({"CapSect", "CONFLICTS", "PATH"}),
    settings=builder.SETTINGS,
    read_description=statements.read_description,
    read_data=dat.read_dat,
    formulations=formulations.FORMULATIONS,
    methods=methods.METHODS,
    default_formulation="split",
    default_method="search",
    read_plan=formulations.read_plan,
    saved_plans=saved.FORMAT,
    check=checker.check,
    tables=tables.tables,
    plot=plot.plot,
    diagnose=formulations.diagnose,
)
