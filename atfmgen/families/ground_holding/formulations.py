"""The formulations, and reading a plan back from any of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from atfmgen.blueprint.formulation import Formulation
from atfmgen.families.ground_holding.instance import Delays, HoldingInstance, held_on_ground
from atfmgen.runner.job import Job


def beyond_arrivals(instance: HoldingInstance) -> str | None:
    if instance.limits_only_arrivals:
        return None
    return "knows no departure or sector capacities, and this instance has some"


def _arrivals_only(name: str, summary: str, indexing: str, variable: str) -> Formulation:
    return Formulation(name, summary, "total_cost", [(indexing, variable)], unfit=beyond_arrivals)


FORMULATIONS = (
    _arrivals_only(
        "vbo",
        "landing at a time, and one row a connection (2.1)",
        "{f in FLIGHTS, t in r[f]..r[f] + max_delay}",
        "x[f,t]",
    ),
    _arrivals_only("bs", "landing by a time (2.2)", "{f in FLIGHTS, t in r[f]..r[f] + max_delay - 1}", "x[f,t]"),
    _arrivals_only("abge", "a choice of delay, and one row for each (2.3)", "{f in FLIGHTS, k in DELAYS}", "x[f,k]"),
    Formulation(
        "abge-departures",
        "abge with departure and sector capacities, and holding in the air (chapter 5)",
        "total_cost",
        [("{(f,s) in STAGES, k in DELAYS}", "x[f,s,k]")],
    ),
)


def read_plan(job: Job[HoldingInstance]) -> Delays:
    if job.formulation.unfit is beyond_arrivals:
        rows = job.rows("{f in FLIGHTS: delay[f] > 0.5} delay[f]")
        return held_on_ground(job.instance, {name: round(delay) for name, delay in rows})
    late = {(f, s): round(delay) for f, s, delay in job.rows("{(f,s) in STAGES: late[f,s] > 0.5} late[f,s]")}
    return {f.name: tuple(late.get((f.name, s), 0) for s in range(len(f.entries) + 2)) for f in job.instance.flights}


def diagnose(job: Job[HoldingInstance]) -> Sequence[str]:
    """For each place, the run of periods whose demand most exceeds the slots that it can reach."""
    instance = job.instance
    findings = []
    demand = Counter(stage for flight in instance.flights for stage in flight.stages() if stage[1])
    for kind, place in sorted({stage[:2] for stage in demand}):
        slots = [instance.limit(kind, place, t) for t in range(instance.horizon + instance.max_delay + 1)]
        worst = (0, 0, 0)
        start = 1
        queue = 0
        for t in range(1, instance.horizon + 1):
            queue += demand[kind, place, t] - slots[t]
            worst = max(worst, (queue - sum(slots[t + 1 : t + 1 + instance.max_delay]), start, t))
            if queue <= 0:
                start = t + 1
                queue = 0
        if worst[0] > 0:
            excess, first, last = worst
            findings.append(f"{place} lacks {excess} slots for the {kind} due in periods {first}..{last}.")
    together = "Each airport and sector could cope alone; the connections and routes between them leave no plan."
    return [*(findings or [together]), f"Raise a capacity, or max-delay, which is {instance.max_delay}."]
