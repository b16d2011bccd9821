"""From the relaxation to an optimum, without giving the whole integer program to the solver if that can be helped."""

from __future__ import annotations

from atfmgen.blueprint.method import Answer
from atfmgen.families.ground_holding.flights import FLIGHTS
from atfmgen.families.ground_holding.instance import Delays, HoldingInstance
from atfmgen.runner.covers import TOLERANCE
from atfmgen.runner.exact import answer, relaxation
from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import Solved
from atfmgen.runner.search.ledger import cost_step, rounded_up

_SAFETY = 1e-3  # of a reduced cost, against the solver's tolerances


def relaxation_first(job: Job[HoldingInstance]) -> Answer[Delays]:
    relaxed = relaxation(job)
    if relaxed.objective is None:
        return Answer(*relaxed)
    if not job.formulation.adds_rows_only:  # the steps below rely on the packaged objective and integer variables
        finding = f"{job.formulation.name} has variables or an objective of its own, so it was solved as by exact."
        return answer(job, job.solve())._replace(findings=[finding])
    if relaxed.bound is None:  # its objective and reduced costs then prove nothing
        return answer(job, job.solve())
    if not job.measured["fractional_share"]:
        return answer(job, relaxed)
    ((indexing, x),) = job.formulation.integers
    each = indexing[:-1]
    at = x[1:]
    job.run(
        f"param relaxed {indexing}; let {indexing} relaxed{at} := {x};"
        f"param reduced {indexing}; let {indexing} reduced{at} := {x}.rc;"
        f"fix {each}: abs({x} - round({x})) <= {TOLERANCE}}} {x} := round({x});"
    )
    bound = rounded_up(relaxed.objective, cost_step(FLIGHTS.rates(job.instance)))
    job.standing.prove(bound)
    nearby = job.solve(seconds=job.time_left / 2, holds="plan")
    job.run("unfix x;")
    if nearby.objective is None:
        return answer(job, job.solve(), bound)
    if nearby.objective <= bound + TOLERANCE:
        return answer(job, Solved("optimal", nearby.objective, nearby.objective))
    known = answer(job, Solved("feasible", nearby.objective), bound)
    job.standing.offer(known.objective, known.plan)
    # Moving a variable off its bound costs at least its reduced cost, so no plan this good moves these.
    job.run(
        f"fix {each}: abs(reduced{at}) > {nearby.objective - relaxed.objective + _SAFETY}}} {x} := round(relaxed{at});"
    )
    found = answer(job, job.solve(holds="plan"), bound)
    if found.objective is not None and found.objective <= nearby.objective + TOLERANCE:
        return found
    # What was fixed spares every plan as good as the known one, so the last bound holds up to that cost.
    return known._replace(bound=min(found.bound or bound, nearby.objective))
