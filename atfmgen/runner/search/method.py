"""The method `search`: a proof of the bound, with the search for plans beside it."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from atfmgen.blueprint.flights import Flights
from atfmgen.blueprint.method import Answer, Method
from atfmgen.runner.connection import EngineLost
from atfmgen.runner.cores import usable_cores
from atfmgen.runner.exact import answer, relaxation, solve_exactly
from atfmgen.runner.job import Job
from atfmgen.runner.oversight import CutOff
from atfmgen.runner.search.ledger import Ledger
from atfmgen.runner.search.partner import Partner, quiet
from atfmgen.runner.search.progress import Progress

Proof = Callable[[Job[Any]], Answer[Any]]  # an exact route
_QUICK_RELAXATION_SECONDS = 1.0  # after so short a one, the solver does as well with no dive
_DIVE_SECONDS = 10.0  # or twice the relaxation's, if more
# On one thread:
_FIRST_TRY_SHARE = 0.25  # of the time
_NARROW_GAP = 0.2  # with which the proof then goes on
_STALL = 1.0  # see Planner.gains


def search_method(flights: Flights, proof: Proof | None = None) -> Method[Job[Any]]:
    summary = "the best plan in the time, with a bound; it goes on to a proven optimum"
    return Method("search", summary, partial(_search, flights, proof or partial(by_diving, flights)))


def by_diving(flights: Flights, job: Job[Any]) -> Answer[Any]:
    """The usual proof: the relaxation, a dive on it, and the integer program from the best plan so far."""
    relaxed = relaxation(job)
    if relaxed.objective is None:
        return Answer(*relaxed)
    seconds = job.measured["root_seconds"]
    if seconds > _QUICK_RELAXATION_SECONDS or job.standing.kept:
        from atfmgen.runner.search.diving import dive_for_a_start  # small solves need no NumPy

        dive_for_a_start(job, flights, min(max(2 * seconds, _DIVE_SECONDS), job.time_left / 2))
    return answer(job, job.solve())


def _search(flights: Flights, proof: Proof, job: Job[Any]) -> Answer[Any]:
    if cause := _hindrance(job):
        return solve_exactly(job)._replace(findings=[f"{job.formulation.name} {cause}, so it was solved as by exact."])
    progress = Progress(job)
    found = Answer[Any]("limit")
    try:
        if job.options["threads"] == 1 or usable_cores() == 1:
            found = _in_turns(job, flights, proof, progress)
        else:
            with Partner(job, flights, progress):
                found = proof(job)
    except CutOff:
        pass
    except EngineLost as error:
        if not job.standing.kept:
            raise
        progress.findings.append(f"The proof ended early, most often for want of memory: {error.message}")
    if found.status not in ("optimal", "infeasible"):
        Ledger(job, flights).prove(job.standing.proven or 0.0)  # no rate is negative
    return progress.completed(found)


def _hindrance(job: Job[Any]) -> str | None:
    """What keeps the search from a user's template."""
    formulation = job.formulation
    if not (formulation.integers and formulation.adds_rows_only):
        return "has variables or an objective of its own"
    if job.templates is not None:
        for indexing, member in formulation.integers:
            if job.value(f"sum {indexing} (if {member}.astatus = 'fix' then 1)"):
                return "fixes variables"
    return None


def _in_turns(job: Job[Any], flights: Flights, proof: Proof, progress: Progress) -> Answer[Any]:
    """A try at the proof, the search until it stalls or has had half of the rest, and the proof again."""
    if found := _first_try(job, proof):
        return found
    _plan_alone(job, flights, progress)
    if job.time_left <= 0 or Ledger(job, flights).is_settled():
        return Answer("limit")
    job.rounds.clear()
    job.load()
    return proof(job)


def _first_try(job: Job[Any], proof: Proof) -> Answer[Any] | None:
    """None if it was stopped, for having no good plan when its share of the time was over."""
    if math.isinf(job.time_left):
        return proof(job)
    trial = replace(job)
    standing = job.standing

    def review() -> None:
        objective = standing.objective
        if objective is None or objective - (standing.bound or 0.0) > _NARROW_GAP * objective:
            trial.stop()

    timer = threading.Timer(min(_FIRST_TRY_SHARE * job.time_left, threading.TIMEOUT_MAX), review)
    timer.start()
    try:
        with suppress(CutOff):
            found = proof(trial)
            if trial.time_left > 0 or job.time_left <= 0 or found.status in ("optimal", "infeasible"):
                return found
            if found.status == "feasible":
                standing.offer(found.objective, found.plan)
    finally:
        timer.cancel()
        trial.dismiss_solvers()
    return None


def _plan_alone(job: Job[Any], flights: Flights, progress: Progress) -> None:
    from atfmgen.runner.search.planning import Planner

    job.progress("searching for plans")
    planning = quiet(job, job.time_left / 2)
    with job.timed("search"), suppress(CutOff):
        for gain in Planner(planning, flights).gains(_STALL):
            progress.take(gain)
    planning.dismiss_solvers()
