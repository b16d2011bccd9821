"""What config-flow offers to the rest of the package."""

from atfmgen.blueprint.family import Family
from atfmgen.families.config_flow import builder, checker, dat, formulations, plot, saved, statements, tables
from atfmgen.families.config_flow.flights import FLIGHTS
from atfmgen.families.config_flow.importers import TRAFFIC
from atfmgen.families.config_flow.instance import FlowInstance
from atfmgen.runner.exact import EXACT
from atfmgen.runner.search.method import search_method

FAMILY = Family(
    name=FlowInstance.family,
    summary="ground and air delays, with a choice of airspace configuration (Baù 2023)",
    data_names=frozenset({"MAPS", "COLLAPSED", "PATHS"}),
    settings=builder.SETTINGS,
    read_description=statements.read_description,
    read_data=dat.read_dat,
    formulations=formulations.FORMULATIONS,
    methods=[search_method(FLIGHTS), EXACT],
    default_formulation="f2",
    default_method="search",
    read_plan=formulations.read_plan,
    saved_plans=saved.FORMAT,
    check=checker.check,
    tables=tables.tables,
    plot=plot.plot,
    diagnose=formulations.diagnose,
    importers=[TRAFFIC],
)
