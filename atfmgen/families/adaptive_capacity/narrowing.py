"""Narrow the gap from both sides with no solver: drafts from above, and the pattern bound from below."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from atfmgen.blueprint.flights import Draft
from atfmgen.families.adaptive_capacity.choices import choices_of
from atfmgen.families.adaptive_capacity.flights import FLIGHTS, drafts
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance
from atfmgen.families.adaptive_capacity.pattern_bound import PatternBound, Stage
from atfmgen.runner.job import Job
from atfmgen.runner.search.ledger import Ledger

_DRAFTS_A_ROUND = 2  # in the first stage
_FIRST_STAGE = Stage(12, 150, (0.08, 0.005), 5_000)
_LATER_STAGES = (
    Stage(15, 400, (0.02, 0.004), 30_000),
    Stage(15, 600, (0.008, 0.002), 300_000),
    Stage(12, 1000, (0.004, 0.001), 3_000_000),
)
_FEW_SLOTS = 40  # with no more that have prices, branching raises the bound sooner than the later stages


def narrow_gap(job: Job[AdaptiveInstance]) -> None:
    ledger = Ledger(job, FLIGHTS)

    def has_work() -> bool:
        return job.time_left > 0 and not ledger.is_settled()

    if not has_work():
        return
    job.progress("raising the bound")
    choices = choices_of(job.instance)
    drafting = drafts(job.instance, choices)
    _take_drafts(ledger, drafting)
    patterns = PatternBound(choices)
    for bound in patterns.bounds(_FIRST_STAGE, has_work):
        ledger.prove(bound)
        if has_work():
            _take_drafts(ledger, drafting)
    for stage in _LATER_STAGES:
        if patterns.priced_slots > _FEW_SLOTS:
            for bound in patterns.bounds(stage, has_work):
                ledger.prove(bound)


def _take_drafts(ledger: Ledger, drafting: Iterator[Draft]) -> None:
    taken = list(islice(drafting, _DRAFTS_A_ROUND))
    if taken and not taken[-1].overload:
        ledger.offer(taken[-1].plan)
