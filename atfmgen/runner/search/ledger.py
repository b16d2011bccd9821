"""The search's entries in a job's standing: checked plans, and bounds rounded up to a cost that a plan can have."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from atfmgen.blueprint.flights import Flights
from atfmgen.blueprint.verdict import same_cost
from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import is_closed

_SAFETY = 1e-3  # of a step, against the solver's tolerances


def cost_step(rates: Iterable[float]) -> int:
    """Whole rates make every plan cost a multiple of their common divisor. 0 if they are not whole."""
    distinct = set(rates)
    return math.gcd(*map(int, distinct)) if all(rate == int(rate) for rate in distinct) else 0


def rounded_up(bound: float, step: int) -> float:
    return float(step * math.ceil(bound / step - _SAFETY)) if step else bound


class Ledger:
    def __init__(self, job: Job[Any], flights: Flights) -> None:
        self._job = job
        self._step = cost_step(flights.rates(job.instance))
        self.offered: tuple[float, Any] | None = None  # its last plan that was the best so far, after the cost

    def offer(self, plan: Any, objective: float | None = None) -> None:
        """Enter a plan, if the checker passes it. One from a model comes with the objective that it has there."""
        verdict = self._job.family.check(self._job.instance, plan)
        if not verdict.violations and (objective is None or same_cost(verdict.cost, objective)):
            self._job.standing.offer(verdict.cost, plan)
            if self._job.standing.plan is plan:
                self.offered = verdict.cost, plan

    def prove(self, bound: float | None) -> None:
        if bound is not None:
            self._job.standing.prove(rounded_up(bound, self._step))

    def is_settled(self) -> bool:
        """Whether the plan in hand is proven optimal, or is within the gap that was asked for."""
        standing = self._job.standing
        # A running solver's bound is final for a linear model, which a user's need not be.
        self.prove(standing.bound if self._job.templates is None else standing.proven)
        kept = standing.kept
        bound = standing.proven
        if kept is None or bound is None:
            return False
        return is_closed(kept[0], bound) or kept[0] - bound <= self._job.options["gap"] * kept[0]
