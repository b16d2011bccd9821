"""What ground-holding offers to the rest of the package."""

from atfmgen.blueprint.family import Family
from atfmgen.families.ground_holding import (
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
from atfmgen.families.ground_holding.importers import SCHEDULE
from atfmgen.families.ground_holding.instance import HoldingInstance

FAMILY = Family(
    name=HoldingInstance.family,
    summary="ground delays across airports, with connected flights (Guastalla 1997)",
    data_names=frozenset({"max_delay", "dest", "K"}),
    settings=builder.SETTINGS,
    read_description=statements.read_description,
    read_data=dat.read_dat,
    formulations=formulations.FORMULATIONS,
    methods=methods.METHODS,
    default_formulation="bs",
    default_method="search",
    read_plan=formulations.read_plan,
    saved_plans=saved.FORMAT,
    check=checker.check,
    tables=tables.tables,
    plot=plot.plot,
    diagnose=formulations.diagnose,
    importers=[SCHEDULE],
)
