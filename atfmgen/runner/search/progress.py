"""What the search for plans has brought a job."""

from __future__ import annotations

from typing import Any, NamedTuple

from atfmgen.blueprint.flights import Draft
from atfmgen.blueprint.method import Answer
from atfmgen.runner.job import Job


class Gain(NamedTuple):
    way: str
    kept: tuple[float, Any] | None  # a better plan, after its cost
    bound: float | None
    attempt: Draft | None = None  # a less overloaded one, while none is legal


class Progress:
    def __init__(self, job: Job[Any]) -> None:
        self._job = job
        self._last: Gain | None = None
        self.findings: list[str] = []

    def take(self, gain: Gain) -> None:
        standing = self._job.standing
        if gain.attempt:
            standing.attempt = gain.attempt.plan
        if gain.kept:
            standing.offer(*gain.kept)
            if standing.plan is gain.kept[1]:
                self._last = gain
                self._job.write_log(f"search: a plan of cost {gain.kept[0]:.10g}, from {gain.way}\n")
        standing.prove(gain.bound)

    def completed(self, answer: Answer[Any]) -> Answer[Any]:
        """The proof's answer, with the search's plan if that is better. The standing has the best bound."""
        standing = self._job.standing
        answer = answer._replace(findings=[*answer.findings, *self.findings])
        if standing.kept and standing.is_better(standing.kept[0], answer.objective):
            answer = answer._replace(status="feasible", objective=standing.kept[0], bound=None, plan=standing.plan)
        if self._last and self._last.kept and answer.plan is self._last.kept[1]:
            answer = answer._replace(details={**(answer.details or {}), "found_by": self._last.way})
        if answer.status == "limit" and standing.attempt is not None:
            finding = "No legal plan was found, though one may exist. The least overloaded attempt breaks these limits:"
            return answer._replace(plan=standing.attempt, findings=[*answer.findings, finding])
        return answer
