"""The search's proof: a quick plan and the pattern bound, which often meet, and then the lazy integer program."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from atfmgen.blueprint.flights import Draft
from atfmgen.blueprint.method import Answer
from atfmgen.errors import InputError
from atfmgen.families.adaptive_capacity.choices import choices_of
from atfmgen.families.adaptive_capacity.flights import COMPACT_KINDS, FLIGHTS, drafts
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Delays
from atfmgen.families.adaptive_capacity.lazy import solve_lazily, watch
from atfmgen.families.adaptive_capacity.pattern_bound import PatternBound, Stage
from atfmgen.runner.job import Job
from atfmgen.runner.search.ledger import Ledger
from atfmgen.runner.search.method import by_diving

_FIRST_DRAFTS = 2
_MORE_DRAFTS = 2  # after each round of the first stage
_FIRST_STAGE = Stage(12, 150, (0.08, 0.005), 5_000)
_LATER_STAGES = (
    Stage(15, 400, (0.02, 0.004), 30_000),
    Stage(15, 600, (0.008, 0.002), 300_000),
    Stage(12, 1000, (0.004, 0.001), 3_000_000),
)
_FEW_SLOTS = 40  # with no more that have prices, branching raises the bound sooner than the later stages


def prove(job: Job[AdaptiveInstance]) -> Answer[Delays]:
    if job.formulation.kind.startswith("nv-") and any(one.max_delay > one.max_ground for one in job.instance.flights):
        message = f"{job.formulation.kind} does not see holding, so its bound may not hold for the search's plans."
        raise InputError(message, remedy="Use --method exact, or another formulation.")
    if job.templates is not None or job.formulation.kind not in COMPACT_KINDS or not job.instance.flights:
        return by_diving(FLIGHTS, job)
    job.progress("drafting plans")
    choices = choices_of(job.instance)
    ledger = Ledger(job, FLIGHTS)
    drafting = drafts(job.instance, choices)
    _take_drafts(ledger, drafting, _FIRST_DRAFTS)
    watch(job, ())
    relaxed = job.solve(relax=True)  # with every capacity raised
    if relaxed.objective is None:
        return Answer(*relaxed)
    job.progress("raising the bound")
    with job.timed("patterns"):
        _raise_bound(job, ledger, PatternBound(choices), drafting)
    if ledger.is_settled() or job.time_left <= 0:
        return Answer("limit", details={"watched_sector_periods": 0})  # the standing has the rest
    return solve_lazily(job, from_best=True, repairs=False)


def _raise_bound(job: Job[AdaptiveInstance], ledger: Ledger, patterns: PatternBound, drafting: Iterator[Draft]) -> None:
    def has_work() -> bool:
        return job.time_left > 0 and not ledger.is_settled()

    for bound in patterns.bounds(_FIRST_STAGE, has_work):
        ledger.prove(bound)
        if has_work():
            _take_drafts(ledger, drafting, _MORE_DRAFTS)
    for stage in _LATER_STAGES:
        if patterns.priced_slots > _FEW_SLOTS:
            for bound in patterns.bounds(stage, has_work):
                ledger.prove(bound)


def _take_drafts(ledger: Ledger, drafting: Iterator[Draft], count: int) -> None:
    for draft in list(islice(drafting, count))[-1:]:
        if not draft.overload:
            ledger.offer(draft.plan)
