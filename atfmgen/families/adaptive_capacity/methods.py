"""The methods that find a plan."""

from __future__ import annotations

from collections.abc import Sequence

from atfmgen.blueprint.method import Answer, Method
from atfmgen.errors import InputError
from atfmgen.families.adaptive_capacity.flights import COMPACT_KINDS, FLIGHTS
from atfmgen.families.adaptive_capacity.greedy import greedy_plan
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Delays
from atfmgen.families.adaptive_capacity.lazy import NO_PLAN, Lazy, start_from
from atfmgen.runner.exact import EXACT, answer, relaxation, solve_exactly
from atfmgen.runner.job import Job
from atfmgen.runner.search.method import by_diving, search_method
from atfmgen.runner.search.model import FlightModel
from atfmgen.settings import Setting

_EASY_PLACES = 11
_EASY_SECONDS = 5.0
_START = Setting("start", str, "none", "whether a greedy plan is the solver's start", choices=("none", "greedy"))


def _exact(job: Job[AdaptiveInstance]) -> Answer[Delays]:
    if job.options["start"] == "none" or job.relax:
        return solve_exactly(job)
    _require_compact(job, "a greedy start")
    relaxed = relaxation(job)
    if relaxed.objective is None:
        return Answer(*relaxed)
    start_from(job, FlightModel(job, FLIGHTS), _greedy(job).plan)
    return answer(job, job.solve())


def _lazy(job: Job[AdaptiveInstance]) -> Answer[Delays]:
    if job.formulation.is_own:  # its rows may concern what is not yet watched, and no repair knows them
        return _exact(job)._replace(findings=[f"{job.formulation.name} is your own, so it was solved as by exact."])
    _require_compact(job, "the method lazy")
    _offer_start(job)
    return Lazy(job).to_the_end(from_best=job.options["start"] == "greedy", repairs=True)


def _prove(job: Job[AdaptiveInstance]) -> Answer[Delays]:
    """The lazy integer program. Once that grows hard, drafts and the pattern bound come first, as they often meet."""
    kind = job.formulation.kind
    if kind.startswith("nv-") and any(flight.max_delay > flight.max_ground for flight in job.instance.flights):
        message = f"{kind} does not see holding, so its bound may not hold for the search's plans."
        raise InputError(message, remedy="Use --method exact, or another formulation.")
    if job.templates is not None or kind not in COMPACT_KINDS:
        return by_diving(FLIGHTS, job)
    _offer_start(job)
    lazy = Lazy(job)
    if found := lazy.while_easy(_EASY_PLACES, _EASY_SECONDS):
        return found
    from atfmgen.families.adaptive_capacity.narrowing import narrow_gap  # only this needs NumPy

    with job.timed("patterns"):
        narrow_gap(job)
    return lazy.to_the_end(from_best=True, repairs=False)


def _offer_start(job: Job[AdaptiveInstance]) -> None:
    if job.options["start"] == "greedy":
        start = _greedy(job)
        job.standing.offer(start.objective, start.plan)


def _greedy(job: Job[AdaptiveInstance]) -> Answer[Delays]:
    plan = greedy_plan(job.instance, None, lambda: job.time_left > 0)
    if plan is None:
        return Answer("limit", findings=[NO_PLAN])
    return Answer("feasible", sum(flight.cost(*plan[flight.name]) for flight in job.instance.flights), None, plan)


def _require_compact(job: Job[AdaptiveInstance], what: str) -> None:
    if job.formulation.kind not in COMPACT_KINDS or not job.formulation.integers:
        raise InputError(f"{what} works with compact and split only.", remedy="Choose one of those formulations.")


METHODS: Sequence[Method[Job[AdaptiveInstance]]] = (
    search_method(FLIGHTS, _prove)._replace(options=[_START]),
    EXACT._replace(run=_exact, options=[_START]),
    Method("lazy", "adds a sector and period's conflict rows only once they are broken", _lazy, [_START]),
    Method(
        "greedy",
        "each flight in turn takes the least ground delay that fits; the rest is repaired",
        _greedy,
        formulations=False,
    ),
)
