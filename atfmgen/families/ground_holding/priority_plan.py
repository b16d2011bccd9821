"""The heuristics' plans as answers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from atfmgen.blueprint.method import Answer
from atfmgen.errors import InputError
from atfmgen.families.ground_holding.formulations import beyond_arrivals
from atfmgen.families.ground_holding.heuristics import PRIORITIES, by_priority, first_scheduled_first_served
from atfmgen.families.ground_holding.instance import Delays, HoldingInstance, held_on_ground
from atfmgen.runner.job import Job
from atfmgen.settings import Setting

HEURISTIC_OPTIONS = (
    Setting("priority", str, "best", "the priority rule, or the best of the four", choices=("best", *PRIORITIES)),
    Setting("swaps", str, "yes", "whether flights swap slots to spare a successor", choices=("yes", "no")),
)


def heuristic(job: Job[HoldingInstance]) -> Answer[Delays]:
    if reason := beyond_arrivals(job.instance):
        raise InputError(f"the priority heuristic {reason}.", remedy="Use --method fcfs or exact.")
    return plan_for_arrivals(job)


def plan_for_arrivals(job: Job[HoldingInstance]) -> Answer[Delays]:
    """The best plan of the rules asked for, which heed no departure or sector capacity."""
    instance = job.instance
    asked = job.options["priority"]
    rules = list(PRIORITIES) if asked == "best" else [asked]
    plans = {}
    for rule in rules:
        plans[rule] = by_priority(instance, rule, job.options["swaps"] == "yes")
        if _excess(instance, plans[rule]) == 0 and instance.limits_only_arrivals and not job.formulation.is_own:
            job.standing.offer(_cost(instance, plans[rule]), held_on_ground(instance, plans[rule]))
    best = min(plans, key=lambda rule: (_excess(instance, plans[rule]), _cost(instance, plans[rule])))
    return _answer(instance, plans[best], {"priority": best})


def _excess(instance: HoldingInstance, delays: Mapping[str, int]) -> int:
    return sum(max(0, delay - instance.max_delay) for delay in delays.values())


def fcfs(job: Job[HoldingInstance]) -> Answer[Delays]:
    return _answer(job.instance, first_scheduled_first_served(job.instance), {})


def _answer(instance: HoldingInstance, delays: Mapping[str, int], details: Mapping[str, Any]) -> Answer[Delays]:
    plan = held_on_ground(instance, delays)
    late = [delay for delay in delays.values() if delay > instance.max_delay]
    if late:
        finding = f"The plan exceeds max-delay for {len(late)} flights, with delays up to {max(late)}. It is not legal."
        return Answer("limit", None, None, plan, {**details, "flights_over_max_delay": len(late)}, [finding])
    return Answer("feasible", _cost(instance, delays), None, plan, details)


def _cost(instance: HoldingInstance, delays: Mapping[str, int]) -> float:
    return sum(flight.cost * delays[flight.name] for flight in instance.flights)
