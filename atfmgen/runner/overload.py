"""Locate an infeasibility by a model in which capacities may be exceeded."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from atfmgen.blueprint.formulation import Formulation
from atfmgen.errors import AtfmgenError
from atfmgen.runner.job import Job
from atfmgen.runner.oversight import CutOff

_OVERLOAD = Formulation("_overload", "the least excess over the capacities", "cost")


def least_overload(job: Job[Any], excesses: Callable[[Any, Any], Iterable[tuple[int, str]]]) -> Sequence[str]:
    """Solve the family's _overload.mod.j2. The search's attempt stands in, if the solver finds nothing as good.

    `excesses` takes the instance and a plan, and gives the amount and description of each.
    """
    plans = []
    is_least = False
    failure = "Time ran out before the overload was located; raise --option diagnose=SECONDS."
    try:
        if job.time_left > 0:
            job.load(_OVERLOAD)
        solved = job.solve(seconds=job.options["diagnose"])
        if solved.objective is not None:
            plans.append(job.family.read_plan(job))
            is_least = solved.status == "optimal"
    except CutOff:
        failure = "Time ran out before the overload was located."
    except AtfmgenError as error:  # such as a licence too small for this larger model; the verdict stands
        failure = f"The overload could not be located: {error.message}"
    if job.standing.attempt is not None and not is_least:
        plans.append(job.standing.attempt)
    if not plans:
        return [failure]
    found = min((sorted(excesses(job.instance, plan), key=lambda one: -one[0]) for plan in plans), key=_total)
    quality = "least overloaded plan" if is_least else "least overloaded plan found in the time"
    heading = f"No plan meets all capacities. The {quality} exceeds them by {_total(found)} in all:"
    return [heading, *(text for _, text in found)]


def _total(excesses: Iterable[tuple[int, str]]) -> int:
    return sum(amount for amount, _ in excesses)
