"""The methods that find a plan."""

from __future__ import annotations

from collections.abc import Sequence

from atfmgen.blueprint.method import Answer, Method
from atfmgen.families.ground_holding.flights import FLIGHTS
from atfmgen.families.ground_holding.instance import Delays, HoldingInstance
from atfmgen.families.ground_holding.integrated import BASIS, from_basis, from_incumbent
from atfmgen.families.ground_holding.priority_plan import HEURISTIC_OPTIONS, fcfs, heuristic
from atfmgen.families.ground_holding.rounding import relaxation_first
from atfmgen.runner.exact import EXACT, INTEGER
from atfmgen.runner.job import Job
from atfmgen.runner.search.method import search_method


def _exact(job: Job[HoldingInstance]) -> Answer[Delays]:
    """With the relaxation's iterations, which the thesis's tables have."""
    return EXACT.run(job)._replace(details={"root_iterations": job.root_iterations})


METHODS: Sequence[Method[Job[HoldingInstance]]] = (
    search_method(FLIGHTS, relaxation_first),
    Method("relaxation-first", "the relaxation, then integer programs around its fractional flights", relaxation_first),
    EXACT._replace(run=_exact),
    INTEGER,
    Method(
        "abgi",
        "abge by the primal simplex method, with the best heuristic plan as its starting basis (4.1)",
        from_basis,
        (*HEURISTIC_OPTIONS, BASIS),
        formulation="abge",
    ),
    Method(
        "abgi-mip",
        "abge as an integer program, with the best heuristic plan as its MIP start",
        from_incumbent,
        HEURISTIC_OPTIONS,
        formulation="abge",
    ),
    Method("heuristic", "queues by priority, with swaps (chapter 3)", heuristic, HEURISTIC_OPTIONS, formulations=False),
    Method("fcfs", "first scheduled, first served", fcfs, formulations=False),
)
